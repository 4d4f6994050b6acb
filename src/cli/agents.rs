//! The commands that look at one agent: `run` and `show`.
//!
//! What a limit cuts short is marked as such and gives exit status 3.

use std::path::Path;

use calculus::cc::Equivalence;
use calculus::claim::{About, Claim, has_extension, read_agent};
use calculus::limit::{Budget, Limit};
use calculus::text::Source;
use serde_json::json;
use theorems::views::{self, Kind};

use super::arguments::{Flags, Observable, Run, View};
use super::output::{Output, Status};
use crate::Error;
use crate::error::Cause;
use crate::worker::Worker;

/// Reads the agent and works on it within the limits. An error is reported here.
fn on_agent<T: Send + 'static>(
    (file, agent): (&Path, &str),
    flags: &Flags,
    output: &mut Output,
    work: impl FnOnce(&Claim, &Budget) -> T + Send + 'static,
) -> Option<Result<T, Limit>> {
    let claim = read_agent(file, &Source::new("<agent>", agent)).map_err(Cause::Input);
    let run = |claim| Worker::default().run(&flags.options().budget(), move |it| work(&claim, it));
    match claim.and_then(run) {
        Ok(result) => Some(Ok(result)),
        Err(Cause::Undecided(limit)) => Some(Err(limit)),
        Err(cause) => {
            output.error(&Error(cause));
            None
        }
    }
}

pub fn run(run: &Run, flags: &Flags, output: &mut Output) {
    let usual =
        if has_extension(&run.file, "mclp") { Observable::DSuccesses } else { Observable::Ends };
    let kind = match run.observe.unwrap_or(usual) {
        Observable::Ends => Kind::Ends,
        Observable::Stores => Kind::Stores,
        Observable::PseudoSuccesses => Kind::PseudoSuccesses,
        Observable::Successes => Kind::Successes,
        Observable::DSuccesses => Kind::DSuccesses,
    };
    let with_traces = run.trace;
    // The search ends early, so that there is time to hand over what it found.
    let search = move |claim: &Claim, budget: &Budget| {
        let fits = matches!(claim.about, About::Lcc(..)) || kind == Kind::Ends && !with_traces;
        fits.then(|| views::outcomes(&claim.about, kind, with_traces, &budget.part(0.7)))
    };
    let Some(result) = on_agent((&run.file, &run.goal), flags, output, search) else { return };
    let Some((outcomes, limit)) = result.unwrap_or_else(|limit| Some((Vec::new(), Some(limit))))
    else {
        let file = run.file.display().to_string();
        return output
            .error(&Error::in_file(&file, "`--observe` and `--trace` are for agents in `lcc`"));
    };
    output.note(if limit.is_some() { Status::Unknown } else { Status::Success });
    if flags.json {
        let outcomes = outcomes.iter().map(|it| match with_traces {
            true => json!({"status": it.status, "store": it.store, "trace": it.trace}),
            false => json!({"status": it.status, "store": it.store}),
        });
        let reason = limit.as_ref().map(Limit::to_string);
        let line = json!({"complete": limit.is_none(), "outcomes": Vec::from_iter(outcomes), "reason": reason});
        return output.line(&line.to_string());
    }
    for outcome in &outcomes {
        let store = if outcome.store.is_empty() { "true".into() } else { outcome.store.join(", ") };
        output.line(&format!("{:9} {store}", outcome.status));
        outcome.trace.iter().for_each(|line| output.line(&format!("  {line}")));
    }
    match limit {
        Some(limit) => output.line(&format!("there may be more outcomes: {limit}")),
        None if outcomes.is_empty() => {
            output.line("no outcome: each run fails, goes on for ever, or ends in another way")
        }
        None => {}
    }
}

pub fn show(
    (file, agent): (&Path, &str),
    view: Option<View>,
    translation: Option<String>,
    relation: Equivalence,
    flags: &Flags,
    output: &mut Output,
) {
    let work = move |claim: &Claim, budget: &Budget| {
        let usual = match claim.about {
            About::Lcc(..) => View::Translation,
            About::Lo(..) => View::Fixpoint,
            _ => View::Tree,
        };
        let whole = match view.unwrap_or(usual) {
            View::Tree => views::graph(&claim.about, budget).map(|graph| graph.tree()),
            View::Aut => views::graph(&claim.about, budget).map(|graph| graph.aut()),
            View::NormalForm => views::normal_form(&claim.about, relation, budget),
            View::Translation => views::translation(&claim.about, translation.as_deref(), budget),
            View::Fixpoint => return Ok(views::fixpoint(&claim.about, &budget.part(0.9))),
        };
        whole.map(|text| (text, None))
    };
    let Some(result) = on_agent((file, agent), flags, output, work) else { return };
    let (text, limit) =
        result.and_then(|it| it).unwrap_or_else(|limit| (String::new(), Some(limit)));
    match flags.json {
        _ if text.is_empty() => {}
        true => output.line(&json!({"text": text}).to_string()),
        false => output.line(text.trim_end()),
    }
    match limit {
        Some(Limit::Unsupported(why)) => {
            output.error(&Error::in_file(&file.display().to_string(), why))
        }
        Some(limit) => output.remark(Status::Unknown, &format!("unknown: {limit}")),
        None => {}
    }
}
