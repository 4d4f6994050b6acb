//! Strong, rooted weak and weak bisimilarity by partition refinement, of cc agents and of
//! transition systems.

mod agents;
mod compose;
mod distinguish;
mod moves;
mod reduce;
mod refine;
mod systems;

pub use agents::{Comparison, compare};
pub use compose::compose;
pub use systems::compare_systems;
