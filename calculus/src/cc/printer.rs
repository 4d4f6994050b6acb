//! Prints cc agents, claims and labels, with the parentheses that keep their shape.

use std::fmt;

use super::{Action, Agent, Label, Property};
use crate::constraint::Constraint;
use crate::print::{Document, Print, Printer, display_by_printing};

display_by_printing!(Agent, Property);

impl Print for Agent {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::Nil => printer.text("nil"),
            Self::Stop => printer.text("stop"),
            Self::Prefix(Action::Tell, Constraint::Truth(true), next) => {
                printer.text("tau -> ") + next.print(printer, 3)
            }
            Self::Prefix(action, constraint, next) => {
                let head = printer.text(action.to_string()) + constraint.print(printer, 0).parens();
                head + " -> " + next.print(printer, 3)
            }
            Self::Sum(parts) => printer.operator("+", parts, 2, precedence),
            Self::Parallel(parts) => printer.operator("||", parts, 1, precedence),
            Self::Exists(binder, body) => printer.quantifier("exists", binder, body, precedence),
            Self::Call(call) => call.print(printer, precedence),
        }
    }
}

impl Print for Property {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        match self {
            Self::Related(relation, left, right) => printer.claim(relation.name(), &[left, right]),
            Self::Derivable(relation, left, right) => {
                let is_weak = *relation != super::Equivalence::Equal;
                printer
                    .claim(if is_weak { "weakly_derivable" } else { "derivable" }, &[left, right])
            }
            Self::Answers(agent, answer) => printer.claim("answers", &[agent, answer]),
            Self::Entails(premise, conclusion) => printer.claim("entails", &[premise, conclusion]),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Ask => "ask",
            Self::Tell => "tell",
        })
    }
}

impl<C: fmt::Display> fmt::Display for Label<C> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silent => write!(out, "tau"),
            Self::Ask(store) => write!(out, "ask({store})"),
            Self::Tell(store) => write!(out, "tell({store})"),
            Self::Stop(store) => write!(out, "stop({store})"),
        }
    }
}
