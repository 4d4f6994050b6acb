//! Reads a judgement in its own notation, or one of the premises that every definition has.

use std::rc::Rc;

use calculus::constraint::Constraint;
use calculus::defined::{Category, Definition, Pattern, Premise, STEP, Symbol};

use super::elaboration::Phrases;
use super::leaves::{arguments, lenient_parser, longest};
use super::reading::{Kind, Reading};
use crate::text::{Parsed, Parser};

#[derive(Clone, Copy)]
enum Form {
    Judgement(usize),
    /// A step without a label, in a calculus that has labels.
    SilentStep,
    Steps,
    Entails,
    Free,
    Fresh,
    AnyName,
    Equal,
    NotEqual,
}

pub fn word(text: &str) -> Symbol {
    Symbol::Terminal(text.into())
}

/// The symbols of a step with this arrow.
pub fn step_symbols(definition: &Definition, arrow: &[Symbol]) -> Vec<Symbol> {
    let side = match &definition.store {
        Some((store, _)) => arguments([Category::AGENT, *store]),
        None => vec![Symbol::Part(Category::AGENT)],
    };
    [&side[..], arrow, &side].concat()
}

/// Every form, in the order in which they are preferred for one text.
fn forms(definition: &Definition) -> Vec<(Form, Vec<Symbol>)> {
    let named = |name: &str, categories: &[Category]| {
        [vec![word(name)], arguments(categories.iter().copied())].concat()
    };
    let judgements =
        definition.judgements.iter().enumerate().filter(|(_, own)| own.function.is_none());
    let mut forms = Vec::from_iter(
        judgements.map(|(number, own)| (Form::Judgement(number), own.symbols.clone())),
    );
    if matches!(definition.label, Some((_, Some(_)))) {
        forms.push((Form::SilentStep, step_symbols(definition, &[word("-->")])));
    }
    forms.push((Form::Steps, step_symbols(definition, &[word("-->*")])));
    forms.push((Form::Entails, named("entails", &[Category::Constraint; 2])));
    forms.push((Form::AnyName, named("name", &[Category::Name])));
    let mut categories =
        Vec::from_iter(definition.grammar.categories().map(|(_, category)| category));
    // A word that is a named agent is that, and no name.
    categories.sort_by_key(|&category| (category != Category::AGENT, category));
    for atom in [Category::Name, Category::Variable] {
        forms.push((Form::Fresh, named("fresh", &[atom])));
        forms.extend(
            categories.iter().map(|category| (Form::Free, named("free", &[atom, *category]))),
        );
    }
    for (form, sign) in [(Form::Equal, "="), (Form::NotEqual, "!=")] {
        forms.extend(categories.iter().map(|category| {
            (form, vec![Symbol::Part(*category), word(sign), Symbol::Part(*category)])
        }));
    }
    forms
}

