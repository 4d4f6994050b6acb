//! The parts and values of a general claim in a defined calculus. A part is read once into patterns,
//! and the interpreter puts the values in.

mod claims;
mod filling;
mod opening;

use std::collections::BTreeMap;

use calculus::defined::{Category, Meta, Pattern, Premise, Theory};
use calculus::system::Temporal;
use calculus::term::{Name, Scope, Sort};
use calculus::{reactive, system};

use super::draft::Draft;
use super::values::{Observation, Value};
use crate::defined::Phrases;
use crate::text::{Dialect, HOLE, MetaKind, Parsed, Parser, Schema, Source, tokens, unknown};
use claims::Reader;

/// One claim or side condition. Its patterns may have metavariables.
#[derive(Clone, Debug)]
pub enum Part {
    Shared {
        property: system::Property,
        agents: Vec<Pattern>,
        observed: Vec<Pattern>,
        input: Option<usize>,
    },
    Reactive {
        property: reactive::Property,
        agents: Vec<Pattern>,
        inputs: Option<Vec<Pattern>>,
    },
    /// With an input and an output for each time unit.
    Responds(Pattern, Vec<[Pattern; 2]>),
    /// About time units if the definition has those, and otherwise about steps from one store at most.
    Satisfies {
        agent: Pattern,
        formula: Temporal<Observation>,
        inputs: Option<Vec<Pattern>>,
    },
    Flows {
        agent: Pattern,
        wanted: Pattern,
        times: std::collections::BTreeSet<calculus::term::Number>,
        is_exact: bool,
    },
    Judgement(Premise),
    /// A variable with its place, and the phrase that it may be free in.
    Free((Name, std::ops::Range<usize>), Pattern),
    Deterministic(Pattern),
}

/// What a metavariable ranges over.
#[derive(Clone, Copy, PartialEq)]
pub enum Range {
    Phrases(Category),
    Contexts,
    /// Temporal ones.
    Formulas,
}

impl Range {
    pub fn named(theory: &Theory, word: &str) -> Result<Self, String> {
        let definition = &theory.definition;
        match (definition.grammar.category(word), word, &definition.store) {
            (Some(Category::Call), ..) => Err("a law cannot range over calls".into()),
            (Some(category), ..) => Ok(Self::Phrases(category)),
            (_, "context", _) => Ok(Self::Contexts),
            (_, "formula", _) => Ok(Self::Formulas),
            (_, "store", Some((category, _))) => Ok(Self::Phrases(*category)),
            _ => {
                let sorts = definition.grammar.categories().map(|(name, _)| name);
                let kinds = Vec::from_iter(
                    sorts.filter(|name| *name != "call").chain(["context", "formula"]),
                );
                Err(format!(
                    "{} (the kinds are `{}`)",
                    unknown("kind", word, kinds.iter().copied()),
                    kinds.join("`, `")
                ))
            }
        }
    }
}

