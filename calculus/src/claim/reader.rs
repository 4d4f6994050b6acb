//! Reads claim files, with the files that they `use`.
//!
//! A file is accepted whole or not at all. `use` brings in variables and agents, once for each
//! file; the claims of a used file are checked for errors and stay that file's own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::files::Files;
use super::{About, Claim, Language, Theory};
use crate::program::{Definition, Program};
use crate::term::Name;
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Source, tokens};
use crate::{cc, ill, lcc, net, timed};

const CALCULI: [&str; 8] = ["cc", "lcc", "ill", "ccp", "ntcc", "tccp", "lo", "chr"];

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn is_chr(path: &Path) -> bool {
    has_extension(path, "pl") || has_extension(path, "chr")
}

/// The claims of a file: an LLTP problem if its name ends in `.p`, a net if in `.spec`, and else a
/// claim file.
pub fn read_file(path: &Path) -> Result<Vec<Claim>, Error> {
    let source = Source::read(path)?;
    if has_extension(path, "p") {
        Ok(vec![read_lltp(&source)?])
    } else if has_extension(path, "spec") {
        Ok(vec![safety(net::read_spec(&source)?)])
    } else if has_extension(path, "mclp") || is_chr(path) {
        Err(Error::new(
            &source.name,
            "a program has no claims; `run` it, or `use` it in a claim file",
        ))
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
/// For a program in mCLP or CHR it is a goal.
pub fn read_agent(path: &Path, agent: &Source) -> Result<Claim, Error> {
    if has_extension(path, "mclp") {
        let agent = lcc::mclp::read_with_goal(&Source::read(path)?, agent)?;
        let (variables, program, declarations) = Default::default();
        let theory = Theory { variables, program, declarations };
        let about = About::Lcc(theory, lcc::Agent::holder(agent));
        return Ok(Claim { name: "goal".into(), negated: false, about });
    }
    if is_chr(path) {
        let (program, _) = crate::chr::reader::read_program(&Source::read(path)?, None)?;
        return super::programs::chr_goal(Arc::new(program), agent);
    }
    read_with(path, Extra::Agent(agent))
}

/// Text from the command line, which is read after a file.
#[derive(Clone, Copy)]
pub(super) enum Extra<'a> {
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
    let mut files = Files::from(path);
    crate::with_stack(|| match calculus(&mut parser)? {
        "cc" => agents::<cc::Agent>(parser, files, (), extra),
        "lcc" => agents::<lcc::Agent>(parser, files, Default::default(), extra),
        "lo" => super::programs::lo(parser, files, extra),
        "chr" => super::programs::chr(parser, files, extra),
        name => match timed::Calculus::ALL.into_iter().find(|it| it.name() == name) {
            Some(calculus) => agents::<timed::Part>(parser, files, calculus, extra),
            None if extra.is_some() => Ok(Vec::new()),
            None => sequents(&mut parser, &mut files),
        },
    })
}

pub(super) fn calculus(parser: &mut Parser) -> Parsed<&'static str> {
    if !parser.eat("calculus") {
        return Err(parser.expected("`calculus` and its name, such as `calculus cc`"));
    }
    parser.calculus = parser.one_of("calculus", &CALCULI)?;
    Ok(parser.calculus)
}

/// `name: not ... not`, after `claim`.
pub(super) fn claim_head(
    parser: &mut Parser,
    names: &mut BTreeMap<Name, usize>,
) -> Parsed<(Name, bool)> {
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
    mut declarations: A::Declarations,
    extra: Option<Extra>,
) -> Parsed<Vec<Claim>> {
    let mut program = Program::<A>::default();
    let mut properties = statements(&mut parser, &mut program, &mut declarations, &mut files)?;
    if let Some(extra @ (Extra::Claim(source) | Extra::Agent(source))) = extra {
        let mut reader = Parser::new(source, A::DIALECT);
        (reader.scope, reader.calculus) = (parser.scope.clone(), parser.calculus);
        let property = match extra {
            Extra::Claim(_) => A::read_property(&mut reader, &declarations)?,
            Extra::Agent(_) => A::holder(A::read(&mut reader)?),
        };
        reader.expect_end()?;
        reader.check_calls(&program, A::KEYWORDS)?;
        let name = tokens(&source.text).next().map_or("claim", |token| token.text);
        properties.push((name.into(), false, property));
    }
    let (variables, program) = (Arc::new(parser.scope), Arc::new(program));
    let theory = Theory { variables, program, declarations: Arc::new(declarations) };
    let claim = |(name, negated, p)| Claim { name, negated, about: A::about(theory.clone(), p) };
    Ok(properties.into_iter().map(claim).collect())
}

fn statements<A: Language>(
    parser: &mut Parser,
    program: &mut Program<A>,
    declarations: &mut A::Declarations,
    files: &mut Files,
) -> Parsed<Vec<(Name, bool, A::Property)>> {
    parser.dialect = A::DIALECT;
    let (mut properties, mut names, mut places) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", A::STATEMENTS)? {
            "var" => variables(parser)?,
            "agent" => {
                let span = parser.token.span();
                places.insert(definition(parser, program)?, span);
            }
            "claim" => {
                let (name, negated) = claim_head(parser, &mut names)?;
                properties.push((name, negated, A::read_property(parser, declarations)?));
            }
            "use" => match A::foreign(Path::new(parser.token.text)) {
                Some(read) => {
                    let define = |source: &Source| {
                        Ok(Definition { parameters: Vec::new(), body: read(source)? })
                    };
                    files.read_foreign(parser, define, &mut program.definitions)?;
                }
                None => files.read_used(parser, A::calculus(declarations), |parser, files| {
                    statements(parser, program, declarations, files).map(drop)
                })?,
            },
            keyword => A::declare(parser, keyword, declarations)?,
        }
    }
    parser.check_calls(program, A::KEYWORDS)?;
    check_guarded(parser, program, &places)?;
    Ok(properties)
}

pub(super) fn variables(parser: &mut Parser) -> Parsed<()> {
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
    let message =
        format!("unguarded recursion: {} -> {}; {}", cycle.join(" -> "), cycle[0], A::UNGUARDED,);
    let span = cycle.iter().find_map(|name| places.get(name)).cloned().unwrap_or_default();
    Err(parser.source.error(span, message))
}
