//! The declarations of a claim file, in which further claims can be read after it has ended.

use std::sync::Arc;

use calculus::claim::{About, Subject};
use calculus::constraint::Constraint;
use calculus::print::{Print, quoted};
use calculus::term::Scope;
use calculus::{chr, defined, ill, lcc, lo};

use crate::defined::Phrases;
use crate::lcc::Needs;
use crate::text::{Dialect, Kind, Parsed, Parser, Source};

#[derive(Clone, Debug)]
pub enum Context {
    Lcc(lcc::Theory),
    Ill,
    Lo(crate::lo::Reader, Scope),
    Chr(crate::chr::Programs),
    Defined(Arc<defined::Theory>),
}

/// The claims and the lone agents of a law, which show what declarations it needs.
#[derive(Clone, Debug, Default)]
pub struct Uses {
    pub claims: Vec<About>,
    pub agents: Vec<lcc::Agent>,
    /// All the phrases of a claim in a defined calculus.
    pub patterns: Vec<defined::Pattern>,
}

/// A claim with the rules of its file before its own, less those that its goal cannot use.
pub(crate) fn about_rules(
    reader: &crate::lo::Reader,
    own: lo::Program,
    property: lo::Property,
) -> About {
    let program = lo::Program { rules: [&reader.program.rules[..], &own.rules].concat() };
    match &property {
        lo::Property::Provable(goal) | lo::Property::Agree(goal) => {
            About::Lo(program.bearing_on(goal), property)
        }
        lo::Property::AgreeUpTo(_) => About::Lo(program, property),
    }
}

pub(crate) fn sequent_of_claim(parser: &mut Parser) -> Parsed<ill::Sequent> {
    parser.one_of("claim", &["provable"])?;
    parser.parenthesised(crate::ill::read_sequent)
}

pub(crate) fn about_sequent(parser: &mut Parser) -> Parsed<About> {
    Ok(About::Ill(Arc::new(sequent_of_claim(parser)?)))
}

pub fn goal_of(program: &Arc<chr::Program>, goal: &Source) -> Parsed<Subject> {
    Ok(Subject::Chr(program.clone(), crate::chr::reader::read_query(program, goal)?))
}

/// Reads constraints with commas between them, in brackets or not.
pub fn read_inputs(theory: &Arc<defined::Theory>, text: &Source) -> Parsed<Vec<Constraint>> {
    let parser = &mut Context::Defined(theory.clone()).parser(text);
    let is_list = parser.eat("[");
    let all = if is_list && parser.token.is("]") {
        Vec::new()
    } else {
        parser.separated(",", Parser::constraint)?
    };
    if is_list {
        parser.expect("]")?;
    }
    parser.expect_end().map(|()| all)
}

/// Reads a store of a defined calculus.
pub fn read_store(theory: &Arc<defined::Theory>, text: &Source) -> Parsed<defined::Pattern> {
    let parser = &mut Context::Defined(theory.clone()).parser(text);
    if theory.definition.has_constraint_store() {
        let several = || {
            parser.error("expected one store, and found a list; constraints are joined by `and`")
        };
        let [only] = read_inputs(theory, text)?.try_into().map_err(|_| several())?;
        return Ok(defined::Pattern::Constraint(only.into()));
    }
    let (category, _) = theory
        .definition
        .store
        .as_ref()
        .ok_or_else(|| parser.error("this calculus has no store"))?;
    let store = Phrases::of_claim(theory, text, &[]).whole(parser, *category, &[""])?;
    parser.expect_end().map(|()| store)
}

