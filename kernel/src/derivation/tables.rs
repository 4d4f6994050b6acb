//! The terms and formulas of a derivation, as flat tables.
//!
//! An entry refers only to earlier ones, so a formula of any depth is read without recursion.

use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::limit::TERM_SIZE;
use calculus::term::{Operator, Relation, Sort, Term, Variable};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TermEntry {
    Named(String),
    Fresh(u32),
    /// The variable of an enclosing quantifier; 0 is the nearest.
    Bound(u32),
    Number(String),
    Apply(String, Vec<Index>),
    Arithmetic(String, Index, Index),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FormulaEntry {
    /// A predicate, and terms.
    Atom(String, Vec<Index>),
    /// A relation, and two terms.
    Builtin(String, Index, Index),
    One,
    Zero,
    Top,
    Bang(Index),
    Tensor(Index, Index),
    With(Index, Index),
    Plus(Index, Index),
    Implies(Index, Index),
    Forall(Index),
    Exists(Index),
}

pub(super) fn read_terms(entries: &[TermEntry]) -> Result<Vec<Term>, Rejection> {
    read_table(entries, "term", |item, earlier: &[Term]| {
        let part = |index: &Index| entry(earlier, *index, "term").cloned();
        let term = match item {
            TermEntry::Named(name) => Variable::named(name, Sort::Term).into(),
            TermEntry::Fresh(index) => Variable::fresh(*index, Sort::Term).into(),
            TermEntry::Bound(index) => Term::Bound(*index),
            TermEntry::Number(digits) => number(digits)?,
            TermEntry::Apply(name, arguments) => {
                Term::Apply((**name).into(), arguments.iter().map(part).collect::<Result<_, _>>()?)
            }
            TermEntry::Arithmetic(symbol, left, right) => {
                let operator =
                    Operator::ALL.into_iter().find(|operator| operator.symbol() == symbol);
                let operator = operator.ok_or_else(|| Rejection::new("unknown operator"))?;
                Term::arithmetic(operator, part(left)?, part(right)?)
            }
        };
        term.check_size()?;
        Ok(term)
    })
}

/// An integer, or two with `/` between them.
fn number(text: &str) -> Result<Term, Rejection> {
    let (_, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let is_plain = text.len() <= 4 * TERM_SIZE
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"-/".contains(&byte))
        && denominator.bytes().any(|digit| matches!(digit, b'1'..=b'9'));
    let value = is_plain.then(|| text.parse().ok()).flatten();
    value.map(Term::Number).ok_or_else(|| Rejection::new("this is not a number"))
}

pub(super) fn read_formulas(
    entries: &[FormulaEntry],
    terms: &[Term],
    formulas: &mut Formulas,
) -> Result<Vec<Formula>, Rejection> {
    let term = |index: &Index| entry(terms, *index, "term").cloned();
    read_table(entries, "formula", |item, earlier: &[Formula]| {
        let part = |index: &Index| entry(earlier, *index, "formula").copied();
        let node = match item {
            FormulaEntry::Atom(name, arguments) => {
                let arguments = arguments.iter().map(term).collect::<Result<_, _>>()?;
                return Ok(formulas.add_atom(Predicate::Named((**name).into()), arguments));
            }
            FormulaEntry::Builtin(symbol, left, right) => {
                let relation =
                    Relation::ALL.into_iter().find(|relation| relation.symbol() == symbol);
                let relation = relation.ok_or_else(|| Rejection::new("unknown relation"))?;
                let sides = vec![term(left)?, term(right)?];
                return Ok(formulas.add_atom(Predicate::Builtin(relation), sides));
            }
            FormulaEntry::One => Node::One,
            FormulaEntry::Zero => Node::Zero,
            FormulaEntry::Top => Node::Top,
            FormulaEntry::Bang(a) => Node::Bang(part(a)?),
            FormulaEntry::Tensor(a, b) => Node::Tensor(part(a)?, part(b)?),
            FormulaEntry::With(a, b) => Node::With(part(a)?, part(b)?),
            FormulaEntry::Plus(a, b) => Node::Plus(part(a)?, part(b)?),
            FormulaEntry::Implies(a, b) => Node::Implies(part(a)?, part(b)?),
            FormulaEntry::Forall(a) => Node::Forall(part(a)?),
            FormulaEntry::Exists(a) => Node::Exists(part(a)?),
        };
        Ok(formulas.add(node))
    })
}
