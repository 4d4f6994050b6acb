//! Reads one `define` and its statements, on top of the definition that it extends.
//!
//! Sorts are declared before the rules that use them. Each `define` has metavariables of its own,
//! beside those that it inherits.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::defined::{
    Category, Definition, Grammar, Judgement, Meta, Notation, Pattern, STEP, Symbol,
};
use calculus::term::{Name, Scope};

use super::elaboration::Phrases;
use super::premises::{step_symbols, word};
use super::reading::{Mode, Words};
use super::{DEFINING, is_statement};
use crate::text::{Error, Kind, Parsed, Parser, Source, token_at, tokens, unknown};

/// A definition while it is being read.
#[derive(Clone, Debug)]
pub struct Builder {
    pub definition: Definition,
    pub notation: Notation,
    pub warnings: Vec<Error>,
    /// The sort of each metavariable, by its name without primes and digits.
    pub roots: BTreeMap<Name, Category>,
    /// Those of them, and the rules, that this `define` has declared itself.
    pub(super) own_roots: Vec<Name>,
    pub(super) own_rules: BTreeMap<Name, Error>,
}

/// The tokens from a byte to the next statement.
pub(super) fn statement_tokens<'s>(
    source: &'s Source,
    from: usize,
    builder: &Builder,
) -> impl Iterator<Item = crate::text::Token<'s>> {
    let all = std::iter::successors(Some(token_at(&source.text, from)), |token| {
        Some(token_at(&source.text, token.end))
    });
    all.take_while(|token| {
        token.kind != Kind::End
            && (!is_statement(token) || builder.notation.keywords.contains(token.text))
    })
}

/// The text with single blanks between its tokens, and without comments.
pub fn plain_text(text: &str) -> String {
    let mut end = 0;
    let pieces = tokens(text).map(|token| {
        let is_spaced = std::mem::replace(&mut end, token.end) < token.start;
        format!("{}{}", if is_spaced { " " } else { "" }, &text[token.span()])
    });
    String::from_iter(pieces).trim_start().into()
}

impl Builder {
    pub fn empty() -> Self {
        let definition = Definition {
            name: "".into(),
            built_in: None,
            grammar: Grammar::default(),
            judgements: vec![Judgement::default()],
            label: None,
            joint: Vec::new(),
            store: None,
            finals: Vec::new(),
            keeps_calls: false,
            is_weighted: false,
            visible: None,
            entailment: None,
            semiring: None,
            translations: Vec::new(),
            laws: Vec::new(),
            has_links: false,
            future: None,
            is_continuous: false,
            splits: Default::default(),
        };
        let (notation, warnings, roots, own_roots, own_rules) = Default::default();
        let mut builder = Self { definition, notation, warnings, roots, own_roots, own_rules };
        builder.shape_steps();
        builder
    }

    /// Reads the statements of a definition, up to the first that is none of them. `others` gives the
    /// definition that a word or a file name stands for.
    pub fn read(&mut self, parser: &mut Parser, others: &mut super::file::Others) -> Parsed<()> {
        (self.own_roots, self.own_rules) = Default::default();
        self.declare_sorts(parser)?;
        while let Some(keyword) = DEFINING.into_iter().find(|own| parser.token.is(own)) {
            let start = parser.advance().start;
            let mut text = None;
            match keyword {
                "semiring" => self.semiring(parser)?,
                "law" => self.law(parser)?,
                "meta" => self.metavariables(parser)?,
                "syntax" => self.syntax(parser)?,
                "refuse" => self.refusal(parser)?,
                "label" => self.label(parser)?,
                "store" => self.store(parser)?,
                "final" => self.final_agent(parser)?,
                "rule" => self.rule(parser)?,
                "judgement" => self.judgement(parser)?,
                "function" => self.function(parser)?,
                "case" => self.case(parser)?,
                _ => text = Some(self.translation(parser, others)?),
            }
            let text = text.unwrap_or_else(|| plain_text(&parser.source.text[parser.since(start)]));
            self.notation.text += &format!("{text}\n");
        }
        let has_closure = |rule: &&calculus::defined::Rule| {
            rule.premises.iter().any(|own| matches!(own, calculus::defined::Premise::Steps { .. }))
        };
        if let Some(rule) =
            self.definition.rules().find(has_closure).filter(|_| self.definition.is_weighted)
        {
            let message = format!(
                "the rule `{}` has the premise `-->*`, which has no probability, and some rule has a weight",
                rule.name
            );
            return Err(self.own_rules.get(&rule.name).map_or_else(
                || parser.error(&message),
                |place| crate::text::Error { message: message.clone(), ..place.clone() },
            ));
        }
        let warnings = super::lints::rules_that_never_apply(self);
        self.warnings.extend(warnings);
        self.warnings.extend(super::lints::rules_that_need_a_rest(self));
        self.warnings.extend(super::lints::idle_delays(self));
        Ok(())
    }

