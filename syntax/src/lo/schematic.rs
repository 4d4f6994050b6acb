//! Rules and goals in which metavariables stand for goals.
//!
//! The leaf for a metavariable is an atom. A value shares its variables with the rule around it by
//! name, but for each `_`, which stays a variable of its own.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::lo::{Goal, Property, Rule};
use calculus::substitution::{Syntax, Values};
use calculus::term::{Identity, Scope, Sort, Variable};

/// The value for a leaf, by the leaf's name.
pub type GoalValues<'a> = &'a dyn Fn(&str) -> Option<&'a Rule>;

fn is_nameless(variable: &Variable) -> bool {
    variable.to_string().starts_with('_')
}

/// Collects the constraints of the values that are put in.
fn filled_goal(goal: &Goal, values: GoalValues, constraints: &mut Vec<Constraint>) -> Goal {
    let mut each =
        |parts: &[Goal]| parts.iter().map(|part| filled_goal(part, values, constraints)).collect();
    match goal {
        Goal::Top => Goal::Top,
        Goal::Par(parts) => Goal::Par(each(parts)),
        Goal::With(parts) => Goal::With(each(parts)),
        Goal::Atom(leaf) => {
            let Some(value) = values(&leaf.predicate) else { return goal.clone() };
            let apart = |own: Variable| {
                let name = format!("{own}{}", leaf.predicate);
                (own.clone(), Variable::named(&name, own.sort).into())
            };
            let value = value
                .substitute(&value.variables_that(is_nameless).into_iter().map(apart).collect());
            constraints.push(value.constraint);
            value.body
        }
    }
}

/// The rule with a name for each `_` that is none of the `taken` ones, and with its variables.
pub(super) fn with_names(rule: &Rule, taken: &Scope) -> Rule {
    let own = Vec::from_iter(rule.variables().iter().map(Variable::to_string));
    let mut unused = (1..).map(|number| format!("V{number}"));
    let name = |nameless: Variable| {
        let name = unused.find(|name| !taken.contains_key(&**name) && !own.contains(name))?;
        Some((nameless.clone(), Variable::named(&name, nameless.sort).into()))
    };
    let mut rule =
        rule.substitute(&rule.variables_that(is_nameless).into_iter().filter_map(name).collect());
    rule.constraint = Constraint::all(rule.constraint.conjuncts().iter().cloned());
    rule.variables = rule.variables().into_iter().collect();
    rule
}

/// The rule with values put in. A variable that is a number in one part is so in all, and
/// `None` means that two parts give it different sorts.
pub(crate) fn filled_rule(rule: &Rule, values: GoalValues) -> Option<Rule> {
    let mut constraints = vec![rule.constraint.clone()];
    let body = filled_goal(&rule.body, values, &mut constraints);
    let rule = Rule { body, constraint: Constraint::all(constraints), ..rule.clone() };
    let mut sorts = BTreeMap::<Identity, Sort>::new();
    for Variable { identity, sort } in rule.variables_that(|variable| variable.sort != Sort::Term) {
        (*sorts.entry(identity).or_insert(sort) == sort).then_some(())?;
    }
    let sorted = |variable: Variable| {
        let sort = *sorts.get(&variable.identity)?;
        Some((variable.clone(), Variable { sort, ..variable }.into()))
    };
    let sorted: Values = rule.variables().into_iter().filter_map(sorted).collect();
    Some(with_names(&rule.substitute(&sorted), &Scope::new()))
}

pub(crate) fn filled_property(property: &Property, values: GoalValues) -> Option<Property> {
    Some(match property {
        Property::Provable(goal) => Property::Provable(filled_rule(goal, values)?),
        Property::Agree(goal) => Property::Agree(filled_rule(goal, values)?),
        Property::AgreeUpTo(size) => Property::AgreeUpTo(*size),
    })
}
