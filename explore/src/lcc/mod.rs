//! The configurations that an lcc agent can come to.

mod net;
mod outcomes;
mod selection;

use calculus::OrderedSet;
use calculus::lcc::{Agent, Configuration, Eagerness, Rule, Rules, Theory};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use kernel::Index;
use kernel::lcc::{PartEntry, States};

pub use net::{Markings, Packed, ground, net_invariant};
pub use outcomes::{Kind, Outcome, outcomes};

use crate::{Space, System};
use selection::Selection;

/// Which of a configuration's moves are followed.
pub enum Focus {
    All,
    /// Only the first tell of tokens or hiding, if there is one.
    Settling,
    /// Only those of one call or choice, where that loses no end of a run.
    Selected(Selection),
}

pub struct Runs<'a> {
    theory: &'a Theory,
    solver: Solver,
    pub eagerness: Eagerness,
    pub focus: Focus,
}

impl<'a> Runs<'a> {
    /// A space whose state 0 is the start of the agent. It is empty if the start fails.
    pub fn of(
        theory: &'a Theory,
        agent: &Agent,
        eagerness: Eagerness,
        budget: &Budget,
    ) -> Result<Space<Self>, Limit> {
        let mut runs = Self { theory, solver: Solver::new(budget), eagerness, focus: Focus::All };
        let start = runs.rules().start(agent, eagerness)?;
        let mut space = Space::new(runs, budget);
        if let Some(start) = start {
            space.start(start);
        }
        Ok(space)
    }

    /// The same, for runs that end with no tokens left but those of `spared` predicates.
    pub fn selective(
        theory: &'a Theory,
        agent: &Agent,
        spared: &calculus::lcc::Constraint,
        budget: &Budget,
    ) -> Result<Space<Self>, Limit> {
        let mut space = Self::of(theory, agent, Eagerness::Builtins, budget)?;
        space.system.focus = Focus::Selected(Selection::new(spared));
        Ok(space)
    }

    pub fn rules(&mut self) -> Rules<'_> {
        Rules { theory: self.theory, oracle: &mut self.solver }
    }

    /// Whether a move has been passed over.
    pub fn has_skipped(&self) -> bool {
        match &self.focus {
            Focus::All => false,
            Focus::Settling => true,
            Focus::Selected(selection) => selection.has_skipped,
        }
    }
}

impl System for Runs<'_> {
    type State = Configuration;
    type Label = Rule;

    fn work(at: &Configuration) -> u64 {
        let size = at.parts.len() as u64;
        1 + size / 3 + size * size / 100
    }

    fn steps(&mut self, at: &Configuration) -> Result<Vec<(Rule, Configuration)>, Limit> {
        let budget = self.solver.budget().clone();
        let rules = &mut Rules { theory: self.theory, oracle: &mut self.solver };
        let mut moves = rules.moves(at)?;
        match &mut self.focus {
            Focus::All => {}
            Focus::Settling => {
                let least = |step: &calculus::lcc::Move| {
                    step.used.first().and_then(|part| part.eagerness())
                };
                let first = moves
                    .iter()
                    .position(|step| least(step).is_some_and(|needed| needed <= Eagerness::Names));
                moves = first.map(|first| vec![moves[first].clone()]).unwrap_or(moves);
            }
            Focus::Selected(selection) => {
                if let Some(steps) = selection.steps(rules, at, &moves)? {
                    return Ok(steps);
                }
            }
        }
        let mut steps = Vec::new();
        for (index, step) in moves.iter().enumerate() {
            if index % 64 == 63 {
                budget.check()?;
            }
            steps.extend(rules.after(at, step, self.eagerness)?.map(|next| (step.rule, next)));
        }
        Ok(steps)
    }
}

impl Space<Runs<'_>> {
    /// Whether the run to this state has a stretch that can be repeated for ever and adds a linear
    /// part each time.
    pub fn grows_towards(&self, state: Index) -> bool {
        let linear = |configuration: &Configuration| {
            configuration.parts.iter().filter(|part| !part.is_persistent()).count()
        };
        let (later, most) = (self.state(state), linear(self.state(state)));
        self.run(state).any(|earlier| {
            let mut rest = later.parts.iter();
            linear(earlier) < most
                && earlier.parts.len() - linear(earlier) == later.parts.len() - most
                && earlier.parts.iter().all(|part| rest.any(|other| other == part))
        })
    }

    /// A random run of at most `length` steps from the start to a state that is wanted.
    pub fn wander(
        &mut self,
        length: u64,
        rng: &mut fastrand::Rng,
        mut is_wanted: impl FnMut(&mut Rules, &Configuration) -> Result<bool, Limit>,
    ) -> Result<Option<Vec<Configuration>>, Limit> {
        let mut run = Vec::from_iter(self.states().next().cloned());
        let (eagerness, budget) = (self.system.eagerness, self.system.solver.budget().clone());
        let rules = &mut self.system.rules();
        while let Some(at) = run.last().filter(|_| run.len() as u64 <= length) {
            budget.spend(Runs::work(at));
            budget.check()?;
            if is_wanted(rules, at)? {
                return Ok(Some(run));
            }
            let mut moves = rules.moves(at)?;
            rng.shuffle(&mut moves);
            let Some(next) =
                moves.iter().find_map(|step| rules.after(at, step, eagerness).transpose())
            else {
                break;
            };
            run.push(next?);
        }
        Ok(None)
    }
}

/// Writes states in the kernel's format.
pub fn export<'a>(
    eagerness: Eagerness,
    states: impl IntoIterator<Item = &'a Configuration>,
) -> States {
    let mut parts = OrderedSet::default();
    let states = states.into_iter().map(|state| {
        state
            .parts
            .iter()
            .map(|part| {
                let (index, _) = parts.insert_full(part);
                index as Index
            })
            .collect()
    });
    let states = states.collect();
    States { eagerness, parts: parts.iter().map(|part| PartEntry::of(part)).collect(), states }
}
