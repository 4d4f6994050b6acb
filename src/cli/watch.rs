//! `check --watch`: checks again whenever a file under the paths, or one that they `use`, changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use syntax::has_extension;
use syntax::text::{Kind, STANDARD_INPUT, Source, tokens};

use super::arguments::{Check, Flags};
use super::memory::restart;
use super::output::{Output, Status};
use super::{check, files};
use crate::Error;

const PAUSE: Duration = Duration::from_millis(200);

/// The time and the size of a file, if it is there.
type Stamp = Option<(SystemTime, u64)>;

pub fn run(check: &Check, flags: &Flags, output: &mut Output) -> Result<(), Error> {
    if check.paths.iter().any(|path| path == Path::new(STANDARD_INPUT)) {
        return Err(Error::in_file(STANDARD_INPUT, "standard input cannot be watched"));
    }
    while !output.is_closed {
        let used = used(&check.paths);
        let stamps = || {
            BTreeMap::from_iter(
                listed(&check.paths).chain(used.clone()).map(|path| (path.clone(), stamp(&path))),
            )
        };
        let before = stamps();
        check::run(check, flags, output).unwrap_or_else(|error| output.error(&error));
        restart::reset();
        output.remark(Status::Success, "Watching for changes. Ctrl-C ends it.\n");
        while !output.is_closed && stamps() == before {
            std::thread::sleep(PAUSE);
        }
        // An editor may still be writing.
        std::thread::sleep(PAUSE / 4);
    }
    Ok(())
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

fn listed(paths: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    paths.iter().flat_map(|path| files::under(path, &files::EXTENSIONS)).flatten()
}

/// The files under the paths, and all that they name after `use`.
fn used(paths: &[PathBuf]) -> Vec<PathBuf> {
    let (mut all, mut next) = (calculus::OrderedSet::from_iter(listed(paths)), 0);
    while let Some(path) = all.get_index(next).cloned() {
        next += 1;
        let is_foreign =
            ["p", "spec", "pnml", "xml"].iter().any(|extension| has_extension(&path, extension));
        let Some(Ok(Source { text, .. })) = (!is_foreign).then(|| Source::read(&path)) else {
            continue;
        };
        for (_, name) in tokens(&text)
            .zip(tokens(&text).skip(1))
            .filter(|(keyword, name)| keyword.is("use") && name.kind == Kind::Text)
        {
            let file = path.with_file_name(name.text);
            all.insert(file.canonicalize().unwrap_or(file));
        }
    }
    all.into_iter().collect()
}
