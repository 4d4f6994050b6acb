//! Evidence about a Markov chain.
//!
//! The chances of an event are the least solution of a linear system. A solution is the least exactly if it
//! is 0 in each state from which no run comes to the event, since on the other states there is only one.

use std::collections::BTreeMap;

use calculus::OrderedSet;
use calculus::constraint::Oracle;
use calculus::limit::Limit;
use calculus::system::chain::{Chain, EVENTS, Probability, UNKNOWN_STATE};
use calculus::system::{Property, Shared};
use calculus::term::Number;

use super::{Argument, Graph, NOT_CLOSED, Proof};
use crate::rejection::{read_table, require};
use crate::{Index, Rejection};

/// The events that it is to come to the state, unless runs go on from there by steps that are listed.
pub fn events(
    claim: &Probability,
    graph: &Graph,
    chain: &mut Chain,
    state: Index,
) -> Result<Option<[bool; EVENTS]>, Limit> {
    if graph.is_open(state) {
        return Ok(Some(UNKNOWN_STATE));
    }
    graph.is_at_rest(state).then(|| chain.events(claim, graph.states[state as usize])).transpose()
}

fn is_least_solution(
    chances: &[&Number],
    ends: &[Option<bool>],
    graph: &Graph,
    chain: &Chain,
) -> Result<(), Rejection> {
    let mut sources = vec![Vec::new(); ends.len()];
    for (state, (end, chance)) in (0..).zip(ends.iter().zip(chances)) {
        let mut sum = Number::from(u8::from(*end == Some(true)));
        for &(label, to) in if end.is_none() { graph.steps.of(state) } else { &[] } {
            let (_, probability) = chain.label(graph.labels[label as usize]);
            sum += probability * chances[to as usize];
            sources[to as usize].push(state as usize);
        }
        require(sum == **chance, "a chance is not the sum over the steps of its state")?;
    }
    let (mut able, mut next) =
        (OrderedSet::from_iter((0..ends.len()).filter(|&state| ends[state] == Some(true))), 0);
    while let Some(&state) = able.get_index(next) {
        able.extend(&sources[state]);
        next += 1;
    }
    require(
        (0..ends.len()).all(|state| able.contains(&state) || chances[state].is_zero()),
        "the solution is not the least",
    )
}

/// The number of steps after which an observer can tell the two starts of a closed graph apart, if one can.
pub fn parting_round(graph: &Graph, chain: &mut Chain) -> Result<Option<usize>, Limit> {
    fn numbered<T: std::hash::Hash + Eq>(keys: impl Iterator<Item = T>) -> Vec<usize> {
        let mut seen = OrderedSet::default();
        keys.map(|key| seen.insert_full(key)).map(|(block, _)| block).collect()
    }
    let observations = graph.states.iter().map(|&state| chain.observation(state));
    let (mut blocks, mut round) =
        (numbered(observations.collect::<Result<Vec<_>, _>>()?.into_iter()), 0);
    while blocks[graph.starts[0] as usize] == blocks[graph.starts[1] as usize] {
        let finer = numbered(graph.steps.states().map(|state| {
            let mut chances = BTreeMap::<_, Number>::new();
            for &(label, to) in graph.steps.of(state) {
                let (label, probability) = chain.label(graph.labels[label as usize]);
                *chances.entry((label, blocks[to as usize])).or_default() += probability;
            }
            (blocks[state as usize], chances)
        }));
        if finer == blocks {
            return Ok(None);
        }
        (blocks, round) = (finer, round + 1);
    }
    Ok(Some(round))
}

impl Proof {
    pub(super) fn by_chances(
        &self,
        claim: &Shared,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let chain = &mut Chain::new(claim.machine(oracle)?);
        let graph = &self.listing.graph(&claim.starts(chain)?, chain)?;
        let (claim, rows) = match (&claim.property, &self.argument) {
            (Property::Probability(claim), Argument::Chances(rows)) => (claim, rows),
            (Property::ProbabilisticallyBisimilar, Argument::Closed) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                return Ok(parting_round(graph, chain)?.is_none());
            }
            _ => return Err(Rejection::wrong_kind()),
        };
        require(rows.len() == graph.states.len(), "each state must have its chances")?;
        let rows = read_table(rows, "state", |texts, _| {
            let [Ok(wanted), Ok(unknown), Ok(counted)] =
                texts.each_ref().map(|text| fraction(text))
            else {
                return Err(Rejection::new("a chance is no fraction"));
            };
            Ok([wanted, unknown, counted])
        })?;
        let ends = (0..rows.len() as Index).map(|state| events(claim, graph, chain, state));
        let ends = ends.collect::<Result<Vec<_>, _>>()?;
        for event in 0..EVENTS {
            let chances = Vec::from_iter(rows.iter().map(|row| &row[event]));
            is_least_solution(
                &chances,
                &Vec::from_iter(ends.iter().map(|end| end.map(|own| own[event]))),
                graph,
                chain,
            )?;
        }
        let truth =
            claim.bounds(&rows[graph.starts[0] as usize]).and_then(|bounds| claim.truth(&bounds));
        truth.ok_or_else(|| Rejection::new("the chances do not settle the claim"))
    }
}

/// `1/2` or `1`. The parser of rationals would take a denominator of 0.
fn fraction(text: &str) -> Result<Number, ()> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let [above, below] = [above, below].map(|digits| {
        digits.parse::<Number>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
    });
    above.zip(below.filter(|below| !below.is_zero())).map(|(above, below)| above / below).ok_or(())
}
