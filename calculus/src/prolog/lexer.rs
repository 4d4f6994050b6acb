//! The tokens of Prolog. What cannot be read is an error with its place.

use std::ops::Range;

use dashu_int::IBig;

use crate::limit::TERM_SIZE;
use crate::term::{Name, Number};
use crate::text::{Error, Source, skip_blank};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Atom(Name),
    /// An atom in single quotes, which is never an operator.
    Quoted(Name),
    Variable(Name),
    Number(Number),
    Text(Name),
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

const SYMBOLS: &str = "+-*/\\^<>=~:.?@#&$";

/// The first token at or after the byte `from`.
pub fn token_at(source: &Source, from: usize) -> Result<Token, Error> {
    let start = skip_blank(&source.text, from);
    let rest = &source.text[start..];
    let run = |inside: fn(char) -> bool| rest.find(|c| !inside(c)).unwrap_or(rest.len());
    let fail = |message: &str| {
        source.error(start..start + rest.chars().next().map_or(0, char::len_utf8), message)
    };
    let Some(first) = rest.chars().next() else {
        return Ok(Token { kind: Kind::End, span: start..start });
    };
    let (kind, length) = match first {
        '0'..='9' => {
            number(rest).map(|(value, length)| (Kind::Number(value), length)).map_err(fail)?
        }
        '\'' | '"' | '`' => {
            let (text, length) = quoted(rest, first).map_err(fail)?;
            (
                if first == '\'' { Kind::Quoted(text.into()) } else { Kind::Text(text.into()) },
                length,
            )
        }
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => (Kind::Punctuation(first), 1),
        '!' | ';' => (Kind::Atom(rest[..1].into()), 1),
        '/' if rest.starts_with("/*") => return Err(fail("this comment is never closed")),
        '.' if rest.len() == 1 || rest[1..].starts_with('}') || skip_blank(rest, 1) > 1 => {
            (Kind::Stop, 1)
        }
        _ if SYMBOLS.contains(first) => {
            let length = run(|c| SYMBOLS.contains(c));
            let length = rest[..length].find("/*").unwrap_or(length);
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

const NOT_UTF8: &str = "this is not UTF-8 text; save the file as UTF-8";

fn number(text: &str) -> Result<(Number, usize), &'static str> {
    if let Some(rest) = text.strip_prefix("0'") {
        let (code, length) = match rest.chars().next() {
            Some('\\') => escape(rest)?,
            Some('\'') if rest.starts_with("''") => (Some('\''), 2),
            other => (other, other.map_or(0, char::len_utf8)),
        };
        return Ok((u32::from(code.ok_or("expected a character after `0'`")?).into(), 2 + length));
    }
    let digits = |from: usize, radix| {
        text[from..].find(|c: char| !c.is_digit(radix)).unwrap_or(text.len() - from)
    };
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter();
    let (start, radix) = (prefixed
        .filter(|(prefix, radix)| text.starts_with(prefix) && digits(2, *radix) > 0))
    .fold((0, 10), |_, (_, radix)| (2, radix));
    let mut end = start + digits(start, radix);
    while text[end..].starts_with('_') && digits(end + 1, radix) > 0 {
        end += 1 + digits(end + 1, radix);
    }
    let places = if radix == 10 && text[end..].starts_with('.') { digits(end + 1, 10) } else { 0 };
    end += places + usize::from(places > 0);
    let whole = (end <= TERM_SIZE)
        .then(|| IBig::from_str_radix(&text[start..end].replace(['.', '_'], ""), radix).ok());
    let whole = Number::from(whole.flatten().ok_or("this number has too many digits")?);
    let mut exponent = 0;
    if radix == 10 && text[end..].starts_with(['e', 'E']) {
        let first = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(first, 10) > 0 {
            let given = text[end + 1..first + digits(first, 10)].parse::<i16>().ok();
            exponent = given
                .filter(|it| it.unsigned_abs() < 400)
                .ok_or("this exponent is too large")?
                .into();
            end = first + digits(first, 10);
        }
    }
    let power = |exponent: isize| Number::from(IBig::from(10).pow(exponent.max(0) as usize));
    Ok((whole * power(exponent) / power(-exponent) / power(places as isize), end))
}

/// The character that a backslash starts, if it stands for one, and the length of the escape.
fn escape(text: &str) -> Result<(Option<char>, usize), &'static str> {
    const UNKNOWN: &str = "this text has an unknown escape after `\\`";
    let letter = text[1..].chars().next().ok_or(UNKNOWN)?;
    if let Some(index) = "abfnrtves\\'\"`".find(letter) {
        return Ok(("\x07\x08\x0C\n\r\t\x0B\x1B \\'\"`".chars().nth(index), 2));
    }
    let (start, radix, most) = match letter {
        '\n' => return Ok((None, 2)),
        'x' => (2, 16, 8),
        'u' => (2, 16, 4),
        'U' => (2, 16, 8),
        _ => (1, 8, 8),
    };
    let end = start + text[start..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
    let code = u32::from_str_radix(&text[start..end], radix).ok().and_then(char::from_u32);
    let is_closed = !matches!(letter, 'u' | 'U') && text[end..].starts_with('\\');
    Ok((Some(code.ok_or(UNKNOWN)?), end + usize::from(is_closed)))
}

fn quoted(text: &str, quote: char) -> Result<(String, usize), &'static str> {
    let (mut result, mut at) = (String::new(), 1);
    loop {
        let (character, length) = match text[at..].chars().next() {
            None | Some('\n') => return Err("this quote is not closed on its line"),
            Some('\u{FFFD}') => return Err(NOT_UTF8),
            Some('\\') => escape(&text[at..])?,
            Some(c) if c == quote && text[at + 1..].starts_with(quote) => (Some(c), 2),
            Some(c) if c == quote => return Ok((result, at + 1)),
            Some(c) => (Some(c), c.len_utf8()),
        };
        result.extend(character);
        at += length;
    }
}
