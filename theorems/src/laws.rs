//! Proves a law for all values of its metavariables, or else hands it to the falsifier.

use calculus::claim::Law;
use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use calculus::open::{Need, Part, no_proof};
use constraints::Solver;
use kernel::Evidence;
use kernel::derivation::Derivation;
use kernel::law::{Proof, Reason, Task};
use ll_sequent::Answer;
use syntax::law::General;

use crate::falsifier::{self, Search};
use crate::words::counted;
use crate::{Failure, Finding, Found, Settings};

pub(crate) const METHOD: &str = "open terms";
/// The part of the time for a proof, with the rest kept for the falsifier.
const PROOF_SHARE: f64 = 0.4;
/// The work for a proof, for each second of the timeout.
const PROOF_WORK: f64 = 30_000.0;
/// The work for the sequent of one case. One that has a proof mostly needs a small part of this.
const SEQUENT_WORK: u64 = 40_000;

/// The work, or the part of the time, after which the states of one agent count as many.
const FEW_STATES_SHARE: f64 = 0.1;
const FEW_STATES_WORK: u64 = 30_000;

/// A derivation of each sequent, or the case that has none.
pub(crate) fn derivations(
    cases: &[(String, Sequent)],
    seed: u64,
    budget: &Budget,
) -> Result<Vec<Derivation>, Limit> {
    let derivation = |(case, sequent): &(String, Sequent)| match ll_sequent::decide(
        sequent,
        &budget.with_work(SEQUENT_WORK),
        seed,
        &Default::default(),
    )
    .map(|own| own.answer)
    {
        Ok(Answer::Proved(derivation)) => Ok(derivation),
        Ok(_) => Err(no_proof(format!("the sequent for {case} is not provable"))),
        Err(_) => Err(no_proof(format!("no derivation was found of the sequent for {case}"))),
    };
    cases.iter().map(derivation).collect()
}

fn proof(
    task: &Task,
    law: &dyn Law,
    seed: u64,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Proof, Limit> {
    match task.goal() {
        Part::Comparison(..) => {
            let (equations, mut format) = (task.equations(law, solver)?, None);
            let chains = equations.iter().map(|own| {
                equivalence::open::chain(
                    own,
                    &task.schema.metavariables,
                    &mut format,
                    solver,
                    budget,
                )
            });
            chains.collect::<Result<_, _>>().map(Proof::Chains)
        }
        Part::Sound(..) | Part::SoundInLcc(_) | Part::Provable(_) => {
            derivations(&task.sequents(solver)?, seed, budget).map(Proof::Derivations)
        }
        Part::Premise(_) | Part::Other => task.by_cases(solver).map(|()| Proof::Cases),
    }
}

/// What the proofs are made of, in a few words.
fn summary(proofs: &[Proof]) -> String {
    let mut words = calculus::OrderedSet::default();
    for proof in proofs {
        match proof {
            Proof::Cases => _ = words.insert("cases on its constraints".into()),
            Proof::Derivations(all) => _ = words.insert(counted(all.len(), "derivation")),
            Proof::Chains(chains) => {
                words.extend(
                    chains.iter().any(Vec::is_empty).then(|| "structural congruence".into()),
                );
                for step in chains.iter().flatten() {
                    words.insert(match &step.by {
                        Reason::Premise { .. } => "a premise".into(),
                        Reason::Law { name, .. } => name.clone(),
                        Reason::Bisimulation { .. } => "a bisimulation on open terms".into(),
                    });
                    words.extend((step.context != syntax::law::HOLE).then(|| "congruence".into()));
                }
            }
        }
    }
    format!("proved by {}", Vec::from_iter(words).join(", "))
}

pub(crate) fn found(proofs: Vec<Proof>) -> Found {
    let remark = summary(&proofs);
    Found::evidence(METHOD, Evidence::Law(proofs)).with_remark(remark)
}

/// Decides `sound` of one agent: by its states if those are few, else by a proof for all agents, and else by
/// its states after all.
pub(crate) fn soundness(
    budget: &Budget,
    by_states: &dyn Fn(&Budget) -> Result<Found, Failure>,
    for_all: impl FnOnce() -> Option<Found>,
) -> Result<Found, Failure> {
    match by_states(&budget.part(FEW_STATES_SHARE).with_work(FEW_STATES_WORK)) {
        Ok(Found { finding: Finding::Tested | Finding::Unknown(_), .. })
        | Err(Failure::Limit(_)) => for_all().map_or_else(|| by_states(budget), Ok),
        decided => decided,
    }
}

/// `None` if no part of the law is of a kind that has proofs.
pub(crate) fn prove(
    law: &dyn Law,
    seed: u64,
    solver: &mut Solver,
    budget: &Budget,
) -> Option<Result<Found, Limit>> {
    let schema = law.schema();
    let tasks = Task::all(&schema, law.logic())
        .ok()
        .filter(|all| all.iter().all(|task| !matches!(task.goal(), Part::Other)))?;
    let proofs = tasks
        .iter()
        .map(|task| proof(task, law, seed, solver, budget))
        .collect::<Result<Vec<_>, _>>();
    Some(proofs.map(found))
}

/// Whether some part says that the laws of a definition other than cc equate two agents. Only a chain of
/// those decides it.
pub(crate) fn needs_laws(law: &dyn Law) -> bool {
    let has_laws = |general: &General| matches!(&general.context, syntax::Context::Defined(theory) if !theory.definition.laws.is_empty() && theory.definition.built_in != Some("cc"));
    (law as &dyn std::any::Any).downcast_ref().is_some_and(has_laws)
        && law
            .schema()
            .parts
            .iter()
            .any(|(own, _)| matches!(own, Part::Comparison(Need::Laws(_), _)))
}

/// With a number of instances in the settings, a law that is proved is tested as well.
pub(crate) fn decide(
    general: &General,
    settings: &Settings,
    budget: &Budget,
) -> Result<(Found, Search), Failure> {
    let share =
        &budget.part(PROOF_SHARE).with_work((settings.timeout.as_secs_f64() * PROOF_WORK) as u64);
    let obstacle = match prove(general, settings.seed, &mut Solver::new(share), share) {
        Some(Ok(found)) if settings.instances.is_none() => {
            return Ok((found, Search { seed: settings.seed, ..Search::default() }));
        }
        Some(Ok(found)) => {
            let (tested, search) =
                falsifier::decide(general, settings, None, &budget.part(PROOF_SHARE))?;
            return match (tested.finding, &search.counterexample) {
                (Finding::Evidence(_) | Finding::False, Some((file, _))) => {
                    Err(Failure::Internal(format!("a law is both proved and refuted, by:\n{file}")))
                }
                _ => Ok((found.noting(tested.remark.as_deref()), search)),
            };
        }
        Some(Err(Limit::Time)) => Some("the search for one had too many cases".into()),
        Some(Err(limit)) => Some(limit.to_string()),
        None => None,
    };
    let (found, search) = falsifier::decide(general, settings, obstacle.as_deref(), budget)?;
    let is_about_a_rule = |why: &String| {
        why.contains("rule") || !matches!(found.finding, Finding::Evidence(_) | Finding::False)
    };
    let note = obstacle.filter(is_about_a_rule).map(|why| format!("no proof: {why}"));
    Ok((found.noting(note.as_deref()), search))
}

/// Whether a proof of the law is found. Nothing checks it.
pub fn has_proof(law: &dyn Law, budget: &Budget) -> bool {
    matches!(prove(law, 0, &mut Solver::new(budget), budget), Some(Ok(_)))
}
