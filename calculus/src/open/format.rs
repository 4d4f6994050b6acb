//! The form that rules must have for a proof on open terms: that of GSOS and tyft, with a store or without.
//!
//! A rule is for one operator, whose operands are metavariables, or it is for all agents. Its premises ask
//! for the steps of those operands or of their results, or for a *predicate* such as `A stops`. No rule looks
//! into an agent in any other way. So what an agent does follows from its operator, its other parts, and what
//! its operands do.
//!
//! With a store, a rule is a *leaf*, which asks for no step, or it passes on the label and the stores of one
//! step. No rule copies an agent, and only a leaf may tell hidden variables from others.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Setting, need, no_proof};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Category, Definition, Pattern, Premise, Primitive, Rule, STEP, Symbol};
use crate::limit::Limit;
use crate::term::Name;

/// A rule that passes on a step, in a calculus with a store.
pub(super) struct Passing {
    /// The productions of the labels that it does not pass on.
    pub filtered: Vec<usize>,
    /// Whether the result of the step is all that it leaves.
    pub discards: bool,
}

/// Rules that have the form, and of which all that `induction.rs` checks is true.
pub struct Format {
    /// Its rules for all agents come first, and it has no premise that denies a step. So it gives an agent all its
    /// steps, and no others unless the agent has one of the `unfit` operators.
    pub setting: Setting,
    /// The operators with a rule that denies a step, asks for two of one operand, or asks for one of a result.
    pub(super) unfit: BTreeMap<usize, Name>,
    /// The operators with a rule that denies a predicate.
    pub(super) denying: BTreeMap<usize, Name>,
    pub(super) predicates: Vec<usize>,
    pub(super) passing: Vec<Passing>,
    /// The operators that have a leaf, and `None` if there is a rule for all agents.
    pub(super) leaves: OrderedSet<Option<usize>>,
    /// The most steps that one rule asks of one agent.
    pub(super) most_steps: usize,
    pub(super) looks_ahead: bool,
    /// A leaf that tells hidden variables from others.
    pub(super) sees_hiding: Option<Name>,
    /// Whether no step leads from a consistent store to one that is not.
    pub(super) keeps_consistency: bool,
}

fn categories(definition: &Definition, judgement: usize) -> Vec<Category> {
    let part =
        |symbol: &Symbol| if let Symbol::Part(category) = symbol { Some(*category) } else { None };
    definition.judgements[judgement].symbols.iter().filter_map(part).collect()
}

fn is_predicate(definition: &Definition, judgement: usize) -> bool {
    judgement != STEP
        && categories(definition, judgement) == [Category::AGENT]
        && definition.judgements[judgement].is_output == [false]
}

fn denies_a_step(premise: &Premise) -> bool {
    matches!(premise, Premise::Not(_))
        && matches!(premise.affirmed(), Premise::Judgement { judgement: STEP, .. })
}

/// What is known of one rule so far.
pub(super) struct Reading<'a> {
    pub setting: &'a Setting,
    /// The metavariables for agents. Those of the operands come first.
    pub agents: Vec<usize>,
    pub binders: Vec<usize>,
    /// The judgements and the functions that it uses.
    pub used: Vec<usize>,
    pub sees_hiding: bool,
}

type Fault = &'static str;
const LOOKS_IN: Fault = "looks into an agent, or compares two";

