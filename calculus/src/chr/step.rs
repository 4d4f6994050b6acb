//! The transitions of ω_t, ω_r (Duck and others, 2004), ω_l and ω_l^⊗.
//!
//! The goals of one body start in their order. Steps are listed by rule, by head and by partners
//! from the newest, and certificates name a step by its position in that list.

use super::builtin::run;
use super::state::{Frame, Key};
use super::{Assumptions, Goal, Kind, Program, Query, Semantics, State, Truth};
use crate::limit::{Limit, Unfolding};
use crate::substitution::{Fresh, Syntax, Values};
use crate::term::{Sort, Term};

/// A proof may hold back any subset of at most this many constraints.
const SPLITTABLE: usize = 12;

#[derive(Clone, Debug)]
pub enum Event {
    Introduce(u32, Term),
    /// A constraint of the store is active again.
    Reactivate(u32),
    Solve(Term),
    /// A rule, and the constraints for its heads.
    Apply(usize, Vec<(u32, Term)>),
    Inactivate,
    HoldBack(Vec<u32>),
    /// A sequence of goals, or of constraints to be active again, has ended.
    End,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub events: Vec<Event>,
    pub state: State,
}

pub struct Rules<'a> {
    pub program: &'a Program,
    pub semantics: Semantics,
    pub assumptions: &'a mut dyn Assumptions,
}

type Environment = Vec<Option<Term>>;

/// Matching binds variables of the pattern only.
fn matches(pattern: &Term, term: &Term, environment: &mut Environment) -> bool {
    match (pattern, term) {
        (Term::Bound(index), _) => {
            environment[*index as usize].get_or_insert_with(|| term.clone()) == term
        }
        (Term::Apply(f, these), Term::Apply(g, those)) => {
            f == g
                && these.len() == those.len()
                && these.iter().zip(those.iter()).all(|(a, b)| matches(a, b, environment))
        }
        _ => pattern == term,
    }
}

/// The goals with these terms for their variables, the first one last.
pub(super) fn instantiated(goals: &[Goal], terms: &[Term]) -> Vec<Goal> {
    let mut value = |leaf: &Term| {
        if let Term::Bound(index) = leaf { Some(terms[*index as usize].clone()) } else { None }
    };
    goals
        .iter()
        .rev()
        .map(|goal| goal.map_terms(0, &mut |term, _| term.replace(&mut value)))
        .collect()
}

