//! The engine for each claim of `ccp`, `tccp` and `ntcc`.
//!
//! A claim about all inputs is first tried on a few plain ones. It holds only if the variables have
//! so few valuations that every constraint is then tried too.

mod automata;
mod contexts;
mod ends;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::timed::laws::every_input;
use calculus::timed::{Law, Part, Property, Tableau, Theory};
use kernel::Evidence;
use kernel::timed::{Argument, Proof};

use crate::words::counted;
use crate::{Failure, Finding, Found};

/// The most constraints of the agents that plain inputs are made of.
const PIECES: usize = 8;
/// The part of the time that the search may take, with the rest kept for the kernel.
const SEARCH_SHARE: f64 = 0.6;
/// The part of the search that goes to the plain inputs, with the rest kept for trying every input.
const PLAIN_INPUTS_SHARE: f64 = 0.4;

/// What an engine finds on some inputs.
enum Answer {
    Holds(Argument, String),
    /// With the inputs that the evidence needs.
    Fails(Vec<Constraint>, Argument, Option<String>),
    Tested(String),
}

pub fn method(property: &Property) -> &'static str {
    match property {
        Property::Responds(..)
        | Property::Satisfies(..)
        | Property::Law(Law::Included { .. }, ..) => "automata",
        Property::Law(Law::Interchangeable, ..) => "contexts",
        Property::Sequences(..) => "reactive sequences",
        Property::Outputs(..) | Property::Law(..) => "exploration",
    }
}

/// The constraints in the agents that have no bound variable, and the conjuncts of those.
fn pieces(theory: &Theory, agents: &[Part], others: &[Constraint]) -> OrderedSet<Constraint> {
    let contents = theory.contents(&Vec::from_iter(agents));
    let facts =
        contents.iter().flat_map(|content| content.facts()).map(|fact| &**fact).chain(others);
    let is_piece = |fact: &&Constraint| fact.is_closed() && !fact.is_about_nothing();
    facts.flat_map(Constraint::conjuncts).filter(is_piece).cloned().collect()
}

/// `true`, the pieces, their negations and their pairs.
fn plain_inputs(theory: &Theory, agents: &[Part], others: &[Constraint]) -> Vec<Constraint> {
    let pieces = Vec::from_iter(pieces(theory, agents, others).into_iter().take(PIECES));
    let pairs =
        pieces.iter().enumerate().flat_map(|(index, a)| pieces[..index].iter().map(|b| a.and(b)));
    let all = [Constraint::TRUE]
        .into_iter()
        .chain(pieces.clone())
        .chain(pieces.iter().map(Constraint::negated))
        .chain(pairs);
    OrderedSet::from_iter(all).into_iter().collect()
}

pub fn decide(theory: &Theory, property: &Property, budget: &Budget) -> Result<Found, Failure> {
    let (method, share) = (method(property), &budget.part(SEARCH_SHARE));
    let (agents, given, others) = match property {
        Property::Outputs(agent, input, output) => {
            return Ok(ends::outputs(theory, agent, [input, output], share)?);
        }
        Property::Responds(agent, letters) => {
            return Ok(automata::responds(theory, agent, letters, share)?);
        }
        Property::Sequences(kind, agents, length) => {
            return Ok(contexts::sequences(theory, *kind, agents, *length, share)?);
        }
        Property::Law(Law::Interchangeable, agents, given) => {
            return Ok(contexts::interchangeable(theory, agents, given, share)?);
        }
        Property::Law(_, agents, given) => (&agents[..], given, Vec::new()),
        Property::Satisfies(agent, formula, given) => (
            std::slice::from_ref(agent),
            given,
            Tableau::of(formula).facts().map(|fact| (**fact).clone()).collect(),
        ),
    };
    let on = |inputs: &[Constraint], budget: &Budget| match property {
        Property::Satisfies(agent, formula, _) => {
            automata::satisfies(theory, agent, formula, inputs, budget)
        }
        &Property::Law(Law::Included { is_quiescent, is_mutual }, ..) => {
            automata::included(theory, agents, inputs, (is_quiescent, is_mutual), budget)
        }
        Property::Law(law, ..) => ends::law(theory, *law, agents, inputs, budget),
        _ => Err(Limit::Unsupported("the claim has no inputs".into())),
    };
    let answer = match (given, every_input(theory, agents, others.iter())) {
        (Some(given), _) => on(given, share)?,
        (None, every) => {
            let plain = plain_inputs(theory, agents, &others);
            match (
                on(&plain, &share.part(if every.is_some() { PLAIN_INPUTS_SHARE } else { 1.0 }))?,
                every,
            ) {
                (fails @ Answer::Fails(..), _) => fails,
                (_, Some(every)) => on(&every, share)?,
                (Answer::Holds(_, how) | Answer::Tested(how), None) => Answer::Tested(format!(
                    "{how}, on {} made of the claim's own constraints; list the inputs for a proof",
                    counted(plain.len(), "input")
                )),
            }
        }
    };
    Ok(found(method, answer, given.is_some()))
}

fn found(method: &'static str, answer: Answer, are_inputs_given: bool) -> Found {
    let evidence =
        |inputs, argument| Finding::Evidence(Box::new(Evidence::Timed(Proof { inputs, argument })));
    let (finding, remark) = match answer {
        Answer::Holds(argument, how) => (evidence(None, argument), Some(how)),
        Answer::Fails(inputs, argument, how) => (
            evidence(
                (!are_inputs_given).then(|| inputs.iter().map(ToString::to_string).collect()),
                argument,
            ),
            how,
        ),
        Answer::Tested(how) => (Finding::Tested, Some(how)),
    };
    Found { finding, method, remark }
}
