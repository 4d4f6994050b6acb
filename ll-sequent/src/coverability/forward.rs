//! A forward search with acceleration, after Karp and Miller (1969).
//!
//! A marking that another covers is not expanded. So when none is left, those that were expanded
//! cover all that the net can reach.

use std::collections::BinaryHeap;

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};
use calculus::net::{Marking, Place, covers, merge, tokens};
use kernel::net::{Cover, Loop, OMEGA, Proof};

use super::backward::Backward;
use super::index::Above;
use super::live::Live;
use super::witness::{before, firings, too_many};

/// How many ancestors a marking is compared with.
const ANCESTORS: usize = 2_000;

/// Which marking is expanded first.
#[derive(Clone, Copy)]
pub enum Order {
    /// One with tokens near those of a target.
    Nearest,
    /// One with many unbounded places, which covers many others.
    Fullest,
}

pub struct Forward {
    order: Order,
    markings: Above,
    nodes: Vec<Node>,
    open: BinaryHeap<(i64, u32)>,
    /// For each place, in how many firings its token can contribute to a target.
    distances: Vec<i64>,
    present: Vec<i64>,
    work: u64,
    granted: u64,
}

#[derive(Default)]
struct Node {
    /// The parent, and the transition from it.
    arrival: Option<(u32, u32)>,
    /// One bit of 64 for each place that is marked.
    signature: u64,
    /// Each ancestor that gave an acceleration, with the marking before it.
    pumps: Vec<(u32, Marking)>,
    covered_by: Option<u32>,
    /// What covers the result of each transition that is enabled.
    successors: Vec<u32>,
}

fn signature(marking: &Marking) -> u64 {
    marking.iter().fold(0, |bits, &(place, _)| bits | 1 << (place.wrapping_mul(0x9e37_79b9) >> 26))
}

fn distances(live: &Live) -> Vec<i64> {
    let targets = live.net.targets.iter().flatten().map(|&(place, _)| place);
    let mut reached = OrderedSet::from_iter(targets);
    let mut distances = vec![live.net.places.len() as i64; live.net.places.len()];
    reached.iter().for_each(|&place| distances[place as usize] = 0);
    let mut next = 0;
    while let Some(&place) = reached.get_index(next) {
        for &(source, _) in
            live.adders.of(place).iter().flat_map(|&adder| &live.transition(adder).takes)
        {
            if reached.insert(source) {
                distances[source as usize] = distances[place as usize] + 1;
            }
        }
        next += 1;
    }
    distances
}

impl Forward {
    pub fn new(live: &Live, order: Order) -> Self {
        let places = live.net.places.len();
        let mut this = Self {
            order,
            markings: Above::new(places),
            nodes: Vec::new(),
            open: BinaryHeap::new(),
            distances: distances(live),
            present: vec![0; places],
            work: 0,
            granted: 0,
        };
        this.add(live.start.clone(), Node::default());
        this
    }

    fn add(&mut self, marking: Marking, node: Node) -> u32 {
        let unbounded = marking.iter().filter(|&&(_, count)| count == OMEGA).count() as i64;
        let priority = match self.order {
            Order::Fullest => (unbounded << 20) + marking.len() as i64,
            Order::Nearest => {
                let nearness = |&(place, _): &(Place, i64)| {
                    (1 << 40) >> self.distances[place as usize].min(40)
                };
                marking.iter().map(nearness).sum()
            }
        };
        self.open.push((priority, self.nodes.len() as u32));
        self.nodes.push(Node { signature: signature(&marking), ..node });
        self.markings.push(marking);
        self.nodes.len() as u32 - 1
    }

    pub fn turn(
        &mut self,
        live: &Live,
        backward: &Backward,
        effort: u64,
        budget: &Budget,
    ) -> Result<Option<Proof>, Limit> {
        self.granted += effort;
        while self.work < self.granted {
            budget.check()?;
            let Some((_, node)) = self.open.pop() else {
                return Ok(Some(Proof::Cover(self.cover())));
            };
            let marking = &self.markings.members[node as usize];
            if let Some((needs, rest)) = backward.way_from(marking, &mut self.work) {
                let loops = self.way_to(live, node, needs.clone())?;
                return Ok(Some(Proof::Firings(firings(live, [loops, vec![rest]].concat())?)));
            }
            match self.markings.find(marking, node + 1, &mut self.work) {
                None => self.expand(live, node)?,
                larger => self.nodes[node as usize].covered_by = larger,
            }
        }
        Ok(None)
    }

    fn enabled(&mut self, live: &Live, marking: &Marking) -> Vec<u32> {
        marking.iter().for_each(|&(place, count)| self.present[place as usize] = count);
        let places = marking.iter().map(|&(place, _)| place).chain([self.present.len() as Place]);
        let mut enabled = Vec::from_iter(places.flat_map(|place| live.takers.of(place)).copied());
        self.work += enabled.len() as u64 / 2;
        enabled.retain(|&transition| {
            live.transition(transition)
                .takes
                .iter()
                .all(|&(place, count)| self.present[place as usize] >= count)
        });
        marking.iter().for_each(|&(place, _)| self.present[place as usize] = 0);
        enabled.sort_unstable();
        enabled
    }

