//! Turns the bytes of a file into text, however an editor saved them.
//!
//! Bytes that are not text become U+FFFD, which the lexer refuses anywhere but in a comment, so a
//! legacy encoding is never guessed at. Only XML can declare one.

use encoding_rs::{Encoding, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or the encoding that an XML
/// file declares. Lines then end with `\n`.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => match declared_encoding(&bytes) {
            Some(encoding) => {
                let (text, _) = encoding.decode_without_bom_handling(&bytes);
                text.into_owned()
            }
            None => String::from_utf8(bytes)
                .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
        },
    };
    let text = text.strip_prefix('\u{FEFF}').map(str::to_owned).unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The encoding in `<?xml ... encoding="NAME"?>`, unless the bytes show that it is not the real one.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|&byte| byte == b'>').next()?).ok()?;
    let (_, rest) = declaration.split_once("encoding")?;
    let name = rest.split(['"', '\'']).nth(1)?;
    // The declaration was just read as ASCII, so the file is not in UTF-16, whatever it says.
    let encoding = Encoding::for_label_no_replacement(name.as_bytes())?.output_encoding();
    // An editor that saves as UTF-8 leaves a declaration of Latin-1 in place.
    let is_resaved = encoding == WINDOWS_1252 && str::from_utf8(bytes).is_ok();
    (!is_resaved).then_some(encoding)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<_> = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit)).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |four: &[u8]| char::from_u32(unit(four.try_into().ok()?));
    bytes.chunks(4).map(|four| character(four).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
