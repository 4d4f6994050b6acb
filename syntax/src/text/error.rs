//! Sources of text, and errors in them.
//!
//! An error is plain data that holds its own source line, so it can be shown without the file.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use calculus::limit::FILE_SIZE;
use calculus::prolog::Edition;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// Text, and the name that errors give it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub edition: Edition,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), edition: Edition::Current }
    }

    /// Standard input is read once, and has the same text each time.
    pub fn read(path: &Path) -> Result<Self, Error> {
        static INPUT: OnceLock<Result<Source, Error>> = OnceLock::new();
        let name = path.display().to_string();
        if name == STANDARD_INPUT {
            return INPUT.get_or_init(|| Self::take(name, Ok((std::io::stdin(), 0)))).clone();
        }
        Self::take(
            name,
            File::open(path)
                .and_then(|file| file.metadata().map(|metadata| (file, metadata.len()))),
        )
    }

    /// `opened` has the size, as far as that is known before reading.
    fn take(name: String, opened: std::io::Result<(impl Read, u64)>) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = opened.and_then(|(file, size)| {
            if size > FILE_SIZE {
                return Ok(size);
            }
            bytes.try_reserve(size as usize + 1)?;
            file.take(FILE_SIZE + 1).read_to_end(&mut bytes).map(|size| size as u64)
        });
        match read {
            Err(cause) => Err(Error::new(&name, format!("cannot read the file: {cause}"))),
            Ok(size) if size > FILE_SIZE => {
                Err(Error::new(&name, format!("the file is larger than {} MiB", FILE_SIZE >> 20)))
            }
            Ok(_) => {
                Ok(Self { name, text: super::decode::decode(bytes), edition: Edition::Current })
            }
        }
    }

    /// An error at a line and a byte of it, each counted from 1.
    pub fn error_at(&self, line: usize, byte: usize, message: impl Into<String>) -> Error {
        let before: usize =
            self.text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let mut offset = (before + byte.saturating_sub(1)).min(self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        self.error(offset..offset, message)
    }

    pub(crate) fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        let start = self.text[..span.start].rfind('\n').map_or(0, |index| index + 1);
        let source_line = self.text[start..].lines().next().unwrap_or_default();
        let within = |offset: usize| (offset - start).min(source_line.len());
        let place = Place {
            line: self.text[..start].matches('\n').count() + 1,
            column: self.text[start..span.start].chars().count() + 1,
            source_line: source_line.to_owned(),
            span: within(span.start)..within(span.end),
        };
        Error { place: Some(Box::new(place)), ..Error::new(&self.name, message) }
    }
}

/// What is wrong with an input, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: String,
    pub message: String,
    pub place: Option<Box<Place>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    pub source_line: String,
    /// The bytes of `source_line` that are at fault.
    pub span: Range<usize>,
}

impl Error {
    /// An error about a file as a whole.
    pub fn new(file: &str, message: impl Into<String>) -> Self {
        Self { file: file.to_owned(), message: message.into(), place: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(at) => write!(out, "{}:{}:{}: {}", self.file, at.line, at.column, self.message),
            None => write!(out, "{}: {}", self.file, self.message),
        }
    }
}

impl std::error::Error for Error {}

/// The message for a name that is not among the `known` ones, with the nearest of those.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let nearest = known
        .filter(|_| name.len() < 200)
        .map(|other| {
            let distance = strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
            (distance, other)
        })
        .min()
        .filter(|(distance, _)| *distance <= name.chars().count().div_ceil(2));
    match nearest {
        Some((_, other)) => format!("unknown {what} `{name}`; did you mean `{other}`?"),
        None => format!("unknown {what} `{name}`"),
    }
}
