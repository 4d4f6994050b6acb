//! The one sorted tree with binders, for the agents, labels and stores of every defined calculus.
//!
//! Two trees are equal exactly if they are so up to the names of bound things and the declared
//! `assoc`, `comm` and `unit`: bound things are de Bruijn indices, the operands of an associative
//! operator are one list, those of a commutative one are sorted, and units are left out. A name is a
//! variable of sort `term` that starts with a small letter.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use super::Grammar;
use crate::constraint::Constraint;
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Name, Term};

#[derive(Clone, Debug)]
pub struct Tree(Rc<Content>);

#[derive(Debug)]
struct Content {
    node: Node,
    hash: u64,
    /// The greatest number of a hidden variable in it, or 0.
    newest: u32,
    /// Whether it has a call or a constraint, which may be the same as another that it is not equal to.
    is_opaque: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Phrase {
        production: usize,
        is_commutative: bool,
        parts: Vec<Tree>,
    },
    /// A named agent with its arguments, and after them the names that are free in its body.
    Call(Name, Vec<Tree>),
    /// A name, a variable, a number or a term.
    Term(Term),
    Constraint(Constraint),
    /// The part of a phrase that binds.
    Binder(Binder),
    /// A part of a phrase under one of its binders.
    Scope(Tree),
    /// A soft constraint, as an expression for it.
    Soft(Tree),
}

impl From<Node> for Tree {
    fn from(mut node: Node) -> Self {
        if let Node::Phrase { is_commutative: true, parts, .. } = &mut node {
            parts.sort();
        }
        let newest = |variables: crate::OrderedSet<crate::term::Variable>| {
            variables.iter().filter_map(|variable| variable.fresh_index()).max().unwrap_or(0)
        };
        let parts = node.parts();
        let (newest, is_opaque) = match &node {
            Node::Term(term) => (newest(term.hidden_variables()), false),
            Node::Constraint(constraint) => (newest(constraint.hidden_variables()), true),
            _ => (
                parts.iter().map(Self::newest).max().unwrap_or(0),
                matches!(node, Node::Call(..) | Node::Soft(_)) || parts.iter().any(Self::is_opaque),
            ),
        };
        let hash = rustc_hash::FxBuildHasher.hash_one(&node);
        Self(Rc::new(Content { node, hash, newest, is_opaque }))
    }
}

impl From<Term> for Tree {
    fn from(term: Term) -> Self {
        Node::Term(term).into()
    }
}

impl From<Constraint> for Tree {
    fn from(constraint: Constraint) -> Self {
        Node::Constraint(constraint).into()
    }
}

impl Node {
    pub fn parts(&self) -> &[Tree] {
        match self {
            Self::Phrase { parts, .. } | Self::Call(_, parts) => parts,
            Self::Scope(inner) | Self::Soft(inner) => std::slice::from_ref(inner),
            Self::Term(_) | Self::Constraint(_) | Self::Binder(_) => &[],
        }
    }
}

impl Tree {
    /// The tree of a production, in the one form that `assoc`, `comm` and `unit` leave.
    pub fn phrase(grammar: &Grammar, production: usize, mut parts: Vec<Self>) -> Self {
        let rule = &grammar.productions[production];
        if rule.is_associative() && parts.iter().any(|part| part.production() == Some(production)) {
            let mut flat = Vec::with_capacity(parts.iter().map(|part| part.parts().len()).sum());
            parts.iter().for_each(|part| flat.extend_from_slice(part.operands(production)));
            parts = flat;
        }
        if let Some(once) = rule.once {
            let mut is_seen = false;
            parts.retain(|part| {
                part.production() != Some(once) || !std::mem::replace(&mut is_seen, true)
            });
        }
        if let Some(unit) = rule.unit {
            parts.retain(|part| part.production() != Some(unit));
            if parts.is_empty() {
                return Self::phrase(grammar, unit, parts);
            }
        }
        if parts.len() == 1 && (rule.is_associative() || rule.unit.is_some()) {
            return parts.remove(0);
        }
        Node::Phrase { production, is_commutative: rule.is_commutative, parts }.into()
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub fn parts(&self) -> &[Self] {
        self.node().parts()
    }

    pub fn production(&self) -> Option<usize> {
        if let Node::Phrase { production, .. } = self.node() { Some(*production) } else { None }
    }

    /// Its parts if it is of this production, and otherwise itself alone.
    pub fn operands(&self, production: usize) -> &[Self] {
        if self.production() == Some(production) {
            self.parts()
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn term(&self) -> Option<&Term> {
        if let Node::Term(term) = self.node() { Some(term) } else { None }
    }

    pub fn constraint(&self) -> Option<&Constraint> {
        if let Node::Constraint(constraint) = self.node() { Some(constraint) } else { None }
    }

    /// The greatest number of a hidden variable in it, or 0.
    pub fn newest(&self) -> u32 {
        self.0.newest
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.0.is_opaque
    }

    /// The named agents that are called in it.
    pub fn calls(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.walk(&mut |part| {
            if let Node::Call(name, _) = part.node() {
                names.push(name.clone());
            }
        });
        names
    }

    /// Calls `visit` on this tree and on each one inside it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        self.parts().iter().for_each(|part| crate::deep(|| part.walk(visit)));
    }
}

impl Syntax for Tree {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        let node = crate::deep(|| match self.node() {
            Node::Phrase { production, is_commutative, parts } => Node::Phrase {
                production: *production,
                is_commutative: *is_commutative,
                parts: parts.map_terms(depth, rewrite),
            },
            Node::Call(name, arguments) => {
                Node::Call(name.clone(), arguments.map_terms(depth, rewrite))
            }
            Node::Term(term) => Node::Term(rewrite(term, depth)),
            Node::Constraint(constraint) => Node::Constraint(constraint.map_terms(depth, rewrite)),
            Node::Binder(binder) => Node::Binder(binder.clone()),
            Node::Soft(inner) => Node::Soft(inner.map_terms(depth, rewrite)),
            Node::Scope(inner) => Node::Scope(inner.map_terms(depth + 1, rewrite)),
        });
        if node == *self.node() { self.clone() } else { node.into() }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.walk(&mut |part| match part.node() {
            Node::Term(term) => visit(term),
            Node::Constraint(constraint) => constraint.visit_terms(visit),
            _ => {}
        });
    }
}

impl PartialEq for Tree {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash && crate::deep(|| self.node() == other.node())
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialOrd for Tree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Any total order serves to sort operands, and this one seldom looks past the hashes.
impl Ord for Tree {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.hash.cmp(&other.0.hash).then_with(|| match Rc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            false => crate::deep(|| self.node().cmp(other.node())),
        })
    }
}
