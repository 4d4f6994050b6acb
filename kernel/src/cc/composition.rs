//! Two parallel compositions whose components are related in pairs.
//!
//! All three relations are preserved by `||` (Theorems 4.1 and 4.6).

use calculus::cc::{Agent, Equivalence};
use calculus::constraint::Oracle;
use calculus::program::Theory;
use serde::{Deserialize, Serialize};

use super::Bisimulation;
use crate::rejection::{read_table, require};
use crate::{Index, Reader, Rejection};

/// For each component of the left agent in turn, its partner and why they are related.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Composition(pub Vec<(Index, Bisimulation)>);

impl Composition {
    /// ```text
    /// A ~ A'    B ~ B'
    /// -----------------
    /// A || B ~ A' || B'
    /// ```
    pub(crate) fn relates(
        &self,
        theory: &Theory<Agent>,
        relation: Equivalence,
        [left, right]: [&Agent; 2],
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let (left, right) = (left.components(&theory.program)?, right.components(&theory.program)?);
        let mut partners = Vec::from_iter(self.0.iter().map(|&(partner, _)| partner as usize));
        partners.sort_unstable();
        let is_paired = left.len() == right.len() && partners.into_iter().eq(0..left.len());
        require(is_paired, "each component must have one partner")?;
        read_table(&self.0, "component", |(partner, bisimulation), earlier| {
            let pair = [&left[earlier.len()], &right[*partner as usize]];
            bisimulation.relates(theory, relation, pair, reader, oracle)
        })?;
        Ok(())
    }
}
