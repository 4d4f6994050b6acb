//! Finds firing sequences through the state equation, after Wimmel and Wolf (2012).
//!
//! Linear programming says how often each transition might fire. If those firings cannot be put in
//! order, the deadlock becomes a demand for more tokens, and the program is solved again. Only a
//! sequence that has been fired is reported, so rounding can cost an answer but not spoil one.

use std::rc::Rc;

use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::derivation::derive;
use super::invariant::Invariant;
use super::net::{Net, sum};
use super::schedule::{Deadlock, Plan, schedule};
use crate::Answer;
use crate::engine::{Engine, Progress};

/// The most firings in a plan.
const LONGEST: i64 = 1_000_000;

pub struct Equation<'a> {
    sequent: &'a Sequent,
    whole: Rc<Net>,
    budget: Budget,
    rng: Rng,
    dives: u32,
    /// Work that has been granted and not yet spent. A solve is never cut short, so it may be a debt.
    credit: i64,
}

/// One sequence of ever tighter programs.
struct Dive<'a> {
    net: &'a Net,
    variables: Vec<Variable>,
    rng: &'a mut Rng,
    budget: &'a Budget,
    work: u64,
    allowed: u64,
}

impl<'a> Equation<'a> {
    pub fn new(sequent: &'a Sequent, net: Rc<Net>, budget: &Budget, rng: Rng) -> Self {
        Self { sequent, whole: net, budget: budget.clone(), rng, dives: 0, credit: 0 }
    }
}

impl Dive<'_> {
    /// The cheapest solution, under costs that are the more random the greater `spread` is.
    fn start(&mut self, spread: f64) -> Result<Option<Solution>, microlp::Error> {
        let (net, mut problem) = (self.net, Problem::new(OptimizationDirection::Minimize));
        let mut rows = vec![Vec::new(); net.places.len()];
        for transition in &net.transitions {
            let variable = problem.add_var(1.0 + spread * self.rng.f64(), (0.0, f64::INFINITY));
            transition
                .effect
                .iter()
                .for_each(|&(place, change)| rows[place as usize].push((variable, change as f64)));
            self.variables.push(variable);
        }
        let relation = if net.covers { ComparisonOp::Ge } else { ComparisonOp::Eq };
        for (row, change) in rows.into_iter().zip(net.dense(&sum(&net.target, -1, &net.start))) {
            if !row.is_empty() || change != 0 {
                problem.add_constraint(row, relation, change as f64);
            }
        }
        problem.set_time_limit(self.budget.remaining());
        let outcome = problem.solve()?;
        self.charge(outcome.stats().lp_iterations);
        Ok(outcome.into_solution().ok())
    }

    fn charge(&mut self, pivots: u64) {
        self.work += self.net.size * (4 + pivots / 4);
    }

    fn require(
        &mut self,
        solution: Solution,
        terms: &[(Variable, f64)],
        relation: ComparisonOp,
        bound: f64,
    ) -> Option<Solution> {
        let before = solution.stats().lp_iterations;
        let next = solution
            .add_constraint(terms, relation, bound)
            .ok()
            .and_then(|outcome| outcome.into_solution().ok());
        let pivots =
            next.as_ref().map(|solved| solved.stats().lp_iterations.saturating_sub(before));
        self.charge(pivots.unwrap_or(self.net.places.len() as u64 / 4));
        next
    }

    fn run(&mut self, mut solution: Solution) -> Result<Option<Vec<usize>>, Limit> {
        loop {
            self.budget.check()?;
            let values: Vec<_> =
                self.variables.iter().map(|&variable| solution.var_value(variable)).collect();
            let fractional = (0..values.len())
                .filter(|&index| (values[index] - values[index].round()).abs() > 1e-6);
            let next = match fractional
                .max_by(|&left, &right| values[left].fract().total_cmp(&values[right].fract()))
            {
                Some(transition) => self.round(solution, transition, values[transition]),
                None => {
                    let counts = values.iter().map(|value| value.round() as i64);
                    let plan: Plan = counts.enumerate().filter(|&(_, count)| count > 0).collect();
                    if plan.iter().map(|&(_, times)| times.min(LONGEST)).sum::<i64>() >= LONGEST {
                        break;
                    }
                    match schedule(self.net, &plan, 8, self.rng, &mut self.work) {
                        Ok(firings) => {
                            return Ok(Some(firings).filter(|firings| self.arrives(firings)));
                        }
                        Err(deadlock) => self.relieve(solution, &values, &deadlock),
                    }
                }
            };
            let Some(next) = next.filter(|_| self.work < self.allowed) else { break };
            solution = next;
        }
        Ok(None)
    }

    fn round(&mut self, solution: Solution, transition: usize, value: f64) -> Option<Solution> {
        let term = [(self.variables[transition], 1.0)];
        let sides = [(ComparisonOp::Ge, value.ceil()), (ComparisonOp::Le, value.floor())];
        let solutions =
            sides.map(|(relation, bound)| self.require(solution.clone(), &term, relation, bound));
        solutions.into_iter().flatten().min_by(|a, b| a.objective().total_cmp(&b.objective()))
    }

    /// Demands one more token for the places of a deadlock, from transitions outside it.
    fn relieve(
        &mut self,
        solution: Solution,
        values: &[f64],
        deadlock: &Deadlock,
    ) -> Option<Solution> {
        let (mut terms, mut so_far) = (Vec::new(), 0.0);
        for (index, transition) in self.net.transitions.iter().enumerate() {
            let inside =
                transition.effect.iter().filter(|(place, _)| deadlock.places.contains(place));
            let gain: i64 = inside.map(|&(_, change)| change).sum();
            if gain > 0 && !deadlock.waiting.contains(&index) {
                terms.push((self.variables[index], 1.0));
                so_far += values[index].round();
            }
        }
        self.require(solution, &terms, ComparisonOp::Ge, so_far + 1.0)
    }

    fn arrives(&self, firings: &[usize]) -> bool {
        let mut surplus = self.net.dense(&sum(&self.net.start, -1, &self.net.target));
        for &(place, change) in
            firings.iter().flat_map(|&transition| &self.net.transitions[transition].effect)
        {
            surplus[place as usize] += change;
        }
        surplus.iter().all(|&count| count == 0 || self.net.covers && count > 0)
    }
}

