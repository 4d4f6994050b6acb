//! Evidence that the two starts of a graph are related, or that a modal formula tells them apart.

use std::borrow::Cow;

use calculus::OrderedSet;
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

impl Graph {
    /// The graph in which each open state has just one step, whose label no other step has. What is
    /// related on it is related whatever the open states do, since only they themselves can answer
    /// that step.
    pub fn with_marks(&self) -> Steps {
        let (mut steps, end) = (Steps::default(), self.states.len() as Index);
        for state in 0..end {
            match self.is_open(state) {
                true => steps.push([(self.labels.len() as Index + state, end)]),
                false => steps.push(self.steps.of(state).iter().copied()),
            }
        }
        steps.push([]);
        steps
    }

    /// The depth up to which no formula sees a step of an open state. A weak move may end with any number
    /// of silent steps, so it looks at the steps of the states that it ends in too.
    pub fn horizon(&self, is_weak: bool) -> usize {
        let mut seen = OrderedSet::from_iter(self.starts.iter().copied());
        let (mut next, mut distance) = (0, 0usize);
        while next < seen.len() {
            let mut further = Vec::new();
            while let Some(&state) = seen.get_index(next) {
                if self.is_open(state) {
                    return distance.saturating_sub(usize::from(is_weak));
                }
                for &(label, to) in self.steps.of(state) {
                    if is_weak && label == SILENT { _ = seen.insert(to) } else { further.push(to) }
                }
                next += 1;
            }
            seen.extend(further);
            distance += 1;
        }
        usize::MAX
    }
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
