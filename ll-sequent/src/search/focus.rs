//! The choices of the search: what to focus on, and the rules under a focus.
//!
//! The successors of a state cover all its focused proofs. One focus is one move: its premises are
//! stacked so that those that fail soonest are tried first.

use calculus::ill::{Formula, Node, Predicate};
use calculus::substitution::Values;
use calculus::term::Relation;
use kernel::derivation::Side;

use super::Prover;
use super::sketch::Inference;
use super::state::{State, Task, choices};
use super::unify::{Equations, unknown};

/// Is given each successor as soon as it is made, so that their contexts are not all held at once.
type Sink<'a> = dyn FnMut(&mut Prover, State) + 'a;

/// A focus that is being followed.
#[derive(Clone)]
struct Focus {
    state: State,
    premises: Vec<Task>,
}

/// A hypothesis that can close a goal.
struct Match {
    formula: Formula,
    /// Its position among the linear hypotheses, unless it is reusable.
    position: Option<usize>,
    bindings: Values,
}

impl Prover {
    pub(super) fn successors(&mut self, state: State, out: &mut Sink) {
        match state.at.task {
            Task::Decide(goal) => self.decide(state, goal, out),
            Task::Focus(goal) => self.resume(state, goal, out),
            Task::Closed(subgoal) => {
                let mut state = state;
                state.record(|| self.proved(subgoal));
                self.launch(Focus { state, premises: Vec::new() }, &Values::new(), out);
            }
            _ => {}
        }
    }

    fn is_positive(&self, formula: Formula) -> bool {
        match self.formulas.node(formula) {
            Node::Atom(_) => self.profiles[formula].heads & !self.strategy.positive == 0,
            Node::Implies(..) | Node::With(..) | Node::Top | Node::Forall(_) => false,
            _ => true,
        }
    }

    fn decide(&mut self, mut state: State, goal: Formula, out: &mut Sink) {
        let reusable = self.tables.sets[state.at.reusable as usize].clone();
        let at_hand = state
            .at
            .linear
            .iter()
            .map(|hypothesis| hypothesis.formula)
            .chain(reusable.iter().copied());
        let present = at_hand.fold(0, |atoms, formula| atoms | self.profiles[formula].factors);
        let missing = self.strategy.positive & !present;
        if self.is_positive(goal) && self.profiles[goal].factors & missing == 0 {
            self.resume(state.clone(), goal, out);
        }
        state.tally.decisions += 1;
        let is_worthwhile = |prover: &Self, formula| {
            let is_atom = matches!(prover.formulas.node(formula), Node::Atom(_));
            prover.profiles[formula].premises & missing == 0
                && prover.can_end(formula, goal)
                && !(is_atom && prover.is_positive(formula))
        };
        for (index, hypothesis) in state.at.linear.iter().enumerate() {
            let formula = hypothesis.formula;
            if is_worthwhile(self, formula)
                && choices(&state.at.linear, formula).any(|chosen| chosen == index)
            {
                let mut focus = Focus { state: state.clone(), premises: Vec::new() };
                focus.state.at.linear[index].copies -= 1;
                self.left(focus, formula, goal, out);
            }
        }
        state.tally.copies += 1;
        for formula in reusable {
            if is_worthwhile(self, formula) {
                let mut focus = Focus { state: state.clone(), premises: Vec::new() };
                focus.state.record(|| Inference::Dereliction(formula));
                self.left(focus, formula, goal, out);
            }
        }
    }

    /// Whether a focus on the hypothesis can end in a positive formula, or in an axiom on the goal.
    fn can_end(&self, hypothesis: Formula, goal: Formula) -> bool {
        let is_atom = matches!(self.formulas.node(goal), Node::Atom(_));
        let wanted = self.strategy.positive | if is_atom { self.profiles[goal].heads } else { 0 };
        let profile = &self.profiles[hypothesis];
        profile.has_compound_head || profile.heads & wanted != 0
    }

    /// The sides of an additive that are worth choosing.
    fn sides(&self, formula: Formula, a: Formula, b: Formula) -> Vec<(Side, Formula)> {
        let absorbing = self.profiles[formula].absorbing;
        let sides = [(Side::First, a), (Side::Second, b)].into_iter();
        sides.filter(|(side, _)| absorbing.is_none_or(|(kept, _)| kept == *side)).collect()
    }

    fn left(&mut self, mut focus: Focus, mut formula: Formula, goal: Formula, out: &mut Sink) {
        loop {
            self.work += 1;
            formula = match self.formulas.node(formula) {
                Node::Top => return,
                Node::Implies(a, b) => {
                    focus.state.record(|| Inference::Left(formula));
                    if !self.right(&mut focus, a) {
                        return;
                    }
                    b
                }
                Node::Forall(body) => {
                    let value = unknown(focus.state.next_variable());
                    focus.state.record(|| Inference::QuantifierLeft(formula, value.clone()));
                    self.open(body, &value)
                }
                Node::With(a, b) => {
                    let mut sides = self.sides(formula, a, b);
                    sides.retain(|&(_, part)| self.can_end(part, goal));
                    let Some((side, part)) = sides.pop() else { return };
                    if let Some((side, part)) = sides.pop() {
                        let mut other = focus.clone();
                        other.state.record(|| Inference::WithLeft(formula, side));
                        calculus::deep(|| self.left(other, part, goal, out));
                    }
                    focus.state.record(|| Inference::WithLeft(formula, side));
                    part
                }
                _ if self.is_positive(formula) => {
                    focus.wait_for(Task::Invert(Some(formula), goal));
                    return self.launch(focus, &Values::new(), out);
                }
                _ => {
                    let Some(bindings) = self.unify(formula, goal) else { return };
                    focus.state.record(|| Inference::Axiom(goal));
                    return self.launch(focus, &bindings, out);
                }
            };
        }
    }

