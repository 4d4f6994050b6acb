//! The stores on which `complete` tries a translation into linear logic, and the sequent for each.

use super::{Builder, Linearizer};
use crate::constraint::Constraint;
use crate::ill::{self, Sequent};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::system::State;

/// The most constraints of an agent from which stores are made.
const CONSTRAINTS: usize = 12;

impl Linearizer<'_> {
    /// Each constraint in the translation of a state, and each conjunction of two.
    pub fn stores(&mut self, state: State) -> Result<Vec<Constraint>, Limit> {
        let mut builder = Builder::default();
        self.translated(&self.machine.agent(state).clone(), &mut builder)?;
        let mut all = Vec::from_iter(builder.closed);
        all.retain(|own| own.hidden_variables().is_empty());
        all.sort_by_cached_key(ToString::to_string);
        all.truncate(CONSTRAINTS);
        for first in 0..all.len() {
            (0..first).for_each(|second| all.push(all[first].and(&all[second])));
        }
        Ok(all)
    }

    /// The state entails `[store] * top`. The hypotheses say what follows from one constraint or two.
    pub fn showing(&mut self, state: State, store: &Constraint) -> Result<Sequent, Limit> {
        let mut builder = Builder::default();
        let own = self.machine.constraint(state).cloned().unwrap_or(Constraint::TRUE);
        let mut hypotheses = vec![
            self.translated(&self.machine.agent(state).clone(), &mut builder)?,
            builder.constraint(&own),
        ];
        for premise in [vec![Constraint::TRUE], self.stores(state)?].concat() {
            let mut entailed = self.entailed(&premise.and(&own), &builder.closed)?;
            entailed.retain(|conjunct| !premise.conjuncts().contains(conjunct));
            for conjunct in entailed {
                let axiom =
                    ill::Node::Implies(builder.constraint(&premise), builder.constraint(&conjunct));
                let axiom = builder.formulas.add(axiom);
                hypotheses.push(builder.formulas.add(ill::Node::Bang(axiom)));
            }
        }
        let parts = vec![builder.constraint(store), builder.formulas.add(ill::Node::Top)];
        let goal = builder.tensor(parts);
        Ok(Sequent { formulas: builder.formulas, hypotheses, goal })
    }

    /// Whether the store of a state entails this one.
    pub fn shows(&mut self, state: State, store: &Constraint) -> Result<bool, Limit> {
        let own = self.machine.constraint(state).cloned().unwrap_or(Constraint::TRUE);
        self.machine.interpreter.oracle.entails(&own, store)
    }
}
