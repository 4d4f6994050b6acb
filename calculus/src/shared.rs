//! The components of a state, shared between the states that hold them.
//!
//! A [`Shared`] value compares and hashes as its content does, only faster.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use crate::OrderedSet;
use crate::numbering::{Item, canonical_order};
use crate::substitution::{Fresh, Syntax, Values};
use crate::term::Variable;

#[derive(Debug)]
pub struct Shared<T>(Arc<Content<T>>);

#[derive(Debug)]
struct Content<T> {
    value: T,
    hash: u64,
    hidden: Vec<Variable>,
    /// The value with its hidden variables numbered from 1, if it has any.
    shape: Option<T>,
}

impl<T: Syntax + Hash + Ord> Shared<T> {
    pub fn new(value: T) -> Self {
        let hash = rustc_hash::FxBuildHasher.hash_one(&value);
        let hidden: Vec<_> = value.hidden_variables().into_iter().collect();
        let mut fresh = Fresh::default();
        let numbered =
            hidden.iter().map(|hidden| (hidden.clone(), fresh.variable(hidden.sort).into()));
        let shape = (!hidden.is_empty()).then(|| value.substitute(&numbered.collect()));
        Self(Arc::new(Content { value, hash, hidden, shape }))
    }

    /// The hidden variables, in order of first occurrence.
    pub fn hidden(&self) -> &[Variable] {
        &self.0.hidden
    }

    /// What two values share exactly if they differ only in the names of hidden variables.
    pub fn shape(&self) -> &T {
        self.0.shape.as_ref().unwrap_or(&self.0.value)
    }
}

/// Sorts `parts` and numbers their hidden variables from 1, so that states that differ only in the
/// old numbers become equal. Returns the renaming, which is one to one, and whether equal states are sure
/// to come out equal, which much symmetry can prevent.
pub fn arrange<T: Syntax + Hash + Ord>(parts: &mut [Shared<T>]) -> (Values, bool) {
    let mut open: Vec<_> = parts.iter().filter(|part| !part.hidden().is_empty()).collect();
    open.sort_by(|left, right| left.shape().cmp(right.shape()));
    let (mut variables, mut items) = (OrderedSet::default(), Vec::new());
    for (shape, alike) in open.chunk_by(|left, right| left.shape() == right.shape()).enumerate() {
        for part in alike {
            let own = part.hidden().iter().map(|variable| {
                let (index, _) = variables.insert_full(variable);
                index
            });
            items.push(Item { shape, variables: own.collect() });
        }
    }
    let mut fresh = Fresh::default();
    let (order, is_canonical) = canonical_order(&items, variables.len());
    // Whatever that order is, each variable gets one number, and so nothing rests on it.
    let order = OrderedSet::from_iter(order.into_iter().chain(0..variables.len()));
    let order = order.into_iter().map(|index| variables[index]);
    let renaming: Values =
        order.map(|hidden| (hidden.clone(), fresh.variable(hidden.sort).into())).collect();
    for part in parts.iter_mut() {
        if part.hidden().iter().any(|variable| renaming[variable] != variable.clone().into()) {
            *part = Shared::new(part.substitute(&renaming));
        }
    }
    parts.sort();
    (renaming, is_canonical)
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T: Eq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && **self == **other
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl<T: Ord> PartialOrd for Shared<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Shared<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { (**self).cmp(other) }
    }
}
