//! Place/transition nets, and the question whether a target can be covered.
//!
//! Every marking of a net is sorted by place, and holds between 1 and [`TOKENS`] on each.

mod printer;

use std::fmt::Write;

pub use crate::limit::TOKENS;
pub use printer::{is_name, is_word};

pub type Place = u32;

/// Places with their numbers of tokens, sorted, and none with 0.
pub type Marking = Vec<(Place, i64)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// What the file calls it, if anything.
    pub name: Option<String>,
    pub takes: Marking,
    pub gives: Marking,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub places: Vec<String>,
    pub transitions: Vec<Transition>,
    pub start: Marking,
    /// The places that may start with any number of tokens more, sorted.
    pub unbounded: Vec<Place>,
    /// The net is safe if no marking that it can reach has all the tokens of one of these.
    pub targets: Vec<Marking>,
}

/// Sorts the entries, and adds up those of one place.
pub fn tidy(mut marking: Marking) -> Marking {
    marking.sort_unstable();
    marking.dedup_by(|(later_place, count), (earlier_place, total)| {
        if later_place == earlier_place {
            *total = total.saturating_add(*count);
        }
        later_place == earlier_place
    });
    marking.retain(|&(_, count)| count != 0);
    marking
}

/// Combines two markings place by place. `combine` must take `(n, 0)` to `n`.
#[inline]
pub fn merge(
    left: &[(Place, i64)],
    right: &[(Place, i64)],
    combine: impl Fn(i64, i64) -> i64,
) -> Marking {
    let (mut result, mut rest) = (Vec::with_capacity(left.len() + right.len()), left);
    for &(place, count) in right {
        let before =
            rest.iter().position(|&(own_place, _)| own_place >= place).unwrap_or(rest.len());
        result.extend_from_slice(&rest[..before]);
        let own = rest
            .get(before)
            .filter(|&&(own_place, _)| own_place == place)
            .map(|&(_, own_count)| own_count);
        rest = &rest[before + usize::from(own.is_some())..];
        let total = combine(own.unwrap_or(0), count);
        if total != 0 {
            result.push((place, total));
        }
    }
    result.extend_from_slice(rest);
    result
}

/// `left + factor * right`.
pub fn sum(left: &[(Place, i64)], factor: i64, right: &[(Place, i64)]) -> Marking {
    merge(left, right, |own, other| own + factor * other)
}

/// The tokens of a marking on one place.
#[inline]
pub fn tokens(marking: &[(Place, i64)], place: Place) -> i64 {
    let found = marking.binary_search_by_key(&place, |&(own, _)| own);
    found.map(|index| marking[index]).map_or(0, |(_, count)| count)
}

/// Whether `larger` has all the tokens of `smaller`.
#[inline]
pub fn covers(larger: &[(Place, i64)], smaller: &[(Place, i64)]) -> bool {
    if larger.len() > 16 * smaller.len() {
        return smaller.iter().all(|&(place, count)| tokens(larger, place) >= count);
    }
    let mut rest = larger.iter();
    smaller.iter().all(|&(place, needed)| {
        rest.find(|&&(own, _)| own >= place)
            .is_some_and(|&(own, count)| own == place && count >= needed)
    })
}

impl Transition {
    pub fn effect(&self) -> Marking {
        sum(&self.gives, -1, &self.takes)
    }

    /// The least marking from which one firing covers `after`.
    pub fn before(&self, after: &[(Place, i64)]) -> Marking {
        sum(&merge(after, &self.gives, |wanted, given| (wanted - given).max(0)), 1, &self.takes)
    }
}

impl Net {
    /// The name of a transition, for a reader.
    pub fn transition_name(&self, index: usize) -> String {
        self.transitions[index].name.clone().unwrap_or_else(|| format!("rule {}", index + 1))
    }

    /// A marking as `p + 2 q`.
    pub fn show(&self, marking: &[(Place, i64)]) -> String {
        let mut text = String::new();
        for &(place, count) in marking {
            text += if text.is_empty() { "" } else { " + " };
            if count != 1 {
                let _ = write!(text, "{count} ");
            }
            text += &self.places[place as usize];
        }
        if text.is_empty() { "nothing".into() } else { text }
    }
}