    /// A production may use a sort that a later one declares, so all are declared first.
    fn declare_sorts(&mut self, parser: &Parser) -> Parsed<()> {
        let mut ahead = parser.clone();
        while ahead.token.kind != Kind::End
            && !["define", "claim"].iter().any(|word| ahead.token.is(word))
        {
            if !ahead.advance().is("syntax") || ahead.token.kind != Kind::Word {
                continue;
            }
            let grammar = &mut self.definition.grammar;
            let category =
                grammar.category(ahead.token.text).unwrap_or(Category::Phrase(grammar.sorts.len()));
            if !matches!(category, Category::Phrase(_)) {
                return Err(ahead.error(format!(
                    "`{}` is a built-in sort, and has no productions",
                    ahead.token.text
                )));
            }
            let name = ahead.advance().text;
            grammar
                .sorts
                .extend((category == Category::Phrase(grammar.sorts.len())).then(|| name.into()));
            while ahead.token.kind == Kind::Word {
                self.declare(&ahead, ahead.token.span(), category)?;
                ahead.advance();
                ahead.eat(",");
            }
        }
        Ok(())
    }

    fn declare(
        &mut self,
        parser: &Parser,
        span: std::ops::Range<usize>,
        category: Category,
    ) -> Parsed<()> {
        let name: Name = parser.source.text[span.clone()].into();
        match self.roots.insert(name.clone(), category) {
            Some(old) if old != category && self.own_roots.contains(&name) => {
                let sort = self.definition.grammar.name(old);
                Err(parser
                    .source
                    .error(span, format!("`{name}` is already declared with sort `{sort}`")))
            }
            _ => {
                self.own_roots.push(name);
                Ok(())
            }
        }
    }

    /// The sort of a metavariable, which may have primes and digits after its declared name.
    pub fn category_of(&self, word: &str) -> Option<Category> {
        let is_mark = |letter: char| letter == '\'' || letter.is_ascii_digit() || letter == '_';
        let roots = word
            .char_indices()
            .rev()
            .take_while(|(_, letter)| is_mark(*letter))
            .map(|(end, _)| &word[..end]);
        [word].into_iter().chain(roots).find_map(|root| self.roots.get(root)).copied()
    }

    pub fn sort(&self, parser: &mut Parser) -> Parsed<Category> {
        let grammar = &self.definition.grammar;
        let Some(category) = grammar.category(parser.token.text) else {
            return Err(match parser.token.kind {
                Kind::Word => parser.error(unknown(
                    "sort",
                    parser.token.text,
                    grammar.categories().map(|(name, _)| name),
                )),
                _ => parser.expected("a sort"),
            });
        };
        parser.advance();
        Ok(category)
    }

    /// Reads a metavariable, and gives its sort.
    pub fn metavariable(&self, parser: &mut Parser) -> Parsed<Category> {
        let category =
            self.category_of(parser.token.text).filter(|_| parser.token.kind == Kind::Word);
        let category = category.ok_or_else(|| {
            parser.expected("a metavariable that `meta` or `syntax` has declared")
        })?;
        parser.advance();
        Ok(category)
    }

    /// `C, S: constraint, X: variable`.
    fn metavariables(&mut self, parser: &mut Parser) -> Parsed<()> {
        loop {
            let names = parser.separated(",", |parser| match parser.token.kind {
                Kind::Word => Ok(parser.advance().span()),
                _ => Err(parser.expected("the name of a metavariable")),
            })?;
            parser.expect(":")?;
            let category = self.sort(parser)?;
            names.into_iter().try_for_each(|span| self.declare(parser, span, category))?;
            if !parser.eat(",") {
                return Ok(());
            }
        }
    }

