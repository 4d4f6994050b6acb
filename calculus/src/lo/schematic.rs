//! Rules and goals in which metavariables stand for goals.
//!
//! The leaf for a metavariable is an atom. A value shares its variables with the rule around it by
//! name, but for each `_`, which stays a variable of its own.

use std::collections::BTreeMap;

use super::{Goal, Property, Rule};
use crate::constraint::Constraint;
use crate::substitution::{Syntax, Values};
use crate::term::{Identity, Sort, Variable};
use crate::text::Scope;

/// The value for a leaf, by the leaf's name.
pub type GoalValues<'a> = &'a dyn Fn(&str) -> Option<&'a Rule>;

fn is_nameless(variable: &Variable) -> bool {
    variable.to_string().starts_with('_')
}

impl Goal {
    /// Collects the constraints of the values that are put in.
    fn filled(&self, values: GoalValues, constraints: &mut Vec<Constraint>) -> Self {
        let mut each =
            |parts: &[Self]| parts.iter().map(|part| part.filled(values, constraints)).collect();
        match self {
            Self::Top => Self::Top,
            Self::Par(parts) => Self::Par(each(parts)),
            Self::With(parts) => Self::With(each(parts)),
            Self::Atom(leaf) => {
                let Some(value) = values(&leaf.predicate) else { return self.clone() };
                let apart = |own: Variable| {
                    let name = format!("{own}{}", leaf.predicate);
                    (own.clone(), Variable::named(&name, own.sort).into())
                };
                let value = value.substitute(
                    &value.variables_that(is_nameless).into_iter().map(apart).collect(),
                );
                constraints.push(value.constraint);
                value.body
            }
        }
    }
}

impl Rule {
    /// The rule with a name for each `_` that is none of the `taken` ones, and with its variables.
    pub(super) fn with_names(&self, taken: &Scope) -> Self {
        let own = Vec::from_iter(self.variables().iter().map(Variable::to_string));
        let mut unused = (1..).map(|number| format!("V{number}"));
        let name = |nameless: Variable| {
            let name = unused.find(|name| !taken.contains_key(&**name) && !own.contains(name))?;
            Some((nameless.clone(), Variable::named(&name, nameless.sort).into()))
        };
        let mut rule = self
            .substitute(&self.variables_that(is_nameless).into_iter().filter_map(name).collect());
        rule.constraint = Constraint::all(rule.constraint.conjuncts().iter().cloned());
        rule.variables = rule.variables().into_iter().collect();
        rule
    }

    /// The rule with values put in. A variable that is a number in one part is so in all, and
    /// `None` means that two parts give it different sorts.
    pub(crate) fn filled(&self, values: GoalValues) -> Option<Self> {
        let mut constraints = vec![self.constraint.clone()];
        let body = self.body.filled(values, &mut constraints);
        let rule = Self { body, constraint: Constraint::all(constraints), ..self.clone() };
        let mut sorts = BTreeMap::<Identity, Sort>::new();
        for Variable { identity, sort } in
            rule.variables_that(|variable| variable.sort != Sort::Term)
        {
            (*sorts.entry(identity).or_insert(sort) == sort).then_some(())?;
        }
        let sorted = |variable: Variable| {
            let sort = *sorts.get(&variable.identity)?;
            Some((variable.clone(), Variable { sort, ..variable }.into()))
        };
        let sorted: Values = rule.variables().into_iter().filter_map(sorted).collect();
        Some(rule.substitute(&sorted).with_names(&Scope::new()))
    }
}

impl Property {
    pub(crate) fn filled(&self, values: GoalValues) -> Option<Self> {
        Some(match self {
            Self::Provable(goal) => Self::Provable(goal.filled(values)?),
            Self::Agree(goal) => Self::Agree(goal.filled(values)?),
            Self::AgreeUpTo(size) => Self::AgreeUpTo(*size),
        })
    }
}
