//! Built-in comparisons of the calculi whose variables need no sort, and how the oracle is asked
//! about them.
//!
//! Only numbers are ordered and have arithmetic, and only integers have remainders. A comparison is
//! true only if all the arithmetic in it has a value. So `X + 1 = X + 1` says that `X` is a number,
//! and no value that a variable gets later can make a true comparison false.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::print::{Document, Print, Printer, display_by_printing};
use crate::substitution::{Fresh, Rewrite, Syntax, Values};
use crate::term::{Number, Operator, Relation, Sort, Term, Variable};
use crate::typing::Typing;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Comparison {
    pub relation: Relation,
    pub sides: Arc<[Term; 2]>,
}

/// The sorts that arithmetic gives to variables that have none.
type Numeric = BTreeMap<Variable, Sort>;

impl Comparison {
    pub fn new(relation: Relation, left: Term, right: Term) -> Self {
        Self { relation, sides: Arc::new([left, right]) }
    }

    fn is_order(&self) -> bool {
        !matches!(self.relation, Relation::Equal | Relation::NotEqual)
    }

    /// Its truth, where the terms alone settle it.
    pub fn truth(&self) -> Option<bool> {
        let has_tree = self.sides.iter().any(|side| matches!(side, Term::Apply(..)));
        if self.is_order() && has_tree || self.has(lacks_a_value) {
            return Some(false);
        }
        let truth = self.relation.decide(&self.sides[0], &self.sides[1]);
        truth.filter(|&is_true| !is_true || !self.is_partial())
    }

    fn has(&self, mut test: impl FnMut(&Term) -> bool) -> bool {
        self.sides.iter().any(|side| side.any(&mut test))
    }

    /// Whether some of its arithmetic may turn out to have no value.
    pub fn is_partial(&self) -> bool {
        self.sides.iter().any(may_lack_a_value)
    }

    /// `t <= t` for each variable and each remainder `t` that has to be a number, and may be none.
    pub fn demands(&self) -> Vec<Self> {
        let mut terms = Vec::from_iter(self.sides.iter().filter(|_| self.is_order()).cloned());
        terms.retain(may_be_no_number);
        self.has(|part| {
            if let Term::Arithmetic(_, operands) = part {
                terms.extend(operands.iter().filter(|operand| may_be_no_number(operand)).cloned());
            }
            terms.extend(is_partial_remainder(part).then(|| part.clone()));
            false
        });
        terms.into_iter().map(|term| Self::new(Relation::AtMost, term.clone(), term)).collect()
    }

    fn note_numeric(&self, numeric: &mut Numeric) -> Result<(), Limit> {
        let sort = self.is_order().then_some(Sort::Real);
        if self.sides.iter().all(|side| note(side, sort, numeric)) {
            return Ok(());
        }
        Err(Limit::Unsupported(format!("the arithmetic in `{self}` has no value")))
    }
}

fn is_positive_integer(term: &Term) -> bool {
    matches!(term, Term::Number(number) if number.is_int() && *number > Number::ZERO)
}

fn is_integer(term: &Term) -> bool {
    Typing::of_term(term).fits(Sort::Int)
}

/// Whether this is arithmetic that has no value, whatever its variables are.
fn lacks_a_value(term: &Term) -> bool {
    let Term::Arithmetic(operator, operands) = term else { return false };
    let is_fraction = matches!(&operands[0], Term::Number(number) if !number.is_int());
    let is_no_modulus =
        matches!(operands[1], Term::Number(_)) && !is_positive_integer(&operands[1]);
    operands.iter().any(|operand| matches!(operand, Term::Apply(..)))
        || *operator == Operator::Modulo && (is_fraction || is_no_modulus)
}

/// Whether some arithmetic in the term has no value for some values of its variables.
pub(crate) fn may_lack_a_value(term: &Term) -> bool {
    term.any(&mut |part| {
        let mut operands = part.children().iter();
        matches!(part, Term::Arithmetic(..)) && operands.any(may_be_no_number)
            || is_partial_remainder(part)
    })
}

fn may_be_no_number(operand: &Term) -> bool {
    match operand {
        Term::Variable(variable) => matches!(variable.sort, Sort::Term | Sort::Bool),
        Term::Bound(_) | Term::Apply(..) => true,
        Term::Number(_) | Term::Arithmetic(..) => false,
    }
}

fn is_partial_remainder(term: &Term) -> bool {
    matches!(term, Term::Arithmetic(Operator::Modulo, operands)
        if !is_integer(&operands[0]) || !is_positive_integer(&operands[1]))
}

/// Notes the variables that must be numbers, in a term that must have `sort`. False if it cannot.
fn note(term: &Term, sort: Option<Sort>, numeric: &mut Numeric) -> bool {
    match (term, sort) {
        (Term::Arithmetic(Operator::Modulo, operands), _) => {
            is_positive_integer(&operands[1]) && note(&operands[0], Some(Sort::Int), numeric)
        }
        (Term::Arithmetic(operator, operands), _) => {
            // `X + 1` is an integer only if `X` is, but `X + Y` and `2 * X` may be so anyway.
            let is_shift = *operator != Operator::Multiply && operands.iter().any(is_integer);
            let sort = sort.filter(|_| is_shift).unwrap_or(Sort::Real);
            operands.iter().all(|operand| note(operand, Some(sort), numeric))
        }
        (Term::Variable(variable), Some(sort)) if variable.sort == Sort::Term => {
            let known = numeric.entry(variable.clone()).or_insert(sort);
            *known = sort.min(*known);
            true
        }
        (Term::Variable(variable), Some(_)) => variable.sort != Sort::Bool,
        (Term::Apply(_, arguments), None) => {
            arguments.iter().all(|argument| note(argument, None, numeric))
        }
        (Term::Apply(..), Some(_)) => false,
        _ => true,
    }
}

