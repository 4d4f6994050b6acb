//! The part of the search that has no choice: invertible rules, and passing from a finished task to
//! the next.
//!
//! Each function sets the task that comes after it, and returns false if the state is dead.

use calculus::ill::{Formula, Node};
use kernel::derivation::Side;

use super::sketch::Inference;
use super::state::{Hypothesis, Position, State, Task, tidy};
use super::unify::eigenvariable;
use super::{Prover, Subgoal};

impl Prover {
    /// Runs until the task is a choice.
    pub(super) fn advance(&mut self, state: &mut State) -> bool {
        loop {
            self.work += 1;
            let is_alive = match state.at.task {
                Task::Decide(_) | Task::Focus(_) | Task::Done => return true,
                Task::Closed(subgoal) => return !self.is_refuted(subgoal),
                Task::Invert(hypothesis, goal) => self.invert(state, hypothesis.as_slice(), goal),
                Task::Second { input, hypothesis, goal, has_slack } => {
                    self.second(&mut state.at, input, (hypothesis, goal), has_slack);
                    true
                }
                Task::Join { has_slack } => {
                    if std::mem::replace(&mut state.at.has_slack, has_slack) {
                        self.slacken(&mut state.at);
                    }
                    self.finish(&mut state.at)
                }
                Task::Restore { hidden, has_slack } => {
                    state.at.linear = self.tables.lists[hidden as usize].clone();
                    state.at.has_slack = has_slack;
                    self.finish(&mut state.at)
                }
            };
            if !is_alive {
                return false;
            }
        }
    }

    pub(super) fn depth(&self, at: &Position) -> u32 {
        self.tables.frame(at.stack).height
    }

    /// Ends the task at hand.
    pub(super) fn finish(&self, at: &mut Position) -> bool {
        let frame = self.tables.frame(at.stack);
        if at
            .linear
            .iter()
            .any(|hypothesis| hypothesis.copies > 0 && hypothesis.is_due(frame.height))
        {
            return false;
        }
        at.linear.retain(|hypothesis| hypothesis.copies > 0 && hypothesis.depth < frame.height);
        (at.task, at.reusable, at.stack) = (frame.task, frame.reusable, frame.below);
        true
    }

    /// Lets a `top` take any hypothesis that is at hand now.
    fn slacken(&self, at: &mut Position) {
        let barrier = self.tables.frame(at.stack).barrier;
        at.linear
            .iter_mut()
            .for_each(|hypothesis| hypothesis.is_optional |= hypothesis.depth >= barrier);
        at.has_slack = barrier > 0;
        tidy(&mut at.linear);
    }

    fn close_by(&self, state: &mut State, inference: Inference) -> bool {
        state.record(|| inference);
        self.slacken(&mut state.at);
        self.finish(&mut state.at)
    }

    pub(super) fn open(&mut self, body: Formula, value: &calculus::term::Term) -> Formula {
        let instance = self.formulas.open(body, value);
        self.profiles.extend(&self.formulas, &mut self.writer);
        instance
    }

    /// The side of an additive that alone matters, with the rule noted.
    fn absorbed(
        &self,
        state: &mut State,
        formula: Formula,
        sides: [Formula; 2],
    ) -> Option<Formula> {
        let (side, lemma) = self.profiles[formula].absorbing?;
        state.record(|| Inference::Absorbed(formula, side, lemma));
        Some(sides[usize::from(side == Side::Second)])
    }

    pub(super) fn invert(
        &mut self,
        state: &mut State,
        hypotheses: &[Formula],
        mut goal: Formula,
    ) -> bool {
        let mut reusable = Vec::new();
        let mut is_absurd = hypotheses.iter().any(|&a| self.assume(state, a, &mut reusable));
        while !is_absurd {
            goal = match self.formulas.node(goal) {
                Node::Implies(a, b) => {
                    state.record(|| Inference::Right(goal));
                    is_absurd = self.assume(state, a, &mut reusable);
                    b
                }
                Node::Forall(body) => {
                    let variable = eigenvariable(state.next_variable());
                    state.record(|| Inference::QuantifierRight(goal, variable.clone()));
                    self.open(body, &variable)
                }
                Node::With(a, b) if self.profiles[goal].absorbing.is_some() => {
                    self.absorbed(state, goal, [a, b]).unwrap_or(goal)
                }
                Node::Top => return self.close_by(state, Inference::TopRight),
                _ => break,
            };
        }
        if is_absurd {
            return self.close_by(state, Inference::ZeroLeft(goal));
        }
        tidy(&mut state.at.linear);
        if !reusable.is_empty() {
            reusable.extend(&self.tables.sets[state.at.reusable as usize]);
            state.at.reusable = self.tables.set(reusable);
        }
        state.at.task = Task::Decide(goal);
        if let Node::With(a, b) = self.formulas.node(goal) {
            state.record(|| Inference::WithRight);
            self.split(&mut state.at, [(None, a), (None, b)]);
            return true;
        }
        for index in 0..state.at.linear.len() {
            let formula = state.at.linear[index].formula;
            if let Node::Plus(a, b) = self.formulas.node(formula) {
                state.record(|| Inference::Left(formula));
                state.at.linear[index].copies -= 1;
                tidy(&mut state.at.linear);
                self.split(&mut state.at, [(Some(a), goal), (Some(b), goal)]);
                break;
            }
        }
        true
    }

