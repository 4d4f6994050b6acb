//! Evidence for the claims that all calculi share: a list of states, and an argument about the graph
//! that the calculus's own rules give them.

mod game;
mod linear;
mod listing;

use std::borrow::Cow;

use calculus::aut::Steps;
use calculus::constraint::Oracle;
use calculus::system::{Question, Shared, System};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use linear::Linear;
pub use listing::{Graph, Listing};

use crate::aut::{self, Modal};
use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub listing: Listing,
    /// Whether the states are those of the system of weak moves.
    pub saturates: bool,
    pub argument: Argument,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// The last state is one that the claim looks for.
    Run,
    /// No step leads out of the states, and none of them speaks against the claim. In a game, the
    /// defender can stay among them.
    Closed,
    /// Two states at rest that differ.
    Ends([Index; 2]),
    /// A cycle with an accepting state.
    Lasso(Vec<Index>),
    /// For each state a rank that no step raises, and that each step from an accepting state lowers.
    /// In a game, a rank that the attacker can always lower and the defender has to.
    Ranks(Vec<Index>),
    /// A bisimulation, or a formula that tells the two starts apart.
    Comparison(aut::Proof),
    /// Pairs in which the first state answers each step of the second, into a pair or into one state.
    Simulation(Vec<[Index; 2]>),
    /// A formula without negation that is true of the second start and false of the first.
    Unanswered(Vec<Modal>),
    /// About a translation into linear logic.
    Linear(Linear),
}

const NOT_CLOSED: &str = "a step leads out of the listed states";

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

impl Proof {
    /// Whether the claim is true.
    pub(crate) fn decides(
        &self,
        claim: &Shared,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let question = claim.question(self.saturates);
        if let (Question::Linear, Argument::Linear(proof)) = (question, &self.argument) {
            return proof.decides(claim, &self.listing, oracle);
        }
        let system = &mut *claim.system(oracle, self.saturates)?;
        let graph = self.listing.graph(claim, system)?;
        let all = 0..graph.states.len() as Index;
        let state = |position: Index| entry(&graph.states, position, "state").copied();
        match (question, &self.argument) {
            (Question::Reaches(truth), Argument::Run) => {
                let last = all.end - 1;
                let is_target = claim.is_target(system, state(last)?, graph.is_at_rest(last))?;
                require(is_target, "the run does not end as the claim needs").map(|()| truth)
            }
            (Question::Reaches(truth), Argument::Closed) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                for position in all {
                    let is_target =
                        claim.is_target(system, state(position)?, graph.is_at_rest(position))?;
                    require(!is_target, "a listed state is one that the claim looks for")?;
                }
                Ok(!truth)
            }
            (Question::OneEnd, Argument::Closed) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                let ends = Vec::from_iter(all.filter(|&position| graph.is_at_rest(position)));
                for &other in ends.iter().skip(1) {
                    require(
                        system.are_alike(state(ends[0])?, state(other)?)?,
                        "two runs end differently",
                    )?;
                }
                Ok(true)
            }
            (Question::OneEnd, &Argument::Ends([this, that])) => {
                require(
                    this != that && graph.is_at_rest(this) && graph.is_at_rest(that),
                    "expected two states at rest",
                )?;
                require(!system.are_alike(state(this)?, state(that)?)?, "the two ends are alike")
                    .map(|()| false)
            }
            (Question::NoCycle, Argument::Lasso(cycle)) => {
                for (&from, to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                    let has_step = graph.steps.states().contains(&from)
                        && graph.steps.of(from).iter().any(|(_, own)| own == to);
                    require(has_step, "no step leads to the next state of the cycle")?;
                }
                let is_accepting = cycle
                    .iter()
                    .any(|&position| system.is_accepting(graph.states[position as usize]));
                require(is_accepting, "the cycle has no accepting state").map(|()| false)
            }
            (Question::NoCycle, Argument::Ranks(ranks)) => {
                require(graph.is_closed(), NOT_CLOSED)?;
                require(ranks.len() == all.len(), "each state must have one rank")?;
                let falls = |(from, (_, to)): (Index, (Index, Index))| {
                    let (before, after) = (ranks[from as usize], ranks[to as usize]);
                    after < before
                        || after == before && !system.is_accepting(graph.states[from as usize])
                };
                require(graph.steps.all().all(falls), "a step does not lower the rank")
                    .map(|()| true)
            }
            (Question::Bisimilar { is_weak }, Argument::Comparison(proof)) => {
                let mut proof = Cow::Borrowed(proof);
                if let aut::Argument::Formula(formulas) = &proof.argument {
                    let is_seen = if is_weak {
                        graph.is_closed()
                    } else {
                        depth(formulas)? <= graph.horizon()
                    };
                    require(is_seen, "the formula looks past the listed steps")?;
                    proof.to_mut().argument =
                        aut::Argument::Formula(self.with_labels(formulas, &graph, system));
                }
                proof.decides(pair(&graph, is_weak))
            }
            (Question::Game, Argument::Closed) => {
                game::defender_wins(&graph, system).map(|()| true)
            }
            (Question::Game, Argument::Ranks(ranks)) => {
                game::attacker_wins(&graph, system, ranks).map(|()| false)
            }
            (Question::Simulates, Argument::Simulation(pairs)) => {
                require(
                    pairs.iter().flatten().all(|position| all.contains(position)),
                    "a pair has a state that is not listed",
                )?;
                is_simulation(pairs, &graph.with_marks(), [graph.starts[0], graph.starts[1]])
                    .map(|()| true)
            }
            (Question::Simulates, Argument::Unanswered(formulas)) => {
                require(
                    !formulas.iter().any(|formula| matches!(formula, Modal::Not(_))),
                    "the formula has a negation",
                )?;
                require(
                    depth(formulas)? <= graph.horizon(),
                    "the formula looks past the listed steps",
                )?;
                let truths =
                    pair(&graph, false).truths(&self.with_labels(formulas, &graph, system))?;
                require(
                    truths == [false, true],
                    "the formula must be true of the second agent only",
                )
                .map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    /// The formulas over the graph's labels. Whichever label a text is taken for, they are formulas.
    fn with_labels(&self, formulas: &[Modal], graph: &Graph, system: &dyn System) -> Vec<Modal> {
        let texts = Vec::from_iter(graph.labels.iter().map(|&label| system.label_text(label)));
        let position = |text: &String| {
            (1..texts.len()).find(|&own| texts[own] == *text).map_or(Index::MAX, |own| own as Index)
        };
        let labels =
            Vec::from_iter([0].into_iter().chain(self.listing.labels.iter().map(position)));
        let own = |formula: &Modal| match *formula {
            Modal::Can(label, then) => {
                Modal::Can(labels.get(label as usize).copied().unwrap_or(Index::MAX), then)
            }
            _ => formula.clone(),
        };
        formulas.iter().map(own).collect()
    }
}

/// The two starts of a graph, to be compared.
pub fn pair(graph: &Graph, is_weak: bool) -> aut::System<'static> {
    aut::System {
        steps: Cow::Owned(graph.with_marks()),
        starts: [graph.starts[0], graph.starts[1]],
        is_weak,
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
