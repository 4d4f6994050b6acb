//! Invariants of an agent that is a Petri net.
//!
//! The certificate lists the places. The kernel derives the transitions and the targets.

use calculus::lcc::{Grounding, Observation, Rules};
use calculus::net::Marking;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{PartEntry, Question};
use crate::rejection::{read_table, require};
use crate::{Rejection, net};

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
    pub(super) fn excludes(
        &self,
        rules: &mut Rules,
        (how, agent, wanted): Question,
    ) -> Result<(), Rejection> {
        let places = read_table(&self.places, "place", |place, _| place.read(rules.theory))?;
        let grounding = Grounding::over(rules, agent, places.into_iter().collect())?;
        let mut grounding =
            grounding.ok_or_else(|| Rejection::new("a part that can occur has no place"))?;
        grounding.aim_at(rules, wanted)?;
        let markings = match &self.proof {
            NetProof::Safety(proof) => {
                return require(proof.decides(&grounding.net)?, "the net is not safe");
            }
            NetProof::Markings(markings) => markings,
        };
        net::require_markings(&grounding.net, markings)?;
        let listed = FxHashSet::from_iter(markings);
        require(
            listed.contains(&grounding.net.start),
            "the agent's start is not among the markings",
        )?;
        // A D-success is a pseudo-success too.
        let how = if how == Observation::Reaches { how } else { Observation::Succeeds };
        read_table(markings, "marking", |marking, _| {
            require(!grounding.shows(marking, how), "it shows the constraint")?;
            let is_closed =
                grounding.enabled(marking).all(|it| listed.contains(&grounding.fire(marking, it)));
            require(is_closed, "a step leads out of the listed markings")
        })?;
        Ok(())
    }
}
