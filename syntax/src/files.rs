//! Follows `use`. Each file is read once, and a cycle is an error.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use calculus::term::{Name, Scope};

use crate::text::{Dialect, Kind, Parsed, Parser, STANDARD_INPUT, Source};

const USE_DEPTH: usize = 100;

/// The files of one chain of `use`.
#[derive(Default)]
pub struct Files {
    /// Those being read, outermost first: the identity of each, and its path as written.
    open: Vec<(PathBuf, PathBuf)>,
    /// Those that were read, with the variables that each declares.
    done: BTreeMap<PathBuf, Scope>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// What is wrong with a used file that is in the calculus `found`, if anything is.
pub fn other_calculus(wanted: &str, found: &str) -> Option<String> {
    (found != wanted).then(|| format!("expected a file in `{wanted}`, found one in `{found}`"))
}

impl Files {
    /// The chain that starts at this file, or at a text that is not on disk.
    pub fn from(path: Option<&Path>) -> Self {
        let open = Vec::from_iter(path.map(|path| (identity(path), path.to_owned())));
        Self { open, ..Self::default() }
    }

    /// The path that `"FILE"` names.
    fn path(&self, user: &Parser) -> Parsed<PathBuf> {
        if user.token.kind != Kind::Text {
            return Err(user.expected("the name of a file in double quotes"));
        }
        let Some((_, here)) = self.open.last() else {
            return Err(user.error("`use` works only in a file on disk"));
        };
        let path = here.parent().unwrap_or(here).join(user.token.text);
        Ok(if path == Path::new(STANDARD_INPUT) { Path::new(".").join(path) } else { path })
    }

    /// Reads a file in another syntax, unless that has been done, and gives it the name of the file.
    pub fn read_foreign<T>(
        &mut self,
        user: &mut Parser,
        read: impl FnOnce(&Source) -> Parsed<T>,
        known: &mut BTreeMap<Name, T>,
    ) -> Parsed<()> {
        let path = self.path(user)?;
        if self.done.insert(identity(&path), Scope::new()).is_none() {
            let source = Source::read(&path).map_err(|error| user.error(error.to_string()))?;
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            if known.insert(name.as_ref().into(), read(&source)?).is_some() {
                return Err(user.error(format!("the name `{name}` is taken")));
            }
        }
        user.advance();
        Ok(())
    }

    /// Reads the file that `"FILE"` names, and declares its variables in `user`. `misfit` reads its
    /// head, and says what is wrong if that is not of the user's calculus.
    pub fn read_used(
        &mut self,
        user: &mut Parser,
        misfit: impl FnOnce(&mut Parser, &Path) -> Parsed<Option<String>>,
        read: impl FnOnce(&mut Parser, &mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let path = self.path(user)?;
        let file = identity(&path);
        if let Some(first) = self.open.iter().position(|(open, _)| *open == file) {
            let chain = self.open[first..].iter().map(|(_, path)| path).chain([&path]);
            let chain: Vec<_> = chain.map(|path| path.display().to_string()).collect();
            return Err(user.error(format!("a cycle of `use`: {}", chain.join(" -> "))));
        }
        if self.open.len() > USE_DEPTH {
            return Err(user.error(format!("`use` is nested more than {USE_DEPTH} deep")));
        }
        if !self.done.contains_key(&file) {
            let source = Source::read(&path).map_err(|error| user.error(error.to_string()))?;
            let mut parser = Parser::new(&source, Dialect::Logic);
            if let Some(complaint) = misfit(&mut parser, &path)? {
                return Err(user.error(complaint));
            }
            self.open.push((file.clone(), path));
            read(&mut parser, self)?;
            self.open.pop();
            self.done.insert(file.clone(), parser.scope);
        }
        // One name has one sort in all files, even those that do not use each other.
        let clashes: BTreeSet<_> = (self.done[&file].iter())
            .filter(|&(name, sort)| {
                user.scope.insert(name.clone(), *sort).is_some_and(|known| known != *sort)
            })
            .map(|(name, _)| name)
            .collect();
        if let Some(name) = clashes.first() {
            return Err(user.error(format!("this file declares `{name}` with another sort")));
        }
        user.advance();
        Ok(())
    }
}
