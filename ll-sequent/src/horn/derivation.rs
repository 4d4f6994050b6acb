//! Writes a firing sequence as a derivation, from the goal down to the hypotheses.
//!
//! After each step, the linear hypotheses are the tokens of one marking of the sequence.

use calculus::ill::{Formula, Formulas, Node, Sequent};
use kernel::Index;
use kernel::derivation::{Derivation, Step};
use rustc_hash::FxHashMap;

use super::net::{Net, peeled};
use crate::writer::{Writer, name};

struct Builder<'a> {
    formulas: &'a Formulas,
    writer: Writer,
    packed: FxHashMap<Formula, Index>,
    /// The tokens that the first `top` of the goal is to take.
    surplus: Vec<Index>,
}

pub fn derive(sequent: &Sequent, net: &Net, firings: &[usize]) -> Derivation {
    let mut left_over = net.dense(&super::net::sum(&net.start, -1, &net.target));
    for &(place, change) in firings.iter().flat_map(|&index| &net.transitions[index].effect) {
        left_over[place as usize] += change;
    }
    let copies = |(&place, count)| std::iter::repeat_n(name(place), count as usize);
    let surplus = net.places.iter().zip(left_over).flat_map(copies).collect();
    let formulas = &sequent.formulas;
    let mut builder =
        Builder { formulas, writer: Writer::default(), packed: FxHashMap::default(), surplus };
    let (implications, goal) = peeled(sequent);
    let mut step = builder.pack(goal);
    for transition in firings.iter().rev().map(|&index| &net.transitions[index]) {
        step = builder.fire(transition.rule, step);
        if transition.is_banged {
            step = builder
                .writer
                .push(Step::Dereliction { formula: name(transition.rule), premise: step });
        }
    }
    for &implication in implications.iter().rev() {
        let premise = formulas
            .node(implication)
            .parts()
            .take(1)
            .fold(step, |step, a| builder.unpack(a, step));
        step = builder.writer.push(Step::ImpliesRight { formula: name(implication), premise });
    }
    let compound =
        sequent.hypotheses.iter().filter(|&&a| !matches!(formulas.node(a), Node::Bang(_)));
    let last = compound.fold(step, |step, &a| builder.unpack(a, step));
    builder.writer.derivation(formulas, last)
}

impl Builder<'_> {
    /// Proves a product from its atoms.
    fn pack(&mut self, product: Formula) -> Index {
        if let Some(&step) = self.packed.get(&product) {
            return step;
        }
        let surplus = self.surplus.len();
        let step = match self.formulas.node(product) {
            Node::Tensor(a, b) => {
                calculus::deep(|| Step::TensorRight { left: self.pack(a), right: self.pack(b) })
            }
            Node::One => Step::OneRight,
            Node::Top => Step::TopRight { context: std::mem::take(&mut self.surplus) },
            _ => Step::Axiom { formula: name(product) },
        };
        let step = self.writer.push(step);
        self.packed.extend((surplus == self.surplus.len()).then_some((product, step)));
        step
    }

    fn unpack(&mut self, tensor: Formula, premise: Index) -> Index {
        self.writer.unpack(self.formulas, tensor, premise)
    }

    /// Replaces what a rule gives by the rule and what it takes.
    fn fire(&mut self, rule: Formula, after: Index) -> Index {
        let Node::Implies(a, b) = self.formulas.node(rule) else { return self.unpack(rule, after) };
        let (right, left) = (calculus::deep(|| self.fire(b, after)), self.pack(a));
        self.writer.push(Step::ImpliesLeft { formula: name(rule), left, right })
    }
}
