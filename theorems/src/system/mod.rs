//! The engine for the claims that all calculi share, and for judgements of defined calculi.
//!
//! It explores breadth first, and looks at the graph so far each time that has grown, so a
//! system without end can still be refuted.

pub mod chances;
mod comparison;
mod game;
mod linear;

use calculus::OrderedSet;
use calculus::defined::{Instance, Interpreter, Premise};
use calculus::limit::{Budget, Limit};
use calculus::system::{Atom, Property, Question, Shared, State, System};
use constraints::Solver;
use explore::Space;
use explore::operands::{NOT_PLAIN, Operands};
use explore::system::States;
use kernel::system::{Argument, Listing, Proof};
use kernel::{Evidence, Index};

use crate::words::{clipped, counted};
use crate::{Found, Settings};

pub const FIRST_UNIT: &str = "this claim is about the first time unit only";
pub const RULES: &str = "rules";
/// The part of the time that the search may take. The kernel goes through the same states again.
const SEARCH_SHARE: f64 = 0.55;
/// The most ends of runs that a remark shows, and the most characters of each.
const SHOWN_ENDS: usize = 5;
const SHOWN_LENGTH: usize = 200;

pub fn method(claim: &Shared) -> &'static str {
    match (claim.question(), &claim.property) {
        (_, Property::Sound(_) | Property::Complete(_)) => "translation",
        (Question::Bisimilar(_) | Question::Game, _) => "bisimulation",
        (Question::Simulates, _) => "simulation",
        (Question::Chances, _) => chances::METHOD,
        _ => "exploration",
    }
}

/// What the claim leaves out, where a user may well expect more of it.
pub fn reach(claim: &Shared) -> Option<&'static str> {
    let definition = &claim.theory()?.definition;
    let has_inputs = definition.has_constraint_store() && definition.label.is_none();
    match claim.property {
        _ if definition.future.is_some() => Some(FIRST_UNIT),
        Property::DeadlockFree if has_inputs && claim.input.is_none() => {
            Some("the runs start in the empty store only")
        }
        Property::Barbed { .. } if definition.label.is_some() => {
            Some("this claim does not look at steps with a visible label")
        }
        _ => None,
    }
}

pub fn derive(
    instance: &Instance,
    premise: &Premise,
    settings: &Settings,
    solver: &mut Solver,
) -> Result<Found, Limit> {
    // The kernel derives the judgement itself, so this is only to learn which rules it uses.
    if settings.used_rules.is_some() {
        let mut interpreter = Interpreter::of(instance, solver);
        interpreter.derivations(premise)?;
        settings.note_rules(interpreter.used.iter().map(ToString::to_string));
    }
    Ok(Found::evidence(RULES, Evidence::Rules))
}

/// One search, in one system.
struct Search<'a, 'b> {
    claim: &'a Shared,
    space: Space<States<'a, dyn System + 'b>>,
    starts: Vec<Index>,
}

pub fn decide(claim: &Shared, settings: &Settings, solver: &mut Solver) -> Result<Found, Limit> {
    let budget = &solver.budget().part(SEARCH_SHARE);
    match claim.question() {
        Question::Linear => return linear::decide(claim, settings, budget),
        Question::Game => return game::decide(claim, &mut claim.game(solver)?, settings, budget),
        Question::Chances => {
            let chain = &mut calculus::system::chain::Chain::new(claim.machine(solver)?);
            let found = chances::decide(claim, chain, budget);
            settings.note_rules_of(chain);
            return found;
        }
        _ => {}
    }
    let run = |system: &mut dyn System| {
        let found = search(claim, system, budget);
        settings.note_rules_of(system);
        found
    };
    match compiled(claim, solver).map(|mut system| run(&mut system)) {
        None | Some(Err(NOT_PLAIN)) => run(&mut *claim.system(solver)?),
        Some(result) => result,
    }
}

/// A faster form of the claim's system, if that is the calculus's own and its rules allow one.
fn compiled<'a>(claim: &'a Shared, solver: &'a mut Solver) -> Option<Operands<'a>> {
    use Property::{Bisimilar, Confluent, DeadlockFree, Simulates, Terminates};
    let is_plain =
        matches!(claim.property, DeadlockFree | Terminates | Confluent | Bisimilar(_) | Simulates);
    (is_plain && claim.theory()?.definition.store.is_none()).then_some(())?;
    Operands::of(claim.machine(solver).ok()?)
}

