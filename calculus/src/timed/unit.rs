//! One time unit of ntcc: the rules of Table 2, and the future function (Definition 4).
//!
//! `eventually A` runs `A` now or stays for the next unit, so no delay is cut off. Copies of a
//! deterministic agent are one. Copies of any other may choose apart, and can grow without bound.

use rustc_hash::FxHashSet;

use super::step::arranged;
use super::{Agent, Fact, Part, Rules, Store};
use crate::limit::{Limit, Unfolding};
use crate::substitution::{Fresh, Syntax};

/// What becomes of more than `most` copies of an agent that chooses.
#[derive(Clone, Copy, Debug)]
pub struct Copies {
    pub most: usize,
    /// They become [`Agent::Many`], which has all their runs and more. Otherwise the rest are
    /// dropped, which leaves just the runs in which those do as another does.
    pub blurs: bool,
    /// Only runs that add nothing count. Copies that share no hidden variable are then one.
    pub is_quiescent: bool,
}

pub struct Response {
    pub store: Store,
    /// The residual agents, which have no free hidden variable.
    pub future: Vec<Part>,
    /// Whether [`Copies`] changed them.
    pub is_approximate: bool,
}

#[derive(Clone, Default)]
struct Unit {
    /// Choices, `eventually` and `unless`, each with whether it stands for many copies.
    waiting: Vec<(Part, bool)>,
    future: Vec<Part>,
    store: Store,
    fresh: Fresh,
}

impl Unit {
    fn postpone(&mut self, agent: &Part, is_many: bool) {
        match &**agent {
            Agent::Stop => {}
            Agent::Parallel(parts) => parts.iter().for_each(|part| self.postpone(part, is_many)),
            _ => self.future.push(if is_many {
                Agent::Many(agent.clone()).into()
            } else {
                agent.clone()
            }),
        }
    }
}

impl Agent {
    /// Whether an `eventually` of these residual agents is due.
    pub fn has_due(&self) -> bool {
        match self {
            Self::Eventually(_, is_due) => *is_due,
            Self::Parallel(_) | Self::Exists(..) | Self::Many(_) => {
                self.parts().iter().any(|part| part.has_due())
            }
            _ => false,
        }
    }
}

/// How a unit is run.
pub struct Policy<'a> {
    pub copies: Copies,
    /// Whether each `eventually` that stays becomes due.
    pub makes_due: bool,
    /// Is given the number of ways on from a choice, and may pick one.
    pub pick: &'a mut dyn FnMut(usize) -> Result<Option<usize>, Limit>,
}

