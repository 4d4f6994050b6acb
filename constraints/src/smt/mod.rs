//! Every call to Z3.
//!
//! But for `first_order.rs`, Z3 is asked only whether a constraint without quantifiers has a model. A model
//! is evaluated, and one that is wrong is a [`Limit`]. So Z3 is trusted for "there is none" alone. Each
//! thread keeps one live solver, which is empty between questions.

mod encode;
mod first_order;
mod split;

use std::cell::RefCell;
use std::time::{Duration, Instant};

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::term::{Number, Term, Variable};
use z3::ast::Dynamic;
use z3::{Params, SatResult};

use crate::Valuation;
use encode::Encoder;
pub use first_order::refutes;

/// The effort of a first attempt, in Z3's own units. It is some milliseconds.
const FIRST_EFFORT: u32 = 100_000;

fn solver_with(parameter: &str, value: u32) -> z3::Solver {
    let (solver, mut parameters) = (z3::Solver::new(), Params::new());
    parameters.set_u32(parameter, value);
    solver.set_params(&parameters);
    solver
}

thread_local! {
    /// It has no timeout, for which Z3 would wake a second thread and wait for it in every question. On a
    /// busy machine that takes far longer than most answers.
    static LIVE: RefCell<z3::Solver> = RefCell::new(solver_with("rlimit", FIRST_EFFORT));
}

pub fn undecided(constraint: &Constraint, budget: &Budget) -> Limit {
    let text = constraint.to_string();
    let mut shown: String = text.chars().take(200).collect();
    shown.extend((shown.len() < text.len()).then_some(" ..."));
    budget.check().err().unwrap_or(Limit::Solver(shown))
}

/// A timeout for Z3 that ends just after the budget does.
fn timeout(budget: &Budget) -> Duration {
    (budget.remaining() + Duration::from_millis(2)).min(Duration::from_millis(u32::MAX.into()))
}

/// A model of a constraint that has no quantifier.
pub fn model(constraint: &Constraint, budget: &Budget) -> Result<Option<Valuation>, Limit> {
    if let Constraint::Truth(truth) = constraint {
        return Ok(truth.then(Valuation::default));
    }
    budget.check()?;
    let mut encoder = Encoder::default();
    let formula = encoder.with_ranges(constraint).ok_or_else(|| undecided(constraint, budget))?;
    budget.spend(15);
    let started = Instant::now();
    let ask = |solver: &z3::Solver| {
        solver.push();
        solver.assert(&formula);
        let answer = match solver.check() {
            SatResult::Unsat => Some(None),
            SatResult::Unknown => None,
            SatResult::Sat => solver.get_model().and_then(|model| {
                let value = |(variable, constant): (&Variable, &Dynamic)| {
                    Some((variable.clone(), decode(&model.eval(constant, true)?)?))
                };
                encoder.constants().map(value).collect::<Option<Valuation>>().map(Some)
            }),
        };
        solver.pop(1);
        answer
    };
    let answer = LIVE.with_borrow(ask).or_else(|| {
        LIVE.set(solver_with("rlimit", FIRST_EFFORT));
        ask(&solver_with("timeout", timeout(budget).as_millis() as u32))
    });
    let is_right = |model: &Valuation| model.satisfies(constraint) == Some(true);
    answer.filter(|model| model.as_ref().is_none_or(is_right)).ok_or_else(|| {
        if started.elapsed() >= budget.remaining() {
            Limit::Time
        } else {
            undecided(constraint, budget)
        }
    })
}

/// The value that a model gives.
fn decode(value: &Dynamic) -> Option<Term> {
    match value.as_bool() {
        Some(truth) => truth.as_bool().map(Term::boolean),
        None => number(value).map(Term::Number),
    }
}

/// Reads `3`, `(- 3)`, `(/ 1.0 2.0)` or `(- (/ 1.0 2.0))`.
fn number(value: &Dynamic) -> Option<Number> {
    let text = value.to_string().replace(".0", "").replace(['(', ')'], " ");
    let words: Vec<_> = text.split_whitespace().collect();
    let (sign, words) = words.strip_prefix(&["-"]).map_or(("", &words[..]), |rest| ("-", rest));
    let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    match *words {
        [whole] if is_digits(whole) => format!("{sign}{whole}").parse().ok(),
        ["/", above, below] if is_digits(above) && is_digits(below) && below != "0" => {
            format!("{sign}{above}/{below}").parse().ok()
        }
        _ => None,
    }
}
