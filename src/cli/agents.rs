//! The `run` command, which lists the outcomes of one agent or goal.
//!
//! What a limit cuts short is marked as such and gives exit status 3.

use calculus::chr::Semantics;
use calculus::claim::Subject;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::term::Number;
use serde_json::{Value, json};
use syntax::claim::read_agent;
use syntax::text::Source;
use syntax::{Format, read_inputs, read_store};
use theorems::runs::{self, Kind, Listing, Request};

use super::arguments::{Flags, Observable, Run};
use super::memory::restart;
use super::output::{Output, Status};
use crate::error::Cause;
use crate::{Error, worker};

/// The share of the timeout for a single run, which leaves time to hand over its one outcome.
const ONE_RUN_SHARE: f64 = 0.95;

/// The share of the timeout for the search of all runs, which leaves time to hand over the many
/// outcomes that it may have found.
const ALL_RUNS_SHARE: f64 = 0.7;

/// Works on an agent within the limits. An error in reading it, or of asktell, is reported here.
pub fn on_agent<T: Send + 'static>(
    subject: Result<Subject, syntax::text::Error>,
    flags: &Flags,
    output: &mut Output,
    work: impl FnOnce(&Subject, &Budget) -> T + Send + 'static,
) -> Option<Result<T, Limit>> {
    let run = |subject| {
        let _running = restart::begin_result(0).map_err(Cause::Undecided)?;
        worker::run(&flags.options().budget(), move |budget| work(&subject, budget))
    };
    match subject.map_err(Cause::Input).and_then(run) {
        Ok(result) => Some(Ok(result)),
        Err(Cause::Undecided(limit)) => Some(Err(limit)),
        Err(cause) => {
            output.error(&Error(cause));
            None
        }
    }
}

/// The goal, and the inputs of its time units if any are given.
fn read(run: &Run) -> Result<(Subject, Option<Vec<Constraint>>), syntax::text::Error> {
    let subject = read_agent(&run.file, &Source::new("<goal>", &run.goal))?;
    let misfit = |message| Err(syntax::text::Error::new(&run.file.display().to_string(), message));
    let inputs = match (&subject, &run.inputs) {
        _ if run.units.is_some() && !has_units(&subject) => {
            return misfit("`--units` is for `ntcc`, and other calculi with time units");
        }
        (_, Some(_)) if is_continuous(&subject) => {
            return misfit("a run in real time has no inputs");
        }
        (Subject::Defined(instance, ..), Some(text)) if has_units(&subject) => {
            Some(read_inputs(&instance.theory, &Source::new("<inputs>", text))?)
        }
        (Subject::Defined(instance, agent, _), Some(text)) => {
            let store = read_store(&instance.theory, &Source::new("<inputs>", text))?;
            return Ok((Subject::Defined(instance.clone(), agent.clone(), Some(store)), None));
        }
        (_, Some(_)) => return misfit("`--inputs` is for calculi that are defined by rules"),
        (_, None) => None,
    };
    Ok((subject, inputs))
}

fn has_units(subject: &Subject) -> bool {
    matches!(subject, Subject::Defined(instance, ..) if instance.theory.definition.future.is_some())
}

fn is_continuous(subject: &Subject) -> bool {
    matches!(subject, Subject::Defined(instance, ..) if instance.theory.definition.is_continuous)
}

