//! What is known of the variables of a rule at each constraint that its body adds.
//!
//! The goals of a body run in their order, so at each of them the guard and those before have held.

use std::collections::{BTreeMap, BTreeSet};

use calculus::chr::{Builtin, Goal, Kind, Promise, Rule, Symbol, symbol};
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term, Variable};
use constraints::Solver;

use super::Promises;
use super::linear::{compare, comparison, expression, valued};
use super::renamed::{Renamed, solves_equations};

/// Past this many paths through a body, nothing is learnt from a condition.
const PATHS: usize = 32;

#[derive(Clone, Default)]
pub struct Known {
    ground: BTreeSet<Variable>,
    /// The variables that are expressions with a value.
    pub evaluated: BTreeSet<Variable>,
    pub numbers: BTreeSet<Variable>,
    /// The numbers that would be integers even if a goal could have floats.
    integers: BTreeSet<Variable>,
    /// About the values of the variables.
    facts: Vec<Constraint>,
}

#[derive(Clone)]
pub struct Call {
    pub constraint: Term,
    pub known: Known,
}

pub struct Flow {
    pub kept: Vec<Term>,
    pub removed: Vec<Term>,
    /// One firing adds no more than the constraints of one of these.
    pub paths: Vec<Vec<Call>>,
}

#[derive(Clone, Default)]
struct Path {
    known: Known,
    calls: Vec<Call>,
}

/// The symbol of a head or of a constraint in a body.
pub fn symbol_of(constraint: &Term) -> Symbol {
    symbol(constraint).unwrap_or_default()
}

fn are_among(term: &Term, variables: &BTreeSet<Variable>) -> bool {
    term.variables().iter().all(|variable| variables.contains(variable))
}

impl Known {
    pub fn value(&mut self, term: &Term) -> Option<Term> {
        expression(&valued(term, Sort::Int), &mut self.facts)
    }

    pub fn entails(&self, fact: &Constraint, solver: &mut Solver) -> Result<bool, Limit> {
        solver.entails(&Constraint::all(self.facts.clone()), fact)
    }

    fn is_integer(&self, term: &Term) -> bool {
        !matches!(term, Term::Apply(..)) && are_among(term, &self.integers)
    }

    /// The most that can be promised of a term, up to what is wanted.
    pub fn promise(
        &self,
        term: &Term,
        wanted: Promise,
        solver: &mut Solver,
    ) -> Result<Promise, Limit> {
        let is_natural = || compare(&valued(term, Sort::Int), Relation::AtLeast, &Term::integer(0));
        Ok(wanted.min(match self.is_integer(term) {
            true if wanted == Promise::Natural && self.entails(&is_natural(), solver)? => wanted,
            true => Promise::Integer,
            false if are_among(term, &self.ground) => Promise::Ground,
            false => Promise::Nothing,
        }))
    }

    fn learn_promise(&mut self, term: &Term, promise: Promise) {
        self.ground.extend(term.variables().into_iter().filter(|_| promise >= Promise::Ground));
        if let Term::Variable(variable) = term
            && promise >= Promise::Integer
        {
            self.learn_number(term);
            self.integers.insert(variable.clone());
            let is_natural =
                compare(&valued(term, Sort::Int), Relation::AtLeast, &Term::integer(0));
            self.facts.extend((promise == Promise::Natural).then_some(is_natural));
        }
    }

    fn learn_evaluated(&mut self, term: &Term) {
        self.ground.extend(term.variables());
        self.evaluated.extend(term.variables());
    }

    fn learn_number(&mut self, term: &Term) {
        self.learn_evaluated(term);
        self.numbers.extend(term.variables());
    }

    /// Learns that `result` is the number that `source` evaluates to.
    fn learn_result(&mut self, result: &Term, source: &Term) {
        self.learn_evaluated(source);
        self.learn_number(result);
        if let (Some(left), Some(right)) = (self.value(result), self.value(source)) {
            self.facts.push(compare(&left, Relation::Equal, &right));
            if are_among(source, &self.integers) {
                self.learn_promise(result, Promise::Integer);
            }
        }
    }

