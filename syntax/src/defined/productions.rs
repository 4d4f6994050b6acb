//! Reads the statements that give notation: `syntax`, `judgement` and `function`.

use std::ops::Range;

use calculus::defined::{Category, Grouping, Judgement, Production, Symbol};

use super::definition::Builder;
use super::leaves::arguments;
use super::premises::word;
use crate::text::{Kind, Parsed, Parser};

/// Symbols, and the metavariable that each part is written with.
struct Written<'s> {
    symbols: Vec<Symbol>,
    parts: Vec<&'s str>,
}

impl Written<'_> {
    /// Reads a metavariable, and gives the position of its part.
    fn position(&self, parser: &mut Parser) -> Parsed<usize> {
        let mut positions =
            (0..self.parts.len()).filter(|&position| parser.token.is(self.parts[position]));
        match (positions.next(), positions.next()) {
            (Some(position), None) => {
                parser.advance();
                Ok(position)
            }
            (Some(_), Some(_)) => Err(parser.error("two parts have this name; give one a prime")),
            (None, _) => Err(parser.expected("one of the metavariables before the bracket")),
        }
    }
}

/// An attribute that names other productions, and is read once all those of its statement are known.
enum Later<'s> {
    Unit(Range<usize>),
    Once(Range<usize>),
    /// The byte at which the meaning starts, and the metavariables of the parts.
    Means(usize, Vec<&'s str>),
    Choice,
    Derived,
    /// The byte at which the wrapping of each operand starts, and the metavariable for an operand.
    Each(usize, &'s str),
    Links,
}

impl Builder {
    fn symbols<'s>(&mut self, parser: &mut Parser<'s>) -> Parsed<Written<'s>> {
        let mut written = Written { symbols: Vec::new(), parts: Vec::new() };
        loop {
            let token = parser.token;
            if token.kind == Kind::Text {
                let is_comment = token.text.contains('%') || token.text.contains("/*");
                if token.text.trim().is_empty() || is_comment {
                    return Err(parser
                        .error("a terminal needs a symbol or a word, and cannot start a comment"));
                }
                written.symbols.extend(parser.advance().text.split_whitespace().map(word));
                let words =
                    token.text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
                self.notation.keywords.extend(
                    words.filter(|own| own.starts_with(char::is_alphabetic)).map(Into::into),
                );
            } else if token.kind == Kind::Word && !super::is_statement(&token) {
                let missing = |_| {
                    parser.source.error(token.span(), format!("`{}` is no metavariable; declare it with `meta`, or put a terminal in double quotes", token.text))
                };
                written
                    .symbols
                    .push(Symbol::Part(self.metavariable(&mut parser.clone()).map_err(missing)?));
                written.parts.push(parser.advance().text);
            } else if written.symbols.is_empty() {
                return Err(parser.expected("a terminal in double quotes, or a metavariable"));
            } else {
                return Ok(written);
            }
        }
    }

    /// `agent A, B ::= ...` or `agent += ...`.
    pub(super) fn syntax(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (head, category) = (parser.token.span(), self.sort(parser)?);
        while parser.token.kind == Kind::Word {
            parser.advance();
            parser.eat(",");
        }
        let rest = &parser.source.text[parser.token.start..];
        let sign = ["::=", "+="]
            .into_iter()
            .find(|sign| rest.starts_with(sign))
            .ok_or_else(|| parser.expected("`::=` or `+=`"))?;
        let levels = self
            .definition
            .grammar
            .productions
            .iter()
            .filter(|own| own.category == category)
            .map(|own| own.level);
        let mut loosest = levels.max();
        if loosest.is_some() && sign == "::=" {
            return Err(parser
                .source
                .error(head, "this sort has productions already; add to them with `+=`"));
        }
        parser.resume_at(parser.token.start + sign.len());
        let (mut level, mut later) = (0, Vec::new());
        parser.eat("|");
        loop {
            if parser.eat(">") {
                level = 1 + level.max(loosest.take().unwrap_or(0));
            }
            self.production(parser, category, level, &mut later)?;
            if !parser.eat("|") && !parser.token.is(">") {
                break;
            }
        }
        later.sort_by_key(|(_, attribute)| matches!(attribute, Later::Means(..)));
        for (production, attribute) in later {
            match attribute {
                Later::Unit(span) => {
                    self.definition.grammar.productions[production].unit =
                        Some(self.constant_at(parser, category, span)?)
                }
                Later::Once(span) => {
                    self.definition.grammar.productions[production].once =
                        Some(self.constant_at(parser, category, span)?)
                }
                Later::Choice => self.notation.choices.push(production),
                Later::Derived => self.notation.derived.push(production),
                Later::Links => {
                    (self.notation.links, self.definition.has_links) = (Some(production), true)
                }
                Later::Each(start, name) => {
                    let (mut own, metas) =
                        (parser.clone(), [calculus::defined::Meta::new(name, Some(category))]);
                    own.resume_at(start);
                    let wrapping =
                        self.phrases(parser.source, &metas).phrase(&mut own, category, &["]"])?;
                    if wrapping.production().is_none_or(|inner| inner == production)
                        || !wrapping.parts().contains(&calculus::defined::Pattern::Meta(0))
                    {
                        return Err(parser.source.error(
                            own.since(start),
                            format!("expected another production, with `{name}` as a part"),
                        ));
                    }
                    self.notation.wrappings.insert(production, wrapping);
                }
                Later::Means(start, names) => {
                    let mut own = parser.clone();
                    own.resume_at(start);
                    self.abbreviation(&mut own, production, &names)?;
                }
            }
        }
        Ok(())
    }

    fn production<'s>(
        &mut self,
        parser: &mut Parser<'s>,
        category: Category,
        level: usize,
        later: &mut Vec<(usize, Later<'s>)>,
    ) -> Parsed<()> {
        let start = parser.token.start;
        let written = self.symbols(parser)?;
        let (symbols, binders) = (written.symbols.clone(), vec![Vec::new(); written.parts.len()]);
        let mut production = Production {
            category,
            symbols,
            level,
            grouping: Grouping::None,
            is_commutative: false,
            unit: None,
            once: None,
            is_local: false,
            has_empty_rest: false,
            binders,
        };
        let mut own = Vec::new();
        if parser.eat("[") {
            own.extend(
                parser
                    .separated(",", |parser| attribute(parser, &written, &mut production))?
                    .into_iter()
                    .flatten(),
            );
            parser.expect("]")?;
        }

        let fail = |message: &str| Err(parser.source.error(parser.since(start), message));
        let has_unit = own.iter().any(|attribute| matches!(attribute, Later::Unit(_)));
        if own.iter().any(|attribute| matches!(attribute, Later::Once(_)))
            && !production.is_multiset()
        {
            return fail("`once` needs `assoc` and `comm`");
        }
        let is_binder =
            production.parts().skip(1).eq([Category::AGENT]) && production.binders[1] == [0];
        if production.is_local && !(is_binder && category == Category::AGENT) {
            return fail(
                "`local` is for an agent that has only a binder, and an agent in its scope",
            );
        }
        later.extend(
            own.into_iter().map(|attribute| (self.definition.grammar.productions.len(), attribute)),
        );
        if production.has_empty_rest && !(has_unit && production.is_associative()) {
            return fail("`empty_rest` needs `assoc` and `unit`");
        }
        let is_own =
            |other: &Production| other.category == category && other.symbols == production.symbols;
        if self.definition.grammar.productions.iter().any(is_own) {
            return fail("the grammar has this production already");
        }
        if matches!(production.symbols[..], [Symbol::Part(inner)] if self.is_written_as(inner, category))
        {
            return fail("with this production a phrase would be its own part");
        }
        self.add_production(production);
        Ok(())
    }

    pub(super) fn add_production(&mut self, production: Production) {
        let grammar = &mut self.definition.grammar;
        let words = production.symbols.iter().map(|symbol| match symbol {
            Symbol::Terminal(text) => text.to_string(),
            Symbol::Part(category) => format!("<{}>", grammar.name(*category)),
        });
        self.notation.heads.push(format!(
            "{}: {}",
            grammar.name(production.category),
            Vec::from_iter(words).join(" ")
        ));
        grammar.productions.push(production);
    }

    /// Whether a phrase of the sort `inner` is, with nothing added, one of the sort `outer`.
    fn is_written_as(&self, outer: Category, inner: Category) -> bool {
        let mut productions =
            self.definition.grammar.productions.iter().filter(|own| own.category == outer);
        outer == inner || productions.any(|own| matches!(own.symbols[..], [Symbol::Part(part)] if self.is_written_as(part, inner)))
    }

    /// The production without parts that this text spells.
    fn constant_at(
        &self,
        parser: &Parser,
        category: Category,
        span: Range<usize>,
    ) -> Parsed<usize> {
        let text = String::from_iter(
            parser.source.text[span.clone()]
                .split(|letter: char| letter.is_whitespace() || letter == '"'),
        );
        let is_spelled = |own: &Production| {
            own.category == category
                && own.binders.is_empty()
                && own.outline().replace(' ', "") == text
        };
        let missing = || {
            parser.source.error(span, "expected a production of this sort that has only terminals")
        };
        self.definition.grammar.productions.iter().position(is_spelled).ok_or_else(missing)
    }

    /// `A "has" T [out T]`.
    pub(super) fn judgement(&mut self, parser: &mut Parser) -> Parsed<()> {
        let start = parser.token.start;
        let written = self.symbols(parser)?;
        let mut is_output = vec![false; written.parts.len()];
        if parser.token.is("[") && parser.peek().is("entails") {
            let (seen, parts) = (
                self.definition.seen_sort(),
                Vec::from_iter(written.symbols.iter().filter(|own| matches!(own, Symbol::Part(_)))),
            );
            if seen.is_none_or(|seen| parts != [&Symbol::Part(seen); 2]) {
                return Err(parser.error("`entails` is for a judgement between two stores as claims see them, after `store`"));
            }
            ["[", "entails", "]"].iter().try_for_each(|word| parser.expect(word))?;
            self.definition.entailment = Some(self.definition.judgements.len());
        } else if parser.eat("[") {
            parser.expect("out")?;
            parser
                .separated(",", |parser| written.position(parser))?
                .into_iter()
                .for_each(|position| is_output[position] = true);
            parser.expect("]")?;
        }
        if written.symbols.len() == written.parts.len()
            || self.definition.judgements.iter().any(|own| own.symbols == written.symbols)
        {
            return Err(parser.source.error(
                parser.since(start),
                "a judgement needs a terminal, and a notation that no other has",
            ));
        }
        self.definition.judgements.push(Judgement {
            symbols: written.symbols,
            is_output,
            ..Judgement::default()
        });
        Ok(())
    }

    /// `size(A): int`.
    pub(super) fn function(&mut self, parser: &mut Parser) -> Parsed<()> {
        let name = self.function_name(parser)?;
        let parameters = parser
            .parenthesised(|parser| parser.separated(",", |parser| self.metavariable(parser)))?;
        parser.expect(":")?;
        let result = self.sort(parser)?;
        let is_on_agents = parameters == [Category::AGENT] && result == Category::AGENT;
        let is_on_stores = self
            .definition
            .store
            .as_ref()
            .is_some_and(|(store, _)| parameters == [*store] && *store != Category::Constraint);
        let function = self.add_function(name, parameters, result);
        if parser.eat("[") {
            let place = parser.token.span();
            let misfit = |what: &str| {
                Err(parser.source.error(place.clone(), format!("this is for a function {what}")))
            };
            match parser.one_of("attribute", &["future", "continuous", "visible"])? {
                "visible" if is_on_stores => self.definition.visible = Some(function),
                "visible" => return misfit("on stores that are no constraints, after `store`"),
                _ if !(is_on_agents && self.definition.has_constraint_store()) => {
                    return misfit("from agents to agents, after a `store` of constraints");
                }
                name => {
                    (self.definition.future, self.definition.is_continuous) =
                        (Some(function), name == "continuous")
                }
            }
            parser.expect("]")?;
        }
        Ok(())
    }

    pub(super) fn function_name<'s>(&self, parser: &mut Parser<'s>) -> Parsed<&'s str> {
        let is_taken = self
            .definition
            .judgements
            .iter()
            .any(|own| own.function.as_ref().is_some_and(|name| parser.token.is(name)));
        if parser.token.kind != Kind::Word
            || is_taken
            || self.notation.keywords.contains(parser.token.text)
        {
            return Err(parser.expected("a new name for the function"));
        }
        Ok(parser.advance().text)
    }

    pub(super) fn add_function(
        &mut self,
        name: &str,
        parameters: Vec<Category>,
        result: Category,
    ) -> usize {
        let is_output =
            (0..=parameters.len()).map(|position| position == parameters.len()).collect();
        let symbols =
            [vec![word(name)], arguments(parameters), vec![word("="), Symbol::Part(result)]]
                .concat();
        self.definition.judgements.push(Judgement {
            function: Some(name.into()),
            symbols,
            is_output,
            rules: Vec::new(),
        });
        self.definition.judgements.len() - 1
    }
}

