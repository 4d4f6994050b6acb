//! Runs built-ins: unification, arithmetic and tests of type.
//!
//! A guard may bind only its own variables, and arithmetic on an unbound variable waits. A variable
//! of sort `int` stands for some one integer, which only [`Assumptions`] know more of.

use std::cmp::Ordering;

use super::arithmetic::{IBig, apply};
use super::{Builtin, Goal, Kind};
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::term::{CONS, EMPTY_LIST, Relation, Sort, Term, Variable};
use crate::unify::{Unifier, only_terms};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    Holds,
    Fails,
    /// It depends on a variable that has no value yet.
    Waits,
}

/// What is known of the variables of a symbolic state, which stands for all its instances.
pub trait Assumptions {
    fn decide(&mut self, test: &Term) -> Result<Option<bool>, Limit>;
    fn value(&mut self, expression: &Term) -> Result<Option<Term>, Limit>;
}

/// The assumptions of a real run.
pub struct Nothing;

impl Assumptions for Nothing {
    fn decide(&mut self, _: &Term) -> Result<Option<bool>, Limit> {
        Ok(None)
    }

    fn value(&mut self, _: &Term) -> Result<Option<Term>, Limit> {
        Ok(None)
    }
}

impl From<Option<bool>> for Truth {
    fn from(truth: Option<bool>) -> Self {
        truth.map_or(Self::Waits, |holds| if holds { Self::Holds } else { Self::Fails })
    }
}

fn is_unbound(term: &Term) -> bool {
    matches!(term, Term::Variable(variable) if variable.sort == Sort::Term)
}

fn is_integer(term: &Term) -> bool {
    matches!(term, Term::Number(_) | Term::Variable(Variable { sort: Sort::Int, .. }))
}

/// Extends the values so that the terms are equal. Of two variables the younger gets the value.
fn unify(
    goal: &Goal,
    [left, right]: [&Term; 2],
    values: &mut Values,
    assumptions: &mut dyn Assumptions,
) -> Result<Truth, Limit> {
    let mut unifier = Unifier::from(std::mem::take(values));
    let is_unified = unifier.unify(left, right, &only_terms);
    *values = unifier.values;
    // The deferred equations were met before any cycle or limit, so a false one takes precedence.
    let mut truth = Truth::Holds;
    for equation in unifier.deferred {
        if !equation.sides.iter().all(is_integer) {
            return Ok(Truth::Fails);
        }
        match assumptions.decide(&Term::Apply("=:=".into(), equation.sides))?.into() {
            Truth::Holds => {}
            Truth::Fails => return Ok(Truth::Fails),
            Truth::Waits => truth = Truth::Waits,
        }
    }
    if unifier.met_cycle {
        return Err(goal.fault("unification makes a cyclic term, which is not supported"));
    }
    Ok(if is_unified? { truth } else { Truth::Fails })
}

fn evaluate(goal: &Goal, term: &Term) -> Result<Option<IBig>, Limit> {
    match term {
        Term::Number(number) => Ok(Some(number.numerator().clone())),
        Term::Apply(name, arguments) => {
            let operands = arguments
                .iter()
                .map(|argument| evaluate(goal, argument))
                .collect::<Result<Option<Vec<_>>, _>>()?;
            operands
                .map(|operands| apply(name, &operands).map_err(|why| goal.fault(why)))
                .transpose()
        }
        _ => Ok(None),
    }
}

/// The standard order of terms, unless two variables decide it.
fn order(left: &Term, right: &Term) -> Option<Ordering> {
    match (left, right) {
        (Term::Apply(f, these), Term::Apply(g, those)) => {
            let heads = Some((these.len(), f).cmp(&(those.len(), g)));
            let parts = these.iter().zip(those.iter()).map(|(a, b)| order(a, b));
            [heads]
                .into_iter()
                .chain(parts)
                .find(|ordering| *ordering != Some(Ordering::Equal))
                .unwrap_or(heads)
        }
        (Term::Variable(_), Term::Variable(_)) if left != right => None,
        _ => Some(left.cmp(right)),
    }
}

