//! Definition 13: writes a proof of ω_l or ω_l^⊗ as a derivation of linear logic.
//!
//! Focusing is a dereliction, Weakening is `&` left, and Apply opens a rule. The paper's cuts pass
//! a store from one subproof to the next. Here each subproof stands above the one before it, so
//! that the identities that it makes are eigenvariables.

use calculus::chr::logic::{Instance, Translation, identity};
use calculus::chr::proof::{Proof, constraints};
use calculus::ill::{Formula, Formulas, Node};
use calculus::term::Term;
use kernel::Index;
use kernel::derivation::{Derivation, Side, Step};

use crate::writer::{Writer, name};

struct Builder {
    formulas: Formulas,
    writer: Writer,
}

pub fn derive(proof: &Proof, translation: &Translation) -> Derivation {
    let sequent = &translation.sequent;
    let mut builder = Builder { formulas: sequent.formulas.clone(), writer: Writer::default() };
    let names = Vec::from_iter(translation.store.iter().map(|&(id, _)| identity(proof, id)));
    let mut step =
        builder.quantified(sequent.goal, &names, true, &mut |builder, store| builder.pack(store));
    for application in proof.applications().into_iter().rev() {
        let Node::Bang(program) = sequent.formulas.node(sequent.hypotheses[0]) else { break };
        let all = || application.heads.iter().chain(constraints(&application.body));
        let (heads, body) = (application.heads.iter(), constraints(&application.body));
        let instance = Instance {
            rule: application.rule,
            heads: heads.map(|(_, term)| term.clone()).collect(),
            body: Some(body.map(|(_, term)| term.clone()).collect()),
        };
        let (mut rule, mut choices) = (program, Vec::new());
        for (position, other) in translation.instances.iter().enumerate() {
            let (Node::With(first, rest), true) =
                (sequent.formulas.node(rule), position + 1 < translation.instances.len())
            else {
                break;
            };
            choices.push((name(rule), if *other == instance { Side::First } else { Side::Second }));
            rule = if *other == instance { first } else { rest };
            if *other == instance {
                break;
            }
        }
        let names = Vec::from_iter(all().map(|&(id, _)| identity(proof, id)));
        step = builder.quantified(rule, &names, false, &mut |builder, opened| {
            let Node::Implies(heads, result) = builder.formulas.node(opened) else { return step };
            let (left, right) = (builder.pack(heads), builder.unpack(result, step));
            builder.writer.push(Step::ImpliesLeft { formula: name(opened), left, right })
        });
        for (formula, side) in choices.into_iter().rev() {
            step = builder.writer.push(Step::WithLeft { formula, side, premise: step });
        }
        step = builder.writer.push(Step::Dereliction { formula: name(program), premise: step });
    }
    step = builder.unpack(sequent.hypotheses[sequent.hypotheses.len() - 1], step);
    builder.writer.derivation(&builder.formulas, step)
}

impl Builder {
    /// Opens the quantifiers of a goal or a hypothesis with these terms, below what `inside` derives.
    fn quantified(
        &mut self,
        formula: Formula,
        terms: &[Term],
        is_goal: bool,
        inside: &mut dyn FnMut(&mut Self, Formula) -> Index,
    ) -> Index {
        let (node @ (Node::Forall(body) | Node::Exists(body)), [first, rest @ ..]) =
            (self.formulas.node(formula), terms)
        else {
            return inside(self, formula);
        };
        let opened = self.formulas.open(body, first);
        let premise = calculus::deep(|| self.quantified(opened, rest, is_goal, inside));
        let (formula, term) = (name(formula), self.writer.term(first.clone()));
        self.writer.push(match node {
            Node::Forall(_) => Step::ForallLeft { formula, term, premise },
            _ if is_goal => Step::ExistsRight { formula, term, premise },
            _ => Step::ExistsLeft { formula, term, premise },
        })
    }

    /// The axiom `I⊗`.
    fn pack(&mut self, product: Formula) -> Index {
        let step = match self.formulas.node(product) {
            Node::Tensor(a, b) => {
                calculus::deep(|| Step::TensorRight { left: self.pack(a), right: self.pack(b) })
            }
            Node::One => Step::OneRight,
            _ => Step::Axiom { formula: name(product) },
        };
        self.writer.push(step)
    }

    fn unpack(&mut self, product: Formula, premise: Index) -> Index {
        self.writer.unpack(&self.formulas, product, premise)
    }
}
