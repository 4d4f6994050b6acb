//! Sort checking of terms.
//!
//! A term that passes is linear and does not mix integers with reals.

use std::fmt;

use crate::term::{Number, Operator, Sort, Term};

/// What is known of the value of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum Typing {
    Bool,
    /// A constant, which is a real and may be an integer too.
    Constant(Number),
    /// An integer, with its least and greatest values if it has them.
    Int(Option<(Number, Number)>),
    Real,
    Term,
}

impl Typing {
    pub fn of(sort: Sort) -> Self {
        match sort {
            Sort::Bool => Self::Bool,
            Sort::Int => Self::Int(None),
            Sort::Real => Self::Real,
            Sort::Term => Self::Term,
            Sort::Range(low, high) => Self::Int(Some((low.into(), high.into()))),
        }
    }

    /// The typing of a term without bound variables.
    pub fn of_term(term: &Term) -> Self {
        match term {
            Term::Variable(variable) => Self::of(variable.sort),
            Term::Number(number) => Self::Constant(number.clone()),
            Term::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(Self::of_term);
                left.combine(*operator, &right).unwrap_or(Self::Term)
            }
            _ if term.as_boolean().is_some() => Self::Bool,
            _ => Self::Term,
        }
    }

    pub fn fits(&self, sort: Sort) -> bool {
        match (self, sort) {
            (_, Sort::Term) | (Self::Bool, Sort::Bool) | (Self::Int(_), Sort::Int) => true,
            (Self::Real | Self::Constant(_), Sort::Real) => true,
            (Self::Constant(value), Sort::Int) => value.is_int(),
            (_, Sort::Range(low, high)) => self
                .bounds()
                .is_some_and(|(least, most)| least >= low.into() && most <= high.into()),
            _ => false,
        }
    }

    fn bounds(&self) -> Option<(Number, Number)> {
        match self {
            Self::Constant(value) if value.is_int() => Some((value.clone(), value.clone())),
            Self::Int(bounds) => bounds.clone(),
            _ => None,
        }
    }

    /// The sort among `sorts` that both have, or the reason why there is none.
    pub fn common(&self, other: &Self, sorts: &[Sort]) -> Result<Sort, String> {
        let found = sorts.iter().copied().find(|&sort| self.fits(sort) && other.fits(sort));
        found.ok_or_else(|| {
            let wanted = if sorts.contains(&Sort::Bool) { "terms" } else { "numbers" };
            format!("expected two {wanted} of one sort, found {self} and {other}")
        })
    }

    /// The typing of `self operator other`, or what is wrong with it.
    pub fn combine(&self, operator: Operator, other: &Self) -> Result<Self, String> {
        let sort = self.common(other, &[Sort::Int, Sort::Real])?;
        if let (Self::Constant(left), Self::Constant(right)) = (self, other)
            && let Some(value) = operator.apply(left, right)
        {
            return Ok(Self::Constant(value));
        }
        let constant = |typing: &Self| matches!(typing, Self::Constant(_));
        match (operator, other) {
            (Operator::Modulo, Self::Constant(n)) if sort == Sort::Int && *n > Number::ZERO => {
                Ok(Self::Int(Some((Number::ZERO, n - Number::ONE))))
            }
            (Operator::Modulo, _) => {
                Err("expected an integer before `mod` and a positive constant after it".into())
            }
            (Operator::Multiply, _) if !constant(self) && !constant(other) => {
                Err("expected a constant on one side of `*`, because arithmetic is linear".into())
            }
            _ if sort == Sort::Real => Ok(Self::Real),
            _ => Ok(Self::Int(self.bounds().zip(other.bounds()).and_then(|((a, b), (c, d))| {
                let corners = [(&a, &c), (&a, &d), (&b, &c), (&b, &d)];
                let values = corners.map(|(left, right)| operator.apply(left, right));
                values.iter().min()?.clone().zip(values.iter().max()?.clone())
            }))),
        }
    }
}

impl fmt::Display for Typing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(out, "a `bool`"),
            Self::Constant(value) => write!(out, "the number {value}"),
            Self::Int(Some((low, high))) => write!(out, "an integer in `{low}..{high}`"),
            Self::Int(None) => write!(out, "an `int`"),
            Self::Real => write!(out, "a `real`"),
            Self::Term => write!(out, "a `term`"),
        }
    }
}
