//! The names of the leaves that stand for metavariables in a rule or a law. No text can spell one.

use crate::term::Name;

/// The name of the leaf for an occurrence. A name that is read holds no tab.
pub fn placeholder(occurrence: usize) -> Name {
    format!("\t{occurrence}").into()
}

/// The occurrence that a leaf with this name stands for.
pub fn occurrence_of(name: &str) -> Option<usize> {
    name.strip_prefix('\t')?.parse().ok()
}
