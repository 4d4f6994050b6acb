//! Evidence that the two starts of a graph are related, or that a modal formula tells them apart.

use std::borrow::Cow;

use calculus::aut::{Equivalence, SILENT, Steps};
use calculus::system::System;
use rustc_hash::FxHashSet;

use super::{Argument, Graph, Proof};
use crate::aut::{self, Modal};
use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

/// For `congruent`, the label of the step that an agent has only while it has taken no other.
pub const INITIAL: Index = Index::MAX;
/// A label that no step has.
const ABSENT: Index = Index::MAX - 1;

/// The modal depth of the last formula.
pub fn depth(formulas: &[Modal]) -> Result<usize, Rejection> {
    let depths = read_table(formulas, "formula", |formula, earlier: &[usize]| match formula {
        Modal::And(parts) => {
            parts.iter().try_fold(0, |most, &part| Ok(*entry(earlier, part, "formula")?.max(&most)))
        }
        Modal::Not(part) => entry(earlier, *part, "formula").copied(),
        Modal::Can(_, then) => Ok(entry(earlier, *then, "formula")? + 1),
    })?;
    depths.last().copied().ok_or_else(|| Rejection::new("there is no formula"))
}

/// The two starts of a graph, to be compared.
pub fn pair(graph: &Graph, relation: Equivalence) -> aut::System<'static> {
    aut::System::new(
        Cow::Owned(graph.with_marks()),
        [graph.starts[0], graph.starts[1]],
        relation,
        INITIAL,
    )
}

impl Proof {
    pub(super) fn are_bisimilar(
        &self,
        relation: Equivalence,
        graph: &Graph,
        system: &mut dyn System,
    ) -> Result<bool, Rejection> {
        let Argument::Comparison(proof) = &self.argument else {
            return Err(Rejection::wrong_kind());
        };
        let mut proof = Cow::Borrowed(proof);
        if let aut::Argument::Formula(formulas) = &proof.argument {
            let formulas =
                self.on_graph(formulas, graph, relation != Equivalence::Equal, system)?;
            proof.to_mut().argument = aut::Argument::Formula(formulas);
        }
        proof.decides(pair(graph, relation))
    }

    pub(super) fn simulates(
        &self,
        graph: &Graph,
        system: &mut dyn System,
    ) -> Result<bool, Rejection> {
        match &self.argument {
            Argument::Simulation(pairs) => {
                let is_listed = |&position: &Index| (position as usize) < graph.states.len();
                require(
                    pairs.iter().flatten().all(is_listed),
                    "a pair has a state that is not listed",
                )?;
                is_simulation(pairs, &graph.with_marks(), [graph.starts[0], graph.starts[1]])
                    .map(|()| true)
            }
            Argument::Unanswered(formulas) => {
                require(
                    !formulas.iter().any(|formula| matches!(formula, Modal::Not(_))),
                    "the formula has a negation",
                )?;
                let truths = pair(graph, Equivalence::Equal)
                    .truths(&self.on_graph(formulas, graph, false, system)?)?;
                require(
                    truths == [false, true],
                    "the formula must be true of the second agent only",
                )
                .map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    /// The formulas over the graph's labels, if they see only listed steps. Whichever label a text is
    /// taken for, they are formulas, but no other label of the graph may be the same as that one.
    fn on_graph(
        &self,
        formulas: &[Modal],
        graph: &Graph,
        is_weak: bool,
        system: &mut dyn System,
    ) -> Result<Vec<Modal>, Rejection> {
        require(
            depth(formulas)? <= graph.horizon(is_weak),
            "the formula looks past the listed steps",
        )?;
        let texts = Vec::from_iter(graph.labels.iter().map(|&label| system.label_text(label)));
        let position = |text: &String| {
            (1..texts.len()).find(|&own| texts[own] == *text).map_or(ABSENT, |own| own as Index)
        };
        let labels =
            Vec::from_iter([SILENT].into_iter().chain(self.listing.labels.iter().map(position)));
        for &label in labels.iter().filter_map(|&position| graph.labels.get(position as usize)) {
            for &other in graph.labels.iter().filter(|&&other| other != label) {
                require(
                    !system.is_same_label(label, other)?,
                    "two labels that are the same were told apart",
                )?;
            }
        }
        let own = |formula: &Modal| match *formula {
            Modal::Can(label, then) if label != INITIAL => {
                Modal::Can(labels.get(label as usize).copied().unwrap_or(ABSENT), then)
            }
            _ => formula.clone(),
        };
        Ok(formulas.iter().map(own).collect())
    }
}

fn is_simulation(pairs: &[[Index; 2]], steps: &Steps, starts: [Index; 2]) -> Result<(), Rejection> {
    let listed = FxHashSet::from_iter(pairs.iter().copied());
    let are_related = |pair: [Index; 2]| pair[0] == pair[1] || listed.contains(&pair);
    require(are_related(starts), "the two starts are not related")?;
    let answers = |&[first, second]: &[Index; 2]| {
        steps
            .of(second)
            .iter()
            .all(|&(label, to)| steps.targets(first, label).any(|answer| are_related([answer, to])))
    };
    require(pairs.iter().all(answers), "a step has no answer")
}
