//! Decides a shared claim on the graph of the listed states.

use calculus::constraint::Oracle;
use calculus::system::{Question, Shared, System};

use super::{Argument, Graph, NOT_CLOSED, Proof, game};
use crate::rejection::require;
use crate::{Index, Rejection};

impl Proof {
    /// Whether the claim is true.
    pub(crate) fn decides(
        &self,
        claim: &Shared,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        match (claim.question(), &self.argument) {
            (Question::Linear, Argument::Linear(proof)) => {
                proof.decides(claim, &self.listing, oracle)
            }
            (Question::Chances, _) => self.by_chances(claim, oracle),
            _ => self.decides_in(claim, &mut *claim.system(oracle)?),
        }
    }

    pub(crate) fn decides_in(
        &self,
        claim: &Shared,
        system: &mut dyn System,
    ) -> Result<bool, Rejection> {
        let graph = &self.listing.graph(&claim.starts(system)?, system)?;
        match (claim.question(), &self.argument) {
            (Question::Reaches(truth), _) => Ok(self.has_target(claim, graph, system)? == truth),
            (Question::OneEnd, _) => self.has_one_end(graph, system),
            (Question::NoCycle, _) => Ok(!self.has_cycle(graph, system)?),
            (Question::Bisimilar(relation), _) => self.are_bisimilar(relation, graph, system),
            (Question::Simulates, _) => self.simulates(graph, system),
            (Question::Game, Argument::Closed) => game::defender_wins(graph, system).map(|()| true),
            (Question::Game, Argument::Ranks(ranks)) => {
                game::attacker_wins(graph, system, ranks).map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    fn has_target(
        &self,
        claim: &Shared,
        graph: &Graph,
        system: &mut dyn System,
    ) -> Result<bool, Rejection> {
        let mut is_target = |position: usize| {
            claim.is_target(system, graph.states[position], graph.is_at_rest(position as Index))
        };
        match self.argument {
            Argument::Run => require(
                is_target(graph.states.len() - 1)?,
                "the run does not end as the claim needs",
            )
            .map(|()| true),
            Argument::Closed => {
                require(graph.is_closed(), NOT_CLOSED)?;
                for position in 0..graph.states.len() {
                    require(
                        !is_target(position)?,
                        "a listed state is one that the claim looks for",
                    )?;
                }
                Ok(false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    fn has_one_end(&self, graph: &Graph, system: &mut dyn System) -> Result<bool, Rejection> {
        let mut are_alike = |this: Index, that: Index| {
            system.are_alike(graph.states[this as usize], graph.states[that as usize])
        };
        match self.argument {
            Argument::Closed => {
                require(graph.is_closed(), NOT_CLOSED)?;
                let ends = Vec::from_iter(
                    graph.steps.states().filter(|&position| graph.is_at_rest(position)),
                );
                for &other in ends.iter().skip(1) {
                    require(are_alike(ends[0], other)?, "two runs end differently")?;
                }
                Ok(true)
            }
            Argument::Ends([this, that]) => {
                require(
                    this != that && graph.is_at_rest(this) && graph.is_at_rest(that),
                    "expected two states at rest",
                )?;
                require(!are_alike(this, that)?, "the two ends are alike").map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }
}
