//! First-order constraints over booleans, linear arithmetic and terms, and the questions asked of them.
//!
//! A variable takes only the values of its sort, free or bound. A term is a finite tree over
//! infinitely many constructors, whose leaves may also be numbers and booleans.

mod classes;
mod printer;

use std::sync::Arc;

use crate::limit::Limit;
use crate::placeholder::occurrence_of;
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Relation, Sort, Term, Variable};

pub use classes::Classes;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    Truth(bool),
    /// A variable of sort `bool`, or an uninterpreted atom such as `p(X)`.
    Holds(Term),
    Compare(Relation, Arc<[Term; 2]>),
    Not(Arc<Constraint>),
    And(Arc<[Constraint]>),
    Or(Arc<[Constraint]>),
    Implies(Arc<Constraint>, Arc<Constraint>),
    Exists(Binder, Arc<Constraint>),
    Forall(Binder, Arc<Constraint>),
}

/// Answers questions about constraints. A question that it cannot answer is an error.
pub trait Oracle {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit>;

    /// Fails if no time is left for a run that may ask nothing.
    fn proceed(&mut self) -> Result<(), Limit> {
        Ok(())
    }

    fn entails(&mut self, premise: &Constraint, conclusion: &Constraint) -> Result<bool, Limit> {
        Ok(premise == conclusion
            || *conclusion != Constraint::FALSE && self.follows(premise, conclusion)?
            || !self.satisfiable(premise)?)
    }

    /// Whether a satisfiable store entails the conclusion. Yes is right for any store.
    fn follows(&mut self, store: &Constraint, conclusion: &Constraint) -> Result<bool, Limit> {
        let known = store.conjuncts();
        let is_told = |part| known.binary_search(part).is_ok() || known.contains(part);
        let missing = Vec::from_iter(conclusion.conjuncts().iter().filter(|&part| !is_told(part)));
        for parts in missing.chunk_by(|this, that| this.variables() == that.variables()) {
            if self.admits(store, &Constraint::all(parts.iter().copied().cloned()).negated())? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a satisfiable store stays so with `more`. No is right for any store.
    fn admits(&mut self, store: &Constraint, more: &Constraint) -> Result<bool, Limit> {
        self.satisfiable(&store.bearing_on(more))
    }

    fn equivalent(&mut self, left: &Constraint, right: &Constraint) -> Result<bool, Limit> {
        Ok(self.entails(left, right)? && self.entails(right, left)?)
    }

    /// Whether a constraint without free variables is seen to have no model. No is right for any.
    fn refutes(&mut self, _closed: &Constraint) -> Result<bool, Limit> {
        Ok(false)
    }

    /// A number that equivalent constraints share. It only says which ones are worth comparing.
    fn hint(&mut self, _constraint: &Constraint) -> Result<u32, Limit> {
        Ok(0)
    }
}

impl Oracle for &mut dyn Oracle {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        (**self).satisfiable(constraint)
    }

    fn equivalent(&mut self, left: &Constraint, right: &Constraint) -> Result<bool, Limit> {
        (**self).equivalent(left, right)
    }

    fn hint(&mut self, constraint: &Constraint) -> Result<u32, Limit> {
        (**self).hint(constraint)
    }
}

impl Constraint {
    pub const TRUE: Self = Self::Truth(true);
    pub const FALSE: Self = Self::Truth(false);

    pub fn holds(term: Term) -> Self {
        term.as_boolean().map_or(Self::Holds(term), Self::Truth)
    }

    pub fn compare(relation: Relation, left: Term, right: Term) -> Self {
        Self::Compare(relation, Arc::new([left, right]))
    }

    /// The parts of a conjunction, or else the constraint alone.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Whether it has an uninterpreted atom.
    pub fn has_atoms(&self) -> bool {
        match self {
            Self::Truth(_) | Self::Compare(..) => false,
            // In a rule, a metavariable for a term may stand for an atom.
            Self::Holds(Term::Variable(variable)) => variable.sort == Sort::Term,
            Self::Holds(term) => {
                matches!(term, Term::Apply(name, _) if occurrence_of(name).is_none())
            }
            Self::And(parts) | Self::Or(parts) => parts.iter().any(Self::has_atoms),
            Self::Implies(premise, conclusion) => premise.has_atoms() || conclusion.has_atoms(),
            Self::Not(body) | Self::Exists(_, body) | Self::Forall(_, body) => body.has_atoms(),
        }
    }

    /// Whether it has no free variable and no atom, and so is plainly true or false.
    pub fn is_about_nothing(&self) -> bool {
        self.variables().is_empty() && !self.has_atoms()
    }

    /// `other`, with the conjuncts that a chain of shared variables links to it. Atoms link
    /// conjuncts without any variable, so then all are kept.
    fn bearing_on(&self, other: &Self) -> Self {
        if self.has_atoms() {
            return self.and(other);
        }
        let mut linked = vec![other];
        let mut apart = Vec::from_iter(self.conjuncts());
        let mut next = 0;
        while let Some(&part) = linked.get(next) {
            part.any_variable(&mut |variable| {
                linked.extend(apart.extract_if(.., |conjunct| {
                    conjunct.any_variable(&mut |other| variable == other)
                }));
                false
            });
            next += 1;
        }
        Self::all(linked.into_iter().cloned())
    }

