//! The reduction "selection": one call or choice is resolved at a time, as in a logic programming
//! language. It keeps the ends of runs, and not the stores on the way.
//!
//! A run that ends has made each choice. It has also used up each token that may not be left over. If
//! all the asks that could ever take such a token are there now, and take it alone and without a
//! condition, then that step needs no other and disturbs none. So the run can be reordered to begin
//! with the step that makes the choice or takes the token.

use rustc_hash::FxHashSet;

use super::{Agent, Ask, Configuration, Constraint, Part, Rules, Survey, Token};
use crate::shared::Shared;
use crate::term::{Name, Term};
use crate::unify::{Freedom, Unifier};

/// The parts such that each run that ends can begin by using that part. Tokens with a predicate of
/// `spared` may be left over at the end.
pub fn selectable<'a>(
    rules: &Rules,
    at: &'a Configuration,
    spared: &Constraint,
) -> Vec<&'a Shared<Part>> {
    let has_open = at.builtins().iter().any(|part| matches!(**part, Part::Open(..)));
    if has_open || !rules.theory.declarations.axioms.is_empty() {
        return Vec::new();
    }
    let (spared, mut unsettled) = (spared.tokens(), None);
    let is_selectable = |part: &&Shared<Part>| match &***part {
        Part::Token(token) => {
            !token.banged
                && !spared.iter().any(|other| other.predicate == token.predicate)
                && has_plain_takers(at, token)
                && !unsettled
                    .get_or_insert_with(|| unsettled_predicates(rules, at))
                    .contains(&token.predicate)
        }
        other => matches!(other, Part::Agent(_, Agent::Choice(_))),
    };
    at.parts.iter().filter(is_selectable).collect()
}

/// Whether some ask takes the token, and each that might is a clause for it in its own module.
fn has_plain_takers(at: &Configuration, token: &Token) -> bool {
    let mut is_taken = false;
    for part in &at.parts {
        let Part::Agent(module, Agent::Ask(ask)) = &**part else { continue };
        let is_alike = |other: &&Token| {
            other.predicate == token.predicate && other.arguments.len() == token.arguments.len()
        };
        if !ask.guard.tokens().iter().any(is_alike) {
            continue;
        }
        match (is_clause(ask), &token.module) {
            (true, Some(own)) if own == module => is_taken = true,
            (true, Some(own))
                if Unifier::default().unify(own, module, &|_| Freedom::Any) == Ok(false) => {}
            _ => return false,
        }
    }
    is_taken
}

/// `forall X, Y. ask(p(X, Y)) => A`.
fn is_clause(ask: &Ask) -> bool {
    let Constraint::Token(Token { module: None, banged: false, arguments, .. }) = &ask.guard else {
        return false;
    };
    let parameters = (0..ask.variables.len() as u32).rev().map(Term::Bound);
    ask.persistent
        && arguments.iter().cloned().eq(parameters)
        && ask.variables.iter().all(|variable| variable.sort == crate::term::Sort::Term)
}

/// The predicates that an ask yet to be made may ask for, or that may occur banged.
fn unsettled_predicates(rules: &Rules, at: &Configuration) -> FxHashSet<Name> {
    let (mut present, mut unsettled, mut waiting) =
        (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for part in &at.parts {
        match &**part {
            Part::Token(token) => {
                present.insert(&token.predicate);
                unsettled.extend(token.banged.then(|| token.predicate.clone()));
            }
            Part::Agent(_, Agent::Ask(ask)) => waiting.push((ask.guard.tokens(), &ask.body)),
            Part::Agent(_, agent) => waiting.push((Vec::new(), agent)),
            _ => {}
        }
    }
    while let Some(index) = waiting
        .iter()
        .position(|(guard, _)| guard.iter().all(|token| present.contains(&token.predicate)))
    {
        let (_, body) = waiting.swap_remove(index);
        let survey = Survey::of(rules.theory, &[body]);
        let asked = survey.asks.iter().flat_map(|ask| ask.guard.tokens());
        unsettled.extend(
            asked
                .chain(survey.told_tokens().filter(|token| token.banged))
                .map(|token| token.predicate.clone()),
        );
        present.extend(survey.told_tokens().map(|token| &token.predicate));
    }
    unsettled
}
