//! The file format of certificates.
//!
//! A certificate stands alone: its statement is a claim file with one claim, and its evidence is
//! plain data that means nothing until [`crate::check`] accepts it.

use std::fmt;

use calculus::claim::{Claim, read_statement};
use calculus::constraint::Oracle;
use calculus::text::{Edition, Source};
use serde::{Deserialize, Serialize};

use crate::rejection::require;
use crate::{
    Checked, Rejection, aut, cc, chr, countermodel, derivation, lcc, lo, net, rewrite, system,
    timed,
};

/// The version of the format that is written. Every version that was ever released is read.
pub const VERSION: u32 = 2;

/// The rules by which a statement of this version is read, if there is such a version.
pub fn edition(version: u64) -> Option<Edition> {
    match version {
        1 => Some(Edition::First),
        2 => Some(Edition::Current),
        _ => None,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub version: u32,
    pub statement: String,
    pub verdict: Verdict,
    pub evidence: Evidence,
}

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
    Bisimulation(cc::Bisimulation),
    Composition(cc::Composition),
    DistinguishingFormula(cc::Distinction),
    RewriteChain(rewrite::Chain),
    CcRun(cc::Graph),
    CcInvariant(cc::Graph),
    LccRun(lcc::States),
    LccInvariant(lcc::States),
    LccNet(lcc::NetInvariant),
    Soundness(lcc::Soundness),
    Unsoundness(lcc::Unsoundness),
    Incompleteness(lcc::Incompleteness),
    LoProof(lo::Proof),
    LoBasis(lo::Basis),
    ChrRuns(chr::Runs),
    Timed(timed::Proof),
    Counterexample(Counterexample),
    Systems(aut::Proof),
    Net(net::Proof),
    States(system::Proof),
    /// The claim is a judgement of a defined calculus, and its rules decide it.
    Rules,
    /// For each part of a general claim that has no metavariables.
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
            Self::Bisimulation(_)
            | Self::Composition(_)
            | Self::Systems(aut::Proof { argument: aut::Argument::Bisimulation(_), .. }) => {
                "bisimulation"
            }
            Self::DistinguishingFormula(_) | Self::Systems(_) => "distinguishing formula",
            Self::RewriteChain(_) => "rewrite chain",
            Self::CcRun(_) | Self::LccRun(_) => "run",
            Self::CcInvariant(_) | Self::LccInvariant(_) => "closed set of states",
            Self::Net(net::Proof::Firings(_)) => "firing sequence",
            Self::Net(_) | Self::LccNet(_) => "invariant of a net",
            Self::LoProof(_) => "LO proof",
            Self::LoBasis(_) => "closed basis",
            Self::ChrRuns(_) => "tree of runs",
            Self::Timed(proof) => match proof.argument {
                timed::Argument::Processes(_) => "set of processes",
                timed::Argument::Context { .. } => "distinguishing context",
                timed::Argument::Lasso(_) => "lasso",
                timed::Argument::Ranking(_) => "ranking",
                timed::Argument::Word { .. } => "distinguishing word",
            },
            Self::States(proof) => match &proof.argument {
                system::Argument::Run => "run",
                system::Argument::Closed => "closed set of states",
                system::Argument::Ends(_) => "two runs",
                system::Argument::Lasso(_) => "lasso",
                system::Argument::Ranks(_) => "ranking",
                system::Argument::Comparison(aut::Proof {
                    argument: aut::Argument::Bisimulation(_),
                    ..
                }) => "bisimulation",
                system::Argument::Simulation(_) => "simulation",
                system::Argument::Comparison(_) | system::Argument::Unanswered(_) => {
                    "distinguishing formula"
                }
                system::Argument::Linear(system::Linear::Sound(_)) => {
                    "closed set of states with derivations"
                }
                system::Argument::Linear(system::Linear::Unsound(_)) => "run with a countermodel",
                system::Argument::Linear(system::Linear::Incomplete(..)) => {
                    "store on which runs and proofs differ"
                }
            },
            Self::Rules => "the rules alone",
            Self::Parts(parts) => {
                if let [only] = &parts[..] {
                    only.kind()
                } else {
                    "evidence for each part"
                }
            }
            Self::Unneeded => "nothing",
            Self::Counterexample(_) => "counterexample",
            Self::Unsoundness(_) => "run with a countermodel",
            Self::Incompleteness(_) => "store on which runs and proofs differ",
            Self::Soundness(_) => "closed set of states with derivations",
        }
    }
}

impl Certificate {
    pub fn new(claim: &Claim, checked: &Checked, evidence: Evidence) -> Self {
        let statement = format!("{claim:#}");
        Self { version: VERSION, statement, verdict: checked.verdict(), evidence }
    }

    /// The one claim of the statement.
    pub fn claim(&self) -> Result<Claim, Rejection> {
        let edition = edition(self.version.into())
            .ok_or_else(|| Rejection::new("this version of the format is not known"))?;
        let claims =
            read_statement(&Source { edition, ..Source::new("statement", &self.statement) });
        let mut claims = claims.map_err(|error| Rejection::new(error.to_string()))?;
        let claim = claims.pop().filter(|_| claims.is_empty());
        claim.ok_or_else(|| Rejection::new("the statement must hold exactly one claim"))
    }

    /// Checks that the evidence proves the stated verdict on the statement.
    pub fn verify(
        &self,
        oracle: &mut dyn Oracle,
        translator: lcc::Translator,
    ) -> Result<(Claim, Checked), Rejection> {
        let claim = self.claim()?;
        let checked = crate::check(&claim, &self.evidence, oracle, translator)?;
        require(checked.verdict() == self.verdict, "the evidence proves the opposite verdict")?;
        Ok((claim, checked))
    }
}
