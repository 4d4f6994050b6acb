//! The engine for each claim of `chr`.
//!
//! A claim about one goal is decided by its runs, which the kernel replays.

mod all_goals;

use calculus::chr::proof::Proof;
use calculus::chr::{Program, Property, Query, Semantics, logic};
use calculus::limit::{Budget, Limit};
use explore::chr::Outcomes;
use kernel::chr::Runs;
use kernel::{Evidence, Rejection};

use crate::words::counted;
use crate::{Failure, Finding, Found, Settings};

const EXPLORATION: &str = "exploration";
/// The part of the time for exploring the runs of a goal, with the rest kept for the kernel.
const SEARCH_SHARE: f64 = 0.6;

pub fn method(property: &Property) -> &'static str {
    match property {
        Property::Confluent(None) => "critical pairs",
        Property::Equivalent(_, None) => "minimal states",
        Property::Translates(..) => "translation",
        Property::Derives(..) => "proof search",
        _ => EXPLORATION,
    }
}

pub fn decide(
    program: &Program,
    property: &Property,
    settings: &Settings,
    budget: &Budget,
) -> Result<Found, Failure> {
    let share = &budget.part(SEARCH_SHARE);
    let of = |program, how, goal| Outcomes::of(program, how, goal, share);
    let runs = match property {
        Property::Derives(goal, store) => {
            return Ok(crate::prove(&logic::reading(program, goal, store)?, settings, budget)?);
        }
        Property::Translates(how, goal, are_named) => {
            return translates(program, of(program, *how, goal)?, *are_named);
        }
        Property::Confluent(None) => {
            return Ok(all_goals::decide(&[program], method(property), budget)?);
        }
        Property::Equivalent(other, None) => {
            return Ok(all_goals::decide(&[program, other], method(property), budget)?);
        }
        Property::Ends(how, goal, store) => {
            let (mut all, wanted) =
                (of(program, *how, goal)?, store.as_outcome(goal, program)?.outcome()?);
            while !all.keys.contains(&wanted) && all.advance()? {}
            let end = all.keys.get_index_of(&wanted).map(|index| &all.nearest[index..=index]);
            Some(Runs { trees: vec![all.tree(end)], ..Runs::default() })
        }
        Property::Confluent(Some(goal)) => {
            let result = diverge(of(program, Semantics::Abstract, goal)?, usize::MAX)?;
            blame(result, &[program], goal, budget)?
        }
        Property::Equivalent(other, Some(goal)) => {
            let sides =
                [of(program, Semantics::Abstract, goal)?, of(other, Semantics::Abstract, goal)?];
            blame(compare(sides, true, usize::MAX)?, &[program, other], goal, budget)?
        }
        Property::Refines([this, that], goal) => {
            compare([of(program, *this, goal)?, of(program, *that, goal)?], false, usize::MAX)?
                .map(|(_, runs)| runs)
        }
    };
    Ok(Found::evidence(EXPLORATION, Evidence::ChrRuns(runs.ok_or(Limit::Time)?)))
}

/// The runs of a goal, unless they would refute programs for what is the fault of the goal alone.
fn blame(
    result: Option<(bool, Runs)>,
    programs: &[&Program],
    goal: &Query,
    budget: &Budget,
) -> Result<Option<Runs>, Limit> {
    if let Some((true, _)) = result
        && let Some(why) = programs.iter().find_map(|program| program.objection_to(goal))
    {
        match all_goals::decide(programs, EXPLORATION, budget) {
            Ok(Found { finding: Finding::True, .. }) => {
                return Err(Limit::Unsupported(format!(
                    "the outcomes differ only because {why}; the claim holds of every admitted goal"
                )));
            }
            Err(limit @ (Limit::Time | Limit::Memory)) => return Err(limit),
            _ => {}
        }
    }
    Ok(result.map(|(_, runs)| runs))
}

/// Whether there are two outcomes, with the evidence, unless that takes more than `most` states.
fn diverge(mut all: Outcomes, most: usize) -> Result<Option<(bool, Runs)>, Limit> {
    while all.keys.len() < 2 && all.states() < most && all.advance()? {}
    let differ = all.keys.len() > 1;
    Ok((differ || all.is_closed()).then(|| {
        (differ, Runs { trees: vec![all.tree(differ.then_some(&all.nearest))], ..Runs::default() })
    }))
}

/// Whether the first side, or if `is_symmetric` either, has an outcome that the other lacks.
fn compare(
    mut sides: [Outcomes; 2],
    is_symmetric: bool,
    most: usize,
) -> Result<Option<(bool, Runs)>, Limit> {
    let mut seen = None;
    while sides[0].states() + sides[1].states() < most {
        let has_moved = sides[0].advance()? | sides[1].advance()?;
        let now = Some(sides.each_ref().map(|side| (side.keys.len(), side.is_closed())));
        if std::mem::replace(&mut seen, now) == now && has_moved {
            continue;
        }
        let mut are_within = true;
        for side in 0..1 + usize::from(is_symmetric) {
            let (own, other) = (&sides[side], &sides[1 - side]);
            let stray = own.keys.iter().position(|key| !other.keys.contains(key));
            are_within &= stray.is_none() && own.is_closed();
            if let Some(stray) = stray.filter(|_| other.is_closed()) {
                let mut trees = vec![own.tree(Some(&own.nearest[stray..=stray])), other.tree(None)];
                trees.rotate_left(side);
                return Ok(Some((true, Runs { trees, ..Runs::default() })));
            }
        }
        if are_within {
            let trees = vec![
                sides[0].tree(None),
                sides[1].tree((!is_symmetric).then_some(&sides[1].nearest)),
            ];
            return Ok(Some((false, Runs { trees, ..Runs::default() })));
        }
    }
    Ok(None)
}

/// The derivation for a proof, and the kernel's reason if it is none.
pub fn translated(
    program: &Program,
    proof: &Proof,
    are_named: bool,
) -> Result<(kernel::derivation::Derivation, Option<String>), Limit> {
    let translation = logic::translation(program, proof, are_named)?;
    let derivation = ll_sequent::chr::derive(proof, &translation);
    match derivation.proves(&translation.sequent) {
        Ok(()) => Ok((derivation, None)),
        Err(Rejection::Undecided(limit)) => Err(limit),
        Err(Rejection::Invalid(why)) => {
            let sequent = crate::words::sequent(&translation.sequent);
            Ok((derivation, Some(format!("the translation is no proof of {sequent}: {why}"))))
        }
    }
}

fn translates(program: &Program, mut all: Outcomes, are_named: bool) -> Result<Found, Failure> {
    while all.advance()? {}
    let mut derivations = Vec::new();
    for &end in all.finals.iter().filter(|&&end| !all.state(end).has_failed) {
        match translated(program, &Proof::of(all.events(end)), are_named)? {
            (derivation, None) => derivations.push(derivation),
            (_, Some(why)) if are_named => {
                let runs = Runs { trees: vec![all.tree(Some(&[end]))], ..Runs::default() };
                return Ok(Found::evidence("translation", Evidence::ChrRuns(runs)).with_remark(why));
            }
            (_, Some(why)) => return Err(Failure::Internal(why)),
        }
    }
    let remark =
        format!("the kernel accepts the translations of {}", counted(derivations.len(), "proof"));
    let evidence = Evidence::ChrRuns(Runs { goal: None, trees: vec![all.tree(None)], derivations });
    Ok(Found::evidence("translation", evidence).with_remark(remark))
}
