//! A constraint that the environment adds to two stores. It has no hidden variable.

use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Question, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::system::{Machine, State};
use crate::term::{Relation, Sort, Term};

/// The constraint "the premises imply the conclusion".
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Addition {
    premises: Vec<Constraint>,
    conclusion: Constraint,
}

impl Addition {
    /// The weakest constraint with which the answer to the question is yes: for all values of the
    /// hidden variables, the store implies what is asked.
    pub fn answering(Question { store, asked }: &Question) -> Self {
        let (mut premises, hidden): (Vec<_>, Vec<_>) =
            store.conjuncts().iter().cloned().partition(Constraint::is_closed);
        let hidden = Constraint::all(hidden);
        if asked.is_closed() {
            premises.push(hidden.visible());
            return Self { premises, conclusion: asked.clone() };
        }
        let implication = hidden.implies(asked);
        Self { premises, conclusion: implication.forall(&implication.hidden_variables()) }
    }

    /// For rules whose questions do not say what matters: each constraint that is written in the agent,
    /// a value for each of its variables, and the negations of those.
    pub fn guesses_for(agent: &Tree) -> impl Iterator<Item = Self> {
        let mut written = OrderedSet::default();
        agent.walk(&mut |part| {
            written.extend(part.constraint().cloned().filter(Constraint::is_closed))
        });
        for variable in agent.variables_that(|variable| variable.fresh_index().is_none()) {
            let equal_to = |value| {
                Constraint::compare(Relation::Equal, variable.clone().into(), Term::integer(value))
            };
            written.insert(match variable.sort {
                Sort::Bool => Constraint::holds(variable.clone().into()),
                Sort::Range(low, _) => equal_to(low),
                Sort::Int | Sort::Real | Sort::Term => equal_to(0),
            });
        }
        let both = written.into_iter().flat_map(|constraint| [constraint.negated(), constraint]);
        both.map(|conclusion| Self { premises: Vec::new(), conclusion })
    }

    /// The constraint without the premises that all these stores entail.
    pub fn given(
        &self,
        stores: &[Constraint],
        oracle: &mut dyn Oracle,
    ) -> Result<Constraint, Limit> {
        let mut open = Vec::new();
        for premise in &self.premises {
            for store in stores {
                if !oracle.entails(store, premise)? {
                    open.push(premise.clone());
                }
            }
        }
        Ok(Constraint::all(open).implies(&self.conclusion))
    }

    /// A store that is equivalent to this one with the constraint added. It leaves out what follows
    /// from the rest, so that the order of additions makes little difference.
    pub fn added_to(
        &self,
        store: &Constraint,
        oracle: &mut dyn Oracle,
    ) -> Result<Constraint, Limit> {
        let added = self.given(std::slice::from_ref(store), oracle)?;
        if oracle.entails(store, &added)? {
            return Ok(store.clone());
        }
        let mut parts = Vec::new();
        for part in store.conjuncts() {
            if !oracle.entails(&added, part)? {
                parts.push(part.clone());
            }
        }
        Ok(Constraint::all(parts).and(&added))
    }
}

impl Machine<'_> {
    /// The `entails` premises that come out false while the steps of the state are derived.
    pub fn refused_questions(&mut self, state: State) -> Result<OrderedSet<Question>, Limit> {
        self.interpreter.note_refusals();
        let steps = self.derived_steps(state);
        let refusals = self.interpreter.refusals.take();
        steps.map(|_| refusals.unwrap_or_default())
    }
}

impl Constraint {
    /// Whether it has neither a hidden variable nor one that is bound outside it.
    pub fn is_closed(&self) -> bool {
        let mut is_closed = self.hidden_variables().is_empty();
        self.map_terms(0, &mut |term, depth| {
            is_closed &=
                !term.any(&mut |part| matches!(part, Term::Bound(index) if *index >= depth));
            term.clone()
        });
        is_closed
    }
}
