//! Stops a run that would put a value for a variable of another sort. That only ends it at a limit.

use super::Interpreter;
use crate::limit::Limit;
use crate::substitution::Values;
use crate::term::{Sort, Term, Variable};
use crate::typing::Typing;

impl Interpreter<'_> {
    pub(super) fn sorted(&self, variable: Variable, value: &Term) -> Result<Values, Limit> {
        let typing = Typing::of_term(value);
        match typing.fits(variable.sort) || variable.sort == Sort::Real && typing.fits(Sort::Int) {
            true => Ok([(variable, value.clone())].into()),
            false => {
                Err(self
                    .misuse(&format!("puts `{value}` for a variable of sort `{}`", variable.sort)))
            }
        }
    }
}
