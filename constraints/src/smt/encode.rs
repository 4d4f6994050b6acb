//! Turns constraints without quantifiers into Z3 terms.
//!
//! Z3 sees only names that are made here, so nothing that a user wrote can be taken for SMT-LIB.
//! A term is an integer if all its parts are, and otherwise a real into which its integers are
//! cast. A constraint that is not well sorted has no encoding.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};
use z3::ast::{Bool, Dynamic, Int, Real};

use super::split::Split;
use crate::numbers::is_integer;

#[derive(Default)]
pub struct Encoder {
    constants: BTreeMap<Variable, Dynamic>,
    /// Whether a comparison has had a real variable with an integer one, or with a remainder.
    has_mixture: bool,
    /// If the comparisons of reals are [`Split`], the real variables.
    split_variables: Option<Vec<Variable>>,
}

/// Compares two integers or two reals.
macro_rules! compare {
    ($relation:expr, $left:expr, $right:expr) => {
        match $relation {
            Relation::Equal => $left.eq($right),
            Relation::NotEqual => $left.eq($right).not(),
            Relation::Less => $left.lt($right),
            Relation::AtMost => $left.le($right),
            Relation::Greater => $left.gt($right),
            Relation::AtLeast => $left.ge($right),
        }
    };
}

fn real(number: &Dynamic) -> Option<Real> {
    number.as_real().or_else(|| Some(Real::from_int(&number.as_int()?)))
}

fn number(value: &Number) -> Option<Dynamic> {
    let (above, below) = (value.numerator().to_string(), value.denominator().to_string());
    match value.is_int() {
        true => above.parse::<Int>().ok().map(Dynamic::from),
        false => Real::from_rational_str(&above, &below).map(Dynamic::from),
    }
}

impl Encoder {
    /// The variables that were met, with their constants.
    pub fn constants(&self) -> impl Iterator<Item = (&Variable, &Dynamic)> {
        self.constants.iter()
    }

