//! Reads the claims that all calculi share. Where a calculus has a claim of the same name, that one
//! is meant.

use std::sync::Arc;

use calculus::claim::{About, Subject};
use calculus::constraint::Constraint;
use calculus::program::Theory;
use calculus::system::{Agents, Atom, Property, Shared, leaf};
use calculus::term::Relation;
use calculus::timed::{Calculus, Temporal};

use super::agents::Filler;
use super::values::{Value, misfit};
use crate::context::{Context, Uses};
use crate::defined::DEFINED;
use crate::language::Language;
use crate::text::{Parsed, Parser, Token};
use crate::timed::temporal_over;

/// Each name, with the calculi beside the defined ones that have it from here.
const CLAIMS: [(&str, &str); 15] = [
    ("outputs", ""),
    ("reaches", "ccp tccp"),
    ("succeeds", "ccp tccp"),
    ("deadlock_free", "lcc"),
    ("terminates", "ccp tccp lcc"),
    ("confluent", "ccp tccp lcc"),
    ("satisfies", "ccp tccp"),
    ("bisimilar", "cc"),
    ("weakly_bisimilar", "cc"),
    ("simulates", "cc"),
    ("same_traces", "cc"),
    ("barbed", "ccp"),
    ("weakly_barbed", "ccp"),
    ("sound", ""),
    ("complete", ""),
];

/// The names of the shared claims that a calculus has.
pub fn names(calculus: &str) -> impl Iterator<Item = &'static str> {
    let has = move |(_, calculi): &&(&str, &str)| {
        calculus == DEFINED || calculi.split(' ').any(|own| own == calculus)
    };
    CLAIMS.iter().filter(has).map(|(name, _)| *name)
}

pub fn is_shared(token: &Token, calculus: &str) -> bool {
    names(calculus).any(|name| token.is(name))
}

/// What stands at a place of a shared claim.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Agent,
    /// The store that runs start in.
    Input,
    /// A store that is looked for.
    Store,
    /// The same as one comparison, without `entails`.
    Proposition,
    Label,
    /// The name of a translation, or nothing if there is only one. Its value is its position.
    Translation,
}

#[derive(Clone, Debug)]
pub struct SharedPart {
    property: Property,
    input: Option<usize>,
    agents: Vec<Value>,
    observed: Vec<Value>,
}

type Reads<'a> = dyn FnMut(&mut Parser, Wanted) -> Parsed<Value> + 'a;

pub fn native(parser: &mut Parser, wanted: Wanted, context: &Context) -> Parsed<Value> {
    match wanted {
        Wanted::Agent => Value::agent(parser, context),
        _ if matches!(context, Context::Lcc(_)) => {
            Err(parser.error("in lcc, runs start in the empty store; tell this in the agent"))
        }
        Wanted::Input | Wanted::Store => Value::constraint(parser, context),
        Wanted::Proposition => parser.comparison().map(Value::Constraint),
        Wanted::Label | Wanted::Translation => {
            Err(parser.error("the steps of this calculus have no labels"))
        }
    }
}

