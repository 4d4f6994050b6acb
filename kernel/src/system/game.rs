//! Checks that the listed states of a game are a strategy with which one player wins from the start.

use calculus::system::System;

use super::Graph;
use crate::rejection::require;
use crate::{Index, Rejection};

/// Whether, in each state, the winner has a good move or else the loser has only good ones.
fn is_strategy(
    graph: &Graph,
    is_winners_turn: impl Fn(Index) -> bool,
    is_good: impl Fn(Index, Index) -> bool,
) -> Result<(), Rejection> {
    require(graph.steps.states().len() == graph.states.len(), "each state must be expanded")?;
    for from in graph.steps.states() {
        let is_listed = |to: Index| (to as usize) < graph.states.len();
        let mut moves =
            graph.steps.of(from).iter().map(|&(_, to)| is_listed(to) && is_good(from, to));
        match is_winners_turn(from) {
            true => require(moves.any(|is_good| is_good), "the winner has no move in a state")?,
            false => require(moves.all(|is_good| is_good), "the loser has a move that escapes")?,
        }
    }
    Ok(())
}

/// The defender wins by staying among the listed states for ever.
pub fn defender_wins(graph: &Graph, system: &dyn System) -> Result<(), Rejection> {
    system.gap().map_or(Ok(()), |gap| Err(Rejection::new(gap)))?;
    is_strategy(graph, |state| system.is_defended(graph.states[state as usize]), |_, _| true)
}

/// Each move lowers the rank, so every play ends, and it can end only where the defender is stuck.
pub fn attacker_wins(graph: &Graph, system: &dyn System, ranks: &[Index]) -> Result<(), Rejection> {
    require(ranks.len() == graph.states.len(), "each state must have one rank")?;
    is_strategy(
        graph,
        |state| !system.is_defended(graph.states[state as usize]),
        |from, to| ranks[to as usize] < ranks[from as usize],
    )
}
