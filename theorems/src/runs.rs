//! Lists the outcomes of an agent or a goal.
//!
//! A list that a limit cut short says so. No list is a verdict, and none is certified.

use calculus::chr::proof::Proof;
use calculus::chr::{self, Answer, Semantics};
use calculus::claim::Subject;
use calculus::limit::{Budget, Limit};

use crate::explain::{self, step_line};
use crate::views::no_such;
use crate::words::counted;

pub use crate::outcomes::{Listing, Outcome};
pub use explore::lcc::Kind;

/// What is wanted of a run. A part that the calculus has no use for must be left out.
#[derive(Clone, Default)]
pub struct Request {
    pub kind: Option<Kind>,
    pub semantics: Option<Semantics>,
    pub once: bool,
    pub traces: bool,
    pub proofs: bool,
}

impl From<Answer> for Outcome {
    fn from(Answer { has_failed, store, bindings }: Answer) -> Self {
        let bindings =
            Some(bindings.into_iter().map(|(name, value)| (name.to_string(), value)).collect());
        Self {
            status: if has_failed { "failure" } else { "success" },
            store,
            bindings,
            ..Self::default()
        }
    }
}

/// The outcomes, or else why the request does not suit the calculus.
pub fn list(subject: &Subject, request: &Request, budget: &Budget) -> Result<Listing, String> {
    let (is_lcc, is_chr) =
        (matches!(subject, Subject::Lcc(..)), matches!(subject, Subject::Chr(..)));
    let has_sequents = matches!(request.semantics, Some(Semantics::Sequents { .. }));
    let misfits = [
        (request.kind.is_some() && !is_lcc, "`--observe` is for agents in `lcc`"),
        (
            (request.semantics.is_some() || request.once) && !is_chr,
            "`--semantics` and `--one` are for CHR",
        ),
        (
            request.proofs && !has_sequents,
            "`--proof` needs `--semantics linear` or `--semantics ordered`",
        ),
        (
            request.once
                && request.semantics.is_some_and(|semantics| semantics != Semantics::Refined),
            "`--one` runs under the refined semantics",
        ),
    ];
    if let Some((_, why)) = misfits.iter().find(|&&(is_misfit, _)| is_misfit) {
        return Err((*why).into());
    }
    Ok(match subject {
        Subject::Lcc(theory, agent) => {
            let (found, limit) = explore::lcc::outcomes(
                theory,
                agent,
                request.kind.unwrap_or(Kind::Ends),
                request.traces,
                budget,
            );
            let outcome = |explore::lcc::Outcome { status, store, trace }| {
                let lines = trace
                    .iter()
                    .enumerate()
                    .map(|(number, (rule, at))| step_line(number, *rule, at));
                Outcome { status, store, trace: lines.collect(), ..Outcome::default() }
            };
            Listing { outcomes: found.into_iter().map(outcome).collect(), limit, effort: None }
        }
        Subject::Chr(program, goal) => match request.once {
            true => once(program, goal, request, budget),
            false => all(program, goal, request, budget),
        }
        .unwrap_or_else(Listing::from),
        Subject::Defined(instance, agent, input) => {
            crate::rests::list((instance, agent, input), request.traces, budget)
                .unwrap_or_else(Listing::from)
        }
        Subject::Lo(_) => return Err(no_such("outcomes").to_string()),
    })
}

fn once(
    program: &chr::Program,
    goal: &chr::Query,
    request: &Request,
    budget: &Budget,
) -> Result<Listing, Limit> {
    if !request.traces {
        let once = explore::chr::run_once(program, goal, budget)?;
        return Ok(Listing {
            outcomes: vec![once.answer.into()],
            limit: None,
            effort: Some((once.firings, once.time.as_secs_f64())),
        });
    }
    let mut rules =
        chr::Rules { program, semantics: Semantics::Refined, assumptions: &mut chr::Nothing };
    let chr::Step { mut events, mut state } = rules.start(goal)?;
    while let Some(step) = rules.steps(&state)?.into_iter().next() {
        budget.check()?;
        events.extend(step.events);
        state = step.state;
    }
    state.blocked().map_or(Ok(()), |goal| Err(goal.unbound()))?;
    let outcome = Outcome {
        trace: explain::chr::trace(program, goal, events.iter()),
        ..state.answer(program, goal).into()
    };
    Ok(Listing { outcomes: vec![outcome], ..Listing::default() })
}

fn all(
    program: &chr::Program,
    goal: &chr::Query,
    request: &Request,
    budget: &Budget,
) -> Result<Listing, Limit> {
    let mut all = explore::chr::Outcomes::of(
        program,
        request.semantics.unwrap_or(Semantics::Abstract),
        goal,
        budget,
    )?;
    let limit = std::iter::repeat_with(|| all.advance())
        .find(|advanced| *advanced != Ok(true))
        .and_then(Result::err);
    let outcome = |&end: &kernel::Index| {
        let mut outcome = Outcome::from(all.state(end).answer(program, goal));
        if request.traces {
            outcome.trace = explain::chr::trace(program, goal, all.events(end));
        }
        if request.proofs && !all.state(end).has_failed {
            let proof = Proof::of(all.events(end));
            outcome.proof = explain::chr::proof(program, goal, &proof);
            outcome.proof.push(match crate::chr::translated(program, &proof, false) {
                Ok((derivation, None)) => format!(
                    "in linear logic: the kernel accepts a derivation of {}",
                    counted(derivation.steps.len(), "step")
                ),
                Ok((_, Some(why))) => why,
                Err(limit) => format!("no translation: {limit}"),
            });
        }
        outcome
    };
    let outcomes = all.nearest.iter().map(outcome).collect();
    // To free a large search takes time, which the caller should not wait for.
    if limit.is_some() {
        std::mem::forget(all);
    }
    Ok(Listing { outcomes, limit, effort: None })
}
