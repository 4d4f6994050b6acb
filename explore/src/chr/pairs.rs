//! Critical pairs (Abdennadher 1997) and minimal states (Abdennadher and Frühwirth 1999).
//!
//! Each is run with its variables unknown, and split into cases where a guard is undecided. What a
//! rule uses in arithmetic is taken to be an integer. All propagation but the pair's own counts as
//! done already, so that a join holds in every state that has the pair in it.

use std::collections::VecDeque;

use calculus::chr::{
    Builtin, Goal, Key, Kind, Nothing, Program, Rules, Semantics, State, Truth, symbol, unify,
};
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term, Variable};
use constraints::Solver;
use rustc_hash::FxHashSet;

use super::symbols::{Case, Symbols};

/// The most states that are searched for a join, and the most cases of one pair.
const STATES: usize = 300;
const CASES: usize = 64;
/// The most goals that are tried for a pair that was not joined.
const GOALS: usize = 200;

/// Constraints on which two programs, or one twice, each have a rule to fire.
#[derive(Clone)]
pub struct Pair {
    /// The rule of each side, with the identities for its heads.
    pub sides: [(usize, Vec<u32>); 2],
    constraints: Vec<Term>,
    fresh: Fresh,
}

fn plain() -> Goal {
    Goal { kind: Kind::Builtin(Builtin::True, Term::constant("true")), place: "".into() }
}

fn unifies(left: &Term, right: &Term, values: &mut Values) -> bool {
    unify(&plain(), [left, right], values, &mut Nothing) == Ok(Truth::Holds)
}

/// The heads, the guard and the body of a rule, with new variables.
fn renamed(program: &Program, rule: usize, fresh: &mut Fresh) -> (Vec<Term>, Vec<Goal>, Vec<Goal>) {
    let rule = &program.rules[rule];
    let terms =
        Vec::from_iter(rule.variables.iter().map(|_| Term::from(fresh.variable(Sort::Term))).rev());
    let heads = rule.heads.iter().map(|it| it.pattern.open(&terms)).collect();
    (heads, rule.guard.to_vec().open(&terms), rule.body.to_vec().open(&terms))
}

/// The variables that these goals use as integers, but for those that a body may bind first.
fn integers(goals: &[Goal], is_guard: bool, all: &mut Vec<Variable>) {
    let mut earlier = Vec::new();
    for goal in goals {
        let found = &mut Vec::new();
        match &goal.kind {
            Kind::Builtin(Builtin::Compare(_), term) => found.extend(term.variables()),
            Kind::Builtin(Builtin::Is, term) => {
                found.extend(term.children()[usize::from(!is_guard)..].to_vec().variables())
            }
            Kind::Builtin(Builtin::Integer, term) if is_guard => found.extend(term.variables()),
            Kind::Not(test) | Kind::Or(test, _) | Kind::If(test, ..) => {
                integers(&test[..test.len().min(1)], false, found)
            }
            _ => {}
        }
        all.extend(found.drain(..).filter(|it| is_guard || !earlier.contains(it)));
        earlier.extend(goal.term().variables());
    }
}

impl Pair {
    /// The pair, unless an equation of a guard cannot hold.
    fn new(
        sides: [(usize, Vec<u32>); 2],
        constraints: Vec<Term>,
        guards: Vec<Goal>,
        bodies: &[Vec<Goal>],
        mut values: Values,
        fresh: Fresh,
    ) -> Option<Self> {
        for goal in &guards {
            if let Kind::Builtin(Builtin::Unify | Builtin::Order(Relation::Equal), term) =
                &goal.kind
            {
                unifies(&term.children()[0], &term.children()[1], &mut values).then_some(())?;
            }
        }
        let mut found = Vec::new();
        integers(&guards.substitute(&values), true, &mut found);
        bodies.iter().for_each(|it| integers(&it.substitute(&values), false, &mut found));
        let name = |x: Variable| (x.clone(), Variable::named(&format!("I{x}"), Sort::Int).into());
        let constraints =
            constraints.substitute(&values).substitute(&found.into_iter().map(name).collect());
        Some(Self { sides, constraints, fresh })
    }

    /// The least state on which a rule fires.
    pub fn minimal(program: &Program, rule: usize) -> Option<Self> {
        let mut fresh = Fresh::default();
        let (heads, guard, body) = renamed(program, rule, &mut fresh);
        let side = (rule, Vec::from_iter(1..=heads.len() as u32));
        Self::new([side.clone(), side], heads, guard, &[body], Values::new(), fresh)
    }

