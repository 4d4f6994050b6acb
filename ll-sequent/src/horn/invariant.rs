//! Refutes a Horn sequent by weights on places that no transition lowers, and under which the
//! start is heavier than the target.
//!
//! A place that never gets a token weighs minus infinity, and one whose token could never be got
//! rid of weighs infinity. Linear programming proposes the rest, and the kernel has the last word.

use std::rc::Rc;

use calculus::ill::{Node, Sequent};
use calculus::limit::{Budget, Limit};
use kernel::countermodel::{Countermodel, Keys, Weight, Weights};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::net::{Marking, Net, sum};
use crate::Answer;
use crate::engine::{Engine, Progress};

pub struct Invariant<'a> {
    sequent: &'a Sequent,
    net: Rc<Net>,
    budget: Budget,
}

impl<'a> Invariant<'a> {
    pub fn new(sequent: &'a Sequent, net: Rc<Net>, budget: &Budget) -> Self {
        Self { sequent, net, budget: budget.clone() }
    }

    fn model(&self, weights: impl Iterator<Item = Weight>) -> Option<Countermodel> {
        let (formulas, keys) = (&self.sequent.formulas, Keys::new(&self.sequent.formulas));
        let weighed =
            self.net.places.iter().zip(weights).filter(|(_, weight)| *weight != Weight::Finite(0));
        let weights = weighed.filter_map(|(&place, weight)| match formulas.node(place) {
            Node::Atom(atom) => Some((keys.of(formulas.atom(atom))?, weight)),
            _ => None,
        });
        Some(Countermodel::Weights(Weights(weights.collect())))
            .filter(|model| model.refutes(self.sequent).is_ok())
    }

    /// Small integer weights for the transitions that are `live`.
    fn finite(&self, live: &[bool]) -> Option<Vec<i64>> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut part = || problem.add_var(1.0, (0.0, f64::INFINITY));
        let parts: Vec<_> = self.net.places.iter().map(|_| [part(), part()]).collect();
        let weight = |marking: &Marking| -> Vec<_> {
            let terms = marking.iter().map(|&(place, count)| (parts[place as usize], count as f64));
            terms.flat_map(|([up, down], count)| [(up, count), (down, -count)]).collect()
        };
        for (transition, _) in
            self.net.transitions.iter().zip(live).filter(|&(_, is_live)| *is_live)
        {
            let relation = if transition.is_banged { ComparisonOp::Ge } else { ComparisonOp::Eq };
            problem.add_constraint(weight(&transition.effect), relation, 0.0);
        }
        problem.add_constraint(
            weight(&sum(&self.net.start, -1, &self.net.target)),
            ComparisonOp::Ge,
            1.0,
        );
        problem.set_time_limit(self.budget.remaining());
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let weights: Vec<_> = parts
            .iter()
            .map(|&[up, down]| solution.var_value(up) - solution.var_value(down))
            .collect();
        crate::rounding::whole_multiple(&weights)
    }

    fn find(&self) -> Option<Countermodel> {
        let net = &self.net;
        let (forwards, is_marked) = net.usable(&vec![true; net.transitions.len()], true);
        let (live, is_cleared) = net.usable(&forwards, false);
        let weights = |finite: Vec<i64>, with_traps: bool| {
            let (is_marked, is_cleared) = (&is_marked, &is_cleared);
            finite.into_iter().enumerate().map(move |(place, weight)| match is_marked[place] {
                false => Weight::MinusInfinity,
                true if with_traps && !is_cleared[place] => Weight::Infinity,
                true => Weight::Finite(weight),
            })
        };
        let zeros = || vec![0; net.places.len()];
        if net.covers || net.target.iter().any(|&(place, _)| !is_marked[place as usize]) {
            return self.model(weights(zeros(), false));
        }
        if net.start.iter().any(|&(place, _)| !is_cleared[place as usize]) {
            return self.model(weights(zeros(), true));
        }
        self.model(weights(self.finite(&live)?, true))
    }
}

impl Engine for Invariant<'_> {
    fn method(&self) -> &'static str {
        "state equation"
    }

    fn turn(&mut self, _effort: u64) -> Result<Progress, Limit> {
        Ok(self
            .find()
            .map_or(Progress::Finished, |model| Progress::Decided(Answer::Refuted(model))))
    }
}
