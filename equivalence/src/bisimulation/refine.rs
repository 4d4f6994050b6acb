//! Partition refinement by signatures.
//!
//! After round k, two states share a block exactly when no formula of depth k tells them apart.
//! Only the predecessors of states that changed block are looked at again, and the states that are
//! not looked at keep their block. Signatures are compared by hash: a clash could spoil a
//! certificate, which the kernel would then reject, but not a verdict.

use calculus::limit::{Budget, Limit};

use super::moves::Moves;

pub struct Partition {
    /// The block of each state, after the last round.
    pub blocks: Vec<u32>,
    /// For each block, the round that made it and the block that it came out of.
    origins: Vec<(u32, u32)>,
}

fn hash(signature: &mut Vec<u64>) -> u64 {
    signature.sort_unstable();
    signature.dedup();
    signature.drain(..).fold(1, |hash, entry| {
        let product = u128::from(hash ^ entry) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_add(0x2545_f491_4f6c_dd1d)
    })
}

impl Partition {
    /// Refines for at most `rounds`, and no longer than the `watched` states stay together.
    pub fn of(
        moves: &mut Moves,
        watched: [u32; 2],
        rounds: u32,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let states = moves.steps.states();
        let (mut blocks, mut origins, mut sizes) =
            (vec![0; states.len()], vec![(0, 0)], vec![states.end]);
        let (mut touched, mut signature) = (Vec::from_iter(states.clone()), Vec::new());
        for round in 1..=rounds {
            touched.retain(|&state| sizes[blocks[state as usize] as usize] > 1);
            let mut signed = Vec::with_capacity(touched.len());
            for states in touched.chunks(if moves.is_weak() { 16 } else { 1024 }) {
                budget.check()?;
                signed.extend(states.iter().map(|&state| {
                    moves.visit(state, |(label, to)| {
                        signature.push(u64::from(label) << 32 | u64::from(blocks[to as usize]))
                    });
                    u128::from(blocks[state as usize]) << 96
                        | u128::from(hash(&mut signature)) << 32
                        | u128::from(state)
                }));
            }
            signed.sort_unstable();
            let mut moved = Vec::new();
            for members in signed.chunk_by(|a, b| a >> 96 == b >> 96) {
                let (block, groups) =
                    ((members[0] >> 96) as u32, members.chunk_by(|a, b| a >> 32 == b >> 32));
                // A touched state has a move to a new block, and so differs from the untouched.
                let is_whole = members.len() == sizes[block as usize] as usize;
                let staying = groups.clone().max_by_key(|group| group.len()).filter(|_| is_whole);
                for group in
                    groups.filter(|group| staying.is_none_or(|staying| staying[0] != group[0]))
                {
                    moved.extend(group.iter().map(|&entry| entry as u32));
                    group
                        .iter()
                        .for_each(|&entry| blocks[entry as u32 as usize] = sizes.len() as u32);
                    sizes[block as usize] -= group.len() as u32;
                    sizes.push(group.len() as u32);
                    origins.push((round, block));
                }
            }
            if moved.is_empty() || blocks[watched[0] as usize] != blocks[watched[1] as usize] {
                break;
            }
            // When many have moved, nearly all are touched. If all are, none needs to differ.
            touched = if moved.len() > states.len() / 4 {
                states.clone().collect()
            } else {
                moves.sources(moved)
            };
        }
        Ok(Self { blocks, origins })
    }

    /// The block that `state` was in when `round` had ended.
    pub fn block_after(&self, round: u32, state: u32) -> u32 {
        let mut block = self.blocks[state as usize];
        while let (split_round, parent) = self.origins[block as usize]
            && split_round > round
        {
            block = parent;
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
    use calculus::aut::Steps;

    use super::*;

    #[test]
    fn each_round_is_one_more_step_of_the_definition() {
        dice::for_all(300, |seed, dice| {
            let (count, mut steps) = (dice.u32(1..14), Steps::default());
            for _ in 0..count {
                steps.push(Vec::from_iter(
                    (0..dice.u32(..3)).map(|_| (dice.u32(..3), dice.u32(..count))),
                ));
            }
            let mut moves = Moves::new(&steps, seed % 2 == 0);
            let partition =
                Partition::of(&mut moves, [0, 0], u32::MAX, &Budget::seconds(600)).unwrap();
            let moves: Vec<_> = steps.states().map(|state| moves.of(state)).collect();
            let pairs = || (0..count).flat_map(|left| (0..count).map(move |right| (left, right)));
            let mut related: Vec<_> = pairs().collect();
            for round in 1..=count {
                let answers = |mover: u32, other: u32| {
                    let is_answered = |&(label, to): &_| {
                        moves[other as usize]
                            .iter()
                            .any(|&(own, answer)| own == label && related.contains(&(to, answer)))
                    };
                    moves[mover as usize].iter().all(is_answered)
                };
                related = pairs()
                    .filter(|&(left, right)| answers(left, right) && answers(right, left))
                    .collect();
                for (left, right) in pairs() {
                    let expected = related.contains(&(left, right));
                    assert_eq!(
                        partition.parting(left, right).is_none_or(|at| at > round),
                        expected
                    );
                    let [this, that] =
                        [left, right].map(|state| partition.block_after(round, state));
                    assert_eq!(this == that, expected);
                }
            }
        });
    }
}
