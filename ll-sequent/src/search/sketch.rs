//! Turns the inferences of a lazy search into steps that the kernel can check.
//!
//! The search never says which hypotheses a `top` or a `0` takes. Here a hypothesis that a proof
//! has not used is given to such a leaf when the rule that brought it in is reached.

use std::collections::BTreeMap;

use calculus::ill::{Formula, Formulas, Node};
use calculus::term::{Term, Variable};
use kernel::Index;
use kernel::derivation::{Side, Step};
use rustc_hash::FxHashMap;

use super::profile::Profiles;
use crate::writer::{Writer, name, part_of};

/// A sketch lists each inference before the sketches of its premises.
#[derive(Clone, Debug)]
pub enum Inference {
    Axiom(Formula),
    Fact(Formula),
    Dereliction(Formula),
    Promotion,
    OneRight,
    TopRight,
    TensorRight,
    WithRight,
    /// `0` left, with its goal.
    ZeroLeft(Formula),
    /// The left rule of `1`, `!`, `*`, `-o` or `+`.
    Left(Formula),
    /// The right rule of `-o` or `+`.
    Right(Formula),
    WithLeft(Formula, Side),
    QuantifierLeft(Formula, Term),
    QuantifierRight(Formula, Term),
    /// `+` left or `&` right with a premise for one side only. A cut with the step gives the other.
    Absorbed(Formula, Side, Index),
    /// A finished step, with its linear hypotheses.
    Proved(Index, Vec<(Formula, u32)>),
    /// The inferences of one focus. Its premises follow in the order that `Slot`s number them in.
    Focus(Vec<Inference>, usize),
    Slot(usize),
    /// Gives an unknown its value, in the whole sketch.
    Bind(Variable, Term),
}

struct Proof {
    step: Index,
    linear: FxHashMap<Formula, u32>,
    /// Leaves that can together take one more hypothesis; none if the proof cannot.
    leaves: Vec<Index>,
}

struct Builder<'a> {
    writer: &'a mut Writer,
    formulas: &'a mut Formulas,
    profiles: &'a Profiles,
    values: BTreeMap<Variable, Term>,
    proofs: Vec<Proof>,
    slots: Vec<Option<Proof>>,
}

/// Writes the proof of a sequent whose linear hypotheses are `linear`.
pub fn write(
    writer: &mut Writer,
    formulas: &mut Formulas,
    profiles: &Profiles,
    sketch: Vec<Inference>,
    linear: &[(Formula, u32)],
) -> Index {
    let (values, proofs, slots) = Default::default();
    let mut builder = Builder { writer, formulas, profiles, values, proofs, slots };
    for inference in sketch.iter().rev() {
        if let Inference::Bind(unknown, value) = inference {
            let value = super::unify::finally(value, &builder.values);
            builder.values.insert(unknown.clone(), value);
        }
    }
    sketch.into_iter().rev().for_each(|inference| builder.infer(inference));
    let mut proof = builder.pop();
    builder.pad(&mut proof, linear.iter().copied());
    proof.step
}

