//! The one lexer.
//!
//! It never fails: what it cannot read becomes an invalid token, which no parser accepts. The
//! papers' symbols come out in their ASCII spelling.

use calculus::print::word_length;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Symbol,
    Number,
    /// A name between single quotes, in which a quote is written twice.
    Quoted,
    /// Text between double quotes.
    Text,
    /// The token's text says what is wrong.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
}

impl Token<'_> {
    /// Whether this is the given keyword or symbol.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.text == text && matches!(self.kind, Kind::Word | Kind::Symbol)
    }

    pub fn span(&self) -> std::ops::Range<usize> {
        self.start..self.end
    }
}

const NOT_UTF8: &str = "this is not UTF-8 text; save the file as UTF-8";

/// All the tokens of `text`.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::successors(Some(token_at(text, 0)), |token| Some(token_at(text, token.end)))
        .take_while(|token| token.kind != Kind::End)
}

/// The first token of `text` at or after the byte `from`.
pub fn token_at(text: &str, from: usize) -> Token<'_> {
    let start = skip_blank(text, from);
    let rest = &text[start..];
    let token = |kind, text, length| Token { kind, text, start, end: start + length };
    let verbatim = |kind, length| token(kind, &rest[..length], length);
    match rest.as_bytes() {
        [] => verbatim(Kind::End, 0),
        [b'0'..=b'9', ..] => verbatim(Kind::Number, number_length(rest)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => verbatim(Kind::Word, word_length(rest)),
        [quote @ (b'\'' | b'"'), ..] => match quoted_length(rest.as_bytes()) {
            None => token(Kind::Invalid, "this quote is not closed on its line", 1),
            Some(length) if rest[..length].contains('\u{FFFD}') => {
                token(Kind::Invalid, NOT_UTF8, length)
            }
            Some(length) => {
                let kind = if *quote == b'"' { Kind::Text } else { Kind::Quoted };
                token(kind, &rest[1..length - 1], length)
            }
        },
        [b'/', b'*', ..] => token(Kind::Invalid, "this comment is never closed", 2),
        [b'-', b'o', ..] if word_length(&rest[1..]) == 1 => verbatim(Kind::Symbol, 2),
        [b'-' | b'=', b'>', ..]
        | [b'|', b'|' | b'-', ..]
        | [b'!' | b'<' | b'>', b'=', ..]
        | [b'.', b'.', ..] => verbatim(Kind::Symbol, 2),
        [b'!'..=b'~', ..] => verbatim(Kind::Symbol, 1),
        _ => {
            let first = rest.chars().next().unwrap_or_default();
            match spelling(first) {
                Some(ascii) => token(Kind::Symbol, ascii, first.len_utf8()),
                None if first.is_alphabetic() => verbatim(Kind::Word, word_length(rest)),
                None if first == '\u{FFFD}' => token(Kind::Invalid, NOT_UTF8, first.len_utf8()),
                None if first.is_control() => {
                    token(Kind::Invalid, "unexpected control character", first.len_utf8())
                }
                None => verbatim(Kind::Symbol, first.len_utf8()),
            }
        }
    }
}

/// The token, with a word carried on over each `.` or `-` that stands inside it, as in the names of
/// LLTP's Petri nets. It stops at `-o`, which may be the connective.
#[inline]
pub fn with_joiners<'a>(text: &'a str, mut token: Token<'a>) -> Token<'a> {
    while token.kind == Kind::Word
        && let [joiner @ (b'.' | b'-'), next, ..] = text.as_bytes()[token.end..]
        && let length @ 1.. = word_length(&text[token.end + 1..])
        && (joiner, next) != (b'-', b'o')
    {
        token.end += 1 + length;
        token.text = &text[token.span()];
    }
    token
}

fn spelling(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '∥' | '‖' => "||",
        '∃' => "exists",
        '∀' => "forall",
        '→' => "->",
        '⇒' => "=>",
        '⊗' => "*",
        '⊸' => "-o",
        '⊕' => "+",
        '⅋' => "|",
        '⊤' => "top",
        '⊥' => "bot",
        '⊢' => "|-",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '∧' => "and",
        '∨' => "or",
        '¬' => "not",
        '−' => "-",
        _ => return None,
    })
}

/// The first byte from `at` on that is neither blank nor in a comment.
pub fn skip_blank(text: &str, mut at: usize) -> usize {
    loop {
        at += match &text.as_bytes()[at..] {
            [b' ' | b'\t'..=b'\r', ..] | [0x1A] => 1,
            [b'%', ..] => text[at..].find(['\n', '\r']).unwrap_or(text.len() - at),
            [b'/', b'*', ..] => match text[at + 2..].find("*/") {
                Some(length) => length + 4,
                None => return at,
            },
            [0x80..=0xFF, ..] => match text[at..].chars().next() {
                Some(c) if c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}') => {
                    c.len_utf8()
                }
                _ => return at,
            },
            _ => return at,
        };
    }
}

/// A point belongs to a number only if a digit follows it.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    match text.as_bytes()[whole..] {
        [b'.', b'0'..=b'9', ..] => whole + 1 + digits(whole + 1),
        _ => whole,
    }
}

fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\'' if bytes[0] == b'\'' && bytes.get(at + 1) == Some(&b'\'') => at += 2,
            byte if byte == bytes[0] => return Some(at + 1),
            ..b' ' => return None,
            _ => at += 1,
        }
    }
}