    /// Follows a focus on a goal as far as there is no choice. False if it fails.
    fn right(&mut self, focus: &mut Focus, goal: Formula) -> bool {
        let (mut next, mut waiting) = (Some(goal), Vec::new());
        while let Some(formula) = next.take().or_else(|| waiting.pop()) {
            self.work += 1;
            match self.formulas.node(formula) {
                Node::Zero => return false,
                Node::One => focus.state.record(|| Inference::OneRight),
                Node::Tensor(a, b) => {
                    focus.state.record(|| Inference::TensorRight);
                    next = Some(a);
                    waiting.push(b);
                }
                Node::Exists(body) => {
                    let value = unknown(focus.state.next_variable());
                    focus.state.record(|| Inference::QuantifierRight(formula, value.clone()));
                    next = Some(self.open(body, &value));
                }
                Node::Plus(a, b) if self.profiles[formula].absorbing.is_some() => {
                    focus.state.record(|| Inference::Right(formula));
                    let (_, side) = self.sides(formula, a, b)[0];
                    next = Some(side);
                }
                Node::Atom(_) if self.is_positive(formula) && self.is_plain(formula) => {
                    match &self.matches(&focus.state, formula)[..] {
                        [] => return false,
                        [only] if only.bindings.is_empty() => take(&mut focus.state, only),
                        _ => focus.wait_for(Task::Focus(formula)),
                    }
                }
                _ => focus.wait_for(Task::Focus(formula)),
            }
        }
        true
    }

    fn is_plain(&self, formula: Formula) -> bool {
        !self.profiles[formula].is_builtin && !self.profiles[formula].has_arithmetic
    }

    /// The choices under a focus on the goal.
    fn resume(&mut self, mut state: State, goal: Formula, out: &mut Sink) {
        let focus = |state: &State| Focus { state: state.clone(), premises: Vec::new() };
        match self.formulas.node(goal) {
            Node::Zero | Node::One | Node::Tensor(..) | Node::Exists(_) => {
                let mut focus = Focus { state, premises: Vec::new() };
                if self.right(&mut focus, goal) {
                    self.launch(focus, &Values::new(), out);
                }
            }
            Node::Plus(a, b) => {
                for (_, part) in self.sides(goal, a, b) {
                    let mut focus = focus(&state);
                    focus.state.record(|| Inference::Right(goal));
                    if self.right(&mut focus, part) {
                        self.launch(focus, &Values::new(), out);
                    }
                }
            }
            Node::Bang(body) => {
                state.record(|| Inference::Promotion);
                let mut matches = self.matches(&state, body);
                matches.retain(|found| found.position.is_none());
                // A copy that binds nothing is as good as any other proof.
                let is_settled = matches.iter().any(|found| found.bindings.is_empty());
                matches.retain(|found| !is_settled || found.bindings.is_empty());
                self.close(&state, matches, out);
                if !is_settled {
                    self.by_fact(&state, body, out);
                    state.tally.decisions += 1;
                    self.start_alone(&mut state.at, Vec::new(), (None, body));
                    self.emit(state, out);
                }
            }
            Node::Atom(_) if self.is_positive(goal) => {
                let matches = self.matches(&state, goal);
                self.close(&state, matches, out);
                self.by_fact(&state, goal, out);
            }
            node => {
                // An axiom on a whole formula saves taking both copies apart.
                if !matches!(node, Node::Atom(_)) {
                    let matches = self.matches(&state, goal);
                    self.close(&state, matches, out);
                    state.tally.decisions += 1;
                }
                state.at.task = Task::Invert(None, goal);
                self.emit(state, out);
            }
        }
    }

    fn close(&mut self, state: &State, matches: Vec<Match>, out: &mut Sink) {
        for found in matches {
            let mut focus = Focus { state: state.clone(), premises: Vec::new() };
            take(&mut focus.state, &found);
            self.launch(focus, &found.bindings, out);
        }
    }

    /// Closes the goal if it is a built-in that is true, or an equation that can be made so.
    fn by_fact(&mut self, state: &State, goal: Formula, out: &mut Sink) {
        let Node::Atom(atom) = self.formulas.node(goal) else { return };
        let atom = self.formulas.atom(atom);
        let (&Predicate::Builtin(relation), [left, right]) = (&atom.predicate, &atom.arguments[..])
        else {
            return;
        };
        let (decided, mut equations) = (relation.decide(left, right), Equations::default());
        self.gave_up |= decided.is_none();
        if decided.unwrap_or_else(|| relation == Relation::Equal && equations.terms(left, right))
            && let Some(bindings) = equations.solve()
        {
            let mut focus = Focus { state: state.clone(), premises: Vec::new() };
            focus.state.record(|| Inference::Fact(goal));
            self.launch(focus, &bindings, out);
        }
    }

