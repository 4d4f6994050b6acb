//! The engine for the claims that all calculi share, and for judgements of defined calculi.
//!
//! It explores breadth first, and looks at the graph so far each time that has grown by half, so a
//! system without end can still be refuted.

mod comparison;
mod game;
mod linear;

use calculus::constraint::Oracle;
use calculus::defined::{Instance, Interpreter, Premise};
use calculus::limit::{Budget, Limit};
use calculus::system::{Agents, Machine, Property, Question, Shared, System};
use constraints::Solver;
use explore::Space;
use explore::operands::{NOT_PLAIN, Operands};
use explore::system::States;
use kernel::system::{Argument, Listing, Proof};
use kernel::{Evidence, Index};

use crate::words::{clipped, counted};
use crate::{Found, Settings};

pub const RULES: &str = "rules";
/// The part of the time that the search may take. The kernel goes through the same states again.
const SEARCH_SHARE: f64 = 0.55;
/// The part of the time for a first look at the weak moves, with the rest kept for the full search.
const WEAK_MOVES_SHARE: f64 = 0.3;
/// The states that are expanded before the graph is first looked at.
const FIRST_STATES: Index = 64;
/// The most ends of runs that a remark shows.
const SHOWN_ENDS: usize = 5;

pub fn method(claim: &Shared) -> &'static str {
    match (claim.question(false), &claim.property) {
        (_, Property::Sound(_) | Property::Complete(_)) => "translation",
        (Question::Bisimilar { .. } | Question::Game, _) => "bisimulation",
        (Question::Simulates, _) => "simulation",
        _ => "exploration",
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
    space: Space<States<'a, 'b>>,
    starts: Vec<Index>,
    saturates: bool,
    budget: &'a Budget,
}

pub fn decide(claim: &Shared, settings: &Settings, budget: &Budget) -> Result<Found, Limit> {
    let budget = &budget.part(SEARCH_SHARE);
    match claim.question(false) {
        Question::Linear => return linear::decide(claim, settings, budget),
        Question::Game => {
            let solver = &mut Solver::new(budget);
            return game::decide(claim, &mut claim.game(solver)?, settings, budget);
        }
        _ => {}
    }
    let search = |saturates: bool, most, budget: &Budget| {
        let solver = &mut Solver::new(budget);
        let run = |system: &mut dyn System| {
            let (space, starts) = States::of(claim, system, budget)?;
            let mut search = Search { claim, space, starts, saturates, budget };
            let found = search.run(most);
            let used = search.space.system.0.machine().map(|machine| machine.used_rules());
            settings.note_rules(used.unwrap_or_default());
            found.map_err(|limit| after(limit, search.space.expanded()))
        };
        match compiled(claim, solver).filter(|_| !saturates).map(|mut system| run(&mut system)) {
            None | Some(Err(NOT_PLAIN)) => run(&mut *claim.system(solver, saturates)?),
            Some(result) => result,
        }
    };
    // Only on the system of weak moves can a part of the graph tell two agents weakly apart.
    if claim.question(true) != claim.question(false) {
        let first = budget.first_steps(20 * u64::from(FIRST_STATES)) as Index;
        if let Some(found) = search(false, first, budget)?
            .or_else(|| search(true, first, &budget.part(WEAK_MOVES_SHARE)).ok()?)
        {
            return Ok(found);
        }
    }
    search(false, Index::MAX, budget)?.ok_or(Limit::Size("the number of states"))
}

/// A faster form of the claim's system, if that is the calculus's own and its rules allow one.
fn compiled<'a>(claim: &'a Shared, solver: &'a mut Solver) -> Option<Operands<'a>> {
    use Property::{Bisimilar, Confluent, DeadlockFree, Simulates, Terminates};
    let Agents::Defined(instance, agents, observed) = &claim.agents else { return None };
    matches!(claim.property, DeadlockFree | Terminates | Confluent | Bisimilar { .. } | Simulates)
        .then_some(())?;
    Operands::of(
        Machine::new(instance, agents, observed, Box::new(solver as &mut dyn Oracle)).ok()?,
    )
}

/// The limit, with what was covered before it.
fn after(limit: Limit, states: Index) -> Limit {
    match limit {
        NOT_PLAIN => limit,
        _ => limit
            .after(format!("the nearest {} do not settle it", counted(states as usize, "state"))),
    }
}

