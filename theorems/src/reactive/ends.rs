//! The claims about where runs come to rest.

use calculus::OrderedSet;
use calculus::limit::Limit;
use calculus::reactive::ends::{Judgment, judge};
use calculus::reactive::{Claim, Law};
use calculus::system::Eager;
use explore::reactive::Recorder;
use explore::system::listing_of;
use kernel::Index;
use kernel::reactive::Proof;

use super::{Answer, Engine};
use crate::words::counted;

/// The states of each start that are looked at first, and the factor from each look to the next.
const FIRST_STATES: Index = 32;
const GROWTH: Index = 4;

impl Engine<'_> {
    /// The law among the nearest `most` configurations of each run, and those that it rests on.
    pub(super) fn within(
        &mut self,
        claim: &Claim,
        law: Law,
        most: Index,
    ) -> Result<Option<Answer>, Limit> {
        let (system, budget) = (Eager::new(claim.machine(self.solver)?), self.budget.clone());
        let recorder = &mut Recorder { system, budget, most, kept: OrderedSet::default() };
        let judgment = judge(law, claim.inputs.as_deref().unwrap_or_default(), recorder);
        self.settings.note_rules_of(&mut recorder.system);
        let proof = |recorder: &mut Recorder| {
            Proof::Ends(listing_of(
                &mut recorder.system,
                recorder.kept.iter().copied(),
                recorder.kept.len(),
            ))
        };
        Ok(match judgment? {
            Judgment::Open => None,
            Judgment::Holds => {
                let how = format!(
                    "none of {} is a counterexample",
                    counted(recorder.kept.len(), "state")
                );
                Some(Answer::Holds(proof(recorder), how))
            }
            Judgment::Fails(inputs, how) => {
                recorder.kept.clear();
                judge(law, &inputs, recorder)?;
                Some(Answer::Fails(inputs, proof(recorder), Some(how)))
            }
        })
    }

    pub(super) fn law(&mut self, claim: &Claim, law: Law) -> Result<Answer, Limit> {
        let mut most = FIRST_STATES;
        loop {
            match self.within(claim, law, most) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) => most = most.saturating_mul(GROWTH),
                Err(limit) if most > FIRST_STATES => {
                    let covered = most / GROWTH;
                    return Ok(Answer::Tested(format!(
                        "no counterexample among the nearest {covered} states of each start, until {limit}"
                    )));
                }
                Err(limit) => return Err(limit),
            }
        }
    }
}
