//! Text between quotes, with its escapes.
//!
//! What the writer of terms quotes, [`read`] takes back.

use super::lexer::{Lexed, NOT_UTF8};

const NAMED: [(char, char); 13] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('e', '\x1B'),
    ('f', '\x0C'),
    ('n', '\n'),
    ('r', '\r'),
    ('s', ' '),
    ('t', '\t'),
    ('v', '\x0B'),
    ('\\', '\\'),
    ('\'', '\''),
    ('"', '"'),
    ('`', '`'),
];
const OCTAL: u32 = 8;
const HEXADECIMAL: u32 = 16;

/// The character that a backslash starts, if it stands for one.
pub fn escape(text: &str) -> Lexed<Option<char>> {
    const UNKNOWN: &str = "this text has an unknown escape after `\\`";
    let letter = text[1..].chars().next().ok_or(UNKNOWN)?;
    if let Some(&(_, character)) = NAMED.iter().find(|(name, _)| *name == letter) {
        return Ok((Some(character), 2));
    }
    let skipping = |rest: &str| Ok((None, text.len() - rest.len()));
    if let Some(line) = text.strip_prefix("\\\n").or_else(|| text.strip_prefix("\\\r\n")) {
        return skipping(
            line.trim_start_matches(|next: char| next != '\n' && next.is_whitespace()),
        );
    }
    let (start, radix, width) = match letter {
        'c' => return skipping(text[2..].trim_start()),
        'x' => (2, HEXADECIMAL, None),
        'u' => (2, HEXADECIMAL, Some(4)),
        'U' => (2, HEXADECIMAL, Some(8)),
        _ => (1, OCTAL, None),
    };
    let digits = text[start..].chars().take_while(|digit| digit.is_digit(radix));
    let count = digits.take(width.unwrap_or(usize::MAX)).count();
    let code = u32::from_str_radix(&text[start..start + count], radix).ok();
    let character = code.and_then(char::from_u32).filter(|_| width.unwrap_or(count) == count);
    let is_closed = width.is_none() && text[start + count..].starts_with('\\');
    Ok((Some(character.ok_or(UNKNOWN)?), start + count + usize::from(is_closed)))
}

/// The content of a text that starts with this quote.
pub fn read(text: &str, quote: char) -> Lexed<String> {
    let (mut content, mut at) = (String::new(), 1);
    loop {
        let (character, length) = match text[at..].chars().next() {
            None => return Err("this quote is not closed"),
            Some('\u{FFFD}') => return Err(NOT_UTF8),
            Some('\\') => escape(&text[at..])?,
            Some('\r') if text[at..].starts_with("\r\n") => (None, 1),
            Some(next) if next != quote => (Some(next), next.len_utf8()),
            Some(_) if text[at + 1..].starts_with(quote) => (Some(quote), 2),
            Some(_) => return Ok((content, at + 1)),
        };
        content.extend(character);
        at += length;
    }
}
