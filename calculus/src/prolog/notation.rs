//! All that decides how the text of a Prolog program is read and written.

use super::first_edition;
use super::operators::{self, Operators};

/// Which rules a text is read by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edition {
    /// Those under which the statements of version 1 certificates were printed.
    First,
    #[default]
    Current,
}

/// What text in double quotes or back quotes stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quoting {
    Codes,
    Chars,
    Atom,
    String,
}

#[derive(Clone, Debug)]
pub struct Notation {
    pub edition: Edition,
    pub operators: Operators,
    pub double_quotes: Quoting,
    pub back_quotes: Quoting,
}

impl Notation {
    /// What a file starts with.
    pub fn standard(edition: Edition) -> Self {
        let (table, back_quotes) = match edition {
            Edition::First => (first_edition::STANDARD, Quoting::String),
            Edition::Current => (operators::STANDARD, Quoting::Codes),
        };
        let mut operators = Operators::default();
        operators.declare_all(table);
        Self { edition, operators, double_quotes: Quoting::String, back_quotes }
    }

    /// What a CHR program starts with.
    pub fn of_chr(edition: Edition) -> Self {
        let mut notation = Self::standard(edition);
        notation.import("chr");
        notation
    }

    /// Declares the operators of a library.
    pub fn import(&mut self, library: &str) {
        self.operators.declare_all(match self.edition {
            Edition::First => first_edition::library(library),
            Edition::Current => operators::library(library),
        });
    }
}
