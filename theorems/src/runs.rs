//! Lists the outcomes of an agent or a goal, which is the subject of a claim that only carries it.
//!
//! A list that a limit cut short says so. No list is a verdict, and none is certified.

use calculus::chr::proof::Proof;
use calculus::chr::{self, Answer, Semantics};
use calculus::claim::Subject;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::system::{Atom, Step};
use calculus::timed::{self, Calculus, Copies, Policy};
use calculus::{OrderedSet, defined};
use constraints::Solver;
use explore::system::States;

use crate::explain::{self, step_line};
use crate::views::no_such;
use crate::words::counted;

pub use explore::lcc::Kind;

/// What is wanted of a run. A part that the calculus has no use for must be left out.
#[derive(Clone, Default)]
pub struct Request {
    pub kind: Option<Kind>,
    pub semantics: Option<Semantics>,
    /// The first store in `ccp` and `tccp`.
    pub inputs: Option<Vec<Constraint>>,
    pub once: bool,
    pub traces: bool,
    pub proofs: bool,
}

#[derive(Default)]
pub struct Outcome {
    pub status: &'static str,
    pub store: Vec<String>,
    /// The values of the variables of a CHR goal.
    pub bindings: Option<Vec<(String, String)>>,
    /// The steps of a shortest run to it, and its proof, if they were asked for.
    pub trace: Vec<String>,
    pub proof: Vec<String>,
}

#[derive(Default)]
pub struct Listing {
    pub outcomes: Vec<Outcome>,
    pub limit: Option<Limit>,
    /// The rules that one run fired, and its seconds.
    pub effort: Option<(u64, f64)>,
}

impl From<Limit> for Listing {
    fn from(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }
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
            request.inputs.as_ref().is_some_and(|inputs| inputs.len() != 1),
            "outside `ntcc`, `--inputs` is one constraint",
        ),
        (
            request.traces && matches!(subject, Subject::Cc(..)),
            "`--trace` is not for agents in `cc`",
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
        Subject::Cc(theory, agent) => {
            let (ends, limit) = explore::cc::ends(agent, &theory.program, &mut Solver::new(budget));
            let outcome = |(stops, store): (bool, Constraint)| Outcome {
                status: if stops { "success" } else { "suspended" },
                store: store.conjunct_texts(),
                ..Outcome::default()
            };
            Listing { outcomes: ends.into_iter().map(outcome).collect(), limit, effort: None }
        }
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
        Subject::Timed(theory, agent) => {
            let mut listing = Listing::default();
            listing.limit = ends(theory, agent, request, &mut listing.outcomes, budget).err();
            listing
        }
        Subject::Defined(instance, agent, input) => {
            let mut listing = Listing::default();
            listing.limit =
                rests((instance, agent, input), request.traces, &mut listing.outcomes, budget)
                    .err();
            listing
        }
        Subject::Lo(_) => return Err(no_such("outcomes").to_string()),
    })
}

/// The configurations of a defined calculus that have no step. One without a store shows its agent.
fn rests(
    (instance, agent, input): (&defined::Instance, &defined::Pattern, &Option<defined::Pattern>),
    traces: bool,
    outcomes: &mut Vec<Outcome>,
    budget: &Budget,
) -> Result<(), Limit> {
    let (theory, machine) =
        (&*instance.theory, &mut crate::views::machine(instance, agent, input, budget)?);
    let has_store = theory.definition.store.is_some();
    let (mut space, mut seen) =
        (States::from_start(machine, input.as_ref().map(|_| 0), budget)?, Vec::new());
    while let Some(position) = space.expand()? {
        if space.steps(position).is_some_and(|steps| !steps.is_empty()) {
            continue;
        }
        let (state, path) = (*space.state(position), space.path(position));
        let states = Vec::from_iter(space.run(position).copied());
        let system = &mut *space.system.0;
        if seen.iter().any(|&other| system.are_alike(other, state) == Ok(true)) {
            continue;
        }
        seen.push(state);
        let line = |(pair, (_, label)): (&[u32], (_, _))| {
            explain::system::step_line(Some(theory), system, pair[0], Step { label, to: pair[1] })
        };
        let trace = states.windows(2).zip(path).filter(|_| traces).map(line).collect();
        let status = if system.holds(Atom::Final, state, None)? { "success" } else { "suspended" };
        let store = if has_store { system.store_text(state) } else { vec![system.text(state)] };
        if !outcomes.iter().any(|other| other.status == status && other.store == store) {
            outcomes.push(Outcome { status, store, trace, ..Outcome::default() });
        }
    }
    Ok(())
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

fn ends(
    theory: &timed::Theory,
    agent: &timed::Part,
    request: &Request,
    outcomes: &mut Vec<Outcome>,
    budget: &Budget,
) -> Result<(), Limit> {
    let (solver, simplifier) = (&mut Solver::new(budget), &mut Solver::new(budget));
    let (rules, input) = (
        &mut timed::Rules::new(theory, solver),
        Constraint::all(request.inputs.clone().unwrap_or_default()),
    );
    let mut space = explore::timed::Processes::of(rules, agent, &input, budget)?;
    let (mut stores, mut seen) = (constraints::Interner::default(), OrderedSet::default());
    let word = if *theory.declarations == Calculus::Tccp { "instant" } else { "step" };
    while let Some(end) = space.next_end(kernel::Index::MAX)? {
        let (status, store) = (
            space.state(end).status(),
            stores.intern(0, &space.state(end).store.visible(), simplifier)?,
        );
        if seen.insert((status, store)) {
            let line = |(number, at): (usize, &timed::Process)| {
                let store = explain::timed::plainly(&at.store.visible(), simplifier);
                format!(
                    "{word} {number}: the store {store}, and {}",
                    counted(at.agents.len(), "agent")
                )
            };
            let trace = space.run(end).filter(|_| request.traces).enumerate().map(line).collect();
            outcomes.push(Outcome {
                status: status.name(),
                store: stores.get(store).conjunct_texts(),
                trace,
                ..Outcome::default()
            });
        }
    }
    Ok(())
}

/// One run of an ntcc agent, with its choices made at random. `show` gets the input and the output
/// of each time unit, and says whether to go on.
pub fn simulate(
    (theory, agent): (&timed::Theory, &timed::Part),
    inputs: impl Iterator<Item = timed::Fact>,
    seed: u64,
    budget: &Budget,
    show: &mut dyn FnMut(&Constraint, &Constraint) -> bool,
) -> Result<(), Limit> {
    let (solver, simplifier, mut rng) =
        (&mut Solver::new(budget), &mut Solver::new(budget), fastrand::Rng::with_seed(seed));
    let (mut rules, mut agents) = (timed::Rules::new(theory, solver), vec![agent.clone()]);
    let copies = Copies { most: 8, blurs: false, is_quiescent: false };
    let policy =
        &mut Policy { copies, makes_due: false, pick: &mut |count| Ok(Some(rng.usize(..count))) };
    for input in inputs {
        budget.check()?;
        let response = rules.respond(&agents, &input, policy)?.remove(0);
        if !show(&input, &explain::timed::plainly(&response.store.visible(), simplifier)) {
            break;
        }
        agents = response.future;
    }
    Ok(())
}
