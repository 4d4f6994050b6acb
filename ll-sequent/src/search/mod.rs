//! Focused proof search for all of first-order intuitionistic linear logic.
//!
//! Contexts are split lazily, and the search is best first over whole states. Each copy of a
//! reusable hypothesis adds to the cost of a state, so the bound on copies grows as the cheaper
//! states run out. A premise whose hypotheses are known is a subgoal of its own, and is decided
//! once. A subgoal is called unprovable only if its states ran out and nothing was skipped.

mod absorption;
mod agenda;
mod bind;
mod estimate;
mod focus;
mod frontier;
mod invert;
mod profile;
mod sketch;
mod state;
mod unify;

use std::cmp::Reverse;

use calculus::OrderedSet;
use calculus::ill::{Formula, Formulas, Node};
use calculus::limit::{Budget, Limit};
use kernel::Index;
use kernel::derivation::{Derivation, Step};

pub use estimate::Strategy;

use crate::weights::{Lanes, Scales};
use crate::writer::{Writer, name};
use agenda::Agenda;
use frontier::Frontier;
use profile::Profiles;
use sketch::Inference;
use state::{EMPTY, Hypothesis, Number, Position, State, Tables, Tally, Task};

/// The work that a subgoal gets at first while its parent has other states to try.
const FIRST_EFFORT: u64 = 400;

pub struct Prover {
    pub formulas: Formulas,
    writer: Writer,
    profiles: Profiles,
    tables: Tables,
    subgoals: OrderedSet<Subgoal>,
    statuses: Vec<Status>,
    strategy: Strategy,
    budget: Budget,
    attempt: u64,
    /// Elementary operations so far. Effort is counted in these, so that runs can be repeated.
    work: u64,
    /// Whether the innermost search has passed over something that might have led to a proof.
    gave_up: bool,
    weighs: bool,
    set_weights: Vec<Lanes>,
    levels: Vec<Lanes>,
    stack_costs: Vec<u64>,
}

/// A sequent without unknowns.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subgoal {
    reusable: Number,
    linear: Vec<(Formula, u32)>,
    goal: Formula,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Proved(Index),
    Unprovable,
    /// The effort was spent.
    Open,
    /// The states ran out, but some had been passed over.
    Stuck,
}

#[derive(Clone, Copy)]
struct Status {
    outcome: Outcome,
    /// The attempt and the effort of the last search, which tell when to try an open subgoal again.
    tried: (u64, u64),
}

impl Subgoal {
    fn new(reusable: Number, linear: impl Iterator<Item = (Formula, u32)>, goal: Formula) -> Self {
        let mut linear =
            linear.map(|(formula, copies)| Hypothesis::new(formula, 0, copies)).collect();
        state::tidy(&mut linear);
        Self {
            reusable,
            linear: linear
                .iter()
                .map(|hypothesis| (hypothesis.formula, hypothesis.copies))
                .collect(),
            goal,
        }
    }

    fn formulas(&self, tables: &Tables) -> impl Iterator<Item = Formula> {
        let reusable = tables.sets[self.reusable as usize].iter().copied();
        reusable.chain(self.linear.iter().map(|&(formula, _)| formula)).chain([self.goal])
    }
}

impl Prover {
    pub fn new(formulas: Formulas, scales: Option<Scales>, budget: &Budget) -> Self {
        Self {
            formulas,
            writer: Writer::default(),
            weighs: scales.is_some(),
            profiles: Profiles::new(scales.unwrap_or_default()),
            tables: Tables::default(),
            subgoals: OrderedSet::default(),
            statuses: Vec::new(),
            strategy: Strategy::default(),
            budget: budget.clone(),
            attempt: 0,
            work: 0,
            gave_up: false,
            set_weights: Vec::new(),
            levels: Vec::new(),
            stack_costs: Vec::new(),
        }
    }

    /// One attempt at a sequent. What it decides along the way serves later attempts.
    pub fn attempt(
        &mut self,
        hypotheses: &[Formula],
        goal: Formula,
        strategy: Strategy,
        effort: u64,
    ) -> Result<Outcome, Limit> {
        self.profiles.extend(&self.formulas, &mut self.writer);
        (self.strategy, self.attempt) = (strategy, self.attempt + 1);
        let Tables { lists, frames, .. } = Tables::default();
        (self.tables.lists, self.tables.frames) = (lists, frames);
        self.stack_costs.clear();
        let subgoal = self.register(Subgoal::new(EMPTY, hypotheses.iter().map(|&a| (a, 1)), goal));
        self.solve(subgoal, effort)
    }

    /// The steps that `roots` rest on. `roots` are renumbered to match.
    pub fn derivation(&mut self, roots: &mut [Index]) -> Derivation {
        std::mem::take(&mut self.writer).finish(&self.formulas, roots)
    }

    fn register(&mut self, subgoal: Subgoal) -> usize {
        let (index, is_new) = self.subgoals.insert_full(subgoal);
        self.statuses.extend(is_new.then_some(Status { outcome: Outcome::Open, tried: (0, 0) }));
        index
    }

    fn is_refuted(&self, subgoal: usize) -> bool {
        self.statuses[subgoal].outcome == Outcome::Unprovable
    }

    fn proved(&self, subgoal: usize) -> Inference {
        let Outcome::Proved(step) = self.statuses[subgoal].outcome else {
            unreachable!("the search goes past a subgoal only when it is proved")
        };
        Inference::Proved(step, self.subgoals[subgoal].linear.clone())
    }

