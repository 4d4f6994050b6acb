//! The c-trees of cc agents, with equal states shared.
//!
//! Labels and stores are numbered up to logical equivalence, so two labels are the same exactly
//! when their numbers are.

use std::hash::BuildHasher;

use calculus::OrderedSet;
use calculus::cc::{Agent, Label, Process};
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::program::Program;
use calculus::shared::Shared;
use constraints::{Interner, Solver};
use kernel::Index;
use kernel::cc::{Graph, LabelEntry};
use rustc_hash::FxBuildHasher;

use crate::{Space, System};

pub struct Trees<'a> {
    program: &'a Program<Agent>,
    solver: &'a mut Solver,
    stores: Interner,
    labels: Interner,
    /// Whether the search goes on after a step that assumes something of the environment.
    assumes: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct State {
    agents: Vec<Shared<Agent>>,
    store: u32,
}

impl<'a> Trees<'a> {
    /// A space in which the agents start in the empty store, and the state of each.
    pub fn of(
        agents: &[&Agent],
        program: &'a Program<Agent>,
        solver: &'a mut Solver,
    ) -> Result<(Space<Self>, Vec<Index>), Limit> {
        let budget = solver.budget().clone();
        let (stores, mut labels) = <(Interner, Interner)>::default();
        labels.intern_satisfiable(&Constraint::TRUE, solver)?;
        let mut space =
            Space::new(Self { program, solver, stores, labels, assumes: true }, &budget);
        let mut starts = Vec::new();
        for agent in agents {
            let state = space.system.state(Process::start(agent, program)?)?;
            starts.push(space.start(state));
        }
        Ok((space, starts))
    }

    fn state(&mut self, process: Process) -> Result<State, Limit> {
        // Only the stores of states with the same agents need to be told apart.
        let family = FxBuildHasher.hash_one(&process.agents);
        Ok(State {
            agents: process.agents,
            store: self.stores.intern(family, &process.store, self.solver)?,
        })
    }

    /// The store of a state, projected on the visible variables.
    fn visible_store(&mut self, store: u32) -> Result<u32, Limit> {
        let store = self.stores.get(store);
        self.labels.intern_satisfiable(&store.visible(), self.solver)
    }

    pub fn label(&self, label: Label<u32>) -> Label {
        let Ok(label) = label
            .try_map(|&number| Ok::<_, std::convert::Infallible>(self.labels.get(number).clone()));
        label
    }
}

impl System for Trees<'_> {
    type State = State;
    type Label = Label<u32>;

    fn steps(&mut self, state: &State) -> Result<Vec<(Label<u32>, State)>, Limit> {
        let store = self.stores.get(state.store).clone();
        let process = Process { agents: state.agents.clone(), store };
        let mut steps = OrderedSet::default();
        for (label, next) in process.steps(self.program, self.solver)? {
            let label =
                label.try_map(|store| self.labels.intern_satisfiable(store, self.solver))?;
            steps.insert((label, self.state(next)?));
        }
        Ok(steps.into_iter().collect())
    }

    fn follows(&self, label: Label<u32>) -> bool {
        self.assumes || matches!(label, Label::Silent | Label::Tell(_))
    }
}

/// Writes a part of a space in the kernel's format.
pub struct Export<'s, 'a> {
    space: &'s Space<Trees<'a>>,
    states: OrderedSet<Index>,
    constraints: OrderedSet<&'s Constraint>,
}

impl<'s, 'a> Export<'s, 'a> {
    /// `expanded` are the states whose steps are to be listed. They keep their order.
    pub fn graph(
        space: &'s Space<Trees<'a>>,
        starts: &[Index],
        expanded: impl IntoIterator<Item = Index>,
    ) -> (Graph, Self) {
        let states = expanded.into_iter().collect();
        let mut export = Self { space, states, constraints: OrderedSet::default() };
        let mut steps = Vec::new();
        for position in 0..export.states.len() {
            let own = space.steps(export.states[position]).map(|own| own.iter());
            steps.push(
                own.map(|own| own.map(|&(l, to)| (export.label(l), export.state(to))).collect()),
            );
        }
        let starts = starts.iter().map(|&start| export.state(start)).collect();
        let (mut steps, mut agents) = (steps.into_iter(), OrderedSet::default());
        let states = export.states.iter().map(|&index| space.state(index)).map(|state| {
            let store = space.system.stores.get(state.store);
            let (store, _) = export.constraints.insert_full(store);
            kernel::cc::State {
                agents: state
                    .agents
                    .iter()
                    .map(|agent| {
                        let (index, _) = agents.insert_full(agent);
                        index as Index
                    })
                    .collect(),
                store: store as Index,
                steps: steps.next().flatten(),
            }
        });
        let states = states.collect();
        let agents = agents.iter().map(|agent| agent.to_string()).collect();
        let constraints = export.constraints.iter().map(|c| c.to_string()).collect();
        (Graph { agents, constraints, states, starts }, export)
    }

