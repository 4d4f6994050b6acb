//! One best-first search of the markings of a net.
//!
//! A marking is held as its difference from the sequent's target, which stays small in a wide net
//! and is the same for a search from either end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use calculus::OrderedSet;
use fastrand::Rng;

use super::net::{Marking, Net, Place, sum};
use super::novelty::Novelty;
use super::relaxation::Relaxation;
use crate::lists::Lists;

/// What one token out of place adds to the cost. A firing adds 1, so that no endless descent hides
/// the other markings.
const TOKEN: i64 = 64;
/// What each step down in novelty adds.
const FAMILIAR: i64 = 1 << 24;

pub enum Guide {
    /// Fires only what takes a token that is too many or gives one that is missing. It goes
    /// forwards only, and may miss every way to the target.
    Difference,
    Novelty(Novelty),
    Relaxation(Box<Relaxation>),
}

pub struct Search {
    /// A backward search has the reversed net.
    net: Rc<Net>,
    pub is_forward: bool,
    pub guide: Guide,
    rng: Rng,
    /// Under [`Guide::Difference`], the transitions that fill place `p` are at `2p` and those that
    /// drain it at `2p + 1`. Else each is at one place that it needs, or last if it needs none.
    listed: Lists<u32>,
    /// The tokens of this search's own target.
    wanted: Vec<i64>,
    /// The tokens of the sequent's target, or during an expansion those of the marking.
    present: Vec<i64>,
    pub visited: OrderedSet<Marking>,
    arrivals: Vec<Arrival>,
    open: BinaryHeap<(Reverse<i64>, Arrival)>,
    pub work: u64,
}

/// A step, and how far the marking that it makes is from each end.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    source: u32,
    transition: u32,
    depth: i64,
    distance: i64,
}

fn gap(net: &Net, has: i64, wants: i64) -> i64 {
    if net.covers { (wants - has).max(0) } else { (wants - has).abs() }
}

fn listing(net: &Net, guide: &Guide) -> Lists<u32> {
    let (places, transitions) = (net.places.len(), net.transitions.iter().zip(0..));
    if matches!(guide, Guide::Difference) {
        let key = |&(place, change): &(Place, i64)| 2 * place + u32::from(change < 0);
        let entries = transitions.flat_map(|(transition, index)| {
            transition.effect.iter().map(move |arc| (key(arc), index))
        });
        return Lists::new(2 * places, entries);
    }
    let mut load = vec![0; places + 1];
    net.start.iter().chain(&net.target).for_each(|&(place, _)| load[place as usize] = u32::MAX / 2);
    let entries = transitions.map(|(transition, index)| {
        let needed = transition.takes.iter().map(|&(place, _)| place);
        let rarest = needed.min_by_key(|&place| load[place as usize]).unwrap_or(places as Place);
        load[rarest as usize] += 1;
        (rarest, index)
    });
    Lists::new(places + 1, Vec::from_iter(entries).into_iter())
}

impl Search {
    pub fn new(net: Rc<Net>, is_forward: bool, guide: Guide, rng: Rng) -> Self {
        let base = if is_forward { &net.target } else { &net.start };
        let (listed, wanted, present) =
            (listing(&net, &guide), net.dense(&net.target), net.dense(base));
        let distance =
            sum(&net.start, -1, &net.target).iter().map(|&(_, count)| gap(&net, count, 0)).sum();
        let visited = OrderedSet::from_iter([sum(&net.start, -1, base)]);
        let (arrivals, open) =
            (vec![Arrival { distance, ..Arrival::default() }], BinaryHeap::new());
        let mut search = Self {
            net,
            is_forward,
            guide,
            rng,
            listed,
            wanted,
            present,
            visited,
            arrivals,
            open,
            work: 0,
        };
        search.expand(0);
        search
    }

    /// Takes the cheapest step that is left, if any is, and returns the marking that it leads to.
    pub fn step(&mut self) -> Option<usize> {
        let (_, arrival) = self.open.pop()?;
        let effect = &self.net.transitions[arrival.transition as usize].effect;
        let marking = sum(&self.visited[arrival.source as usize], 1, effect);
        self.work += 10 + marking.len() as u64;
        let (index, is_new) = self.visited.insert_full(marking);
        if is_new {
            self.arrivals.push(arrival);
            self.expand(index);
        }
        Some(index)
    }

