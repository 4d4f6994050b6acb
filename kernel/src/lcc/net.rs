//! Invariants of an agent that is a Petri net.
//!
//! The certificate lists the places. The kernel derives the transitions and the targets.

use calculus::lcc::{Agent, Grounding, Rules};
use calculus::net::Marking;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{PartEntry, Question};
use crate::rejection::{read_table, require};
use crate::{Reader, Rejection, net};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NetInvariant {
    pub places: Vec<PartEntry>,
    pub proof: NetProof,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NetProof {
    /// They hold the start and are closed under firing.
    Markings(Vec<Marking>),
    /// No target can be covered.
    Safety(net::Proof),
}

impl NetInvariant {
    pub fn grounding(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        reader: &dyn Reader,
    ) -> Result<Grounding, Rejection> {
        let places =
            read_table(&self.places, "place", |place, _| place.read(rules.theory, reader))?;
        let grounding = Grounding::over(rules, agent, places.into_iter().collect())?;
        grounding.ok_or_else(|| Rejection::new("a part that can occur has no place"))
    }

    /// The markings, if they hold the start and are closed under firing.
    pub(super) fn markings(&self, grounding: &Grounding) -> Result<&[Marking], Rejection> {
        let NetProof::Markings(markings) = &self.proof else { return Err(Rejection::wrong_kind()) };
        net::require_markings(&grounding.net, markings)?;
        let listed = FxHashSet::from_iter(markings);
        require(
            listed.contains(&grounding.net.start),
            "the agent's start is not among the markings",
        )?;
        read_table(markings, "marking", |marking, _| {
            let is_closed = grounding
                .enabled(marking)
                .all(|transition| listed.contains(&grounding.fire(marking, transition)));
            require(is_closed, "a step leads out of the listed markings")
        })?;
        Ok(markings)
    }

    pub(crate) fn excludes(
        &self,
        rules: &mut Rules,
        (how, agent, wanted): Question,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        let mut grounding = self.grounding(rules, agent, reader)?;
        grounding.aim_at(rules, how, wanted)?;
        if let NetProof::Safety(proof) = &self.proof {
            return require(proof.decides(&grounding.net)?, "the net is not safe");
        }
        // A D-success is taken for the pseudo-success that it also is.
        let is_shown =
            self.markings(&grounding)?.iter().any(|marking| grounding.shows(marking, how));
        require(!is_shown, "a marking shows the constraint")
    }
}
