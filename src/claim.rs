//! Claims, as the library hands them out. One that exists has been read without error.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use syntax::claim;
use syntax::text::Source;

use crate::Error;

/// One claim, with the declarations that it needs. It displays as a claim file that stands alone.
#[derive(Clone, Debug)]
pub struct Claim(pub(crate) Arc<claim::Stated>);

impl Claim {
    /// The claims of a claim file, or the one claim of an LLTP problem if the name ends in `.p`.
    pub fn read(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        Ok(claim::read_file(path.as_ref())?.into_iter().map(Self::new).collect())
    }

    /// The claims in the text of a claim file, which may not `use` others.
    pub fn parse(text: &str) -> Result<Vec<Self>, Error> {
        Ok(claim::read_text(&Source::new("<text>", text))?.into_iter().map(Self::new).collect())
    }

    /// The claim that a sequent such as `A, A -o B |- B` is provable.
    pub fn sequent(text: &str) -> Result<Self, Error> {
        Ok(Self::new(claim::read_sequent(&Source::new("<sequent>", text))?))
    }

    /// The name after `claim`.
    pub fn name(&self) -> &str {
        &self.0.claim.name
    }

    /// Where the text of the claim may not mean what its author thinks, each with its place.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(ToString::to_string).collect()
    }

    pub(crate) fn inner(&self) -> &calculus::claim::Claim {
        &self.0.claim
    }

    pub(crate) fn new(claim: claim::Stated) -> Self {
        Self(Arc::new(claim))
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&claim::statement(&self.0.claim))
    }
}