    fn any_variable(&self, test: &mut dyn FnMut(&Variable) -> bool) -> bool {
        let mut found = false;
        self.visit_terms(&mut |term| {
            found = found || term.any(&mut |part| matches!(part, Term::Variable(x) if test(x)));
        });
        found
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Truth(value) => Self::Truth(!value),
            Self::Not(inner) => (**inner).clone(),
            _ => Self::Not(Arc::new(self.clone())),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all(self.conjuncts().iter().chain(other.conjuncts()).cloned())
    }

    pub fn implies(&self, other: &Self) -> Self {
        Self::any([self.negated(), other.clone()])
    }

    /// The conjunction, flat, sorted and without repeats.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(parts, true)
    }

    /// The disjunction, flat, sorted and without repeats.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(parts, false)
    }

    fn junction(parts: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let parts = parts.into_iter();
        let (at_least, _) = parts.size_hint();
        let mut flat = Vec::with_capacity(at_least);
        for part in parts {
            match (part, neutral) {
                (Self::Truth(value), _) if value == neutral => {}
                (absorbing @ Self::Truth(_), _) => return absorbing,
                (Self::And(inner), true) | (Self::Or(inner), false) => {
                    flat.extend_from_slice(&inner)
                }
                (part, _) => flat.push(part),
            }
        }
        flat.sort();
        flat.dedup();
        match flat.len() {
            0 => Self::Truth(neutral),
            1 => flat.remove(0),
            _ if neutral => Self::And(flat.into()),
            _ => Self::Or(flat.into()),
        }
    }

    pub fn exists<'a>(&self, variables: impl IntoIterator<Item = &'a Variable>) -> Self {
        self.quantify(variables, Self::Exists)
    }

    /// What it says of the visible variables: itself, with the hidden ones under `exists`.
    pub fn visible(&self) -> Self {
        let (hidden, plain) = self.split_by_hiding();
        plain.and(&hidden.exists(&hidden.hidden_variables()))
    }

    /// Itself with the weakest visible constraint that makes it entail `wanted`.
    pub fn assuming(&self, wanted: &Self) -> Self {
        let (hidden, _) = self.split_by_hiding();
        let missing = hidden.implies(wanted);
        self.and(&missing.forall(&missing.hidden_variables()))
    }

    /// The conjuncts that have a hidden variable, and the others.
    pub fn split_by_hiding(&self) -> (Self, Self) {
        let has_hidden =
            |part: &Self| part.any_variable(&mut |variable| variable.fresh_index().is_some());
        let (hidden, plain): (Vec<_>, Vec<_>) =
            self.conjuncts().iter().cloned().partition(has_hidden);
        (Self::all(hidden), Self::all(plain))
    }

    pub fn forall<'a>(&self, variables: impl IntoIterator<Item = &'a Variable>) -> Self {
        self.quantify(variables, Self::Forall)
    }

    fn quantify<'a>(
        &self,
        variables: impl IntoIterator<Item = &'a Variable>,
        quantifier: fn(Binder, Arc<Self>) -> Self,
    ) -> Self {
        variables.into_iter().fold(self.clone(), |body, variable| {
            let closed = body.close(variable);
            if closed == body {
                return body;
            }
            quantifier(variable.binder(), Arc::new(closed))
        })
    }
}

impl Syntax for Constraint {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Truth(_) => self.clone(),
            Self::Holds(term) => Self::holds(rewrite(term, depth)),
            Self::Compare(relation, sides) => {
                Self::compare(*relation, rewrite(&sides[0], depth), rewrite(&sides[1], depth))
            }
            Self::Not(inner) => Self::Not(inner.map_terms(depth, rewrite)),
            Self::And(parts) => Self::And(parts.map_terms(depth, rewrite)),
            Self::Or(parts) => Self::Or(parts.map_terms(depth, rewrite)),
            Self::Implies(premise, conclusion) => Self::Implies(
                premise.map_terms(depth, rewrite),
                conclusion.map_terms(depth, rewrite),
            ),
            Self::Exists(x, body) => Self::Exists(x.clone(), body.map_terms(depth + 1, rewrite)),
            Self::Forall(x, body) => Self::Forall(x.clone(), body.map_terms(depth + 1, rewrite)),
        }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Self::Truth(_) => {}
            Self::Holds(term) => visit(term),
            Self::Compare(_, sides) => sides.iter().for_each(visit),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.visit_terms(visit))
            }
            Self::Implies(premise, conclusion) => {
                premise.visit_terms(visit);
                conclusion.visit_terms(visit);
            }
            Self::Not(body) | Self::Exists(_, body) | Self::Forall(_, body) => {
                body.visit_terms(visit)
            }
        }
    }
}
