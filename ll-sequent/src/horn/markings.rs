//! Searches the markings of a net best first, from both ends and under two guides.
//!
//! A search passes over only the markings from which the other end is surely out of reach, so if
//! one runs out, the sequent is unprovable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use calculus::OrderedSet;
use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use fastrand::Rng;

use super::derivation::derive;
use super::net::{Marking, Net, sum};
use super::novelty::Novelty;
use super::relaxation::Relaxation;
use crate::Answer;
use crate::portfolio::{Engine, Progress};

/// What one token out of place adds to the cost. A firing adds 1, so that no endless descent hides
/// the other markings.
const TOKEN: i64 = 64;
/// What each step down in novelty adds.
const FAMILIAR: i64 = 1 << 24;

pub struct Markings<'a> {
    sequent: &'a Sequent,
    net: Rc<Net>,
    budget: Budget,
    rng: Rng,
    searches: Vec<Search>,
}

enum Guide {
    Novelty(Novelty),
    Relaxation(Relaxation),
}

struct Search {
    /// A backward search has the reversed net.
    net: Rc<Net>,
    is_forward: bool,
    guide: Guide,
    rng: Rng,
    /// Each transition is listed under one place that it needs, or last if it needs none.
    listed: Vec<Vec<usize>>,
    /// The tokens of the target, and of the marking that is being expanded.
    wanted: Vec<i64>,
    present: Vec<i64>,
    visited: OrderedSet<Marking>,
    arrivals: Vec<Arrival>,
    open: BinaryHeap<(Reverse<i64>, Arrival)>,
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

impl Search {
    fn new(net: Rc<Net>, is_forward: bool, guide: Guide, rng: Rng) -> Self {
        let (wanted, present) = (net.dense(&net.target), net.dense(&net.start));
        let mut listed = vec![Vec::new(); net.places.len() + 1];
        for (index, transition) in net.transitions.iter().enumerate() {
            let places = transition.takes.iter().map(|&(place, _)| place as usize);
            let rarest = places.min_by_key(|&it| (present[it] + wanted[it] > 0, listed[it].len()));
            listed[rarest.unwrap_or(net.places.len())].push(index);
        }
        let distance =
            present.iter().zip(&wanted).map(|(&has, &wants)| gap(&net, has, wants)).sum();
        let (visited, open) = (OrderedSet::from_iter([net.start.clone()]), BinaryHeap::new());
        let arrivals = vec![Arrival { distance, ..Arrival::default() }];
        let mut search =
            Self { net, is_forward, guide, rng, listed, wanted, present, visited, arrivals, open };
        search.expand(0);
        search
    }

    /// Returns the work done.
    fn expand(&mut self, index: usize) -> u64 {
        let (net, marking, here) = (&*self.net, &self.visited[index], self.arrivals[index]);
        marking.iter().for_each(|&(place, count)| self.present[place as usize] = count);
        let (estimate, mut work) = match &mut self.guide {
            Guide::Novelty(_) => (Some(0), 0),
            Guide::Relaxation(plan) => {
                (plan.estimate(net, &self.present, &self.wanted), net.size / 4)
            }
        };
        let places = marking.iter().map(|&(place, _)| place as usize).chain([net.places.len()]);
        for &candidate in places.flat_map(|place| &self.listed[place]) {
            let (Some(estimate), transition) = (estimate, &net.transitions[candidate]) else {
                break;
            };
            let has = |place: u32| self.present[place as usize];
            work += 1;
            if transition.takes.iter().any(|&(place, count)| has(place) < count) {
                continue;
            }
            let changed =
                transition.effect.iter().map(|&(place, change)| (place, has(place) + change));
            let closer = changed.clone().map(|(place, count)| {
                let wants = self.wanted[place as usize];
                gap(net, has(place), wants) - gap(net, count, wants)
            });
            let (depth, distance) = (here.depth + 1, here.distance - closer.sum::<i64>());
            let guidance = match &mut self.guide {
                Guide::Novelty(seen) => FAMILIAR * seen.rate(distance, marking, changed, &mut work),
                Guide::Relaxation(plan) => {
                    TOKEN * (estimate - i64::from(plan.is_planned[candidate]))
                        + self.rng.i64(0..TOKEN)
                }
            };
            let cost = if distance == 0 { -1 } else { TOKEN * distance + depth + guidance };
            let arrival =
                Arrival { source: index as u32, transition: candidate as u32, depth, distance };
            self.open.push((Reverse(cost), arrival));
            work += 4;
        }
        marking.iter().for_each(|&(place, _)| self.present[place as usize] = 0);
        work + marking.len() as u64
    }

