//! Reads claim files, and writes a claim as one.
//!
//! A claim is written with exactly the declarations that it needs, and reading that text gives the
//! same claim.

mod lcc;
mod printer;
mod programs;
mod reader;
mod sameness;
mod systems;

use calculus::claim::{About, Claim};
use calculus::term::Name;

use crate::text::Error;

pub use printer::statement;
pub use reader::{
    read_agent, read_comparison, read_context, read_file, read_lltp, read_pnml, read_sequent,
    read_statement, read_text,
};
pub use sameness::are_same;
pub use systems::read_systems;

/// A claim as it was read.
#[derive(Clone, Debug)]
pub struct Stated {
    pub claim: Claim,
    /// Where the text may not mean what its author thinks. They are no part of the statement.
    pub warnings: Vec<Error>,
}

impl Stated {
    fn new(name: impl Into<Name>, about: About, warnings: Vec<Error>) -> Self {
        Self { claim: Claim::new(name, about), warnings }
    }
}

impl From<Claim> for Stated {
    fn from(claim: Claim) -> Self {
        Self { claim, warnings: Vec::new() }
    }
}