    /// The constraint, and that its variables are within their ranges.
    pub fn with_ranges(&mut self, constraint: &Constraint) -> Option<Bool> {
        let mut parts = vec![self.constraint(constraint)?];
        if self.has_mixture {
            let reals = self.constants.keys().filter(|variable| variable.sort == Sort::Real);
            let reals = self.split_variables.insert(reals.cloned().collect());
            parts.clear();
            for (number, variable) in reals.iter().enumerate() {
                let split = Split::variable(number);
                self.constants.insert(variable.clone(), split.value().into());
                parts.push(split.is_proper());
            }
            parts.push(self.constraint(constraint)?);
        }
        for (variable, constant) in self.constants() {
            if let (Sort::Range(low, high), Some(integer)) = (variable.sort, constant.as_int()) {
                parts.extend([integer.ge(Int::from_i64(low)), integer.le(Int::from_i64(high))]);
            }
        }
        Some(if parts.len() == 1 { parts.remove(0) } else { Bool::and(&parts) })
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> Option<Bool> {
        let mut each = |parts: &[Constraint]| -> Option<Vec<_>> {
            parts.iter().map(|part| self.constraint(part)).collect()
        };
        Some(match constraint {
            Constraint::Truth(truth) => Bool::from_bool(*truth),
            Constraint::And(parts) => Bool::and(&each(parts)?),
            Constraint::Or(parts) => Bool::or(&each(parts)?),
            Constraint::Holds(term) => self.term(term)?.as_bool()?,
            Constraint::Compare(relation, sides) => self.comparison(*relation, sides)?,
            Constraint::Not(inner) => self.constraint(inner)?.not(),
            Constraint::Implies(premise, conclusion) => {
                self.constraint(premise)?.implies(self.constraint(conclusion)?)
            }
            Constraint::Exists(..) | Constraint::Forall(..) => return None,
        })
    }

    fn comparison(&mut self, relation: Relation, sides: &[Term; 2]) -> Option<Bool> {
        if let Some(truth) = relation.decide(&sides[0], &sides[1]) {
            return Some(Bool::from_bool(truth));
        }
        let (left, right) = (self.term(&sides[0])?, self.term(&sides[1])?);
        if let Some((left, right)) = left.as_bool().zip(right.as_bool()) {
            return match relation {
                Relation::Equal => Some(left.eq(right)),
                Relation::NotEqual => Some(left.eq(right).not()),
                _ => None,
            };
        }
        if let Some((left, right)) = left.as_int().zip(right.as_int()) {
            return Some(compare!(relation, left, &right));
        }
        let has =
            |test: fn(&Term) -> bool| sides.iter().any(|side| side.any(&mut |part| test(part)));
        self.has_mixture |=
            has(|part| matches!(part, Term::Variable(real) if real.sort == Sort::Real))
                && has(|part| match part {
                    Term::Variable(_) => is_integer(part),
                    _ => matches!(part, Term::Arithmetic(Operator::Modulo, _)),
                });
        let difference = Term::Arithmetic(Operator::Subtract, sides.clone().into());
        match self.split_variables.is_some().then(|| self.split(&difference)).flatten() {
            Some(difference) => Some(difference.compared_with_zero(relation)),
            None => Some(compare!(relation, real(&left)?, &real(&right)?)),
        }
    }

    /// `None` if the term is not linear.
    fn split(&mut self, term: &Term) -> Option<Split> {
        let (operator, operands) = match term {
            _ if is_integer(term) => return Some(Split::integer(self.term(term)?.as_int()?)),
            Term::Number(value) => return Split::integer(Int::from_i64(1)).times(value),
            Term::Arithmetic(operator, operands) => (operator, &**operands),
            _ => {
                let mut reals = self.split_variables.iter().flatten();
                return reals.position(|real| term.mentions(real)).map(Split::variable);
            }
        };
        match (operator, operands) {
            (Operator::Add, [left, right]) => Some(self.split(left)?.plus(self.split(right)?)),
            (Operator::Subtract, [left, right]) => {
                Some(self.split(left)?.plus(self.split(right)?.times(&Number::NEG_ONE)?))
            }
            (Operator::Multiply, [Term::Number(factor), other] | [other, Term::Number(factor)]) => {
                self.split(other)?.times(factor)
            }
            (Operator::Modulo, [dividend, Term::Number(modulus)]) => {
                self.split(dividend)?.modulo(modulus)
            }
            _ => None,
        }
    }

    fn term(&mut self, term: &Term) -> Option<Dynamic> {
        match term {
            Term::Number(value) => number(value),
            Term::Variable(variable) => self.variable(variable),
            Term::Apply(..) => term.as_boolean().map(|truth| Bool::from_bool(truth).into()),
            Term::Arithmetic(operator, operands) => self.arithmetic(*operator, operands),
            Term::Bound(_) => None,
        }
    }

    fn arithmetic(&mut self, operator: Operator, operands: &[Term; 2]) -> Option<Dynamic> {
        let has_modulus = matches!(&operands[1], Term::Number(value) if *value > Number::ZERO);
        (operator != Operator::Modulo || has_modulus).then_some(())?;
        let (left, right) = (self.term(&operands[0])?, self.term(&operands[1])?);
        if let Some((left, right)) = left.as_int().zip(right.as_int()) {
            return Some(Dynamic::from(match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Modulo => left.modulo(right),
            }));
        }
        let (left, right) = (real(&left)?, real(&right)?);
        Some(Dynamic::from(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Modulo => &left - &right * Real::from_int(&(&left / &right).to_int()),
        }))
    }

    pub fn variable(&mut self, variable: &Variable) -> Option<Dynamic> {
        if !self.constants.contains_key(variable) {
            let number = self.constants.len();
            let constant = match variable.sort {
                Sort::Bool => Bool::new_const(format!("b{number}")).into(),
                Sort::Int | Sort::Range(..) => Int::new_const(format!("i{number}")).into(),
                Sort::Real => Real::new_const(format!("r{number}")).into(),
                Sort::Term => return None,
            };
            self.constants.insert(variable.clone(), constant);
        }
        self.constants.get(variable).cloned()
    }
}
