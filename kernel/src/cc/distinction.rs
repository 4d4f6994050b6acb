//! Modal formulas that tell two agents apart.
//!
//! A formula may use only the modalities that the claimed relation preserves, so related agents
//! agree on it.

use calculus::cc::{Agent, Equivalence};
use calculus::constraint::Oracle;
use calculus::program::Theory;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::graph::System;
use super::{Graph, LabelEntry};
use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

/// The last formula is true of one agent and false of the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Distinction {
    pub graph: Graph,
    pub formulas: Vec<Modal>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Modal {
    /// With no parts, this is true.
    And(Vec<Index>),
    Not(Index),
    /// Some move with this label leads to a state of which `then` is true.
    Can {
        moves: Moves,
        label: LabelEntry,
        then: Index,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Moves {
    /// One step.
    Strong,
    /// One step among silent ones.
    Rooted,
    /// As `Rooted`, but a silent move may be no step at all.
    Weak,
}

struct Evaluation<'a> {
    system: System<'a>,
    formulas: &'a [Modal],
    oracle: &'a mut dyn Oracle,
    known: FxHashMap<(Index, Index), bool>,
}

impl Distinction {
    pub(crate) fn separates(
        &self,
        theory: &Theory<Agent>,
        relation: Equivalence,
        agents: [&Agent; 2],
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let preserved = read_table(&self.formulas, "formula", coarsest)?;
        let last = preserved.last().ok_or_else(|| Rejection::new("there is no formula"))?;
        require(relation <= *last, "the formula uses a modality that the relation ignores")?;

        let system = self.graph.checked(theory, &agents, reader, oracle)?;
        let (left, right, formula) =
            (system.start(0), system.start(1), preserved.len() as Index - 1);
        let known = FxHashMap::default();
        let mut evaluation = Evaluation { system, formulas: &self.formulas, oracle, known };
        let differ = evaluation.holds(formula, left)? != evaluation.holds(formula, right)?;
        require(differ, "the two agents agree on the formula")
    }
}

/// The coarsest relation that is sure to preserve a formula.
fn coarsest(formula: &Modal, earlier: &[Equivalence]) -> Result<Equivalence, Rejection> {
    let of = |part: &Index| entry(earlier, *part, "formula").copied();
    match formula {
        Modal::And(parts) => {
            parts.iter().try_fold(Equivalence::Equivalent, |all, part| Ok(all.min(of(part)?)))
        }
        Modal::Not(part) => of(part),
        Modal::Can { moves, then, .. } => Ok(match (moves, of(then)?) {
            (Moves::Weak, Equivalence::Equivalent) => Equivalence::Equivalent,
            (Moves::Rooted, Equivalence::Equivalent) => Equivalence::Congruent,
            _ => Equivalence::Equal,
        }),
    }
}

impl Evaluation<'_> {
    fn holds(&mut self, formula: Index, state: Index) -> Result<bool, Rejection> {
        if let Some(&value) = self.known.get(&(formula, state)) {
            return Ok(value);
        }
        let value = calculus::deep(|| self.evaluate(formula, state))?;
        self.known.insert((formula, state), value);
        Ok(value)
    }

    fn evaluate(&mut self, formula: Index, state: Index) -> Result<bool, Rejection> {
        match self.formulas[formula as usize] {
            Modal::And(ref parts) => {
                parts.iter().try_fold(true, |all, &part| Ok(all && self.holds(part, state)?))
            }
            Modal::Not(part) => Ok(!self.holds(part, state)?),
            Modal::Can { moves, label, then } => {
                let mut steps = match moves {
                    Moves::Strong => self.system.steps(state)?.iter().copied().collect(),
                    Moves::Rooted | Moves::Weak => self.system.weak_steps(state)?,
                };
                steps.extend((moves == Moves::Weak).then_some((LabelEntry::Silent, state)));
                let wanted = self.system.label(label)?;
                for (label, target) in steps {
                    let matches = wanted.same(&self.system.label(label)?, self.oracle)?;
                    if matches && self.holds(then, target)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }
}