fn numeric<'a>(comparisons: impl IntoIterator<Item = &'a Comparison>) -> Result<Numeric, Limit> {
    let mut numeric = Numeric::new();
    comparisons.into_iter().try_for_each(|comparison| comparison.note_numeric(&mut numeric))?;
    Ok(numeric)
}

fn sorted(variable: &Variable, numeric: &Numeric) -> Variable {
    Variable { sort: *numeric.get(variable).unwrap_or(&variable.sort), ..variable.clone() }
}

fn conjunction(comparisons: &[Comparison], numeric: &Numeric) -> Constraint {
    let values: Values = numeric.keys().map(|x| (x.clone(), sorted(x, numeric).into())).collect();
    Constraint::all(
        comparisons.iter().map(|comparison| constraint(&comparison.substitute(&values))),
    )
}

/// The comparison for the oracle, in which each remainder is of an integer: `t mod 2 = 1` becomes
/// `exists N: int. N = t and N mod 2 = 1`, unless the sorts make `t` an integer.
fn constraint(comparison: &Comparison) -> Constraint {
    if !comparison.has(is_partial_remainder) {
        return Constraint::Compare(comparison.relation, comparison.sides.clone());
    }
    fn named(term: &Term, fresh: &mut Fresh, dividends: &mut Vec<(Variable, Term)>) -> Term {
        let mut parts =
            Vec::from_iter(term.children().iter().map(|part| named(part, fresh, dividends)));
        match term {
            Term::Apply(name, _) => Term::Apply(name.clone(), parts.into()),
            Term::Arithmetic(operator, _) => {
                if is_partial_remainder(term) {
                    let integer = fresh.variable(Sort::Int);
                    dividends
                        .push((integer.clone(), std::mem::replace(&mut parts[0], integer.into())));
                }
                Term::arithmetic(*operator, parts[0].clone(), parts[1].clone())
            }
            _ => term.clone(),
        }
    }
    let (mut fresh, mut dividends) = (Fresh::default(), Vec::new());
    fresh.avoid(&comparison.variables());
    let [left, right] =
        comparison.sides.each_ref().map(|side| named(side, &mut fresh, &mut dividends));
    let equations = dividends.iter().map(|(integer, dividend)| equal(integer, dividend.clone()));
    Constraint::all(equations)
        .and(&Constraint::compare(comparison.relation, left, right))
        .exists(dividends.iter().map(|(integer, _)| integer))
}

fn equal(variable: &Variable, term: Term) -> Constraint {
    Constraint::compare(Relation::Equal, variable.clone().into(), term)
}

pub fn satisfiable(comparisons: &[Comparison], oracle: &mut dyn Oracle) -> Result<bool, Limit> {
    Ok(comparisons.is_empty()
        || oracle.satisfiable(&conjunction(comparisons, &numeric(comparisons)?))?)
}

/// Whether a satisfiable store entails that some values of the `unknowns` meet the conditions.
pub fn entails(
    store: &[Comparison],
    unknowns: &[Variable],
    conditions: &[Comparison],
    oracle: &mut dyn Oracle,
) -> Result<bool, Limit> {
    if conditions.iter().all(|condition| store.contains(condition)) {
        return Ok(true);
    }
    let (known, assumed) = (numeric(store)?, numeric(store.iter().chain(conditions))?);
    let bound: Vec<_> = unknowns.iter().map(|unknown| sorted(unknown, &assumed)).collect();
    let (premise, wanted) = (conjunction(store, &assumed), conjunction(conditions, &assumed));
    if !oracle.entails(&premise, &wanted.exists(&bound))? {
        return Ok(false);
    }
    // That took the variables in the conditions' arithmetic for numbers. The store must say so too.
    for variable in assumed.keys().filter(|variable| !unknowns.contains(variable)) {
        let (own, number) = (sorted(variable, &known), sorted(variable, &assumed));
        let is_number = || equal(&number, own.clone().into()).exists([&number]);
        if own != number && !oracle.entails(&conjunction(store, &known), &is_number())? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Syntax for Comparison {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        let [left, right] = self.sides.each_ref().map(|side| rewrite(side, depth));
        Self::new(self.relation, left, right)
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.sides.iter().for_each(visit);
    }
}

display_by_printing!(Comparison);

impl Print for Comparison {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        // A product at the start could be taken for a tensor.
        let first = if matches!(self.sides[0], Term::Arithmetic(..)) { 3 } else { 0 };
        let sides = [(&self.sides[0], first), (&self.sides[1], 0)];
        let inside = printer.infix(self.relation.symbol(), sides, |p, (t, n)| t.print(p, n));
        printer.enclose(inside, precedence > 0)
    }
}