impl Search<'_, '_> {
    fn found(&self, listing: Listing, argument: Argument) -> Option<Found> {
        let proof = Proof { listing, saturates: self.saturates, argument };
        let found = Found::evidence(method(self.claim), Evidence::States(proof));
        let ignores_stores = self.claim.starts() == 2
            && self.claim.theory().is_some_and(|theory| {
                theory.definition.label.is_none() && theory.definition.store.is_some()
            })
            && !matches!(self.claim.property, Property::Sound(_) | Property::Complete(_));
        Some(match ignores_stores {
            true => found.with_remark(
                "the steps have no labels, and this claim does not look at stores".into(),
            ),
            false => found,
        })
    }

    fn closed(&mut self, argument: Argument) -> Option<Found> {
        let (listing, count) = (self.space.whole_listing(), self.space.indexes().len());
        Some(
            self.found(listing, argument)?
                .with_remark(format!("{} in all", counted(count, "state"))),
        )
    }

    /// The shortest runs to these states, and the position of each of them there.
    fn runs_to(&mut self, ends: &[Index]) -> (Listing, Vec<Index>) {
        let states = self.space.ancestors(ends.iter().copied());
        let positions =
            ends.iter().filter_map(|end| Some(states.get_index_of(end)? as Index)).collect();
        (self.space.listing(states.iter().copied(), states.len()), positions)
    }

    /// `None` if this many states do not settle the claim.
    fn run(&mut self, most: Index) -> Result<Option<Found>, Limit> {
        let (question, mut size) = (self.claim.question(self.saturates), FIRST_STATES.min(most));
        if let Question::Reaches(_) | Question::OneEnd = question {
            return self.look_at_each(question);
        }
        loop {
            let is_closed = self.space.expand_to(size);
            let found = match question {
                Question::NoCycle => self.look_for_cycles(is_closed == Ok(true)),
                _ => self.compare(question)?,
            };
            if found.is_some() || is_closed? || size == most {
                return Ok(found);
            }
            size = size.saturating_add(size / 2).min(most);
        }
    }

    fn look_at_each(&mut self, question: Question) -> Result<Option<Found>, Limit> {
        let (mut first_end, mut ends) = (None, Vec::new());
        while let Some(position) = self.space.expand()? {
            let (state, is_at_rest) = (
                *self.space.state(position),
                self.space.steps(position).is_some_and(<[_]>::is_empty),
            );
            if self.claim.is_target(self.space.system.0, state, is_at_rest)? {
                let (listing, _) = self.runs_to(&[position]);
                return Ok(self.found(listing, Argument::Run));
            }
            ends.extend((is_at_rest && ends.len() < SHOWN_ENDS).then_some(state));
            if question == Question::OneEnd && is_at_rest {
                let (first, other) = *first_end.get_or_insert((position, state));
                if first != position && !self.space.system.0.are_alike(other, state)? {
                    let (listing, ends) = self.runs_to(&[first, position]);
                    return Ok(self.found(listing, Argument::Ends([ends[0], ends[1]])));
                }
            }
        }
        let ends = Vec::from_iter(
            ends.into_iter().map(|state| clipped(&self.space.system.0.text(state), 200)),
        );
        let mut found = self.closed(Argument::Closed);
        if let Some(remark) =
            found.as_mut().and_then(|found| found.remark.as_mut()).filter(|_| !ends.is_empty())
        {
            let which = if ends.len() < SHOWN_ENDS { "runs" } else { "some runs" };
            *remark += &format!("; {which} come to rest in `{}`", ends.join("`, `"));
        }
        Ok(found)
    }

    fn look_for_cycles(&mut self, is_closed: bool) -> Option<Found> {
        let ranks = self.space.ranks();
        match self.space.accepting_cycle(&ranks) {
            Some(cycle) => {
                let mut states = self.space.ancestors([cycle[0]]);
                let positions = cycle
                    .iter()
                    .map(|&state| {
                        let (index, _) = states.insert_full(state);
                        index as Index
                    })
                    .collect();
                let listing = self.space.listing(states.iter().copied(), states.len());
                self.found(listing, Argument::Lasso(positions))
            }
            None if is_closed => self.closed(Argument::Ranks(ranks)),
            None => None,
        }
    }
}
