//! Keeps the built-ins of a store solved, and free of those that speak of nothing in sight.

use super::configuration::substitute;
use super::{Configuration, Part, Parts};
use crate::OrderedSet;
use crate::comparison::{Comparison, satisfiable};
use crate::constraint::Oracle;
use crate::limit::Limit;
use crate::shared::Shared;
use crate::substitution::Syntax;
use crate::term::Term;
use crate::unify::{Freedom, Unifier};

pub fn comparisons(parts: &[Shared<Part>]) -> Vec<Comparison> {
    let builtin = |part: &Shared<Part>| {
        if let Part::Builtin(builtin) = &**part { Some(builtin.clone()) } else { None }
    };
    parts.iter().filter_map(builtin).collect()
}

/// Solves the built-ins among the parts. `None` if they cannot all hold.
pub fn solve(mut parts: Parts, oracle: &mut dyn Oracle) -> Result<Option<Parts>, Limit> {
    let mut unifier = Unifier { deferred: comparisons(&parts), ..Unifier::default() };
    if parts.iter().any(|part| matches!(**part, Part::Open(..))) {
        return Err(Limit::Unsupported(format!(
            "a built-in such as `{}` is told while an ask has left a variable open",
            unifier.deferred[0]
        )));
    }
    if !unifier.simplify_strictly(&|_| Freedom::Plain)? || !satisfiable(&unifier.deferred, oracle)?
    {
        return Ok(None);
    }
    parts.retain(|part| !matches!(**part, Part::Builtin(_)));
    substitute(&mut parts, &unifier.values);
    let declared =
        unifier.values.into_iter().filter(|(variable, _)| variable.fresh_index().is_none());
    parts.extend(declared.map(|(variable, value)| Shared::new(Part::Binding(variable, value))));
    parts.extend(unifier.deferred.into_iter().map(|builtin| Shared::new(Part::Builtin(builtin))));
    for part in &parts {
        if let Part::Token(_) | Part::Binding(..) = **part {
            let mut fits = Ok(());
            part.visit_terms(&mut |term| fits = fits.clone().and(term.check_size()));
            fits?;
        }
    }
    Ok(Some(parts))
}

impl Configuration {
    /// The canonical form, without what concerns only hidden variables that no token or agent is
    /// linked to. That is satisfiable, so it says nothing.
    pub fn projected(mut self) -> Self {
        project(&mut self);
        self.canonical()
    }
}

fn project(at: &mut Configuration) {
    let is_root = |part: &Shared<Part>| match **part {
        Part::Builtin(_) => !part.variables_that(|x| x.fresh_index().is_none()).is_empty(),
        Part::Open(..) | Part::Condition(_) => false,
        _ => true,
    };
    if at.builtins().iter().all(is_root) {
        return;
    }
    let (mut kept, mut rest): (Parts, Parts) = at.parts.drain(..).partition(is_root);
    let mut live = OrderedSet::from_iter(kept.iter().flat_map(Shared::hidden).cloned());
    let is_linked = |part: &Shared<Part>, live: &OrderedSet<_>| match &**part {
        Part::Open(Term::Variable(open), Term::Variable(other)) => {
            live.contains(open) && live.contains(other)
        }
        _ => part.hidden().iter().any(|variable| live.contains(variable)),
    };
    while let Some(position) = rest.iter().position(|part| is_linked(part, &live)) {
        live.extend(rest[position].hidden().iter().cloned());
        kept.push(rest.swap_remove(position));
    }
    *at = Configuration::sorted(kept);
}
