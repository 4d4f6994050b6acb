//! The sequents on which a step is refuted.

use super::{Builder, Linearizer};
use crate::constraint::Constraint;
use crate::defined::Derivation;
use crate::ill::Sequent;
use crate::limit::Limit;

impl Linearizer<'_> {
    /// Sequents of which each has no proof only if the step has none.
    pub fn refutable(&mut self, step: &Derivation) -> Result<Vec<Sequent>, Limit> {
        let (mut first, mut all) = (Builder::default(), Vec::new());
        let (hypotheses, goal) = self.sides(step, &mut first)?;
        let plain = Sequent { formulas: first.formulas, hypotheses, goal };
        if first.closed.is_empty() && !first.has_bound_constraint {
            return Ok(vec![if plain.is_pure() { plain } else { plain.coarsened() }]);
        }
        for store in Self::stores_of(step)
            .iter()
            .chain([&Constraint::FALSE])
            .filter(|_| !first.has_bound_constraint)
        {
            let mut builder = Builder {
                entailed: Some(self.entailed(store, &first.closed)?),
                ..Builder::default()
            };
            let (hypotheses, goal) = self.sides(step, &mut builder)?;
            all.push(Sequent { formulas: builder.formulas, hypotheses, goal }.coarsened());
        }
        Ok(all)
    }
}