    fn state(&mut self, index: Index) -> Index {
        let (position, _) = self.states.insert_full(index);
        position as Index
    }

    /// The entry for a label. One that a listed step has is already in the graph.
    pub fn label(&mut self, label: Label<u32>) -> LabelEntry {
        let labels = &self.space.system.labels;
        let mut entry = |number| {
            let (index, _) = self.constraints.insert_full(labels.get(number));
            index as Index
        };
        match label {
            Label::Silent => LabelEntry::Silent,
            Label::Ask(number) => LabelEntry::Ask(entry(number)),
            Label::Tell(number) => LabelEntry::Tell(entry(number)),
            Label::Stop(number) => LabelEntry::Stop(entry(number)),
        }
    }
}

/// The outcome of a search for one answer of an agent.
pub enum Answers {
    /// The labels of a shortest run that gives it.
    Found(Vec<Label>, Graph),
    /// All the answers that the agent has.
    Absent(Vec<Constraint>, Graph),
}

/// Searches the success set: the stores at which `stop` is reached with no ask assumed.
pub fn find_answer(
    agent: &Agent,
    answer: &Constraint,
    program: &Program<Agent>,
    solver: &mut Solver,
) -> Result<Answers, Limit> {
    let (mut space, starts) = Trees::of(&[agent], program, solver)?;
    space.system.assumes = false;
    let Trees { labels, solver, .. } = &mut space.system;
    let wanted = if solver.satisfiable(answer)? {
        labels.intern_satisfiable(answer, solver)?
    } else {
        u32::MAX
    };
    let (mut expanded, mut answers) = (Vec::new(), OrderedSet::default());
    while let Some(state) = space.expand()? {
        expanded.push(state);
        for (label, _) in space.steps(state).unwrap_or_default() {
            if let Label::Stop(number) = *label {
                answers.insert(number);
            }
        }
        if answers.contains(&wanted) {
            let mut run = space.path(state);
            run.push((state, Label::Stop(wanted)));
            let labels = run.iter().map(|&(_, label)| space.system.label(label)).collect();
            let (graph, _) = Export::graph(&space, &starts, run.iter().map(|&(state, _)| state));
            return Ok(Answers::Found(labels, graph));
        }
    }
    let answers = answers.iter().map(|&number| space.system.labels.get(number).clone()).collect();
    let (graph, _) = Export::graph(&space, &starts, expanded);
    Ok(Answers::Absent(answers, graph))
}

/// The stores in which runs that assume no ask end, each with whether the run stopped or is stuck;
/// and the limit that cut the list short, if one did.
pub fn ends(
    agent: &Agent,
    program: &Program<Agent>,
    solver: &mut Solver,
) -> (Vec<(bool, Constraint)>, Option<Limit>) {
    let mut ends = OrderedSet::default();
    let mut search = || {
        let (mut space, _) = Trees::of(&[agent], program, solver)?;
        space.system.assumes = false;
        while let Some(state) = space.expand()? {
            let labels = || space.steps(state).unwrap_or_default().iter().map(|&(label, _)| label);
            let stops = labels().any(|label| matches!(label, Label::Stop(_)));
            if stops || labels().all(|label| matches!(label, Label::Ask(_))) {
                let store = space.system.visible_store(space.state(state).store)?;
                ends.insert((stops, space.system.labels.get(store).clone()));
            }
        }
        Ok(())
    };
    let limit = search().err();
    (ends.into_iter().collect(), limit)
}
