//! Decides a claim that is a judgement, or another premise.

use std::rc::Rc;

use super::{Derivation, Interpreter, Premise};
use crate::limit::Limit;

impl Interpreter<'_> {
    /// A derivation of a claim for each way in which it holds.
    pub fn derivations(&mut self, claim: &Premise) -> Result<Vec<Vec<Rc<Derivation>>>, Limit> {
        self.begin([]);
        let (bindings, mut found) = (&mut self.claim_bindings()?, Vec::new());
        self.names = self.names_of(claim.patterns())?;
        self.premises(std::slice::from_ref(claim), bindings, &mut |this, _| {
            found.push(this.trail.clone());
            Ok(())
        })?;
        Ok(found)
    }
}
