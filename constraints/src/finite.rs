//! Decides constraints over booleans and small ranges by trying every value.
//!
//! A constraint is accepted only if no term of it can overflow and the work is about that of one
//! question to Z3. `false` and `true` are the numbers 0 and 1.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::substitution::Syntax;
use calculus::term::{Operator, Relation, Sort, Term, Variable};

use crate::Valuation;

/// The most comparisons that one question may cost.
const WORK: u64 = 30_000;

pub struct Finite {
    variables: Vec<(Variable, Range)>,
    test: Test,
}

type Range = (i64, i64);

enum Test {
    Truth(bool),
    Compare(Relation, Value, Value),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    Exists(Range, Box<Test>),
}

enum Value {
    Constant(i64),
    /// A position among the free variables and then the bound ones, outermost first.
    Slot(usize),
    Arithmetic(Operator, Box<[Value; 2]>),
}

pub fn range(sort: Sort) -> Option<Range> {
    match sort {
        Sort::Bool => Some((0, 1)),
        Sort::Range(low, high) => Some((low, high)),
        Sort::Int | Sort::Real | Sort::Term => None,
    }
}

pub fn size((low, high): Range) -> u64 {
    high.abs_diff(low).saturating_add(1)
}

pub fn value_of(sort: Sort, value: i64) -> Term {
    if sort == Sort::Bool { Term::boolean(value == 1) } else { Term::integer(value) }
}

struct Compiler {
    free: OrderedSet<Variable>,
    slots: Vec<Range>,
    bound: Vec<Sort>,
    work: u64,
}

impl Compiler {
    /// `repeats` is how often the result will be evaluated.
    fn test(&mut self, constraint: &Constraint, repeats: u64) -> Option<Test> {
        self.work = self.work.checked_add(repeats).filter(|&work| work <= WORK)?;
        let not = |test| Test::Not(Box::new(test));
        let mut each = |parts: &[Constraint]| -> Option<Vec<_>> {
            parts.iter().map(|part| self.test(part, repeats)).collect()
        };
        Some(match constraint {
            Constraint::Truth(truth) => Test::Truth(*truth),
            Constraint::And(parts) => Test::All(each(parts)?),
            Constraint::Or(parts) => Test::Any(each(parts)?),
            Constraint::Holds(term) => {
                let (value, _) = self.value(term)?;
                Test::Compare(Relation::Equal, value, Value::Constant(1))
            }
            Constraint::Compare(relation, sides) => match relation.decide(&sides[0], &sides[1]) {
                Some(truth) => Test::Truth(truth),
                None if self.is_boolean(&sides[0]) != self.is_boolean(&sides[1]) => return None,
                None => {
                    let ((left, _), (right, _)) = (self.value(&sides[0])?, self.value(&sides[1])?);
                    Test::Compare(*relation, left, right)
                }
            },
            Constraint::Not(inner) => not(self.test(inner, repeats)?),
            Constraint::Implies(premise, conclusion) => {
                Test::Any(vec![not(self.test(premise, repeats)?), self.test(conclusion, repeats)?])
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let range = range(binder.sort)?;
                self.slots.push(range);
                self.bound.push(binder.sort);
                let body = self.test(body, repeats.checked_mul(size(range))?)?;
                self.slots.pop();
                self.bound.pop();
                match constraint {
                    Constraint::Exists(..) => Test::Exists(range, Box::new(body)),
                    _ => not(Test::Exists(range, Box::new(not(body)))),
                }
            }
        })
    }

    fn is_boolean(&self, term: &Term) -> bool {
        match term {
            Term::Bound(index) => self.bound.iter().rev().nth(*index as usize) == Some(&Sort::Bool),
            _ => crate::terms::Kind::of(term) == crate::terms::Kind::Boolean,
        }
    }

    /// The term, and a bound on its absolute value.
    fn value(&self, term: &Term) -> Option<(Value, i64)> {
        let slot = |slot: usize| {
            let (low, high) = self.slots[slot];
            Some((Value::Slot(slot), low.checked_abs()?.max(high.checked_abs()?)))
        };
        match term {
            Term::Variable(variable) => slot(self.free.get_index_of(variable)?),
            Term::Bound(index) => slot(self.slots.len().checked_sub(*index as usize + 1)?),
            Term::Apply(..) => Some((Value::Constant(term.as_boolean()?.into()), 1)),
            Term::Number(number) => {
                let value = i64::try_from(number.numerator()).ok().filter(|_| number.is_int())?;
                Some((Value::Constant(value), value.checked_abs()?))
            }
            Term::Arithmetic(operator, operands) => {
                let ((left, a), (right, b)) =
                    (self.value(&operands[0])?, self.value(&operands[1])?);
                let bound = match (operator, &right) {
                    (Operator::Add | Operator::Subtract, _) => a.checked_add(b)?,
                    (Operator::Multiply, _) => a.checked_mul(b)?,
                    (Operator::Modulo, Value::Constant(1..)) => b,
                    (Operator::Modulo, _) => return None,
                };
                Some((Value::Arithmetic(*operator, Box::new([left, right])), bound))
            }
        }
    }
}