    fn unify(&mut self, left: Formula, right: Formula) -> Option<Values> {
        let (this, that) = (&self.profiles[left], &self.profiles[right]);
        if left == right || this.shape != that.shape || !(this.has_unknowns || that.has_unknowns) {
            return (left == right).then(Values::new);
        }
        self.work += 4;
        let mut equations = Equations::default();
        let is_unified = equations.formulas(&self.formulas, left, right);
        let bindings = if is_unified { equations.solve() } else { None };
        self.gave_up |= equations.gave_up;
        bindings
    }

    fn matches(&mut self, state: &State, goal: Formula) -> Vec<Match> {
        let (linear, reusable) = (&state.at.linear, &self.tables.sets[state.at.reusable as usize]);
        if state.tally.last_variable == 0 {
            let copy = reusable.binary_search(&goal).is_ok().then_some(None);
            let places = choices(linear, goal).map(Some).chain(copy);
            let found = |position| Match { formula: goal, position, bindings: Values::new() };
            return places.map(found).collect();
        }
        let is_alike = |formula: Formula| self.profiles[formula].shape == self.profiles[goal].shape;
        let own = linear.iter().enumerate().filter(|&(index, hypothesis)| {
            is_alike(hypothesis.formula)
                && choices(linear, hypothesis.formula).any(|chosen| chosen == index)
        });
        let copies = reusable.iter().filter(|&&a| is_alike(a)).map(|&formula| (formula, None));
        let alike: Vec<_> = own
            .map(|(index, hypothesis)| (hypothesis.formula, Some(index)))
            .chain(copies)
            .collect();
        let found = |(formula, position)| {
            Some(Match { formula, position, bindings: self.unify(formula, goal)? })
        };
        alike.into_iter().filter_map(found).collect()
    }

    /// Ends a focus, and starts on its premises.
    fn launch(&mut self, focus: Focus, bindings: &Values, out: &mut Sink) {
        let Focus { mut state, premises } = focus;
        state.at.linear.retain(|hypothesis| hypothesis.copies > 0);
        let mut order: Vec<_> = (0..premises.len()).collect();
        order.sort_by_key(|&slot| self.urgency(premises[slot]));
        if let Some(sketch) = &mut state.sketch {
            let mut places = vec![0; order.len()];
            order.iter().enumerate().for_each(|(place, &slot)| places[slot] = place);
            let renumbered = sketch.drain(..).map(|inference| match inference {
                Inference::Slot(slot) => Inference::Slot(places[slot]),
                other => other,
            });
            *sketch = vec![Inference::Focus(renumbered.collect(), order.len())];
        }
        for &slot in order.iter().skip(1).rev() {
            self.tables.push(&mut state.at, premises[slot]);
        }
        match order.first() {
            Some(&slot) => state.at.task = premises[slot],
            None if self.finish(&mut state.at) => {}
            None => return,
        }
        self.bind(&mut state, bindings);
        self.emit(state, out);
    }

    fn emit(&mut self, mut state: State, out: &mut Sink) {
        self.work += 1 + state.at.linear.len() as u64 / 16;
        if self.advance(&mut state) && !self.is_outweighed(&state.at) {
            out(self, state);
        }
    }

    /// Premises with a lower result are tried first. Those that bind unknowns come before those
    /// that do arithmetic on them.
    fn urgency(&self, premise: Task) -> (u8, u32) {
        let Task::Focus(goal) = premise else { return (u8::MAX, 0) };
        let profile = &self.profiles[goal];
        let rank = match self.formulas.node(goal) {
            Node::Atom(_) if self.is_positive(goal) => 2 * u8::from(profile.has_arithmetic),
            Node::Bang(body) if self.profiles[body].is_builtin => match self.formulas.node(body) {
                Node::Atom(g) if self.formulas.atom(g).predicate == EQUATION => 1,
                _ => 5,
            },
            Node::Bang(_) if !profile.has_unknowns => 0,
            _ if profile.has_unknowns => return (3, 0),
            _ => 4,
        };
        (rank, if rank == 4 { self.strategy.order(goal, profile.right) } else { 0 })
    }
}

const EQUATION: Predicate = Predicate::Builtin(Relation::Equal);

impl Focus {
    fn wait_for(&mut self, premise: Task) {
        self.state.record(|| Inference::Slot(self.premises.len()));
        self.premises.push(premise);
    }
}

/// Uses a hypothesis in an axiom.
fn take(state: &mut State, &Match { formula, position, .. }: &Match) {
    match position {
        Some(index) => state.at.linear[index].copies -= 1,
        None => state.record(|| Inference::Dereliction(formula)),
    }
    state.record(|| Inference::Axiom(formula));
}
