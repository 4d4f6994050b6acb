//! Reads claim files, with the files that they `use`.
//!
//! A file is accepted whole or not at all. `use` brings in variables and agents, once for each
//! file; the claims of a used file are checked for errors and stay that file's own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::context::{Context, Wanted, about_goal, about_sequent};
use super::files::Files;
use super::general::{Draft, General, Logic};
use super::{About, Claim, Format, Language, Theory};
use crate::cc::Equivalence;
use crate::defined::text::DEFINED;
use crate::net::LeftOut;
use crate::program::{Definition, Program};
use crate::term::Name;
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Source};
use crate::{cc, defined, ill, lcc, net, timed};

const CALCULI: [&str; 8] = ["cc", "lcc", "ill", "ccp", "ntcc", "tccp", "lo", "chr"];

/// The claims of a claim file, or the one claim of an LLTP problem or a net.
pub fn read_file(path: &Path) -> Result<Vec<Claim>, Error> {
    let source = Source::read(path)?;
    let refusal = match Format::of(path) {
        Format::Claims => return read(&source, Some(path)).map(|it| it.0),
        Format::Lltp => return Ok(vec![read_lltp(&source)?]),
        Format::Spec => return Ok(vec![safety(net::read_spec(&source, LeftOut::Unbounded)?)]),
        Format::Mclp | Format::Chr => {
            "a program has no claims; `run` it, or `use` it in a claim file"
        }
        Format::Pnml => "a PNML net needs a target, such as `--target 'p >= 2'`",
    };
    Err(Error::new(&source.name, refusal))
}

/// The claim that the net of a PNML file cannot cover any of the targets.
pub fn read_pnml(path: &Path, targets: &Source) -> Result<Claim, Error> {
    Ok(safety(net::read_pnml(&Source::read(path)?, targets)?))
}

fn safety((net, warnings): (net::Net, Vec<Error>)) -> Claim {
    Claim { warnings, ..Claim::new("safe", About::Net(Arc::new(net))) }
}

/// The claims of a user's text that is not on disk, and so cannot `use` files.
pub fn read_text(source: &Source) -> Result<Vec<Claim>, Error> {
    read_alone(source, LeftOut::Unbounded)
}

/// The claims of a certificate's statement. In a net, a place that `init` leaves out starts empty.
pub fn read_statement(source: &Source) -> Result<Vec<Claim>, Error> {
    read_alone(source, LeftOut::Empty)
}

fn read_alone(source: &Source, left_out: LeftOut) -> Result<Vec<Claim>, Error> {
    if net::is_spec(source) {
        return Ok(vec![safety(net::read_spec(source, left_out)?)]);
    }
    super::systems::read_statement(source)
        .map_or_else(|| read(source, None).map(|it| it.0), |claim| Ok(vec![claim?]))
}

/// The claim that two agents of a claim file are related. `agents` has both, with a comma between.
pub fn read_comparison(path: &Path, relation: Equivalence, agents: &str) -> Result<Claim, Error> {
    let context = read_context(path)?;
    let text = |name: &str| Source::new("<arguments>", &format!("{name}({agents})"));
    let Context::Defined(theory) = &context else {
        return Ok(Claim::new(
            relation.name(),
            context.read(&text(relation.name()), Wanted::Claim)?,
        ));
    };
    // Without labels, all that shows of an agent is its store.
    let shows_store = theory.definition.label.is_none() && theory.definition.store.is_some();
    let name = match (relation, shows_store) {
        (Equivalence::Equal, false) => "bisimilar",
        (Equivalence::Equal, true) => "barbed",
        (Equivalence::Equivalent, false) => "weakly_bisimilar",
        (Equivalence::Equivalent, true) => "weakly_barbed",
        (Equivalence::Congruent, _) => {
            return Err(Error::new(
                "--relation",
                "a defined calculus has `equal` and `equivalent`",
            ));
        }
    };
    let source = text(name);
    let parser = &mut Parser::new(&source, Dialect::Sorted);
    parser.calculus = DEFINED;
    let (_, draft) = Draft::read_if_general(parser)?;
    parser.expect_end()?;
    let draft = draft.filter(|draft| matches!(draft.logic, Logic::Part(_)));
    let draft = draft.ok_or_else(|| source.error(0..source.text.len(), "expected two agents"))?;
    let (general, warnings) = crate::with_stack(|| General::new(draft, context.clone(), &source))?;
    Ok(Claim { warnings, ..Claim::new(name, About::General(Arc::new(general))) })
}

/// The declarations of a claim file.
pub fn read_context(path: &Path) -> Result<Context, Error> {
    Ok(read(&Source::read(path)?, Some(path))?.1)
}

/// An agent in the declarations of a claim file, as the subject of a claim that only carries it.
/// For a program in mCLP or CHR it is a goal.
pub fn read_agent(path: &Path, agent: &Source) -> Result<Claim, Error> {
    let source = Source::read(path)?;
    let about = if Format::of(path) == Format::Mclp {
        let (variables, program, declarations) = Default::default();
        let holder = lcc::Agent::holder(lcc::mclp::read_with_goal(&source, agent)?);
        About::Lcc(Theory { variables, program, declarations }, holder)
    } else if Format::of(path) == Format::Chr {
        about_goal(&Arc::new(crate::chr::reader::read_file(&source)?), agent)?
    } else {
        read(&source, Some(path))?.1.read(agent, Wanted::Subject)?
    };
    Ok(Claim::new("goal", about))
}