impl<'a> Reading<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        Self {
            setting,
            agents: Vec::new(),
            binders: Vec::new(),
            used: Vec::new(),
            sees_hiding: false,
        }
    }

    /// A pattern in which no agent is, and that treats all names alike.
    pub fn data(&mut self, pattern: &Pattern) -> Result<(), Fault> {
        for part in pattern.contents() {
            match part {
                Pattern::Meta(meta) if self.agents.contains(meta) => return Err(LOOKS_IN),
                Pattern::Phrase(own, _)
                    if self.setting.production(*own).category == Category::AGENT =>
                {
                    return Err(LOOKS_IN);
                }
                Pattern::Phrase(own, _)
                    if self.setting.production(*own).binders.iter().any(|own| !own.is_empty()) =>
                {
                    return Err("has a binder outside an agent");
                }
                Pattern::Constraint(template) if !template.variables.is_empty() => {
                    return Err("puts a variable or a term into a constraint");
                }
                Pattern::Term(_) | Pattern::Constraint(_)
                    if !part.written_variables().is_empty() =>
                {
                    return Err("speaks of one particular name");
                }
                Pattern::Apply(function, _) => self.used.push(*function),
                Pattern::Meta(_)
                | Pattern::Any
                | Pattern::Phrase(..)
                | Pattern::Term(_)
                | Pattern::Constraint(_) => {}
                Pattern::Primitive(Primitive::Visible | Primitive::Assuming, _) => {
                    self.sees_hiding = true
                }
                _ => return Err("substitutes, or works with soft constraints"),
            }
        }
        Ok(())
    }

    fn new_agent(&mut self, pattern: &Pattern) -> Result<(), Fault> {
        match pattern {
            Pattern::Meta(meta) if !self.agents.contains(meta) => self.agents.push(*meta),
            Pattern::Any => {}
            _ => return Err(LOOKS_IN),
        }
        Ok(())
    }

    pub fn source(&mut self, source: &Pattern) -> Result<(), Fault> {
        let Pattern::Phrase(number, parts) = source else { return self.new_agent(source) };
        let own = self.setting.production(*number);
        (parts.len() == own.parts().count() && !own.has_empty_rest)
            .then_some(())
            .ok_or(LOOKS_IN)?;
        for (position, (part, category)) in parts.iter().zip(own.parts()).enumerate() {
            match part {
                Pattern::Meta(meta) if own.binds(position) => self.binders.push(*meta),
                _ if category == Category::AGENT => self.new_agent(part)?,
                _ => self.data(part)?,
            }
        }
        Ok(())
    }

    /// Gives the metavariables for agents in a result, each as often as it is there.
    fn target(&mut self, target: &Pattern) -> Result<Vec<usize>, Fault> {
        let Pattern::Phrase(number, parts) = target else {
            return if let Pattern::Meta(meta) = target {
                Ok(vec![*meta])
            } else {
                Err("works out its result by a function or a substitution")
            };
        };
        let (own, mut agents) = (self.setting.production(*number), Vec::new());
        for (position, (part, category)) in
            parts.iter().zip(own.parts().chain(std::iter::repeat(Category::AGENT))).enumerate()
        {
            match part {
                Pattern::Meta(meta) if own.binds(position) && self.binders.contains(meta) => {}
                _ if own.binds(position) => {
                    return Err("binds a name that its operator does not bind");
                }
                _ if category == Category::AGENT => {
                    agents.extend(crate::deep(|| self.target(part))?)
                }
                _ => self.data(part)?,
            }
        }
        Ok(agents)
    }

    /// Gives the agent whose step the premise asks for, if it does.
    fn premise(&mut self, premise: &Premise) -> Result<Option<usize>, Fault> {
        let definition = &self.setting.theory.definition;
        match premise.affirmed() {
            Premise::Judgement { judgement, inputs, outputs }
                if *judgement == STEP || is_predicate(definition, *judgement) =>
            {
                let Pattern::Meta(agent) = inputs[0] else {
                    return Err("has a premise about a compound agent");
                };
                self.used.push(*judgement);
                let result = usize::from(definition.label.is_some());
                inputs[1..].iter().try_for_each(|input| self.data(input))?;
                for (position, output) in outputs.iter().enumerate() {
                    if position == result { self.new_agent(output)? } else { self.data(output)? }
                }
                return Ok((*judgement == STEP).then_some(agent));
            }
            Premise::Judgement { judgement, .. } => self.used.push(*judgement),
            Premise::Free(..) if self.setting.has_constraints() => {
                return Err("asks what is free, in a calculus with constraints");
            }
            Premise::Entails(..) | Premise::Equal(..) | Premise::Free(..) => {}
            _ => return Err("makes up a name, or asks for several steps in a row"),
        }
        premise.patterns().into_iter().try_for_each(|own| self.data(own)).map(|()| None)
    }
}

