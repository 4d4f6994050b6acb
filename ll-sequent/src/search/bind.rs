//! Puts the values of unknowns into a whole state, so that no state needs a substitution beside it.

use calculus::ill::Formula;
use calculus::substitution::{Syntax, Values};
use rustc_hash::FxHashMap;

use super::Prover;
use super::sketch::Inference;
use super::state::{EMPTY, Hypothesis, Number, State, Task, tidy};

struct Binder<'a> {
    prover: &'a mut Prover,
    bindings: &'a Values,
    sets: FxHashMap<Number, Number>,
}

impl Prover {
    pub(super) fn bind(&mut self, state: &mut State, bindings: &Values) {
        if bindings.is_empty() {
            return;
        }
        for (unknown, value) in bindings {
            state.record(|| Inference::Bind(unknown.clone(), value.clone()));
        }
        let at = &mut state.at;
        let (frames, reusable): (Vec<_>, _) = (self.tables.stack(at.stack).collect(), at.reusable);
        let mut binder = Binder { prover: self, bindings, sets: FxHashMap::default() };
        at.stack = EMPTY;
        for frame in frames.into_iter().rev() {
            at.reusable = binder.set(frame.reusable);
            let task = binder.task(frame.task);
            binder.prover.tables.push(at, task);
        }
        (at.reusable, at.task) = (binder.set(reusable), binder.task(at.task));
        binder.hypotheses(&mut at.linear);
    }
}

impl Binder<'_> {
    fn formula(&mut self, formula: Formula) -> Formula {
        let prover = &mut *self.prover;
        if !prover.profiles[formula].has_unknowns {
            return formula;
        }
        prover.work += 4;
        let result =
            prover.formulas.map_free(formula, &mut |term, _| term.substitute(self.bindings));
        prover.profiles.extend(&prover.formulas, &mut prover.writer);
        result
    }

    fn hypotheses(&mut self, linear: &mut Vec<Hypothesis>) {
        linear
            .iter_mut()
            .for_each(|hypothesis| hypothesis.formula = self.formula(hypothesis.formula));
        tidy(linear);
    }

    fn list(&mut self, list: Number) -> Number {
        let mut linear = self.prover.tables.lists[list as usize].clone();
        self.hypotheses(&mut linear);
        self.prover.tables.list(linear)
    }

    fn set(&mut self, set: Number) -> Number {
        if let Some(&known) = self.sets.get(&set) {
            return known;
        }
        let formulas = self.prover.tables.sets[set as usize].clone();
        let formulas = formulas.into_iter().map(|formula| self.formula(formula)).collect();
        let result = self.prover.tables.set(formulas);
        self.sets.insert(set, result);
        result
    }

    fn task(&mut self, task: Task) -> Task {
        match task {
            Task::Decide(goal) => Task::Decide(self.formula(goal)),
            Task::Focus(goal) => Task::Focus(self.formula(goal)),
            Task::Invert(hypothesis, goal) => {
                Task::Invert(hypothesis.map(|a| self.formula(a)), self.formula(goal))
            }
            Task::Second { input, hypothesis, goal, has_slack } => Task::Second {
                input: self.list(input),
                hypothesis: hypothesis.map(|a| self.formula(a)),
                goal: self.formula(goal),
                has_slack,
            },
            Task::Restore { hidden, has_slack } => {
                Task::Restore { hidden: self.list(hidden), has_slack }
            }
            Task::Closed(_) | Task::Join { .. } | Task::Done => task,
        }
    }
}
