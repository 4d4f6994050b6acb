//! Reads claim files about programs of rules. Every rule of a file holds for all its claims.

use std::collections::BTreeMap;

use super::files::Files;
use super::reader::{Extra, claim_head, variables};
use super::{About, Claim};
use crate::lo;
use crate::text::{Dialect, Kind, Parsed, Parser};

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
