//! Two parallel compositions of cc whose components are related in pairs.
//!
//! All three relations are preserved by `||` (Theorems 4.1 and 4.6 of Saraswat and Rinard, 1990).

use calculus::cc;
use calculus::constraint::Oracle;
use calculus::system::{Property, Shared};
use serde::{Deserialize, Serialize};

use crate::rejection::{read_table, require};
use crate::{Index, Rejection, system};

/// For each component of the left agent in turn, its partner and why they are related.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Composition(pub Vec<(Index, system::Proof)>);

impl Composition {
    /// ```text
    /// A ~ A'    B ~ B'
    /// -----------------
    /// A || B ~ A' || B'
    /// ```
    pub(crate) fn relates(&self, claim: &Shared, oracle: &mut dyn Oracle) -> Result<(), Rejection> {
        let (Property::Bisimilar(_), Some(_)) = (&claim.property, cc::comparison(claim)) else {
            return Err(Rejection::wrong_kind());
        };
        let [left, right] = {
            let whole = &mut claim.machine(oracle)?;
            [cc::components(whole, 0)?, cc::components(whole, 1)?]
        };
        let mut partners = Vec::from_iter(self.0.iter().map(|&(partner, _)| partner as usize));
        partners.sort_unstable();
        let is_paired = left.len() == right.len() && partners.into_iter().eq(0..left.len());
        require(is_paired, "each component must have one partner")?;
        read_table(&self.0, "component", |(partner, proof), earlier| {
            let mut machine = claim.machine(oracle)?;
            machine.agents = vec![left[earlier.len()].clone(), right[*partner as usize].clone()];
            require(proof.decides_in(claim, &mut machine)?, "the two are not related")
        })
        .map(drop)
    }
}
