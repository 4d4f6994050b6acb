//! What the kernel needs to have read for it. It has no parser of its own.

use calculus::claim::Claim;
use calculus::comparison::Comparison;
use calculus::constraint::Constraint;
use calculus::program::Theory;
use calculus::term::{Sort, Term};
use calculus::{cc, chr, lcc, lo, timed};

use crate::Rejection;

type Read<T> = Result<T, Rejection>;

/// Turns each kind of text in a certificate into its tree, or rejects it.
pub trait Reader {
    /// The one claim of a statement, by the rules of this version of the format.
    fn statement(&self, version: u32, text: &str) -> Read<Claim>;

    fn cc_agent(&self, theory: &Theory<cc::Agent>, text: &str) -> Read<cc::Agent>;
    fn cc_constraint(&self, theory: &Theory<cc::Agent>, text: &str) -> Read<Constraint>;
    fn cc_term(&self, theory: &Theory<cc::Agent>, text: &str) -> Read<Term>;

    fn timed_agent(&self, theory: &timed::Theory, text: &str) -> Read<timed::Part>;
    fn timed_constraint(&self, theory: &timed::Theory, text: &str) -> Read<Constraint>;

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