impl Engine for Equation<'_> {
    fn method(&self) -> &'static str {
        "state equation"
    }

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit> {
        if effort < self.whole.size {
            return Ok(Progress::Open);
        }
        // A first solve takes about one pivot for each place, and must wait until it is affordable.
        let net = self.whole.pruned();
        let (_, is_marked) = net.usable(&vec![true; net.transitions.len()], true);
        let marked = is_marked.into_iter().filter(|&is_marked| is_marked);
        if effort < net.size * marked.count().min(net.transitions.len()) as u64 / 16 {
            return Ok(Progress::Open);
        }
        self.credit = self.credit.saturating_add_unsigned(effort);
        while self.credit > 0 {
            self.budget.check()?;
            let (rng, budget, allowed) = (&mut self.rng, &self.budget, 4 * effort);
            let mut dive =
                Dive { net: &net, variables: Vec::new(), rng, budget, work: 100, allowed };
            let firings = match dive.start(if self.dives == 0 { 0.1 } else { 4.0 }) {
                Ok(Some(solution)) => dive.run(solution)?,
                Err(microlp::Error::Infeasible) => {
                    return Invariant::new(self.sequent, self.whole.clone(), &self.budget)
                        .turn(effort);
                }
                Ok(None) | Err(_) => None,
            };
            if let Some(firings) = firings {
                let firings: Vec<_> = firings
                    .into_iter()
                    .map(|transition| net.transitions[transition].number)
                    .collect();
                return Ok(Progress::Decided(Answer::Proved(derive(
                    self.sequent,
                    &self.whole,
                    &firings,
                ))));
            }
            self.credit = self.credit.saturating_sub_unsigned(dive.work);
            self.dives += 1;
        }
        Ok(Progress::Open)
    }
}
