//! The graphs of two agents, which in cc are their c-trees, with the steps marked on which a distinguishing
//! formula turns.
//!
//! Where the formula is true, one way to satisfy it is marked. Where it is false, every attempt is.
//! Nothing is marked unless the formula tells apart the parts of the trees that were explored.

use calculus::OrderedSet;
use calculus::aut::Equivalence;
use calculus::limit::{Budget, Limit};
use calculus::system::System;
use calculus::system::{Label, Question, SILENT, Shared};
use constraints::Solver;
use explore::Space;
use explore::system::States;
use kernel::Index;
use kernel::aut::Modal;
use kernel::system::INITIAL;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::distinction::{Formulas, Moves};
use crate::figure::{Diagram, Edge, NODES, Node, Notation};

/// The most states whose steps are listed.
const EXPLORED: usize = 4 * NODES;

/// A state, and the position of one of its steps.
type Step = (Index, usize);

struct Marker<'s, 'a, 'b> {
    space: &'s Space<States<'a, calculus::system::Machine<'b>>>,
    formulas: Formulas<'s>,
    /// The label in the space for each of the formula's, if the space has it.
    labels: Vec<Option<Label>>,
    truths: FxHashMap<(Index, Index), bool>,
    visited: FxHashSet<(Index, Index)>,
    marked: FxHashSet<Step>,
}

/// `distinction` has the formulas, and the texts of their visible labels.
pub fn pair(
    claim: &Shared,
    distinction: Option<(&[Modal], &[String])>,
    budget: &Budget,
) -> Result<Vec<Diagram>, Limit> {
    let solver = &mut Solver::new(budget);
    let machine = &mut claim.machine(solver)?;
    let titles =
        Vec::from_iter(machine.agents.iter().map(|agent| machine.interpreter.theory.show(agent)));
    let starts = claim.starts(machine)?;
    let (mut space, starts) = States::of(machine, &starts, budget);
    _ = space.expand_to(EXPLORED as Index);

    let all = space.indexes().flat_map(|state| space.steps(state).unwrap_or_default());
    let known =
        FxHashMap::from_iter(all.map(|&(label, _)| (space.system.rules.label_text(label), label)));
    let (all, texts) = distinction.unwrap_or_default();
    let labels = [Some(SILENT)]
        .into_iter()
        .chain(texts.iter().map(|text| known.get(text).copied()))
        .collect();
    let formulas = Formulas {
        all,
        is_weak: claim.question() != Question::Bisimilar(Equivalence::Equal),
        initial: INITIAL,
    };
    let (truths, visited, marked) = Default::default();
    let mut marker = Marker { space: &space, formulas, labels, truths, visited, marked };
    let last = all.len().checked_sub(1).map(|index| index as Index);
    let last = last
        .filter(|&formula| marker.holds(formula, starts[0]) != marker.holds(formula, starts[1]));
    let side = |(title, start)| {
        (marker.visited, marker.marked) = Default::default();
        last.into_iter().for_each(|formula| marker.mark(formula, start));
        Diagram { title, notation: Notation::Agent, ..marker.diagram(start) }
    };
    Ok(titles.into_iter().zip(starts.iter().copied()).map(side).collect())
}

impl Marker<'_, '_, '_> {
    /// The state after each move with this label, and a shortest path to it.
    fn moves(&self, start: Index, moves: Moves, label: Index) -> Vec<(Index, Vec<Step>)> {
        let (wanted, is_done) = (
            self.labels.get(label as usize).copied().flatten(),
            (moves, label) == (Moves::Weak, SILENT),
        );
        let (mut reached, mut paths) =
            (OrderedSet::from_iter([(start, is_done)]), vec![Vec::new()]);
        let mut next = 0;
        while let Some(&(state, is_done)) = reached.get_index(next) {
            for (position, &(own, to)) in
                self.space.steps(state).unwrap_or_default().iter().enumerate()
            {
                let is_wanted = !is_done && wanted == Some(own);
                if (is_wanted || own == SILENT && moves != Moves::Strong)
                    && reached.insert((to, is_done || is_wanted))
                {
                    paths.push([&paths[next][..], &[(state, position)]].concat());
                }
            }
            next += 1;
        }
        reached
            .into_iter()
            .zip(paths)
            .filter(|&((_, is_done), _)| is_done)
            .map(|((state, _), path)| (state, path))
            .collect()
    }

    fn all_hold(&mut self, formulas: &[Index], state: Index) -> bool {
        formulas.iter().all(|&part| self.holds(part, state))
    }

    fn holds(&mut self, formula: Index, state: Index) -> bool {
        if let Some(&truth) = self.truths.get(&(formula, state)) {
            return truth;
        }
        let truth = calculus::deep(|| match self.formulas.all[formula as usize] {
            Modal::And(ref parts) => self.all_hold(parts, state),
            Modal::Not(part) => !self.holds(part, state),
            Modal::Can(label, then) => {
                let (moves, parts) = self.formulas.modality(label, then);
                self.moves(state, moves, label).iter().any(|&(to, _)| self.all_hold(&parts, to))
            }
        });
        self.truths.insert((formula, state), truth);
        truth
    }

    fn mark(&mut self, formula: Index, state: Index) {
        if !self.visited.insert((formula, state)) {
            return;
        }
        let truth = self.holds(formula, state);
        match self.formulas.all[formula as usize] {
            Modal::Not(part) => self.mark(part, state),
            Modal::And(ref parts) => self.mark_conjunction(parts, state),
            Modal::Can(label, then) => {
                let (moves, parts) = self.formulas.modality(label, then);
                let mut attempts = self.moves(state, moves, label);
                attempts.retain(|&(to, _)| self.all_hold(&parts, to) == truth);
                for (to, path) in attempts.into_iter().take(if truth { 1 } else { usize::MAX }) {
                    self.marked.extend(path);
                    calculus::deep(|| self.mark_conjunction(&parts, to));
                }
            }
        }
    }

    /// Marks why all the parts are true, or why one is false.
    fn mark_conjunction(&mut self, parts: &[Index], state: Index) {
        match parts.iter().copied().find(|&part| !self.holds(part, state)) {
            Some(part) => self.mark(part, state),
            None => parts.iter().for_each(|&part| self.mark(part, state)),
        }
    }

    /// The nearest states, and those that marked steps lead to.
    fn diagram(&self, start: Index) -> Diagram {
        let (mut diagram, mut states) = (Diagram::default(), OrderedSet::from_iter([start]));
        while let Some(&state) = states.get_index(diagram.nodes.len()) {
            let (from, steps) = (diagram.nodes.len(), self.space.steps(state));
            let mut is_open = steps.is_none();
            for (position, &(label, to)) in steps.unwrap_or_default().iter().enumerate() {
                let is_marked = self.marked.contains(&(state, position));
                if states.contains(&to) || states.len() < if is_marked { NODES } else { NODES / 2 }
                {
                    let label = self.space.system.rules.label_text(label);
                    let (to, _) = states.insert_full(to);
                    diagram.edges.push(Edge { from, to, label, is_marked });
                } else {
                    is_open = true;
                }
            }
            diagram.nodes.push(Node { label: from.to_string(), is_open });
        }
        diagram
    }
}
