//! Reads cc agents and claims. Prefixes bind tightest, then `+`, then `||`.

use calculus::cc::{Action, Agent, Equivalence, Property};
use calculus::claim::{About, Subject};
use calculus::constraint::Constraint;
use calculus::program::Theory;

use crate::language::Language;
use crate::text::{Dialect, Parsed, Parser};

impl Language for Agent {
    type Property = Property;
    type Declarations = ();
    const DIALECT: Dialect = Dialect::Sorted;
    const KEYWORDS: &[&str] = &["ask", "tell", "tau", "nil", "stop", "exists"];

    fn calculus((): &()) -> &'static str {
        "cc"
    }

    fn read(parser: &mut Parser) -> Parsed<Self> {
        parser.joined("||", |parser| parser.joined("+", prefixed, Self::Sum), Self::Parallel)
    }

    fn read_property(parser: &mut Parser, (): &()) -> Parsed<Property> {
        let name = parser.one_of(
            "claim",
            &[
                "equal",
                "congruent",
                "equivalent",
                "derivable",
                "weakly_derivable",
                "answers",
                "entails",
            ],
        )?;
        parser.parenthesised(|parser| {
            if name == "entails" {
                let premise = parser.constraint()?;
                parser.expect(",")?;
                return Ok(Property::Entails(premise, parser.constraint()?));
            }
            let agent = Self::read(parser)?;
            parser.expect(",")?;
            Ok(match Equivalence::ALL.into_iter().find(|relation| relation.name() == name) {
                Some(relation) => Property::Related(relation, agent, Self::read(parser)?),
                None if name == "derivable" => {
                    Property::Derivable(Equivalence::Equal, agent, Self::read(parser)?)
                }
                None if name == "weakly_derivable" => {
                    Property::Derivable(Equivalence::Congruent, agent, Self::read(parser)?)
                }
                None => Property::Answers(agent, parser.constraint()?),
            })
        })
    }

    fn subject(theory: Theory<Self>, agent: Self) -> Subject {
        Subject::Cc(theory, agent)
    }

    fn agents(property: &Property) -> Vec<&Self> {
        match property {
            Property::Related(_, left, right) | Property::Derivable(_, left, right) => {
                vec![left, right]
            }
            Property::Answers(agent, _) => vec![agent],
            Property::Entails(..) => vec![],
        }
    }

    fn about(theory: Theory<Self>, property: Property) -> About {
        About::Cc(theory, property)
    }
}

fn prefixed(parser: &mut Parser) -> Parsed<Agent> {
    parser.nested(|parser| {
        if let Some(agent) = parser.schematic_agent(Agent::read, Agent::Call, Agent::Parallel)? {
            Ok(agent)
        } else if parser.eat("nil") {
            Ok(Agent::Nil)
        } else if parser.eat("stop") {
            Ok(Agent::Stop)
        } else if parser.eat("tau") || parser.eat("τ") {
            continuation(parser, Action::Tell, Constraint::TRUE)
        } else if parser.eat("ask") {
            let guard = parser.parenthesised(Parser::constraint)?;
            continuation(parser, Action::Ask, guard)
        } else if parser.eat("tell") {
            let told = parser.parenthesised(Parser::constraint)?;
            if !parser.token.is("->") {
                return Ok(Agent::Prefix(Action::Tell, told, Agent::Stop.into()));
            }
            continuation(parser, Action::Tell, told)
        } else if parser.eat("exists") {
            parser.quantified(Agent::read, Agent::Exists)
        } else if parser.token.is("(") {
            parser.parenthesised(Agent::read)
        } else {
            parser.call(Agent::KEYWORDS).map(Agent::Call)
        }
    })
}

fn continuation(parser: &mut Parser, action: Action, constraint: Constraint) -> Parsed<Agent> {
    parser.expect("->")?;
    Ok(Agent::Prefix(action, constraint, prefixed(parser)?.into()))
}
