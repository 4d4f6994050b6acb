//! `run` where time comes in units: prints each time unit as it ends, so a long run takes no more memory than
//! a short.

use std::io::Write;
use std::sync::{Arc, Mutex};

use calculus::claim::Subject;
use calculus::constraint::Constraint;
use calculus::limit::Budget;
use serde_json::json;
use theorems::simulation::simulate;

use super::agents::on_agent;
use super::arguments::Flags;
use super::interrupt;
use super::memory::restart;
use super::output::{Output, Status, harmless};

const UNITS: usize = 10;

pub fn run(
    subject: Subject,
    inputs: Option<Vec<Constraint>>,
    units: Option<usize>,
    flags: &Flags,
    output: &mut Output,
) {
    let units = units.or(inputs.as_ref().map(Vec::len)).unwrap_or(UNITS);
    let inputs = inputs.filter(|inputs| !inputs.is_empty()).unwrap_or(vec![Constraint::TRUE]);
    let width = inputs
        .iter()
        .map(|input| input.to_string().chars().count())
        .fold("input".len(), usize::max);
    let (as_json, seed) = (flags.json, flags.options().seed);
    let print = move |text: &str| {
        let mut ending = interrupt::hold();
        *ending = as_json.then_some(r#"],"complete":false,"outcomes":[],"reason":"interrupted"}"#);
        std::io::stdout().write_all(harmless(text).as_bytes()).is_ok()
    };
    restart::begin_output();
    print(&if as_json {
        r#"{"units":["#.into()
    } else {
        format!("{:>6}  {:width$}  output\n", "unit", "input")
    });
    // The number of units so far and the last output, until the table is closed.
    let progress = Arc::new(Mutex::new(Some((0, Constraint::TRUE))));
    let shared = progress.clone();
    let work = move |subject: &Subject, budget: &Budget| {
        let Subject::Defined(instance, agent, _) = subject else {
            return Ok(());
        };
        simulate((instance, agent), (&inputs, units), seed, budget, &mut |input, store| {
            let Ok(mut progress) = shared.lock() else { return false };
            let Some((count, last)) = &mut *progress else { return false };
            (*count, *last) = (*count + 1, store.clone());
            print(&match as_json {
                true => format!(
                    "{}{}",
                    if *count > 1 { "," } else { "" },
                    json!({"input": input.to_string(), "output": store.to_string()})
                ),
                false => format!("{count:6}  {:width$}  {store}\n", input.to_string()),
            })
        })
    };
    let limit = on_agent(Ok(subject), flags, output, work)
        .and_then(|result| result.and_then(|inner| inner).err());
    let last = progress
        .lock()
        .ok()
        .and_then(|mut latest| latest.take())
        .map_or(Constraint::TRUE, |(_, store)| store);
    output.note(if limit.is_some() { Status::Unknown } else { Status::Success });
    if as_json {
        let status = if last == Constraint::FALSE { "inconsistent" } else { "success" };
        let outcomes = Vec::from_iter(
            limit.is_none().then(|| json!({"status": status, "store": last.conjunct_texts()})),
        );
        let rest = json!({"complete": limit.is_none(), "outcomes": outcomes, "reason": limit.map(|limit| limit.to_string())});
        output.line(&rest.to_string().replacen('{', "],", 1));
    } else if let Some(limit) = limit {
        output.line(&format!("the run was cut short: {limit}"));
    }
}
