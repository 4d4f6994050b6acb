//! What counts as a word. The printer quotes any other name, and the lexer reads by the same rule.

/// Whether the text is one word.
pub fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && word_length(text) == text.len()
}

/// The length in bytes of the letters, digits, underscores and primes that the text starts with.
#[inline]
pub fn word_length(text: &str) -> usize {
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
            byte += 1;
        }
        table
    };
    let ascii = text.bytes().position(|byte| !IS_PLAIN[usize::from(byte)]).unwrap_or(text.len());
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return ascii;
    }
    let inside = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36F}');
    text.find(|letter| !inside(letter)).unwrap_or(text.len())
}
