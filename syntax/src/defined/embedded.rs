//! Reads the terms and constraints inside a phrase, with the variables that are in scope there.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::defined::{Binding, Category, Judgement, Pattern, Symbol, Template};
use calculus::placeholder::occurrence_of;
use calculus::reactive::flow::{comparisons, is_rate};
use calculus::substitution::Syntax;
use calculus::term::{Name, Sort, Term, Variable};

use super::elaboration::Phrases;
use super::leaves::lenient_parser;
use super::reading::{Mode, Reading};
use crate::text::{Dialect, Kind, Parsed, Parser, tokens};

impl<'a> Phrases<'a> {
    /// A parser for a term or a constraint. Only in a rule are sorts left unchecked, since a
    /// metavariable there may stand for a variable of any sort.
    pub(super) fn parser_at(&self, reading: &Reading) -> Parser<'a> {
        let metas = self.chart.words.metas;
        let mut parser = lenient_parser(self.chart.source, reading.span.start, metas)
            .stopping_at(reading.span.end);
        if self.mode != Mode::Rule {
            (parser.infers, parser.dialect) = (false, Dialect::Sorted);
            parser.atoms = super::atoms(self.chart.words.definition);
            // A copy of all the declared variables for each constraint would make long files slow. They
            // are needed only to suggest one in place of a word that is unknown.
            let words = tokens(self.text(reading)).filter(|token| token.kind == Kind::Word);
            for word in
                words.map(|token| token.text).filter(|word| word.starts_with(char::is_uppercase))
            {
                let is_local = self.bound.iter().any(|own| *own.name == *word)
                    || metas.iter().any(|own| *own.name == *word);
                let has_rate = |name: &str| {
                    self.declared.get(name) == Some(&Sort::Real)
                        && !self.bound.iter().any(|own| *own.name == *name)
                };
                match self.declared.get_key_value(word) {
                    None if self.chart.words.definition.is_continuous
                        && word.strip_suffix('\'').is_some_and(has_rate) =>
                    {
                        _ = parser.scope.insert(word.into(), Sort::Real)
                    }
                    Some((name, sort)) => _ = parser.scope.insert(name.clone(), *sort),
                    None if is_local => {}
                    None => parser.scope.extend(self.declared.clone()),
                }
            }
        }
        parser.scope.extend(
            metas.iter().filter(|meta| meta.is_term()).map(|meta| (meta.name.clone(), meta.sort)),
        );
        parser
            .scope
            .extend(self.bound.iter().map(|bound| (bound.name.clone(), bound.variable.sort)));
        parser
    }

    pub(super) fn term(&mut self, reading: &Reading, sort: Sort) -> Parsed<Pattern> {
        let mut parser = self.parser_at(reading);
        let mut read = parser.clone().primary();
        if read.as_ref().is_ok_and(|(.., span)| span.end < reading.span.end) {
            read = parser.typed_term();
        }
        let (term, typing, _) = read?;
        let pattern = Pattern::Term(self.template(term, reading)?);
        // Arithmetic on parameters is worked out to a number, and an integer is a real one.
        let is_number =
            sort == Sort::Real && typing.fits(Sort::Int) && pattern.written_variables().is_empty();
        if self.mode != Mode::Rule && !typing.fits(sort) && !is_number {
            return Err(
                self.error(reading, format!("expected a term of sort `{sort}`, found {typing}"))
            );
        }
        Ok(pattern)
    }

    pub(super) fn constraint(&mut self, reading: &Reading) -> Parsed<Pattern> {
        let mut parser = self.parser_at(reading);
        let text = parser.constraint()?;
        self.constraint_pattern(text, &mut parser, reading)
    }

    /// A comparison such as `N < 3`.
    pub(super) fn comparison(&mut self, reading: &Reading) -> Parsed<Pattern> {
        let mut parser = self.parser_at(reading);
        let text = parser.comparison()?;
        self.constraint_pattern(text, &mut parser, reading)
    }

    fn constraint_pattern(
        &mut self,
        text: Constraint,
        parser: &mut Parser,
        reading: &Reading,
    ) -> Parsed<Pattern> {
        let is_mixed = |sides: &&[Term; 2]| {
            let variables = sides.to_vec().variables();
            let is_parameter = |own: &Variable| {
                self.chart.words.metas.iter().any(|meta| meta.name == own.binder().name)
            };
            variables.iter().any(is_rate)
                && variables.iter().any(|own| !is_rate(own) && !is_parameter(own))
        };
        if self.chart.words.definition.is_continuous && comparisons(&text).iter().any(is_mixed) {
            return Err(self.error(
                reading,
                "a rate must be constant, so it can be compared only with numbers and other rates",
            ));
        }
        let (schema, metas) = (parser.schema.take().unwrap_or_default(), self.chart.words.metas);
        let position = |name: &Name| metas.iter().rposition(|meta| meta.name == *name);
        let mut template = self.template(text, reading)?;
        template.binding = match self.mode {
            Mode::Rule => Binding::Metavariable,
            Mode::Agent => Binding::Nothing,
            Mode::Claim => Binding::ByName,
        };
        let first_site = self.sites.len();
        self.sites.extend(schema.sites.iter().filter(|_| self.mode == Mode::Claim).cloned());
        for occurrence in &schema.occurrences {
            if self.mode == Mode::Agent && !occurrence.binders.is_empty() {
                return Err(self.error(
                    reading,
                    "a parameter for a constraint may not stand under a quantifier",
                ));
            }
            template.propositions.extend(
                position(&schema.metavariables[occurrence.metavariable].name)
                    .map(|meta| self.occurs(meta)),
            );
            if let Some(own) = self.occurrences.last_mut() {
                own.binders.extend_from_slice(&occurrence.binders);
                own.sites.extend(occurrence.sites.iter().map(|site| first_site + site));
            }
        }
        for meta in schema
            .sites
            .iter()
            .filter_map(|site| position(&site.name))
            .filter(|_| self.mode == Mode::Rule)
        {
            template.variables.push((Variable::named(&metas[meta].name, metas[meta].sort), meta));
        }
        Ok(match &template.text {
            Constraint::Holds(Term::Apply(name, _)) if occurrence_of(name).is_some() => {
                Pattern::Meta(template.propositions[0])
            }
            _ => Pattern::Constraint(template),
        })
    }

    /// Gives each variable of a term or a constraint its binder or its metavariable. A small word is a
    /// constant, unless it is one of those.
    pub(super) fn template<T: Syntax>(
        &mut self,
        text: T,
        reading: &Reading,
    ) -> Parsed<Template<T>> {
        let (metas, mut variables, mut stray) =
            (self.chart.words.metas, OrderedSet::default(), None);
        let mut resolve = |word: &str, is_variable: bool| {
            if let Some(variable) = self.binder_of(word) {
                return Some(Term::from(variable));
            }
            let Some(number) = metas.iter().rposition(|meta| *meta.name == *word) else {
                stray = stray
                    .take()
                    .or((is_variable && self.mode == Mode::Rule).then(|| word.to_owned()));
                return None;
            };
            stray = stray.take().or((!metas[number].is_term()).then(|| word.to_owned()));
            variables.insert((Variable::named(word, metas[number].sort), number));
            Some(Variable::named(word, metas[number].sort).into())
        };
        let text = text.map_terms(0, &mut |term, _| resolved(term, &mut resolve));
        // A function inside a term or a constraint must not pass for a constructor or an atom.
        let gives_part = |function: &&Judgement| {
            self.mode == Mode::Rule
                || !matches!(function.symbols.last(), Some(Symbol::Part(Category::Phrase(_))))
        };
        let functions = self.chart.words.definition.judgements.iter().filter(gives_part);
        let mut functions = functions.filter_map(|own| own.function.as_ref());
        let is_written = |function: &&Name| {
            let mut found = false;
            text.visit_terms(&mut |term| {
                found |=
                    term.any(&mut |part| matches!(part, Term::Apply(name, _) if name == *function))
            });
            found
        };
        let stray = functions.find(is_written).map(Name::to_string).or(stray);
        if let Some(word) = stray {
            let advice =
                "to use the value of a function here, name it in a premise such as `N = f(A)`";
            let word = word.split(' ').next().unwrap_or_default();
            return Err(self.error(reading, format!("`{word}` is no metavariable for a term, a number, a name or a variable; {advice}")));
        }
        variables.iter().for_each(|(_, meta)| _ = self.occurs(*meta));
        Ok(Template { variables: variables.into_iter().collect(), ..text.into() })
    }
}

fn resolved(term: &Term, resolve: &mut impl FnMut(&str, bool) -> Option<Term>) -> Term {
    match term {
        Term::Variable(variable) => resolve(&variable.to_string(), true),
        Term::Apply(name, arguments) if arguments.is_empty() => resolve(name, false),
        Term::Apply(name, arguments) => Some(Term::Apply(
            name.clone(),
            arguments.iter().map(|part| resolved(part, resolve)).collect(),
        )),
        Term::Arithmetic(operator, operands) => Some(Term::arithmetic(
            *operator,
            resolved(&operands[0], resolve),
            resolved(&operands[1], resolve),
        )),
        Term::Number(_) | Term::Bound(_) => None,
    }
    .unwrap_or_else(|| term.clone())
}
