//! The sequent `Θ; Γ ⊢ C` that a step concludes.
//!
//! `Θ` is a set and holds only what was used, so weakening and contraction need no steps. Every
//! count in `Γ` is positive.

use calculus::ill::{Formula, Formulas, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Rejection;
use crate::rejection::require;

#[derive(Clone, Debug)]
pub struct Conclusion {
    pub reusable: FxHashSet<Formula>,
    pub linear: FxHashMap<Formula, u32>,
    pub goal: Formula,
}

impl Conclusion {
    /// `·; · ⊢ goal`.
    pub(super) fn new(goal: Formula) -> Self {
        Self { reusable: FxHashSet::default(), linear: FxHashMap::default(), goal }
    }

    pub(super) fn with_goal(self, goal: Formula) -> Self {
        Self { goal, ..self }
    }

    pub(super) fn with(self, hypothesis: Formula) -> Result<Self, Rejection> {
        self.with_copies(hypothesis, 1)
    }

    fn with_copies(mut self, hypothesis: Formula, copies: u32) -> Result<Self, Rejection> {
        let count = self.linear.entry(hypothesis).or_default();
        *count = count.checked_add(copies).ok_or_else(|| Rejection::new("too many hypotheses"))?;
        Ok(self)
    }

    pub(super) fn without(mut self, hypothesis: Formula) -> Result<Self, Rejection> {
        match self.linear.remove(&hypothesis) {
            None => Err(Rejection::new("a premise lacks the hypothesis that the rule uses")),
            Some(1) => Ok(self),
            Some(count) => self.with_copies(hypothesis, count - 1),
        }
    }

    /// The hypotheses of both, with the goal of `self`. The smaller side is moved into the larger.
    pub(super) fn joined(mut self, mut other: Self) -> Result<Self, Rejection> {
        if self.reusable.len() < other.reusable.len() {
            std::mem::swap(&mut self.reusable, &mut other.reusable);
        }
        if self.linear.len() < other.linear.len() {
            std::mem::swap(&mut self.linear, &mut other.linear);
        }
        self.reusable.extend(other.reusable);
        other.linear.into_iter().try_fold(self, |all, (a, copies)| all.with_copies(a, copies))
    }

    /// For the additive rules: both have the same linear hypotheses, which count once.
    pub(super) fn shared(self, mut other: Self) -> Result<Self, Rejection> {
        require(self.linear == other.linear, "the premises have different linear hypotheses")?;
        other.linear = FxHashMap::default();
        self.joined(other)
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.reusable.iter().chain(self.linear.keys()).copied().chain([self.goal])
    }

    /// Whether `hypotheses ⊢ goal` follows from this by weakening and contraction of `!`.
    pub fn is(
        mut self,
        formulas: &Formulas,
        hypotheses: &[Formula],
        goal: Formula,
    ) -> Result<(), Rejection> {
        require(self.goal == goal, "the derivation concludes another goal")?;
        for &hypothesis in hypotheses {
            let is_linear = self.linear.contains_key(&hypothesis);
            if let Node::Bang(body) = formulas.node(hypothesis) {
                self.reusable.remove(&body);
                self.linear.remove(&hypothesis);
            } else {
                require(is_linear, "the derivation leaves a linear hypothesis unused")?;
                self = self.without(hypothesis)?;
            }
        }
        let is_covered = self.linear.is_empty() && self.reusable.is_empty();
        require(is_covered, "the derivation uses a hypothesis that the sequent lacks")
    }
}
