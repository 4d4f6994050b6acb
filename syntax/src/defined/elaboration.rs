//! Turns readings into patterns: it refuses those that are ambiguous, and gives each name its binder.

use std::collections::BTreeMap;

use calculus::OrderedSet;
use calculus::defined::{Category, Meta, Pattern, Signature, Symbol, Theory};
use calculus::term::{Binder, Name, Scope, Sort, Term, Variable};

use super::abbreviations::expanded;
use super::chart::{Chart, Sequence};
use super::leaves::longest;
use super::reading::{Kind, Mode, Reading, Words};
use crate::text::{Error, Occurrence, Parsed, Parser, Site, Source, token_at, unknown};

/// A binder of the text.
pub(super) struct Bound {
    pub name: Name,
    pub variable: Variable,
    /// Its position among [`Phrases::sites`].
    site: usize,
}

/// Reads the phrases of one statement.
pub struct Phrases<'a> {
    pub(super) chart: Chart<'a>,
    pub(super) mode: Mode,
    pub(super) declared: &'a Scope,
    pub(super) bound: Vec<Bound>,
    /// The names that are written free, in order.
    pub free_names: OrderedSet<Name>,
    /// The names that are bound around a metavariable.
    pub captors: OrderedSet<Name>,
    /// The binders of the text, and in a claim where its metavariables stand under those.
    pub sites: Vec<Site>,
    pub occurrences: Vec<Occurrence>,
    /// Whether a soft constraint must have only values of the semiring.
    pub(super) checks_values: bool,
}

impl<'a> Phrases<'a> {
    /// A reader of the phrases of a claim in this theory.
    pub fn of_claim(theory: &'a Theory, source: &'a Source, metas: &'a [Meta]) -> Self {
        let words = Words {
            definition: &theory.definition,
            notation: &theory.notation,
            agents: &theory.signatures,
            metas,
        };
        Self::new(source, words, &theory.variables, Mode::Claim)
    }

    /// The same with other variables in scope than the declared ones.
    pub fn with_variables(self, declared: &'a Scope) -> Self {
        Self { declared, ..self }
    }

    pub(super) fn new(
        source: &'a Source,
        words: Words<'a>,
        declared: &'a Scope,
        mode: Mode,
    ) -> Self {
        let (bound, free_names, captors, sites, occurrences) = Default::default();
        Self {
            chart: Chart::new(source, words, mode),
            mode,
            declared,
            bound,
            free_names,
            captors,
            sites,
            occurrences,
            checks_values: true,
        }
    }

    /// Whether one of the words is next, or the text ends there.
    pub(super) fn is_before(&mut self, at: usize, followers: &[&str]) -> bool {
        let token = token_at(&self.chart.source.text, at);
        let is_statement =
            followers.contains(&"") && (token.text.is_empty() || super::is_statement(&token));
        is_statement
            || followers.iter().filter(|words| !words.is_empty()).any(|words| {
                words.split(' ').try_fold(at, |at, word| self.chart.terminal(at, word)).is_some()
            })
    }

    /// The longest phrase of the sort that one of the `followers` comes after. The empty text among
    /// them stands for the end of the statement.
    pub fn phrase(
        &mut self,
        parser: &mut Parser,
        category: Category,
        followers: &[&str],
    ) -> Parsed<Pattern> {
        // To note what might have stood at each place takes time, and serves only an error.
        self.chart.explains = false;
        let found = self.longest_phrase(parser, category, followers);
        self.chart.explains = true;
        let found = found.or_else(|_| {
            self.chart = Chart::new(self.chart.source, self.chart.words, self.mode);
            self.longest_phrase(parser, category, followers)
        })?;
        parser.resume_at(found.end);
        self.with_links(&found.parts[0], category)
    }

    fn longest_phrase(
        &mut self,
        parser: &Parser,
        category: Category,
        followers: &[&str],
    ) -> Parsed<Sequence> {
        let (start, text) = (parser.token.start, &self.chart.source.text);
        let mut all = self.chart.sequence(&[Symbol::Part(category)], start);
        // In a list of arguments, a comma of the grammar needs parentheses around it.
        let ends = all
            .iter()
            .map(|found| found.end)
            .filter(|&end| followers.contains(&",") && token_at(text, end).is(","));
        let first = ends.min();
        if let Some(first) = first.filter(|&first| {
            all.iter().any(|found| found.end > first && self.is_before(found.end, followers))
        }) {
            if !(parser.token.is("(")
                && parser.peek_past_parentheses().start == token_at(text, first).start)
            {
                let message = "the comma after this may end the argument or be part of it; put the whole argument in parentheses";
                return Err(self.chart.source.error(start..first, message));
            }
            all.retain(|found| found.end == first);
        }
        longest(all, |end| self.is_before(end, followers)).ok_or_else(|| self.failure())
    }

