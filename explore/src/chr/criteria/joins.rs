//! Searches for a state that both sides of a pair reach.
//!
//! A pair is run with its variables unknown, and split into cases where a test is undecided. All
//! propagation but the pair's own counts as done already, so that a join holds in every state that
//! has the pair in it.

use std::collections::VecDeque;

use calculus::chr::{Key, Program, Rules, Semantics, State, Truth, symbol};
use calculus::limit::Limit;
use calculus::substitution::{Syntax, Values};
use calculus::term::{Sort, Term};
use constraints::Solver;
use rustc_hash::FxHashSet;

use super::pairs::{Pair, Side};
use super::renamed::{Renamed, unifies};
use super::symbols::{Case, Symbols};

/// The most states that are searched for a join, and the most cases of one pair.
const STATES: usize = 300;
const CASES: usize = 64;

/// The search from one side.
struct Search<'a> {
    program: &'a Program,
    waiting: VecDeque<State>,
    seen: FxHashSet<Key>,
}

impl Pair {
    fn state(&self, program: &Program, symbols: &mut Symbols) -> Result<State, Limit> {
        let (mut state, mut values) = (State::default(), Values::new());
        for variable in self.constraints.variables_that(|variable| variable.sort == Sort::Int) {
            values.extend(symbols.known(&variable.clone().into())?.map(|known| (variable, known)));
        }
        for term in self.constraints.substitute(&values) {
            state.add(term);
        }
        state.answers = self.constraints.hidden_variables().into_iter().map(Term::from).collect();
        state.fresh = self.fresh.clone();
        for rule in propagations(program) {
            let mut tuples = vec![Vec::new()];
            for head in &program.rules[rule].heads {
                let alike =
                    state.store.iter().filter(|own| symbol(&own.term) == symbol(&head.pattern));
                let alike = Vec::from_iter(alike.map(|stored| stored.id));
                let longer = |ids: &Vec<u32>| {
                    let others = alike.iter().filter(|id| !ids.contains(id));
                    Vec::from_iter(others.map(|&id| [&ids[..], &[id]].concat()))
                };
                tuples = tuples.iter().flat_map(longer).collect();
                // What such a constraint has really fired is not known, so no copy can stand for it.
                // It gets a mark of its own, which is numbered after the rules.
                let marks = alike.iter().map(|&id| (program.rules.len() + id as usize, vec![id]));
                state.history.extend(marks);
            }
            let done = tuples.into_iter().map(|ids| Side { rule, ids });
            let done = done.filter(|side| !self.sides.contains(side));
            state.history.extend(done.map(|side| (side.rule, side.ids)));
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
        let (mut waiting, mut tried) = (VecDeque::from([self.first_case()]), 0);
        while let Some(case) = waiting.pop_front() {
            if !case.is_possible(solver)? {
                continue;
            }
            let mut symbols = Symbols { case: case.clone(), solver, undecided: None };
            if self.joins(program, other, &mut symbols)? {
                continue;
            }
            tried += 1;
            let Some(test) = symbols.undecided.filter(|_| tried < CASES) else {
                return Ok(Some(case));
            };
            waiting.extend([true, false].map(|holds| {
                let mut narrower = symbols.case.clone();
                narrower.assume(&test, holds);
                narrower
            }));
        }
        Ok(None)
    }

    fn joins(
        &self,
        program: &Program,
        other: Option<&Program>,
        symbols: &mut Symbols,
    ) -> Result<bool, Limit> {
        let mut state = self.state(program, symbols)?;
        let (mut starts, mut undecided) = (Vec::new(), None);
        for Side { rule, ids } in &self.sides {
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
        let Ok([first, mut second]) = <[State; 2]>::try_from(starts) else { return Ok(false) };
        if let Some(other) = other {
            let history = std::mem::take(&mut state.history).into_iter();
            state.history =
                history.map(|(rule, ids)| (counterpart(program, other, rule), ids)).collect();
            second = state;
        }
        let search = |program, start| Search {
            program,
            waiting: VecDeque::from([start]),
            seen: FxHashSet::default(),
        };
        meet([search(program, first), search(other.unwrap_or(program), second)], symbols)
    }
}

/// Whether two searches that take turns come to the same state.
fn meet(mut searches: [Search; 2], symbols: &mut Symbols) -> Result<bool, Limit> {
    for _ in 0..STATES {
        symbols.solver.budget().check()?;
        let [own, other] = &mut searches;
        if let Some(state) = own.waiting.pop_front() {
            let (program, key) = (own.program, key(own.program, &state));
            if other.seen.contains(&key) {
                return Ok(true);
            }
            let mut rules = Rules { program, semantics: Semantics::Abstract, assumptions: symbols };
            match own.seen.insert(key).then(|| rules.steps(&state)) {
                Some(Ok(steps)) => own.waiting.extend(steps.into_iter().map(|step| step.state)),
                None | Some(Err(Limit::Size(_) | Limit::Fault(..))) => {}
                Some(Err(limit)) => return Err(limit),
            }
        }
        searches.reverse();
    }
    Ok(false)
}

fn propagations(program: &Program) -> impl Iterator<Item = usize> {
    (0..program.rules.len()).filter(|&rule| program.rules[rule].is_propagation())
}

/// The number in the other program of a propagation rule, or of a mark.
fn counterpart(program: &Program, other: &Program, rule: usize) -> usize {
    match propagations(program).zip(propagations(other)).find(|(own, _)| *own == rule) {
        Some((_, theirs)) => theirs,
        None => rule.saturating_sub(program.rules.len()) + other.rules.len(),
    }
}

/// Whether the propagation rules of the programs have the same heads, in the same order.
pub fn propagate_alike(program: &Program, other: &Program) -> bool {
    let heads = |program: &Program| {
        Vec::from_iter(propagations(program).map(|rule| {
            Vec::from_iter(program.rules[rule].heads.iter().map(|head| head.pattern.clone()))
        }))
    };
    heads(program) == heads(other)
}

/// The key of a state, without the entries of its history whose rule could never match. So that two
/// programs share it, the propagation rules get the even numbers in turn, and the marks odd ones.
fn key(program: &Program, state: &State) -> Key {
    let may_match = |rule: usize, ids: &[u32]| {
        let heads = Renamed::of(&program.rules[rule], &mut state.fresh.clone()).heads;
        let (mut values, stored) = (Values::new(), ids.iter().filter_map(|&id| state.get(id)));
        heads.iter().zip(stored).all(|(head, stored)| unifies(head, &stored.term, &mut values))
    };
    let shared = state.history.iter().filter_map(|(rule, ids)| {
        match propagations(program).position(|own| own == *rule) {
            Some(position) => may_match(*rule, ids).then(|| (2 * position, ids.clone())),
            None => Some((2 * (rule - program.rules.len()) + 1, ids.clone())),
        }
    });
    let mut renumbered = state.clone();
    renumbered.history = shared.collect();
    renumbered.key(false, false)
}
