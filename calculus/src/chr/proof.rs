//! The proof in ω_l or ω_l^⊗ that a successful run is.
//!
//! Identities are numbered as in the paper: all the constraints of a goal or a body at once.

use std::iter::Peekable;

use rustc_hash::FxHashMap;

use super::Event;
use crate::term::Term;

/// A constraint with its identity.
pub type Identified = (u32, Term);

/// How one element of a goal is solved.
pub struct Solution {
    /// The constraints that the proof holds back meanwhile.
    pub held: Vec<u32>,
    pub how: How,
}

pub enum How {
    /// A built-in, and the constraints that it wakes.
    Solve(Term, Vec<Solution>),
    /// A constraint, and the rule that it fires unless it is inactivated.
    Focus(Identified, Option<Application>),
}

pub struct Application {
    pub rule: usize,
    pub heads: Vec<Identified>,
    pub held: Vec<u32>,
    pub body: Vec<Solution>,
    pub kept: Vec<Solution>,
}

pub struct Proof {
    pub goal: Vec<Solution>,
    /// The paper's number for each identity of the run.
    pub numbers: FxHashMap<u32, usize>,
}

struct Reader<I: Iterator> {
    events: Peekable<I>,
    terms: FxHashMap<u32, Term>,
}

impl<'a, I: Iterator<Item = &'a Event>> Reader<I> {
    fn held(&mut self) -> Vec<u32> {
        match self.events.next_if(|event| matches!(event, Event::HoldBack(_))) {
            Some(Event::HoldBack(ids)) => ids.clone(),
            _ => Vec::new(),
        }
    }

    fn sequence(&mut self) -> Vec<Solution> {
        let mut solutions = Vec::new();
        loop {
            let held = self.held();
            let how = match self.events.next() {
                Some(Event::Solve(goal)) => {
                    How::Solve(goal.clone(), crate::deep(|| self.sequence()))
                }
                Some(Event::Introduce(id, term)) => {
                    self.terms.insert(*id, term.clone());
                    self.focus(*id)
                }
                Some(Event::Reactivate(id)) => self.focus(*id),
                _ => return solutions,
            };
            solutions.push(Solution { held, how });
        }
    }

    fn focus(&mut self, id: u32) -> How {
        let own = (id, self.terms[&id].clone());
        let Some(Event::Apply(rule, heads)) = self.events.next() else {
            return How::Focus(own, None);
        };
        let (held, body) = (self.held(), crate::deep(|| self.sequence()));
        let kept = crate::deep(|| self.sequence());
        How::Focus(own, Some(Application { rule: *rule, heads: heads.clone(), held, body, kept }))
    }
}

/// The constraints that a sequence focuses on.
pub fn constraints(sequence: &[Solution]) -> impl Iterator<Item = &Identified> {
    sequence.iter().filter_map(|solution| {
        if let How::Focus(own, _) = &solution.how { Some(own) } else { None }
    })
}

impl Proof {
    pub fn of<'a>(events: impl IntoIterator<Item = &'a Event>) -> Self {
        let goal = Reader { events: events.into_iter().peekable(), terms: FxHashMap::default() }
            .sequence();
        let mut proof = Self { goal, numbers: FxHashMap::default() };
        let bodies = proof.applications().into_iter().map(|application| &application.body);
        let all =
            [&proof.goal].into_iter().chain(bodies).flat_map(|sequence| constraints(sequence));
        proof.numbers = all.map(|&(id, _)| id).zip(1..).collect();
        proof
    }

    /// In the order of the run.
    pub fn applications(&self) -> Vec<&Application> {
        let (mut waiting, mut found) = (Vec::from_iter(self.goal.iter().rev()), Vec::new());
        while let Some(solution) = waiting.pop() {
            match &solution.how {
                How::Solve(_, woken) => waiting.extend(woken.iter().rev()),
                How::Focus(_, None) => {}
                How::Focus(_, Some(application)) => {
                    found.push(application);
                    waiting.extend(application.body.iter().chain(&application.kept).rev());
                }
            }
        }
        found
    }
}

impl Drop for Application {
    fn drop(&mut self) {
        crate::deep(|| drop([std::mem::take(&mut self.body), std::mem::take(&mut self.kept)]));
    }
}
