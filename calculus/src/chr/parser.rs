//! Reads claims about CHR programs. Programs, goals and stores in them stand between braces.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::builder::Builder;
use super::reader::read_enclosed;
use super::{Program, Property, Query, Semantics, Symbol};
use crate::prolog::Reader;
use crate::term::Name;
use crate::text::{Edition, Parsed, Parser, unknown};

/// The programs that a claim file has named, and the rules that it is read by.
#[derive(Clone, Debug)]
pub struct Programs {
    pub named: BTreeMap<Name, Arc<Program>>,
    edition: Edition,
}

impl Programs {
    pub fn new(edition: Edition) -> Self {
        Self { named: BTreeMap::new(), edition }
    }
}

/// A program by its name, or written out.
pub fn program(parser: &mut Parser, known: &Programs) -> Parsed<Arc<Program>> {
    if parser.token.is("{") {
        let (program, end) = read_enclosed(parser.source, parser.token.end, known.edition)?;
        parser.resume_at(end);
        return Ok(Arc::new(program));
    }
    let (span, name) = (parser.token.span(), parser.name("a program")?);
    let missing = || {
        parser.source.error(span, unknown("program", &name, known.named.keys().map(|name| &**name)))
    };
    known.named.get(&name).cloned().ok_or_else(missing)
}

/// `, { goal }`, in which the `variables` are known already.
fn query(
    parser: &mut Parser,
    program: &Program,
    constraints: &BTreeSet<Symbol>,
    variables: &[Name],
) -> Parsed<Query> {
    parser.expect(",")?;
    if !parser.token.is("{") {
        return Err(parser.expected("a goal or a store in braces"));
    }
    let mut reader = Reader::at(parser.source, parser.token.end, program.notation.clone())?;
    let (tree, end) = reader.enclosed_goal()?;
    parser.resume_at(end);
    Ok(Builder::new(parser.source, constraints, variables).query(&tree))
}

fn semantics(parser: &mut Parser, among: &[Semantics]) -> Parsed<Semantics> {
    parser.expect(",")?;
    let name = parser.one_of("semantics", &Vec::from_iter(among.iter().map(|it| it.name())))?;
    Ok(among.iter().copied().find(|it| it.name() == name).unwrap_or(among[0]))
}

pub fn property(parser: &mut Parser, known: &Programs) -> Parsed<(Arc<Program>, Property)> {
    let name = parser.one_of(
        "claim",
        &["ends", "confluent", "equivalent", "refines", "translates", "derives"],
    )?;
    parser.parenthesised(|parser| {
        let own = program(parser, known)?;
        let goal = |parser: &mut Parser, variables: &[Name]| {
            query(parser, &own, &own.constraints, variables)
        };
        let property = match name {
            "confluent" => {
                Property::Confluent(parser.token.is(",").then(|| goal(parser, &[])).transpose()?)
            }
            "equivalent" => {
                parser.expect(",")?;
                let other = program(parser, known)?;
                let both = &own.constraints | &other.constraints;
                Property::Equivalent(
                    other,
                    parser.token.is(",").then(|| query(parser, &own, &both, &[])).transpose()?,
                )
            }
            _ => match (name, goal(parser, &[])?) {
                ("refines", first) => Property::Refines(
                    [semantics(parser, &Semantics::ALL)?, semantics(parser, &Semantics::ALL)?],
                    first,
                ),
                ("translates", first) => {
                    let how = semantics(parser, &Semantics::ALL[2..])?;
                    Property::Translates(
                        how,
                        first,
                        parser.eat(",") && parser.expect("as_printed").map(|()| true)?,
                    )
                }
                (_, first) => {
                    let store = goal(parser, &first.variables)?;
                    let how = (name == "ends" && parser.token.is(","))
                        .then(|| semantics(parser, &Semantics::ALL))
                        .transpose()?;
                    match name {
                        "ends" => Property::Ends(how.unwrap_or(Semantics::Abstract), first, store),
                        _ => Property::Derives(first, store),
                    }
                }
            },
        };
        Ok((own, property))
    })
}
