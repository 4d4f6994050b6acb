//! Quantifier elimination, from the innermost quantifier out.
//!
//! The result is equivalent to the input for all values that the free variables' sorts allow. It
//! has no `implies`, no comparison of two constants, and no quantifier but those of patterns.

use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Binder, Operator, Relation, Sort, Term, Variable};

use crate::terms::{Kind, has_terms};
use crate::{Solver, arithmetic, finite, smt};

/// A quantifier over at most this many values is written out.
const CASES: u64 = 4;

impl Solver {
    /// An equivalent constraint that has no quantifier but those of patterns, and that can be
    /// written. "`R` is an integer" cannot, so it is a [`Limit`] here, though it can be decided.
    pub fn eliminate(&mut self, constraint: &Constraint) -> Result<Constraint, Limit> {
        crate::without_atoms(constraint)?;
        let result = self.without_quantifiers(constraint)?;
        if is_mixed(&result) && !is_mixed(constraint) || has_real_remainder(&result) {
            return Err(smt::undecided(constraint, &self.budget));
        }
        Ok(result)
    }

    pub(crate) fn without_quantifiers(
        &mut self,
        constraint: &Constraint,
    ) -> Result<Constraint, Limit> {
        let mut each = |parts: &[Constraint]| -> Result<Vec<_>, Limit> {
            parts.iter().map(|part| self.without_quantifiers(part)).collect()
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
            Constraint::Not(inner) => self.without_quantifiers(inner)?.negated(),
            Constraint::Implies(premise, conclusion) => {
                self.without_quantifiers(premise)?.implies(&self.without_quantifiers(conclusion)?)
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
        let body =
            calculus::deep(|| self.without_quantifiers(&body.open(&[variable.clone().into()])))?;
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
            Some((low, high))
                if variable.sort == Sort::Bool
                    || self.enumerates && finite::size((low, high)) <= CASES =>
            {
                let body = body.close(variable);
                let case = |value| body.open(&[finite::value_of(variable.sort, value)]);
                Constraint::any((low..=high).map(case))
            }
            _ => arithmetic::project(variable, body, &self.budget)?,
        };
        self.without_quantifiers(&result)
    }
}

fn is_real(leaf: &Term) -> bool {
    match leaf {
        Term::Variable(variable) => variable.sort == Sort::Real,
        Term::Number(number) => !number.is_int(),
        _ => false,
    }
}

/// Whether a part of a term passes the test.
fn has_term(constraint: &Constraint, test: impl Fn(&Term) -> bool) -> bool {
    let mut found = false;
    constraint.visit_terms(&mut |term| found |= term.any(&mut |part| test(part)));
    found
}

fn has_real_remainder(constraint: &Constraint) -> bool {
    has_term(constraint, |term| {
        matches!(term, Term::Arithmetic(Operator::Modulo, _)) && term.any(&mut is_real)
    })
}

/// Whether an integer variable and a real meet in some arithmetic or order.
fn is_mixed(constraint: &Constraint) -> bool {
    let is_whole = |leaf: &Term| matches!(leaf, Term::Variable(_)) && !is_real(leaf);
    let mixes = |terms: &[Term]| {
        terms.iter().any(|term| term.any(&mut is_real))
            && terms.iter().any(|term| term.any(&mut |leaf| is_whole(leaf)))
    };
    match constraint {
        Constraint::Truth(_) | Constraint::Holds(_) => false,
        Constraint::Compare(Relation::Equal | Relation::NotEqual, _) => {
            has_term(constraint, |term| {
                matches!(term, Term::Arithmetic(..)) && mixes(term.children())
            })
        }
        Constraint::Compare(_, sides) => mixes(&sides[..]),
        Constraint::And(parts) | Constraint::Or(parts) => parts.iter().any(is_mixed),
        Constraint::Implies(premise, conclusion) => is_mixed(premise) || is_mixed(conclusion),
        Constraint::Not(body) | Constraint::Exists(_, body) | Constraint::Forall(_, body) => {
            is_mixed(body)
        }
    }
}