fn has_type(builtin: Builtin, term: &Term) -> bool {
    let arity = if let Term::Apply(_, arguments) = term { Some(arguments.len()) } else { None };
    match (builtin, term) {
        (Builtin::Var, _) => is_unbound(term),
        (Builtin::Nonvar, _) => !is_unbound(term),
        (Builtin::Ground, _) => !term.any(&mut |part| is_unbound(part)),
        (Builtin::Atom, _) => arity == Some(0) && *term != Term::constant(EMPTY_LIST),
        (Builtin::Atomic, _) => arity == Some(0) || is_integer(term),
        (Builtin::Integer, _) => is_integer(term),
        (Builtin::Compound, _) => arity > Some(0),
        (_, Term::Apply(name, parts)) if **name == *CONS && parts.len() == 2 => {
            has_type(builtin, &parts[1])
        }
        _ => *term == Term::constant(EMPTY_LIST),
    }
}

/// Runs tests in turn, and extends the values if they hold. Only variables from `own` on may get one.
pub(super) fn run(
    goals: &[Goal],
    own: Option<&Variable>,
    values: &mut Values,
    assumptions: &mut dyn Assumptions,
) -> Result<Truth, Limit> {
    for goal in goals {
        let mut attempt = |goals: &[Goal], own, values: &Values| {
            let mut values = values.clone();
            run(goals, own, &mut values, assumptions).map(|truth| (truth, values))
        };
        let truth;
        (truth, *values) = match &goal.kind {
            Kind::Refused(_, why) => return Err(goal.fault(&**why)),
            Kind::Constraint(_) => return Err(goal.fault("a constraint cannot be used as a test")),
            Kind::Builtin(builtin, term) => {
                let truth =
                    run_builtin(goal, *builtin, &term.substitute(values), values, assumptions)?;
                let binds_others = values.keys().any(|variable| Some(variable) < own);
                (
                    if binds_others && truth == Truth::Holds { Truth::Waits } else { truth },
                    std::mem::take(values),
                )
            }
            Kind::Not(inner) => match attempt(inner, None, values)? {
                (Truth::Holds, _) => return Ok(Truth::Fails),
                (Truth::Fails, _) => continue,
                (Truth::Waits, _) => return Ok(Truth::Waits),
            },
            Kind::Or(left, right) => match attempt(left, own, values)? {
                (Truth::Holds, _) => continue,
                (Truth::Fails, _) => attempt(right, own, values)?,
                (Truth::Waits, _) => Some(attempt(right, own, values)?)
                    .filter(|&(truth, _)| truth == Truth::Holds)
                    .unwrap_or((Truth::Waits, Values::new())),
            },
            Kind::If(test, then, otherwise) => match attempt(test, own, values)? {
                (Truth::Holds, values) => attempt(then, own, &values)?,
                (Truth::Fails, _) => attempt(otherwise, own, values)?,
                waits => waits,
            },
        };
        if truth != Truth::Holds {
            return Ok(truth);
        }
    }
    Ok(Truth::Holds)
}

fn run_builtin(
    goal: &Goal,
    builtin: Builtin,
    term: &Term,
    values: &mut Values,
    assumptions: &mut dyn Assumptions,
) -> Result<Truth, Limit> {
    let holds = match (builtin, term.children()) {
        (Builtin::Unify, [left, right]) => return unify(goal, [left, right], values, assumptions),
        (Builtin::Is, [left, right]) => {
            let value = match evaluate(goal, right)? {
                Some(number) => Some(Term::Number(number.into())),
                None => assumptions.value(right)?,
            };
            return value.map_or(Ok(Truth::Waits), |value| {
                unify(goal, [left, &value], values, assumptions)
            });
        }
        (Builtin::Compare(relation), [left, right]) => {
            match (evaluate(goal, left)?, evaluate(goal, right)?) {
                (Some(left), Some(right)) => {
                    return Ok(Some(relation.accepts(left.cmp(&right))).into());
                }
                _ => return Ok(assumptions.decide(term)?.into()),
            }
        }
        (Builtin::Differ, [left, right]) => {
            unify(goal, [left, right], &mut Values::new(), assumptions)? == Truth::Fails
        }
        (Builtin::Order(Relation::Equal), [left, right]) => left == right,
        (Builtin::Order(Relation::NotEqual), [left, right]) => left != right,
        (Builtin::Order(relation), [left, right]) => relation.accepts(
            order(left, right)
                .ok_or_else(|| goal.fault("the order of two variables is not defined"))?,
        ),
        (_, [only]) => has_type(builtin, only),
        _ => builtin == Builtin::True,
    };
    let is_assumed =
        !holds && !term.variables().is_empty() && assumptions.decide(term)? == Some(true);
    Ok(Some(holds || is_assumed).into())
}
