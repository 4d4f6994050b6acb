//! Built-in comparisons of the calculi whose variables need no sort, and how the oracle is asked
//! about them.
//!
//! Only numbers are ordered. A variable without a sort that arithmetic uses is a real, or under
//! `mod` an integer.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::substitution::{Rewrite, Syntax, Values};
use crate::term::{Number, Operator, Relation, Sort, Term, Variable};
use crate::text::{Document, Print, Printer, display_by_printing};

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

    /// Its truth, where the terms alone settle it. Arithmetic on a constructor makes it false.
    pub fn truth(&self) -> Option<bool> {
        let has_tree = self.sides.iter().any(|side| matches!(side, Term::Apply(..)));
        let is_tree = |term: &Term| matches!(term, Term::Apply(..));
        let has_no_value =
            |side: &Term| matches!(side, Term::Arithmetic(..)) && side.any(&mut |it| is_tree(it));
        if self.is_order() && has_tree || self.sides.iter().any(has_no_value) {
            return Some(false);
        }
        self.relation.decide(&self.sides[0], &self.sides[1])
    }

    fn note_numeric(&self, numeric: &mut Numeric) -> Result<(), Limit> {
        let sort = self.is_order().then_some(Sort::Real);
        if self.sides.iter().all(|side| note(side, sort, numeric)) {
            return Ok(());
        }
        Err(Limit::Unsupported(format!("the arithmetic in `{self}` has no value")))
    }
}

/// Notes the variables that must be numbers, in a term that must have `sort`. False if it cannot.
fn note(term: &Term, sort: Option<Sort>, numeric: &mut Numeric) -> bool {
    match (term, sort) {
        (Term::Arithmetic(Operator::Modulo, operands), _) => {
            matches!(&operands[1], Term::Number(n) if n.is_int() && *n > Number::ZERO)
                && note(&operands[0], Some(Sort::Int), numeric)
        }
        (Term::Arithmetic(_, operands), _) => {
            operands.iter().all(|operand| note(operand, sort.or(Some(Sort::Real)), numeric))
        }
        (Term::Variable(variable), Some(sort)) if variable.sort == Sort::Term => {
            let known = numeric.entry(variable.clone()).or_insert(sort);
            *known = sort.min(*known);
            true
        }
        (Term::Variable(variable), Some(_)) => variable.sort != Sort::Bool,
        (Term::Apply(_, arguments), None) => arguments.iter().all(|it| note(it, None, numeric)),
        (Term::Apply(..), Some(_)) => false,
        _ => true,
    }
}

fn numeric<'a>(comparisons: impl IntoIterator<Item = &'a Comparison>) -> Result<Numeric, Limit> {
    let mut numeric = Numeric::new();
    comparisons.into_iter().try_for_each(|it| it.note_numeric(&mut numeric))?;
    Ok(numeric)
}

fn sorted(variable: &Variable, numeric: &Numeric) -> Variable {
    Variable { sort: *numeric.get(variable).unwrap_or(&variable.sort), ..variable.clone() }
}

fn conjunction(comparisons: &[Comparison], numeric: &Numeric) -> Constraint {
    let values: Values = numeric.keys().map(|x| (x.clone(), sorted(x, numeric).into())).collect();
    let each = comparisons.iter().map(|it| Constraint::Compare(it.relation, it.sides.clone()));
    Constraint::all(each).substitute(&values)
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
    match assumed.iter().find(|&(x, sort)| known.get(x) != Some(sort) && !unknowns.contains(x)) {
        None => Ok(true),
        Some((x, sort)) => Err(Limit::Unsupported(format!(
            "`{}` hangs on whether `{x}` has sort `{sort}`; give that variable a sort",
            conditions[0]
        ))),
    }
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
