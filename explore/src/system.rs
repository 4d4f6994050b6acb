//! The graph of any system behind the interface of the shared claims, and its cycles.

use calculus::aut::Steps;
use calculus::limit::{Budget, Limit};
use calculus::system::{self, Label, SILENT, State, Table};
use calculus::{OrderedSet, deep};
use kernel::Index;
use kernel::system::{Argument, Graph, Listing, Proof};
use petgraph::graph::DiGraph;

use crate::merging::Merger;
use crate::{Space, System};

/// The work of making one state, in the units of [`Budget::with_work`].
const WORK: u64 = 1;

/// The states that are expanded before the graph is first searched for a cycle, and the factor by which
/// it grows until the next search.
const FIRST_STATES: Index = 64;
const GROWTH: Index = 4;

pub struct States<'a, Rules: ?Sized> {
    pub rules: &'a mut Rules,
    merger: Option<Merger>,
}

impl<Rules: system::System + ?Sized> States<'_, Rules> {
    fn merged(&mut self, state: State) -> State {
        self.merger.as_mut().map_or(state, |merger| merger.first(self.rules, state))
    }
}

impl<Rules: system::System + ?Sized> System for States<'_, Rules> {
    type State = State;
    type Label = Label;

    fn steps(&mut self, state: &State) -> Result<Vec<(Label, State)>, Limit> {
        let mut steps = Vec::from_iter(
            self.rules.steps(*state)?.into_iter().map(|step| (step.label, self.merged(step.to))),
        );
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
    with_aliases(system, states, expanded, &[])
}

fn with_aliases(
    system: &mut (impl system::System + ?Sized),
    states: impl IntoIterator<Item = State>,
    expanded: usize,
    aliases: &[(State, Index)],
) -> Listing {
    let mut names = Names::default();
    let mut describe = |state| deep(|| system.describe(state, &mut names));
    let states = states.into_iter().filter_map(&mut describe).collect();
    let aliases = aliases
        .iter()
        .filter_map(|&(alias, position)| Some([describe(alias)?, position]))
        .collect();
    let (heads, trees) = (names.heads.into_iter().collect(), names.trees.into_iter().collect());
    Listing { heads, trees, states, aliases, expanded: expanded as Index, labels: Vec::new() }
}

impl<'a, Rules: system::System + ?Sized> States<'a, Rules> {
    /// A space with these starts, and their positions. It takes equivalent stores for one.
    pub fn of(
        rules: &'a mut Rules,
        starts: &[State],
        budget: &Budget,
    ) -> (Space<Self>, Vec<Index>) {
        let mut space = Space::new(Self { rules, merger: Some(Merger::new(budget)) }, budget);
        let start = |&start: &State| {
            let start = space.system.merged(start);
            space.start(start)
        };
        let starts = starts.iter().map(start).collect();
        (space, starts)
    }

    /// A space with one start, in which all states stay apart.
    pub fn apart(rules: &'a mut Rules, start: State, budget: &Budget) -> Space<Self> {
        let mut space = Space::new(Self { rules, merger: None }, budget);
        space.start(start);
        space
    }
}

impl<Rules: system::System + ?Sized> Space<States<'_, Rules>> {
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
        let mut aliases = self.system.merger.as_ref().map(Merger::aliases).unwrap_or_default();
        if !aliases.is_empty() {
            let listed = OrderedSet::from_iter(states.iter().copied());
            let with_position =
                |(alias, first)| Some((alias, listed.get_index_of(&first)? as Index));
            aliases = aliases.into_iter().filter_map(with_position).collect();
        }
        with_aliases(self.system.rules, states, expanded, &aliases)
    }

    /// All the states so far.
    pub fn whole_listing(&mut self) -> Listing {
        self.listing(self.indexes(), self.expanded() as usize)
    }

    /// The shortest runs to these states, and the position of each of them there.
    pub fn runs_to(&mut self, ends: &[Index]) -> (Listing, Vec<Index>) {
        let mut states = OrderedSet::default();
        for &end in ends {
            let mut next = Some(end);
            while let Some(state) = next.filter(|&state| states.insert(state)) {
                next = self.arrival(state).map(|(from, _)| from);
            }
        }
        // In the order of the search, each comes after the state that leads to it.
        states.sort_unstable();
        let positions =
            ends.iter().filter_map(|end| Some(states.get_index_of(end)? as Index)).collect();
        (self.listing(states.iter().copied(), states.len()), positions)
    }

    /// A lasso, or else ranks for all the states. The part that has been explored is searched each time
    /// that it has grown, so a short lasso is found in a system without end too.
    pub fn cycles(&mut self) -> Result<Proof, Limit> {
        let mut size = FIRST_STATES;
        loop {
            let (is_closed, ranks) = (self.expand_to(size), self.ranks());
            if let Some(cycle) = self.accepting_cycle(&ranks) {
                let (listing, cycle) = self.runs_to(&cycle);
                return Ok(Proof { listing, argument: Argument::Lasso(cycle) });
            }
            if is_closed? {
                return Ok(Proof {
                    listing: self.whole_listing(),
                    argument: Argument::Ranks(ranks),
                });
            }
            size = size.saturating_mul(GROWTH);
        }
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
    fn accepting_cycle(&self, ranks: &[Index]) -> Option<Vec<Index>> {
        let inside = |from: Index| {
            let targets = self.steps(from).into_iter().flatten().map(|&(_, to)| to);
            targets.filter(move |&to| ranks[to as usize] == ranks[from as usize])
        };
        let first = self.indexes().find(|&state| {
            self.system.rules.is_accepting(*self.state(state)) && inside(state).next().is_some()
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
