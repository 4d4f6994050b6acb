//! Decides the equivalences of finitary agents with the laws of Tables 1 and 2, in an e-graph.
//!
//! Blind saturation would drown in the laws of sums, so instances of the laws are added in the
//! order of the proof of Theorem 4.5. The e-graph closes them under congruence, says whether the
//! two agents have met, and explains why.

mod chain;
mod graph;
mod hiding;
mod normal_form;
mod silence;

use calculus::aut::Equivalence;
use calculus::cc::{self, Action};
use calculus::defined::{Instance, Interpreter, Pattern};
use calculus::limit::Limit;
use calculus::recursion::cycle;
use calculus::term::Name;
use constraints::Solver;
use egg::Id;
use kernel::rewrite::Chain;

use graph::{Graph, Node, TRUE};

/// The chain that equates the agents, or nothing if their normal forms differ.
pub fn equate(
    relation: Equivalence,
    agents: [&Pattern; 2],
    instance: &Instance,
    solver: &mut Solver,
) -> Result<Option<Chain>, Limit> {
    let mut graph = Graph::new(solver)?;
    let written = &cc::as_written(instance);
    let [left, right] = agents.map(|agent| start(&mut graph, relation, agent, written));
    let (left, right) = (left?, right?);
    let (mut sides, mut stages) = ([left, right], stages(relation));
    while !graph.have_met(left, right) {
        let Some(stage) = stages.next() else { return Ok(None) };
        sides = [stage(&mut graph, sides[0])?, stage(&mut graph, sides[1])?];
        graph.close()?;
    }
    chain::explain(&mut graph, left, right).map(Some)
}

/// The normal form of an agent, which related agents share up to the order of summands and the
/// spelling of constraints. It is the last agent of a chain that has no equations.
pub fn normal_form(
    relation: Equivalence,
    agent: &Pattern,
    instance: &Instance,
    solver: &mut Solver,
) -> Result<Chain, Limit> {
    let mut graph = Graph::new(solver)?;
    let term = start(&mut graph, relation, agent, &cc::as_written(instance))?;
    let normal = stages(relation).try_fold(term, |term, stage| stage(&mut graph, term))?;
    Ok(match (relation, graph.node(normal)) {
        (Equivalence::Equivalent, Node::Prefix(_, _, inside)) => chain::listing(&mut graph, inside),
        _ => chain::listing(&mut graph, normal),
    })
}

/// A named agent that this one leads to and that calls itself, if there is one.
pub fn recursive_agent(agent: &Pattern, Instance { theory, values }: &Instance) -> Option<Name> {
    let mut called = agent.calls();
    agent.any_meta(&mut |meta| {
        called.extend(values[meta].calls());
        false
    });
    cycle(called, &|name| theory.agents[name].body.calls())?.into_iter().next()
}

fn start(
    graph: &mut Graph,
    relation: Equivalence,
    agent: &Pattern,
    written: &Instance,
) -> Result<Id, Limit> {
    if let Some(name) = recursive_agent(agent, written) {
        return Err(Limit::Unsupported(format!(
            "the axioms are for finitary agents, and `{name}` is recursive"
        )));
    }
    let interpreter = &mut Interpreter::without_oracle(written);
    let term = graph.agent(&interpreter.tree(agent)?, interpreter)?;
    Ok(if relation == Equivalence::Equivalent {
        graph.add(Node::Prefix(Action::Tell, TRUE, term))
    } else {
        term
    })
}

type Stage<'a> = fn(&mut Graph<'a>, Id) -> Result<Id, Limit>;

/// The rewritings towards the normal form, after each of which the agents may have met.
fn stages<'a>(relation: Equivalence) -> impl Iterator<Item = Stage<'a>> {
    let stages: [Stage; 3] = [Graph::tree, Graph::normal_form, Graph::reduced];
    stages.into_iter().take(if relation == Equivalence::Equal { 2 } else { 3 })
}
