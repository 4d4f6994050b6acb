//! Reads Prolog text into trees, for the languages that are written in it.
//!
//! Every tree knows its place in the source, and none is deeper than the limit on nesting.

mod directives;
mod lexer;
mod numbers;
mod quotes;
mod reader;

use std::ops::Range;

use calculus::term::{Name, Number};

pub use directives::obey;
pub use lexer::tokens_in_braces;
pub use reader::Reader;

#[derive(Clone, Debug)]
pub struct Tree {
    pub node: Node,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// `_` is a new variable each time.
    Variable(Name),
    /// An integer or a rational.
    Number(Number),
    /// A float, with the exact value of its digits.
    Float(Number),
    String(Name),
    /// An atom has no arguments.
    Compound(Name, Vec<Tree>),
    /// The head and the clauses of `module(T, E){ clauses }`.
    Block(Box<Tree>, Vec<Tree>),
    /// A term that no language here has, and what to call it.
    Foreign(&'static str),
}

impl Tree {
    /// The name and the arguments, if this is an atom or a compound.
    pub fn parts(&self) -> Option<(&str, &[Tree])> {
        match &self.node {
            Node::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The goal or the name, without any `Module:` before it.
    pub fn unqualified(&self) -> &Self {
        self.chain(":").pop().unwrap_or(self)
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
                (calculus::term::EMPTY_LIST, []) => return Some(elements),
                (calculus::term::CONS, [head, tail]) => {
                    elements.push(head);
                    rest = tail;
                }
                _ => return None,
            }
        }
    }
}
