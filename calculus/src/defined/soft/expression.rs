//! Writes a table of values as an expression: a linear term if it is one, and else cases on its first
//! variable. One function always gives one expression, whatever variables it does not depend on.

use super::{Axis, Soft};
use crate::constraint::Constraint;
use crate::defined::{Node, Tree};
use crate::term::{Number, Operator, Relation, Sort, Term};

/// More cases of one variable than this are halved, so that no expression is deep.
const CHAIN: usize = 4;

/// The term with whole factors that has this table, if there is one.
fn linear(axes: &[Axis], table: &[Term]) -> Option<Term> {
    let Some(((variable, values), others)) = axes.split_first() else {
        return Some(table[0].clone());
    };
    let size = table.len() / values.len();
    if (size..table.len()).all(|row| table[row] == table[row - size]) {
        return linear(others, &table[..size]);
    }
    let number =
        |row: usize| if let Term::Number(value) = &table[row] { Some(value) } else { None };
    let (Sort::Range(low, _), factor) = (variable.sort, number(size)? - number(0)?) else {
        return None;
    };
    let rises_evenly = |row: usize| {
        number(row).zip(number(row - size)).is_some_and(|(own, before)| own - before == factor)
    };
    (factor.is_int() && (size..table.len()).all(rises_evenly)).then_some(())?;
    let offset = &factor * Number::from(low);
    let rest = linear(
        others,
        &(0..size)
            .map(|row| Some(Term::Number(number(row)? - &offset)))
            .collect::<Option<Vec<_>>>()?,
    )?;
    let own = match factor == Number::ONE {
        true => variable.clone().into(),
        false => {
            Term::arithmetic(Operator::Multiply, Term::Number(factor), variable.clone().into())
        }
    };
    Some(if rest == Term::integer(0) { own } else { plus(own, rest) })
}

/// The sum, grouped to the left.
fn plus(first: Term, rest: Term) -> Term {
    match rest {
        Term::Arithmetic(Operator::Add, sides) => {
            Term::arithmetic(Operator::Add, plus(first, sides[0].clone()), sides[1].clone())
        }
        _ => Term::arithmetic(Operator::Add, first, rest),
    }
}

impl Soft {
    pub(super) fn expression(&self, axes: &[Axis], table: &[Term]) -> Tree {
        if let Some(term) = linear(axes, table) {
            return Node::Phrase {
                production: self.leaf,
                is_commutative: false,
                parts: vec![term.into()],
            }
            .into();
        }
        let (_, values) = &axes[0];
        let cases = Vec::from_iter(values.iter().zip(table.chunks(table.len() / values.len())));
        self.by_cases(axes, &Vec::from_iter(cases.chunk_by(|(_, this), (_, that)| this == that)))
    }

    /// Each run is some values of the first variable in a row, with the one table that they have.
    fn by_cases(&self, axes: &[Axis], runs: &[&[(&Term, &[Term])]]) -> Tree {
        let (first, later) = runs.split_at(if runs.len() > CHAIN { runs.len() / 2 } else { 1 });
        let (last_run, (variable, _)) = (first[first.len() - 1], &axes[0]);
        let (last, table) = last_run[last_run.len() - 1];
        if later.is_empty() {
            return self.expression(&axes[1..], table);
        }
        let condition = match (variable.sort, first.len() + last_run.len()) {
            (Sort::Bool, _) => Constraint::holds(variable.clone().into()).negated(),
            (_, 2) => Constraint::compare(Relation::Equal, variable.clone().into(), last.clone()),
            _ => Constraint::compare(Relation::AtMost, variable.clone().into(), last.clone()),
        };
        let parts = vec![condition.into(), self.by_cases(axes, first), self.by_cases(axes, later)];
        Node::Phrase { production: self.leaf + 1, is_commutative: false, parts }.into()
    }
}
