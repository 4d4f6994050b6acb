//! Estimates the way from a marking to the target by a plan in which tokens are never used up,
//! after Hoffmann and Nebel (2001).
//!
//! The plan gives a token to each place that has too few and takes one from each that has too many.
//! If there is no such plan, the target cannot be reached.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::net::Net;
use crate::lists::Lists;

const NEVER: u32 = u32::MAX;

pub struct Relaxation {
    /// For each place, the transitions that take from it, and how much.
    takers: Lists<(u32, i64)>,
    /// For each transition, the facts that it brings about. Fact `2p` is that place `p` has gained
    /// a token, and `2p + 1` that it has lost one.
    yields: Lists<u32>,
    needs: Vec<u32>,
    /// For each fact, its cost and the cheapest transition for it.
    facts: Vec<(u32, u32)>,
    /// For each transition, the places that it still waits for, and its cost so far.
    progress: Vec<(u32, u32)>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    pub is_planned: Vec<bool>,
}

impl Relaxation {
    pub fn new(net: &Net) -> Self {
        let transitions = net.transitions.iter().zip(0..);
        let arcs = transitions.clone().flat_map(|(transition, index)| {
            transition.takes.iter().map(move |&(place, count)| (place, (index, count)))
        });
        let takers = Lists::new(net.places.len(), arcs);
        let fact = |&(place, change): &(u32, i64)| 2 * place + u32::from(change < 0);
        let facts = transitions.flat_map(|(transition, index)| {
            transition.effect.iter().map(move |arc| (index, fact(arc)))
        });
        let yields = Lists::new(net.transitions.len(), facts);
        let needs =
            net.transitions.iter().map(|transition| transition.takes.len() as u32).collect();
        let (facts, progress, queue, is_planned) = Default::default();
        Self { takers, yields, needs, facts, progress, queue, is_planned }
    }

    fn fire(&mut self, transition: u32) {
        let (_, cost_so_far) = self.progress[transition as usize];
        let cost = cost_so_far.saturating_add(1).min(NEVER - 1);
        for &fact in self.yields.of(transition) {
            let (best_cost, _) = self.facts[fact as usize];
            if cost < best_cost {
                self.facts[fact as usize] = (cost, transition);
                self.queue.extend((fact % 2 == 0).then_some(Reverse((cost, fact))));
            }
        }
    }

    /// Lets the takers of a place for which `is_served` holds stop waiting for it.
    fn serve(&mut self, place: usize, cost: u32, is_served: impl Fn(i64) -> bool) {
        for position in 0..self.takers.of(place as u32).len() {
            let (transition, count) = self.takers.of(place as u32)[position];
            if is_served(count) {
                let (waits, total) = &mut self.progress[transition as usize];
                (*waits, *total) = (*waits - 1, total.saturating_add(cost));
                if *waits == 0 {
                    self.fire(transition);
                }
            }
        }
    }

    /// The number of transitions in the plan.
    pub fn estimate(&mut self, net: &Net, present: &[i64], wanted: &[i64]) -> Option<i64> {
        self.facts.clear();
        self.facts.resize(2 * present.len(), (NEVER, 0));
        self.progress.clear();
        self.progress.extend(self.needs.iter().map(|&needs| (needs, 0)));
        for transition in 0..self.needs.len() {
            if self.needs[transition] == 0 {
                self.fire(transition as u32);
            }
        }
        for (place, &has) in present.iter().enumerate().filter(|&(_, count)| *count > 0) {
            self.serve(place, 0, |count| count <= has);
        }
        while let Some(Reverse((cost, fact))) = self.queue.pop() {
            let (best_cost, _) = self.facts[fact as usize];
            if best_cost == cost {
                let place = fact as usize / 2;
                self.serve(place, cost, |count| count > present[place]);
            }
        }

        let differs = |&place: &usize| {
            present[place] < wanted[place] || !net.covers && present[place] > wanted[place]
        };
        let fact = |place: usize| 2 * place + usize::from(present[place] > wanted[place]);
        let mut waiting: Vec<_> = (0..present.len()).filter(differs).map(fact).collect();
        self.is_planned.clear();
        self.is_planned.resize(self.needs.len(), false);
        let mut length = 0;
        while let Some(fact) = waiting.pop() {
            let (_, transition) = Some(self.facts[fact]).filter(|&(cost, _)| cost != NEVER)?;
            if !std::mem::replace(&mut self.is_planned[transition as usize], true) {
                length += 1;
                let short = net.transitions[transition as usize]
                    .takes
                    .iter()
                    .filter(|&&(place, count)| present[place as usize] < count);
                waiting.extend(short.map(|&(place, _)| 2 * place as usize));
            }
        }
        Some(length)
    }
}
