//! Picks one call or choice to resolve, as the selection rule of a logic programming language does.
//!
//! A token can be picked if a run must use it up before it ends, and all the asks that could ever
//! take it are there now and take it alone and without a condition. Any run that ends can then be
//! reordered to begin with one of them.

use calculus::lcc::{
    Agent, Ask, Configuration, Constraint, Eagerness, Move, Part, Rule, Rules, Survey, Token,
};
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::term::{Name, Term};
use calculus::unify::{Freedom, Unifier};
use rustc_hash::FxHashSet;

pub struct Selection {
    /// The predicates whose tokens may be left over.
    spared: Vec<Name>,
    pub has_skipped: bool,
}

type Steps = Vec<(Rule, Configuration)>;

impl Selection {
    pub fn new(spared: &Constraint) -> Self {
        Self {
            spared: spared.tokens().iter().map(|token| token.predicate.clone()).collect(),
            has_skipped: false,
        }
    }

    /// The steps of the call or choice that has fewest, if any can be picked.
    pub fn steps(
        &mut self,
        rules: &mut Rules,
        at: &Configuration,
        moves: &[Move],
    ) -> Result<Option<Steps>, Limit> {
        let is_open = |part: &calculus::shared::Shared<Part>| matches!(**part, Part::Open(..));
        if moves.len() < 2
            || !rules.theory.declarations.axioms.is_empty()
            || at.builtins().iter().any(is_open)
        {
            return Ok(None);
        }
        let mut unsettled = None;
        let mut candidates = Vec::from_iter(at.parts.iter().filter(|part| {
            match &***part {
                Part::Token(token) => {
                    !token.banged
                        && !self.spared.contains(&token.predicate)
                        && has_plain_takers(at, token)
                        && !unsettled
                            .get_or_insert_with(|| unsettled_predicates(rules, at))
                            .contains(&token.predicate)
                }
                other => matches!(other, Part::Agent(_, Agent::Choice(_))),
            }
        }));
        candidates.dedup();
        candidates.sort_by_key(|part| std::cmp::Reverse(known_arguments(part)));
        let mut best: Option<Steps> = None;
        for candidate in candidates {
            let mut steps = Vec::new();
            for step in moves.iter().filter(|step| step.used.contains(candidate)) {
                steps.extend(
                    rules.after(at, step, Eagerness::Builtins)?.map(|next| (step.rule, next)),
                );
            }
            self.has_skipped |= moves.iter().any(|step| !step.used.contains(candidate));
            best = best.filter(|best| best.len() <= steps.len()).or(Some(steps));
            if best.as_ref().is_some_and(|best| best.len() < 2) {
                break;
            }
        }
        Ok(best)
    }
}

/// A call whose arguments are known is the likeliest to end. Earlier arguments are more often inputs.
fn known_arguments(part: &Part) -> (usize, Vec<bool>) {
    let Part::Token(token) = part else { return (usize::MAX, Vec::new()) };
    let ground = token.arguments.iter().filter(|it| it.variables().is_empty()).count();
    (ground, token.arguments.iter().map(|it| !matches!(it, Term::Variable(_))).collect())
}

/// Whether some ask takes the token, and each that might is a clause for it in its own module.
fn has_plain_takers(at: &Configuration, token: &Token) -> bool {
    let mut is_taken = false;
    for part in &at.parts {
        let Part::Agent(module, Agent::Ask(ask)) = &**part else { continue };
        let is_alike = |it: &&Token| {
            it.predicate == token.predicate && it.arguments.len() == token.arguments.len()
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
        && ask.variables.iter().all(|it| it.sort == calculus::term::Sort::Term)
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
    while let Some(index) =
        waiting.iter().position(|it| it.0.iter().all(|token| present.contains(&token.predicate)))
    {
        let survey = Survey::of(rules.theory, &[waiting.swap_remove(index).1]);
        let asked = survey.asks.iter().flat_map(|ask| ask.guard.tokens());
        unsettled.extend(
            asked.chain(survey.told_tokens().filter(|it| it.banged)).map(|it| it.predicate.clone()),
        );
        present.extend(survey.told_tokens().map(|token| &token.predicate));
    }
    unsettled
}
