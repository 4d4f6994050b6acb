//! The runs of agents on their inputs: where they end, their reactive sequences and their automata.

pub mod inclusion;
pub mod sequences;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::defined::Tree;
use calculus::limit::{Budget, Limit};
use calculus::reactive::ends::{self, Ends, Runs};
use calculus::system::{Eager, Machine, State};
use kernel::Index;

use crate::system::States;

/// Finds the ends of runs among a bounded number of configurations, and keeps those that prove them.
pub struct Recorder<'a> {
    pub system: Eager<'a>,
    pub budget: Budget,
    pub most: Index,
    pub kept: OrderedSet<State>,
}

impl<'a> Runs<'a> for Recorder<'a> {
    fn ends(&mut self, agent: &Tree, input: &Constraint) -> Result<Ends, Limit> {
        let start = self.system.machine.start_in(agent.clone(), input.clone())?;
        let mut space = States::apart(&mut self.system, start, &self.budget);
        let is_complete = space.expand_to(self.most)?;
        let at_rest =
            space.indexes().filter(|&state| space.steps(state).is_some_and(<[_]>::is_empty));
        let runs = Vec::from_iter(at_rest.map(|end| {
            (*space.state(end), Vec::from_iter(space.run(end).filter(|_| !is_complete).copied()))
        }));
        self.kept.extend(space.states().filter(|_| is_complete));

        let mut ends = OrderedSet::default();
        for (end, run) in runs {
            if ends.insert(ends::end(&mut self.system.machine, end)?) {
                self.kept.extend(run);
            }
        }
        Ok(Ends { list: ends.into_iter().collect(), is_complete })
    }

    fn machine(&mut self) -> &mut Machine<'a> {
        &mut self.system.machine
    }
}
