//! Reads claims about CHR programs. Programs, goals and stores in them stand between braces.
//!
//! What a call in a goal means depends on the program, and in a law either may be a metavariable.
//! So a claim is first read as it is [`Written`], and built once all its parts are known.

mod builder;
pub(crate) mod reader;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use builder::Builder;
use calculus::chr::{Program, Property, Query, Semantics, Symbol};
use calculus::prolog::{Edition, Notation};
use calculus::term::Name;
use reader::read_enclosed;

use crate::prolog::{Node, Reader, Tree};
use crate::text::{MetaKind, Parsed, Parser, Source, unknown};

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
    parser.refuse_metavariable()?;
    let (span, name) = (parser.token.span(), parser.name("a program")?);
    let missing = || {
        parser.source.error(span, unknown("program", &name, known.named.keys().map(|name| &**name)))
    };
    known.named.get(&name).cloned().ok_or_else(missing)
}

#[derive(Clone, Debug)]
enum Slot<T> {
    Given(T),
    /// The name of the leaf for a metavariable.
    Leaf(Name),
}

/// The conjuncts of a goal or of a store.
type Conjuncts = Vec<Slot<Tree>>;

#[derive(Clone, Debug)]
pub struct Written {
    program: Slot<Arc<Program>>,
    shape: Shape,
}

/// As [`Property`].
#[derive(Clone, Debug)]
enum Shape {
    Ends(Semantics, Conjuncts, Conjuncts),
    Confluent(Option<Conjuncts>),
    Equivalent(Slot<Arc<Program>>, Option<Conjuncts>),
    Refines([Semantics; 2], Conjuncts),
    Translates(Semantics, Conjuncts, bool),
    Derives(Conjuncts, Conjuncts),
}

fn program_slot(parser: &mut Parser, known: &Programs) -> Parsed<Slot<Arc<Program>>> {
    match parser.metavariable(MetaKind::Program) {
        Some(leaf) => Ok(Slot::Leaf(leaf)),
        None => program(parser, known).map(Slot::Given),
    }
}

/// `, { goal }`. Between the braces, a metavariable counts only as a whole conjunct.
fn conjuncts(parser: &mut Parser, notation: &Notation) -> Parsed<Conjuncts> {
    parser.expect(",")?;
    if let Some(leaf) = parser.metavariable(MetaKind::Goal) {
        return Ok(vec![Slot::Leaf(leaf)]);
    }
    if !parser.token.is("{") {
        parser.refuse_metavariable()?;
        return Err(parser.expected("a goal or a store in braces"));
    }
    let (tree, end) =
        Reader::at(parser.source, parser.token.end, notation.clone())?.enclosed_goal()?;
    parser.resume_at(end);
    let Some(schema) = &mut parser.schema else { return Ok(vec![Slot::Given(tree)]) };
    let slot = |conjunct: &Tree| match &conjunct.node {
        Node::Variable(name) => match schema.position(name, MetaKind::Goal) {
            Some(metavariable) => Slot::Leaf(schema.note(metavariable, &[])),
            None => Slot::Given(conjunct.clone()),
        },
        _ => Slot::Given(conjunct.clone()),
    };
    Ok(tree.chain(",").into_iter().map(slot).collect())
}

fn semantics(parser: &mut Parser, among: &[Semantics]) -> Parsed<Semantics> {
    parser.expect(",")?;
    let name = parser.one_of("semantics", &Vec::from_iter(among.iter().map(|own| own.name())))?;
    Ok(among.iter().copied().find(|own| own.name() == name).unwrap_or(among[0]))
}

