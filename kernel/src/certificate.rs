//! The file format of certificates.
//!
//! A certificate stands alone: its statement is a claim file with one claim.

use calculus::claim::Claim;
use calculus::constraint::Oracle;
use serde::{Deserialize, Serialize};

use crate::rejection::require;
use crate::{Checked, Evidence, Helpers, Rejection, Verdict};

/// The version of the format that is written. Every version that was ever released is read.
pub const VERSION: u32 = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub version: u32,
    pub statement: String,
    pub verdict: Verdict,
    pub evidence: Evidence,
}

impl Certificate {
    pub fn new(statement: String, checked: &Checked, evidence: Evidence) -> Self {
        Self { version: VERSION, statement, verdict: checked.verdict(), evidence }
    }

    /// Checks that the evidence proves the stated verdict on the statement.
    pub fn verify(
        &self,
        oracle: &mut dyn Oracle,
        helpers: Helpers,
    ) -> Result<(Claim, Checked), Rejection> {
        let claim = helpers.reader.statement(self.version, &self.statement)?;
        let checked = crate::check(&claim, &self.evidence, oracle, helpers)?;
        require(checked.verdict() == self.verdict, "the evidence proves the opposite verdict")?;
        Ok((claim, checked))
    }
}