    fn expand(&mut self, live: &Live, node: u32) -> Result<(), Limit> {
        let marking = self.markings.members[node as usize].clone();
        if marking.iter().any(|(_, count)| (OMEGA / 2..OMEGA).contains(count)) {
            return Err(too_many());
        }
        let add = |has, change| if has == OMEGA { has } else { has + change };
        for transition in self.enabled(live, &marking) {
            let effect = &live.effects[transition as usize];
            let mut successor = Some(node);
            if effect.iter().any(|&(place, change)| change > 0 && tokens(&marking, place) != OMEGA)
            {
                let mut next = merge(&marking, effect, add);
                self.work += 4 + next.len() as u64 / 2;
                successor = self.markings.find(&next, 0, &mut self.work).or_else(|| {
                    let pumps = self.accelerate(node, &mut next);
                    Some(self.add(
                        next,
                        Node { arrival: Some((node, transition)), pumps, ..Node::default() },
                    ))
                });
            }
            self.nodes[node as usize].successors.extend(successor);
        }
        Ok(())
    }

    /// Makes each place unbounded that has grown since an ancestor that the marking covers.
    fn accelerate(&mut self, parent: u32, marking: &mut Marking) -> Vec<(u32, Marking)> {
        let (own, mut pumps) = (signature(marking), Vec::new());
        let earlier = |&node: &u32| self.nodes[node as usize].arrival.map(|(parent, _)| parent);
        for ancestor in std::iter::successors(Some(parent), earlier).take(ANCESTORS) {
            let old = &self.markings.members[ancestor as usize];
            self.work += 1;
            let has_grown =
                |&(place, count): &(Place, i64)| count != OMEGA && count > tokens(old, place);
            if self.nodes[ancestor as usize].signature & !own == 0
                && covers(marking, old)
                && marking.iter().any(has_grown)
            {
                pumps.push((ancestor, marking.clone()));
                marking
                    .iter_mut()
                    .filter(|entry| has_grown(entry))
                    .for_each(|(_, count)| *count = OMEGA);
            }
        }
        pumps
    }

    /// A way from the start to cover `needs`, which the node covers. Each acceleration becomes a
    /// loop, with as many rounds as what follows it needs.
    fn way_to(&self, live: &Live, mut node: u32, mut needs: Marking) -> Result<Vec<Loop>, Limit> {
        let arrival = |node: u32| self.nodes[node as usize].arrival;
        let mut loops = Vec::new();
        while let Some((parent, transition)) = arrival(node) {
            for (ancestor, base) in self.nodes[node as usize].pumps.iter().rev() {
                let steps = std::iter::successors(arrival(node), |&(earlier, _)| {
                    arrival(earlier).filter(|_| earlier != *ancestor)
                });
                let mut transitions = Vec::from_iter(steps.map(|(_, transition)| transition));
                transitions.reverse();
                let rounds = needs
                    .iter()
                    .filter(|&&(place, count)| count > tokens(base, place))
                    .map(|&(place, count)| {
                        let gain = tokens(base, place)
                            - tokens(&self.markings.members[*ancestor as usize], place);
                        ((count - tokens(base, place)) as u64).div_ceil(gain.max(1) as u64)
                    });
                if let Some(times) = rounds.max() {
                    loops.push(Loop { transitions, times });
                    needs = before(live, &loops[loops.len() - 1], &needs)?;
                }
            }
            loops.push(Loop { transitions: vec![transition], times: 1 });
            (needs, node) = (before(live, &loops[loops.len() - 1], &needs)?, parent);
        }
        loops.reverse();
        Ok(loops)
    }

    /// The greatest markings that the start leads to.
    fn cover(&self) -> Cover {
        let (mut kept, mut reasons, mut next) = (OrderedSet::default(), vec![0], 0);
        let mut larger = vec![None; self.nodes.len()];
        while let Some(&(mut node)) = reasons.get(next) {
            let find = |node: u32| {
                self.markings.find(&self.markings.members[node as usize], node + 1, &mut 0)
            };
            while let Some(other) = *larger[node as usize]
                .get_or_insert_with(|| self.nodes[node as usize].covered_by.or_else(|| find(node)))
            {
                node = other;
            }
            let (position, is_new) = kept.insert_full(node);
            reasons[next] = position as u32;
            reasons.extend(self.nodes[node as usize].successors.iter().filter(|_| is_new));
            next += 1;
        }
        Cover {
            markings: kept
                .iter()
                .map(|&node| self.markings.members[node as usize].clone())
                .collect(),
            reasons,
        }
    }
}
