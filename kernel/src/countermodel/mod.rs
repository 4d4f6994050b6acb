//! Models in which a sequent is false, and which therefore show that it has no proof.
//!
//! A model gives values to the [`Keys`] of atoms. All instances of an atom have one key, so a
//! quantifier has the value of its body, unless a [`Structure`] has expanded it first.

mod kripke;
mod phase;
mod structure;
mod weights;

use calculus::ill::{Atom, Formula, Formulas, Node, Predicate, Sequent};
use calculus::term::Term;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use kripke::{Kripke, World};
pub use phase::Phase;
pub use structure::{Structure, expansion};
pub use weights::{Weight, Weights};

use crate::Rejection;
use crate::rejection::require;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Countermodel {
    Kripke(Kripke),
    Weights(Weights),
    Phase(Phase),
    Structure(Box<Structure>),
}

/// The values of the connectives in one model.
trait Semantics {
    type Value: Clone;

    fn atom(&self, key: &str) -> Result<Self::Value, Rejection>;
    fn one(&self) -> Self::Value;
    fn zero(&self) -> Self::Value;
    fn top(&self) -> Self::Value;
    fn bang(&self, a: &Self::Value) -> Self::Value;
    fn tensor(&self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value, Rejection>;
    fn with(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn plus(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn implies(&self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value, Rejection>;
    fn entails(&self, a: &Self::Value, b: &Self::Value) -> bool;
}

impl Countermodel {
    pub fn refutes(&self, sequent: &Sequent) -> Result<(), Rejection> {
        match self {
            Self::Kripke(model) => refute(&model.checked()?, sequent),
            Self::Weights(model) => refute(model, sequent),
            Self::Phase(model) => refute(&model.checked()?, sequent),
            Self::Structure(structure) => structure.model.refutes(&structure.expansion(sequent)?),
        }
    }
}

fn refute<S: Semantics>(model: &S, sequent: &Sequent) -> Result<(), Rejection> {
    let values = evaluate(model, &sequent.formulas)?;
    let mut hypotheses = sequent.hypotheses.iter().map(|a| &values[a.index()]);
    let together = hypotheses.try_fold(model.one(), |all, a| model.tensor(&all, a))?;
    let is_true = model.entails(&together, &values[sequent.goal.index()]);
    require(!is_true, "the sequent is true in the model")
}

/// The value of every formula of the table.
fn evaluate<S: Semantics>(model: &S, formulas: &Formulas) -> Result<Vec<S::Value>, Rejection> {
    let keys = Keys::new(formulas);
    let mut values: Vec<S::Value> = Vec::with_capacity(formulas.count());
    for (_, node) in formulas.iter() {
        let of = |part: Formula| &values[part.index()];
        let value = match node {
            Node::Atom(atom) => {
                let key = keys.of(formulas.atom(atom));
                model.atom(&key.ok_or_else(|| Rejection::new("a built-in has no free value"))?)?
            }
            Node::One => model.one(),
            Node::Zero => model.zero(),
            Node::Top => model.top(),
            Node::Bang(a) => model.bang(of(a)),
            Node::Tensor(a, b) => model.tensor(of(a), of(b))?,
            Node::With(a, b) => model.with(of(a), of(b)),
            Node::Plus(a, b) => model.plus(of(a), of(b)),
            Node::Implies(a, b) => model.implies(of(a), of(b))?,
            Node::Forall(a) | Node::Exists(a) => of(a).clone(),
        };
        values.push(value);
    }
    Ok(values)
}

/// Names atoms: `p`, `p(a, b)`, or `p(_, _)` for all atoms of a predicate that some quantifier
/// reaches.
pub struct Keys<'a> {
    quantified: FxHashSet<(&'a Predicate, usize)>,
}

impl<'a> Keys<'a> {
    pub fn new(formulas: &'a Formulas) -> Self {
        let open_atoms = formulas.iter().filter_map(|(formula, node)| match node {
            Node::Atom(atom) if !formulas.is_closed(formula) => Some(formulas.atom(atom)),
            _ => None,
        });
        Self {
            quantified: open_atoms.map(|atom| (&atom.predicate, atom.arguments.len())).collect(),
        }
    }

    /// A built-in has no key.
    pub fn of(&self, atom: &Atom) -> Option<String> {
        let Predicate::Named(name) = &atom.predicate else { return None };
        if atom.arguments.is_empty() {
            return Some(name.to_string());
        }
        let is_quantified = self.quantified.contains(&(&atom.predicate, atom.arguments.len()));
        let text = |term: &Term| if is_quantified { "_".into() } else { term.to_string() };
        let arguments: Vec<_> = atom.arguments.iter().map(text).collect();
        Some(format!("{name}({})", arguments.join(", ")))
    }
}
