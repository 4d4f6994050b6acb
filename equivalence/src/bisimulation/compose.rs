//! Relates two parallel compositions component by component, without their interleavings.
//!
//! A failure says nothing about the whole agents.

use calculus::cc::{Agent, Equivalence};
use calculus::limit::Budget;
use calculus::program::Program;
use calculus::substitution::Syntax;
use constraints::Solver;
use kernel::Index;
use kernel::cc::Composition;

use super::agents::{Comparison, compare};

/// Fewer components than this have few interleavings.
const FEWEST: usize = 4;

pub fn compose(
    relation: Equivalence,
    [left, right]: [&Agent; 2],
    program: &Program<Agent>,
    budget: &Budget,
) -> Option<Composition> {
    let (left, right) = (left.components(program).ok()?, right.components(program).ok()?);
    if left.len() != right.len() || left.len() < FEWEST {
        return None;
    }
    let solver = &mut Solver::new(budget);
    let mut free = Vec::from_iter(right.iter().zip(0 as Index..));
    let mut pair = |own: &Agent| {
        let variables = own.variables();
        free.sort_by_cached_key(|(other, _)| (*other != own, other.variables() != variables));
        for (position, &(other, partner)) in free.iter().enumerate() {
            let compared = compare(relation, [own, other], program, solver).ok()?;
            if let Comparison::Related(bisimulation) = compared {
                free.remove(position);
                return Some((partner, bisimulation));
            }
        }
        None
    };
    left.iter().map(&mut pair).collect::<Option<_>>().map(Composition)
}
