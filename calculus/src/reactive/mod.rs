//! The claims about what agents make of their inputs, after Gabbrielli, Palamidessi and Valencia (2010).
//!
//! They apply to any defined calculus whose steps have a store of constraints and no labels. An input is
//! the first store of a run, of an instant, or of a time unit if the definition has those.

mod automaton;
mod context;
mod description;
mod determinism;
pub mod ends;
pub mod flow;
mod future;
pub mod inputs;
mod results;
pub mod sequences;
mod unit;
mod zeno;

use crate::constraint::{Constraint, Oracle};
use crate::defined::{Instance, Pattern};
use crate::limit::Limit;
use crate::system::{Machine, Temporal};
pub use automaton::Automaton;
pub use future::Copies;
pub use results::Count;
pub use unit::{Moment, Units};

#[derive(Clone, Debug)]
pub struct Claim {
    pub instance: Instance,
    pub agents: Vec<Pattern>,
    /// `None` stands for all constraints.
    pub inputs: Option<Vec<Constraint>>,
    pub property: Property,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Ends(Law),
    /// The agents have the same outputs in every context.
    Interchangeable,
    /// With the greatest length of a sequence.
    Sequences(Sequences, u32),
    /// Some run has these inputs and outputs in its time units.
    Responds(Word),
    /// Every fair run satisfies the formula, whose atoms are positions among these constraints.
    Satisfies(Temporal, Vec<Constraint>),
    /// Each time unit that a run can come to has so many results on each input.
    Results(Count),
    /// A claim about the one run in real time.
    Flows(flow::Claim),
    /// Definition 5: inclusion of input-output behaviours, or of strongest postconditions.
    Included {
        is_quiescent: bool,
        is_mutual: bool,
    },
}

/// The claims about where the runs of one or two agents come to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    DeadlockFree,
    /// The same outputs.
    Equivalent,
    /// The same outputs, with success, deadlock and inconsistency told apart (Section 3.2).
    Replaces,
    Extensive,
    Monotone,
    Idempotent,
    Intersects,
}

/// The claims about timed reactive sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequences {
    /// Definition 8.
    Same,
    /// Definition 9.
    SameAbstraction,
    /// Theorem 1.
    FullyAbstract,
}

/// An input and an output for each time unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub letters: Vec<[Constraint; 2]>,
    /// The position from which they repeat for ever. Without one, anything may follow them.
    pub repeats_from: Option<usize>,
    /// Whether each output is its input, and only that is known of the runs that matter.
    pub is_quiescent: bool,
}

impl Claim {
    pub fn machine<'a>(&'a self, oracle: &'a mut dyn Oracle) -> Result<Machine<'a>, Limit> {
        Machine::new(&self.instance, &self.agents, &[], Box::new(oracle))
    }

    /// The same claim on just these inputs. If that is false, so is the one about all inputs.
    pub fn on(&self, inputs: Vec<Constraint>) -> Self {
        Self { inputs: Some(inputs), ..self.clone() }
    }

    /// The claim that one of the agents has a run with this word.
    pub fn responding(&self, agent: usize, word: Word) -> Self {
        let (instance, agents) = (self.instance.clone(), vec![self.agents[agent].clone()]);
        Self { instance, agents, inputs: Some(Vec::new()), property: Property::Responds(word) }
    }
}
