//! The processes of ccp and tccp, and the automata of ntcc.

pub mod buchi;
pub mod inclusion;
pub mod sequences;

use calculus::OrderedSet;
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::{Budget, Limit};
use calculus::timed::laws::{Ends, Runs};
use calculus::timed::{Fact, Moment, Part, Process, Rules};
use kernel::Index;
use kernel::timed::{State, States};

use crate::{Space, System};

pub struct Processes<'r, 'a> {
    pub rules: &'r mut Rules<'a>,
}

impl System for Processes<'_, '_> {
    type State = Process;
    type Label = ();

    fn steps(&mut self, at: &Process) -> Result<Vec<((), Process)>, Limit> {
        Ok(OrderedSet::from_iter(self.rules.steps(at)?)
            .into_iter()
            .map(|next| ((), next))
            .collect())
    }
}

impl<'r, 'a> Processes<'r, 'a> {
    pub fn of(
        rules: &'r mut Rules<'a>,
        agent: &Part,
        input: &Constraint,
        budget: &Budget,
    ) -> Result<Space<Self>, Limit> {
        let (start, mut space) = (rules.start(agent, input)?, Space::new(Self { rules }, budget));
        space.start(start);
        Ok(space)
    }
}

impl Space<Processes<'_, '_>> {
    /// The next process that is at rest, among the nearest `most`.
    pub fn next_end(&mut self, most: Index) -> Result<Option<Index>, Limit> {
        while let Some(state) = self.next().filter(|&state| state < most) {
            self.expand()?;
            if self.steps(state).is_some_and(<[_]>::is_empty) {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }
}

/// Finds the ends of runs among a bounded number of processes, and keeps those that prove them.
pub struct Recorder<'a> {
    pub rules: Rules<'a>,
    pub budget: Budget,
    pub most: Index,
    pub kept: OrderedSet<Process>,
}

impl Runs for Recorder<'_> {
    fn ends(&mut self, agent: &Part, input: &Constraint) -> Result<Ends, Limit> {
        let (mut space, mut ends) =
            (Processes::of(&mut self.rules, agent, input, &self.budget)?, OrderedSet::default());
        while let Some(end) = space.next_end(self.most)? {
            if ends.insert((space.state(end).status(), space.state(end).store.visible())) {
                self.kept.extend(space.run(end).cloned());
            }
        }
        let is_complete = space.next().is_none();
        self.kept.extend(space.into_states().into_iter().filter(|_| is_complete));
        Ok(Ends { list: ends.into_iter().collect(), is_complete })
    }

    fn oracle(&mut self) -> &mut dyn Oracle {
        self.rules.oracle
    }
}

/// Writes states in the kernel's format. Each is given as its agents, its store and the rest.
fn export<'a>(states: impl Iterator<Item = (&'a [Part], &'a [Fact], State)>) -> States {
    let (mut agents, mut facts) = (OrderedSet::default(), OrderedSet::default());
    let states = states.map(|(own, store, rest)| State {
        agents: own
            .iter()
            .map(|agent| {
                let (index, _) = agents.insert_full(agent);
                index as Index
            })
            .collect(),
        store: store
            .iter()
            .map(|fact| {
                let (index, _) = facts.insert_full(fact);
                index as Index
            })
            .collect(),
        ..rest
    });
    let states = states.collect();
    States {
        agents: agents.iter().map(ToString::to_string).collect(),
        facts: facts.iter().map(|fact| fact.to_string()).collect(),
        states,
    }
}

pub fn export_processes<'a>(processes: impl IntoIterator<Item = &'a Process>) -> States {
    export(
        processes
            .into_iter()
            .map(|process| (&process.agents[..], &process.store.0[..], State::default())),
    )
}

fn export_moments<'a>(moments: impl Iterator<Item = &'a Moment>) -> States {
    export(moments.map(|moment| {
        (
            &moment.agents[..],
            &[][..],
            State { goals: moment.goals.clone(), position: moment.position, ..State::default() },
        )
    }))
}
