//! Prunes by the state equation: learns weights on places that no transition raises, under which a
//! marking is heavier than the start.
//!
//! Linear programming only proposes weights. They are kept if they pass in exact arithmetic.

use calculus::limit::Budget;
use calculus::net::{Marking, Place, sum, tokens};
use kernel::net::OMEGA;
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rustc_hash::FxHashSet;

use super::live::Live;
use crate::rounding::whole_multiple;

pub struct Weights {
    pub learned: Vec<Marking>,
    /// The weight of the start under each.
    bounds: Vec<i128>,
    /// For each place, the weightings that count it, and by how much.
    counting: Vec<Vec<(u32, i64)>>,
    totals: Vec<i128>,
    /// The places that can have a weight, and the different effects on them. Made when first needed.
    system: Option<(Vec<bool>, Vec<Marking>)>,
}

fn weigh(weights: &Marking, marking: &Marking) -> i128 {
    marking
        .iter()
        .map(|&(place, count)| i128::from(tokens(weights, place)) * i128::from(count))
        .sum()
}

/// A place has no weight if it has no bound at the start, or if a transition adds to it and takes
/// from no place that has one.
fn system(live: &Live) -> (Vec<bool>, Vec<Marking>) {
    let side = |sign: i64| {
        let part = |&index: &u32| {
            live.effects[index as usize].iter().filter(|&&(_, change)| change * sign > 0)
        };
        Vec::from_iter(
            live.transitions.iter().map(|transition| Vec::from_iter(part(transition).copied())),
        )
    };
    let (losses, gains) = (side(-1), side(1));
    let free = Vec::from_iter(live.start.iter().copied().filter(|&(_, count)| count == OMEGA));
    let arcs = |index: usize| Some((&losses[index], &gains[index]));
    let (_, is_free) = crate::saturation::saturate(live.is_marked.len(), &free, gains.len(), arcs);
    let weighs = Vec::from_iter(live.is_marked.iter().zip(is_free).map(|(&is, free)| is && !free));
    let mut seen = FxHashSet::default();
    let effects = live.transitions.iter().map(|&index| {
        let effect = live.effects[index as usize].iter().copied();
        Vec::from_iter(effect.filter(|&(place, _)| weighs[place as usize]))
    });
    let effects = effects.filter(|effect| {
        effect.iter().any(|&(_, change)| change > 0) && seen.insert(effect.clone())
    });
    let effects = effects.collect();
    (weighs, effects)
}

impl Weights {
    pub fn new(places: usize) -> Self {
        let (learned, bounds, totals) = Default::default();
        Self { learned, bounds, counting: vec![Vec::new(); places], totals, system: None }
    }

    /// A weighting that is known already, under which the marking is heavier than the start.
    pub fn known(&mut self, marking: &Marking, work: &mut u64) -> Option<u32> {
        self.totals.fill(0);
        for &(place, count) in marking {
            *work += self.counting[place as usize].len() as u64 / 8;
            for &(index, weight) in &self.counting[place as usize] {
                self.totals[index as usize] += i128::from(weight) * i128::from(count);
            }
        }
        self.totals
            .iter()
            .zip(&self.bounds)
            .position(|(total, bound)| total > bound)
            .map(|index| index as u32)
    }

    /// Looks for a new such weighting.
    pub fn learn(
        &mut self,
        live: &Live,
        marking: &Marking,
        work: &mut u64,
        budget: &Budget,
    ) -> Option<u32> {
        let (weighs, effects) = &*self.system.get_or_insert_with(|| system(live));
        let mut excess = sum(marking, -1, &live.net.start);
        excess.retain(|&(place, _)| weighs[place as usize]);
        excess.iter().any(|&(_, count)| count > 0).then_some(())?;
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let variables = Vec::from_iter((0..).zip(weighs).map(|(place, weighs)| {
            let cost = 1.0 + 100.0 * tokens(&live.net.start, place) as f64;
            weighs.then(|| problem.add_var(cost, (0.0, f64::INFINITY)))
        }));
        let row = |marking: &Marking| {
            Vec::from_iter(
                marking
                    .iter()
                    .filter_map(|&(place, count)| Some((variables[place as usize]?, count as f64))),
            )
        };
        effects
            .iter()
            .for_each(|effect| problem.add_constraint(row(effect), ComparisonOp::Le, 0.0));
        problem.add_constraint(row(&excess), ComparisonOp::Ge, 1.0);
        problem.set_time_limit(budget.remaining());
        let size = (effects.len() + variables.iter().flatten().count()) as u64;
        let outcome = problem.solve();
        let pivots = outcome.as_ref().map_or(size / 8, |solution| solution.stats().lp_iterations);
        *work += 200 + size * (20 + pivots / 4);
        let solution = outcome.ok()?.into_solution().ok()?;
        let values = variables
            .iter()
            .map(|variable| variable.map_or(0.0, |variable| solution.var_value(variable)));
        let weights = whole_multiple(&Vec::from_iter(values))?;
        let weights: Marking =
            (0 as Place..).zip(weights).filter(|&(_, weight)| weight > 0).collect();
        let is_right = weigh(&weights, &excess) > 0
            && effects.iter().all(|effect| weigh(&weights, effect) <= 0);
        is_right.then(|| self.add(weights, live))
    }

    fn add(&mut self, weights: Marking, live: &Live) -> u32 {
        let index = self.learned.len() as u32;
        weights
            .iter()
            .for_each(|&(place, weight)| self.counting[place as usize].push((index, weight)));
        self.bounds.push(weigh(&weights, &live.net.start));
        self.totals.push(0);
        self.learned.push(weights);
        index
    }
}
