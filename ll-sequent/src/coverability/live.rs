//! The part of a net that can ever fire, with the tables that the searches share.
//!
//! A place is dead if it stays empty even when tokens are never used up.

use calculus::net::{Marking, Net, Place, Transition, merge};
use kernel::net::OMEGA;

use crate::lists::Lists;
use crate::saturation::saturate;

pub struct Live<'a> {
    pub net: &'a Net,
    /// The start, with [`OMEGA`] where it has no bound.
    pub start: Marking,
    pub is_marked: Vec<bool>,
    /// The numbers of the transitions that are not dead, ascending.
    pub transitions: Vec<u32>,
    /// By the number of the transition.
    pub effects: Vec<Marking>,
    /// For each place, the live transitions that add to it.
    pub adders: Lists<u32>,
    /// Each live transition is at one place that it takes from, or last if there is none.
    pub takers: Lists<u32>,
}

impl<'a> Live<'a> {
    pub fn of(net: &'a Net) -> Self {
        let free = Vec::from_iter(net.unbounded.iter().map(|&place| (place, OMEGA)));
        let (start, places) = (merge(&net.start, &free, i64::max), net.places.len());
        let arcs =
            |index: usize| Some((&net.transitions[index].takes, &net.transitions[index].gives));
        let (is_live, is_marked) = saturate(places, &start, net.transitions.len(), arcs);
        let transitions = Vec::from_iter(
            (0..).zip(is_live).filter(|&(_, is_live)| is_live).map(|(index, _)| index),
        );
        let effects = Vec::from_iter(net.transitions.iter().map(Transition::effect));
        let added = |&index: &u32| {
            effects[index as usize]
                .iter()
                .filter(|&&(_, change)| change > 0)
                .map(move |&(place, _)| (place, index))
        };
        let adders = Lists::new(places, transitions.iter().flat_map(added));
        let mut load = vec![0; places + 1];
        let rarest = transitions.iter().map(|&index| {
            let needed = net.transitions[index as usize].takes.iter().map(|&(place, _)| place);
            let place = needed.min_by_key(|&place| load[place as usize]).unwrap_or(places as Place);
            load[place as usize] += 1;
            (place, index)
        });
        let takers = Lists::new(places + 1, Vec::from_iter(rarest).into_iter());
        Self { net, start, is_marked, transitions, effects, adders, takers }
    }

    pub fn transition(&self, index: u32) -> &'a Transition {
        &self.net.transitions[index as usize]
    }

    pub fn is_dead(&self, marking: &Marking) -> bool {
        marking.iter().any(|&(place, _)| !self.is_marked[place as usize])
    }

    /// The transitions that add to a place of the marking, ascending.
    pub fn adding_to(&self, marking: &Marking) -> Vec<u32> {
        let mut all =
            Vec::from_iter(marking.iter().flat_map(|&(place, _)| self.adders.of(place)).copied());
        all.sort_unstable();
        all.dedup();
        all
    }
}
