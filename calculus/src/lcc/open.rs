//! Variables that an ask leaves open.
//!
//! The Ask rule may put any term for such a variable, so it stays a variable until a later guard
//! needs it to be something. The term was chosen when the ask fired, so it cannot mention a name
//! that was made after that.

use std::collections::{BTreeMap, BTreeSet};

use super::{Configuration, Part, Parts};
use crate::comparison::Comparison;
use crate::limit::Limit;
use crate::shared::Shared;
use crate::substitution::{Syntax, Values};
use crate::term::{Term, Variable};

/// The open variables, each with the hidden ones that it may mention, and the conditions on them.
#[derive(Clone, Default)]
pub struct Opens {
    pub scopes: BTreeMap<Variable, BTreeSet<Variable>>,
    pub conditions: Vec<Comparison>,
}

/// What a step makes of the open variables.
#[derive(Clone, Debug)]
pub struct Narrowing {
    pub(super) values: Values,
    /// The parts that say which variables are open after the step.
    pub(super) opens: Parts,
    /// Whether the step may be possible for only some of the terms that were open before it.
    pub is_restrictive: bool,
}

impl Opens {
    pub fn of(at: &Configuration) -> Self {
        let mut opens = Self::default();
        for part in at.builtins() {
            match &**part {
                Part::Open(Term::Variable(open), Term::Variable(other)) => {
                    opens
                        .scopes
                        .entry(open.clone())
                        .or_default()
                        .extend((open != other).then(|| other.clone()));
                }
                Part::Condition(condition) => opens.conditions.push(condition.clone()),
                _ => {}
            }
        }
        opens
    }

    /// Gives open variables their values. False if a value mentions a name out of its scope.
    pub fn narrow(&mut self, values: &Values) -> bool {
        values.iter().all(|(open, value)| {
            let Some(scope) = self.scopes.remove(open) else { return true };
            value.hidden_variables().iter().all(|inner| match self.scopes.get_mut(inner) {
                Some(own) => {
                    own.retain(|name| scope.contains(name));
                    true
                }
                None => scope.contains(inner),
            })
        })
    }

    /// Keeps the conditions on open variables, if any of them bears on a `live` one.
    pub fn restrict(
        &mut self,
        conditions: &[Comparison],
        live: &BTreeSet<Variable>,
    ) -> Result<(), Limit> {
        let open = conditions.iter().filter(|condition| {
            condition.variables().iter().any(|variable| self.scopes.contains_key(variable))
        });
        self.conditions = open.cloned().collect();
        if !self.conditions.variables().iter().any(|variable| live.contains(variable)) {
            self.conditions.clear();
        }
        match self.conditions.iter().find(|condition| {
            condition.variables().iter().any(|variable| !self.scopes.contains_key(variable))
        }) {
            None => Ok(()),
            Some(mixed) => Err(Limit::Unsupported(format!(
                "an ask leaves a variable open under `{mixed}`, which also holds a variable of the store"
            ))),
        }
    }

    pub fn parts(self) -> Parts {
        let mut parts = Vec::from_iter(self.conditions.into_iter().map(Part::Condition));
        for (open, scope) in self.scopes {
            let others = scope.into_iter().chain([open.clone()]);
            parts.extend(others.map(|other| Part::Open(open.clone().into(), other.into())));
        }
        parts.into_iter().map(Shared::new).collect()
    }
}