pub fn run(run: &Run, flags: &Flags, output: &mut Output) -> Result<(), Error> {
    let (subject, inputs) = read(run)?;
    if is_continuous(&subject) {
        super::phases::run(subject, run.units, flags, output);
        return Ok(());
    }
    if has_units(&subject) {
        super::simulate::run(subject, inputs, run.units, flags, output);
        return Ok(());
    }
    let usual = (Format::of(&run.file) == Format::Mclp).then_some(Observable::DSuccesses);
    let kind = run.observe.or(usual).map(|observable| match observable {
        Observable::Ends => Kind::Ends,
        Observable::Stores => Kind::Stores,
        Observable::PseudoSuccesses => Kind::PseudoSuccesses,
        Observable::Successes => Kind::Successes,
        Observable::DSuccesses => Kind::DSuccesses,
    });
    let semantics = Semantics::ALL
        .into_iter()
        .find(|semantics| Some(semantics.name()) == run.semantics.as_deref());
    let request = Request { kind, semantics, once: run.one, traces: run.trace, proofs: run.proof };
    let share = if run.one { ONE_RUN_SHARE } else { ALL_RUNS_SHARE };
    let search = move |subject: &Subject, budget: &Budget| {
        runs::list(subject, &request, &budget.part(share))
    };
    let Some(result) = on_agent(Ok(subject), flags, output, search) else { return Ok(()) };
    let listing = result.unwrap_or_else(|limit| Ok(limit.into()));
    let listing = listing.map_err(|why| Error::in_file(&run.file.display().to_string(), why))?;
    if flags.json {
        output.line(&as_json(&listing, run).to_string());
    }
    for outcome in listing.outcomes.iter().filter(|_| !flags.json) {
        let bindings =
            outcome.bindings.iter().flatten().map(|(name, value)| format!("{name} = {value}"));
        let items = Vec::from_iter(outcome.store.iter().cloned().chain(bindings)).join(", ");
        let store = if items.is_empty() && outcome.status != "failure" { "true" } else { &items };
        let chance = outcome.probability.as_ref().map(bar).unwrap_or_default();
        output.line(format!("{chance}{:9} {store}", outcome.status).trim_end());
        outcome
            .trace
            .iter()
            .chain(&outcome.proof)
            .for_each(|line| output.line(&format!("  {line}")));
    }
    let chances = listing.outcomes.iter().filter_map(|outcome| outcome.probability.clone());
    if let Some(sum) =
        chances.reduce(|sum, chance| sum + chance).filter(|sum| *sum < Number::ONE && !flags.json)
    {
        let rest = if listing.limit.is_some() { "not known" } else { "never at rest" };
        output.line(&format!("{}{rest}", bar(&(Number::ONE - sum))));
    }
    match &listing.limit {
        Some(Limit::Fault(place, message)) => output.error(&Error::in_file(place, message)),
        Some(limit) if !flags.json => output.line(&format!("there may be more outcomes: {limit}")),
        None if listing.outcomes.is_empty() && !flags.json => {
            output.line("no outcome: each run fails, goes on for ever, or ends in another way");
        }
        _ => {}
    }
    output.note(if listing.limit.is_some() { Status::Unknown } else { Status::Success });
    Ok(())
}

/// A chance as a bar and as a number.
fn bar(chance: &Number) -> String {
    const WIDTH: usize = 20;
    let length = (chance.to_f64().value() * WIDTH as f64).round() as usize;
    format!("{:WIDTH$} {:>9}  ", "#".repeat(length), theorems::fraction(chance))
}

fn as_json(listing: &Listing, run: &Run) -> Value {
    let outcomes = listing.outcomes.iter().map(|outcome| {
        let mut object = json!({"status": outcome.status, "store": outcome.store});
        if let Some(bindings) = &outcome.bindings {
            object["bindings"] = bindings.iter().cloned().collect();
        }
        if let Some(chance) = &outcome.probability {
            object["probability"] = chance.to_string().into();
        }
        for (name, lines, is_wanted) in
            [("trace", &outcome.trace, run.trace), ("proof", &outcome.proof, run.proof)]
        {
            if is_wanted {
                object[name] = json!(lines);
            }
        }
        object
    });
    let reason = listing.limit.as_ref().map(Limit::to_string);
    let mut line = json!({"complete": reason.is_none(), "outcomes": Vec::from_iter(outcomes), "reason": reason});
    if let Some((firings, seconds)) = listing.effort {
        (line["firings"], line["seconds"]) = (firings.into(), seconds.into());
    }
    line
}
