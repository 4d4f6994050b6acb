//! Reads the statements after a definition: variables, named agents, other files and claims.
//!
//! An agent may call one that is defined later. A declared variable in its body is always the
//! declared one, but a binder around a call binds the names that are free in the body, as it does in
//! CCS. So those names are further parameters of the agent.

use std::collections::{BTreeMap, BTreeSet};

use calculus::defined::{Agent, Category, Meta, Pattern, Signature, Theory};
use calculus::term::Name;

use super::definition::plain_text;
use super::elaboration::{Mode, Phrases};
use super::file::{Others, Skip};
use super::reading::Words;
use crate::text::{Dialect, Error, Kind, Parsed, Parser};

pub fn read(
    parser: &mut Parser,
    others: &mut Others,
    claim: &mut dyn FnMut(&mut Parser) -> Parsed<()>,
    skip: Skip,
) -> Parsed<(Theory, Vec<Error>)> {
    (parser.dialect, parser.calculus) = (Dialect::Sorted, super::DEFINED);
    let builder = others.head(parser)?;
    let (warnings, mut theory) = (builder.warnings.clone(), builder.theory());
    let mut ahead = parser.clone();
    while ahead.token.kind != Kind::End {
        let is_sort = ahead.advance().is(":");
        if !is_sort && ahead.token.is("agent") && ahead.peek().kind == Kind::Word {
            let mut own = ahead.clone();
            own.advance();
            theory.signatures.extend(signature(&mut own, &theory).ok());
        }
    }
    let mut bodies = BTreeMap::new();
    while parser.token.kind != Kind::End {
        let start = parser.token.start;
        if super::is_statement(&parser.token) && !super::USING.contains(&parser.token.text) {
            return Err(
                parser.error("this belongs to a `define`, before the variables, agents and claims")
            );
        }
        match parser.one_of("statement", &super::USING)? {
            "var" => {
                parser.declare_variables()?;
                theory.variables = parser.scope.clone();
            }
            "claim" => claim(parser)?,
            "use" => used(parser, others, &mut theory, skip)?,
            _ => {
                let span = parser.token.span();
                let (name, own) = signature(parser, &theory)?;
                if theory.agents.contains_key(&name) {
                    return Err(parser.source.error(span, format!("duplicate agent `{name}`")));
                }
                theory.signatures.insert(name.clone(), own);
                bodies.insert(name.clone(), parser.token.start);
                define(parser, &mut theory, &name)?;
                theory.agents.entry(name).and_modify(|agent| {
                    agent.text = plain_text(&parser.source.text[parser.since(start)])
                });
            }
        }
    }
    // The free names of an agent are also those of the agents that it calls.
    let mut waiting = BTreeSet::from_iter(bodies.keys().cloned());
    while let Some(name) = waiting.pop_last() {
        let mut own = parser.clone();
        own.resume_at(bodies[&name]);
        if define(&mut own, &mut theory, &name)? {
            let callers =
                bodies.keys().filter(|caller| calls(&theory.agents[*caller].body).contains(&name));
            waiting.extend(callers.cloned());
        }
    }
    Ok((theory, warnings))
}

fn calls(pattern: &Pattern) -> Vec<Name> {
    let mut names = Vec::new();
    pattern.any(&mut |part| {
        names.extend(if let Pattern::Call(name, _) = part { Some(name.clone()) } else { None });
        false
    });
    names
}

/// Reads the body of an agent, and says whether it has more free names than was known.
fn define(parser: &mut Parser, theory: &mut Theory, name: &Name) -> Parsed<bool> {
    let Signature { parameters, free_names } = &theory.signatures[name];
    let words = Words {
        definition: &theory.definition,
        keywords: &theory.notation.keywords,
        agents: &theory.signatures,
        metas: parameters,
    };
    let mut phrases = Phrases::new(parser.source, words, &theory.variables, Mode::Agent);
    phrases.free_names.extend(free_names.iter().cloned());
    let body = phrases.phrase(parser, Category::AGENT, &[""])?;
    let (has_more, free_names) =
        (phrases.free_names.len() > free_names.len(), Vec::from_iter(phrases.free_names));
    let text = theory.agents.get(name).map(|known| known.text.clone()).unwrap_or_default();
    theory.agents.insert(
        name.clone(),
        Agent { parameters: parameters.len(), free_names: free_names.clone(), body, text },
    );
    theory.signatures.entry(name.clone()).and_modify(|own| own.free_names = free_names);
    Ok(has_more)
}

