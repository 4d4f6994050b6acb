//! The oracle that the kernel asks through, so that a verdict can list the facts that it rests on.

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use rustc_hash::FxHashMap;

/// Passes questions on, and keeps each with its answer.
pub struct Recorder<'a> {
    pub oracle: &'a mut dyn Oracle,
    pub facts: FxHashMap<Constraint, bool>,
    pub equivalences: FxHashMap<[Constraint; 2], bool>,
}

impl Oracle for Recorder<'_> {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        if let Constraint::Truth(value) = constraint {
            return Ok(*value);
        }
        if let Some(&answer) = self.facts.get(constraint) {
            return Ok(answer);
        }
        let answer = self.oracle.satisfiable(constraint)?;
        self.facts.insert(constraint.clone(), answer);
        Ok(answer)
    }

    fn refutes(&mut self, closed: &Constraint) -> Result<bool, Limit> {
        let is_refuted = self.oracle.refutes(closed)?;
        self.facts.extend(is_refuted.then(|| (closed.clone(), false)));
        Ok(is_refuted)
    }

    fn hint(&mut self, constraint: &Constraint) -> Result<u32, Limit> {
        self.oracle.hint(constraint)
    }

    fn equivalent(&mut self, left: &Constraint, right: &Constraint) -> Result<bool, Limit> {
        if left == right {
            return Ok(true);
        }
        let pair = [left.clone(), right.clone()];
        if let Some(&answer) = self.equivalences.get(&pair) {
            return Ok(answer);
        }
        let answer = self.entails(left, right)? && self.entails(right, left)?;
        self.equivalences.insert(pair, answer);
        Ok(answer)
    }
}
