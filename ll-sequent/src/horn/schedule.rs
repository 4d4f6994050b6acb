//! Puts a multiset of transitions into an order in which they can fire.
//!
//! The attempts are greedy and random, so a failure proves nothing. It names places that were
//! short of tokens, which is a hint for the next multiset.

use calculus::OrderedSet;
use fastrand::Rng;

use super::net::{Net, Place};

/// Transitions, and how often each is to fire.
pub type Plan = Vec<(usize, i64)>;

/// Places that lack tokens, and the transitions left over that would fill them but wait for them.
pub struct Deadlock {
    pub places: OrderedSet<Place>,
    pub waiting: OrderedSet<usize>,
}

struct Attempt {
    tokens: Vec<i64>,
    rest: Plan,
    firings: Vec<usize>,
}

impl Attempt {
    fn shortages<'a>(
        &'a self,
        net: &'a Net,
        transition: usize,
    ) -> impl Iterator<Item = Place> + 'a {
        let takes = net.transitions[transition].takes.iter();
        takes
            .filter(|&&(place, count)| self.tokens[place as usize] < count)
            .map(|&(place, _)| place)
    }

    /// Fires until nothing can. A transition that leaves enough for all the others goes first.
    fn run(net: &Net, plan: &Plan, rng: &mut Rng, work: &mut u64) -> Self {
        let mut this =
            Self { tokens: net.dense(&net.start), rest: plan.clone(), firings: Vec::new() };
        let mut demand = vec![0; net.places.len()];
        for &(transition, times) in plan {
            net.transitions[transition]
                .takes
                .iter()
                .for_each(|&(place, count)| demand[place as usize] += count * times);
        }
        loop {
            *work += this.rest.len() as u64;
            let enabled = (0..this.rest.len()).filter(|&position| {
                let (transition, _) = this.rest[position];
                this.shortages(net, transition).next().is_none()
            });
            let enabled: Vec<_> = enabled.collect();
            let is_harmless = |&position: &usize| {
                let (index, _) = this.rest[position];
                let transition = &net.transitions[index];
                let mut drained = transition.effect.iter().filter(|&&(_, change)| change < 0);
                drained.all(|&(place, _)| this.tokens[place as usize] >= demand[place as usize])
            };
            let Some(position) =
                enabled.iter().copied().find(is_harmless).or_else(|| rng.choice(&enabled).copied())
            else {
                return this;
            };
            let (transition, times) = &mut this.rest[position];
            this.firings.push(*transition);
            let transition = &net.transitions[*transition];
            transition.takes.iter().for_each(|&(place, count)| demand[place as usize] -= count);
            transition
                .effect
                .iter()
                .for_each(|&(place, change)| this.tokens[place as usize] += change);
            *times -= 1;
            if *times == 0 {
                this.rest.swap_remove(position);
            }
        }
    }

    /// One shortage of `first`, the transitions left that would relieve it, one of each of theirs,
    /// and so on.
    fn deadlock(&self, net: &Net, first: usize, rng: &mut Rng) -> Deadlock {
        let mut found =
            Deadlock { places: OrderedSet::default(), waiting: OrderedSet::from_iter([first]) };
        let mut next = 0;
        while let Some(&transition) = found.waiting.get_index(next) {
            next += 1;
            let shortages: Vec<_> = self.shortages(net, transition).collect();
            if !shortages.iter().any(|place| found.places.contains(place))
                && let Some(place) = rng.choice(shortages)
            {
                found.places.insert(place);
                let fills = |transition: &usize| {
                    net.transitions[*transition]
                        .effect
                        .iter()
                        .any(|&(own, change)| own == place && change > 0)
                };
                found
                    .waiting
                    .extend(self.rest.iter().map(|&(transition, _)| transition).filter(fills));
            }
        }
        found
    }
}

/// A firing sequence for the plan, or else a smallest deadlock of the attempt that got furthest.
pub fn schedule(
    net: &Net,
    plan: &Plan,
    attempts: u32,
    rng: &mut Rng,
    work: &mut u64,
) -> Result<Vec<usize>, Deadlock> {
    let mut best = Attempt::run(net, plan, rng, work);
    for _ in 1..attempts {
        if best.rest.is_empty() {
            break;
        }
        let attempt = Attempt::run(net, plan, rng, work);
        if attempt.firings.len() > best.firings.len() {
            best = attempt;
        }
    }
    rng.shuffle(&mut best.rest);
    let deadlocks = best.rest.iter().take(20).map(|&(first, _)| best.deadlock(net, first, rng));
    deadlocks.min_by_key(|deadlock| deadlock.waiting.len()).map_or(Ok(best.firings), Err)
}
