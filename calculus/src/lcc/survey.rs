//! What the text of some agents holds, with that of the definitions that they call and the axioms.

use super::{Agent, Ask, Constraint, Theory, Token};
use crate::substitution::Syntax;
use crate::term::Sort;

#[derive(Default)]
pub struct Survey<'a> {
    pub told: Vec<&'a Constraint>,
    pub asks: Vec<&'a Ask>,
    /// Whether a variable has a sort, which translations drop.
    pub has_sorts: bool,
}

impl<'a> Survey<'a> {
    pub fn of(theory: &'a Theory, agents: &[&'a Agent]) -> Self {
        let mut survey = Self::default();
        let called = theory.program.used_by(agents);
        let bodies = called.iter().map(|name| &theory.program.definitions[name].body);
        for agent in agents.iter().copied().chain(bodies) {
            survey.add(agent);
        }
        for axiom in theory.declarations.axioms.values() {
            survey.asks.push(axiom);
            survey.add(&axiom.body);
        }
        for ask in &survey.asks {
            survey.has_sorts |= ask.variables.iter().any(|binder| binder.sort != Sort::Term);
        }
        for constraint in
            survey.told.iter().copied().chain(survey.asks.iter().map(|ask| &ask.guard))
        {
            survey.has_sorts |= constraint.has_sorts();
        }
        survey
    }

    fn add(&mut self, agent: &'a Agent) {
        self.has_sorts |= agent.variables().iter().any(|variable| variable.sort != Sort::Term);
        agent.walk(&mut |part| match part {
            Agent::Tell(told) => self.told.push(told),
            Agent::Ask(ask) => self.asks.push(ask),
            Agent::Exists(binder, _) => self.has_sorts |= binder.sort != Sort::Term,
            _ => {}
        });
    }

    pub fn told_tokens(&self) -> impl Iterator<Item = &'a Token> {
        self.told.iter().flat_map(|told| told.tokens())
    }

    pub fn tokens(&self) -> impl Iterator<Item = &'a Token> {
        self.told_tokens().chain(self.asks.iter().flat_map(|ask| ask.guard.tokens()))
    }

    /// Whether a tell might fail.
    pub fn tells_builtins(&self) -> bool {
        let mut found = false;
        for told in &self.told {
            told.walk(&mut |part| {
                found |=
                    matches!(part, Constraint::Builtin(builtin) if builtin.truth() != Some(true))
            });
        }
        found
    }

    /// Whether some predicate is told both with `!` and without.
    pub fn has_twins(&self) -> bool {
        let banged = rustc_hash::FxHashSet::from_iter(
            self.told_tokens().filter(|token| token.banged).map(|token| &token.predicate),
        );
        self.told_tokens().any(|token| !token.banged && banged.contains(&token.predicate))
    }

    /// Definition 4.10, where D is the built-ins: every persistent ask waits for a token.
    pub fn is_d_over(&self) -> bool {
        self.asks.iter().all(|ask| !ask.persistent || !ask.guard.tokens().is_empty())
    }
}

impl Constraint {
    /// Whether a variable in it has a sort.
    pub fn has_sorts(&self) -> bool {
        let mut found = self.variables().iter().any(|variable| variable.sort != Sort::Term);
        self.walk(&mut |part| found |= matches!(part, Self::Exists(x, _) if x.sort != Sort::Term));
        found
    }
}
