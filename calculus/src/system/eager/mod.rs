//! The reduction "eager steps", which keeps the configurations at rest and leaves out most ways to them.
//!
//! It builds on the reduction "components", and needs rules under which a stronger store keeps every
//! step. Call a component settled if the store grants all that it asks. It then has the same steps
//! whatever the others do, so a run that comes to rest has to take one of them. That step can be taken
//! first, since it only adds to the store and so disables no other. So all settled components with one
//! step take it at once. If there is none, one settled component with several steps goes first.

mod system;

use std::rc::Rc;

use super::components::Move;
pub use system::Eager;

/// The moves that a component has, and whether it is settled.
pub type Offer = (Rc<[Move]>, bool);

/// Which components move next, by their positions.
pub enum Turn {
    /// All of these, each by its one move.
    Together(Vec<usize>),
    /// Any one of these. If there is none, the agents are at rest.
    OneOf(Vec<usize>),
}

impl Turn {
    pub fn of(offers: &[Offer]) -> Self {
        let those = |test: &dyn Fn(usize, bool) -> bool| {
            let is_wanted = |position: &usize| {
                let (moves, is_settled) = &offers[*position];
                test(moves.len(), *is_settled)
            };
            Vec::from_iter((0..offers.len()).filter(is_wanted))
        };
        let sure = those(&|moves, is_settled| is_settled && moves == 1);
        if !sure.is_empty() {
            return Self::Together(sure);
        }
        match those(&|moves, is_settled| is_settled && moves > 0).first() {
            Some(&first) => Self::OneOf(vec![first]),
            None => Self::OneOf(those(&|moves, _| moves > 0)),
        }
    }
}
