//! Decides a constraint that only compares one variable with numbers.
//!
//! Those numbers cut the line into points and open intervals, and each comparison has one truth throughout
//! each such region. So it is enough to try one value from each region that has any of the variable's sort.

use std::cmp::Ordering;

use calculus::constraint::Constraint;
use calculus::term::{Number, Sort, Term, Variable};

use crate::Valuation;

pub struct Bounds<'a> {
    variable: &'a Variable,
    /// Sorted. Region `2 * n + 1` is the number at position `n`, and the even regions lie around those.
    numbers: Vec<&'a Number>,
    /// The truth of the constraint in each region.
    truths: Vec<bool>,
}

/// The variable and the number of a comparison, and whether the variable is on its left.
fn operands(sides: &[Term; 2]) -> Option<(&Variable, &Number, bool)> {
    match sides {
        [Term::Variable(variable), Term::Number(number)] => Some((variable, number, true)),
        [Term::Number(number), Term::Variable(variable)] => Some((variable, number, false)),
        _ => None,
    }
}

fn collect<'a>(
    constraint: &'a Constraint,
    all: &mut Vec<(&'a Variable, &'a Number)>,
) -> Option<()> {
    match constraint {
        Constraint::Truth(_) => Some(()),
        Constraint::Compare(_, sides) => {
            operands(sides).map(|(variable, number, _)| all.push((variable, number)))
        }
        Constraint::Not(inner) => collect(inner, all),
        Constraint::And(parts) | Constraint::Or(parts) => {
            parts.iter().try_for_each(|part| collect(part, all))
        }
        _ => None,
    }
}

impl<'a> Bounds<'a> {
    pub fn new(constraint: &'a Constraint) -> Option<Self> {
        let mut all = Vec::new();
        collect(constraint, &mut all)?;
        let &(variable, _) = all.first()?;
        let is_alone = all.iter().all(|(other, _)| *other == variable);
        (is_alone && matches!(variable.sort, Sort::Int | Sort::Real)).then_some(())?;
        let mut numbers = Vec::from_iter(all.into_iter().map(|(_, number)| number));
        numbers.sort_unstable();
        numbers.dedup();
        let mut this = Self { variable, numbers, truths: Vec::new() };
        this.truths = this.truths_of(constraint)?;
        Some(this)
    }

    fn truths_of(&self, constraint: &Constraint) -> Option<Vec<bool>> {
        let regions = 2 * self.numbers.len() + 1;
        match constraint {
            Constraint::Truth(truth) => Some(vec![*truth; regions]),
            Constraint::Compare(relation, sides) => {
                let (_, number, is_left) = operands(sides)?;
                let point = 2 * self.numbers.binary_search(&number).ok()? + 1;
                let accepts = |order: Ordering| {
                    relation.accepts(if is_left { order } else { order.reverse() })
                };
                let mut truths = vec![accepts(Ordering::Greater); regions];
                truths[..point].fill(accepts(Ordering::Less));
                truths[point] = accepts(Ordering::Equal);
                Some(truths)
            }
            Constraint::Not(inner) => {
                Some(self.truths_of(inner)?.into_iter().map(|truth| !truth).collect())
            }
            Constraint::And(parts) | Constraint::Or(parts) => {
                let needs_all = matches!(constraint, Constraint::And(_));
                parts.iter().try_fold(vec![needs_all; regions], |mut truths, part| {
                    for (truth, own) in truths.iter_mut().zip(self.truths_of(part)?) {
                        *truth = if needs_all { *truth & own } else { *truth | own };
                    }
                    Some(truths)
                })
            }
            _ => None,
        }
    }

    /// A value of the variable's sort in the region: an integer near 0, if there is one.
    fn sample(&self, region: usize) -> Option<Number> {
        let (is_real, above) =
            (self.variable.sort == Sort::Real, self.numbers.get(region / 2).copied());
        if region % 2 == 1 {
            return above.filter(|point| is_real || point.is_int()).cloned();
        }
        let below = (region / 2).checked_sub(1).map(|position| self.numbers[position]);
        let least = below.map(|below| Number::from(below.floor()) + Number::ONE);
        let most = above.map(|above| Number::from(above.ceil()) - Number::ONE);
        match (least, most) {
            (Some(least), Some(most)) if least > most => below
                .zip(above)
                .filter(|_| is_real)
                .map(|(below, above)| (below + above) / Number::from(2)),
            (least, most) => {
                most.into_iter().chain([least.unwrap_or_default().max(Number::ZERO)]).min()
            }
        }
    }

    pub fn model(&self) -> Option<Valuation> {
        let value = (0..self.truths.len())
            .filter(|&region| self.truths[region])
            .find_map(|region| self.sample(region))?;
        Some(Valuation::from_iter([(self.variable.clone(), Term::Number(value))]))
    }
}
