//! The tokens of Prolog. What cannot be read is an error with its place.

use std::ops::Range;

use calculus::prolog::is_symbolic;
use calculus::term::{Name, Number};

use super::{numbers, quotes};
use crate::text::{Error, Source, skip_blank};

/// What the start of a text stands for and how many bytes that takes, or what is wrong with it.
pub type Lexed<T> = Result<(T, usize), &'static str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Atom(Name),
    /// An atom in single quotes, which is never an operator.
    Quoted(Name),
    Variable(Name),
    Number(Number),
    Float(Number),
    /// A float such as `1.0Inf`.
    NotFinite,
    DoubleQuoted(Name),
    BackQuoted(Name),
    /// One of `( ) [ ] { } , |`.
    Punctuation(char),
    /// The full stop after a clause.
    Stop,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
}

/// The first byte from `at` on that is neither blank nor in a comment.
pub fn skip_layout(text: &str, mut at: usize) -> usize {
    loop {
        let rest = &text[at..];
        at += match rest.chars().next() {
            Some('%') => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            Some('/') if rest.starts_with("/*") => match comment_length(rest) {
                Some(length) => length,
                None => return at,
            },
            Some(first) if skip_blank(&rest[..first.len_utf8()], 0) > 0 => first.len_utf8(),
            _ => return at,
        };
    }
}

/// Comments nest. One that would then never be closed ends at the first `*/`.
fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, opening) = (1, "/*".len());
    for (offset, pair) in text.as_bytes()[opening..].windows(2).enumerate() {
        depth += i32::from(pair == b"/*") - i32::from(pair == b"*/");
        if depth == 0 {
            return Some(opening + offset + pair.len());
        }
    }
    text[opening..].find("*/").map(|offset| opening + offset + "*/".len())
}

/// The first token at or after the byte `from`.
pub fn token_at(source: &Source, from: usize) -> Result<Token, Error> {
    let start = skip_layout(&source.text, from);
    let rest = &source.text[start..];
    let run = |inside: fn(char) -> bool| rest.find(|c| !inside(c)).unwrap_or(rest.len());
    let fail = |message: &str| {
        source.error(start..start + rest.chars().next().map_or(0, char::len_utf8), message)
    };
    let Some(first) = rest.chars().next() else {
        return Ok(Token { kind: Kind::End, span: start..start });
    };
    let (kind, length) = match first {
        '0'..='9' => numbers::number(rest).map_err(fail)?,
        '\'' | '"' | '`' => {
            let (text, length) = quotes::read(rest, first).map_err(fail)?;
            let kind = match first {
                '\'' => Kind::Quoted,
                '"' => Kind::DoubleQuoted,
                _ => Kind::BackQuoted,
            };
            (kind(text.into()), length)
        }
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => (Kind::Punctuation(first), 1),
        '!' | ';' => (Kind::Atom(rest[..1].into()), 1),
        '/' if rest.starts_with("/*") => return Err(fail("this comment is never closed")),
        '.' if rest.len() == 1 || rest[1..].starts_with('}') || skip_layout(rest, 1) > 1 => {
            (Kind::Stop, 1)
        }
        _ if is_symbolic(first) => {
            let length = run(is_symbolic);
            (Kind::Atom(rest[..length].into()), length)
        }
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(|c| c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36F}'));
            let kind =
                if first.is_uppercase() || first == '_' { Kind::Variable } else { Kind::Atom };
            (kind(rest[..length].into()), length)
        }
        '\u{FFFD}' => return Err(fail(NOT_UTF8)),
        _ => return Err(fail(&format!("unexpected character `{}`", first.escape_debug()))),
    };
    Ok(Token { kind, span: start..start + length })
}

pub const NOT_UTF8: &str = "this is not UTF-8 text; save the file as UTF-8";

/// The places of the tokens from the `{` at this byte to its `}`.
pub fn tokens_in_braces(source: &Source, start: usize) -> Result<Vec<Range<usize>>, Error> {
    let (mut spans, mut open) = (Vec::<Range<usize>>::new(), 0);
    while open > 0 || spans.is_empty() {
        let token = token_at(source, spans.last().map_or(start, |last| last.end))?;
        open += match token.kind {
            Kind::End => return Err(source.error(start..start + 1, "this `{` is never closed")),
            Kind::Punctuation('{') => 1,
            Kind::Punctuation('}') => -1,
            _ => 0,
        };
        spans.push(token.span);
    }
    Ok(spans)
}
