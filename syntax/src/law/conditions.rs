//! The side conditions of `for all` claims in lcc and ill. Each is decided by looking at an agent, a
//! constraint or a formula, and at the definitions that it calls.

use std::ops::Range;

use calculus::lcc::{self, Survey};
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Identity, Name, Sort, Term};

use super::sequents::List;
use super::values::Value;
use crate::context::Context;
use crate::text::{Parsed, Parser};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Free,
    Unbanged,
    Anchored,
}

/// Each with its name and the calculi that have it.
const TESTS: [(Test, &str, &str); 3] = [
    (Test::Free, "free", "lcc ill"),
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
        let as_agent = crate::lcc::agent(parser)
            .and_then(|agent| closed(parser, Value::Lcc(agent)))
            .and_then(|condition| context.finish(parser).map(|()| condition));
        as_agent.or_else(|error| {
            let constraint = crate::lcc::constraint(&mut second)
                .map(Value::Linear)
                .map_err(|_| error.clone())?;
            let condition = closed(&mut second, constraint).map_err(|_| error)?;
            *parser = second;
            Ok(condition)
        })
    }

    pub fn holds(&self, context: &Context) -> bool {
        if let Some((name, _)) = &self.variable {
            return match (&self.subject, context) {
                (Value::Lcc(agent), Context::Lcc(theory)) => {
                    let called = theory.program.used_by(&[agent]).into_iter();
                    called
                        .map(|name| &theory.program.definitions[&name].body)
                        .chain([agent])
                        .any(|body| mentions(body, name))
                }
                (Value::Linear(constraint), _) => mentions(constraint, name),
                (Value::Formulas(formulas), _) => formulas.mentions(name),
                _ => false,
            };
        }
        match (&self.subject, context) {
            (Value::Lcc(agent), Context::Lcc(theory)) => {
                self.holds_of_asks(&Survey::of(theory, &[agent]))
            }
            (Value::Linear(constraint), Context::Lcc(theory)) => {
                let has_bang = constraint.tokens().iter().any(|token| token.banged);
                self.holds_of_asks(&Survey::of(theory, &[]))
                    && !(self.test == Test::Unbanged && has_bang)
            }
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

fn mentions(tree: &impl Syntax, name: &Name) -> bool {
    tree.variables().iter().any(|variable| variable.identity == Identity::Named(name.clone()))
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
