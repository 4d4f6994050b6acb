//! Reads the texts that a certificate holds, for the kernel. They may have hidden variables free.

use calculus::claim::Claim;
use calculus::comparison::Comparison;
use calculus::constraint::Constraint;
use calculus::prolog::Edition;
use calculus::term::{Scope, Sort, Term};
use calculus::{chr, defined, lcc, lo};
use kernel::{Reader, Rejection};

use crate::claim::read_statement;
use crate::defined::Phrases;
use crate::text::{Atoms, Dialect, Error, Parsed, Parser, Source};

/// The one reader of the texts in certificates.
pub struct Texts;

/// The rules by which a statement of this version is read, if there is such a version.
pub fn edition(version: u64) -> Option<Edition> {
    match version {
        1 => Some(Edition::First),
        2 => Some(Edition::Current),
        _ => None,
    }
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Invalid(error.message)
    }
}

/// Reads the whole of a text, with these variables in scope.
fn whole<T>(
    text: &str,
    dialect: Dialect,
    scope: &Scope,
    read: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Result<T, Rejection> {
    let source = Source::new("evidence", text);
    let mut parser = Parser::new(&source, dialect);
    (parser.scope, parser.generated_names) = (scope.clone(), true);
    let result = read(&mut parser)?;
    Ok(parser.expect_end().map(|()| result)?)
}

fn in_defined<T>(
    theory: &defined::Theory,
    text: &str,
    read: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Result<T, Rejection> {
    whole(text, Dialect::Sorted, &theory.variables, |parser| {
        parser.atoms = Atoms::Any;
        read(parser)
    })
}

/// In lcc, the text may name the top-level module.
fn in_lcc<T>(
    theory: &lcc::Theory,
    text: &str,
    read: fn(&mut Parser) -> Parsed<T>,
) -> Result<T, Rejection> {
    whole(text, Dialect::Herbrand, &theory.variables, |parser| {
        parser.calculus = "lcc";
        parser.scope.insert(lcc::TOP_MODULE.into(), Sort::Term);
        let result = read(parser)?;
        parser.check_calls(&theory.program).map(|()| result)
    })
}

impl Reader for Texts {
    fn statement(&self, version: u32, text: &str) -> Result<Claim, Rejection> {
        let invalid = |reason: &str| Rejection::Invalid(reason.into());
        let edition = edition(version.into())
            .ok_or_else(|| invalid("this version of the format is not known"))?;
        let claims = read_statement(&Source { edition, ..Source::new("statement", text) });
        let mut claims = claims.map_err(|error| invalid(&error.to_string()))?;
        let only = claims.pop().filter(|_| claims.is_empty());
        only.map(|stated| stated.claim)
            .ok_or_else(|| invalid("the statement must hold exactly one claim"))
    }

    fn term(&self, theory: &defined::Theory, text: &str) -> Result<Term, Rejection> {
        in_defined(theory, text, |parser| parser.term())
    }

    fn constraint(&self, theory: &defined::Theory, text: &str) -> Result<Constraint, Rejection> {
        in_defined(theory, text, |parser| parser.constraint())
    }

    fn agent(&self, theory: &defined::Theory, text: &str) -> Result<defined::Pattern, Rejection> {
        in_defined(theory, text, |parser| {
            Phrases::of_claim(theory, parser.source, &[]).whole(
                parser,
                defined::Category::AGENT,
                &[""],
            )
        })
    }

    fn lcc_token(&self, theory: &lcc::Theory, text: &str) -> Result<lcc::Part, Rejection> {
        in_lcc(theory, text, crate::lcc::token)
    }

    fn lcc_agent(&self, theory: &lcc::Theory, text: &str) -> Result<lcc::Part, Rejection> {
        in_lcc(theory, text, crate::lcc::located_agent)
    }

    fn lcc_comparison(&self, theory: &lcc::Theory, text: &str) -> Result<Comparison, Rejection> {
        in_lcc(theory, text, crate::lcc::comparison)
    }

    fn lcc_store(&self, theory: &lcc::Theory, text: &str) -> Result<lcc::Constraint, Rejection> {
        in_lcc(theory, text, crate::lcc::constraint)
    }

    fn lo_multiset(&self, text: &str) -> Result<lo::Multiset, Rejection> {
        Ok(crate::lo::read_multiset(text)?)
    }

    fn lo_value(&self, text: &str, sort: Sort) -> Result<Term, Rejection> {
        Ok(crate::lo::read_value(text, sort)?)
    }

    fn chr_goal(&self, programs: [&chr::Program; 2], text: &str) -> Result<chr::Query, Rejection> {
        Ok(crate::chr::reader::read_evidence(programs, text)?)
    }
}