pub fn read_lltp(source: &Source) -> Result<Claim, Error> {
    let ill::Problem { name, sequent, warnings } = ill::read_problem(source)?;
    Ok(Claim { warnings, ..Claim::new(name, About::Ill(Arc::new(sequent))) })
}

/// The claim that `A, B |- C` is provable.
pub fn read_sequent(source: &Source) -> Result<Claim, Error> {
    let mut parser = Parser::new(source, Dialect::Logic);
    let about = About::Ill(Arc::new(ill::read_sequent(&mut parser)?));
    parser.expect_end()?;
    Ok(Claim::new("sequent", about))
}

fn read(source: &Source, path: Option<&Path>) -> Parsed<(Vec<Claim>, Context)> {
    let (parser, files) = (&mut Parser::new(source, Dialect::Logic), &mut Files::from(path));
    let heads = &mut Heads::default();
    let (abouts, context) = crate::with_stack(|| match calculus_or_definition(parser)? {
        DEFINED => {
            let theory =
                defined::text::read(parser, path, &mut |parser| heads.read(parser).map(drop))?;
            Ok((Vec::new(), Context::Defined(Arc::new(theory))))
        }
        "cc" => agents::<cc::Agent>(parser, files, heads, ()).map(|it| (it.0, Context::Cc(it.1))),
        "lcc" => agents::<lcc::Agent>(parser, files, heads, Default::default())
            .map(|it| (it.0, Context::Lcc(it.1))),
        "lo" => super::programs::lo(parser, files, heads),
        "chr" => super::programs::chr(parser, files, heads),
        name => match timed::Calculus::ALL.into_iter().find(|it| it.name() == name) {
            Some(calculus) => agents::<timed::Part>(parser, files, heads, calculus)
                .map(|it| (it.0, Context::Timed(it.1))),
            None => Ok((sequents(parser, files, heads)?, Context::Ill)),
        },
    })?;
    let (mut abouts, mut claims) = (abouts.into_iter(), Vec::new());
    for (name, negated, draft) in std::mem::take(&mut heads.all) {
        let (about, warnings) = match draft {
            None => (abouts.next(), Vec::new()),
            Some(draft) => {
                let (general, warnings) =
                    crate::with_stack(|| General::new(draft, context.clone(), source))?;
                (Some(About::General(Arc::new(general))), warnings)
            }
        };
        claims.extend(about.map(|about| Claim { name, negated, about, warnings }));
    }
    if let (Context::Defined(theory), Some(first)) = (&context, claims.first_mut()) {
        first.warnings.splice(0..0, theory.notation.warnings.iter().cloned());
    }
    Ok((claims, context))
}

fn calculus_or_definition(parser: &mut Parser) -> Parsed<&'static str> {
    if defined::text::is_defined(parser, &CALCULI) { Ok(DEFINED) } else { calculus(parser) }
}

/// Reads on after `claim` in a file that is only used.
pub(crate) fn skip_claim(parser: &mut Parser) -> Parsed<()> {
    Heads::default().read(parser).map(drop)
}

pub(super) fn calculus(parser: &mut Parser) -> Parsed<&'static str> {
    if !parser.eat("calculus") {
        return Err(parser.expected("`calculus` and its name, such as `calculus cc`, or `define`"));
    }
    parser.calculus = parser.one_of("calculus", &CALCULI)?;
    Ok(parser.calculus)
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
            files.read_used(parser, "ill", |parser, files| {
                sequents(parser, files, &mut Heads::default()).map(drop)
            })?;
        } else if heads.read(parser)? {
            claims.push(about_sequent(parser)?);
        }
    }
    Ok(claims)
}

type Agents<A> = (Vec<About>, Theory<A, <A as Language>::Declarations>);

fn agents<A: Language>(
    parser: &mut Parser,
    files: &mut Files,
    heads: &mut Heads,
    mut declarations: A::Declarations,
) -> Parsed<Agents<A>> {
    let mut program = Program::<A>::default();
    let properties = statements(parser, &mut program, &mut declarations, files, heads)?;
    let (variables, program) = (Arc::new(parser.scope.clone()), Arc::new(program));
    let theory = Theory { variables, program, declarations: Arc::new(declarations) };
    Ok((properties.into_iter().map(|it| A::about(theory.clone(), it)).collect(), theory))
}

fn statements<A: Language>(
    parser: &mut Parser,
    program: &mut Program<A>,
    declarations: &mut A::Declarations,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<Vec<A::Property>> {
    parser.dialect = A::DIALECT;
    let (mut properties, mut places) = (Vec::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", A::STATEMENTS)? {
            "var" => variables(parser)?,
            "agent" => {
                let span = parser.token.span();
                places.insert(definition(parser, program)?, span);
            }
            "claim" => properties.extend(
                heads.read(parser)?.then(|| A::read_property(parser, declarations)).transpose()?,
            ),
            "use" => match A::foreign(Path::new(parser.token.text)) {
                Some(read) => {
                    let define = |source: &Source| {
                        Ok(Definition { parameters: Vec::new(), body: read(source)? })
                    };
                    files.read_foreign(parser, define, &mut program.definitions)?;
                }
                None => files.read_used(parser, A::calculus(declarations), |parser, files| {
                    statements(parser, program, declarations, files, &mut Heads::default())
                        .map(drop)
                })?,
            },
            keyword => A::declare(parser, keyword, declarations)?,
        }
    }
    parser.check_calls(program, A::KEYWORDS)?;
    check_guarded(parser, program, &places)?;
    Ok(properties)
}

pub(crate) fn variables(parser: &mut Parser) -> Parsed<()> {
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
