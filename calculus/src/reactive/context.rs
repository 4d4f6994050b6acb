//! The contexts in which two agents are compared: beside a third, and under `exists`.

use std::sync::Arc;

use super::{Claim, Law, Property};
use crate::defined::{Agent, Pattern, Signature};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::system::Machine;
use crate::term::{Name, Term, Variable};

pub(super) fn no_parallel() -> Limit {
    Limit::Unsupported("this needs an operator `||` with `assoc`, `comm` and a unit".into())
}

impl Claim {
    /// The claim with one more named agent, which calls itself for ever, and the name of that.
    pub fn with_divergence(&self, machine: &Machine) -> (Self, Name) {
        let (mut claim, mut name) = (self.clone(), "diverge".to_owned());
        let theory = Arc::make_mut(&mut claim.instance.theory);
        let called = theory.called(machine.agents.iter().flat_map(|agent| agent.calls()));
        while called.contains(&*name) {
            name.push('\'');
        }
        let (name, text) = (Name::from(name), String::new());
        let body = Pattern::Call(name.clone(), Vec::new());
        theory.agents.retain(|own, _| called.contains(own));
        theory.signatures.retain(|own, _| called.contains(own));
        theory
            .agents
            .insert(name.clone(), Agent { parameters: 0, free_names: Vec::new(), body, text });
        theory.signatures.insert(name.clone(), Signature::default());
        (claim, name)
    }

    /// The variables that a context may hide: those of the agents that no named agent has free.
    pub fn hideable(machine: &Machine) -> Vec<Variable> {
        let global = machine.interpreter.theory.global_variables(&machine.agents);
        machine.agents.variables_that(|variable| !global.contains(variable)).into_iter().collect()
    }

    /// The claim that the agents have the same outputs in the context `exists hidden. beside || [.]`.
    pub fn in_context(&self, beside: &Pattern, hidden: &[Variable]) -> Result<Self, Limit> {
        let grammar = &self.instance.theory.definition.grammar;
        let parallel = grammar.parallel().ok_or_else(no_parallel)?;
        let hide = |body: Pattern, variable: &Variable| {
            let exists =
                grammar.outlined("exists _ . _").filter(|&own| grammar.productions[own].binds(0));
            let exists =
                exists.ok_or_else(|| Limit::Unsupported("this calculus has no `exists`".into()))?;
            Ok(Pattern::Phrase(
                exists,
                vec![Pattern::Term(Term::from(variable.clone()).into()), body],
            ))
        };
        let placed = |agent: &Pattern| {
            hidden
                .iter()
                .rev()
                .try_fold(Pattern::Phrase(parallel, vec![beside.clone(), agent.clone()]), hide)
        };
        let agents = self.agents.iter().map(placed).collect::<Result<_, _>>()?;
        Ok(Self { agents, property: Property::Ends(Law::Equivalent), ..self.clone() })
    }
}
