//! The names of atoms, and the two names that are no atom's.
//!
//! The name of an atom has each NUL of its text twice. So no text can spell a name with a lone one.

use crate::term::{EMPTY_LIST, Name};

/// The constructor around the text of a value that cannot be run, such as a float or a string.
pub const OPAQUE: &str = "\0";

/// The atom `'[]'`, which is not the empty list.
pub const BRACKETS_ATOM: &str = "[]\0";

/// The name of the atom with this text.
pub fn of_text(text: &str) -> Name {
    if text == EMPTY_LIST { BRACKETS_ATOM.into() } else { text.replace('\0', "\0\0").into() }
}

/// The text of the atom with this name.
pub fn text_of(name: &str) -> String {
    if name == BRACKETS_ATOM { EMPTY_LIST.into() } else { name.replace("\0\0", "\0") }
}