impl SharedPart {
    pub fn read(parser: &mut Parser, read: &mut Reads) -> Parsed<Self> {
        let name = parser.advance().text;
        parser.expect("(")?;
        let (mut agents, mut observed, mut input) =
            (vec![read(parser, Wanted::Agent)?], Vec::new(), None);
        let mut observe = |parser: &mut Parser, read: &mut Reads, wanted| {
            observed.push(read(parser, wanted)?);
            Ok(observed.len() - 1)
        };
        if !["deadlock_free", "terminates", "confluent", "sound", "complete"].contains(&name) {
            parser.expect(",")?;
        }
        let is_weak = name.starts_with("weakly");
        let property = match name {
            "outputs" => {
                input = Some(observe(parser, read, Wanted::Input)?);
                parser.expect(",")?;
                Property::Outputs(observe(parser, read, Wanted::Store)?)
            }
            "reaches" => Property::Reaches(observe(parser, read, Wanted::Store)?),
            "succeeds" => Property::Succeeds(observe(parser, read, Wanted::Store)?),
            "deadlock_free" => Property::DeadlockFree,
            "terminates" => Property::Terminates,
            "confluent" => Property::Confluent,
            "sound" | "complete" => {
                let Value::Int(translation) = read(parser, Wanted::Translation)? else {
                    return Err(misfit());
                };
                if name == "sound" {
                    Property::Sound(translation as usize)
                } else {
                    Property::Complete(translation as usize)
                }
            }
            "satisfies" => {
                let mut atoms = Vec::new();
                let formula = temporal_over(parser, &mut |parser| {
                    let is_compared =
                        Relation::ALL.iter().any(|relation| parser.peek().is(relation.symbol()));
                    if !is_compared && parser.eat("true") {
                        return Ok(Temporal::Entails(Constraint::TRUE.into()));
                    }
                    atoms.push(if parser.eat("final") {
                        Atom::Final
                    } else if parser.eat("does") {
                        Atom::Does(
                            parser.parenthesised(|parser| observe(parser, read, Wanted::Label))?,
                        )
                    } else if parser.eat("entails") {
                        Atom::Entails(
                            parser.parenthesised(|parser| observe(parser, read, Wanted::Store))?,
                        )
                    } else {
                        Atom::Entails(observe(parser, read, Wanted::Proposition)?)
                    });
                    Ok(leaf(atoms.len() - 1))
                })?;
                Property::Satisfies(formula, atoms)
            }
            _ => {
                agents.push(read(parser, Wanted::Agent)?);
                match name {
                    "simulates" => Property::Simulates,
                    "same_traces" => Property::SameTraces,
                    "barbed" | "weakly_barbed" => Property::Barbed { is_weak },
                    _ => Property::Bisimilar { is_weak },
                }
            }
        };
        if input.is_none() && parser.eat(",") {
            input = Some(observe(parser, read, Wanted::Input)?);
        }
        parser.expect(")").map(|()| Self { property, input, agents, observed })
    }

    pub fn filled(&self, filler: &Filler, values: &[Value], context: &Context) -> Parsed<Shared> {
        fn each<T>(all: &[Value], filler: &Filler, pick: fn(Value) -> Option<T>) -> Parsed<Vec<T>> {
            all.iter().map(|own| pick(filler.value(own)?).ok_or_else(misfit)).collect()
        }
        let (agents, observed) = (&self.agents[..], &self.observed[..]);
        let agents =
            match context {
                Context::Defined(theory) => {
                    let [agents, observed] = [agents, observed].map(super::defined::patterns);
                    Agents::Defined(super::defined::instance(theory, values), agents, observed)
                }
                Context::Cc(theory) if observed.is_empty() => Agents::Cc(
                    theory.clone(),
                    each(agents, filler, |own| {
                        if let Value::Cc(agent) = own { Some(agent) } else { None }
                    })?,
                ),
                Context::Lcc(theory) => Agents::Lcc(
                    theory.clone(),
                    each(agents, filler, |own| {
                        if let Value::Lcc(agent) = own { Some(agent) } else { None }
                    })?,
                ),
                Context::Timed(theory) => Agents::Timed(
                    theory.clone(),
                    each(agents, filler, |own| {
                        if let Value::Timed(agent) = own { Some(agent) } else { None }
                    })?,
                    each(observed, filler, |own| {
                        if let Value::Constraint(store) = own { Some(store) } else { None }
                    })?,
                ),
                _ => return Err(misfit()),
            };
        Ok(Shared { agents, property: self.property.clone(), input: self.input })
    }
}

/// The claim as it is decided. Agents of `ccp` are then those of its definition.
pub fn about(shared: Shared) -> Parsed<About> {
    let agents = match shared.agents {
        Agents::Timed(theory, agents, stores) if *theory.declarations == Calculus::Ccp => {
            super::ccp::as_defined(&theory, &agents, &stores)?
        }
        other => other,
    };
    Ok(About::Shared(Arc::new(Shared { agents, ..shared })))
}

/// Notes what the claim uses of the declarations.
pub fn note_uses(shared: Shared, uses: &mut Uses) {
    fn each<A: Language>(theory: &Theory<A, A::Declarations>, agents: &[A]) -> Vec<Subject> {
        agents.iter().map(|agent| A::subject(theory.clone(), agent.clone())).collect()
    }
    match &shared.agents {
        Agents::Defined(..) => uses.claims.push(About::Shared(Arc::new(shared))),
        Agents::Cc(theory, agents) => uses.agents.extend(each(theory, agents)),
        Agents::Timed(theory, agents, _) => uses.agents.extend(each(theory, agents)),
        Agents::Lcc(theory, agents) => uses.agents.extend(each(theory, agents)),
    }
}
