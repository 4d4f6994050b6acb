//! Evidence about a defined calculus's translation into linear logic.

use calculus::OrderedSet;
use calculus::constraint::Oracle;
use calculus::system::{Linearizer, Property, Shared};
use serde::{Deserialize, Serialize};

use super::{Listing, NOT_CLOSED};
use crate::countermodel::Countermodel;
use crate::derivation::Derivation;
use crate::rejection::{entry, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Linear {
    /// For each state, a derivation for each of its silent steps, in any order.
    Sound(Vec<Vec<Derivation>>),
    /// It refutes a step of the last state.
    Unsound(Countermodel),
    /// The translation proves the store at this position among those that the agent's constraints
    /// make, and no state entails it.
    Incomplete(Index, Derivation),
}

impl Linear {
    pub(super) fn decides(
        &self,
        claim: &Shared,
        listing: &Listing,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let mut linearizer = Linearizer::new(claim, oracle)?;
        let graph =
            listing.graph(&claim.starts(&mut linearizer.machine)?, &mut linearizer.machine)?;
        match (&claim.property, self) {
            (Property::Sound(_), Self::Sound(derivations)) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                require(
                    derivations.len() == graph.states.len(),
                    "each state needs its derivations",
                )?;
                for (&state, own) in graph.states.iter().zip(derivations) {
                    let mut unused = OrderedSet::from_iter(0..own.len());
                    for step in linearizer.steps(state)? {
                        let sequent = linearizer.sequent(&step)?;
                        let proof = unused
                            .iter()
                            .copied()
                            .find(|&position| own[position].proves(&sequent).is_ok());
                        unused.shift_remove(
                            &proof.ok_or_else(|| Rejection::new("a step is not proved"))?,
                        );
                    }
                }
                Ok(true)
            }
            (Property::Sound(_), Self::Unsound(model)) => {
                for step in linearizer.steps(graph.states[graph.states.len() - 1])? {
                    if linearizer
                        .refutable(&step)?
                        .iter()
                        .any(|sequent| model.refutes(sequent).is_ok())
                    {
                        return Ok(false);
                    }
                }
                Err(Rejection::new("the model refutes no step of the last state"))
            }
            (Property::Complete(_), Self::Incomplete(position, derivation)) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                let start = graph.states[graph.starts[0] as usize];
                let store = entry(&linearizer.stores(start)?, *position, "store")?.clone();
                derivation.proves(&linearizer.showing(start, &store)?)?;
                for &state in &graph.states {
                    require(!linearizer.shows(state, &store)?, "a run comes to the store")?;
                }
                Ok(false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }
}
