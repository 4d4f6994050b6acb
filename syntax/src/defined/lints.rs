//! Finds rules that can never apply, those that seem to miss the last item of a store, and idle delays.
//!
//! It looks only at the shapes of patterns, so it calls no rule dead that can apply, and may miss some
//! that cannot.

use calculus::defined::{Definition, Grammar, Pattern, Premise, Rule, STEP};

use super::definition::Builder;
use crate::text::Error;

/// Whether some tree may fit both patterns.
fn may_meet(grammar: &Grammar, this: &Pattern, that: &Pattern) -> bool {
    let (Pattern::Phrase(left, these), Pattern::Phrase(right, those)) = (this, that) else {
        return true;
    };
    let is_loose = |production: usize| {
        let own = &grammar.productions[production];
        own.unit.is_some() || left == right && (own.is_associative() || own.is_commutative)
    };
    is_loose(*left)
        || is_loose(*right)
        || left == right
            && these.iter().zip(those).all(|(this, that)| may_meet(grammar, this, that))
}

fn has_needless_unit(grammar: &Grammar, pattern: &Pattern) -> bool {
    pattern.any(&mut |part| match part {
        Pattern::Phrase(production, operands) => {
            let is_unit = |operand: &Pattern| matches!(operand, Pattern::Phrase(own, _) if Some(*own) == grammar.productions[*production].unit);
            operands.iter().any(is_unit)
        }
        _ => false,
    })
}

/// Why the rule cannot apply, if only the `live` ones can.
fn obstacle(definition: &Definition, rule: &Rule, live: &[&Rule]) -> Option<&'static str> {
    let grammar = &definition.grammar;
    let is_underivable = |premise: &Premise| {
        let Premise::Judgement { judgement, inputs, outputs } = premise else { return false };
        !definition.judgements[*judgement].rules.iter().any(|other| {
            let mut pairs =
                inputs.iter().zip(&other.inputs).chain(outputs.iter().zip(&other.outputs));
            live.iter().any(|own| std::ptr::eq(*own, other))
                && pairs.all(|(this, that)| may_meet(grammar, this, that))
        })
    };
    let is_contradicted = |premise: &Premise| match premise {
        Premise::Not(inner) => {
            rule.premises.contains(inner)
                || matches!(&**inner, Premise::Equal(left, right) if left == right)
        }
        Premise::Equal(left, right) => !may_meet(grammar, left, right),
        _ => false,
    };
    if rule.inputs.iter().any(|input| has_needless_unit(grammar, input)) {
        Some("a unit never stands under its own operator")
    } else if rule.premises.iter().any(is_contradicted) {
        Some("its premises contradict each other")
    } else if rule.premises.iter().any(is_underivable) {
        Some("no rule can derive one of its premises")
    } else {
        None
    }
}

pub fn rules_that_never_apply(builder: &Builder) -> Vec<Error> {
    let (definition, mut live) = (&builder.definition, Vec::new());
    let mut dead = Vec::from_iter(definition.rules());
    while let Some(position) =
        dead.iter().position(|rule| obstacle(definition, rule, &live).is_none())
    {
        live.push(dead.remove(position));
    }
    let mut found = Vec::from_iter(
        dead.iter().filter_map(|rule| Some((*rule, obstacle(definition, rule, &live)?))),
    );
    for function in definition.judgements.iter().filter(|own| own.function.is_some()) {
        let takes_all = |rule: &&Rule| {
            let is_new = |(position, input): (usize, &Pattern)| {
                *input == Pattern::Any
                    || input.is_variable() && !rule.inputs[..position].contains(input)
            };
            rule.premises.is_empty() && rule.inputs.iter().enumerate().all(is_new)
        };
        let hidden = function.rules.iter().skip_while(|rule| !takes_all(rule)).skip(1);
        found.extend(hidden.map(|rule| (rule, "an earlier case takes every argument")));
    }
    let warning = |(rule, why): (&Rule, &str)| {
        Some(Error {
            message: format!("the rule `{}` can never apply: {why}", rule.name),
            ..builder.own_rules.get(&rule.name)?.clone()
        })
    };
    found.into_iter().filter_map(warning).collect()
}

/// The steps whose pattern for the store, such as `<N> & M`, needs something beside the phrase, while
/// no other rule is for the same agent.
pub fn rules_that_need_a_rest(builder: &Builder) -> Vec<Error> {
    let Definition { grammar, judgements, .. } = &builder.definition;
    let rules = &judgements[STEP].rules;
    let warning = |rule: &Rule| {
        let [agent, Pattern::Phrase(production, operands)] = &rule.inputs[..] else { return None };
        let operator = &grammar.productions[*production];
        let has_unit =
            operator.is_associative() && operator.unit.is_some() && !operator.has_empty_rest;
        let variables = operands.iter().filter(|operand| operand.is_variable()).count();
        let is_alone = rules.iter().filter(|other| other.inputs[0] == *agent).count() == 1;
        (has_unit && (1..operands.len()).contains(&variables) && is_alone).then_some(())?;
        let message = format!(
            "the rule `{}` does not apply if the rest of the store is empty; to let it, give `{}` the attribute `empty_rest`",
            rule.name,
            operator.outline()
        );
        Some(Error { message, ..builder.own_rules.get(&rule.name)?.clone() })
    };
    rules.iter().filter_map(warning).collect()
}

/// The rules marked `delay` that mean nothing, or that leave no fair run.
pub fn idle_delays(builder: &Builder) -> Vec<Error> {
    let Definition { grammar, judgements, future, .. } = &builder.definition;
    let rules = &judgements[STEP].rules;
    let warning = |rule: &Rule| {
        let has_rival = |other: &Rule| {
            !other.is_delay
                && !matches!(other.inputs[0], Pattern::AnyCall(_))
                && may_meet(grammar, &rule.inputs[0], &other.inputs[0])
                && other.inputs[0].production().is_none_or(|own| Some(own) != grammar.parallel())
        };
        let why = match future {
            None => "that means nothing without a function that is marked `future`",
            Some(_) if rules.iter().any(has_rival) => return None,
            Some(_) => {
                "no other rule is for its agent, which therefore may have no fair run and satisfy every formula"
            }
        };
        let message = format!("the rule `{}` is marked `delay`, but {why}", rule.name);
        Some(Error { message, ..builder.own_rules.get(&rule.name)?.clone() })
    };
    rules.iter().filter(|rule| rule.is_delay).filter_map(warning).collect()
}
