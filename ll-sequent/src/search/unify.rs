//! Unknowns and eigenvariables, and the equations that make two formulas the same.
//!
//! Both are generated variables, numbered as they are made. An unknown has a range as its sort,
//! and may come to hold only the eigenvariables whose numbers are in that range. The shared
//! [`Unifier`] solves the equations, and the ranges are then checked on its solution.

use calculus::ill::{Formula, Formulas, Node};
use calculus::substitution::{Syntax, Values};
use calculus::term::{Sort, Term, Variable};
use calculus::unify::{Freedom, Unifier};

pub fn eigenvariable(number: u32) -> Term {
    Variable::fresh(number, Sort::Term).into()
}

pub fn unknown(number: u32) -> Term {
    Variable::fresh(number, Sort::Range(0, number.into())).into()
}

/// The unknown that a term is, and the last eigenvariable that it may hold.
pub fn as_unknown(term: &Term) -> Option<(&Variable, i64)> {
    match term {
        Term::Variable(variable @ Variable { sort: Sort::Range(_, last), .. }) => {
            Some((variable, *last))
        }
        _ => None,
    }
}

/// The term in a finished proof, where any term will do for an unknown that has no value.
pub fn finally(term: &Term, values: &Values) -> Term {
    term.replace(&mut |leaf| {
        let (unknown, _) = as_unknown(leaf)?;
        Some(values.get(unknown).cloned().unwrap_or_else(|| Term::constant("any")))
    })
}

fn freedom(variable: &Variable) -> Freedom {
    if matches!(variable.sort, Sort::Range(..)) { Freedom::Unsorted } else { Freedom::Rigid }
}

#[derive(Default)]
pub struct Equations {
    unifier: Unifier,
    /// Set when a solution may have been missed: under arithmetic, or for the size of a term.
    pub gave_up: bool,
}

impl Equations {
    /// Equates two formulas. False if that fails at once.
    pub fn formulas(&mut self, formulas: &Formulas, left: Formula, right: Formula) -> bool {
        match (formulas.node(left), formulas.node(right)) {
            _ if left == right => true,
            _ if !formulas.has_variables(left) && !formulas.has_variables(right) => false,
            (Node::Atom(this), Node::Atom(that)) => {
                let (this, that) = (formulas.atom(this), formulas.atom(that));
                this.predicate == that.predicate && self.lists(&this.arguments, &that.arguments)
            }
            (this, that) => {
                let mut pairs = this.parts().zip(that.parts());
                std::mem::discriminant(&this) == std::mem::discriminant(&that)
                    && calculus::deep(|| pairs.all(|(a, b)| self.formulas(formulas, a, b)))
            }
        }
    }

    fn lists(&mut self, these: &[Term], those: &[Term]) -> bool {
        these.len() == those.len() && these.iter().zip(those).all(|(a, b)| self.terms(a, b))
    }

    /// Equates two terms. False if that fails at once.
    pub fn terms(&mut self, left: &Term, right: &Term) -> bool {
        let is_unified = self.unifier.unify(left, right, &freedom);
        self.gave_up |= is_unified.is_err();
        is_unified == Ok(true)
    }

    /// Values that make the two sides of every equation the same term.
    pub fn solve(&mut self) -> Option<Values> {
        while !self.unifier.deferred.is_empty() {
            let equation = self.unifier.deferred.remove(0);
            let sides = equation.sides.each_ref().map(|side| side.substitute(&self.unifier.values));
            let is_solved = match &sides {
                [left, right] if sides != *equation.sides => self.terms(left, right),
                // Equal operands are only one of the ways for `X + Y` to equal `Z + 1`.
                [Term::Arithmetic(f, these), Term::Arithmetic(g, those)] if f == g => {
                    self.gave_up = true;
                    self.lists(&these[..], &those[..])
                }
                _ => {
                    self.gave_up = true;
                    false
                }
            };
            is_solved.then_some(())?;
        }
        within_ranges(std::mem::take(&mut self.unifier.values))
    }
}

/// The values, unless one holds a bound variable or an eigenvariable that is too young for its
/// unknown. An unknown inside a value must obey that range too, so its own range is narrowed.
fn within_ranges(mut values: Values) -> Option<Values> {
    let mut narrowed = Values::new();
    for (unknown, value) in &values {
        let Sort::Range(_, last) = unknown.sort else { return None };
        let is_barred = value.any(&mut |part| match (part, as_unknown(part)) {
            (_, Some((inner, _))) => {
                let present = as_unknown(narrowed.get(inner).unwrap_or(part));
                if present.is_some_and(|(_, own)| own > last) {
                    let narrower = Variable { sort: unknown.sort, ..inner.clone() };
                    narrowed.insert(inner.clone(), narrower.into());
                }
                false
            }
            (Term::Variable(x), None) => {
                x.fresh_index().is_some_and(|number| i64::from(number) > last)
            }
            _ => matches!(part, Term::Bound(_)),
        });
        (!is_barred).then_some(())?;
    }
    if !narrowed.is_empty() {
        values.values_mut().for_each(|value| *value = value.substitute(&narrowed));
        values.extend(narrowed);
    }
    Some(values)
}
