//! Shows that every run of a program ends.
//!
//! Suppose that a run does not. From some state on, the goal has been run as far as it will be, and
//! only rules that fire infinitely often are left. An argument shows of some of these that they can
//! fire only finitely often, given that no others fire. They are set aside, until none is left.

use calculus::chr::Program;
use calculus::limit::Limit;
use calculus::term::Term;
use constraints::Solver;

use super::flow::{Flow, Flows, added, symbol_of};
use super::{Promises, levels, weights};

/// The rules that are not shown to fire only finitely often.
pub fn endless_rules(
    program: &Program,
    promises: &Promises,
    solver: &mut Solver,
) -> Result<Vec<usize>, Limit> {
    let mut flows: Flows =
        program.rules.iter().map(|rule| Flow::of(rule, promises)).enumerate().collect();
    while !flows.is_empty() {
        solver.budget().check()?;
        let mut finite = starved(&flows);
        if finite.is_empty() {
            finite = weights::falling(program, &flows, promises, solver)?;
        }
        if finite.is_empty() {
            finite = levels::falling(&flows, solver)?;
        }
        if finite.is_empty() {
            break;
        }
        flows.retain(|rule, _| !finite.contains(rule));
    }
    Ok(flows.into_keys().collect())
}

/// The rules that use up constraints which no rule adds. One that removes nothing uses up the ways
/// to fill its heads, since the history lets it fire once on each.
fn starved(flows: &Flows) -> Vec<usize> {
    let added = added(flows);
    let is_scarce = |head: &Term| !added.contains(&symbol_of(head));
    let starves = |flow: &Flow| {
        flow.paths.is_empty() || flow.removed.iter().any(is_scarce) || flow.heads().all(is_scarce)
    };
    flows.iter().filter(|(_, flow)| starves(flow)).map(|(rule, _)| *rule).collect()
}
