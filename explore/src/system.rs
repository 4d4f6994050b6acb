//! The graph of any system behind the interface of the shared claims, and its cycles.

use calculus::aut::Steps;
use calculus::limit::{Budget, Limit};
use calculus::system::{self, Label, SILENT, Shared, State, Table};
use calculus::{OrderedSet, deep};
use kernel::Index;
use kernel::system::{Graph, Listing};
use petgraph::graph::DiGraph;

use crate::{Space, System};

/// The work of making one state, in the units of [`Budget::with_work`].
const WORK: u64 = 1;

pub struct States<'a, 'b>(pub &'a mut (dyn system::System + 'b));

impl System for States<'_, '_> {
    type State = State;
    type Label = Label;

    fn steps(&mut self, state: &State) -> Result<Vec<(Label, State)>, Limit> {
        let mut steps =
            Vec::from_iter(self.0.steps(*state)?.into_iter().map(|step| (step.label, step.to)));
        steps.sort_unstable();
        steps.dedup();
        Ok(steps)
    }

    fn work(_: &State) -> u64 {
        WORK
    }
}

#[derive(Default)]
struct Names {
    heads: OrderedSet<String>,
    trees: OrderedSet<Vec<Index>>,
}

impl Table for Names {
    fn entry(&mut self, head: &str, parts: &[Index]) -> Option<Index> {
        let head = self.heads.get_index_of(head).unwrap_or_else(|| {
            let (index, _) = self.heads.insert_full(head.into());
            index
        });
        let (index, _) = self.trees.insert_full([&[head as Index], parts].concat());
        Some(index as Index)
    }
}

/// These states of a system, of which the first `expanded` are to be expanded.
pub fn listing_of(
    system: &mut dyn system::System,
    states: impl IntoIterator<Item = State>,
    expanded: usize,
) -> Listing {
    let mut names = Names::default();
    let describe = |state| deep(|| system.describe(state, &mut names));
    let states = states.into_iter().filter_map(describe).collect();
    let (heads, trees) = (names.heads.into_iter().collect(), names.trees.into_iter().collect());
    Listing { heads, trees, states, expanded: expanded as Index, labels: Vec::new() }
}

impl<'a, 'b> States<'a, 'b> {
    /// A space with the start of each of the claim's agents, and their positions.
    pub fn of(
        claim: &Shared,
        system: &'a mut (dyn system::System + 'b),
        budget: &Budget,
    ) -> Result<(Space<Self>, Vec<Index>), Limit> {
        let starts = (0..claim.starts())
            .map(|agent| system.start(agent, claim.input))
            .collect::<Result<Vec<_>, _>>()?;
        let mut space = Space::new(Self(system), budget);
        let starts = starts.into_iter().map(|start| space.start(start)).collect();
        Ok((space, starts))
    }

    /// A space with the start of the system's first agent alone.
    pub fn from_start(
        system: &'a mut (dyn system::System + 'b),
        input: Option<usize>,
        budget: &Budget,
    ) -> Result<Space<Self>, Limit> {
        let start = system.start(0, input)?;
        let mut space = Space::new(Self(system), budget);
        space.start(start);
        Ok(space)
    }
}

impl Space<States<'_, '_>> {
    /// The number of states whose steps are listed. They come first.
    pub fn expanded(&self) -> Index {
        self.next().unwrap_or(self.indexes().end)
    }

    /// Expands states until this many are, and says whether that was all of them.
    pub fn expand_to(&mut self, count: Index) -> Result<bool, Limit> {
        while self.expanded() < count && self.expand()?.is_some() {}
        Ok(self.next().is_none())
    }

    /// The graph so far, with the system's own labels.
    pub fn graph(&self, starts: &[Index]) -> Graph {
        let (mut steps, mut last) = (Steps::default(), SILENT);
        for own in (0..self.expanded()).filter_map(|state| self.steps(state)) {
            last = own.iter().map(|&(label, _)| label).fold(last, Label::max);
            steps.push(own.iter().copied());
        }
        Graph {
            states: self.states().copied().collect(),
            starts: starts.to_vec(),
            steps,
            labels: (0..=last).collect(),
        }
    }

    /// These states, of which the first `expanded` are to be expanded.
    pub fn listing(
        &mut self,
        positions: impl IntoIterator<Item = Index>,
        expanded: usize,
    ) -> Listing {
        let states = Vec::from_iter(positions.into_iter().map(|position| *self.state(position)));
        listing_of(self.system.0, states, expanded)
    }

    /// All the states so far.
    pub fn whole_listing(&mut self) -> Listing {
        self.listing(self.indexes(), self.expanded() as usize)
    }

    /// The states along shortest runs to these ones, each after the one that leads to it.
    pub fn ancestors(&self, ends: impl IntoIterator<Item = Index>) -> OrderedSet<Index> {
        let run = |end| self.path(end).into_iter().map(|(from, _)| from).chain([end]);
        ends.into_iter().flat_map(run).collect()
    }

    /// A rank for each state that only steps inside a strongly connected component keep.
    pub fn ranks(&self) -> Vec<Index> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.indexes().len(), 0);
        self.indexes().for_each(|_| _ = graph.add_node(()));
        for from in 0..self.expanded() {
            graph.extend_with_edges(
                self.steps(from).into_iter().flatten().map(|&(_, to)| (from, to)),
            );
        }
        let mut ranks = vec![0; self.indexes().len()];
        for (component, rank) in petgraph::algo::kosaraju_scc(&graph).into_iter().zip(0..) {
            component.into_iter().for_each(|state| ranks[state.index()] = rank);
        }
        ranks
    }

    /// A shortest cycle through the first accepting state that is on any, from that state on.
    pub fn accepting_cycle(&self, ranks: &[Index]) -> Option<Vec<Index>> {
        let inside = |from: Index| {
            let targets = self.steps(from).into_iter().flatten().map(|&(_, to)| to);
            targets.filter(move |&to| ranks[to as usize] == ranks[from as usize])
        };
        let first = self.indexes().find(|&state| {
            self.system.0.is_accepting(*self.state(state)) && inside(state).next().is_some()
        })?;
        let (mut seen, mut parents, mut next) = (OrderedSet::from_iter([first]), vec![0], 0);
        while !inside(*seen.get_index(next)?).any(|to| to == first) {
            for to in inside(seen[next]) {
                parents.extend(seen.insert(to).then_some(next));
            }
            next += 1;
        }
        let back = std::iter::successors(Some(next), |&position| {
            (position > 0).then(|| parents[position])
        });
        Some(Vec::from_iter(back.map(|position| seen[position])).into_iter().rev().collect())
    }
}
