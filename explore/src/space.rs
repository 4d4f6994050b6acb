//! The explorer. States are numbered in the order in which they are found, and each is kept once.
//!
//! A state's steps are listed in full or not at all, so a limit never leaves a partial list.

use std::collections::VecDeque;
use std::hash::Hash;

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};
use kernel::Index;

/// The label and the target of each step of a state.
pub type Steps<S> = Vec<(<S as System>::Label, <S as System>::State)>;

/// A step relation.
pub trait System {
    type State: Hash + Eq;
    type Label: Copy;
    /// Whether the space remembers the steps of each state, and not just one way to it.
    const KEEPS_STEPS: bool = true;

    fn steps(&mut self, state: &Self::State) -> Result<Steps<Self>, Limit>;

    /// The work of making such a state, where states can grow. See [`Budget::with_work`].
    fn work(_state: &Self::State) -> u64 {
        0
    }

    /// Whether the search goes on past a step with this label.
    fn follows(&self, _label: Self::Label) -> bool {
        true
    }
}

pub struct Space<S: System> {
    pub system: S,
    budget: Budget,
    states: OrderedSet<S::State>,
    entries: Vec<Entry<S::Label>>,
    waiting: VecDeque<Index>,
    work: u64,
}

pub enum Search {
    Found(Index),
    /// All the states have been seen.
    Closed,
    Open,
}

struct Entry<Label> {
    is_reached: bool,
    /// The last step of a shortest path from a start, with its source.
    arrival: Option<(Index, Label)>,
    steps: Option<Vec<(Label, Index)>>,
}

impl<S: System> Space<S> {
    pub fn new(system: S, budget: &Budget) -> Self {
        let (states, entries, waiting) = Default::default();
        Self { system, budget: budget.clone(), states, entries, waiting, work: 0 }
    }

    pub fn start(&mut self, state: S::State) -> Index {
        let index = self.add(state);
        self.reach(index, None);
        index
    }

    fn add(&mut self, state: S::State) -> Index {
        let (index, is_new) = self.states.insert_full(state);
        self.entries.extend(is_new.then_some(Entry {
            is_reached: false,
            arrival: None,
            steps: None,
        }));
        index as Index
    }

    fn reach(&mut self, index: Index, arrival: Option<(Index, S::Label)>) {
        let entry = &mut self.entries[index as usize];
        if !std::mem::replace(&mut entry.is_reached, true) {
            entry.arrival = arrival;
            self.waiting.push_back(index);
        }
    }

    /// The state that will be expanded next, unless all have been.
    pub fn next(&self) -> Option<Index> {
        self.waiting.front().copied()
    }

    /// Lists the steps of the nearest state that has none listed, and returns that state.
    pub fn expand(&mut self) -> Result<Option<Index>, Limit> {
        let Some(source) = self.next() else { return Ok(None) };
        self.budget.check()?;
        let mut steps = Vec::new();
        for (label, state) in self.system.steps(&self.states[source as usize])? {
            self.budget.spend(S::work(&state));
            let target = self.add(state);
            self.work += 1;
            if self.system.follows(label) {
                self.reach(target, Some((source, label)));
            }
            steps.extend(S::KEEPS_STEPS.then_some((label, target)));
        }
        self.entries[source as usize].steps = Some(steps);
        self.work += 1;
        Ok(self.waiting.pop_front())
    }

    pub fn expand_all(&mut self) -> Result<(), Limit> {
        while self.expand()?.is_some() {}
        Ok(())
    }

    pub fn indexes(&self) -> std::ops::Range<Index> {
        0..self.states.len() as Index
    }

    pub fn state(&self, index: Index) -> &S::State {
        &self.states[index as usize]
    }

    pub fn steps(&self, index: Index) -> Option<&[(S::Label, Index)]> {
        self.entries[index as usize].steps.as_deref()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = &S::State> {
        self.states.iter()
    }

    pub fn into_states(self) -> Vec<S::State> {
        self.states.into_iter().collect()
    }

    /// The states along a shortest path from a start to `end`.
    pub fn run(&self, end: Index) -> impl Iterator<Item = &S::State> {
        self.path(end)
            .into_iter()
            .map(|(state, _)| state)
            .chain([end])
            .map(|index| self.state(index))
    }

    /// Asks the system about one state.
    pub fn test<T>(&mut self, index: Index, ask: impl FnOnce(&mut S, &S::State) -> T) -> T {
        ask(&mut self.system, &self.states[index as usize])
    }

    /// Expands states, each after `is_wanted` has refused it, for about `more` states and steps.
    pub fn search(
        &mut self,
        more: u64,
        mut is_wanted: impl FnMut(&mut S, &S::State) -> Result<bool, Limit>,
    ) -> Result<Search, Limit> {
        let end = self.work.saturating_add(more);
        while self.work < end {
            let Some(next) = self.next() else { return Ok(Search::Closed) };
            if self.test(next, &mut is_wanted)? {
                return Ok(Search::Found(next));
            }
            self.expand()?;
        }
        Ok(if self.next().is_some() { Search::Open } else { Search::Closed })
    }

    /// The last step of a shortest path to the state, with the state that it leaves.
    pub fn arrival(&self, state: Index) -> Option<(Index, S::Label)> {
        self.entries[state as usize].arrival
    }

    /// A shortest path from a start to `end`: each step, with the state that it leaves.
    pub fn path(&self, end: Index) -> Vec<(Index, S::Label)> {
        let arrival = |state: Index| self.arrival(state);
        let mut path: Vec<_> =
            std::iter::successors(arrival(end), |&(state, _)| arrival(state)).collect();
        path.reverse();
        path
    }
}
