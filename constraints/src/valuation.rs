//! Values for variables, and the truth of a constraint under them.
//!
//! A valuation is total: a variable that it does not list has the default value of its sort.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::substitution::Syntax;
use calculus::term::{Number, Operator, Sort, Term, Variable};

use crate::numbers::remainder;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Valuation(Arc<BTreeMap<Variable, Term>>);

impl Valuation {
    pub fn of(&self, variable: &Variable) -> Term {
        self.0.get(variable).cloned().unwrap_or_else(|| match variable.sort {
            Sort::Bool => Term::boolean(false),
            Sort::Range(low, _) => Term::integer(low),
            Sort::Int | Sort::Real | Sort::Term => Term::integer(0),
        })
    }

    pub fn value(&self, term: &Term) -> Term {
        term.replace(&mut |leaf| match leaf {
            Term::Variable(variable) => Some(self.of(variable)),
            _ => None,
        })
    }

    /// The value of a term that is a number, with the remainders of reals worked out too.
    fn number(&self, term: &Term) -> Option<Number> {
        let Term::Arithmetic(operator, operands) = term else {
            return if let Term::Number(number) = self.value(term) { Some(number) } else { None };
        };
        let (left, right) = (self.number(&operands[0])?, self.number(&operands[1])?);
        match operator {
            Operator::Modulo if right > Number::ZERO => Some(remainder(&left, &right)),
            _ => operator.apply(&left, &right),
        }
    }

    pub fn applied_to(&self, constraint: &Constraint) -> Constraint {
        constraint.map_terms(0, &mut |term, _| self.value(term))
    }

    /// The truth of a constraint, if it has no quantifier.
    pub fn satisfies(&self, constraint: &Constraint) -> Option<bool> {
        let value = |term: &Term| self.number(term).map_or_else(|| self.value(term), Term::Number);
        let first_other = |parts: &[Constraint], neutral| {
            let mut truths = parts.iter().map(|part| self.satisfies(part));
            truths.find(|truth| *truth != Some(neutral)).unwrap_or(Some(neutral))
        };
        match constraint {
            Constraint::Truth(truth) => Some(*truth),
            Constraint::Holds(term) => value(term).as_boolean(),
            Constraint::Compare(relation, sides) => {
                relation.decide(&value(&sides[0]), &value(&sides[1]))
            }
            Constraint::Not(inner) => self.satisfies(inner).map(|truth| !truth),
            Constraint::And(parts) => first_other(parts, true),
            Constraint::Or(parts) => first_other(parts, false),
            Constraint::Implies(premise, conclusion) => {
                Some(!self.satisfies(premise)? || self.satisfies(conclusion)?)
            }
            Constraint::Exists(..) | Constraint::Forall(..) => None,
        }
    }
}

impl FromIterator<(Variable, Term)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Variable, Term)>>(values: I) -> Self {
        Self(Arc::new(values.into_iter().collect()))
    }
}

impl fmt::Display for Valuation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let equations: Vec<_> = self.0.iter().map(|(x, value)| format!("{x} = {value}")).collect();
        out.write_str(&equations.join(", "))
    }
}
