//! The reactive transition system of cc: rules 3 to 11 of the paper.
//!
//! The store of a process is consistent. A step changes it only as the rules say, and then
//! projects away the hidden variables that no agent mentions any more.

use super::{Action, Agent};
use crate::constraint::{Constraint, Oracle};
use crate::limit::{Limit, Unfolding};
use crate::program::Program;
use crate::shared::{Shared, arrange};
use crate::substitution::{Fresh, Syntax};

/// What the environment sees of a step. `C` is the new store, projected on the visible variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label<C = Constraint> {
    Silent,
    Ask(C),
    Tell(C),
    Stop(C),
}

impl<C> Label<C> {
    pub fn try_map<D, E>(&self, convert: impl FnOnce(&C) -> Result<D, E>) -> Result<Label<D>, E> {
        Ok(match self {
            Self::Silent => Label::Silent,
            Self::Ask(store) => Label::Ask(convert(store)?),
            Self::Tell(store) => Label::Tell(convert(store)?),
            Self::Stop(store) => Label::Stop(convert(store)?),
        })
    }
}

impl Label {
    /// Two labels are the same when they are of one kind and logically equivalent.
    pub fn same(&self, other: &Self, oracle: &mut dyn Oracle) -> Result<bool, Limit> {
        match (self, other) {
            (Self::Silent, Self::Silent) => Ok(true),
            (Self::Ask(left), Self::Ask(right))
            | (Self::Tell(left), Self::Tell(right))
            | (Self::Stop(left), Self::Stop(right)) => oracle.equivalent(left, right),
            _ => Ok(false),
        }
    }
}

/// Agents in parallel, and their store. No agents at all behave as `stop`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    pub agents: Vec<Shared<Agent>>,
    pub store: Constraint,
}

/// A basic action that an agent offers, and the agents that are left after it.
struct Offer {
    action: Action,
    constraint: Constraint,
    rest: Vec<Shared<Agent>>,
}

struct Rules<'a> {
    program: &'a Program<Agent>,
    fresh: Fresh,
    unfolding: Unfolding,
}

impl Process {
    /// The agent in the empty store.
    pub fn start(agent: &Agent, program: &Program<Agent>) -> Result<Self, Limit> {
        let mut agents = Vec::new();
        Rules { program, fresh: Fresh::default(), unfolding: Unfolding::default() }
            .spread(agent, &mut agents)?;
        Ok(Self::new(agents, &Constraint::TRUE))
    }

    fn new(mut agents: Vec<Shared<Agent>>, store: &Constraint) -> Self {
        let renaming = arrange(&mut agents);
        // One `nil` blocks `stop` as well as many do.
        agents.dedup_by(|later, earlier| later == earlier && **later == Agent::Nil);
        let hidden = store.hidden_variables();
        let store = store.exists(hidden.iter().filter(|variable| !renaming.contains_key(variable)));
        Self { agents, store: if hidden.is_empty() { store } else { store.substitute(&renaming) } }
    }

