//! Reads the statements after a definition: variables, named agents, other files and claims.
//!
//! An agent may call one that is defined later. A declared variable in its body is always the
//! declared one, but a binder around a call binds the names that are free in the body, as it does in
//! CCS. So those names are further parameters of the agent.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use calculus::defined::{Agent, Category, Meta, Pattern, Signature, Theory};
use calculus::term::Name;

use super::definition::plain_text;
use super::elaboration::Phrases;
use super::file::Others;
use super::reading::{Mode, Words};
use crate::files::{Files, other_calculus};
use crate::text::{Dialect, Error, Kind, Parsed, Parser, Source};

/// Is called after each keyword `claim`, to read the rest of it.
pub type ReadsClaim<'a> = dyn FnMut(&mut Parser) -> Parsed<()> + 'a;

/// Where a named agent is defined.
pub(super) struct Place {
    pub source: Rc<Source>,
    pub name: Range<usize>,
    body: usize,
}

/// The statements of a file and of those that it uses, as far as they have been read.
struct Statements {
    theory: Theory,
    places: BTreeMap<Name, Place>,
    /// Makes a reader for the claims of one file that is only used.
    skipper: fn() -> Box<ReadsClaim<'static>>,
}

/// Reads a whole file, with the warnings about its definition.
pub fn read(
    parser: &mut Parser,
    (path, files): (Option<&Path>, &mut Files),
    claim: &mut ReadsClaim,
    skipper: fn() -> Box<ReadsClaim<'static>>,
) -> Parsed<(Theory, Vec<Error>)> {
    (parser.dialect, parser.calculus) = (Dialect::Sorted, super::DEFINED);
    let builder = Others::new(path).head(parser)?;
    let (warnings, mut theory) = (builder.warnings.clone(), builder.theory());
    announce(parser.clone(), path, &mut theory, &mut BTreeSet::new());

    let mut statements = Statements { theory, places: BTreeMap::new(), skipper };
    statements.read(parser, files, claim)?;
    let Statements { mut theory, places, .. } = statements;
    theory.variables = parser.scope.clone();
    theory.signatures.retain(|name, _| places.contains_key(name));

    // The free names of an agent are also those of the agents that it calls.
    let has_names = theory.agents.values().any(|agent| !agent.free_names.is_empty());
    let mut waiting = BTreeSet::from_iter(places.keys().filter(|_| has_names));
    while let Some(name) = waiting.pop_last() {
        let mut own = Parser::new(&places[name].source, Dialect::Sorted);
        own.scope = theory.variables.clone();
        own.resume_at(places[name].body);
        if define(&mut own, &mut theory, name)? {
            waiting.extend(
                places.keys().filter(|caller| theory.agents[*caller].body.calls().contains(name)),
            );
        }
    }
    super::refusals::check_recursion(&theory, &places)?;
    Ok((theory, warnings))
}

/// Notes the signatures of the agents further on, and of those in the files that are used there. What
/// cannot be read is left for its own turn.
fn announce(
    mut ahead: Parser,
    path: Option<&Path>,
    theory: &mut Theory,
    seen: &mut BTreeSet<PathBuf>,
) {
    while ahead.token.kind != Kind::End {
        let (mut own, is_sort) = (None, ahead.token.is(":"));
        let token = ahead.advance();
        if token.is("agent") {
            own = Some(ahead.clone());
        } else if is_sort && ahead.token.is("agent") {
            ahead.advance();
        } else if token.is("use") && ahead.token.kind == Kind::Text {
            let used = path.map(|here| here.parent().unwrap_or(here).join(ahead.token.text));
            let used = used.filter(|used| used.canonicalize().is_ok_and(|file| seen.insert(file)));
            if let Some(Ok(source)) = used.as_deref().map(Source::read) {
                calculus::deep(|| {
                    announce(Parser::new(&source, Dialect::Sorted), used.as_deref(), theory, seen)
                });
            }
        }
        if let Some((name, signature)) = own.and_then(|mut own| signature(&mut own, theory).ok()) {
            theory.signatures.entry(name).or_insert(signature);
        }
    }
}

