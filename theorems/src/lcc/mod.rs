//! The engine for each claim of `lcc`.

mod completeness;
mod observation;
mod soundness;
mod translation;

use calculus::lcc::translation::Translation;
use calculus::lcc::{Intrusion, Observation, Property, Theory};
use calculus::limit::Budget;
use kernel::lcc::Translating;

pub use translation::translate;

use crate::{Failure, Finding, Found, laws};

pub fn method(property: &Property) -> &'static str {
    match property {
        Property::Observes(..) | Property::Protects(..) => "exploration",
        Property::Sound(..) | Property::Complete { .. } => "translation",
    }
}

pub fn translating<'a>(theory: &'a Theory, translation: &'a Translation) -> Translating<'a> {
    Translating { theory, translation, translator: translate }
}

pub fn decide(
    theory: &Theory,
    property: &Property,
    seed: u64,
    budget: &Budget,
) -> Result<Found, Failure> {
    match property {
        Property::Observes(how, agent, wanted) => {
            Ok(observation::decide(theory, (*how, agent, wanted), seed, budget)?)
        }
        Property::Protects(module, outsider) => {
            let Intrusion { theory, agent, marks } = Intrusion::new(theory, module, outsider)?;
            let found = observation::decide(
                &theory,
                (Observation::Intrudes, &agent, &marks),
                seed,
                budget,
            )?;
            let is_run = matches!(&found.finding, Finding::Evidence(evidence)
                if matches!(**evidence, kernel::Evidence::LccRun(_)));
            Ok(found.with_remark(match is_run {
                true => "the outsider tells or asks a token of a hidden module".into(),
                false => {
                    "in no run does the outsider tell or ask a token of a hidden module".into()
                }
            }))
        }
        Property::Sound(agent, translation) => {
            let by_states = |budget: &Budget| {
                soundness::decide(translating(theory, translation), agent, seed, budget)
            };
            let for_all = || {
                let derivations =
                    laws::derivations(&translation.soundness().ok()?, seed, budget).ok()?;
                Some(laws::found(vec![kernel::law::Proof::Derivations(derivations)]))
            };
            laws::soundness(budget, &by_states, for_all)
        }
        Property::Complete { agent, translation, banged } => {
            completeness::decide(translating(theory, translation), agent, *banged, seed, budget)
        }
    }
}
