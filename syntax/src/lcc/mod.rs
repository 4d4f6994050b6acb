//! Reads lcc agents and claims. Prefixes bind tightest, then `+`, then `||`.
//!
//! `forall` belongs to an ask, so it ends where that ask does. To use its variable further right,
//! where any other binder would still reach, is an error.

mod calls;
pub(crate) mod mclp;
mod needs;
mod translation;

use std::sync::Arc;

use calculus::comparison::Comparison;
use calculus::lcc::{
    Agent, Ask, Constraint, Declarations, Observation, Part, Property, Token, top_module,
};
use calculus::substitution::Syntax;
use calculus::term::{Binder, Sort, Term};
use calculus::typing::Typing;

use crate::text::{MetaKind, Parsed, Parser};

pub use calls::KEYWORDS;
pub use needs::Needs;
pub use translation::definition_4_1;

pub fn agent(parser: &mut Parser) -> Parsed<Agent> {
    let outer = parser.ended.clone();
    let choice = |parser: &mut Parser| parser.joined("+", prefixed, Agent::Choice);
    let agent = parser.joined("||", choice, Agent::Parallel);
    parser.ended = outer;
    agent
}

pub fn property(parser: &mut Parser, declared: &Declarations) -> Parsed<Property> {
    let names = ["reaches", "succeeds", "d_succeeds", "sound", "complete", "protects"];
    let name = parser.one_of("claim", &names)?;
    parser.parenthesised(|parser| {
        let agent = self::agent(parser)?;
        if let Some(observation) =
            Observation::ALL.into_iter().find(|observation| observation.name() == name)
        {
            parser.expect(",")?;
            return Ok(Property::Observes(observation, agent, constraint(parser)?));
        }
        if name == "protects" {
            parser.expect(",")?;
            return Ok(Property::Protects(agent, self::agent(parser)?));
        }
        let mut translation = definition_4_1();
        if !(name == "complete" && parser.peek().is("banged")) && parser.eat(",") {
            translation = translation::named(parser, &declared.translations)?;
        }
        if name == "sound" {
            return Ok(Property::Sound(agent, translation));
        }
        let banged = parser.eat(",") && parser.expect("banged").map(|()| true)?;
        Ok(Property::Complete { agent, translation, banged })
    })
}

/// Reads on after `axiom` or `translation`.
pub fn declare(parser: &mut Parser, keyword: &str, declared: &mut Declarations) -> Parsed<()> {
    let span = parser.token.span();
    let name = parser.name(&format!("the name of the {keyword}"))?;
    let is_new = if keyword == "axiom" {
        parser.expect(":")?;
        declared.axioms.insert(name.clone(), axiom(parser)?).is_none()
    } else {
        let translation = translation::read(parser, &name, span.clone(), &declared.translations)?;
        declared.translations.insert(name.clone(), translation).is_none()
    };
    if is_new {
        Ok(())
    } else {
        Err(parser.source.error(span, format!("duplicate {keyword} `{name}`")))
    }
}

/// Reads a metavariable for an agent, or `K[A]`, if one is next. A metavariable becomes a call, and that
/// for `K` is put in parallel with `A`.
fn schematic(parser: &mut Parser) -> Parsed<Option<Agent>> {
    let leaf = |name| Agent::Call(calculus::lcc::Call { name, arguments: Default::default() });
    let Some(context) = parser.metavariable(MetaKind::Context) else {
        return Ok(parser.metavariable(MetaKind::Agent).map(leaf));
    };
    parser.expect("[")?;
    let inner = agent(parser)?;
    parser.expect("]").map(|()| Some(Agent::Parallel([leaf(context), inner].into())))
}

/// `forall X. c |- d`. The module becomes the first variable of the ask.
fn axiom(parser: &mut Parser) -> Parsed<Arc<Ask>> {
    let (start, mut variables) = (parser.token.start, Vec::new());
    if parser.eat("forall") {
        variables = parser.declarations()?;
        parser.expect(".")?;
    }
    let (guard, told) = parser.under(&variables, |parser| {
        let guard = constraint(parser)?;
        parser.expect("|-")?;
        Ok((guard, constraint(parser)?))
    })?;
    let names = Vec::from_iter(
        variables.iter().map(|x| calculus::term::Variable::named(&x.name, x.sort).into()),
    );
    let (left, right) = (guard.open(&names).variables(), told.open(&names).variables());
    if let Some(variable) = right.iter().find(|variable| !left.contains(*variable)) {
        let message =
            format!("`{variable}` is on the right of the axiom only; bind it with `exists`");
        return Err(parser.source.error(parser.since(start), message));
    }
    variables.insert(0, Binder { name: "Module".into(), sort: Sort::Term });
    Ok(Arc::new(Ask { persistent: true, variables, guard, body: Agent::Tell(told) }))
}

