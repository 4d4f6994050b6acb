//! Why evidence was not accepted.
//!
//! A rejection says where the fault is and never prints a formula, whose text can be exponentially
//! longer than the certificate.

use std::fmt::Display;

use calculus::limit::Limit;

use crate::Index;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    /// The evidence is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The check could not be finished, which says nothing about the evidence.
    #[error(transparent)]
    Undecided(#[from] Limit),
}

impl Rejection {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self::Invalid(reason.into())
    }

    pub(crate) fn wrong_kind() -> Self {
        Self::new("this kind of evidence does not bear on this kind of claim")
    }

    /// The same rejection, with its place put before the reason.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Invalid(reason) => Self::Invalid(format!("{place}: {reason}")),
            undecided => undecided,
        }
    }
}

pub(crate) fn require(condition: bool, otherwise: &str) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::new(otherwise)) }
}

/// The entry at `index` of a table of `what`s. While a table is being read it holds only the
/// earlier entries, so none can refer to itself.
pub(crate) fn entry<'a, T>(table: &'a [T], index: Index, what: &str) -> Result<&'a T, Rejection> {
    let missing = || Rejection::new(format!("{what} {index} is not defined before its use"));
    table.get(index as usize).ok_or_else(missing)
}

/// Reads a table of `what`s in order. Each entry sees the results for those before it.
pub(crate) fn read_table<'a, E, T>(
    entries: &'a [E],
    what: &str,
    mut read: impl FnMut(&'a E, &[T]) -> Result<T, Rejection>,
) -> Result<Vec<T>, Rejection> {
    let mut table = Vec::with_capacity(entries.len());
    for (index, item) in entries.iter().enumerate() {
        table.push(read(item, &table).map_err(|fault| fault.at(format!("{what} {index}")))?);
    }
    Ok(table)
}
