//! `run` in real time: lists the phases, and plots the variables.

use calculus::claim::Subject;
use calculus::limit::Budget;
use calculus::reactive::flow::Values;
use serde_json::{Map, Value, json};
use theorems::phases::{Phase, list, plot};

use super::agents::on_agent;
use super::arguments::Flags;
use super::output::{Output, Status};

/// The phases that are listed, unless `--units` gives a number.
const PHASES: usize = 200;
/// The share of the timeout for the run, which leaves time to hand over its phases.
const RUN_SHARE: f64 = 0.9;

fn as_json(phase: &Phase) -> Value {
    let object = |values: &Values| {
        Map::from_iter(
            values.iter().map(|(variable, value)| (variable.to_string(), value.to_string().into())),
        )
    };
    json!({
        "start": phase.start.to_string(),
        "end": phase.end.as_ref().map(ToString::to_string),
        "values": object(&phase.values),
        "rates": object(&phase.rates),
        "store": phase.told.conjunct_texts(),
    })
}

fn as_text(phase: &Phase) -> String {
    let values = phase
        .values
        .iter()
        .filter(|_| phase.is_point())
        .map(|(variable, value)| format!("{variable} = {value}"));
    let items = calculus::OrderedSet::from_iter(values.chain(phase.told.conjunct_texts()));
    format!("{:20}  {}", phase.to_string(), Vec::from_iter(items).join(", ")).trim_end().into()
}

pub fn run(subject: Subject, most: Option<usize>, flags: &Flags, output: &mut Output) {
    let work = move |subject: &Subject, budget: &Budget| match subject {
        Subject::Defined(instance, agent, _) => {
            list((instance, agent), most.unwrap_or(PHASES), &budget.part(RUN_SHARE))
        }
        _ => Default::default(),
    };
    let Some(result) = on_agent(Ok(subject), flags, output, work) else { return };
    let (phases, limit) = result.unwrap_or_else(|limit| (Vec::new(), Some(limit)));
    output.note(if limit.is_some() { Status::Unknown } else { Status::Success });
    let reason = limit.map(|limit| limit.to_string());
    if flags.json {
        let phases = Vec::from_iter(phases.iter().map(as_json));
        return output.line(&json!({"phases": phases, "complete": reason.is_none(), "outcomes": [], "reason": reason}).to_string());
    }
    let goes_on = phases
        .last()
        .is_some_and(|last| last.end.is_some())
        .then(|| "the run goes on; `--units` lists more phases".into());
    let note = reason.map(|reason| format!("the run was cut short: {reason}")).or(goes_on);
    phases.iter().map(as_text).chain(note).chain(plot(&phases)).for_each(|line| output.line(&line));
}
