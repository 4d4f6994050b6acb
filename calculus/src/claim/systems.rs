//! The claim that two `.aut` files are related. It has the name of its relation.

use std::path::Path;
use std::sync::Arc;

use super::{About, Claim};
use crate::aut::Comparison;
use crate::cc::Equivalence;
use crate::text::{Error, Source};

fn claim(comparison: Comparison) -> Claim {
    Claim::new(comparison.relation.name(), About::Aut(Arc::new(comparison)))
}

/// `silent` names the silent labels. If it is empty, they are `tau` and `i`.
pub fn read_systems(
    relation: Equivalence,
    paths: [&Path; 2],
    silent: &[String],
) -> Result<Claim, Error> {
    let (comparison, warnings) = Comparison::of_files(relation, paths, silent)?;
    Ok(Claim { warnings, ..claim(comparison) })
}

/// The claim, if the text starts as a statement about two systems does.
pub(super) fn read_statement(source: &Source) -> Option<Result<Claim, Error>> {
    Comparison::of_statement(source).map(|comparison| comparison.map(claim))
}