impl Written {
    pub fn read(parser: &mut Parser, known: &Programs) -> Parsed<Self> {
        let names = ["ends", "confluent", "equivalent", "refines", "translates", "derives"];
        let name = parser.one_of("claim", &names)?;
        parser.parenthesised(|parser| {
            let program = program_slot(parser, known)?;
            let notation = match &program {
                Slot::Given(program) => program.notation.clone(),
                Slot::Leaf(_) => Notation::of_chr(known.edition),
            };
            let goal = |parser: &mut Parser| conjuncts(parser, &notation);
            let optional =
                |parser: &mut Parser| parser.token.is(",").then(|| goal(parser)).transpose();
            let shape = match name {
                "confluent" => Shape::Confluent(optional(parser)?),
                "equivalent" => {
                    parser.expect(",")?;
                    Shape::Equivalent(program_slot(parser, known)?, optional(parser)?)
                }
                "derives" => Shape::Derives(goal(parser)?, goal(parser)?),
                "refines" => {
                    let goal = goal(parser)?;
                    Shape::Refines(
                        [semantics(parser, &Semantics::ALL)?, semantics(parser, &Semantics::ALL)?],
                        goal,
                    )
                }
                "translates" => {
                    let (goal, how) = (goal(parser)?, semantics(parser, &Semantics::ALL[2..])?);
                    Shape::Translates(
                        how,
                        goal,
                        parser.eat(",") && parser.expect("as_printed").map(|()| true)?,
                    )
                }
                _ => {
                    let (goal, store) = (goal(parser)?, goal(parser)?);
                    let how = parser
                        .token
                        .is(",")
                        .then(|| semantics(parser, &Semantics::ALL))
                        .transpose()?;
                    Shape::Ends(how.unwrap_or(Semantics::Abstract), goal, store)
                }
            };
            Ok(Self { program, shape })
        })
    }

    /// The claim, with the programs and goals that are given for the leaves. `source` is the text
    /// that it was read from.
    pub fn build<'a>(
        &'a self,
        source: &'a Source,
        programs: &dyn Fn(&str) -> Option<Arc<Program>>,
        goals: &dyn Fn(&str) -> Option<(&'a Source, &'a Tree)>,
    ) -> Option<(Arc<Program>, Property)> {
        let program = |slot: &Slot<Arc<Program>>| match slot {
            Slot::Given(program) => Some(program.clone()),
            Slot::Leaf(leaf) => programs(leaf),
        };
        let query = |conjuncts: &'a Conjuncts, constraints: &BTreeSet<Symbol>, known: &[Name]| {
            let (mut variables, mut all) = (known.to_vec(), Vec::new());
            for conjunct in conjuncts {
                let (source, tree) = match conjunct {
                    Slot::Given(tree) => (source, tree),
                    Slot::Leaf(leaf) => goals(leaf)?,
                };
                let part = Builder::new(source, constraints, &variables).query(tree);
                all.extend_from_slice(&part.goals);
                variables = part.variables;
            }
            Some(Query { variables, goals: all.into() })
        };
        let optional = |goal: &'a Option<Conjuncts>, constraints: &BTreeSet<Symbol>| {
            goal.as_ref().map_or(Some(None), |goal| query(goal, constraints, &[]).map(Some))
        };
        let own = program(&self.program)?;
        let goal = |goal| query(goal, &own.constraints, &[]);
        let with_store = |first, store| {
            let first = goal(first)?;
            Some((query(store, &own.constraints, &first.variables)?, first))
        };
        let property = match &self.shape {
            Shape::Confluent(goal) => Property::Confluent(optional(goal, &own.constraints)?),
            Shape::Equivalent(other, goal) => {
                let other = program(other)?;
                let goal = optional(goal, &(&own.constraints | &other.constraints))?;
                Property::Equivalent(other, goal)
            }
            Shape::Refines(pair, first) => Property::Refines(*pair, goal(first)?),
            Shape::Translates(how, first, is_printed) => {
                Property::Translates(*how, goal(first)?, *is_printed)
            }
            Shape::Ends(how, first, store) => {
                with_store(first, store).map(|(store, goal)| Property::Ends(*how, goal, store))?
            }
            Shape::Derives(first, store) => {
                with_store(first, store).map(|(store, goal)| Property::Derives(goal, store))?
            }
        };
        Some((own, property))
    }
}

/// A claim that has no metavariables.
pub fn property(parser: &mut Parser, known: &Programs) -> Parsed<(Arc<Program>, Property)> {
    let written = Written::read(parser, known)?;
    written
        .build(parser.source, &|_| None, &|_| None)
        .ok_or_else(|| parser.error("expected a claim"))
}
