//! Quantifier elimination, from the innermost quantifier out.
//!
//! The result is equivalent to the input for all values that the free variables' sorts allow. It
//! has no `implies`, no comparison of two constants, and no quantifier but those of patterns.

use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Binder, Relation, Variable};

use crate::terms::{Kind, has_terms};
use crate::{Solver, finite, smt};

/// A quantifier over at most this many values is written out.
const CASES: u64 = 4;

impl Solver {
    pub fn eliminate(&mut self, constraint: &Constraint) -> Result<Constraint, Limit> {
        let mut each = |parts: &[Constraint]| -> Result<Vec<_>, Limit> {
            parts.iter().map(|part| self.eliminate(part)).collect()
        };
        Ok(match constraint {
            Constraint::Truth(_) | Constraint::Holds(_) => constraint.clone(),
            Constraint::Compare(relation, sides) => {
                let clashes = Kind::of(&sides[0]).clashes_with(Kind::of(&sides[1]));
                let truth = relation
                    .decide(&sides[0], &sides[1])
                    .or(clashes.then_some(*relation == Relation::NotEqual));
                truth.map_or_else(|| constraint.clone(), Constraint::Truth)
            }
            Constraint::And(parts) => Constraint::all(each(parts)?),
            Constraint::Or(parts) => Constraint::any(each(parts)?),
            Constraint::Not(inner) => self.eliminate(inner)?.negated(),
            Constraint::Implies(premise, conclusion) => {
                self.eliminate(premise)?.implies(&self.eliminate(conclusion)?)
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                if let Some(known) = self.eliminated.get(constraint) {
                    return Ok(known.clone());
                }
                self.budget.check()?;
                let result = match (self.finite(constraint), constraint) {
                    (Some(finite), _) => finite.by_cases(),
                    (None, _) if has_terms(constraint) => self.eliminate_among_terms(constraint)?,
                    (None, Constraint::Exists(..)) => self.exists(binder, body)?,
                    (None, _) => self.exists(binder, &body.negated())?.negated(),
                };
                self.eliminated.insert(constraint.clone(), result.clone());
                result
            }
        })
    }

    fn exists(&mut self, binder: &Binder, body: &Constraint) -> Result<Constraint, Limit> {
        let mut fresh = Fresh::default();
        fresh.avoid(&body.variables());
        let variable = fresh.variable(binder.sort);
        let body = calculus::deep(|| self.eliminate(&body.open(&[variable.clone().into()])))?;
        let (inside, mut outside): (Vec<_>, Vec<_>) =
            body.conjuncts().iter().cloned().partition(|part| part.variables().contains(&variable));
        if !inside.is_empty() {
            outside.push(self.project(&variable, &Constraint::all(inside))?);
        }
        Ok(Constraint::all(outside))
    }

    /// `exists variable. body`, for a body without quantifiers.
    fn project(&mut self, variable: &Variable, body: &Constraint) -> Result<Constraint, Limit> {
        if let Some(finite) = self.finite(&body.exists([variable])) {
            return Ok(finite.by_cases());
        }
        let result = match finite::range(variable.sort) {
            Some((low, high)) if self.enumerates && finite::size((low, high)) <= CASES => {
                let body = body.close(variable);
                let case = |value| body.open(&[finite::value_of(variable.sort, value)]);
                Constraint::any((low..=high).map(case))
            }
            _ => smt::project(variable, body, &self.budget)?,
        };
        self.eliminate(&result)
    }
}
