//! Reads claim files, with the files that they `use`.
//!
//! A file is accepted whole or not at all. `use` brings in variables and agents, once for each
//! file; the claims of a used file are checked for errors and stay that file's own.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use calculus::aut::Equivalence;
use calculus::claim::{About, Claim, Subject};
use calculus::term::Name;
use calculus::{lcc, net};

use super::Stated;
use crate::context::{Context, about_sequent, goal_of};
use crate::defined::DEFINED;
use crate::files::Files;
use crate::format::Format;
use crate::law::{Draft, General};
use crate::net::LeftOut;
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Source};

/// The calculi that have rules of their own in Rust, and no definition.
const NATIVE: [&str; 4] = ["lcc", "ill", "lo", "chr"];

/// The claims of a claim file, or the one claim of an LLTP problem or a net.
pub fn read_file(path: &Path) -> Result<Vec<Stated>, Error> {
    let source = Source::read(path)?;
    let refusal = match Format::of(path) {
        Format::Claims => return read(&source, Some(path)).map(|(claims, _)| claims),
        Format::Lltp => return Ok(vec![read_lltp(&source)?]),
        Format::Spec => {
            return Ok(vec![safety(crate::net::read_spec(&source, LeftOut::Unbounded)?)]);
        }
        Format::Mclp | Format::Chr => {
            "a program has no claims; `run` it, or `use` it in a claim file"
        }
        Format::Pnml => "a PNML net needs a target, such as `--target 'p >= 2'`",
    };
    Err(Error::new(&source.name, refusal))
}

/// The claim that the net of a PNML file cannot cover any of the targets.
pub fn read_pnml(path: &Path, targets: &Source) -> Result<Stated, Error> {
    Ok(safety(crate::net::read_pnml(&Source::read(path)?, targets)?))
}

fn safety((net, warnings): (net::Net, Vec<Error>)) -> Stated {
    Stated::new("safe", About::Net(Arc::new(net)), warnings)
}

/// The claims of a user's text that is not on disk, and so cannot `use` files.
pub fn read_text(source: &Source) -> Result<Vec<Stated>, Error> {
    read_alone(source, LeftOut::Unbounded)
}

/// The claims of a certificate's statement. In a net, a place that `init` leaves out starts empty.
pub fn read_statement(source: &Source) -> Result<Vec<Stated>, Error> {
    read_alone(source, LeftOut::Empty)
}

fn read_alone(source: &Source, left_out: LeftOut) -> Result<Vec<Stated>, Error> {
    if crate::net::is_spec(source) {
        return Ok(vec![safety(crate::net::read_spec(source, left_out)?)]);
    }
    super::systems::read_statement(source)
        .map_or_else(|| read(source, None).map(|(claims, _)| claims), |claim| Ok(vec![claim?]))
}

/// The claim that two agents of a claim file are related.
pub fn read_comparison(
    path: &Path,
    relation: Equivalence,
    agents: [&str; 2],
) -> Result<Stated, Error> {
    let context = read_context(path)?;
    let text = |name: &str| Source::new("<arguments>", &format!("{name}({})", agents.join(", ")));
    let theory = match &context {
        Context::Defined(theory) => theory,
        Context::Chr(programs) => {
            let source = text(relation.name());
            let parser = &mut context.parser(&source);
            let (program, property) =
                calculus::with_stack(|| crate::chr::property(parser, programs))?;
            return parser
                .expect_end()
                .map(|()| Claim::new(relation.name(), About::Chr(program, property)).into());
        }
        _ => {
            return Err(Error::new(
                &path.display().to_string(),
                format!("`{}` has no equivalence of agents", context.calculus()),
            ));
        }
    };
    for agent in agents {
        context.read_subject(&Source::new("<arguments>", agent))?;
    }
    // Without labels, all that shows of an agent is its store.
    let shows_store = theory.definition.label.is_none() && theory.definition.has_constraint_store();
    let name = match (relation, shows_store, crate::defined::keeps_conventions(&theory.definition))
    {
        _ if theory.definition.is_continuous => {
            return Err(Error::new(
                &path.display().to_string(),
                "agents in real time have no equivalence",
            ));
        }
        (Equivalence::Equivalent, true, _) if theory.definition.future.is_some() => relation.name(),
        (_, true, _) if theory.definition.future.is_some() => {
            return Err(Error::new(
                "--relation",
                "a calculus with time units has only `equivalent`",
            ));
        }
        (Equivalence::Congruent, true, _) => {
            return Err(Error::new("--relation", "this calculus has `equal` and `equivalent`"));
        }
        (Equivalence::Equal, true, _) => "barbed",
        (_, _, true) | (Equivalence::Congruent, ..) => relation.name(),
        (Equivalence::Equal, false, _) => "bisimilar",
        (Equivalence::Equivalent, false, _) => "weakly_bisimilar",
        (Equivalence::Equivalent, true, _) => "weakly_barbed",
    };
    let source = text(name);
    let parser = &mut context.parser(&source);
    let (_, draft) = Draft::read_if_general(parser)?;
    parser.expect_end()?;
    let draft = draft.ok_or_else(|| source.error(0..source.text.len(), "expected two agents"))?;
    let (general, warnings) =
        calculus::with_stack(|| General::new(draft, context.clone(), &source))?;
    Ok(Stated::new(name, About::General(Arc::new(general)), warnings))
}

/// The declarations of a claim file.
pub fn read_context(path: &Path) -> Result<Context, Error> {
    let (_, context) = read(&Source::read(path)?, Some(path))?;
    Ok(context)
}

