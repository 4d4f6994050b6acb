//! Kripke models of a sequent with its linearity erased.
//!
//! Erasing turns a linear proof into an intuitionistic one: `*` and `&` become "and", `+` "or",
//! `-o` "implies", and `!` vanishes. One world alone is a classical valuation.

use calculus::ill::Formulas;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Semantics;
use crate::rejection::{entry, read_table};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Kripke {
    pub worlds: Vec<World>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct World {
    /// Atoms that are true here, and so in every world above.
    pub atoms: Vec<String>,
    /// The worlds just above this one. They are listed before it.
    pub above: Vec<Index>,
}

/// A value says in which worlds a formula is true. Going up, it never turns false.
pub(super) struct Frame<'a> {
    worlds: &'a [World],
    listed_in: FxHashMap<&'a str, Vec<usize>>,
}

impl Kripke {
    /// For every formula of the table, whether it is true in each world.
    pub fn of_all(&self, formulas: &Formulas) -> Result<Vec<Vec<bool>>, Rejection> {
        super::evaluate(&self.checked()?, formulas)
    }

    pub(super) fn checked(&self) -> Result<Frame<'_>, Rejection> {
        let mut listed_in = FxHashMap::<_, Vec<_>>::default();
        read_table(&self.worlds, "world", |world, earlier: &[()]| {
            for atom in &world.atoms {
                listed_in.entry(&**atom).or_default().push(earlier.len());
            }
            world.above.iter().try_for_each(|&above| entry(earlier, above, "world").copied())
        })?;
        Ok(Frame { worlds: &self.worlds, listed_in })
    }
}

impl Semantics for Frame<'_> {
    type Value = Vec<bool>;

    fn atom(&self, key: &str) -> Result<Vec<bool>, Rejection> {
        let mut value = self.zero();
        for &world in self.listed_in.get(key).into_iter().flatten() {
            value[world] = true;
        }
        for (index, world) in self.worlds.iter().enumerate().rev() {
            if value[index] {
                world.above.iter().for_each(|&above| value[above as usize] = true);
            }
        }
        Ok(value)
    }

    fn one(&self) -> Vec<bool> {
        self.top()
    }

    fn zero(&self) -> Vec<bool> {
        vec![false; self.worlds.len()]
    }

    fn top(&self) -> Vec<bool> {
        vec![true; self.worlds.len()]
    }

    fn bang(&self, a: &Vec<bool>) -> Vec<bool> {
        a.clone()
    }

    fn tensor(&self, a: &Vec<bool>, b: &Vec<bool>) -> Result<Vec<bool>, Rejection> {
        Ok(self.with(a, b))
    }

    fn with(&self, a: &Vec<bool>, b: &Vec<bool>) -> Vec<bool> {
        a.iter().zip(b).map(|(a, b)| a & b).collect()
    }

    fn plus(&self, a: &Vec<bool>, b: &Vec<bool>) -> Vec<bool> {
        a.iter().zip(b).map(|(a, b)| a | b).collect()
    }

    fn implies(&self, a: &Vec<bool>, b: &Vec<bool>) -> Result<Vec<bool>, Rejection> {
        let mut value: Vec<bool> = Vec::with_capacity(a.len());
        for (index, world) in self.worlds.iter().enumerate() {
            let here = !a[index] || b[index];
            value.push(here && world.above.iter().all(|&above| value[above as usize]));
        }
        Ok(value)
    }

    fn entails(&self, a: &Vec<bool>, b: &Vec<bool>) -> bool {
        a.iter().zip(b).all(|(a, b)| !a || *b)
    }
}
