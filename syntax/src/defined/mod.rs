//! Reads definitions, and the phrases of their grammars.
//!
//! One parser serves every grammar. It finds all the readings of a phrase, so that an ambiguous one
//! is an error and never a guess.

mod abbreviations;
mod agents;
mod chart;
mod claims;
mod definition;
mod elaboration;
mod embedded;
mod file;
mod laws;
mod leaves;
mod links;
mod lints;
mod modes;
mod premises;
mod productions;
mod reading;
mod refusals;
mod rules;
mod soft;
mod translations;

use calculus::defined::{Definition, Symbol};

use crate::text::{Atoms, Parser, Token};
pub(crate) use agents::{ReadsClaim, declarations, read};
pub(crate) use elaboration::Phrases;
pub(crate) use file::is_defined;
pub(crate) use refusals::complaint_about;

/// What a parser calls the calculus of such a file.
pub const DEFINED: &str = "a defined calculus";

/// The words that start a statement of a definition, and those that start one after it.
const DEFINING: [&str; 13] = [
    "law",
    "semiring",
    "meta",
    "syntax",
    "refuse",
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

/// The built-in calculi that had claim files before they had definitions.
const FIRST_CALCULI: [&str; 4] = ["cc", "ccp", "ntcc", "tccp"];

/// Whether a file names one of those as it is. Such a file keeps their conventions: an atom needs
/// arguments, `deadlock_free(A)` is about all inputs, `run` and `show` use their words, and a statement
/// names the calculus and does not repeat its definition.
pub fn keeps_conventions(definition: &Definition) -> bool {
    definition.built_in.is_some_and(|name| FIRST_CALCULI.contains(&name))
}

fn atoms(definition: &Definition) -> Atoms {
    if keeps_conventions(definition) { Atoms::WithArguments } else { Atoms::Any }
}

/// Sets the parser up for the statements and claims after this definition.
pub(crate) fn prepare(parser: &mut Parser, definition: &Definition) {
    let productions = definition.grammar.productions.iter().flat_map(|own| &own.symbols);
    let mut symbols = productions.chain(definition.judgements.iter().flat_map(|own| &own.symbols));
    parser.has_quote_terminal =
        symbols.any(|own| matches!(own, Symbol::Terminal(text) if text.contains('\'')));
    (parser.dialect, parser.calculus, parser.atoms) =
        (crate::text::Dialect::Sorted, DEFINED, atoms(definition));
}
