//! Reads definitions, and the phrases of their grammars.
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
mod productions;
mod reading;
mod rules;
mod translations;

use crate::text::Token;

pub(crate) use agents::declarations;
pub(crate) use elaboration::Phrases;
pub use file::built_in;
pub(crate) use file::{is_defined, read};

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
