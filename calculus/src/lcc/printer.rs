//! Prints lcc agents, claims and configurations, with the parentheses that keep their shape.

use std::fmt;

use super::{Agent, Ask, Configuration, Constraint, Observation, Part, Property, Rule, Token};
use crate::term::Term;
use crate::text::{Document, Print, Printer, display_by_printing};

display_by_printing!(Agent, Constraint, Part, Property);

/// A module's name is read as a single operand.
fn module_name<'a>(name: &Term, printer: &mut Printer<'a>) -> Document<'a> {
    let plain = matches!(name, Term::Variable(_) | Term::Bound(_) | Term::Apply(..));
    let text = name.print(printer, 0);
    printer.enclose(text, !plain)
}

impl Print for Token {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let mut text = printer.text(if self.banged { "!" } else { "" });
        if let Some(module) = &self.module {
            text = text + module_name(module, printer) + ":";
        }
        if self.arguments.is_empty() && matches!(&*self.predicate, "true" | "false") {
            return text + format!("'{}'", self.predicate);
        }
        text + printer.application(&self.predicate, &self.arguments)
    }
}

impl Print for Constraint {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::One => printer.text("1"),
            Self::Token(token) => token.print(printer, precedence),
            Self::Builtin(relation, sides) => {
                // A product at the start could be taken for a tensor.
                let first = if matches!(sides[0], Term::Arithmetic(..)) { 3 } else { 0 };
                let sides = [(&sides[0], first), (&sides[1], 0)];
                let inside = printer.infix(relation.symbol(), sides, |p, (t, n)| t.print(p, n));
                printer.enclose(inside, precedence > 0)
            }
            Self::Tensor(parts) => printer.operator("*", parts, 1, precedence),
            Self::Exists(binder, body) => printer.quantifier("exists", binder, body, precedence),
        }
    }
}

impl Print for Ask {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (variables, ask) = printer.bind(&self.variables, self, |printer| {
            let head = printer.text("ask") + self.guard.print(printer, 0).parens();
            head + if self.persistent { " => " } else { " -> " } + self.body.print(printer, 3)
        });
        if variables.is_empty() { ask } else { printer.text(format!("forall {variables}. ")) + ask }
    }
}

impl Print for Agent {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::Tell(told) => printer.text("tell") + told.print(printer, 0).parens(),
            Self::Ask(ask) => {
                let text = ask.print(printer, precedence);
                printer.enclose(text, precedence > 0 && !ask.variables.is_empty())
            }
            Self::Exists(binder, body) => printer.quantifier("exists", binder, body, precedence),
            Self::Module(name, body) => {
                module_name(name, printer) + body.print(printer, 0).braces()
            }
            Self::Parallel(parts) => printer.operator("||", parts, 1, precedence),
            Self::Choice(parts) => printer.operator("+", parts, 2, precedence),
            Self::Call(call) => call.print(printer, precedence),
        }
    }
}

impl Print for Property {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        match self {
            Self::Observes(Observation::Reaches, a, c) => printer.claim("reaches", &[a, c]),
            Self::Observes(Observation::Succeeds, a, c) => printer.claim("succeeds", &[a, c]),
            Self::Sound(agent) => printer.claim("sound", &[agent]),
            Self::Complete(agent) => printer.claim("complete", &[agent]),
        }
    }
}

/// The top-level module is left out.
impl Print for Part {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let top = super::top_module();
        match self {
            Self::Token(token) => {
                let module = token.module.clone().filter(|module| *module != top);
                Token { module, ..token.clone() }.print(printer, 0)
            }
            Self::Agent(module, agent) if *module == top => agent.print(printer, 0),
            Self::Agent(module, agent) => {
                module_name(module, printer) + agent.print(printer, 0).braces()
            }
        }
    }
}

impl Configuration {
    /// The store, as a constraint.
    pub fn store_text(&self) -> String {
        let tokens = self.parts.iter().filter(|part| matches!(***part, Part::Token(_)));
        let tokens: Vec<_> = tokens.map(|token| token.to_string()).collect();
        if tokens.is_empty() { "1".into() } else { tokens.join(" * ") }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Tell => "tell",
            Self::Ask => "ask",
            Self::PersistentAsk => "persistent ask",
            Self::Hiding => "hiding",
            Self::Choice => "choice",
        })
    }
}
