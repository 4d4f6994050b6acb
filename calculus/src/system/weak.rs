//! The system whose steps are the weak moves of another. Weak bisimilarity is strong bisimilarity on it.

use rustc_hash::FxHashMap;

use super::{Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::limit::Limit;

/// The most states that silent steps from one state may lead to.
const SILENT_STATES: usize = 20_000;

/// A system that remembers its steps, and follows the silent ones.
pub struct Closures<S: ?Sized> {
    pub inner: Box<S>,
    steps: FxHashMap<State, Vec<Step>>,
}

impl<S: System + ?Sized> Closures<S> {
    pub fn new(inner: Box<S>) -> Self {
        Self { inner, steps: FxHashMap::default() }
    }

    pub fn steps(&mut self, state: State) -> Result<&[Step], Limit> {
        if !self.steps.contains_key(&state) {
            self.steps.insert(state, self.inner.steps(state)?);
        }
        Ok(&self.steps[&state])
    }

    /// These states, and all that silent steps lead to from them.
    pub fn of(
        &mut self,
        states: impl IntoIterator<Item = State>,
    ) -> Result<OrderedSet<State>, Limit> {
        let (mut reached, mut next) = (OrderedSet::from_iter(states), 0);
        while let Some(&state) = reached.get_index(next) {
            reached.extend(
                self.steps(state)?.iter().filter(|step| step.label == SILENT).map(|step| step.to),
            );
            next += 1;
            if reached.len() > SILENT_STATES {
                return Err(Limit::Size("the states that silent steps lead to"));
            }
        }
        Ok(reached)
    }

    /// For each visible label, all that its steps and then silent ones lead to from these states.
    pub fn after(
        &mut self,
        states: impl IntoIterator<Item = State>,
    ) -> Result<Vec<(Label, OrderedSet<State>)>, Limit> {
        let mut targets = std::collections::BTreeMap::<Label, Vec<State>>::new();
        for state in states {
            for step in self.steps(state)?.iter().filter(|step| step.label != SILENT) {
                targets.entry(step.label).or_default().push(step.to);
            }
        }
        targets.into_iter().map(|(label, states)| Ok((label, self.of(states)?))).collect()
    }
}

pub struct WeakMoves<'a>(Closures<dyn System + 'a>);

impl<'a> WeakMoves<'a> {
    pub fn new(inner: Box<dyn System + 'a>) -> Self {
        Self(Closures::new(inner))
    }
}

impl System for WeakMoves<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        self.0.inner.start(agent, input)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let silent = self.0.of([state])?;
        let mut moves = Vec::new();
        for (label, targets) in
            self.0.after(silent.iter().copied())?.into_iter().chain([(SILENT, silent)])
        {
            moves.extend(targets.into_iter().map(|to| Step { label, to }));
        }
        Ok(moves)
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        self.0.inner.describe(state, table)
    }

    fn text(&self, state: State) -> String {
        self.0.inner.text(state)
    }

    fn label_text(&self, label: Label) -> String {
        self.0.inner.label_text(label)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.0.inner.machine()
    }
}
