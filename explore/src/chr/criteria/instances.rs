//! Goals that are instances of a pair, to be tried as counterexamples.
//!
//! Nothing rests on these, since the kernel runs a goal again before it refutes anything.

use calculus::OrderedSet;
use calculus::chr::{Program, Promise, symbol};
use calculus::limit::Limit;
use calculus::substitution::{Syntax, Values};
use calculus::term::{Sort, Term, Variable};
use constraints::Solver;

use super::{Case, Pair};

/// The most goals for one pair.
const GOALS: usize = 200;
const SMALL: [i64; 6] = [1, 2, 0, 3, 4, -1];
/// How many values of its declared type each variable is tried with.
const TYPED_VALUES: usize = 3;

/// Each way to give the variables small values, as far as the limit on goals.
fn small_values(integers: &[Variable]) -> impl Iterator<Item = Values> {
    let power = |exponent: usize| SMALL.len().saturating_pow(exponent as u32);
    (0..power(integers.len()).min(GOALS)).map(move |code| {
        let digits = (0..).map(|place| Term::integer(SMALL[code / power(place) % SMALL.len()]));
        integers.iter().cloned().zip(digits).collect()
    })
}

impl Pair {
    /// Goals that are instances of the pair, the first of them in this case.
    pub fn goals(
        &self,
        case: &Case,
        programs: &[&Program],
        solver: &mut Solver,
    ) -> Result<Vec<Vec<Term>>, Limit> {
        let model = case.model(solver)?.unwrap_or_default();
        let variables = self.constraints.variables().into_iter();
        let (integers, others): (Vec<_>, Vec<_>) = variables.partition(|own| own.sort == Sort::Int);
        let in_case = integers.iter().map(|integer| (integer.clone(), model.of(integer))).collect();
        let constants: [&dyn Fn(i64) -> Term; 3] =
            [&|index| Term::constant(&format!("c{index}")), &Term::integer, &|_| Term::integer(1)];
        let ground =
            constants.map(|constant| others.iter().cloned().zip((1..).map(constant)).collect());
        let fillings =
            [&[Values::new()][..], &ground, &self.typed_values(&others, programs)].concat();
        let can_tell_time = programs.iter().any(|program| !program.is_monotone());
        let mut goals = OrderedSet::default();
        for numbers in [in_case].into_iter().chain(small_values(&integers)) {
            let goal = self.constraints.substitute(&numbers);
            goals.extend(fillings.iter().map(|filling| goal.substitute(filling)));
            for filling in fillings.iter().filter(|_| can_tell_time) {
                let equations = filling.iter().map(|(variable, value)| {
                    Term::Apply("=".into(), [variable.clone().into(), value.clone()].into())
                });
                goals.insert(goal.iter().cloned().chain(equations).collect());
            }
        }
        Ok(goals.into_iter().take(GOALS).collect())
    }

    /// Values that keep the declared types: for the variables that must be ground, and for all.
    fn typed_values(&self, variables: &[Variable], programs: &[&Program]) -> Vec<Values> {
        let declarations = || programs.iter().map(|program| &program.declarations);
        let mut candidates =
            Vec::from_iter(declarations().flat_map(|declared| declared.constants()));
        candidates.extend(SMALL.map(Term::integer));
        let must_be_ground = |variable: &Variable| {
            self.constraints.iter().any(|constraint| {
                let is_promised = |position| {
                    let promises = declarations().filter_map(|declared| {
                        Some(declared.promise(&symbol(constraint)?, position))
                    });
                    promises.max() >= Some(Promise::Ground)
                };
                let mut arguments = constraint.children().iter().enumerate();
                arguments.any(|(position, term)| term.mentions(variable) && is_promised(position))
            })
        };
        let allowed = |variable: &Variable| {
            Vec::from_iter(candidates.iter().filter(|&value| {
                let goal = self.constraints.substitute(&[(variable.clone(), value.clone())].into());
                declarations().all(|declared| goal.iter().all(|own| declared.allows(own)))
            }))
        };
        let allowed = Vec::from_iter(variables.iter().map(allowed));
        let mut fillings = Vec::new();
        for shift in 0..TYPED_VALUES {
            // With a stride of 0 variables of one type are equal, and with 1 they differ.
            for stride in [1, 0] {
                let each = variables.iter().zip(&allowed).enumerate();
                let all = Values::from_iter(each.filter_map(|(index, (variable, values))| {
                    let position = (shift + stride * index).checked_rem(values.len())?;
                    Some((variable.clone(), values[position].clone()))
                }));
                let needed =
                    all.clone().into_iter().filter(|(variable, _)| must_be_ground(variable));
                fillings.extend([needed.collect(), all]);
            }
        }
        if declarations().all(|declared| declared.is_empty()) { Vec::new() } else { fillings }
    }
}
