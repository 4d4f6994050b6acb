//! Tells whether two claims say the same, so that a certificate for one is a certificate for the other.

use calculus::claim::{About, Claim};
use calculus::defined::{Instance, Interpreter, Node, Pattern, Tree};
use calculus::system::Agents;
use calculus::term::{Name, Term, Variable};

use super::statement;
use crate::context::Context;
use crate::law::General;

/// Whether they have the same name and the same statement, with the same declarations.
pub fn are_same(this: &Claim, that: &Claim) -> bool {
    this.name == that.name
        && (statement(this) == statement(that) && sample_texts(this) == sample_texts(that)
            || calculus::with_stack(|| have_same_trees(this, that)) == Some(true))
}

/// The text of the CHR parts of one instance, if the claim is a `for all`. Such a claim is printed as
/// it was written, so only these show which edition of Prolog's syntax it was read by.
fn sample_texts(claim: &Claim) -> Vec<String> {
    let About::General(law) = &claim.about else { return Vec::new() };
    let text = |about: &About| statement(&Claim { about: about.clone(), ..claim.clone() });
    let samples = General::of(law).uses.claims.iter();
    samples.filter(|about| matches!(about, About::Chr(..))).map(text).collect()
}

/// In a calculus that is built in, claims are also the same if their agents are equal as trees. A
/// statement of version 1 has the agents as they were printed, and not as they were written.
fn have_same_trees(this: &Claim, that: &Claim) -> Option<bool> {
    let (About::General(left), About::General(right)) = (&this.about, &that.about) else {
        return None;
    };
    let [left, right] = [left, right].map(General::of);
    if this.negated != that.negated || named_agents(left)? != named_agents(right)? {
        return Some(false);
    }
    if left.is_law() || right.is_law() {
        // `store` is another word for `constraint`.
        let text = |law: &General| law.draft.to_string().replace(": store", ": constraint");
        return Some(
            text(left) == text(right) && left.context.variables() == right.context.variables(),
        );
    }
    let [left, right] = [left, right].map(|general| general.instance(&[]).ok());
    Some(match (&left?.only_claim()?.about, &right?.only_claim()?.about) {
        (About::Entails(premise, conclusion), About::Entails(other, its_conclusion)) => {
            (premise, conclusion) == (other, its_conclusion)
        }
        (About::Reactive(left), About::Reactive(right)) => {
            (&left.property, &left.inputs) == (&right.property, &right.inputs)
                && trees(&left.instance, &left.agents)? == trees(&right.instance, &right.agents)?
        }
        (About::Shared(left), About::Shared(right)) => {
            let all = |agents: &Agents| match agents {
                Agents::Defined(instance, agents, observed) => {
                    trees(instance, &[&agents[..], observed].concat())
                }
                Agents::Lcc(..) => None,
            };
            (&left.property, left.input) == (&right.property, right.input)
                && all(&left.agents)? == all(&right.agents)?
        }
        _ => false,
    })
}

fn trees(instance: &Instance, patterns: &[Pattern]) -> Option<Vec<Tree>> {
    let mut interpreter = Interpreter::without_oracle(instance);
    patterns.iter().map(|pattern| interpreter.tree(pattern).ok()).collect()
}

/// The name of the calculus, and a call of each agent that the claim needs with its body. Each
/// parameter is a hidden variable there.
fn named_agents(general: &General) -> Option<(&'static str, Vec<[Tree; 2]>)> {
    let Context::Defined(theory) = &general.context else { return None };
    let instance = Instance { theory: theory.clone(), values: Vec::new() };
    let mut interpreter = Interpreter::without_oracle(&instance);
    let mut names = theory.called(general.uses.patterns.iter().flat_map(Pattern::calls));
    names.sort();
    let with_body = |name: Name| {
        let signature = Some(&theory.signatures[&name]).filter(|own| own.free_names.is_empty())?;
        let arguments = signature.parameters.iter().zip(1..).map(|(parameter, number)| {
            parameter.is_term().then(|| Term::from(Variable::fresh(number, parameter.sort)).into())
        });
        let call = Tree::from(Node::Call(name, arguments.collect::<Option<_>>()?));
        interpreter.begin([&call]);
        Some([interpreter.body(&call).ok()?, call])
    };
    Some((theory.definition.built_in?, names.into_iter().map(with_body).collect::<Option<_>>()?))
}
