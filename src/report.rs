//! The results of checking a claim and of verifying a certificate.

use std::fmt;
use std::time::Duration;

use kernel::{Certificate, Checked, Evidence};
use theorems::{Conclusion, Outcome};

use crate::Claim;

/// The columns that a proof is drawn in, where there is no screen to measure.
pub(crate) const WIDTH: usize = 100;

/// What is known of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The claim is true.
    Holds,
    /// The claim is false.
    Fails,
    /// No counterexample was found up to a stated bound. This is not a proof.
    Tested,
    /// A limit was reached first.
    Unknown,
}

impl Verdict {
    fn of(verdict: kernel::Verdict) -> Self {
        if verdict == kernel::Verdict::Holds { Self::Holds } else { Self::Fails }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Tested => "tested",
            Self::Unknown => "unknown",
        })
    }
}

/// The result of checking one claim.
pub struct Report {
    pub(crate) claim: Claim,
    pub(crate) outcome: Outcome,
    pub(crate) time: Duration,
}

impl Report {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        match &self.outcome.result {
            Conclusion::Certified(checked, _) => Verdict::of(checked.verdict()),
            Conclusion::Uncertified(verdict) => Verdict::of(*verdict),
            Conclusion::Tested => Verdict::Tested,
            Conclusion::Unknown(_) => Verdict::Unknown,
        }
    }

    /// The name of the engine.
    pub fn method(&self) -> &str {
        self.outcome.method
    }

    /// Why, for a reader: the proof, the counterexample, the bound or the limit.
    pub fn explanation(&self) -> String {
        self.explanation_within(WIDTH)
    }

    pub(crate) fn details(&self, width: usize) -> Vec<String> {
        self.evidence()
            .map(|evidence| theorems::explain(self.claim.inner(), evidence, width))
            .unwrap_or_default()
    }

    pub(crate) fn explanation_within(&self, width: usize) -> String {
        let mut lines = Vec::from_iter(self.counterexample().into_iter().flat_map(str::lines));
        let is_declaration =
            |line: &&str| ["var ", "agent ", "claim "].iter().any(|word| line.starts_with(word));
        if lines.first().is_some_and(|first| first.starts_with("define ")) {
            let definition = ..lines.iter().position(is_declaration).unwrap_or(0);
            lines.splice(definition, ["% the definition, which `--json` gives in full"]);
        }
        let file = lines.into_iter().map(|line| format!("  {line}"));
        Vec::from_iter(self.reason().into_iter().chain(file).chain(self.details(width))).join("\n")
    }

    /// For a `for all` claim that is false: a claim file whose last claim is the instance that fails.
    pub fn counterexample(&self) -> Option<&str> {
        let (claim_file, _) = self.outcome.search.as_ref()?.counterexample.as_ref()?;
        Some(claim_file)
    }

    /// The certificate as JSON text, if the kernel has checked one.
    pub fn certificate(&self) -> Option<String> {
        let Conclusion::Certified(checked, evidence) = &self.outcome.result else { return None };
        let new = || Certificate::new(self.claim.to_string(), checked, (**evidence).clone());
        serde_json::to_string(&calculus::with_stack(new)).ok()
    }

    pub(crate) fn evidence(&self) -> Option<&Evidence> {
        match &self.outcome.result {
            Conclusion::Certified(_, evidence) => Some(evidence),
            _ => None,
        }
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        matches!(self.outcome.result, Conclusion::Unknown(calculus::limit::Limit::Memory))
    }

    /// One line on the limit, the laws or what else was found.
    pub(crate) fn reason(&self) -> Option<String> {
        match (&self.outcome.result, self.evidence(), &self.outcome.remark) {
            (Conclusion::Unknown(limit), _, None) => Some(limit.to_string()),
            (Conclusion::Unknown(limit), _, Some(remark)) => Some(format!("{limit}: {remark}")),
            (_, Some(Evidence::RewriteChain(chain)), _) => Some(theorems::laws_used(chain)),
            (_, _, remark) => remark.clone(),
        }
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {} ({})", self.claim.name(), self.verdict(), self.method())
    }
}

/// A certificate that the kernel has accepted.
#[derive(Debug)]
pub struct Verified {
    pub(crate) claim: Claim,
    pub(crate) checked: Checked,
    pub(crate) kind: &'static str,
}

impl Verified {
    /// The claim that the certificate states.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// Whether it proves that the claim holds, or that it fails.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.checked.verdict())
    }

    /// Whether `claim` has the same name and the same statement, with the same declarations.
    pub fn is_for(&self, claim: &Claim) -> bool {
        syntax::claim::are_same(self.claim.inner(), claim.inner())
    }
}
