//! Strong and weak bisimilarity of transition systems, by partition refinement.

mod distinguish;
mod moves;
mod reduce;
mod refine;
mod systems;

pub use systems::compare_systems;
