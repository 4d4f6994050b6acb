//! Labelled transition systems on numbered states, and Aldebaran's `.aut` format for them.
//!
//! Label 0 is silent, however it was written. Every target is a state.

mod sorting;
mod steps;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use crate::OrderedSet;
pub use steps::{Step, Steps};

pub const SILENT: u32 = 0;

/// The labels that are silent unless others are named. The first is the one that is printed.
pub const USUALLY_SILENT: [&str; 2] = ["tau", "i"];

/// The three kinds of bisimilarity, finest first, under the names that cc gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    /// Strong bisimilarity.
    Equal,
    /// Rooted weak bisimilarity.
    Congruent,
    /// Weak bisimilarity.
    Equivalent,
}

impl Equivalence {
    pub const ALL: [Self; 3] = [Self::Equal, Self::Congruent, Self::Equivalent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Congruent => "congruent",
            Self::Equivalent => "equivalent",
        }
    }
}

impl Steps {
    /// Writes some states as an `.aut` file. No step leads out of them.
    pub fn write(
        &self,
        (states, initial): &(std::ops::Range<u32>, u32),
        label: impl Fn(u32) -> String,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        let (first, count) =
            (states.start, states.clone().map(|state| self.of(state).len()).sum::<usize>());
        writeln!(out, "des ({},{count},{})", initial - first, states.len())?;
        states.clone().try_for_each(|state| {
            let mut steps = self.of(state).iter();
            steps.try_for_each(|&(own, to)| {
                writeln!(out, "({},\"{}\",{})", state - first, label(own), to - first)
            })
        })
    }
}

/// What starts a line of a statement that names a silent label.
pub const SILENT_LINE: &str = "silent ";

/// Two systems side by side, the states of the left one first, and the relation claimed of them.
#[derive(Debug)]
pub struct Comparison {
    pub relation: Equivalence,
    /// The labels that are silent in place of `tau` and `i`, if any are named.
    pub silent: BTreeSet<String>,
    /// A silent label, and then the visible ones in byte order.
    pub labels: OrderedSet<String>,
    pub steps: Steps,
    /// The states of each system, and its initial one.
    pub systems: Vec<(Range<u32>, u32)>,
}

/// The first line of a statement about two systems.
pub fn heading(relation: Equivalence) -> String {
    format!("systems {}\n", relation.name())
}

/// The statement: a line that names the relation, one for each named silent label, and both files.
impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&heading(self.relation))?;
        self.silent.iter().try_for_each(|label| writeln!(out, "{SILENT_LINE}\"{label}\""))?;
        let label = |label: u32| self.labels[label as usize].clone();
        self.systems.iter().try_for_each(|system| self.steps.write(system, label, out))
    }
}