    pub fn has_arrived(&self, index: usize) -> bool {
        self.arrivals[index].distance == 0
    }

    /// The transitions that the guide allows and the present tokens enable.
    fn enabled(&mut self, index: usize) -> Vec<u32> {
        let (net, difference, present) = (&*self.net, &self.visited[index], &self.present);
        let keys: Vec<_> = if matches!(self.guide, Guide::Difference) {
            difference.iter().map(|&(place, surplus)| 2 * place + u32::from(surplus > 0)).collect()
        } else {
            let base = if self.is_forward { &net.target } else { &net.start };
            let newly =
                difference.iter().filter(|&&(place, change)| present[place as usize] == change);
            let marked =
                base.iter().filter(|&&(place, _)| present[place as usize] > 0).chain(newly);
            marked.map(|&(place, _)| place).chain([net.places.len() as Place]).collect()
        };
        self.work += keys.iter().map(|&key| 1 + self.listed.of(key).len() as u64).sum::<u64>() / 2;
        let is_enabled = |&transition: &u32| {
            net.transitions[transition as usize]
                .takes
                .iter()
                .all(|&(place, count)| present[place as usize] >= count)
        };
        let mut enabled: Vec<_> =
            keys.iter().flat_map(|&key| self.listed.of(key)).copied().filter(is_enabled).collect();
        enabled.sort_unstable();
        enabled.dedup();
        enabled
    }

    fn shift(&mut self, index: usize, sign: i64) {
        self.visited[index]
            .iter()
            .for_each(|&(place, count)| self.present[place as usize] += sign * count);
    }

    fn expand(&mut self, index: usize) {
        if self.has_arrived(index) {
            return;
        }
        self.shift(index, 1);
        let estimate = match &mut self.guide {
            Guide::Difference | Guide::Novelty(_) => Some(0),
            Guide::Relaxation(plan) => {
                self.work += self.net.size / 4;
                plan.estimate(&self.net, &self.present, &self.wanted)
            }
        };
        if let Some(estimate) = estimate {
            self.enabled(index)
                .into_iter()
                .for_each(|transition| self.offer(index, transition, estimate));
        }
        self.shift(index, -1);
    }

    fn offer(&mut self, source: usize, transition: u32, estimate: i64) {
        let (net, here, has) =
            (&*self.net, self.arrivals[source], |place: Place| self.present[place as usize]);
        let effect = net.transitions[transition as usize].effect.iter();
        let changed = effect.map(|&(place, change)| (place, has(place) + change));
        let closer = changed.clone().map(|(place, count)| {
            let wants = self.wanted[place as usize];
            gap(net, has(place), wants) - gap(net, count, wants)
        });
        let (depth, distance) = (here.depth + 1, here.distance - closer.sum::<i64>());
        let guidance = match &mut self.guide {
            Guide::Difference => 0,
            Guide::Novelty(seen) => {
                let others = self.visited[source].iter().map(|&(place, _)| (place, has(place)));
                FAMILIAR * seen.rate(distance, changed, others, &mut self.work)
            }
            Guide::Relaxation(plan) => {
                let is_planned = plan.is_planned[transition as usize];
                TOKEN * (estimate - i64::from(is_planned)) + self.rng.i64(0..TOKEN)
            }
        };
        let cost = if distance == 0 { -1 } else { TOKEN * distance + depth + guidance };
        self.open
            .push((Reverse(cost), Arrival { source: source as u32, transition, depth, distance }));
        self.work += 3;
    }

    /// The firings between this search's own end and a marking, in the order of the sequent's net.
    pub fn firings(&self, end: usize) -> Vec<usize> {
        let states =
            std::iter::successors(Some(end), |&index| Some(self.arrivals[index].source as usize));
        let steps =
            states.take_while(|&state| state > 0).map(|state| self.arrivals[state].transition);
        let mut firings: Vec<_> =
            steps.map(|transition| self.net.transitions[transition as usize].number).collect();
        if self.is_forward {
            firings.reverse();
        }
        firings
    }
}
