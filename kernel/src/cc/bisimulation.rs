//! Bisimulations, given as partitions of the listed states.
//!
//! Two labels count as the same only if they name the same entry, which can only make the check
//! stricter. A state that is alone in its block is related only to itself, and needs no check.

use std::collections::{BTreeMap, BTreeSet};

use calculus::cc::{Agent, Equivalence};
use calculus::constraint::Oracle;
use calculus::program::Theory;
use serde::{Deserialize, Serialize};

use super::{Graph, LabelEntry};
use crate::rejection::require;
use crate::{Index, Reader, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bisimulation {
    pub graph: Graph,
    /// The block of each state. States are related when they are in one block.
    pub blocks: Vec<Index>,
}

impl Bisimulation {
    /// ```text
    /// P ~ Q    P -λ-> P'
    /// -------------------------  for some Q'; a weak move, unless the relation is `equal`
    /// Q -λ-> Q'    P' ~ Q'
    /// ```
    /// For `congruent`, a first silent step must be answered by at least one.
    pub(crate) fn relates(
        &self,
        theory: &Theory<Agent>,
        relation: Equivalence,
        agents: [&Agent; 2],
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let system = self.graph.checked(theory, &agents, reader, oracle)?;
        require(self.blocks.len() == self.graph.states.len(), "each state must have one block")?;
        let block = |state: Index| self.blocks[state as usize];
        let (left, right) = (system.start(0), system.start(1));
        require(block(left) == block(right), "the two agents start in different blocks")?;

        let moves = |state| -> Result<BTreeSet<_>, Rejection> {
            let steps = match relation {
                Equivalence::Equal => system.steps(state)?.iter().copied().collect(),
                _ => system.weak_steps(state)?,
            };
            Ok(steps.into_iter().map(|(label, target)| (label, block(target))).collect())
        };
        let (mut sizes, mut moves_of_block) = (BTreeMap::<_, u32>::new(), BTreeMap::new());
        self.blocks.iter().for_each(|own| *sizes.entry(own).or_default() += 1);
        for (state, &own) in (0..).zip(&self.blocks).filter(|(_, own)| sizes[own] > 1) {
            let mut moves = moves(state)?;
            moves.extend((relation != Equivalence::Equal).then_some((LabelEntry::Silent, own)));
            if *moves_of_block.entry(own).or_insert_with(|| moves.clone()) != moves {
                let reason = format!("state {state} moves differently from the rest of its block");
                return Err(Rejection::new(reason));
            }
        }
        let is_rooted =
            relation != Equivalence::Congruent || left == right || moves(left)? == moves(right)?;
        require(is_rooted, "a first silent step is not answered by a silent step")
    }
}
