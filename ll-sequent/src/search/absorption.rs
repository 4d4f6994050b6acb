//! Finds additives with one side that does not matter: if `A |- B`, then `A & B` is as good as `A`
//! and `A + B` as good as `B`.
//!
//! The test is Whitman's for free lattices, cut short after a few steps. It may miss an
//! entailment, and has a proof of each one that it finds.

use calculus::ill::{Formula, Formulas, Node};
use kernel::Index;
use kernel::derivation::{Side, Step};

use crate::writer::{Writer, name};

const STEPS: u32 = 200;

/// The side of an additive that matters, and the proof of the entailment between its sides.
pub fn absorbing_side(
    formulas: &Formulas,
    writer: &mut Writer,
    node: Node,
) -> Option<(Side, Index)> {
    let (Node::With(a, b) | Node::Plus(a, b)) = node else { return None };
    let mut entails = |a, b| Lattice { formulas, writer, steps: STEPS }.entails(a, b);
    let (stronger, weaker, proof) = match entails(a, b) {
        Some(proof) => (Side::First, Side::Second, proof),
        None => (Side::Second, Side::First, entails(b, a)?),
    };
    Some((if matches!(node, Node::With(..)) { stronger } else { weaker }, proof))
}

struct Lattice<'a> {
    formulas: &'a Formulas,
    writer: &'a mut Writer,
    steps: u32,
}

impl Lattice<'_> {
    fn entails(&mut self, a: Formula, b: Formula) -> Option<Index> {
        self.steps = self.steps.checked_sub(1)?;
        let step = match (self.formulas.node(a), self.formulas.node(b)) {
            _ if a == b => Step::Axiom { formula: name(a) },
            (Node::Plus(x, y), _) => Step::PlusLeft {
                formula: name(a),
                left: self.entails(x, b)?,
                right: self.entails(y, b)?,
            },
            (_, Node::With(x, y)) => {
                Step::WithRight { left: self.entails(a, x)?, right: self.entails(a, y)? }
            }
            _ => self.with_left(a, b).or_else(|| self.plus_right(a, b))?,
        };
        Some(self.writer.push(step))
    }

    fn with_left(&mut self, a: Formula, b: Formula) -> Option<Step> {
        let Node::With(x, y) = self.formulas.node(a) else { return None };
        let mut sides = [(Side::First, x), (Side::Second, y)];
        sides.sort_by_key(|&(_, part)| part != b);
        sides.into_iter().find_map(|(side, part)| {
            Some(Step::WithLeft { formula: name(a), side, premise: self.entails(part, b)? })
        })
    }

    fn plus_right(&mut self, a: Formula, b: Formula) -> Option<Step> {
        let Node::Plus(x, y) = self.formulas.node(b) else { return None };
        let parts = if y == a { [y, x] } else { [x, y] };
        let premise = parts.into_iter().find_map(|part| self.entails(a, part))?;
        Some(Step::PlusRight { formula: name(b), premise })
    }
}
