//! Metavariables, as the parser of a law meets them.
//!
//! Each occurrence becomes a leaf of the tree that is read: a call, a token or an atom whose name is
//! a [`placeholder`]. No text can spell such a name. The parser notes which binders stand above the
//! leaf, because those bind the variables of the value that is put there.

use std::collections::BTreeMap;
use std::ops::Range;

use calculus::placeholder::placeholder;
use calculus::term::{Binder, Name};

use super::{Error, Parser};

/// Where a context takes its agent. In the value of a context it is the one metavariable.
pub const HOLE: &str = "[.]";

/// What a metavariable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetaKind {
    Agent,
    Constraint,
    Formula,
    /// An agent with a hole, used as `K[A]`; in `ill`, a list of hypotheses.
    Context,
    Program,
    Goal,
    Int,
}

#[derive(Clone, Debug)]
pub struct Metavariable {
    pub name: Name,
    pub kind: MetaKind,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    /// The position of the metavariable in the head of the law.
    pub metavariable: usize,
    /// Outermost first.
    pub binders: Vec<Binder>,
    /// The same binders, as positions among [`Schema::sites`].
    pub sites: Vec<usize>,
}

/// A binder in the text of a law.
#[derive(Clone, Debug)]
pub struct Site {
    pub name: Name,
    pub span: Range<usize>,
    /// Whether the text itself has the variable.
    pub is_used: bool,
}

/// The metavariables that a parser knows, and what it has seen of them.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub metavariables: Vec<Metavariable>,
    /// The values of those of kind `int`. Sorts depend on them, so they are known while reading.
    pub numbers: BTreeMap<Name, i64>,
    pub occurrences: Vec<Occurrence>,
    pub sites: Vec<Site>,
    /// In a defined calculus, the names that are bound around a metavariable, and then the free ones.
    pub names: Vec<Name>,
    /// The sites of the binders that are in scope, outermost first.
    open: Vec<usize>,
}

impl MetaKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Agent => "agent",
            Self::Constraint => "constraint",
            Self::Formula => "formula",
            Self::Context => "context",
            Self::Program => "program",
            Self::Goal => "goal",
            Self::Int => "int",
        }
    }
}

impl Schema {
    pub fn new(metavariables: Vec<Metavariable>, numbers: BTreeMap<Name, i64>) -> Self {
        Self { metavariables, numbers, ..Self::default() }
    }

    /// Notes an occurrence under these binders, and gives the name of its leaf.
    pub fn note(&mut self, metavariable: usize, binders: &[Binder]) -> Name {
        let (binders, sites) = (binders.to_vec(), self.open.clone());
        self.occurrences.push(Occurrence { metavariable, binders, sites });
        placeholder(self.occurrences.len() - 1)
    }

    pub fn position(&self, name: &str, kind: MetaKind) -> Option<usize> {
        self.metavariables.iter().position(|known| *known.name == *name && known.kind == kind)
    }

    /// The scope of the binders that were declared last begins.
    pub(super) fn enter(&mut self, count: usize) {
        self.open.extend(self.sites.len() - count..self.sites.len());
    }

    pub(super) fn leave(&mut self, count: usize) {
        self.open.truncate(self.open.len() - count);
    }

    /// The text has the variable with this de Bruijn index.
    pub(super) fn uses(&mut self, index: u32) {
        self.sites[self.open[self.open.len() - 1 - index as usize]].is_used = true;
    }
}

impl Parser<'_> {
    /// Reads a metavariable of this kind if one is next, and gives the name of its leaf.
    #[inline]
    pub fn metavariable(&mut self, kind: MetaKind) -> Option<Name> {
        let schema = self.schema.as_ref()?;
        let is_hole = self.token.is("[") && self.source.text[self.token.start..].starts_with(HOLE);
        let name = if is_hole { HOLE } else { self.token.text };
        let position = schema.position(name, kind).filter(|_| is_hole || self.token.is(name))?;
        self.resume_at(self.token.start + name.len());
        Some(self.schema.as_mut()?.note(position, &self.binders))
    }

    /// Reads a metavariable of kind `int` if one is next, and gives its value.
    pub fn number_metavariable(&mut self) -> Option<i64> {
        let number = *self.schema.as_ref()?.numbers.get(self.token.text)?;
        self.metavariable(MetaKind::Int).map(|_| number)
    }

    /// An error if a metavariable is next, where none of its kind can stand.
    pub fn refuse_metavariable(&self) -> Result<(), Error> {
        let mut known = self.schema.iter().flat_map(|schema| &schema.metavariables);
        match known.find(|known| self.token.is(&known.name)) {
            None => Ok(()),
            Some(Metavariable { name, kind }) => Err(self.error(format!(
                "`{name}` is a metavariable of kind `{}`, which cannot stand here",
                kind.word()
            ))),
        }
    }
}
