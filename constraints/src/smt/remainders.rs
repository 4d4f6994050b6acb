//! Prepares a constraint for Z3's quantifier elimination, keeping its meaning.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Operator, Relation, Sort, Term, Variable};

/// `exists variable. body`, with each remainder that depends on the variable written with a bound
/// quotient: Z3 does not eliminate a variable under `mod`.
pub fn without_remainders(variable: &Variable, body: &Constraint) -> Constraint {
    let mut quotients = Quotients { variable, fresh: Fresh::default(), known: BTreeMap::new() };
    quotients.fresh.avoid(&body.variables());
    let mut parts = vec![body.map_terms(0, &mut |term, _| quotients.rewrite(term))];
    for ([_, divisor], (_, remainder)) in &quotients.known {
        parts.push(Constraint::compare(Relation::AtLeast, remainder.clone(), Term::integer(0)));
        parts.push(Constraint::compare(Relation::Less, remainder.clone(), divisor.clone()));
    }
    let bound = quotients.known.values().map(|(quotient, _)| quotient);
    Constraint::all(parts).exists(bound.chain([variable]))
}

struct Quotients<'a> {
    variable: &'a Variable,
    fresh: Fresh,
    /// The quotient and the remainder, for a dividend and a divisor.
    known: BTreeMap<[Term; 2], (Variable, Term)>,
}

impl Quotients<'_> {
    fn rewrite(&mut self, term: &Term) -> Term {
        let Term::Arithmetic(operator, operands) = term else { return term.clone() };
        let [left, right] = operands.each_ref().map(|operand| self.rewrite(operand));
        if *operator != Operator::Modulo || !term.variables().contains(self.variable) {
            return Term::arithmetic(*operator, left, right);
        }
        let entry = self.known.entry([left.clone(), right.clone()]).or_insert_with(|| {
            let quotient = self.fresh.variable(Sort::Int);
            let multiple = Term::arithmetic(Operator::Multiply, right, quotient.clone().into());
            (quotient, Term::arithmetic(Operator::Subtract, left, multiple))
        });
        entry.1.clone()
    }
}
