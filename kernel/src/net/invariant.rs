//! Inductive invariants of a net, of two shapes.
//!
//! Each lists its reasons in the order in which they are needed, so the check has no search.

use calculus::net::{Marking, Net, Place, covers, merge, tokens};
use serde::{Deserialize, Serialize};

use super::require_markings;
use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

/// In a cover, this many tokens stand for any number.
pub const OMEGA: i64 = 1 << 61;

/// No reachable marking has a token on an `empty` place, outweighs the start, or covers one of the
/// `markings`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    pub empty: Vec<Place>,
    /// Weights on places, under which no transition that can fire makes a marking heavier.
    pub weights: Vec<Marking>,
    pub markings: Vec<Marking>,
    /// One for each target. Then, for each marking, one for each transition that can fire and adds
    /// to a place of it, about the least marking from which that transition covers it.
    pub reasons: Vec<Reason>,
}

/// Why a marking cannot be covered.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Empty,
    Outweighs(Index),
    Covers(Index),
}

/// Every reachable marking is covered by one of the `markings`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cover {
    pub markings: Vec<Marking>,
    /// The marking that covers the start. Then, for each marking and each transition that it
    /// enables, the one that covers the result.
    pub reasons: Vec<Index>,
}

fn too_few() -> Rejection {
    Rejection::new("a reason is missing")
}

fn weigh(weights: &Marking, marking: &[(Place, i64)]) -> Result<i128, Rejection> {
    let weight =
        |&(place, count): &(_, i64)| i128::from(tokens(weights, place)) * i128::from(count);
    let total = marking.iter().map(weight).try_fold(0, i128::checked_add);
    total.ok_or_else(|| Rejection::new("a weight is too large"))
}

/// The start, with [`OMEGA`] on the places that may have any number of tokens.
fn greatest_start(net: &Net) -> Marking {
    merge(&net.start, &Vec::from_iter(net.unbounded.iter().map(|&place| (place, OMEGA))), i64::max)
}

impl Basis {
    pub(super) fn protects(&self, net: &Net) -> Result<(), Rejection> {
        require_markings(net, &self.weights)?;
        require_markings(net, &self.markings)?;
        require(self.empty.is_sorted(), "the empty places are not sorted")?;
        let start = greatest_start(net);
        let is_dead = |marking: &Marking| {
            marking.iter().any(|(place, _)| self.empty.binary_search(place).is_ok())
        };
        let live =
            Vec::from_iter(net.transitions.iter().filter(|transition| !is_dead(&transition.takes)));
        let is_marked = is_dead(&start) || live.iter().any(|transition| is_dead(&transition.gives));
        require(!is_marked, "a place that is listed as empty can get a token")?;

        let effects = Vec::from_iter(live.iter().map(|transition| transition.effect()));
        let mut adders = vec![Vec::new(); net.places.len()];
        for (index, effect) in effects.iter().enumerate() {
            effect
                .iter()
                .filter(|&&(_, change)| change > 0)
                .for_each(|&(place, _)| adders[place as usize].push(index));
        }
        // Any other transition takes at least what it gives on each of these places.
        let adding_to = |marking: &Marking| {
            let mut all =
                Vec::from_iter(marking.iter().flat_map(|&(place, _)| &adders[place as usize]));
            all.sort_unstable();
            all.dedup();
            all
        };
        let bounds = read_table(&self.weights, "weighting", |weights, _| {
            let is_bounded = net.unbounded.iter().all(|&place| tokens(weights, place) == 0);
            require(is_bounded, "it weighs a place that may start with any number of tokens")?;
            for &index in adding_to(weights) {
                require(weigh(weights, &effects[index])? <= 0, "a transition adds weight")?;
            }
            weigh(weights, &net.start)
        })?;

        let mut reasons = self.reasons.iter();
        let mut exclude = |marking: &Marking| {
            let is_excluded = match *reasons.next().ok_or_else(too_few)? {
                Reason::Empty => is_dead(marking),
                Reason::Outweighs(index) => {
                    let weights = entry(&self.weights, index, "weighting")?;
                    weigh(weights, marking)? > bounds[index as usize]
                }
                Reason::Covers(index) => covers(marking, entry(&self.markings, index, "marking")?),
            };
            require(is_excluded, "a reason does not exclude its marking")
        };
        read_table(&net.targets, "target", |target, _| exclude(target))?;
        read_table(&self.markings, "marking", |marking, _| {
            require(!covers(&start, marking), "the start covers it")?;
            adding_to(marking)
                .into_iter()
                .try_for_each(|&index| exclude(&live[index].before(marking)))
        })?;
        Ok(())
    }
}

impl Cover {
    pub(super) fn protects(&self, net: &Net) -> Result<(), Rejection> {
        require_markings(net, &self.markings)?;
        let mut reasons = self.reasons.iter();
        let mut include = |marking: &Marking| {
            let larger = entry(&self.markings, *reasons.next().ok_or_else(too_few)?, "marking")?;
            require(covers(larger, marking), "a reason does not cover its marking")
        };
        include(&greatest_start(net))?;
        // Each transition is listed under the first place that it takes from, or else last.
        let mut takers = vec![Vec::new(); net.places.len() + 1];
        for (index, transition) in net.transitions.iter().enumerate() {
            takers[transition.takes.first().map_or(net.places.len(), |&(place, _)| place as usize)]
                .push(index);
        }
        read_table(&self.markings, "marking", |marking, _| {
            require(
                !net.targets.iter().any(|target| covers(marking, target)),
                "it covers a target",
            )?;
            let places = marking.iter().map(|&(place, _)| place as usize).chain([net.places.len()]);
            let mut enabled = Vec::from_iter(places.flat_map(|place| &takers[place]));
            enabled.retain(|&&index| covers(marking, &net.transitions[index].takes));
            enabled.sort_unstable();
            let add = |has, change: i64| if has == OMEGA { has } else { OMEGA.min(has + change) };
            let after = |&index: &usize| merge(marking, &net.transitions[index].effect(), add);
            enabled.into_iter().try_for_each(|index| include(&after(index)))
        })?;
        Ok(())
    }
}
