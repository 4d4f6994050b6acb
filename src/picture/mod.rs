//! Writes figures as DOT, SVG and LaTeX, and derivations for Coq.
//!
//! Each writer has one function through which all of a user's text goes, so that it stays text.

pub mod coq;
pub mod dot;
pub mod latex;
mod notation;
mod placement;
pub mod svg;
