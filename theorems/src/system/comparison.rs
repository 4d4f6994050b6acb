//! Compares two agents on the graph so far. Its open states answer only to themselves, and a formula
//! counts only if it sees none of their steps.

use calculus::OrderedSet;
use calculus::limit::Limit;
use calculus::system::{Question, SILENT};
use kernel::aut::{self, Modal};
use kernel::system::{Argument, depth, pair};

use super::Search;
use crate::Found;

impl Search<'_, '_> {
    pub(super) fn compare(&mut self, question: Question) -> Result<Option<Found>, Limit> {
        let graph = self.space.graph(&self.starts);
        let is_seen =
            |formulas: &[Modal]| depth(formulas).is_ok_and(|depth| depth <= graph.horizon());
        let mut argument = match question {
            Question::Bisimilar { is_weak } => {
                let proof =
                    equivalence::bisimulation::compare_systems(pair(&graph, is_weak), self.budget)?;
                if let aut::Argument::Formula(formulas) = &proof.argument
                    && !graph.is_closed()
                    && (is_weak || !is_seen(formulas))
                {
                    return Ok(None);
                }
                Argument::Comparison(proof)
            }
            _ => match equivalence::simulation(
                &graph.with_marks(),
                [self.starts[0], self.starts[1]],
                self.budget,
            )? {
                Ok(pairs) => {
                    let is_listed = |pair: &[u32; 2]| {
                        pair.iter().all(|&state| (state as usize) < graph.states.len())
                    };
                    Argument::Simulation(pairs.into_iter().filter(is_listed).collect())
                }
                Err(formulas) if is_seen(&formulas) => Argument::Unanswered(formulas),
                Err(_) => return Ok(None),
            },
        };
        let mut listing = self.space.whole_listing();
        if let Argument::Unanswered(formulas)
        | Argument::Comparison(aut::Proof {
            argument: aut::Argument::Formula(formulas), ..
        }) = &mut argument
        {
            *formulas = reachable(formulas);
            let mut labels = OrderedSet::from_iter([SILENT]);
            for formula in formulas {
                if let Modal::Can(label, _) = formula {
                    let (index, _) = labels.insert_full(*label);
                    *label = index as u32;
                }
            }
            listing.labels = labels
                .into_iter()
                .skip(1)
                .map(|label| self.space.system.0.label_text(label))
                .collect();
        }
        Ok(self.found(listing, argument))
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
