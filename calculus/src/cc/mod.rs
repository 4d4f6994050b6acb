//! The language cc(↓,→) of Saraswat and Rinard (1990): blocking ask, atomic tell, choice,
//! interleaving and hiding.
//!
//! Declared variables are the visible ones. Opening a binder makes a hidden one.

mod printer;
mod step;

use std::sync::Arc;

pub use step::{Label, Process};

use crate::constraint::Constraint;
use crate::limit::{Limit, Unfolding};
use crate::program::{Call, Calls, Program};
use crate::substitution::{Rewrite, Syntax};
use crate::term::Binder;

/// The two basic actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    Ask,
    Tell,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Agent {
    Nil,
    Stop,
    /// `tau -> A` is `tell(true) -> A`.
    Prefix(Action, Constraint, Arc<Agent>),
    Sum(Arc<[Agent]>),
    Parallel(Arc<[Agent]>),
    Exists(Binder, Arc<Agent>),
    Call(Call),
}

/// The three relations between agents, finest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Equivalence {
    /// Reactive equality: strong bisimilarity (Definition 4.2).
    Equal,
    /// Reactive congruence: rooted weak bisimilarity.
    Congruent,
    /// Reactive equivalence: weak bisimilarity (Definition 4.5).
    Equivalent,
}

impl Equivalence {
    pub const ALL: [Self; 3] = [Self::Equal, Self::Congruent, Self::Equivalent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Congruent => "congruent",
            Self::Equivalent => "equivalent",
        }
    }
}

/// What can be claimed in `cc`.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Related(Equivalence, Agent, Agent),
    /// The laws for `equal` or for `congruent` prove the equation.
    Derivable(Equivalence, Agent, Agent),
    /// The constraint is in the agent's success set.
    Answers(Agent, Constraint),
    Entails(Constraint, Constraint),
}

impl Agent {
    /// The agents that stand in parallel at the top, with calls unfolded.
    pub fn components(&self, program: &Program<Self>) -> Result<Vec<Self>, Limit> {
        let (mut waiting, mut components) = (vec![self.clone()], Vec::new());
        let mut unfolding = Unfolding::default();
        while let Some(agent) = waiting.pop() {
            unfolding.count()?;
            match agent {
                Self::Parallel(parts) => waiting.extend(parts.iter().rev().cloned()),
                Self::Call(call) => waiting.push(program.unfold(&call)?),
                _ => components.push(agent),
            }
        }
        Ok(components)
    }
}

impl Syntax for Agent {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Nil | Self::Stop => self.clone(),
            Self::Prefix(action, c, next) => {
                Self::Prefix(*action, c.map_terms(depth, rewrite), next.map_terms(depth, rewrite))
            }
            Self::Sum(parts) => Self::Sum(parts.map_terms(depth, rewrite)),
            Self::Parallel(parts) => Self::Parallel(parts.map_terms(depth, rewrite)),
            Self::Exists(x, body) => Self::Exists(x.clone(), body.map_terms(depth + 1, rewrite)),
            Self::Call(call) => Self::Call(call.map_terms(depth, rewrite)),
        }
    }
}

impl Calls for Agent {
    fn visit_calls(&self, guarded: bool, visit: &mut dyn FnMut(&Call, bool)) {
        match self {
            Self::Nil | Self::Stop => {}
            Self::Prefix(_, _, next) => next.visit_calls(true, visit),
            Self::Sum(parts) | Self::Parallel(parts) => {
                parts.iter().for_each(|part| part.visit_calls(guarded, visit));
            }
            Self::Exists(_, body) => body.visit_calls(guarded, visit),
            Self::Call(call) => visit(call, guarded),
        }
    }
}
