//! The readings that no production makes: metavariables, names, calls, functions, terms, constraints
//! and phrases in parentheses.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use calculus::defined::soft::Operation;
use calculus::defined::{Category, Definition, Meta, Primitive, Production, Symbol, is_term};
use calculus::term::{Binder, Name, Sort};

use super::chart::{Chart, Item, Sequence};
use super::is_statement;
use super::reading::{Kind, Mode, Reading};
use crate::text::{
    Atoms, Dialect, HOLE, Kind as TokenKind, MetaKind, Metavariable, Parser, Schema, Source, Token,
    token_at,
};

/// Beside the words that start a statement, these are no names either.
const RESERVED: [&str; 6] = ["if", "not", "and", "or", "implies", "iff"];

/// The symbols of `(a, b, ...)`.
pub fn arguments(categories: impl IntoIterator<Item = Category>) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for category in categories {
        symbols.extend([
            Symbol::Terminal(if symbols.is_empty() { "(" } else { "," }.into()),
            Symbol::Part(category),
        ]);
    }
    symbols.extend((!symbols.is_empty()).then(|| Symbol::Terminal(")".into())));
    symbols
}

/// A parser of terms and constraints at this byte. It takes any variable and checks no sorts.
pub fn lenient_parser<'s>(source: &'s Source, at: usize, metas: &[Meta]) -> Parser<'s> {
    let mut parser = Parser::new(source, Dialect::Herbrand);
    let own = |meta: &Meta| match (meta.category, meta.number) {
        (Some(Category::Constraint), _) => {
            Some(Metavariable { name: meta.name.clone(), kind: MetaKind::Constraint })
        }
        (_, Some(_)) => Some(Metavariable { name: meta.name.clone(), kind: MetaKind::Int }),
        _ => None,
    };
    let numbers = metas.iter().filter_map(|meta| Some((meta.name.clone(), meta.number?)));
    parser.schema = Some(Schema::new(metas.iter().filter_map(own).collect(), numbers.collect()));
    (parser.infers, parser.is_embedded, parser.atoms) = (true, true, Atoms::Any);
    parser.resume_at(at);
    parser
}

/// Whether some production of agents starts with this word.
pub fn starts_agent(definition: &Definition, token: &Token) -> bool {
    let mut own =
        definition.grammar.productions.iter().filter(|own| own.category == Category::AGENT);
    own.any(|production| matches!(&production.symbols[0], Symbol::Terminal(text) if token.is(text)))
}

/// Whether a metavariable may stand where a tree of the sort is wanted.
fn fits(meta: &Meta, wanted: Category) -> bool {
    match (meta.category, wanted) {
        (Some(own), _) if own == wanted => true,
        // The parameter of a named agent may be given a variable.
        (Some(Category::Term), Category::Variable) => meta.sort != Sort::Term,
        _ => false,
    }
}

