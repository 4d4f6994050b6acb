//! Evidence for the claims that all calculi share: a list of states, and an argument about the graph
//! that the calculus's own rules give them.

pub mod chances;
mod claims;
mod comparison;
mod game;
mod linear;
mod listing;

use calculus::system::System;
use serde::{Deserialize, Serialize};

pub use comparison::{INITIAL, depth, pair};
pub use linear::Linear;
pub(crate) use listing::Names;
pub use listing::{Graph, Listing};

use crate::aut::{self, Modal};
use crate::rejection::require;
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub listing: Listing,
    pub argument: Argument,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// The last state is one that the claim looks for.
    Run,
    /// No step leads out of the states, and none of them speaks against the claim. In a game, the
    /// defender can stay among them.
    Closed,
    /// Two states at rest that differ.
    Ends([Index; 2]),
    /// A cycle with an accepting state.
    Lasso(Vec<Index>),
    /// For each state a rank that no step raises, and that each step from an accepting state lowers.
    /// In a game, a rank that the attacker can always lower and the defender has to.
    Ranks(Vec<Index>),
    /// A bisimulation, or a formula that tells the two starts apart.
    Comparison(aut::Proof),
    /// Pairs in which the first state answers each step of the second, into a pair or into one state.
    Simulation(Vec<[Index; 2]>),
    /// A formula without negation that is true of the second start and false of the first.
    Unanswered(Vec<Modal>),
    /// About a translation into linear logic.
    Linear(Linear),
    /// For each state, the chance of each event that a claim about a probability needs, as a fraction.
    Chances(Vec<[String; calculus::system::chain::EVENTS]>),
}

const NOT_CLOSED: &str = "a step leads out of the listed states";

impl Proof {
    /// Whether some cycle has an accepting state.
    pub(crate) fn has_cycle(&self, graph: &Graph, system: &dyn System) -> Result<bool, Rejection> {
        let is_accepting = |position: Index| system.is_accepting(graph.states[position as usize]);
        match &self.argument {
            Argument::Lasso(cycle) => {
                for (&from, to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                    let has_step = graph.steps.states().contains(&from)
                        && graph.steps.of(from).iter().any(|(_, own)| own == to);
                    require(has_step, "no step leads to the next state of the cycle")?;
                }
                require(cycle.iter().copied().any(is_accepting), "the cycle has no accepting state")
                    .map(|()| true)
            }
            Argument::Ranks(ranks) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                require(ranks.len() == graph.states.len(), "each state must have one rank")?;
                let falls = |(from, (_, to)): (Index, (Index, Index))| {
                    let (before, after) = (ranks[from as usize], ranks[to as usize]);
                    after < before || after == before && !is_accepting(from)
                };
                require(graph.steps.all().all(falls), "a step does not lower the rank")
                    .map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }
}
