//! Prints lcc agents, claims and configurations, with the parentheses that keep their shape.

use std::fmt;
use std::sync::Arc;

use super::{Agent, Ask, Configuration, Constraint, Declarations, Part, Property, Rule, Token};
use crate::comparison::Comparison;
use crate::print::{Document, Print, Printer, display_by_printing, quoted};
use crate::term::{Name, Relation, Term};

display_by_printing!(Agent, Constraint, Part, Property, Axiom<'_>);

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
            Self::Builtin(comparison) => comparison.print(printer, precedence),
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
            Self::Observes(observation, a, c) => printer.claim(observation.name(), &[a, c]),
            Self::Protects(module, outsider) => printer.claim("protects", &[module, outsider]),
            Self::Sound(agent, translation) | Self::Complete { agent, translation, .. } => {
                let mut words = Vec::new();
                words
                    .extend((!translation.is_default()).then(|| Term::constant(&translation.name)));
                let is_banged = matches!(self, Self::Complete { banged: true, .. });
                words.extend(is_banged.then(|| Term::constant("banged")));
                let mut arguments: Vec<&dyn Print> = vec![agent];
                arguments.extend(words.iter().map(|word| word as &dyn Print));
                printer.claim(
                    if matches!(self, Self::Sound(..)) { "sound" } else { "complete" },
                    &arguments,
                )
            }
        }
    }
}

struct Axiom<'a>(&'a Ask);

impl Print for Axiom<'_> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (variables, sides) = printer.bind(&self.0.variables[1..], self.0, |printer| {
            let told = if let Agent::Tell(told) = &self.0.body { told } else { &Constraint::One };
            self.0.guard.print(printer, 0) + " |- " + told.print(printer, 0)
        });
        if variables.is_empty() {
            sides
        } else {
            printer.text(format!("forall {variables}. ")) + sides
        }
    }
}

/// The statement of each axiom.
pub fn axioms(declared: &Declarations) -> Vec<String> {
    let statement =
        |(name, ask): (&Name, &Arc<Ask>)| format!("axiom {}: {}", quoted(name, true), Axiom(ask));
    declared.axioms.iter().map(statement).collect()
}

/// The top-level module is left out.
impl Print for Part {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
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
            Self::Builtin(builtin) | Self::Condition(builtin) => builtin.print(printer, precedence),
            Self::Binding(variable, value) => {
                Comparison::new(Relation::Equal, variable.clone().into(), value.clone())
                    .print(printer, precedence)
            }
            Self::Open(open, other) => {
                Comparison::new(Relation::Equal, open.clone(), other.clone())
                    .print(printer, precedence)
            }
        }
    }
}

impl Configuration {
    /// The tokens and built-ins of the store, for a reader.
    pub fn store_items(&self) -> Vec<String> {
        let item = |part: &Part| match part {
            Part::Agent(..) => None,
            Part::Open(open, other) => (open == other).then(|| format!("any {open}")),
            _ => Some(part.to_string()),
        };
        self.parts.iter().filter_map(|part| item(part)).collect()
    }

    pub fn store_text(&self) -> String {
        let items = self.store_items();
        if items.is_empty() { "1".into() } else { items.join(" * ") }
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
            Self::Axiom => "axiom",
        })
    }
}

impl Print for super::Call {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        printer.application(&self.name, &self.arguments)
    }
}
