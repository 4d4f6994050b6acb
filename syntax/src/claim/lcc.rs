//! Reads the statements of a claim file in `lcc`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use calculus::claim::About;
use calculus::lcc::{Declarations, Definition, Program, Property, Theory};
use calculus::term::Name;

use super::reader::{Heads, head_of};
use crate::context::Context;
use crate::files::Files;
use crate::format::has_extension;
use crate::lcc::{KEYWORDS, agent, declare, mclp, property};
use crate::text::{Dialect, Kind, Parsed, Parser, Source};

pub fn read(
    parser: &mut Parser,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<(Vec<About>, Context)> {
    let (mut program, mut declarations) = Default::default();
    let properties = statements(parser, &mut program, &mut declarations, files, heads)?;
    let (variables, program) = (Arc::new(parser.scope.clone()), Arc::new(program));
    let theory = Theory { variables, program, declarations: Arc::new(declarations) };
    let claims = properties.into_iter().map(|property| About::Lcc(theory.clone(), property));
    Ok((claims.collect(), Context::Lcc(theory)))
}

fn statements(
    parser: &mut Parser,
    program: &mut Program,
    declarations: &mut Declarations,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<Vec<Property>> {
    parser.dialect = Dialect::Herbrand;
    let (mut properties, mut places) = (Vec::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        match parser
            .one_of("statement", &["agent", "claim", "var", "use", "axiom", "translation"])?
        {
            "var" => parser.declare_variables()?,
            "agent" => {
                let span = parser.token.span();
                places.insert(definition(parser, program)?, span);
            }
            "claim" => properties
                .extend(heads.read(parser)?.then(|| property(parser, declarations)).transpose()?),
            "use" if has_extension(Path::new(parser.token.text), "mclp") => {
                let define = |source: &Source| {
                    Ok(Definition { parameters: Vec::new(), body: mclp::read(source)? })
                };
                files.read_foreign(parser, define, &mut program.definitions)?;
            }
            "use" => files.read_used(parser, head_of("lcc"), |parser, files| {
                statements(parser, program, declarations, files, &mut Heads::default()).map(drop)
            })?,
            keyword => declare(parser, keyword, declarations)?,
        }
    }
    parser.check_calls(program)?;
    let bodies = Vec::from_iter(places.keys().map(|name| &program.definitions[name].body));
    let Some(cycle) = program.unguarded_cycle(&bodies) else { return Ok(properties) };
    let remedy = "expected a prefix such as `ask(c) ->` before one of these calls";
    let span = cycle.iter().find_map(|name| places.get(name)).cloned().unwrap_or_default();
    Err(parser.source.error(
        span,
        format!("unguarded recursion: {} -> {}; {remedy}", cycle.join(" -> "), cycle[0]),
    ))
}

fn definition(parser: &mut Parser, program: &mut Program) -> Parsed<Name> {
    let span = parser.token.span();
    let name = parser.agent_name(&KEYWORDS)?;
    if program.definitions.contains_key(&name) {
        return Err(parser.source.error(span, format!("duplicate agent `{name}`")));
    }
    let mut parameters = Vec::new();
    if parser.token.is("(") {
        parameters = parser.parenthesised(Parser::declarations)?;
    }
    parser.expect("=")?;
    let body = parser.under(&parameters, agent)?;
    program.definitions.insert(name.clone(), Definition { parameters, body });
    Ok(name)
}
