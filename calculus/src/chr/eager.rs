//! The one reduction of ω_t: a goal is run at once if that loses no outcome.
//!
//! Every run that ends has to run the goal, or fail. In each of three cases it could as well have
//! run it first:
//!
//! - The goal is a constraint. One more constraint in the store disables no step.
//! - No constraint and no other body has a variable of the goal. Then no other step can change what
//!   the goal does, or see what it binds.
//! - Nothing in the program or in the state can tell when a variable is bound. Then an earlier
//!   binding disables no step, and changes none.

use super::state::Frame;
use super::{Goal, Kind, Rules, State, Step};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::Variable;

impl Rules<'_> {
    /// Goes on with the step for as long as some goal is urgent and need not wait.
    pub(super) fn run_eagerly(&mut self, mut step: Step) -> Result<Step, Limit> {
        let mut frame = 0;
        while frame < step.state.frames.len() {
            let is_urgent = self.is_urgent(&step.state, frame);
            match is_urgent.then(|| self.run_goal(step.clone(), frame)).transpose()?.flatten() {
                Some(next) => (step, frame) = (next, 0),
                None => frame += 1,
            }
        }
        Ok(step)
    }

    /// Whether the next goal of a frame falls under one of the three cases.
    fn is_urgent(&self, state: &State, frame: usize) -> bool {
        let goals = |index: usize| {
            if let Frame::Goals(goals) = &state.frames[index] { &goals[..] } else { &[] }
        };
        let Some(goal) = goals(frame).last() else { return false };
        let others = || (0..state.frames.len()).filter(|&index| index != frame).flat_map(goals);
        let is_shared = |variable: &Variable| {
            state.store.iter().any(|stored| stored.term.mentions(variable))
                || others().any(|other| other.term().mentions(variable))
        };
        matches!(goal.kind, Kind::Constraint(_))
            || !goal.variables().iter().any(is_shared)
            || self.program.is_monotone() && others().chain([goal]).all(Goal::is_timeless)
    }
}