impl Value {
    fn under(&self, slots: &[i64]) -> i64 {
        match self {
            Self::Constant(value) => *value,
            Self::Slot(slot) => slots[*slot],
            Self::Arithmetic(operator, operands) => {
                let (left, right) = (operands[0].under(slots), operands[1].under(slots));
                match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Modulo => left.rem_euclid(right),
                }
            }
        }
    }
}

impl Test {
    fn under(&self, slots: &mut Vec<i64>) -> bool {
        match self {
            Self::Truth(truth) => *truth,
            Self::Compare(relation, left, right) => {
                relation.accepts(left.under(slots).cmp(&right.under(slots)))
            }
            Self::Not(inner) => !inner.under(slots),
            Self::All(parts) => parts.iter().all(|part| part.under(slots)),
            Self::Any(parts) => parts.iter().any(|part| part.under(slots)),
            Self::Exists((low, high), body) => (*low..=*high).any(|value| {
                slots.push(value);
                let truth = body.under(slots);
                slots.pop();
                truth
            }),
        }
    }
}

impl Finite {
    pub fn new(constraint: &Constraint) -> Option<Self> {
        let mut free = constraint.variables();
        free.sort();
        let slots = free.iter().map(|x| range(x.sort)).collect::<Option<Vec<_>>>()?;
        let valuations = slots.iter().try_fold(1u64, |all, &range| all.checked_mul(size(range)))?;
        let mut compiler = Compiler { free, slots, bound: Vec::new(), work: 0 };
        let test = compiler.test(constraint, valuations)?;
        Some(Self { variables: compiler.free.into_iter().zip(compiler.slots).collect(), test })
    }

    pub fn model(&self) -> Option<Valuation> {
        let mut slots = Vec::new();
        let value = |((x, _), value): (&(Variable, _), _)| (x.clone(), value_of(x.sort, value));
        self.extend(&mut slots).then(|| self.variables.iter().zip(slots).map(value).collect())
    }

    /// Whether `slots` can be extended to a model. If so, it has been.
    fn extend(&self, slots: &mut Vec<i64>) -> bool {
        let Some((_, (low, high))) = self.variables.get(slots.len()) else {
            return self.test.under(slots);
        };
        (*low..=*high).any(|value| {
            slots.push(value);
            self.extend(slots) || slots.pop().is_none()
        })
    }

    /// An equivalent constraint without quantifiers, by cases on each variable in turn.
    pub fn by_cases(&self) -> Constraint {
        self.cases_after(&mut Vec::new())
    }

    fn cases_after(&self, slots: &mut Vec<i64>) -> Constraint {
        let Some((variable, whole)) = self.variables.get(slots.len()) else {
            return Constraint::Truth(self.test.under(slots));
        };
        let mut runs: Vec<(Range, Constraint)> = Vec::new();
        let (least, most) = *whole;
        for value in least..=most {
            slots.push(value);
            let rest = self.cases_after(slots);
            slots.pop();
            match runs.last_mut() {
                Some(((_, last), same)) if *same == rest => *last = value,
                _ => runs.push(((value, value), rest)),
            }
        }
        Constraint::any(runs.iter().map(|(run, rest)| within(variable, *run, *whole).and(rest)))
    }
}

/// That a variable whose values go from `least` to `most` is between `first` and `last`.
fn within(variable: &Variable, (first, last): Range, (least, most): Range) -> Constraint {
    let term = Term::from(variable.clone());
    let compare =
        |relation, bound| Constraint::compare(relation, term.clone(), Term::integer(bound));
    match variable.sort {
        _ if (first, last) == (least, most) => Constraint::TRUE,
        Sort::Bool if first == 1 => Constraint::holds(term),
        Sort::Bool => Constraint::holds(term).negated(),
        _ if first == last => compare(Relation::Equal, first),
        _ => {
            let above = (first > least).then(|| compare(Relation::AtLeast, first));
            let below = (last < most).then(|| compare(Relation::AtMost, last));
            Constraint::all(above.into_iter().chain(below))
        }
    }
}
