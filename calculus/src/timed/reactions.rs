//! Timed reactive sequences (Definition 8) and their abstraction (Definition 9), over all the
//! constraints on a few finite variables.
//!
//! A constraint is the set of its valuations. There `c \ b` is `b implies c`, so the abstraction
//! lets a sequence show less than the agent told, and repeat its last pair as often as need be.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::laws::{every_constraint, valuations};
use super::{Part, Process, Rules};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::limit::{Limit, Unfolding};
use crate::substitution::Syntax;

/// A constraint, with one bit for each valuation of which it is true.
pub type Set = usize;

/// Where two agents can be after the same pairs of an input and an output.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Stage {
    /// The processes of each agent, by their numbers.
    sides: [BTreeSet<usize>; 2],
    /// The last output.
    shown: Set,
}

pub struct Reactions<'r, 'a> {
    rules: &'r mut Rules<'a>,
    /// Whether the sequences are those of Definition 9.
    is_abstract: bool,
    pub valuations: Vec<Constraint>,
    /// The constraint for each set.
    pub constraints: Vec<Constraint>,
    /// Each with its visible store.
    processes: OrderedSet<(Process, Set)>,
    steps: FxHashMap<(usize, Set), (Vec<usize>, bool)>,
}

pub fn entails(stronger: Set, weaker: Set) -> bool {
    stronger & !weaker == 0
}

/// The constraints that entail this one, weakest first.
pub fn stronger(weaker: Set) -> impl Iterator<Item = Set> {
    (0..=weaker).rev().filter(move |&set| entails(set, weaker))
}

impl Stage {
    /// The inputs that a sequence can go on with.
    pub fn inputs(&self) -> impl Iterator<Item = Set> + use<> {
        stronger(self.shown)
    }
}

impl<'r, 'a> Reactions<'r, 'a> {
    pub fn of(rules: &'r mut Rules<'a>, agents: &[Part], is_abstract: bool) -> Result<Self, Limit> {
        let valuations = valuations(rules.theory, agents, std::iter::empty()).ok_or_else(|| {
            Limit::Unsupported(
                "reactive sequences need variables with at most 8 valuations in all, and no atoms"
                    .into(),
            )
        })?;
        let constraints = every_constraint(&valuations);
        Ok(Self {
            rules,
            is_abstract,
            valuations,
            constraints,
            processes: OrderedSet::default(),
            steps: FxHashMap::default(),
        })
    }

    fn number(&mut self, process: Process) -> Result<usize, Limit> {
        let (visible, mut set) = (process.store.visible(), 0);
        for (bit, valuation) in self.valuations.iter().enumerate() {
            set |= usize::from(self.rules.oracle.satisfiable(&visible.and(valuation))?) << bit;
        }
        let (number, _) = self.processes.insert_full((process, set));
        Ok(number)
    }

    /// What a process is after one instant that begins in this store, and whether it was at rest.
    fn step(&mut self, process: usize, input: Set) -> Result<(Vec<usize>, bool), Limit> {
        let (_, known) = self.processes[process];
        if !self.steps.contains_key(&(process, input)) && entails(input, known) {
            let (mut given, _) = self.processes[process].clone();
            // The input says all that the facts without hidden variables do.
            given.store.0.retain(|fact| !fact.hidden_variables().is_empty());
            self.rules.tell(&mut given.store, &self.constraints[input].clone().into())?;
            let (given, mut next) = (given.canonical(), Vec::new());
            let steps = self.rules.steps(&given)?;
            let rests = steps.is_empty();
            for process in steps.into_iter().chain(rests.then_some(given)) {
                next.push(self.number(process)?);
            }
            self.steps.insert((process, input), (next, rests));
        }
        Ok(self.steps.get(&(process, input)).cloned().unwrap_or_default())
    }

    pub fn start(&mut self, agents: &[Part; 2]) -> Result<Stage, Limit> {
        let mut stage = Stage { sides: Default::default(), shown: self.constraints.len() - 1 };
        for (side, agent) in stage.sides.iter_mut().zip(agents) {
            let process = self.rules.start(agent, &Constraint::TRUE)?;
            side.insert(self.number(process)?);
        }
        Ok(stage)
    }

    /// For each agent, whether a sequence can end here with a resting point in this store. An abstract
    /// one can also after instants that add nothing.
    pub fn rests(&mut self, stage: &Stage, store: Set) -> Result<[bool; 2], Limit> {
        let (mut rests, mut unfolding) = ([false; 2], Unfolding::default());
        for (rests, processes) in rests.iter_mut().zip(&stage.sides) {
            let (mut reached, mut next) = (OrderedSet::from_iter(processes.iter().copied()), 0);
            while let Some(&process) = reached.get_index(next).filter(|_| !*rests) {
                unfolding.count().map_err(|_| Limit::Size("the instants that add nothing"))?;
                let (after, is_at_rest) = self.step(process, store)?;
                reached.extend(after.into_iter().filter(|_| self.is_abstract));
                (*rests, next) = (is_at_rest, next + 1);
            }
        }
        Ok(rests)
    }

    /// Each output that one of the agents can give on this input, with the stage after it.
    pub fn outputs(&mut self, stage: &Stage, input: Set) -> Result<Vec<(Set, Stage)>, Limit> {
        let mut after = [BTreeSet::new(), BTreeSet::new()];
        for (after, before) in after.iter_mut().zip(&stage.sides) {
            for &process in before {
                let (successors, _) = self.step(process, input)?;
                after.extend(successors);
            }
        }
        let stage = |shown: Set| {
            let fits = |process: &usize| {
                let (_, told) = self.processes[*process];
                if self.is_abstract { entails(told, shown) } else { told == shown }
            };
            let sides = after.each_ref().map(|side| side.iter().copied().filter(fits).collect());
            (!sides.iter().all(BTreeSet::is_empty)).then_some((shown, Stage { sides, shown }))
        };
        Ok(stronger(input).filter_map(stage).collect())
    }
}