impl Builder<'_> {
    fn pop(&mut self) -> Proof {
        self.proofs.pop().expect("a sketch has a proof for each premise")
    }

    fn resolved(&mut self, formula: Formula) -> Formula {
        if !self.profiles[formula].has_unknowns {
            return formula;
        }
        self.formulas.map_free(formula, &mut |term, _| super::unify::finally(term, &self.values))
    }

    /// Gives the proof at least these hypotheses.
    fn pad(&mut self, proof: &mut Proof, wanted: impl Iterator<Item = (Formula, u32)>) {
        let mut wanted: Vec<_> = wanted.collect();
        wanted.sort_unstable();
        for (formula, copies) in wanted {
            let present = proof.linear.entry(formula).or_default();
            for _ in *present..copies {
                proof.leaves.iter().for_each(|&leaf| self.writer.widen(leaf, formula));
            }
            *present = copies.max(*present);
        }
    }

    /// The next proof, with these hypotheses discharged.
    fn premise(&mut self, discharged: &[Formula]) -> Proof {
        let mut proof = self.pop();
        for &formula in discharged {
            match proof.linear.remove(&formula) {
                None => proof.leaves.iter().for_each(|&leaf| self.writer.widen(leaf, formula)),
                Some(copies) => proof.linear.extend((copies > 1).then_some((formula, copies - 1))),
            }
        }
        proof
    }

    fn conclude(&mut self, step: Step, mut proof: Proof, principal: Option<Formula>) {
        proof.step = self.writer.share(step);
        principal.into_iter().for_each(|formula| *proof.linear.entry(formula).or_default() += 1);
        self.proofs.push(proof);
    }

    fn leaf(&mut self, step: Step, principal: Option<Formula>) {
        let takes_more = matches!(step, Step::TopRight { .. } | Step::ZeroLeft { .. });
        let step = if takes_more { self.writer.push(step) } else { self.writer.share(step) };
        let linear = principal.into_iter().map(|formula| (formula, 1)).collect();
        self.proofs.push(Proof {
            step,
            linear,
            leaves: Vec::from_iter(takes_more.then_some(step)),
        });
    }

    fn multiplicative(mut left: Proof, mut right: Proof) -> Proof {
        if left.linear.len() < right.linear.len() {
            std::mem::swap(&mut left, &mut right);
        }
        right
            .linear
            .into_iter()
            .for_each(|(a, copies)| *left.linear.entry(a).or_default() += copies);
        Proof { leaves: if left.leaves.is_empty() { right.leaves } else { left.leaves }, ..left }
    }

    fn additive(&mut self, mut left: Proof, mut right: Proof) -> Proof {
        self.pad(&mut left, right.linear.iter().map(|(&a, &copies)| (a, copies)));
        self.pad(&mut right, left.linear.iter().map(|(&a, &copies)| (a, copies)));
        if left.leaves.is_empty() || right.leaves.is_empty() {
            return Proof { leaves: Vec::new(), ..left };
        }
        left.leaves.extend(right.leaves);
        left
    }

    fn infer(&mut self, inference: Inference) {
        match inference {
            Inference::Bind(..) => {}
            Inference::Focus(inferences, premises) => {
                self.slots = (0..premises).map(|_| self.proofs.pop()).collect();
                inferences.into_iter().rev().for_each(|inference| self.infer(inference));
            }
            Inference::Slot(slot) => self.proofs.extend(self.slots[slot].take()),
            Inference::Proved(step, linear) => {
                self.proofs.push(Proof {
                    step,
                    linear: linear.into_iter().collect(),
                    leaves: vec![],
                });
            }
            Inference::Axiom(a) => {
                let a = self.resolved(a);
                self.leaf(Step::Axiom { formula: name(a) }, Some(a));
            }
            Inference::Fact(a) => {
                let formula = name(self.resolved(a));
                self.leaf(Step::Fact { formula }, None);
            }
            Inference::OneRight => self.leaf(Step::OneRight, None),
            Inference::TopRight => self.leaf(Step::TopRight { context: Vec::new() }, None),
            Inference::ZeroLeft(goal) => {
                let (goal, zero) = (name(self.resolved(goal)), self.formulas.add(Node::Zero));
                self.leaf(Step::ZeroLeft { context: Vec::new(), goal }, Some(zero));
            }
            Inference::Dereliction(a) => {
                let a = self.resolved(a);
                let proof = self.premise(&[a]);
                self.conclude(
                    Step::Dereliction { formula: name(a), premise: proof.step },
                    proof,
                    None,
                );
            }
            Inference::Promotion => {
                let proof = Proof { leaves: Vec::new(), ..self.pop() };
                self.conclude(Step::Promotion { premise: proof.step }, proof, None);
            }
            Inference::TensorRight => {
                let (left, right) = (self.pop(), self.pop());
                let step = Step::TensorRight { left: left.step, right: right.step };
                self.conclude(step, Self::multiplicative(left, right), None);
            }
            Inference::WithRight => {
                let (left, right) = (self.pop(), self.pop());
                let step = Step::WithRight { left: left.step, right: right.step };
                let proof = self.additive(left, right);
                self.conclude(step, proof, None);
            }
            Inference::Left(a) => self.left(a),
            Inference::Right(a) => {
                let a = self.resolved(a);
                let (formula, premise) = (name(a), self.proofs[self.proofs.len() - 1].step);
                let (step, proof) = match self.formulas.node(a) {
                    Node::Implies(b, _) => {
                        (Step::ImpliesRight { formula, premise }, self.premise(&[b]))
                    }
                    _ => (Step::PlusRight { formula, premise }, self.pop()),
                };
                self.conclude(step, proof, None);
            }
            Inference::WithLeft(a, side) => {
                let a = self.resolved(a);
                let proof = self.premise(&[part_of(self.formulas, a, side)]);
                let step = Step::WithLeft { formula: name(a), side, premise: proof.step };
                self.conclude(step, proof, Some(a));
            }
            Inference::QuantifierLeft(a, term) => self.quantifier(a, &term, true),
            Inference::QuantifierRight(a, term) => self.quantifier(a, &term, false),
            Inference::Absorbed(a, side, lemma) => self.absorbed(a, side, lemma),
        }
    }

    fn left(&mut self, principal: Formula) {
        let principal = self.resolved(principal);
        let (formula, premise) = (name(principal), self.proofs[self.proofs.len() - 1].step);
        let (step, proof) = match self.formulas.node(principal) {
            Node::Bang(_) => (Step::BangLeft { formula, premise }, self.pop()),
            Node::Tensor(a, b) => (Step::TensorLeft { formula, premise }, self.premise(&[a, b])),
            Node::Implies(_, b) => {
                let (left, right) = (self.pop(), self.premise(&[b]));
                let step = Step::ImpliesLeft { formula, left: left.step, right: right.step };
                (step, Self::multiplicative(left, right))
            }
            Node::Plus(a, b) => {
                let (left, right) = (self.premise(&[a]), self.premise(&[b]));
                let step = Step::PlusLeft { formula, left: left.step, right: right.step };
                (step, self.additive(left, right))
            }
            _ => (Step::OneLeft { premise }, self.pop()),
        };
        self.conclude(step, proof, Some(principal));
    }

    fn quantifier(&mut self, principal: Formula, term: &Term, is_left: bool) {
        let (principal, value) =
            (self.resolved(principal), super::unify::finally(term, &self.values));
        let body = part_of(self.formulas, principal, Side::First);
        let instance = is_left.then(|| self.formulas.open(body, &value));
        let proof = self.premise(instance.as_slice());
        let (formula, term, premise) = (name(principal), self.writer.term(value), proof.step);
        let step = match (self.formulas.node(principal), is_left) {
            (Node::Forall(_), true) => Step::ForallLeft { formula, term, premise },
            (Node::Forall(_), false) => Step::ForallRight { formula, term, premise },
            (_, true) => Step::ExistsLeft { formula, term, premise },
            (_, false) => Step::ExistsRight { formula, term, premise },
        };
        self.conclude(step, proof, is_left.then_some(principal));
    }

    fn absorbed(&mut self, principal: Formula, kept: Side, lemma: Index) {
        let is_left = matches!(self.formulas.node(principal), Node::Plus(..));
        let proof =
            self.premise(is_left.then(|| part_of(self.formulas, principal, kept)).as_slice());
        let (left, right) = if is_left { (lemma, proof.step) } else { (proof.step, lemma) };
        let other = self.writer.push(Step::Cut { left, right });
        let (left, right) =
            if kept == Side::First { (proof.step, other) } else { (other, proof.step) };
        if is_left {
            let step = Step::PlusLeft { formula: name(principal), left, right };
            self.conclude(step, proof, Some(principal));
        } else {
            self.conclude(Step::WithRight { left, right }, proof, None);
        }
    }
}
