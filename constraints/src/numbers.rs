//! What all the procedures for arithmetic need to know of numbers.

use calculus::term::{Number, Sort, Term};

/// Whether a term can only be an integer, by the sorts of its variables.
pub fn is_integer(term: &Term) -> bool {
    !term.any(&mut |part| match part {
        Term::Number(number) => !number.is_int(),
        Term::Variable(variable) => !matches!(variable.sort, Sort::Int | Sort::Range(..)),
        Term::Arithmetic(..) => false,
        Term::Apply(..) | Term::Bound(_) => true,
    })
}

/// The remainder from 0 up to a positive modulus. Within this crate, reals have one too.
pub fn remainder(dividend: &Number, modulus: &Number) -> Number {
    dividend - modulus * Number::from((dividend / modulus).floor())
}
