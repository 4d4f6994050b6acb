//! Which variables the values of a law's metavariables may have.
//!
//! They are the declared ones, and those that the law binds around any metavariable. A value may
//! have such a variable also where no binder stands above it: a forgotten "`X` is not free in `A`"
//! is among the commonest errors in a law.

use std::sync::Arc;

use calculus::OrderedSet;
use calculus::defined::Category;
use calculus::term::{Binder, Name, Scope, Sort};

use super::draft::Draft;
use super::parts::Part;
use crate::context::Context;
use crate::text::{Error, MetaKind, Occurrence, Source};

fn variables_of(context: &mut Context) -> Option<&mut Scope> {
    match context {
        Context::Lcc(theory) => Some(Arc::make_mut(&mut theory.variables)),
        Context::Defined(theory) => Some(&mut Arc::make_mut(theory).variables),
        Context::Ill | Context::Lo(..) | Context::Chr(_) => None,
    }
}

/// With no variable declared, constraints get two of sort `bool`.
pub fn add_usual_variables(context: &mut Context, draft: &Draft) {
    if let Context::Defined(theory) = context
        && theory.definition.grammar.uses(Category::Constraint)
        && !draft.metavariables.is_empty()
        && theory.variables.is_empty()
    {
        let variables = &mut Arc::make_mut(theory).variables;
        let names = ["P", "Q"]
            .map(String::from)
            .into_iter()
            .chain((1..).map(|number| format!("P{number}")));
        let is_unused = |name: &String| {
            draft
                .words()
                .chain(draft.metavariables.iter().map(|known| &*known.name))
                .all(|word| word != name)
        };
        variables.extend(names.filter(is_unused).take(2).map(|name| (name.into(), Sort::Bool)));
    }
}

/// The occurrences of metavariables whose values can have variables.
fn occurrences(parts: &[Part]) -> impl Iterator<Item = &Occurrence> {
    parts.iter().flat_map(|Part { schema, .. }| {
        let can_hold =
            |found: &&Occurrence| schema.metavariables[found.metavariable].kind != MetaKind::Int;
        schema.occurrences.iter().filter(can_hold)
    })
}

/// Declares each variable that is bound around a metavariable, at the sort of its first binder, and
/// gives their names.
pub fn add_bound_variables(context: &mut Context, parts: &[Part]) -> OrderedSet<Name> {
    let mut names = OrderedSet::default();
    for Binder { name, sort } in occurrences(parts).flat_map(|occurrence| &occurrence.binders) {
        names.insert(name.clone());
        if let Some(variables) = variables_of(context) {
            variables.entry(name.clone()).or_insert(*sort);
        }
    }
    names
}

/// A sort at which a value that is well sorted stays so at both.
fn common(this: Sort, that: Sort) -> Option<Sort> {
    let is_integer = |sort| matches!(sort, Sort::Int | Sort::Range(..));
    if this == that {
        Some(this)
    } else {
        (is_integer(this) && is_integer(that)).then_some(Sort::Int)
    }
}

/// For each metavariable, the variables that have a common sort at all its occurrences: first the
/// `bound` ones, then those that the law mentions, and then the others.
pub fn of_metavariables(
    draft: &Draft,
    context: &Context,
    parts: &[Part],
    bound: &OrderedSet<Name>,
) -> Vec<Vec<(Name, Sort)>> {
    let (declared, words) = (context.variables(), OrderedSet::from_iter(draft.words()));
    let mentioned = declared.keys().filter(|name| words.contains(&***name));
    let names = OrderedSet::from_iter(bound.iter().chain(mentioned).chain(declared.keys()));
    let sort_in = |metavariable: usize, name: &Name| {
        let free = declared.get(name).copied().unwrap_or(Sort::Term);
        let mut sorts =
            occurrences(parts).filter(|found| found.metavariable == metavariable).map(|found| {
                found
                    .binders
                    .iter()
                    .rfind(|binder| binder.name == *name)
                    .map_or(free, |binder| binder.sort)
            });
        let first = sorts.next().unwrap_or(free);
        sorts.try_fold(first, common)
    };
    let scope = |metavariable| {
        names
            .iter()
            .filter_map(|&name| Some((name.clone(), sort_in(metavariable, name)?)))
            .collect()
    };
    (0..draft.metavariables.len()).map(scope).collect()
}

/// A warning for each binder that binds nothing, whatever the values are.
pub fn idle_binders(part: &Part, source: &Source, scopes: &[Vec<(Name, Sort)>]) -> Vec<Error> {
    let sites = &part.schema.sites;
    let mut warnings = Vec::new();
    for (index, site) in sites.iter().enumerate().filter(|(_, site)| !site.is_used) {
        let reaches = |found: &&Occurrence| {
            found.sites.iter().rfind(|&&other| sites[other].name == site.name) == Some(&index)
        };
        let reached = Vec::from_iter(occurrences(std::slice::from_ref(part)).filter(reaches));
        let may_have = |found: &&Occurrence| {
            scopes[found.metavariable].iter().any(|(name, _)| *name == site.name)
        };
        let why = match reached.is_empty() {
            true => "neither it nor a metavariable that could hold it is in its reach",
            false if reached.iter().any(may_have) => continue,
            false => "the metavariables in its reach also stand where it has another sort",
        };
        let message = format!("the binder of `{}` can bind nothing: {why}", site.name);
        warnings.push(source.error(site.span.clone(), message));
    }
    warnings
}