impl Rules<'_> {
    pub fn start(&mut self, query: &Query) -> Result<Step, Limit> {
        self.settle(self.unreduced_start(query))
    }

    /// The first state, before any goal is run eagerly.
    pub fn unreduced_start(&self, query: &Query) -> Step {
        let mut state = State::default();
        let terms = Vec::from_iter(
            query.variables.iter().map(|_| Term::from(state.fresh.variable(Sort::Term))),
        );
        let shown = query.variables.iter().zip(&terms).filter(|(name, _)| !name.starts_with('_'));
        state.answers = shown.map(|(_, term)| term.clone()).collect();
        state.frames.push(Frame::Goals(instantiated(&query.goals, &terms)));
        self.without_ended(Step { events: Vec::new(), state })
    }

    pub fn key(&self, state: &State) -> Key {
        let has_order = matches!(self.semantics, Semantics::Sequents { is_ordered: true, .. });
        state.key(self.semantics != Semantics::Abstract, has_order)
    }

    /// A state without steps is final, unless a goal of it is [`State::blocked`].
    pub fn steps(&mut self, state: &State) -> Result<Vec<Step>, Limit> {
        self.transitions(state)?.into_iter().map(|step| self.settle(step)).collect()
    }

    /// The steps as the semantics has them, with no goal run eagerly after each.
    pub fn unreduced_steps(&mut self, state: &State) -> Result<Vec<Step>, Limit> {
        Ok(self.transitions(state)?.into_iter().map(|step| self.without_ended(step)).collect())
    }

    fn transitions(&mut self, state: &State) -> Result<Vec<Step>, Limit> {
        let (mut steps, from) = (Vec::new(), Step { events: Vec::new(), state: state.clone() });
        match (self.semantics, state.frames.last()) {
            (Semantics::Abstract, _) => {
                for rule in 0..self.program.rules.len() {
                    steps.extend(self.applications(&from, rule, None)?);
                }
                for frame in 0..state.frames.len() {
                    steps.extend(self.run_goal(from.clone(), frame)?);
                }
            }
            (_, Some(Frame::Goals(goals))) => {
                let is_conjunction =
                    goals.len() > 1 && matches!(goals[goals.len() - 1].kind, Kind::Constraint(_));
                for step in self.splits(from, is_conjunction, &[])? {
                    steps.extend(self.run_goal(step, state.frames.len() - 1)?);
                }
            }
            (_, Some(Frame::Again(ids))) => {
                for &id in ids.iter().take(if self.is_ordered() { 1 } else { usize::MAX }) {
                    for mut step in self.splits(from.clone(), ids.len() > 1, &[])? {
                        step.state.frames[state.frames.len() - 1] = Frame::Again(
                            ids.iter().copied().filter(|&other| other != id).collect(),
                        );
                        step.state.frames.push(Frame::Active(id, 0));
                        step.events.push(Event::Reactivate(id));
                        steps.push(step);
                    }
                }
            }
            (_, Some(&Frame::Active(id, first))) => steps = self.focus(from, id, first)?,
            _ => {}
        }
        Ok(steps)
    }

    fn is_ordered(&self) -> bool {
        matches!(self.semantics, Semantics::Sequents { is_ordered: true, .. })
    }

    fn has_sequents(&self) -> bool {
        matches!(self.semantics, Semantics::Sequents { .. })
    }

    /// Each way to hold back a part of the store, where Definition 4 allows it; or else the step.
    fn splits(&self, from: Step, may_split: bool, needed: &[u32]) -> Result<Vec<Step>, Limit> {
        if !may_split || !matches!(self.semantics, Semantics::Sequents { splits: true, .. }) {
            return Ok(vec![from]);
        }
        let ids = Vec::from_iter(
            from.state
                .store
                .iter()
                .filter(|stored| !stored.is_away && !needed.contains(&stored.id))
                .map(|stored| stored.id),
        );
        if ids.len() > SPLITTABLE {
            return Err(Limit::Size("the ways to split a store"));
        }
        let split = |subset: usize| {
            let held = Vec::from_iter(
                (0..ids.len()).filter(|bit| subset >> bit & 1 == 1).map(|bit| ids[bit]),
            );
            let mut step = from.clone();
            step.state.set_away(&held, true);
            step.state.frames.push(Frame::HeldBack(held.clone()));
            step.events.push(Event::HoldBack(held));
            step
        };
        Ok((0..1 << ids.len()).map(split).collect())
    }

    /// The active constraint fires the first rule that it can, in ω_r at the first occurrence.
    fn focus(&mut self, mut from: Step, id: u32, first: usize) -> Result<Vec<Step>, Limit> {
        from.state.frames.pop();
        from.state.set_away(&[id], false);
        let (mut steps, mut occurrence) = (Vec::new(), 0);
        for (index, rule) in self.program.rules.iter().enumerate() {
            for head in rule.occurrences() {
                occurrence += 1;
                if self.has_sequents() {
                    steps.extend(self.applications(&from, index, Some((head, id)))?);
                } else if occurrence > first && !rule.heads[head].is_passive {
                    from.state.frames.push(Frame::Active(id, occurrence - 1));
                    steps = self.applications(&from, index, Some((head, id)))?;
                    from.state.frames.pop();
                }
                if !steps.is_empty() && (self.is_ordered() || !self.has_sequents()) {
                    return Ok(steps);
                }
            }
            if !steps.is_empty() {
                return Ok(steps);
            }
        }
        let position = from.state.store.iter().position(|stored| stored.id == id).unwrap_or(0);
        from.state.store[position..].rotate_left(1);
        from.events.push(Event::Inactivate);
        Ok(vec![from])
    }

    /// The ways to fill the heads of a rule with different constraints, and one head with `active`.
    pub fn matchings(
        &self,
        state: &State,
        rule: usize,
        active: Option<(usize, u32)>,
    ) -> Result<Vec<Vec<u32>>, Limit> {
        let rule = &self.program.rules[rule];
        let mut ways = vec![(vec![0; rule.heads.len()], vec![None; rule.variables.len()])];
        let (others, mut unfolding) = (
            rule.occurrences()
                .filter(|&head| active.is_none_or(|(active_head, _)| active_head != head)),
            Unfolding::default(),
        );
        for head in active.map(|(head, _)| head).into_iter().chain(others) {
            let pattern = &rule.heads[head].pattern;
            for (ids, environment) in std::mem::take(&mut ways) {
                for stored in state
                    .store
                    .iter()
                    .rev()
                    .filter(|stored| !stored.is_away && !ids.contains(&stored.id))
                {
                    let is_other = active.is_some_and(|(active_head, active_id)| {
                        active_head == head && active_id != stored.id
                    });
                    if is_other || super::symbol(pattern) != super::symbol(&stored.term) {
                        continue;
                    }
                    let (mut ids, mut environment) = (ids.clone(), environment.clone());
                    if matches(pattern, &stored.term, &mut environment) {
                        unfolding.count().map_err(|_| Limit::Size("the ways to match one rule"))?;
                        ids[head] = stored.id;
                        ways.push((ids, environment));
                    }
                }
            }
        }
        Ok(ways.into_iter().map(|(ids, _)| ids).collect())
    }

    fn applications(
        &mut self,
        from: &Step,
        rule: usize,
        active: Option<(usize, u32)>,
    ) -> Result<Vec<Step>, Limit> {
        let mut steps = Vec::new();
        for ids in self.matchings(&from.state, rule, active)? {
            let Ok((body, fresh)) = self.body(&from.state, rule, &ids)? else { continue };
            let (mut step, heads) = (from.clone(), &self.program.rules[rule].heads);
            let terms = ids.iter().filter_map(|&id| Some((id, from.state.get(id)?.term.clone())));
            step.events.push(Event::Apply(rule, terms.collect()));
            step.state.fresh = fresh;
            step.state.history.insert((rule, ids.clone()));
            ids.iter()
                .zip(heads)
                .filter(|(_, head)| head.is_removed)
                .for_each(|(id, _)| step.state.remove(*id));
            let kept = &ids[..heads.iter().filter(|head| !head.is_removed).count()];
            step.state.frames.extend(self.has_sequents().then(|| Frame::Kept(kept.to_vec())));
            for mut step in self.splits(step, !kept.is_empty(), kept)? {
                step.state.frames.push(Frame::Goals(body.clone()));
                steps.push(step);
            }
            if self.is_ordered() {
                break;
            }
        }
        Ok(steps)
    }

    /// The body of a rule for these constraints, if its heads match, its guard holds and the history
    /// allows it; and the supply of variables after it. Otherwise, whether the rule fails or waits.
    pub fn body(
        &mut self,
        state: &State,
        index: usize,
        ids: &[u32],
    ) -> Result<Result<(Vec<Goal>, Fresh), Truth>, Limit> {
        let (rule, mut fresh) = (&self.program.rules[index], state.fresh.clone());
        let mut environment = vec![None; rule.variables.len()];
        let mut fits = |(head, &id): (&super::Head, _)| {
            state
                .get(id)
                .is_some_and(|stored| matches(&head.pattern, &stored.term, &mut environment))
        };
        if state.history.contains(&(index, ids.to_vec()))
            || !rule.heads.iter().zip(ids).all(&mut fits)
        {
            return Ok(Err(Truth::Fails));
        }
        let own = fresh.clone().variable(Sort::Term);
        let terms = Vec::from_iter(
            environment
                .into_iter()
                .map(|value| value.unwrap_or_else(|| fresh.variable(Sort::Term).into())),
        );
        let (mut guard, mut values) = (instantiated(&rule.guard, &terms), Values::new());
        guard.reverse();
        Ok(match run(&guard, Some(&own), &mut values, self.assumptions)? {
            Truth::Holds => Ok((instantiated(&rule.body, &terms.substitute(&values)), fresh)),
            other => Err(other),
        })
    }

    /// The ω_t step that applies a rule to these constraints, if there is one.
    pub fn apply(
        &mut self,
        state: &State,
        rule: usize,
        ids: &[u32],
    ) -> Result<Option<Step>, Limit> {
        let from = Step { events: Vec::new(), state: state.clone() };
        let is_wanted = |step: &Step| matches!(&step.events[0], Event::Apply(_, heads) if heads.iter().map(|(id, _)| id).eq(ids));
        let found = self.applications(&from, rule, Some((0, ids[0])))?.into_iter().find(is_wanted);
        found.map(|step| self.settle(step)).transpose()
    }

    /// Introduce or Solve, on the next goal of a frame, unless that must wait.
    pub(super) fn run_goal(&mut self, mut step: Step, frame: usize) -> Result<Option<Step>, Limit> {
        let Frame::Goals(goals) = &mut step.state.frames[frame] else { return Ok(None) };
        let (Some(goal), mut values) = (goals.pop(), Values::new()) else { return Ok(None) };
        let truth = match &goal.kind {
            Kind::Constraint(term) => {
                term.check_size()?;
                let id = step.state.add(term.clone());
                step.state.frames.extend(
                    (self.semantics != Semantics::Abstract).then_some(Frame::Active(id, 0)),
                );
                step.events.push(Event::Introduce(id, term.clone()));
                return Ok(Some(step));
            }
            Kind::If(test, then, otherwise) => {
                match run(test, None, &mut values, self.assumptions)? {
                    Truth::Waits => Truth::Waits,
                    truth => {
                        goals.extend(
                            if truth == Truth::Holds { then } else { otherwise }
                                .iter()
                                .rev()
                                .cloned(),
                        );
                        values.retain(|_, _| truth == Truth::Holds);
                        Truth::Holds
                    }
                }
            }
            _ => run(std::slice::from_ref(&goal), None, &mut values, self.assumptions)?,
        };
        step.events.push(Event::Solve(goal.term()));
        match truth {
            Truth::Waits => return Ok(None),
            Truth::Fails => {
                step.state = State::default();
                step.state.has_failed = true;
            }
            Truth::Holds => {
                let woken = step.state.bind(&values);
                match self.semantics {
                    Semantics::Abstract => {}
                    Semantics::Refined => step.state.frames.push(Frame::Again(woken)),
                    Semantics::Sequents { .. } => step.state.frames.push(Frame::Kept(woken)),
                }
            }
        }
        Ok(Some(step))
    }

    fn settle(&mut self, step: Step) -> Result<Step, Limit> {
        let is_abstract = self.semantics == Semantics::Abstract;
        let step = if is_abstract { self.run_eagerly(step)? } else { step };
        Ok(self.without_ended(step))
    }

    /// Drops the frames that have ended.
    fn without_ended(&self, mut step: Step) -> Step {
        let is_empty = |frame: &Frame| {
            matches!(frame, Frame::Goals(goals) if goals.is_empty())
                || matches!(frame, Frame::Again(ids) if ids.is_empty())
        };
        step.state.frames.retain(|frame| self.has_sequents() || !is_empty(frame));
        while let Some(top) = step.state.frames.pop() {
            match top {
                _ if is_empty(&top) => step.events.push(Event::End),
                Frame::HeldBack(ids) => step.state.set_away(&ids, false),
                Frame::Kept(ids) => {
                    step.state.set_away(&ids, true);
                    step.state.frames.push(Frame::Again(ids));
                }
                _ => {
                    step.state.frames.push(top);
                    break;
                }
            }
        }
        step
    }
}

impl Query {
    /// The outcome that this describes, with the variables that it shares with `goal` as its answers.
    pub fn as_outcome(&self, goal: &Query, program: &Program) -> Result<State, Limit> {
        let name = |(index, name): (usize, &crate::term::Name)| {
            if index < goal.variables.len() { name.clone() } else { "_".into() }
        };
        let query = Self {
            variables: self.variables.iter().enumerate().map(name).collect(),
            goals: self.goals.clone(),
        };
        let program = &Program { rules: Vec::new(), ..program.clone() };
        let mut rules =
            Rules { program, semantics: Semantics::Abstract, assumptions: &mut super::Nothing };
        let mut state = rules.start(&query)?.state;
        while let Some(step) = rules.steps(&state)?.pop() {
            state = step.state;
        }
        state.blocked().map(Goal::unbound).map_or(Ok(state), Err)
    }
}