/// The whole of the text as the value of a metavariable of this sort, with only these variables.
pub fn value(
    theory: &Theory,
    sort: &str,
    source: &Source,
    scope: &[(Name, Sort)],
) -> Parsed<Value> {
    let parser = &mut Parser::new(source, Dialect::Sorted);
    let range = Range::named(theory, sort).map_err(|message| parser.error(message))?;
    // An integer keeps its declared range. A binder of the law binds it whatever its own range is.
    let is_integer = |sort: &Sort| matches!(sort, Sort::Int | Sort::Range(..));
    let with_sort = |(name, sort): &(Name, Sort)| {
        (
            name.clone(),
            *theory
                .variables
                .get(name)
                .filter(|own| is_integer(own) && is_integer(sort))
                .unwrap_or(sort),
        )
    };
    let scope = Scope::from_iter(scope.iter().map(with_sort));
    let hole =
        Vec::from_iter((range == Range::Contexts).then(|| Meta::new(HOLE, Some(Category::AGENT))));
    let mut phrases = Phrases::of_claim(theory, source, &hole).with_variables(&scope);
    let value = match range {
        Range::Formulas => {
            let formula = Reader { theory, phrases, formulas: Vec::new() }.formula(parser)?;
            return parser.expect_end().map(|()| Value::Temporal(formula));
        }
        Range::Phrases(category) => Value::Defined(phrases.whole(parser, category, &[""])?),
        Range::Contexts => {
            match (phrases.whole(parser, Category::AGENT, &[""])?, phrases.occurrences.len()) {
                (context, 1) => Value::Defined(context),
                _ => {
                    return Err(
                        parser.error(format!("expected one hole `{HOLE}` in place of an agent"))
                    );
                }
            }
        }
    };
    // No binder could bind a variable of a named agent, and one of another range would widen what the law
    // says of the variable.
    let mut binders = phrases.occurrences.iter().flat_map(|own| &own.binders);
    if binders.any(|binder| scope.get(&binder.name).is_some_and(|own| *own != binder.sort))
        || matches!(&value, Value::Defined(own) if !own.calls().is_empty())
    {
        return Err(parser
            .error("a value has no call, and binds a variable of the law only at its own sort"));
    }
    parser.expect_end().map(|()| value)
}

impl Part {
    /// Reads a part, and leaves in the parser's schema where its metavariables occur.
    pub fn read(
        parser: &mut Parser,
        theory: &Theory,
        draft: &Draft,
        numbers: &BTreeMap<Name, i64>,
    ) -> Parsed<Self> {
        let (mut metas, mut formulas) = (Vec::new(), Vec::new());
        for (known, sort) in draft.metavariables.iter().zip(&draft.sorts) {
            let meta = match Range::named(theory, sort).map_err(|message| parser.error(message))? {
                Range::Phrases(category) => Meta::new(&known.name, Some(category)),
                Range::Contexts => Meta::new(&known.name, None),
                // No phrase can have it, so it gets a name that no text spells.
                Range::Formulas => {
                    formulas.push((known.name.clone(), metas.len()));
                    Meta::new("\t", None)
                }
            };
            metas.push(Meta { number: numbers.get(&known.name).copied(), ..meta });
        }
        let mut reader =
            Reader { theory, phrases: Phrases::of_claim(theory, parser.source, &metas), formulas };
        let part = reader.part(parser)?;

        let (Phrases { occurrences, sites, captors, free_names, .. }, mut schema) =
            (reader.phrases, Schema::default());
        (schema.metavariables, schema.occurrences, schema.sites) =
            (draft.metavariables.clone(), occurrences, sites);
        schema.names = captors.into_iter().chain(free_names).collect();
        for (position, known) in draft.metavariables.iter().enumerate() {
            if known.kind == MetaKind::Int
                && tokens(&parser.source.text).any(|token| token.is(&known.name))
            {
                schema.note(position, &[]);
            }
        }
        parser.schema = Some(schema);
        Ok(part)
    }

    pub fn patterns(&self) -> Vec<Pattern> {
        match self {
            Self::Shared { agents, observed, .. } => [&agents[..], observed].concat(),
            Self::Reactive { agents, inputs, .. } => {
                agents.iter().chain(inputs.iter().flatten()).cloned().collect()
            }
            Self::Responds(agent, letters) => {
                [agent].into_iter().chain(letters.iter().flatten()).cloned().collect()
            }
            Self::Satisfies { agent, formula, inputs } => {
                let mut all =
                    Vec::from_iter([agent].into_iter().chain(inputs.iter().flatten()).cloned());
                formula.replace(&mut |atom| {
                    if let Observation::Does(own) | Observation::Entails(own) = atom {
                        all.push(own.clone());
                    }
                    Temporal::Atom(())
                });
                all
            }
            Self::Flows { agent, wanted, .. } => vec![agent.clone(), wanted.clone()],
            Self::Judgement(premise) => premise.patterns().into_iter().cloned().collect(),
            Self::Free(_, phrase) | Self::Deterministic(phrase) => vec![phrase.clone()],
        }
    }
}
