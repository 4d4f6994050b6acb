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

    fn steps(&mut self, state: &Self::State) -> Result<Steps<Self>, Limit>;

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
        Self { system, budget: budget.clone(), states, entries, waiting }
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
            let target = self.add(state);
            if self.system.follows(label) {
                self.reach(target, Some((source, label)));
            }
            steps.push((label, target));
        }
        self.entries[source as usize].steps = Some(steps);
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

    /// A shortest path from a start to `end`: each step, with the state that it leaves.
    pub fn path(&self, end: Index) -> Vec<(Index, S::Label)> {
        let arrival = |state: Index| self.entries[state as usize].arrival;
        let mut path: Vec<_> =
            std::iter::successors(arrival(end), |step| arrival(step.0)).collect();
        path.reverse();
        path
    }
}
