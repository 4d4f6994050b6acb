//! The languages ccp, ntcc and tccp, after Gabbrielli, Palamidessi and Valencia (2010).
//!
//! They share one type of agent, and the parser lets into each only its own constructs. Tell is
//! eventual: it always fires, and the store may become `false`.

mod automaton;
mod hashed;
pub mod laws;
mod printer;
pub mod reactions;
mod step;
mod store;
mod temporal;
mod unit;

use std::sync::Arc;

pub use automaton::{Automaton, Moment, Observer, Transition};
pub use hashed::Hashed;
pub use step::{Process, Status};
pub use store::{Rules, Store};
pub use temporal::{Goals, Tableau, Temporal};
pub use unit::{Copies, Policy, Response};

use crate::constraint::Constraint;
use crate::program::{Call, Calls};
use crate::substitution::{Rewrite, Syntax};
use crate::term::{Binder, Term, Variable};

pub type Theory = crate::program::Theory<Part, Calculus>;
pub type Part = Hashed<Agent>;
pub type Fact = Hashed<Constraint>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calculus {
    #[default]
    Ccp,
    Ntcc,
    Tccp,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Agent {
    Stop,
    Tell(Fact),
    /// A guarded choice, of one branch or more.
    Sum(Arc<[(Fact, Part)]>),
    Parallel(Arc<[Part]>),
    Exists(Binder, Part),
    /// A procedure call, which takes a step.
    Call(Call),
    /// In ntcc, a name that stands for its definition.
    Named(Call),
    Next(Part),
    Unless(Fact, Part),
    /// The flag says that an accepting state of the automaton waits for it to fire.
    Eventually(Part, bool),
    Always(Part),
    /// One or more copies in parallel. Only the automaton has it.
    Many(Part),
    Now(Fact, Part, Part),
    /// A guarded choice, the instants that it may wait, and what runs then.
    Timeout(Part, u32, Part),
    /// `do A watching c else B`.
    Watch(Part, Fact, Part),
}

/// The claims about one or two agents on a set of inputs.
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
    /// The same outputs in every context.
    Interchangeable,
    /// Definition 5: inclusion of input-output behaviours, or of strongest postconditions.
    Included {
        is_quiescent: bool,
        is_mutual: bool,
    },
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

/// What can be claimed. Inputs that are not given are all constraints.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Outputs(Part, Constraint, Constraint),
    /// Some run has these inputs and outputs.
    Responds(Part, Vec<[Constraint; 2]>),
    Law(Law, Vec<Part>, Option<Vec<Constraint>>),
    Satisfies(Part, Temporal, Option<Vec<Constraint>>),
    /// With the greatest length of a sequence.
    Sequences(Sequences, [Part; 2], u32),
}

impl Calculus {
    pub const ALL: [Self; 3] = [Self::Ccp, Self::Ntcc, Self::Tccp];

    pub fn name(self) -> &'static str {
        ["ccp", "ntcc", "tccp"][self as usize]
    }
}

impl Law {
    /// Each with its name, its number of agents and the calculi that have it.
    pub const ALL: [(Self, &str, usize, &[Calculus]); 12] = {
        use Calculus::{Ccp, Ntcc, Tccp};
        [
            (Self::DeadlockFree, "deadlock_free", 1, &[Ccp, Tccp]),
            (Self::Equivalent, "equivalent", 2, &[Ccp, Tccp]),
            (Self::Replaces, "replaces", 2, &[Ccp, Tccp]),
            (Self::Extensive, "extensive", 1, &[Ccp, Tccp]),
            (Self::Monotone, "monotone", 1, &[Ccp, Tccp]),
            (Self::Idempotent, "idempotent", 1, &[Ccp, Tccp]),
            (Self::Intersects, "intersects", 2, &[Ccp, Tccp]),
            (Self::Interchangeable, "interchangeable", 2, &[Ccp, Tccp]),
            (Self::Included { is_quiescent: false, is_mutual: false }, "included", 2, &[Ntcc]),
            (Self::Included { is_quiescent: false, is_mutual: true }, "equivalent", 2, &[Ntcc]),
            (Self::Included { is_quiescent: true, is_mutual: false }, "sp_included", 2, &[Ntcc]),
            (Self::Included { is_quiescent: true, is_mutual: true }, "sp_equivalent", 2, &[Ntcc]),
        ]
    };
}

impl Sequences {
    pub const ALL: [(Self, &str); 3] = [
        (Self::Same, "same_sequences"),
        (Self::SameAbstraction, "same_abstraction"),
        (Self::FullyAbstract, "fully_abstract"),
    ];
}

impl Agent {
    pub fn all(parts: impl IntoIterator<Item = Part>) -> Part {
        let mut parts = Vec::from_iter(parts);
        if parts.len() > 1 {
            Self::Parallel(parts.into()).into()
        } else {
            parts.pop().unwrap_or(Self::Stop.into())
        }
    }