    fn learn_comparison(&mut self, test: &Term, holds: bool) {
        self.learn_evaluated(test);
        let fact = comparison(&valued(test, Sort::Int), &mut self.facts);
        self.facts.extend(fact.map(|fact| if holds { fact } else { fact.negated() }));
    }

    fn learn_failure(&mut self, tests: &[Goal]) {
        if let [Goal { kind: Kind::Builtin(Builtin::Compare(_), test), .. }] = tests {
            self.learn_comparison(test, false);
        }
    }

    /// Learns that a goal has held.
    fn learn(&mut self, goal: &Goal) {
        let (builtin, term) = match &goal.kind {
            Kind::Builtin(builtin, term) => (builtin, term),
            Kind::Not(inner) => return self.learn_failure(inner),
            _ => return,
        };
        match (builtin, term.children()) {
            (Builtin::Compare(_), _) => self.learn_comparison(term, true),
            (Builtin::Is, [result, source]) => self.learn_result(result, source),
            (Builtin::Integer, [only])
                if matches!(symbol_of(term), (name, _)
                    if &*name == "integer") =>
            {
                self.learn_promise(only, Promise::Integer);
            }
            (Builtin::Integer, [only]) => self.learn_number(only),
            (Builtin::Ground | Builtin::Atom | Builtin::Atomic, [only]) => {
                self.learn_promise(only, Promise::Ground);
            }
            (Builtin::Unify, [left, right]) => {
                for (own, other) in [(left, right), (right, left)] {
                    if self.is_integer(other) {
                        self.learn_result(own, other);
                    } else if are_among(other, &self.ground) {
                        self.learn_promise(own, Promise::Ground);
                    }
                }
            }
            _ => {}
        }
    }
}

/// The paths, each carried on through the goals.
fn follow(mut paths: Vec<Path>, goals: &[Goal]) -> Vec<Path> {
    for goal in goals {
        if let Kind::If(test, then, otherwise) = &goal.kind
            && paths.len() < PATHS
        {
            let mut others = paths.clone();
            others.iter_mut().for_each(|path| path.known.learn_failure(test));
            paths = follow(follow(paths, test), then);
            paths.extend(follow(others, otherwise));
            continue;
        }
        for Path { known, calls } in &mut paths {
            for part in goal.parts() {
                if let Kind::Constraint(constraint) = &part.kind {
                    calls.push(Call { constraint: constraint.clone(), known: known.clone() });
                }
            }
            known.learn(goal);
        }
    }
    paths
}

impl Flow {
    /// The flow of a rule whose heads keep the promises. A rule that cannot fire has no path.
    pub fn of(rule: &Rule, promises: &Promises) -> Self {
        let (renamed, mut values) = (Renamed::of(rule, &mut Fresh::default()), Values::new());
        let can_fire = solves_equations(&renamed.guard, &mut values);
        let (mut kept, mut start) = (renamed.heads.substitute(&values), Path::default());
        for (argument, promise) in kept.iter().flat_map(|head| promises.of(head)) {
            start.known.learn_promise(argument, promise);
        }
        renamed.guard.substitute(&values).iter().for_each(|test| start.known.learn(test));
        let starts = Vec::from_iter(can_fire.then_some(start));
        let paths = follow(starts, &renamed.body.substitute(&values));
        let removed = kept.split_off(rule.heads.iter().filter(|head| !head.is_removed).count());
        Self { kept, removed, paths: paths.into_iter().map(|path| path.calls).collect() }
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.paths.iter().flatten()
    }

    pub fn heads(&self) -> impl Iterator<Item = &Term> {
        self.kept.iter().chain(&self.removed)
    }
}

/// Some rules of a program by their numbers.
pub type Flows = BTreeMap<usize, Flow>;

/// The symbols of the constraints that the rules add.
pub fn added(flows: &Flows) -> BTreeSet<Symbol> {
    flows.values().flat_map(Flow::calls).map(|call| symbol_of(&call.constraint)).collect()
}
