//! The transitions of ccp (Table 1) and tccp (Table 3).
//!
//! In ccp, moves that nothing can disable and that have one result are made together, and a choice
//! whose guards all hold is made before any other. Every resting point is still reached.

use super::{Agent, Calculus, Fact, Part, Rules, Store};
use crate::constraint::Constraint;
use crate::limit::{Limit, Unfolding};
use crate::shared::{Shared, arrange};
use crate::substitution::{Fresh, Syntax, Values};

/// Agents in parallel, and their store.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Process {
    pub agents: Vec<Part>,
    pub store: Store,
}

/// How a run comes to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Success,
    Deadlock,
    Inconsistent,
}

/// What some agents tell in one instant, and what is left of them.
type Move = (Vec<Fact>, Vec<Part>);

#[derive(Default)]
struct Work {
    fresh: Fresh,
    unfolding: Unfolding,
}

/// Sorts the agents and numbers their hidden variables. Returns the renaming.
pub(super) fn arranged(agents: &mut Vec<Part>) -> Values {
    if !agents.iter().any(Part::has_hidden) {
        agents.sort();
        return Values::new();
    }
    let mut shared = Vec::from_iter(agents.drain(..).map(Shared::new));
    let renaming = arrange(&mut shared);
    agents.extend(shared.iter().map(|part| (**part).clone()));
    renaming
}

impl Status {
    pub fn name(self) -> &'static str {
        ["success", "deadlock", "inconsistent"][self as usize]
    }
}

impl Process {
    /// The same up to the names of hidden variables, with those that no agent has projected away.
    pub fn canonical(mut self) -> Self {
        let renaming = arranged(&mut self.agents);
        for variable in self.store.0.variables_that(|variable| {
            variable.fresh_index().is_some() && !renaming.contains_key(variable)
        }) {
            let about = self
                .store
                .0
                .extract_if(.., |fact| fact.has_hidden() && fact.variables().contains(&variable));
            let projected = Constraint::all(about.map(|fact| (*fact).clone())).exists([&variable]);
            // A part of a satisfiable store that speaks of nothing else is true.
            self.store.0.extend((!projected.is_about_nothing()).then(|| projected.into()));
        }
        self.store
            .0
            .iter_mut()
            .filter(|fact| fact.has_hidden())
            .for_each(|fact| *fact = fact.substitute(&renaming));
        self.store.0.sort();
        self.store.0.dedup();
        self
    }

    /// What it would be to rest here.
    pub fn status(&self) -> Status {
        match self.agents.is_empty() {
            _ if self.store.is_inconsistent() => Status::Inconsistent,
            true => Status::Success,
            false => Status::Deadlock,
        }
    }
}

impl Work {
    /// Splits an agent into its components, by opening its binders (rule R4).
    fn spread(&mut self, agent: &Part, parts: &mut Vec<Part>) -> Result<(), Limit> {
        self.unfolding.count()?;
        match &**agent {
            Agent::Stop => {}
            Agent::Parallel(agents) => {
                agents.iter().try_for_each(|agent| self.spread(agent, parts))?
            }
            Agent::Exists(binder, body) => {
                let hidden = self.fresh.variable(binder.sort).into();
                self.spread(&body.open(&[hidden]), parts)?;
            }
            Agent::Watch(watched, signal, handler) => {
                let mut inside = Vec::new();
                self.spread(watched, &mut inside)?;
                parts.extend(watching(inside, signal, handler));
            }
            _ => parts.push(agent.clone()),
        }
        Ok(())
    }

    fn parts(&mut self, agent: &Part) -> Result<Vec<Part>, Limit> {
        let mut parts = Vec::new();
        self.spread(agent, &mut parts).map(|()| parts)
    }
}

/// A watchdog ends when all that it watches has.
fn watching(mut inside: Vec<Part>, signal: &Fact, handler: &Part) -> Option<Part> {
    inside.sort();
    (!inside.is_empty())
        .then(|| Agent::Watch(Agent::all(inside), signal.clone(), handler.clone()).into())
}

/// The time-out of Section 5.2, in terms of `now` and of the time-out with one instant less.
fn timed_out(choice: &Part, delay: u32, handler: &Part) -> Part {
    let later = delay.checked_sub(1).map_or(handler.clone(), |less| {
        Agent::Timeout(choice.clone(), less, handler.clone()).into()
    });
    let test =
        |otherwise, guard: &Fact| Agent::Now(guard.clone(), choice.clone(), otherwise).into();
    choice.facts().into_iter().rev().fold(Agent::ask(Constraint::TRUE, later), test)
}

