//! Stores, and the questions that the rules ask of them.
//!
//! A store is satisfiable or is `false` alone. Local stores are part of it, with their variables
//! renamed apart. Only the facts that shared variables or atoms link to a question are put to the oracle.

use rustc_hash::FxHashMap;

use super::{Fact, Part, Theory};
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::program::Call;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Store(pub Vec<Fact>);

pub struct Rules<'a> {
    pub theory: &'a Theory,
    pub oracle: &'a mut dyn Oracle,
    /// For a fact, and those that bear on it: whether they entail it, and whether they allow it.
    answers: FxHashMap<Vec<Fact>, [Option<bool>; 2]>,
    question: Vec<Fact>,
    bodies: FxHashMap<Call, Part>,
}

/// Facts with no bit in common are independent. All that have an uninterpreted atom share one.
fn links(fact: &Fact) -> u128 {
    fact.mask() | u128::from(fact.has_atoms())
}

impl Store {
    pub fn is_inconsistent(&self) -> bool {
        self.0.first().is_some_and(|fact| matches!(**fact, Constraint::Truth(false)))
    }

    /// The store as the environment sees it.
    pub fn visible(&self) -> Constraint {
        let (hidden, plain): (Vec<_>, Vec<_>) = self.0.iter().partition(|fact| fact.has_hidden());
        let [hidden, plain] = [hidden, plain]
            .map(|facts| Constraint::all(facts.into_iter().map(|fact| (**fact).clone())));
        plain.and(&hidden.visible())
    }
}

impl<'a> Rules<'a> {
    pub fn new(theory: &'a Theory, oracle: &'a mut dyn Oracle) -> Self {
        Self {
            theory,
            oracle,
            answers: FxHashMap::default(),
            question: Vec::new(),
            bodies: FxHashMap::default(),
        }
    }

    fn ask(
        &mut self,
        store: &Store,
        fact: &Fact,
        is_about_entailment: bool,
    ) -> Result<bool, Limit> {
        let (mut mask, mut before) = (links(fact), 0);
        while mask != before {
            before = mask;
            let linked = |mask, own| if own & mask == 0 { mask } else { mask | own };
            mask = store.0.iter().map(links).fold(mask, linked);
        }
        let bearing = store.0.iter().filter(|known| links(known) & mask != 0);
        self.question.clear();
        self.question.extend([fact].into_iter().chain(bearing).cloned());
        let kind = usize::from(is_about_entailment);
        if let Some(answer) = self.answers.get(&self.question).and_then(|answers| answers[kind]) {
            return Ok(answer);
        }
        let known = Constraint::all(self.question[1..].iter().map(|fact| (**fact).clone()));
        let answer = if is_about_entailment {
            self.oracle.follows(&known, fact)?
        } else {
            self.oracle.admits(&known, fact)?
        };
        self.answers.entry(self.question.clone()).or_default()[kind] = Some(answer);
        Ok(answer)
    }

    pub fn entails(&mut self, store: &Store, fact: &Fact) -> Result<bool, Limit> {
        Ok(store.is_inconsistent() || self.ask(store, fact, true)?)
    }

    /// Rule R1. A fact that adds nothing is left out.
    pub fn tell(&mut self, store: &mut Store, fact: &Fact) -> Result<(), Limit> {
        if self.entails(store, fact)? {
            return Ok(());
        }
        if self.ask(store, fact, false)? {
            store.0.push(fact.clone());
        } else {
            store.0 = vec![Constraint::FALSE.into()];
        }
        Ok(())
    }

    pub(super) fn body(&mut self, call: &Call) -> Result<Part, Limit> {
        if !self.bodies.contains_key(call) {
            self.bodies.insert(call.clone(), self.theory.program.unfold(call)?);
        }
        Ok(self.bodies[call].clone())
    }
}
