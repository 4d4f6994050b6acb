//! Prints constraints, with the parentheses that keep their shape.

use super::Constraint;
use crate::print::{Document, Print, Printer, display_by_printing};

display_by_printing!(Constraint);

impl Print for Constraint {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::Truth(value) => printer.text(value.to_string()),
            Self::Holds(term) => term.print(printer, 0),
            Self::Compare(relation, sides) => {
                let inside = printer.operator(relation.symbol(), &sides[..], 0, 0);
                printer.enclose(inside, precedence > 3)
            }
            Self::Not(inner) => printer.text("not ") + inner.print(printer, 4),
            Self::And(parts) => printer.operator("and", parts, 2, precedence),
            Self::Or(parts) => printer.operator("or", parts, 1, precedence),
            Self::Implies(premise, conclusion) => {
                let sides = [(premise, 1), (conclusion, 0)];
                let inside = printer.infix("implies", sides, |p, (side, own)| side.print(p, own));
                printer.enclose(inside, precedence > 0)
            }
            Self::Exists(binder, body) => printer.quantifier("exists", binder, body, precedence),
            Self::Forall(binder, body) => printer.quantifier("forall", binder, body, precedence),
        }
    }
}

impl Constraint {
    /// The text of each conjunct. `true` has none.
    pub fn conjunct_texts(&self) -> Vec<String> {
        self.conjuncts()
            .iter()
            .filter(|part| **part != Self::TRUE)
            .map(ToString::to_string)
            .collect()
    }
}
