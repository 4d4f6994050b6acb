//! Prints agents, formulas and claims, with the parentheses that keep their shape.
//!
//! In a certificate, `eventually? A` is due and `# A` is many copies.

use super::{Agent, Fact, Law, Part, Property, Sequences, Temporal};
use crate::constraint::Constraint;
use crate::print::{Document, Print, Printer, display_by_printing};
use crate::term::Term;

display_by_printing!(Part, Property);

fn test<'a>(printer: &mut Printer<'a>, word: &'static str, fact: &Fact) -> Document<'a> {
    printer.text(word) + fact.print(printer, 2)
}

impl Print for Part {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        let prefix = |printer: &mut Printer<'a>, word: &'static str, agent: &Part| {
            printer.text(word) + crate::deep(|| agent.print(printer, 3))
        };
        let (text, own) = match &**self {
            Agent::Stop => (printer.text("stop"), 4),
            Agent::Tell(told) => (printer.text("tell") + told.print(printer, 0).parens(), 4),
            Agent::Call(call) | Agent::Named(call) => (call.print(printer, 0), 4),
            Agent::Parallel(parts) => return printer.operator("||", parts, 1, precedence),
            Agent::Exists(binder, body) => {
                return printer.quantifier("exists", binder, body, precedence);
            }
            Agent::Sum(branches) => {
                let ask = |printer: &mut Printer<'a>, (guard, then): &(Fact, Part)| {
                    printer.text("ask")
                        + guard.print(printer, 0).parens()
                        + prefix(printer, " -> ", then)
                };
                (printer.infix("+", branches.iter(), ask), if branches.len() == 1 { 3 } else { 2 })
            }
            Agent::Next(agent) => (prefix(printer, "next ", agent), 3),
            Agent::Unless(fact, agent) => {
                (test(printer, "unless ", fact) + prefix(printer, " next ", agent), 3)
            }
            Agent::Eventually(agent, is_due) => {
                (prefix(printer, if *is_due { "eventually? " } else { "eventually " }, agent), 3)
            }
            Agent::Always(agent) => (prefix(printer, "always ", agent), 3),
            Agent::Many(agent) => (prefix(printer, "# ", agent), 3),
            Agent::Now(fact, then, otherwise) => (
                test(printer, "now ", fact)
                    + prefix(printer, " then ", then)
                    + prefix(printer, " else ", otherwise),
                3,
            ),
            Agent::Timeout(choice, delay, handler) => (
                choice.print(printer, 2)
                    + format!(" timeout({delay})")
                    + prefix(printer, " ", handler),
                1,
            ),
            Agent::Watch(agent, fact, handler) => (
                prefix(printer, "do ", agent)
                    + test(printer, " watching ", fact)
                    + prefix(printer, " else ", handler),
                3,
            ),
        };
        printer.enclose(text, own < precedence)
    }
}

impl Print for Temporal {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        let (word, inner) = match self {
            Self::Entails(fact)
                if matches!(**fact, Constraint::Truth(_) | Constraint::Holds(_)) =>
            {
                return fact.print(printer, 0);
            }
            Self::Entails(fact) => {
                return printer.text("entails") + fact.print(printer, 0).parens();
            }
            Self::Implies(sides) => return printer.operator("implies", &sides[..], 0, precedence),
            Self::Or(parts) => return printer.operator("or", parts, 1, precedence),
            Self::And(parts) => return printer.operator("and", parts, 2, precedence),
            Self::Until(sides) => return printer.operator("until", &sides[..], 3, precedence),
            Self::Not(inner) => ("not ", inner),
            Self::Next(inner) => ("next ", inner),
            Self::Always(inner) => ("always ", inner),
            Self::Eventually(inner) => ("eventually ", inner),
        };
        printer.text(word) + inner.print(printer, 4)
    }
}

struct List<'a>(Vec<&'a Constraint>);

impl Print for List<'_> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        printer.infix(",", &self.0, |printer, item| item.print(printer, 1)).brackets()
    }
}

impl Print for Property {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (name, mut arguments, inputs): (_, Vec<&dyn Print>, _) = match self {
            Self::Outputs(agent, input, output) => {
                return printer.claim("outputs", &[agent, input, output]);
            }
            Self::Responds(agent, letters) => {
                let [inputs, outputs] =
                    [0, 1].map(|side| List(letters.iter().map(|letter| &letter[side]).collect()));
                return printer.claim("responds", &[agent, &inputs, &outputs]);
            }
            Self::Sequences(kind, [this, that], length) => {
                let name = Sequences::ALL
                    .iter()
                    .find(|(own, _)| *own == *kind)
                    .map_or("", |&(_, name)| name);
                return printer.claim(name, &[this, that, &Term::integer((*length).into())]);
            }
            Self::Satisfies(agent, formula, inputs) => ("satisfies", vec![agent, formula], inputs),
            Self::Law(law, agents, inputs) => (
                Law::ALL.iter().find(|(own, ..)| *own == *law).map_or("", |&(_, name, ..)| name),
                agents.iter().map(|agent| agent as _).collect(),
                inputs,
            ),
        };
        let inputs = inputs.as_ref().map(|inputs| List(inputs.iter().collect()));
        arguments.extend(inputs.as_ref().map(|list| list as &dyn Print));
        printer.claim(name, &arguments)
    }
}
