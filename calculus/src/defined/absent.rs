//! An interpreter for the readers, which only build trees and have no solver.

use super::{Instance, Interpreter};
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;

/// It answers no question that is not plainly settled.
struct Absent;

impl Oracle for Absent {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        let Constraint::Truth(truth) = constraint else {
            return Err(Limit::Solver(constraint.to_string()));
        };
        Ok(*truth)
    }
}

impl<'a> Interpreter<'a> {
    pub fn without_oracle(Instance { theory, values }: &'a Instance) -> Self {
        Self::new(theory, values, Box::new(Absent))
    }
}
