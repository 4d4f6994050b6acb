//! Timed reactive sequences (Definition 8) and their abstraction (Definition 9), over all the
//! constraints on a few finite variables.
//!
//! A constraint is the set of its valuations. There `c \ b` is `b implies c`, so the abstraction
//! lets a sequence show less than the agent told, and repeat its last pair as often as need be.

use crate::defined::StoreUse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::inputs::{every_constraint, valuations};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::limit::{Limit, Unfolding};
use crate::system::{Machine, State, System};

/// A constraint, with one bit for each valuation of which it is true.
pub type Set = usize;

/// Where two agents can be after the same pairs of an input and an output.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Stage {
    /// The configurations of each agent.
    sides: [BTreeSet<State>; 2],
    /// The last output.
    shown: Set,
}

pub struct Reactions<'a> {
    pub machine: Machine<'a>,
    /// Whether the sequences are those of Definition 9.
    is_abstract: bool,
    pub valuations: Vec<Constraint>,
    /// The constraint for each set.
    pub constraints: Vec<Constraint>,
    /// The visible store of each configuration.
    stores: FxHashMap<State, Set>,
    steps: FxHashMap<(State, Set), (Vec<State>, bool)>,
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

impl<'a> Reactions<'a> {
    pub fn of(machine: Machine<'a>, is_abstract: bool) -> Result<Self, Limit> {
        if let StoreUse::Other(rule) = StoreUse::of(machine.interpreter.definition) {
            return Err(Limit::Unsupported(format!(
                "reactive sequences need rules that only add to the store and ask what it entails, unlike `{rule}`"
            )));
        }
        let valuations = valuations(&machine, &[]).ok_or_else(|| {
            Limit::Unsupported(
                "reactive sequences need variables with at most 8 valuations in all, and no atoms"
                    .into(),
            )
        })?;
        let (constraints, (stores, steps)) = (every_constraint(&valuations), Default::default());
        Ok(Self { machine, is_abstract, valuations, constraints, stores, steps })
    }

    fn store(&self, state: State) -> &Constraint {
        self.machine.constraint(state).unwrap_or(&Constraint::TRUE)
    }

    /// Works out the visible store of a configuration, if that is not known yet.
    fn noted(&mut self, state: State) -> Result<State, Limit> {
        if !self.stores.contains_key(&state) {
            let (store, mut set) = (self.store(state).clone(), 0);
            for (bit, valuation) in self.valuations.iter().enumerate() {
                set |= usize::from(
                    self.machine.interpreter.oracle.satisfiable(&store.and(valuation))?,
                ) << bit;
            }
            self.stores.insert(state, set);
        }
        Ok(state)
    }

    /// What a configuration is after one instant that begins in this store, and whether it was at rest.
    fn step(&mut self, state: State, input: Set) -> Result<(Vec<State>, bool), Limit> {
        if !self.steps.contains_key(&(state, input)) && entails(input, self.stores[&state]) {
            // The input says all that the conjuncts without hidden variables do.
            let (hidden, _) = self.store(state).split_by_hiding();
            let given = self.machine.with_store(state, hidden.and(&self.constraints[input]))?;
            if given == state || !self.steps.contains_key(&(given, input)) {
                let steps = self.machine.steps(given)?;
                let next =
                    steps.iter().map(|step| step.to).chain(steps.is_empty().then_some(given));
                let next = next.map(|next| self.noted(next)).collect::<Result<_, _>>()?;
                self.steps.insert((given, input), (next, steps.is_empty()));
            }
            self.steps.insert((state, input), self.steps[&(given, input)].clone());
        }
        Ok(self.steps.get(&(state, input)).cloned().unwrap_or_default())
    }

    pub fn start(&mut self) -> Result<Stage, Limit> {
        let mut stage = Stage { sides: Default::default(), shown: self.constraints.len() - 1 };
        for (agent, side) in stage.sides.iter_mut().enumerate() {
            let start =
                self.machine.start_in(self.machine.agents[agent].clone(), Constraint::TRUE)?;
            side.insert(self.noted(start)?);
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
            let fits = |process: &State| {
                let told = self.stores[process];
                if self.is_abstract { entails(told, shown) } else { told == shown }
            };
            let sides = after.each_ref().map(|side| side.iter().copied().filter(fits).collect());
            (!sides.iter().all(BTreeSet::is_empty)).then_some((shown, Stage { sides, shown }))
        };
        Ok(stronger(input).filter_map(stage).collect())
    }
}
