//! The declarations of a claim file, in which further claims can be read after it has ended.

use std::sync::Arc;

use super::{About, Language, Theory};
use crate::text::{Dialect, Kind, Parsed, Parser, Scope, Source, quoted};
use crate::{cc, chr, defined, ill, lcc, lo, system, timed};

#[derive(Clone, Debug)]
pub enum Context {
    Cc(Theory<cc::Agent>),
    Lcc(lcc::Theory),
    Timed(timed::Theory),
    Ill,
    Lo(lo::parser::Reader, Scope),
    Chr(chr::parser::Programs),
    Defined(Arc<defined::Theory>),
}

/// What a text is to be read as.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// A claim without its name, such as `equal(a, b)`.
    Claim,
    /// An agent or a goal, which some claim then carries.
    Subject,
}

fn about_agents<A: Language>(
    theory: &Theory<A, A::Declarations>,
    parser: &mut Parser,
    wanted: Wanted,
) -> Parsed<About> {
    let property = match wanted {
        Wanted::Claim => A::read_property(parser, &theory.declarations)?,
        Wanted::Subject => A::holder(A::read(parser)?),
    };
    Ok(A::about(theory.clone(), property))
}

/// A claim with the rules of its file before its own, less those that its goal cannot use.
pub(super) fn about_rules(
    reader: &lo::parser::Reader,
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

pub(super) fn sequent_of_claim(parser: &mut Parser) -> Parsed<ill::Sequent> {
    parser.one_of("claim", &["provable"])?;
    parser.parenthesised(ill::read_sequent)
}

pub(super) fn about_sequent(parser: &mut Parser) -> Parsed<About> {
    Ok(About::Ill(Arc::new(sequent_of_claim(parser)?)))
}

/// A claim that only carries a CHR goal.
pub(super) fn about_goal(program: &Arc<chr::Program>, goal: &Source) -> Parsed<About> {
    Ok(About::Chr(program.clone(), chr::Property::Confluent(Some(program.query(goal)?))))
}

/// The same claim about an agent of a defined calculus, whose runs now start in the store of the text.
pub fn with_input(claim: &system::Shared, input: &Source) -> Parsed<About> {
    let system::Subject::Defined(instance, agents, _) = &claim.subject else {
        return Err(input.error(0..0, "the calculus is not defined by rules"));
    };
    let context = Context::Defined(instance.theory.clone());
    let (theory, parser) = (&instance.theory, &mut context.parser(input));
    let store = theory.definition.store.as_ref();
    let (category, _) = store.ok_or_else(|| parser.error("this calculus has no store"))?;
    let store = theory.phrases(input, &[], &theory.variables).whole(parser, *category, &[""])?;
    parser.expect_end()?;
    let subject = system::Subject::Defined(instance.clone(), agents.clone(), vec![store]);
    Ok(About::Shared(Arc::new(system::Shared { subject, input: Some(0), ..claim.clone() })))
}

impl Context {
    pub fn calculus(&self) -> &'static str {
        match self {
            Self::Cc(_) => "cc",
            Self::Lcc(_) => "lcc",
            Self::Timed(theory) => theory.declarations.name(),
            Self::Ill => "ill",
            Self::Lo(..) => "lo",
            Self::Chr(_) => "chr",
            Self::Defined(_) => defined::text::DEFINED,
        }
    }

    pub fn variables(&self) -> Scope {
        match self {
            Self::Cc(Theory { variables, .. })
            | Self::Lcc(Theory { variables, .. })
            | Self::Timed(Theory { variables, .. }) => (**variables).clone(),
            Self::Lo(_, scope) => scope.clone(),
            Self::Defined(theory) => theory.variables.clone(),
            Self::Ill | Self::Chr(_) => Scope::new(),
        }
    }

    /// A parser at the start of a text in this calculus, with the declared variables in scope.
    pub(super) fn parser<'a>(&self, source: &'a Source) -> Parser<'a> {
        let dialect = match self {
            Self::Cc(_) | Self::Timed(_) | Self::Lo(..) | Self::Defined(_) => Dialect::Sorted,
            Self::Lcc(_) => Dialect::Herbrand,
            Self::Ill | Self::Chr(_) => Dialect::Logic,
        };
        let mut parser = Parser::new(source, dialect);
        (parser.calculus, parser.scope) = (self.calculus(), self.variables());
        parser
    }

    /// Checks that the parser is at the end, and that the calls that it has read fit.
    pub(super) fn finish(&self, parser: &Parser) -> Parsed<()> {
        parser.expect_end()?;
        match self {
            Self::Cc(theory) => parser.check_calls(&theory.program, cc::Agent::KEYWORDS),
            Self::Lcc(theory) => parser.check_calls(&theory.program, lcc::Agent::KEYWORDS),
            Self::Timed(theory) => parser.check_calls(&theory.program, timed::Part::KEYWORDS),
            Self::Ill | Self::Lo(..) | Self::Chr(_) | Self::Defined(_) => Ok(()),
        }
    }

    /// A claim without its name, as it may be written after these declarations, if its calculus
    /// prints it.
    pub(super) fn text(&self, about: &About) -> Option<String> {
        Some(match (about, self) {
            (About::Cc(_, property), _) => property.to_string(),
            (About::Lcc(_, property), _) => property.to_string(),
            (About::Timed(_, property), _) => property.to_string(),
            (About::Ill(sequent), _) => format!("provable({sequent})"),
            (About::Lo(program, property), Self::Lo(file, _)) => {
                let own = program.rules.iter().filter(|rule| !file.program.rules.contains(rule));
                lo::claim(&Vec::from_iter(own.map(|rule| &**rule)), property)
            }
            (About::Chr(program, property), _) => chr::claim(program, property),
            _ => return None,
        })
    }

    pub fn read(&self, source: &Source, wanted: Wanted) -> Parsed<About> {
        let parser = &mut self.parser(source);
        let about = crate::with_stack(|| match (self, wanted) {
            (Self::Cc(theory), _) => about_agents(theory, parser, wanted),
            (Self::Lcc(theory), _) => about_agents(theory, parser, wanted),
            (Self::Timed(theory), _) => about_agents(theory, parser, wanted),
            (Self::Defined(_), Wanted::Claim) => Err(parser.error(
                "in a defined calculus, state the claim in the file, such as `bisimilar(a, b)`",
            )),
            (Self::Defined(theory), Wanted::Subject) => {
                let agent = theory.phrases(source, &[], &theory.variables).whole(
                    parser,
                    defined::Category::AGENT,
                    &[""],
                )?;
                let instance = defined::Instance { theory: theory.clone(), values: Vec::new() };
                let subject = system::Subject::Defined(instance, vec![agent], Vec::new());
                Ok(About::Shared(Arc::new(system::Shared {
                    subject,
                    property: system::Property::Terminates,
                    input: None,
                })))
            }
            (Self::Ill, Wanted::Claim) => about_sequent(parser),
            (Self::Ill, Wanted::Subject) => Err(parser.error("a file in `ill` has no agents")),
            (Self::Lo(reader, _), _) => {
                let mut own = reader.clone();
                let (rules, property) = match wanted {
                    Wanted::Claim => own.property(parser)?,
                    _ if parser.token.kind == Kind::End => {
                        (lo::Program::default(), lo::Property::AgreeUpTo(0))
                    }
                    _ => (lo::Program::default(), lo::Property::Provable(own.goal(parser)?)),
                };
                Ok(about_rules(reader, rules, property))
            }
            (Self::Chr(programs), Wanted::Claim) => {
                chr::parser::property(parser, programs).map(|it| About::Chr(it.0, it.1))
            }
            (Self::Chr(programs), Wanted::Subject) => match Vec::from_iter(programs.named.values())
                [..]
            {
                [only] => about_goal(only, source).inspect(|_| parser.resume_at(source.text.len())),
                _ => Err(parser.error("a goal needs a file with exactly one program")),
            },
        })?;
        self.finish(parser).map(|()| about)
    }

    /// The start of a claim file in which these claims can be stated, with every variable.
    pub fn declarations(&self, claims: &[About]) -> String {
        use super::printer::declarations;
        let variables = String::from_iter(
            self.variables().iter().map(|(name, sort)| format!("var {name}: {sort}\n")),
        );
        let claims = claims.iter();
        let rest = match self {
            Self::Cc(theory) => declarations(
                theory,
                claims.filter_map(|it| if let About::Cc(_, it) = it { Some(it) } else { None }),
            ),
            Self::Lcc(theory) => declarations(
                theory,
                claims.filter_map(|it| if let About::Lcc(_, it) = it { Some(it) } else { None }),
            ),
            Self::Timed(theory) => declarations(
                theory,
                claims.filter_map(|it| if let About::Timed(_, it) = it { Some(it) } else { None }),
            ),
            Self::Defined(theory) => {
                let patterns = claims.flat_map(|about| match about {
                    About::Derived(_, premise) => premise.patterns(),
                    About::Shared(shared) => match &shared.subject {
                        system::Subject::Defined(_, agents, observed) => {
                            agents.iter().chain(observed).collect()
                        }
                        _ => Vec::new(),
                    },
                    _ => Vec::new(),
                });
                return theory.declarations(&Vec::from_iter(patterns), &variables);
            }
            Self::Ill => String::new(),
            Self::Lo(reader, _) => {
                reader.program.rules.iter().map(|rule| format!("rule {rule}\n")).collect()
            }
            Self::Chr(programs) => programs
                .named
                .iter()
                .map(|(name, it)| format!("program {} {it}\n", quoted(name, true)))
                .collect(),
        };
        format!("calculus {}\n{variables}{rest}", self.calculus())
    }
}
