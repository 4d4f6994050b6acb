//! Derivations in first-order intuitionistic linear logic.
//!
//! A step concludes `Θ; Γ ⊢ C`, which stands for `!Θ, Γ ⊢ C`. It names its rule and earlier steps,
//! and the kernel works out the conclusion. A step may be used many times.

mod conclusion;
mod rules;
mod tables;

use calculus::ill::{Formula, Formulas, Sequent};
use calculus::term::Term;
use serde::{Deserialize, Serialize};

pub use conclusion::Conclusion;
pub use tables::{FormulaEntry, TermEntry};

use crate::{Index, Rejection};
use rules::Rules;

/// The last step concludes the sequent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Derivation {
    pub terms: Vec<TermEntry>,
    pub formulas: Vec<FormulaEntry>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    First,
    Second,
}

/// `formula` is the principal formula. `premise`, `left` and `right` are earlier steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Step {
    Axiom { formula: Index },
    Fact { formula: Index },
    Cut { left: Index, right: Index },
    Lemma { left: Index, right: Index },
    Dereliction { formula: Index, premise: Index },
    BangLeft { formula: Index, premise: Index },
    Promotion { premise: Index },
    OneLeft { premise: Index },
    OneRight,
    ZeroLeft { context: Vec<Index>, goal: Index },
    TopRight { context: Vec<Index> },
    TensorLeft { formula: Index, premise: Index },
    TensorRight { left: Index, right: Index },
    ImpliesLeft { formula: Index, left: Index, right: Index },
    ImpliesRight { formula: Index, premise: Index },
    WithLeft { formula: Index, side: Side, premise: Index },
    WithRight { left: Index, right: Index },
    PlusLeft { formula: Index, left: Index, right: Index },
    PlusRight { formula: Index, premise: Index },
    ForallLeft { formula: Index, term: Index, premise: Index },
    ForallRight { formula: Index, term: Index, premise: Index },
    ExistsLeft { formula: Index, term: Index, premise: Index },
    ExistsRight { formula: Index, term: Index, premise: Index },
}

impl Step {
    pub fn premises(&self) -> impl Iterator<Item = Index> + use<> {
        use Step::*;
        let (first, second) = match *self {
            Axiom { .. } | Fact { .. } | OneRight | ZeroLeft { .. } | TopRight { .. } => {
                (None, None)
            }
            Cut { left, right }
            | Lemma { left, right }
            | TensorRight { left, right }
            | ImpliesLeft { left, right, .. }
            | WithRight { left, right }
            | PlusLeft { left, right, .. } => (Some(left), Some(right)),
            Dereliction { premise, .. }
            | BangLeft { premise, .. }
            | Promotion { premise }
            | OneLeft { premise }
            | TensorLeft { premise, .. }
            | ImpliesRight { premise, .. }
            | WithLeft { premise, .. }
            | PlusRight { premise, .. }
            | ForallLeft { premise, .. }
            | ForallRight { premise, .. }
            | ExistsLeft { premise, .. }
            | ExistsRight { premise, .. } => (Some(premise), None),
        };
        first.into_iter().chain(second)
    }

    pub fn rule(&self) -> &'static str {
        match self {
            Self::Axiom { .. } => "axiom",
            Self::Fact { .. } => "fact",
            Self::Cut { .. } => "cut",
            Self::Lemma { .. } => "lemma",
            Self::Dereliction { .. } => "dereliction",
            Self::BangLeft { .. } => "! left",
            Self::Promotion { .. } => "promotion",
            Self::OneLeft { .. } => "1 left",
            Self::OneRight => "1 right",
            Self::ZeroLeft { .. } => "0 left",
            Self::TopRight { .. } => "top right",
            Self::TensorLeft { .. } => "* left",
            Self::TensorRight { .. } => "* right",
            Self::ImpliesLeft { .. } => "-o left",
            Self::ImpliesRight { .. } => "-o right",
            Self::WithLeft { .. } => "& left",
            Self::WithRight { .. } => "& right",
            Self::PlusLeft { .. } => "+ left",
            Self::PlusRight { .. } => "+ right",
            Self::ForallLeft { .. } => "forall left",
            Self::ForallRight { .. } => "forall right",
            Self::ExistsLeft { .. } => "exists left",
            Self::ExistsRight { .. } => "exists right",
        }
    }
}

impl Derivation {
    pub fn proves(&self, sequent: &Sequent) -> Result<(), Rejection> {
        let last = self.steps.len().checked_sub(1);
        let last = last.ok_or_else(|| Rejection::new("the derivation has no steps"))?;
        let mut formulas = sequent.formulas.clone();
        let conclusion = self.conclusions(&mut formulas, &[last as Index])?.remove(0);
        conclusion.is(&formulas, &sequent.hypotheses, sequent.goal)
    }

    /// The listed terms, and the listed formulas in `formulas`.
    pub fn tables(&self, formulas: &mut Formulas) -> Result<(Vec<Term>, Vec<Formula>), Rejection> {
        let terms = tables::read_terms(&self.terms)?;
        let listed = tables::read_formulas(&self.formulas, &terms, formulas)?;
        Ok((terms, listed))
    }

    /// Checks every step, and returns the conclusions of the `wanted` ones, in `formulas`.
    pub fn conclusions(
        &self,
        formulas: &mut Formulas,
        wanted: &[Index],
    ) -> Result<Vec<Conclusion>, Rejection> {
        let (terms, listed) = self.tables(formulas)?;
        let mut uses = vec![0; self.steps.len()];
        for premise in self.steps.iter().flat_map(Step::premises).chain(wanted.iter().copied()) {
            if let Some(count) = uses.get_mut(premise as usize) {
                *count += 1;
            }
        }
        let proved = Vec::with_capacity(uses.len());
        let mut rules = Rules { formulas, terms, listed, proved, uses };
        for (index, step) in self.steps.iter().enumerate() {
            let place = |fault: Rejection| fault.at(format!("step {index} ({})", step.rule()));
            let conclusion = rules.apply(step).map_err(place)?;
            rules.proved.push(Some(Box::new(conclusion)));
        }
        wanted.iter().map(|&step| rules.premise(step)).collect()
    }
}