impl Phrases<'_> {
    /// The longest premise that one of the `followers` comes after. `not` is left to the caller.
    pub fn premise(&mut self, parser: &mut Parser, followers: &[&str]) -> Parsed<Premise> {
        let (definition, start) = (self.chart.words.definition, parser.token.start);
        let mut best = None::<(Form, super::chart::Sequence)>;
        for (form, symbols) in forms(definition) {
            let mut all = self.chart.sequence(&symbols, start);
            // Where a term alone is a phrase, `X != Y, ...` is still about two terms.
            let is_lone_term = |reading: &Rc<Reading>| {
                matches!(reading.kind, Kind::Phrase(own) if definition.grammar.productions[own].symbols == [Symbol::Part(Category::Term)])
                    && matches!(reading.parts[0].kind, Kind::Meta(_) | Kind::Embedded(_))
                    && self.text(reading).starts_with(char::is_uppercase)
            };
            all.retain(|found| {
                !matches!(form, Form::Equal | Form::NotEqual) || !is_lone_term(&found.parts[0])
            });
            if let Some(found) = longest(all, |end| self.is_before(end, followers))
                && best.as_ref().is_none_or(|(_, known)| known.end < found.end)
            {
                best = Some((form, found));
            }
        }
        let Some((form, found)) = best else { return self.comparison_premise(parser, followers) };
        parser.resume_at(found.end);
        let mut parts = self.patterns(&found.parts)?;
        if matches!(form, Form::Equal | Form::NotEqual) && self.are_values(&found.parts, &parts) {
            let comparison = self.comparison(&Reading::new(
                Kind::Embedded(Category::Constraint),
                start..found.end,
                Vec::new(),
            ))?;
            return Ok(Premise::Entails(Pattern::Constraint(Constraint::TRUE.into()), comparison));
        }
        let side = 1 + usize::from(definition.store.is_some());
        let meta = |parts: &[Pattern]| match parts {
            [Pattern::Meta(meta)] if self.chart.is_rule() => Ok(*meta),
            _ => Err(self
                .chart
                .source
                .error(start..found.end, "this needs a metavariable of a rule")),
        };
        Ok(match form {
            Form::Judgement(judgement) => {
                let flagged = parts.into_iter().zip(&definition.judgements[judgement].is_output);
                let (outputs, inputs): (Vec<_>, Vec<_>) =
                    flagged.partition(|(_, is_output)| **is_output);
                let [inputs, outputs] =
                    [inputs, outputs].map(|all| all.into_iter().map(|(part, _)| part).collect());
                Premise::Judgement { judgement, inputs, outputs }
            }
            Form::SilentStep => {
                let silent = definition.label.iter().filter_map(|(_, silent)| silent.clone());
                Premise::Judgement {
                    judgement: STEP,
                    outputs: silent.chain(parts.split_off(side)).collect(),
                    inputs: parts,
                }
            }
            Form::Steps => Premise::Steps { outputs: parts.split_off(side), inputs: parts },
            Form::Entails => Premise::Entails(parts.remove(0), parts.remove(0)),
            Form::Free => Premise::Free(parts.remove(0), parts.remove(0)),
            Form::Fresh => Premise::Fresh(meta(&parts)?),
            Form::AnyName => Premise::AnyName(meta(&parts)?),
            Form::Equal => Premise::Equal(parts.remove(0), parts.remove(0)),
            Form::NotEqual => Premise::Not(Premise::Equal(parts.remove(0), parts.remove(0)).into()),
        })
    }

    /// Whether these are numbers or terms of a claim. As in every calculus, a comparison of those
    /// holds if it does for all values of its variables.
    fn are_values(&self, readings: &[Rc<Reading>], patterns: &[Pattern]) -> bool {
        let is_value =
            |category| matches!(category, Category::Int | Category::Real | Category::Term);
        let is_atom = |meta: usize| !self.chart.words.metas[meta].category.is_some_and(is_value);
        let is_term = |reading: &Rc<Reading>| match reading.kind {
            Kind::Embedded(category) => is_value(category),
            ref other => matches!(other, Kind::Meta(_) | Kind::Word(Category::Variable)),
        };
        !self.chart.is_rule()
            && readings.iter().all(is_term)
            && !patterns.iter().any(|pattern| pattern.any_meta(&mut |meta| is_atom(meta)))
    }

    /// An order between numbers, which holds if it does for all values of its variables.
    fn comparison_premise(&mut self, parser: &mut Parser, followers: &[&str]) -> Parsed<Premise> {
        let (start, mut own) = (
            parser.token.start,
            lenient_parser(self.chart.source, parser.token.start, self.chart.words.metas),
        );
        let is_comparison = matches!(own.comparison(), Ok(Constraint::Compare(relation, _)) if relation.symbol().starts_with(['<', '>']));
        let span = own.since(start);
        if !is_comparison
            && self.chart.words.metas.iter().any(|meta| {
                parser.token.is(&meta.name) && meta.category == Some(Category::Constraint)
            })
            && self.is_before(parser.token.end, followers)
        {
            return Err(parser.error(
                "a constraint is no premise; write `entails(S, C)`, or `entails(true, C)`",
            ));
        }
        if !is_comparison || !self.is_before(span.end, followers) {
            return Err(self.failure());
        }
        parser.resume_at(span.end);
        let comparison =
            self.comparison(&Reading::new(Kind::Embedded(Category::Constraint), span, Vec::new()))?;
        Ok(Premise::Entails(Pattern::Constraint(Constraint::TRUE.into()), comparison))
    }
}
