//! Numbers constraints up to equivalence.
//!
//! Two constraints get one number only if the oracle says that they are equivalent. Its hints save
//! the comparison of all the others.

use rustc_hash::FxHashMap;

use super::{Constraint, Oracle};
use crate::limit::Limit;

#[derive(Default)]
pub struct Classes {
    /// The first constraint of each class.
    pub first: Vec<Constraint>,
    by_hint: FxHashMap<u32, Vec<usize>>,
}

impl Classes {
    pub fn number(
        &mut self,
        constraint: &Constraint,
        oracle: &mut dyn Oracle,
    ) -> Result<usize, Limit> {
        let candidates = self.by_hint.entry(oracle.hint(constraint)?).or_default();
        for &candidate in candidates.iter() {
            if oracle.equivalent(&self.first[candidate], constraint)? {
                return Ok(candidate);
            }
        }
        candidates.push(self.first.len());
        self.first.push(constraint.clone());
        Ok(self.first.len() - 1)
    }
}
