//! Modular linear cc, after Haemmerlé, Fages and Soliman (2006).
//!
//! A token without a prefix belongs to the module of the agent that tells or asks it.

mod matching;
mod parser;
mod printer;
mod step;

use std::sync::Arc;

pub use step::{Configuration, Part, Rule};

use crate::program::{Call, Calls};
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Name, Relation, Sort, Term, Variable};

const TOP_MODULE: &str = "_top";

/// The module in which a run starts: a variable that no agent mentions (Definition 3.10).
pub fn top_module() -> Term {
    Variable::named(TOP_MODULE, Sort::Term).into()
}

/// `m:p(t)` or `!m:p(t)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token {
    pub banged: bool,
    pub predicate: Name,
    pub module: Option<Term>,
    pub arguments: Arc<[Term]>,
}

impl Token {
    /// This token, in `enclosing` unless it names its own module.
    pub fn within(&self, enclosing: &Term) -> Self {
        Self { module: Some(self.module.as_ref().unwrap_or(enclosing).clone()), ..self.clone() }
    }

    /// The module, if it has one, and then the arguments.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.module.iter().chain(self.arguments.iter())
    }
}

/// A linear constraint (Definition 2.1).
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    One,
    Token(Token),
    Builtin(Relation, Arc<[Term; 2]>),
    Tensor(Arc<[Constraint]>),
    Exists(Binder, Arc<Constraint>),
}

/// `forall X. ask(c) -> A`, or with `=>` the persistent ask.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ask {
    pub persistent: bool,
    pub variables: Vec<Binder>,
    pub guard: Constraint,
    pub body: Agent,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Agent {
    Tell(Constraint),
    Ask(Arc<Ask>),
    Exists(Binder, Arc<Agent>),
    Module(Term, Arc<Agent>),
    Parallel(Arc<[Agent]>),
    /// Local choice: the agent picks a side without looking at the store.
    Choice(Arc<[Agent]>),
    Call(Call),
}

/// What is observed of a configuration (Definition 3.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observation {
    /// Its store entails `c * top`.
    Reaches,
    /// It is a pseudo-success whose store entails `c`.
    Succeeds,
}

/// What can be claimed in `lcc`.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Observes(Observation, Agent, Constraint),
    /// Theorem 4.4, for every transition that the agent can come to.
    Sound(Agent),
    Complete(Agent),
}

impl Syntax for Token {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        Self {
            banged: self.banged,
            predicate: self.predicate.clone(),
            module: self.module.as_ref().map(|module| rewrite(module, depth)),
            arguments: self.arguments.map_terms(depth, rewrite),
        }
    }
}

impl Syntax for Constraint {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::One => Self::One,
            Self::Token(token) => Self::Token(token.map_terms(depth, rewrite)),
            Self::Builtin(relation, sides) => {
                Self::Builtin(*relation, Arc::new(sides.each_ref().map(|t| rewrite(t, depth))))
            }
            Self::Tensor(parts) => Self::Tensor(parts.map_terms(depth, rewrite)),
            Self::Exists(x, body) => Self::Exists(x.clone(), body.map_terms(depth + 1, rewrite)),
        }
    }
}

impl Syntax for Ask {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        let depth = depth + self.variables.len() as u32;
        Self {
            persistent: self.persistent,
            variables: self.variables.clone(),
            guard: self.guard.map_terms(depth, rewrite),
            body: self.body.map_terms(depth, rewrite),
        }
    }
}

impl Syntax for Agent {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Tell(told) => Self::Tell(told.map_terms(depth, rewrite)),
            Self::Ask(ask) => Self::Ask(ask.map_terms(depth, rewrite)),
            Self::Exists(x, body) => Self::Exists(x.clone(), body.map_terms(depth + 1, rewrite)),
            Self::Module(name, body) => {
                Self::Module(rewrite(name, depth), body.map_terms(depth, rewrite))
            }
            Self::Parallel(parts) => Self::Parallel(parts.map_terms(depth, rewrite)),
            Self::Choice(parts) => Self::Choice(parts.map_terms(depth, rewrite)),
            Self::Call(call) => Self::Call(call.map_terms(depth, rewrite)),
        }
    }
}

impl Calls for Agent {
    fn visit_calls(&self, guarded: bool, visit: &mut dyn FnMut(&Call, bool)) {
        match self {
            Self::Tell(_) => {}
            Self::Ask(ask) => ask.body.visit_calls(true, visit),
            Self::Exists(_, body) | Self::Module(_, body) => body.visit_calls(guarded, visit),
            Self::Parallel(parts) | Self::Choice(parts) => {
                parts.iter().for_each(|part| part.visit_calls(guarded, visit));
            }
            Self::Call(call) => visit(call, guarded),
        }
    }
}
