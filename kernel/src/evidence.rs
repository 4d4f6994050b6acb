//! The kinds of evidence. Each is plain data that means nothing until the kernel accepts it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::system::{Argument, Linear};
use crate::{aut, cc, chr, countermodel, derivation, law, lcc, lo, net, reactive, rewrite, system};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Holds,
    Fails,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    Derivation(derivation::Derivation),
    Countermodel(countermodel::Countermodel),
    /// The claim is itself a fact about constraints.
    Fact,
    Composition(cc::Composition),
    RewriteChain(rewrite::Chain),
    LccRun(lcc::States),
    LccInvariant(lcc::States),
    /// An invariant under the reduction "selection".
    LccSelection(lcc::States),
    LccNet(lcc::NetInvariant),
    Soundness(lcc::Soundness),
    Unsoundness(lcc::Unsoundness),
    Incompleteness(lcc::Incompleteness<Evidence>),
    LoProof(lo::Proof),
    LoBasis(lo::Basis),
    LoAgreement(lo::Agreement),
    ChrRuns(chr::Runs),
    Reactive(reactive::Proof),
    Counterexample(Counterexample),
    /// A proof of each conclusion of a law, for all values of its metavariables.
    Law(Vec<law::Proof>),
    Systems(aut::Proof),
    Net(net::Proof),
    States(system::Proof),
    /// The claim is a judgement of a defined calculus, and its rules decide it.
    Rules,
    /// For each part of a general claim that has no metavariables. One part alone needs no such list.
    Parts(Vec<Evidence>),
    /// For a part that the connectives can do without.
    Unneeded,
}

/// Values for the metavariables of a `for all` claim, under which its premises hold and its
/// conclusion fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counterexample {
    pub values: Vec<String>,
    /// For each part that is a claim, in the order of the text.
    pub parts: Vec<Evidence>,
}

impl Verdict {
    pub fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Holds { "holds" } else { "fails" })
    }
}

impl Evidence {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Derivation(_) => "derivation",
            Self::Countermodel(_) => "countermodel",
            Self::Fact => "constraint fact",
            Self::Composition(_)
            | Self::Systems(aut::Proof { argument: aut::Argument::Bisimulation(_), .. }) => {
                "bisimulation"
            }
            Self::Systems(_) => "distinguishing formula",
            Self::RewriteChain(_) => "rewrite chain",
            Self::LccRun(_) => "run",
            Self::LccInvariant(_) => "closed set of states",
            Self::LccSelection(_) => "set of states that is closed under selection",
            Self::LoAgreement(_) => "LO proof with its rounds",
            Self::Net(net::Proof::Firings(_)) => "firing sequence",
            Self::Net(_) | Self::LccNet(_) => "invariant of a net",
            Self::LoProof(_) => "LO proof",
            Self::LoBasis(_) => "closed basis",
            Self::ChrRuns(_) => "tree of runs",
            Self::Reactive(proof) => proof.kind(),
            Self::States(proof) => proof.kind(),
            Self::Rules => "the rules alone",
            Self::Parts(_) => "evidence for each part",
            Self::Unneeded => "nothing",
            Self::Law(_) => "proof on open terms",
            Self::Counterexample(_) => "counterexample",
            Self::Unsoundness(_) => "run with a countermodel",
            Self::Incompleteness(_) => "store on which runs and proofs differ",
            Self::Soundness(_) => "closed set of states with derivations",
        }
    }
}

impl system::Proof {
    fn kind(&self) -> &'static str {
        match &self.argument {
            Argument::Run => "run",
            Argument::Closed => "closed set of states",
            Argument::Chances(_) => "solution of a linear system",
            Argument::Ends(_) => "two runs",
            Argument::Lasso(_) => "lasso",
            Argument::Ranks(_) => "ranking",
            Argument::Comparison(aut::Proof {
                argument: aut::Argument::Bisimulation(_), ..
            }) => "bisimulation",
            Argument::Simulation(_) => "simulation",
            Argument::Comparison(_) | Argument::Unanswered(_) => "distinguishing formula",
            Argument::Linear(Linear::Sound(_)) => "closed set of states with derivations",
            Argument::Linear(Linear::Unsound(_)) => "run with a countermodel",
            Argument::Linear(Linear::Incomplete(..)) => "store on which runs and proofs differ",
        }
    }
}

impl reactive::Proof {
    fn kind(&self) -> &'static str {
        match self {
            Self::Ends(_) => "set of processes",
            Self::OnInputs(_, proof) => proof.kind(),
            Self::InContext { .. } => "distinguishing context",
            Self::Runs(runs) => runs.proof.kind(),
            Self::Phases => "the rules alone",
            Self::Word { .. } => "distinguishing word",
            Self::Inclusions(_) => "summaries of words",
            Self::Sequences(_) => "reactive sequences",
            Self::Abstraction { .. } => "reactive sequences and a context",
        }
    }
}
