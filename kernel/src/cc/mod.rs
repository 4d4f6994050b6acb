//! Evidence about cc agents, all of it on a listed part of their transition system.
//!
//! Nothing is concluded from a listed step before it has been derived again from the rules.

mod answers;
mod bisimulation;
mod composition;
mod distinction;
mod graph;

pub(crate) use answers::{gives_answer, lacks_answer};
pub use bisimulation::Bisimulation;
pub use composition::Composition;
pub use distinction::{Distinction, Modal, Moves};
pub use graph::{Graph, LabelEntry, State};