    /// The overlaps of two rules in which one removes a constraint that the other needs.
    pub fn critical(program: &Program, this: usize, that: usize) -> Vec<Self> {
        let mut fresh = Fresh::default();
        let [(own, guard, body), (other, other_guard, other_body)] =
            [this, that].map(|it| renamed(program, it, &mut fresh));
        let mut overlaps = vec![(own.clone(), Vec::<u32>::new(), Values::new())];
        for head in &other {
            for (mut constraints, mut ids, values) in std::mem::take(&mut overlaps) {
                for (id, term) in (1..).zip(&own).filter(|it| !ids.contains(&it.0)) {
                    let mut values = values.clone();
                    if unifies(head, term, &mut values) {
                        overlaps.push((constraints.clone(), [&ids[..], &[id]].concat(), values));
                    }
                }
                constraints.push(head.clone());
                ids.push(constraints.len() as u32);
                overlaps.push((constraints, ids, values));
            }
        }
        let (first, heads) =
            (Vec::from_iter(1..=own.len() as u32), [this, that].map(|it| &program.rules[it].heads));
        let conflicts = |ids: &[u32]| {
            let is_shared = |(id, head): (&u32, &calculus::chr::Head)| {
                heads[0].get(*id as usize - 1).is_some_and(|it| it.is_removed || head.is_removed)
            };
            ids.iter().zip(heads[1]).any(is_shared) && (this, &first[..]) != (that, ids)
        };
        overlaps.retain(|it| conflicts(&it.1));
        let (guards, bodies) = ([guard, other_guard].concat(), [body, other_body]);
        let pair = |(constraints, ids, values)| {
            Self::new(
                [(this, first.clone()), (that, ids)],
                constraints,
                guards.clone(),
                &bodies,
                values,
                fresh.clone(),
            )
        };
        overlaps.into_iter().filter_map(pair).collect()
    }

    fn state(&self, program: &Program, symbols: &mut Symbols) -> Result<State, Limit> {
        let (mut state, mut values) = (State::default(), Values::new());
        for variable in self.constraints.variables_that(|it| it.sort == Sort::Int) {
            values.extend(symbols.known(&variable.clone().into())?.map(|known| (variable, known)));
        }
        for term in self.constraints.substitute(&values) {
            state.add(term);
        }
        state.answers = self.constraints.hidden_variables().into_iter().map(Term::from).collect();
        state.fresh = self.fresh.clone();
        for (index, rule) in program.rules.iter().enumerate().filter(|it| it.1.is_propagation()) {
            let mut tuples = vec![Vec::new()];
            for head in &rule.heads {
                let alike = Vec::from_iter(
                    state
                        .store
                        .iter()
                        .filter(|it| symbol(&it.term) == symbol(&head.pattern))
                        .map(|it| it.id),
                );
                let longer = |ids: &Vec<u32>| {
                    Vec::from_iter(
                        alike
                            .iter()
                            .filter(|id| !ids.contains(id))
                            .map(|&id| [&ids[..], &[id]].concat()),
                    )
                };
                tuples = tuples.iter().flat_map(longer).collect();
                // Such a constraint may have fired with others outside the pair, so no copy can stand for it.
                let marks = alike
                    .iter()
                    .filter(|_| rule.heads.len() > 1)
                    .map(|&id| (program.rules.len() + id as usize, vec![id]));
                state.history.extend(marks);
            }
            state.history.extend(
                tuples.into_iter().map(|ids| (index, ids)).filter(|it| !self.sides.contains(it)),
            );
        }
        Ok(state)
    }

    /// A case in which no join was found, if there is one. With two programs, this is a minimal
    /// state of the first, and the second runs from it as it likes.
    pub fn unjoined(
        &self,
        program: &Program,
        other: Option<&Program>,
        solver: &mut Solver,
    ) -> Result<Option<Case>, Limit> {
        let integers =
            self.constraints.variables_that(|it| it.sort == Sort::Int).into_iter().map(Term::from);
        let mut first = Case::default();
        first.integers = integers.collect();
        let (mut waiting, mut tried) = (VecDeque::from([first]), 0);
        while let Some(case) = waiting.pop_front() {
            let mut symbols = Symbols { case: case.clone(), solver, undecided: None };
            if self.joins(program, other, &mut symbols)? {
                continue;
            }
            tried += 1;
            let Some(test) = symbols.undecided.filter(|_| tried < CASES) else {
                return Ok(Some(case));
            };
            waiting.extend([true, false].map(|holds| symbols.case.assuming(&test, holds)));
        }
        Ok(None)
    }

