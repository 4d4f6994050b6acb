//! Sequents as axioms for others.

use super::{Formula, Node, Sequent};
use crate::OrderedSet;
use crate::term::{Name, Sort, Term, Variable};

/// The term with a variable for each constant that is general, which is added to `found`.
fn generalised(
    term: &Term,
    is_general: &dyn Fn(&Name) -> bool,
    found: &mut OrderedSet<Variable>,
) -> Term {
    match term {
        Term::Apply(name, parts) if parts.is_empty() && is_general(name) => {
            found.insert(Variable::named(name, Sort::Term));
            Variable::named(name, Sort::Term).into()
        }
        Term::Apply(name, parts) => Term::Apply(
            name.clone(),
            parts.iter().map(|part| generalised(part, is_general, found)).collect(),
        ),
        _ => term.clone(),
    }
}

impl Sequent {
    /// Adds the hypothesis `!forall X. (G -o F)` for the axiom `G |- F`, with an `X` for each of its
    /// constants that is general. If the axiom is provable, so is that formula, and a cut removes it.
    pub fn assume(&mut self, axiom: &Self, is_general: &dyn Fn(&Name) -> bool) {
        let (formulas, mut images, mut general) =
            (&mut self.formulas, Vec::<Formula>::new(), OrderedSet::default());
        for (_, node) in axiom.formulas.iter() {
            images.push(match node {
                Node::Atom(atom) => {
                    let atom = axiom.formulas.atom(atom);
                    let arguments =
                        atom.arguments.iter().map(|own| generalised(own, is_general, &mut general));
                    formulas.add_atom(atom.predicate.clone(), arguments.collect())
                }
                _ => formulas.add(node.map(|part| images[part.index()])),
            });
        }
        let hypotheses = axiom.hypotheses.iter().rev().map(|own| images[own.index()]);
        let mut whole = hypotheses
            .fold(images[axiom.goal.index()], |goal, own| formulas.add(Node::Implies(own, goal)));
        for variable in &general {
            let body = formulas.close(whole, variable);
            whole = formulas.add(Node::Forall(body));
        }
        self.hypotheses.push(formulas.add(Node::Bang(whole)));
    }
}
