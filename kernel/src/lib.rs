//! Certificate formats and their checker.
//!
//! This crate is trusted. It holds no parser, no search, no solver and no timer, and [`check`] is the only
//! way to make a [`Checked`]. It is internal to asktell, and its items may change in any release;
//! the certificate format may not.

pub mod aut;
pub mod cc;
mod certificate;
mod check;
pub mod chr;
pub mod countermodel;
pub mod derivation;
mod evidence;
pub mod law;
pub mod lcc;
pub mod lo;
pub mod net;
pub mod reactive;
mod reader;
mod rejection;
pub mod rewrite;
pub mod system;

pub use certificate::{Certificate, VERSION};
pub use check::{Checked, Helpers, check};
pub use evidence::{Counterexample, Evidence, Verdict};
pub use reader::Reader;
pub use rejection::Rejection;

/// The position of an entry in a table of a certificate, counted from 0.
pub type Index = u32;
