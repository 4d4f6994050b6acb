//! One part of a general claim, as text. It is kept as its tokens with single blanks, so that
//! comments and layout make no difference to the statement.

use std::ops::Range;

use super::draft::Draft;
use super::parts::shared_by_lcc;
use crate::defined::DEFINED;
use crate::text::{
    Dialect, Error, HOLE, Kind, MetaKind, Metavariable, Parsed, Parser, Source, Token, token_at,
    tokens,
};

pub const CONNECTIVES: [&str; 4] = ["and", "or", "implies", "iff"];
/// The words that can start a statement after a claim: in any calculus, and then in some.
const STATEMENTS: [&str; 5] = ["claim", "agent", "var", "use", "define"];
const OWN_STATEMENTS: [&str; 4] = ["rule", "program", "axiom", "translation"];

#[derive(Clone, Debug)]
pub struct Written {
    pub negated: bool,
    pub source: Source,
    /// For each token, where it starts in `source` and where it stood in the file.
    tokens: Vec<(usize, Range<usize>)>,
    /// If the part is itself a law.
    pub law: Option<Box<Draft>>,
}

/// In a defined calculus a quote may be a terminal, and then it opens nothing.
fn token_from<'a>(parser: &Parser<'a>, at: usize) -> Token<'a> {
    let token = token_at(&parser.source.text, at);
    match parser.has_quote_terminal && parser.source.text[token.start..].starts_with('\'') {
        true => Token { kind: Kind::Symbol, text: "'", start: token.start, end: token.start + 1 },
        false => token,
    }
}

/// Whether a part ends before this token, if none of its parentheses is open.
fn ends_part(parser: &Parser, token: &Token) -> bool {
    let own = OWN_STATEMENTS.iter().filter(|_| parser.calculus != DEFINED);
    token.kind == Kind::End
        || token.is(")")
        || CONNECTIVES.iter().chain(&STATEMENTS).chain(own).any(|word| token.is(word))
}

/// The token after the parenthesis that closes this one.
fn past_parentheses<'a>(parser: &Parser<'a>, mut token: Token<'a>) -> Token<'a> {
    let mut open = 0;
    loop {
        open += i32::from(token.is("(")) - i32::from(token.is(")"));
        let is_brace = parser.calculus == "chr" && token.is("{");
        let braces = is_brace
            .then(|| crate::prolog::tokens_in_braces(parser.source, token.start).ok())
            .flatten();
        token = token_from(
            parser,
            braces.and_then(|spans| spans.last().map(|last| last.end)).unwrap_or(token.end),
        );
        if open <= 0 || token.kind == Kind::End {
            return token;
        }
    }
}

/// Whether a parenthesis is next that holds claims, and not the start of one.
pub fn is_group(parser: &Parser) -> bool {
    parser.token.is("(") && ends_part(parser, &past_parentheses(parser, parser.token))
}

fn is_named(parser: &Parser) -> bool {
    parser.token.kind == Kind::Word && parser.peek().is("(") && parser.calculus != DEFINED
}

impl Written {
    /// Whether the claim that is next has to be read as a general one, though it has no `for all`.
    pub fn starts_general_claim(parser: &Parser) -> bool {
        if !is_named(parser) {
            let is_comparison =
                parser.token.kind == Kind::Number || parser.token.is("-") || parser.at_variable();
            return parser.calculus == DEFINED || parser.token.is("(") || is_comparison;
        }
        let next = past_parentheses(parser, parser.peek());
        parser.calculus == "lcc" && shared_by_lcc(&parser.token).is_some()
            || parser.token.is("entails") && parser.dialect == Dialect::Sorted
            || CONNECTIVES.iter().any(|word| next.is(word))
    }

    fn empty(name: &str, edition: calculus::prolog::Edition) -> Self {
        Self {
            negated: false,
            source: Source { edition, ..Source::new(name, "") },
            tokens: Vec::new(),
            law: None,
        }
    }

