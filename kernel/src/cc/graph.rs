//! A listed part of the transition system of cc.
//!
//! Once checked, the listed steps of a state are exactly its steps, up to the equivalence of
//! labels and of stores.

use std::collections::BTreeSet;

use calculus::cc::{Agent, Label, Process};
use calculus::constraint::{Constraint, Oracle};
use calculus::program::Theory;
use calculus::shared::Shared;
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Graph {
    pub agents: Vec<String>,
    pub constraints: Vec<String>,
    pub states: Vec<State>,
    /// The state in which each agent of the claim starts.
    pub starts: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    pub agents: Vec<Index>,
    pub store: Index,
    /// All steps with their targets, or nothing if the evidence does not need them.
    pub steps: Option<Vec<(LabelEntry, Index)>>,
}

/// A label, with a listed constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LabelEntry {
    Silent,
    Ask(Index),
    Tell(Index),
    Stop(Index),
}

/// A graph that has been checked.
pub(super) struct System<'a> {
    graph: &'a Graph,
    constraints: Vec<Constraint>,
}

impl Graph {
    pub(super) fn checked(
        &self,
        theory: &Theory<Agent>,
        agents: &[&Agent],
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<System<'_>, Rejection> {
        let parts = read_table(&self.agents, "agent", |text, _| {
            Ok(Shared::new(reader.cc_agent(theory, text)?))
        })?;
        let constraints = read_table(&self.constraints, "constraint", |text, _| {
            reader.cc_constraint(theory, text)
        })?;
        let processes = read_table(&self.states, "state", |state, _| {
            let agents = state.agents.iter().map(|&index| entry(&parts, index, "agent").cloned());
            let mut agents = agents.collect::<Result<Vec<_>, _>>()?;
            agents.sort();
            Ok(Process { agents, store: entry(&constraints, state.store, "constraint")?.clone() })
        })?;
        let system = System { graph: self, constraints };

        require(self.starts.len() == agents.len(), "each agent must have one start")?;
        for (&start, agent) in self.starts.iter().zip(agents) {
            let listed = entry(&processes, start, "state")?;
            let is_start = same(listed, &Process::start(agent, &theory.program)?, oracle)?;
            require(is_start, "a start is not its agent in the empty store")?;
        }
        for (index, (state, process)) in self.states.iter().zip(&processes).enumerate() {
            if let Some(listed) = &state.steps {
                let derived = process.steps(&theory.program, oracle)?;
                let compared = system.compare(listed, &derived, &processes, oracle);
                compared.map_err(|fault| fault.at(format!("state {index}")))?;
            }
        }
        Ok(system)
    }
}

fn same(left: &Process, right: &Process, oracle: &mut dyn Oracle) -> Result<bool, Rejection> {
    Ok(left.agents == right.agents && oracle.equivalent(&left.store, &right.store)?)
}

impl System<'_> {
    fn compare(
        &self,
        listed: &[(LabelEntry, Index)],
        derived: &[(Label, Process)],
        processes: &[Process],
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let mut covered = vec![false; derived.len()];
        for &(label, target) in listed {
            let (label, target) = (self.label(label)?, entry(processes, target, "state")?);
            let mut is_step = false;
            for ((other, process), covered) in derived.iter().zip(&mut covered) {
                if same(target, process, oracle)? && label.same(other, oracle)? {
                    (is_step, *covered) = (true, true);
                }
            }
            require(is_step, "a listed step does not follow from the rules")?;
        }
        require(!covered.contains(&false), "a step is missing from the list")
    }

    pub fn start(&self, agent: usize) -> Index {
        self.graph.starts[agent]
    }

    pub fn label(&self, label: LabelEntry) -> Result<Label, Rejection> {
        let store = |index| entry(&self.constraints, index, "constraint").cloned();
        Ok(match label {
            LabelEntry::Silent => Label::Silent,
            LabelEntry::Ask(index) => Label::Ask(store(index)?),
            LabelEntry::Tell(index) => Label::Tell(store(index)?),
            LabelEntry::Stop(index) => Label::Stop(store(index)?),
        })
    }

    pub fn steps(&self, state: Index) -> Result<&[(LabelEntry, Index)], Rejection> {
        let steps = self.graph.states[state as usize].steps.as_deref();
        steps.ok_or_else(|| Rejection::new(format!("the steps of state {state} are not listed")))
    }

    /// The states that zero or more silent steps lead to.
    pub fn after_silence(
        &self,
        states: impl IntoIterator<Item = Index>,
    ) -> Result<BTreeSet<Index>, Rejection> {
        let (mut waiting, mut reached) = (Vec::from_iter(states), BTreeSet::new());
        while let Some(state) = waiting.pop() {
            if reached.insert(state) {
                let steps = self.steps(state)?.iter();
                waiting.extend(
                    steps
                        .filter(|(label, _)| *label == LabelEntry::Silent)
                        .map(|&(_, target)| target),
                );
            }
        }
        Ok(reached)
    }

    /// Every step with any number of silent steps before and after it.
    pub fn weak_steps(&self, state: Index) -> Result<BTreeSet<(LabelEntry, Index)>, Rejection> {
        let mut targets = std::collections::BTreeMap::<_, Vec<_>>::new();
        for before in self.after_silence([state])? {
            for &(label, target) in self.steps(before)? {
                targets.entry(label).or_default().push(target);
            }
        }
        let mut steps = BTreeSet::new();
        for (label, targets) in targets {
            steps.extend(self.after_silence(targets)?.into_iter().map(|after| (label, after)));
        }
        Ok(steps)
    }
}
