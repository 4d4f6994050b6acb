//! Horn sequents, which are Petri nets: atoms are places, implications are transitions, and the
//! sequent is provable exactly when the goal's marking can be reached.

mod derivation;
mod equation;
mod invariant;
mod markings;
mod net;
mod novelty;
mod relaxation;
mod schedule;
mod search;

pub use equation::Equation;
pub use invariant::Invariant;
pub use markings::Markings;
pub use net::Net;
