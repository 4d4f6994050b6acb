//! Decides `equal` for finitary agents with the laws of Table 1, in an e-graph.
//!
//! Blind saturation would drown in the laws of sums, so instances of the laws are added in the
//! order of the proof of Theorem 4.5. The e-graph closes them under congruence, says whether the
//! two agents have met, and explains why.

mod chain;
mod graph;
mod hiding;
mod normal_form;

use calculus::cc::Agent;
use calculus::limit::Limit;
use calculus::program::Program;
use constraints::Solver;
use kernel::rewrite::Chain;

use graph::Graph;

/// The chain that equates the agents, or nothing if their normal forms differ.
pub fn equate(
    agents: [&Agent; 2],
    program: &Program<Agent>,
    solver: &mut Solver,
) -> Result<Option<Chain>, Limit> {
    if let Some(cycle) = program.cycle(&agents, true) {
        let message =
            format!("the axioms are for finitary agents, and `{}` is recursive", cycle[0]);
        return Err(Limit::Unsupported(message));
    }
    let mut graph = Graph::new(solver)?;
    let (left, right) = (graph.agent(agents[0], program)?, graph.agent(agents[1], program)?);
    if left != right {
        graph.normal_form(left)?;
        graph.normal_form(right)?;
    }
    graph.close()?;
    graph.have_met(left, right).then(|| chain::explain(&mut graph, left, right)).transpose()
}
