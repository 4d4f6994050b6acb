//! Reads the phrases and judgements of claims. They have no metavariables but those of their law, so
//! a part without `_` is a value, and is compared as a whole.

use calculus::defined::{Category, Pattern, Premise};
use calculus::term::{Number, Term};

use super::elaboration::Phrases;
use super::leaves::lenient_parser;
use super::modes::Modes;
use super::reading::{Kind, Reading};
use crate::text::{Parsed, Parser};

impl Phrases<'_> {
    /// A phrase that has no `_`.
    pub fn whole(
        &mut self,
        parser: &mut Parser,
        category: Category,
        followers: &[&str],
    ) -> Parsed<Pattern> {
        let start = parser.token.start;
        let pattern = self.phrase(parser, category, followers)?;
        match pattern.is_known(|_| true) {
            true => Ok(pattern),
            false => {
                Err(parser.source.error(parser.since(start), "`_` stands where a value is needed"))
            }
        }
    }

    /// A phrase in which `_` matches anything.
    pub fn observed(
        &mut self,
        parser: &mut Parser,
        category: Category,
        followers: &[&str],
    ) -> Parsed<Pattern> {
        let start = parser.token.start;
        let pattern = self.phrase(parser, category, followers)?;
        self.with_whole_parts(pattern)
            .ok_or_else(|| parser.source.error(parser.since(start), MISPLACED))
    }

    /// A term that is a number.
    pub fn number(&mut self, parser: &mut Parser) -> Parsed<Number> {
        let mut own = lenient_parser(self.chart.source, parser.token.start, self.chart.words.metas);
        let (term, _, span) = own.typed_term()?;
        parser.resume_at(span.end);
        if let Term::Number(number) = term {
            Ok(number)
        } else {
            Err(parser.source.error(span, "expected a number, such as `1/2`"))
        }
    }

    /// One comparison or proposition, as a constraint.
    pub fn proposition(&mut self, parser: &mut Parser) -> Parsed<Pattern> {
        let start = parser.token.start;
        let mut ahead = lenient_parser(self.chart.source, start, self.chart.words.metas);
        ahead.comparison()?;
        parser.resume_at(ahead.since(start).end);
        self.comparison(&Reading::new(
            Kind::Embedded(Category::Constraint),
            ahead.since(start),
            Vec::new(),
        ))
    }

    /// A judgement or any other premise, up to the end of the text.
    pub fn claim(&mut self, parser: &mut Parser) -> Parsed<Premise> {
        let (start, premise) = (parser.token.start, self.premise(parser, &[""])?);
        let (span, words) = (parser.since(start), self.chart.words);
        let mut modes = Modes::new(self.chart.source, words.definition, words.metas).all_known();
        let mut premise = modes.premise(premise.clone(), span.clone())?.unwrap_or(premise);
        let inner =
            if let Premise::Not(inner) = &mut premise { &mut **inner } else { &mut premise };
        let results = match inner {
            Premise::Judgement { outputs, .. } | Premise::Steps { outputs, .. } => &mut outputs[..],
            Premise::Equal(_, other) => std::slice::from_mut(other),
            _ => &mut [],
        };
        for result in results {
            *result = self
                .with_whole_parts(result.clone())
                .ok_or_else(|| parser.source.error(span.clone(), MISPLACED))?;
        }
        Ok(premise)
    }

    fn with_whole_parts(&self, pattern: Pattern) -> Option<Pattern> {
        let productions = &self.chart.words.definition.grammar.productions;
        match pattern {
            Pattern::Any => Some(pattern),
            _ if pattern.is_known(|_| true) => Some(Pattern::Whole(pattern.into())),
            Pattern::Phrase(production, parts)
                if productions[production].binders.iter().all(Vec::is_empty) =>
            {
                let is_chain = productions[production].is_associative();
                let parts = if is_chain { operands(production, parts) } else { parts };
                let parts =
                    parts.into_iter().map(|part| calculus::deep(|| self.with_whole_parts(part)));
                Some(Pattern::Phrase(production, parts.collect::<Option<_>>()?))
            }
            _ => None,
        }
    }
}

/// The operands of a chain, with those of its groups in parentheses.
fn operands(production: usize, parts: Vec<Pattern>) -> Vec<Pattern> {
    let own = |part| match part {
        Pattern::Phrase(inner, parts) if inner == production => {
            calculus::deep(|| operands(production, parts))
        }
        other => vec![other],
    };
    parts.into_iter().flat_map(own).collect()
}

const MISPLACED: &str =
    "`_` cannot stand under a binder, or in the argument of a call or a function";
