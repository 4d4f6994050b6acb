//! What the rules for steps do with a store of constraints, as far as their form shows it.

use super::{Definition, Pattern, Premise, Rule, STEP};
use crate::constraint::Constraint;
use crate::placeholder::occurrence_of;
use crate::term::{Name, Term};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum StoreUse {
    /// They only add to it and ask what it entails, and a stronger store keeps every step.
    Monotone,
    /// The same, but a premise may also need the answer no.
    Asks,
    /// The rule of this name does something else.
    Other(Name),
}

/// The metavariables of one rule that hold the first store, with more added or not.
struct Stores(Vec<usize>);

impl Stores {
    fn is_absent_from(&self, pattern: &Pattern) -> bool {
        !pattern.any_meta(&mut |meta| self.0.contains(&meta))
    }

    /// Whether the pattern is one of the stores, or a conjunction that has them only as conjuncts.
    fn is_extended_by(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Meta(meta) => self.0.contains(meta),
            Pattern::Constraint(template) => {
                let is_store = |conjunct: &&Constraint| match conjunct {
                    Constraint::Holds(Term::Apply(name, _)) => occurrence_of(name)
                        .is_some_and(|leaf| self.0.contains(&template.propositions[leaf])),
                    _ => false,
                };
                let as_conjuncts = template.text.conjuncts().iter().filter(is_store).count();
                let anywhere = template.propositions.iter().filter(|meta| self.0.contains(meta));
                as_conjuncts > 0 && as_conjuncts == anywhere.count()
            }
            _ => false,
        }
    }

    /// Notes a metavariable that takes a store as it is. One that is `known` would be compared with it.
    fn add<'a>(
        &mut self,
        name: &Pattern,
        mut known: impl Iterator<Item = &'a Pattern>,
    ) -> Option<()> {
        let &Pattern::Meta(new) = name else { return None };
        (!known.any(|own| own.any_meta(&mut |meta| meta == new))).then(|| self.0.push(new))
    }

    /// Whether one side of a step has such a store in the place for it, and nowhere else.
    fn is_store_of(&self, side: &[Pattern]) -> bool {
        side.split_last().is_some_and(|(store, others)| {
            self.is_extended_by(store) && others.iter().all(|other| self.is_absent_from(other))
        })
    }
}

impl StoreUse {
    pub fn of(definition: &Definition) -> Self {
        let of_rule =
            |rule: &Rule| Self::of_rule(rule).unwrap_or_else(|| Self::Other(rule.name.clone()));
        definition.judgements[STEP].rules.iter().map(of_rule).max().unwrap_or(Self::Monotone)
    }

    /// `None` if the rule does more than add and ask.
    fn of_rule(rule: &Rule) -> Option<Self> {
        let Pattern::Meta(first) = rule.inputs.last()? else { return None };
        let (mut stores, mut found) = (Stores(vec![*first]), Self::Monotone);
        stores.is_store_of(&rule.inputs).then_some(())?;
        let mut earlier = Vec::from_iter(&rule.inputs);
        for premise in &rule.premises {
            let has_store = !premise.patterns().into_iter().all(|own| stores.is_absent_from(own));
            if has_store && matches!(premise, Premise::Not(_)) {
                found = Self::Asks;
            }
            match premise.affirmed() {
                _ if !has_store => {}
                Premise::Entails(store, asked) => {
                    (stores.is_extended_by(store) && stores.is_absent_from(asked)).then_some(())?
                }
                Premise::Judgement { judgement: STEP, inputs, outputs }
                | Premise::Steps { inputs, outputs } => {
                    let (after, others) = outputs.split_last()?;
                    let is_apart = others.iter().all(|other| stores.is_absent_from(other));
                    (is_apart && stores.is_store_of(inputs)).then_some(())?;
                    if *after != Pattern::Any {
                        stores.add(after, earlier.iter().copied().chain(inputs).chain(others))?;
                    }
                }
                Premise::Equal(store, name) if stores.is_extended_by(store) => {
                    stores.add(name, earlier.iter().copied().chain([store]))?
                }
                _ => return None,
            }
            earlier.extend(premise.patterns());
        }
        stores.is_store_of(&rule.outputs).then_some(found)
    }
}
