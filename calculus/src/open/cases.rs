//! Goes through all the ways in which a run may choose, by making the run again for each.
//!
//! An entailment between unknown constraints is a choice too, unless the answers so far settle it. It is about
//! all interpretations of the atoms. So each "yes" holds in every interpretation, and each "no" in one of its own.

use rustc_hash::FxHashMap;

use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::substitution::Syntax;

struct Choice {
    taken: usize,
    ways: usize,
}

pub struct Cases<'o> {
    oracle: &'o mut dyn Oracle,
    /// With these, each run gets the answers that the one before it got.
    refutations: FxHashMap<Constraint, bool>,
    /// The choices of the last run, of which this one has repeated the first `next`.
    trail: Vec<Choice>,
    next: usize,
    /// The entailments that this run has chosen, each as a formula without free variables.
    entailed: Vec<Constraint>,
    unentailed: Vec<Constraint>,
    /// Without this, an entailment that is not settled counts as false.
    pub splits: bool,
}

impl<'o> Cases<'o> {
    pub fn new(oracle: &'o mut dyn Oracle) -> Self {
        let (refutations, trail, entailed, unentailed) = Default::default();
        Self { oracle, refutations, trail, next: 0, entailed, unentailed, splits: true }
    }

    /// One of the numbers below `ways`, which is at least 1.
    pub fn choose(&mut self, ways: usize) -> usize {
        self.trail.extend((self.next == self.trail.len()).then_some(Choice { taken: 0, ways }));
        self.next += 1;
        self.trail[self.next - 1].taken
    }

    /// Prepares for the next run, if any way is left.
    pub fn advance(&mut self) -> Result<bool, Limit> {
        self.oracle.proceed()?;
        (self.next, self.entailed, self.unentailed, self.splits) =
            (0, Vec::new(), Vec::new(), true);
        while let Some(Choice { taken, ways }) = self.trail.pop() {
            if taken + 1 < ways {
                self.trail.push(Choice { taken: taken + 1, ways });
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether no interpretation satisfies these formulas and the entailments so far.
    fn refutes(&mut self, formulas: &[Constraint]) -> Result<bool, Limit> {
        let whole = Constraint::all(self.entailed.iter().chain(formulas).cloned());
        if !self.refutations.contains_key(&whole) {
            self.refutations.insert(whole.clone(), self.oracle.refutes(&whole)?);
        }
        Ok(self.refutations[&whole])
    }

    pub fn entails(
        &mut self,
        premise: &Constraint,
        conclusion: &Constraint,
    ) -> Result<bool, Limit> {
        let open = premise.implies(conclusion);
        let question = open.forall(&open.variables());
        let is_told = conclusion.conjuncts().iter().all(|own| premise.conjuncts().contains(own));
        if is_told || self.entailed.contains(&question) || self.refutes(&[question.negated()])? {
            return Ok(true);
        }
        if !self.splits {
            return Ok(false);
        }
        for denied in [Constraint::FALSE].into_iter().chain(self.unentailed.clone()) {
            if denied == question || self.refutes(&[question.clone(), denied.negated()])? {
                return Ok(false);
            }
        }
        let answer = self.choose(2) == 1;
        if answer { &mut self.entailed } else { &mut self.unentailed }.push(question);
        Ok(answer)
    }
}
