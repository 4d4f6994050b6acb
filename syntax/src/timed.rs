//! Reads agents and claims of ccp, ntcc and tccp. Prefixes bind tightest, then `+` and `timeout`,
//! then `||`. A construct of another calculus is refused by name.

use std::sync::Arc;

use calculus::claim::{About, Subject};
use calculus::constraint::Constraint;
use calculus::placeholder::occurrence_of;
use calculus::term::Term;
use calculus::timed::{Agent, Calculus, Fact, Law, Part, Property, Sequences, Temporal, Theory};

use crate::language::Language;
use crate::text::{Dialect, Error, Kind, MetaKind, Parsed, Parser, Source};

/// The greatest length of a reactive sequence, unless a claim gives another.
const LENGTH: u32 = 8;

/// The words that only some calculi have, with the one that each belongs to.
const OWNED: [(&str, &str); 11] = [
    ("next", "ntcc"),
    ("unless", "ntcc"),
    ("eventually", "ntcc"),
    ("always", "ntcc"),
    ("!", "ntcc"),
    ("⋆", "ntcc"),
    ("now", "tccp"),
    ("do", "tccp"),
    ("timeout", "tccp"),
    ("tau", "cc"),
    ("nil", "cc"),
];

fn refuse_foreign(parser: &Parser) -> Parsed<()> {
    match OWNED.iter().find(|&&(word, owner, ..)| parser.token.is(word) && owner != parser.calculus)
    {
        Some((word, owner)) => Err(parser.error(format!(
            "`{word}` belongs to {owner}, and this file is in {}",
            parser.calculus
        ))),
        None => Ok(()),
    }
}

impl Language for Part {
    type Property = Property;
    type Declarations = Calculus;
    const DIALECT: Dialect = Dialect::Sorted;
    const KEYWORDS: &[&str] =
        &["ask", "tell", "stop", "exists", "next", "unless", "eventually", "always", "now", "do"];
    const UNGUARDED: &str = "ntcc has no procedure calls, so no recursion; use `always`";

    fn calculus(declared: &Calculus) -> &'static str {
        declared.name()
    }

    fn read(parser: &mut Parser) -> Parsed<Self> {
        parser.joined("||", choice, |parts| Agent::Parallel(parts).into())
    }

    fn read_property(parser: &mut Parser, calculus: &Calculus) -> Parsed<Property> {
        let laws = Law::ALL.iter().filter(|(_, _, _, calculi)| calculi.contains(calculus));
        let mut names = if *calculus == Calculus::Ntcc {
            vec!["responds", "satisfies"]
        } else {
            vec!["outputs"]
        };
        names.extend(laws.clone().map(|&(_, name, ..)| name).chain(
            Sequences::ALL.iter().filter(|_| *calculus == Calculus::Tccp).map(|&(_, name)| name),
        ));
        let name = parser.one_of("claim", &names)?;
        parser.parenthesised(|parser| {
            let mut agents = vec![Self::read(parser)?];
            if let Some(&(law, _, count, _)) = laws.clone().find(|&&(_, own, ..)| own == name) {
                agents.extend((count == 2).then(|| after_comma(parser, Self::read)).transpose()?);
                return Ok(Property::Law(law, agents, inputs(parser)?));
            }
            let agent = agents.remove(0);
            if let Some(&(kind, _)) = Sequences::ALL.iter().find(|&&(_, own)| own == name) {
                let other = after_comma(parser, Self::read)?;
                return Ok(Property::Sequences(
                    kind,
                    [agent, other],
                    if parser.eat(",") { count(parser)? } else { LENGTH },
                ));
            }
            Ok(match name {
                "outputs" => Property::Outputs(
                    agent,
                    after_comma(parser, |parser| parser.constraint())?,
                    after_comma(parser, |parser| parser.constraint())?,
                ),
                "satisfies" => {
                    Property::Satisfies(agent, after_comma(parser, temporal)?, inputs(parser)?)
                }
                _ => {
                    let (given, wanted) = (after_comma(parser, list)?, after_comma(parser, list)?);
                    if given.len() != wanted.len() {
                        return Err(parser.error(format!(
                            "expected {} outputs, one for each input",
                            given.len()
                        )));
                    }
                    Property::Responds(
                        agent,
                        given.into_iter().zip(wanted).map(Into::into).collect(),
                    )
                }
            })
        })
    }

    fn subject(theory: Theory, agent: Self) -> Subject {
        Subject::Timed(theory, agent)
    }

    fn agents(property: &Property) -> Vec<&Self> {
        match property {
            Property::Outputs(agent, ..)
            | Property::Responds(agent, _)
            | Property::Satisfies(agent, ..) => vec![agent],
            Property::Law(_, agents, _) => agents.iter().collect(),
            Property::Sequences(_, agents, _) => agents.iter().collect(),
        }
    }

    fn about(theory: Theory, property: Property) -> About {
        About::Timed(theory, property)
    }
}

