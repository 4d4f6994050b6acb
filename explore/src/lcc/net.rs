//! Finds the Petri net of an agent, and explores its markings.

use calculus::OrderedSet;
use calculus::lcc::{Agent, Grounding, Part, Rule, Rules};
use calculus::limit::{Budget, Limit};
use calculus::net::Marking;
use rustc_hash::FxHashSet;

use crate::{Space, System};

/// An agent with more places than this is taken to have infinitely many.
const PLACES: usize = 5_000;

/// The net of the agent, if it has one.
pub fn ground(rules: &mut Rules, agent: &Agent, budget: &Budget) -> Option<Grounding> {
    let mut places = OrderedSet::from_iter(Grounding::start(rules, agent).ok()?);
    let mut old = 0;
    while old < places.len() {
        (budget.check().is_ok() && places.len() <= PLACES).then_some(())?;
        // An agent that was there before can do more only with a token that is new.
        let new = places.iter().skip(old);
        let predicates = FxHashSet::from_iter(new.filter_map(|part| match &**part {
            Part::Token(token) => Some(&token.predicate),
            _ => None,
        }));
        let is_affected = |index: usize| match &*places[index] {
            _ if index >= old => true,
            Part::Agent(_, Agent::Ask(ask)) => {
                ask.guard.tokens().iter().any(|it| predicates.contains(&it.predicate))
            }
            _ => false,
        };
        let firings = Grounding::firings(rules, &places, &is_affected).ok()?;
        old = places.len();
        places.extend(firings.into_iter().flat_map(|firing| firing.given));
    }
    Grounding::over(rules, agent, places).ok().flatten()
}

pub struct Markings<'a>(pub &'a Grounding);

impl<'a> Markings<'a> {
    pub fn of(grounding: &'a Grounding, budget: &Budget) -> Space<Self> {
        let mut space = Space::new(Self(grounding), budget);
        space.start(grounding.net.start.clone());
        space
    }
}

impl System for Markings<'_> {
    type State = Marking;
    type Label = Rule;
    const KEEPS_STEPS: bool = false;

    fn steps(&mut self, marking: &Marking) -> Result<Vec<(Rule, Marking)>, Limit> {
        Ok(self.0.enabled(marking).map(|it| (self.0.rules[it], self.0.fire(marking, it))).collect())
    }
}