    pub(super) fn failure(&self) -> Error {
        let error = self.chart.failure();
        let word = error.place.as_ref().map_or("", |place| &place.source_line[place.span.clone()]);
        if let Some(owner) = self.owner_of(word) {
            let message = format!(
                "`{word}` belongs to {owner}, and this file is in {}",
                self.chart.words.definition.name
            );
            return Error { message, ..error.clone() };
        }
        let is_call =
            error.message.starts_with("expected an agent, found `") && self.mode != Mode::Rule;
        match is_call
            && word.starts_with(char::is_alphabetic)
            && !error.message.contains("stands for")
        {
            true => {
                let known = self
                    .chart
                    .words
                    .agents
                    .keys()
                    .chain(&self.chart.words.notation.keywords)
                    .map(|name| &**name);
                Error { message: unknown("agent", word, known), ..error.clone() }
            }
            false => error,
        }
    }

    /// The calculus that has this terminal, if the file is in a sister of it that has not.
    fn owner_of(&self, word: &str) -> Option<&'static str> {
        let definition = self.chart.words.definition;
        let has_this_word = |name: &str| {
            calculi::text(name).is_some_and(|text| text.contains(&format!("\"{word}\"")))
        };
        let is_known = definition
            .grammar
            .productions
            .iter()
            .any(|own| own.symbols.contains(&Symbol::Terminal(word.into())));
        let is_sought = super::keeps_conventions(definition) && !is_known && word != "-";
        super::FIRST_CALCULI.into_iter().find(|name| is_sought && has_this_word(name))
    }

    pub(super) fn text(&self, reading: &Reading) -> &'a str {
        &self.chart.source.text[reading.span.clone()]
    }

    pub(super) fn error(&self, reading: &Reading, message: impl Into<String>) -> Error {
        self.chart.source.error(reading.span.clone(), message)
    }

    /// The error for a phrase with two readings, at the least part in which they differ.
    fn ambiguity(&self, this: &Reading, that: &Reading) -> Error {
        let pairs = || this.parts.iter().zip(&that.parts);
        let is_alike = this.kind == that.kind && pairs().all(|(this, that)| this.span == that.span);
        if let Some((this, that)) = pairs().find(|(this, that)| is_alike && !this.agrees_with(that))
        {
            return self.ambiguity(this, that);
        }
        let [first, second] = [this, that].map(|own| {
            own.bracketed(&self.chart.source.text, &self.chart.words.definition.grammar)
        });
        let advice = "add parentheses, or give the grammar precedences with `>` or `[left]`";
        self.error(this, format!("this is ambiguous: it may be `{first}` or `{second}`; {advice}"))
    }

    pub(super) fn patterns(&mut self, readings: &[std::rc::Rc<Reading>]) -> Parsed<Vec<Pattern>> {
        readings.iter().map(|reading| self.pattern(reading)).collect()
    }

    pub(super) fn pattern(&mut self, reading: &Reading) -> Parsed<Pattern> {
        if let Some(rival) = reading.rival.get() {
            return Err(self.ambiguity(reading, rival));
        }
        let part = |this: &mut Self| this.pattern(&reading.parts[0]).map(Box::new);
        calculus::deep(|| {
            Ok(match &reading.kind {
                Kind::Phrase(_) if self.is_soft(reading) => self.soft(reading)?,
                Kind::Phrase(production) => self.compound(*production, reading)?,
                Kind::Meta(_) if self.is_hidden_parameter(reading) => {
                    self.term(reading, Sort::Term)?
                }
                Kind::Meta(meta) => Pattern::Meta(self.occurs(*meta)),
                Kind::AnyCall(meta) => Pattern::AnyCall(*meta),
                Kind::Any if self.mode == Mode::Agent => {
                    return Err(self.error(reading, "`_` cannot stand in an agent"));
                }
                Kind::Any => Pattern::Any,
                Kind::Word(Category::Name) => self.name(self.text(reading)),
                Kind::Word(_) | Kind::Binders(_) => self.term(reading, Sort::Term)?,
                Kind::Embedded(Category::Constraint) => self.constraint(reading)?,
                Kind::Embedded(category) => {
                    self.term(reading, Meta::new("", Some(*category)).sort)?
                }
                Kind::Call(name) => self.call(name, reading)?,
                Kind::Apply(function) => Pattern::Apply(*function, self.patterns(&reading.parts)?),
                Kind::Substitute => {
                    let [body, old, new] =
                        [0, 1, 2].map(|position| self.pattern(&reading.parts[position]));
                    Pattern::Substitute(Box::new([body?, old?, new?]))
                }
                Kind::Primitive(primitive) => {
                    Pattern::Primitive(*primitive, self.patterns(&reading.parts)?)
                }
                Kind::Plug(context) => Pattern::Plug(self.occurs(*context), part(self)?),
            })
        })
    }

    /// Whether this is a parameter of a named agent under a binder of the same name.
    fn is_hidden_parameter(&self, reading: &Reading) -> bool {
        self.mode == Mode::Agent
            && self.bound.iter().any(|bound| *bound.name == *self.text(reading))
    }

    /// In a law, the binders above a metavariable may bind in its value.
    pub fn occurs(&mut self, metavariable: usize) -> usize {
        if self.mode == Mode::Claim {
            let mut occurrence =
                Occurrence { metavariable, binders: Vec::new(), sites: Vec::new() };
            for Bound { name, variable, site } in &self.bound {
                if name.starts_with(char::is_uppercase) {
                    occurrence.binders.push(variable.binder());
                    occurrence.sites.push(*site);
                } else {
                    self.sites[*site].is_used = true;
                    self.captors.insert(name.clone());
                }
            }
            self.occurrences.push(occurrence);
        }
        metavariable
    }

    pub(super) fn binder_of(&mut self, name: &str) -> Option<Variable> {
        let bound = self.bound.iter().rfind(|bound| *bound.name == *name)?;
        self.sites[bound.site].is_used = true;
        Some(bound.variable.clone())
    }

    pub(super) fn name(&mut self, name: &str) -> Pattern {
        let parameter = self
            .chart
            .words
            .metas
            .iter()
            .position(|meta| *meta.name == *name && meta.category == Some(Category::Name));
        match (self.binder_of(name), parameter) {
            (Some(variable), _) => Pattern::Term(Term::from(variable).into()),
            (None, Some(parameter)) => Pattern::Meta(parameter),
            (None, None) => match (self.free_names.insert_full(name.into()), self.mode) {
                ((position, _), Mode::Agent) => {
                    Pattern::Meta(self.chart.words.metas.len() + position)
                }
                _ => Pattern::Term(Term::from(Variable::named(name, Sort::Term)).into()),
            },
        }
    }

    fn compound(&mut self, production: usize, reading: &Reading) -> Parsed<Pattern> {
        let Words { definition, notation, .. } = self.chart.words;
        if definition.grammar.productions[production].is_associative() {
            return self.chain(production, reading);
        }
        let pattern = match notation.abbreviations.get(&production) {
            Some(meaning) => expanded(meaning, &self.patterns(&reading.parts)?),
            None => self.with_binders(production, reading)?,
        };
        for (position, part) in pattern.parts().iter().enumerate() {
            self.check_part((pattern.production().unwrap_or(production), position), part, reading)?;
        }
        Ok(pattern)
    }

    /// The operands of an associative operator. Outside rules, a group in parentheses stays one operand,
    /// for the laws of cc to see.
    fn chain(&mut self, production: usize, reading: &Reading) -> Parsed<Pattern> {
        // A long chain is deep on its left, so it is walked without recursion.
        let (mut waiting, mut operands) = (vec![reading], Vec::new());
        while let Some(next) = waiting.pop() {
            let is_group = self.mode != Mode::Rule && next.span.start != reading.span.start;
            if next.kind == reading.kind && next.rival.get().is_none() && !is_group {
                waiting.extend(next.parts.iter().rev().map(|part| &**part));
            } else {
                let operand = self.pattern(next)?;
                self.check_part((production, operands.len().min(1)), &operand, next)?;
                let wrapping = self.chart.words.notation.wrappings.get(&production);
                let is_bare = |wrapping: &&Pattern| {
                    wrapping.production() != operand.production() && operand != Pattern::Any
                };
                operands.push(match wrapping.filter(|_| self.mode != Mode::Rule).filter(is_bare) {
                    Some(wrapping) => expanded(wrapping, &[operand]),
                    None => operand,
                });
            }
        }
        Ok(Pattern::Phrase(production, operands))
    }

    fn with_binders(&mut self, production: usize, reading: &Reading) -> Parsed<Pattern> {
        let rule = &self.chart.words.definition.grammar.productions[production];
        let mut binders = BTreeMap::new();
        for (position, part) in
            reading.parts.iter().enumerate().filter(|(position, _)| rule.binds(*position))
        {
            let written = match &part.kind {
                Kind::Binders(written) => written.clone(),
                Kind::Word(_) => vec![Binder { name: self.text(part).into(), sort: Sort::Term }],
                Kind::Meta(_) if self.mode == Mode::Agent => {
                    return Err(self.error(part, "a binder may not have the name of a parameter"));
                }
                _ => continue,
            };
            binders.insert(
                position,
                Vec::from_iter(written.into_iter().map(|binder| self.bound_by(binder, part))),
            );
        }
        let mut parts = Vec::new();
        for (part, own) in reading.parts.iter().zip(&rule.binders) {
            let (outer, position) = (self.bound.len(), parts.len());
            let own = Vec::from_iter(own.iter().filter(|binder| binders.contains_key(binder)));
            own.iter().for_each(|binder| self.bound.append(binders.entry(**binder).or_default()));
            parts.push(if binders.contains_key(&position) {
                Pattern::Any
            } else {
                self.pattern(part)?
            });
            let mut inner = self.bound.split_off(outer);
            for binder in own.into_iter().rev() {
                let count = if let Kind::Binders(written) = &reading.parts[*binder].kind {
                    written.len()
                } else {
                    1
                };
                binders.insert(*binder, inner.split_off(inner.len() - count));
            }
        }
        for (position, all) in binders {
            for (index, Bound { variable, .. }) in all.into_iter().enumerate().rev() {
                parts[position] = Pattern::Term(Term::from(variable).into());
                if index > 0 {
                    parts = vec![Pattern::Any, Pattern::Phrase(production, parts)];
                }
            }
        }
        Ok(Pattern::Phrase(production, parts))
    }

    /// Outside claims, a binder gets a variable of its own, so that it captures nothing that is put in.
    pub(super) fn bound_by(&mut self, Binder { name, sort }: Binder, reading: &Reading) -> Bound {
        self.sites.push(Site { name: name.clone(), span: reading.span.clone(), is_used: false });
        let variable = match self.mode {
            Mode::Claim => Variable::named(&name, sort),
            Mode::Rule | Mode::Agent => Variable::apart(&name, self.sites.len(), sort),
        };
        Bound { name, variable, site: self.sites.len() - 1 }
    }

    fn call(&mut self, name: &Name, reading: &Reading) -> Parsed<Pattern> {
        let Signature { parameters, free_names } = &self.chart.words.agents[name];
        // Where a name alone is an agent, a binder of that name hides the named agent.
        let is_bound = self.bound.iter().any(|bound| bound.name == *name)
            || self.chart.words.metas.iter().any(|meta| meta.name == *name);
        if let Some(naming) = self
            .chart
            .words
            .definition
            .grammar
            .naming(Category::AGENT)
            .filter(|_| is_bound && reading.parts.is_empty())
        {
            return Ok(Pattern::Phrase(naming, vec![self.name(name)]));
        }
        let (written, renamings) = reading.parts.split_at(parameters.len());
        for (position, old) in renamings.iter().enumerate().step_by(2) {
            let is_repeat = renamings[..position]
                .iter()
                .step_by(2)
                .any(|earlier| self.text(earlier) == self.text(old));
            // The free names of an agent are not all known while agents are being read.
            let is_absent = self.mode == Mode::Claim
                && !free_names.iter().any(|free| **free == *self.text(old));
            if is_repeat || is_absent || old.kind != Kind::Word(Category::Name) {
                return Err(self.error(
                    old,
                    format!("expected a name that is free in `{name}`, and is renamed once"),
                ));
            }
        }
        let mut arguments = Vec::new();
        for (argument, parameter) in written.iter().zip(parameters) {
            arguments.push(match argument.kind {
                Kind::Embedded(Category::Term) | Kind::Meta(_)
                    if parameter.category == Some(Category::Term) =>
                {
                    self.term(argument, parameter.sort)?
                }
                _ => self.pattern(argument)?,
            });
        }
        for free in free_names {
            arguments.push(match renamings.chunks(2).find(|pair| *self.text(&pair[0]) == **free) {
                Some(pair) => self.pattern(&pair[1])?,
                None => self.name(free),
            });
        }
        Ok(Pattern::Call(name.clone(), arguments))
    }
}
