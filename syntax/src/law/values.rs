//! The values of metavariables. Each is read by the parser of its kind, from a text of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::defined::Pattern;
use calculus::system::Temporal;
use calculus::term::{Binder, Name, Sort};
use calculus::{chr, lcc, lo};

use super::sequents::List;
use crate::context::Context;
use crate::prolog;
use crate::text::{Error, HOLE, Kind, MetaKind, Metavariable, Parsed, Parser, Schema, Source};

#[derive(Clone, Debug)]
pub enum Value {
    Lcc(lcc::Agent),
    /// An agent with one hole, and the binders above that.
    Context(Box<Value>, Vec<Binder>),
    Linear(lcc::Constraint),
    /// One formula, or the hypotheses of a context.
    Formulas(List),
    LoProgram(lo::Program),
    LoGoal(lo::Rule),
    ChrProgram(Arc<chr::Program>),
    /// What its calls mean depends on the program, so it stays a tree of Prolog.
    ChrGoal(Source, prolog::Tree),
    Int(i64),
    /// A phrase of any sort of a defined calculus, or a context.
    Defined(Pattern),
    Temporal(Temporal<Observation>),
}

/// An atom of a temporal formula in a defined calculus.
#[derive(Clone, Debug)]
pub enum Observation {
    Final,
    Does(Pattern),
    Entails(Pattern),
    /// The metavariable at this position, which stands for a formula.
    Meta(usize),
}

pub fn misfit() -> Error {
    Error::new("instance", "a value does not fit the place of its metavariable")
}

impl Value {
    /// The whole of `source` as a value whose free variables are within the scope.
    pub fn read(
        source: Source,
        kind: MetaKind,
        context: &Context,
        scope: &[(Name, Sort)],
    ) -> Parsed<Self> {
        match (kind, context) {
            (MetaKind::Program, Context::Chr(_)) => {
                return Ok(Self::ChrProgram(Arc::new(crate::chr::reader::read_text(&source)?)));
            }
            (MetaKind::Goal, Context::Chr(_)) => {
                let goal = prolog::Reader::new(
                    &source,
                    calculus::prolog::Notation::of_chr(source.edition),
                )?
                .goal()?;
                return Ok(Self::ChrGoal(source, goal));
            }
            (MetaKind::Int, _) => {
                let number = source.text.parse();
                return number
                    .map(Self::Int)
                    .map_err(|_| source.error(0..0, "expected an integer"));
            }
            _ => {}
        }
        let parser = &mut context.parser(&source);
        parser.scope = scope.iter().cloned().collect();
        let value = match (kind, context) {
            (MetaKind::Context, Context::Ill) if parser.token.kind == Kind::End => {
                Self::Formulas(List::default())
            }
            (MetaKind::Context, Context::Ill) => Self::Formulas(List::read(parser, true)?),
            (MetaKind::Formula, Context::Ill) => Self::Formulas(List::read(parser, false)?),
            (MetaKind::Context, _) => Self::context(parser)?,
            (MetaKind::Program, Context::Lo(reader, _)) => {
                Self::LoProgram(reader.schematic().rules(parser)?)
            }
            (MetaKind::Goal, Context::Lo(reader, _)) => {
                Self::LoGoal(reader.schematic().goal(parser)?)
            }
            (MetaKind::Constraint, _) => Self::Linear(crate::lcc::constraint(parser)?),
            _ => Self::Lcc(crate::lcc::agent(parser)?),
        };
        context.finish(parser).map(|()| value)
    }

    fn context(parser: &mut Parser) -> Parsed<Self> {
        let hole = Metavariable { name: HOLE.into(), kind: MetaKind::Agent };
        parser.schema = Some(Schema::new(vec![hole], BTreeMap::new()));
        let agent = Self::Lcc(crate::lcc::agent(parser)?);
        match &parser.schema.take().unwrap_or_default().occurrences[..] {
            [hole] => Ok(Self::Context(agent.into(), hole.binders.clone())),
            _ => Err(parser.error(format!("expected one hole `{HOLE}` in place of an agent"))),
        }
    }
}
