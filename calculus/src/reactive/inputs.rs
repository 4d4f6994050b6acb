//! All the inputs that matter to some agents, where those are few.
//!
//! Rules that only add to the store and ask what it entails can tell two inputs apart only by what they
//! say of the agents' own variables. On a few finite variables, a constraint is a set of valuations.

use super::{Claim, Property};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::defined::{Pattern, Rule, StoreUse};
use crate::substitution::Syntax;
use crate::system::Machine;
use crate::term::{Relation, Sort, Term};

/// All constraints are listed for variables that have up to this many valuations.
const VALUATIONS: usize = 8;

/// The constraints that are written in the machine's agents and in those that they call. They may have
/// bound variables and parameters.
pub fn written(machine: &Machine) -> Vec<Constraint> {
    let mut all = Vec::new();
    machine
        .agents
        .iter()
        .for_each(|agent| agent.walk(&mut |part| all.extend(part.constraint().cloned())));
    all.extend(
        machine.interpreter.theory.bodies(&machine.agents).into_iter().flat_map(constraints),
    );
    all
}

fn constraints(pattern: &Pattern) -> impl Iterator<Item = Constraint> {
    let text = |part: &Pattern| {
        if let Pattern::Constraint(template) = part { Some(template.text.clone()) } else { None }
    };
    pattern.contents().into_iter().filter_map(text)
}

/// Each valuation of the variables of the machine's agents and of these constraints, if they are few
/// and there is no uninterpreted atom.
pub fn valuations(machine: &Machine, others: &[Constraint]) -> Option<Vec<Constraint>> {
    let theory = machine.interpreter.theory;
    let in_rules = theory.definition.rules().flat_map(Rule::patterns).flat_map(constraints);
    let mut all = written(machine).into_iter().chain(others.iter().cloned()).chain(in_rules);
    (!all.any(|constraint| constraint.has_atoms())).then_some(())?;

    let mut variables = OrderedSet::from_iter(machine.agents.variables());
    variables.extend(theory.global_variables(&machine.agents));
    variables.extend(others.iter().flat_map(Syntax::variables));
    variables.sort();
    variables.iter().try_fold(vec![Constraint::TRUE], |all, variable| {
        let term = Term::from(variable.clone());
        let values = match variable.sort {
            Sort::Bool => vec![Constraint::holds(term.clone()), Constraint::holds(term).negated()],
            Sort::Range(low, high) => (low..=high)
                .take(VALUATIONS + 1)
                .map(|value| {
                    Constraint::compare(Relation::Equal, term.clone(), Term::integer(value))
                })
                .collect(),
            _ => return None,
        };
        Some(Vec::from_iter(all.iter().flat_map(|old| values.iter().map(|value| old.and(value)))))
            .filter(|valuations| valuations.len() <= VALUATIONS)
    })
}

/// Every union of these valuations. Number n is true of the valuations whose bits n has.
pub fn every_constraint(all: &[Constraint]) -> Vec<Constraint> {
    let of = |set: usize| match set + 1 == 1 << all.len() {
        true => Constraint::TRUE,
        false => Constraint::any(
            (0..all.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| all[bit].clone()),
        ),
    };
    (0..1 << all.len()).map(of).collect()
}

impl Claim {
    /// The constraints that its formula asks about.
    pub fn observed(&self) -> &[Constraint] {
        if let Property::Satisfies(_, observed) = &self.property { observed } else { &[] }
    }

    /// The inputs that the claim gives, or else a list that stands for all, if there is one.
    pub fn all_inputs(&self, machine: &Machine) -> Option<Vec<Constraint>> {
        self.inputs.clone().or_else(|| {
            let only_asks =
                !matches!(StoreUse::of(machine.interpreter.definition), StoreUse::Other(_));
            Some(every_constraint(&valuations(machine, self.observed()).filter(|_| only_asks)?))
        })
    }
}
