//! Answers questions about constraints: by trying every value where there are few, by its bounds where there
//! is one variable, by unification where they are about terms, and by Z3 everywhere else.
//!
//! This crate is trusted for the facts that it is asked. Whatever it cannot settle is a
//! [`Limit`], never a guess. It is internal to asktell, and its items may change in any release.

mod arithmetic;
mod atoms;
mod bounds;
mod eliminate;
mod finite;
mod independence;
mod interner;
mod numbers;
mod samples;
mod smt;
mod smtlib;
mod terms;
mod valuation;

use std::collections::VecDeque;
use std::sync::Arc;

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::{Budget, Limit};
use rustc_hash::FxHashMap;

pub use interner::Interner;
pub use smtlib::smtlib;
pub use valuation::Valuation;

use finite::Finite;

/// The oracle for one claim. It remembers its answers.
pub struct Solver {
    budget: Budget,
    enumerates: bool,
    models: FxHashMap<Constraint, Option<Valuation>>,
    eliminated: FxHashMap<Constraint, Constraint>,
    essential: FxHashMap<Constraint, u64>,
    hints: Interner,
    refuted: FxHashMap<Constraint, bool>,
    samples: FxHashMap<Constraint, Option<samples::Truths>>,
    /// The latest conjunctions that were asked about, with the answers. Rules ask about one store often.
    recent: VecDeque<(Arc<[Constraint]>, bool)>,
}

/// What a question about the bounds of one variable counts for in a budget of work.
const BOUNDS_WORK: u64 = 2;
/// The work that one run of the interpreter on open terms counts for.
const RUN_WORK: u64 = 20;
/// How many conjunctions are known again by their address.
const RECENT: usize = 32;

impl Solver {
    pub fn new(budget: &Budget) -> Self {
        let (models, eliminated, essential, recent, refuted, samples) = Default::default();
        let hints = Interner::for_numbers();
        Self {
            budget: budget.clone(),
            enumerates: true,
            models,
            eliminated,
            essential,
            hints,
            recent,
            refuted,
            samples,
        }
    }

    /// A solver that leaves every question to Z3, to check the other against.
    pub fn without_enumeration(budget: &Budget) -> Self {
        Self { enumerates: false, ..Self::new(budget) }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Values that make the constraint true, if there are any.
    pub fn model(&mut self, constraint: &Constraint) -> Result<Option<Valuation>, Limit> {
        if let Some(known) = self.models.get(constraint) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        without_atoms(constraint)?;
        let model = match self.finite(constraint) {
            Some(finite) => finite.model(),
            None => match self.without_quantifiers(constraint)? {
                Constraint::Truth(value) => value.then(Valuation::default),
                plain if terms::has_terms(&plain) => self.model_among_terms(&plain)?,
                plain => match bounds::Bounds::new(&plain).filter(|_| self.enumerates) {
                    Some(bounds) => {
                        self.budget.spend(BOUNDS_WORK);
                        bounds.model()
                    }
                    None => smt::model(&plain, &self.budget)?,
                },
            },
        };
        self.models.insert(constraint.clone(), model.clone());
        Ok(model)
    }

    fn finite(&self, constraint: &Constraint) -> Option<Finite> {
        self.enumerates.then(|| Finite::new(constraint)).flatten()
    }
}

/// A valuation says nothing of uninterpreted atoms, and no quantifier over them can be eliminated.
fn without_atoms(constraint: &Constraint) -> Result<(), Limit> {
    if constraint.has_atoms() { Err(Limit::Solver(constraint.to_string())) } else { Ok(()) }
}

impl Oracle for Solver {
    fn proceed(&mut self) -> Result<(), Limit> {
        self.budget.spend(RUN_WORK);
        self.budget.check()
    }

    fn refutes(&mut self, closed: &Constraint) -> Result<bool, Limit> {
        if let Some(&known) = self.refuted.get(closed) {
            return Ok(known);
        }
        self.budget.check()?;
        let sampled = |part: &Constraint| {
            *self.samples.entry(part.clone()).or_insert_with(|| samples::truths(part, 0))
        };
        let has_model = samples::all(closed.conjuncts().iter().map(sampled))
            .is_some_and(|truths| truths.iter().any(|&word| word != 0));
        let is_refuted = !has_model && smt::refutes(closed);
        self.refuted.insert(closed.clone(), is_refuted);
        Ok(is_refuted)
    }

    fn hint(&mut self, constraint: &Constraint) -> Result<u32, Limit> {
        if !self.satisfiable(constraint)? {
            return Ok(u32::MAX);
        }
        let mut hints = std::mem::take(&mut self.hints);
        let number = hints.intern_satisfiable(constraint, self);
        self.hints = hints;
        number
    }

    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        let Constraint::And(parts) = constraint else {
            return self.satisfiable_by_groups(constraint);
        };
        if let Some((_, answer)) = self.recent.iter().find(|(own, _)| Arc::ptr_eq(own, parts)) {
            return Ok(*answer);
        }
        let answer = self.satisfiable_by_groups(constraint)?;
        self.recent.truncate(RECENT - 1);
        self.recent.push_front((parts.clone(), answer));
        Ok(answer)
    }
}

impl Solver {
    fn satisfiable_by_groups(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        if constraint.has_atoms() {
            return self.satisfiable_with_atoms(constraint);
        }
        let groups = independence::groups(constraint);
        groups.iter().try_fold(true, |all, group| Ok(all && self.model(group)?.is_some()))
    }
}