impl Context {
    pub fn calculus(&self) -> &'static str {
        match self {
            Self::Lcc(_) => "lcc",
            Self::Ill => "ill",
            Self::Lo(..) => "lo",
            Self::Chr(_) => "chr",
            Self::Defined(_) => crate::defined::DEFINED,
        }
    }

    pub fn variables(&self) -> Scope {
        match self {
            Self::Lcc(theory) => (*theory.variables).clone(),
            Self::Lo(_, scope) => scope.clone(),
            Self::Defined(theory) => theory.variables.clone(),
            Self::Ill | Self::Chr(_) => Scope::new(),
        }
    }

    /// A parser at the start of a text in this calculus, with the declared variables in scope.
    pub(crate) fn parser<'a>(&self, source: &'a Source) -> Parser<'a> {
        let dialect = match self {
            Self::Lo(..) | Self::Defined(_) => Dialect::Sorted,
            Self::Lcc(_) => Dialect::Herbrand,
            Self::Ill | Self::Chr(_) => Dialect::Logic,
        };
        let mut parser = Parser::new(source, dialect);
        (parser.calculus, parser.scope) = (self.calculus(), self.variables());
        if let Self::Defined(theory) = self {
            crate::defined::prepare(&mut parser, &theory.definition);
        }
        parser
    }

    /// Checks that the parser is at the end, and that the calls that it has read fit.
    pub(crate) fn finish(&self, parser: &Parser) -> Parsed<()> {
        parser.expect_end()?;
        match self {
            Self::Lcc(theory) => parser.check_calls(&theory.program),
            Self::Ill | Self::Lo(..) | Self::Chr(_) | Self::Defined(_) => Ok(()),
        }
    }

    /// A claim without its name, as it may be written after these declarations, if its calculus
    /// prints it.
    pub(crate) fn text(&self, about: &About) -> Option<String> {
        Some(match (about, self) {
            (About::Lcc(_, property), _) => property.to_string(),
            (About::Ill(sequent), _) => format!("provable({sequent})"),
            (About::Lo(program, property), Self::Lo(file, _)) => {
                let own = program.rules.iter().filter(|rule| !file.program.rules.contains(rule));
                lo::claim(&Vec::from_iter(own.map(|rule| &**rule)), property)
            }
            (About::Chr(program, property), _) => chr::claim(program, property),
            _ => return None,
        })
    }

    /// Reads an agent or a goal.
    pub(crate) fn read_subject(&self, source: &Source) -> Parsed<Subject> {
        let parser = &mut self.parser(source);
        let subject = calculus::with_stack(|| match self {
            Self::Lcc(theory) => Ok(Subject::Lcc(theory.clone(), crate::lcc::agent(parser)?)),
            Self::Defined(theory) => {
                let mut phrases = Phrases::of_claim(theory, source, &[]);
                let agent = phrases.whole(parser, defined::Category::AGENT, &[""])?;
                let instance = defined::Instance { theory: theory.clone(), values: Vec::new() };
                Ok(Subject::Defined(instance, agent, None))
            }
            Self::Ill => Err(parser.error("a file in `ill` has no agents")),
            Self::Lo(reader, _) if parser.token.kind == Kind::End => {
                Ok(Subject::Lo(reader.program.clone()))
            }
            Self::Lo(reader, _) => {
                Ok(Subject::Lo(reader.program.bearing_on(&reader.clone().goal(parser)?)))
            }
            Self::Chr(programs) => match Vec::from_iter(programs.named.values())[..] {
                [only] => goal_of(only, source).inspect(|_| parser.resume_at(source.text.len())),
                _ => Err(parser.error("a goal needs a file with exactly one program")),
            },
        })?;
        self.finish(parser).map(|()| subject)
    }

    /// The start of a claim file in which these can be written, with every variable.
    pub fn declarations(&self, uses: &Uses) -> String {
        let variables = String::from_iter(
            self.variables().iter().map(|(name, sort)| format!("var {name}: {sort}\n")),
        );
        let rest = match self {
            Self::Lcc(theory) => {
                let properties = uses.claims.iter().filter_map(|about| {
                    if let About::Lcc(_, own) = about { Some(own) } else { None }
                });
                Needs {
                    theory,
                    properties: properties.collect(),
                    agents: uses.agents.iter().collect(),
                }
                .lines()
            }
            Self::Defined(theory) => {
                return crate::defined::declarations(theory, &uses.patterns, &variables);
            }
            Self::Ill => String::new(),
            Self::Lo(reader, _) => {
                reader.program.rules.iter().map(|rule| format!("rule {rule}\n")).collect()
            }
            Self::Chr(programs) => programs
                .named
                .iter()
                .map(|(name, program)| format!("program {} {program}\n", quoted(name, true)))
                .collect(),
        };
        format!("calculus {}\n{variables}{rest}", self.calculus())
    }
}
