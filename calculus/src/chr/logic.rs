//! The two readings of CHR in linear logic: Definitions 10 and 12, and that of Betz and Frühwirth.
//!
//! As in the paper, a program stands for its ground instances. Guards and built-ins are evaluated
//! in making those, and do not occur in a formula. So are the bindings of a goal: they hold for good,
//! and a store that asks for others is `0`.

use super::proof::{Identified, Proof, constraints};
use super::step::instantiated;
use super::{Goal, Nothing, Program, Query, Rules, Semantics, State};
use crate::OrderedSet;
use crate::ill::{Formula, Formulas, Node, Predicate, Sequent};
use crate::limit::Limit;
use crate::substitution::{Fresh, Syntax};
use crate::term::{Sort, Term, Variable};

/// The most ground constraints in the reading of Betz and Frühwirth.
const CONSTRAINTS: usize = 300;

/// A ground rule. It has no body if that fails.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instance {
    pub rule: usize,
    pub heads: Vec<Term>,
    pub body: Option<Vec<Term>>,
}

/// A proof's sequent, with the place of each instance in the `&` of the program.
pub struct Translation {
    pub sequent: Sequent,
    pub instances: Vec<Instance>,
    /// The final store.
    pub store: Vec<Identified>,
}

fn require_ground<'a>(mut terms: impl Iterator<Item = &'a Term>) -> Result<(), Limit> {
    match terms.all(|term| term.variables().is_empty()) {
        true => Ok(()),
        false => Err(Limit::Unsupported(
            "linear logic reads only constraints that are ground when they are added".into(),
        )),
    }
}

pub fn token(formulas: &mut Formulas, constraint: &Term, identity: Option<Term>) -> Formula {
    let name = super::symbol(constraint).map(|(name, _)| name).unwrap_or_default();
    formulas.add_atom(
        Predicate::Named(name),
        constraint.children().iter().cloned().chain(identity).collect(),
    )
}

impl Instance {
    fn kept<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = &'a Term> {
        self.heads
            .iter()
            .zip(&program.rules[self.rule].heads)
            .filter(|(_, head)| !head.is_removed)
            .map(|(term, _)| term)
    }

    /// `∀x ∃y (K(x) ⊗ D(x) ⊸ K(x) ⊗ B(y))`, or the same without identities.
    fn formula(&self, program: &Program, has_identities: bool, formulas: &mut Formulas) -> Formula {
        let body = self.body.as_deref().unwrap_or_default();
        let count = if has_identities { self.heads.len() + body.len() } else { 0 };
        let mut tokens = |terms: Vec<&Term>, first: usize| {
            let identity = |index: usize| {
                has_identities.then(|| Term::Bound((count - 1 - first - index) as u32))
            };
            Vec::from_iter(
                terms
                    .iter()
                    .enumerate()
                    .map(|(index, term)| token(formulas, term, identity(index))),
            )
        };
        let (heads, mut right) =
            (tokens(self.heads.iter().collect(), 0), tokens(self.kept(program).collect(), 0));
        right.extend(tokens(body.iter().collect(), self.heads.len()));
        right.extend(
            body.is_empty()
                .then(|| formulas.add(if self.body.is_some() { Node::One } else { Node::Zero })),
        );
        let sides = Node::Implies(formulas.tensor(&heads), formulas.tensor(&right));
        (0..count).fold(formulas.add(sides), |inner, index| {
            formulas.add(if index < body.len() { Node::Exists(inner) } else { Node::Forall(inner) })
        })
    }
}

/// Runs the built-ins of goals whose first one is last, and returns the constraints unless one fails.
fn evaluated(program: &Program, goals: &[Goal]) -> Result<Option<Vec<Term>>, Limit> {
    ground_store(solved(program, goals, &[])?)
}

fn ground_store(state: State) -> Result<Option<Vec<Term>>, Limit> {
    require_ground(state.store.iter().map(|stored| &stored.term))?;
    Ok((!state.has_failed).then(|| state.store.into_iter().map(|stored| stored.term).collect()))
}