    fn solve(&mut self, subgoal: usize, effort: u64) -> Result<Outcome, Limit> {
        let Status { outcome, tried } = self.statuses[subgoal];
        let is_known = match outcome {
            Outcome::Proved(_) | Outcome::Unprovable => true,
            Outcome::Stuck => {
                let (attempt, _) = tried;
                attempt == self.attempt
            }
            Outcome::Open => tried >= (self.attempt, effort),
        };
        if is_known {
            return Ok(outcome);
        }
        // Marked as stuck for now, so that a nested search that meets it again does not loop.
        let tried = (self.attempt, effort);
        self.statuses[subgoal] = Status { outcome: Outcome::Stuck, tried };
        let outer = std::mem::take(&mut self.gave_up);
        let outcome = calculus::deep(|| self.search(subgoal, self.work.saturating_add(effort)))?;
        self.gave_up = outer;
        self.statuses[subgoal] = Status { outcome, tried };
        Ok(outcome)
    }

    fn start(&mut self, subgoal: usize, sketch: Option<Vec<Inference>>) -> Option<State> {
        let subgoal = &self.subgoals[subgoal];
        let numbers = subgoal.formulas(&self.tables).map(|a| self.profiles[a].last_variable);
        let tally = Tally { last_variable: numbers.max().unwrap_or(0), ..Tally::default() };
        let copies =
            |&(formula, copies): &(Formula, u32)| std::iter::repeat_n(formula, copies as usize);
        let (hypotheses, goal) =
            (Vec::from_iter(subgoal.linear.iter().flat_map(copies)), subgoal.goal);
        let (linear, reusable, task) = (Vec::new(), subgoal.reusable, Task::Decide(goal));
        let at = Position { linear, reusable, task, stack: EMPTY, has_slack: false };
        let mut state = State { at, tally, sketch };
        let is_alive = self.invert(&mut state, &hypotheses, goal) && self.advance(&mut state);
        (is_alive && !self.is_outweighed(&state.at)).then_some(state)
    }

    fn search(&mut self, subgoal: usize, end: u64) -> Result<Outcome, Limit> {
        if let Some(step) = self.by_axiom(subgoal) {
            return Ok(Outcome::Proved(step));
        }
        let mut frontier = Frontier::new(Agenda::new(self.strategy.size, self.strategy.patience));
        if let Some(state) = self.start(subgoal, None) {
            frontier.insert(self.cost(&state), state);
        }
        loop {
            if let Some(last) = frontier.done {
                return Ok(Outcome::Proved(self.replay(subgoal, &frontier, last)));
            }
            let Some((Reverse(cost), index, returns)) = frontier.open.pop() else {
                return Ok(if self.gave_up { Outcome::Stuck } else { Outcome::Unprovable });
            };
            if self.work >= end {
                return Ok(Outcome::Open);
            }
            self.budget.check()?;
            self.work += 1;
            if let Task::Closed(inner) = frontier.task(index) {
                let share =
                    if frontier.open.is_empty() { u64::MAX } else { FIRST_EFFORT << returns };
                match self.solve(inner, share.min(end.saturating_sub(self.work)))? {
                    Outcome::Proved(_) => {}
                    Outcome::Open => {
                        let cost = cost + self.strategy.size * 2 + self.strategy.decision;
                        frontier.open.push((Reverse(cost), index, (returns + 2).min(40)));
                        continue;
                    }
                    // A shortest proof of a sequent does not rest on that same sequent.
                    outcome => {
                        self.gave_up |= outcome == Outcome::Stuck && inner != subgoal;
                        continue;
                    }
                }
            }
            let state = frontier.expand(index);
            self.successors(state, &mut |prover, next| frontier.insert(prover.cost(&next), next));
        }
    }

    /// The proof of `A |- A` or `|- A -o A`.
    fn by_axiom(&mut self, subgoal: usize) -> Option<Index> {
        let Subgoal { ref linear, goal, .. } = self.subgoals[subgoal];
        match self.formulas.node(goal) {
            _ if *linear == [(goal, 1)] => {
                Some(self.writer.push(Step::Axiom { formula: name(goal) }))
            }
            Node::Implies(a, b) if a == b && linear.is_empty() => {
                let premise = self.writer.push(Step::Axiom { formula: name(a) });
                Some(self.writer.push(Step::ImpliesRight { formula: name(goal), premise }))
            }
            _ => None,
        }
    }

    /// Makes the moves that led to a state again, and this time writes their inferences down.
    fn replay(&mut self, subgoal: usize, frontier: &Frontier, last: usize) -> Index {
        const REPEATS: &str = "a move leads to the same states each time";
        let mut state = self.start(subgoal, Some(Vec::new())).expect(REPEATS);
        let mut sketch = Vec::new();
        for index in frontier.path_to(last) {
            sketch.extend(state.sketch.replace(Vec::new()).into_iter().flatten());
            let (wanted, mut found) = (frontier.position(index), None);
            self.successors(state, &mut |_, next| {
                if found.is_none() && next.at == wanted {
                    found = Some(next);
                }
            });
            state = found.expect(REPEATS);
        }
        sketch.extend(state.sketch.into_iter().flatten());
        let linear = &self.subgoals[subgoal].linear;
        let step =
            sketch::write(&mut self.writer, &mut self.formulas, &self.profiles, sketch, linear);
        self.profiles.extend(&self.formulas, &mut self.writer);
        step
    }
}
