//! Compares two agents on their c-trees, which may be infinite.
//!
//! The trees are explored in stages. After each, the rounds of refinement that depend only on
//! expanded states are run, so a difference is found as soon as it lies within the explored depth.

use calculus::OrderedSet;
use calculus::aut::{SILENT, Steps};
use calculus::cc::{Agent, Equivalence, Label};
use calculus::limit::{Budget, Limit};
use calculus::program::Program;
use constraints::Solver;
use explore::Space;
use explore::cc::{Export, Trees};
use kernel::cc::{Bisimulation, Distinction, Modal};
use kernel::{Index, aut};

use super::distinguish::{Distinguisher, Unrooted};
use super::moves::Moves;
use super::refine::Partition;

/// The states that are expanded in the first stage, and the factor from each to the next.
const FIRST_STAGE: usize = 64;
const GROWTH: usize = 4;
/// The part of the time that exploration may take. The kernel derives every step again.
const EXPLORATION: f64 = 0.55;
/// The part of the time left in which a stage is judged, with the rest kept for the kernel.
const JUDGING_SHARE: f64 = 0.7;

pub enum Comparison {
    Related(Bisimulation),
    /// The formula is true of the left agent and false of the right.
    Apart(Distinction),
    /// No formula of at most this depth tells them apart, and the limit ended the exploration.
    Alike(u32, Limit),
}

pub fn compare(
    relation: Equivalence,
    agents: [&Agent; 2],
    program: &Program<Agent>,
    solver: &mut Solver,
) -> Result<Comparison, Limit> {
    let budget = solver.budget().clone();
    let (mut space, starts) = Trees::of(&agents, program, solver)?;
    if starts[0] == starts[1] {
        let (graph, _) = Export::graph(&space, &starts, []);
        return Ok(Comparison::Related(Bisimulation { graph, blocks: vec![0] }));
    }
    let (exploration, mut stage, mut depth) = (budget.part(EXPLORATION), FIRST_STAGE, 0);
    loop {
        let expanded = (0..stage)
            .try_for_each(|_| exploration.check().and_then(|()| space.expand().map(drop)));
        match (
            judge(relation, &space, [starts[0], starts[1]], &budget.part(JUDGING_SHARE)),
            expanded,
        ) {
            (Ok(Stage::Decided(comparison)), _) => return Ok(comparison),
            (Ok(Stage::AlikeTo(reached)), Ok(())) => depth = reached,
            (Ok(Stage::AlikeTo(reached)), Err(limit)) => return alike(reached, limit),
            (Err(limit), _) => return alike(depth, limit),
        }
        stage = stage.saturating_mul(GROWTH);
    }
}

fn alike(depth: u32, limit: Limit) -> Result<Comparison, Limit> {
    match limit {
        Limit::Time | Limit::Memory | Limit::Size(_) if depth > 0 => {
            Ok(Comparison::Alike(depth, limit))
        }
        _ => Err(limit),
    }
}

/// What the states that are expanded so far show.
enum Stage {
    Decided(Comparison),
    AlikeTo(u32),
}

fn judge(
    relation: Equivalence,
    space: &Space<Trees>,
    starts: [Index; 2],
    budget: &Budget,
) -> Result<Stage, Limit> {
    let (mut labels, mut steps) = (OrderedSet::from_iter([Label::Silent]), Steps::default());
    for state in space.indexes() {
        let own = space.steps(state).unwrap_or_default().iter();
        steps.push(own.map(|&(label, target)| {
            let (number, _) = labels.insert_full(label);
            (number as u32, target)
        }));
    }
    let mut moves = Moves::new(&steps, relation != Equivalence::Equal);
    let (is_open, is_weak) = (|state| space.steps(state).is_none(), moves.is_weak());
    // A weak move looks at the steps of the states that it ends in, too.
    let (_, nearest_open) = moves.within(&starts, u32::MAX, is_open);
    let horizon = nearest_open.map(|open| open.checked_sub(is_weak.into()));
    let Some(rounds) = horizon.unwrap_or(Some(u32::MAX)).filter(|&rounds| rounds > 0) else {
        return Ok(Stage::AlikeTo(0));
    };
    let partition = Partition::of(&mut moves, starts, rounds, budget)?;

    let kind = if is_weak { kernel::cc::Moves::Weak } else { kernel::cc::Moves::Strong };
    let mut distinguisher = Distinguisher::new(&mut moves, &partition, budget);
    let (mut depth, mut unrooted) = (partition.parting(starts[0], starts[1]), None);
    if depth.is_some() {
        distinguisher.states(starts[0], starts[1])?;
    } else if relation == Equivalence::Congruent {
        unrooted = distinguisher.roots(starts[0], starts[1])?;
        depth = unrooted.as_ref().map(|distinction| distinction.depth.max(1));
    }
    let formulas = distinguisher.formulas;
    let Some(depth) = depth else {
        if horizon.is_some() {
            return Ok(Stage::AlikeTo(rounds));
        }
        let (graph, _) = Export::graph(space, &starts, space.indexes());
        let blocks = partition.blocks;
        return Ok(Stage::Decided(Comparison::Related(Bisimulation { graph, blocks })));
    };
    let (needed, _) = moves.within(&starts, depth - u32::from(!is_weak), is_open);
    let (graph, mut export) = Export::graph(space, &starts, needed);
    let mut can = |moves, label: u32, then| Modal::Can {
        moves,
        label: export.label(labels[label as usize]),
        then,
    };
    let formulas = formulas.into_iter().map(|formula| match formula {
        aut::Modal::And(parts) => Modal::And(parts),
        aut::Modal::Not(part) => Modal::Not(part),
        aut::Modal::Can(label, then) => can(kind, label, then),
    });
    let mut formulas: Vec<_> = formulas.collect();
    if let Some(Unrooted { is_left, then, .. }) = unrooted {
        formulas.push(can(kernel::cc::Moves::Rooted, SILENT, then));
        formulas.extend((!is_left).then_some(Modal::Not(formulas.len() as Index - 1)));
    }
    Ok(Stage::Decided(Comparison::Apart(Distinction { graph, formulas })))
}
