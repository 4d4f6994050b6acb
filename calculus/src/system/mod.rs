//! The one interface through which claims see a calculus: a [`System`] that takes steps.

mod barbs;
pub mod chain;
mod claims;
pub(crate) mod components;
mod correspondence;
pub(crate) mod eager;
pub(crate) mod facts;
mod formula;
mod labels;
mod lcc;
mod linear;
mod machine;
mod temporal;
mod traces;
mod weak;

use crate::constraint::Constraint;
use crate::defined::Tree;
use crate::limit::Limit;
pub use barbs::{Game, Pair, Position};
pub use claims::{Agents, Property, Question, Shared};
pub use eager::Eager;
pub use formula::Temporal;
pub use linear::Linearizer;
pub use machine::{Derives, Machine};
pub(crate) use temporal::Violations;

/// A system numbers its states and labels from 0, in the order in which it meets them.
pub type State = u32;
pub type Label = u32;
pub const SILENT: Label = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Step {
    pub label: Label,
    pub to: State,
}

/// What may be true of a state. A number is a position among the things that the claim observes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Atom {
    /// The store entails this one.
    Entails(usize),
    /// The store is equivalent to this one.
    Is(usize),
    /// The agent is one in which a run ends well.
    Final,
    /// The step that is taken from it has this label.
    Does(usize),
}

/// Numbers trees of texts. A certificate names states by such trees.
pub trait Table {
    /// The number of the tree with this head and these parts, if it has one or is given one.
    fn entry(&mut self, head: &str, parts: &[u32]) -> Option<u32>;
}

pub trait System {
    /// One of the claim's agents, in one of the stores that it observes or else in the empty one.
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit>;

    /// All the steps of a state.
    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit>;

    /// `label` is that of the step that is taken from the state, if any is.
    fn holds(&mut self, _atom: Atom, _state: State, _label: Option<Label>) -> Result<bool, Limit> {
        Err(Limit::Unsupported("the states of this calculus cannot be observed so".into()))
    }

    /// Whether two states with different numbers are one configuration all the same.
    fn are_alike(&mut self, _this: State, _that: State) -> Result<bool, Limit> {
        Err(Limit::Unsupported("the configurations of this calculus cannot be compared".into()))
    }

    /// The agent and the store of a state, if it consists of just those and the store is a constraint.
    fn agent_and_store(&self, _state: State) -> Option<(&Tree, &Constraint)> {
        None
    }

    /// Whether two states have one agent and equivalent stores, so that either can stand for the other.
    fn is_same(&mut self, _this: State, _that: State) -> Result<bool, Limit> {
        Ok(false)
    }

    /// Whether two labels are the same, by the oracle's answers alone and not by its hints.
    fn is_same_label(&mut self, this: Label, that: Label) -> Result<bool, Limit> {
        Ok(this == that)
    }

    /// Whether an endless run counts if it passes this state again and again.
    fn is_accepting(&self, _state: State) -> bool {
        true
    }

    /// Whether the steps of the state only stand for a run that stays at rest.
    fn stays(&mut self, _state: State) -> bool {
        false
    }

    /// In a game, whether it is the defender who moves in this state.
    fn is_defended(&self, _state: State) -> bool {
        false
    }

    /// Why a win of the defender may not be enough for the claim, if there is a reason.
    fn gap(&self) -> Option<String> {
        None
    }

    /// Only serves to find a state in a certificate's list, so nothing rests on it.
    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        table.entry(&self.text(state), &[])
    }

    fn text(&self, state: State) -> String;

    fn label_text(&self, _label: Label) -> String {
        "a step".into()
    }

    /// The store as a claim sees it, or `true` if there is none.
    fn shown_store(&mut self, _state: State) -> Result<Tree, Limit> {
        Ok(Constraint::TRUE.into())
    }

    /// The rules behind the steps, if the calculus is defined by rules.
    fn machine(&mut self) -> Option<&mut dyn Derives> {
        None
    }
}
