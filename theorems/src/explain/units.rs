//! Shows a run that goes on for ever as a table of time units.

use calculus::limit::Budget;
use calculus::reactive::flow::{self};
use calculus::reactive::{Claim, Property};
use constraints::Solver;
use kernel::Index;
use kernel::reactive::{Proof, Runs, visible};
use kernel::system::Argument;
use syntax::Texts;

use super::{plainly, shortened};

/// The input and the output of each time unit of a lasso, and the position from which they repeat.
fn units(claim: &Claim, runs: &Runs) -> Option<(Vec<[String; 2]>, Index)> {
    let Argument::Lasso(cycle) = &runs.proof.argument else { return None };
    let budget = Budget::seconds(10);
    let (solver, simplifier) = (&mut Solver::new(&budget), &mut Solver::new(&budget));
    let automaton = &mut claim.automaton(runs.copies, false, solver).ok()?;
    let graph = claim.with_system(automaton, |system| runs.graph(system)).ok()?;
    let start = super::system::run_to(&graph, cycle[0]);
    let states = [&start[..], &cycle[1..], &cycle[..1]].concat();
    let unit = |pair: &[Index]| {
        let (label, _) = graph.steps.of(pair[0]).iter().find(|&&(_, to)| to == pair[1])?;
        let (_, input, output) = automaton.letter(graph.labels[*label as usize])?;
        Some([input.to_string(), plainly(&output, simplifier).to_string()])
    };
    Some((states.windows(2).map(unit).collect::<Option<_>>()?, start.len() as Index - 1))
}

/// The time units up to one that has no result or two, and what is wrong with that one.
fn results(claim: &Claim, runs: &Runs) -> Option<Vec<String>> {
    let Argument::Lasso(cycle) = &runs.proof.argument else { return None };
    let solver = &mut Solver::new(&Budget::seconds(10));
    let automaton = &mut claim.automaton(runs.copies, false, solver).ok()?;
    let (graph, why) = claim.with_system(automaton, |system| {
        let graph = runs.graph(system).ok()?;
        let why = system.text(graph.states[cycle[0] as usize]);
        Some((graph, why))
    })?;
    let states = super::system::run_to(&graph, cycle[0]);
    let unit = |(pair, number): (&[Index], usize)| {
        let (label, _) = graph.steps.of(pair[0]).iter().find(|&&(_, to)| to == pair[1])?;
        let (_, input, output) = automaton.letter(graph.labels[*label as usize])?;
        Some(format!("  {number}. input {input}, output {output}"))
    };
    let earlier = Vec::from_iter(states.windows(2).zip(1..).filter_map(unit));
    let title = format!(
        "in time unit {}, {why}{}",
        earlier.len() + 1,
        if earlier.is_empty() { "" } else { ", after:" }
    );
    Some([vec![title], shortened(earlier.into_iter())].concat())
}

/// The first time at which a run in real time is not as the claim says.
fn phases(claim: &Claim, flows: &flow::Claim) -> Option<Vec<String>> {
    let (time, is_entailed) =
        flows.first_fault(claim.machine(&mut Solver::new(&Budget::seconds(10))).ok()?).ok()??;
    Some(vec![format!(
        "at time {time}, {} is {}entailed",
        flows.wanted,
        if is_entailed { "" } else { "not " }
    )])
}

pub fn explain(claim: &Claim, proof: &Proof) -> Option<Vec<String>> {
    let (head, (units, repeats_from)) = match (&claim.property, proof) {
        (_, Proof::OnInputs(texts, proof)) => {
            let inputs = texts.iter().map(|text| visible(claim, text, &Texts).ok());
            return explain(&claim.on(inputs.collect::<Option<_>>()?), proof);
        }
        (Property::Results(_), Proof::Runs(runs)) => return results(claim, runs),
        (Property::Flows(flows), _) => return phases(claim, flows),
        (Property::Satisfies(..), Proof::Runs(runs)) => {
            ("the formula is false of this run:".into(), units(claim, runs)?)
        }
        (_, Proof::Word { letters, repeats_from, is_reversed, .. }) => {
            let agent = if *is_reversed { "second" } else { "first" };
            (format!("only the {agent} agent has this run:"), (letters.clone(), *repeats_from))
        }
        _ => return None,
    };
    let rows = units
        .iter()
        .enumerate()
        .map(|(index, [input, output])| format!("  {}. input {input}, output {output}", index + 1));
    Some(
        [
            vec![head],
            shortened(rows),
            vec![format!("  and so on from time unit {}", repeats_from + 1)],
        ]
        .concat(),
    )
}
