//! Tells whether a marking shows something that no earlier one at its distance did, after
//! Lipovetzky and Geffner (2017).
//!
//! What has been seen is kept as hashes, so a new thing may now and then be taken for an old one.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::net::Place;

const BITS: usize = 1 << 22;
/// Pairs are looked at only while at most this many places differ from the target.
const WIDEST: usize = 100;

pub struct Novelty(Vec<u64>);

impl Default for Novelty {
    fn default() -> Self {
        Self(vec![0; BITS / 64])
    }
}

impl Novelty {
    fn is_new(&mut self, hash: u64) -> bool {
        let bit = (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % BITS;
        let word = &mut self.0[bit / 64];
        std::mem::replace(word, *word | 1 << (bit % 64)) >> (bit % 64) & 1 == 0
    }

    /// 0 if a changed place has a new number of tokens, 1 if that is new beside another place's,
    /// and else 2.
    pub fn rate(
        &mut self,
        distance: i64,
        changed: impl Iterator<Item = (Place, i64)>,
        others: impl ExactSizeIterator<Item = (Place, i64)> + Clone,
        work: &mut u64,
    ) -> i64 {
        let hash = |entry: (Place, i64)| FxBuildHasher.hash_one((distance, entry));
        let (mut rating, width) = (2, if others.len() <= WIDEST { others.len() } else { 0 });
        for own in changed.filter(|&(_, count)| count > 0).map(hash) {
            if self.is_new(own) {
                rating = 0;
            }
            *work += 1 + width as u64 / 4;
            for other in others.clone().take(width) {
                if self.is_new(own.wrapping_add(hash(other))) {
                    rating = rating.min(1);
                }
            }
        }
        rating
    }
}
