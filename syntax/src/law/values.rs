//! The values of metavariables. Each is read by the parser of its kind, from a text of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::defined::Pattern;
use calculus::term::{Binder, Name, Sort};
use calculus::{cc, chr, lcc, lo, timed};

use super::sequents::List;
use crate::context::Context;
use crate::language::Language;
use crate::prolog;
use crate::text::{Error, HOLE, Kind, MetaKind, Metavariable, Parsed, Parser, Schema, Source};

#[derive(Clone, Debug)]
pub enum Value {
    Cc(cc::Agent),
    Lcc(lcc::Agent),
    Timed(timed::Part),
    /// An agent with one hole, and the binders above that.
    Context(Box<Value>, Vec<Binder>),
    Constraint(Constraint),
    Linear(lcc::Constraint),
    Temporal(timed::Temporal),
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
            (MetaKind::Formula, _) => Self::Temporal(crate::timed::temporal(parser)?),
            (MetaKind::Context, _) => Self::context(parser, context)?,
            (MetaKind::Program, Context::Lo(reader, _)) => {
                Self::LoProgram(reader.schematic().rules(parser)?)
            }
            (MetaKind::Goal, Context::Lo(reader, _)) => {
                Self::LoGoal(reader.schematic().goal(parser)?)
            }
            (MetaKind::Constraint, _) => Self::constraint(parser, context)?,
            _ => Self::agent(parser, context)?,
        };
        context.finish(parser).map(|()| value)
    }

    pub fn agent(parser: &mut Parser, context: &Context) -> Parsed<Self> {
        match context {
            Context::Cc(_) => cc::Agent::read(parser).map(Self::Cc),
            Context::Lcc(_) => lcc::Agent::read(parser).map(Self::Lcc),
            Context::Timed(_) => timed::Part::read(parser).map(Self::Timed),
            Context::Ill | Context::Lo(..) | Context::Chr(_) | Context::Defined(_) => {
                Err(parser.error(format!("{} has no agents", context.calculus())))
            }
        }
    }

    pub fn constraint(parser: &mut Parser, context: &Context) -> Parsed<Self> {
        match context {
            Context::Lcc(_) => crate::lcc::constraint(parser).map(Self::Linear),
            _ => parser.constraint().map(Self::Constraint),
        }
    }

    fn context(parser: &mut Parser, context: &Context) -> Parsed<Self> {
        let hole = Metavariable { name: HOLE.into(), kind: MetaKind::Agent };
        parser.schema = Some(Schema::new(vec![hole], BTreeMap::new()));
        let agent = Self::agent(parser, context)?;
        match &parser.schema.take().unwrap_or_default().occurrences[..] {
            [hole] => Ok(Self::Context(agent.into(), hole.binders.clone())),
            _ => Err(parser.error(format!("expected one hole `{HOLE}` in place of an agent"))),
        }
    }
}
