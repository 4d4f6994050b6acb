//! The side conditions of `for all` claims. Each is decided by looking at the text of an agent and
//! of the definitions that it calls.

use super::context::{Context, Wanted};
use super::{About, Language, Theory};
use crate::lcc::{self, Survey};
use crate::substitution::Syntax;
use crate::term::Term;
use crate::text::{Parsed, Source, Token};
use crate::{cc, timed};

pub const CONDITIONS: [&str; 4] = ["free", "deterministic", "unbanged", "anchored"];

fn has_free<A: Language>(theory: &Theory<A, A::Declarations>, agent: &A, name: &str) -> bool {
    let called = theory.program.used_by(&[agent]);
    let bodies = called.iter().map(|it| &theory.program.definitions[it].body);
    bodies.chain([agent]).any(|it| it.variables().iter().any(|x| x.to_string() == name))
}

fn has_choice(agent: &cc::Agent) -> bool {
    match agent {
        cc::Agent::Nil | cc::Agent::Stop | cc::Agent::Call(_) => false,
        cc::Agent::Sum(_) => true,
        cc::Agent::Prefix(_, _, inner) | cc::Agent::Exists(_, inner) => has_choice(inner),
        cc::Agent::Parallel(parts) => parts.iter().any(has_choice),
    }
}

/// Whether each variable of the ask occurs in an argument of a token of its guard.
fn is_anchored(ask: &lcc::Ask) -> bool {
    let mut found = vec![false; ask.variables.len()];
    let marks =
        Vec::from_iter((0..found.len()).map(|it| {
            Term::from(crate::term::Variable::fresh(it as u32, crate::term::Sort::Term))
        }));
    for token in ask.guard.open(&marks).tokens() {
        Vec::from_iter(token.arguments.iter().cloned())
            .hidden_variables()
            .iter()
            .filter_map(|it| it.fresh_index())
            .for_each(|it| found[it as usize] = true);
    }
    !found.contains(&false)
}

/// The truth of `name(A)` or of `free(X, A)`, given with its tokens. `A` may also be a constraint.
pub(super) fn holds(context: &Context, source: &Source, tokens: &[Token]) -> Parsed<bool> {
    let (name, fail) =
        (tokens[0].text, |message: &str| Err(source.error(tokens[0].span(), message)));
    let (variable, start) = match tokens {
        [_, _, variable, comma, _, _, ..] if name == "free" && comma.is(",") => {
            (variable.text, comma.end)
        }
        _ if name == "free" => return fail("expected `free(X, A)`"),
        _ => ("", tokens[1].end),
    };
    if name == "free" && !context.variables().contains_key(variable) {
        return fail(&format!("`{variable}` is not declared with `var`"));
    }
    let (text, blank) = (&source.text[start..tokens[tokens.len() - 1].start], " ".repeat(start));
    let read = |text: String| context.read(&Source::new(&source.name, &text), Wanted::Subject);
    let about = read(format!("{blank}{text}"))
        .or_else(|error| read(format!("tell({text})")).map_err(|_| error))?;
    Ok(match (name, &about) {
        ("free", About::Cc(theory, cc::Property::Answers(agent, _))) => {
            has_free(theory, agent, variable)
        }
        ("free", About::Lcc(theory, lcc::Property::Sound(agent, _))) => {
            has_free(theory, agent, variable)
        }
        ("free", About::Timed(theory, timed::Property::Outputs(agent, ..))) => {
            has_free(theory, agent, variable)
        }
        ("deterministic", About::Timed(theory, timed::Property::Outputs(agent, ..))) => {
            theory.is_deterministic(agent)
        }
        ("deterministic", About::Cc(theory, cc::Property::Answers(agent, _))) => {
            !has_choice(agent)
                && !theory
                    .program
                    .used_by(&[agent])
                    .iter()
                    .any(|it| has_choice(&theory.program.definitions[it].body))
        }
        ("unbanged", About::Lcc(theory, lcc::Property::Sound(agent, _))) => {
            let survey = Survey::of(theory, &[agent]);
            let is_constraint = read(format!("tell({text})")).is_ok();
            let asked = survey.asks.iter().flat_map(|it| it.guard.tokens());
            !asked.chain(survey.told_tokens().filter(|_| is_constraint)).any(|it| it.banged)
        }
        ("anchored", About::Lcc(theory, lcc::Property::Sound(agent, _))) => {
            Survey::of(theory, &[agent]).asks.iter().all(|it| is_anchored(it))
        }
        _ => return fail(&format!("`{name}` is no side condition of {}", context.calculus())),
    })
}
