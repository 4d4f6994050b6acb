//! Numbers as an integer plus a bounded real, for questions that mix integers and reals.
//!
//! Z3 branches for ever on questions as small as `X < R and R < X + 1 and R = Z`, with integers `X`
//! and `Z`. Split like this, integers and reals meet only in a few cases on the bounded part
//! (Weispfenning, 1999).

use std::ops::Range;

use calculus::term::{Number, Relation};
use z3::ast::{Bool, Int, Real};

/// Beyond this many cases, a cast between the sorts is left to Z3.
const CASES: i64 = 64;

/// The number `whole + rest`.
pub struct Split {
    whole: Int,
    rest: Real,
    /// The rest is at most this far from zero.
    reach: Number,
}

fn real(value: i64) -> Real {
    Real::from_int(&Int::from_i64(value))
}

/// The integers from `-reach` to `reach`, if they are few.
fn cases(reach: &Number) -> Option<Range<i64>> {
    let reach = i64::try_from(reach.ceil()).ok().filter(|reach| *reach <= CASES / 2)?;
    Some(-reach..reach + 1)
}

impl Split {
    pub fn integer(whole: Int) -> Self {
        Self { whole, rest: real(0), reach: Number::ZERO }
    }

    /// The real variable with this number, as two constants.
    pub fn variable(number: usize) -> Self {
        let (whole, rest) =
            (Int::new_const(format!("w{number}")), Real::new_const(format!("f{number}")));
        Self { whole, rest, reach: Number::ONE }
    }

    /// That the rest is from 0 up to but without 1.
    pub fn is_proper(&self) -> Bool {
        self.rest.ge(real(0)) & self.rest.lt(real(1))
    }

    pub fn value(&self) -> Real {
        Real::from_int(&self.whole) + &self.rest
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            whole: self.whole + other.whole,
            rest: self.rest + other.rest,
            reach: self.reach + other.reach,
        }
    }

    pub fn times(self, factor: &Number) -> Option<Self> {
        let above: Int = factor.numerator().to_string().parse().ok()?;
        let below: Int = factor.denominator().to_string().parse().ok()?;
        let (whole, rest) = (self.whole * &above, self.rest * Real::from_int(&above));
        let reach = self.reach * factor.clone().max(-factor);
        if factor.is_int() {
            return Some(Self { whole, rest, reach });
        }
        let left_over = whole.modulo(&below);
        let left_over = match cases(&factor.denominator().clone().into()) {
            Some(cases) => (1..cases.end - 1).fold(real(0), |otherwise, case| {
                left_over.eq(Int::from_i64(case)).ite(&real(case), &otherwise)
            }),
            None => Real::from_int(&left_over),
        };
        let rest = (rest + left_over) / Real::from_int(&below);
        Some(Self { whole: whole.div(&below), rest, reach: reach + Number::ONE })
    }

    /// The remainder for a positive modulus.
    pub fn modulo(self, modulus: &Number) -> Option<Self> {
        let fraction = self.times(&(Number::ONE / modulus))?.carried();
        Self { whole: Int::from_i64(0), ..fraction }.times(modulus)
    }

    /// The same number, with a proper rest.
    fn carried(self) -> Self {
        let (carry, as_real) = match cases(&self.reach) {
            Some(cases) => {
                let least = (Int::from_i64(cases.start), real(cases.start));
                cases.skip(1).fold(least, |(below, below_as_real), case| {
                    let is_reached = self.rest.ge(real(case));
                    (
                        is_reached.ite(&Int::from_i64(case), &below),
                        is_reached.ite(&real(case), &below_as_real),
                    )
                })
            }
            None => (self.rest.to_int(), Real::from_int(&self.rest.to_int())),
        };
        Self { whole: self.whole + carry, rest: self.rest - as_real, reach: Number::ONE }
    }

    pub fn compared_with_zero(self, relation: Relation) -> Bool {
        let Self { whole, rest, .. } = self.carried();
        let is_negative = whole.lt(Int::from_i64(0));
        let is_zero = whole.eq(Int::from_i64(0)) & rest.eq(real(0));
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
