//! Decides equivalences in two ways that share no search code: by bisimulation on the graph of any
//! system, and for cc by the laws of Tables 1 and 2 in an e-graph.
//!
//! Nothing here is trusted. This crate is internal to asktell, and its items may change in any
//! release.

pub mod axioms;
pub mod bisimulation;
pub mod open;
mod simulation;

pub use simulation::simulation;
