//! What shows that all goals of a program have one outcome, without running any.
//!
//! A program is confluent if every run ends and every critical pair joins (Newman's lemma). Each
//! module checks one part of that, and what it cannot show it reports and never assumes. Arithmetic
//! that has no value counts here as waiting for ever, and a cyclic unification as failing. A run
//! without errors is a run under that reading too.

mod calls;
mod flow;
mod instances;
mod joins;
mod levels;
mod linear;
mod pairs;
mod promises;
mod renamed;
mod symbols;
mod termination;
mod weights;

pub use calls::{first_unrunnable, first_untimely};
pub use joins::propagate_alike;
pub use pairs::Pair;
pub use promises::Promises;
pub use symbols::Case;
pub use termination::endless_rules;
