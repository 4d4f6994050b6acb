//! The numbers of Prolog: digit groups, radixes, character codes, rationals and floats.
//!
//! A number is read exactly, and is never negative: the reader joins the sign to it.

use calculus::limit::TERM_SIZE;
use calculus::term::Number;
use dashu_int::IBig;

use super::lexer::{Kind, Lexed, skip_layout};
use super::quotes::escape;

const DECIMAL: u32 = 10;
const PREFIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];
const RADIXES: std::ops::RangeInclusive<u32> = 2..=36;
/// No float has an exponent as large as this.
const EXPONENTS: u16 = 400;

/// The number at the start of a text that starts with a digit.
pub fn number(text: &str) -> Lexed<Kind> {
    if let Some(rest) = text.strip_prefix("0'") {
        let (character, length) = match rest.chars().next() {
            // In a text, these two escapes skip layout.
            Some('\\') if rest[1..].starts_with(['c', '\n']) => (rest.chars().nth(1), 2),
            Some('\\') => escape(rest)?,
            Some('\'') if rest.starts_with("''") => (Some('\''), 2),
            other => (other, other.map_or(0, char::len_utf8)),
        };
        let code = u32::from(character.ok_or("expected a character after `0'`")?);
        return Ok((Kind::Number(code.into()), "0'".len() + length));
    }
    if let Some((radix, start)) = radix(text) {
        let (value, end) = integer(text, start, radix)?;
        return Ok((Kind::Number(value), end));
    }
    let (whole, end) = integer(text, 0, DECIMAL)?;
    if text[end..].starts_with('r') && digits(&text[end + 1..], DECIMAL) > 0 {
        let (denominator, end) = integer(text, end + 1, DECIMAL)?;
        if denominator.is_zero() {
            return Err("this rational number divides by zero");
        }
        return Ok((Kind::Number(whole / denominator), end));
    }
    let has_groups = end > digits(text, DECIMAL);
    if has_groups { Ok((Kind::Number(whole), end)) } else { after_whole_part(text, whole, end) }
}

/// How many digits the text starts with.
fn digits(text: &str, radix: u32) -> usize {
    text.find(|letter: char| !letter.is_digit(radix)).unwrap_or(text.len())
}

/// The radix that `0x` or `16'` names, and where its digits start.
fn radix(text: &str) -> Option<(u32, usize)> {
    let written = || {
        let length = digits(text, DECIMAL);
        let radix = text[..length].parse().ok().filter(|radix| RADIXES.contains(radix))?;
        text[length..].starts_with('\'').then_some((radix, length + 1))
    };
    let prefixed = PREFIXES.iter().find(|(prefix, _)| text.starts_with(prefix));
    let found = prefixed.map(|(prefix, radix)| (*radix, prefix.len())).or_else(written);
    found.filter(|&(radix, start)| digits(&text[start..], radix) > 0)
}

fn value(digits: &str, radix: u32) -> Result<Number, &'static str> {
    let value = (digits.len() <= TERM_SIZE).then(|| IBig::from_str_radix(digits, radix).ok());
    value.flatten().map(Number::from).ok_or("this number has too many digits")
}

/// Groups of digits are parted by one space, or by `_` and any layout.
fn integer(text: &str, mut start: usize, radix: u32) -> Lexed<Number> {
    let mut all = String::new();
    loop {
        let end = start + digits(&text[start..], radix);
        all += &text[start..end];
        start = match text[end..].chars().next() {
            Some('_') => skip_layout(text, end + 1),
            Some(' ') if radix <= DECIMAL => end + 1,
            _ => end,
        };
        if digits(&text[start..], radix) == 0 {
            return Ok((value(&all, radix)?, end));
        }
    }
}

/// A float if a fraction or an exponent follows the whole part, and otherwise that integer.
fn after_whole_part(text: &str, whole: Number, whole_end: usize) -> Lexed<Kind> {
    let power = |exponent: usize| Number::from(IBig::from(DECIMAL).pow(exponent));
    let (mut number, mut end) = (whole, whole_end);
    if let Some(fraction) = text[end..].strip_prefix('.')
        && let places @ 1.. = digits(fraction, DECIMAL)
    {
        number += value(&fraction[..places], DECIMAL)? / power(places);
        end += 1 + places;
        if let Some(word) = ["Inf", "NaN"].iter().find(|word| text[end..].starts_with(**word)) {
            return Ok((Kind::NotFinite, end + word.len()));
        }
    }
    if let Some(signed) = text[end..].strip_prefix(['e', 'E'])
        && let sign = usize::from(signed.starts_with(['+', '-']))
        && let length @ 1.. = digits(&signed[sign..], DECIMAL)
    {
        let exponent = if number.is_zero() { "0" } else { &signed[sign..sign + length] };
        let size = exponent.parse().ok().filter(|&size: &u16| size < EXPONENTS);
        let scale = power(size.ok_or("this exponent is too large")?.into());
        number = if signed.starts_with('-') { number / scale } else { number * scale };
        end += 1 + sign + length;
    }
    Ok((if end == whole_end { Kind::Number(number) } else { Kind::Float(number) }, end))
}
