//! Tells from the rules which agents never have a choice of steps.
//!
//! A production is sure if its phrases have one step at most: it has one rule, which matches in one way
//! and only asks questions. An agent is deterministic if it has only sure phrases, provided that no
//! rule makes another kind of phrase out of those.

use crate::defined::{Definition, Pattern, Premise, Rule, STEP, Theory, Tree};

pub struct Determinism {
    /// For each production. All are false if sure phrases can lead to others.
    is_sure: Vec<bool>,
}

/// Whether the rule has one derivation at most, and is no delay.
fn is_single(definition: &Definition, rule: &Rule) -> bool {
    let has_ways = |part: &Pattern| {
        let production = part.production().map(|own| &definition.grammar.productions[own]);
        production.is_some_and(|own| own.is_associative() || own.is_commutative)
    };
    let only_asks = |premise: &Premise| match premise {
        Premise::Entails(..) | Premise::Free(..) | Premise::Fresh(_) | Premise::Not(_) => true,
        Premise::Equal(_, taken_apart) => !taken_apart.any(&mut { has_ways }),
        Premise::Judgement { .. } | Premise::Steps { .. } | Premise::AnyName(_) => false,
    };
    !rule.is_delay && !rule.inputs[0].any(&mut { has_ways }) && rule.premises.iter().all(only_asks)
}

impl Determinism {
    pub fn of(definition: &Definition, parallel: usize) -> Self {
        let (grammar, rules) = (&definition.grammar, &definition.judgements[STEP].rules);
        let has_one_step = |applies: &dyn Fn(&&Rule) -> bool| {
            let own = Vec::from_iter(rules.iter().filter(applies));
            own.len() <= 1 && own.iter().all(|rule| is_single(definition, rule))
        };
        // A chain and a local binder are taken apart before they would have to move.
        let is_sure = |production: usize| {
            production == parallel
                || grammar.productions[production].is_local
                || has_one_step(&|rule| rule.may_match(grammar, production))
        };
        let mut this = Self { is_sure: (0..grammar.productions.len()).map(is_sure).collect() };
        let keeps_them_sure = |rule: &Rule| {
            rule.patterns().all(|pattern| this.accepts(pattern))
                || !rule.inputs.iter().all(|input| this.accepts(input))
        };
        // A rest that is empty makes a unit that no rule shows.
        if grammar.productions.iter().any(|production| production.has_empty_rest)
            || !definition.rules().all(keeps_them_sure)
            || !has_one_step(&|rule| matches!(rule.inputs[0], Pattern::AnyCall(_)))
        {
            this.is_sure.fill(false);
        }
        this
    }

    fn accepts(&self, pattern: &Pattern) -> bool {
        !pattern.any(&mut |part| part.production().is_some_and(|own| !self.is_sure[own]))
    }

    pub fn holds_of(&self, agent: &Tree, theory: &Theory) -> bool {
        let mut is_sure = self.is_sure.contains(&true);
        agent.walk(&mut |part| is_sure &= part.production().is_none_or(|own| self.is_sure[own]));
        is_sure && theory.bodies([agent]).into_iter().all(|body| self.accepts(body))
    }
}