    fn joins(
        &self,
        program: &Program,
        other: Option<&Program>,
        symbols: &mut Symbols,
    ) -> Result<bool, Limit> {
        let (state, budget) = (self.state(program, symbols)?, symbols.solver.budget().clone());
        let (mut starts, mut undecided) = (Vec::new(), None);
        for (rule, ids) in &self.sides {
            let mut rules = Rules { program, semantics: Semantics::Abstract, assumptions: symbols };
            // A guard that waits may hold of an instance, and one that cannot be run may hold too.
            let outcome = rules.body(&state, *rule, ids).and_then(|body| match body {
                Ok(_) => Ok(rules.apply(&state, *rule, ids)?.ok_or(Truth::Waits)),
                Err(truth) => Ok(Err(truth)),
            });
            match outcome {
                Ok(Ok(step)) => starts.push(step.state),
                Ok(Err(Truth::Fails)) if symbols.undecided.is_none() => return Ok(true),
                Ok(Err(_)) | Err(Limit::Fault(..)) => {}
                Err(limit) => return Err(limit),
            }
            undecided = undecided.or(symbols.undecided.take());
        }
        symbols.undecided = undecided;
        if starts.len() < 2 {
            return Ok(false);
        }
        if let Some(other) = other {
            starts[1] = state;
            starts[1].history = starts[1]
                .history
                .iter()
                .map(|(rule, ids)| (counterpart(program, other, *rule), ids.clone()))
                .collect();
        }
        let mut sides =
            [0, 1].map(|side| (VecDeque::from([starts[side].clone()]), FxHashSet::default()));
        for turn in 0..STATES {
            budget.check()?;
            let (side, program) = (turn % 2, other.filter(|_| turn % 2 == 1).unwrap_or(program));
            let Some(state) = sides[side].0.pop_front() else { continue };
            let key = key(program, &state);
            if sides[1 - side].1.contains(&key) {
                return Ok(true);
            }
            if sides[side].1.insert(key) {
                match (Rules { program, semantics: Semantics::Abstract, assumptions: symbols })
                    .steps(&state)
                {
                    Ok(steps) => sides[side].0.extend(steps.into_iter().map(|it| it.state)),
                    Err(Limit::Size(_) | Limit::Fault(..)) => {}
                    Err(limit) => return Err(limit),
                }
            }
        }
        Ok(false)
    }

    /// Goals that are instances of the pair, the first of them in this case.
    pub fn goals(&self, case: &Case, solver: &mut Solver) -> Result<Vec<Vec<Term>>, Limit> {
        let model = case.model(solver)?.unwrap_or_default();
        let (integers, others): (Vec<_>, Vec<_>) =
            self.constraints.variables().into_iter().partition(|it| it.sort == Sort::Int);
        let mut numbers =
            vec![Values::from_iter(integers.iter().map(|x| (x.clone(), model.of(x))))];
        const SMALL: [i64; 6] = [1, 2, 0, 3, 4, -1];
        for code in 0..SMALL.len().saturating_pow(integers.len() as u32).min(GOALS) {
            let digit =
                |place: usize| SMALL[code / SMALL.len().saturating_pow(place as u32) % SMALL.len()];
            numbers.push(
                integers
                    .iter()
                    .enumerate()
                    .map(|(place, x)| (x.clone(), Term::integer(digit(place))))
                    .collect(),
            );
        }
        let constants: [&dyn Fn(usize) -> Term; 3] = [
            &|index| Term::constant(&format!("c{index}")),
            &|index| Term::integer(index as i64),
            &|_| Term::integer(1),
        ];
        let ground = constants
            .map(|constant| Values::from_iter(others.iter().cloned().zip((1..).map(constant))));
        let mut goals = calculus::OrderedSet::default();
        for values in &numbers {
            let goal = self.constraints.substitute(values);
            goals.extend(
                [goal.clone()].into_iter().chain(ground.iter().map(|it| goal.substitute(it))),
            );
        }
        Ok(goals.into_iter().take(GOALS).collect())
    }
}

fn propagations(program: &Program) -> impl Iterator<Item = usize> {
    (0..program.rules.len()).filter(|&it| program.rules[it].is_propagation())
}

/// The number in the other program of a propagation rule, or of a mark.
fn counterpart(program: &Program, other: &Program, rule: usize) -> usize {
    let found = propagations(program).zip(propagations(other)).find(|it| it.0 == rule);
    found.map_or_else(|| rule.saturating_sub(program.rules.len()) + other.rules.len(), |it| it.1)
}

/// Whether the propagation rules of the programs have the same heads, in the same order.
pub fn propagate_alike(program: &Program, other: &Program) -> bool {
    let heads = |program: &Program| {
        Vec::from_iter(propagations(program).map(|it| {
            Vec::from_iter(program.rules[it].heads.iter().map(|head| head.pattern.clone()))
        }))
    };
    heads(program) == heads(other)
}

/// The key of a state, with its history in terms that two programs share, and without the entries
/// whose rule could never match.
fn key(program: &Program, state: &State) -> Key {
    let mut state = state.clone();
    let may_match = |rule: usize, ids: &[u32]| {
        let (heads, ..) = renamed(program, rule, &mut state.fresh.clone());
        let mut values = Values::new();
        let terms = heads.iter().zip(ids.iter().filter_map(|&id| state.get(id)));
        terms.into_iter().all(|(head, it)| {
            unify(&plain(), [head, &it.term], &mut values, &mut Nothing) != Ok(Truth::Fails)
        })
    };
    let shared = state.history.iter().filter_map(|(rule, ids)| {
        match propagations(program).position(|it| it == *rule) {
            Some(position) => may_match(*rule, ids).then(|| (2 * position, ids.clone())),
            None => Some((2 * (rule - program.rules.len()) + 1, ids.clone())),
        }
    });
    state.history = shared.collect();
    state.key(false, false)
}
