//! What all readers share: sources, errors, the lexer, the parser's cursor, terms and constraints.
//!
//! Whatever a printer of `calculus` writes, the matching parser reads back as the same thing.

mod constraints;
mod decode;
mod error;
mod lexer;
mod metavariables;
mod parser;
mod terms;

pub(crate) use error::unknown;
pub use error::{Error, Place, STANDARD_INPUT, Source};
pub use lexer::{Kind, Token, tokens};
pub(crate) use lexer::{skip_blank, token_at};
pub use metavariables::{HOLE, MetaKind, Metavariable};
pub(crate) use metavariables::{Occurrence, Schema, Site};
pub(crate) use parser::{Atoms, CallSite, Dialect, Parsed, Parser};
