//! Splits a constraint into cubes, and solves the equations of each by unification.
//!
//! Where two variables are equated, the one that was made later gets the other as its value.

use std::collections::BTreeSet;
use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term, Variable};
use calculus::unify::{Unifier, only_terms};

use super::{Kind, has_terms};
use crate::numbers::is_integer;

/// `exists locals. values and arithmetic and not excluded`.
#[derive(Clone, Default)]
pub struct Cube {
    pub locals: BTreeSet<Variable>,
    /// Values for variables of sort `term`. None holds a variable that has a value, or an operator.
    pub values: Values,
    pub arithmetic: Vec<Constraint>,
    /// Equations and patterns that are false.
    pub excluded: Vec<Constraint>,
    pub fresh: Fresh,
}

/// Is given each cube, and says whether to stop.
pub type Visitor<'a> = dyn FnMut(Cube) -> Result<bool, Limit> + 'a;

impl Cube {
    pub fn local(&mut self, sort: Sort) -> Term {
        let variable = self.fresh.variable(sort);
        self.locals.insert(variable.clone());
        variable.into()
    }

    /// Visits the cubes of this one together with the constraints, each with its wanted truth.
    pub fn split(
        mut self,
        mut waiting: Vec<(Constraint, bool)>,
        budget: &Budget,
        visit: &mut Visitor,
    ) -> Result<bool, Limit> {
        budget.check()?;
        let mut choices = Vec::new();
        while let Some((constraint, is_true)) = waiting.pop() {
            match (&constraint, is_true) {
                (Constraint::Truth(truth), _) if *truth != is_true => return Ok(false),
                _ if !has_terms(&constraint) => {
                    self.arithmetic.push(if is_true { constraint } else { constraint.negated() });
                }
                (Constraint::Not(inner), _) => waiting.push(((**inner).clone(), !is_true)),
                (Constraint::And(parts), true) | (Constraint::Or(parts), false) => {
                    waiting.extend(parts.iter().map(|part| (part.clone(), is_true)));
                }
                (Constraint::And(_) | Constraint::Or(_), _) => choices.push((constraint, is_true)),
                (Constraint::Compare(Relation::NotEqual, sides), _) => {
                    waiting.push((Constraint::Compare(Relation::Equal, sides.clone()), !is_true));
                }
                (Constraint::Compare(Relation::Equal, _) | Constraint::Exists(..), false) => {
                    self.excluded.push(constraint)
                }
                (Constraint::Compare(Relation::Equal, sides), true) => {
                    let [left, right] = sides.each_ref().map(|side| self.without_operators(side));
                    if !self.equate(&left, &right)? {
                        return Ok(false);
                    }
                }
                (Constraint::Exists(binder, body), true) => {
                    waiting.push(((**body).open(&[self.local(binder.sort)]), true));
                }
                _ => return Err(crate::smt::undecided(&constraint, budget)),
            }
        }
        let Some((Constraint::And(parts) | Constraint::Or(parts), is_true)) = choices.pop() else {
            return visit(self);
        };
        parts.iter().try_fold(false, |is_done, part| {
            let waiting = choices.iter().cloned().chain([(part.clone(), is_true)]).collect();
            Ok(is_done || calculus::deep(|| self.clone().split(waiting, budget, visit))?)
        })
    }

    /// Names each piece of arithmetic, so that a term determines all the variables in it.
    fn without_operators(&mut self, term: &Term) -> Term {
        match term {
            Term::Apply(name, arguments) => Term::Apply(
                name.clone(),
                arguments.iter().map(|argument| self.without_operators(argument)).collect(),
            ),
            Term::Arithmetic(..) => {
                let name = self.local(if is_integer(term) { Sort::Int } else { Sort::Real });
                self.arithmetic.push(Constraint::compare(
                    Relation::Equal,
                    name.clone(),
                    term.clone(),
                ));
                name
            }
            _ => term.clone(),
        }
    }

    /// Solves an equation without operators. What it says of numbers and Booleans goes to arithmetic.
    fn equate(&mut self, left: &Term, right: &Term) -> Result<bool, Limit> {
        let mut unifier = Unifier::from(std::mem::take(&mut self.values));
        let is_unified = unifier.unify(left, right, &only_terms);
        self.values = unifier.values;
        for equation in unifier.deferred {
            let [left, right] = Arc::unwrap_or_clone(equation.sides);
            if Kind::of(&left) != Kind::of(&right) {
                return Ok(false);
            }
            self.arithmetic.push(Constraint::compare(Relation::Equal, left, right));
        }
        is_unified
    }
}
