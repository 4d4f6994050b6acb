//! Modular linear cc, after Haemmerlé, Fages and Soliman (2006).
//!
//! A token without a prefix belongs to the module of the agent that tells or asks it.

mod cases;
mod configuration;
mod grounding;
mod matching;
mod open;
mod printer;
mod program;
mod protection;
mod selection;
mod step;
mod store;
mod survey;
pub mod translation;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use configuration::{Configuration, Part, Parts};
pub use grounding::{Firing, Grounding};
pub use printer::axioms;
pub use program::{Call, Definition, Program, Theory};
pub use protection::Intrusion;
pub use selection::selectable;
pub use step::{Eagerness, Move, Rule, Rules};
pub use survey::Survey;

use crate::comparison::Comparison;
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Name, Sort, Term, Variable};
use translation::Translation;

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// The non-logical axioms. `c |- d` acts as `forall M. ask(M:c) => tell(M:d)`.
    pub axioms: BTreeMap<Name, Arc<Ask>>,
    pub translations: BTreeMap<Name, Arc<Translation>>,
}

pub const TOP_MODULE: &str = "_top";

/// The module in which a run starts: a variable that no agent mentions (Definition 3.10).
pub fn top_module() -> Term {
    Variable::named(TOP_MODULE, Sort::Term).into()
}

/// `m:p(t)` or `!m:p(t)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token {
    pub predicate: Name,
    pub module: Option<Term>,
    pub arguments: Arc<[Term]>,
    pub banged: bool,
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
    Builtin(Comparison),
    Tensor(Arc<[Constraint]>),
    Exists(Binder, Arc<Constraint>),
}

impl Constraint {
    /// The tensor of any number of constraints.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::from_iter(parts);
        if parts.len() > 1 { Self::Tensor(parts.into()) } else { parts.pop().unwrap_or(Self::One) }
    }

    /// Hides the variables.
    pub fn exists<'a>(self, variables: impl DoubleEndedIterator<Item = &'a Variable>) -> Self {
        variables.rev().fold(self, |body, x| Self::Exists(x.binder(), body.close(x).into()))
    }

    /// `!c`, if this is one token, or is reusable anyway.
    pub fn banged(self) -> Option<Self> {
        match self {
            Self::Token(token) => Some(Self::Token(Token { banged: true, ..token })),
            Self::Builtin(_) | Self::One => Some(self),
            Self::Tensor(_) | Self::Exists(..) => None,
        }
    }

    /// Calls `visit` on this constraint and on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Tensor(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Self::Exists(_, body) => body.walk(visit),
            Self::One | Self::Token(_) | Self::Builtin(_) => {}
        }
    }

    pub fn tokens(&self) -> Vec<&Token> {
        let mut tokens = Vec::new();
        self.walk(&mut |part| {
            tokens.extend(if let Self::Token(token) = part { Some(token) } else { None })
        });
        tokens
    }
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

impl Agent {
    /// Any number of agents in parallel.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::from_iter(parts);
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Self::Tell(Constraint::One)),
            _ => Self::Parallel(parts.into()),
        }
    }

    /// Hides the variables.
    pub fn exists<'a>(self, variables: impl DoubleEndedIterator<Item = &'a Variable>) -> Self {
        variables.rev().fold(self, |body, x| Self::Exists(x.binder(), body.close(x).into()))
    }

    /// Calls `visit` on this agent and on each one written inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Ask(ask) => ask.body.walk(visit),
            Self::Exists(_, body) | Self::Module(_, body) => body.walk(visit),
            Self::Parallel(parts) | Self::Choice(parts) => {
                parts.iter().for_each(|part| part.walk(visit))
            }
            Self::Tell(_) | Self::Call(_) => {}
        }
    }
}

/// What is observed of a configuration (Definition 3.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observation {
    /// Its store entails `c * top`.
    Reaches,
    /// It is a pseudo-success whose store entails `c`.
    Succeeds,
    /// It is a success once its banged tokens are dropped, and then has only built-ins, which
    /// entail `c`.
    DSucceeds,
    /// It has the marks of an [`Intrusion`].
    Intrudes,
}

impl Observation {
    /// Those that a claim can name.
    pub const ALL: [Self; 3] = [Self::Reaches, Self::Succeeds, Self::DSucceeds];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reaches => "reaches",
            Self::Succeeds => "succeeds",
            Self::DSucceeds => "d_succeeds",
            Self::Intrudes => "intrudes",
        }
    }

    /// Whether it is made only where a run ends.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Succeeds | Self::DSucceeds)
    }

    /// The steps that can be taken at once without changing what is observed.
    pub fn eagerness(self) -> Eagerness {
        if self.is_final() { Eagerness::Builtins } else { Eagerness::Names }
    }
}

/// What can be claimed in `lcc`.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Observes(Observation, Agent, Constraint),
    /// Theorem 4.4, for every transition that the agent can come to.
    Sound(Agent, Arc<Translation>),
    /// Proposition 4.8 and Theorems 4.9 and 4.12, for stores with `!` too if `banged`.
    Complete {
        agent: Agent,
        translation: Arc<Translation>,
        banged: bool,
    },
    /// Proposition 3.11: the outsider never tells or asks a token of a module that the first hides.
    Protects(Agent, Agent),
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

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.terms().for_each(visit);
    }
}

impl Syntax for Constraint {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::One => Self::One,
            Self::Token(token) => Self::Token(token.map_terms(depth, rewrite)),
            Self::Builtin(comparison) => Self::Builtin(comparison.map_terms(depth, rewrite)),
            Self::Tensor(parts) => Self::Tensor(parts.map_terms(depth, rewrite)),
            Self::Exists(x, body) => Self::Exists(x.clone(), body.map_terms(depth + 1, rewrite)),
        }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.walk(&mut |part| match part {
            Self::Token(token) => token.visit_terms(visit),
            Self::Builtin(comparison) => comparison.visit_terms(visit),
            _ => {}
        });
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

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.walk(&mut |part| match part {
            Self::Tell(told) => told.visit_terms(visit),
            Self::Ask(ask) => ask.guard.visit_terms(visit),
            Self::Module(name, _) => visit(name),
            Self::Call(call) => call.arguments.visit_terms(visit),
            _ => {}
        });
    }
}

impl Agent {
    /// Calls `visit` on each call, and tells it whether an ask guards that call.
    pub fn visit_calls(&self, guarded: bool, visit: &mut dyn FnMut(&Call, bool)) {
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
