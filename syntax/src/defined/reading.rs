//! A phrase as the parser found it, and the words that the parser knows.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use calculus::defined::{Category, Definition, Grammar, Meta, Notation, Signature, Symbol};
use calculus::term::{Binder, Name};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Rule,
    /// The body of a named agent, whose free names become further parameters.
    Agent,
    /// A claim, or the value for a metavariable of one. Its binders bind by name.
    Claim,
}

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub definition: &'a Definition,
    pub notation: &'a Notation,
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
    Primitive(calculus::defined::Primitive),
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
                Rc::ptr_eq(this, that) || calculus::deep(|| this.agrees_with(that))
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
                let own = calculus::deep(|| part.bracketed(text, grammar));
                if matches!(part.kind, Kind::Phrase(_)) && !part.parts.is_empty() {
                    format!("({own})")
                } else {
                    own
                }
            }),
        });
        calculus::defined::spaced(&grammar.productions[production].symbols, words)
    }
}
