//! Reads claim files about programs of rules. Every rule of an LO file holds for all its claims.

use std::path::Path;
use std::sync::Arc;

use super::context::{Context, about_rules};
use super::files::Files;
use super::reader::{Heads, variables};
use super::{About, Format};
use crate::chr::parser::Programs;
use crate::text::{Dialect, Kind, Parsed, Parser, Source};
use crate::{chr, lo};

pub(super) fn lo(
    parser: &mut Parser,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<(Vec<About>, Context)> {
    let mut reader = lo::parser::Reader::default();
    let claims = lo_statements(parser, &mut reader, files, heads)?.into_iter();
    let claims = claims.map(|(own, property)| about_rules(&reader, own, property)).collect();
    Ok((claims, Context::Lo(reader, parser.scope.clone())))
}

fn lo_statements(
    parser: &mut Parser,
    reader: &mut lo::parser::Reader,
    files: &mut Files,
    heads: &mut Heads,
) -> Parsed<Vec<(lo::Program, lo::Property)>> {
    let mut claims = Vec::new();
    parser.dialect = Dialect::Sorted;
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["rule", "claim", "var", "use"])? {
            "rule" => reader.rule(parser)?,
            "var" => variables(parser)?,
            "use" => files.read_used(parser, "lo", |parser, files| {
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
                let program = chr::parser::program(parser, programs)?;
                if programs.named.insert(name.clone(), program).is_some() {
                    return Err(parser.source.error(span, format!("duplicate program `{name}`")));
                }
            }
            "use" if Format::of_name(Path::new(parser.token.text)) == Format::Chr => {
                let read = |source: &Source| Ok(Arc::new(chr::reader::read_file(source)?));
                files.read_foreign(parser, read, &mut programs.named)?;
            }
            "use" => files.read_used(parser, "chr", |parser, files| {
                chr_statements(parser, programs, files, &mut Heads::default()).map(drop)
            })?,
            _ => {
                let claim = heads
                    .read(parser)?
                    .then(|| chr::parser::property(parser, programs))
                    .transpose()?;
                claims.extend(claim.map(|(program, property)| About::Chr(program, property)));
            }
        }
    }
    Ok(claims)
}