    /// The firings between this search's own end and a marking, in the order of the sequent's net.
    fn firings(&self, end: usize) -> Vec<usize> {
        let states =
            std::iter::successors(Some(end), |&it| Some(self.arrivals[it].source as usize));
        let steps =
            states.take_while(|&state| state > 0).map(|state| self.arrivals[state].transition);
        let mut firings: Vec<_> =
            steps.map(|it| self.net.transitions[it as usize].number).collect();
        if self.is_forward {
            firings.reverse();
        }
        firings
    }
}

impl<'a> Markings<'a> {
    pub fn new(sequent: &'a Sequent, net: Rc<Net>, budget: &Budget, rng: Rng) -> Self {
        Self { sequent, net, budget: budget.clone(), rng, searches: Vec::new() }
    }

    /// Starts the searches that are worth their set-up. A relaxed plan can mislead for a long time,
    /// so those searches start afresh in each turn.
    fn muster(&mut self, effort: u64) {
        let mut start = |net: &Rc<Net>, is_forward, guide| {
            Search::new(net.clone(), is_forward, guide, self.rng.fork())
        };
        if self.searches.is_empty() {
            self.searches.push(start(&self.net, true, Guide::Novelty(Novelty::default())));
        } else if effort > self.net.size {
            let mut nets = vec![(self.net.pruned(), true)];
            nets.extend(nets[0].0.reversed().map(|net| (net, false)));
            self.searches.retain(|search| matches!(search.guide, Guide::Novelty(_)));
            if let (Some((net, _)), 1) = (nets.get(1), self.searches.len()) {
                self.searches.push(start(net, false, Guide::Novelty(Novelty::default())));
            }
            for (net, is_forward) in &nets {
                self.searches.push(start(
                    net,
                    *is_forward,
                    Guide::Relaxation(Relaxation::new(net)),
                ));
            }
        }
    }

    /// A firing sequence through a marking, if it is at the other end or was seen from there.
    fn completed(&self, search: &Search, index: usize) -> Option<Vec<usize>> {
        let mut opposite =
            self.searches.iter().filter(|other| other.is_forward != search.is_forward);
        let rest = match search.arrivals[index].distance {
            0 => Vec::new(),
            _ => opposite.find_map(|it| {
                Some(it.firings(it.visited.get_index_of(&search.visited[index])?))
            })?,
        };
        let own = search.firings(index);
        Some(if search.is_forward { [own, rest] } else { [rest, own] }.concat())
    }
}

impl Engine for Markings<'_> {
    fn method(&self) -> &'static str {
        "marking search"
    }

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit> {
        self.muster(effort);
        for own in 0..self.searches.len() {
            let (mut work, mut newest) = (0, 0);
            while work < effort {
                if let Some(firings) = self.completed(&self.searches[own], newest) {
                    return Ok(Progress::Decided(Answer::Proved(derive(
                        self.sequent,
                        &self.net,
                        &firings,
                    ))));
                }
                self.budget.check()?;
                let search = &mut self.searches[own];
                let Some((_, arrival)) = search.open.pop() else {
                    return Ok(Progress::Decided(Answer::Exhausted));
                };
                let effect = &search.net.transitions[arrival.transition as usize].effect;
                let (index, is_new) = search.visited.insert_full(sum(
                    &search.visited[arrival.source as usize],
                    1,
                    effect,
                ));
                let cost = 10 + search.visited[index].len() as u64;
                newest = index;
                if is_new {
                    search.arrivals.push(arrival);
                }
                // A marking at the other end is not expanded, and does not end the turn.
                if arrival.distance > 0 {
                    work += cost + if is_new { search.expand(index) } else { 0 };
                }
            }
        }
        Ok(Progress::Open)
    }
}
