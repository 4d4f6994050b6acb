//! Soft constraints: functions from the valuations of finitely many variables into a semiring.
//!
//! One is written as a term, or as `if c then E else F`. An operation works out the value of its operands at
//! each valuation, and writes the result as an expression again.

mod expression;
mod semiring;

use super::{Interpreter, Node, Tree};
use crate::constraint::Constraint;
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Relation, Sort, Term, Variable};
pub use semiring::{Finite, Semiring};

/// The most valuations that one operation goes through.
const VALUATIONS: usize = 1_000_000;

#[derive(Debug)]
pub struct Soft {
    pub semiring: Semiring,
    /// The production for a term. The next one is that for `if`.
    pub leaf: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// The soft constraint that an expression stands for.
    Written,
    Sum,
    Product,
    Quotient,
    /// `best(X, C)`: the sum over the values of one variable.
    Best,
    /// The sum over those of all its hidden variables.
    Visible,
    /// The sum over those of all its variables.
    Level,
}

/// A variable and its values.
pub type Axis = (Variable, Vec<Term>);

/// The variables of these trees, in order.
pub fn axes(trees: &[Tree]) -> Result<Vec<Axis>, String> {
    let (mut variables, mut size) = (Vec::from_iter(trees.to_vec().variables()), 1usize);
    variables.sort();
    let axis = |variable: Variable| {
        let values = match variable.sort {
            Sort::Bool => vec![Term::boolean(false), Term::boolean(true)],
            Sort::Range(low, high) => {
                (low..=high).take(VALUATIONS + 1).map(Term::integer).collect()
            }
            _ => {
                return Err(format!(
                    "a soft constraint needs variables that are declared `bool` or with a range, unlike `{variable}`"
                ));
            }
        };
        size = size.saturating_mul(values.len());
        (size <= VALUATIONS)
            .then_some((variable, values))
            .ok_or_else(|| format!("a soft constraint may have at most {VALUATIONS} valuations"))
    };
    variables.into_iter().map(axis).collect()
}

/// A value for each of some variables.
pub struct Valuation<'a>(pub Vec<(&'a Variable, &'a Term)>);

impl Valuation<'_> {
    fn term(&self, term: &Term) -> Term {
        match term {
            Term::Variable(variable) => self
                .0
                .iter()
                .find(|(own, _)| *own == variable)
                .map_or(term, |&(_, value)| value)
                .clone(),
            Term::Arithmetic(operator, sides) => {
                Term::arithmetic(*operator, self.term(&sides[0]), self.term(&sides[1]))
            }
            _ => term.clone(),
        }
    }

    fn truth(&self, condition: &Constraint) -> Option<bool> {
        match condition {
            Constraint::Truth(truth) => Some(*truth),
            Constraint::Holds(term) => self.term(term).as_boolean(),
            Constraint::Compare(relation, sides) => {
                Relation::decide(*relation, &self.term(&sides[0]), &self.term(&sides[1]))
            }
            Constraint::Not(inner) => self.truth(inner).map(|truth| !truth),
            Constraint::And(parts) => {
                parts.iter().try_fold(true, |all, part| Some(all && self.truth(part)?))
            }
            Constraint::Or(parts) => {
                parts.iter().try_fold(false, |any, part| Some(any || self.truth(part)?))
            }
            Constraint::Implies(premise, conclusion) => {
                Some(!self.truth(premise)? || self.truth(conclusion)?)
            }
            Constraint::Exists(..) | Constraint::Forall(..) => None,
        }
    }

    /// The number or the constant that an expression comes to.
    pub fn of(&self, mut expression: &Tree) -> Result<Term, String> {
        loop {
            expression = match (expression.term(), expression.parts()) {
                (Some(term), _) => return Ok(self.term(term)),
                (_, [condition, then, otherwise]) => {
                    let truth = condition.constraint().and_then(|condition| self.truth(condition));
                    let misfit =
                        || "the condition of a soft constraint may have no quantifier and no atom";
                    if truth.ok_or_else(misfit)? { then } else { otherwise }
                }
                (_, parts) => parts.first().ok_or("this is no soft constraint")?,
            }
        }
    }
}

impl Soft {
    /// The value of the expression at each valuation. The last variable changes fastest.
    pub fn table(&self, expression: &Tree, axes: &[Axis]) -> Result<Vec<Term>, String> {
        let mut valuation =
            Valuation(axes.iter().map(|(variable, values)| (variable, &values[0])).collect());
        let value = |mut row: usize| {
            for ((_, value), (_, values)) in valuation.0.iter_mut().zip(axes).rev() {
                (*value, row) = (&values[row % values.len()], row / values.len());
            }
            self.semiring.value(valuation.of(expression)?)
        };
        (0..axes.iter().map(|(_, values)| values.len()).product()).map(value).collect()
    }

    /// The axes and the table of the result.
    fn result(
        &self,
        operation: Operation,
        parts: &[Tree],
    ) -> Result<(Vec<Axis>, Vec<Term>), String> {
        let pointwise = match operation {
            Operation::Sum => Semiring::sum,
            Operation::Product => Semiring::product,
            Operation::Quotient => Semiring::quotient,
            _ => {
                let is_summed = |variable: &Variable| match operation {
                    Operation::Best => parts[0].term() == Some(&variable.clone().into()),
                    _ => operation == Operation::Level || variable.fresh_index().is_some(),
                };
                let operand = &parts[parts.len() - 1..];
                let (summed, kept): (Vec<_>, Vec<_>) =
                    axes(operand)?.into_iter().partition(|(variable, _)| is_summed(variable));
                let size = summed.iter().map(|(_, values)| values.len()).product();
                let table = self.table(&operand[0], &[&kept[..], &summed].concat())?;
                let best = |values: &[Term]| {
                    values
                        .iter()
                        .fold(self.semiring.zero(), |best, value| self.semiring.sum(&best, value))
                };
                return Ok((kept, table.chunks(size).map(best).collect()));
            }
        };
        let axes = axes(parts)?;
        let (left, right) = (self.table(&parts[0], &axes)?, self.table(&parts[1], &axes)?);
        Ok((
            axes,
            left.iter()
                .zip(&right)
                .map(|(left, right)| pointwise(&self.semiring, left, right))
                .collect(),
        ))
    }
}

impl Interpreter<'_> {
    fn with_semiring<T>(&self, work: impl FnOnce(&Soft) -> Result<T, String>) -> Result<T, Limit> {
        self.definition
            .semiring
            .as_deref()
            .ok_or("there is no semiring".into())
            .and_then(work)
            .map_err(Limit::Unsupported)
    }

    pub(super) fn soft(&self, operation: Operation, mut parts: Vec<Tree>) -> Result<Tree, Limit> {
        let expression = match operation {
            Operation::Written => parts.remove(0),
            _ => self.with_semiring(|soft| {
                soft.result(operation, &parts).map(|(axes, table)| soft.expression(&axes, &table))
            })?,
        };
        Ok(Node::Soft(expression).into())
    }

    pub(super) fn have_same_values(&self, [left, right]: [&Tree; 2]) -> Result<bool, Limit> {
        self.with_semiring(|soft| {
            let axes = axes(&[left.clone(), right.clone()])?;
            Ok(soft.table(left, &axes)? == soft.table(right, &axes)?)
        })
    }
}
