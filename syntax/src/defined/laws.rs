//! Reads `law NAME: equal(A, B) if CONDITION, ...`.

use calculus::aut::Equivalence;
use calculus::defined::{Category, Law, Pattern, Premise};

use super::definition::Builder;
use super::rules::{AFTER_PREMISE, rule_name};
use crate::text::{Parsed, Parser};

impl Builder {
    /// A law with the name of an inherited one replaces it.
    pub(super) fn law(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (name, _) = rule_name(parser)?;
        parser.expect(":")?;
        let (start, metavariables) =
            (parser.token.start, self.metas_from(parser.source, parser.token.start));
        let is_strong = parser.one_of("relation", &["equal", "congruent"])? == "equal";
        let mut phrases = self.phrases(parser.source, &metavariables);
        let sides = parser.parenthesised(|parser| {
            let left = phrases.phrase(parser, Category::AGENT, &[","])?;
            parser.expect(",")?;
            Ok([left, phrases.phrase(parser, Category::AGENT, &[")"])?])
        })?;
        let mut conditions = Vec::new();
        while parser.eat(if conditions.is_empty() { "if" } else { "," }) {
            let (start, is_negated) = (parser.token.start, parser.eat("not"));
            conditions.push(match (phrases.premise(parser, &AFTER_PREMISE)?, is_negated) {
                (own @ Premise::Entails(..), false) => own,
                (own @ (Premise::Entails(..) | Premise::Free(..)), true) => {
                    Premise::Not(own.into())
                }
                _ => {
                    return Err(parser.source.error(
                        parser.since(start),
                        "a condition of a law is `entails`, `not entails` or `not free`",
                    ));
                }
            });
        }
        let is_worked_out = |part: &Pattern| {
            !matches!(
                part,
                Pattern::Meta(_) | Pattern::Phrase(..) | Pattern::Term(_) | Pattern::Constraint(_)
            )
        };
        if sides
            .iter()
            .chain(conditions.iter().flat_map(Premise::patterns))
            .any(|own| own.any(&mut { is_worked_out }))
        {
            return Err(parser
                .source
                .error(parser.since(start), "a law has no `_`, call, function or substitution"));
        }
        let relation = if is_strong { Equivalence::Equal } else { Equivalence::Congruent };
        self.definition.laws.retain(|old| old.name != name);
        self.definition.laws.push(Law { name, relation, sides, conditions, metavariables });
        Ok(())
    }
}
