//! Names and shows configurations, and the rules behind their steps. No verdict rests on this.

use std::rc::Rc;

use super::{Configuration, Machine};
use crate::constraint::Constraint;
use crate::defined::{Derivation, Node, Tree};
use crate::system::{State, Step, Table};

/// The rules behind the steps of a system.
pub trait Derives {
    fn derivation(&mut self, from: State, step: Step) -> Option<Rc<Derivation>>;
    /// The names of the rules that have applied so far.
    fn used_rules(&mut self) -> Vec<String>;
}

impl Machine<'_> {
    /// The agent, if it has no hidden name and no new one has been shown.
    pub fn plain_agent(&self, state: State) -> Option<&Tree> {
        let Configuration { agent, shown, .. } = &self.states[state as usize];
        (*shown == 0 && agent.newest() == 0).then_some(agent)
    }

    pub(super) fn describe_configuration(
        &mut self,
        state: State,
        table: &mut dyn Table,
    ) -> Option<u32> {
        let Configuration { agent, store, shown } = self.states[state as usize].clone();
        let agent = self.describe_tree(&agent, table)?;
        if store.is_none() && shown == 0 {
            return Some(agent);
        }
        let store =
            store.map(|store| self.describe_tree(&store, table).ok_or(())).transpose().ok()?;
        table.entry(
            &format!("configuration {shown}"),
            &Vec::from_iter([agent].into_iter().chain(store)),
        )
    }

    pub(super) fn configuration_text(&self, state: State) -> String {
        let Configuration { agent, store, .. } = &self.states[state as usize];
        let agent = self.theory.show(agent);
        store
            .as_ref()
            .map_or(agent.clone(), |store| format!("({agent}, {})", self.theory.show(store)))
    }

    pub(crate) fn describe_tree(&mut self, tree: &Tree, table: &mut dyn Table) -> Option<u32> {
        if let Some(&known) = self.descriptions.get(tree) {
            return Some(known);
        }
        // The stores of a system have most of their conjuncts in common.
        if let Some(Constraint::And(conjuncts)) = tree.constraint() {
            let parts =
                conjuncts.iter().map(|part| self.describe_tree(&part.clone().into(), table));
            let parts = parts.collect::<Option<Vec<_>>>()?;
            return table.entry("and", &parts);
        }
        let parts = tree.parts().iter().map(|part| crate::deep(|| self.describe_tree(part, table)));
        let mut parts = parts.collect::<Option<Vec<_>>>()?;
        let head = match tree.node() {
            Node::Phrase { production, is_commutative, .. } => {
                if *is_commutative {
                    parts.sort_unstable();
                }
                self.theory.notation.heads[*production].clone()
            }
            Node::Call(name, _) => format!("call {name}"),
            Node::Term(term) => format!("term {term}"),
            Node::Constraint(constraint) => format!("constraint {constraint}"),
            Node::Binder(binder) => format!("binder {}", binder.sort),
            Node::Scope(_) => "scope".into(),
            Node::Soft(_) => "soft".into(),
        };
        let entry = table.entry(&head, &parts)?;
        // A long list of operands is mostly a whole state, which is described once.
        self.descriptions.extend((parts.len() <= 2).then(|| (tree.clone(), entry)));
        Some(entry)
    }
}

impl Derives for Machine<'_> {
    fn derivation(&mut self, from: State, step: Step) -> Option<Rc<Derivation>> {
        let steps = self.derived_steps(from).ok()?;
        steps.into_iter().find(|(own, _)| *own == step).map(|(_, derivation)| derivation)
    }

    fn used_rules(&mut self) -> Vec<String> {
        self.interpreter.used.iter().map(ToString::to_string).collect()
    }
}
