//! What a claim sees of a configuration: whether its agent is final, and its store without what is hidden.

use super::Machine;
use crate::constraint::Constraint;
use crate::defined::{Goal, Tree};
use crate::limit::Limit;
use crate::system::{Atom, Label, State};

impl Machine<'_> {
    pub(super) fn visible_store(&mut self, state: State) -> Result<Tree, Limit> {
        let Some(store) = self.states[state as usize].store.clone() else {
            return Ok(Constraint::TRUE.into());
        };
        self.interpreter.begin([&store]);
        match (self.theory.definition.visible, store.constraint()) {
            (Some(function), _) => self.interpreter.apply(Goal::new(function, [store])),
            (None, Some(constraint)) => Ok(constraint.visible().into()),
            (None, None) => Ok(store),
        }
    }

    pub(super) fn observe(
        &mut self,
        atom: Atom,
        state: State,
        label: Option<Label>,
    ) -> Result<bool, Limit> {
        let (Atom::Entails(wanted) | Atom::Is(wanted)) = atom else {
            let agent = self.agent(state).clone();
            self.interpreter.begin([&agent]);
            return match (atom, label.and_then(|label| self.labels.get(label))) {
                (Atom::Does(pattern), Some(label)) => {
                    self.interpreter.fits(&self.observed[pattern], label)
                }
                _ => Ok(atom == Atom::Final && self.interpreter.is_final(&agent)?),
            };
        };
        let (store, wanted, is_entailment) =
            (self.visible_store(state)?, &self.observed[wanted], atom == Atom::Entails(wanted));
        match (is_entailment, self.theory.definition.entailment, store.constraint()) {
            (true, Some(judgement), _) => {
                let goal = Goal::new(judgement, [store, self.interpreter.tree(wanted)?]);
                Ok(!self.interpreter.solve(&goal)?.is_empty())
            }
            (true, None, Some(store)) => {
                let wanted = self.interpreter.tree(wanted)?;
                let wanted = self.interpreter.as_constraint(&wanted)?;
                self.interpreter.oracle.entails(store, wanted)
            }
            _ => self.interpreter.fits(wanted, &store),
        }
    }
}
