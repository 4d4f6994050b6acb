//! Finds the goals and heads for which the criteria are not valid, and says what each is.

use calculus::chr::{Builtin, Goal, Kind, Program, Rule, has_opaque, symbol};
use calculus::term::Term;

use super::linear::is_function;

/// The functions of SWI-Prolog whose value changes from one call to the next.
const CHANGING: [(&str, usize); 4] =
    [("random", 1), ("random_float", 0), ("cputime", 0), ("realtime", 0)];

fn goals(rule: &Rule) -> impl Iterator<Item = &Goal> {
    rule.guard.iter().chain(&*rule.body).flat_map(Goal::parts)
}

/// The terms that a goal evaluates.
fn expressions(goal: &Goal) -> &[Term] {
    match &goal.kind {
        Kind::Builtin(Builtin::Compare(_), comparison) => comparison.children(),
        Kind::Builtin(Builtin::Is, assignment) => &assignment.children()[1..],
        _ => &[],
    }
}

fn indicator(term: &Term) -> String {
    symbol(term).map_or("a variable".into(), |(name, arity)| format!("`{name}/{arity}`"))
}

fn first_part(terms: &[Term], is_wanted: &dyn Fn(&Term) -> bool) -> Option<Term> {
    terms.iter().find_map(|term| {
        is_wanted(term).then(|| term.clone()).or_else(|| first_part(term.children(), is_wanted))
    })
}

/// The first rule that may come to something that cannot be run, with what that is.
pub fn first_unrunnable(program: &Program) -> Option<(usize, String)> {
    let evaluates = program.rules.iter().flat_map(goals).any(|goal| !expressions(goal).is_empty());
    let is_foreign = |term: &Term| matches!(term, Term::Apply(..)) && !is_function(term);
    let is_changing = |term: &Term| {
        evaluates && symbol(term).is_some_and(|(name, arity)| CHANGING.contains(&(&name, arity)))
    };
    let of_goal = |goal: &Goal| match &goal.kind {
        Kind::Refused(term, _) if has_opaque(term) => Some("goal with a float or a string".into()),
        Kind::Refused(term, _) => Some(format!("call of {}", indicator(term))),
        _ => first_part(expressions(goal), &is_foreign)
            .or_else(|| first_part(goal.term().children(), &is_changing))
            .map(|function| format!("arithmetic with {}", indicator(&function))),
    };
    program.rules.iter().enumerate().find_map(|(index, rule)| {
        let in_head = rule.heads.iter().any(|head| has_opaque(&head.pattern));
        let in_head = in_head.then(|| "head with a float or a string".to_owned());
        Some((index, in_head.or_else(|| goals(rule).find_map(of_goal))?))
    })
}

/// The first rule with a test that can tell when a variable is bound, and the name of that test.
pub fn first_untimely(program: &Program) -> Option<(usize, String)> {
    program.rules.iter().enumerate().find_map(|(index, rule)| {
        let is_runnable = |goal: &&Goal| !matches!(goal.kind, Kind::Refused(..));
        let in_guard = rule.guard.iter().filter(is_runnable).find(|goal| !goal.stays_true());
        let test = in_guard.or_else(|| rule.body.iter().find(|goal| !goal.is_timeless()))?;
        Some((index, indicator(&test.term())))
    })
}
