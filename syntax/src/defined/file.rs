//! Reads a file whose calculus is defined: by `define` in the file itself, by another file, or by a
//! definition that is built in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use calculus::defined::Theory;
use calculus::term::Name;

use super::definition::Builder;
use crate::text::{Dialect, Kind, Parsed, Parser, Source, unknown};

/// The most files in a chain of `extends`, `calculus` and `into`.
const DEPTH: usize = 50;

/// Finds the definitions that one names.
pub struct Others {
    /// The file that is being read, if it is on disk.
    path: Option<PathBuf>,
    /// Those that stand earlier in it.
    earlier: BTreeMap<Name, Builder>,
    depth: usize,
}

/// Whether the file that the parser is at the start of has a defined calculus.
pub fn is_defined(parser: &Parser) -> bool {
    let name = parser.peek();
    parser.token.is("define")
        || parser.token.is("calculus")
            && (name.kind == Kind::Text || calculi::text(name.text).is_some())
}

/// A definition that is built in, without the agents and claims of its file. Each is read once.
fn built_in(name: &str) -> Option<Parsed<Builder>> {
    static READ: Mutex<BTreeMap<&str, Builder>> = Mutex::new(BTreeMap::new());
    let known = || READ.lock().unwrap_or_else(PoisonError::into_inner);
    let (name, text) = calculi::all().find(|(own, _)| *own == name)?;
    if let Some(builder) = known().get(name) {
        return Some(Ok(builder.clone()));
    }
    Some(Others::new(None).of_text(&Source::new(name, text), None).map(|mut builder| {
        builder.definition.built_in = Some(name);
        known().entry(name).or_insert(builder).clone()
    }))
}

impl Others {
    pub(super) fn new(path: Option<&Path>) -> Self {
        Self { path: path.map(Path::to_owned), earlier: BTreeMap::new(), depth: 0 }
    }

    /// The file that the current token names.
    fn file(&self, parser: &Parser) -> Parsed<(Source, PathBuf)> {
        let here = self
            .path
            .as_ref()
            .ok_or_else(|| parser.error("only a file on disk can name another"))?;
        let path = Path::new(".")
            .join(here.parent().unwrap_or(here))
            .join(parser.token.text)
            .components()
            .collect::<PathBuf>();
        Ok((Source::read(&path).map_err(|error| parser.error(error.to_string()))?, path))
    }

    /// Reads a word or a file name, and gives the definition that it stands for.
    pub(super) fn named(&mut self, parser: &mut Parser) -> Parsed<Builder> {
        self.check_depth(parser)?;
        let name = parser.token.text;
        let builder = match (parser.token.kind, self.earlier.get(name), built_in(name)) {
            (Kind::Text, ..) => {
                let (source, path) = self.file(parser)?;
                self.of_text(&source, Some(&path))?
            }
            (_, Some(earlier), _) => earlier.clone(),
            (_, _, Some(built_in)) => built_in?,
            (Kind::Word, ..) => {
                let known = self
                    .earlier
                    .keys()
                    .map(|name| &**name)
                    .chain(calculi::names().map(|name| name as &str));
                let all = Vec::from_iter(calculi::names()).join("`, `");
                return Err(parser.error(format!(
                    "{} (those that are built in are `{all}`; the name of a file stands in double quotes)",
                    unknown("definition", name, known)
                )));
            }
            _ => {
                return Err(
                    parser.expected("the name of a definition, or that of a file in double quotes")
                );
            }
        };
        parser.advance();
        Ok(builder)
    }

    fn check_depth(&self, parser: &Parser) -> Parsed<()> {
        if self.depth < DEPTH {
            Ok(())
        } else {
            Err(parser
                .error(format!("files name each other in a cycle, or more than {DEPTH} deep")))
        }
    }

    pub(super) fn within(&self, path: Option<&Path>) -> Self {
        Self { depth: self.depth + 1, ..Self::new(path) }
    }

    /// The definition at the start of another text.
    pub(super) fn of_text(&self, source: &Source, path: Option<&Path>) -> Parsed<Builder> {
        self.within(path).head(&mut Parser::new(source, Dialect::Sorted))
    }

    /// `calculus NAME`, or one `define` or more, of which the last counts.
    pub(super) fn head(&mut self, parser: &mut Parser) -> Parsed<Builder> {
        if parser.eat("calculus") {
            let mut builder = self.named(parser)?;
            if parser.token.is("semiring") && builder.definition.semiring.is_some() {
                let start = parser.advance().start;
                builder.semiring(parser)?;
                builder.notation.text += &format!(
                    "{}\n",
                    super::definition::plain_text(&parser.source.text[parser.since(start)])
                );
            }
            return Ok(builder);
        }
        loop {
            parser.expect("define")?;
            let name = parser.name("the name of the calculus")?;
            let mut builder =
                if parser.eat("extends") { self.named(parser)? } else { Builder::empty() };
            builder.definition.built_in = None;
            let base = std::mem::replace(
                &mut builder.definition.name,
                calculus::print::quoted(&name, true).into(),
            );
            let extends = if base.is_empty() { String::new() } else { format!(" extends {base}") };
            builder.notation.text += &format!("define {}{extends}\n", builder.definition.name);
            builder.read(parser, self)?;
            if !parser.token.is("define") {
                return Ok(builder);
            }
            self.earlier.insert(name, builder);
        }
    }
}

impl Builder {
    pub(super) fn theory(self) -> Theory {
        let (variables, agents, signatures) = Default::default();
        Theory {
            definition: Arc::new(self.definition),
            variables,
            agents,
            signatures,
            notation: Arc::new(self.notation),
        }
    }
}
