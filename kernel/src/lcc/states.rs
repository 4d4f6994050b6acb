//! Lists of configurations: a run, or a set that is closed under steps.

use calculus::lcc::{
    Agent, Configuration, Constraint, Eagerness, Move, Part, Rules, Theory, selectable,
};
use calculus::shared::Shared;
use calculus::term::Term;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Question;
use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

/// Configurations, each as its parts. The first is the start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct States {
    /// The steps that count as part of the step before them.
    #[serde(default, with = "EagernessName")]
    pub eagerness: Eagerness,
    pub parts: Vec<PartEntry>,
    pub states: Vec<Vec<Index>>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Eagerness", rename_all = "snake_case")]
enum EagernessName {
    Nothing,
    Tokens,
    Names,
    Builtins,
}

/// The text of a part. A binding and an open variable are written as equations.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PartEntry {
    Token(String),
    Agent(String),
    Binding(String),
    Builtin(String),
    Open(String),
    Condition(String),
}

impl PartEntry {
    pub fn of(part: &Part) -> Self {
        let kind = match part {
            Part::Token(_) => Self::Token,
            Part::Agent(..) => Self::Agent,
            Part::Binding(..) => Self::Binding,
            Part::Builtin(_) => Self::Builtin,
            Part::Open(..) => Self::Open,
            Part::Condition(_) => Self::Condition,
        };
        kind(part.to_string())
    }

    pub(super) fn read(
        &self,
        theory: &Theory,
        reader: &dyn Reader,
    ) -> Result<Shared<Part>, Rejection> {
        Ok(Shared::new(match self {
            Self::Token(text) => reader.lcc_token(theory, text)?,
            Self::Agent(text) => reader.lcc_agent(theory, text)?,
            Self::Builtin(text) => Part::Builtin(reader.lcc_comparison(theory, text)?),
            Self::Condition(text) => Part::Condition(reader.lcc_comparison(theory, text)?),
            Self::Binding(text) | Self::Open(text) => {
                match (self, (*reader.lcc_comparison(theory, text)?.sides).clone()) {
                    (Self::Binding(_), [Term::Variable(variable), value]) => {
                        Part::Binding(variable, value)
                    }
                    (_, [open, other]) => Part::Open(open, other),
                }
            }
        }))
    }
}

impl States {
    pub fn read(
        &self,
        theory: &Theory,
        reader: &dyn Reader,
    ) -> Result<Vec<Configuration>, Rejection> {
        let parts = read_table(&self.parts, "part", |part, _| part.read(theory, reader))?;
        read_table(&self.states, "state", |state, _| {
            let parts = state.iter().map(|&index| entry(&parts, index, "part").cloned());
            Ok(Configuration::sorted(parts.collect::<Result<_, _>>()?))
        })
    }

    /// The states of a run: each comes from the one before by a step. There is at least one.
    pub(super) fn run(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        reader: &dyn Reader,
    ) -> Result<Vec<Configuration>, Rejection> {
        let states = self.read(rules.theory, reader)?;
        let start = rules.start(agent, self.eagerness)?;
        let starts = start.zip(states.first()).is_some_and(|(start, first)| is_same(&start, first));
        require(starts, "the first state is not the agent's start")?;
        for (index, pair) in states.windows(2).enumerate() {
            let is_step = self.moves_between(rules, pair)?.next().transpose()?.is_some();
            require(is_step, "no step leads to the next state")
                .map_err(|fault| fault.at(format!("state {index}")))?;
        }
        Ok(states)
    }

    /// The moves that lead from the first of two states to the second.
    pub fn moves_between(
        &self,
        rules: &mut Rules,
        pair: &[Configuration],
    ) -> Result<impl Iterator<Item = Result<Move, Rejection>>, Rejection> {
        let moves = rules.moves(&pair[0])?.into_iter();
        Ok(moves.filter_map(|step| match rules.after(&pair[0], &step, self.eagerness) {
            Ok(next) => next.is_some_and(|next| is_same(&next, &pair[1])).then_some(Ok(step)),
            Err(limit) => Some(Err(limit.into())),
        }))
    }

    /// Checks that the states hold the start and are closed under steps. Each is given to `check`
    /// with its moves that do not fail, and the state that each leads to. With `spared`, it is enough
    /// that they are closed under the moves of one selectable part of each.
    pub(super) fn close(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        spared: Option<&Constraint>,
        reader: &dyn Reader,
        mut check: impl FnMut(
            &mut Rules,
            &Configuration,
            &[(Move, Configuration)],
        ) -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        let states = self.read(rules.theory, reader)?;
        let has_names = |state: &&Configuration| state.hidden().next().is_some();
        let renamed =
            Vec::from_iter(states.iter().filter(has_names).map(|state| state.clone().canonical()));
        let listed = FxHashSet::from_iter(states.iter().chain(&renamed));
        let starts =
            rules.start(agent, self.eagerness)?.is_none_or(|start| listed.contains(&start));
        require(starts, "the agent's start is not among the states")?;
        read_table(&states, "state", |state, _| {
            let mut moves = Vec::new();
            for step in rules.moves(state)? {
                moves.extend(rules.after(state, &step, self.eagerness)?.map(|next| (step, next)));
            }
            let leaving = Vec::from_iter(moves.iter().filter(|(_, next)| !listed.contains(next)));
            let stays =
                |part: &&Shared<Part>| leaving.iter().all(|(step, _)| !step.used.contains(part));
            let is_closed = leaving.is_empty()
                || spared.is_some_and(|spared| selectable(rules, state, spared).iter().any(stays));
            require(is_closed, "a step leads out of the listed states")?;
            check(rules, state, &moves)
        })?;
        Ok(())
    }

    pub(crate) fn lead_to(
        &self,
        rules: &mut Rules,
        (how, agent, wanted): Question,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        let states = self.run(rules, agent, reader)?;
        require(
            rules.shows(&states[states.len() - 1], how, wanted)?,
            "the last state does not show the constraint",
        )
    }

    pub(crate) fn exclude(
        &self,
        rules: &mut Rules,
        (how, agent, wanted): Question,
        selects: bool,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        require(
            self.eagerness <= how.eagerness(),
            "steps that are taken at once may hide a store",
        )?;
        require(!selects || how.is_final(), "selection keeps only the ends of runs")?;
        self.close(rules, agent, selects.then_some(wanted), reader, |rules, state, _| {
            require(!rules.shows(state, how, wanted)?, "it shows the constraint")
        })
    }
}

/// Whether a configuration that the rules made is the listed one, up to hidden names.
fn is_same(made: &Configuration, listed: &Configuration) -> bool {
    made == listed || made.parts.len() == listed.parts.len() && *made == listed.clone().canonical()
}
