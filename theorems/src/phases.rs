//! The phases of a run in real time, and a plot of its variables.

use std::collections::BTreeSet;

use calculus::constraint::Constraint;
use calculus::defined::{Instance, Pattern};
use calculus::limit::{Budget, Limit};
use calculus::reactive::flow::Flow;
pub use calculus::reactive::flow::Phase;
use calculus::term::{Number, Variable};

/// The columns and the rows of a plot.
const WIDTH: usize = 61;
const HEIGHT: usize = 9;

/// At most so many phases, and the limit that came first, if one did.
pub fn list(
    (instance, agent): (&Instance, &Pattern),
    most: usize,
    budget: &Budget,
) -> (Vec<Phase>, Option<Limit>) {
    let mut phases = Vec::new();
    let mut follow = || {
        let flow = &mut Flow::new(crate::views::machine(instance, agent, &None, budget)?)?;
        while phases.len() < most {
            budget.check()?;
            let Some(phase) = flow.phase()? else { break };
            // What is told of hidden variables alone is plainly true in a consistent store.
            let shown = phase.told.conjuncts().iter().filter(|own| !own.is_about_nothing());
            phases.push(Phase { told: Constraint::all(shown.cloned()), ..phase });
        }
        Ok(())
    };
    let limit = follow().err();
    (phases, limit)
}

/// One picture in text for each variable that has a value at some time. An interval without end is shown for
/// half as long as all before it.
pub fn plot(phases: &[Phase]) -> Vec<String> {
    let Some(last) = phases.last() else { return Vec::new() };
    let end = last
        .end
        .clone()
        .unwrap_or_else(|| (&last.start * Number::from(3) / Number::from(2)).max(Number::ONE));
    let variables = BTreeSet::from_iter(phases.iter().flat_map(|phase| phase.values.keys()));
    variables
        .into_iter()
        .filter(|_| !end.is_zero())
        .flat_map(|variable| plot_of(variable, phases, &end))
        .collect()
}

fn plot_of(variable: &Variable, phases: &[Phase], end: &Number) -> Vec<String> {
    let value_at = |time: Number| {
        let phase = phases
            .iter()
            .find(|phase| {
                phase.end.as_ref().is_none_or(|end| time < *end || phase.is_point() && time == *end)
            })
            .or(phases.last())?;
        phase.after(&(time - &phase.start)).remove(variable)
    };
    let values = Vec::from_iter(
        (0..WIDTH).map(|column| value_at(end * Number::from(column) / Number::from(WIDTH - 1))),
    );
    let corners = phases.iter().filter_map(|phase| phase.values.get(variable));
    let all = BTreeSet::from_iter(values.iter().flatten().chain(corners));
    let Some((&least, &most)) = all.first().zip(all.last()) else { return Vec::new() };
    let height = if least == most { 1 } else { HEIGHT };
    let row_of = |value: &Number| {
        if least == most {
            0
        } else {
            ((value - least) / (most - least) * Number::from(height - 1)).to_f64().value().round()
                as usize
        }
    };
    let [top, bottom] = [most, least].map(crate::fraction);
    let margin = top.len().max(bottom.len());
    let line = |row: usize| {
        let marks = String::from_iter(
            values
                .iter()
                .map(|value| if value.as_ref().map(row_of) == Some(row) { '*' } else { ' ' }),
        );
        let label = if row == 0 {
            &bottom
        } else if row + 1 == height {
            &top
        } else {
            ""
        };
        format!("{label:>margin$} |{}", marks.trim_end())
    };
    let axis = [
        format!("{:margin$} +{}", "", "-".repeat(WIDTH)),
        format!("{:margin$}  0{:>2$}", "", crate::fraction(end), WIDTH - 1),
    ];
    [String::new(), variable.to_string()]
        .into_iter()
        .chain((0..height).rev().map(line))
        .chain(axis)
        .collect()
}
