//! A list of states of any system, and the graph that the rules give them.
//!
//! The list only names states. Each is found again as a start, or as the end of a step from an
//! earlier one, so all are reachable, and no name has to be read or believed.

use calculus::OrderedSet;
use calculus::aut::Steps;
use calculus::limit::Limit;
use calculus::system::{Label, SILENT, State, System, Table};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Listing {
    pub heads: Vec<String>,
    /// Each is a head, and then the trees that are its parts.
    pub trees: Vec<Vec<Index>>,
    /// The tree that names each state.
    pub states: Vec<Index>,
    /// The trees of further states, each with the position of an earlier one that is the same but for an
    /// equivalent store, and that stands for it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<[Index; 2]>,
    /// The steps of this many states, from the first on, are looked at.
    pub expanded: Index,
    /// The labels that a formula speaks of, by their texts. They count from 1.
    pub labels: Vec<String>,
}

/// The listed states, by their positions.
pub struct Graph {
    pub states: Vec<State>,
    pub starts: Vec<Index>,
    /// For the states that are expanded. A step to one that is not listed ends at `states.len()`.
    pub steps: Steps,
    /// The system's label for each of the graph's.
    pub labels: Vec<Label>,
}

/// The trees of a listing, by their heads and parts.
pub(crate) struct Names<'a> {
    heads: FxHashMap<&'a str, Index>,
    trees: FxHashMap<&'a [Index], Index>,
    key: Vec<Index>,
}

impl Table for Names<'_> {
    fn entry(&mut self, head: &str, parts: &[Index]) -> Option<Index> {
        self.key.clear();
        self.key.push(*self.heads.get(head)?);
        self.key.extend_from_slice(parts);
        self.trees.get(&self.key[..]).copied()
    }
}

/// Finds the position of each state that the system comes to.
struct Finder<'a> {
    names: Names<'a>,
    by_tree: FxHashMap<Index, Index>,
    aliases: FxHashMap<Index, Index>,
    by_state: Vec<Option<Index>>,
    found: Vec<Option<State>>,
}

impl Finder<'_> {
    fn position(&mut self, system: &mut dyn System, state: State) -> Result<Index, Rejection> {
        self.by_state.resize(self.by_state.len().max(state as usize + 1), None);
        if let Some(known) = self.by_state[state as usize] {
            return Ok(known);
        }
        let tree = system.describe(state, &mut self.names);
        if let Some(&position) = tree.and_then(|tree| self.aliases.get(&tree)) {
            let first = entry(&self.found, position, "state")?;
            require(
                first.map_or(Ok(false), |first| system.is_same(first, state))?,
                "an alias is not the same as its state",
            )?;
            return Ok(*self.by_state[state as usize].insert(position));
        }
        let listed = tree.and_then(|tree| self.by_tree.get(&tree).copied());
        if listed.is_some_and(|position| self.found[position as usize].replace(state).is_some()) {
            return Err(Limit::Unsupported("two different states are written alike".into()).into());
        }
        Ok(*self.by_state[state as usize].insert(listed.unwrap_or(self.found.len() as Index)))
    }
}

impl Listing {
    pub(crate) fn names(&self) -> Names<'_> {
        let heads = self.heads.iter().map(String::as_str).zip(0..).collect();
        Names {
            heads,
            trees: self.trees.iter().map(Vec::as_slice).zip(0..).collect(),
            key: Vec::new(),
        }
    }

    pub fn graph(&self, starts: &[State], system: &mut dyn System) -> Result<Graph, Rejection> {
        require(
            self.expanded as usize <= self.states.len(),
            "more states are expanded than listed",
        )?;
        let mut finder = Finder {
            names: self.names(),
            by_tree: self.states.iter().copied().zip(0..).collect(),
            aliases: self.aliases.iter().map(|&[tree, position]| (tree, position)).collect(),
            by_state: Vec::new(),
            found: vec![None; self.states.len()],
        };
        let starts = starts
            .iter()
            .map(|&start| finder.position(system, start))
            .collect::<Result<Vec<_>, _>>()?;
        require(
            starts.iter().all(|&start| (start as usize) < self.states.len()),
            "a start is not listed",
        )?;

        let unreached = |position: usize| {
            Rejection::new(format!("no step of an earlier state leads to state {position}"))
        };
        let (mut all, mut labels) = (Steps::default(), OrderedSet::from_iter([SILENT]));
        for position in 0..self.expanded as usize {
            let mut own = Vec::new();
            for step in system.steps(finder.found[position].ok_or_else(|| unreached(position))?)? {
                let (label, _) = labels.insert_full(step.label);
                own.push((label as Index, finder.position(system, step.to)?));
            }
            all.push(own);
        }
        let states = finder
            .found
            .into_iter()
            .enumerate()
            .map(|(position, state)| state.ok_or_else(|| unreached(position)));
        Ok(Graph {
            states: states.collect::<Result<_, _>>()?,
            starts,
            steps: all,
            labels: labels.into_iter().collect(),
        })
    }
}

impl Graph {
    /// Whether some step of the state is not known, or leads out of the list.
    pub fn is_open(&self, state: Index) -> bool {
        !self.steps.states().contains(&state)
            || self.steps.of(state).iter().any(|&(_, to)| to as usize == self.states.len())
    }

    pub fn is_closed(&self) -> bool {
        !(0..self.states.len() as Index).any(|state| self.is_open(state))
    }

    pub fn is_at_rest(&self, state: Index) -> bool {
        self.steps.states().contains(&state) && self.steps.of(state).is_empty()
    }
}