    pub fn steps(
        &self,
        program: &Program<Agent>,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<(Label, Self)>, Limit> {
        let mut fresh = Fresh::default();
        fresh.avoid(self.agents.iter().flat_map(Shared::hidden));
        fresh.avoid(&self.store.hidden_variables());
        let mut rules = Rules { program, fresh, unfolding: Unfolding::default() };
        let (offers, stops) = rules.parallel(&self.agents)?;
        let mut steps = Vec::new();
        for Offer { action, constraint, rest } in offers {
            let outcome = match action {
                Action::Tell => tell(&self.store, &constraint, oracle)?,
                Action::Ask => ask(&self.store, &constraint, oracle)?,
            };
            steps.extend(outcome.map(|(label, store)| (label, Self::new(rest, &store))));
        }
        if stops {
            // Rule 7. `nil` does nothing in any store, so the store is dropped.
            let end = Self::new(vec![Shared::new(Agent::Nil)], &Constraint::TRUE);
            steps.push((Label::Stop(self.store.visible()), end));
        }
        Ok(steps)
    }
}

/// Rules 8 and 9: a tell must be consistent, and is silent if it adds nothing visible.
fn tell(
    store: &Constraint,
    told: &Constraint,
    oracle: &mut dyn Oracle,
) -> Result<Option<(Label, Constraint)>, Limit> {
    if !oracle.admits(store, told)? {
        return Ok(None);
    }
    let next = store.and(told);
    let seen = next.visible();
    let is_silent = oracle.follows(store, if seen == next { told } else { &seen })?;
    Ok(Some((if is_silent { Label::Silent } else { Label::Tell(seen) }, next)))
}

/// Rules 10 and 11: an ask that is not entailed assumes the weakest visible constraint that makes
/// it so.
fn ask(
    store: &Constraint,
    guard: &Constraint,
    oracle: &mut dyn Oracle,
) -> Result<Option<(Label, Constraint)>, Limit> {
    if oracle.follows(store, guard)? {
        return Ok(Some((Label::Silent, store.clone())));
    }
    let missing = store.implies(guard);
    let hidden = missing.hidden_variables();
    let assumed = if hidden.is_empty() { guard.clone() } else { missing.forall(&hidden) };
    let next = store.and(&assumed);
    Ok(oracle.admits(store, &assumed)?.then(|| (Label::Ask(next.visible()), next)))
}

impl Rules<'_> {
    /// Splits an agent into components that are prefixes, sums or `nil`, by opening its binders
    /// (rule 5) and unfolding its calls (rule 6).
    fn spread(&mut self, agent: &Agent, parts: &mut Vec<Shared<Agent>>) -> Result<(), Limit> {
        self.unfolding.count()?;
        crate::deep(|| match agent {
            Agent::Stop => Ok(()),
            Agent::Parallel(agents) => agents.iter().try_for_each(|a| self.spread(a, parts)),
            Agent::Exists(binder, body) => {
                let hidden = self.fresh.variable(binder.sort);
                self.spread(&body.open(&[hidden.into()]), parts)
            }
            Agent::Call(call) => self.spread(&self.program.unfold(call)?, parts),
            Agent::Nil | Agent::Prefix(..) | Agent::Sum(_) => {
                parts.push(Shared::new(agent.clone()));
                Ok(())
            }
        })
    }

    /// Rules 3 and 4 for `||`: one component acts, and all must agree to stop.
    fn parallel(&mut self, parts: &[Shared<Agent>]) -> Result<(Vec<Offer>, bool), Limit> {
        let (mut offers, mut all_stop) = (Vec::new(), true);
        for (index, part) in parts.iter().enumerate() {
            if index > 0 && parts[index - 1] == *part {
                continue;
            }
            let (own, stops) = crate::deep(|| self.offers(part))?;
            all_stop &= stops;
            for mut offer in own {
                self.unfolding.count()?;
                offer.rest.extend(parts[..index].iter().chain(&parts[index + 1..]).cloned());
                offers.push(offer);
            }
        }
        Ok((offers, all_stop))
    }

    /// The basic actions that an agent offers, and whether it can stop.
    fn offers(&mut self, agent: &Agent) -> Result<(Vec<Offer>, bool), Limit> {
        let mut parts = Vec::new();
        match agent {
            Agent::Nil => Ok((Vec::new(), false)),
            Agent::Prefix(action, constraint, next) => {
                self.spread(next, &mut parts)?;
                let offer = Offer { action: *action, constraint: constraint.clone(), rest: parts };
                Ok((vec![offer], false))
            }
            // Rules 3 and 4 for `+`: either side may act or stop.
            Agent::Sum(summands) => {
                let (mut offers, mut any_stops) = (Vec::new(), false);
                for summand in summands.iter() {
                    let (own, stops) = crate::deep(|| self.offers(summand))?;
                    offers.extend(own);
                    any_stops |= stops;
                }
                Ok((offers, any_stops))
            }
            Agent::Stop | Agent::Parallel(_) | Agent::Exists(..) | Agent::Call(_) => {
                self.spread(agent, &mut parts)?;
                self.parallel(&parts)
            }
        }
    }
}
