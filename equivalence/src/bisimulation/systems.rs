//! Compares two transition systems that are given in full.

use calculus::limit::{Budget, Limit};
use kernel::aut::{Argument, Proof, System};

use super::distinguish::Distinguisher;
use super::moves::Moves;
use super::reduce::reduction;
use super::refine::Partition;

/// A formula in the proof is true of the left system and false of the right.
pub fn compare_systems(mut system: System, budget: &Budget) -> Result<Proof, Limit> {
    let mut reductions = Vec::new();
    if system.is_weak {
        reductions.push(reduction(&system.steps));
        system = system.quotient(&reductions[0]);
    }
    let [left, right] = system.starts;
    // A strong bisimulation is a weak one too, and much cheaper to look for.
    let mut is_weak = false;
    loop {
        let mut moves = Moves::new(&system.steps, is_weak);
        let partition = Partition::of(&mut moves, system.starts, u32::MAX, budget)?;
        if partition.parting(left, right).is_none() {
            return Ok(Proof { reductions, argument: Argument::Bisimulation(partition.blocks) });
        }
        if is_weak == system.is_weak {
            let mut distinguisher = Distinguisher::new(&mut moves, &partition, budget);
            distinguisher.states(left, right)?;
            let argument = Argument::Formula(distinguisher.formulas.into_iter().collect());
            return Ok(Proof { reductions, argument });
        }
        is_weak = true;
    }
}
