//! Timed reactive sequences (Definition 8) and their abstraction (Definition 9), over all the
//! constraints on a few finite variables.
//!
//! A constraint is the set of its valuations. There `c \ b` is `b implies c`, so the abstraction
//! lets a sequence show less than the agent told, and repeat its last pair as often as need be.

use std::collections::BTreeSet;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::timed::laws::{every_constraint, valuations};
use calculus::timed::{Agent, Part, Process, Rules};
use rustc_hash::FxHashMap;

/// A constraint, with one bit for each valuation of which it is true.
type Set = usize;
/// The processes that each agent can be in, by their numbers.
type Sides = [BTreeSet<usize>; 2];

pub struct Sequences<'r, 'a> {
    rules: &'r mut Rules<'a>,
    valuations: Vec<Constraint>,
    constraints: Vec<Constraint>,
    /// Each with its visible store.
    processes: OrderedSet<(Process, Set)>,
    steps: FxHashMap<(usize, Set), (Vec<usize>, bool)>,
}

pub enum Comparison {
    /// The agent that has this sequence alone. Its last pair is a resting point.
    Apart(usize, Vec<[Set; 2]>),
    /// They have the same sequences up to the length, or if the flag is set of any length.
    Alike(bool),
}

fn entails(stronger: Set, weaker: Set) -> bool {
    stronger & !weaker == 0
}

impl<'r, 'a> Sequences<'r, 'a> {
    pub fn of(rules: &'r mut Rules<'a>, agents: &[Part]) -> Result<Self, Limit> {
        let valuations = valuations(rules.theory, agents, std::iter::empty()).ok_or_else(|| {
            Limit::Unsupported(
                "reactive sequences need variables with at most 8 valuations in all, and no atoms"
                    .into(),
            )
        })?;
        let constraints = every_constraint(&valuations);
        Ok(Self {
            rules,
            valuations,
            constraints,
            processes: OrderedSet::default(),
            steps: FxHashMap::default(),
        })
    }

    /// The constraint, as a conjunction of literals if it is one.
    pub fn constraint(&self, set: Set) -> Constraint {
        let members = || {
            self.valuations
                .iter()
                .enumerate()
                .filter(|it| set >> it.0 & 1 == 1)
                .map(|it| it.1.conjuncts())
        };
        let common = Vec::from_iter(
            members().flatten().filter(|it| members().all(|own| own.contains(it))).cloned(),
        );
        let wider = self
            .valuations
            .iter()
            .filter(|it| common.iter().all(|part| it.conjuncts().contains(part)));
        if set > 0 && wider.count() == members().count() {
            Constraint::all(common)
        } else {
            self.constraints[set].clone()
        }
    }

    fn number(&mut self, process: Process) -> Result<usize, Limit> {
        let (visible, mut set) = (process.store.visible(), 0);
        for (bit, valuation) in self.valuations.iter().enumerate() {
            set |= usize::from(self.rules.oracle.satisfiable(&visible.and(valuation))?) << bit;
        }
        Ok(self.processes.insert_full((process, set)).0)
    }

    /// What a process is after one instant that begins in this store, and whether it was at rest.
    fn step(&mut self, process: usize, input: Set) -> Result<(Vec<usize>, bool), Limit> {
        if !self.steps.contains_key(&(process, input)) && entails(input, self.processes[process].1)
        {
            let mut given = self.processes[process].0.clone();
            // The input says all that the facts without hidden variables do.
            given.store.0.retain(|it| !it.hidden_variables().is_empty());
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

    /// Whether one of the processes rests in this store: now, or if `stutters` after instants that
    /// add nothing.
    fn rests(
        &mut self,
        processes: &BTreeSet<usize>,
        store: Set,
        stutters: bool,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let (mut reached, mut next) = (OrderedSet::from_iter(processes.iter().copied()), 0);
        while let Some(&process) = reached.get_index(next) {
            budget.check()?;
            let (after, rests) = self.step(process, store)?;
            if rests {
                return Ok(true);
            }
            reached.extend(after.into_iter().filter(|_| stutters));
            next += 1;
        }
        Ok(false)
    }

    pub fn compare(
        &mut self,
        agents: &[Part; 2],
        is_abstract: bool,
        length: u32,
        budget: &Budget,
    ) -> Result<Comparison, Limit> {
        let (all, mut start) = (self.constraints.len() - 1, Sides::default());
        for (side, agent) in start.iter_mut().zip(agents) {
            let process = self.rules.start(agent, &Constraint::TRUE)?;
            side.insert(self.number(process)?);
        }
        let (mut nodes, mut words) = (OrderedSet::from_iter([(start, all)]), vec![Vec::new()]);
        let (mut next, mut is_closed) = (0, true);
        while let Some((sides, shown)) = nodes.get_index(next).cloned() {
            for input in (0..=all).rev().filter(|&it| entails(it, shown)) {
                let rests = [
                    self.rests(&sides[0], input, is_abstract, budget)?,
                    self.rests(&sides[1], input, is_abstract, budget)?,
                ];
                if rests[0] != rests[1] {
                    return Ok(Comparison::Apart(
                        usize::from(rests[1]),
                        [&words[next][..], &[[input; 2]]].concat(),
                    ));
                }
                let mut after = Sides::default();
                for (after, before) in after.iter_mut().zip(&sides) {
                    for &process in before {
                        after.extend(self.step(process, input)?.0);
                    }
                }
                for output in (0..=all).rev().filter(|&it| entails(it, input)) {
                    let fits = |told: Set| {
                        if is_abstract { entails(told, output) } else { told == output }
                    };
                    let node = (
                        after.each_ref().map(|side| {
                            BTreeSet::from_iter(
                                side.iter().copied().filter(|&it| fits(self.processes[it].1)),
                            )
                        }),
                        output,
                    );
                    if node.0.iter().all(BTreeSet::is_empty) || nodes.contains(&node) {
                        continue;
                    }
                    if words[next].len() + 1 < length as usize {
                        nodes.insert(node);
                        words.push([&words[next][..], &[[input, output]]].concat());
                    } else {
                        is_closed = false;
                    }
                }
            }
            next += 1;
        }
        Ok(Comparison::Alike(is_closed))
    }

    /// An agent that makes the stores of a run follow the sequence, and runs `fail` if they do not.
    /// It tells only what the sequence says that the other agent does not.
    pub fn observer(&self, sequence: &[[Set; 2]], fail: &Part) -> Part {
        let all = self.constraints.len() - 1;
        sequence.windows(2).rev().fold(Agent::Stop.into(), |rest: Part, pair| {
            let (shown, wanted) = (pair[0][1], pair[1][0]);
            let stronger = (0..self.valuations.len())
                .map(|bit| all & !(1 << bit))
                .filter(|&it| !entails(wanted, it));
            let test = |set, then, otherwise| {
                Part::from(Agent::Now(self.constraint(set).into(), then, otherwise))
            };
            let exact = stronger.fold(rest, |rest, set| test(set, fail.clone(), rest));
            let checked = if wanted == all { exact } else { test(wanted, exact, fail.clone()) };
            let told = Some(all & !shown | wanted)
                .filter(|&it| it != all)
                .map(|it| Agent::Tell(self.constraint(it).into()).into());
            Agent::all(told.into_iter().chain([Agent::ask(Constraint::TRUE, checked)]))
        })
    }
}
