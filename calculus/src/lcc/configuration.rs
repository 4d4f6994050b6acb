//! Configurations (Definition 3.6), as sorted multisets of parts.
//!
//! A persistent part is held once, however often it was added. The built-ins are satisfiable and
//! solved: a variable that they equate with a term has been replaced by it.

use super::{Agent, Constraint, Token};
use crate::comparison::Comparison;
use crate::shared::{Shared, arrange};
use crate::substitution::{Fresh, Rewrite, Syntax, Values};
use crate::term::{Relation, Term, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// A token of the store. It names its module.
    Token(Token),
    /// An agent in a module.
    Agent(Term, Agent),
    /// The value of a declared variable.
    Binding(Variable, Term),
    /// A built-in of the store that gives no variable a value.
    Builtin(Comparison),
    /// The first is a variable that an ask left open, which stands for any one term. The second is
    /// that variable again, or a hidden one that the term may mention.
    Open(Term, Term),
    /// What the terms for open variables must meet.
    Condition(Comparison),
}

pub type Parts = Vec<Shared<Part>>;

impl Part {
    /// Whether a step that uses it leaves it there.
    pub fn is_persistent(&self) -> bool {
        match self {
            Self::Token(token) => token.banged,
            Self::Agent(_, agent) => matches!(agent, Agent::Ask(ask) if ask.persistent),
            _ => true,
        }
    }

    /// What it says as part of a store.
    pub fn constraint(&self) -> Option<Constraint> {
        match self {
            Self::Token(token) => Some(Constraint::Token(token.clone())),
            Self::Builtin(builtin) | Self::Condition(builtin) => {
                Some(Constraint::Builtin(builtin.clone()))
            }
            Self::Binding(variable, value) => Some(Constraint::Builtin(Comparison::new(
                Relation::Equal,
                variable.clone().into(),
                value.clone(),
            ))),
            Self::Agent(..) | Self::Open(..) => None,
        }
    }
}

impl Syntax for Part {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Token(token) => Self::Token(token.map_terms(depth, rewrite)),
            Self::Agent(module, agent) => {
                Self::Agent(rewrite(module, depth), agent.map_terms(depth, rewrite))
            }
            Self::Binding(variable, value) => {
                Self::Binding(variable.clone(), rewrite(value, depth))
            }
            Self::Builtin(builtin) => Self::Builtin(builtin.map_terms(depth, rewrite)),
            Self::Open(open, other) => Self::Open(rewrite(open, depth), rewrite(other, depth)),
            Self::Condition(builtin) => Self::Condition(builtin.map_terms(depth, rewrite)),
        }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Self::Token(token) => token.visit_terms(visit),
            Self::Agent(module, agent) => {
                visit(module);
                agent.visit_terms(visit);
            }
            Self::Binding(_, value) => visit(value),
            Self::Builtin(builtin) | Self::Condition(builtin) => builtin.visit_terms(visit),
            Self::Open(open, other) => [open, other].into_iter().for_each(visit),
        }
    }
}

/// Its hidden variables are the generated ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub parts: Parts,
}

impl Configuration {
    /// The configuration of these parts, with their hidden variables as they are.
    pub fn sorted(mut parts: Parts) -> Self {
        parts.sort();
        parts.dedup_by(|later, earlier| later == earlier && later.is_persistent());
        Self { parts }
    }

    /// The same up to the names of hidden variables, in the one form that all such share.
    pub fn canonical(mut self) -> Self {
        if self.parts.iter().any(|part| !part.hidden().is_empty()) {
            arrange(&mut self.parts);
        }
        self
    }

    /// A supply of variables that are not in this configuration.
    pub fn fresh(&self) -> Fresh {
        let mut fresh = Fresh::default();
        fresh.avoid(self.hidden());
        fresh
    }

    /// The hidden variables, with repeats.
    pub fn hidden(&self) -> impl Iterator<Item = &Variable> {
        self.parts.iter().flat_map(Shared::hidden)
    }

    /// The parts that are neither tokens nor agents.
    pub fn builtins(&self) -> &[Shared<Part>] {
        &self.parts[self
            .parts
            .partition_point(|part| matches!(**part, Part::Token(_) | Part::Agent(..)))..]
    }

    pub(super) fn bindings(&self) -> Values {
        let binding = |part: &Shared<Part>| match &**part {
            Part::Binding(variable, value) => Some((variable.clone(), value.clone())),
            _ => None,
        };
        self.builtins().iter().filter_map(binding).collect()
    }

    /// Whether its agents are all persistent asks.
    pub fn is_pseudo_success(&self) -> bool {
        self.parts.iter().all(|part| part.is_persistent() || matches!(**part, Part::Token(_)))
    }

    pub(super) fn insert(&mut self, part: Shared<Part>) {
        match self.parts.binary_search(&part) {
            Ok(_) if part.is_persistent() => {}
            Ok(position) | Err(position) => self.parts.insert(position, part),
        }
    }

    /// The configuration without one copy of each linear part among `used`.
    pub fn without(&self, used: &[Shared<Part>]) -> Self {
        let mut parts = self.parts.clone();
        for part in used.iter().filter(|part| !part.is_persistent()) {
            if let Some(position) = parts.iter().position(|own| own == part) {
                parts.remove(position);
            }
        }
        Self { parts }
    }
}

/// Puts in the values, and keeps the parts that they leave alone.
pub(super) fn substitute(parts: &mut Parts, values: &Values) {
    let has_declared = values.keys().any(|variable| variable.fresh_index().is_none());
    for part in parts {
        let is_touched = match has_declared {
            true => !part.variables_that(|variable| values.contains_key(variable)).is_empty(),
            false => part.hidden().iter().any(|variable| values.contains_key(variable)),
        };
        if is_touched {
            *part = Shared::new(part.substitute(values));
        }
    }
}
