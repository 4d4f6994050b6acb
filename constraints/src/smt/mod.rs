//! Every call to Z3.
//!
//! Each thread keeps one live solver, which is empty between questions. Z3's models and
//! projections are checked as far as that is cheap, and one that fails the check is a [`Limit`].

mod decode;
mod encode;
mod remainders;

use std::cell::RefCell;
use std::time::{Duration, Instant};

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::term::Variable;
use z3::ast::{Bool, Dynamic};
use z3::{Goal, Params, SatResult, Tactic};

use crate::Valuation;
use decode::Decoder;
use encode::Encoder;
use remainders::without_remainders;

/// How far the live solver's timeout may stray from the time that is left.
const DRIFT: Duration = Duration::from_millis(50);

struct Live {
    solver: z3::Solver,
    timeout: Duration,
}

thread_local! {
    static LIVE: RefCell<Live> =
        RefCell::new(Live { solver: z3::Solver::new(), timeout: Duration::MAX });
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
    let mut encoder = Encoder::default();
    let formula = encoder.with_ranges(constraint).ok_or_else(|| undecided(constraint, budget))?;
    budget.spend(15);
    let started = Instant::now();
    let answer = LIVE.with_borrow_mut(|live| {
        let wanted = timeout(budget);
        if live.timeout < wanted || live.timeout - wanted > DRIFT {
            let mut parameters = Params::new();
            parameters.set_u32("timeout", wanted.as_millis() as u32);
            live.solver.set_params(&parameters);
            live.timeout = wanted;
        }
        live.solver.push();
        live.solver.assert(&formula);
        let answer = match live.solver.check() {
            SatResult::Unsat => Some(None),
            SatResult::Unknown => None,
            SatResult::Sat => live.solver.get_model().and_then(|model| {
                let value = |(variable, constant): (&Variable, &Dynamic)| {
                    Some((variable.clone(), decode::value(&model.eval(constant, true)?)?))
                };
                encoder.constants().map(value).collect::<Option<Valuation>>().map(Some)
            }),
        };
        live.solver.pop(1);
        answer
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

/// `exists variable. body` without the quantifier, for a body that has none.
pub fn project(
    variable: &Variable,
    body: &Constraint,
    budget: &Budget,
) -> Result<Constraint, Limit> {
    budget.spend(300);
    let question = body.exists([variable]);
    let attempt = || {
        let mut encoder = Encoder::default();
        let goal = Goal::new(false, false, false);
        goal.assert(&encoder.constraint(&without_remainders(variable, body))?);
        let tactic = Tactic::new("qe").and_then(&Tactic::new("simplify"));
        let result = tactic.try_for(timeout(budget)).apply(&goal, None).ok()?;
        let mut decoder = Decoder::new(&encoder);
        let mut all = |formulas: Vec<Bool>| {
            let parts = formulas.iter().map(|part| decoder.constraint(&Dynamic::from_ast(part)));
            parts.collect::<Option<Vec<_>>>().map(Constraint::all)
        };
        let cases = result.list_subgoals().map(|goal| all(goal.get_formulas()));
        cases.collect::<Option<Vec<_>>>().map(Constraint::any)
    };
    let result = attempt().ok_or_else(|| undecided(&question, budget))?;
    let loses_a_model = model(&body.and(&result.negated()), budget)?.is_some();
    if loses_a_model || result.variables().contains(variable) {
        return Err(undecided(&question, budget));
    }
    Ok(result)
}
