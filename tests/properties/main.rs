//! Seeded property tests: each engine against a naive twin that shares no search code with it.
//!
//! `ASKTELL_CASES` multiplies the number of cases.

mod cc;
mod chr;
mod chr_claims;
mod chr_programs;
mod defined;
mod generate;
mod ill;
mod laws;
mod lcc;
mod lcc_claims;
mod lo;
mod mutation;
mod naive_cc;
mod naive_ccs;
mod naive_horn;
mod naive_ill;
mod naive_timed;
mod neighbours;
mod nets;
mod prolog;
mod random_constraints;
mod round_trip;
mod solver;
mod swipl;
mod systems;
mod timed;

use std::time::Duration;

use asktell::{Checker, Method, Options};

fn cases(usual: u64) -> u64 {
    usual * std::env::var("ASKTELL_CASES").map_or(1, |factor| factor.parse().unwrap())
}

fn checker(method: Method, seconds: f64) -> Checker {
    let mut options = Options::default();
    (options.method, options.timeout) = (method, Duration::from_secs_f64(seconds));
    Checker::new(options)
}

/// The first claim of a file, as the engines see it.
fn read(text: &str) -> calculus::claim::Claim {
    let claims = syntax::claim::read_text(&syntax::text::Source::new("test", text));
    claims.unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0).claim
}
