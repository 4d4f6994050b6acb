//! One time unit: the agents run until they are at rest, and the definition's function gives what is
//! left of each for the next. The run is taken under the reductions "components" and "eager steps".

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::determinism::Determinism;
use super::future::{Copies, pile_up};
use crate::constraint::Constraint;
use crate::defined::{Goal, Split, Tree};
use crate::limit::Limit;
use crate::system::Machine;
use crate::system::components::{Component, Components, Delay, Move, Store};
use crate::system::eager::{Offer, Turn};
use crate::system::facts::Fact;

/// The most configurations that one time unit may pass on one input.
const CONFIGURATIONS: usize = 2_000_000;

/// Whether an accepting state waits for an agent to stop taking steps that are marked `delay`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Wait {
    No,
    /// It has been put off in each time unit since the last accepting state.
    Due,
    /// The same, and in this time unit too.
    PutOff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Agent<Which = Component> {
    pub which: Which,
    pub wait: Wait,
    /// Whether it stands for any number of copies, from one up.
    pub is_many: bool,
}

/// The agents between two time units, sorted.
pub type Moment = Vec<Agent>;

pub struct Response {
    pub store: Vec<Fact>,
    pub future: Moment,
}

/// The agents inside a time unit.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Process {
    pub(super) agents: Vec<Agent>,
    /// Those that stand for many copies, each with the moves that some of the copies have made.
    pub(super) spent: Vec<(Agent, Vec<Move>)>,
    pub(super) store: Store,
}

pub struct Units<'a> {
    pub machine: Machine<'a>,
    pub(super) components: Components,
    determinism: Determinism,
    is_deterministic: FxHashMap<Component, bool>,
    pub(super) future: usize,
    pub(super) futures: FxHashMap<Component, Rc<Move>>,
    pub(super) copies: Copies,
    /// Whether copies have been blurred or dropped so far.
    pub is_approximate: bool,
}

/// Fairness is about an agent that is put off as a whole, and is back at its choice in the next time unit.
pub(super) fn lost_track() -> Limit {
    Limit::Unsupported("fairness needs that a rule marked `delay` moves no mere part of an agent, and that what it leaves is back at that choice in the next time unit, with no step in between".into())
}

impl<'a> Units<'a> {
    pub fn new(mut machine: Machine<'a>, copies: Copies) -> Result<Self, Limit> {
        let definition = machine.interpreter.definition;
        let unfit = |need: &str| Limit::Unsupported(format!("time units need {need}"));
        let future =
            definition.future.ok_or_else(|| unfit("a function that is marked `future`"))?;
        let components = Components::of(&mut machine.interpreter).ok_or_else(|| {
            unfit("a `||` whose operands move one at a time, and rules that only add to the store and ask what it entails")
        })?;
        let mut cases = definition.judgements[future].rules.iter().enumerate();
        let is_operand_by_operand = cases.any(|(position, case)| {
            definition.split(future, position) == Split::Once
                && [&case.inputs[0], &case.outputs[0]]
                    .iter()
                    .all(|own| own.production() == Some(components.parallel))
        });
        let unit = Tree::phrase(&definition.grammar, components.parallel, Vec::new());
        if !is_operand_by_operand
            || machine.interpreter.apply(Goal::new(future, [unit.clone()]))? != unit
        {
            return Err(unfit(
                "a future that takes `A || B` to the future of `A` beside that of `B`, and the unit of `||` to itself",
            ));
        }
        let determinism = Determinism::of(definition, components.parallel);
        let (is_deterministic, futures) = Default::default();
        Ok(Self {
            machine,
            components,
            determinism,
            is_deterministic,
            future,
            futures,
            copies,
            is_approximate: false,
        })
    }

    pub fn start(&mut self, agent: usize) -> Result<Moment, Limit> {
        self.machine.interpreter.begin([]);
        let all =
            self.components.split(&self.machine.agents[agent], &mut self.machine.interpreter)?;
        let mut moment = Moment::from_iter(all.into_iter().map(|which| Agent {
            which,
            wait: Wait::No,
            is_many: false,
        }));
        moment.sort_unstable();
        Ok(moment)
    }

    /// A store as the environment sees it.
    pub fn output(&self, store: &[Fact]) -> Constraint {
        self.components.facts.conjunction(store).visible()
    }

