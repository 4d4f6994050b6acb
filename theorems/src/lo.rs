//! The engine for each claim of `lo`.
//!
//! The exact iteration of S_P takes turns with coarser ones, which may end where it does not, and
//! with the top-down search, whose answer has no certificate.

use std::collections::BTreeSet;

use calculus::limit::{Budget, Limit};
use calculus::lo::{Atom, Program, Property, Rule};
use calculus::substitution::Syntax;
use calculus::term::Term;
use kernel::Evidence;
use ll_sequent::lo::{BottomUp, TopDown, Widening};

use crate::words::counted;
use crate::{Failure, Finding, Found};

pub const METHOD: &str = "bottom-up";
const FIRST_EFFORT: u64 = 400;
/// The turns in which a certificate is still sought once the top-down search has an answer.
const PATIENCE: usize = 4;
/// The effort of each side on one goal of a comparison.
const COMPARING_EFFORT: u64 = 2_000;
/// The most goals in a comparison, and the most terms in them.
const GOALS: usize = 2_000;
const TERMS: usize = 4;
/// The part of the time for deciding a goal, with the rest kept for the kernel.
const SEARCH_SHARE: f64 = 0.95;
/// The part of the time for comparing the two semantics, with the rest kept for the report.
const COMPARING_SHARE: f64 = 0.9;
/// The part of a comparison in which the bottom-up iteration may run, with the rest kept for the
/// top-down search of the remaining goals.
const BOTTOM_UP_SHARE: f64 = 0.8;

pub fn decide(program: &Program, property: &Property, budget: &Budget) -> Result<Found, Failure> {
    match property {
        Property::Provable(goal) => Ok(provable(program, goal, budget)?),
        Property::Agree(goal) => agree(program, std::slice::from_ref(goal), true, budget),
        Property::AgreeUpTo(size) => agree(program, &small_goals(program, *size), false, budget),
    }
}

fn provable(program: &Program, goal: &Rule, budget: &Budget) -> Result<Found, Limit> {
    let budget = &budget.part(SEARCH_SHARE);
    let (mut exact, mut top_down) =
        (BottomUp::new(program, budget), Some(TopDown::new(program, goal, budget)));
    let (mut size, mut answer, mut stopped, mut last_turn) = (1, None, None, 40);
    for turn in 0.. {
        let effort = FIRST_EFFORT << turn;
        if stopped.is_none() {
            match iterate(&mut exact, goal, effort) {
                Ok(Some(evidence)) => return Ok(Found::evidence(METHOD, evidence)),
                Ok(None) => {}
                Err(limit) => (stopped, last_turn) = (Some(limit), last_turn.min(turn + PATIENCE)),
            }
        }
        match coarsely(program, goal, &mut size, effort / 4, budget) {
            Some(basis) => return Ok(Found::evidence("bottom-up with widening", basis)),
            None if turn >= last_turn || budget.check().is_err() => break,
            None => {}
        }
        match top_down.as_mut().map(|search| search.turn(effort / 2)) {
            None | Some(Ok(None)) => {}
            Some(Ok(found)) => (answer, top_down, last_turn) = (found, None, turn + PATIENCE),
            Some(Err(_)) => top_down = None,
        }
    }
    let (finding, remark) = match answer {
        Some(true) => (Finding::True, "the top-down search found a proof"),
        Some(false) => (Finding::False, "a complete top-down search found no proof"),
        None => {
            let covered = format!(
                "a basis of {} does not satisfy the goal",
                counted(exact.size(), "element")
            );
            return Err(Limit::After(Box::new(stopped.unwrap_or(Limit::Time)), covered));
        }
    };
    Ok(Found { finding, method: "top-down", remark: Some(remark.into()) })
}

fn iterate(exact: &mut BottomUp, goal: &Rule, effort: u64) -> Result<Option<Evidence>, Limit> {
    while exact.work < effort {
        if let Some(proof) = exact.proof(goal)? {
            return Ok(Some(Evidence::LoProof(proof)));
        }
        if exact.is_closed() {
            return Ok(Some(Evidence::LoBasis(exact.refutation(goal)?)));
        }
        exact.round()?;
    }
    Ok(None)
}

/// A coarser basis that is closed and lacks the goal. `size` grows past those that satisfy it.
fn coarsely(
    program: &Program,
    goal: &Rule,
    size: &mut usize,
    mut effort: u64,
    budget: &Budget,
) -> Option<Evidence> {
    loop {
        let mut coarse =
            BottomUp::widened(program, Widening::new(program, goal, *size), effort, budget);
        while !coarse.satisfies(goal).ok()? {
            if coarse.is_closed() {
                return coarse.refutation(goal).ok().map(Evidence::LoBasis);
            }
            coarse.round().ok()?;
        }
        *size += 1 + *size / 2;
        effort = effort.checked_sub(coarse.work + 1).filter(|_| *size < 10_000)?;
    }
}

