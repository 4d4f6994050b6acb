//! Decides whether one Büchi automaton accepts all that another does, after Ramsey's theorem.
//!
//! If not, some word `u v v ...` shows it. Of `u` only the states that it leads to matter, and of
//! `v` only which states it joins. Words that leave the second automaton fewer ways are enough.

use std::collections::{BTreeMap, BTreeSet};

use calculus::limit::{Budget, Limit};
use calculus::reactive::Automaton;
use calculus::system::System;
use kernel::Index;
use kernel::reactive::{Alphabet, Buchi, Inclusion, Summary};
use kernel::system::Listing;
use petgraph::graphmap::DiGraphMap;

use crate::system::States;

/// The whole automaton of one agent.
pub struct Explored {
    buchi: Buchi,
    /// The strongly connected component of each state. No step leads to a greater one.
    components: Vec<Index>,
    listing: Listing,
    pub is_exact: bool,
}

/// The letters of a word, and the position from which they repeat.
pub type Word = (Vec<usize>, usize);

pub enum Comparison {
    /// The first automaton accepts this word, and the second does not.
    Beyond(Word),
    Within(Box<Inclusion>),
}

/// The pairs of states that a word joins, and whether it can do so past an accepting one.
type Ways = BTreeMap<(Index, Index), bool>;

impl Explored {
    pub fn of(
        automaton: &mut Automaton,
        agent: usize,
        alphabet: &mut Alphabet,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let start = automaton.start(agent, None)?;
        let mut space = States::apart(automaton, start, budget);
        space.expand_all()?;
        let (graph, components, listing) =
            (space.graph(&[0]), space.ranks(), space.whole_listing());
        let buchi = Buchi::of(&graph, automaton, alphabet)?;
        Ok(Self { buchi, components, listing, is_exact: !automaton.units.is_approximate })
    }

    /// The accepting states that lie on a cycle.
    fn recurring(&self) -> impl Iterator<Item = Index> {
        let is_on_cycle = |state: usize| {
            self.buchi.steps[state]
                .iter()
                .any(|&(_, to)| self.components[to as usize] == self.components[state])
        };
        (0..self.components.len())
            .filter(move |&state| self.buchi.is_accepting[state] && is_on_cycle(state))
            .map(|state| state as Index)
    }

    fn after(&self, ways: &Ways, letter: usize) -> Ways {
        let mut next = Ways::new();
        for (&(first, last), &accepts) in ways {
            let steps = &self.buchi.steps[last as usize];
            for &(_, to) in steps[steps.partition_point(|&(own, _)| own < letter)..]
                .iter()
                .take_while(|&&(own, _)| own == letter)
            {
                *next.entry((first, to)).or_default() |=
                    accepts || self.buchi.is_accepting[to as usize];
            }
        }
        next
    }

    /// The words that lead this automaton from `from` through states that are `allowed`, each with
    /// its last state and with what it makes of `ways` in the other. One with more ways is left out.
    fn words(
        &self,
        from: Index,
        allowed: impl Fn(Index) -> bool,
        other: &Self,
        ways: Ways,
        budget: &Budget,
    ) -> Result<Vec<Found>, Limit> {
        let (mut found, mut by_state) = (
            vec![Found { state: from, ways, before: None }],
            vec![Vec::<usize>::new(); self.buchi.steps.len()],
        );
        let is_within = |less: &Ways, more: &Ways| {
            less.iter().all(|(pair, accepts)| more.get(pair) >= Some(accepts))
        };
        let mut next = 0;
        while next < found.len() {
            for &(letter, state) in self.buchi.steps[found[next].state as usize]
                .iter()
                .filter(|&&(_, target)| allowed(target))
            {
                budget.check()?;
                let (ways, known) =
                    (other.after(&found[next].ways, letter), &mut by_state[state as usize]);
                if !known.iter().any(|&old| is_within(&found[old].ways, &ways)) {
                    known.retain(|&old| !is_within(&ways, &found[old].ways));
                    known.push(found.len());
                    found.push(Found { state, ways, before: Some((next, letter)) });
                }
            }
            next += 1;
        }
        Ok(found)
    }

    /// Both automata tell apart this many copies.
    pub fn compare(&self, other: &Self, copies: u32, budget: &Budget) -> Result<Comparison, Limit> {
        let prefixes = self.words(0, |_| true, other, Ways::from([((0, 0), true)]), budget)?;
        let mut inclusion = Inclusion {
            copies,
            upper: self.listing.clone(),
            ranks: self.components.clone(),
            lower: other.listing.clone(),
            prefixes: summaries(&prefixes, false),
            loops: BTreeMap::new(),
        };
        // An automaton in which all states accept rejects a word only by a prefix of it.
        if !other.buchi.is_accepting.contains(&false)
            && prefixes.iter().all(|prefix| !prefix.ways.is_empty())
        {
            return Ok(Comparison::Within(inclusion.into()));
        }
        let everywhere = Ways::from_iter(
            (0..other.buchi.steps.len() as Index).map(|state| ((state, state), false)),
        );
        for state in self.recurring() {
            let is_near =
                |member: Index| self.components[member as usize] == self.components[state as usize];
            let loops = self.words(state, is_near, other, everywhere.clone(), budget)?;
            for (last, repeated) in
                loops.iter().enumerate().skip(1).filter(|(_, found)| found.state == state)
            {
                let accepting = repeated.accepting_starts();
                let is_lost = |found: &Found| {
                    found.state == state
                        && !found.ways.keys().any(|(_, end)| accepting.contains(end))
                };
                if let Some(prefix) = prefixes.iter().position(is_lost) {
                    let [start, repeated] =
                        [(&prefixes, prefix), (&loops, last)].map(|(all, end)| {
                            let last_first =
                                std::iter::successors(all[end].before, |&(earlier, _)| {
                                    all[earlier].before
                                });
                            Vec::from_iter(
                                Vec::from_iter(last_first.map(|(_, letter)| letter))
                                    .into_iter()
                                    .rev(),
                            )
                        });
                    return Ok(Comparison::Beyond(([&start[..], &repeated].concat(), start.len())));
                }
            }
            inclusion.loops.insert(state, summaries(&loops, true));
        }
        Ok(Comparison::Within(inclusion.into()))
    }
}

struct Found {
    state: Index,
    ways: Ways,
    /// The word without its last letter, and that letter.
    before: Option<(usize, usize)>,
}

/// The words but the empty one, as the kernel takes them. `has_marks` keeps which ways accept.
fn summaries(words: &[Found], has_marks: bool) -> Vec<Summary> {
    let summary = |word: &Found| {
        let ways = word.ways.iter().map(|(&(from, to), &accepts)| (from, to, accepts && has_marks));
        Summary { state: word.state, ways: ways.collect() }
    };
    words[1..].iter().map(summary).collect()
}

impl Found {
    /// The states of the other automaton that accept this word repeated for ever.
    fn accepting_starts(&self) -> BTreeSet<Index> {
        let graph = DiGraphMap::<Index, bool>::from_edges(
            self.ways.iter().map(|(&(from, to), &accepts)| (from, to, accepts)),
        );
        let mut starts = BTreeSet::new();
        for members in petgraph::algo::kosaraju_scc(&graph) {
            let mut edges = members.iter().flat_map(|&member| graph.edges(member));
            if edges
                .any(|(_, to, &accepts)| starts.contains(&to) || accepts && members.contains(&to))
            {
                starts.extend(members);
            }
        }
        starts
    }
}