    /// Every way for the agents to come to rest on this input. `pick` is given the number of ways on
    /// from each choice, and may pick one.
    pub fn respond(
        &mut self,
        moment: &[Agent],
        input: &Constraint,
        pick: &mut dyn FnMut(usize) -> Option<usize>,
    ) -> Result<Vec<Response>, Limit> {
        let newest = moment
            .iter()
            .map(|agent| self.components.tree(agent.which).newest())
            .max()
            .unwrap_or(0);
        let mut first = Process {
            agents: moment.to_vec(),
            spent: Vec::new(),
            store: Store { facts: Vec::new(), newest },
        };
        for fact in self.components.facts.of(input) {
            self.components.facts.tell(
                &mut first.store.facts,
                fact,
                &mut *self.machine.interpreter.oracle,
            )?;
        }
        let makes_due = moment.iter().all(|agent| agent.wait == Wait::No);
        let (mut open, mut responses, mut seen) = (vec![first], Vec::new(), FxHashSet::default());
        for _ in 0..CONFIGURATIONS {
            let Some(process) = open.pop() else { return Ok(responses) };
            let mut next = self.successors(&process, makes_due)?;
            match next.len() {
                0 => responses.push(self.end(process)?),
                // A process whose only step leads back to itself never comes to rest.
                1 => next.retain(|own| *own != process),
                ways => {
                    next = pick(ways).map(|way| vec![next.swap_remove(way)]).unwrap_or(next);
                    // The same choices can be made in several orders, and by any of several copies.
                    next.retain_mut(|process| {
                        process.agents.sort_unstable();
                        process.agents.dedup_by(|this, that| this == that && this.is_many);
                        process.store.facts.sort_unstable();
                        seen.insert(process.clone())
                    });
                }
            }
            open.extend(next);
        }
        Err(Limit::Size("the steps in one time unit"))
    }

    fn successors(&mut self, at: &Process, makes_due: bool) -> Result<Vec<Process>, Limit> {
        let fresh = at.agents.iter().map(|agent| (agent, &[][..]));
        let all =
            Vec::from_iter(fresh.chain(at.spent.iter().map(|(agent, made)| (agent, &made[..]))));
        let mut offers = Vec::<Offer>::with_capacity(all.len());
        for (agent, made) in &all {
            let (moves, is_settled) =
                self.components.moves(agent.which, &at.store, &mut self.machine.interpreter)?;
            let delay = moves.iter().map(|own| own.delay).max();
            let goes_on = moves.iter().any(|own| !own.components.is_empty());
            if delay == Some(Delay::Part)
                || agent.wait != Wait::No && delay == Some(Delay::No) && goes_on
            {
                return Err(lost_track());
            }
            let others = || moves.iter().filter(|own| !made.contains(own)).cloned().collect();
            offers.push((if made.is_empty() { moves } else { others() }, is_settled));
        }
        let mut after = |movers: &[usize], way: usize, stays: bool| {
            let mut next = Process {
                agents: Vec::with_capacity(all.len() + 4),
                spent: Vec::new(),
                store: at.store.clone(),
            };
            let mut movers = movers.iter().peekable();
            for (position, (&(&agent, made), (moves, _))) in all.iter().zip(&offers).enumerate() {
                let own = movers.next_if_eq(&&position).map(|_| &moves[way]);
                if let Some(own) = own {
                    let is_put_off =
                        own.delay == Delay::Whole && (makes_due || agent.wait != Wait::No);
                    let wait = if is_put_off { Wait::PutOff } else { Wait::No };
                    self.apply(own, Agent { wait, ..agent }, &mut next)?;
                }
                match own {
                    None if made.is_empty() => next.agents.push(agent),
                    Some(_) if !stays => {}
                    _ => {
                        let spent = (agent, made.iter().chain(own).cloned().collect());
                        next.spent.extend((!next.spent.contains(&spent)).then_some(spent));
                    }
                }
            }
            Ok(next)
        };
        let movers = match Turn::of(&offers) {
            Turn::Together(movers) => return Ok(vec![after(&movers, 0, false)?]),
            Turn::OneOf(movers) => movers,
        };
        let mut next = Vec::new();
        for mover in movers {
            let ((agent, _), (moves, _)) = (all[mover], &offers[mover]);
            for way in 0..moves.len() {
                next.push(after(&[mover], way, false)?);
                // Some of many copies may make the move, and the others stay for another.
                if agent.is_many {
                    next.push(after(&[mover], way, true)?);
                }
            }
        }
        Ok(next)
    }

    /// Makes the move. What it leaves has the marks of `like`.
    pub(super) fn apply(
        &mut self,
        own: &Move,
        like: Agent,
        process: &mut Process,
    ) -> Result<(), Limit> {
        let (first, newest) = (process.agents.len(), process.store.newest);
        let left = |which| process.agents.push(Agent { which, ..like });
        self.components.apply(own, &mut process.store, &mut self.machine.interpreter, left)?;
        for agent in process.agents[first..].iter_mut().filter(|_| like.is_many) {
            agent.is_many = !self.is_deterministic(agent.which);
            if agent.is_many && self.components.tree(agent.which).newest() > newest {
                return Err(pile_up());
            }
        }
        Ok(())
    }

    pub(super) fn is_deterministic(&mut self, component: Component) -> bool {
        let (tree, theory) = (self.components.tree(component), self.machine.interpreter.theory);
        *self
            .is_deterministic
            .entry(component)
            .or_insert_with(|| self.determinism.holds_of(tree, theory))
    }
}
