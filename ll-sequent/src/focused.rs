//! Drives the focused search: on one sequent with restarts, or on many that share a table.
//!
//! Any one order of search can be very unlucky, so the effort is spread over many attempts.

use calculus::ill::{Formula, Formulas, Sequent};
use calculus::limit::{Budget, Limit};
use fastrand::Rng;
use kernel::Index;
use kernel::derivation::Derivation;

use crate::Answer;
use crate::engine::{Engine, Progress};
use crate::search::{Outcome, Prover, Strategy};
use crate::weights::Scales;

pub struct Focused<'a> {
    sequent: &'a Sequent,
    budget: Budget,
    rng: Rng,
    prover: Option<Prover>,
    turns: u32,
    attempts: u64,
}

impl<'a> Focused<'a> {
    pub fn new(sequent: &'a Sequent, budget: &Budget, rng: Rng) -> Self {
        Self { sequent, budget: budget.clone(), rng, prover: None, turns: 0, attempts: 0 }
    }
}

impl Engine for Focused<'_> {
    fn method(&self) -> &'static str {
        if self.prover.is_some() { "focused search" } else { "weights" }
    }

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit> {
        let Sequent { formulas, hypotheses, goal } = self.sequent;
        let prover = match &mut self.prover {
            Some(prover) => prover,
            None => match Scales::choose(self.sequent, &mut self.rng) {
                Ok(scales) => {
                    self.prover.insert(Prover::new(formulas.clone(), Some(scales), &self.budget))
                }
                Err(model) => return Ok(Progress::Decided(Answer::Refuted(model))),
            },
        };
        // One long attempt, and as much again in short ones if those can get through the sequent.
        let least = 4 * formulas.count() as u64;
        let effort = effort.max(least.saturating_mul(1 << self.turns.min(8)));
        let short = std::iter::repeat_n(effort / 4, if effort / 4 > 16 * least { 4 } else { 0 });
        self.turns += 1;
        for effort in [effort].into_iter().chain(short) {
            self.budget.check()?;
            let strategy = Strategy::greedy(self.attempts, &mut self.rng);
            self.attempts += 1;
            match prover.attempt(hypotheses, *goal, strategy, effort)? {
                Outcome::Proved(step) => {
                    return Ok(Progress::Decided(Answer::Proved(prover.derivation(&mut [step]))));
                }
                Outcome::Unprovable => return Ok(Progress::Decided(Answer::Exhausted)),
                Outcome::Open | Outcome::Stuck => {}
            }
        }
        Ok(Progress::Open)
    }
}

/// Proves many sequents whose proofs are short, in one derivation.
pub struct Batch {
    prover: Prover,
    budget: Budget,
    rng: Rng,
    roots: Vec<Index>,
}

impl Batch {
    pub fn new(budget: &Budget, seed: u64) -> Self {
        let prover = Prover::new(Formulas::default(), None, budget);
        Self { prover, budget: budget.clone(), rng: Rng::with_seed(seed), roots: Vec::new() }
    }

    pub fn formulas(&mut self) -> &mut Formulas {
        &mut self.prover.formulas
    }

    /// Whether the sequent is provable, if that can be told with the effort.
    pub fn prove(
        &mut self,
        hypotheses: &[Formula],
        goal: Formula,
        most: u64,
    ) -> Result<Option<bool>, Limit> {
        for attempt in 0.. {
            self.budget.check()?;
            let strategy = match attempt % 2 {
                0 => Strategy::SHALLOW,
                _ => Strategy::greedy(attempt, &mut self.rng),
            };
            let effort = 20_000 << (attempt / 2).min(30);
            match self.prover.attempt(hypotheses, goal, strategy, effort)? {
                Outcome::Proved(step) => {
                    self.roots.push(step);
                    return Ok(Some(true));
                }
                Outcome::Unprovable => return Ok(Some(false)),
                Outcome::Stuck if attempt > 8 => break,
                _ if effort > most => break,
                Outcome::Open | Outcome::Stuck => {}
            }
        }
        Ok(None)
    }

    /// The derivation, and the step that concludes each sequent that was proved.
    pub fn finish(mut self) -> (Derivation, Vec<Index>) {
        (self.prover.derivation(&mut self.roots), self.roots)
    }
}
