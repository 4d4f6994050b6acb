//! Removes one quantifier over numbers, and checks the result both ways.
//!
//! `exists x. body` becomes a disjunction of cases. Each case is a condition on the other
//! variables, with a [`Region`] in which to find `x`. The module `cases` proposes them and is not
//! trusted, because Z3 checks them here on questions that have no quantifier:
//!
//! - No model is gained. Under its condition a region has a value, and all its values satisfy the
//!   body.
//! - No model is lost. The body implies the disjunction.
//!
//! Z3's own elimination is not used: it gains and loses models on disequalities over reals.

mod cases;
mod linear;

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};

use crate::smt;
use cases::Cases;

/// Up to this many cases, each is tested for whether the others make it needless.
const PRUNED_CASES: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    Above,
}

impl Side {
    fn relation(self) -> Relation {
        if self == Self::Below { Relation::Less } else { Relation::Greater }
    }
}

/// A set of values for the variable. Its terms speak only of the other variables.
enum Region {
    /// The one value `dividend / divisor`, for a positive divisor.
    Quotient { dividend: Term, divisor: Number },
    /// The reals to one side of `root`, and nearer to it than any of the `roots` on that side.
    Beside { root: Term, side: Side, roots: Vec<Term> },
    /// The numbers to one side of all the `roots`, in one residue class if that is given.
    Beyond { side: Side, roots: Vec<Term>, class: Option<ResidueClass> },
}

struct ResidueClass {
    residue: Term,
    /// A positive integer.
    modulus: Number,
}

fn divides(divisor: &Number, dividend: Term) -> Constraint {
    let rest = Term::arithmetic(Operator::Modulo, dividend, Term::Number(divisor.clone()));
    Constraint::compare(Relation::Equal, rest, Term::integer(0))
}

impl Region {
    fn contains(&self, value: &Term) -> Constraint {
        let lies = |this: &Term, side: Side, that: &Term| {
            Constraint::compare(side.relation(), this.clone(), that.clone())
        };
        match self {
            Self::Quotient { dividend, divisor } => {
                let divisor = Term::Number(divisor.clone());
                let multiple = Term::arithmetic(Operator::Multiply, divisor, value.clone());
                Constraint::compare(Relation::Equal, multiple, dividend.clone())
            }
            Self::Beside { root, side, roots } => {
                let is_nearer = |far| lies(far, *side, root).implies(&lies(far, *side, value));
                Constraint::all(roots.iter().map(is_nearer)).and(&lies(value, *side, root))
            }
            Self::Beyond { side, roots, class } => {
                let is_in_class = class.iter().map(|ResidueClass { residue, modulus }| {
                    let offset =
                        Term::arithmetic(Operator::Subtract, value.clone(), residue.clone());
                    divides(modulus, offset)
                });
                Constraint::all(
                    roots.iter().map(|root| lies(value, *side, root)).chain(is_in_class),
                )
            }
        }
    }

    /// A condition under which the region has a value of the variable's sort. Reals are dense, and
    /// neither they nor a residue class has an end.
    fn is_inhabited(&self, variable: &Variable) -> Constraint {
        let is_real = variable.sort == Sort::Real;
        let is_apart = |terms: &[Term]| !terms.iter().any(|term| term.mentions(variable));
        match self {
            Self::Quotient { dividend, divisor }
                if !dividend.mentions(variable) && *divisor > Number::ZERO =>
            {
                if is_real {
                    Constraint::TRUE
                } else {
                    divides(divisor, dividend.clone())
                }
            }
            Self::Beside { root, roots, .. } => {
                Constraint::Truth(is_real && !root.mentions(variable) && is_apart(roots))
            }
            Self::Beyond { roots, class: None, .. } => Constraint::Truth(is_apart(roots)),
            Self::Beyond { roots, class: Some(class), .. }
                if is_apart(roots) && !class.residue.mentions(variable) =>
            {
                divides(&Number::ONE, class.residue.clone())
            }
            _ => Constraint::FALSE,
        }
    }
}

