//! First-order constraints over booleans, linear arithmetic and terms, and the questions asked of them.
//!
//! A variable takes only the values of its sort, free or bound. A term is a finite tree over
//! infinitely many constructors, whose leaves may also be numbers and booleans.

mod parser;
mod printer;

use std::sync::Arc;

use crate::limit::Limit;
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Identity, Relation, Term, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    Truth(bool),
    /// A variable of sort `bool`.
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

    fn entails(&mut self, premise: &Constraint, conclusion: &Constraint) -> Result<bool, Limit> {
        if premise == conclusion {
            return Ok(true);
        }
        let new = conclusion.conjuncts().iter().filter(|it| !premise.conjuncts().contains(it));
        Ok(!self.satisfiable(&premise.and(&Constraint::all(new.cloned()).negated()))?)
    }

    fn equivalent(&mut self, left: &Constraint, right: &Constraint) -> Result<bool, Limit> {
        Ok(self.entails(left, right)? && self.entails(right, left)?)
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

    pub fn negated(&self) -> Self {
        match self {
            Self::Truth(value) => Self::Truth(!value),
            Self::Not(inner) => (**inner).clone(),
            _ => Self::Not(Arc::new(self.clone())),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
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
        let mut flat = Vec::new();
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
            let name = match &variable.identity {
                Identity::Named(name) => name.clone(),
                Identity::Fresh(_) => "H".into(),
            };
            quantifier(Binder { name, sort: variable.sort }, Arc::new(closed))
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
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|c| c.visit_terms(visit)),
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
