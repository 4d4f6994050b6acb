//! When a step may be proved apart from the rest of its configuration.
//!
//! A configuration holds a persistent part once, however often it is added or used. The sequent of
//! the parts that a step uses and leaves does not show this merging and copying. It stands for the
//! whole step only if each such part becomes some `!F`, which weakening and contraction apply to.

use calculus::ill::{Formulas, Node};
use calculus::lcc::{Configuration, Move, Part};
use calculus::limit::Limit;
use calculus::shared::Shared;
use rustc_hash::FxHashMap;

use super::{Entailment, Target, Translating};

/// Tells, and remembers, which persistent parts a translation makes reusable.
pub struct Reusable<'a> {
    translating: Translating<'a>,
    known: FxHashMap<Shared<Part>, bool>,
}

impl<'a> Reusable<'a> {
    pub fn new(translating: Translating<'a>) -> Self {
        Self { translating, known: FxHashMap::default() }
    }

    /// Whether each persistent part that a local entailment keeps or gives is reusable.
    pub fn suffices(&mut self, local: &Entailment) -> Result<bool, Limit> {
        let Target::Parts(parts, _) = &local.target else { return Ok(false) };
        self.are_all(parts.iter())
    }

    /// Whether no part is merged that is not reusable, when values are put for variables after a
    /// move. Its sequents do not show that.
    pub fn survives_solving(
        &mut self,
        at: &Configuration,
        step: &Move,
        next: &Configuration,
    ) -> Result<bool, Limit> {
        let count = |at: &Configuration| at.parts.len() - at.builtins().len();
        let unsolved = Configuration::sorted([&step.rest(at).parts[..], &step.given].concat());
        let is_merged = step.narrowing.is_some() || count(next) < count(&unsolved);
        Ok(!is_merged || self.are_all(at.parts.iter().chain(&step.given))?)
    }

    fn are_all<'p>(
        &mut self,
        parts: impl Iterator<Item = &'p Shared<Part>>,
    ) -> Result<bool, Limit> {
        for part in parts.filter(|part| part.is_persistent() && !matches!(***part, Part::Open(..)))
        {
            if !self.known.contains_key(part) {
                let mut formulas = Formulas::default();
                let alone =
                    Entailment { source: vec![part.clone()], target: Target::Parts(vec![], false) };
                let (hypotheses, _) = self.translating.apply(&alone, &mut formulas)?;
                self.known
                    .insert(part.clone(), matches!(formulas.node(hypotheses[0]), Node::Bang(_)));
            }
            if !self.known[part] {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