/// `exists variable. body` without the quantifier, for a number and a body that has none.
pub fn project(
    variable: &Variable,
    body: &Constraint,
    budget: &Budget,
) -> Result<Constraint, Limit> {
    let mut fresh = Fresh::default();
    fresh.avoid(&body.variables());
    if let Sort::Range(low, high) = variable.sort {
        let integer = fresh.variable(Sort::Int);
        let bound = |relation, end| {
            Constraint::compare(relation, integer.clone().into(), Term::integer(end))
        };
        let body = body.substitute(&[(variable.clone(), integer.clone().into())].into());
        let bounded = [body, bound(Relation::AtLeast, low), bound(Relation::AtMost, high)];
        return by_cases(&integer, &Constraint::all(bounded), budget);
    }
    if variable.sort == Sort::Int {
        return by_cases(variable, body, budget);
    }
    let mut quotients = Quotients { variable, fresh, known: BTreeMap::new() };
    let mut parts = vec![body.map_terms(0, &mut |term, _| quotients.rewrite(term))];
    for ([_, modulus], Division { rest, .. }) in &quotients.known {
        parts.push(Constraint::compare(Relation::AtLeast, rest.clone(), Term::integer(0)));
        parts.push(Constraint::compare(Relation::Less, rest.clone(), modulus.clone()));
    }
    let integers = quotients.known.values().map(|division| &division.quotient);
    let mut bound = [variable].into_iter().chain(integers);
    bound.try_fold(Constraint::all(parts), |body, variable| by_cases(variable, &body, budget))
}

/// Adds cases until no model is lost, and checks of each that it gains none.
fn by_cases(variable: &Variable, body: &Constraint, budget: &Budget) -> Result<Constraint, Limit> {
    let undecided = || smt::undecided(&body.exists([variable]), budget);
    let cases = Cases::new(variable, body).ok_or_else(undecided)?;
    let mut conditions = Vec::new();
    while let Some(lost) = smt::model(&body.and(&none_of(&conditions)), budget)? {
        let (condition, region) = cases.covering(&lost).ok_or_else(undecided)?;
        let misses = region.contains(&variable.clone().into()).and(&body.negated());
        let gains = Constraint::any([region.is_inhabited(variable).negated(), misses]);
        if condition.variables().contains(variable)
            || smt::model(&condition.and(&gains), budget)?.is_some()
        {
            return Err(undecided());
        }
        conditions.push(condition);
    }
    pruned(conditions, budget)
}

fn none_of(conditions: &[Constraint]) -> Constraint {
    Constraint::all(conditions.iter().map(Constraint::negated))
}

/// The disjunction, without the conditions that imply the others.
fn pruned(mut conditions: Vec<Constraint>, budget: &Budget) -> Result<Constraint, Limit> {
    if conditions.len() > 1 && smt::model(&none_of(&conditions), budget)?.is_none() {
        return Ok(Constraint::TRUE);
    }
    if (2..=PRUNED_CASES).contains(&conditions.len()) {
        for index in (0..conditions.len()).rev() {
            let condition = conditions.remove(index);
            if smt::model(&condition.and(&none_of(&conditions)), budget)?.is_some() {
                conditions.insert(index, condition);
            }
        }
    }
    Ok(Constraint::any(conditions))
}

/// Writes each remainder that depends on a real variable as `dividend - modulus * quotient`.
struct Quotients<'a> {
    variable: &'a Variable,
    fresh: Fresh,
    /// By dividend and modulus.
    known: BTreeMap<[Term; 2], Division>,
}

struct Division {
    quotient: Variable,
    rest: Term,
}

impl Quotients<'_> {
    fn rewrite(&mut self, term: &Term) -> Term {
        let Term::Arithmetic(operator, operands) = term else { return term.clone() };
        let [left, right] = operands.each_ref().map(|operand| self.rewrite(operand));
        if *operator != Operator::Modulo || !term.mentions(self.variable) {
            return Term::arithmetic(*operator, left, right);
        }
        let division = self.known.entry([left.clone(), right.clone()]).or_insert_with(|| {
            let quotient = self.fresh.variable(Sort::Int);
            let multiple = Term::arithmetic(Operator::Multiply, right, quotient.clone().into());
            Division { quotient, rest: Term::arithmetic(Operator::Subtract, left, multiple) }
        });
        division.rest.clone()
    }
}
