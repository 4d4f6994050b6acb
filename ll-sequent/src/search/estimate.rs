//! Judges positions: which cannot lead to a proof, and which to look at first.
//!
//! Only the first judgement must be right. The second decides nothing but the order.

use std::hash::BuildHasher;

use calculus::ill::Formula;
use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::Prover;
use super::state::{Position, State, Task};
use crate::weights::Lanes;

/// How many of the innermost tasks are weighed, and how many hypotheses at most.
const LEVELS: usize = 32;
const HYPOTHESES: u32 = 8_000;

/// The free choices of one attempt. Every strategy is complete, given enough work.
#[derive(Clone, Copy, Default)]
pub struct Strategy {
    /// The atoms that are positive, and so derived forwards.
    pub positive: u64,
    /// What a unit of size in a hypothesis and in a goal, a decision and a copy add to the cost.
    pub size: u64,
    pub goal: u64,
    pub decision: u64,
    pub copy: u64,
    /// By how much at most a hypothesis is overrated, for each unit of its size.
    pub noise: u64,
    /// How many states of one cost are expanded before dearer ones get a turn.
    pub patience: u64,
    pub seed: u64,
}

impl Strategy {
    /// Shortest proofs first, with each axiom on a whole formula free.
    pub const SHALLOW: Self = Self {
        positive: !0,
        size: 1,
        goal: 1,
        decision: 1 << 20,
        copy: 0,
        noise: 0,
        patience: u64::MAX,
        seed: 0,
    };

    /// Goes for the states with least left to do. Backward chaining wins most often.
    pub fn greedy(attempt: u64, rng: &mut Rng) -> Self {
        let positive = match attempt % 8 {
            1 => !0,
            3 | 5 => rng.u64(..),
            _ => 0,
        };
        let (goal, copy, seed) = (rng.u64(18..30), 8 << rng.u64(..6), rng.u64(..));
        let patience = 1 << rng.u64(..8);
        Self { positive, size: 16, goal, decision: 0, copy, noise: 16, patience, seed }
    }

    fn random(&self, formula: Formula) -> u64 {
        FxBuildHasher.hash_one((self.seed, formula, self.seed)) >> 8 & 0xffff
    }

    /// The place of a goal among its siblings.
    pub fn order(&self, goal: Formula, size: u32) -> u32 {
        match self.seed % 6 {
            0..3 => size,
            3 => !size,
            _ => self.random(goal) as u32,
        }
    }
}

impl Prover {
    pub(super) fn cost(&mut self, state: &State) -> u64 {
        let (at, strategy) = (&state.at, &self.strategy);
        let left = |formula: Formula| {
            let size = u64::from(self.profiles[formula].left);
            size * strategy.size + ((size * strategy.noise * strategy.random(formula)) >> 16)
        };
        let right = |formula: Formula| u64::from(self.profiles[formula].right) * strategy.goal;
        let task = |task| match task {
            Task::Decide(goal) | Task::Focus(goal) => right(goal),
            Task::Invert(hypothesis, goal) => hypothesis.map_or(0, left) + right(goal),
            Task::Restore { hidden, .. } => self.tables.lists[hidden as usize]
                .iter()
                .map(|hypothesis| left(hypothesis.formula))
                .sum(),
            _ => 0,
        };
        while let Some(frame) = self.tables.frames.get_index(self.stack_costs.len()) {
            let below = self.stack_costs.get(frame.below as usize).copied().unwrap_or(0);
            self.stack_costs.push(below + task(frame.task));
        }
        let linear = at.linear.iter().filter(|hypothesis| !hypothesis.is_optional);
        linear
            .map(|hypothesis| left(hypothesis.formula) * u64::from(hypothesis.copies))
            .sum::<u64>()
            + self.stack_costs[at.stack as usize]
            + task(at.task)
            + strategy.decision * u64::from(state.tally.decisions)
            + strategy.copy * u64::from(state.tally.copies)
    }

    /// Whether some weighting shows that the innermost tasks cannot use up what is due to them,
    /// even with their pick of the other hypotheses.
    pub(super) fn is_outweighed(&mut self, at: &Position) -> bool {
        let weights = &self.profiles.weights;
        while let Some(set) = self.tables.sets.get_index(self.set_weights.len()) {
            let banged = set.iter().map(|formula| weights[formula.index()].banged());
            self.set_weights.push(banged.fold(Lanes::ZERO, |sum, a| sum.zip(&a, |a, b| a + b)));
        }
        if !self.weighs
            || at.linear.iter().map(|hypothesis| hypothesis.copies).sum::<u32>() > HYPOTHESES
        {
            return false;
        }
        let height = self.depth(at) as usize;
        self.levels.clear();
        self.levels.resize(LEVELS.min(height + 1), Lanes::ZERO);
        let mut excess = self.set_weights[at.reusable as usize];
        for hypothesis in &at.linear {
            let (weight, copies) = (&weights[hypothesis.formula.index()], hypothesis.copies as f32);
            excess = excess.zip(weight, |sum, a| sum + copies * if a > 0.0 { 0.0 } else { a });
            if let Some(due) = self.levels.get_mut(height - hypothesis.depth as usize)
                && !hypothesis.is_optional
            {
                *due = due.zip(weight, |sum, a| sum + copies * if a > 0.0 { a } else { 0.0 });
            }
        }
        let tasks =
            [at.task].into_iter().chain(self.tables.stack(at.stack).map(|frame| frame.task));
        let mut slack = at.has_slack;
        for (task, due) in tasks.zip(&self.levels) {
            let (hypothesis, goal) = match task {
                Task::Decide(goal) | Task::Focus(goal) => (None, Some(goal)),
                Task::Invert(hypothesis, goal) => (hypothesis, Some(goal)),
                Task::Closed(_) | Task::Done => (None, None),
                Task::Second { has_slack, .. } | Task::Join { has_slack } if !slack => {
                    slack = has_slack;
                    (None, None)
                }
                _ => return false,
            };
            let of = |a: Option<Formula>| a.map_or(&Lanes::ZERO, |a| &weights[a.index()]);
            let own = due.zip(of(hypothesis), |a, b| a + b).zip(of(goal), |a, b| a - b);
            excess = excess.zip(&own, |a, b| a + b);
            if excess.any_positive() {
                return true;
            }
        }
        false
    }
}