const ATTRIBUTES: [&str; 14] = [
    "bind",
    "local",
    "assoc",
    "comm",
    "unit",
    "once",
    "empty_rest",
    "left",
    "right",
    "choice",
    "derived",
    "means",
    "each",
    "links",
];

/// Reads one attribute.
fn attribute<'s>(
    parser: &mut Parser<'s>,
    written: &Written<'s>,
    production: &mut Production,
) -> Parsed<Option<Later<'s>>> {
    let span = parser.token.span();
    let name = parser.one_of("attribute", &ATTRIBUTES)?;
    let own = Symbol::Part(production.category);
    let is_binary = production.parts().eq([production.category; 2])
        && production.binders.iter().all(Vec::is_empty);
    let is_infix = production.symbols.first() == Some(&own)
        && production.symbols.last() == Some(&own)
        && production.symbols.len() > 1;
    let fail = |parser: &Parser, what: &str| {
        Err(parser.source.error(span.clone(), format!("`{name}` is for {what}")))
    };
    match name {
        "bind" if production.is_associative() || production.is_commutative => {
            return fail(parser, "a production without `assoc` and `comm`");
        }
        "bind" => bind(parser, written, production)?,
        "local" => production.is_local = true,
        "choice" => return Ok(Some(Later::Choice)),
        "derived" => return Ok(Some(Later::Derived)),
        "links" if !production.is_local => {
            return fail(parser, "a binder that is marked `local` before");
        }
        "links" => return Ok(Some(Later::Links)),
        "each" if !production.is_associative() => {
            return fail(parser, "an operator that is marked `assoc` before");
        }
        "means" | "each" => {
            let (start, mut open) = (parser.token.start, 0);
            while parser.token.kind != Kind::End && (open > 0 || !parser.token.is("]")) {
                open += i32::from(parser.token.is("[")) - i32::from(parser.token.is("]"));
                parser.advance();
            }
            return Ok(Some(if name == "each" {
                Later::Each(start, written.parts[0])
            } else {
                Later::Means(start, written.parts.clone())
            }));
        }
        "left" | "right" if !is_infix => {
            return fail(parser, "an operator between two parts of its own sort");
        }
        "left" | "right" if production.is_associative() => {}
        "left" => production.grouping = Grouping::Left,
        "right" => production.grouping = Grouping::Right,
        "comm"
            if production.binders.iter().all(Vec::is_empty)
                && matches!(Vec::from_iter(production.parts())[..], [this, that] if this == that) =>
        {
            production.is_commutative = true
        }
        _ if !is_binary => {
            return fail(parser, "a production with two parts of its own sort, and no binder");
        }
        "assoc" => production.grouping = Grouping::Associative,
        "empty_rest" => production.has_empty_rest = true,
        _ => {
            let start = parser.token.start;
            while parser.token.kind != Kind::End
                && (parser.token.start == start || !parser.token.is(",") && !parser.token.is("]"))
            {
                parser.advance();
            }
            return Ok(Some(if name == "unit" { Later::Unit } else { Later::Once }(
                parser.since(start),
            )));
        }
    }
    Ok(None)
}

/// Reads on after `bind`.
fn bind(parser: &mut Parser, written: &Written, production: &mut Production) -> Parsed<()> {
    let (place, binder) = (parser.token.span(), written.position(parser)?);
    if !matches!(production.parts().nth(binder), Some(Category::Name | Category::Variable)) {
        return Err(parser.source.error(place, "only a name or a variable can be bound"));
    }
    parser.expect("in")?;
    while !parser.token.is(",") && !parser.token.is("]")
        || production.binders.iter().all(|own| !own.contains(&binder))
    {
        let body = written.position(parser)?;
        if body == binder || production.binds(body) || !production.binders[binder].is_empty() {
            return Err(parser.source.error(
                place,
                "a binder cannot be in the scope of a binder of its own production",
            ));
        }
        production.binders[body].push(binder);
        parser.eat("and");
    }
    Ok(())
}
