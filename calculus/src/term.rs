//! The one type of terms, with sorts and variables.
//!
//! Bound variables are de Bruijn indices, so equality is equality up to renaming and substitution
//! cannot capture. Arithmetic on numbers is always evaluated: `1 + 2` is built as `3`.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, RemEuclid};

use crate::limit::{Limit, TERM_SIZE};

/// The declared variables.
pub type Scope = BTreeMap<Name, Sort>;

pub type Name = Arc<str>;
pub type Number = dashu_ratio::RBig;

/// The constructors of lists.
pub const EMPTY_LIST: &str = "[]";
pub const CONS: &str = "[|]";

/// Every sort has at least one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Term,
    Range(i64, i64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Identity {
    /// Declared by the user, and so visible.
    Named(Name),
    /// Made by opening a binder: a hidden variable or an eigenvariable.
    Fresh(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable {
    pub identity: Identity,
    pub sort: Sort,
}

impl Variable {
    pub fn named(name: &str, sort: Sort) -> Self {
        Self { identity: Identity::Named(name.into()), sort }
    }

    /// A variable that prints like `name` under a binder, and differs from all that can be written.
    pub fn apart(name: &str, number: usize, sort: Sort) -> Self {
        Self::named(&format!("{name}\t{number}"), sort)
    }

    pub fn fresh(index: u32, sort: Sort) -> Self {
        Self { identity: Identity::Fresh(index), sort }
    }

    /// The head of a quantifier that is to bind this variable.
    pub fn binder(&self) -> Binder {
        let name = match &self.identity {
            Identity::Named(name) if !name.starts_with('_') => {
                name.split_once('\t').map_or_else(|| name.clone(), |(written, _)| written.into())
            }
            _ => "H".into(),
        };
        Binder { name, sort: self.sort }
    }

    pub fn fresh_index(&self) -> Option<u32> {
        match self.identity {
            Identity::Fresh(index) => Some(index),
            Identity::Named(_) => None,
        }
    }
}

/// The head of a quantifier. Its name serves for printing only, and comparisons ignore it.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub sort: Sort,
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        self.sort == other.sort
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sort.hash(state);
    }
}

impl PartialOrd for Binder {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Binder {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort.cmp(&other.sort)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Modulo,
}

impl Operator {
    pub const ALL: [Self; 4] = [Self::Add, Self::Subtract, Self::Multiply, Self::Modulo];

    /// `mod` is defined on an integer and a positive integer, and is never negative.
    pub fn apply(self, left: &Number, right: &Number) -> Option<Number> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Modulo => (left.is_int() && right.is_int() && *right.numerator() > IBig::ZERO)
                .then(|| left.numerator().rem_euclid(right.numerator()).into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    /// The truth of the relation where the terms alone settle it, whatever their variables are.
    pub fn decide(self, left: &Term, right: &Term) -> Option<bool> {
        let is_value =
            |term: &Term| !term.any(&mut |part| !matches!(part, Term::Number(_) | Term::Apply(..)));
        match (left, right, self) {
            (Term::Number(left), Term::Number(right), _) => Some(self.accepts(left.cmp(right))),
            (_, _, Self::Equal | Self::NotEqual) => (left == right
                || is_value(left) && is_value(right))
            .then(|| self.accepts(left.cmp(right))),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Variable(Variable),
    /// The variable of an enclosing binder; 0 is the nearest.
    Bound(u32),
    Number(Number),
    /// A constructor, or with no arguments a constant.
    Apply(Name, Arc<[Term]>),
    Arithmetic(Operator, Arc<[Term; 2]>),
}

impl Term {
    pub fn constant(name: &str) -> Self {
        Self::Apply(name.into(), Arc::default())
    }

    pub fn integer(value: i64) -> Self {
        Self::Number(value.into())
    }

    /// The two values of the sort `bool` are the constants `true` and `false`.
    pub fn boolean(value: bool) -> Self {
        Self::constant(if value { "true" } else { "false" })
    }

    pub fn as_boolean(&self) -> Option<bool> {
        match self {
            Self::Apply(name, arguments) if arguments.is_empty() => name.parse().ok(),
            _ => None,
        }
    }

    pub fn arithmetic(operator: Operator, left: Self, right: Self) -> Self {
        if let (Self::Number(left), Self::Number(right)) = (&left, &right)
            && let Some(value) = operator.apply(left, right)
        {
            return Self::Number(value);
        }
        Self::Arithmetic(operator, Arc::new([left, right]))
    }

    pub fn mentions(&self, variable: &Variable) -> bool {
        self.any(&mut |part| matches!(part, Self::Variable(found) if found == variable))
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Apply(_, arguments) => arguments,
            Self::Arithmetic(_, operands) => &operands[..],
            Self::Variable(_) | Self::Bound(_) | Self::Number(_) => &[],
        }
    }

    /// Whether `test` accepts this term or one inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// Fails on a term beyond [`TERM_SIZE`]. A number counts once for each byte.
    pub fn check_size(&self) -> Result<(), Limit> {
        let mut size = 0;
        let too_large = self.any(&mut |part| {
            size += match part {
                Self::Number(n) => 1 + (n.numerator().bit_len() + n.denominator().bit_len()) / 8,
                _ => 1,
            };
            size > TERM_SIZE
        });
        if too_large { Err(Limit::Size("the size of a term")) } else { Ok(()) }
    }
}

impl From<Variable> for Term {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}
