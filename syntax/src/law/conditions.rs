//! The side conditions of `for all` claims. Each is decided by looking at an agent, a constraint or
//! a formula, and at the definitions that it calls.

use std::ops::Range;

use calculus::cc;
use calculus::claim::Subject;
use calculus::lcc::{self, Survey};
use calculus::program::Theory;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Identity, Name, Sort, Term};

use super::sequents::List;
use super::values::Value;
use crate::context::Context;
use crate::language::Language;
use crate::text::{Parsed, Parser, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Free,
    Deterministic,
    Unbanged,
    Anchored,
}

/// Each with its name and the calculi that have it.
const TESTS: [(Test, &str, &str); 4] = [
    (Test::Free, "free", "cc lcc ccp ntcc tccp ill"),
    (Test::Deterministic, "deterministic", "cc ccp ntcc tccp"),
    (Test::Unbanged, "unbanged", "lcc"),
    (Test::Anchored, "anchored", "lcc"),
];

impl Test {
    pub fn named(word: &str) -> Option<Self> {
        TESTS.iter().find(|(_, name, _)| *name == word).map(|(test, ..)| *test)
    }
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub test: Test,
    /// The variable of `free`, and where it is written.
    pub variable: Option<(Name, Range<usize>)>,
    pub subject: Value,
}

impl Condition {
    /// `name(A)` or `free(X, A)`. `A` may also be a constraint, or in `ill` a formula.
    pub fn read(test: Test, parser: &mut Parser, context: &Context) -> Parsed<Self> {
        let (_, name, calculi) = TESTS[test as usize];
        if !calculi.split(' ').any(|calculus| calculus == context.calculus()) {
            return Err(
                parser.error(format!("`{name}` is no side condition of {}", context.calculus()))
            );
        }
        parser.advance();
        parser.expect("(")?;
        let mut variable = None;
        if test == Test::Free {
            parser.refuse_metavariable()?;
            let span = parser.token.span();
            variable = Some((parser.name("a variable, as in `free(X, A)`")?, span));
            parser.expect(",")?;
        }
        let closed = |parser: &mut Parser, subject| {
            parser.expect(")").map(|()| Self { test, variable: variable.clone(), subject })
        };
        if let Context::Ill = context {
            let formulas = Value::Formulas(List::read(parser, true)?);
            return closed(parser, formulas);
        }
        let mut second = parser.clone();
        let as_agent = Value::agent(parser, context)
            .and_then(|agent| closed(parser, agent))
            .and_then(|condition| context.finish(parser).map(|()| condition));
        as_agent.or_else(|error| {
            let constraint = Value::constraint(&mut second, context).map_err(|_| error.clone())?;
            let condition = closed(&mut second, constraint).map_err(|_| error)?;
            *parser = second;
            Ok(condition)
        })
    }

    pub fn check_variable(&self, source: &Source, context: &Context) -> Parsed<()> {
        match &self.variable {
            Some((name, span))
                if !matches!(context, Context::Ill) && !context.variables().contains_key(name) =>
            {
                let message =
                    format!("`{name}` is not declared with `var`, nor bound around a metavariable");
                Err(source.error(span.clone(), message))
            }
            _ => Ok(()),
        }
    }

    /// The agent that is looked at, if it is one.
    pub fn agent(self, context: &Context) -> Option<Subject> {
        match (self.subject, context) {
            (Value::Cc(agent), Context::Cc(theory)) => Some(Subject::Cc(theory.clone(), agent)),
            (Value::Lcc(agent), Context::Lcc(theory)) => Some(Subject::Lcc(theory.clone(), agent)),
            (Value::Timed(agent), Context::Timed(theory)) => {
                Some(Subject::Timed(theory.clone(), agent))
            }
            _ => None,
        }
    }

    pub fn holds(&self, context: &Context) -> bool {
        if let Some((name, _)) = &self.variable {
            return match (&self.subject, context) {
                (Value::Cc(agent), Context::Cc(theory)) => has_free(theory, agent, name),
                (Value::Lcc(agent), Context::Lcc(theory)) => has_free(theory, agent, name),
                (Value::Timed(agent), Context::Timed(theory)) => has_free(theory, agent, name),
                (Value::Constraint(constraint), _) => mentions(constraint, name),
                (Value::Linear(constraint), _) => mentions(constraint, name),
                (Value::Formulas(formulas), _) => formulas.mentions(name),
                _ => false,
            };
        }
        match (&self.subject, context) {
            (Value::Cc(agent), Context::Cc(theory)) => !bodies(theory, agent).any(has_choice),
            (Value::Timed(agent), Context::Timed(theory)) => theory.is_deterministic(agent),
            (Value::Lcc(agent), Context::Lcc(theory)) => {
                self.holds_of_asks(&Survey::of(theory, &[agent]))
            }
            (Value::Linear(constraint), Context::Lcc(theory)) => {
                let has_bang = constraint.tokens().iter().any(|token| token.banged);
                self.holds_of_asks(&Survey::of(theory, &[]))
                    && !(self.test == Test::Unbanged && has_bang)
            }
            // A constraint has no choice in it.
            _ => true,
        }
    }

    fn holds_of_asks(&self, survey: &Survey) -> bool {
        survey.asks.iter().all(|ask| match self.test {
            Test::Unbanged => ask.guard.tokens().iter().all(|token| !token.banged),
            _ => is_anchored(ask),
        })
    }
}

/// The agent, and the bodies of the definitions that it calls.
fn bodies<'a, A: Language>(
    theory: &'a Theory<A, A::Declarations>,
    agent: &'a A,
) -> impl Iterator<Item = &'a A> {
    let called = theory.program.used_by(&[agent]).into_iter();
    called.map(|name| &theory.program.definitions[&name].body).chain([agent])
}

fn mentions(tree: &impl Syntax, name: &Name) -> bool {
    tree.variables().iter().any(|variable| variable.identity == Identity::Named(name.clone()))
}

fn has_free<A: Language>(theory: &Theory<A, A::Declarations>, agent: &A, name: &Name) -> bool {
    bodies(theory, agent).any(|body| mentions(body, name))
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
    let mut fresh = Fresh::default();
    let variables = Vec::from_iter(ask.variables.iter().map(|_| fresh.variable(Sort::Term)));
    let guard = ask.guard.open(&Vec::from_iter(variables.iter().cloned().map(Term::from)));
    let arguments =
        Vec::from_iter(guard.tokens().into_iter().flat_map(|token| token.arguments.iter()));
    variables.iter().all(|variable| arguments.iter().any(|argument| argument.mentions(variable)))
}
