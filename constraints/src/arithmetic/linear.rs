//! Linear terms in a normal form, and their comparisons with zero as a person would write them.
//!
//! This module is not trusted: what is made of it gets checked in the module above.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};

use crate::Valuation;
use crate::numbers::remainder;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Variable(Variable),
    /// A dividend and a modulus, all of whose numbers are integers.
    Remainder(Linear, Number),
}

/// A constant plus multiples of atoms. No factor is zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    pub multiples: BTreeMap<Atom, Number>,
    pub constant: Number,
}

/// The greatest number of which both are whole multiples.
pub fn common_divisor(left: &Number, right: &Number) -> Number {
    let (mut larger, mut smaller) = (magnitude(left), magnitude(right));
    while !smaller.is_zero() {
        (larger, smaller) = (smaller.clone(), remainder(&larger, &smaller));
    }
    larger
}

fn magnitude(number: &Number) -> Number {
    if *number < Number::ZERO { -number } else { number.clone() }
}

impl Atom {
    fn is_integer(&self) -> bool {
        match self {
            Self::Variable(variable) => variable.sort != Sort::Real,
            Self::Remainder(dividend, _) => dividend.is_integer(),
        }
    }

    pub fn mentions(&self, variable: &Variable) -> bool {
        match self {
            Self::Variable(own) => own == variable,
            Self::Remainder(dividend, _) => dividend.mentions(variable),
        }
    }

    fn term(&self) -> Term {
        match self {
            Self::Variable(variable) => variable.clone().into(),
            Self::Remainder(dividend, modulus) => {
                Term::arithmetic(Operator::Modulo, dividend.term(), Term::Number(modulus.clone()))
            }
        }
    }
}

impl From<Atom> for Linear {
    fn from(atom: Atom) -> Self {
        Self { multiples: [(atom, Number::ONE)].into(), constant: Number::ZERO }
    }
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Self {
        Self { constant, ..Self::default() }
    }
}

impl Linear {
    /// The normal form, if the term is linear.
    pub fn of(term: &Term) -> Option<Self> {
        let (operator, operands) = match term {
            Term::Number(number) => return Some(number.clone().into()),
            Term::Variable(variable) => return Some(Atom::Variable(variable.clone()).into()),
            Term::Arithmetic(operator, operands) => (operator, operands),
            Term::Apply(..) | Term::Bound(_) => return None,
        };
        let (left, right) = (Self::of(&operands[0])?, Self::of(&operands[1])?);
        match operator {
            Operator::Add => Some(left.plus(&right)),
            Operator::Subtract => Some(left.minus(&right)),
            Operator::Multiply if left.multiples.is_empty() => Some(right.times(&left.constant)),
            Operator::Multiply if right.multiples.is_empty() => Some(left.times(&right.constant)),
            Operator::Modulo if right.multiples.is_empty() && right.constant > Number::ZERO => {
                Some(left.modulo(&right.constant))
            }
            Operator::Multiply | Operator::Modulo => None,
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        for (atom, factor) in &other.multiples {
            *sum.multiples.entry(atom.clone()).or_default() += factor;
        }
        sum.multiples.retain(|_, factor| !factor.is_zero());
        sum.constant += &other.constant;
        sum
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.times(&Number::NEG_ONE))
    }

    pub fn times(&self, scale: &Number) -> Self {
        let scaled = self.multiples.iter().map(|(atom, factor)| (atom.clone(), factor * scale));
        let multiples = scaled.filter(|(_, factor)| !factor.is_zero()).collect();
        Self { multiples, constant: &self.constant * scale }
    }

    /// The remainder, without what the modulus divides.
    pub fn modulo(&self, modulus: &Number) -> Self {
        let mut reduced = Self::from(remainder(&self.constant, modulus));
        for (atom, factor) in &self.multiples {
            let factor = match atom.is_integer() {
                true => least_congruent(factor, modulus),
                false => factor.clone(),
            };
            if let Atom::Remainder(inner, own) = atom
                && (&factor * own / modulus).is_int()
            {
                let mut rest = self.clone();
                rest.multiples.remove(atom);
                return rest.plus(&inner.times(&factor)).modulo(modulus);
            }
            reduced = reduced.plus(&Self::from(atom.clone()).times(&factor));
        }
        if reduced.multiples.is_empty() {
            return reduced;
        }
        let unit = common_divisor(&reduced.step(), modulus);
        // Integers move in steps of the unit, so a smaller part of the constant stays as it is.
        let (unit, offset) = match reduced.has_integer_atoms() {
            true => (unit.clone(), remainder(&reduced.constant, &unit)),
            false => (common_divisor(&unit, &reduced.constant), Number::ZERO),
        };
        let offset = Self::from(offset);
        let dividend = reduced.minus(&offset).times(&(Number::ONE / &unit));
        Self::from(Atom::Remainder(dividend, modulus / &unit)).times(&unit).plus(&offset)
    }

    /// The greatest common divisor of the factors.
    fn step(&self) -> Number {
        self.multiples.values().fold(Number::ZERO, |step, factor| common_divisor(&step, factor))
    }

    /// The least positive integer that makes all the numbers whole.
    pub fn denominator(&self) -> Number {
        let unit = common_divisor(&common_divisor(&self.step(), &self.constant), &Number::ONE);
        Number::ONE / unit
    }

    fn has_integer_atoms(&self) -> bool {
        self.multiples.keys().all(Atom::is_integer)
    }