/// A rule with a store that asks for a step, if it only passes that on.
fn passing(definition: &Definition, rule: &Rule) -> Option<Passing> {
    let (mut steps, mut filtered) = (Vec::new(), Vec::new());
    for premise in &rule.premises {
        match (premise, premise.affirmed()) {
            (Premise::Judgement { judgement: STEP, inputs, outputs }, _) => {
                steps.push((inputs, outputs))
            }
            (_, Premise::Judgement { judgement, .. }) if is_predicate(definition, *judgement) => {}
            (Premise::Not(_), Premise::Equal(label, Pattern::Phrase(shape, parts)))
                if *label == rule.outputs[0] && parts.iter().all(|own| *own == Pattern::Any) =>
            {
                filtered.push(*shape)
            }
            _ => return None,
        }
    }
    let ([(inputs, outputs)], result) = (&steps[..], rule.outputs.len() - 2) else { return None };
    // The first store, any label and the last store. Each is a metavariable of its own that stands nowhere else.
    let mut passed = OrderedSet::default();
    for (own, asked) in [(&rule.inputs[1], &inputs[1])].into_iter().chain(
        (0..=result + 1)
            .filter(|&own| own != result)
            .map(|own| (&rule.outputs[own], &outputs[own])),
    ) {
        matches!(own, Pattern::Meta(meta) if own == asked && passed.insert(*meta)).then_some(())?;
    }
    let is_apart = [&rule.inputs[0], &rule.outputs[result]]
        .iter()
        .all(|own| !own.any_meta(&mut |meta| passed.contains(&meta)));
    is_apart.then(|| Passing { filtered, discards: rule.outputs[result] == outputs[result] })
}

impl Format {
    pub fn of(setting: &Setting, oracle: &mut dyn Oracle) -> Result<Self, Limit> {
        let definition = &setting.theory.definition;
        let is_plain = |(_, empty): &(Category, Pattern)| {
            setting.build(empty, &[]).is_ok_and(|own| own.constraint() == Some(&Constraint::TRUE))
        };
        need(definition.store.iter().all(is_plain), || {
            "a proof needs a store of constraints that starts as `true`, or none".into()
        })?;
        let mut silent = definition.label.iter().flat_map(|(_, silent)| silent);
        need(silent.all(|own| own.production().is_some() && own.parts().is_empty()), || {
            "a proof needs a silent label without parts".into()
        })?;
        need(!definition.has_links, || "a proof cannot go through links".into())?;
        let (unfit, denying, predicates, passing, leaves) = Default::default();
        let mut this = Self {
            setting: Setting { joins_steps: false, ..setting.clone() },
            unfit,
            denying,
            predicates,
            passing,
            leaves,
            most_steps: 1,
            looks_ahead: false,
            sees_hiding: None,
            keeps_consistency: true,
        };
        let (mut used, mut next) = (OrderedSet::from_iter([STEP]), 0);
        while let Some(&judgement) = used.get_index(next) {
            this.predicates.extend(is_predicate(definition, judgement).then_some(judgement));
            for rule in definition.judgements[judgement]
                .rules
                .iter()
                .filter(|rule| !matches!(rule.inputs.first(), Some(Pattern::AnyCall(_))))
            {
                let mut reading = Reading::new(setting);
                this.add(judgement, rule, &mut reading)
                    .map_err(|fault| no_proof(format!("the rule `{}` {fault}", rule.name)))?;
                let is_leaf = judgement == STEP
                    && definition.store.is_some()
                    && !reading.used.contains(&STEP);
                need(is_leaf || !reading.sees_hiding, || {
                    format!(
                        "the rule `{}` tells hidden variables from others, and is no leaf with a store",
                        rule.name
                    )
                })?;
                this.sees_hiding =
                    this.sees_hiding.or(reading.sees_hiding.then(|| rule.name.clone()));
                used.extend(reading.used);
            }
            next += 1;
        }
        let rules = &mut Arc::make_mut(&mut this.setting.theory.definition).judgements[STEP].rules;
        let has_denial = rules.iter().flat_map(|rule| &rule.premises).any(denies_a_step);
        need(!(has_denial && this.looks_ahead), || {
            "one rule denies a step, and one looks ahead".into()
        })?;
        rules.iter_mut().for_each(|rule| rule.premises.retain(|premise| !denies_a_step(premise)));
        rules.sort_by_key(|rule| !rule.inputs[0].is_variable());
        this.check_by_induction(oracle).map(|()| this)
    }

