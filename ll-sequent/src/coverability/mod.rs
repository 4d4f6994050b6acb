//! Decides whether a Petri net can cover a target: a backward search that the state equation
//! prunes, and forward searches with acceleration, take turns.
//!
//! Turns are measured in work, so every run is the same until the time ends.

mod backward;
mod forward;
pub(crate) mod index;
mod live;
mod weights;
mod witness;

use calculus::limit::{Budget, Limit};
use calculus::net::Net;
use kernel::net::Proof;

use backward::Backward;
use forward::{Forward, Order};
use live::Live;

const FIRST_EFFORT: u64 = 2_000;

/// The searches on one net.
pub struct Coverability<'a> {
    live: Live<'a>,
    backward: Backward,
    forwards: [Forward; 2],
    budget: Budget,
}

impl<'a> Coverability<'a> {
    pub fn new(net: &'a Net, budget: &Budget) -> Self {
        let live = Live::of(net);
        let forwards = [Order::Nearest, Order::Fullest].map(|order| Forward::new(&live, order));
        Self { backward: Backward::new(&live), forwards, live, budget: budget.clone() }
    }

    /// Gives each search about `effort` more work. Returns the proof and its method, once found.
    pub fn turn(&mut self, effort: u64) -> Result<Option<(Proof, &'static str)>, Limit> {
        let Self { live, backward, forwards, budget } = self;
        if let Some(proof) = backward.turn(live, effort, budget)? {
            return Ok(Some((proof, "backward search")));
        }
        for forward in forwards {
            if let Some(proof) = forward.turn(live, backward, effort, budget)? {
                return Ok(Some((proof, "forward search")));
            }
        }
        Ok(None)
    }

    pub fn decide(mut self) -> Result<(Proof, &'static str), Limit> {
        let mut effort = FIRST_EFFORT;
        loop {
            if let Some(found) = self.turn(effort)? {
                return Ok(found);
            }
            effort += effort / 4;
        }
    }
}
