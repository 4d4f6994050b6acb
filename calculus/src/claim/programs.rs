//! Reads claim files about programs of rules. Every rule of an LO file holds for all its claims.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::files::Files;
use super::reader::{Extra, claim_head, is_chr, variables};
use super::{About, Claim};
use crate::text::{Dialect, Kind, Parsed, Parser, Source};
use crate::{chr, lo};

pub(super) fn lo(mut parser: Parser, mut files: Files, extra: Option<Extra>) -> Parsed<Vec<Claim>> {
    let mut reader = lo::parser::Reader::default();
    let mut claims = lo_statements(&mut parser, &mut reader, &mut files)?;
    if let Some(extra @ (Extra::Claim(source) | Extra::Agent(source))) = extra {
        let mut own = Parser::new(source, Dialect::Sorted);
        own.scope = parser.scope;
        let (program, property) = match extra {
            Extra::Claim(_) => reader.property(&mut own)?,
            _ if own.token.kind == Kind::End => {
                (lo::Program::default(), lo::Property::AgreeUpTo(0))
            }
            _ => (lo::Program::default(), lo::Property::Provable(reader.goal(&mut own)?)),
        };
        own.expect_end()?;
        claims.push(Claim {
            name: "goal".into(),
            negated: false,
            about: About::Lo(program, property),
        });
    }
    for claim in &mut claims {
        if let About::Lo(program, property) = &mut claim.about {
            program.rules.splice(..0, reader.program.rules.iter().cloned());
            if let lo::Property::Provable(goal) | lo::Property::Agree(goal) = property {
                *program = program.bearing_on(goal);
            }
        }
    }
    Ok(claims)
}

fn lo_statements(
    parser: &mut Parser,
    reader: &mut lo::parser::Reader,
    files: &mut Files,
) -> Parsed<Vec<Claim>> {
    let (mut claims, mut names) = (Vec::new(), BTreeMap::new());
    parser.dialect = Dialect::Sorted;
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["rule", "claim", "var", "use"])? {
            "rule" => reader.rule(parser)?,
            "var" => variables(parser)?,
            "use" => files.read_used(parser, "lo", |parser, files| {
                lo_statements(parser, reader, files).map(drop)
            })?,
            _ => {
                let (name, negated) = claim_head(parser, &mut names)?;
                let (program, property) = reader.property(parser)?;
                claims.push(Claim { name, negated, about: About::Lo(program, property) });
            }
        }
    }
    Ok(claims)
}

pub(super) fn chr(
    mut parser: Parser,
    mut files: Files,
    extra: Option<Extra>,
) -> Parsed<Vec<Claim>> {
    let mut programs = chr::parser::Programs::new();
    let mut claims = chr_statements(&mut parser, &mut programs, &mut files)?;
    match (extra, programs.first_key_value()) {
        (None, _) => {}
        (Some(Extra::Agent(goal)), Some((_, only))) if programs.len() == 1 => {
            claims.push(chr_goal(only.clone(), goal)?)
        }
        (Some(Extra::Agent(_)), _) => {
            return Err(parser.error("a goal needs a file with exactly one program"));
        }
        (Some(Extra::Claim(source)), _) => {
            let mut own = Parser::new(source, Dialect::Logic);
            let (name, (program, property)) =
                (own.token.text.into(), chr::parser::property(&mut own, &programs)?);
            own.expect_end()?;
            claims.push(Claim { name, negated: false, about: About::Chr(program, property) });
        }
    }
    Ok(claims)
}

/// A claim that only carries a goal.
pub(super) fn chr_goal(program: Arc<chr::Program>, goal: &Source) -> Parsed<Claim> {
    let property = chr::Property::Confluent(Some(program.query(goal)?));
    Ok(Claim { name: "goal".into(), negated: false, about: About::Chr(program, property) })
}

fn chr_statements(
    parser: &mut Parser,
    programs: &mut chr::parser::Programs,
    files: &mut Files,
) -> Parsed<Vec<Claim>> {
    let (mut claims, mut names) = (Vec::new(), BTreeMap::new());
    while parser.token.kind != Kind::End {
        match parser.one_of("statement", &["program", "claim", "use"])? {
            "program" => {
                let (span, name) = (parser.token.span(), parser.name("the name of the program")?);
                if programs.insert(name.clone(), chr::parser::program(parser, programs)?).is_some()
                {
                    return Err(parser.source.error(span, format!("duplicate program `{name}`")));
                }
            }
            "use" if is_chr(Path::new(parser.token.text)) => {
                let read =
                    |source: &Source| Ok(Arc::new(chr::reader::read_program(source, None)?.0));
                files.read_foreign(parser, read, programs)?;
            }
            "use" => files.read_used(parser, "chr", |parser, files| {
                chr_statements(parser, programs, files).map(drop)
            })?,
            _ => {
                let (name, negated) = claim_head(parser, &mut names)?;
                let (program, property) = chr::parser::property(parser, programs)?;
                claims.push(Claim { name, negated, about: About::Chr(program, property) });
            }
        }
    }
    Ok(claims)
}
