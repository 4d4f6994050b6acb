//! Finds the Petri net of an agent, and explores its markings.

use calculus::OrderedSet;
use calculus::lcc::{Agent, Grounding, Part, Rule, Rules};
use calculus::limit::{Budget, Limit};
use calculus::net::{Marking, covers};
use kernel::Index;
use kernel::lcc::{NetInvariant, NetProof, PartEntry};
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
                ask.guard.tokens().iter().any(|token| predicates.contains(&token.predicate))
            }
            _ => false,
        };
        let firings = Grounding::firings(rules, &places, &is_affected).ok()?;
        old = places.len();
        places.extend(firings.into_iter().flat_map(|firing| firing.given));
    }
    Grounding::over(rules, agent, places).ok().flatten()
}

pub struct Markings<'a> {
    pub grounding: &'a Grounding,
}

/// A marking in few bytes: for each place, twice its distance from the one before, plus one if a
/// count other than 1 follows. A number takes seven bits of each byte.
#[derive(PartialEq, Eq, Hash)]
pub struct Packed(Box<[u8]>);

impl Packed {
    fn of(marking: &Marking, bytes: &mut Vec<u8>) -> Self {
        let mut push = |mut number: u64| {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        };
        let mut previous = 0;
        for &(place, count) in marking {
            push(2 * u64::from(place - previous) + u64::from(count != 1));
            if count != 1 {
                push(count as u64);
            }
            previous = place;
        }
        let packed = Self(bytes[..].into());
        bytes.clear();
        packed
    }

    pub fn marking(&self) -> Marking {
        let mut chunks = self.0.split_inclusive(|byte| *byte < 0x80);
        let mut next = || {
            chunks.next().map(|chunk| {
                chunk.iter().rev().fold(0, |high, byte| high << 7 | i64::from(byte & 0x7F))
            })
        };
        let (mut marking, mut place) = (Vec::with_capacity(self.0.len()), 0);
        while let Some(gap) = next() {
            place += (gap / 2) as u32;
            marking.push((place, if gap % 2 == 1 { next().unwrap_or(1) } else { 1 }));
        }
        marking
    }
}

impl<'a> Markings<'a> {
    pub fn of(grounding: &'a Grounding, budget: &Budget) -> Space<Self> {
        let mut space = Space::new(Self { grounding }, budget);
        space.start(Packed::of(&grounding.net.start, &mut Vec::new()));
        space
    }
}

impl Space<Markings<'_>> {
    /// Whether the run to this marking passes a smaller one, so that there are infinitely many.
    pub fn grows_towards(&self, state: Index) -> bool {
        let (later, grounding) = (self.state(state).marking(), self.system.grounding);
        let is_linear =
            |&(place, _): &(u32, i64)| !grounding.places[place as usize].is_persistent();
        let has_grown = |earlier: Marking| {
            covers(&later, &earlier)
                && later.iter().any(|entry| is_linear(entry) && !earlier.contains(entry))
        };
        self.run(state).map(Packed::marking).any(has_grown)
    }

    /// The evidence that these are all the markings.
    pub fn invariant(self) -> NetInvariant {
        let grounding = self.system.grounding;
        net_invariant(
            grounding,
            NetProof::Markings(self.into_states().iter().map(Packed::marking).collect()),
        )
    }
}

pub fn net_invariant(grounding: &Grounding, proof: NetProof) -> NetInvariant {
    NetInvariant {
        places: grounding.places.iter().map(|place| PartEntry::of(place)).collect(),
        proof,
    }
}

impl System for Markings<'_> {
    type State = Packed;
    type Label = Rule;
    const KEEPS_STEPS: bool = false;

    fn steps(&mut self, state: &Packed) -> Result<Vec<(Rule, Packed)>, Limit> {
        let (marking, mut bytes) = (state.marking(), Vec::with_capacity(2 * state.0.len()));
        let mut steps = Vec::with_capacity(marking.len());
        for transition in self.grounding.enabled(&marking) {
            steps.push((
                self.grounding.rules[transition],
                Packed::of(&self.grounding.fire(&marking, transition), &mut bytes),
            ));
        }
        Ok(steps)
    }
}
