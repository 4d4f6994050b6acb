//! Reads a distinguishing formula off the rounds of a partition.
//!
//! The formula for two states that round k parted has depth k, which is the least possible.

use calculus::OrderedSet;
use calculus::cc::Equivalence;
use calculus::limit::{Budget, Limit};
use kernel::cc::Moves;
use rustc_hash::FxHashMap;

use super::moves::{Lts, SILENT};
use super::refine::Partition;

#[derive(PartialEq, Eq, Hash)]
pub enum Formula {
    And(Vec<u32>),
    Not(u32),
    Can(Moves, u32, u32),
}

pub struct Distinguisher<'a> {
    relation: Equivalence,
    moves: &'a Lts,
    partition: &'a Partition,
    budget: &'a Budget,
    /// Each comes after its parts, and the last is the result.
    pub formulas: OrderedSet<Formula>,
    known: FxHashMap<(u32, u32), u32>,
}

impl<'a> Distinguisher<'a> {
    pub fn new(
        relation: Equivalence,
        moves: &'a Lts,
        partition: &'a Partition,
        budget: &'a Budget,
    ) -> Self {
        let (formulas, known) = Default::default();
        Self { relation, moves, partition, budget, formulas, known }
    }

    /// If the relation does not hold, builds a formula that is true of `left` and false of
    /// `right`, and returns a bound on its depth.
    pub fn starts(&mut self, steps: &Lts, left: u32, right: u32) -> Result<Option<u32>, Limit> {
        if let Some(round) = self.partition.parting(left, right) {
            self.states(left, right)?;
            return Ok(Some(round));
        }
        if self.relation != Equivalence::Congruent {
            return Ok(None);
        }
        let moves = self.moves;
        let rooted = |state| -> Vec<_> {
            steps.targets(state, SILENT).flat_map(|next| moves.targets(next, SILENT)).collect()
        };
        for (mover, other) in [(left, right), (right, left)] {
            let answers = rooted(other);
            for target in steps.targets(mover, SILENT) {
                let rounds = answers.iter().map(|&answer| self.partition.parting(target, answer));
                if let Some(rounds) = rounds.collect::<Option<Vec<_>>>() {
                    let depth = rounds.into_iter().max().unwrap_or(0);
                    let then = self.unlike_all(target, answers, depth)?;
                    self.signed(Formula::Can(Moves::Rooted, SILENT, then), mover == left);
                    return Ok(Some(depth + 1));
                }
            }
        }
        Ok(None)
    }

    /// A formula that is true of `left` and false of `right`, which are in different blocks.
    fn states(&mut self, left: u32, right: u32) -> Result<u32, Limit> {
        if let Some(&formula) = self.known.get(&(left, right)) {
            return Ok(formula);
        }
        self.budget.check()?;
        let (moves, partition) = (self.moves, self.partition);
        let before = partition.parting(left, right).unwrap_or(1) - 1;
        let block = |state| partition.block_after(before, state);
        let unanswered = [(left, right), (right, left)].into_iter().flat_map(|(mover, other)| {
            let steps = moves.of(mover).iter();
            steps
                .filter(move |step| {
                    moves.targets(other, step.0).all(|to| block(to) != block(step.1))
                })
                .map(move |&(label, target)| (mover, other, label, target))
        });
        let fewest_answers = unanswered.min_by_key(|step| moves.targets(step.1, step.2).count());
        let (mover, other, label, target) =
            fewest_answers.expect("a round parts only states whose moves differ");
        let then = self.unlike_all(target, moves.targets(other, label).collect(), before)?;
        let kind = if self.relation == Equivalence::Equal { Moves::Strong } else { Moves::Weak };
        let formula = self.signed(Formula::Can(kind, label, then), mover == left);
        self.known.insert((left, right), formula);
        Ok(formula)
    }

    /// A formula that is true of `state` and false of `others`, which `round` has parted from it.
    fn unlike_all(&mut self, state: u32, mut others: Vec<u32>, round: u32) -> Result<u32, Limit> {
        others.sort_by_key(|&other| self.partition.block_after(round, other));
        others.dedup_by_key(|other| self.partition.block_after(round, *other));
        let parts = others.into_iter().map(|other| calculus::deep(|| self.states(state, other)));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        parts.sort_unstable();
        parts.dedup();
        Ok(if let [only] = parts[..] { only } else { self.signed(Formula::And(parts), true) })
    }

    fn signed(&mut self, formula: Formula, is_positive: bool) -> u32 {
        let index = self.formulas.insert_full(formula).0 as u32;
        if is_positive { index } else { self.signed(Formula::Not(index), true) }
    }
}
