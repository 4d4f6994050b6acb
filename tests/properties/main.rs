//! Seeded property tests: each engine against a naive twin that shares no search code with it.
//!
//! quickcheck draws the cases and shrinks a failure, through the crate `dice`. `ASKTELL_CASES` multiplies
//! their number.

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
mod modal;
mod more_ccp;
mod mutation;
mod naive_cc;
mod naive_ccs;
mod naive_horn;
mod naive_ill;
mod naive_timed;
mod neighbours;
mod nets;
mod prolog;
mod proofs;
mod random_constraints;
mod reductions;
mod round_trip;
mod solver;
mod swipl;
mod systems;
mod timed;

use std::time::Duration;

use asktell::{Checker, Method, Options};
use calculus::claim::About;
use dice::cases;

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

/// What the first claim of a file says, where that is one claim of a defined calculus.
fn about(text: &str) -> About {
    let About::General(law) = read(text).about else { panic!("{text}") };
    let instance = syntax::law::General::of(&law).instance(&[]).unwrap();
    instance.claims().next().unwrap().about.clone()
}

fn shared(text: &str) -> std::sync::Arc<calculus::system::Shared> {
    let About::Shared(claim) = about(text) else { panic!("{text}") };
    claim
}
