//! The engine for each claim of `chr`.
//!
//! A critical pair or a minimal state that does not join refutes nothing by itself. Only a goal
//! whose runs the kernel replays does.

use calculus::chr::proof::Proof;
use calculus::chr::{Program, Property, Query, Semantics, logic};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use explore::chr::Outcomes;
use explore::chr::pairs::{Pair, propagate_alike};
use kernel::chr::Runs;
use kernel::{Evidence, Rejection};

use crate::explain::counted;
use crate::{Failure, Finding, Found, Settings};

const EXPLORATION: &str = "exploration";
/// The most states of a goal that is tried as a counterexample.
const STATES: usize = 1_000;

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
    let share = &budget.part(0.6);
    let of = |program, how, goal| Outcomes::of(program, how, goal, share);
    let runs = match property {
        Property::Derives(goal, store) => {
            return Ok(crate::prove(&logic::reading(program, goal, store)?, settings, budget)?);
        }
        Property::Translates(how, goal, are_named) => {
            return translates(program, of(program, *how, goal)?, *are_named);
        }
        Property::Confluent(None) => return Ok(join_all(program, None, budget)?),
        Property::Equivalent(other, None) => return Ok(join_all(program, Some(other), budget)?),
        Property::Ends(how, goal, store) => {
            let (mut all, wanted) =
                (of(program, *how, goal)?, store.as_outcome(goal, program)?.outcome());
            while !all.keys.contains(&wanted) && all.advance()? {}
            let end = all.keys.get_index_of(&wanted).map(|it| &all.nearest[it..=it]);
            Some(Runs { trees: vec![all.tree(end)], ..Runs::default() })
        }
        Property::Confluent(Some(goal)) => {
            diverge(of(program, Semantics::Abstract, goal)?, usize::MAX)?.map(|it| it.1)
        }
        Property::Equivalent(other, Some(goal)) => {
            let sides =
                [of(program, Semantics::Abstract, goal)?, of(other, Semantics::Abstract, goal)?];
            compare(sides, true, usize::MAX)?.map(|it| it.1)
        }
        Property::Refines([this, that], goal) => {
            compare([of(program, *this, goal)?, of(program, *that, goal)?], false, usize::MAX)?
                .map(|it| it.1)
        }
    };
    Ok(Found::evidence(EXPLORATION, Evidence::ChrRuns(runs.ok_or(Limit::Time)?)))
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
        let now = Some(sides.each_ref().map(|it| (it.keys.len(), it.is_closed())));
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
            let sequent = crate::explain::sequent(&translation.sequent);
            Ok((derivation, Some(format!("the translation is no proof of {sequent}: {why}"))))
        }
    }
}

fn translates(program: &Program, mut all: Outcomes, are_named: bool) -> Result<Found, Failure> {
    while all.advance()? {}
    let mut derivations = Vec::new();
    for &end in all.finals.iter().filter(|&&it| !all.state(it).has_failed) {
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

fn critical_pairs(program: &Program) -> impl Iterator<Item = Pair> {
    let rules = program.rules.len();
    (0..rules).flat_map(move |this| {
        (this..rules).flat_map(move |that| Pair::critical(program, this, that))
    })
}

/// The test for confluence, or with another program that for operational equivalence.
fn join_all(program: &Program, other: Option<&Program>, budget: &Budget) -> Result<Found, Limit> {
    let (method, second) = (
        if other.is_some() { "minimal states" } else { "critical pairs" },
        other.unwrap_or(program),
    );
    let mut tasks = Vec::new();
    for (own, against) in
        [(program, other)].into_iter().chain(other.map(|other| (other, Some(program))))
    {
        let minimal = (0..own.rules.len())
            .filter(|_| against.is_some())
            .filter_map(|rule| Pair::minimal(own, rule));
        tasks.extend(
            minimal
                .map(|pair| (own, against, pair))
                .chain(critical_pairs(own).map(|pair| (own, None, pair))),
        );
    }
    let is_sound =
        program.is_monotone() && second.is_monotone() && propagate_alike(program, second);
    let (solver, mut open, mut tried) = (&mut Solver::new(&budget.part(0.9)), Vec::new(), 0);
    for (own, against, pair) in &tasks {
        let case = match is_sound.then(|| pair.unjoined(own, *against, solver)).transpose()? {
            Some(None) => continue,
            case => case.flatten().unwrap_or_default(),
        };
        let names = pair.sides.each_ref().map(|it| own.rule_name(it.0));
        let name = if against.is_some() {
            format!("the minimal state of {}", names[0])
        } else {
            format!("a critical pair of {}", names.join(" and "))
        };
        for terms in pair.goals(&case, solver)? {
            let text = Vec::from_iter(terms.iter().map(calculus::chr::text)).join(", ");
            let goal =
                program.evidence(second, &text).map_err(|it| Limit::Unsupported(it.message))?;
            match refute(program, other, &goal, solver.budget()) {
                Ok(Some((true, runs))) => {
                    let evidence = Evidence::ChrRuns(Runs { goal: Some(text), ..runs });
                    return Ok(Found::evidence(method, evidence)
                        .with_remark(format!("{name} does not join")));
                }
                Ok(Some(_)) => tried += 1,
                // Other instances are likely to have no end either.
                Ok(None) => break,
                Err(limit @ (Limit::Time | Limit::Memory)) => return Err(limit),
                Err(_) => {}
            }
        }
        open.push(name);
    }
    let all = counted(tasks.len(), if other.is_some() { "state" } else { "critical pair" });
    let why = match open.first() {
        None if is_sound => {
            let remark = Some(format!("each of {all} joins; this assumes termination, and integers in arithmetic"));
            return Ok(Found { finding: Finding::True, method, remark });
        }
        Some(first) if is_sound => format!("no join was found for {} of {all}, the first being {first}", open.len()),
        _ => "the test is not valid with goals that can tell when a variable is bound, or with propagation rules that differ in their heads".into(),
    };
    if tried == 0 {
        return Err(Limit::Unsupported(why));
    }
    Ok(Found {
        finding: Finding::Tested,
        method,
        remark: Some(format!(
            "{why}; {} of them gave no counterexample",
            counted(tried, "instance")
        )),
    })
}

fn refute(
    program: &Program,
    other: Option<&Program>,
    goal: &Query,
    budget: &Budget,
) -> Result<Option<(bool, Runs)>, Limit> {
    let of = |program| Outcomes::of(program, Semantics::Abstract, goal, budget);
    match other {
        None => diverge(of(program)?, STATES),
        Some(other) => compare([of(program)?, of(other)?], true, STATES),
    }
}