/// The state after such goals, whose answers are the values of the `shown` variables.
fn solved(program: &Program, goals: &[Goal], shown: &[Variable]) -> Result<State, Limit> {
    let mut variables = OrderedSet::from_iter(shown.iter().cloned());
    variables.extend(goals.to_vec().variables());
    let mut bound = |leaf: &Term| {
        if let Term::Variable(variable) = leaf {
            Some(Term::Bound(variables.get_index_of(variable)? as u32))
        } else {
            None
        }
    };
    let goals = goals
        .iter()
        .rev()
        .map(|goal| goal.map_terms(0, &mut |term, _| term.replace(&mut bound)))
        .collect();
    let name = |index| if index < shown.len() { "Shown".into() } else { "_".into() };
    let query = Query { variables: (0..variables.len()).map(name).collect(), goals };
    query.as_outcome(&query, program)
}

/// The two sides of `derives`.
struct Sides {
    /// The constraints of the goal, unless it fails.
    from: Option<Vec<Term>>,
    /// The constraints of the store, unless it fails.
    to: Option<Vec<Term>>,
    /// Whether the bindings of the store follow from those of the goal.
    are_bindings_entailed: bool,
}

/// The constraints are ground, so no rule binds a variable of the goal. The bindings of the store
/// therefore follow exactly if running it after the goal tells nothing new of those variables.
fn sides(program: &Program, goal: &Query, store: &Query) -> Result<Sides, Limit> {
    let mut fresh = Fresh::default();
    let (mut shared, mut own, mut theirs) = (Vec::new(), Vec::new(), Vec::new());
    for (index, name) in store.variables.iter().enumerate() {
        let variable = fresh.variable(Sort::Term);
        let is_shared = index < goal.variables.len() && !name.starts_with('_');
        shared.extend(is_shared.then(|| variable.clone()));
        own.push(variable.clone().into());
        theirs.push(if is_shared { variable } else { fresh.variable(Sort::Term) }.into());
    }
    let (first, second) = (instantiated(&goal.goals, &own), instantiated(&store.goals, &theirs));
    let before = solved(program, &first, &shared)?;
    let mut after = solved(program, &[&second[..], &first].concat(), &shared)?;
    let bindings = |state: &State| {
        let mut bare = state.clone();
        bare.store.clear();
        bare.outcome()
    };
    let are_bindings_entailed = !after.has_failed && bindings(&before)? == bindings(&after)?;
    let to = if are_bindings_entailed {
        after.store.drain(..before.store.len());
        ground_store(after)?
    } else {
        evaluated(program, &second).unwrap_or(None)
    };
    Ok(Sides { from: ground_store(before)?, to, are_bindings_entailed })
}

/// The identity of a constraint as a term: a number in the goal, and otherwise an eigenvariable.
pub fn identity(proof: &Proof, id: u32) -> Term {
    let number = proof.numbers[&id];
    match number <= constraints(&proof.goal).count() {
        true => Term::Number(number.into()),
        false => Variable::fresh(number as u32, Sort::Term).into(),
    }
}