    /// Takes a hypothesis apart as far as that needs no second premise. True if it holds `0`.
    fn assume(
        &mut self,
        state: &mut State,
        hypothesis: Formula,
        reusable: &mut Vec<Formula>,
    ) -> bool {
        let depth = self.depth(&state.at);
        let (mut next, mut waiting) = (Some(hypothesis), Vec::new());
        while let Some(formula) = next.take().or_else(|| waiting.pop()) {
            self.work += 1;
            match self.formulas.node(formula) {
                Node::Zero => return true,
                Node::One => state.record(|| Inference::Left(formula)),
                Node::Tensor(a, b) => {
                    state.record(|| Inference::Left(formula));
                    next = Some(a);
                    waiting.push(b);
                }
                Node::Bang(body) => {
                    state.record(|| Inference::Left(formula));
                    if matches!(self.formulas.node(body), Node::Bang(_) | Node::Zero | Node::One) {
                        state.record(|| Inference::Dereliction(body));
                        next = Some(body);
                    } else {
                        reusable.push(body);
                    }
                }
                Node::Exists(body) => {
                    let variable = eigenvariable(state.next_variable());
                    state.record(|| Inference::QuantifierLeft(formula, variable.clone()));
                    next = Some(self.open(body, &variable));
                }
                Node::Plus(a, b) if self.profiles[formula].absorbing.is_some() => {
                    next = self.absorbed(state, formula, [a, b]);
                }
                _ => state.at.linear.push(Hypothesis::new(formula, depth, 1)),
            }
        }
        false
    }

    /// Starts two premises that must use the same hypotheses.
    fn split(&mut self, at: &mut Position, premises: [(Option<Formula>, Formula); 2]) {
        let depth = self.depth(at);
        if at.linear.iter().all(|hypothesis| hypothesis.is_due(depth))
            && let [Some(first), Some(second)] =
                premises.map(|premise| self.subgoal(at, &at.linear, premise))
        {
            at.linear.clear();
            self.tables.push(at, Task::Closed(second));
            at.task = Task::Closed(first);
            return;
        }
        let [first, (hypothesis, goal)] = premises;
        let (input, has_slack) =
            (self.tables.list(at.linear.clone()), std::mem::take(&mut at.has_slack));
        self.tables.push(at, Task::Second { input, hypothesis, goal, has_slack });
        at.linear
            .iter_mut()
            .for_each(|hypothesis| hypothesis.depth += u32::from(hypothesis.is_due(depth)));
        tidy(&mut at.linear);
        let (hypothesis, goal) = first;
        at.task = Task::Invert(hypothesis, goal);
    }

    fn second(
        &mut self,
        at: &mut Position,
        input: u32,
        premise: (Option<Formula>, Formula),
        had_slack: bool,
    ) {
        let depth = self.depth(at);
        let left = |given: &Hypothesis| {
            at.linear.iter().find(|hypothesis| hypothesis.key() == given.key())
        };
        let used = self.tables.lists[input as usize].iter().map(|given| {
            Hypothesis::new(
                given.formula,
                depth + 1,
                given.copies - left(given).map_or(0, |hypothesis| hypothesis.copies),
            )
        });
        let mut used: Vec<_> = used.collect();
        tidy(&mut used);
        if std::mem::replace(&mut at.has_slack, had_slack) {
            self.tables.push(at, Task::Join { has_slack: had_slack });
            at.linear.extend(used);
            let (hypothesis, goal) = premise;
            (at.task, at.has_slack) = (Task::Invert(hypothesis, goal), false);
        } else {
            self.start_alone(at, used, premise);
        }
    }

    /// Starts a premise that must use exactly `linear`, whose depth is one more than the present.
    pub(super) fn start_alone(
        &mut self,
        at: &mut Position,
        linear: Vec<Hypothesis>,
        premise: (Option<Formula>, Formula),
    ) {
        if let Some(subgoal) = self.subgoal(at, &linear, premise) {
            at.task = Task::Closed(subgoal);
            return;
        }
        let hidden = self.tables.list(std::mem::replace(&mut at.linear, linear));
        let has_slack = std::mem::take(&mut at.has_slack);
        self.tables.push(at, Task::Restore { hidden, has_slack });
        let (hypothesis, goal) = premise;
        at.task = Task::Invert(hypothesis, goal);
    }

    /// The number of a premise in the memo table, unless it has unknowns.
    fn subgoal(
        &mut self,
        at: &Position,
        linear: &[Hypothesis],
        (hypothesis, goal): (Option<Formula>, Formula),
    ) -> Option<usize> {
        let linear = linear.iter().map(|hypothesis| (hypothesis.formula, hypothesis.copies));
        let subgoal = Subgoal::new(at.reusable, linear.chain(hypothesis.map(|a| (a, 1))), goal);
        let is_ground = subgoal.formulas(&self.tables).all(|a| !self.profiles[a].has_unknowns);
        is_ground.then(|| self.register(subgoal))
    }
}
