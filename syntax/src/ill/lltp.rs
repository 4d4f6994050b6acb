//! Reads problems of the LLTP library: `fof(name, axiom, F).` any number of times, and one
//! `fof(name, conjecture, F).`
//!
//! Headers are comments, so a `Status` line has no effect. Names may have `.` and `-` inside.
//! TPTP has the same extension and the same outline, so a file that could be TPTP gets a note.

use calculus::ill::Sequent;
use calculus::term::Name;

use super::Reader;
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Source, tokens};

const NOTE: &str = "this file has no connective that only linear logic has, but it was read as \
    linear logic (LLTP), where each axiom is used exactly once, and not as classical TPTP";

pub struct Problem {
    /// The name of the conjecture.
    pub name: Name,
    pub sequent: Sequent,
    pub warnings: Vec<Error>,
}

pub fn read_problem(source: &Source) -> Parsed<Problem> {
    let first = tokens(&source.text).next();
    let note = first.filter(|_| !has_linear_connective(&source.text));
    let note = note.map(|first| source.error(first.span(), NOTE));
    match read_formulas(source) {
        Ok((name, sequent)) => Ok(Problem { name, sequent, warnings: Vec::from_iter(note) }),
        Err(error) if note.is_some() => Err(Error {
            message: format!("{}; a `.p` file is read as linear logic, not as TPTP", error.message),
            ..error
        }),
        Err(error) => Err(error),
    }
}

/// TPTP has `&` too, and `!` before a list of variables.
fn has_linear_connective(text: &str) -> bool {
    let mut tokens = tokens(text).peekable();
    while let Some(token) = tokens.next() {
        let is_bang = token.is("!") && !tokens.peek().is_some_and(|next| next.is("["));
        if is_bang || ["*", "+", "-o"].iter().any(|connective| token.is(connective)) {
            return true;
        }
    }
    false
}

/// The name of the conjecture, and the sequent.
fn read_formulas(source: &Source) -> Parsed<(Name, Sequent)> {
    let parser = &mut Parser::new(source, Dialect::Logic);
    parser.joins_words = true;
    let mut reader = Reader::default();
    let mut hypotheses = Vec::new();
    let mut conjecture = None;
    while parser.token.kind != Kind::End {
        parser.expect("fof")?;
        parser.expect("(")?;
        if !matches!(parser.token.kind, Kind::Word | Kind::Quoted | Kind::Number) {
            return Err(parser.expected("the name of a formula"));
        }
        let name = parser.advance().text;
        parser.expect(",")?;
        if conjecture.is_some() && parser.token.is("conjecture") {
            return Err(parser.error("a problem has one conjecture, and this is a second"));
        }
        let role = parser.one_of("role", &["axiom", "hypothesis", "conjecture"])?;
        parser.expect(",")?;
        let formula = reader.formula(parser)?;
        parser.expect(")")?;
        parser.expect(".")?;
        match role {
            "conjecture" => conjecture = Some((name, formula)),
            _ => hypotheses.push(formula),
        }
    }
    let (name, goal) =
        conjecture.ok_or_else(|| parser.expected("`fof(name, conjecture, ...).`"))?;
    Ok((name.into(), Sequent { formulas: reader.formulas, hypotheses, goal }))
}
