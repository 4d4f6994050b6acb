//! Unknowns, eigenvariables and unification.
//!
//! Both are generated variables, numbered as they are made. An unknown has a range as its sort,
//! and may come to hold only the eigenvariables whose numbers are in that range.

use std::collections::BTreeMap;

use calculus::ill::{Formula, Formulas, Node};
use calculus::substitution::Syntax;
use calculus::term::{Sort, Term, Variable};

/// Values for unknowns. No value holds an unknown that has one.
pub type Bindings = BTreeMap<Variable, Term>;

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
pub fn finally(term: &Term, values: &Bindings) -> Term {
    term.replace(&mut |leaf| {
        let (unknown, _) = as_unknown(leaf)?;
        Some(values.get(unknown).cloned().unwrap_or_else(|| Term::constant("any")))
    })
}

#[derive(Default)]
pub struct Unifier {
    pub bindings: Bindings,
    /// Set when a solution may have been missed: under arithmetic, or for the size of a term.
    pub gave_up: bool,
}

impl Unifier {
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
        // Arithmetic comes last, when its operands are most likely to be known.
        let is_arithmetic = |term: &Term| matches!(term, Term::Arithmetic(..));
        let pairs = these.iter().zip(those);
        let plain = pairs.clone().filter(|(a, b)| !is_arithmetic(a) && !is_arithmetic(b));
        let mut pairs = plain.chain(pairs.filter(|(a, b)| is_arithmetic(a) || is_arithmetic(b)));
        these.len() == those.len() && pairs.all(|(a, b)| self.terms(a, b))
    }

    pub fn terms(&mut self, left: &Term, right: &Term) -> bool {
        let [left, right] = [left, right].map(|term| match self.bindings.is_empty() {
            true => term.clone(),
            false => term.substitute(&self.bindings),
        });
        match (&left, &right) {
            _ if left == right => true,
            _ if as_unknown(&left).is_some() => self.bind(&left, &right),
            _ if as_unknown(&right).is_some() => self.bind(&right, &left),
            (Term::Apply(f, these), Term::Apply(g, those)) => f == g && self.lists(these, those),
            (Term::Arithmetic(..), _) | (_, Term::Arithmetic(..)) => {
                self.gave_up = true;
                if let Some((inner, value)) = left.isolate(&right).or_else(|| right.isolate(&left))
                {
                    return self.terms(inner, &value);
                }
                matches!((&left, &right), (Term::Arithmetic(f, _), Term::Arithmetic(g, _)) if f == g)
                    && self.lists(left.children(), right.children())
            }
            _ => false,
        }
    }

    fn bind(&mut self, unknown: &Term, value: &Term) -> bool {
        let Some((unknown, last)) = as_unknown(unknown) else { return false };
        let mut new = Bindings::new();
        let is_barred = value.any(&mut |part| match (part, as_unknown(part)) {
            (_, Some((other, own))) => {
                if own > last {
                    let narrowed = Variable { sort: Sort::Range(0, last), ..other.clone() };
                    new.insert(other.clone(), narrowed.into());
                }
                other == unknown
            }
            (Term::Variable(x), None) => {
                x.fresh_index().is_some_and(|number| i64::from(number) > last)
            }
            _ => matches!(part, Term::Bound(_)),
        });
        if is_barred {
            return false;
        }
        new.insert(unknown.clone(), value.substitute(&new));
        self.bindings.values_mut().for_each(|old| *old = old.substitute(&new));
        self.bindings.extend(new);
        let fits = self.bindings.values().all(|value| value.check_size().is_ok());
        self.gave_up |= !fits;
        fits
    }
}