fn after_comma<T>(parser: &mut Parser, read: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
    parser.expect(",")?;
    read(parser)
}

fn count(parser: &mut Parser) -> Parsed<u32> {
    if let Some(number) = parser.number_metavariable() {
        return number.try_into().map_err(|_| parser.error("a number of instants is from 0 up"));
    }
    let number = parser.token.text.parse().ok().filter(|_| parser.token.kind == Kind::Number);
    let number = number.ok_or_else(|| parser.expected("a number of instants"))?;
    parser.advance();
    Ok(number)
}

fn list(parser: &mut Parser) -> Parsed<Vec<Constraint>> {
    parser.expect("[")?;
    let all = if parser.token.is("]") {
        Vec::new()
    } else {
        parser.separated(",", Parser::constraint)?
    };
    parser.expect("]").map(|()| all)
}

/// `, [c, ...]` or `, c`, if either is there.
fn inputs(parser: &mut Parser) -> Parsed<Option<Vec<Constraint>>> {
    if !parser.eat(",") {
        return Ok(None);
    }
    if parser.token.is("[") && parser.peek().is("]") {
        return Err(parser.error("expected at least one input"));
    }
    if parser.token.is("[") { list(parser) } else { parser.constraint().map(|input| vec![input]) }
        .map(Some)
}

/// Whether this is the leaf for a metavariable, or `K[A]`.
fn is_schematic(agent: &Agent) -> bool {
    match agent {
        Agent::Named(call) => occurrence_of(&call.name).is_some(),
        Agent::Parallel(parts) => {
            matches!(&*parts[0], first @ Agent::Named(_) if is_schematic(first))
        }
        _ => false,
    }
}

/// In a law, the guard of a summand that is a metavariable. No text can spell it.
fn summand_mark() -> Constraint {
    Constraint::Holds(Term::constant("\tsummand"))
}

pub(crate) fn is_summand_mark(guard: &Constraint) -> bool {
    *guard == summand_mark()
}

fn choice(parser: &mut Parser) -> Parsed<Part> {
    let spanned = |parser: &mut Parser| {
        let start = parser.token.start;
        prefixed(parser).map(|agent| (agent, parser.since(start)))
    };
    let mut summands = parser.separated("+", spanned)?;
    let has_timeout =
        parser.token.is("timeout") || parser.token.is("time") && parser.peek().is("-");
    if summands.len() == 1 && !has_timeout {
        let (only, _) = summands.remove(0);
        return Ok(only);
    }
    let mut branches = Vec::new();
    for (summand, span) in summands {
        if is_schematic(&summand) {
            branches.push((summand_mark().into(), summand));
            continue;
        }
        let Agent::Sum(own) = &*summand else {
            return Err(parser
                .source
                .error(span, "an unguarded choice: each branch must start with `ask(c) ->`"));
        };
        branches.extend_from_slice(own);
    }
    let sum = Agent::Sum(branches.into()).into();
    if !has_timeout {
        return Ok(sum);
    }
    if parser.calculus != "tccp" {
        return Err(parser
            .error(format!("`timeout` belongs to tccp, and this file is in {}", parser.calculus)));
    }
    if !parser.eat("timeout") {
        ["time", "-", "out"].iter().try_for_each(|word| parser.expect(word))?;
    }
    Ok(Agent::Timeout(sum, parser.parenthesised(count)?, prefixed(parser)?).into())
}

fn fact(parser: &mut Parser) -> Parsed<Fact> {
    parser.constraint().map(Into::into)
}

fn after(parser: &mut Parser, word: &str) -> Parsed<Part> {
    parser.expect(word)?;
    prefixed(parser)
}

