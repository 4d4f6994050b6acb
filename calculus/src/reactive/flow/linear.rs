//! Linear forms over the reals, and the values that equations between them fix.

use std::collections::BTreeMap;

use crate::constraint::Constraint;
use crate::term::{Number, Operator, Relation, Sort, Term, Variable};

pub type Values = BTreeMap<Variable, Number>;

/// A constant and a sum of multiples of real variables. No factor is 0.
#[derive(Clone, Default)]
pub struct Form {
    pub constant: Number,
    pub factors: Values,
}

impl Form {
    fn plus(mut self, factor: &Number, other: &Self) -> Self {
        self.constant += factor * &other.constant;
        for (variable, own) in &other.factors {
            *self.factors.entry(variable.clone()).or_default() += factor * own;
        }
        self.factors.retain(|_, own| !own.is_zero());
        self
    }

    fn of(term: &Term) -> Option<Self> {
        match term {
            Term::Number(constant) => Some(Self { constant: constant.clone(), ..Self::default() }),
            Term::Variable(variable) if variable.sort == Sort::Real => {
                Some(Self { factors: [(variable.clone(), Number::ONE)].into(), ..Self::default() })
            }
            Term::Arithmetic(operator, sides) => {
                match (operator, Self::of(&sides[0])?, Self::of(&sides[1])?) {
                    (Operator::Add, left, right) => Some(left.plus(&Number::ONE, &right)),
                    (Operator::Subtract, left, right) => Some(left.plus(&Number::NEG_ONE, &right)),
                    (Operator::Multiply, number, other) | (Operator::Multiply, other, number)
                        if number.factors.is_empty() =>
                    {
                        Some(Self::default().plus(&number.constant, &other))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The left side of a comparison less the right.
    pub fn between([left, right]: &[Term; 2]) -> Option<Self> {
        Some(Self::of(left)?.plus(&Number::NEG_ONE, &Self::of(right)?))
    }

    /// The sum of the multiples, if each of its variables has a value.
    pub fn sum_at(&self, values: &Values) -> Option<Number> {
        self.factors.iter().try_fold(Number::ZERO, |sum, (variable, factor)| {
            Some(sum + factor * values.get(variable)?)
        })
    }
}

/// The comparisons and the atoms in a constraint.
pub fn leaves(constraint: &Constraint) -> Vec<&Constraint> {
    match constraint {
        Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => vec![constraint],
        Constraint::And(parts) | Constraint::Or(parts) => parts.iter().flat_map(leaves).collect(),
        Constraint::Implies(premise, conclusion) => [leaves(premise), leaves(conclusion)].concat(),
        Constraint::Not(body) | Constraint::Exists(_, body) | Constraint::Forall(_, body) => {
            leaves(body)
        }
    }
}

/// The sides of each of those comparisons.
pub fn comparisons(constraint: &Constraint) -> Vec<&[Term; 2]> {
    leaves(constraint)
        .into_iter()
        .filter_map(
            |own| if let Constraint::Compare(_, sides) = own { Some(&**sides) } else { None },
        )
        .collect()
}

/// The real variables that have one value under the equations among the conjuncts of a consistent store.
pub fn fixed(store: &Constraint) -> Values {
    // Each form is 0, has the factor 1 for its variable, and lacks the variables of the others.
    let mut solved = BTreeMap::<Variable, Form>::new();
    let without = |form: Form, (variable, zero): (&Variable, &Form)| match form
        .factors
        .get(variable)
        .cloned()
    {
        Some(factor) => form.plus(&-factor, zero),
        None => form,
    };
    for conjunct in store.conjuncts() {
        let Constraint::Compare(Relation::Equal, sides) = conjunct else { continue };
        let Some(form) = Form::between(sides).map(|form| solved.iter().fold(form, without)) else {
            continue;
        };
        let Some((variable, factor)) = form.factors.first_key_value() else { continue };
        let zero = Form::default().plus(&(Number::ONE / factor), &form);
        solved.values_mut().for_each(|other| *other = without(other.clone(), (variable, &zero)));
        solved.insert(variable.clone(), zero);
    }
    solved
        .into_iter()
        .filter(|(_, zero)| zero.factors.len() == 1)
        .map(|(variable, zero)| (variable, -zero.constant))
        .collect()
}
