//! Reads all text: claim files, definitions, the texts in certificates, and other tools' formats.
//!
//! This crate is trusted to read what was written. Bad input is an [`text::Error`] with its place. The
//! crate is internal to asktell, and its items may change in any release.

mod aut;
mod chr;
pub mod claim;
mod context;
pub mod defined;
mod evidence;
mod files;
mod format;
mod ill;
pub mod law;
mod lcc;
mod lo;
mod net;
pub mod prolog;
pub mod text;

pub use context::{Context, Uses, read_inputs, read_store};
pub use evidence::{Texts, edition};
pub use format::{Format, has_extension};
pub use lcc::definition_4_1;