/// `!Γ, Ω ⊢ S` for a proof. `Γ` has the rules without variables, and the other rules' instances that
/// the proof uses. The identities of `S` are closed by `∃`, unless they `are_named` as printed.
pub fn translation(
    program: &Program,
    proof: &Proof,
    are_named: bool,
) -> Result<Translation, Limit> {
    let (mut store, mut instances) =
        (Vec::from_iter(constraints(&proof.goal).cloned()), Vec::new());
    require_ground(store.iter().map(|(_, term)| term))?;
    for application in proof.applications() {
        let (rule, body) = (
            application.rule,
            Vec::from_iter(constraints(&application.body).map(|(_, term)| term.clone())),
        );
        require_ground(body.iter())?;
        let removed = application
            .heads
            .iter()
            .zip(&program.rules[rule].heads)
            .filter(|(_, head)| head.is_removed);
        removed.for_each(|((removed_id, _), _)| store.retain(|(id, _)| id != removed_id));
        store.extend(constraints(&application.body).cloned());
        instances.push(Instance {
            rule,
            heads: application.heads.iter().map(|(_, term)| term.clone()).collect(),
            body: Some(body),
        });
    }
    for (index, rule) in program
        .rules
        .iter()
        .enumerate()
        .filter(|(_, rule)| rule.variables.is_empty() && rule.guard.is_empty())
    {
        let heads = rule.heads.iter().map(|head| head.pattern.clone()).collect();
        let body = evaluated(program, &instantiated(&rule.body, &[]));
        instances.extend(body.ok().map(|body| Instance { rule: index, heads, body }));
    }
    instances.sort();
    instances.dedup();

    let mut formulas = Formulas::default();
    let rules = Vec::from_iter(
        instances.iter().map(|instance| instance.formula(program, true, &mut formulas)),
    );
    let rules = rules.into_iter().rev().reduce(|rest, rule| formulas.add(Node::With(rule, rest)));
    let goal = Vec::from_iter(
        constraints(&proof.goal)
            .map(|(id, term)| token(&mut formulas, term, Some(identity(proof, *id)))),
    );
    let hypotheses = Vec::from_iter(
        rules
            .map(|choice| formulas.add(Node::Bang(choice)))
            .into_iter()
            .chain([formulas.tensor(&goal)]),
    );
    let name = |index: usize| {
        if are_named {
            let (id, _) = store[index];
            identity(proof, id)
        } else {
            Term::Bound((store.len() - 1 - index) as u32)
        }
    };
    let tokens = Vec::from_iter(
        store
            .iter()
            .enumerate()
            .map(|(index, (_, term))| token(&mut formulas, term, Some(name(index)))),
    );
    let quantifiers = if are_named { 0 } else { store.len() };
    let goal = (0..quantifiers)
        .fold(formulas.tensor(&tokens), |inner, _| formulas.add(Node::Exists(inner)));
    Ok(Translation { sequent: Sequent { formulas, hypotheses, goal }, instances, store })
}

/// `P ⊢ S0 ⊸ Sn` (Section 2.2), with every instance whose heads can come to be.
pub fn reading(program: &Program, goal: &Query, store: &Query) -> Result<Sequent, Limit> {
    let Sides { from, to, are_bindings_entailed } = sides(program, goal, store)?;
    let mut rules = Rules { program, semantics: Semantics::Abstract, assumptions: &mut Nothing };
    let (mut known, mut instances) =
        (OrderedSet::from_iter(from.iter().flatten().cloned()), OrderedSet::default());
    let (copies, mut state, mut seen) =
        (program.rules.iter().map(|rule| rule.heads.len()).max().unwrap_or(0), State::default(), 0);
    while seen < known.len() {
        if known.len() > CONSTRAINTS {
            return Err(Limit::Size("the ground constraints of a program"));
        }
        let newest = state.store.len() as u32;
        known
            .iter()
            .skip(seen)
            .for_each(|term| (0..copies).for_each(|_| _ = state.add(term.clone())));
        seen = known.len();
        for rule in 0..program.rules.len() {
            for ids in rules
                .matchings(&state, rule, None)?
                .iter()
                .filter(|ids| ids.iter().any(|&id| id > newest))
            {
                let Ok((body, _)) = rules.body(&state, rule, ids)? else { continue };
                let heads =
                    ids.iter().map(|&id| state.store[id as usize - 1].term.clone()).collect();
                let body = evaluated(program, &body)?;
                known.extend(body.iter().flatten().cloned());
                instances.insert(Instance { rule, heads, body });
            }
        }
    }
    let mut formulas = Formulas::default();
    let bodies = Vec::from_iter(
        instances.iter().map(|instance| instance.formula(program, false, &mut formulas)),
    );
    let hypotheses = bodies.into_iter().map(|body| formulas.add(Node::Bang(body))).collect();
    let asks_too_much = to.is_some() && from.is_some() && !are_bindings_entailed;
    let [from, mut to] = [from, to].map(|terms| match terms {
        Some(terms) => {
            let tokens = Vec::from_iter(terms.iter().map(|term| token(&mut formulas, term, None)));
            formulas.tensor(&tokens)
        }
        None => formulas.add(Node::Zero),
    });
    if asks_too_much {
        let zero = formulas.add(Node::Zero);
        to = formulas.add(Node::Tensor(to, zero));
    }
    let goal = formulas.add(Node::Implies(from, to));
    Ok(Sequent { formulas, hypotheses, goal })
}