fn prefixed(parser: &mut Parser) -> Parsed<Agent> {
    parser.nested(|parser| {
        if let Some(agent) = schematic(parser)? {
            Ok(agent)
        } else if parser.eat("tell") {
            parser.parenthesised(constraint).map(Agent::Tell)
        } else if parser.eat("ask") {
            let guard = parser.parenthesised(constraint)?;
            let persistent = parser.eat("=>");
            if !persistent && !parser.eat("->") {
                return Err(parser.expected("`->` or `=>`"));
            }
            let body = prefixed(parser)?;
            Ok(Agent::Ask(Arc::new(Ask { persistent, variables: Vec::new(), guard, body })))
        } else if parser.eat("forall") {
            universal(parser)
        } else if parser.eat("exists") {
            parser.quantified(agent, Agent::Exists)
        } else if parser.at_module("{") {
            let (name, ..) = parser.primary()?;
            parser.expect("{")?;
            let body = agent(parser)?;
            parser.expect("}")?;
            Ok(Agent::Module(name, body.into()))
        } else if parser.token.is("(") {
            parser.parenthesised(agent)
        } else {
            parser.call().map(Agent::Call)
        }
    })
}

fn universal(parser: &mut Parser) -> Parsed<Agent> {
    let mut variables = parser.declarations()?;
    parser.expect(".")?;
    let not_an_ask = parser.token.span();
    let Agent::Ask(ask) = parser.under(&variables, prefixed)? else {
        return Err(parser.source.error(not_an_ask, "expected one ask after `forall`"));
    };
    parser.ended.extend(variables.iter().map(|binder| binder.name.clone()));
    variables.extend_from_slice(&ask.variables);
    Ok(Agent::Ask(Arc::new(Ask { variables, ..(*ask).clone() })))
}

pub(crate) fn constraint(parser: &mut Parser) -> Parsed<Constraint> {
    parser.joined("*", |parser| parser.nested(factor), Constraint::Tensor)
}

fn factor(parser: &mut Parser) -> Parsed<Constraint> {
    if parser.eat("exists") {
        return parser.quantified(constraint, Constraint::Exists);
    }
    if parser.token.is("!") {
        let (source, bang) = (parser.source, parser.advance().span());
        let misplaced = || source.error(bang, "expected one token or built-in after `!`");
        return parser.nested(factor)?.banged().ok_or_else(misplaced);
    }
    let token = |module, predicate, arguments| {
        Ok(Constraint::Token(Token { banged: false, predicate, module, arguments }))
    };
    if let Some(leaf) = parser.metavariable(MetaKind::Constraint) {
        return token(None, leaf, Arc::default());
    }
    if parser.at_module(":") {
        let (module, ..) = parser.primary()?;
        parser.expect(":")?;
        if parser.at_variable() {
            return Err(parser.expected("a token, which starts with a small letter"));
        }
        return token(Some(module), parser.name("a token")?, parser.arguments()?.into());
    }
    if parser.token.is("(") && !parser.at_parenthesised_term(false) {
        return parser.parenthesised(constraint);
    }
    if parser.token.is(")") {
        return Err(parser.expected("a constraint"));
    }
    let start = parser.token;
    if start.is("top") && !parser.peek().is("(") {
        return Err(
            parser.error("`top` is not a constraint; `reaches` already allows for other tokens")
        );
    }
    let first = parser.primary()?;
    let ends = parser.relation().is_none() && !["+", "-", "mod", "/"].contains(&parser.token.text);
    let (term, typing, _) = &first;
    match term {
        _ if ends && matches!(typing, Typing::Bool) && start.is("true") => {
            return Ok(Constraint::One);
        }
        _ if ends && matches!(typing, Typing::Bool) && start.is("false") => {
            let message =
                "`false` is not a constraint of `lcc`; expected a token, `1` or a built-in";
            return Err(parser.source.error(start.span(), message));
        }
        Term::Apply(name, arguments) if ends => {
            return token(None, name.clone(), arguments.clone());
        }
        one if ends && *one == Term::integer(1) => return Ok(Constraint::One),
        _ => {}
    }
    let (left, ..) = parser.term_from(first)?;
    let relation = parser.relation().ok_or_else(|| parser.expected("a comparison such as `=`"))?;
    parser.advance();
    Ok(Constraint::Builtin(Comparison::new(relation, left, parser.term()?)))
}

/// A token of a store in a certificate.
pub fn token(parser: &mut Parser) -> Parsed<Part> {
    match factor(parser)? {
        Constraint::Token(token) => Ok(Part::Token(token.within(&top_module()))),
        _ => Err(parser.error("expected one token")),
    }
}

/// An agent of a configuration in a certificate.
pub fn located_agent(parser: &mut Parser) -> Parsed<Part> {
    Ok(match agent(parser)? {
        Agent::Module(module, agent) => Part::Agent(module, (*agent).clone()),
        agent => Part::Agent(top_module(), agent),
    })
}

/// A built-in of a configuration in a certificate.
pub fn comparison(parser: &mut Parser) -> Parsed<Comparison> {
    let left = parser.term()?;
    let relation = parser.relation().ok_or_else(|| parser.expected("a comparison"))?;
    parser.advance();
    Ok(Comparison::new(relation, left, parser.term()?))
}
