//! Names and shows the states of an automaton. No verdict rests on this.

use super::Automaton;
use super::unit::{Agent, Wait};
use crate::system::{State, Table};

impl Automaton<'_> {
    /// The most letters of the word that a run has had so far.
    pub fn furthest(&self) -> usize {
        self.states.iter().map(|&(_, position)| position as usize).max().unwrap_or(0)
    }

    pub(super) fn describe_moment(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let ((moment, position), mut parts) = (&self.states[state as usize], Vec::new());
        for &Agent { which, wait, is_many } in moment {
            let mut own =
                self.units.machine.describe_tree(self.units.components.tree(which), table)?;
            for (_, mark) in
                [(wait != Wait::No, "due"), (is_many, "many")].into_iter().filter(|(has, _)| *has)
            {
                own = table.entry(mark, &[own])?;
            }
            parts.push(own);
        }
        parts.sort_unstable();
        table.entry(&format!("moment {position}"), &parts)
    }

    pub(super) fn moment_text(&self, state: State) -> String {
        let ((moment, _), theory) =
            (&self.states[state as usize], self.units.machine.interpreter.theory);
        Vec::from_iter(
            moment.iter().map(|agent| theory.show(self.units.components.tree(agent.which))),
        )
        .join(", ")
    }
}
