//! Reads Z3 terms back as constraints, in the form that a person would write.
//!
//! Operators are recognised by name, because their numbers differ between versions of Z3. A term
//! with an operator that is not listed here has no reading.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::term::{Number, Operator, Relation, Term};
use rustc_hash::FxHashMap;
use z3::ast::{Ast, Dynamic};

use super::encode::Encoder;

/// The most operators in a constraint that is read back, which Z3 may hold far more compactly.
const SIZE: usize = 200_000;

pub struct Decoder {
    variables: FxHashMap<String, Term>,
    size: usize,
}

/// A sum of multiples of variables and remainders. The key `None` holds the constant.
#[derive(Clone, Default)]
struct Linear(BTreeMap<Option<Term>, Number>);

/// The value that a model gives.
pub fn value(term: &Dynamic) -> Option<Term> {
    match term.as_bool() {
        Some(truth) => truth.as_bool().map(Term::boolean),
        None => number(term).map(Term::Number),
    }
}

/// Reads `3`, `(- 3)`, `(/ 1.0 2.0)` or `(- (/ 1.0 2.0))`.
fn number(term: &Dynamic) -> Option<Number> {
    let text = term.to_string().replace(".0", "").replace(['(', ')'], " ");
    let words: Vec<_> = text.split_whitespace().collect();
    let (sign, words) = words.strip_prefix(&["-"]).map_or(("", &words[..]), |rest| ("-", rest));
    let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    match *words {
        [whole] if is_digits(whole) => format!("{sign}{whole}").parse().ok(),
        ["/", above, below] if is_digits(above) && is_digits(below) && below != "0" => {
            format!("{sign}{above}/{below}").parse().ok()
        }
        _ => None,
    }
}

impl Decoder {
    pub fn new(encoder: &Encoder) -> Self {
        let names =
            encoder.constants().map(|(x, constant)| (constant.to_string(), x.clone().into()));
        Self { variables: names.collect(), size: 0 }
    }

    fn application(&mut self, term: &Dynamic) -> Option<(String, Vec<Dynamic>)> {
        self.size += 1;
        (term.is_app() && self.size < SIZE).then(|| (term.decl().name(), term.children()))
    }

    pub fn constraint(&mut self, term: &Dynamic) -> Option<Constraint> {
        let (name, parts) = self.application(term)?;
        if parts.first().is_some_and(|first| first.as_bool().is_none()) {
            let relation = Relation::ALL.into_iter().find(|relation| relation.symbol() == name)?;
            let [left, right] = &parts[..] else { return None };
            let difference = self.linear(left)?.plus(self.linear(right)?.times(&Number::NEG_ONE));
            return Some(difference.compared_with_zero(relation));
        }
        let parts = parts.iter().map(|part| calculus::deep(|| self.constraint(part)));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let choose = |test: &Constraint, yes: &Constraint, no: &Constraint| {
            Constraint::any([test.and(yes), negated(test).and(no)])
        };
        Some(match (&*name, &parts[..]) {
            ("true", []) => Constraint::TRUE,
            ("false", []) => Constraint::FALSE,
            ("and", _) => Constraint::all(parts),
            ("or", _) => Constraint::any(parts),
            ("not", [inner]) => negated(inner),
            ("=>", [premise, conclusion]) => premise.implies(conclusion),
            ("=" | "iff", [left, right]) => choose(left, right, &negated(right)),
            ("xor", [left, right]) => choose(left, &negated(right), right),
            ("if" | "ite", [test, yes, no]) => choose(test, yes, no),
            (_, []) => Constraint::holds(self.variables.get(&name)?.clone()),
            _ => return None,
        })
    }

