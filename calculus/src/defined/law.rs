//! An equation that a definition states. No step depends on it.

use super::{Meta, Pattern, Premise};
use crate::aut::Equivalence;
use crate::term::Name;

#[derive(Clone, Debug)]
pub struct Law {
    pub name: Name,
    /// Strong or rooted weak bisimilarity.
    pub relation: Equivalence,
    pub sides: [Pattern; 2],
    /// Each is an entailment, or denies one, or says that a name or a variable is not free.
    pub conditions: Vec<Premise>,
    pub metavariables: Vec<Meta>,
}
