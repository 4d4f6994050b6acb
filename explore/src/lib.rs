//! Runs programs: one breadth-first explorer, and the systems of each calculus that it explores.
//!
//! Nothing here is trusted. This crate is internal to asktell, and its items may change in any
//! release.

pub mod cc;
pub mod chr;
pub mod lcc;
pub mod operands;
mod space;
pub mod system;
pub mod timed;

pub use space::{Search, Space, System};
