//! A law as it stands in its file, before the declarations that it may use are all known.
//!
//! Only its head and the extent of each part are read here. A part is kept as its tokens with
//! single blanks, so that comments and layout make no difference to the statement.

use std::fmt;
use std::ops::Range;

use super::conditions::Test;
use crate::text::{Edition, Error, Kind, MetaKind, Metavariable, Parsed, Parser, Source, tokens};

/// The words for kinds, and the calculi that have each.
const KINDS: [(&str, MetaKind, &str); 9] = [
    ("agent", MetaKind::Agent, "cc lcc ccp ntcc tccp"),
    ("constraint", MetaKind::Constraint, "cc lcc ccp ntcc tccp"),
    ("store", MetaKind::Constraint, "cc lcc ccp ntcc tccp"),
    ("formula", MetaKind::Formula, "ill ntcc"),
    ("context", MetaKind::Context, "cc lcc ccp ntcc tccp ill"),
    ("program", MetaKind::Program, "lo chr"),
    ("goal", MetaKind::Goal, "lo chr"),
    ("store", MetaKind::Goal, "chr"),
    ("int", MetaKind::Int, "cc lcc ccp ntcc tccp lo"),
];

#[derive(Clone, Debug)]
pub struct Draft {
    pub metavariables: Vec<Metavariable>,
    /// How many instances are to be tried, if the claim says.
    pub instances: Option<u64>,
    /// The premises, and last the conclusion.
    pub(super) parts: Vec<Written>,
    pub(super) edition: Edition,
}

/// A premise or the conclusion.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub negated: bool,
    pub source: Source,
    /// For each token, where it starts in `source` and where it stood in the file.
    tokens: Vec<(usize, Range<usize>)>,
}

impl Written {
    fn read(parser: &mut Parser) -> Parsed<Self> {
        let source =
            Source { edition: parser.source.edition, ..Source::new(&parser.source.name, "") };
        let mut part = Self { negated: false, source, tokens: Vec::new() };
        while parser.eat("not") {
            part.negated = !part.negated;
        }
        if parser.token.kind != Kind::Word || !parser.peek().is("(") {
            return Err(parser.expected("a claim or a side condition, such as `equal(A, B)`"));
        }
        let mut open = 0;
        while open > 0 || part.tokens.len() < 2 {
            if matches!(parser.token.kind, Kind::End | Kind::Invalid) || parser.token.is("claim") {
                return Err(parser.expected("`)`"));
            }
            open += i32::from(parser.token.is("(")) - i32::from(parser.token.is(")"));
            let spans = match parser.calculus == "chr" && parser.token.is("{") {
                true => crate::prolog::tokens_in_braces(parser.source, parser.token.start)?,
                false => vec![parser.token.span()],
            };
            spans.into_iter().for_each(|span| part.push(parser.source, span));
            parser.resume_at(part.end());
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
        file.error(self.tokens[index].1.clone(), error.message)
    }

    fn is_condition(&self) -> bool {
        tokens(&self.source.text).next().is_some_and(|first| Test::named(first.text).is_some())
    }
}

/// One part, or several with `and` between them and parentheses around.
fn conjunction(parser: &mut Parser) -> Parsed<Vec<Written>> {
    let is_enclosed = parser.eat("(");
    let parts = parser.separated("and", Written::read)?;
    is_enclosed.then(|| parser.expect(")")).transpose().map(|_| parts)
}

/// Reads `. for all`, if that is next.
fn is_nested(parser: &mut Parser) -> Parsed<bool> {
    let is_next = parser.token.is(".") && parser.peek().is("for");
    [".", "for", "all"].iter().filter(|_| is_next).try_for_each(|word| parser.expect(word))?;
    Ok(is_next)
}

/// Reads `A, B: agent`.
fn metavariables(parser: &mut Parser, known: &mut Vec<Metavariable>) -> Parsed<()> {
    let first = known.len();
    while known.len() == first || parser.eat(",") {
        let mut taken = known.iter().map(|other| &other.name).chain(parser.scope.keys());
        if !parser.at_variable() || taken.any(|name| **name == *parser.token.text) {
            return Err(parser.expected("a new name, which starts with a capital"));
        }
        known.push(Metavariable { name: parser.name("a name")?, kind: MetaKind::Agent });
    }
    parser.expect(":")?;
    let own =
        KINDS.iter().filter(|(.., calculi)| calculi.split(' ').any(|name| name == parser.calculus));
    let (words, kinds): (Vec<_>, Vec<_>) = own.map(|(word, kind, _)| (*word, *kind)).unzip();
    let word = parser.one_of("kind", &words)?;
    let kind = kinds[words.iter().position(|other| *other == word).unwrap_or(0)];
    known[first..].iter_mut().for_each(|new| new.kind = kind);
    Ok(())
}

impl Draft {
    /// Reads from `for` to the end of the conclusion.
    pub(in crate::claim) fn read(parser: &mut Parser) -> Parsed<Self> {
        ["for", "all"].iter().try_for_each(|word| parser.expect(word))?;
        let mut known = Vec::new();
        while known.is_empty() || parser.eat(",") || is_nested(parser)? {
            metavariables(parser, &mut known)?;
        }
        let count = |parser: &mut Parser| {
            let number =
                parser.token.text.parse().map_err(|_| parser.expected("a number of instances"))?;
            parser.advance();
            parser.expect("instances").map(|()| number)
        };
        let instances = parser.token.is("(").then(|| parser.parenthesised(count)).transpose()?;
        parser.expect(".")?;
        let groups = parser.separated("implies", conjunction)?;
        if !matches!(&groups[groups.len() - 1][..], [conclusion] if !conclusion.is_condition()) {
            return Err(parser.expected("`implies` and one claim, which is no side condition"));
        }
        Ok(Self {
            metavariables: known,
            instances,
            parts: groups.concat(),
            edition: parser.source.edition,
        })
    }

    /// Every token of the premises and the conclusion.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|part| tokens(&part.source.text)).map(|token| token.text)
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let declared =
            |Metavariable { name, kind }: &Metavariable| format!("{name}: {}", kind.word());
        let written = |part: &Written| {
            format!("{}{}", if part.negated { "not " } else { "" }, part.source.text)
        };
        let head = Vec::from_iter(self.metavariables.iter().map(declared)).join(", ");
        write!(
            out,
            "for all {head}. {}",
            Vec::from_iter(self.parts.iter().map(written)).join(" implies ")
        )
    }
}
