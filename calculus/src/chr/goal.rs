//! The goals of guards, bodies and queries.
//!
//! A call that cannot be run is kept with the reason, and is an error only once a run comes to it.

use std::sync::Arc;

use crate::limit::Limit;
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Relation, Term};

pub type Goals = Arc<[Goal]>;

#[derive(Clone, Debug)]
pub struct Goal {
    pub kind: Kind,
    /// The file and the line.
    pub place: Arc<str>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Constraint(Term),
    Builtin(Builtin, Term),
    Not(Goals),
    /// Two tests, of which the first binds nothing.
    Or(Goals, Goals),
    If(Goals, Goals, Goals),
    Refused(Term, Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    True,
    Fail,
    Unify,
    Differ,
    Is,
    Compare(Relation),
    /// In the standard order of terms.
    Order(Relation),
    Var,
    Nonvar,
    Ground,
    Atom,
    Atomic,
    Integer,
    Compound,
    IsList,
}

impl Builtin {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        Some(match (name, arity) {
            ("true" | "otherwise", 0) => Self::True,
            ("fail" | "false", 0) => Self::Fail,
            ("=", 2) => Self::Unify,
            ("\\=", 2) => Self::Differ,
            ("is", 2) => Self::Is,
            ("=:=", 2) => Self::Compare(Equal),
            ("=\\=", 2) => Self::Compare(NotEqual),
            ("<", 2) => Self::Compare(Less),
            ("=<", 2) => Self::Compare(AtMost),
            (">", 2) => Self::Compare(Greater),
            (">=", 2) => Self::Compare(AtLeast),
            ("==", 2) => Self::Order(Equal),
            ("\\==", 2) => Self::Order(NotEqual),
            ("@<", 2) => Self::Order(Less),
            ("@=<", 2) => Self::Order(AtMost),
            ("@>", 2) => Self::Order(Greater),
            ("@>=", 2) => Self::Order(AtLeast),
            ("var", 1) => Self::Var,
            ("nonvar", 1) => Self::Nonvar,
            ("ground", 1) => Self::Ground,
            ("atom", 1) => Self::Atom,
            ("atomic", 1) => Self::Atomic,
            ("integer" | "number", 1) => Self::Integer,
            ("compound", 1) => Self::Compound,
            ("is_list", 1) => Self::IsList,
            _ => return None,
        })
    }
}

/// The goals as one term.
pub fn conjunction(goals: &[Goal]) -> Term {
    let terms = goals.iter().rev().map(Goal::term);
    terms
        .reduce(|rest, goal| Term::Apply(",".into(), [goal, rest].into()))
        .unwrap_or(Term::constant("true"))
}

impl Goal {
    pub fn term(&self) -> Term {
        let apply = |name: &str, parts: &[Term]| Term::Apply(name.into(), parts.into());
        match &self.kind {
            Kind::Constraint(term) | Kind::Builtin(_, term) | Kind::Refused(term, _) => {
                term.clone()
            }
            Kind::Not(inner) => apply("\\+", &[conjunction(inner)]),
            Kind::Or(left, right) => apply(";", &[conjunction(left), conjunction(right)]),
            Kind::If(test, then, otherwise) => apply(
                ";",
                &[apply("->", &[conjunction(test), conjunction(then)]), conjunction(otherwise)],
            ),
        }
    }

    /// This goal and all those inside it, in the order of the text.
    pub fn parts(&self) -> Vec<&Self> {
        let inside: &[&Goals] = match &self.kind {
            Kind::Not(inner) => &[inner],
            Kind::Or(left, right) => &[left, right],
            Kind::If(test, then, otherwise) => &[test, then, otherwise],
            Kind::Constraint(_) | Kind::Builtin(..) | Kind::Refused(..) => &[],
        };
        let inside = inside.iter().flat_map(|goals| goals.iter()).flat_map(Self::parts);
        [self].into_iter().chain(inside).collect()
    }

    pub fn fault(&self, message: impl Into<String>) -> Limit {
        Limit::Fault(self.place.to_string(), message.into())
    }

    /// The error for an arithmetic goal whose variables never get values.
    pub fn unbound(&self) -> Limit {
        let name = super::symbol(&self.term()).map(|(name, arity)| format!("{name}/{arity}"));
        self.fault(format!(
            "`{}` needs the value of a variable that is unbound",
            name.unwrap_or_default()
        ))
    }

    /// Whether it only waits until its variables have values, and then compares them.
    fn is_comparison(&self) -> bool {
        match &self.kind {
            Kind::Builtin(builtin, _) => {
                matches!(builtin, Builtin::True | Builtin::Fail | Builtin::Compare(_))
            }
            Kind::Not(inner) => inner.iter().all(Self::is_comparison),
            Kind::Or(left, right) => left.iter().chain(&**right).all(Self::is_comparison),
            _ => false,
        }
    }

    /// Whether, as a guard, it goes on holding when variables get values.
    pub fn stays_true(&self) -> bool {
        match &self.kind {
            Kind::Builtin(Builtin::Order(relation), _) => *relation == Relation::Equal,
            Kind::Builtin(builtin, _) => *builtin != Builtin::Var,
            Kind::Or(left, right) => left.iter().chain(&**right).all(Self::stays_true),
            Kind::If(test, then, otherwise) => {
                test.iter().all(Self::is_comparison)
                    && then.iter().chain(&**otherwise).all(Self::stays_true)
            }
            _ => self.is_comparison(),
        }
    }

    /// Whether, in a body, it has the same effect at whatever time it is run.
    pub fn is_timeless(&self) -> bool {
        match &self.kind {
            Kind::Constraint(_)
            | Kind::Refused(..)
            | Kind::Builtin(Builtin::Unify | Builtin::Is, _) => true,
            Kind::If(test, then, otherwise) => {
                test.iter().all(Self::is_comparison)
                    && then.iter().chain(&**otherwise).all(Self::is_timeless)
            }
            _ => self.is_comparison(),
        }
    }
}

impl Syntax for Goal {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        let mut each = |goals: &Goals| goals.map_terms(depth, rewrite);
        let kind = match &self.kind {
            Kind::Not(inner) => Kind::Not(each(inner)),
            Kind::Or(left, right) => Kind::Or(each(left), each(right)),
            Kind::If(test, then, otherwise) => Kind::If(each(test), each(then), each(otherwise)),
            Kind::Constraint(term) => Kind::Constraint(rewrite(term, depth)),
            Kind::Builtin(builtin, term) => Kind::Builtin(*builtin, rewrite(term, depth)),
            Kind::Refused(term, why) => Kind::Refused(rewrite(term, depth), why.clone()),
        };
        Self { kind, place: self.place.clone() }
    }
}