    fn add(&mut self, judgement: usize, rule: &Rule, reading: &mut Reading) -> Result<(), Fault> {
        let (definition, has_constraints) =
            (&*reading.setting.theory.definition, reading.setting.has_constraints());
        if judgement != STEP && !is_predicate(definition, judgement) {
            let has_agents = categories(definition, judgement)
                .iter()
                .any(|own| matches!(*own, Category::AGENT | Category::Call));
            (!has_agents)
                .then_some(())
                .ok_or("is about agents, and is for neither a step nor a predicate")?;
            rule.premises.iter().try_for_each(|premise| reading.premise(premise).map(drop))?;
            return rule.patterns().try_for_each(|own| reading.data(own));
        }
        reading.source(&rule.inputs[0])?;
        let (operator, operands, mut asked) =
            (rule.inputs[0].production(), reading.agents.clone(), Vec::new());
        for premise in &rule.premises {
            let is_about_predicate = matches!(premise.affirmed(), Premise::Judgement { judgement, .. } if is_predicate(definition, *judgement));
            let (agent, is_denial) =
                (reading.premise(premise)?, matches!(premise, Premise::Not(_)));
            let is_plain = is_about_predicate && (operator.is_some() || !is_denial)
                || operator.is_some() && (judgement == STEP || agent.is_none() && !has_constraints);
            is_plain
                .then_some(())
                .ok_or("is for all agents or for a predicate, and asks for more than predicates")?;
            let looks_ahead = premise.affirmed().patterns()[0]
                .any_meta(&mut |meta| reading.agents.contains(&meta) && !operands.contains(&meta));
            let is_unfit =
                looks_ahead || agent.is_some_and(|agent| is_denial || asked.contains(&agent));
            self.unfit.extend(operator.filter(|_| is_unfit).map(|own| (own, rule.name.clone())));
            self.denying.extend(
                operator
                    .filter(|_| is_denial && is_about_predicate)
                    .map(|own| (own, rule.name.clone())),
            );
            asked.extend(agent);
            self.most_steps =
                self.most_steps.max(asked.iter().filter(|own| Some(**own) == agent).count());
            self.looks_ahead |= looks_ahead;
        }
        if judgement != STEP {
            return operator.map(drop).ok_or("gives a predicate to all agents");
        }
        self.setting.joins_steps |= asked.len() > 1;
        let result = usize::from(definition.label.is_some());
        let others = rule.outputs.iter().enumerate().filter(|(position, _)| *position != result);
        others
            .map(|(_, own)| own)
            .chain(&rule.inputs[1..])
            .try_for_each(|own| reading.data(own))?;
        let kept = reading.target(&rule.outputs[result])?;
        let is_linear = OrderedSet::from_iter(&kept).len() == kept.len();
        (is_linear || !has_constraints)
            .then_some(())
            .ok_or("copies an agent, which may have hidden variables")?;
        if operator.is_none() {
            let label = rule.outputs[0].production().filter(|_| result == 1 && kept.is_empty());
            self.setting.universal_labels.push(
                label.ok_or("is for all agents, and keeps the agent or has no label of its own")?,
            );
        }
        match &definition.store {
            Some(_) if !asked.is_empty() => {
                self.passing.push(passing(definition, rule).ok_or(
                    "asks for a step, and does more than pass on its label and its stores",
                )?)
            }
            _ => self.leaves.extend(asked.is_empty().then_some(operator)),
        }
        Ok(())
    }
}
