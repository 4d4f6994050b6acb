//! The configurations that an lcc agent can come to, by the rules of the calculus.

use calculus::OrderedSet;
use calculus::lcc::{Agent, Configuration, Constraint, Observation, Part, Rule};
use calculus::limit::{Budget, Limit};
use calculus::program::Program;
use kernel::Index;
use kernel::lcc::{PartEntry, States};

use crate::{Space, System};

pub struct Runs<'a>(&'a Program<Agent>);

impl<'a> Runs<'a> {
    /// A space whose state 0 is the start of the agent.
    pub fn of(
        agent: &Agent,
        program: &'a Program<Agent>,
        budget: &Budget,
    ) -> Result<Space<Self>, Limit> {
        let mut space = Space::new(Self(program), budget);
        space.start(Configuration::start(agent, program)?);
        Ok(space)
    }
}

impl System for Runs<'_> {
    type State = Configuration;
    type Label = Rule;

    fn steps(&mut self, state: &Configuration) -> Result<Vec<(Rule, Configuration)>, Limit> {
        state.steps(self.0)
    }
}

/// Expands the space until a state shows what is wanted, and returns a nearest one. With none, the
/// space is closed.
pub fn find(
    space: &mut Space<Runs>,
    observation: Observation,
    wanted: &Constraint,
) -> Result<Option<Index>, Limit> {
    let mut examined = 0;
    loop {
        for state in examined..space.indexes().end {
            if space.state(state).shows(observation, wanted)? {
                return Ok(Some(state));
            }
        }
        examined = space.indexes().end;
        if space.expand()?.is_none() {
            return Ok(None);
        }
    }
}

/// Writes states in the kernel's format.
pub fn export(space: &Space<Runs>, states: impl IntoIterator<Item = Index>) -> States {
    let mut parts = OrderedSet::default();
    let states = states.into_iter().map(|state| {
        space.state(state).parts.iter().map(|part| parts.insert_full(part).0 as Index).collect()
    });
    let states = states.collect();
    let parts = parts.iter().map(|part| match ***part {
        Part::Token(_) => PartEntry::Token(part.to_string()),
        Part::Agent(..) => PartEntry::Agent(part.to_string()),
    });
    States { parts: parts.collect(), states }
}
