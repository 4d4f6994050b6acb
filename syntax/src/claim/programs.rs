//! Reads claim files about programs of rules. Every rule of an LO file holds for all its claims.

use std::path::Path;
use std::sync::Arc;

use calculus::claim::About;
use calculus::lo;

use super::reader::{Heads, head_of};
use crate::chr::Programs;
use crate::context::{Context, about_rules};
use crate::files::Files;
use crate::format::Format;
use crate::text::{Dialect, Kind, Parsed, Parser, Source};

pub(super) fn lo(
    parser: &mut Parser,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<(Vec<About>, Context)> {
    let mut reader = crate::lo::Reader::default();
    let claims = lo_statements(parser, &mut reader, files, heads)?.into_iter();
    let claims = claims.map(|(own, property)| about_rules(&reader, own, property)).collect();
    Ok((claims, Context::Lo(reader, parser.scope.clone())))
}

fn lo_statements(
    parser: &mut Parser,
    reader: &mut crate::lo::Reader,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<Vec<(lo::Program, lo::Property)>> {
    let mut claims = Vec::new();
    parser.dialect = Dialect::Sorted;
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["rule", "claim", "var", "use"])? {
            "rule" => reader.rule(parser)?,
            "var" => parser.declare_variables()?,
            "use" => files.read_used(parser, head_of("lo"), |parser, files| {
                lo_statements(parser, reader, files, &mut Heads::default()).map(drop)
            })?,
            _ => claims.extend(heads.read(parser)?.then(|| reader.property(parser)).transpose()?),
        }
    }
    Ok(claims)
}

pub(super) fn chr(
    parser: &mut Parser,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<(Vec<About>, Context)> {
    let mut programs = Programs::new(parser.source.edition);
    Ok((chr_statements(parser, &mut programs, files, heads)?, Context::Chr(programs)))
}

fn chr_statements(
    parser: &mut Parser,
    programs: &mut Programs,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<Vec<About>> {
    let mut claims = Vec::new();
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["program", "claim", "use"])? {
            "program" => {
                let (span, name) = (parser.token.span(), parser.name("the name of the program")?);
                let program = crate::chr::program(parser, programs)?;
                if programs.named.insert(name.clone(), program).is_some() {
                    return Err(parser.source.error(span, format!("duplicate program `{name}`")));
                }
            }
            "use" if Format::of_name(Path::new(parser.token.text)) == Format::Chr => {
                let read = |source: &Source| Ok(Arc::new(crate::chr::reader::read_file(source)?));
                files.read_foreign(parser, read, &mut programs.named)?;
            }
            "use" => files.read_used(parser, head_of("chr"), |parser, files| {
                chr_statements(parser, programs, files, &mut Heads::default()).map(drop)
            })?,
            _ => {
                let claim = heads
                    .read(parser)?
                    .then(|| crate::chr::property(parser, programs))
                    .transpose()?;
                claims.extend(claim.map(|(program, property)| About::Chr(program, property)));
            }
        }
    }
    Ok(claims)
}
