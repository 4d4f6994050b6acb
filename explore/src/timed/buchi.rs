//! Decides whether the automaton of an ntcc agent and an observer accepts anything.
//!
//! The part that has been explored is searched for an accepting cycle each time that it has grown
//! eightfold, so a short lasso is found in an infinite automaton too.

use std::collections::VecDeque;

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};
use calculus::timed::{Automaton, Copies, Fact, Moment, Observer, Part, Rules, Store};
use kernel::Index;
use kernel::timed::{Lasso, Ranking};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::export_moments;
use crate::{Space, System};

/// The numbers of copies that are told apart, in one attempt after another.
pub const COPIES: [usize; 4] = [1, 2, 4, 8];

pub struct Moments<'r, 'a> {
    pub rules: &'r mut Rules<'a>,
    pub automaton: Automaton<'r>,
    budget: Budget,
    /// The input and the store of each label. With no observer, they are all that a run shows.
    pub letters: OrderedSet<(Fact, Store)>,
}

impl System for Moments<'_, '_> {
    type State = Moment;
    type Label = Index;

    fn steps(&mut self, at: &Moment) -> Result<Vec<(Index, Moment)>, Limit> {
        let transitions = self.automaton.transitions(self.rules, at, &|| self.budget.check())?;
        let is_labelled = matches!(self.automaton.observer, Observer::Free(_));
        let steps = transitions.into_iter().map(|transition| match is_labelled {
            true => {
                let (letter, _) = self.letters.insert_full((transition.input, transition.store));
                (letter as Index, transition.target)
            }
            false => (0, transition.target),
        });
        Ok(OrderedSet::from_iter(steps).into_iter().collect())
    }
}

pub enum Emptiness {
    Lasso(Lasso),
    Ranking(Ranking),
    /// No lasso was found with up to this many copies choosing apart, and no ranking either.
    Open(usize),
}

impl<'r, 'a> Moments<'r, 'a> {
    pub fn of(
        rules: &'r mut Rules<'a>,
        agent: &Part,
        observer: &'r Observer,
        copies: Copies,
        budget: &Budget,
    ) -> Space<Self> {
        let automaton = Automaton { observer, copies, is_approximate: false };
        let start = automaton.start(agent);
        let mut space = Space::new(
            Self { rules, automaton, budget: budget.clone(), letters: OrderedSet::default() },
            budget,
        );
        space.start(start);
        space
    }
}

impl Space<Moments<'_, '_>> {
    fn targets(&self, state: Index) -> impl Iterator<Item = Index> {
        self.steps(state).unwrap_or_default().iter().map(|&(_, target)| target)
    }

    /// The strongly connected component of each state. No step leads to a greater one.
    pub fn components(&self) -> Vec<Index> {
        let mut graph = DiGraph::<(), ()>::from_edges(
            self.indexes().flat_map(|from| self.targets(from).map(move |to| (from, to))),
        );
        if graph.node_count() == 0 {
            graph.add_node(());
        }
        let mut components = vec![0; graph.node_count()];
        for (members, number) in petgraph::algo::kosaraju_scc(&graph).iter().zip(0..) {
            members.iter().for_each(|member| components[member.index()] = number);
        }
        components
    }

    pub fn is_on_accepting_cycle(&self, state: Index, components: &[Index]) -> bool {
        self.targets(state).any(|target| components[target as usize] == components[state as usize])
            && self.state(state).is_accepting()
    }

    /// A shortest way from the state back to it, without the state itself.
    fn cycle(&self, state: Index) -> Vec<Index> {
        let (mut waiting, mut parents) = (VecDeque::from([state]), FxHashMap::default());
        while let Some(from) = waiting.pop_front().filter(|_| !parents.contains_key(&state)) {
            for to in self.targets(from) {
                parents.entry(to).or_insert_with(|| {
                    waiting.push_back(to);
                    from
                });
            }
        }
        let mut way = Vec::from_iter(
            std::iter::successors(Some(parents[&state]), |child| Some(parents[child]))
                .take_while(|&ancestor| ancestor != state),
        );
        way.reverse();
        way
    }

    fn decide(&mut self) -> Result<Emptiness, Limit> {
        let (copies, mut more) = (self.system.automaton.copies.most as Index, 64);
        loop {
            self.search(more, |_, _| Ok(false))?;
            let ranks = self.components();
            if let Some(state) =
                self.indexes().find(|&state| self.is_on_accepting_cycle(state, &ranks))
            {
                let moments = export_moments(
                    self.run(state)
                        .chain(self.cycle(state).into_iter().map(|member| self.state(member))),
                );
                return Ok(Emptiness::Lasso(Lasso {
                    copies,
                    moments,
                    repeats_from: self.path(state).len() as Index,
                }));
            }
            if self.next().is_none() {
                return Ok(Emptiness::Ranking(Ranking {
                    copies,
                    moments: export_moments(self.states()),
                    ranks,
                }));
            }
            more *= 8;
        }
    }
}

pub fn emptiness(
    rules: &mut Rules,
    agent: &Part,
    observer: &Observer,
    is_quiescent: bool,
    budget: &Budget,
) -> Result<Emptiness, Limit> {
    // In a finite word the copies are few, and all are told apart.
    let levels = if matches!(observer, Observer::Word(_, None)) {
        &[Index::MAX as usize][..]
    } else {
        &COPIES
    };
    for (round, &most) in levels.iter().enumerate() {
        for blurs in [true, false] {
            let mut space =
                Moments::of(rules, agent, observer, Copies { most, blurs, is_quiescent }, budget);
            let found = space.decide();
            let is_exact = !space.system.automaton.is_approximate;
            match found {
                Ok(found) if is_exact || blurs == matches!(found, Emptiness::Ranking(_)) => {
                    return Ok(found);
                }
                Ok(_) => {}
                Err(Limit::Unsupported(_)) if blurs => {}
                Err(_) if round > 0 => return Ok(Emptiness::Open(levels[round - 1])),
                Err(limit) => return Err(limit),
            }
        }
    }
    Ok(Emptiness::Open(levels[levels.len() - 1]))
}
