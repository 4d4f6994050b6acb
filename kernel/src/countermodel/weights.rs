//! Integer weights on atoms.
//!
//! In a provable sequent the hypotheses together weigh at most what the goal does, where `*` adds,
//! `A -o B` is `B − A`, `&` takes the least and `+` the greatest, and `!A` is 0 if `A` is not
//! negative and −∞ if it is.

use std::collections::BTreeMap;
use std::fmt;

use calculus::ill::Formulas;
use serde::{Deserialize, Serialize};

use super::Semantics;
use crate::Rejection;
use Weight::{Finite, Infinity, MinusInfinity};

/// An atom that is not listed weighs 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weights(pub BTreeMap<String, Weight>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Weight {
    MinusInfinity,
    Finite(i64),
    Infinity,
}

impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            MinusInfinity => out.write_str("-infinity"),
            Finite(weight) => write!(out, "{weight}"),
            Infinity => out.write_str("infinity"),
        }
    }
}

impl Weights {
    /// The weight of every formula of the table.
    pub fn of_all(&self, formulas: &Formulas) -> Result<Vec<Weight>, Rejection> {
        super::evaluate(self, formulas)
    }
}

fn finite(weight: Option<i64>) -> Result<Weight, Rejection> {
    weight.map(Finite).ok_or_else(|| Rejection::new("a weight does not fit in 64 bits"))
}

impl Semantics for Weights {
    type Value = Weight;

    fn atom(&self, key: &str) -> Result<Weight, Rejection> {
        Ok(self.0.get(key).copied().unwrap_or(Finite(0)))
    }

    fn one(&self) -> Weight {
        Finite(0)
    }

    fn zero(&self) -> Weight {
        MinusInfinity
    }

    fn top(&self) -> Weight {
        Infinity
    }

    fn bang(&self, a: &Weight) -> Weight {
        if *a >= Finite(0) { Finite(0) } else { MinusInfinity }
    }

    fn tensor(&self, a: &Weight, b: &Weight) -> Result<Weight, Rejection> {
        match (*a, *b) {
            (MinusInfinity, _) | (_, MinusInfinity) => Ok(MinusInfinity),
            (Infinity, _) | (_, Infinity) => Ok(Infinity),
            (Finite(a), Finite(b)) => finite(a.checked_add(b)),
        }
    }

    fn with(&self, a: &Weight, b: &Weight) -> Weight {
        *a.min(b)
    }

    fn plus(&self, a: &Weight, b: &Weight) -> Weight {
        *a.max(b)
    }

    /// The greatest weight whose sum with `a` is at most `b`.
    fn implies(&self, a: &Weight, b: &Weight) -> Result<Weight, Rejection> {
        match (*a, *b) {
            (MinusInfinity, _) | (_, Infinity) => Ok(Infinity),
            (Infinity, _) | (_, MinusInfinity) => Ok(MinusInfinity),
            (Finite(a), Finite(b)) => finite(b.checked_sub(a)),
        }
    }

    fn entails(&self, a: &Weight, b: &Weight) -> bool {
        a <= b
    }
}
