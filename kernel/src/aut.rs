//! Evidence about two transition systems that are given in full.
//!
//! For `congruent`, each initial state is first copied and given one step that nothing else has.
//! The copies are weakly bisimilar exactly when the originals are rooted weakly bisimilar.

use std::borrow::Cow;

use calculus::aut::Equivalence;
use calculus::aut::{Comparison, SILENT, Step, Steps};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// Each merges states of the system before it that differ only by silent steps.
    pub reductions: Vec<Reduction>,
    /// What is shown of the system that is left.
    pub argument: Argument,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reduction {
    /// The new state of each old one.
    pub blocks: Vec<Index>,
    /// An old state for each new one.
    pub roots: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// The block of each state.
    Bisimulation(Vec<Index>),
    /// The last formula is true of one initial state and false of the other.
    Formula(Vec<Modal>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Modal {
    And(Vec<Index>),
    Not(Index),
    /// A label, numbered in byte order after `tau` as 0, and a formula for after the move.
    Can(Index, Index),
}

/// A system with two initial states, whose moves are single steps or weak.
pub struct System<'a> {
    pub steps: Cow<'a, Steps>,
    pub starts: [Index; 2],
    pub is_weak: bool,
}

impl<'a> System<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let starts = [0, 1].map(|side| {
            let (_, start) = comparison.systems[side];
            start
        });
        Self::new(
            Cow::Borrowed(&comparison.steps),
            starts,
            comparison.relation,
            comparison.labels.len() as Index,
        )
    }

    /// `mark` is a label that no step has.
    pub fn new(
        mut steps: Cow<'a, Steps>,
        mut starts: [Index; 2],
        relation: Equivalence,
        mark: Index,
    ) -> Self {
        if relation == Equivalence::Congruent {
            let steps = steps.to_mut();
            let end = steps.states().end;
            steps.push([]);
            starts = starts.map(|start| {
                steps.push([steps.of(start), &[(mark, end)]].concat());
                steps.states().end - 1
            });
        }
        Self { steps, starts, is_weak: relation != Equivalence::Equal }
    }

    /// The system on the blocks, without the silent steps inside a block.
    pub fn quotient(&self, Reduction { blocks, roots }: &Reduction) -> Self {
        let (block, mut steps) = (|state: Index| blocks[state as usize], Steps::default());
        let all = self.steps.all().map(|(source, (label, to))| (block(source), (label, block(to))));
        steps.extend(roots.len() as Index, all.filter(|&(source, step)| step != (SILENT, source)));
        Self { steps: Cow::Owned(steps), starts: self.starts.map(block), is_weak: self.is_weak }
    }

    /// Checks that the blocks are a branching bisimulation: inside its block, every state can go
    /// silently to the root, and the root can go silently to every step that the block has.
    fn check(&self, reduction: &Reduction) -> Result<(), Rejection> {
        let (Reduction { blocks, roots }, steps) = (reduction, &*self.steps);
        require(self.is_weak, "a strong bisimulation may not skip silent steps")?;
        require(blocks.len() == steps.states().len(), "each state must have one block")?;
        require(blocks.iter().all(|&block| (block as usize) < roots.len()), "a block has no root")?;
        let is_inside = |(&root, block)| blocks.get(root as usize) == Some(&block);
        require(roots.iter().zip(0..).all(is_inside), "a root is outside its block")?;
        let block = |state: Index| blocks[state as usize];
        let is_inert = |source, (label, to): Step| label == SILENT && block(source) == block(to);
        let from_roots = |steps: &Steps| {
            let (mut is_reached, mut waiting) = (vec![false; blocks.len()], roots.clone());
            while let Some(state) = waiting.pop() {
                if !std::mem::replace(&mut is_reached[state as usize], true) {
                    waiting.extend(
                        steps
                            .of(state)
                            .iter()
                            .filter(|&&step| is_inert(state, step))
                            .map(|&(_, target)| target),
                    );
                }
            }
            is_reached
        };
        require(
            !from_roots(&steps.reversed(is_inert)).contains(&false),
            "a state cannot reach its root",
        )?;
        let (is_reached, mut unanswered) = (from_roots(steps), FxHashSet::default());
        let outer = steps.all().filter(|&(source, step)| !is_inert(source, step));
        let key = |(source, (label, to)): (Index, Step)| (block(source), label, block(to));
        unanswered
            .extend(outer.clone().filter(|&(source, _)| !is_reached[source as usize]).map(key));
        outer
            .filter(|&(source, _)| is_reached[source as usize])
            .for_each(|step| _ = unanswered.remove(&key(step)));
        require(unanswered.is_empty(), "a root cannot answer a step of its block")
    }

    /// Extends `steps` by all that silent steps after them lead to, under the same label.
    fn with_silence(&self, mut steps: Vec<Step>) -> Vec<Step> {
        let mut seen = FxHashSet::default();
        steps.retain(|&step| seen.insert(step));
        let mut next = 0;
        while let Some(&(label, state)) = steps.get(next) {
            let further = self.steps.targets(state, SILENT).map(|to| (label, to));
            steps.extend(further.filter(|&step| seen.insert(step)));
            next += 1;
        }
        steps
    }

    /// The moves of a state whose labels are `wanted`.
    fn moves(&self, state: Index, wanted: impl Fn(Index) -> bool) -> Vec<Step> {
        let steps =
            |state| self.steps.of(state).iter().copied().filter(|&(label, _)| wanted(label));
        if !self.is_weak {
            return steps(state).collect();
        }
        let silent = self.with_silence(vec![(SILENT, state)]);
        let first = silent.iter().flat_map(|&(_, before)| steps(before));
        self.with_silence(first.chain(wanted(SILENT).then_some((SILENT, state))).collect())
    }

    /// Every state answers every step of its block with a move into the same block.
    fn relates(&self, blocks: &[Index]) -> Result<(), Rejection> {
        let (states, block) = (self.steps.states(), |state: Index| blocks[state as usize]);
        require(blocks.len() == states.len(), "each state must have one block")?;
        require(
            blocks.iter().all(|number| states.contains(number)),
            "there are more blocks than states",
        )?;
        require(
            block(self.starts[0]) == block(self.starts[1]),
            "the two systems start in different blocks",
        )?;
        let mut members = Steps::default();
        members.extend(states.end, states.clone().map(|state| (block(state), (SILENT, state))));
        let signature = |steps: &mut dyn Iterator<Item = &Step>, into: &mut Vec<Step>| {
            into.clear();
            into.extend(steps.map(|&(label, to)| (label, block(to))));
            into.sort_unstable();
            into.dedup();
        };
        let (mut all, mut own) = (Vec::new(), Vec::new());
        for members in states.map(|number| members.of(number)).filter(|members| members.len() > 1) {
            signature(&mut members.iter().flat_map(|&(_, state)| self.steps.of(state)), &mut all);
            for &(_, state) in members {
                signature(&mut self.steps.of(state).iter(), &mut own);
                if own == all {
                    continue;
                }
                let missing: Vec<_> =
                    all.iter().copied().filter(|step| own.binary_search(step).is_err()).collect();
                let is_missing =
                    |label| missing.binary_search_by_key(&label, |&(own, _)| own).is_ok();
                signature(&mut self.moves(state, is_missing).iter(), &mut own);
                if missing.iter().any(|step| own.binary_search(step).is_err()) {
                    return Err(Rejection::new(format!(
                        "state {state} cannot answer a step of its block"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Whether the last formula is true of each initial state.
    pub(crate) fn truths(&self, formulas: &[Modal]) -> Result<[bool; 2], Rejection> {
        let listed = read_table(formulas, "formula", |formula, earlier: &[()]| {
            let parts = match formula {
                Modal::And(parts) => parts,
                Modal::Not(part) | Modal::Can(_, part) => std::slice::from_ref(part),
            };
            parts.iter().try_for_each(|&part| entry(earlier, part, "formula").copied())
        })?;
        let last =
            listed.len().checked_sub(1).ok_or_else(|| Rejection::new("there is no formula"))?;
        let known = &mut FxHashMap::default();
        Ok(self.starts.map(|start| self.holds(formulas, last as Index, start, known)))
    }

    fn holds(&self, formulas: &[Modal], formula: Index, state: Index, known: &mut Known) -> bool {
        if let Some(&value) = known.get(&(formula, state)) {
            return value;
        }
        let mut holds =
            |part: Index, state| calculus::deep(|| self.holds(formulas, part, state, known));
        let value = match formulas[formula as usize] {
            Modal::And(ref parts) => parts.iter().all(|&part| holds(part, state)),
            Modal::Not(part) => !holds(part, state),
            Modal::Can(label, then) => {
                self.moves(state, |own| own == label).into_iter().any(|(_, to)| holds(then, to))
            }
        };
        known.insert((formula, state), value);
        value
    }
}

type Known = FxHashMap<(Index, Index), bool>;

impl Proof {
    /// Whether the systems are related.
    pub(crate) fn decides(&self, mut system: System) -> Result<bool, Rejection> {
        for (index, reduction) in self.reductions.iter().enumerate() {
            system.check(reduction).map_err(|fault| fault.at(format!("reduction {index}")))?;
            system = system.quotient(reduction);
        }
        match &self.argument {
            Argument::Bisimulation(blocks) => system.relates(blocks).map(|()| true),
            Argument::Formula(formulas) => {
                let [left, right] = system.truths(formulas)?;
                require(left != right, "the two systems agree on the formula").map(|()| false)
            }
        }
    }
}
