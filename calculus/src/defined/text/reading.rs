//! A phrase as the parser found it, and the words that the parser knows.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use crate::defined::{Category, Definition, Grammar, Symbol};
use crate::term::{Binder, Name, Sort};

/// A metavariable of a rule or a law, or a parameter of a named agent.
#[derive(Clone, Debug)]
pub struct Meta {
    pub name: Name,
    /// `None` for a context.
    pub category: Option<Category>,
    /// The sort that it has inside a term.
    pub sort: Sort,
}

impl Meta {
    pub fn new(name: &str, category: Option<Category>) -> Self {
        let sort = match category {
            Some(Category::Int) => Sort::Int,
            Some(Category::Real) => Sort::Real,
            // A term pattern tells by this sort that only a name or a variable may stand there.
            Some(Category::Name | Category::Variable) => Sort::Bool,
            _ => Sort::Term,
        };
        Self { name: name.into(), category, sort }
    }

    pub fn is_term(&self) -> bool {
        self.category.is_some_and(is_term)
    }
}

pub fn is_term(category: Category) -> bool {
    matches!(
        category,
        Category::Name | Category::Variable | Category::Int | Category::Real | Category::Term
    )
}

/// What the parser has to know of a named agent.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub parameters: Vec<Meta>,
    pub free_names: Vec<Name>,
}

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub definition: &'a Definition,
    pub keywords: &'a BTreeSet<Name>,
    pub agents: &'a BTreeMap<Name, Signature>,
    pub metas: &'a [Meta],
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Phrase(usize),
    Meta(usize),
    /// A metavariable for calls, where any agent may stand.
    AnyCall(usize),
    Any,
    /// A name or a variable that is written out.
    Word(Category),
    /// One or more variables that are bound here, with their sorts.
    Binders(Vec<Binder>),
    /// A term or a constraint, which is read again once its scope is known.
    Embedded(Category),
    /// The arguments, and then pairs of a free name and what stands for it.
    Call(Name),
    Apply(usize),
    Substitute,
    Body,
    Visible,
    Plug(usize),
}

#[derive(Debug)]
pub struct Reading {
    pub kind: Kind,
    pub span: Range<usize>,
    pub parts: Vec<Rc<Reading>>,
    /// Another reading of the same text.
    pub rival: OnceCell<Rc<Reading>>,
}

impl Reading {
    pub fn new(kind: Kind, span: Range<usize>, parts: Vec<Rc<Self>>) -> Rc<Self> {
        Rc::new(Self { kind, span, parts, rival: OnceCell::new() })
    }

    /// Whether both are one tree, whatever parentheses they have.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let is_alike = self.kind == other.kind && self.parts.len() == other.parts.len();
        is_alike
            && (matches!(self.kind, Kind::Phrase(_)) || self.span == other.span)
            && self.parts.iter().zip(&other.parts).all(|(this, that)| {
                Rc::ptr_eq(this, that) || crate::deep(|| this.agrees_with(that))
            })
    }

    /// Notes another reading of the same text, unless it is the same tree.
    pub fn oppose(&self, other: &Rc<Self>) {
        if !self.agrees_with(other) {
            self.rival.get_or_init(|| other.clone());
        }
    }

    /// The text with parentheses around each compound part.
    pub fn bracketed(&self, text: &str, grammar: &Grammar) -> String {
        let Kind::Phrase(production) = self.kind else { return text[self.span.clone()].into() };
        let mut parts = self.parts.iter();
        let words = grammar.productions[production].symbols.iter().map(|symbol| match symbol {
            Symbol::Terminal(text) => text.to_string(),
            Symbol::Part(_) => parts.next().map_or(String::new(), |part| {
                let own = crate::deep(|| part.bracketed(text, grammar));
                if matches!(part.kind, Kind::Phrase(_)) && !part.parts.is_empty() {
                    format!("({own})")
                } else {
                    own
                }
            }),
        });
        super::printer::spaced(&grammar.productions[production].symbols, words)
    }
}
