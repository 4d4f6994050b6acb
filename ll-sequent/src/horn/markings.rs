//! Runs several searches of the markings of a net, from both ends, until one arrives or two meet.
//!
//! Under novelty or a relaxed plan, a search passes over only the markings from which the other end
//! is surely out of reach. So if such a search runs out, the sequent is unprovable.

use std::rc::Rc;

use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use fastrand::Rng;

use super::derivation::derive;
use super::net::Net;
use super::novelty::Novelty;
use super::relaxation::Relaxation;
use super::search::{Guide, Search};
use crate::Answer;
use crate::engine::{Engine, Progress};

pub struct Markings<'a> {
    sequent: &'a Sequent,
    net: Rc<Net>,
    budget: Budget,
    rng: Rng,
    searches: Vec<Search>,
}

impl<'a> Markings<'a> {
    pub fn new(sequent: &'a Sequent, net: Rc<Net>, budget: &Budget, rng: Rng) -> Self {
        Self { sequent, net, budget: budget.clone(), rng, searches: Vec::new() }
    }

    fn start(&mut self, net: &Rc<Net>, is_forward: bool, guide: Guide) {
        self.searches.push(Search::new(net.clone(), is_forward, guide, self.rng.fork()));
    }

    /// Starts the searches that are worth their set-up. A relaxed plan can mislead for a long time,
    /// so those searches start afresh in each turn.
    fn muster(&mut self, effort: u64) {
        if self.searches.is_empty() {
            return self.start(&self.net.clone(), true, Guide::Difference);
        }
        if effort < self.net.size {
            return;
        }
        let mut nets = vec![(self.net.pruned(), true)];
        let (forward, _) = &nets[0];
        nets.extend(forward.reversed().map(|net| (net, false)));
        self.searches.retain(|search| !matches!(search.guide, Guide::Relaxation(_)));
        let is_first = self.searches.len() == 1;
        for (net, is_forward) in nets {
            self.start(&net, is_forward, Guide::Relaxation(Box::new(Relaxation::new(&net))));
            if is_first {
                self.start(&net, is_forward, Guide::Novelty(Novelty::default()));
            }
        }
    }

    /// A firing sequence through a marking, if it is at the other end or was seen from there.
    fn completed(&self, search: &Search, index: usize) -> Option<Vec<usize>> {
        let mut opposite =
            self.searches.iter().filter(|other| other.is_forward != search.is_forward);
        let met = |other: &Search| {
            Some(other.firings(other.visited.get_index_of(&search.visited[index])?))
        };
        let rest = if search.has_arrived(index) { Vec::new() } else { opposite.find_map(met)? };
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
            let is_hasty = matches!(self.searches[own].guide, Guide::Difference);
            // The hasty search is the likeliest to succeed at once, and the least likely later.
            let share = if is_hasty { (8 * effort).min(100_000 + effort / 2) } else { effort };
            let (end, mut newest) = (self.searches[own].work + share, 0);
            loop {
                if let Some(firings) = self.completed(&self.searches[own], newest) {
                    let proof = derive(self.sequent, &self.net, &firings);
                    return Ok(Progress::Decided(Answer::Proved(proof)));
                }
                self.budget.check()?;
                if self.searches[own].work >= end {
                    break;
                }
                match self.searches[own].step() {
                    Some(index) => newest = index,
                    None if is_hasty => break,
                    None => return Ok(Progress::Decided(Answer::Exhausted)),
                }
            }
        }
        Ok(Progress::Open)
    }
}
