//! Reads Prolog text into trees, for the languages that are written in it.
//!
//! Every tree knows its place in the source, and none is deeper than the limit on nesting.

mod lexer;
mod operators;
mod reader;
mod writer;

use std::ops::Range;

pub use operators::Operators;
pub use reader::{MODULE_BLOCK, Reader};
pub use writer::OPAQUE;

use crate::term::{Name, Number};
use crate::text::Source;

#[derive(Clone, Debug)]
pub struct Tree {
    pub node: Node,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// `_` is a new variable each time.
    Variable(Name),
    Number(Number),
    /// Text in double quotes.
    Text(Name),
    /// An atom has no arguments.
    Compound(Name, Vec<Tree>),
}

/// The first quoted text that has a control character, before any fault of the source.
pub fn control_character(source: &Source) -> Option<Range<usize>> {
    let next = |from| lexer::token_at(source, from).ok().filter(|it| !it.span.is_empty());
    let has_one = |token: &lexer::Token| matches!(&token.kind, lexer::Kind::Quoted(it) | lexer::Kind::Text(it) if it.contains(char::is_control));
    std::iter::successors(next(0), |it| next(it.span.end)).find(has_one).map(|it| it.span)
}

impl Tree {
    /// The name and the arguments, if this is an atom or a compound.
    pub fn parts(&self) -> Option<(&str, &[Tree])> {
        match &self.node {
            Node::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The operands of a chain such as `a, b, c`.
    pub fn chain(&self, operator: &str) -> Vec<&Self> {
        let (mut found, mut waiting) = (Vec::new(), vec![self]);
        while let Some(tree) = waiting.pop() {
            match tree.parts() {
                Some((name, [left, right])) if name == operator => waiting.extend([right, left]),
                _ => found.push(tree),
            }
        }
        found
    }

    /// The elements, if this is a list that ends in `[]`.
    pub fn list(&self) -> Option<Vec<&Self>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        loop {
            match rest.parts()? {
                (crate::term::EMPTY_LIST, []) => return Some(elements),
                (crate::term::CONS, [head, tail]) => {
                    elements.push(head);
                    rest = tail;
                }
                _ => return None,
            }
        }
    }
}
