//! Named agents, and the declarations of a claim file.
//!
//! In a program that was read from text, every call names a definition, fits its parameters, and
//! can come back to that definition only through an ask.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Agent, Declarations};
use crate::limit::Limit;
use crate::recursion::cycle;
use crate::substitution::Syntax;
use crate::term::{Binder, Name, Scope, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Call {
    pub name: Name,
    pub arguments: Arc<[Term]>,
}

impl Syntax for Call {
    fn map_terms(&self, depth: u32, rewrite: &mut crate::substitution::Rewrite) -> Self {
        Self { name: self.name.clone(), arguments: self.arguments.map_terms(depth, rewrite) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub parameters: Vec<Binder>,
    pub body: Agent,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub definitions: BTreeMap<Name, Definition>,
}

impl Program {
    /// The body of the definition, with the arguments put for its parameters.
    pub fn unfold(&self, call: &Call) -> Result<Agent, Limit> {
        call.arguments.iter().try_for_each(Term::check_size)?;
        Ok(self.definitions[&call.name].body.open(&call.arguments))
    }

    /// The names of the definitions that `agents` call, directly or not.
    pub fn used_by(&self, agents: &[&Agent]) -> BTreeSet<Name> {
        let mut used = BTreeSet::new();
        let mut waiting = agents.to_vec();
        while let Some(agent) = waiting.pop() {
            agent.visit_calls(false, &mut |call, _| {
                if used.insert(call.name.clone()) {
                    waiting.push(&self.definitions[&call.name].body);
                }
            });
        }
        used
    }

    /// A cycle of calls that no ask guards, among those that `agents` can make.
    pub fn unguarded_cycle(&self, agents: &[&Agent]) -> Option<Vec<Name>> {
        cycle(self.used_by(agents), &|name| {
            let mut callees = Vec::new();
            self.definitions[name].body.visit_calls(false, &mut |call, guarded| {
                callees.extend((!guarded).then(|| call.name.clone()));
            });
            callees
        })
    }
}

/// The declarations of a claim file.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub variables: Arc<Scope>,
    pub program: Arc<Program>,
    pub declarations: Arc<Declarations>,
}
