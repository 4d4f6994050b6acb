//! Countermodels for sequents that fail only because of their terms.
//!
//! Over a finite domain, `forall` is a `&` and `exists` is a `+` of the instances. A proof of a sequent
//! gives a proof of that expansion, whatever the functions are. So a countermodel of the expansion
//! refutes the sequent.

use std::collections::BTreeMap;

use calculus::ill::{Formula, Formulas, Node, Sequent};
use calculus::limit::{Limit, Unfolding};
use calculus::term::Term;
use serde::{Deserialize, Serialize};

use super::Countermodel;
use crate::rejection::require;
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Structure {
    /// The domain is the numbers below this one.
    pub size: Index,
    /// The value of each constant, free variable and application, such as `f(0, 1)`. Any other is 0.
    pub values: BTreeMap<String, Index>,
    pub model: Countermodel,
}

impl Structure {
    pub fn expansion(&self, sequent: &Sequent) -> Result<Sequent, Rejection> {
        require(self.size > 0, "the domain is empty")?;
        require(
            self.values.values().all(|&value| value < self.size),
            "a value is outside the domain",
        )?;
        require(sequent.is_pure(), "built-ins and arithmetic have no free meaning")?;
        Ok(expansion(sequent, self.size, &mut |text| self.values.get(text).copied().unwrap_or(0))?)
    }
}

/// The sequent without quantifiers, in which each argument of an atom is an element of the domain.
pub fn expansion(
    sequent: &Sequent,
    size: Index,
    value_of: &mut dyn FnMut(&str) -> Index,
) -> Result<Sequent, Limit> {
    let (formulas, bound, unfolding) = Default::default();
    let mut expander =
        Expander { source: &sequent.formulas, size, value_of, formulas, bound, unfolding };
    let hypotheses = sequent.hypotheses.iter().map(|&hypothesis| expander.formula(hypothesis));
    let hypotheses = hypotheses.collect::<Result<_, _>>()?;
    let goal = expander.formula(sequent.goal)?;
    Ok(Sequent { formulas: expander.formulas, hypotheses, goal })
}

struct Expander<'a> {
    source: &'a Formulas,
    size: Index,
    value_of: &'a mut dyn FnMut(&str) -> Index,
    formulas: Formulas,
    /// The element for each quantifier above, innermost last.
    bound: Vec<Index>,
    unfolding: Unfolding,
}

impl Expander<'_> {
    fn term(&mut self, term: &Term) -> Term {
        let element = match term {
            Term::Bound(index) => self.bound[self.bound.len() - 1 - *index as usize],
            Term::Apply(name, arguments) => {
                let elements = arguments.iter().map(|argument| self.term(argument)).collect();
                (self.value_of)(&Term::Apply(name.clone(), elements).to_string())
            }
            _ => (self.value_of)(&term.to_string()),
        };
        Term::integer(element.into())
    }

    fn instance(&mut self, body: Formula, element: Index) -> Result<Formula, Limit> {
        self.bound.push(element);
        let instance = self.formula(body);
        self.bound.pop();
        instance
    }

    fn formula(&mut self, formula: Formula) -> Result<Formula, Limit> {
        self.unfolding.count().map_err(|_| Limit::Size("the expansion over a finite domain"))?;
        calculus::deep(|| match self.source.node(formula) {
            Node::Atom(atom) => {
                let atom = self.source.atom(atom);
                let arguments = atom.arguments.iter().map(|argument| self.term(argument)).collect();
                Ok(self.formulas.add_atom(atom.predicate.clone(), arguments))
            }
            node @ (Node::Forall(body) | Node::Exists(body)) => {
                let join = if let Node::Forall(_) = node { Node::With } else { Node::Plus };
                (1..self.size).try_fold(self.instance(body, 0)?, |earlier, element| {
                    let instance = self.instance(body, element)?;
                    Ok(self.formulas.add(join(earlier, instance)))
                })
            }
            node => {
                let parts = node.parts().map(|part| self.formula(part));
                let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
                Ok(self.formulas.add(node.map(|_| parts.remove(0))))
            }
        })
    }
}
