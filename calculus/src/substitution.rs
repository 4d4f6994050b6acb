//! The one substitution, for every kind of syntax that holds terms.
//!
//! Terms that are put in have no dangling indices, so nothing needs shifting.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::OrderedSet;
use crate::term::{Sort, Term, Variable};

/// A rewriting of terms. It is told how many binders stand above each one.
pub type Rewrite<'a> = dyn FnMut(&Term, u32) -> Term + 'a;

/// Values for variables.
pub type Values = BTreeMap<Variable, Term>;

pub trait Syntax: Sized {
    /// Rebuilds `self`, which stands under `depth` binders, with each outermost term rewritten.
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self;

    /// Calls `visit` on each outermost term.
    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.map_terms(0, &mut |term, _| {
            visit(term);
            term.clone()
        });
    }

    /// Puts `values` for the binders just above `self`, outermost first.
    fn open(&self, values: &[Term]) -> Self {
        self.map_terms(0, &mut |term, depth| term.open_at(depth, values))
    }

    /// Turns `variable` into the variable of a binder to be put just above `self`.
    fn close(&self, variable: &Variable) -> Self {
        self.map_terms(0, &mut |term, depth| term.close_at(depth, variable))
    }

    /// The same for several variables, the first one outermost.
    fn close_all(&self, variables: &[Variable]) -> Self {
        self.map_terms(0, &mut |term, depth| {
            let innermost_first = variables.iter().rev().zip(depth..);
            innermost_first
                .fold(term.clone(), |term, (variable, index)| term.close_at(index, variable))
        })
    }

    fn substitute(&self, values: &Values) -> Self {
        self.map_terms(0, &mut |term, _| {
            term.replace(&mut |leaf| match leaf {
                Term::Variable(variable) => values.get(variable).cloned(),
                _ => None,
            })
        })
    }

    /// The free variables, in order of first occurrence.
    fn variables(&self) -> OrderedSet<Variable> {
        self.variables_that(|_| true)
    }

    fn variables_that(&self, are_wanted: impl Fn(&Variable) -> bool) -> OrderedSet<Variable> {
        let mut found = OrderedSet::default();
        self.visit_terms(&mut |term| {
            term.any(&mut |part| {
                if let Term::Variable(variable) = part
                    && are_wanted(variable)
                {
                    found.insert(variable.clone());
                }
                false
            });
        });
        found
    }

    /// The free variables that came from opening a binder.
    fn hidden_variables(&self) -> OrderedSet<Variable> {
        self.variables_that(|variable| variable.fresh_index().is_some())
    }
}

impl Term {
    /// Replaces free and bound variables, and evaluates the arithmetic that becomes ground.
    pub fn replace(&self, value: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        match self {
            Self::Variable(_) | Self::Bound(_) => value(self).unwrap_or_else(|| self.clone()),
            Self::Apply(name, arguments) if !arguments.is_empty() => Self::Apply(
                name.clone(),
                arguments.iter().map(|part| part.replace(value)).collect(),
            ),
            Self::Arithmetic(operator, operands) => {
                Self::arithmetic(*operator, operands[0].replace(value), operands[1].replace(value))
            }
            Self::Number(_) | Self::Apply(..) => self.clone(),
        }
    }

    /// [`Syntax::open`] for a term under `depth` further binders.
    pub fn open_at(&self, depth: u32, values: &[Self]) -> Self {
        self.replace(&mut |leaf| match leaf {
            Self::Bound(index) => {
                values.iter().rev().nth(index.checked_sub(depth)? as usize).cloned()
            }
            _ => None,
        })
    }

    /// [`Syntax::close`] for a term under `depth` further binders.
    pub fn close_at(&self, depth: u32, variable: &Variable) -> Self {
        self.replace(&mut |leaf| {
            matches!(leaf, Self::Variable(found) if found == variable).then_some(Self::Bound(depth))
        })
    }
}

impl Syntax for Term {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        rewrite(self, depth)
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        visit(self);
    }
}

impl<T: Syntax> Syntax for Arc<T> {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        Self::new((**self).map_terms(depth, rewrite))
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        (**self).visit_terms(visit);
    }
}

impl<T: Syntax> Syntax for Arc<[T]> {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        self.iter().map(|item| item.map_terms(depth, rewrite)).collect()
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.iter().for_each(|item| item.visit_terms(visit));
    }
}

impl<T: Syntax> Syntax for Vec<T> {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        self.iter().map(|item| item.map_terms(depth, rewrite)).collect()
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.iter().for_each(|item| item.visit_terms(visit));
    }
}

/// A supply of variables that differ from each other and from those it was told to avoid.
#[derive(Clone, Debug, Default)]
pub struct Fresh(u32);

impl Fresh {
    pub fn avoid<'a>(&mut self, variables: impl IntoIterator<Item = &'a Variable>) {
        self.0 = variables.into_iter().filter_map(Variable::fresh_index).fold(self.0, u32::max);
    }

    pub fn variable(&mut self, sort: Sort) -> Variable {
        self.0 += 1;
        Variable::fresh(self.0, sort)
    }
}