    pub fn is_integer(&self) -> bool {
        self.has_integer_atoms() && self.denominator().is_one()
    }

    pub fn mentions(&self, variable: &Variable) -> bool {
        self.multiples.keys().any(|atom| atom.mentions(variable))
    }

    pub fn factor_of(&self, atom: &Atom) -> Number {
        self.multiples.get(atom).cloned().unwrap_or_default()
    }

    /// The value of the atom at which this is zero, if the atom is one of its own.
    pub fn root_for(&self, atom: &Atom) -> Option<Self> {
        let mut rest = self.clone();
        let factor = rest.multiples.remove(atom)?;
        Some(rest.times(&(Number::NEG_ONE / factor)))
    }

    /// With `outside` for the variable where it stands alone, and `inside` within remainders.
    pub fn with(&self, variable: &Variable, outside: &Self, inside: &Self) -> Self {
        self.multiples.iter().fold(self.constant.clone().into(), |sum: Self, (atom, factor)| {
            let value = match atom {
                _ if !atom.mentions(variable) => atom.clone().into(),
                Atom::Variable(_) => outside.clone(),
                Atom::Remainder(dividend, modulus) => {
                    dividend.with(variable, inside, inside).modulo(modulus)
                }
            };
            sum.plus(&value.times(factor))
        })
    }

    pub fn value(&self, valuation: &Valuation) -> Number {
        self.multiples.iter().fold(self.constant.clone(), |sum, (atom, factor)| {
            let value = match atom {
                Atom::Variable(variable) => match valuation.of(variable) {
                    Term::Number(number) => number,
                    _ => Number::ZERO,
                },
                Atom::Remainder(dividend, modulus) => {
                    remainder(&dividend.value(valuation), modulus)
                }
            };
            sum + factor * value
        })
    }

    /// The atoms with a positive factor first, and the constant last.
    pub fn term(&self) -> Term {
        let (added, subtracted): (Vec<_>, Vec<_>) =
            self.multiples.iter().partition(|(_, factor)| **factor > Number::ZERO);
        let atoms = added.into_iter().chain(subtracted).map(|(atom, factor)| (Some(atom), factor));
        let mut summands =
            atoms.chain((!self.constant.is_zero()).then_some((None, &self.constant)));
        let multiple = |atom: Option<&Atom>, factor: Number| match atom {
            None => Term::Number(factor),
            Some(atom) if factor.is_one() => atom.term(),
            Some(atom) => Term::arithmetic(Operator::Multiply, Term::Number(factor), atom.term()),
        };
        let Some((atom, factor)) = summands.next() else { return Term::integer(0) };
        summands.fold(multiple(atom, factor.clone()), |sum, (atom, factor)| {
            let operator = if *factor > Number::ZERO { Operator::Add } else { Operator::Subtract };
            Term::arithmetic(operator, sum, multiple(atom, magnitude(factor)))
        })
    }

    /// That the order of this term and zero is one that `accepts` allows. The positive multiples
    /// stand on the left, and the rest on the right.
    pub fn compared(&self, accepts: &dyn Fn(Ordering) -> bool) -> Constraint {
        if self.multiples.is_empty() {
            return Constraint::Truth(accepts(self.constant.cmp(&Number::ZERO)));
        }
        if self.multiples.values().all(|factor| *factor < Number::ZERO) {
            return self.times(&Number::NEG_ONE).compared(&|order| accepts(order.reverse()));
        }
        let mut difference = self.times(&(Number::ONE / self.step()));
        let [mut less, mut equal, mut greater] =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(accepts);
        if difference.has_integer_atoms() && !difference.constant.is_int() {
            // It is never zero, and it is positive just if its floor is not negative.
            difference.constant = difference.constant.floor().into();
            equal = greater;
        }
        if let Some((least, most)) = difference.bounds() {
            let is_reached = least <= Number::ZERO && most >= Number::ZERO;
            let elsewhere = if least > Number::ZERO { greater } else { less };
            equal = if is_reached { equal } else { elsewhere };
            less = if least < Number::ZERO { less } else { greater };
            greater = if most > Number::ZERO { greater } else { less };
        }
        let relation = match (less, equal, greater) {
            (true, true, true) | (false, false, false) => return Constraint::Truth(equal),
            (true, true, false) => Relation::AtMost,
            (true, false, false) => Relation::Less,
            (true, false, true) => Relation::NotEqual,
            (false, true, false) => Relation::Equal,
            (false, true, true) => Relation::AtLeast,
            (false, false, true) => Relation::Greater,
        };
        let mut left = Self { constant: Number::ZERO, ..difference.clone() };
        left.multiples.retain(|_, factor| *factor > Number::ZERO);
        Constraint::compare(relation, left.term(), left.minus(&difference).term())
    }

    /// Bounds on the value, if every atom is a remainder.
    fn bounds(&self) -> Option<(Number, Number)> {
        let (mut least, mut most) = (self.constant.clone(), self.constant.clone());
        for (atom, factor) in &self.multiples {
            let Atom::Remainder(_, modulus) = atom else { return None };
            let greatest = if atom.is_integer() { modulus - Number::ONE } else { modulus.clone() };
            *(if *factor > Number::ZERO { &mut most } else { &mut least }) += factor * greatest;
        }
        Some((least, most))
    }
}

/// The number nearest to zero that differs from `number` by a multiple of the modulus.
fn least_congruent(number: &Number, modulus: &Number) -> Number {
    let positive = remainder(number, modulus);
    if &positive + &positive > *modulus { positive - modulus } else { positive }
}