    pub fn ask(guard: Constraint, then: Part) -> Part {
        Self::Sum([(guard.into(), then)].into()).into()
    }

    pub fn exists<'a>(
        body: Part,
        variables: impl DoubleEndedIterator<Item = &'a Variable>,
    ) -> Part {
        variables.rev().fold(body, |body, x| Self::Exists(x.binder(), body.close(x)).into())
    }

    /// The agents that are written directly inside this one.
    pub fn parts(&self) -> Vec<&Part> {
        match self {
            Self::Stop | Self::Tell(_) | Self::Call(_) | Self::Named(_) => Vec::new(),
            Self::Sum(branches) => branches.iter().map(|(_, body)| body).collect(),
            Self::Parallel(parts) => parts.iter().collect(),
            Self::Exists(_, a)
            | Self::Next(a)
            | Self::Unless(_, a)
            | Self::Eventually(a, _)
            | Self::Always(a)
            | Self::Many(a) => vec![a],
            Self::Now(_, a, b) | Self::Timeout(a, _, b) | Self::Watch(a, _, b) => vec![a, b],
        }
    }

    /// The constraints that this tells or tests itself.
    pub fn facts(&self) -> Vec<&Fact> {
        match self {
            Self::Tell(c) | Self::Unless(c, _) | Self::Now(c, ..) | Self::Watch(_, c, _) => vec![c],
            Self::Sum(branches) => branches.iter().map(|(guard, _)| guard).collect(),
            _ => Vec::new(),
        }
    }
}

impl Theory {
    /// The agents, the definitions that they call, and all that is written inside those.
    pub fn contents<'a>(&'a self, agents: &[&'a Part]) -> Vec<&'a Part> {
        let called = self
            .program
            .used_by(agents)
            .into_iter()
            .map(|name| &self.program.definitions[&name].body);
        let (mut all, mut next) = (Vec::from_iter(agents.iter().copied().chain(called)), 0);
        while let Some(&agent) = all.get(next) {
            all.extend(agent.parts());
            next += 1;
        }
        all
    }

    /// Whether no choice has two branches, and there is no `eventually`.
    pub fn is_deterministic(&self, agent: &Part) -> bool {
        let chooses = |part: &&Part| {
            matches!(&***part, Agent::Eventually(..))
                || matches!(&***part, Agent::Sum(branches) if branches.len() > 1)
        };
        !self.contents(&[agent]).iter().any(chooses)
    }
}

impl Syntax for Agent {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Stop => Self::Stop,
            Self::Tell(c) => Self::Tell(c.map_terms(depth, rewrite)),
            Self::Sum(branches) => Self::Sum(
                branches
                    .iter()
                    .map(|(c, a)| (c.map_terms(depth, rewrite), a.map_terms(depth, rewrite)))
                    .collect(),
            ),
            Self::Parallel(parts) => Self::Parallel(parts.map_terms(depth, rewrite)),
            Self::Exists(x, a) => Self::Exists(x.clone(), a.map_terms(depth + 1, rewrite)),
            Self::Call(call) => Self::Call(call.map_terms(depth, rewrite)),
            Self::Named(call) => Self::Named(call.map_terms(depth, rewrite)),
            Self::Next(a) => Self::Next(a.map_terms(depth, rewrite)),
            Self::Unless(c, a) => {
                Self::Unless(c.map_terms(depth, rewrite), a.map_terms(depth, rewrite))
            }
            Self::Eventually(a, is_due) => Self::Eventually(a.map_terms(depth, rewrite), *is_due),
            Self::Always(a) => Self::Always(a.map_terms(depth, rewrite)),
            Self::Many(a) => Self::Many(a.map_terms(depth, rewrite)),
            Self::Now(c, a, b) => Self::Now(
                c.map_terms(depth, rewrite),
                a.map_terms(depth, rewrite),
                b.map_terms(depth, rewrite),
            ),
            Self::Timeout(a, delay, b) => {
                Self::Timeout(a.map_terms(depth, rewrite), *delay, b.map_terms(depth, rewrite))
            }
            Self::Watch(a, c, b) => Self::Watch(
                a.map_terms(depth, rewrite),
                c.map_terms(depth, rewrite),
                b.map_terms(depth, rewrite),
            ),
        }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        if let Self::Call(call) | Self::Named(call) = self {
            call.arguments.visit_terms(visit);
        }
        self.facts().iter().for_each(|fact| fact.visit_terms(visit));
        self.parts().iter().for_each(|part| part.visit_terms(visit));
    }
}

/// A procedure call guards itself, and nothing guards a name in ntcc.
impl Calls for Part {
    fn visit_calls(&self, _: bool, visit: &mut dyn FnMut(&Call, bool)) {
        match &**self {
            Agent::Call(call) => visit(call, true),
            Agent::Named(call) => visit(call, false),
            other => other.parts().iter().for_each(|part| part.visit_calls(false, visit)),
        }
    }
}
