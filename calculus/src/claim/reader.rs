//! Reads claim files, with the files that they `use`.
//!
//! A file is accepted whole or not at all. `use` brings in variables and agents, once for each
//! file; the claims of a used file are checked for errors and stay that file's own.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{About, Claim, Language, Theory};
use crate::program::{Definition, Program};
use crate::term::Name;
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Scope, Source, tokens};
use crate::{cc, ill, lcc, net};

const CALCULI: [&str; 8] = ["cc", "lcc", "ill", "ccp", "ntcc", "tccp", "lo", "chr"];
const USE_DEPTH: usize = 100;

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The claims of a file: an LLTP problem if its name ends in `.p`, a net if in `.spec`, and else a
/// claim file.
pub fn read_file(path: &Path) -> Result<Vec<Claim>, Error> {
    let source = Source::read(path)?;
    if has_extension(path, "p") {
        Ok(vec![read_lltp(&source)?])
    } else if has_extension(path, "spec") {
        Ok(vec![safety(net::read_spec(&source)?)])
    } else if has_extension(path, "pnml") {
        Err(Error::new(&source.name, "a PNML net needs a target, such as `--target 'p >= 2'`"))
    } else {
        read(&source, Some(path), None)
    }
}

/// The claim that the net of a PNML file cannot cover any of the targets.
pub fn read_pnml(path: &Path, targets: &Source) -> Result<Claim, Error> {
    Ok(safety(net::read_pnml(&Source::read(path)?, targets)?))
}

fn safety(net: net::Net) -> Claim {
    Claim { name: "safe".into(), negated: false, about: About::Net(Arc::new(net)) }
}

/// The claims of a claim file that is not on disk, and so cannot `use` others; or of the statement
/// of any certificate.
pub fn read_text(source: &Source) -> Result<Vec<Claim>, Error> {
    if net::is_spec(source) {
        return Ok(vec![safety(net::read_spec(source)?)]);
    }
    super::systems::read_statement(source)
        .map_or_else(|| read(source, None, None), |claim| Ok(vec![claim?]))
}

/// One claim, such as `equal(a, b)`, about the declarations of a claim file.
pub fn read_with_claim(path: &Path, claim: &Source) -> Result<Claim, Error> {
    read_with(path, Extra::Claim(claim))
}

/// An agent in the declarations of a claim file, as the subject of `answers` or of `sound`.
pub fn read_agent(path: &Path, agent: &Source) -> Result<Claim, Error> {
    read_with(path, Extra::Agent(agent))
}

/// Text from the command line, which is read after a file.
#[derive(Clone, Copy)]
enum Extra<'a> {
    Claim(&'a Source),
    Agent(&'a Source),
}

fn read_with(path: &Path, extra: Extra) -> Result<Claim, Error> {
    let last = read(&Source::read(path)?, Some(path), Some(extra))?.pop();
    last.ok_or_else(|| Error::new(&path.display().to_string(), "expected a file of agents"))
}

pub fn read_lltp(source: &Source) -> Result<Claim, Error> {
    let (name, sequent) = ill::read_problem(source)?;
    Ok(Claim { name, negated: false, about: About::Ill(Arc::new(sequent)) })
}

/// The claim that `A, B |- C` is provable.
pub fn read_sequent(source: &Source) -> Result<Claim, Error> {
    let mut parser = Parser::new(source, Dialect::Logic);
    let about = About::Ill(Arc::new(ill::read_sequent(&mut parser)?));
    parser.expect_end()?;
    Ok(Claim { name: "sequent".into(), negated: false, about })
}

fn read(source: &Source, path: Option<&Path>, extra: Option<Extra>) -> Parsed<Vec<Claim>> {
    let mut parser = Parser::new(source, Dialect::Logic);
    let mut files = Files::default();
    files.open.extend(path.map(|path| (identity(path), path.to_owned())));
    crate::with_stack(|| match calculus(&mut parser)? {
        "cc" => agents::<cc::Agent>(parser, files, extra),
        "lcc" => agents::<lcc::Agent>(parser, files, extra),
        _ if extra.is_some() => Ok(Vec::new()),
        _ => sequents(&mut parser, &mut files),
    })
}

fn calculus(parser: &mut Parser) -> Parsed<&'static str> {
    if !parser.eat("calculus") {
        return Err(parser.expected("`calculus` and its name, such as `calculus cc`"));
    }
    let span = parser.token.span();
    match parser.one_of("calculus", &CALCULI)? {
        name @ ("cc" | "lcc" | "ill") => Ok(name),
        name => {
            let message =
                format!("the calculus `{name}` is not supported; expected `cc`, `lcc` or `ill`");
            Err(parser.source.error(span, message))
        }
    }
}

/// `name: not ... not`, after `claim`.
fn claim_head(parser: &mut Parser, names: &mut BTreeMap<Name, usize>) -> Parsed<(Name, bool)> {
    let span = parser.token.span();
    let name = parser.name("the name of the claim")?;
    if let Some(first) = names.insert(name.clone(), span.start) {
        let line = parser.source.text[..first].matches('\n').count() + 1;
        let message = format!("duplicate claim `{name}`, first stated on line {line}");
        return Err(parser.source.error(span, message));
    }
    parser.expect(":")?;
    let mut negated = false;
    while parser.eat("not") {
        negated = !negated;
    }
    if parser.token.is("for") {
        return Err(parser.error("`for all` claims are not supported; state an instance"));
    }
    Ok((name, negated))
}

