//! Numbers as an integer plus a bounded real, for questions that mix integers and reals.
//!
//! Z3 branches for ever on questions as small as `X < R and R < X + 1 and R = Z`, with integers `X`
//! and `Z`. Split like this, a comparison speaks of unbounded integers and of bounded reals apart
//! (Weispfenning, 1999).

use calculus::term::{Number, Relation};
use z3::ast::{Bool, Int, Real};

/// The number `whole + rest`, where `rest` lies within bounds that the term sets.
pub struct Split {
    pub whole: Int,
    pub rest: Real,
}

fn zero() -> Real {
    Real::from_int(&Int::from_i64(0))
}

impl Split {
    pub fn integer(whole: Int) -> Self {
        Self { whole, rest: zero() }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { whole: self.whole + other.whole, rest: self.rest + other.rest }
    }

    pub fn times(self, factor: &Number) -> Option<Self> {
        let above: Int = factor.numerator().to_string().parse().ok()?;
        let below: Int = factor.denominator().to_string().parse().ok()?;
        let (whole, rest) = (self.whole * &above, self.rest * Real::from_int(&above));
        if factor.is_int() {
            return Some(Self { whole, rest });
        }
        let rest = (rest + Real::from_int(&whole.modulo(&below))) / Real::from_int(&below);
        Some(Self { whole: whole.div(&below), rest })
    }

    /// The remainder for a positive modulus.
    pub fn modulo(self, modulus: &Number) -> Option<Self> {
        let fraction = self.times(&(Number::ONE / modulus))?.carried().rest;
        Self { whole: Int::from_i64(0), rest: fraction }.times(modulus)
    }

    /// The same number, with a rest from 0 up to but without 1.
    fn carried(self) -> Self {
        let carry = self.rest.to_int();
        Self { rest: self.rest - Real::from_int(&carry), whole: self.whole + carry }
    }

    pub fn compared_with_zero(self, relation: Relation) -> Bool {
        let Self { whole, rest } = self.carried();
        let is_negative = whole.lt(Int::from_i64(0));
        let is_zero = whole.eq(Int::from_i64(0)) & rest.eq(zero());
        match relation {
            Relation::Equal => is_zero,
            Relation::NotEqual => !is_zero,
            Relation::Less => is_negative,
            Relation::AtMost => is_negative | is_zero,
            Relation::Greater => !(is_negative | is_zero),
            Relation::AtLeast => !is_negative,
        }
    }
}
