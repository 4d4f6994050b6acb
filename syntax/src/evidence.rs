//! Reads the texts that a certificate holds, for the kernel. They may have hidden variables free.

use calculus::claim::Claim;
use calculus::comparison::Comparison;
use calculus::constraint::Constraint;
use calculus::program::Theory;
use calculus::prolog::Edition;
use calculus::term::{Sort, Term};
use calculus::{cc, chr, lcc, lo, timed};
use kernel::{Reader, Rejection};

use crate::claim::read_statement;
use crate::language::Language;
use crate::text::{Error, Parsed, Parser, Source};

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

/// Reads the whole of a text, with the declarations of the theory.
fn whole<A: Language, T>(
    theory: &Theory<A, A::Declarations>,
    text: &str,
    read: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Result<T, Rejection> {
    let source = Source::new("evidence", text);
    let mut parser = Parser::new(&source, A::DIALECT);
    parser.scope = (*theory.variables).clone();
    (parser.generated_names, parser.calculus) = (true, A::calculus(&theory.declarations));
    let result = read(&mut parser)?;
    parser.expect_end()?;
    parser.check_calls(&theory.program, A::KEYWORDS)?;
    Ok(result)
}

/// The same in lcc, where the text may name the top-level module.
fn in_lcc<T>(
    theory: &lcc::Theory,
    text: &str,
    read: fn(&mut Parser) -> Parsed<T>,
) -> Result<T, Rejection> {
    whole(theory, text, |parser| {
        parser.scope.insert(lcc::TOP_MODULE.into(), Sort::Term);
        read(parser)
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

    fn cc_agent(&self, theory: &Theory<cc::Agent>, text: &str) -> Result<cc::Agent, Rejection> {
        whole(theory, text, Language::read)
    }

    fn cc_constraint(
        &self,
        theory: &Theory<cc::Agent>,
        text: &str,
    ) -> Result<Constraint, Rejection> {
        whole(theory, text, |parser| parser.constraint())
    }

    fn cc_term(&self, theory: &Theory<cc::Agent>, text: &str) -> Result<Term, Rejection> {
        whole(theory, text, |parser| parser.term())
    }

    fn timed_agent(&self, theory: &timed::Theory, text: &str) -> Result<timed::Part, Rejection> {
        whole(theory, text, Language::read)
    }

    fn timed_constraint(
        &self,
        theory: &timed::Theory,
        text: &str,
    ) -> Result<Constraint, Rejection> {
        whole(theory, text, |parser| parser.constraint())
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
