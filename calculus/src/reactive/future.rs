//! What is left of the agents when a time unit ends, under the reduction "copies".
//!
//! Replication can pile up copies of an agent without bound. If a stronger store keeps every step, a
//! copy can always do as another does, and then adds nothing. So copies of a deterministic agent are
//! one, and to drop copies of any other only takes runs away. To take them for any number of copies
//! only adds runs. [`Copies`] says which is done.

use std::rc::Rc;

use super::unit::{Agent, Moment, Process, Response, Units, Wait, lost_track};
use crate::defined::{Goal, Tree};
use crate::limit::Limit;
use crate::shared::{Shared, arrange};
use crate::substitution::{Rewrite, Syntax};
use crate::system::components::{Component, Move, Store, shifted};

/// What becomes of more than `most` copies of an agent that chooses.
#[derive(Clone, Copy, Debug)]
pub struct Copies {
    pub most: usize,
    /// They become any number of copies, from one up. Otherwise the rest are dropped.
    pub blurs: bool,
    /// Only runs that add nothing count. Copies that share no hidden variable are then one, since none
    /// can have an effect on another.
    pub is_quiescent: bool,
}

impl Units<'_> {
    fn future_of(&mut self, component: Component) -> Result<Rc<Move>, Limit> {
        if !self.futures.contains_key(&component) {
            let (tree, interpreter) =
                (self.components.tree(component).clone(), &mut self.machine.interpreter);
            interpreter.begin([&tree]);
            let future = interpreter.apply(Goal::new(self.future, [tree]))?;
            self.futures.insert(
                component,
                self.components.move_to(component, (&future, Vec::new()), interpreter)?.into(),
            );
        }
        Ok(self.futures[&component].clone())
    }

    pub(super) fn end(&mut self, at: Process) -> Result<Response, Limit> {
        let mut next = Process {
            store: Store { facts: Vec::new(), newest: at.store.newest },
            ..Process::default()
        };
        for &agent in at.agents.iter().chain(at.spent.iter().map(|(agent, _)| agent)) {
            let (future, wait) = (
                self.future_of(agent.which)?,
                if agent.wait == Wait::PutOff { Wait::Due } else { Wait::No },
            );
            if agent.wait == Wait::Due && !future.components.is_empty() {
                return Err(lost_track());
            }
            self.apply(&future, Agent { wait, ..agent }, &mut next)?;
        }
        next.agents.sort_unstable();
        let (mut future, mut local) = (Moment::with_capacity(next.agents.len()), Vec::new());
        for alike in
            next.agents.chunk_by(|this, that| (this.which, this.wait) == (that.which, that.wait))
        {
            let (Agent { which, wait, .. }, has_many) =
                (alike[0], alike.iter().any(|agent| agent.is_many));
            let is_local = self.components.tree(which).newest() > 0;
            let kept =
                self.kept(&[which], if has_many { usize::MAX } else { alike.len() }, !is_local);
            let (count, is_many) = (kept.unwrap_or(1), kept.is_none());
            match is_local {
                true => local.extend(vec![
                    Agent {
                        which: self.components.tree(which).clone(),
                        wait,
                        is_many
                    };
                    count
                ]),
                false => future.extend(std::iter::repeat_n(Agent { which, wait, is_many }, count)),
            }
        }
        if !local.is_empty() {
            future.extend(self.in_groups(local)?);
            future.sort_unstable();
        }
        Ok(Response { store: at.store.facts, future })
    }

    /// How many of so many copies of these components are kept. `None` stands for any number.
    fn kept(
        &mut self,
        components: &[Component],
        count: usize,
        is_independent: bool,
    ) -> Option<usize> {
        let Copies { most, blurs, is_quiescent } = self.copies;
        if count == 1 || !self.components.is_monotone {
            return Some(count);
        }
        if is_quiescent && is_independent
            || components.iter().all(|&own| self.is_deterministic(own))
        {
            return Some(1);
        }
        self.is_approximate |= count > most;
        (count <= most || !blurs).then_some(count.min(most.max(1)))
    }

    /// Agents that share hidden variables form a group, and groups that differ only in the names of
    /// those are copies. The variables of the groups that are kept get numbers in a standard way.
    fn in_groups(&mut self, mut local: Vec<Agent<Tree>>) -> Result<Moment, Limit> {
        let mut groups = Vec::new();
        while let Some(first) = local.pop() {
            let (mut group, mut size) = (vec![first], 0);
            while std::mem::replace(&mut size, group.len()) < group.len() {
                let shared = group.hidden_variables();
                group.extend(
                    local.extract_if(.., |agent| !agent.hidden_variables().is_disjoint(&shared)),
                );
            }
            group.sort();
            let mut group = Vec::from_iter(group.into_iter().map(Shared::new));
            arrange(&mut group);
            groups.push(group);
        }
        groups.sort();
        let (mut moment, mut newest) = (Moment::new(), 0);
        for alike in groups.chunk_by(|this, that| this == that) {
            let components = Vec::from_iter(
                alike[0].iter().map(|agent| self.components.number(agent.which.clone())),
            );
            for _ in 0..self.kept(&components, alike.len(), true).ok_or_else(pile_up)? {
                let shift = newest;
                for agent in &alike[0] {
                    let tree = shifted(&agent.which, 1, shift);
                    newest = newest.max(tree.newest());
                    moment.push(Agent {
                        which: self.components.number(tree),
                        wait: agent.wait,
                        is_many: agent.is_many,
                    });
                }
            }
        }
        Ok(moment)
    }
}

pub(super) fn pile_up() -> Limit {
    Limit::Unsupported("copies of an agent that hides a variable and chooses pile up".into())
}

impl Syntax for Agent<Tree> {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        Self { which: self.which.map_terms(depth, rewrite), ..*self }
    }
}
