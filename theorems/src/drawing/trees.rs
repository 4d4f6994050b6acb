//! The c-trees of two agents, with the steps marked on which a distinguishing formula turns.
//!
//! Where the formula is true, one way to satisfy it is marked. Where it is false, every attempt is.
//! Nothing is marked unless the formula tells apart the parts of the trees that were explored.

use calculus::OrderedSet;
use calculus::cc::{Agent, Label};
use calculus::limit::{Budget, Limit};
use calculus::program::Theory;
use constraints::Solver;
use explore::Space;
use explore::cc::Trees;
use kernel::cc::{Distinction, LabelEntry, Modal, Moves};
use kernel::{Index, Reader};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Texts;

use crate::figure::{Diagram, Edge, NODES, Node, Notation};

/// The most states whose steps are listed.
const EXPLORED: usize = 4 * NODES;

/// A state, and the position of one of its steps.
type Step = (Index, usize);

struct Marker<'s, 'a> {
    space: &'s Space<Trees<'a>>,
    formulas: &'s [Modal],
    /// The label in the space for each of the formula's.
    labels: FxHashMap<LabelEntry, Label<u32>>,
    truths: FxHashMap<(Index, Index), bool>,
    visited: FxHashSet<(Index, Index)>,
    marked: FxHashSet<Step>,
}

pub fn pair(
    theory: &Theory<Agent>,
    agents: [&Agent; 2],
    distinction: Option<&Distinction>,
    budget: &Budget,
) -> Result<Vec<Diagram>, Limit> {
    let (solver, comparer) = (&mut Solver::new(budget), &mut Solver::new(budget));
    let (mut space, starts) = Trees::of(&agents, &theory.program, solver)?;
    _ = (0..EXPLORED).try_for_each(|_| space.expand().ok().flatten().map(drop));
    let all = space
        .indexes()
        .flat_map(|state| space.steps(state).unwrap_or_default())
        .map(|&(label, _)| label);
    let (known, mut labels) = (OrderedSet::from_iter(all), FxHashMap::default());
    let (formulas, stores) = distinction.map_or((&[][..], &[][..]), |distinction| {
        (&distinction.formulas, &distinction.graph.constraints)
    });
    for formula in formulas {
        let &Modal::Can { label: entry, .. } = formula else { continue };
        let label = match entry {
            LabelEntry::Silent => Label::Silent,
            LabelEntry::Ask(store) => Label::Ask(store),
            LabelEntry::Tell(store) => Label::Tell(store),
            LabelEntry::Stop(store) => Label::Stop(store),
        };
        let Ok(label) =
            label.try_map(|&store| Texts.cc_constraint(theory, &stores[store as usize]))
        else {
            continue;
        };
        let same = known
            .iter()
            .find(|&&number| space.system.label(number).same(&label, comparer) == Ok(true));
        labels.extend(same.map(|&number| (entry, number)));
    }
    let (truths, visited, marked) = Default::default();
    let mut marker = Marker { space: &space, formulas, labels, truths, visited, marked };
    let last = formulas.len().checked_sub(1).map(|index| index as Index);
    let last = last
        .filter(|&formula| marker.holds(formula, starts[0]) != marker.holds(formula, starts[1]));
    let side = |(agent, start): (&Agent, Index)| {
        (marker.visited, marker.marked) = Default::default();
        last.into_iter().for_each(|formula| marker.mark(formula, start));
        Diagram { title: agent.to_string(), notation: Notation::Agent, ..marker.diagram(start) }
    };
    Ok(agents.into_iter().zip(starts.iter().copied()).map(side).collect())
}

impl Marker<'_, '_> {
    /// The state after each move with this label, and a shortest path to it.
    fn moves(&self, start: Index, moves: Moves, entry: LabelEntry) -> Vec<(Index, Vec<Step>)> {
        let is_done = (moves, entry) == (Moves::Weak, LabelEntry::Silent);
        let (mut reached, mut paths) =
            (OrderedSet::from_iter([(start, is_done)]), vec![Vec::new()]);
        let mut next = 0;
        while let Some(&(state, is_done)) = reached.get_index(next) {
            for (position, &(label, to)) in
                self.space.steps(state).unwrap_or_default().iter().enumerate()
            {
                let is_it = !is_done && self.labels.get(&entry) == Some(&label);
                if (is_it || label == Label::Silent && moves != Moves::Strong)
                    && reached.insert((to, is_done || is_it))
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

    fn holds(&mut self, formula: Index, state: Index) -> bool {
        if let Some(&truth) = self.truths.get(&(formula, state)) {
            return truth;
        }
        let truth = calculus::deep(|| match self.formulas[formula as usize] {
            Modal::And(ref parts) => parts.iter().all(|&part| self.holds(part, state)),
            Modal::Not(part) => !self.holds(part, state),
            Modal::Can { moves, label, then } => {
                self.moves(state, moves, label).iter().any(|&(to, _)| self.holds(then, to))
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
        let (mut reasons, needs_all) = match self.formulas[formula as usize] {
            Modal::Not(part) => return self.mark(part, state),
            Modal::And(ref parts) => {
                (Vec::from_iter(parts.iter().map(|&part| (part, state, Vec::new()))), truth)
            }
            Modal::Can { moves, label, then } => (
                self.moves(state, moves, label)
                    .into_iter()
                    .map(|(to, path)| (then, to, path))
                    .collect(),
                !truth,
            ),
        };
        reasons.retain(|&(part, to, _)| self.holds(part, to) == truth);
        for (part, to, path) in reasons.into_iter().take(if needs_all { usize::MAX } else { 1 }) {
            self.marked.extend(path);
            calculus::deep(|| self.mark(part, to));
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
                    let label = self.space.system.label(label).to_string();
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
