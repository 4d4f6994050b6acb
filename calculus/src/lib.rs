//! What the languages of asktell and their claims mean, written to read like the papers.
//!
//! This crate is trusted. It holds no parser, no search and no solver: questions about constraints go
//! through [`constraint::Oracle`]. Its trees can print themselves, so that a limit or a certificate
//! can name one. It is internal to asktell, and its items may change in any release.

pub mod aut;
pub mod cc;
pub mod chr;
pub mod claim;
pub mod comparison;
pub mod constraint;
pub mod defined;
pub mod ill;
pub mod lcc;
pub mod limit;
pub mod lo;
pub mod net;
mod numbering;
pub mod open;
pub mod placeholder;
pub mod print;
pub mod prolog;
pub mod reactive;
pub mod recursion;
pub mod shared;
pub mod substitution;
pub mod system;
pub mod term;
pub mod typing;
pub mod unify;

/// A hash set that remembers the order of insertion, so that results do not vary between runs.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if needed.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}

/// Runs `work` with enough stack for plain recursion over anything within the limits of [`limit`].
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(48 << 20, 64 << 20, work)
}