fn prefixed(parser: &mut Parser) -> Parsed<Part> {
    refuse_foreign(parser)?;
    parser.nested(|parser| {
        let (leaf, parallel) =
            (|call| Agent::Named(call).into(), |parts| Agent::Parallel(parts).into());
        if let Some(agent) = parser.schematic_agent(Part::read, leaf, parallel)? {
            return Ok(agent);
        }
        let agent = if parser.eat("stop") {
            Agent::Stop
        } else if parser.eat("tell") {
            let tell = Agent::Tell(parser.parenthesised(fact)?);
            match (parser.token.is("->"), parser.calculus) {
                (false, _) => tell,
                (true, "tccp") => {
                    return Ok(Agent::all([
                        tell.into(),
                        Agent::ask(Constraint::TRUE, after(parser, "->")?),
                    ]));
                }
                (true, own) => {
                    return Err(parser.error(format!(
                        "`tell(c) -> A` belongs to cc and tccp; in {own} write `tell(c) || A`"
                    )));
                }
            }
        } else if parser.eat("ask") {
            Agent::Sum([(parser.parenthesised(fact)?, after(parser, "->")?)].into())
        } else if parser.eat("exists") {
            return parser.quantified(Part::read, |binder, body| {
                Agent::Exists(binder, (*body).clone()).into()
            });
        } else if parser.token.is("(") {
            return parser.parenthesised(Part::read);
        } else if parser.eat("next") {
            Agent::Next(prefixed(parser)?)
        } else if parser.eat("unless") {
            Agent::Unless(fact(parser)?, after(parser, "next")?)
        } else if parser.eat("eventually") || parser.eat("⋆") {
            let is_due = parser.generated_names && parser.eat("?");
            Agent::Eventually(prefixed(parser)?, is_due)
        } else if parser.eat("always") || parser.eat("!") {
            Agent::Always(prefixed(parser)?)
        } else if parser.generated_names && parser.eat("#") {
            Agent::Many(prefixed(parser)?)
        } else if parser.eat("now") {
            let test = fact(parser)?;
            parser.expect("then")?;
            Agent::Now(test, Part::read(parser)?, after(parser, "else")?)
        } else if parser.eat("do") {
            let watched = Part::read(parser)?;
            parser.expect("watching")?;
            Agent::Watch(
                watched,
                fact(parser)?,
                if parser.eat("else") { prefixed(parser)? } else { Agent::Stop.into() },
            )
        } else {
            let call = parser.call(Part::KEYWORDS)?;
            if parser.calculus == "ntcc" { Agent::Named(call) } else { Agent::Call(call) }
        };
        Ok(agent.into())
    })
}

/// A formula whose atoms are constraints, or metavariables for formulas.
pub(crate) fn temporal(parser: &mut Parser) -> Parsed<Temporal> {
    temporal_over(parser, &mut |parser| {
        Ok(Temporal::Entails(if let Some(leaf) = parser.metavariable(MetaKind::Formula) {
            Constraint::Holds(Term::constant(&leaf)).into()
        } else if parser.eat("entails") {
            parser.parenthesised(fact)?
        } else {
            parser.comparison()?.into()
        }))
    })
}

type ReadsAtom<'a> = dyn FnMut(&mut Parser) -> Parsed<Temporal> + 'a;

/// By falling precedence: the prefixes, `until`, `and`, `or`, `implies`.
pub(crate) fn temporal_over(parser: &mut Parser, atom: &mut ReadsAtom) -> Parsed<Temporal> {
    let conjunction =
        |parser: &mut Parser| parser.joined("and", |parser| until(parser, atom), Temporal::And);
    let premise = parser.joined("or", conjunction, Temporal::Or)?;
    if !parser.eat("implies") {
        return Ok(premise);
    }
    Ok(Temporal::Implies(Arc::new([premise, parser.nested(|parser| temporal_over(parser, atom))?])))
}

fn until(parser: &mut Parser, atom: &mut ReadsAtom) -> Parsed<Temporal> {
    let left = operand(parser, atom)?;
    Ok(if parser.eat("until") {
        Temporal::Until(Arc::new([left, parser.nested(|parser| until(parser, atom))?]))
    } else {
        left
    })
}

fn operand(parser: &mut Parser, atom: &mut ReadsAtom) -> Parsed<Temporal> {
    type Prefix = fn(Arc<Temporal>) -> Temporal;
    let prefixes: [(&str, Prefix); 4] = [
        ("not", Temporal::Not),
        ("next", Temporal::Next),
        ("always", Temporal::Always),
        ("eventually", Temporal::Eventually),
    ];
    parser.nested(|parser| {
        if let Some((_, prefix)) = prefixes.iter().find(|(word, _)| parser.eat(word)) {
            Ok(prefix(operand(parser, atom)?.into()))
        } else if parser.token.is("(") && !parser.at_parenthesised_term(true) {
            parser.parenthesised(|parser| temporal_over(parser, atom))
        } else {
            atom(parser)
        }
    })
}

/// Reads constraints with commas between them, in brackets or not.
pub fn read_inputs(theory: &Theory, source: &Source) -> Result<Vec<Constraint>, Error> {
    let mut parser = Parser::new(source, Dialect::Sorted);
    (parser.scope, parser.calculus) = ((*theory.variables).clone(), theory.declarations.name());
    let all = if parser.token.is("[") {
        list(&mut parser)
    } else {
        parser.separated(",", Parser::constraint)
    }?;
    parser.expect_end().map(|()| all)
}
