//! Reads problems of the LLTP library: `fof(name, axiom, F).` any number of times, and one
//! `fof(name, conjecture, F).`
//!
//! Headers are comments, so a `Status` line has no effect. Names may have `.` and `-` inside.

use super::Sequent;
use super::parser::Reader;
use crate::term::Name;
use crate::text::{Dialect, Kind, Parsed, Parser, Source};

/// The name of the conjecture, and the sequent.
pub(crate) fn read_problem(source: &Source) -> Parsed<(Name, Sequent)> {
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
