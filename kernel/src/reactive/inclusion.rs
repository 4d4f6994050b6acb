//! Evidence that one Büchi automaton accepts all that another does, after Ramsey's theorem.
//!
//! A word that the first accepts comes to an accepting state, and then returns to it again and again.
//! By Ramsey's theorem the returns can be grouped so that all groups join the same pairs of states of
//! the second. So it is enough to list, for each way to such a state and each way back to it, some of
//! the pairs that its word joins, and to see that these make an accepting run.

use std::collections::{BTreeMap, BTreeSet};

use calculus::OrderedSet;
use calculus::constraint::{Classes, Oracle};
use calculus::limit::Limit;
use calculus::reactive::{Automaton, Claim};
use calculus::system::System;
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, require};
use crate::system::{Graph, Listing};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inclusion {
    pub copies: Index,
    /// All the states of an automaton with no fewer runs than the first agent.
    pub upper: Listing,
    /// A rank for each of those that no step raises, so that a cycle stays within one rank.
    pub ranks: Vec<Index>,
    /// States of an automaton with no more runs than the second agent.
    pub lower: Listing,
    /// For the words from the start of the first automaton. Their pairs are from the start of the second.
    pub prefixes: Vec<Summary>,
    /// For each accepting state, the same for the words from there that keep its rank.
    pub loops: BTreeMap<Index, Vec<Summary>>,
}

/// It stands for each word that leads the first automaton to the state, and the second in these ways.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summary {
    pub state: Index,
    pub ways: Ways,
}

/// Each is from one state to another, with whether it passes an accepting one.
pub type Ways = BTreeSet<(Index, Index, bool)>;

/// The position of each input, with the class of an output.
#[derive(Default)]
pub struct Alphabet {
    pub letters: OrderedSet<(usize, usize)>,
    pub outputs: Classes,
}

/// The listed states of an automaton, with the steps among them. The start is first.
pub struct Buchi {
    /// The letter and the target of each step, sorted.
    pub steps: Vec<Vec<(usize, Index)>>,
    pub is_accepting: Vec<bool>,
    is_closed: bool,
}

impl Buchi {
    pub fn of(
        graph: &Graph,
        automaton: &mut Automaton,
        alphabet: &mut Alphabet,
    ) -> Result<Self, Limit> {
        let mut letters = Vec::new();
        for &label in &graph.labels {
            let Some((input, _, output)) = automaton.letter(label) else {
                letters.push(usize::MAX);
                continue;
            };
            let (letter, _) = alphabet
                .letters
                .insert_full((input, alphabet.outputs.number(&output, automaton.oracle())?));
            letters.push(letter);
        }
        let own = |state: Index| {
            let listed =
                graph.steps.of(state).iter().filter(|&&(_, to)| graph.steps.states().contains(&to));
            Vec::from_iter(BTreeSet::from_iter(
                listed.map(|&(label, to)| (letters[label as usize], to)),
            ))
        };
        let is_accepting = graph
            .steps
            .states()
            .map(|state| automaton.is_accepting(graph.states[state as usize]))
            .collect();
        Ok(Self {
            steps: graph.steps.states().map(own).collect(),
            is_accepting,
            is_closed: graph.is_closed(),
        })
    }

    /// The ways with one more letter. One that passes an accepting state also counts as one that does not.
    fn after(&self, ways: &Ways, letter: usize) -> Result<Ways, Rejection> {
        let mut longer = Ways::new();
        for &(first, last, accepts) in ways {
            for &(_, to) in
                entry(&self.steps, last, "state")?.iter().filter(|(own, _)| *own == letter)
            {
                longer.extend([
                    (first, to, false),
                    (first, to, accepts || self.is_accepting[to as usize]),
                ]);
            }
        }
        Ok(longer)
    }

