//! The exact chances with which the runs of a finite Markov chain come to each event.
//!
//! States are eliminated one by one, those with the fewest steps in and out first, so the equations stay sparse.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use calculus::limit::{Budget, Limit};
use calculus::term::Number;

/// The chance of each next state, or of each event, by its number.
pub type Row = BTreeMap<usize, Number>;

/// The chance of an event from a state is its own, and the sum over the next states of theirs.
#[derive(Clone, Default)]
pub struct Equation {
    pub next: Row,
    pub events: Row,
}

fn add(row: &mut Row, factor: &Number, other: &Row) {
    other.iter().for_each(|(&key, chance)| *row.entry(key).or_default() += factor * chance);
}

/// Leaves each equation with only states that come later in the order that it gives. State 0 is last.
fn eliminate(equations: &mut [Equation], budget: &Budget) -> Result<Vec<usize>, Limit> {
    let mut sources = vec![BTreeSet::new(); equations.len()];
    for (state, equation) in equations.iter().enumerate() {
        equation.next.keys().for_each(|&to| _ = sources[to].insert(state));
    }
    let cost = |state: usize, equations: &[Equation], sources: &[BTreeSet<usize>]| {
        if state == 0 { usize::MAX } else { sources[state].len() * equations[state].next.len() }
    };
    let mut waiting = BinaryHeap::from_iter(
        (0..equations.len()).map(|state| (Reverse(cost(state, equations, &sources)), state)),
    );
    let mut order = Vec::new();
    while let Some((Reverse(known), state)) = waiting.pop() {
        let now = cost(state, equations, &sources);
        if now > known {
            waiting.push((Reverse(now), state));
            continue;
        }
        budget.check()?;
        let mut own = std::mem::take(&mut equations[state]);
        // A state that is sure to come back to itself has nothing else in its equation, and so gets 0.
        if let Some(staying) = own.next.remove(&state) {
            let leaving = Number::ONE - staying;
            own.next
                .values_mut()
                .chain(own.events.values_mut())
                .for_each(|chance| *chance /= &leaving);
        }
        own.next.keys().for_each(|&to| _ = sources[to].remove(&state));
        for source in std::mem::take(&mut sources[state]) {
            let Some(factor) = equations[source].next.remove(&state) else { continue };
            add(&mut equations[source].next, &factor, &own.next);
            add(&mut equations[source].events, &factor, &own.events);
            own.next.keys().for_each(|&to| _ = sources[to].insert(source));
        }
        equations[state] = own;
        order.push(state);
    }
    Ok(order)
}

/// The chance of each event from state 0.
pub fn from_start(mut equations: Vec<Equation>, budget: &Budget) -> Result<Row, Limit> {
    eliminate(&mut equations, budget).map(|_| equations.swap_remove(0).events)
}

/// The same from each state.
pub fn from_each(mut equations: Vec<Equation>, budget: &Budget) -> Result<Vec<Row>, Limit> {
    for state in eliminate(&mut equations, budget)?.into_iter().rev() {
        budget.check()?;
        let Equation { next, mut events } = std::mem::take(&mut equations[state]);
        next.iter().for_each(|(&to, factor)| add(&mut events, factor, &equations[to].events));
        equations[state].events = events;
    }
    Ok(equations.into_iter().map(|equation| equation.events).collect())
}
