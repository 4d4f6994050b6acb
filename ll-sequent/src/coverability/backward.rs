//! The backward search: the minimal markings from which a target can be covered, smallest first.
//!
//! Each marking that is met is kept, or has a reason why it adds nothing. Those reasons become
//! the invariant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};
use calculus::net::{Marking, covers};
use kernel::net::{Basis, Loop, OMEGA, Proof, Reason};

use super::index::Below;
use super::live::Live;
use super::weights::Weights;
use super::witness::{firings, too_many};

pub struct Backward {
    elements: Vec<Element>,
    index: Below,
    weights: Weights,
    open: BinaryHeap<Reverse<(i64, u32)>>,
    /// The reason for each target.
    roots: Vec<Reason>,
    /// An element that the start covers.
    reached: Option<u32>,
    work: u64,
    granted: u64,
    /// The work that linear programs may still take. Each that prunes earns more.
    credit: i64,
}

struct Element {
    marking: Marking,
    /// The transition that leads from here to cover another element, and that one.
    onward: Option<(u32, u32)>,
    fate: Fate,
}

enum Fate {
    Open,
    Dropped(Reason),
    /// The reason for each predecessor.
    Expanded(Vec<Reason>),
}

impl Backward {
    pub fn new(live: &Live) -> Self {
        let weights = Weights::new(live.net.places.len());
        let (elements, index, open, roots, reached, work, granted, credit) = Default::default();
        let mut this =
            Self { elements, index, weights, open, roots, reached, work, granted, credit };
        this.roots =
            live.net.targets.iter().map(|target| this.meet(live, target.clone(), None)).collect();
        this
    }

    fn meet(&mut self, live: &Live, marking: Marking, onward: Option<(u32, u32)>) -> Reason {
        self.work += 4 + marking.len() as u64;
        if live.is_dead(&marking) {
            return Reason::Empty;
        }
        if let Some((_, next)) = onward
            && covers(&marking, &self.elements[next as usize].marking)
        {
            return Reason::Covers(next);
        }
        if let Some(weighting) = self.weights.known(&marking, &mut self.work) {
            return Reason::Outweighs(weighting);
        }
        if let Some(smaller) = self.index.find(&marking, |_| true, &mut self.work) {
            return Reason::Covers(smaller);
        }
        let number = self.elements.len() as u32;
        self.reached = self.reached.or(covers(&live.start, &marking).then_some(number));
        self.index.insert(&marking, number);
        let size = marking.iter().fold(0i64, |size, &(_, count)| size.saturating_add(count));
        self.open.push(Reverse((size, number)));
        self.elements.push(Element { marking, onward, fate: Fate::Open });
        Reason::Covers(number)
    }

    fn reason_to_drop(&mut self, live: &Live, number: u32, budget: &Budget) -> Option<Reason> {
        let marking = &self.elements[number as usize].marking;
        if let Some(smaller) = self.index.find(marking, |other| other != number, &mut self.work) {
            return Some(Reason::Covers(smaller));
        }
        if let Some(weighting) = self.weights.known(marking, &mut self.work) {
            return Some(Reason::Outweighs(weighting));
        }
        (self.credit > 0).then_some(())?;
        let before = self.work;
        let learned = self.weights.learn(live, marking, &mut self.work, budget);
        if learned.is_none() {
            self.credit -= (self.work - before) as i64;
        }
        learned.map(Reason::Outweighs)
    }

    pub fn turn(
        &mut self,
        live: &Live,
        effort: u64,
        budget: &Budget,
    ) -> Result<Option<Proof>, Limit> {
        self.granted += effort;
        // The first turns are left to the plain search, which is often enough.
        if self.granted > 20 * live.transitions.len() as u64 {
            self.credit += effort as i64 / 2;
        }
        while self.reached.is_none() && self.work < self.granted {
            budget.check()?;
            let Some(Reverse((_, number))) = self.open.pop() else {
                return Ok(Some(Proof::Basis(self.basis(live))));
            };
            self.elements[number as usize].fate = match self.reason_to_drop(live, number, budget) {
                Some(reason) => Fate::Dropped(reason),
                None => Fate::Expanded(self.expand(live, number)?),
            };
        }
        self.reached
            .map(|element| firings(live, vec![self.way_on(element)]).map(Proof::Firings))
            .transpose()
    }

    fn expand(&mut self, live: &Live, number: u32) -> Result<Vec<Reason>, Limit> {
        let marking = self.elements[number as usize].marking.clone();
        if marking.iter().any(|&(_, count)| count > OMEGA / 2) {
            return Err(too_many());
        }
        let meet = |transition| {
            self.meet(
                live,
                live.transition(transition).before(&marking),
                Some((transition, number)),
            )
        };
        Ok(live.adding_to(&marking).into_iter().map(meet).collect())
    }

    /// If the marking covers an element: that element, and a way from it to a target.
    pub fn way_from(&self, marking: &Marking, work: &mut u64) -> Option<(&Marking, Loop)> {
        let number = self.index.find(marking, |_| true, work)?;
        Some((&self.elements[number as usize].marking, self.way_on(number)))
    }

    fn way_on(&self, number: u32) -> Loop {
        let onward = |number: u32| self.elements[number as usize].onward;
        let steps = std::iter::successors(onward(number), |&(_, next)| onward(next));
        Loop { transitions: steps.map(|(transition, _)| transition).collect(), times: 1 }
    }

    /// The elements and the weightings that the targets' reasons lead to.
    fn basis(&self, live: &Live) -> Basis {
        let (mut kept, mut weightings) = (OrderedSet::default(), OrderedSet::default());
        let (mut reasons, mut next) = (self.roots.clone(), 0);
        while let Some(&reason) = reasons.get(next) {
            match reason {
                Reason::Empty => {}
                Reason::Outweighs(weighting) => {
                    let (index, _) = weightings.insert_full(weighting);
                    reasons[next] = Reason::Outweighs(index as u32);
                }
                Reason::Covers(number) => match &self.elements[number as usize].fate {
                    Fate::Open => unreachable!("the search has ended"),
                    Fate::Dropped(reason) => {
                        reasons[next] = *reason;
                        continue;
                    }
                    Fate::Expanded(own) => {
                        let (position, is_new) = kept.insert_full(number);
                        reasons[next] = Reason::Covers(position as u32);
                        reasons.extend(own.iter().filter(|_| is_new));
                    }
                },
            }
            next += 1;
        }
        Basis {
            empty: (0..)
                .zip(&live.is_marked)
                .filter(|&(_, is_marked)| !is_marked)
                .map(|(place, _)| place)
                .collect(),
            weights: weightings
                .iter()
                .map(|&weighting| self.weights.learned[weighting as usize].clone())
                .collect(),
            markings: kept
                .iter()
                .map(|&element| self.elements[element as usize].marking.clone())
                .collect(),
            reasons,
        }
    }
}
