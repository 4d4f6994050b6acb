//! The derivation of a hypothesis, in a proof on open terms.

use super::{Derivation, Goal, Trees};

impl Derivation {
    /// A result that rests on no rule.
    pub(crate) fn assumed(goal: Goal, outputs: Trees) -> Self {
        Self {
            goal,
            rule: usize::MAX,
            outputs,
            premises: Default::default(),
            is_delay: false,
            weight: None,
        }
    }
}