impl Chart<'_> {
    fn meta(&self, token: &Token) -> Option<(usize, &Meta)> {
        self.words
            .metas
            .iter()
            .enumerate()
            .rfind(|(_, meta)| token.is(&meta.name) && meta.number.is_none())
    }

    fn is_free_word(&self, token: &Token) -> bool {
        token.kind == TokenKind::Word
            && !token.text.starts_with('_')
            && self.meta(token).is_none()
            && !self.words.notation.keywords.contains(token.text)
            && !is_statement(token)
            && !RESERVED.iter().any(|word| token.is(word))
    }

    pub(super) fn leaves(&mut self, start: usize, category: Category) -> Vec<Item> {
        let (token, mut items) = (token_at(&self.source.text, start), Vec::new());
        let leaf = |kind| Item::leaf(Reading::new(kind, token.span(), Vec::new()));
        match self.meta(&token).map(|(number, meta)| (number, meta.clone())) {
            Some((number, meta)) if fits(&meta, category) => items.push(leaf(Kind::Meta(number))),
            Some((number, meta))
                if category == Category::AGENT && meta.category == Some(Category::Call) =>
            {
                items.push(leaf(Kind::AnyCall(number)));
            }
            Some((number, Meta { category: None, .. })) if category == Category::AGENT => {
                let symbols = [
                    Symbol::Terminal("[".into()),
                    Symbol::Part(category),
                    Symbol::Terminal("]".into()),
                ];
                items.extend(self.compound(Kind::Plug(number), &token, &symbols));
            }
            Some(_) => {}
            None if token.is("_") => items.push(leaf(Kind::Any)),
            None => items.extend(self.word(&token, category)),
        }
        if category == Category::AGENT && self.source.text[start..].starts_with(HOLE) {
            let hole = self.words.metas.iter().position(|meta| *meta.name == *HOLE);
            items.extend(hole.map(|hole| {
                Item::leaf(Reading::new(Kind::Meta(hole), start..start + HOLE.len(), Vec::new()))
            }));
        }
        let has_parser = is_term(category)
            && !matches!(category, Category::Name | Category::Variable)
            || category == Category::Constraint;
        if token.is("(") && !has_parser {
            for inside in self.phrases(token.end, category).iter() {
                items.extend(
                    self.terminal(inside.end, ")")
                        .map(|end| Item::enclosed(inside.reading.clone(), end)),
                );
            }
        }
        let mut next = 0;
        while let Some(item) = items.get(next).filter(|_| self.is_rule()).cloned() {
            items.extend(self.substitutions(start, &item));
            next += 1;
        }
        if has_parser {
            let mut embedded = self.embedded(start, category);
            embedded.retain(|own| items.iter().all(|other| other.end != own.end));
            items.extend(embedded);
        }
        items
    }

    /// What starts with a word that is no metavariable.
    fn word(&mut self, token: &Token, category: Category) -> Vec<Item> {
        let (definition, mut items) = (self.words.definition, Vec::new());
        let is_capital = token.text.starts_with(char::is_uppercase);
        let is_word = category == Category::Name && !is_capital
            || category == Category::Variable && is_capital && !self.is_rule();
        if is_word && self.is_free_word(token) {
            items.push(Item::leaf(Reading::new(Kind::Word(category), token.span(), Vec::new())));
        }
        let name = match token.kind {
            TokenKind::Quoted => Some(token.text.replace("''", "'").into()),
            TokenKind::Word if !starts_agent(definition, token) => Some(Cow::from(token.text)),
            _ => None,
        };
        let agent = name.and_then(|name| self.words.agents.get_key_value(&*name));
        if let Some((name, signature)) = agent.filter(|_| category == Category::AGENT) {
            let parameters =
                arguments(signature.parameters.iter().filter_map(|meta| meta.category));
            self.note_arity(name, token, signature.parameters.len());
            for call in self.compound(Kind::Call(name.clone()), token, &parameters) {
                items.extend(self.renamings(&call));
                items.push(call);
            }
        }
        for (number, judgement) in definition.judgements.iter().enumerate() {
            if let Some((Symbol::Part(result), symbols)) = judgement.symbols.split_last()
                && agent.is_none()
                && judgement.function.as_ref().is_some_and(|name| token.is(name))
                && (*result == category || category == Category::Term && is_term(*result))
            {
                items.extend(self.compound(
                    Kind::Apply(number),
                    token,
                    &symbols[1..symbols.len() - 1],
                ));
            }
        }
        let is_soft = definition.soft_sort() == Some(category);
        let (primitive, parameters) = match (token.text, category) {
            ("body", Category::AGENT) if self.is_rule() => (Primitive::Body, vec![Category::Call]),
            ("visible", Category::Constraint) if self.is_rule() => {
                (Primitive::Visible, vec![category])
            }
            ("assuming", Category::Constraint) if self.is_rule() => {
                (Primitive::Assuming, vec![category; 2])
            }
            ("sum", _) if is_soft => (Primitive::Soft(Operation::Sum), vec![category; 2]),
            ("product", _) if is_soft => (Primitive::Soft(Operation::Product), vec![category; 2]),
            ("quotient", _) if is_soft => (Primitive::Soft(Operation::Quotient), vec![category; 2]),
            ("best", _) if is_soft => {
                (Primitive::Soft(Operation::Best), vec![Category::Variable, category])
            }
            ("level", _) if is_soft => (Primitive::Soft(Operation::Level), vec![category]),
            ("visible", _) if is_soft && self.is_rule() => {
                (Primitive::Soft(Operation::Visible), vec![category])
            }
            _ => return items,
        };
        items.extend(self.compound(Kind::Primitive(primitive), token, &arguments(parameters)));
        items
    }

    /// Notes the fault, if the agent that is named by this token has another number of arguments.
    fn note_arity(&mut self, name: &str, token: &Token, wanted: usize) {
        let mut next = token_at(&self.source.text, token.end);
        let (mut found, mut open) = (usize::from(next.is("(")), usize::from(next.is("(")));
        while open > 0 && wanted > 0 && next.kind != TokenKind::End {
            next = token_at(&self.source.text, next.end);
            open = open + usize::from(next.is("(") || next.is("["))
                - usize::from(next.is(")") || next.is("]"));
            found += usize::from(open == 1 && next.is(","));
        }
        if found != wanted {
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            self.note_fault(
                next.start,
                self.source.error(token.span(), format!("expected {wanted} {noun} for `{name}`")),
            );
        }
    }

    fn compound(&mut self, kind: Kind, head: &Token, symbols: &[Symbol]) -> Vec<Item> {
        let item = |Sequence { end, parts }| {
            Item::leaf(Reading::new(kind.clone(), head.start..end, parts))
        };
        self.sequence(symbols, head.end).into_iter().map(item).collect()
    }

    /// `[X := T]` after a byte, for a name or a variable.
    fn replacements(&mut self, at: usize, categories: &[[Category; 2]]) -> Vec<Sequence> {
        if !self.source.text[at..].starts_with('[') {
            return Vec::new();
        }
        let word = |text: &str| Symbol::Terminal(text.into());
        let symbols = |[old, new]: [Category; 2]| {
            [word("["), Symbol::Part(old), word(":="), Symbol::Part(new), word("]")]
        };
        categories.iter().flat_map(|pair| self.sequence(&symbols(*pair), at)).collect()
    }

    fn substitutions(&mut self, start: usize, item: &Item) -> Vec<Item> {
        let grammar = &self.words.definition.grammar;
        let named = grammar
            .categories()
            .map(|(_, category)| category)
            .filter(|&own| grammar.naming(own).is_some());
        let pairs = [Category::Name].into_iter().chain(named).map(|new| [Category::Name, new]);
        let mut all = self.replacements(
            item.end,
            &Vec::from_iter(pairs.chain([[Category::Variable, Category::Term]])),
        );
        // A name for a name is read as just that, though it is a phrase too.
        all.dedup_by(|later, first| {
            later.end == first.end
                && later.parts[1].parts.len() == 1
                && first.parts[1].parts.is_empty()
        });
        let whole = |Sequence { end, parts }| {
            Item::leaf(Reading::new(
                Kind::Substitute,
                start..end,
                [vec![item.reading.clone()], parts].concat(),
            ))
        };
        all.into_iter().map(whole).collect()
    }

    /// `[a := b, c := d]` after a call: other names for some that are free in the agent, all at once.
    fn renamings(&mut self, call: &Item) -> Vec<Item> {
        let (word, name) =
            (|text: &str| Symbol::Terminal(text.into()), Symbol::Part(Category::Name));
        let (mut end, mut parts) = (call.end, call.reading.parts.clone());
        let mut opener = Some("[").filter(|_| self.source.text[end..].starts_with('['));
        while let Some(pair) = opener.and_then(|own| {
            self.sequence(&[word(own), name.clone(), word(":="), name.clone()], end).pop()
        }) {
            (end, opener) = (pair.end, Some(","));
            parts.extend(pair.parts);
        }
        let end = (opener == Some(",")).then(|| self.terminal(end, "]")).flatten();
        Vec::from_iter(end.map(|end| {
            Item::leaf(Reading::new(call.reading.kind.clone(), call.reading.span.start..end, parts))
        }))
    }

    /// As much as is a constraint. Of a term also its first operand, since an operator after that may
    /// be one of the grammar.
    pub(super) fn embedded(&mut self, start: usize, category: Category) -> Vec<Item> {
        let mut ends = Vec::new();
        for is_whole in
            [true, false].into_iter().take(if category == Category::Constraint { 1 } else { 2 })
        {
            let parser = &mut lenient_parser(self.source, start, self.words.metas);
            let first = parser.token;
            let is_number = |word: &Token| {
                word.kind != TokenKind::Word || self.meta(word).is_some() || parser.at_variable()
            };
            let is_other = self
                .meta(&first)
                .is_some_and(|(_, meta)| !meta.is_term() && meta.category != Some(category));
            let is_constant =
                |next: Token| ["(", ")", ",", "=", "!="].iter().any(|sign| next.is(sign));
            let is_keyword = is_statement(&first) && !is_constant(parser.peek());
            if is_other
                || is_keyword
                || matches!(category, Category::Int | Category::Real) && !is_number(&first)
            {
                return Vec::new();
            }
            let read = match category {
                Category::Constraint => parser.constraint().map(drop),
                _ if is_whole => parser.term().map(drop),
                _ => parser.primary().map(drop),
            };
            match read {
                Ok(()) => ends.push(parser.since(start).end),
                Err(error) if parser.token.start > start => {
                    self.note_fault(parser.token.start, error)
                }
                Err(_) => {}
            }
            ends.extend(
                self.shorter_constraints(start..parser.token.start)
                    .filter(|_| category == Category::Constraint),
            );
        }
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter()
            .map(|end| Item::leaf(Reading::new(Kind::Embedded(category), start..end, Vec::new())))
            .collect()
    }

    /// The ends of the constraints that stop before a comparison sign in this text, as in `<C>`, where
    /// the sign may be a terminal.
    fn shorter_constraints(&self, span: Range<usize>) -> impl Iterator<Item = usize> {
        let (text, grammar) = (&self.source.text, &self.words.definition.grammar);
        let is_terminal = move |at: &usize| {
            let mut symbols = grammar.productions.iter().flat_map(|production| &production.symbols);
            symbols.any(
                |symbol| matches!(symbol, Symbol::Terminal(own) if text[*at..].starts_with(&**own)),
            )
        };
        let signs = text[span.clone()]
            .match_indices(['<', '>', '='])
            .map(move |(offset, _)| span.start + offset);
        signs.filter(is_terminal).filter_map(move |sign| {
            let mut parser = lenient_parser(self.source, span.start, self.words.metas);
            (parser.token.end <= sign).then_some(())?;
            parser = parser.stopping_at(sign);
            parser.constraint().ok().map(|_| parser.since(span.start).end)
        })
    }

    /// What may stand for a binder. Variables have their sorts, and several may be bound at once if
    /// the production has nothing but the binder and a body of its own sort.
    pub(super) fn binders(
        &mut self,
        at: usize,
        category: Category,
        production: &Production,
    ) -> Vec<Item> {
        let first = token_at(&self.source.text, at);
        if category == Category::Name || self.is_rule() {
            return self.phrases(at, category).to_vec();
        }
        let may_repeat = production.parts().eq([category, production.category]);
        let (parser, mut items) =
            (&mut lenient_parser(self.source, at, self.words.metas), Vec::new());
        let (mut binders, mut sorted) = (Vec::<Binder>::new(), 0);
        // In a named agent, a binder may hide a parameter that is a term.
        let is_new = |this: &Self, token: &Token| match this
            .words
            .metas
            .iter()
            .rfind(|meta| token.is(&meta.name))
        {
            Some(meta) => this.mode == Mode::Agent && meta.category == Some(Category::Term),
            None => this.is_free_word(token),
        };
        while parser.at_variable() && is_new(self, &parser.token) {
            binders.push(Binder { name: Name::from(parser.advance().text), sort: Sort::Term });
            let mut item = |binders: &[Binder], parser: &Parser| {
                items.push(Item::leaf(Reading::new(
                    Kind::Binders(binders.to_vec()),
                    parser.since(first.start),
                    Vec::new(),
                )));
            };
            item(&binders, parser);
            if parser.eat(":") {
                let sort = match parser.sort() {
                    Ok(sort) => sort,
                    Err(error) => {
                        self.note_fault(parser.token.start, error);
                        break;
                    }
                };
                binders[sorted..].iter_mut().for_each(|binder| binder.sort = sort);
                sorted = binders.len();
                item(&binders, parser);
            }
            if !(may_repeat && parser.eat(",")) {
                break;
            }
        }
        self.expect(first.start, || "a variable with its sort, such as `X: int`".into());
        items
    }
}

/// The longest of the sequences that `may_end` accepts, with any other of that length as its rival.
pub fn longest(mut all: Vec<Sequence>, mut may_end: impl FnMut(usize) -> bool) -> Option<Sequence> {
    all.retain(|sequence| may_end(sequence.end));
    let end = all.iter().map(|sequence| sequence.end).max()?;
    let mut rivals = all.into_iter().filter(|sequence| sequence.end == end);
    let first = rivals.next()?;
    for other in rivals {
        first
            .parts
            .iter()
            .zip(&other.parts)
            .filter(|(this, that)| !Rc::ptr_eq(this, that))
            .for_each(|(this, that)| this.oppose(that));
    }
    Some(first)
}
