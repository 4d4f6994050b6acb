//! The product of a system with the tableau of a formula's negation.
//!
//! An accepting cycle of it is a run that breaks the formula. A state is accepting if it waits for
//! no `until`, and after such a state all that are put off are waited for.

use std::rc::Rc;

use super::{Atom, Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::defined::Derivation;
use crate::limit::Limit;
use crate::term::Term;
use crate::timed::{Goals, Tableau, Temporal};

/// The leaf of a formula that stands for the atom at this position.
pub fn leaf(atom: usize) -> Temporal {
    Temporal::Entails(Constraint::Holds(Term::integer(atom as i64)).into())
}

/// The position of the atom that a leaf stands for, unless it is `true`.
pub fn atom_of(leaf: &Constraint) -> Option<usize> {
    let Constraint::Holds(Term::Number(number)) = leaf else { return None };
    usize::try_from(number.numerator()).ok()
}

pub struct Violations<'a> {
    inner: Box<dyn System + 'a>,
    tableau: Tableau,
    atoms: &'a [Atom],
    states: OrderedSet<(State, Goals)>,
}

impl<'a> Violations<'a> {
    pub fn new(inner: Box<dyn System + 'a>, formula: &Temporal, atoms: &'a [Atom]) -> Self {
        Self { inner, tableau: Tableau::of(formula), atoms, states: OrderedSet::default() }
    }
}

impl System for Violations<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let start = (self.inner.start(agent, input)?, vec![(self.tableau.negation, false)]);
        let (state, _) = self.states.insert_full(start);
        Ok(state as State)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let ((own, goals), makes_due) =
            (self.states[state as usize].clone(), self.is_accepting(state));
        let mut moves = Vec::from_iter(self.inner.steps(own)?.into_iter().map(Some));
        moves.extend(moves.is_empty().then_some(None));
        let mut steps = Vec::new();
        for step in moves {
            let label = step.map(|step| step.label);
            let holds = |leaf: &crate::timed::Fact| {
                atom_of(leaf)
                    .map_or(Ok(true), |atom| self.inner.holds(self.atoms[atom], own, label))
            };
            for later in self.tableau.next(&goals, makes_due, holds)? {
                let (to, _) = self.states.insert_full((step.map_or(own, |step| step.to), later));
                steps.push(Step { label: label.unwrap_or(SILENT), to: to as State });
            }
        }
        Ok(steps)
    }

    fn is_accepting(&self, state: State) -> bool {
        let (_, goals) = &self.states[state as usize];
        goals.iter().all(|(_, is_due)| !is_due)
    }

    fn stays(&mut self, state: State) -> bool {
        let (own, _) = self.states[state as usize];
        self.inner.steps(own).is_ok_and(|steps| steps.is_empty())
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let (own, goals) = &self.states[state as usize];
        let own = self.inner.describe(*own, table)?;
        table.entry(&format!("goals {goals:?}"), &[own])
    }

    fn text(&self, state: State) -> String {
        let (own, _) = self.states[state as usize];
        self.inner.text(own)
    }

    fn label_text(&self, label: Label) -> String {
        self.inner.label_text(label)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.inner.machine().is_some().then_some(self)
    }
}

impl Derives for Violations<'_> {
    fn derivation(&mut self, from: State, step: Step) -> Option<Rc<Derivation>> {
        let [&(from, _), &(to, _)] = [from, step.to].map(|state| &self.states[state as usize]);
        self.inner.machine()?.derivation(from, Step { to, ..step })
    }

    fn used_rules(&mut self) -> Vec<String> {
        self.inner.machine().map(|machine| machine.used_rules()).unwrap_or_default()
    }
}
