//! Writes constraints as an SMT-LIB script, for another solver to check.
//!
//! Names in the script are made here, so nothing that a user wrote can be taken for SMT-LIB. Terms
//! are a datatype in which a constructor is a number with a list of arguments, and an
//! uninterpreted atom is a term of which `holds` is true.

use std::fmt::Write;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Name, Number, Relation, Sort, Term, Variable};

use crate::terms::Kind;

const TERMS: &str = "(declare-datatypes ((Term 0) (Terms 0)) (
  ((number (magnitude Real)) (boolean (truth Bool)) (apply (symbol Int) (arguments Terms)))
  ((none) (more (first Term) (others Terms)))))
(declare-fun holds (Term) Bool)\n";

#[derive(Default)]
struct Script {
    variables: OrderedSet<Variable>,
    symbols: OrderedSet<Name>,
    fresh: Fresh,
}

/// Asks whether each constraint is satisfiable, and states the answer that is expected.
pub fn smtlib<'a>(facts: impl IntoIterator<Item = (&'a Constraint, bool)>) -> String {
    let mut text = String::new();
    for (constraint, is_satisfiable) in facts {
        let (mut script, free) = (Script::default(), constraint.variables());
        script.fresh.avoid(&free);
        text += "(push 1)\n";
        for variable in &free {
            let (name, sort) = (script.name(variable), sort(variable.sort));
            let _ = writeln!(
                text,
                "(declare-const {name} {sort})\n(assert {})",
                script.range(variable)
            );
        }
        let status = if is_satisfiable { "sat" } else { "unsat" };
        let _ = writeln!(
            text,
            "(assert {})\n(set-info :status {status})",
            script.constraint(constraint)
        );
        text += "(check-sat)\n(pop 1)\n";
    }
    let uses_terms = [" Term)", "(apply ", "(boolean "].iter().any(|word| text.contains(word));
    format!("(set-logic ALL)\n{}{text}", if uses_terms { TERMS } else { "" })
}

fn sort(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Int | Sort::Range(..) => "Int",
        Sort::Real => "Real",
        Sort::Term => "Term",
    }
}

fn number(value: &Number, is_real: bool) -> String {
    let size = value.numerator().to_string().replace('-', "");
    let size = if is_real { format!("(/ {size}.0 {}.0)", value.denominator()) } else { size };
    if *value < Number::ZERO { format!("(- {size})") } else { size }
}

fn is_real(term: &Term) -> bool {
    term.any(&mut |part| match part {
        Term::Variable(variable) => variable.sort == Sort::Real,
        Term::Number(value) => !value.is_int(),
        _ => false,
    })
}

impl Script {
    fn name(&mut self, variable: &Variable) -> String {
        let hint: String =
            variable.to_string().chars().take_while(char::is_ascii_alphanumeric).collect();
        let (number, _) = self.variables.insert_full(variable.clone());
        format!("v{number}_{hint}")
    }

    fn range(&mut self, variable: &Variable) -> String {
        let Sort::Range(low, high) = variable.sort else { return "true".into() };
        format!(
            "(<= {} {} {})",
            number(&low.into(), false),
            self.name(variable),
            number(&high.into(), false)
        )
    }

    fn constraint(&mut self, constraint: &Constraint) -> String {
        let mut each = |parts: &[Constraint]| {
            Vec::from_iter(parts.iter().map(|part| self.constraint(part))).join(" ")
        };
        match constraint {
            Constraint::Truth(truth) => truth.to_string(),
            Constraint::And(parts) => format!("(and {})", each(parts)),
            Constraint::Or(parts) => format!("(or {})", each(parts)),
            Constraint::Holds(atom @ Term::Apply(..)) => format!("(holds {})", self.tree(atom)),
            Constraint::Holds(term) => self.plain(term, false),
            Constraint::Not(inner) => format!("(not {})", self.constraint(inner)),
            Constraint::Implies(a, b) => {
                format!("(=> {} {})", self.constraint(a), self.constraint(b))
            }
            Constraint::Compare(relation, sides) => {
                let [this, that] = sides.each_ref().map(Kind::of);
                let is_plain = this == that && this != Kind::Tree;
                let real = sides.iter().any(is_real);
                let [left, right] = sides
                    .each_ref()
                    .map(|side| if is_plain { self.plain(side, real) } else { self.tree(side) });
                let symbol =
                    if *relation == Relation::NotEqual { "distinct" } else { relation.symbol() };
                format!("({symbol} {left} {right})")
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let variable = self.fresh.variable(binder.sort);
                let (quantifier, joint) = if matches!(constraint, Constraint::Exists(..)) {
                    ("exists", "and")
                } else {
                    ("forall", "=>")
                };
                let (name, range) = (self.name(&variable), self.range(&variable));
                let body = self.constraint(&(**body).open(&[variable.into()]));
                format!("({quantifier} (({name} {})) ({joint} {range} {body}))", sort(binder.sort))
            }
        }
    }

    /// A boolean, an integer, or if `real` a real.
    fn plain(&mut self, term: &Term, real: bool) -> String {
        match term {
            Term::Number(value) => number(value, real),
            _ if real && !is_real(term) => format!("(to_real {})", self.plain(term, false)),
            Term::Variable(variable) => self.name(variable),
            Term::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.plain(operand, real));
                format!("({} {left} {right})", operator.symbol())
            }
            Term::Apply(..) | Term::Bound(_) => (term.as_boolean() == Some(true)).to_string(),
        }
    }

    fn tree(&mut self, term: &Term) -> String {
        match (Kind::of(term), term) {
            (Kind::Boolean, _) => format!("(boolean {})", self.plain(term, false)),
            (Kind::Number, _) => format!("(number {})", self.plain(term, true)),
            (Kind::Tree, Term::Apply(name, arguments)) => {
                let list = arguments.iter().rfold("none".into(), |rest, argument| {
                    format!("(more {} {rest})", self.tree(argument))
                });
                let (symbol, _) = self.symbols.insert_full(name.clone());
                format!("(apply {symbol} {list})")
            }
            (Kind::Tree, _) => self.plain(term, false),
        }
    }
}
