//! Productions that only stand for other phrases, as `"tau" "->" A [means tell(true) -> A]` does.
//!
//! An abbreviation is replaced as it is read, so no tree has one and no rule needs to speak of it.

use calculus::defined::{Meta, Pattern};

use super::definition::Builder;
use crate::text::{Parsed, Parser};

/// The meaning of an abbreviation, with these for its parts.
pub fn expanded(meaning: &Pattern, parts: &[Pattern]) -> Pattern {
    match meaning {
        Pattern::Meta(position) => parts[*position].clone(),
        Pattern::Phrase(production, own) => {
            Pattern::Phrase(*production, own.iter().map(|part| expanded(part, parts)).collect())
        }
        constant => constant.clone(),
    }
}

/// The same meaning in a grammar that has `first` productions before those of its own.
pub fn moved(meaning: &Pattern, first: usize) -> Pattern {
    let Pattern::Phrase(production, parts) = meaning else { return meaning.clone() };
    Pattern::Phrase(first + production, parts.iter().map(|part| moved(part, first)).collect())
}

impl Builder {
    /// Reads what a production means. Its parts are written with these metavariables.
    pub(super) fn abbreviation(
        &mut self,
        parser: &mut Parser,
        production: usize,
        names: &[&str],
    ) -> Parsed<()> {
        let (productions, start) = (&self.definition.grammar.productions, parser.token.start);
        let own = &productions[production];
        let metas = Vec::from_iter(
            names.iter().zip(own.parts()).map(|(name, sort)| Meta::new(name, Some(sort))),
        );
        let meaning = self.phrases(parser.source, &metas).phrase(parser, own.category, &["]"])?;

        let has_binder =
            |number: usize| productions[number].binders.iter().any(|binders| !binders.is_empty());
        let is_plain = |part: &Pattern| match part {
            Pattern::Meta(_) => true,
            Pattern::Phrase(inner, _) => *inner != production && !has_binder(*inner),
            Pattern::Term(_) | Pattern::Constraint(_) | Pattern::Primitive(..) => {
                part.is_known(|_| false)
            }
            _ => false,
        };
        let uses_this_one =
            |earlier: &Pattern| earlier.any(&mut |part| part.production() == Some(production));
        let is_operator = own.is_associative() || own.is_commutative || own.unit.is_some();
        let is_constant =
            productions.iter().any(|other| [other.unit, other.once].contains(&Some(production)));
        let complaint = if (1..names.len())
            .any(|position| names[..position].contains(&names[position]))
        {
            "two parts have one name; give one a prime"
        } else if has_binder(production) || is_operator || is_constant {
            "an abbreviation cannot bind, have laws of its own, or be the unit of an operator"
        } else if !meaning.contents().into_iter().all(is_plain) {
            "what an abbreviation means cannot use that abbreviation, have a binder, or compute with its parts"
        } else if self.notation.abbreviations.values().any(uses_this_one) {
            "an earlier abbreviation uses this one; put this one first"
        } else {
            self.notation.abbreviations.insert(production, meaning);
            return Ok(());
        };
        Err(parser.source.error(parser.since(start), complaint))
    }
}
