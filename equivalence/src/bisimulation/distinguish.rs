//! Reads a distinguishing formula off the rounds of a partition.
//!
//! The formula for two states that round k parted has depth k, which is the least possible.

use calculus::OrderedSet;
use calculus::aut::Step;
use calculus::limit::{Budget, Limit};
use kernel::aut::Modal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::moves::Moves;
use super::refine::Partition;

pub struct Distinguisher<'a, 'm> {
    moves: &'a mut Moves<'m>,
    partition: &'a Partition,
    budget: &'a Budget,
    /// Each comes after its parts, and the last is the result.
    pub formulas: OrderedSet<Modal>,
    known: FxHashMap<(u32, u32), u32>,
}

fn targets(moves: &[Step], label: u32) -> Vec<u32> {
    moves.iter().filter(|&&(own, _)| own == label).map(|&(_, target)| target).collect()
}

impl<'a, 'm> Distinguisher<'a, 'm> {
    pub fn new(moves: &'a mut Moves<'m>, partition: &'a Partition, budget: &'a Budget) -> Self {
        let (formulas, known) = Default::default();
        Self { moves, partition, budget, formulas, known }
    }

    /// A formula that is true of `left` and false of `right`, which are in different blocks.
    pub fn states(&mut self, left: u32, right: u32) -> Result<u32, Limit> {
        if let Some(&formula) = self.known.get(&(left, right)) {
            return Ok(formula);
        }
        self.budget.check()?;
        let before = self.partition.parting(left, right).unwrap_or(1) - 1;
        let key = |&(label, to): &Step| (label, self.partition.block_after(before, to));
        let moves = [left, right].map(|state| self.moves.of(state));
        let signatures = moves.each_ref().map(|moves| FxHashSet::from_iter(moves.iter().map(key)));
        let mut answers = FxHashMap::<_, u32>::default();
        for (side, signature) in signatures.iter().enumerate() {
            signature
                .iter()
                .for_each(|&(label, _)| *answers.entry((side, label)).or_default() += 1);
        }
        let all =
            [0, 1].into_iter().flat_map(|side| moves[side].iter().map(move |step| (side, step)));
        let unanswered = all.filter(|&(side, step)| !signatures[1 - side].contains(&key(step)));
        let (side, &(label, target)) = unanswered
            .min_by_key(|&(side, &(label, _))| answers.get(&(1 - side, label)))
            .expect("a round parts only states whose moves differ");
        let then = self.unlike_all(target, targets(&moves[1 - side], label), before)?;
        let can = self.add(Modal::Can(label, then));
        let formula = if side == 0 { can } else { self.add(Modal::Not(can)) };
        self.known.insert((left, right), formula);
        Ok(formula)
    }

    /// A formula that is true of `state` and false of `others`, which `round` has parted from it.
    fn unlike_all(&mut self, state: u32, mut others: Vec<u32>, round: u32) -> Result<u32, Limit> {
        // A formula of depth k that is false of one state is false of its whole block of round k.
        let block = |other: u32| {
            self.partition.block_after(self.partition.parting(state, other).unwrap_or(round), other)
        };
        others.sort_by_cached_key(|&other| block(other));
        others.dedup_by_key(|other| block(*other));
        let parts = others.into_iter().map(|other| calculus::deep(|| self.states(state, other)));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        parts.sort_unstable();
        parts.dedup();
        Ok(if let [only] = parts[..] { only } else { self.add(Modal::And(parts)) })
    }

    fn add(&mut self, formula: Modal) -> u32 {
        let (index, _) = self.formulas.insert_full(formula);
        index as u32
    }
}
