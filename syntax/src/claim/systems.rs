//! The claim that two `.aut` files are related. It has the name of its relation.

use std::path::Path;
use std::sync::Arc;

use calculus::aut::Comparison;
use calculus::aut::Equivalence;
use calculus::claim::About;

use super::Stated;
use crate::text::{Error, Source};

fn stated(comparison: Comparison, warnings: Vec<Error>) -> Stated {
    Stated::new(comparison.relation.name(), About::Aut(Arc::new(comparison)), warnings)
}

/// `silent` names the silent labels. If it is empty, they are `tau` and `i`.
pub fn read_systems(
    relation: Equivalence,
    paths: [&Path; 2],
    silent: &[String],
) -> Result<Stated, Error> {
    let (comparison, warnings) = crate::aut::of_files(relation, paths, silent)?;
    Ok(stated(comparison, warnings))
}

/// The claim, if the text starts as a statement about two systems does.
pub(super) fn read_statement(source: &Source) -> Option<Result<Stated, Error>> {
    crate::aut::of_statement(source).map(|comparison| Ok(stated(comparison?, Vec::new())))
}
