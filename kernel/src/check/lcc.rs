//! Which evidence bears on which claim of lcc.

use calculus::constraint::Oracle;
use calculus::lcc::{Intrusion, Observation, Property, Rules, Theory};

use super::Helpers;
use crate::lcc::{Question, Translating};
use crate::{Evidence, Reader, Rejection, law};

pub fn truth(
    (theory, property): (&Theory, &Property),
    evidence: &Evidence,
    oracle: &mut dyn Oracle,
    Helpers { reader, translator }: Helpers,
) -> Result<bool, Rejection> {
    let rules = &mut Rules { theory, oracle };
    let translating = |translation| Translating { theory, translation, translator };
    match (property, evidence) {
        (Property::Observes(how, agent, wanted), _) => {
            is_observed(rules, (*how, agent, wanted), evidence, reader)
        }
        (Property::Protects(module, outsider), _) => {
            let Intrusion { theory, agent, marks } = Intrusion::new(theory, module, outsider)?;
            let rules = &mut Rules { theory: &theory, oracle: rules.oracle };
            is_observed(rules, (Observation::Intrudes, &agent, &marks), evidence, reader)
                .map(|found| !found)
        }
        (Property::Sound(agent, translation), Evidence::Soundness(proofs)) => {
            proofs.cover(rules, agent, translating(translation), reader).map(|()| true)
        }
        (Property::Sound(_, translation), Evidence::Law(proofs)) => match &proofs[..] {
            [law::Proof::Derivations(all)] => {
                law::derivations_prove(all, &translation.soundness().map_err(law::rejection)?)
                    .map(|()| true)
            }
            _ => Err(Rejection::wrong_kind()),
        },
        (Property::Sound(agent, translation), Evidence::Unsoundness(step)) => {
            step.refutes(rules, agent, translating(translation), reader).map(|()| false)
        }
        (Property::Complete { agent, translation, banged }, Evidence::Incompleteness(gap)) => {
            let store = gap.store(theory, reader)?;
            let question = (gap.observation, agent, &store);
            let is_shown = is_observed(rules, question, &gap.runs, reader)?;
            gap.refutes(question, is_shown, *banged, translating(translation)).map(|()| false)
        }
        _ => Err(Rejection::wrong_kind()),
    }
}

fn is_observed(
    rules: &mut Rules,
    question: Question,
    evidence: &Evidence,
    reader: &dyn Reader,
) -> Result<bool, Rejection> {
    match evidence {
        Evidence::LccRun(run) => run.lead_to(rules, question, reader).map(|()| true),
        Evidence::LccInvariant(states) => {
            states.exclude(rules, question, false, reader).map(|()| false)
        }
        Evidence::LccSelection(states) => {
            states.exclude(rules, question, true, reader).map(|()| false)
        }
        Evidence::LccNet(invariant) => invariant.excludes(rules, question, reader).map(|()| false),
        _ => Err(Rejection::wrong_kind()),
    }
}
