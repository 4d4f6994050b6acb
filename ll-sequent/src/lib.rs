//! Provers for intuitionistic linear logic, and the searches for countermodels beside them.
//!
//! Nothing here is trusted. This crate is internal to asktell, and its items may change in any
//! release.

pub mod chr;
mod coverability;
mod engine;
mod focused;
mod horn;
mod intuitionistic;
mod lists;
pub mod lo;
mod phase;
mod portfolio;
mod rounding;
mod saturation;
mod search;
mod weights;
mod writer;

use kernel::countermodel::Countermodel;
use kernel::derivation::Derivation;

pub use coverability::Coverability;
pub use focused::Batch;
pub use portfolio::{SpareThreads, decide, try_to_decide};

pub enum Answer {
    Proved(Derivation),
    Refuted(Countermodel),
    /// A complete search found no proof, and no countermodel was found either.
    Exhausted,
}

pub struct Decision {
    pub answer: Answer,
    /// The engine that gave the answer.
    pub method: &'static str,
}
