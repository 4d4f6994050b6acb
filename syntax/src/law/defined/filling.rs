//! Makes a claim of a part and the values of its metavariables, or decides a side condition.

use std::sync::Arc;

use calculus::claim::About;
use calculus::constraint::Constraint;
use calculus::defined::{Instance, Interpreter, Pattern, Premise, Theory, Tree};
use calculus::reactive::{self, Word};
use calculus::substitution::Syntax;
use calculus::system::{Agents, Atom, Property, Shared, Temporal};
use calculus::term::{Identity, Term};

use super::Part;
use super::claims::has_units;
use crate::defined::complaint_about;
use crate::law::parts::Filled;
use crate::law::values::{Observation, Value, misfit};
use crate::text::{Error, Parsed};

/// The value of a metavariable, as the interpreter takes it. It has no use for that of a formula.
fn pattern(value: &Value) -> Pattern {
    match value {
        Value::Defined(pattern) => pattern.clone(),
        Value::Int(number) => Pattern::Term(Term::integer(*number).into()),
        _ => Pattern::Constraint(Constraint::TRUE.into()),
    }
}

fn tree(instance: &Instance, pattern: &Pattern) -> Parsed<Tree> {
    Interpreter::without_oracle(instance)
        .tree(pattern)
        .map_err(|limit| Error::new("instance", limit.to_string()))
}

fn constraints(instance: &Instance, patterns: &[Pattern]) -> Parsed<Vec<Constraint>> {
    patterns
        .iter()
        .map(|pattern| tree(instance, pattern)?.constraint().cloned().ok_or_else(misfit))
        .collect()
}

/// The formula with the values put in, and the patterns that its atoms are positions of.
fn numbered(
    formula: &Temporal<Observation>,
    values: &[Value],
    observed: &mut Vec<Pattern>,
) -> Temporal {
    formula.replace(&mut |atom| {
        let (own, pattern): (fn(usize) -> Atom, _) = match atom {
            &Observation::Meta(meta) => match &values[meta] {
                Value::Temporal(value) => return numbered(value, values, observed),
                _ => unreachable!("the value of a formula is read as one"),
            },
            Observation::Does(label) => (Atom::Does, label),
            Observation::Entails(store) => (Atom::Entails, store),
            Observation::Final => return Temporal::Atom(Atom::Final),
        };
        observed.push(pattern.clone());
        Temporal::Atom(own(observed.len() - 1))
    })
}

/// Whether the phrase, a value in it or an agent that it calls has a production that is marked `choice`.
fn has_choice(phrase: &Pattern, Instance { theory, values }: &Instance) -> bool {
    let mut all = vec![phrase];
    phrase.any_meta(&mut |meta| {
        all.push(&values[meta]);
        false
    });
    all.extend(
        theory
            .called(all.iter().flat_map(|own| own.calls()))
            .iter()
            .map(|name| &theory.agents[name].body),
    );
    let is_choice = |part: &Pattern| {
        part.production().is_some_and(|own| theory.notation.choices.contains(&own))
    };
    all.into_iter().flat_map(Pattern::contents).any(is_choice)
}

impl Part {
    pub fn filled(&self, theory: &Arc<Theory>, values: &[Value]) -> Parsed<Filled> {
        let instance =
            Instance { theory: theory.clone(), values: values.iter().map(pattern).collect() };
        self.check_values(&instance)?;
        let shared = |agents, observed, property, input| {
            About::Shared(Arc::new(Shared {
                agents: Agents::Defined(instance.clone(), agents, observed),
                property,
                input,
            }))
        };
        let reactive = |agents, inputs: Option<&[Pattern]>, property| {
            let inputs = inputs.map(|inputs| constraints(&instance, inputs)).transpose()?;
            Parsed::Ok(About::Reactive(Arc::new(reactive::Claim {
                instance: instance.clone(),
                agents,
                inputs,
                property,
            })))
        };
        Ok(Filled::Claim(match self {
            Self::Shared { property, agents, observed, input } => {
                shared(agents.clone(), observed.clone(), property.clone(), *input)
            }
            Self::Reactive { property, agents, inputs } => {
                reactive(agents.clone(), inputs.as_deref(), property.clone())?
            }
            Self::Responds(agent, letters) => {
                let all = constraints(&instance, letters.as_flattened())?;
                let letters =
                    all.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect();
                let word = Word { letters, repeats_from: None, is_quiescent: false };
                reactive(vec![agent.clone()], Some(&[]), reactive::Property::Responds(word))?
            }
            Self::Satisfies { agent, formula, inputs } => {
                let (agents, mut observed) = (vec![agent.clone()], Vec::new());
                let formula = numbered(formula, values, &mut observed);
                if has_units(&theory.definition) {
                    reactive(
                        agents,
                        inputs.as_deref(),
                        reactive::Property::Satisfies(formula, constraints(&instance, &observed)?),
                    )?
                } else {
                    let input = inputs.as_ref().map(|_| observed.len());
                    observed.extend(inputs.iter().flatten().cloned());
                    shared(agents, observed, Property::Satisfies(formula), input)
                }
            }
            Self::Flows { agent, wanted, times, is_exact } => {
                let wanted = constraints(&instance, std::slice::from_ref(wanted))?.remove(0);
                let flows =
                    reactive::flow::Claim { wanted, times: times.clone(), is_exact: *is_exact };
                reactive(vec![agent.clone()], Some(&[]), reactive::Property::Flows(flows))?
            }
            Self::Judgement(premise) => {
                let sides = matches!(premise, Premise::Entails(..))
                    .then(|| constraints(&instance, &self.patterns()));
                match sides {
                    Some(Ok(both)) => About::Entails(both[0].clone(), both[1].clone()),
                    _ => About::Derived(instance, premise.clone()),
                }
            }
            Self::Free((name, _), phrase) => {
                let phrase = [tree(&instance, phrase)?];
                let mut all =
                    phrase[0].variables().into_iter().chain(theory.global_variables(&phrase));
                return Ok(Filled::Condition(
                    all.any(|own| own.identity == Identity::Named(name.clone())),
                    None,
                ));
            }
            Self::Deterministic(phrase) => {
                return Ok(Filled::Condition(!has_choice(phrase, &instance), None));
            }
        }))
    }

    /// An error if the values make a phrase that the definition refuses.
    fn check_values(&self, instance: &Instance) -> Parsed<()> {
        let theory = &instance.theory;
        if instance.values.is_empty()
            || theory
                .notation
                .refusals
                .iter()
                .all(|own| matches!(own.test, calculus::defined::Test::Recursion))
        {
            return Ok(());
        }
        let is_filled = |own: &Pattern| !own.is_variable() && own.any_meta(&mut |_| true);
        let trees = self
            .patterns()
            .into_iter()
            .filter(is_filled)
            .filter_map(|own| tree(instance, &own).ok());
        trees
            .filter_map(|tree| complaint_about(theory, &tree))
            .next()
            .map_or(Ok(()), |message| Err(Error::new("instance", message)))
    }
}