impl Rules<'_> {
    pub fn start(&mut self, agent: &Part, input: &Constraint) -> Result<Process, Limit> {
        let mut process =
            Process { agents: Work::default().parts(agent)?, store: Store::default() };
        self.tell(&mut process.store, &input.clone().into())?;
        Ok(process.canonical())
    }

    /// A process with no step is at rest.
    pub fn steps(&mut self, at: &Process) -> Result<Vec<Process>, Limit> {
        let mut work = Work::default();
        work.fresh.avoid(
            &at.agents
                .iter()
                .filter(|agent| agent.has_hidden())
                .cloned()
                .collect::<Vec<_>>()
                .variables(),
        );
        let moves = match *self.theory.declarations {
            Calculus::Tccp => self.together(&at.agents, &at.store, &mut work)?,
            _ => self.interleaved(at, &mut work)?,
        };
        let after = |(told, agents): Move| {
            let mut store = at.store.clone();
            told.iter().try_for_each(|fact| self.tell(&mut store, fact))?;
            Ok(Process { agents, store }.canonical())
        };
        moves.into_iter().map(after).collect()
    }

    /// Rule R3.
    fn interleaved(&mut self, at: &Process, work: &mut Work) -> Result<Vec<Move>, Limit> {
        let (mut sure_told, mut sure_parts) = Move::default();
        let (mut choices, mut has_moved) = (Vec::new(), false);
        for (index, agent) in at.agents.iter().enumerate() {
            let (moves, branches) =
                (self.moves(agent, &at.store, work)?, agent.parts().len().max(1));
            if let ([(told, parts)], 1) = (&moves[..], branches) {
                sure_told.extend_from_slice(told);
                sure_parts.extend_from_slice(parts);
                has_moved = true;
            } else {
                sure_parts.push(agent.clone());
                choices.push((moves.len() == branches, index, moves));
            }
        }
        if has_moved {
            return Ok(vec![(sure_told, sure_parts)]);
        }
        if let Some(first) = choices.iter().position(|&(has_every_branch, ..)| has_every_branch) {
            choices = vec![choices.swap_remove(first)];
        }
        let others = |index: usize| [&at.agents[..index], &at.agents[index + 1..]].concat();
        let each = choices
            .into_iter()
            .flat_map(|(_, index, moves)| moves.into_iter().map(move |choice| (index, choice)));
        Ok(each.map(|(index, (told, parts))| (told, [others(index), parts].concat())).collect())
    }

    /// Rules R3bis and R3ter: all that can move do, and each sees the store as the instant began.
    fn together(
        &mut self,
        agents: &[Part],
        store: &Store,
        work: &mut Work,
    ) -> Result<Vec<Move>, Limit> {
        let (mut all, mut has_moved) = (vec![Move::default()], false);
        for agent in agents {
            let mut moves = crate::deep(|| self.moves(agent, store, work))?;
            has_moved |= !moves.is_empty();
            moves.extend(moves.is_empty().then(|| (Vec::new(), vec![agent.clone()])));
            for old in std::mem::take(&mut all) {
                for ((mut old_told, mut old_parts), (told, parts)) in
                    std::iter::repeat_n(old, moves.len()).zip(&moves)
                {
                    work.unfolding.count()?;
                    old_told.extend_from_slice(told);
                    old_parts.extend_from_slice(parts);
                    all.push((old_told, old_parts));
                }
            }
        }
        Ok(if has_moved { all } else { Vec::new() })
    }

    fn moves(&mut self, agent: &Part, store: &Store, work: &mut Work) -> Result<Vec<Move>, Limit> {
        // Rules R9 to R12, once the test has picked an agent.
        let picked = |rules: &mut Self, work: &mut Work, agent: &Part| {
            let parts = work.parts(agent)?;
            let moves = rules.together(&parts, store, work)?;
            Ok(if moves.is_empty() { vec![(Vec::new(), parts)] } else { moves })
        };
        match &**agent {
            Agent::Tell(told) => Ok(vec![(vec![told.clone()], Vec::new())]),
            Agent::Call(call) => Ok(vec![(Vec::new(), work.parts(&self.body(call)?)?)]),
            Agent::Sum(branches) => {
                let mut moves = Vec::new();
                for (guard, then) in branches.iter() {
                    if self.entails(store, guard)? {
                        moves.push((Vec::new(), work.parts(then)?));
                    }
                }
                Ok(moves)
            }
            Agent::Now(test, then, otherwise) => {
                let agent = if self.entails(store, test)? { then } else { otherwise };
                picked(self, work, agent)
            }
            Agent::Timeout(choice, delay, handler) => {
                picked(self, work, &timed_out(choice, *delay, handler))
            }
            Agent::Watch(_, signal, handler) if self.entails(store, signal)? => {
                picked(self, work, handler)
            }
            Agent::Watch(watched, signal, handler) => {
                let parts = work.parts(watched)?;
                let moves = self.together(&parts, store, work)?.into_iter();
                Ok(moves
                    .map(|(told, inside)| (told, Vec::from_iter(watching(inside, signal, handler))))
                    .collect())
            }
            _ => Err(Limit::Unsupported(format!("`{agent}` is not split into its components"))),
        }
    }
}
