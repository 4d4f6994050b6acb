//! Puts a proof on open terms into words.

use calculus::OrderedSet;
use calculus::claim::Law;
use calculus::ill::Sequent;
use calculus::limit::Budget;
use constraints::Solver;
use equivalence::open::is_enumerated;
use kernel::law::{Equation, Proof, Reason, Step, Task};
use syntax::law::HOLE;

use super::{LINES, derivation};
use crate::words::counted;

/// The time for working out again what the proof is about.
const SECONDS: u64 = 10;

/// A pair with the names of the law's metavariables for its unknowns, and `U1`, `U2` and so on for the
/// results of their steps.
fn readable(pair: &str, names: &[(String, &str)]) -> String {
    let named =
        names.iter().fold(pair.to_owned(), |text, (symbol, name)| text.replace(symbol, name));
    let named = named.replace("_law", "name");
    let mut pieces = named.split("'_");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| format!("{text}U{}", piece.replacen('\'', "", 1)))
}

/// A line of a derivation with each atom for a metavariable under the name of that. Such an atom has a tab
/// after the name.
fn untabbed(line: &str) -> String {
    let mut pieces = line.split("\\u0009");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |mut text, piece| {
        text.rfind('\'').into_iter().for_each(|quote| _ = text.remove(quote));
        text + piece.split_once('\'').map_or("", |(_, rest)| rest)
    })
}

/// The cases of a proof of soundness.
pub fn cases(all: &[(String, Sequent)]) -> Vec<String> {
    Vec::from_iter(OrderedSet::from_iter(
        all.iter().map(|(case, _)| format!("a derivation for {case}")),
    ))
}

fn lines_of(step: &Step, names: &[(String, &str)]) -> Vec<String> {
    let place =
        if step.context == HOLE { String::new() } else { format!("in `{}`, ", step.context) };
    let direction = |is_reversed: bool| if is_reversed { ", from right to left" } else { "" };
    match &step.by {
        Reason::Premise { part, is_reversed } => {
            vec![format!("{place}by part {} of the claim{}", part + 1, direction(*is_reversed))]
        }
        Reason::Law { name, values, is_reversed } => vec![format!(
            "{place}by {name} for `{}`{}",
            values.join("`, `"),
            direction(*is_reversed)
        )],
        Reason::Bisimulation { pairs, .. } => {
            let title = format!(
                "{place}by a relation of {}, each step of which has an answer:",
                counted(pairs.len(), "pair")
            );
            [title]
                .into_iter()
                .chain(pairs.iter().map(|pair| format!("  {}", readable(pair, names))))
                .collect()
        }
    }
}

fn chain(task: &Task, equation: &Equation, steps: &[Step], is_alone: bool) -> Vec<String> {
    let (mut names, mut case) = (Vec::new(), Vec::new());
    for (meta, value) in task.schema.metavariables.iter().zip(&equation.values) {
        let text = equation.setting.theory.show(value).replace("\t\t", "law");
        match text
            .strip_prefix("'_")
            .and_then(|rest| rest.split_once('\''))
            .filter(|(_, rest)| rest.is_empty() || rest.starts_with('('))
        {
            Some((symbol, _)) if !is_enumerated(meta) => {
                names.push((format!("'_{symbol}'"), &*meta.name))
            }
            _ => case.push(format!("{} = `{}`", meta.name, readable(&text, &[]))),
        }
    }
    let title = (!is_alone).then(|| format!("for {}:", case.join(", ")));
    let lines = steps.iter().flat_map(|step| lines_of(step, &names)).chain(
        steps
            .is_empty()
            .then(|| "the sides are the same, or the premises exclude this case".into()),
    );
    title
        .into_iter()
        .chain(lines.map(|line| if is_alone { line } else { format!("  {line}") }))
        .collect()
}

pub fn explain(law: &dyn Law, proofs: &[Proof], width: usize) -> Option<Vec<String>> {
    let (schema, solver, mut lines) =
        (law.schema(), &mut Solver::new(&Budget::seconds(SECONDS)), Vec::new());
    for (task, proof) in Task::all(&schema, law.logic()).ok()?.iter().zip(proofs) {
        match proof {
            Proof::Cases => {}
            Proof::Chains(chains) => {
                for (equation, steps) in task.equations(law, solver).ok()?.iter().zip(chains) {
                    lines.extend(chain(task, equation, steps, chains.len() == 1));
                }
            }
            Proof::Derivations(all) => match (&task.sequents(solver).ok()?[..], &all[..]) {
                ([(_, sequent)], [only]) => lines.extend(
                    derivation::explain(sequent, only, 2 * width).iter().map(|line| untabbed(line)),
                ),
                (all, _) => lines.extend(cases(all)),
            },
        }
    }
    let rest = lines.len().saturating_sub(LINES);
    lines.truncate(LINES);
    lines.extend((rest > 0).then(|| format!("and {} more", counted(rest, "line"))));
    Some(lines)
}
