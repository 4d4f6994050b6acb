//! Finds the files that paths stand for, in a fixed order.
//!
//! A path that yields nothing is an error, so that a mistyped one cannot pass for a success.

use std::path::{Path, PathBuf};

use syntax::claim::read_pnml;
use syntax::text::{STANDARD_INPUT, Source};
use syntax::{Format, has_extension};
use walkdir::WalkDir;

use super::memory::restart;
use crate::{Claim, Error};

pub const EXTENSIONS: [&str; 5] = ["ask", "p", "spec", "pnml", "xml"];
/// Those of the files that need no `--target`.
const SELF_CONTAINED: [&str; 3] = ["ask", "p", "spec"];

pub struct Input {
    pub file: String,
    pub claim: Claim,
}

impl Input {
    pub fn new(file: impl ToString, claim: Claim) -> Self {
        Self { file: file.to_string(), claim }
    }
}

/// The file itself, or the files under the folder that have one of the extensions.
pub fn under(path: &Path, extensions: &[&str]) -> Vec<Result<PathBuf, Error>> {
    if !path.is_dir() || path == Path::new(STANDARD_INPUT) {
        return vec![Ok(path.to_owned())];
    }
    let is_wanted = |file: &Path| extensions.iter().any(|extension| has_extension(file, extension));
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    let files = walk.filter_entry(is_visible).filter_map(|entry| match entry {
        Ok(entry) => {
            (entry.file_type().is_file() && is_wanted(entry.path())).then(|| Ok(entry.into_path()))
        }
        Err(fault) if fault.loop_ancestor().is_some() => None,
        Err(fault) => {
            let place = fault.path().unwrap_or(path).display().to_string();
            let cause = fault.io_error().map_or_else(|| fault.to_string(), ToString::to_string);
            Some(Err(Error::in_file(&place, format!("cannot read: {cause}"))))
        }
    });
    let mut files: Vec<_> = files.collect();
    if files.is_empty() {
        let message = format!("this folder has no `.{}` file", extensions.join("` or `."));
        files.push(Err(Error::in_file(&path.display().to_string(), message)));
    }
    files
}

/// Whether an XML file in a folder may be a net. One that cannot be read is left to the reader.
fn is_pnml(path: &Path) -> bool {
    let has_root = |text: &str| text.contains("<pnml") || text.contains(":pnml");
    Source::read(path).ok().is_none_or(|source| has_root(&source.text))
}

/// The claims under the paths. Each file is read when its turn comes.
/// With `targets`, PNML nets are read too.
pub fn claims(
    paths: Vec<PathBuf>,
    targets: &[String],
) -> impl Iterator<Item = Result<Input, Error>> + Send + use<> {
    let paths_given =
        paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
    let extensions = if targets.is_empty() { &SELF_CONTAINED[..] } else { &EXTENSIONS };
    let targets = (!targets.is_empty()).then(|| Source::new("<target>", &targets.join("\n")));
    let (given, named) = (paths.clone(), paths.clone());
    let read = move |path: &Path| match &targets {
        Some(targets) if Format::of(path) == Format::Pnml => {
            Ok(vec![Claim::new(read_pnml(path, targets)?)])
        }
        Some(_) if Format::of(path) == Format::Spec && given.iter().any(|own| own == path) => {
            let message = "`--target` is for PNML nets; a `.spec` file has its own targets";
            Err(Error::in_file(&path.display().to_string(), message))
        }
        _ => Claim::read(path),
    };
    let read = move |path: &Path| match has_extension(path, "xml") {
        true if !named.iter().any(|own| own == path) && !is_pnml(path) => Ok(Vec::new()),
        _ => read(path),
    };
    let files = paths.into_iter().flat_map(move |path| under(&path, extensions));
    let mut inputs = files.flat_map(move |path| {
        let read = path.and_then(|path| {
            let file = path.display().to_string();
            let _running = restart::begin_file(&file)?;
            Ok((read(&path)?, file))
        });
        match read {
            Ok((claims, file)) => {
                claims.into_iter().map(|claim| Ok(Input { file: file.clone(), claim })).collect()
            }
            Err(error) => vec![Err(error)],
        }
    });
    let first = inputs
        .next()
        .unwrap_or_else(|| Err(Error::in_file(&paths_given, "there is no claim to check")));
    std::iter::once(first).chain(inputs)
}
