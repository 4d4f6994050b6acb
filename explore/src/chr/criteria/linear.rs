//! Prolog's arithmetic on integers, in the terms of the constraint solver.
//!
//! What is not linear becomes an unknown integer, with some facts about it. So less follows, but
//! nothing false does.

use calculus::chr::{Builtin, symbol};
use calculus::constraint::Constraint;
use calculus::substitution::Syntax;
use calculus::term::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};

const DIVISIONS: [&str; 4] = ["//", "div", "mod", "rem"];

/// Whether the functor of a term gives an integer on all integers, but for division by zero.
pub fn is_function(term: &Term) -> bool {
    let Term::Apply(name, operands) = term else { return false };
    match (&**name, &**operands) {
        ("-" | "+" | "abs" | "sign" | "\\", [_]) => true,
        ("+" | "-" | "*" | "min" | "max" | "gcd" | "/\\" | "\\/" | "xor", [_, _]) => true,
        ("**" | "^" | "<<" | ">>", [_, Term::Number(power)]) => *power >= Number::ZERO,
        (name, [_, _]) => DIVISIONS.contains(&name),
        _ => false,
    }
}

/// The terms that must not be zero for this one to have a value.
pub fn divisors(term: &Term) -> Vec<&Term> {
    let own = match (term, term.children()) {
        (Term::Apply(name, _), [_, divisor]) if DIVISIONS.contains(&&**name) => Some(divisor),
        _ => None,
    };
    term.children().iter().flat_map(divisors).chain(own).collect()
}

/// The variable of this sort that stands for the value of a variable.
pub fn value_of(variable: &Variable, sort: Sort) -> Term {
    Variable::named(&format!("V{variable}"), sort).into()
}

/// The term with each variable replaced by the one for its value.
pub fn valued(term: &Term, sort: Sort) -> Term {
    let value = |variable: Variable| (variable.clone(), value_of(&variable, sort));
    term.substitute(&term.variables().into_iter().map(value).collect())
}

pub fn compare(left: &Term, relation: Relation, right: &Term) -> Constraint {
    Constraint::compare(relation, left.clone(), right.clone())
}

/// The value of an expression whose variables are all of sort `int`. What is known of any unknown
/// in it is added to the facts.
pub fn expression(term: &Term, facts: &mut Vec<Constraint>) -> Option<Term> {
    let Term::Apply(name, operands) = term else {
        let is_other = matches!(term, Term::Variable(variable) if variable.sort != Sort::Int);
        return (!is_other).then(|| term.clone());
    };
    is_function(term).then_some(())?;
    let operands = operands.iter().map(|operand| expression(operand, facts));
    let operands: Vec<_> = operands.collect::<Option<_>>()?;
    let is_number = |term: &Term| matches!(term, Term::Number(_));
    let (operator, left, right) = match (&**name, &operands[..]) {
        ("-", [only]) => (Operator::Subtract, &Term::integer(0), only),
        ("+", [left, right]) => (Operator::Add, left, right),
        ("-", [left, right]) => (Operator::Subtract, left, right),
        ("*", [left, right]) if is_number(left) || is_number(right) => {
            (Operator::Multiply, left, right)
        }
        ("mod", [left, right @ Term::Number(modulus)]) if *modulus > Number::ZERO => {
            (Operator::Modulo, left, right)
        }
        _ => {
            let unknown = Variable::named(&format!("<{term}>"), Sort::Int).into();
            facts.extend(bounds(name, &operands, &unknown));
            return Some(unknown);
        }
    };
    Some(Term::arithmetic(operator, left.clone(), right.clone()))
}

/// What is known of the result of a function that is not linear.
fn bounds(name: &str, operands: &[Term], result: &Term) -> Option<Constraint> {
    let zero = &Term::integer(0);
    let is_positive = |term| compare(term, Greater, zero);
    match (name, operands) {
        ("mod", [_, modulus]) => {
            let is_within = compare(result, AtLeast, zero).and(&compare(result, Less, modulus));
            Some(is_positive(modulus).implies(&is_within))
        }
        ("//" | "div", [dividend, divisor]) => {
            let shrinks = is_positive(dividend).and(&compare(divisor, Greater, &Term::integer(1)));
            let are_natural = compare(dividend, AtLeast, zero).and(&is_positive(divisor));
            let is_within = compare(result, AtLeast, zero).and(&compare(result, AtMost, dividend));
            let is_less = compare(result, Less, dividend);
            Some(are_natural.implies(&is_within).and(&shrinks.implies(&is_less)))
        }
        ("min" | "max", [left, right]) => {
            let relation = if name == "min" { AtMost } else { AtLeast };
            let is_one = Constraint::any([left, right].map(|side| compare(result, Equal, side)));
            Some(
                is_one.and(&compare(result, relation, left)).and(&compare(result, relation, right)),
            )
        }
        ("abs", _) => Some(compare(result, AtLeast, zero)),
        _ => None,
    }
}

/// The built-in that a test calls.
pub fn builtin(test: &Term) -> Option<Builtin> {
    symbol(test).and_then(|(name, arity)| Builtin::named(&name, arity))
}

/// A test of integers as a constraint.
pub fn comparison(test: &Term, facts: &mut Vec<Constraint>) -> Option<Constraint> {
    let [left, right] = test.children() else { return None };
    let are_plain = !matches!(left, Term::Apply(..)) && !matches!(right, Term::Apply(..));
    let relation = match builtin(test)? {
        Builtin::Compare(relation) => relation,
        Builtin::Order(relation) if are_plain => relation,
        Builtin::Differ if are_plain => Relation::NotEqual,
        _ => return None,
    };
    Some(Constraint::compare(relation, expression(left, facts)?, expression(right, facts)?))
}