impl Rules<'_> {
    /// Rule ROBS: every way for the agents to come to rest on this input.
    pub fn respond(
        &mut self,
        agents: &[Part],
        input: &Fact,
        policy: &mut Policy,
    ) -> Result<Vec<Response>, Limit> {
        let (mut first, mut unfolding) = (Unit::default(), Unfolding::default());
        self.tell(&mut first.store, input)?;
        agents.iter().try_for_each(|agent| self.begin(agent, false, &mut first, &mut unfolding))?;
        let (mut open, mut responses, mut seen) = (vec![first], Vec::new(), FxHashSet::default());
        while let Some(mut unit) = open.pop() {
            self.settle(&mut unit)?;
            let choices = self.choices(&unit)?;
            if choices.is_empty() {
                responses.push(self.future(unit, policy.copies)?);
                continue;
            }
            // The same choices can be made in several orders, and by any of several copies.
            if responses.len() + open.len() > 1 {
                unit.future.sort_by(Part::quick_order);
                unit.store.0.sort_by(Fact::quick_order);
                if !seen.insert((unit.waiting.clone(), unit.future.clone(), unit.store.clone())) {
                    continue;
                }
            }
            let picked =
                (policy.pick)(choices.len())?.map_or(&choices[..], |index| &choices[index..=index]);
            for (mut next, &choice) in std::iter::repeat_n(unit, picked.len()).zip(picked) {
                self.choose(&mut next, choice, policy.makes_due)?;
                open.push(next);
            }
        }
        Ok(responses)
    }

    /// Makes the moves of an agent that need no test: R1, R4 and R8.
    fn begin(
        &mut self,
        agent: &Part,
        is_many: bool,
        unit: &mut Unit,
        unfolding: &mut Unfolding,
    ) -> Result<(), Limit> {
        unfolding.count()?;
        match &**agent {
            Agent::Stop => {}
            Agent::Tell(told) => self.tell(&mut unit.store, told)?,
            Agent::Parallel(parts) => {
                parts.iter().try_for_each(|part| self.begin(part, is_many, unit, unfolding))?
            }
            Agent::Exists(..) if is_many && !self.theory.is_deterministic(agent) => {
                return Err(Limit::Unsupported(
                    "copies of an agent that hides a variable and chooses pile up".into(),
                ));
            }
            Agent::Exists(binder, body) => {
                self.begin(
                    &body.open(&[unit.fresh.variable(binder.sort).into()]),
                    false,
                    unit,
                    unfolding,
                )?;
            }
            Agent::Named(call) => {
                let body = self.body(call)?;
                crate::deep(|| self.begin(&body, is_many, unit, unfolding))?;
            }
            Agent::Next(later) => unit.postpone(later, is_many),
            Agent::Always(body) => {
                unit.postpone(agent, is_many);
                self.begin(body, is_many, unit, unfolding)?;
            }
            Agent::Many(body) => self.begin(body, true, unit, unfolding)?,
            _ => unit.waiting.push((agent.clone(), is_many)),
        }
        Ok(())
    }

    /// Runs the asks of one branch as their guards come to hold.
    fn settle(&mut self, unit: &mut Unit) -> Result<(), Limit> {
        let (mut known, mut unfolding) = (None, Unfolding::default());
        while known != Some((unit.store.0.len(), unit.store.is_inconsistent())) {
            known = Some((unit.store.0.len(), unit.store.is_inconsistent()));
            let mut index = 0;
            while let Some((agent, _)) = unit.waiting.get(index) {
                if let Agent::Sum(branches) = &**agent
                    && let [(guard, _)] = &branches[..]
                    && self.entails(&unit.store, guard)?
                {
                    let (agent, is_many) = unit.waiting.swap_remove(index);
                    self.begin(agent.parts()[0], is_many, unit, &mut unfolding)?;
                } else {
                    index += 1;
                }
            }
        }
        Ok(())
    }

    /// Each way on: an agent, its branch, and whether copies of it stay. For `eventually` the
    /// branches are now and later. An agent whose branches are all open loses nothing by going first.
    fn choices(&mut self, unit: &Unit) -> Result<Vec<(usize, usize, bool)>, Limit> {
        let mut all = Vec::new();
        for (index, (agent, is_many)) in unit.waiting.iter().enumerate() {
            let (mut own, mut is_open) = (Vec::new(), true);
            match &**agent {
                Agent::Eventually(..) => own.extend(
                    [(index, 0, false), (index, 1, false)]
                        .into_iter()
                        .chain(is_many.then_some((index, 0, true))),
                ),
                Agent::Sum(branches) if branches.len() > 1 => {
                    for (branch, (guard, _)) in branches.iter().enumerate() {
                        let holds = self.entails(&unit.store, guard)?;
                        own.extend(
                            holds
                                .then_some((index, branch, false))
                                .into_iter()
                                .chain((holds && *is_many).then_some((index, branch, true))),
                        );
                        is_open &= holds;
                    }
                }
                _ => continue,
            }
            if is_open {
                return Ok(own);
            }
            all.extend(own);
        }
        Ok(all)
    }

    /// Rules R2 and R6.
    fn choose(
        &mut self,
        unit: &mut Unit,
        (index, branch, stays): (usize, usize, bool),
        makes_due: bool,
    ) -> Result<(), Limit> {
        let (agent, is_many) = unit.waiting.remove(index);
        match &*agent {
            Agent::Eventually(body, is_due) if branch == 1 || stays => {
                let later = if makes_due && !is_due {
                    Agent::Eventually(body.clone(), true).into()
                } else {
                    agent.clone()
                };
                unit.postpone(&later, is_many);
            }
            Agent::Sum(branches) if stays => {
                unit.waiting.push((
                    Agent::Sum([&branches[..branch], &branches[branch + 1..]].concat().into())
                        .into(),
                    true,
                ));
            }
            _ => {}
        }
        agent
            .parts()
            .get(branch)
            .map_or(Ok(()), |body| self.begin(body, is_many, unit, &mut Unfolding::default()))
    }

    /// Rule R7 and the future function. Agents that share hidden variables go under one `exists`.
    fn future(&mut self, mut unit: Unit, copies: Copies) -> Result<Response, Limit> {
        for (agent, is_many) in std::mem::take(&mut unit.waiting) {
            if let Agent::Unless(test, later) = &*agent
                && !self.entails(&unit.store, test)?
            {
                unit.postpone(later, is_many);
            }
        }
        let mut local = Vec::from_iter(unit.future.extract_if(.., |agent| agent.has_hidden()));
        let mut is_approximate = self.merge(&mut local, Copies { is_quiescent: false, ..copies });
        while let Some(first) = local.pop() {
            let (mut group, mut size) = (vec![first], 0);
            while std::mem::replace(&mut size, group.len()) < group.len() {
                let shared = group.hidden_variables();
                group.extend(
                    local.extract_if(.., |agent| !agent.hidden_variables().is_disjoint(&shared)),
                );
            }
            arranged(&mut group);
            let mut hidden = group.hidden_variables();
            hidden.sort();
            unit.future.push(Agent::exists(Agent::all(group), hidden.iter()));
        }
        is_approximate |= self.merge(&mut unit.future, copies);
        Ok(Response { store: unit.store, future: unit.future, is_approximate })
    }

    /// Sorts the agents and deals with copies. Says whether that may have changed the runs.
    fn merge(&self, agents: &mut Vec<Part>, copies: Copies) -> bool {
        fn single(agent: &Part) -> &Part {
            if let Agent::Many(inner) = &**agent { inner } else { agent }
        }
        agents.sort_unstable_by(|a, b| single(a).quick_order(single(b)));
        let mut is_approximate = false;
        for alike in std::mem::take(agents).chunk_by(|a, b| single(a) == single(b)) {
            let (one, has_many) =
                (single(&alike[0]), alike.iter().any(|agent| matches!(**agent, Agent::Many(_))));
            if alike.len() == 1 && !has_many
                || copies.is_quiescent
                || self.theory.is_deterministic(one)
            {
                agents.push(one.clone());
                continue;
            }
            let is_over = has_many || alike.len() > copies.most;
            is_approximate |= is_over;
            match is_over && copies.blurs {
                true => agents.push(Agent::Many(one.clone()).into()),
                false => agents.extend(alike.iter().take(copies.most.max(1)).cloned()),
            }
        }
        agents.sort_unstable_by(Part::quick_order);
        is_approximate
    }
}
