//! Runs programs: one breadth-first explorer, and the systems of each calculus that it explores.
//!
//! Nothing here is trusted. This crate is internal to asktell, and its items may change in any
//! release.

pub mod chances;
pub mod chr;
pub mod lcc;
mod merging;
pub mod operands;
pub mod reactive;
mod space;
pub mod system;

pub use space::{Search, Space, System};