    /// Checks that the summaries stand for each word of one letter or more from `first`, through
    /// states that are `allowed`.
    fn is_summed_up(
        &self,
        other: &Self,
        first: &Summary,
        summaries: &[Summary],
        allowed: impl Fn(Index) -> bool,
    ) -> Result<(), Rejection> {
        for Summary { state, ways } in [first].into_iter().chain(summaries) {
            for &(letter, to) in
                entry(&self.steps, *state, "state")?.iter().filter(|(_, to)| allowed(*to))
            {
                let longer = other.after(ways, letter)?;
                let stands_for_word =
                    |summary: &Summary| summary.state == to && summary.ways.is_subset(&longer);
                require(summaries.iter().any(stands_for_word), "no summary stands for a word")?;
            }
        }
        Ok(())
    }
}

/// The states from which these ways, one after another, pass accepting states without end.
fn accepting_starts(ways: &Ways) -> BTreeSet<Index> {
    let mut kept = BTreeSet::from_iter(ways.iter().map(|&(from, ..)| from));
    loop {
        let mut able = BTreeSet::new();
        while let Some(&(from, ..)) = ways.iter().find(|(from, to, accepts)| {
            !able.contains(from) && (able.contains(to) || *accepts && kept.contains(to))
        }) {
            able.insert(from);
        }
        if able == kept {
            return kept;
        }
        kept = able;
    }
}

impl Inclusion {
    fn holds(&self, upper: &Buchi, lower: &Buchi) -> Result<(), Rejection> {
        require(upper.is_closed, "a time unit leads out of the states")?;
        let empty = Summary { state: 0, ways: [(0, 0, false)].into() };
        upper.is_summed_up(lower, &empty, &self.prefixes, |_| true)?;
        let prefixes = || [&empty].into_iter().chain(&self.prefixes);
        // If all its states accept, the second automaton rejects a word only by a prefix of it.
        if !lower.is_accepting.contains(&false) && prefixes().all(|prefix| !prefix.ways.is_empty())
        {
            return Ok(());
        }
        require(self.ranks.len() == upper.steps.len(), "each state needs one rank")?;
        let rank = |state: Index| self.ranks[state as usize];
        let identity =
            Ways::from_iter((0..lower.steps.len() as Index).map(|state| (state, state, false)));
        for (state, steps) in (0..).zip(&upper.steps) {
            require(
                steps.iter().all(|&(_, to)| rank(to) <= rank(state)),
                "a step raises the rank",
            )?;
            if !upper.is_accepting[state as usize] {
                continue;
            }
            let (first, loops) =
                (Summary { state, ways: identity.clone() }, self.loops.get(&state));
            let loops = loops.map_or(&[][..], Vec::as_slice);
            upper.is_summed_up(lower, &first, loops, |to| rank(to) == rank(state))?;
            for repeated in loops.iter().filter(|summary| summary.state == state) {
                let starts = accepting_starts(&repeated.ways);
                let is_accepted =
                    |prefix: &Summary| prefix.ways.iter().any(|(_, to, _)| starts.contains(to));
                let mut arriving = prefixes().filter(|prefix| prefix.state == state);
                require(arriving.all(is_accepted), "the second automaton may reject a word")?;
            }
        }
        Ok(())
    }
}

/// Checks an inclusion for each direction that is claimed.
pub(super) fn hold(
    inclusions: &[Inclusion],
    claim: &Claim,
    is_mutual: bool,
    oracle: &mut dyn Oracle,
) -> Result<(), Rejection> {
    let agents = claim.machine(oracle)?.agents;
    let directions = if agents[0] == agents[1] { 0 } else { 1 + usize::from(is_mutual) };
    require(inclusions.len() == directions, "each direction needs its inclusion")?;
    for (side, inclusion) in inclusions.iter().enumerate() {
        let alphabet = &mut Alphabet::default();
        let mut listed = |listing: &Listing, agent, blurs| {
            let automaton = &mut claim.automaton(inclusion.copies, blurs, oracle)?;
            let graph = listing.graph(&[automaton.start(agent, None)?], automaton)?;
            require(
                graph.starts == [0] && listing.expanded > 0,
                "the first state is not the start",
            )?;
            Ok::<_, Rejection>(Buchi::of(&graph, automaton, alphabet)?)
        };
        inclusion.holds(
            &listed(&inclusion.upper, side, true)?,
            &listed(&inclusion.lower, 1 - side, false)?,
        )?;
    }
    Ok(())
}
