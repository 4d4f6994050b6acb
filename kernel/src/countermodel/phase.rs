//! Finite phase models.
//!
//! Resources are the elements of a commutative monoid, with 0 as its unit. A formula denotes a
//! fact: an intersection of sets `{x} ⊸ B`, each with `B` in the base. In a provable sequent, every
//! product of resources for the hypotheses is a resource for the goal.

use std::collections::BTreeMap;

use calculus::ill::Formulas;
use serde::{Deserialize, Serialize};

use super::Semantics;
use crate::rejection::{entry, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Phase {
    /// The multiplication table, of at most 64 elements.
    pub product: Vec<Vec<Index>>,
    pub base: Vec<Vec<Index>>,
    /// The submonoid `J`: `!A` is the least fact that holds `A ∩ J`.
    pub reusable: Vec<Index>,
    /// An atom denotes the least fact that holds its elements, or none if it is not listed.
    pub atoms: BTreeMap<String, Vec<Index>>,
}

/// Bit `x` stands for element `x`.
type Set = u64;

pub(super) struct Space<'a> {
    model: &'a Phase,
    /// The sets `{x} ⊸ B`.
    facts: Vec<Set>,
    reusable: Set,
}

impl Phase {
    /// The elements of every formula of the table, as the bits of a number.
    pub fn of_all(&self, formulas: &Formulas) -> Result<Vec<u64>, Rejection> {
        super::evaluate(&self.checked()?, formulas)
    }

    pub(super) fn checked(&self) -> Result<Space<'_>, Rejection> {
        self.check_monoid()?;
        let mut space = Space { model: self, facts: vec![], reusable: self.set(&self.reusable)? };
        for base in &self.base {
            let base = self.set(base)?;
            let facts: Vec<_> = space.elements(!0).map(|x| space.residual(1 << x, base)).collect();
            space.facts.extend(facts);
        }
        let j = space.reusable;
        require(j & 1 == 1 && space.product(j, j) == j, "the reusable elements are no submonoid")?;
        require(space.entails(&j, &space.one()), "a reusable element cannot be discarded")?;
        let copies = |x: Set| space.entails(&x, &space.closure(space.product(x, x)));
        require(space.elements(j).all(|x| copies(1 << x)), "a reusable element cannot be copied")?;
        Ok(space)
    }

    fn check_monoid(&self) -> Result<(), Rejection> {
        let size = self.product.len();
        require((1..=64).contains(&size), "a monoid must have 1 to 64 elements")?;
        for row in &self.product {
            require(row.len() == size, "the multiplication table is not square")?;
            self.set(row)?;
        }
        let times = |x: usize, y: usize| self.product[x][y] as usize;
        for x in 0..size {
            require(times(0, x) == x, "element 0 is not the unit")?;
            for y in 0..size {
                require(times(x, y) == times(y, x), "the product is not commutative")?;
                let associates = |z| times(times(x, y), z) == times(x, times(y, z));
                require((0..size).all(associates), "the product is not associative")?;
            }
        }
        Ok(())
    }

    fn set(&self, elements: &[Index]) -> Result<Set, Rejection> {
        let add = |set, &x: &Index| entry(&self.product, x, "element").map(|_| set | 1 << x);
        elements.iter().try_fold(0, add)
    }
}

impl Space<'_> {
    fn elements(&self, set: Set) -> impl Iterator<Item = usize> + use<> {
        (0..self.model.product.len()).filter(move |x| set >> x & 1 == 1)
    }

    fn product(&self, a: Set, b: Set) -> Set {
        let row = |x: usize| self.elements(b).map(move |y| 1 << self.model.product[x][y]);
        self.elements(a).flat_map(row).fold(0, |set, element: Set| set | element)
    }

    /// `a ⊸ b`: the elements whose product with all of `a` is in `b`.
    fn residual(&self, a: Set, b: Set) -> Set {
        let members = self.elements(!0).filter(|x| self.product(1 << x, a) & !b == 0);
        members.fold(0, |set, x| set | 1 << x)
    }

    /// The least fact that holds `set`.
    fn closure(&self, set: Set) -> Set {
        self.facts.iter().filter(|&fact| set & !fact == 0).fold(self.top(), |all, fact| all & fact)
    }
}

impl Semantics for Space<'_> {
    type Value = Set;

    fn atom(&self, key: &str) -> Result<Set, Rejection> {
        Ok(self.closure(self.model.set(self.model.atoms.get(key).map_or(&[], |listed| listed))?))
    }

    fn one(&self) -> Set {
        self.closure(1)
    }

    fn zero(&self) -> Set {
        self.closure(0)
    }

    fn top(&self) -> Set {
        Set::MAX >> (64 - self.model.product.len())
    }

    fn bang(&self, a: &Set) -> Set {
        self.closure(a & self.reusable)
    }

    fn tensor(&self, a: &Set, b: &Set) -> Result<Set, Rejection> {
        Ok(self.closure(self.product(*a, *b)))
    }

    fn with(&self, a: &Set, b: &Set) -> Set {
        a & b
    }

    fn plus(&self, a: &Set, b: &Set) -> Set {
        self.closure(a | b)
    }

    fn implies(&self, a: &Set, b: &Set) -> Result<Set, Rejection> {
        Ok(self.residual(*a, *b))
    }

    fn entails(&self, a: &Set, b: &Set) -> bool {
        a & !b == 0
    }
}
