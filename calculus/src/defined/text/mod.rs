//! Reads definitions, and reads and prints the trees of their grammars.
//!
//! One parser serves every grammar. It finds all the readings of a phrase, so that an ambiguous one
//! is an error and never a guess.

mod agents;
mod chart;
mod claims;
mod definition;
mod elaboration;
mod embedded;
mod file;
mod leaves;
mod lints;
mod modes;
mod premises;
mod printer;
mod productions;
mod reading;
mod rules;
mod translations;

use std::collections::BTreeSet;

pub(crate) use elaboration::Phrases;
pub use file::built_in;
pub(crate) use file::{is_defined, read};
pub use printer::spaced;
pub(crate) use reading::{Meta, Signature};

use crate::term::Name;
use crate::text::{Error, Token};

/// What a parser calls the calculus of such a file.
pub const DEFINED: &str = "a defined calculus";

/// The words that start a statement of a definition, and those that start one after it.
const DEFINING: [&str; 10] = [
    "meta",
    "syntax",
    "label",
    "store",
    "final",
    "rule",
    "judgement",
    "function",
    "case",
    "translation",
];
const USING: [&str; 4] = ["agent", "claim", "var", "use"];

fn is_statement(token: &Token) -> bool {
    DEFINING.iter().chain(&USING).chain(&["define", "calculus"]).any(|word| token.is(word))
}

/// How a definition is written.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// Its statements, and those of the definitions that it builds on, without comments or layout.
    pub text: String,
    /// What a certificate calls each production.
    pub heads: Vec<String>,
    /// The terminals that are words, and so are no names.
    keywords: BTreeSet<Name>,
    pub warnings: Vec<Error>,
}