fn sequents(parser: &mut Parser, files: &mut Files) -> Parsed<Vec<Claim>> {
    let (mut claims, mut names) = (Vec::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        if parser.one_of("statement", &["claim", "use"])? == "use" {
            files.read_used(parser, "ill", |parser, files| sequents(parser, files).map(drop))?;
            continue;
        }
        let (name, negated) = claim_head(parser, &mut names)?;
        parser.one_of("claim", &["provable"])?;
        let about = About::Ill(Arc::new(parser.parenthesised(ill::read_sequent)?));
        claims.push(Claim { name, negated, about });
    }
    Ok(claims)
}

fn agents<A: Language>(
    mut parser: Parser,
    mut files: Files,
    extra: Option<Extra>,
) -> Parsed<Vec<Claim>> {
    let mut program = Program::<A>::default();
    let mut properties = statements(&mut parser, &mut program, &mut files)?;
    if let Some(extra @ (Extra::Claim(source) | Extra::Agent(source))) = extra {
        let mut reader = Parser::new(source, A::DIALECT);
        reader.scope = parser.scope.clone();
        let property = match extra {
            Extra::Claim(_) => A::read_property(&mut reader)?,
            Extra::Agent(_) => A::holder(A::read(&mut reader)?),
        };
        reader.expect_end()?;
        reader.check_calls(&program, A::KEYWORDS)?;
        let name = tokens(&source.text).next().map_or("claim", |token| token.text);
        properties.push((name.into(), false, property));
    }
    let theory = Theory { variables: Arc::new(parser.scope), program: Arc::new(program) };
    let claim = |(name, negated, p)| Claim { name, negated, about: A::about(theory.clone(), p) };
    Ok(properties.into_iter().map(claim).collect())
}

fn statements<A: Language>(
    parser: &mut Parser,
    program: &mut Program<A>,
    files: &mut Files,
) -> Parsed<Vec<(Name, bool, A::Property)>> {
    parser.dialect = A::DIALECT;
    let (mut properties, mut names, mut places) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["agent", "claim", "var", "use"])? {
            "var" => variables(parser)?,
            "agent" => {
                let span = parser.token.span();
                places.insert(definition(parser, program)?, span);
            }
            "claim" => {
                let (name, negated) = claim_head(parser, &mut names)?;
                properties.push((name, negated, A::read_property(parser)?));
            }
            _ => files.read_used(parser, A::CALCULUS, |parser, files| {
                statements(parser, program, files).map(drop)
            })?,
        }
    }
    parser.check_calls(program, A::KEYWORDS)?;
    check_guarded(parser, program, &places)?;
    Ok(properties)
}

fn variables(parser: &mut Parser) -> Parsed<()> {
    let start = parser.token.start;
    for binder in parser.declarations()? {
        if let Some(sort) = parser.scope.insert(binder.name.clone(), binder.sort)
            && sort != binder.sort
        {
            let message = format!("`{}` is already declared with sort `{sort}`", binder.name);
            return Err(parser.source.error(parser.since(start), message));
        }
    }
    Ok(())
}

fn definition<A: Language>(parser: &mut Parser, program: &mut Program<A>) -> Parsed<Name> {
    let span = parser.token.span();
    let name = parser.agent_name(A::KEYWORDS)?;
    if program.definitions.contains_key(&name) {
        return Err(parser.source.error(span, format!("duplicate agent `{name}`")));
    }
    let mut parameters = Vec::new();
    if parser.token.is("(") {
        parameters = parser.parenthesised(Parser::declarations)?;
    }
    parser.expect("=")?;
    let body = parser.under(&parameters, A::read)?;
    program.definitions.insert(name.clone(), Definition { parameters, body });
    Ok(name)
}

fn check_guarded<A: Language>(
    parser: &Parser,
    program: &Program<A>,
    places: &BTreeMap<Name, Range<usize>>,
) -> Parsed<()> {
    let bodies: Vec<_> = places.keys().map(|name| &program.definitions[name].body).collect();
    let Some(cycle) = program.cycle(&bodies, false) else { return Ok(()) };
    let message = format!(
        "unguarded recursion: {} -> {}; expected a prefix such as `ask(c) ->` before one of these calls",
        cycle.join(" -> "),
        cycle[0],
    );
    let span = cycle.iter().find_map(|name| places.get(name)).cloned().unwrap_or_default();
    Err(parser.source.error(span, message))
}

/// The files of one chain of `use`.
#[derive(Default)]
struct Files {
    /// Those being read, outermost first: the identity of each, and its path as written.
    open: Vec<(PathBuf, PathBuf)>,
    /// Those that were read, with the variables that each declares.
    done: BTreeMap<PathBuf, Scope>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Files {
    /// Reads the file that `"FILE"` names, and declares its variables in `user`.
    fn read_used(
        &mut self,
        user: &mut Parser,
        wanted: &str,
        read: impl FnOnce(&mut Parser, &mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        if user.token.kind != Kind::Text {
            return Err(user.expected("the name of a file in double quotes"));
        }
        let Some((_, here)) = self.open.last() else {
            return Err(user.error("`use` works only in a file on disk"));
        };
        let path = here.parent().unwrap_or(here).join(user.token.text);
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
            let found = calculus(&mut parser)?;
            if found != wanted {
                return Err(
                    user.error(format!("expected a file in `{wanted}`, found one in `{found}`"))
                );
            }
            self.open.push((file.clone(), path));
            read(&mut parser, self)?;
            self.open.pop();
            self.done.insert(file.clone(), parser.scope);
        }
        // One name has one sort in all files, even those that do not use each other.
        let clashes: BTreeSet<_> = (self.done[&file].iter())
            .filter(|&(name, sort)| {
                user.scope.insert(name.clone(), *sort).is_some_and(|s| s != *sort)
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