/// The limit, with what was covered before it.
fn after(limit: Limit, states: Index) -> Limit {
    match limit {
        NOT_PLAIN => limit,
        _ => limit
            .after(format!("the nearest {} do not settle it", counted(states as usize, "state"))),
    }
}

/// Answers the claim's question about this system.
pub fn search(claim: &Shared, system: &mut dyn System, budget: &Budget) -> Result<Found, Limit> {
    let starts = claim.starts(system)?;
    let (space, starts) = States::of(system, &starts, budget);
    let mut search = Search { claim, space, starts };
    let found = match claim.question() {
        Question::NoCycle => {
            search.space.cycles().map(|proof| search.found(proof.listing, proof.argument))
        }
        Question::Reaches(_) | Question::OneEnd => search.look_at_each(),
        _ => search.compare(budget),
    };
    found.map_err(|limit| after(limit, search.space.expanded()))
}

impl Search<'_, '_> {
    fn found(&self, listing: Listing, argument: Argument) -> Found {
        let has_only_stores = self.claim.theory().is_some_and(|theory| {
            theory.definition.label.is_none() && theory.definition.store.is_some()
        });
        let remark = match (&argument, &self.claim.property) {
            (Argument::Closed | Argument::Ranks(_), _) => {
                Some(format!("{} in all", counted(listing.states.len(), "state")))
            }
            (_, Property::Bisimilar(_) | Property::Simulates | Property::SameTraces)
                if has_only_stores =>
            {
                Some("the steps have no labels, and this claim does not look at stores".into())
            }
            _ => None,
        };
        Found {
            remark,
            ..Found::evidence(method(self.claim), Evidence::States(Proof { listing, argument }))
        }
    }

    fn look_at_each(&mut self) -> Result<Found, Limit> {
        let (mut first_end, mut ends) = (None, OrderedSet::default());
        let seeks_answer = matches!(self.claim.property, Property::Answers(_));
        while let Some(position) = self.space.expand()? {
            let (state, is_at_rest) = (
                *self.space.state(position),
                self.space.steps(position).is_some_and(<[_]>::is_empty),
            );
            let system = &mut *self.space.system.rules;
            if self.claim.is_target(system, state, is_at_rest)? {
                let (listing, _) = self.space.runs_to(&[position]);
                return Ok(self.found(listing, Argument::Run));
            }
            if ends.len() < SHOWN_ENDS
                && if seeks_answer { system.holds(Atom::Final, state, None)? } else { is_at_rest }
            {
                ends.insert(state);
            }
            if self.claim.question() == Question::OneEnd && is_at_rest {
                let (first, other) = *first_end.get_or_insert((position, state));
                if first != position && !system.are_alike(other, state)? {
                    let (listing, ends) = self.space.runs_to(&[first, position]);
                    return Ok(self.found(listing, Argument::Ends([ends[0], ends[1]])));
                }
            }
        }
        let (listing, ends) = (self.space.whole_listing(), self.told_ends(&ends, seeks_answer));
        let mut found = self.found(listing, Argument::Closed);
        found.remark.iter_mut().for_each(|remark| *remark += &ends);
        Ok(found)
    }

    /// The first ends of runs, or the first answers, as the end of a remark.
    fn told_ends(&self, ends: &OrderedSet<State>, are_answers: bool) -> String {
        let system = &self.space.system.rules;
        let text = |&state: &State| match system.agent_and_store(state).filter(|_| are_answers) {
            Some((_, store)) => store.visible().to_string(),
            None => system.text(state),
        };
        let texts = Vec::from_iter(OrderedSet::from_iter(
            ends.iter().map(|end| clipped(&text(end), SHOWN_LENGTH)),
        ))
        .join("`, `");
        let which = if ends.len() < SHOWN_ENDS { "" } else { "some " };
        match (ends.is_empty(), are_answers) {
            (true, true) => "; the agent has no answer".into(),
            (true, false) => "; no run comes to rest".into(),
            (false, true) => format!("; {which}answers of the agent: `{texts}`"),
            (false, false) => format!("; {which}runs come to rest in `{texts}`"),
        }
    }
}
