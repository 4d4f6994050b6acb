//! The states that one search has met, each kept once.
//!
//! A state differs from its parent in a few hypotheses. So a wide context is kept as a persistent
//! set, which shares the rest with the parent's. The state being expanded has a plain list, because
//! its cost and its weights are sums over all hypotheses, and a list is the fastest to go through.

use std::cmp::Reverse;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};

use calculus::OrderedSet;

use super::agenda::Agenda;
use super::state::{Hypothesis, Position, State, Tally, Task};

/// A context of up to this many hypotheses is kept as a list. Sharing it would save little memory,
/// and take more time than the copy.
const NARROW: usize = 256;

/// The hash that is summed over a context. Fx is nearly linear, so its sums would often collide.
const SUMMAND: BuildHasherDefault<DefaultHasher> = BuildHasherDefault::new();

#[derive(PartialEq, Eq, Hash)]
enum Context {
    Narrow(Vec<Hypothesis>),
    Wide(Box<Wide>),
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Wide {
    /// The sum of the hashes of the hypotheses, which can be updated one hypothesis at a time.
    hash: u64,
    hypotheses: im::OrdSet<Hypothesis>,
}

impl Hash for Wide {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

impl Wide {
    /// The set of the hypotheses `new`, where `old` are those of this set. Both lists are sorted.
    fn changed(&self, mut old: &[Hypothesis], mut new: &[Hypothesis]) -> Self {
        debug_assert!(new.is_sorted_by(|earlier, later| earlier < later));
        let Self { mut hash, mut hypotheses } = self.clone();
        loop {
            let common = old.iter().zip(new).take_while(|(this, that)| this == that).count();
            (old, new) = (&old[common..], &new[common..]);
            if let [removed, rest @ ..] = old
                && new.first().is_none_or(|next| removed < next)
            {
                hypotheses.remove(removed);
                (hash, old) = (hash.wrapping_sub(SUMMAND.hash_one(removed)), rest);
            } else if let [added, rest @ ..] = new {
                hypotheses.insert(*added);
                (hash, new) = (hash.wrapping_add(SUMMAND.hash_one(added)), rest);
            } else {
                return Self { hash, hypotheses };
            }
        }
    }
}

struct Origin {
    parent: usize,
    tally: Tally,
}

#[derive(Default)]
pub struct Frontier {
    positions: OrderedSet<Position<Context>>,
    origins: Vec<Origin>,
    pub open: Agenda,
    /// The first state in which the proof is complete.
    pub done: Option<usize>,
    /// The state whose successors are being inserted.
    parent: usize,
    /// The wide context that was expanded last, as a set and as a list. New ones are made from it.
    base: Wide,
    base_list: Vec<Hypothesis>,
}

impl Frontier {
    pub fn new(open: Agenda) -> Self {
        Self { open, ..Self::default() }
    }

    /// Puts the state on the agenda, unless it was met before.
    pub fn insert(&mut self, cost: u64, mut state: State) {
        let context = match std::mem::take(&mut state.at.linear) {
            linear if linear.len() <= NARROW => Context::Narrow(linear),
            linear => Context::Wide(self.base.changed(&self.base_list, &linear).into()),
        };
        if let (index, true) = self.positions.insert_full(state.at.with(context)) {
            self.origins.push(Origin { parent: self.parent, tally: state.tally });
            self.open.push((Reverse(cost), index, 0));
            self.done = self.done.or((state.at.task == Task::Done).then_some(index));
        }
    }

    pub fn task(&self, index: usize) -> Task {
        self.positions[index].task
    }

    pub fn position(&self, index: usize) -> Position {
        let at = &self.positions[index];
        at.with(match &at.linear {
            Context::Narrow(linear) => linear.clone(),
            Context::Wide(wide) => wide.hypotheses.iter().copied().collect(),
        })
    }

    /// The state whose successors are to be inserted next.
    pub fn expand(&mut self, index: usize) -> State {
        let at = self.position(index);
        self.parent = index;
        if let Context::Wide(wide) = &self.positions[index].linear {
            self.base.clone_from(wide);
            self.base_list.clone_from(&at.linear);
        }
        State { at, tally: self.origins[index].tally, sketch: None }
    }

    /// The states that the moves from the first state to this one lead to, in order.
    pub fn path_to(&self, last: usize) -> Vec<usize> {
        let back = std::iter::successors(Some(last), |&index| Some(self.origins[index].parent));
        let mut path = Vec::from_iter(back.take_while(|&index| index > 0));
        path.reverse();
        path
    }
}
