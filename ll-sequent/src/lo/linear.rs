//! Linear inequalities, and the elimination of a variable from them after Fourier and Motzkin.
//!
//! The variables of one inequality are all reals or all integers. Elimination is exact, and is
//! refused where over the integers it would not be.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};

/// The sum of the terms and the constant is `<`, `<=` or `=` zero.
#[derive(Clone)]
pub struct Inequality {
    terms: BTreeMap<Variable, Number>,
    pub constant: Number,
    pub relation: Relation,
}

pub fn magnitude(number: &Number) -> Number {
    number.clone().max(-number.clone())
}

impl Inequality {
    pub fn of(constraint: &Constraint) -> Option<Self> {
        let Constraint::Compare(relation, sides) = constraint else { return None };
        let (relation, sign) = match relation {
            Relation::NotEqual => return None,
            Relation::Greater => (Relation::Less, -1),
            Relation::AtLeast => (Relation::AtMost, -1),
            other => (*other, 1),
        };
        let mut this = Self { terms: BTreeMap::new(), constant: Number::ZERO, relation };
        this.add(&sides[0], sign.into())?;
        this.add(&sides[1], (-sign).into())?;
        this.terms.retain(|_, factor| !factor.is_zero());
        let are_all = |sort| this.terms.keys().all(|variable| variable.sort == sort);
        if are_all(Sort::Real) {
            return Some(this);
        }
        (are_all(Sort::Int) && this.terms.values().chain([&this.constant]).all(Number::is_int))
            .then_some(())?;
        if this.relation == Relation::Less {
            (this.relation, this.constant) = (Relation::AtMost, this.constant + Number::ONE);
        }
        Some(this)
    }

    fn add(&mut self, term: &Term, factor: Number) -> Option<()> {
        match term {
            Term::Number(number) => self.constant += number * factor,
            Term::Variable(variable) => *self.terms.entry(variable.clone()).or_default() += factor,
            Term::Arithmetic(operator, operands) => match (operator, &**operands) {
                (Operator::Add | Operator::Subtract, [left, right]) => {
                    self.add(left, factor.clone())?;
                    self.add(right, if *operator == Operator::Add { factor } else { -factor })?;
                }
                (Operator::Multiply, [Term::Number(n), other] | [other, Term::Number(n)]) => {
                    self.add(other, factor * n)?;
                }
                _ => return None,
            },
            Term::Apply(..) | Term::Bound(_) => return None,
        }
        Some(())
    }

    fn plus(&self, factor: &Number, other: &Self) -> Self {
        let mut sum = self.clone();
        for (variable, own) in &other.terms {
            *sum.terms.entry(variable.clone()).or_default() += own * factor;
        }
        sum.terms.retain(|_, factor| !factor.is_zero());
        sum.constant += &other.constant * factor;
        if other.relation == Relation::Less {
            sum.relation = Relation::Less;
        }
        sum
    }

    /// The inequality with its first variable on the left, and no minus sign before a variable.
    pub fn constraint(&self) -> Constraint {
        let Some((first, leading)) = self.terms.first_key_value() else {
            return Constraint::Truth(self.relation.accepts(self.constant.cmp(&Number::ZERO)));
        };
        let scale =
            if first.sort == Sort::Real { leading.clone() } else { leading / magnitude(leading) };
        let relation = match (self.relation, scale < Number::ZERO) {
            (Relation::Less, true) => Relation::Greater,
            (Relation::AtMost, true) => Relation::AtLeast,
            (same, _) => same,
        };
        let [left, right] = [scale.clone(), -scale.clone()].map(|scale| {
            let factors = self.terms.iter().map(|(variable, factor)| (variable, factor / &scale));
            let products =
                factors.filter(|(_, factor)| *factor > Number::ZERO).map(|(variable, factor)| {
                    match factor.is_one() {
                        true => variable.clone().into(),
                        false => Term::arithmetic(
                            Operator::Multiply,
                            Term::Number(factor),
                            variable.clone().into(),
                        ),
                    }
                });
            products.reduce(|sum, product| Term::arithmetic(Operator::Add, sum, product))
        });
        let constant = -&self.constant / scale;
        let right = match right {
            None => Term::Number(constant),
            Some(sum) if constant.is_zero() => sum,
            Some(sum) => {
                let sign = if constant < Number::ZERO { Operator::Subtract } else { Operator::Add };
                Term::arithmetic(sign, sum, Term::Number(magnitude(&constant)))
            }
        };
        Constraint::compare(relation, left.unwrap_or(Term::integer(0)), right)
    }
}

/// `exists variable` of a conjunction, without the quantifier.
pub fn eliminate(variable: &Variable, parts: &[Constraint]) -> Option<Vec<Constraint>> {
    let all: Vec<_> = parts.iter().map(Inequality::of).collect::<Option<_>>()?;
    let factor =
        |inequality: &Inequality| inequality.terms.get(variable).cloned().unwrap_or_default();
    let is_exact = |inequality: &Inequality| {
        variable.sort == Sort::Real || magnitude(&factor(inequality)).is_one()
    };
    let cancel =
        |own: &Inequality, by: &Inequality| own.plus(&(-factor(own) / factor(by)), by).constraint();
    let is_equation = |inequality: &&Inequality| {
        inequality.relation == Relation::Equal && !factor(inequality).is_zero()
    };
    if let Some(equation) = all.iter().filter(is_equation).find(|inequality| is_exact(inequality)) {
        return Some(all.iter().map(|inequality| cancel(inequality, equation)).collect());
    }
    let (free, bounds): (Vec<_>, Vec<_>) =
        all.iter().partition(|inequality| factor(inequality).is_zero());
    bounds.iter().all(|bound| is_exact(bound)).then_some(())?;
    let (lower, upper): (Vec<_>, Vec<_>) =
        bounds.into_iter().partition(|bound| factor(bound) < Number::ZERO);
    let pairs = lower.iter().flat_map(|low| upper.iter().map(|high| cancel(low, high)));
    Some(free.iter().map(|inequality| inequality.constraint()).chain(pairs).collect())
}
