//! Decides whether some run of an agent shows a store.
//!
//! A short search of the configurations comes first. Then an agent that is a Petri net is run as
//! one, beside the searches for coverability. For any other the first search goes on, with random
//! runs in between.

use calculus::OrderedSet;
use calculus::lcc::{Configuration, Eagerness, Grounding, Observation, Theory};
use calculus::limit::{Budget, Limit};
use calculus::net::Marking;
use explore::lcc::{Markings, Packed, Runs, export, ground, net_invariant};
use explore::{Search, Space};
use kernel::Evidence;
use kernel::lcc::{NetProof, Question};
use kernel::net::{Firings, Proof};
use ll_sequent::Coverability;

use crate::words::{counted, listed};
use crate::{Finding, Found};

const METHOD: &str = "exploration";
/// The steps that are searched before anything else is tried.
const FIRST_STEPS: u64 = 1_000;
/// The most parts in all the configurations of a run that is written out from a firing sequence.
const RUN_SIZE: i64 = 20_000_000;
/// The work of a search for coverability, for each step between markings beside it.
const EFFORT: u64 = 3;
/// The part of the time for the search that skips interleavings, with the rest kept for the kernel.
const SELECTIVE_SHARE: f64 = 0.9;
/// The part of the time for the full search once the selective one has skipped something, which is
/// small so that the selective one can go on.
const UNREDUCED_SHARE: f64 = 0.05;
/// The part of the time for turning the agent into a net, with the rest kept for the searches.
const GROUNDING_SHARE: f64 = 0.2;
/// The part of the time for a net that has exactly the runs of the agent, with the rest kept for
/// the kernel or a further search.
const EXACT_NET_SHARE: f64 = 0.6;
/// The part of the time for a net that only approximates the agent, with the rest kept for
/// searching the runs of the agent itself.
const INEXACT_NET_SHARE: f64 = 0.3;

pub fn decide(
    theory: &Theory,
    question: Question,
    seed: u64,
    budget: &Budget,
) -> Result<Found, Limit> {
    let (how, agent, wanted) = question;
    let (mut selective, mut is_refuted) = (None, false);
    if how.is_final() {
        let space = selective.insert(Runs::selective(
            theory,
            agent,
            wanted,
            &budget.part(SELECTIVE_SHARE),
        )?);
        match search(space, question, budget.first_steps(FIRST_STEPS))? {
            Some(found) if !rests_on_selection(&found) => return Ok(found),
            found => is_refuted = found.is_some(),
        }
    }
    let selective = selective.filter(|space| space.system.has_skipped());
    // A certificate that needs no reduction is worth a little time.
    let share = if selective.is_some() { UNREDUCED_SHARE } else { 1.0 };
    let mut space = Runs::of(theory, agent, how.eagerness(), &budget.part(share))?;
    let mut result = search(&mut space, question, budget.first_steps(FIRST_STEPS));
    if matches!(result, Ok(None)) {
        let grounding = ground(&mut space.system.rules(), agent, &budget.part(GROUNDING_SHARE));
        if let Some(mut grounding) = grounding.filter(|_| how != Observation::DSucceeds)
            && grounding.aim_at(&mut space.system.rules(), how, wanted).is_ok()
        {
            let is_last = grounding.is_exact && selective.is_none();
            match as_net(
                &grounding,
                how,
                &budget.part(if grounding.is_exact { EXACT_NET_SHARE } else { INEXACT_NET_SHARE }),
            ) {
                Ok(Some(found)) => return Ok(found),
                Err(limit) if is_last => return Err(limit),
                _ => {}
            }
        }
        if !is_refuted {
            result = search_and_wander(&mut space, question, seed);
        }
    }
    drop(space);
    if let (Some(mut space), Ok(None) | Err(_)) = (selective, &result) {
        result = search_and_wander(&mut space, question, seed);
    }
    result?.ok_or(Limit::Time)
}

fn rests_on_selection(found: &Found) -> bool {
    matches!(&found.finding, Finding::Evidence(evidence) if matches!(**evidence, Evidence::LccSelection(_)))
}

/// The limit, with what was covered before it.
fn after(limit: Limit, states: usize) -> Limit {
    limit.after(format!("none of the nearest {} shows it", counted(states, "configuration")))
}

fn search(
    space: &mut Space<Runs>,
    (how, _, wanted): Question,
    more: u64,
) -> Result<Option<Found>, Limit> {
    let eagerness = space.system.eagerness;
    let result = space.search(more, |runs, state| runs.rules().shows(state, how, wanted));
    Ok(match result.map_err(|limit| after(limit, space.next().unwrap_or(0) as usize))? {
        Search::Open => None,
        Search::Found(end) => {
            Some(Found::evidence(METHOD, Evidence::LccRun(export(eagerness, space.run(end)))))
        }
        Search::Closed if space.system.has_skipped() => {
            let remark = format!("{}, with one call resolved at a time", final_stores(space));
            let evidence = Evidence::LccSelection(export(eagerness, space.states()));
            Some(Found::evidence(METHOD, evidence).with_remark(remark))
        }
        Search::Closed => {
            let evidence = Evidence::LccInvariant(export(eagerness, space.states()));
            Some(Found::evidence(METHOD, evidence).with_remark(final_stores(space)))
        }
    })
}

