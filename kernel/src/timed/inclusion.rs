//! Evidence that one Büchi automaton accepts all that another does, after Ramsey's theorem.
//!
//! A word that the first accepts comes to an accepting state, and then returns to it again and again.
//! By Ramsey's theorem the returns can be grouped so that all groups join the same pairs of states of
//! the second. So it is enough to list, for each way to such a state and each way back to it, some of
//! the pairs that its word joins, and to see that these make an accepting run.

use std::collections::{BTreeMap, BTreeSet};

use calculus::constraint::Constraint;
use calculus::timed::{Automaton, Copies, Fact, Law, Observer, Part, Property, Rules, laws};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Proof, States};
use crate::rejection::{entry, require};
use crate::{Index, Reader, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inclusion {
    pub copies: Index,
    /// All the states of an automaton with no fewer runs than the first agent. The start is first.
    pub upper: States,
    /// A rank for each of those that no step raises, so that a cycle stays within one rank.
    pub ranks: Vec<Index>,
    /// States of an automaton with no more runs than the second agent. The start is first.
    pub lower: States,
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

/// The listed states of an automaton, with the steps among them.
struct Buchi {
    /// The letter and the target of each step.
    steps: Vec<Vec<(usize, Index)>>,
    is_accepting: Vec<bool>,
    is_closed: bool,
}

impl Buchi {
    /// `letters` collects each input with one of each class of equivalent outputs.
    pub fn of(
        listed: &States,
        (mut automaton, agent): (Automaton, &Part),
        letters: &mut Vec<(Fact, Constraint)>,
        rules: &mut Rules,
        reader: &dyn Reader,
    ) -> Result<Self, Rejection> {
        let moments = listed.moments(rules.theory, reader)?;
        require(
            moments.first() == Some(&automaton.start(agent)),
            "the first state is not the start",
        )?;
        let positions = FxHashMap::from_iter(moments.iter().zip(0..));
        let (mut steps, mut is_closed, mut known) = (Vec::new(), true, FxHashMap::default());
        for moment in &moments {
            let mut own = Vec::new();
            for transition in automaton.transitions(rules, moment, &|| Ok(()))? {
                let letter = (transition.input, transition.store.visible());
                let (own_input, own_output) = &letter;
                let mut number = known.get(&letter).copied().unwrap_or(0);
                while let Some((input, output)) = letters.get(number)
                    && !(input == own_input && rules.oracle.equivalent(output, own_output)?)
                {
                    number += 1;
                }
                letters.extend((number == letters.len()).then(|| letter.clone()));
                known.insert(letter, number);
                is_closed &= positions.contains_key(&transition.target);
                own.extend(positions.get(&transition.target).map(|&target| (number, target)));
            }
            steps.push(own);
        }
        Ok(Self {
            steps,
            is_accepting: moments.iter().map(|moment| moment.is_accepting()).collect(),
            is_closed,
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
                let stands_for_it =
                    |summary: &Summary| summary.state == to && summary.ways.is_subset(&longer);
                require(summaries.iter().any(stands_for_it), "no summary stands for a word")?;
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

impl Proof {
    pub(super) fn by_inclusions(
        &self,
        inclusions: &[Inclusion],
        rules: &mut Rules,
        property: &Property,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        let &Property::Law(Law::Included { is_quiescent, is_mutual }, ref agents, ref given) =
            property
        else {
            return Err(Rejection::wrong_kind());
        };
        let directions = if agents[0] == agents[1] { 0 } else { 1 + usize::from(is_mutual) };
        require(inclusions.len() == directions, "each direction needs its inclusion")?;
        for (side, inclusion) in inclusions.iter().enumerate() {
            let all = || laws::every_input(rules.theory, agents, std::iter::empty());
            let inputs = self.inputs(rules.theory, given, all, reader)?;
            let (observer, letters) =
                (&Observer::Free(inputs.into_iter().map(Fact::from).collect()), &mut Vec::new());
            let mut automaton = |listed, agent, blurs| {
                let copies = Copies { most: inclusion.copies as usize, blurs, is_quiescent };
                let automaton = Automaton { observer, copies, is_approximate: false };
                Buchi::of(listed, (automaton, agent), letters, rules, reader)
            };
            let upper = automaton(&inclusion.upper, &agents[side], true)?;
            inclusion.holds(&upper, &automaton(&inclusion.lower, &agents[1 - side], false)?)?;
        }
        Ok(())
    }
}