/// `name(X: int, a) =`. A parameter without a sort is a term, or with a small letter a name.
fn signature(parser: &mut Parser, theory: &Theory) -> Parsed<(Name, Signature)> {
    let is_new = |parser: &Parser| {
        parser.token.kind == Kind::Word && !theory.notation.keywords.contains(parser.token.text)
    };
    if !is_new(parser) {
        return Err(parser.expected("a name for the agent that is no word of the grammar"));
    }
    let (name, mut parameters, mut sorted) = (parser.advance().text.into(), Vec::<Meta>::new(), 0);
    while parser.eat(if parameters.is_empty() { "(" } else { "," }) {
        if !is_new(parser) || parameters.iter().any(|known| parser.token.is(&known.name)) {
            return Err(parser.expected("a new name for a parameter"));
        }
        let usual = if parser.at_variable() { Category::Term } else { Category::Name };
        parameters.push(Meta::new(parser.advance().text, Some(usual)));
        if parser.eat(":") {
            let own = theory.definition.grammar.category(parser.token.text);
            let (category, sort) = match own.filter(|own| {
                matches!(own, Category::Phrase(_) | Category::Name | Category::Constraint)
            }) {
                Some(category) => (category, Meta::new(parser.advance().text, own).sort),
                None => (Category::Term, parser.sort()?),
            };
            parameters[sorted..]
                .iter_mut()
                .for_each(|own| (own.category, own.sort) = (Some(category), sort));
            sorted = parameters.len();
        }
    }
    if !parameters.is_empty() {
        parser.expect(")")?;
    }
    parser.expect("=").map(|()| (name, Signature { parameters, free_names: Vec::new() }))
}

/// Brings in the variables and agents of a file with the same definition.
fn used(parser: &mut Parser, others: &mut Others, theory: &mut Theory, skip: Skip) -> Parsed<()> {
    if parser.token.kind != Kind::Text {
        return Err(parser.expected("the name of a file in double quotes"));
    }
    others.check_depth(parser)?;
    let (source, path) = others.file(parser)?;
    let (other, _) = read(
        &mut Parser::new(&source, Dialect::Sorted),
        &mut others.within(Some(&path)),
        &mut skip(),
        skip,
    )?;
    if other.notation.text != theory.notation.text {
        return Err(parser.error("this file has another definition"));
    }
    for (name, sort) in other.variables {
        if parser.scope.insert(name.clone(), sort).is_some_and(|own| own != sort) {
            return Err(parser.error(format!("this file declares `{name}` with another sort")));
        }
    }
    for (name, agent) in other.agents {
        if theory.agents.get(&name).is_some_and(|own| own.text != agent.text) {
            return Err(parser.error(format!("this file defines another agent `{name}`")));
        }
        theory.agents.insert(name, agent);
    }
    theory.signatures.extend(other.signatures);
    theory.variables = parser.scope.clone();
    parser.advance();
    Ok(())
}

/// The definition, and the statements for these variables and for all that the patterns call.
pub fn declarations(theory: &Theory, patterns: &[&Pattern], variables: &str) -> String {
    let mut used =
        calculus::OrderedSet::from_iter(patterns.iter().flat_map(|pattern| calls(pattern)));
    let mut next = 0;
    while let Some(name) = used.get_index(next) {
        used.extend(calls(&theory.agents[name].body));
        next += 1;
    }
    used.sort();
    format!(
        "{}{variables}{}",
        theory.notation.text,
        String::from_iter(used.iter().map(|name| format!("{}\n", theory.agents[name].text)))
    )
}
