//! The engine for the claims about a Markov chain.
//!
//! A probability is bounded on the graph so far each time that has doubled, so a comparison can be settled
//! where the states have no end.

use calculus::limit::{Budget, Limit};
use calculus::system::chain::{Chain, EVENTS, Probability};
use calculus::system::{Property, Shared};
use calculus::term::Number;
use explore::chances::{Equation, from_each};
use explore::system::States;
use kernel::system::chances::{events, parting_round};
use kernel::system::{Argument, Graph, Listing, Proof};
use kernel::{Evidence, Index};

use crate::Found;
use crate::words::{counted, fraction};

pub const METHOD: &str = "markov chain";
/// The states that are expanded before the first bounds are worked out.
const FIRST_STATES: Index = 64;

/// The equation of a state from which runs go on.
pub fn going_on(graph: &Graph, chain: &Chain, state: Index) -> Equation {
    let mut equation = Equation::default();
    for &(label, to) in graph.steps.of(state) {
        let (_, probability) = chain.label(graph.labels[label as usize]);
        *equation.next.entry(to as usize).or_default() += probability;
    }
    equation
}

/// The chances of the claim's events from each state.
fn solution(
    claim: &Probability,
    graph: &Graph,
    chain: &mut Chain,
    budget: &Budget,
) -> Result<Vec<[Number; EVENTS]>, Limit> {
    let mut equations = Vec::new();
    for state in 0..graph.states.len() as Index {
        equations.push(match events(claim, graph, chain, state)? {
            None => going_on(graph, chain, state),
            Some(own) => Equation {
                events: (0..EVENTS)
                    .filter(|&event| own[event])
                    .map(|event| (event, Number::ONE))
                    .collect(),
                ..Equation::default()
            },
        });
    }
    let rows = from_each(equations, budget)?.into_iter();
    Ok(rows
        .map(|mut row| std::array::from_fn(|event| row.remove(&event).unwrap_or_default()))
        .collect())
}

fn found(listing: Listing, argument: Argument, remark: String) -> Found {
    Found::evidence(METHOD, Evidence::States(Proof { listing, argument })).with_remark(remark)
}

pub fn decide(claim: &Shared, chain: &mut Chain, budget: &Budget) -> Result<Found, Limit> {
    let starts = claim.starts(chain)?;
    let (mut space, starts) = States::of(chain, &starts, budget);
    let Property::Probability(question) = &claim.property else {
        space.expand_all()?;
        let (graph, listing) = (space.graph(&starts), space.whole_listing());
        let remark = match parting_round(&graph, space.system.rules)? {
            Some(round) => {
                format!("the chances of what can be seen within {} differ", counted(round, "step"))
            }
            None => format!("{} in all", counted(graph.states.len(), "state")),
        };
        return Ok(found(listing, Argument::Closed, remark));
    };
    let (mut size, mut known) = (FIRST_STATES, None);
    loop {
        let solved = space.expand_to(size).and_then(|is_closed| {
            Ok((is_closed, solution(question, &space.graph(&starts), space.system.rules, budget)?))
        });
        let (is_closed, rows) =
            solved.map_err(|limit| known.take().into_iter().fold(limit, Limit::after))?;
        let bounds = question.bounds(&rows[0]);
        known = bounds.as_ref().map(|[least, most]| match least == most {
            true => format!("the probability is {}", fraction(least)),
            false => format!(
                "the probability is at least {} and at most {}",
                fraction(least),
                fraction(most)
            ),
        });
        if let Some(remark) =
            known.take_if(|_| bounds.and_then(|bounds| question.truth(&bounds)).is_some())
        {
            let texts = rows.iter().map(|row| row.each_ref().map(Number::to_string)).collect();
            return Ok(found(space.whole_listing(), Argument::Chances(texts), remark));
        }
        if is_closed {
            return Err(Limit::Unsupported(
                "no run comes to rest in a consistent store, so there is no such probability"
                    .into(),
            ));
        }
        size = size.saturating_mul(2);
    }
}
