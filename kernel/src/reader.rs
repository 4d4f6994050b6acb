//! What the kernel needs to have read for it. It has no parser of its own.

use calculus::claim::Claim;
use calculus::comparison::Comparison;
use calculus::constraint::Constraint;
use calculus::defined::{Pattern, Theory};
use calculus::term::{Sort, Term};
use calculus::{chr, lcc, lo};

use crate::Rejection;

type Read<T> = Result<T, Rejection>;

/// Turns each kind of text in a certificate into its tree, or rejects it.
pub trait Reader {
    /// The one claim of a statement, by the rules of this version of the format.
    fn statement(&self, version: u32, text: &str) -> Read<Claim>;

    /// A term or a constraint over the variables of a defined calculus's theory.
    fn term(&self, theory: &Theory, text: &str) -> Read<Term>;
    fn constraint(&self, theory: &Theory, text: &str) -> Read<Constraint>;
    /// An agent of it, which has no hidden variable free.
    fn agent(&self, theory: &Theory, text: &str) -> Read<Pattern>;

    fn lcc_token(&self, theory: &lcc::Theory, text: &str) -> Read<lcc::Part>;
    /// An agent with its module.
    fn lcc_agent(&self, theory: &lcc::Theory, text: &str) -> Read<lcc::Part>;
    fn lcc_comparison(&self, theory: &lcc::Theory, text: &str) -> Read<Comparison>;
    fn lcc_store(&self, theory: &lcc::Theory, text: &str) -> Read<lcc::Constraint>;

    fn lo_multiset(&self, text: &str) -> Read<lo::Multiset>;
    /// A ground term of this sort.
    fn lo_value(&self, text: &str, sort: Sort) -> Read<Term>;

    /// A goal, which may have the constraints of either program.
    fn chr_goal(&self, programs: [&chr::Program; 2], text: &str) -> Read<chr::Query>;
}
