//! Evidence about lcc agents: runs, closed sets of configurations, and proofs of their steps.
//!
//! Only configurations are listed. The steps between them are derived from the rules.

use calculus::claim::Theory;
use calculus::ill::{Formula, Formulas};
use calculus::lcc::{Agent, Configuration, Constraint, Observation};
use calculus::limit::Limit;
use calculus::program::Program;
use calculus::shared::Shared;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::derivation::Derivation;
use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

/// The translation into linear logic that `sound` speaks of. One value serves one table.
pub trait Translation {
    fn translate(
        &mut self,
        configuration: &Configuration,
        program: &Program<Agent>,
        formulas: &mut Formulas,
    ) -> Result<Formula, Limit>;
}

/// Configurations, each as its parts. The first is the start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct States {
    pub parts: Vec<PartEntry>,
    pub states: Vec<Vec<Index>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PartEntry {
    Token(String),
    Agent(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Soundness {
    pub states: States,
    pub derivation: Derivation,
    /// The steps of the derivation that prove transitions.
    pub transitions: Vec<Index>,
}

impl States {
    /// The configurations, of which there is at least one.
    pub fn read(
        &self,
        theory: &Theory<Agent>,
        agent: &Agent,
    ) -> Result<Vec<Configuration>, Rejection> {
        let parts = read_table(&self.parts, "part", |part, _| {
            Ok(Shared::new(match part {
                PartEntry::Token(text) => theory.token(text)?,
                PartEntry::Agent(text) => theory.located_agent(text)?,
            }))
        })?;
        let states = read_table(&self.states, "state", |state, _| {
            let parts = state.iter().map(|&index| entry(&parts, index, "part").cloned());
            let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
            parts.sort();
            Ok(Configuration { parts })
        })?;
        let start = Configuration::start(agent, &theory.program)?;
        require(states.first() == Some(&start), "the first state is not the agent's start")?;
        Ok(states)
    }

    /// A run: each state comes from the one before by a step, and the last shows what is wanted.
    pub(crate) fn lead_to(
        &self,
        theory: &Theory<Agent>,
        agent: &Agent,
        observation: Observation,
        wanted: &Constraint,
    ) -> Result<(), Rejection> {
        let states = self.read(theory, agent)?;
        for (index, pair) in states.windows(2).enumerate() {
            let is_step = pair[0].steps(&theory.program)?.iter().any(|(_, next)| *next == pair[1]);
            require(is_step, "no step leads to the next state")
                .map_err(|fault| fault.at(format!("state {index}")))?;
        }
        let is_shown = states[states.len() - 1].shows(observation, wanted)?;
        require(is_shown, "the last state does not show the constraint")
    }

    /// An invariant: the states are closed under steps, and none shows what is wanted.
    pub(crate) fn exclude(
        &self,
        theory: &Theory<Agent>,
        agent: &Agent,
        observation: Observation,
        wanted: &Constraint,
    ) -> Result<(), Rejection> {
        let states = self.read(theory, agent)?;
        transitions(&states, &theory.program)?;
        read_table(&states, "state", |state, _| {
            require(!state.shows(observation, wanted)?, "it shows the constraint")
        })?;
        Ok(())
    }
}

/// The targets of the steps of each state. They must all be listed.
fn transitions(
    states: &[Configuration],
    program: &Program<Agent>,
) -> Result<Vec<Vec<usize>>, Rejection> {
    let position: FxHashMap<_, _> = states.iter().zip(0..).collect();
    let escapes = || Rejection::new("a step leads out of the listed states");
    read_table(states, "state", |state, _| {
        let steps = state.steps(program)?;
        steps.iter().map(|(_, next)| position.get(next).copied().ok_or_else(escapes)).collect()
    })
}

impl Soundness {
    /// Theorem 4.4: `κ† ⊢ κ'†` for every step `κ → κ'` among a closed set of states.
    pub(crate) fn cover(
        &self,
        theory: &Theory<Agent>,
        agent: &Agent,
        translation: &mut dyn Translation,
    ) -> Result<(), Rejection> {
        let states = self.states.read(theory, agent)?;
        let mut formulas = Formulas::default();
        let translated = read_table(&states, "state", |state, _| {
            Ok(translation.translate(state, &theory.program, &mut formulas)?)
        })?;
        let mut proved = FxHashSet::default();
        for conclusion in self.derivation.conclusions(&mut formulas, &self.transitions)? {
            let (source, goal) = (conclusion.linear.keys().next().copied(), conclusion.goal);
            conclusion.is(&formulas, source.as_slice(), goal)?;
            proved.insert((source, goal));
        }
        for (source, targets) in transitions(&states, &theory.program)?.into_iter().enumerate() {
            for target in targets {
                if !proved.contains(&(Some(translated[source]), translated[target])) {
                    let reason = format!("the step from state {source} to {target} is not proved");
                    return Err(Rejection::new(reason));
                }
            }
        }
        Ok(())
    }
}
