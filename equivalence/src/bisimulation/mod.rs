//! Compares two agents by partition refinement on their c-trees.
//!
//! The weak relations are the strong one on a system in which each move may have silent steps
//! before and after it.

mod distinguish;
mod moves;
mod refine;

use calculus::OrderedSet;
use calculus::cc::{Agent, Equivalence, Label};
use calculus::limit::Limit;
use calculus::program::Program;
use constraints::Solver;
use explore::cc::{Export, Trees};
use kernel::Index;
use kernel::cc::{Bisimulation, Distinction, Modal};

use distinguish::{Distinguisher, Formula};
use moves::{Lts, SILENT};
use refine::Partition;

pub enum Comparison {
    Related(Bisimulation),
    /// The formula is true of the left agent and false of the right.
    Apart(Distinction),
}

pub fn compare(
    relation: Equivalence,
    agents: [&Agent; 2],
    program: &Program<Agent>,
    solver: &mut Solver,
) -> Result<Comparison, Limit> {
    let budget = solver.budget().clone();
    let (mut space, starts) = Trees::of(&agents, program, solver)?;
    space.expand_all()?;
    let mut labels = OrderedSet::default();
    labels.insert_before(SILENT as usize, Label::Silent);
    let steps = space.indexes().map(|state| {
        let steps = space.steps(state).unwrap_or_default().iter();
        steps.map(|&(label, target)| (labels.insert_full(label).0 as u32, target)).collect()
    });
    let steps = Lts(steps.collect());
    let weak = (relation != Equivalence::Equal).then(|| steps.saturated(&budget)).transpose()?;
    let moves = weak.as_ref().unwrap_or(&steps);
    let partition = Partition::of(moves, &budget)?;

    let mut distinguisher = Distinguisher::new(relation, moves, &partition, &budget);
    let Some(depth) = distinguisher.starts(&steps, starts[0], starts[1])? else {
        let (graph, _) = Export::graph(&space, &starts, space.indexes());
        return Ok(Comparison::Related(Bisimulation { graph, blocks: partition.blocks }));
    };
    let (graph, mut export) = Export::graph(&space, &starts, moves.within(&starts, depth));
    let formulas = distinguisher.formulas.into_iter().map(|formula| match formula {
        Formula::And(parts) => Modal::And(parts),
        Formula::Not(part) => Modal::Not(part),
        Formula::Can(moves, label, then) => {
            Modal::Can { moves, label: export.label(labels[label as usize]), then: then as Index }
        }
    });
    Ok(Comparison::Apart(Distinction { graph, formulas: formulas.collect() }))
}
