//! Evidence about Petri nets: a firing sequence that covers a target, or an invariant that no
//! marking with a target's tokens meets.
//!
//! All arithmetic is exact: a number that would overflow is a rejection.

mod firings;
mod invariant;

use calculus::net::{Marking, Net, Place};
use serde::{Deserialize, Serialize};

pub use firings::{Firings, Loop};
pub use invariant::{Basis, Cover, OMEGA, Reason};

use crate::Rejection;
use crate::rejection::require;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    Firings(Firings),
    Basis(Basis),
    Cover(Cover),
}

impl Proof {
    /// Whether the net is safe.
    pub fn decides(&self, net: &Net) -> Result<bool, Rejection> {
        match self {
            Self::Firings(firings) => firings.end(net).map(|_| false),
            Self::Basis(basis) => basis.protects(net).map(|()| true),
            Self::Cover(cover) => cover.protects(net).map(|()| true),
        }
    }
}

/// Requires markings of the net with no more than [`OMEGA`] on a place. Sums of two then fit.
pub(crate) fn require_markings(net: &Net, markings: &[Marking]) -> Result<(), Rejection> {
    let is_entry = |&(place, count): &(Place, i64)| {
        (place as usize) < net.places.len() && (1..=OMEGA).contains(&count)
    };
    let is_marking = |marking: &Marking| {
        marking.is_sorted_by(|(earlier, _), (later, _)| earlier < later)
            && marking.iter().all(is_entry)
    };
    require(markings.iter().all(is_marking), "a marking is not a sorted list of places and counts")
}
