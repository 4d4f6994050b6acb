//! The definitions that are built in. Each `.ask` file of this folder is one, under its file name.

use include_dir::{Dir, include_dir};

static FOLDER: Dir = include_dir!("$CARGO_MANIFEST_DIR");

/// The name and the text of each.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    FOLDER.files().filter_map(|file| {
        Some((file.path().to_str()?.strip_suffix(".ask")?, file.contents_utf8()?))
    })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    all().map(|(name, _)| name)
}

pub fn text(name: &str) -> Option<&'static str> {
    all().find(|(own, _)| *own == name).map(|(_, text)| text)
}
