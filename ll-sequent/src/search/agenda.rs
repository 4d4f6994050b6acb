//! The states that wait to be expanded, in buckets of about equal cost.
//!
//! A bucket gets dearer each time it is drawn from. Otherwise the search could spend all its effort
//! among the many cheap states that follow one early mistake.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

/// The cost of a state, its number, and how often it has been put back.
pub type Item = (Reverse<u64>, usize, u32);

#[derive(Default)]
pub struct Agenda {
    /// The range of costs in a bucket.
    width: u64,
    /// How many draws make a bucket as dear as the next.
    patience: u64,
    buckets: FxHashMap<u64, Bucket>,
    /// The buckets that are not empty, each after its price.
    order: BinaryHeap<Reverse<(u64, u64)>>,
}

#[derive(Default)]
struct Bucket {
    /// The least cost first, and then the newest state.
    items: BinaryHeap<Item>,
    draws: u64,
}

impl Agenda {
    pub fn new(width: u64, patience: u64) -> Self {
        Self { width, patience, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn push(&mut self, item: Item) {
        let (Reverse(cost), _, _) = item;
        let key = cost / self.width;
        let bucket = self.buckets.entry(key).or_default();
        if bucket.items.is_empty() {
            self.order.push(Reverse((key + bucket.draws / self.patience, key)));
        }
        bucket.items.push(item);
    }

    pub fn pop(&mut self) -> Option<Item> {
        let Reverse((_, key)) = self.order.pop()?;
        let bucket = self.buckets.get_mut(&key)?;
        bucket.draws += 1;
        if bucket.items.len() > 1 {
            self.order.push(Reverse((key + bucket.draws / self.patience, key)));
        }
        bucket.items.pop()
    }
}
