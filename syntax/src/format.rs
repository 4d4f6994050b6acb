//! Tells the formats of files apart: by the extension, or for standard input by the first words.

use std::path::Path;

use crate::text::{STANDARD_INPUT, Source, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Claims,
    Lltp,
    Spec,
    Pnml,
    Mclp,
    Chr,
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

impl Format {
    pub fn of(path: &Path) -> Self {
        match path == Path::new(STANDARD_INPUT) {
            true => Source::read(path).map_or(Self::Claims, |source| Self::of_text(&source)),
            false => Self::of_name(path),
        }
    }

    /// A file with any other extension is a claim file.
    pub(super) fn of_name(path: &Path) -> Self {
        use Format::*;
        let all = [
            ("p", Lltp),
            ("spec", Spec),
            ("pnml", Pnml),
            ("xml", Pnml),
            ("mclp", Mclp),
            ("pl", Chr),
            ("chr", Chr),
        ];
        all.into_iter()
            .find(|&(extension, _)| has_extension(path, extension))
            .map_or(Claims, |(_, format)| format)
    }

    fn of_text(source: &Source) -> Self {
        let has = |word| tokens(&source.text).any(|token| token.is(word));
        match tokens(&source.text).next().map_or("", |token| token.text) {
            "calculus" => Self::Claims,
            "fof" | "cnf" | "tff" | "thf" => Self::Lltp,
            "<" => Self::Pnml,
            _ if crate::net::is_spec(source) => Self::Spec,
            _ if has("chr_constraint") || has("chr") => Self::Chr,
            _ if source.text.contains(":-") => Self::Mclp,
            _ => Self::Claims,
        }
    }
}