/// An agent in the declarations of a claim file. For a program in mCLP or CHR it is a goal.
pub fn read_agent(path: &Path, agent: &Source) -> Result<Subject, Error> {
    let source = Source::read(path)?;
    match Format::of(path) {
        Format::Mclp => Ok(Subject::Lcc(
            lcc::Theory::default(),
            crate::lcc::mclp::read_with_goal(&source, agent)?,
        )),
        Format::Chr => goal_of(&Arc::new(crate::chr::reader::read_file(&source)?), agent),
        _ => {
            let (_, context) = read(&source, Some(path))?;
            context.read_subject(agent)
        }
    }
}

pub fn read_lltp(source: &Source) -> Result<Stated, Error> {
    let crate::ill::Problem { name, sequent, warnings } = crate::ill::read_problem(source)?;
    Ok(Stated::new(name, About::Ill(Arc::new(sequent)), warnings))
}

/// The claim that `A, B |- C` is provable.
pub fn read_sequent(source: &Source) -> Result<Stated, Error> {
    let mut parser = Parser::new(source, Dialect::Logic);
    let about = About::Ill(Arc::new(crate::ill::read_sequent(&mut parser)?));
    parser.expect_end()?;
    Ok(Claim::new("sequent", about).into())
}

fn read(source: &Source, path: Option<&Path>) -> Parsed<(Vec<Stated>, Context)> {
    let (parser, files) = (&mut Parser::new(source, Dialect::Logic), &mut Files::from(path));
    let (heads, mut about_definition) = (&mut Heads::default(), Vec::new());
    let (abouts, context) = calculus::with_stack(|| match calculus_or_definition(parser)? {
        DEFINED => {
            let skipper = || {
                let mut unused = Heads::default();
                Box::new(move |parser: &mut Parser| unused.read(parser).map(drop))
                    as Box<crate::defined::ReadsClaim>
            };
            let (theory, warnings) = crate::defined::read(
                parser,
                (path, files),
                &mut |parser| heads.read(parser).map(drop),
                skipper,
            )?;
            about_definition = warnings;
            Ok((Vec::new(), Context::Defined(Arc::new(theory))))
        }
        "lcc" => super::lcc::read(parser, files, heads),
        "lo" => super::programs::lo(parser, files, heads),
        "chr" => super::programs::chr(parser, files, heads),
        _ => Ok((sequents(parser, files, heads)?, Context::Ill)),
    })?;
    let (mut abouts, mut claims) = (abouts.into_iter(), Vec::new());
    for (name, negated, draft) in std::mem::take(&mut heads.all) {
        let (about, warnings) = match draft {
            None => (abouts.next(), Vec::new()),
            Some(draft) => {
                let (general, warnings) =
                    calculus::with_stack(|| General::new(draft, context.clone(), source))?;
                (Some(About::General(Arc::new(general))), warnings)
            }
        };
        claims
            .extend(about.map(|about| Stated { claim: Claim { name, negated, about }, warnings }));
    }
    if let Some(first) = claims.first_mut() {
        first.warnings.splice(0..0, about_definition);
    }
    Ok((claims, context))
}

fn calculus_or_definition(parser: &mut Parser) -> Parsed<&'static str> {
    if crate::defined::is_defined(parser) {
        return Ok(DEFINED);
    }
    parser.calculus = calculus(parser)?;
    Ok(parser.calculus)
}

fn calculus(parser: &mut Parser) -> Parsed<&'static str> {
    if !parser.eat("calculus") {
        return Err(parser.expected("`calculus` and its name, such as `calculus cc`, or `define`"));
    }
    parser.one_of("calculus", &Vec::from_iter(calculi::names().chain(NATIVE)))
}

/// Reads the head of a file that one in this calculus uses.
pub(super) fn head_of(wanted: &str) -> impl FnOnce(&mut Parser, &Path) -> Parsed<Option<String>> {
    move |parser, _| {
        parser.calculus = calculus(parser)?;
        Ok(crate::files::other_calculus(wanted, parser.calculus))
    }
}

/// The claims of one file as far as all calculi read them alike: the name, any `not`, and the whole
/// of a general claim.
#[derive(Default)]
pub(super) struct Heads {
    all: Vec<(Name, bool, Option<Draft>)>,
    places: BTreeMap<Name, usize>,
}

impl Heads {
    /// Reads on after `claim`, and says whether the calculus has the rest of the claim to read.
    pub fn read(&mut self, parser: &mut Parser) -> Parsed<bool> {
        let span = parser.token.span();
        let name = parser.name("the name of the claim")?;
        if let Some(first) = self.places.insert(name.clone(), span.start) {
            let line = parser.source.text[..first].matches('\n').count() + 1;
            let message = format!("duplicate claim `{name}`, first stated on line {line}");
            return Err(parser.source.error(span, message));
        }
        parser.expect(":")?;
        let (negated, draft) = Draft::read_if_general(parser)?;
        let is_plain = draft.is_none();
        self.all.push((name, negated, draft));
        Ok(is_plain)
    }
}

fn sequents(parser: &mut Parser, files: &mut Files, heads: &mut Heads) -> Parsed<Vec<About>> {
    let mut claims = Vec::new();
    while parser.token.kind != Kind::End {
        if parser.one_of("statement", &["claim", "use"])? == "use" {
            files.read_used(parser, head_of("ill"), |parser, files| {
                sequents(parser, files, &mut Heads::default()).map(drop)
            })?;
        } else if heads.read(parser)? {
            claims.push(about_sequent(parser)?);
        }
    }
    Ok(claims)
}