/// Goes on until there is an answer or a limit.
fn search_and_wander(
    space: &mut Space<Runs>,
    question: Question,
    seed: u64,
) -> Result<Option<Found>, Limit> {
    let ((how, _, wanted), mut rng) = (question, fastrand::Rng::with_seed(seed));
    loop {
        let length = FIRST_STEPS / 4 + space.indexes().len().isqrt() as u64;
        // A limit on one random run says nothing of the others.
        if let Ok(Some(run)) =
            space.wander(length, &mut rng, |rules, at| rules.shows(at, how, wanted))
        {
            return Ok(Some(Found::evidence(
                "random runs",
                Evidence::LccRun(export(space.system.eagerness, &run)),
            )));
        }
        if let Some(found) = search(space, question, 4 * length)? {
            return Ok(Some(found));
        }
    }
}

fn final_stores(space: &Space<Runs>) -> String {
    // A tell is left over only if it fails.
    let fails = |state| space.state(state).parts.iter().any(|part| part.eagerness().is_some());
    let is_final =
        |&state: &kernel::Index| space.steps(state).is_some_and(<[_]>::is_empty) && !fails(state);
    let stores =
        space.indexes().filter(is_final).take(100).map(|state| space.state(state).store_text());
    let stores = Vec::from_iter(OrderedSet::from_iter(stores));
    let all = format!("none of {} shows it", counted(space.indexes().len(), "configuration"));
    match (space.indexes().len(), stores.len()) {
        (0, _) => "the built-ins that the agent tells at its start cannot all hold".into(),
        (_, 0) => all,
        _ => format!("{all}; runs end in the stores {}", listed(&stores, "; ")),
    }
}

/// `None` if the net shows the store and the agent perhaps does not.
fn as_net(
    grounding: &Grounding,
    how: Observation,
    budget: &Budget,
) -> Result<Option<Found>, Limit> {
    let run = |method, markings: Vec<Marking>| {
        let states: Vec<Configuration> =
            markings.iter().map(|marking| grounding.configuration(marking)).collect();
        grounding
            .is_exact
            .then(|| Found::evidence(method, Evidence::LccRun(export(Eagerness::Names, &states))))
    };
    let (mut space, mut more) = (Markings::of(grounding, budget), budget.first_steps(FIRST_STEPS));
    let mut coverability = Some(Coverability::new(&grounding.net, budget));
    loop {
        let covered = space.next().unwrap_or(0) as usize;
        let turn = coverability.as_mut().map(|search| search.turn(EFFORT * more)).transpose();
        match turn.map_err(|limit| after(limit, covered))?.flatten() {
            Some((Proof::Firings(firings), method)) => {
                coverability = None;
                if let Some(markings) = replay(grounding, &firings).filter(|_| !how.is_final()) {
                    return Ok(run(method, markings));
                }
            }
            Some((proof, method)) => {
                let (places, transitions) =
                    (grounding.places.len(), grounding.net.transitions.len());
                let size = format!(
                    "{} and {}",
                    counted(places, "place"),
                    counted(transitions, "transition")
                );
                let remark = format!("an invariant of the agent's net, of {size}, excludes it");
                let evidence = Evidence::LccNet(net_invariant(grounding, NetProof::Safety(proof)));
                return Ok(Some(Found::evidence(method, evidence).with_remark(remark)));
            }
            None => {}
        }
        let result = space.search(more, |_, packed| Ok(grounding.shows(&packed.marking(), how)));
        match result.map_err(|limit| after(limit, space.next().unwrap_or(0) as usize))? {
            Search::Found(end) => {
                return Ok(run(METHOD, space.run(end).map(Packed::marking).collect()));
            }
            Search::Closed => {
                let remark =
                    format!("none of {} shows it", counted(space.indexes().len(), "configuration"));
                return Ok(Some(
                    Found::evidence(METHOD, Evidence::LccNet(space.invariant()))
                        .with_remark(remark),
                ));
            }
            Search::Open => more += more / 2,
        }
    }
}

/// The markings along a firing sequence, unless they are too many or too large.
fn replay(grounding: &Grounding, firings: &Firings) -> Option<Vec<Marking>> {
    let (mut markings, mut size) = (vec![grounding.net.start.clone()], 0);
    let rounds = firings
        .loops
        .iter()
        .flat_map(|repeated| (0..repeated.times).flat_map(|_| &repeated.transitions));
    for &transition in rounds {
        let next = grounding.fire(&markings[markings.len() - 1], transition as usize);
        size += 1 + next.iter().map(|&(_, count)| count).sum::<i64>();
        (size <= RUN_SIZE).then_some(())?;
        markings.push(next);
    }
    Some(markings)
}
