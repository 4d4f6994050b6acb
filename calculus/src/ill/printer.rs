//! Prints formulas and sequents, with the parentheses that keep their shape.
//!
//! Bound variables are named apart from every constant and atom of the table.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::{Formula, Formulas, Node, Predicate, Sequent};
use crate::print::{Document, Print, Printer, display_by_printing};
use crate::term::{Name, Term};

/// A formula with its table, ready to print.
pub struct Shown<'a> {
    formulas: &'a Formulas,
    formula: Formula,
}

display_by_printing!(Shown<'_>, Sequent);

impl Formulas {
    pub fn show(&self, formula: Formula) -> Shown<'_> {
        Shown { formulas: self, formula }
    }
}

impl Print for Shown<'_> {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        Writer::new(self.formulas, printer).formula(printer, self.formula, precedence)
    }
}

impl Print for Sequent {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let writer = Writer::new(&self.formulas, printer);
        if self.hypotheses.is_empty() {
            return printer.text("|- ") + writer.formula(printer, self.goal, 0);
        }
        printer.infix("|-", [&self.hypotheses[..], &[self.goal]], |printer, side| {
            printer.infix(",", side, |printer, formula| writer.formula(printer, *formula, 0))
        })
    }
}

struct Writer<'f> {
    formulas: &'f Formulas,
    names: OnceCell<FxHashSet<Name>>,
}

impl<'f> Writer<'f> {
    fn new(formulas: &'f Formulas, printer: &mut Printer) -> Self {
        printer.capital_constants = true;
        Self { formulas, names: OnceCell::new() }
    }

    fn formula<'a>(&self, printer: &mut Printer<'a>, formula: Formula, wanted: u8) -> Document<'a> {
        let node = self.formulas.node(formula);
        let (symbol, own) = match node {
            Node::One => return printer.text("1"),
            Node::Zero => return printer.text("0"),
            Node::Top => return printer.text("top"),
            Node::Atom(index) => {
                let atom = self.formulas.atom(index);
                return match &atom.predicate {
                    Predicate::Named(name) if &**name == "bot" && atom.arguments.is_empty() => {
                        printer.text("bot")
                    }
                    Predicate::Named(name) => printer.application(name, &atom.arguments),
                    Predicate::Builtin(r) => printer.operator(r.symbol(), &atom.arguments, 0, 1),
                };
            }
            Node::Bang(body) => {
                return printer.text("!") + crate::deep(|| self.formula(printer, body, 5));
            }
            Node::Forall(body) => return self.quantifier(printer, "forall", body, wanted),
            Node::Exists(body) => return self.quantifier(printer, "exists", body, wanted),
            Node::Tensor(..) => ("*", 4),
            Node::With(..) => ("&", 3),
            Node::Plus(..) => ("+", 2),
            Node::Implies(..) => ("-o", 1),
        };
        let mut operands = Vec::new();
        let mut rest = formula;
        while std::mem::discriminant(&self.formulas.node(rest)) == std::mem::discriminant(&node) {
            operands.extend(self.formulas.node(rest).parts());
            rest = operands.pop().unwrap_or(rest);
        }
        operands.push(rest);
        let inside =
            printer.infix(symbol, operands, |printer, a| self.formula(printer, a, own + 1));
        printer.enclose(inside, own < wanted)
    }

    fn quantifier<'a>(
        &self,
        printer: &mut Printer<'a>,
        quantifier: &str,
        body: Formula,
        wanted: u8,
    ) -> Document<'a> {
        let depth = printer.bound.len();
        let mut name = ["X", "Y", "Z"].get(depth).map_or(format!("X{depth}"), |&name| name.into());
        while self.names().contains(&*name) {
            name.push('\'');
        }
        let head = printer.text(format!("{quantifier} {name}. "));
        printer.bound.push(name);
        let body = crate::deep(|| self.formula(printer, body, 0));
        printer.bound.pop();
        printer.enclose(head + body, wanted > 0)
    }

    fn names(&self) -> &FxHashSet<Name> {
        self.names.get_or_init(|| {
            let mut names = FxHashSet::default();
            for atom in &self.formulas.atoms {
                if let Predicate::Named(name) = &atom.predicate {
                    names.insert(name.clone());
                }
                for argument in &atom.arguments {
                    argument.any(&mut |part| {
                        match part {
                            Term::Apply(name, _) => names.insert(name.clone()),
                            Term::Variable(variable) => names.insert(variable.to_string().into()),
                            _ => false,
                        };
                        false
                    });
                }
            }
            names
        })
    }
}
