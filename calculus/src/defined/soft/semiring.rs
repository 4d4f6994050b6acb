//! The semirings of Bistarelli, Montanari and Rossi (1997). The sum picks the better of two values, and the
//! product combines them. `zero` is the worst value, and `one` the best.
//!
//! A value is a number or a constant. Every value that an operation is given belongs to the semiring.

use crate::OrderedSet;
use crate::term::{Number, Term};

/// The cost of what is impossible.
const INFINITY: &str = "inf";

#[derive(Debug)]
pub enum Semiring {
    /// From 0 to 1, with max and min.
    Fuzzy,
    /// Costs from 0 up, with min and +.
    Weighted,
    /// From 0 to 1, with max and product.
    Probabilistic,
    Finite(Finite),
}

/// Values, and the two operations on their positions. They obey the laws.
#[derive(Debug)]
pub struct Finite {
    pub values: OrderedSet<Term>,
    sum: Vec<Vec<usize>>,
    product: Vec<Vec<usize>>,
    zero: usize,
    one: usize,
}

impl Finite {
    /// The semiring with these tables, or the law that they break.
    pub fn new(
        values: OrderedSet<Term>,
        [sum, product]: [Vec<Vec<usize>>; 2],
    ) -> Result<Self, String> {
        let all = || 0..values.len();
        let unit = |table: &[Vec<usize>], name: &str| {
            let is_unit = |&unit: &usize| all().all(|other| table[unit][other] == other);
            all().find(is_unit).ok_or_else(|| format!("no value is a unit of the {name}"))
        };
        let (zero, one) = (unit(&sum, "sum")?, unit(&product, "product")?);
        for (a, b, c) in all().flat_map(|a| all().flat_map(move |b| all().map(move |c| (a, b, c))))
        {
            let laws = [
                ("sum(A, A) = A", sum[a][a], a),
                ("sum(A, B) = sum(B, A)", sum[a][b], sum[b][a]),
                ("product(A, B) = product(B, A)", product[a][b], product[b][a]),
                ("sum(A, one) = one", sum[a][one], one),
                ("product(A, zero) = zero", product[a][zero], zero),
                ("sum(sum(A, B), C) = sum(A, sum(B, C))", sum[sum[a][b]][c], sum[a][sum[b][c]]),
                (
                    "product(product(A, B), C) = product(A, product(B, C))",
                    product[product[a][b]][c],
                    product[a][product[b][c]],
                ),
                (
                    "product(A, sum(B, C)) = sum(product(A, B), product(A, C))",
                    product[a][sum[b][c]],
                    sum[product[a][b]][product[a][c]],
                ),
            ];
            if let Some(&(law, left, right)) = laws.iter().find(|(_, left, right)| left != right) {
                let used = [("A", a), ("B", b), ("C", c), ("zero", zero), ("one", one)]
                    .into_iter()
                    .filter(|(name, _)| law.contains(name));
                let used =
                    Vec::from_iter(used.map(|(name, value)| format!("{name} = {}", values[value])));
                return Err(format!(
                    "the law `{law}` fails for {}: its sides are {} and {}",
                    used.join(", "),
                    values[left],
                    values[right]
                ));
            }
        }
        Ok(Self { values, sum, product, zero, one })
    }

    fn position(&self, value: &Term) -> usize {
        self.values.get_index_of(value).unwrap_or(self.zero)
    }
}

impl Semiring {
    pub fn zero(&self) -> Term {
        match self {
            Self::Fuzzy | Self::Probabilistic => Term::integer(0),
            Self::Weighted => Term::constant(INFINITY),
            Self::Finite(finite) => finite.values[finite.zero].clone(),
        }
    }

    pub fn one(&self) -> Term {
        match self {
            Self::Fuzzy | Self::Probabilistic => Term::integer(1),
            Self::Weighted => Term::integer(0),
            Self::Finite(finite) => finite.values[finite.one].clone(),
        }
    }

    /// The value that a number or a constant stands for, if it stands for any.
    pub fn value(&self, written: Term) -> Result<Term, String> {
        let (is_value, values) = match (self, &written) {
            (_, Term::Apply(name, parts)) if parts.is_empty() && **name == *"zero" => {
                return Ok(self.zero());
            }
            (_, Term::Apply(name, parts)) if parts.is_empty() && **name == *"one" => {
                return Ok(self.one());
            }
            (Self::Finite(finite), _) => (finite.values.contains(&written), "those that it lists"),
            (Self::Weighted, Term::Number(cost)) => {
                (*cost >= Number::ZERO, "the numbers from 0 up, and `inf`")
            }
            (Self::Weighted, _) => (written == self.zero(), "the numbers from 0 up, and `inf`"),
            (_, own) => (
                matches!(own, Term::Number(own) if (Number::ZERO..=Number::ONE).contains(own)),
                "the numbers from 0 to 1",
            ),
        };
        if is_value {
            Ok(written)
        } else {
            Err(format!("`{written}` is no value of the semiring, which has {values}"))
        }
    }

    pub fn sum(&self, left: &Term, right: &Term) -> Term {
        match self {
            Self::Fuzzy | Self::Probabilistic => left.max(right).clone(),
            // Terms are ordered with each number before any constant.
            Self::Weighted => left.min(right).clone(),
            Self::Finite(finite) => {
                finite.values[finite.sum[finite.position(left)][finite.position(right)]].clone()
            }
        }
    }

    pub fn product(&self, left: &Term, right: &Term) -> Term {
        match (self, left, right) {
            (Self::Finite(finite), ..) => {
                finite.values[finite.product[finite.position(left)][finite.position(right)]].clone()
            }
            (Self::Fuzzy, ..) => left.min(right).clone(),
            (Self::Weighted, Term::Number(left), Term::Number(right)) => Term::Number(left + right),
            (Self::Probabilistic, Term::Number(left), Term::Number(right)) => {
                Term::Number(left * right)
            }
            _ => self.zero(),
        }
    }

    /// The best value whose product with the divisor is no better than the dividend.
    pub fn quotient(&self, dividend: &Term, divisor: &Term) -> Term {
        let is_no_better = |value: &Term| self.sum(value, dividend) == *dividend;
        match (self, dividend, divisor) {
            _ if is_no_better(divisor) => self.one(),
            (Self::Finite(finite), ..) => {
                let fitting = finite
                    .values
                    .iter()
                    .filter(|value| is_no_better(&self.product(divisor, value)));
                fitting.fold(self.zero(), |best, value| self.sum(&best, value))
            }
            (Self::Weighted, Term::Number(whole), Term::Number(part)) => Term::Number(whole - part),
            (Self::Probabilistic, Term::Number(whole), Term::Number(part)) => {
                Term::Number(whole / part)
            }
            _ => dividend.clone(),
        }
    }
}
