//! Reads `rule`, `case` and `final`: a conclusion, and after `if` its premises.

use calculus::defined::{Category, Meta, Pattern, Premise, Rule};
use calculus::term::Name;

use super::definition::{Builder, plain_text, statement_tokens};
use super::leaves::longest;
use super::modes::Modes;
use crate::text::{Error, Kind, Parsed, Parser, Source, unknown};

/// What may come after a conclusion, and after a premise.
const AFTER_CONCLUSION: [&str; 2] = ["if", ""];
pub(super) const AFTER_PREMISE: [&str; 2] = [",", ""];

/// The inputs and outputs of a conclusion, and its judgement unless it is that of `final`.
struct Conclusion {
    judgement: Option<usize>,
    inputs: Vec<Pattern>,
    outputs: Vec<Pattern>,
}

/// The name of a rule or a law, which may have digits and hyphens, and its place.
pub(super) fn rule_name(parser: &mut Parser) -> Parsed<(Name, std::ops::Range<usize>)> {
    let start = parser.token.start;
    while matches!(parser.token.kind, Kind::Word | Kind::Number)
        && parser.token.start <= parser.since(start).end
        || parser.token.is("-") && parser.token.start > start
    {
        parser.advance();
    }
    let span = parser.since(start);
    let name: Name = parser.source.text[span.clone()].into();
    if name.is_empty() {
        return Err(parser.expected("the name of the rule"));
    }
    Ok((name, span))
}

impl Builder {
    /// A rule with the name of an inherited one replaces it.
    pub(super) fn rule(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (name, span) = rule_name(parser)?;
        let attribute = parser
            .eat("[")
            .then(|| parser.one_of("attribute", &["delay", "weight"]))
            .transpose()?;
        let mut at_weight = Some(parser.clone()).filter(|_| attribute == Some("weight"));
        while at_weight.is_some() && !parser.token.is("]") && parser.token.kind != Kind::End {
            parser.advance();
        }
        attribute.map(|_| parser.expect("]")).transpose()?;
        parser.expect(":")?;
        let (metas, first) = (
            self.metas_from(parser.source, at_weight.as_ref().unwrap_or(parser).token.start),
            parser.token.start,
        );
        let conclusion = self.phrases(parser.source, &metas).premise(parser, &AFTER_CONCLUSION);
        let Premise::Judgement { judgement, inputs, mut outputs } =
            conclusion.map_err(|error| self.with_advice(error, parser.source, first))?
        else {
            return Err(parser.source.error(
                parser.since(first),
                "the conclusion of a rule is a step, or a judgement that `judgement` has declared",
            ));
        };
        if let Some(own) = &mut at_weight {
            if judgement != calculus::defined::STEP {
                return Err(own.error("only a rule for steps can have a weight"));
            }
            // It is built like a result, and is checked as one.
            outputs.push(self.phrases(parser.source, &metas).phrase(
                own,
                Category::Real,
                &["]"],
            )?);
        }
        let mut rule = self.with_premises(
            parser,
            name.clone(),
            first,
            &metas,
            Conclusion { judgement: Some(judgement), inputs, outputs },
        )?;
        if self.own_rules.insert(name.clone(), parser.source.error(span.clone(), "")).is_some() {
            return Err(parser.source.error(span, format!("duplicate rule `{name}`")));
        }
        rule.weight = at_weight.and_then(|_| rule.outputs.pop());
        if self.definition.has_links && judgement == calculus::defined::STEP {
            super::links::add_rest(&self.definition, &mut rule);
        }
        let judgements = &mut self.definition.judgements;
        judgements
            .iter_mut()
            .filter(|own| own.function.is_none())
            .for_each(|own| own.rules.retain(|old| old.name != name));
        judgements[judgement].rules.push(Rule { is_delay: attribute == Some("delay"), ..rule });
        let is_weighted = self.definition.rules().any(|rule| rule.weight.is_some());
        self.definition.is_weighted = is_weighted;
        self.note_calls();
        Ok(())
    }

    /// The error in a conclusion, with its likely cause if the definition lacks what a step needs.
    fn with_advice(&self, mut error: Error, source: &Source, start: usize) -> Error {
        let end = statement_tokens(source, start, self).last().map_or(start, |token| token.end);
        let (text, definition) = (&source.text[start..end], &self.definition);
        let is_undeclared = |word: &&str| {
            word.starts_with(char::is_uppercase)
                && self.category_of(word).is_none()
                && !self.notation.keywords.contains(*word)
        };
        let words = statement_tokens(source, start, self).filter(|token| token.kind == Kind::Word);
        if let Some(word) = words.map(|token| token.text).find(is_undeclared) {
            if !error.message.contains("not declared") {
                error.message += &format!("; `{word}` is not declared as a metavariable");
            }
        } else if !definition.grammar.productions.iter().any(|own| own.category == Category::AGENT)
        {
            error.message +=
                "; only the sort that is called `agent` takes steps, and it has no productions";
        } else if definition.label.is_none() && text.replace("-->", "").contains("--") {
            error.message +=
                "; steps have labels only after a statement such as `label L, silent tau`";
        } else if definition.store.is_none() && text.starts_with('(') && text.contains(") -->") {
            error.message += "; steps have stores only after a statement such as `store S`";
        } else if definition.store.is_some() && !text.starts_with('(') && text.contains("-->") {
            error.message += "; with a store, a step goes from `(A, S)` to `(B, S')`";
        }
        error
    }