impl Statements {
    fn read(
        &mut self,
        parser: &mut Parser,
        files: &mut Files,
        claim: &mut ReadsClaim,
    ) -> Parsed<()> {
        super::prepare(parser, &self.theory.definition);
        let source = Rc::new(parser.source.clone());
        while parser.token.kind != Kind::End {
            let start = parser.token.start;
            if super::is_statement(&parser.token) && !super::USING.contains(&parser.token.text) {
                return Err(parser.error(match parser.token.text {
                    "semiring" => "`semiring` stands right after the head of the file, in a calculus with soft constraints",
                    _ => "this belongs to a `define`, before the variables, agents and claims",
                }));
            }
            match parser.one_of("statement", &super::USING)? {
                "var" => parser.declare_variables()?,
                "claim" => claim(parser)?,
                "use" => {
                    let (theory, mut skip) = (self.theory.definition.clone(), (self.skipper)());
                    let text = self.theory.notation.clone();
                    let misfit = |used: &mut Parser, path: &Path| {
                        misfit(used, path, &theory.name, &text.text)
                    };
                    files.read_used(parser, misfit, |used, files| {
                        self.read(used, files, &mut skip)
                    })?
                }
                _ => self.agent(parser, start, &source)?,
            }
        }
        Ok(())
    }

    /// Reads on after the keyword `agent`, which started at this byte.
    fn agent(&mut self, parser: &mut Parser, start: usize, source: &Rc<Source>) -> Parsed<()> {
        let span = parser.token.span();
        let (name, own) = signature(parser, &self.theory)?;
        let place = Place { source: source.clone(), name: span.clone(), body: parser.token.start };
        if self.places.insert(name.clone(), place).is_some() {
            return Err(parser.source.error(span, format!("duplicate agent `{name}`")));
        }
        self.theory.signatures.insert(name.clone(), own);
        define(parser, &mut self.theory, &name)?;
        let text = plain_text(&parser.source.text[parser.since(start)]);
        self.theory.agents.entry(name).and_modify(|agent| agent.text = text);
        Ok(())
    }
}

/// Reads the head of a used file, and says what is wrong if it has not the definition with this name
/// and text.
fn misfit(used: &mut Parser, path: &Path, name: &str, text: &str) -> Parsed<Option<String>> {
    let named = Some(used.peek()).filter(|own| used.token.is("calculus") && own.kind == Kind::Word);
    if let Some(complaint) = named.and_then(|own| other_calculus(name, own.text)) {
        return Ok(Some(complaint));
    }
    (used.dialect, used.calculus) = (Dialect::Sorted, super::DEFINED);
    let other = Others::new(Some(path)).head(used)?;
    Ok((other.notation.text != text).then(|| "this file has another definition".into()))
}

/// Reads the body of an agent, and says whether it has more free names than was known.
fn define(parser: &mut Parser, theory: &mut Theory, name: &Name) -> Parsed<bool> {
    let Signature { parameters, free_names } = &theory.signatures[name];
    let words = Words {
        definition: &theory.definition,
        notation: &theory.notation,
        agents: &theory.signatures,
        metas: parameters,
    };
    let declared = std::mem::take(&mut parser.scope);
    let mut phrases = Phrases::new(parser.source, words, &declared, Mode::Agent);
    phrases.free_names.extend(free_names.iter().cloned());
    let body = phrases.phrase(parser, Category::AGENT, &[""])?;
    let (has_more, free_names) =
        (phrases.free_names.len() > free_names.len(), Vec::from_iter(phrases.free_names));
    parser.scope = declared;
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
    if parser.token.kind == Kind::Word
        && super::leaves::starts_agent(&theory.definition, &parser.token)
    {
        return Err(parser.expected("a name for the agent that is no word of the grammar"));
    }
    let (name, mut parameters, mut sorted) =
        (parser.name("a name for the agent")?, Vec::<Meta>::new(), 0);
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

/// The definition, and the statements for these variables and for all that the patterns call.
pub fn declarations(theory: &Theory, patterns: &[Pattern], variables: &str) -> String {
    let mut used = theory.called(patterns.iter().flat_map(Pattern::calls));
    used.sort();
    let agents =
        String::from_iter(used.iter().map(|name| format!("{}\n", theory.agents[name].text)));
    match super::keeps_conventions(&theory.definition) {
        true => format!("calculus {}\n{variables}{agents}", theory.definition.name),
        false => format!("{}{variables}{agents}", theory.notation.text),
    }
}