    fn linear(&mut self, term: &Dynamic) -> Option<Linear> {
        let (name, parts) = self.application(term)?;
        if parts.is_empty() {
            return Some(match self.variables.get(&name) {
                Some(variable) => Linear::of(Some(variable.clone()), Number::ONE),
                None => Linear::of(None, number(term)?),
            });
        }
        let parts = parts.iter().map(|part| calculus::deep(|| self.linear(part)));
        let mut parts = parts.collect::<Option<Vec<_>>>()?;
        let first = parts.remove(0);
        let minus = |part: Linear| part.times(&Number::NEG_ONE);
        match (&*name, &parts[..]) {
            ("+", _) => Some(parts.into_iter().fold(first, Linear::plus)),
            ("-", []) => Some(minus(first)),
            ("-", _) => Some(parts.into_iter().map(minus).fold(first, Linear::plus)),
            ("*", _) => parts.into_iter().try_fold(first, |all, part| match all.constant() {
                Some(factor) => Some(part.times(&factor)),
                None => Some(all.times(&part.constant()?)),
            }),
            ("mod", [divisor]) => {
                let divisor = Term::Number(divisor.constant().filter(|n| *n > Number::ZERO)?);
                Some(match Term::arithmetic(Operator::Modulo, first.term(), divisor) {
                    Term::Number(remainder) => Linear::of(None, remainder),
                    remainder => Linear::of(Some(remainder), Number::ONE),
                })
            }
            _ => None,
        }
    }
}

fn negated(constraint: &Constraint) -> Constraint {
    match constraint {
        Constraint::And(parts) => Constraint::any(parts.iter().map(negated)),
        Constraint::Or(parts) => Constraint::all(parts.iter().map(negated)),
        Constraint::Compare(relation, sides) => {
            Constraint::Compare(such_that(|order| !relation.accepts(order)), sides.clone())
        }
        _ => constraint.negated(),
    }
}

/// The relation that accepts the same orders as `accepts`, which is not constant.
fn such_that(accepts: impl Fn(std::cmp::Ordering) -> bool) -> Relation {
    use std::cmp::Ordering::{Equal, Greater, Less};
    match [Less, Equal, Greater].map(accepts) {
        [true, true, _] => Relation::AtMost,
        [true, false, false] => Relation::Less,
        [true, false, true] => Relation::NotEqual,
        [false, true, false] => Relation::Equal,
        [false, true, true] => Relation::AtLeast,
        [false, false, _] => Relation::Greater,
    }
}

impl Linear {
    fn of(term: Option<Term>, factor: Number) -> Self {
        Self::default().plus(Self(BTreeMap::from([(term, factor)])))
    }

    fn constant(&self) -> Option<Number> {
        self.0.keys().all(Option::is_none).then(|| self.0.get(&None).cloned().unwrap_or_default())
    }

    fn plus(mut self, other: Self) -> Self {
        for (term, factor) in other.0 {
            *self.0.entry(term).or_default() += factor;
        }
        self.0.retain(|_, factor| !factor.is_zero());
        self
    }

    fn times(mut self, factor: &Number) -> Self {
        self.0.values_mut().for_each(|own| *own *= factor);
        self.plus(Self::default())
    }

    /// The variables first and the constant last.
    fn term(&self) -> Term {
        let multiple = |term: &Option<Term>, factor: Number| match term {
            None => Term::Number(factor),
            Some(term) if factor.is_one() => term.clone(),
            Some(term) => Term::arithmetic(Operator::Multiply, Term::Number(factor), term.clone()),
        };
        let variables = self.0.iter().filter(|(term, _)| term.is_some());
        let mut summands = variables.chain(self.0.get_key_value(&None));
        let Some((term, factor)) = summands.next() else { return Term::integer(0) };
        summands.fold(multiple(term, factor.clone()), |sum, (term, factor)| {
            if *factor > Number::ZERO {
                Term::arithmetic(Operator::Add, sum, multiple(term, factor.clone()))
            } else {
                Term::arithmetic(Operator::Subtract, sum, multiple(term, -factor))
            }
        })
    }

    /// `self relation 0`, with the positive multiples on the left and the rest on the right.
    fn compared_with_zero(self, relation: Relation) -> Constraint {
        let is_left =
            |(term, factor): (&Option<Term>, &Number)| term.is_some() && *factor > Number::ZERO;
        if self.constant().is_none() && !self.0.iter().any(is_left) {
            let mirrored = such_that(|order| relation.accepts(order.reverse()));
            return self.times(&Number::NEG_ONE).compared_with_zero(mirrored);
        }
        let (left, right) = self.0.into_iter().partition(|(term, factor)| is_left((term, factor)));
        Constraint::compare(relation, Self(left).term(), Self(right).times(&Number::NEG_ONE).term())
    }
}
