//! The product of a system with the tableau of a formula's negation.
//!
//! An accepting cycle of it is a run that counts and that breaks the formula. After an accepting state,
//! the product waits for each `until` that is put off and for an accepting state of the system. It
//! accepts again once it waits for nothing.

use std::ops::DerefMut;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::formula::{Goals, Tableau, Temporal};
use super::{Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::defined::Derivation;
use crate::limit::Limit;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Product {
    own: State,
    /// A position among the sets of goals.
    goals: u32,
    waits_for_system: bool,
}

pub struct Violations<Inner> {
    inner: Inner,
    /// Whether a run that has no further step stays there for ever. Otherwise it is no run.
    stays: bool,
    inner_steps: FxHashMap<State, Rc<[Step]>>,
    tableau: Tableau,
    goals: OrderedSet<Goals>,
    states: OrderedSet<Product>,
}

impl<Inner: DerefMut<Target: System>> Violations<Inner> {
    pub fn new(inner: Inner, formula: &Temporal, stays: bool) -> Self {
        let (inner_steps, goals, states) = Default::default();
        Self { inner, stays, inner_steps, tableau: Tableau::of(formula), goals, states }
    }

    fn number(&mut self, own: State, goals: Goals, waits_for_system: bool) -> State {
        let (goals, _) = self.goals.insert_full(goals);
        let (state, _) =
            self.states.insert_full(Product { own, goals: goals as u32, waits_for_system });
        state as State
    }

    fn own(&self, state: State) -> State {
        self.states[state as usize].own
    }

    fn own_steps(&mut self, own: State) -> Result<Rc<[Step]>, Limit> {
        if !self.inner_steps.contains_key(&own) {
            self.inner_steps.insert(own, self.inner.steps(own)?.into());
        }
        Ok(self.inner_steps[&own].clone())
    }
}

impl<Inner: DerefMut<Target: System>> System for Violations<Inner> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let start = self.inner.start(agent, input)?;
        Ok(self.number(start, vec![(self.tableau.negation, false)], false))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let (Product { own, goals, waits_for_system }, makes_due) =
            (self.states[state as usize], self.is_accepting(state));
        let (moves, mut steps) = (self.own_steps(own)?, Vec::new());
        for step in moves.iter().map(Some).chain((self.stays && moves.is_empty()).then_some(None)) {
            let (label, next) = (step.map(|step| step.label), step.map_or(own, |step| step.to));
            let waits = (makes_due || waits_for_system) && !self.inner.is_accepting(next);
            let holds = |atom| self.inner.holds(atom, own, label);
            for later in self.tableau.next(&self.goals[goals as usize], makes_due, holds)? {
                steps.push(Step {
                    label: label.unwrap_or(SILENT),
                    to: self.number(next, later, waits),
                });
            }
        }
        Ok(steps)
    }

    fn is_accepting(&self, state: State) -> bool {
        let Product { goals, waits_for_system, .. } = self.states[state as usize];
        !waits_for_system && self.goals[goals as usize].iter().all(|(_, is_due)| !is_due)
    }

    fn stays(&mut self, state: State) -> bool {
        self.own_steps(self.own(state)).is_ok_and(|steps| steps.is_empty())
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let Product { own, goals, waits_for_system } = self.states[state as usize];
        let own = self.inner.describe(own, table)?;
        let waits = if waits_for_system { " and fairness" } else { "" };
        table.entry(&format!("goals {:?}{waits}", self.goals[goals as usize]), &[own])
    }

    fn text(&self, state: State) -> String {
        self.inner.text(self.own(state))
    }

    fn label_text(&self, label: Label) -> String {
        self.inner.label_text(label)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.inner.machine().is_some().then_some(self)
    }
}

impl<Inner: DerefMut<Target: System>> Derives for Violations<Inner> {
    fn derivation(&mut self, from: State, step: Step) -> Option<Rc<Derivation>> {
        let (from, to) = (self.own(from), self.own(step.to));
        self.inner.machine()?.derivation(from, Step { to, ..step })
    }

    fn used_rules(&mut self) -> Vec<String> {
        self.inner.machine().map(|machine| machine.used_rules()).unwrap_or_default()
    }
}