/// The ground multisets of up to `size` atoms over the program's predicates and first few ground
/// terms, smallest first, as far as the limit on their number allows.
fn small_goals(program: &Program, size: usize) -> Vec<Rule> {
    let mut terms = calculus::OrderedSet::default();
    for rule in &program.rules {
        rule.visit_terms(&mut |term| {
            term.any(&mut |part| {
                let is_ground =
                    !part.any(&mut |subterm| matches!(subterm, Term::Variable(_) | Term::Bound(_)));
                terms.extend(is_ground.then(|| part.clone()));
                false
            });
        });
    }
    terms.extend([Term::integer(0), Term::integer(1)]);
    terms.truncate(TERMS);
    let mut atoms = BTreeSet::new();
    for atom in program.rules.iter().flat_map(|rule| rule.atoms()) {
        for mut code in 0..terms.len().pow(atom.terms().count().min(3) as u32) {
            let ground = atom.map_terms(0, &mut |_, _| {
                let term = terms[code % terms.len()].clone();
                code /= terms.len();
                term
            });
            let is_age = |age: &Term| matches!(age, Term::Number(_)) && *age >= Term::integer(0);
            atoms.extend(ground.age.as_ref().is_none_or(is_age).then_some(ground));
        }
    }
    let (mut multisets, mut next) = (vec![Vec::<Atom>::new()], 0);
    while let Some(old) = multisets
        .get(next)
        .filter(|multiset| multiset.len() < size && multisets.len() <= GOALS)
        .cloned()
    {
        let later = atoms.iter().filter(|atom| old.last() <= Some(atom));
        multisets.extend(later.map(|atom| [&old[..], std::slice::from_ref(atom)].concat()));
        next += 1;
    }
    multisets.iter().skip(1).take(GOALS).map(|atoms| Rule::goal(atoms)).collect()
}

/// Theorem 2 on these goals. A goal counts only if both sides decide it.
fn agree(
    program: &Program,
    goals: &[Rule],
    are_all: bool,
    budget: &Budget,
) -> Result<Found, Failure> {
    let budget = &budget.part(COMPARING_SHARE);
    let mut bottom_up = BottomUp::new(program, &budget.part(BOTTOM_UP_SHARE));
    let (mut provable, mut unprovable) = (0, 0);
    let mut is_stopped = false;
    for goal in goals {
        let above = TopDown::new(program, goal, budget)
            .turn(COMPARING_EFFORT / if are_all { 1 } else { 10 });
        let Ok(Some(above)) = above else { continue };
        let below = loop {
            match bottom_up.satisfies(goal) {
                Ok(false) if !bottom_up.is_closed() => {}
                decided => break decided.ok(),
            }
            is_stopped =
                is_stopped || bottom_up.work > COMPARING_EFFORT || bottom_up.round().is_err();
            if is_stopped {
                break None;
            }
        };
        match below {
            Some(below) if below != above => {
                return Err(Failure::Internal(format!(
                    "top-down and bottom-up differ on `{goal}`"
                )));
            }
            Some(true) => provable += 1,
            Some(false) => unprovable += 1,
            None => {}
        }
    }
    let undecided = goals.len() - provable - unprovable;
    if undecided == goals.len() {
        return Err(Limit::Size("the search of one side, on every goal,").into());
    }
    let remark = format!(
        "of {}, both sides prove {provable} and refute {unprovable}, and a limit leaves {undecided} open",
        counted(goals.len(), "goal")
    );
    let finding = match goals {
        [goal] if are_all => Finding::Evidence(Box::new(match bottom_up.agreement(goal)? {
            Some(agreement) => Evidence::LoAgreement(agreement),
            None => Evidence::LoBasis(bottom_up.refutation(goal)?),
        })),
        _ => Finding::Tested,
    };
    Ok(Found { finding, method: "top-down and bottom-up", remark: Some(remark) })
}

/// What each round adds to the basis, and the limit that ended the rounds if one did.
pub fn rounds(program: &Program, budget: &Budget) -> (String, Option<Limit>) {
    let (mut iteration, mut text) = (BottomUp::new(program, budget), String::new());
    for round in 1..=1_000 {
        if let Err(limit) = iteration.round() {
            return (text, Some(limit));
        }
        if iteration.is_closed() {
            let size = counted(iteration.size(), "element");
            return (format!("{text}round {round} adds nothing: the fixpoint has {size}"), None);
        }
        text += &format!("round {round}\n");
        text.extend(
            iteration
                .newest()
                .map(|multiset| format!("  {}\n", crate::explain::lo::element(multiset))),
        );
    }
    (text, Some(Limit::Size("the rounds that are shown")))
}
