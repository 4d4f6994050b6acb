//! Sequents on which a countermodel may be sought in place of one with built-ins.

use super::{Formula, Formulas, Node, Predicate, Sequent};
use crate::term::Term;

impl Sequent {
    /// The sequent with each built-in as `1` and without terms. If this one has no proof, the
    /// first has none, whatever axioms the built-ins and the equality of terms have.
    pub fn coarsened(&self) -> Self {
        let (mut formulas, mut images) = (Formulas::default(), Vec::<Formula>::new());
        for (_, node) in self.formulas.iter() {
            images.push(match node {
                Node::Atom(atom) => match &self.formulas.atom(atom).predicate {
                    Predicate::Builtin(_) => formulas.add(Node::One),
                    named => formulas.add_atom(named.clone(), Vec::new()),
                },
                Node::Forall(body) | Node::Exists(body) => images[body.index()],
                _ => formulas.add(node.map(|part| images[part.index()])),
            });
        }
        let hypotheses =
            self.hypotheses.iter().map(|hypothesis| images[hypothesis.index()]).collect();
        Self { formulas, hypotheses, goal: images[self.goal.index()] }
    }

    /// Whether it has neither a built-in nor arithmetic, so that only the rules of logic bear on it.
    pub fn is_pure(&self) -> bool {
        let has_arithmetic =
            |term: &Term| term.any(&mut |part| matches!(part, Term::Arithmetic(..)));
        self.formulas.atoms.iter().all(|atom| {
            matches!(atom.predicate, Predicate::Named(_))
                && !atom.arguments.iter().any(has_arithmetic)
        })
    }
}
