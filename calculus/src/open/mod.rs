//! Open terms: what is true of all the instances of a law at once.
//!
//! A metavariable gets an *unknown* for its value. An unknown constraint is an uninterpreted atom over all the
//! variables that it may have. An unknown agent is a constant, whose steps are hypotheses. The one interpreter runs
//! on such terms, once in each [`World`], which is one way to answer all that it asks about the unknowns. Every
//! instance agrees with some world, provided that the rules have the [`Format`] that is checked first.
//!
//! Whatever cannot be shown is a [`Limit`] that says why. Nothing here ever refutes a law.

mod cases;
mod congruence;
mod format;
mod game;
mod induction;
mod lifting;
mod soundness;
mod unknowns;
mod world;

use std::sync::Arc;

use crate::aut::Equivalence;
use crate::defined::{Meta, Pattern, Premise, Theory};
use crate::ill::Sequent;
use crate::lcc::translation::Translation;
use crate::limit::Limit;
use crate::term::Term;
pub use congruence::Congruence;
pub use format::Format;
pub use game::{Game, Pair};
pub use unknowns::Setting;
pub use world::{Fact, World};

/// The relations that a proof can go through, finest first but for the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    Congruent,
    Equivalent,
    /// The first agent strongly simulates the second.
    Simulates,
}

impl Relation {
    pub const ALL: [Self; 4] = [Self::Equal, Self::Congruent, Self::Equivalent, Self::Simulates];

    pub fn name(self) -> &'static str {
        ["equal", "congruent", "equivalent", "simulates"][self as usize]
    }

    pub fn implies(self, other: Self) -> bool {
        self == other || self == Self::Equal || (self, other) == (Self::Congruent, Self::Equivalent)
    }
}

impl From<Equivalence> for Relation {
    fn from(relation: Equivalence) -> Self {
        Self::ALL[relation as usize]
    }
}

/// What a claim about two agents needs of a proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    /// It is this relation, from the empty store.
    Is(Relation),
    FollowsFrom(Relation),
    /// The laws of the definition for this relation, or a finer one, equate them.
    Laws(Relation),
    /// It is true of two agents whose runs start in one configuration.
    OneStart,
    /// It is true of an agent and itself.
    OneAgent,
}

/// A part of a law, without its `not`, as far as a proof can use it.
#[derive(Clone, Debug)]
pub enum Part {
    Comparison(Need, [Pattern; 2]),
    /// An entailment, a side condition or another premise of a rule.
    Premise(Premise),
    /// The translation at this position, which is into linear logic, is sound for this agent.
    Sound(usize, Pattern),
    /// This translation is sound for some agent of lcc.
    SoundInLcc(Arc<Translation>),
    /// With an atom for each metavariable.
    Provable(Sequent),
    Other,
}

/// A law, with its metavariables left in.
#[derive(Clone, Default)]
pub struct Schema {
    /// Each with whether `not` stands before it.
    pub parts: Vec<(Part, bool)>,
    /// That of a defined calculus.
    pub theory: Option<Arc<Theory>>,
    pub metavariables: Vec<Meta>,
    /// The names and the variables that the law speaks of. In linear logic they are constants.
    pub public: Vec<Term>,
    /// In linear logic, sequents that are provable for all values.
    pub axioms: Vec<Sequent>,
}

pub fn no_proof(why: impl Into<String>) -> Limit {
    Limit::Unsupported(why.into())
}

fn need(condition: bool, why: impl FnOnce() -> String) -> Result<(), Limit> {
    if condition { Ok(()) } else { Err(no_proof(why())) }
}
