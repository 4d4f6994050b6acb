//! What the search knows of each formula beforehand.
//!
//! The table of formulas grows as quantifiers are opened, and [`Profiles::extend`] keeps up with
//! it. Sets of atoms are 64-bit masks, in which different atoms may share a bit.

use std::hash::BuildHasher;
use std::ops::Index;

use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::term::Term;
use kernel::derivation::Side;
use rustc_hash::FxBuildHasher;

use super::absorption::absorbing_side;
use super::unify::as_unknown;
use crate::weights::{Lanes, Scales};
use crate::writer::Writer;

#[derive(Clone, Copy, Default)]
pub struct Profile {
    /// A guess at the work that the formula makes as a hypothesis, and as a goal.
    pub left: u32,
    pub right: u32,
    /// The atoms in which a focus on it as a hypothesis can end.
    pub heads: u64,
    /// Whether such a focus can end in a positive connective.
    pub has_compound_head: bool,
    /// The atoms that every focus on it meets as goals, if it is a hypothesis and if it is a goal.
    pub premises: u64,
    pub factors: u64,
    /// A hash that ignores terms.
    pub shape: u64,
    pub has_unknowns: bool,
    pub has_arithmetic: bool,
    pub is_builtin: bool,
    /// The greatest number of a generated variable in it.
    pub last_variable: u32,
    pub absorbing: Option<(Side, kernel::Index)>,
}

pub struct Profiles {
    profiles: Vec<Profile>,
    pub weights: Vec<Lanes>,
    scales: Scales,
}

impl Index<Formula> for Profiles {
    type Output = Profile;

    fn index(&self, formula: Formula) -> &Profile {
        &self.profiles[formula.index()]
    }
}

impl Profiles {
    pub fn new(scales: Scales) -> Self {
        Self { profiles: Vec::new(), weights: Vec::new(), scales }
    }

    pub fn extend(&mut self, formulas: &Formulas, writer: &mut Writer) {
        self.scales.weigh(formulas, &mut self.weights);
        for (formula, node) in formulas.since(self.profiles.len()) {
            let mut profile = self.profile(formulas, node);
            if formulas.is_closed(formula) && !profile.has_unknowns {
                profile.absorbing = absorbing_side(formulas, writer, node);
            }
            if let (Some((side, _)), Node::With(a, b) | Node::Plus(a, b)) =
                (profile.absorbing, node)
            {
                let kept = self[if side == Side::First { a } else { b }];
                (profile.left, profile.right) = (kept.left, kept.right);
            }
            self.profiles.push(profile);
        }
    }

    fn profile(&mut self, formulas: &Formulas, node: Node) -> Profile {
        let shape = FxBuildHasher.hash_one(std::mem::discriminant(&node));
        let mut own = Profile { shape, has_compound_head: true, ..Profile::default() };
        for part in node.parts().map(|part| self[part]) {
            own.shape = FxBuildHasher.hash_one((own.shape, part.shape));
            own.has_unknowns |= part.has_unknowns;
            own.has_arithmetic |= part.has_arithmetic;
            own.last_variable = own.last_variable.max(part.last_variable);
        }
        let mut parts = node.parts().map(|part| self[part]);
        let (a, b) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let sum = u32::saturating_add;
        (own.left, own.right) = match node {
            Node::Atom(_) => (1, 1),
            Node::One | Node::Zero | Node::Top => (0, 0),
            Node::Bang(_) => (0, a.right.min(1)),
            Node::Tensor(..) => (sum(a.left, b.left), sum(a.right, b.right)),
            Node::Implies(..) => (sum(a.right, b.left), sum(a.left, b.right)),
            Node::With(..) => (a.left.min(b.left), a.right.max(b.right)),
            Node::Plus(..) => (a.left.max(b.left), a.right.min(b.right)),
            Node::Forall(_) | Node::Exists(_) => (a.left, a.right),
        };
        match node {
            Node::Atom(index) => {
                let atom = formulas.atom(index);
                own.shape = FxBuildHasher.hash_one((&atom.predicate, atom.arguments.len()));
                own.is_builtin = matches!(atom.predicate, Predicate::Builtin(_));
                atom.arguments.iter().for_each(|term| own.note(term));
                if !own.is_builtin {
                    own.heads = 1 << (self.scales.key(formulas, index) % 64);
                    (own.factors, own.has_compound_head) = (own.heads, false);
                }
            }
            Node::Top => own.has_compound_head = false,
            Node::Tensor(..) => own.factors = a.factors | b.factors,
            Node::Plus(..) => own.factors = a.factors & b.factors,
            Node::Exists(_) => own.factors = a.factors,
            Node::Implies(..) => own.follow(&b, a.factors | b.premises),
            Node::Forall(_) => own.follow(&a, a.premises),
            Node::With(..) => {
                own.follow(&a, a.premises & b.premises);
                own.heads |= b.heads;
                own.has_compound_head |= b.has_compound_head;
            }
            Node::One | Node::Zero | Node::Bang(_) => {}
        }
        own
    }
}

impl Profile {
    fn follow(&mut self, next: &Self, premises: u64) {
        (self.heads, self.has_compound_head, self.premises) =
            (next.heads, next.has_compound_head, premises);
    }

    fn note(&mut self, term: &Term) {
        term.any(&mut |part| {
            self.has_unknowns |= as_unknown(part).is_some();
            self.has_arithmetic |= matches!(part, Term::Arithmetic(..));
            if let Term::Variable(variable) = part {
                self.last_variable = self.last_variable.max(variable.fresh_index().unwrap_or(0));
            }
            false
        });
    }
}
