//! The system whose states are the sets of states that another can be in after one trace.
//!
//! It has no silent steps and at most one step for each label, so two of its states are bisimilar
//! exactly if they have the same traces.

use std::collections::BTreeSet;

use super::weak::Closures;
use super::{Derives, Label, State, Step, System, Table};
use crate::OrderedSet;
use crate::limit::Limit;

pub struct Traces<'a> {
    closures: Closures<dyn System + 'a>,
    sets: OrderedSet<BTreeSet<State>>,
}

impl<'a> Traces<'a> {
    pub fn new(inner: Box<dyn System + 'a>) -> Self {
        Self { closures: Closures::new(inner), sets: OrderedSet::default() }
    }

    fn number(&mut self, states: OrderedSet<State>) -> State {
        let (state, _) = self.sets.insert_full(states.into_iter().collect());
        state as State
    }
}

impl System for Traces<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let start = self.closures.inner.start(agent, input)?;
        let states = self.closures.of([start])?;
        Ok(self.number(states))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let after = self.closures.after(self.sets[state as usize].iter().copied())?;
        Ok(after
            .into_iter()
            .map(|(label, states)| Step { label, to: self.number(states) })
            .collect())
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let members = self.sets[state as usize]
            .iter()
            .map(|&member| self.closures.inner.describe(member, table));
        let members = members.collect::<Option<BTreeSet<_>>>()?;
        table.entry("set", &Vec::from_iter(members))
    }

    fn text(&self, state: State) -> String {
        let members =
            self.sets[state as usize].iter().map(|&member| self.closures.inner.text(member));
        Vec::from_iter(members).join("  or  ")
    }

    fn is_same_label(&mut self, this: Label, that: Label) -> Result<bool, Limit> {
        self.closures.inner.is_same_label(this, that)
    }

    fn label_text(&self, label: Label) -> String {
        self.closures.inner.label_text(label)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.closures.inner.machine()
    }
}
