//! Constraint Handling Rules as SWI-Prolog users write them, under the semantics of Stéphan (2018).
//!
//! The variables of a rule or a query are [`Term::Bound`] by their position. Those of a state are
//! generated. Arithmetic is a constructor like any other, until a built-in evaluates it.

pub mod arithmetic;
mod builtin;
mod declarations;
mod eager;
mod goal;
pub mod logic;
mod printer;
pub mod proof;
mod state;
mod step;

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::prolog::{Notation, OPAQUE};
use crate::term::{Name, Term};

pub use builtin::{Assumptions, Nothing, Truth};
pub use declarations::{Declarations, Promise};
pub use goal::{Builtin, Goal, Goals, Kind};
pub use printer::{Answer, text};
pub use printer::{claim, statement};
pub use state::{Key, State};
pub use step::{Event, Rules, Step};

/// A name and an arity.
pub type Symbol = (Name, usize);

pub fn symbol(term: &Term) -> Option<Symbol> {
    if let Term::Apply(name, arguments) = term {
        Some((name.clone(), arguments.len()))
    } else {
        None
    }
}

#[derive(Clone, Debug)]
pub struct Head {
    pub pattern: Term,
    pub is_removed: bool,
    pub is_passive: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Option<Name>,
    pub variables: Vec<Name>,
    /// The kept heads, and then the removed ones.
    pub heads: Vec<Head>,
    pub guard: Goals,
    pub body: Goals,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub constraints: BTreeSet<Symbol>,
    pub declarations: Declarations,
    pub rules: Vec<Rule>,
    pub notation: Notation,
}

/// A goal. Those of its variables whose names start with `_` are no part of an outcome.
#[derive(Clone, Debug)]
pub struct Query {
    pub variables: Vec<Name>,
    pub goals: Goals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// ω_t.
    Abstract,
    /// ω_r.
    Refined,
    /// ω_l, or if `is_ordered` ω_l^⊗. If `splits`, a proof may hold back a part of the store, as
    /// Definition 4 has it.
    Sequents { is_ordered: bool, splits: bool },
}

/// What can be claimed in `chr`.
#[derive(Clone, Debug)]
pub enum Property {
    /// Some run of the first query ends in the store that the second describes.
    Ends(Semantics, Query, Query),
    /// The goal has at most one outcome; or every goal has, but for those with an
    /// [objection](Program::objection_to).
    Confluent(Option<Query>),
    /// The goal, or every goal, has the same outcomes under this other program.
    Equivalent(Arc<Program>, Option<Query>),
    /// Each outcome under the first semantics is one under the second (Theorems 7 and 8).
    Refines([Semantics; 2], Query),
    /// The proof of each final state translates into linear logic (Theorems 14 and 15). With the
    /// flag, its identities are named as Definition 12 has it.
    Translates(Semantics, Query, bool),
    /// The reading of Betz and Frühwirth proves the second query from the first.
    Derives(Query, Query),
}

impl Semantics {
    pub const LINEAR: Self = Self::Sequents { is_ordered: false, splits: false };
    pub const ORDERED: Self = Self::Sequents { is_ordered: true, splits: false };
    pub const ALL: [Self; 6] = [
        Self::Abstract,
        Self::Refined,
        Self::LINEAR,
        Self::ORDERED,
        Self::Sequents { is_ordered: false, splits: true },
        Self::Sequents { is_ordered: true, splits: true },
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Abstract => "abstract",
            Self::Refined => "refined",
            Self::LINEAR => "linear",
            Self::ORDERED => "ordered",
            Self::Sequents { is_ordered: false, .. } => "linear_as_printed",
            Self::Sequents { is_ordered: true, .. } => "ordered_as_printed",
        }
    }
}

impl Rule {
    pub fn is_propagation(&self) -> bool {
        self.heads.iter().all(|head| !head.is_removed)
    }

    /// The positions of the heads, in the order in which SWI-Prolog tries them: removed ones first.
    pub fn occurrences(&self) -> impl Iterator<Item = usize> {
        let those = move |is_removed| {
            (0..self.heads.len()).filter(move |&head| self.heads[head].is_removed == is_removed)
        };
        those(true).chain(those(false))
    }
}

impl Program {
    /// Whether no guard stops holding, and no goal acts differently, when variables get values.
    pub fn is_monotone(&self) -> bool {
        self.rules.iter().all(|rule| {
            rule.guard.iter().all(Goal::stays_true) && rule.body.iter().all(Goal::is_timeless)
        })
    }

    pub fn rule_name(&self, index: usize) -> String {
        self.rules[index].name.as_ref().map_or(format!("r{}", index + 1), ToString::to_string)
    }
}

/// Whether a value that cannot be run occurs in the term.
pub fn has_opaque(term: &Term) -> bool {
    term.any(&mut |part| matches!(part, Term::Apply(name, _) if **name == *OPAQUE))
}
