//! The two evaluations of LO programs: bottom-up by S_P, and top-down by the rules of Figure 1.
//!
//! They check each other, and share nothing but terms, unification and the constraint solver.

mod basis;
mod bottom_up;
mod linear;
mod proof;
mod simplify;
mod top_down;

pub use bottom_up::BottomUp;
pub use simplify::Widening;
pub use top_down::TopDown;
