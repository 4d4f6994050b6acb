//! `sound` and `complete` for a defined calculus's translation into linear logic.

use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use calculus::system::{Derives, Linearizer, Property, Shared, System};
use constraints::Solver;
use explore::system::States;
use kernel::system::{Argument, Linear, Listing, Proof};
use kernel::{Evidence, Index};
use ll_sequent::{Answer, SpareThreads};

use crate::words::counted;
use crate::{Found, Settings};

const METHOD: &str = "translation";
/// The most states whose steps are proved one by one.
const STATES: u64 = 5_000;
/// The part of the time for exploring states, with the rest kept for proofs and the kernel.
const EXPLORATION_SHARE: f64 = 0.4;
/// The part of the time left that one sequent may take, with the rest kept for the other sequents.
const SEQUENT_SHARE: f64 = 0.2;

fn found(listing: Listing, proof: Linear, remark: String) -> Found {
    let proof = Proof { listing, argument: Argument::Linear(proof) };
    Found::evidence(METHOD, Evidence::States(proof)).with_remark(remark)
}

pub fn decide(claim: &Shared, settings: &Settings, budget: &Budget) -> Result<Found, Limit> {
    let solver = &mut Solver::new(budget);
    let mut linearizer = Linearizer::new(claim, solver)?;
    let start = linearizer.machine.start(0, claim.input)?;
    let mut space = States::apart(&mut linearizer.machine, start, &budget.part(EXPLORATION_SHARE));
    let limit = match space.expand_to(budget.first_steps(STATES) as Index) {
        Ok(is_closed) => (!is_closed).then_some(Limit::Size("the states whose steps are proved")),
        Err(limit @ (Limit::Time | Limit::Memory)) => Some(limit),
        Err(limit) => return Err(limit),
    };
    let (states, mut listing) = (Vec::from_iter(space.states().copied()), space.whole_listing());
    let runs = Vec::from_iter((0..space.expanded()).map(|state| space.arrival(state)));
    settings.note_rules(linearizer.machine.used_rules());
    let prove = |sequent: &Sequent| {
        ll_sequent::decide(
            sequent,
            &budget.part(SEQUENT_SHARE),
            settings.seed,
            &SpareThreads::default(),
        )
        .map(|decision| decision.answer)
    };
    if let Property::Complete(_) = claim.property {
        let stores = linearizer.stores(states[0])?;
        if stores.is_empty() {
            return Err(Limit::Unsupported(
                "`complete` compares stores, and the translation has no constraint".into(),
            ));
        }
        let mut open = 0;
        for (store, position) in stores.iter().zip(0..) {
            if states.iter().try_fold(false, |any, &state| {
                Ok::<_, Limit>(any || linearizer.shows(state, store)?)
            })? {
                continue;
            }
            match prove(&linearizer.showing(states[0], store)?) {
                Ok(Answer::Proved(proof)) if limit.is_none() => {
                    let remark = format!(
                        "the translation proves the store `{store}`, and no run comes to it"
                    );
                    return Ok(found(listing, Linear::Incomplete(position, proof), remark));
                }
                Ok(Answer::Proved(_)) | Err(_) => open += 1,
                Ok(_) => {}
            }
        }
        let stores = counted(stores.len(), "store");
        return Ok(Found::tested(
            METHOD,
            format!(
                "of {stores} over the agent's constraints, none is proved and never shown; {open} undecided"
            ),
        ));
    }
    let (mut derivations, mut doubt) = (Vec::new(), None);
    for (position, &state) in states.iter().enumerate().take(runs.len()) {
        let mut own = Vec::new();
        for step in linearizer.steps(state)? {
            budget.check()?;
            let sequent = linearizer.sequent(&step)?;
            if let Ok(Answer::Proved(proof)) = prove(&sequent) {
                own.push(proof);
                continue;
            }
            let shown = crate::words::sequent(&sequent);
            for weaker in linearizer.refutable(&step)? {
                if let Ok(Answer::Refuted(model)) = prove(&weaker) {
                    let run = std::iter::successors(Some(position), |&own| {
                        runs[own].map(|(from, _)| from as usize)
                    });
                    listing.states = Vec::from_iter(run.map(|own| listing.states[own]))
                        .into_iter()
                        .rev()
                        .collect();
                    listing.expanded = listing.states.len() as Index;
                    return Ok(found(
                        listing,
                        Linear::Unsound(model),
                        format!("a step of the last state has no proof: {shown}"),
                    ));
                }
            }
            doubt
                .get_or_insert(format!("the prover can neither prove nor refute the step {shown}"));
        }
        derivations.push(own);
    }
    let remark = format!("{} proved", counted(derivations.iter().map(Vec::len).sum(), "step"));
    match (doubt, limit) {
        (Some(doubt), _) => Err(Limit::Unsupported(doubt)),
        (None, Some(limit)) => Ok(Found::tested(
            METHOD,
            format!(
                "{remark}, those of the nearest {}; then {limit}",
                counted(runs.len(), "state")
            ),
        )),
        (None, None) => Ok(found(listing, Linear::Sound(derivations), remark)),
    }
}
