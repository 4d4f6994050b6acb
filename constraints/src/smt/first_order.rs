//! Asks Z3 whether a formula with quantifiers over uninterpreted atoms has no model.
//!
//! Z3 is told less than is known: terms are an uninterpreted sort, and an atom or a comparison of terms is a
//! predicate of its variables, one for each shape. A model of the formula gives one of that, so "there is
//! none" carries over.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Sort, Term, Variable};
use z3::ast::{Ast, Bool, Dynamic, Int, exists_const, forall_const};
use z3::{FuncDecl, Params, SatResult};

use super::encode::Encoder;

/// The work that Z3 may spend on one formula, in its own units, which do not depend on the machine.
const EFFORT: u32 = 400_000;

thread_local! {
    static SOLVER: z3::Solver = {
        let (solver, mut parameters) = (z3::Solver::new(), Params::new());
        parameters.set_u32("rlimit", EFFORT);
        solver.set_params(&parameters);
        solver
    };
}

#[derive(Default)]
struct Writer {
    encoder: Encoder,
    fresh: Fresh,
    predicates: BTreeMap<Constraint, FuncDecl>,
}

impl Writer {
    fn variable(&mut self, variable: &Variable) -> Option<Dynamic> {
        match variable.sort {
            Sort::Term => Some(Dynamic::new_const(
                format!("t{}", variable.fresh_index()?),
                &z3::Sort::uninterpreted("term".into()),
            )),
            _ => self.encoder.variable(variable),
        }
    }

    fn uninterpreted(&mut self, atom: &Constraint) -> Option<Bool> {
        let mut variables = Vec::new();
        let shape = atom.map_terms(0, &mut |term, _| {
            term.replace(&mut |leaf| {
                let Term::Variable(own) = leaf else { return None };
                variables.push(own.clone());
                Some(Variable::fresh(0, own.sort).into())
            })
        });
        let arguments =
            variables.iter().map(|own| self.variable(own)).collect::<Option<Vec<_>>>()?;
        let (sorts, name) = (
            Vec::from_iter(arguments.iter().map(Ast::get_sort)),
            format!("p{}", self.predicates.len()),
        );
        let predicate = self
            .predicates
            .entry(shape)
            .or_insert_with(|| FuncDecl::new(name, &Vec::from_iter(&sorts), &z3::Sort::bool()));
        predicate.apply(&Vec::from_iter(arguments.iter().map(|own| own as &dyn Ast))).as_bool()
    }

    fn formula(&mut self, formula: &Constraint) -> Option<Bool> {
        let mut each = |parts: &[Constraint]| {
            parts.iter().map(|part| self.formula(part)).collect::<Option<Vec<_>>>()
        };
        Some(match formula {
            Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => {
                self.encoder.constraint(formula).or_else(|| self.uninterpreted(formula))?
            }
            Constraint::And(parts) => Bool::and(&each(parts)?),
            Constraint::Or(parts) => Bool::or(&each(parts)?),
            Constraint::Not(inner) => self.formula(inner)?.not(),
            Constraint::Implies(premise, conclusion) => {
                self.formula(premise)?.implies(self.formula(conclusion)?)
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let variable = self.fresh.variable(binder.sort);
                let (bound, body) =
                    (self.variable(&variable)?, self.formula(&body.open(&[variable.into()]))?);
                let is_within = match (binder.sort, bound.as_int()) {
                    (Sort::Range(low, high), Some(own)) => {
                        Bool::and(&[own.ge(Int::from_i64(low)), own.le(Int::from_i64(high))])
                    }
                    _ => Bool::from_bool(true),
                };
                match formula {
                    Constraint::Exists(..) => {
                        exists_const(&[&bound], &[], &Bool::and(&[is_within, body]))
                    }
                    _ => forall_const(&[&bound], &[], &is_within.implies(body)),
                }
            }
        })
    }
}

pub fn refutes(closed: &Constraint) -> bool {
    let formula =
        closed.variables().is_empty().then(|| Writer::default().formula(closed)).flatten();
    formula.is_some_and(|formula| {
        SOLVER.with(|solver| {
            solver.push();
            solver.assert(&formula);
            let answer = solver.check();
            solver.pop(1);
            answer == SatResult::Unsat
        })
    })
}