    pub fn of_law(law: Draft) -> Self {
        let mut part = Self::empty("law", law.edition);
        (part.source.text, part.law) = (law.to_string(), Some(law.into()));
        part
    }

    /// `name(...)`, or else all up to the next connective or statement.
    pub fn read(parser: &mut Parser) -> Parsed<Self> {
        let (mut part, is_named) =
            (Self::empty(&parser.source.name, parser.source.edition), is_named(parser));
        let (mut token, mut open) = (token_from(parser, parser.token.start), 0);
        let is_name = |next: Token| matches!(next.kind, Kind::Word | Kind::Quoted);
        while open > 0 || if is_named { part.tokens.len() < 2 } else { !ends_part(parser, &token) }
        {
            if matches!(token.kind, Kind::End | Kind::Invalid)
                || token.is("claim") && is_name(token_from(parser, token.end))
            {
                return Err(parser.expected("`)`"));
            }
            open += i32::from(token.is("(")) - i32::from(token.is(")"));
            let spans = match parser.calculus == "chr" && token.is("{") {
                true => crate::prolog::tokens_in_braces(parser.source, token.start)?,
                false => vec![token.span()],
            };
            spans.into_iter().for_each(|span| part.push(parser.source, span));
            parser.resume_at(part.end());
            token = token_from(parser, part.end());
        }
        if part.tokens.is_empty() {
            return Err(parser.expected("a claim or a side condition, such as `bisimilar(A, B)`"));
        }
        Ok(part)
    }

    fn end(&self) -> usize {
        self.tokens.last().map_or(usize::MAX, |(_, span)| span.end)
    }

    fn push(&mut self, file: &Source, span: Range<usize>) {
        self.source.text.extend((self.end() < span.start).then_some(' '));
        self.tokens.push((self.source.text.len(), span.clone()));
        self.source.text += &file.text[span];
    }

    /// An error in this part, at its place in the file.
    pub fn placed(&self, error: Error, file: &Source) -> Error {
        let offset = error.place.as_ref().map_or(0, |place| place.span.start);
        let index = self.tokens.partition_point(|(start, _)| *start <= offset).saturating_sub(1);
        self.tokens
            .get(index)
            .map_or(error.clone(), |(_, span)| file.error(span.clone(), error.message))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        tokens(&self.source.text).map(|token| token.text)
    }

    /// A text of the part, with its `not`, as it stands beside a connective.
    pub fn text(&self, own: &str) -> String {
        let not = if self.negated { "not " } else { "" };
        if self.law.is_some() { format!("{not}({own})") } else { format!("{not}{own}") }
    }

    /// The text with these values for metavariables. It is only shown, and no verdict rests on it.
    pub fn with_values(&self, metavariables: &[Metavariable], values: &[String]) -> String {
        let (text, mut shown, mut end) = (&self.source.text, String::new(), 0);
        // For each open bracket, what its partner is replaced by.
        let mut closers = Vec::<String>::new();
        let mut all = tokens(text).peekable();
        while let Some(token) = all.next() {
            shown += &text[end..token.start];
            end = token.end;
            let known = metavariables.iter().zip(values).find(|(known, _)| token.is(&known.name));
            let is_alone = shown.trim_end().ends_with(['(', ','])
                && all.peek().is_some_and(|next| next.is(",") || next.is(")"));
            match known {
                Some((known, value)) if known.kind == MetaKind::Context && value.contains(HOLE) => {
                    let (before, after) = value.split_once(HOLE).unwrap_or_default();
                    shown += &format!("({before}(");
                    closers.push(format!("){after})"));
                    end = all.next().map_or(end, |bracket| bracket.end);
                }
                Some((_, value)) if is_alone || tokens(value).count() == 1 => shown += value,
                Some((_, value)) => shown += &format!("({value})"),
                None if token.is("]") => shown += &closers.pop().unwrap_or("]".into()),
                None => {
                    closers.extend(token.is("[").then(|| "]".into()));
                    shown += &text[token.span()];
                }
            }
        }
        shown
    }
}