    fn note_calls(&mut self) {
        let is_for_calls = |rule: &Rule| {
            rule.inputs
                .iter()
                .any(|input| input.any(&mut |part| matches!(part, Pattern::AnyCall(_))))
        };
        let keeps_calls =
            self.definition.judgements[calculus::defined::STEP].rules.iter().any(is_for_calls);
        self.definition.keeps_calls = keeps_calls;
    }

    /// `f(A || B) = ...`. The cases of a function are tried in order, and those of an extension before its base's.
    pub(super) fn case(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (judgements, start) = (&self.definition.judgements, parser.token.start);
        let Some(function) = judgements
            .iter()
            .position(|own| own.function.as_ref().is_some_and(|name| parser.token.is(name)))
        else {
            let known = judgements.iter().filter_map(|own| own.function.as_deref());
            return Err(parser.error(unknown("function", parser.token.text, known)));
        };
        let (metas, judgement) = (self.metas_from(parser.source, start), &judgements[function]);
        let name: Name =
            format!("case {} of {}", judgement.rules.len() + 1, parser.token.text).into();
        let mut phrases = self.phrases(parser.source, &metas);
        let all = phrases.chart.sequence(&judgement.symbols, start);
        let found = longest(all, |end| phrases.is_before(end, &AFTER_CONCLUSION))
            .ok_or_else(|| phrases.failure())?;
        let mut inputs = phrases.patterns(&found.parts)?;
        parser.resume_at(found.end);
        let outputs = inputs.split_off(inputs.len() - 1);
        let rule = self.with_premises(
            parser,
            name.clone(),
            start,
            &metas,
            Conclusion { judgement: Some(function), inputs, outputs },
        )?;
        self.own_rules.insert(name, parser.source.error(start..found.end, ""));
        let cases = &mut self.definition.judgements[function].rules;
        let own = cases.iter().take_while(|case| self.own_rules.contains_key(&case.name)).count();
        cases.insert(own, rule);
        Ok(())
    }

    pub(super) fn final_agent(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (start, metas) =
            (parser.token.start, self.metas_from(parser.source, parser.token.start));
        let inputs = vec![self.phrases(parser.source, &metas).phrase(
            parser,
            Category::AGENT,
            &AFTER_CONCLUSION,
        )?];
        let rule = self.with_premises(
            parser,
            "final".into(),
            start,
            &metas,
            Conclusion { judgement: None, inputs, outputs: Vec::new() },
        )?;
        self.definition.finals.push(rule);
        Ok(())
    }

    /// Reads on after a conclusion that started at this byte.
    fn with_premises(
        &self,
        parser: &mut Parser,
        name: Name,
        start: usize,
        metas: &[Meta],
        conclusion: Conclusion,
    ) -> Parsed<Rule> {
        let (source, head, Conclusion { judgement, inputs, outputs }) =
            (parser.source, parser.since(start), conclusion);
        let mut modes = Modes::new(source, &self.definition, metas);
        modes.conclusion(&inputs, head.clone())?;
        let (mut phrases, mut premises, mut texts) =
            (self.phrases(source, metas), Vec::new(), vec![plain_text(&source.text[head.clone()])]);
        while parser.eat(if texts.len() == 1 { "if" } else { "," }) {
            let (start, is_negated) = (parser.token.start, parser.eat("not"));
            let premise = phrases.premise(parser, &AFTER_PREMISE)?;
            let premise = if is_negated { Premise::Not(premise.into()) } else { premise };
            let span = parser.since(start);
            if let Some(complaint) = self.circularity(&premise, (judgement, &inputs, &outputs)) {
                return Err(source.error(
                    span,
                    format!("this premise needs {complaint} of the very rule that it is in"),
                ));
            }
            texts.push(plain_text(&source.text[span.clone()]));
            premises.extend(modes.premise(premise, span)?);
        }
        if self.notation.links.is_some() && judgement == Some(calculus::defined::STEP) {
            for link in
                super::links::new_in_rule(source, head.clone(), metas, (&inputs, &premises))?
            {
                premises.extend(modes.premise(Premise::Fresh(link), head.clone())?);
            }
        }
        modes.results(&outputs, head)?;
        Ok(Rule {
            name,
            is_delay: false,
            weight: None,
            metavariables: metas.len(),
            inputs,
            outputs,
            premises,
            texts,
        })
    }

    /// What a premise needs, if it is about the conclusion's own inputs and cannot tell them apart by
    /// the label.
    fn circularity(
        &self,
        premise: &Premise,
        (own, given, results): (Option<usize>, &[Pattern], &[Pattern]),
    ) -> Option<&'static str> {
        match premise {
            Premise::Not(inner) => self
                .circularity(inner, (own, given, results))
                .map(|_| "the negation of the conclusion"),
            Premise::Judgement { judgement, inputs, outputs }
                if Some(*judgement) == own && inputs == given =>
            {
                let has_label =
                    *judgement == calculus::defined::STEP && self.definition.label.is_some();
                (!has_label || outputs[0] == Pattern::Any || outputs[0] == results[0])
                    .then_some("the conclusion")
            }
            _ => None,
        }
    }
}
