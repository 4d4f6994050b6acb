//! Named agents, for any calculus that has them.
//!
//! In a program that was read from text, every call names a definition, fits its parameters, and
//! can come back to that definition only through a prefix.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::limit::Limit;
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
pub struct Definition<A> {
    pub parameters: Vec<Binder>,
    pub body: A,
}

/// Syntax that can call definitions.
pub trait Calls: Syntax {
    /// Calls `visit` on each call, and tells it whether a prefix guards that call.
    fn visit_calls(&self, guarded: bool, visit: &mut dyn FnMut(&Call, bool));
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program<A> {
    pub definitions: BTreeMap<Name, Definition<A>>,
}

impl<A> Default for Program<A> {
    fn default() -> Self {
        Self { definitions: BTreeMap::new() }
    }
}

impl<A: Calls> Program<A> {
    /// The body of the definition, with the arguments put for its parameters.
    pub fn unfold(&self, call: &Call) -> Result<A, Limit> {
        call.arguments.iter().try_for_each(Term::check_size)?;
        Ok(self.definitions[&call.name].body.open(&call.arguments))
    }

    /// The names of the definitions that `agents` call, directly or not.
    pub fn used_by(&self, agents: &[&A]) -> BTreeSet<Name> {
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

    /// A cycle of calls among those that `agents` can make, as the names along it. With
    /// `through_prefixes` off, only calls that no prefix guards count.
    pub fn cycle(&self, agents: &[&A], through_prefixes: bool) -> Option<Vec<Name>> {
        cycle(self.used_by(agents), &|name| {
            let mut callees = Vec::new();
            self.definitions[name].body.visit_calls(false, &mut |call, guarded| {
                callees.extend((through_prefixes || !guarded).then(|| call.name.clone()));
            });
            callees
        })
    }
}

/// The agents that one calls.
type Callees<'a> = dyn Fn(&Name) -> Vec<Name> + 'a;

/// A cycle of calls that one of these agents leads to, as the names along it.
pub fn cycle(agents: impl IntoIterator<Item = Name>, callees: &Callees) -> Option<Vec<Name>> {
    let mut finished = BTreeMap::new();
    agents.into_iter().find_map(|name| cycle_from(&name, callees, &mut Vec::new(), &mut finished))
}

fn cycle_from(
    name: &Name,
    callees: &Callees,
    path: &mut Vec<Name>,
    finished: &mut BTreeMap<Name, bool>,
) -> Option<Vec<Name>> {
    match finished.get(name) {
        Some(true) => return None,
        Some(false) => return Some(path.iter().skip_while(|own| *own != name).cloned().collect()),
        None => finished.insert(name.clone(), false),
    };
    path.push(name.clone());
    let cycle = callees(name)
        .iter()
        .find_map(|callee| crate::deep(|| cycle_from(callee, callees, path, finished)));
    path.pop();
    finished.insert(name.clone(), true);
    cycle
}

/// The declarations of a claim file.
#[derive(Clone, Debug)]
pub struct Theory<A, D = ()> {
    pub variables: Arc<Scope>,
    pub program: Arc<Program<A>>,
    /// What the calculus's own statements declare.
    pub declarations: Arc<D>,
}