    /// The metavariables of the statement that goes on at this byte. One may follow a terminal that
    /// ends in `_`.
    pub fn metas_from(&self, source: &Source, from: usize) -> Vec<Meta> {
        let words = statement_tokens(source, from, self).filter(|token| {
            token.kind == Kind::Word && !self.notation.keywords.contains(token.text)
        });
        let words =
            calculus::OrderedSet::from_iter(words.map(|token| token.text.trim_start_matches('_')));
        words
            .into_iter()
            .filter_map(|word| Some(Meta::new(word, Some(self.category_of(word)?))))
            .collect()
    }

    pub fn phrases<'a>(&'a self, source: &'a Source, metas: &'a [Meta]) -> Phrases<'a> {
        static NO_AGENTS: BTreeMap<Name, calculus::defined::Signature> = BTreeMap::new();
        static NO_VARIABLES: Scope = Scope::new();
        let words = Words {
            definition: &self.definition,
            notation: &self.notation,
            agents: &NO_AGENTS,
            metas,
        };
        Phrases::new(source, words, &NO_VARIABLES, Mode::Rule)
    }

    /// `, WORD phrase`, if a comma is next that no `joint` follows.
    fn constant(
        &self,
        parser: &mut Parser,
        word: &str,
        category: Category,
    ) -> Parsed<Option<Pattern>> {
        if parser.peek().is("joint") || !parser.eat(",") {
            return Ok(None);
        }
        parser.expect(word)?;
        let start = parser.token.start;
        let pattern =
            self.phrases(parser.source, &[]).phrase(parser, category, &["", ", joint"])?;
        if pattern.is_known(|_| false) {
            Ok(Some(pattern))
        } else {
            Err(parser.source.error(parser.since(start), "`_` cannot stand here"))
        }
    }

    /// `L, silent tau, joint ask(_)`.
    fn label(&mut self, parser: &mut Parser) -> Parsed<()> {
        let known = self.definition.label.as_ref().map(|(category, _)| *category);
        let category = self.part_of_steps(parser, known)?;
        let silent = self.constant(parser, "silent", category)?;
        while parser.eat(",") {
            parser.expect("joint")?;
            let joint =
                self.phrases(parser.source, &[]).phrase(parser, category, &["", ", joint"])?;
            self.definition.joint.push(joint);
        }
        self.definition.label = Some((
            category,
            silent.or(self.definition.label.take().and_then(|(_, silent)| silent)),
        ));
        self.shape_steps();
        Ok(())
    }

    /// `S`, or for a store that is no constraint `M, empty nothing`.
    fn store(&mut self, parser: &mut Parser) -> Parsed<()> {
        let known = self.definition.store.as_ref().map(|(category, _)| *category);
        let category = self.part_of_steps(parser, known)?;
        let usual = (category == Category::Constraint)
            .then(|| Pattern::Constraint(Constraint::TRUE.into()));
        let empty = self.constant(parser, "empty", category)?.or(usual);
        self.definition.store = Some((
            category,
            empty.ok_or_else(|| parser.expected("`, empty` and the store in which runs start"))?,
        ));
        self.shape_steps();
        Ok(())
    }

    fn part_of_steps(&self, parser: &mut Parser, known: Option<Category>) -> Parsed<Category> {
        let span = parser.token.span();
        let category = self.metavariable(parser)?;
        match known == Some(category) || self.definition.judgements[STEP].rules.is_empty() {
            true => Ok(category),
            false => Err(parser.source.error(
                span,
                "the label and the store cannot change once there are rules for steps",
            )),
        }
    }

    fn shape_steps(&mut self) {
        let Definition { label, store, .. } = &self.definition;
        let arrow = label.as_ref().map_or(vec![word("-->")], |(label, _)| {
            vec![word("--"), Symbol::Part(*label), word("-->")]
        });
        let side = 1 + usize::from(store.is_some());
        let is_output =
            (0..2 * side + usize::from(label.is_some())).map(|position| position >= side).collect();
        let symbols = step_symbols(&self.definition, &arrow);
        let step = &mut self.definition.judgements[STEP];
        (step.symbols, step.is_output) = (symbols, is_output);
    }
}
