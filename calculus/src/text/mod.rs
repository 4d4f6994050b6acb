//! What all languages share in reading and writing text: sources, errors, the lexer, the parser's
//! cursor, terms and the printer.
//!
//! Whatever a printer writes, the matching parser reads back as the same thing.

mod decode;
mod error;
mod lexer;
mod metavariables;
mod parser;
mod printer;
mod sorts;
mod terms;

pub(crate) use error::unknown;
pub use error::{Edition, Error, Place, STANDARD_INPUT, Source};
pub use lexer::{Kind, Token, tokens};
pub(crate) use lexer::{skip_blank, token_at};
pub use metavariables::{HOLE, MetaKind, Metavariable};
pub(crate) use metavariables::{Occurrence, Schema, Site, occurrence_of};
pub(crate) use parser::{Dialect, Parsed, Parser, Scope};
pub(crate) use printer::{Document, Print, Printer, display_by_printing, quoted};
pub(crate) use sorts::Typing;
