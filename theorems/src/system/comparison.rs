//! Compares two agents on the graph so far. Its open states answer only to themselves, and a formula
//! counts only if it sees none of their steps.

use calculus::OrderedSet;
use calculus::aut::Equivalence;
use calculus::limit::{Budget, Limit};
use calculus::system::{Property, Question, SILENT};
use equivalence::bisimulation::compare_systems;
use kernel::Index;
use kernel::aut::{self, Modal};
use kernel::system::{Argument, Graph, INITIAL, depth, pair};

use super::{Search, method};
use crate::Found;

/// The states that are expanded before the graph is first looked at. It then grows by half each time.
const FIRST_STATES: Index = 64;

impl Search<'_, '_> {
    pub(super) fn compare(&mut self, budget: &Budget) -> Result<Found, Limit> {
        // Two agents that start in one state need no exploration.
        let (mut size, mut alike_to) =
            (if self.starts[0] == self.starts[1] { 0 } else { FIRST_STATES }, 0);
        let is_weak = self.claim.question() != Question::Bisimilar(Equivalence::Equal);
        let limit = loop {
            let looked = self.space.expand_to(size).and_then(|_| {
                let graph = self.space.graph(&self.starts);
                Ok((self.argument(&graph, budget)?, graph))
            });
            match looked {
                Ok((Some(argument), _)) => return Ok(self.with_labels(argument)),
                Ok((None, graph)) if graph.is_closed() => {
                    break Limit::Size("the number of states");
                }
                Ok((None, graph)) => alike_to = graph.horizon(is_weak),
                Err(limit) => break limit,
            }
            size = size.saturating_add(size / 2).max(FIRST_STATES);
        };
        // If the limit came before the first look, the graph is small enough to look at all the same.
        if self.space.expanded() < FIRST_STATES {
            let graph = self.space.graph(&self.starts);
            match self.argument(&graph, &Budget::seconds(1)) {
                Ok(Some(argument)) if limit != super::NOT_PLAIN => {
                    return Ok(self.with_labels(argument));
                }
                Ok(None) if !graph.is_closed() => alike_to = graph.horizon(is_weak),
                _ => {}
            }
        }
        match (&self.claim.property, &limit) {
            (
                Property::Bisimilar(_) | Property::Derivable(_),
                Limit::Time | Limit::Memory | Limit::Size(_),
            ) if alike_to > 0 && limit != super::NOT_PLAIN => {
                let remark = format!(
                    "no formula of depth {alike_to} or less tells the agents apart; then {limit}"
                );
                Ok(Found::tested(method(self.claim), remark))
            }
            _ => Err(limit),
        }
    }

    /// What the graph so far shows, if anything.
    fn argument(&self, graph: &Graph, budget: &Budget) -> Result<Option<Argument>, Limit> {
        let is_seen = |formulas: &[Modal], is_weak| {
            depth(formulas).is_ok_and(|depth| depth <= graph.horizon(is_weak))
        };
        let Question::Bisimilar(relation) = self.claim.question() else {
            let is_listed =
                |pair: &[u32; 2]| pair.iter().all(|&state| (state as usize) < graph.states.len());
            return Ok(
                match equivalence::simulation(
                    &graph.with_marks(),
                    [self.starts[0], self.starts[1]],
                    budget,
                )? {
                    Ok(pairs) => {
                        Some(Argument::Simulation(pairs.into_iter().filter(is_listed).collect()))
                    }
                    Err(formulas) => {
                        is_seen(&formulas, false).then_some(Argument::Unanswered(formulas))
                    }
                },
            );
        };
        let mut proof = compare_systems(pair(graph, relation), budget)?;
        let aut::Argument::Formula(formulas) = &proof.argument else {
            return Ok(Some(Argument::Comparison(proof)));
        };
        // A formula that needs no first silent step is easier to read.
        if formulas.iter().any(|formula| matches!(formula, Modal::Can(INITIAL, _)))
            && let aut::Argument::Formula(plain) =
                compare_systems(pair(graph, Equivalence::Equivalent), budget)?.argument
            && is_seen(&plain, true)
        {
            proof = aut::Proof { reductions: Vec::new(), argument: aut::Argument::Formula(plain) };
        }
        let is_shown = matches!(&proof.argument, aut::Argument::Formula(own) if is_seen(own, relation != Equivalence::Equal));
        Ok(is_shown.then_some(Argument::Comparison(proof)))
    }

    /// The evidence, in which a formula has just its own parts and names its labels by their texts.
    fn with_labels(&mut self, mut argument: Argument) -> Found {
        let mut listing = self.space.whole_listing();
        if let Argument::Unanswered(formulas)
        | Argument::Comparison(aut::Proof {
            argument: aut::Argument::Formula(formulas), ..
        }) = &mut argument
        {
            *formulas = reachable(formulas);
            let mut labels = OrderedSet::from_iter([SILENT]);
            for formula in formulas {
                if let Modal::Can(label, _) = formula
                    && *label != INITIAL
                {
                    let (index, _) = labels.insert_full(*label);
                    *label = index as u32;
                }
            }
            listing.labels = labels
                .into_iter()
                .skip(1)
                .map(|label| self.space.system.rules.label_text(label))
                .collect();
        }
        self.found(listing, argument)
    }
}

/// The last formula with just its own parts.
fn reachable(formulas: &[Modal]) -> Vec<Modal> {
    fn copy(
        formulas: &[Modal],
        formula: u32,
        new: &mut Vec<Modal>,
        places: &mut [Option<u32>],
    ) -> u32 {
        if let Some(place) = places[formula as usize] {
            return place;
        }
        let mut part = |part: u32| calculus::deep(|| copy(formulas, part, new, places));
        let own = match &formulas[formula as usize] {
            Modal::And(parts) => Modal::And(parts.iter().map(|&own| part(own)).collect()),
            Modal::Not(inner) => Modal::Not(part(*inner)),
            Modal::Can(label, then) => Modal::Can(*label, part(*then)),
        };
        new.push(own);
        *places[formula as usize].insert(new.len() as u32 - 1)
    }
    let mut new = Vec::new();
    copy(formulas, formulas.len() as u32 - 1, &mut new, &mut vec![None; formulas.len()]);
    new
}
