//! Partition refinement by signatures.
//!
//! After round k, two states share a block exactly when no formula of depth k tells them apart.
//! Only the predecessors of states that changed block are looked at again, and the states that are
//! not looked at keep their block.

use std::collections::BTreeMap;

use calculus::limit::{Budget, Limit};

use super::moves::Lts;

pub struct Partition {
    /// The final block of each state.
    pub blocks: Vec<u32>,
    /// For each block, the round that made it and the block that it came out of.
    origins: Vec<(u32, u32)>,
}

impl Partition {
    pub fn of(moves: &Lts, budget: &Budget) -> Result<Self, Limit> {
        let count = moves.0.len();
        let mut sources = vec![Vec::new(); count];
        for state in 0..count as u32 {
            moves.of(state).iter().for_each(|step| sources[step.1 as usize].push(state));
        }
        let mut partition = Self { blocks: vec![0; count], origins: vec![(0, 0)] };
        let mut sizes = vec![count];
        let mut touched: Vec<_> = (0..count as u32).collect();
        for round in 1.. {
            let mut groups = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
            for state in touched.drain(..) {
                budget.check()?;
                let block = groups.entry(partition.blocks[state as usize]).or_default();
                block.entry(partition.signature(moves, state)).or_default().push(state);
            }
            for (block, groups) in groups {
                let mut groups: Vec<_> = groups.into_values().collect();
                // A touched state has a move to a new block, and so differs from the untouched.
                if groups.iter().map(Vec::len).sum::<usize>() == sizes[block as usize] {
                    groups.sort_by_key(Vec::len);
                    groups.pop();
                }
                for group in groups {
                    sizes[block as usize] -= group.len();
                    for &state in &group {
                        partition.blocks[state as usize] = sizes.len() as u32;
                        touched.extend(&sources[state as usize]);
                    }
                    sizes.push(group.len());
                    partition.origins.push((round, block));
                }
            }
            touched.sort_unstable();
            touched.dedup();
            if touched.is_empty() {
                break;
            }
        }
        Ok(partition)
    }

    fn signature(&self, moves: &Lts, state: u32) -> Vec<(u32, u32)> {
        let steps = moves.of(state).iter();
        let mut signature: Vec<_> = steps.map(|&(l, to)| (l, self.blocks[to as usize])).collect();
        signature.sort_unstable();
        signature.dedup();
        signature
    }

    /// The block that `state` was in when `round` had ended.
    pub fn block_after(&self, round: u32, state: u32) -> u32 {
        let mut block = self.blocks[state as usize];
        while self.origins[block as usize].0 > round {
            block = self.origins[block as usize].1;
        }
        block
    }

    /// The round that parted two states, if one did.
    pub fn parting(&self, left: u32, right: u32) -> Option<u32> {
        let (mut this, mut that) = (self.blocks[left as usize], self.blocks[right as usize]);
        let mut round = None;
        while this != that {
            let (made, parent) = self.origins[this.max(that) as usize];
            (this, that, round) = (this.min(that), parent, Some(made));
        }
        round
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_round_is_one_more_step_of_the_definition() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let count = rng.u32(1..12);
            let mut steps =
                || (0..rng.u32(..3)).map(|_| (rng.u32(..2), rng.u32(..count))).collect();
            let moves = Lts((0..count).map(|_| steps()).collect());
            let partition = Partition::of(&moves, &Budget::seconds(600)).unwrap();
            let pairs = || (0..count).flat_map(|s| (0..count).map(move |t| (s, t)));
            let mut related: Vec<_> = pairs().collect();
            for round in 1..=count {
                let answers = |s, t| {
                    let mut steps = moves.of(s).iter();
                    steps.all(|&(l, to)| moves.targets(t, l).any(|u| related.contains(&(to, u))))
                };
                related = pairs().filter(|&(s, t)| answers(s, t) && answers(t, s)).collect();
                for (s, t) in pairs() {
                    let expected = related.contains(&(s, t));
                    assert_eq!(partition.parting(s, t).is_none_or(|at| at > round), expected);
                    let [this, that] = [s, t].map(|state| partition.block_after(round, state));
                    assert_eq!(this == that, expected);
                }
            }
        }
    }
}
