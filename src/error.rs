//! What can go wrong, as opposed to a claim that fails or stays unknown.

use syntax::text;

/// Why there is no report.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(crate) Cause);

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    Input(text::Error),
    #[error("{0}")]
    Rejected(String),
    #[error("{0}")]
    Undecided(calculus::limit::Limit),
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    /// Whether a certificate was read and found to be wrong.
    pub fn is_rejection(&self) -> bool {
        matches!(self.0, Cause::Rejected(_))
    }

    /// The line and the column of a fault in the input, each counted from 1.
    pub fn place(&self) -> Option<(usize, usize)> {
        let Cause::Input(error) = &self.0 else { return None };
        error.place.as_ref().map(|place| (place.line, place.column))
    }

    /// A fault of a file as a whole.
    pub(crate) fn in_file(file: &str, message: impl Into<String>) -> Self {
        text::Error::new(file, message).into()
    }
}

impl From<text::Error> for Error {
    fn from(error: text::Error) -> Self {
        Self(Cause::Input(error))
    }
}

/// What is wrong with some JSON, without the place that serde adds.
pub(crate) fn json_cause(fault: &serde_json::Error) -> String {
    let text = fault.to_string();
    text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause).into()
}
