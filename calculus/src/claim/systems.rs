//! The claim that two `.aut` files are related.
//!
//! In a certificate it is stated as a line that names the relation, and then both files.

use std::path::Path;
use std::sync::Arc;

use super::{About, Claim};
use crate::aut::Comparison;
use crate::cc::Equivalence;
use crate::text::{Error, Source};

fn heading(relation: Equivalence) -> String {
    format!("systems {}\n", relation.name())
}

fn claim(mut comparison: Comparison) -> Claim {
    comparison.sort_labels();
    Claim::new(comparison.relation.name(), About::Aut(Arc::new(comparison)))
}

pub fn read_systems(relation: Equivalence, paths: [&Path; 2]) -> Result<Claim, Error> {
    let mut comparison = Comparison::new(relation);
    for path in paths {
        let source = Source::read(path)?;
        comparison.read(&source, 0..source.text.len())?;
    }
    Ok(claim(comparison))
}

pub(super) fn statement(comparison: &Comparison) -> String {
    format!("{}{comparison}", heading(comparison.relation))
}

/// The claim, if the text starts as a statement about two systems does.
pub(super) fn read_statement(source: &Source) -> Option<Result<Claim, Error>> {
    let relation =
        Equivalence::ALL.into_iter().find(|&it| source.text.starts_with(&heading(it)))?;
    let (start, end) = (heading(relation).len(), source.text.len());
    let middle = source.text[start..].find("\ndes").map_or(end, |offset| start + offset);
    let mut comparison = Comparison::new(relation);
    let read =
        [start..middle, middle..end].into_iter().try_for_each(|it| comparison.read(source, it));
    Some(read.map(|()| claim(comparison)))
}
