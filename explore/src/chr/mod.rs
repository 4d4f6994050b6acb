//! All the runs of a CHR goal, and one run at speed.
//!
//! Of the states that differ only in identities or in the names of variables, the first is kept.

pub mod criteria;
mod machine;

use std::hash::{Hash, Hasher};

use calculus::OrderedSet;
use calculus::chr::{Event, Key, Nothing, Program, Query, Rules, Semantics, State, Step};
use calculus::limit::{Budget, Limit};
use kernel::Index;
use kernel::chr::Tree;

pub use machine::{Once, run_once};

use crate::{Space, System};

pub struct Keyed {
    key: Key,
    step: Step,
}

impl PartialEq for Keyed {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Keyed {}

impl Hash for Keyed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

struct Runs<'a> {
    program: &'a Program,
    semantics: Semantics,
    /// Whether the state that was last expanded has no step.
    has_ended: bool,
}

impl System for Runs<'_> {
    type State = Keyed;
    /// The position of the step.
    type Label = Index;
    const KEEPS_STEPS: bool = false;

    fn work(at: &Keyed) -> u64 {
        let size = at.step.state.size() as u64;
        1 + size / 2 + size * size / 30
    }

    fn steps(&mut self, at: &Keyed) -> Result<Vec<(Index, Keyed)>, Limit> {
        let mut rules =
            Rules { program: self.program, semantics: self.semantics, assumptions: &mut Nothing };
        let steps = rules.steps(&at.step.state)?;
        self.has_ended = steps.is_empty();
        match at.step.state.blocked() {
            Some(goal) if self.has_ended => Err(goal.unbound()),
            _ => Ok((0..)
                .zip(steps.into_iter().map(|step| Keyed { key: rules.key(&step.state), step }))
                .collect()),
        }
    }
}

/// A breadth-first search for the outcomes of a goal.
pub struct Outcomes<'a> {
    space: Space<Runs<'a>>,
    /// Every final state so far.
    pub finals: Vec<Index>,
    pub keys: OrderedSet<Key>,
    /// The nearest final state of each outcome.
    pub nearest: Vec<Index>,
}

impl<'a> Outcomes<'a> {
    pub fn of(
        program: &'a Program,
        semantics: Semantics,
        query: &Query,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut rules = Rules { program, semantics, assumptions: &mut Nothing };
        let (step, mut space) = (
            rules.start(query)?,
            Space::new(Runs { program, semantics, has_ended: false }, budget),
        );
        space.start(Keyed { key: rules.key(&step.state), step });
        Ok(Self { space, finals: Vec::new(), keys: OrderedSet::default(), nearest: Vec::new() })
    }

    pub fn is_closed(&self) -> bool {
        self.space.next().is_none()
    }

    pub fn states(&self) -> usize {
        self.space.indexes().len()
    }

    /// Looks at one more state. False if there is none.
    pub fn advance(&mut self) -> Result<bool, Limit> {
        let Some(state) = self.space.expand()? else { return Ok(false) };
        if self.space.system.has_ended {
            self.finals.push(state);
            let is_new = self.keys.insert(self.state(state).outcome()?);
            self.nearest.extend(is_new.then_some(state));
        }
        Ok(true)
    }

    pub fn state(&self, index: Index) -> &State {
        &self.space.state(index).step.state
    }

    /// What happens on a shortest run to the state.
    pub fn events(&self, end: Index) -> impl Iterator<Item = &Event> {
        self.space.run(end).flat_map(|state| &state.step.events)
    }

    /// The tree of all states, or of the runs to these ends.
    pub fn tree(&self, ends: Option<&[Index]>) -> Tree {
        let mut states = match ends {
            None => Vec::from_iter(self.space.indexes()),
            Some(ends) => ends
                .iter()
                .flat_map(|&end| {
                    self.space.path(end).into_iter().map(|(state, _)| state).chain([end])
                })
                .collect(),
        };
        states.sort_unstable();
        states.dedup();
        let edges = states.iter().filter_map(|&state| self.space.arrival(state));
        Tree(
            edges
                .map(|(parent, step)| {
                    (states.partition_point(|&state| state < parent) as Index, step)
                })
                .collect(),
        )
    }
}
