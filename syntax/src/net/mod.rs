//! Reads Petri nets, in MIST's `.spec` format and in PNML.

mod pnml;
mod spec;

pub use pnml::read_pnml;
pub use spec::{LeftOut, is_spec, read_spec};
