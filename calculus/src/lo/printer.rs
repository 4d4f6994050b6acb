//! Prints rules, goals and constrained multisets, with the sort of every variable.

use std::fmt;

use super::{Atom, Goal, Multiset, Program, Property, Rule};
use crate::constraint::Constraint;
use crate::print::{Document, Print, Printer, display_by_printing, quoted};

display_by_printing!(Atom, Goal);

impl Print for Atom {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let text = printer.application(&self.predicate, &self.arguments);
        match &self.age {
            Some(age) => text + " @ " + age.print(printer, 0),
            None => text,
        }
    }
}

impl Print for Goal {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::Top => printer.text("top"),
            Self::Atom(atom) => atom.print(printer, 0),
            Self::Par(parts) => printer.operator("|", parts, 2, precedence),
            Self::With(parts) => printer.operator("&", parts, 2, precedence),
        }
    }
}

/// The atoms, with `|` between them.
pub fn par(atoms: &[Atom]) -> String {
    Vec::from_iter(atoms.iter().map(Atom::to_string)).join(" | ")
}

fn condition(constraint: &Constraint, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if *constraint == Constraint::TRUE { Ok(()) } else { write!(out, " where {constraint}") }
}

impl fmt::Display for Multiset {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&par(&self.atoms))?;
        condition(&self.constraint, out)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(out, "{}: ", quoted(name, true))?;
        }
        if !self.variables.is_empty() {
            let each = Vec::from_iter(self.variables.iter().map(|x| format!("{x}: {}", x.sort)));
            write!(
                out,
                "{} {}. ",
                if self.head.is_empty() { "exists" } else { "forall" },
                each.join(", ")
            )?;
        }
        if !self.head.is_empty() {
            write!(out, "{} o- ", par(&self.head))?;
        }
        write!(out, "{}", self.body)?;
        condition(&self.constraint, out)
    }
}

/// A claim file with the rules and one claim, whose text starts with `head`.
pub fn statement(program: &Program, head: &str, property: &Property) -> String {
    let rules = String::from_iter(program.rules.iter().map(|rule| format!("rule {rule}\n")));
    format!("calculus lo\n{rules}{head}{}", claim(&[], property))
}

/// A claim without its name, with rules that hold for it alone.
pub fn claim(rules: &[&Rule], property: &Property) -> String {
    let rules = Vec::from_iter(rules.iter().map(|rule| format!("rule {rule}")));
    let own = if rules.is_empty() { String::new() } else { format!("{{ {} }}, ", rules.join(" ")) };
    match property {
        Property::Provable(goal) => format!("provable({own}{goal})"),
        Property::Agree(goal) => format!("agree({own}{goal})"),
        Property::AgreeUpTo(size) => format!("agree({own}{size})"),
    }
}
