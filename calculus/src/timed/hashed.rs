//! Syntax that is shared, and that knows its hash and roughly its variables.
//!
//! It compares as its content does. Nothing that a certificate holds depends on a hash.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::substitution::{Rewrite, Syntax};
use crate::term::Term;

#[derive(Clone, Debug)]
pub struct Hashed<T>(Arc<Content<T>>);

#[derive(Debug)]
struct Content<T> {
    value: T,
    hash: u64,
    variables: u128,
    has_hidden: bool,
}

impl<T: Syntax + Hash> From<T> for Hashed<T> {
    fn from(value: T) -> Self {
        let (hash, mut variables, mut has_hidden) = (FxBuildHasher.hash_one(&value), 0, false);
        value.visit_terms(&mut |term| {
            term.any(&mut |part| {
                if let Term::Variable(variable) = part {
                    variables |= 1
                        << (FxBuildHasher.hash_one(variable).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                            >> 57);
                    has_hidden |= variable.fresh_index().is_some();
                }
                false
            });
        });
        Self(Arc::new(Content { value, hash, variables, has_hidden }))
    }
}

impl<T> Hashed<T> {
    /// One bit for each free variable. Two variables may share a bit.
    pub(super) fn mask(&self) -> u128 {
        self.0.variables
    }

    pub(super) fn has_hidden(&self) -> bool {
        self.0.has_hidden
    }

    /// An order that is quick, and the same throughout one process.
    pub fn quick_order(&self, other: &Self) -> Ordering
    where
        T: Ord,
    {
        self.0.hash.cmp(&other.0.hash).then_with(|| self.cmp(other))
    }
}

impl<T: Syntax + Hash> Syntax for Hashed<T> {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        (**self).map_terms(depth, rewrite).into()
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        (**self).visit_terms(visit);
    }
}

impl<T> Deref for Hashed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T: Eq> PartialEq for Hashed<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && **self == **other
    }
}

impl<T: Eq> Eq for Hashed<T> {}

impl<T> Hash for Hashed<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl<T: Ord> PartialOrd for Hashed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Hashed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { (**self).cmp(other) }
    }
}
