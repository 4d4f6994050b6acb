//! Chains of equations between open terms. Each step replaces what stands in the hole of a context.
//!
//! The terms of a step are written as those of the law are, so a binder of its context binds in them. A name
//! or a variable that only the chain has is one that no value has.

use calculus::OrderedSet;
use calculus::claim::Law;
use calculus::constraint::Oracle;
use calculus::defined::{Category, Pattern, Tree};
use calculus::limit::Limit;
use calculus::open::{
    Congruence, Fact, Format, Game, Need, Pair, Part, Relation, Setting, no_proof,
};
use serde::{Deserialize, Serialize};

use super::Task;
use crate::Index;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub context: String,
    /// Variables that the texts of the step have and the law lacks, as `var` declares them.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub variables: String,
    pub by: Reason,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Reason {
    /// The part of the claim at this position.
    Premise { part: Index, is_reversed: bool },
    /// A law of the definition, with a value for each of its metavariables.
    Law { name: String, values: Vec<String>, is_reversed: bool },
    /// The two sides are among these pairs. Without sides, they are the term so far and the last one.
    Bisimulation { relation: String, sides: Option<[String; 2]>, pairs: Vec<String> },
}

/// Two agents that a premise relates.
pub struct Known {
    pub part: usize,
    pub relation: Relation,
    pub sides: [Tree; 2],
}

/// A task about two agents, with an unknown for each metavariable.
pub struct Equation<'a> {
    law: &'a dyn Law,
    pub setting: Setting,
    pub values: Vec<Tree>,
    pub facts: Vec<Fact>,
    pub premises: Vec<Known>,
    pub need: Need,
    pub sides: [Tree; 2],
}

fn require(condition: bool, otherwise: &str) -> Result<(), Limit> {
    condition.then_some(()).ok_or_else(|| no_proof(otherwise))
}

impl Task<'_> {
    pub fn equations<'l>(
        &self,
        law: &'l dyn Law,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<Equation<'l>>, Limit> {
        let Part::Comparison(need, sides) = self.goal() else {
            return Err(no_proof("this claim is no equation"));
        };
        let equation = |(setting, values, facts): (Setting, Vec<Tree>, _)| {
            let build = |sides: &[Pattern; 2]| {
                Ok::<_, Limit>([
                    setting.build(&sides[0], &values)?,
                    setting.build(&sides[1], &values)?,
                ])
            };
            let premises = self.true_premises().filter_map(|(part, own)| match (own, need) {
                (
                    Part::Comparison(Need::Is(relation), sides),
                    Need::Is(_) | Need::FollowsFrom(_),
                )
                | (Part::Comparison(Need::Laws(relation), sides), Need::Laws(_)) => {
                    Some(Known { part, relation: *relation, sides: build(sides).ok()? })
                }
                _ => None,
            });
            Ok(Equation {
                law,
                premises: premises.collect(),
                need: *need,
                sides: build(sides)?,
                setting,
                values,
                facts,
            })
        };
        self.instances(oracle)?.into_iter().map(equation).collect()
    }
}

impl Equation<'_> {
    /// The format of the rules, which is checked when it is first needed.
    pub fn format<'f>(
        &self,
        known: &'f mut Option<Format>,
        oracle: &mut dyn Oracle,
    ) -> Result<&'f Format, Limit> {
        let format = match known.take() {
            Some(format) => format,
            None => Format::of(&self.setting, oracle)?,
        };
        let format = known.insert(format);
        format.setting.public.clone_from(&self.setting.public);
        Ok(format)
    }

    pub fn start(&self, relation: Relation, sides: &[Tree; 2]) -> Pair {
        let store = self
            .setting
            .theory
            .definition
            .store
            .as_ref()
            .map(|_| Tree::from(calculus::constraint::Constraint::TRUE));
        Pair {
            relation,
            sides: sides.clone().map(|agent| [agent].into_iter().chain(store.clone()).collect()),
        }
    }

    pub fn game<'g>(&'g self, format: &'g Format, oracle: &mut dyn Oracle) -> Game<'g> {
        Game::new(
            format,
            &self.facts,
            self.premises.iter().map(|own| self.start(own.relation, &own.sides)).collect(),
            oracle,
        )
    }

    /// Whether the terms are one, up to the equivalence of constraints if no rule can tell. With `starts`, it
    /// is enough that their runs start alike.
    pub fn are_same(
        &self,
        [this, that]: [&Tree; 2],
        starts: bool,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Limit> {
        let (definition, [these, those], mut are_same) =
            (&self.setting.theory.definition, [this, that].map(std::slice::from_ref), true);
        let sees_the_text =
            definition.asks_what_is_free() && definition.grammar.uses(Category::Constraint);
        let is_semantic = self.need != Need::OneAgent
            && !definition.is_weighted
            && !definition.has_links
            && !sees_the_text;
        self.setting.in_each_world(&self.facts, oracle, &mut |world| {
            are_same = are_same
                && (this == that
                    || is_semantic
                        && (world.are_same(these, those)?
                            || starts && world.are_alike(these, those)?));
            Ok(())
        })?;
        Ok(are_same)
    }

    fn read(&self, text: &str, category: Category, step: &Step) -> Result<Pattern, Limit> {
        self.law.phrase(text, category, &step.variables).map_err(Limit::Unsupported)
    }

    fn value(&self, text: &str, category: Category, step: &Step) -> Result<Tree, Limit> {
        let pattern = self.read(text, category, step)?;
        require(pattern.is_known(|meta| meta < self.values.len()), "only a context has a hole")?;
        self.setting.build(&pattern, &self.values)
    }

    /// The two terms that a step puts for each other, and how they are related.
    fn sides_of(
        &self,
        step: &Step,
        term: &Tree,
        format: &mut Option<Format>,
        oracle: &mut dyn Oracle,
    ) -> Result<(Relation, [Tree; 2]), Limit> {
        let (relation, mut sides, is_reversed) = match &step.by {
            Reason::Premise { part, is_reversed } => {
                let known = self
                    .premises
                    .iter()
                    .find(|own| own.part == *part as usize)
                    .ok_or_else(|| no_proof("the law has no such premise"))?;
                (known.relation, known.sides.clone(), *is_reversed)
            }
            Reason::Law { name, values, is_reversed } => {
                require(
                    matches!(self.need, Need::Laws(_)),
                    "a law that is not proved makes an equation `derivable` only",
                )?;
                let law = self
                    .setting
                    .theory
                    .definition
                    .laws
                    .iter()
                    .find(|own| *own.name == **name && own.metavariables.len() == values.len());
                let law = law.ok_or_else(|| no_proof("the definition has no such law"))?;
                let values = values.iter().zip(&law.metavariables).map(|(text, meta)| {
                    self.value(text, meta.category.unwrap_or(Category::AGENT), step)
                });
                let values = values.collect::<Result<Vec<_>, _>>()?;
                require(
                    self.meets(&law.conditions, &values, oracle)?,
                    "a side condition of the law is not seen to hold",
                )?;
                (
                    law.relation.into(),
                    [
                        self.setting.build(&law.sides[0], &values)?,
                        self.setting.build(&law.sides[1], &values)?,
                    ],
                    *is_reversed,
                )
            }
            Reason::Bisimulation { relation, sides, pairs } => {
                require(
                    !matches!(self.need, Need::Laws(_)),
                    "only laws make an equation derivable",
                )?;
                let relation = Relation::ALL
                    .into_iter()
                    .find(|own| own.name() == relation)
                    .ok_or_else(|| no_proof("there is no such relation"))?;
                let sides = match sides {
                    Some([left, right]) => [
                        self.value(left, Category::AGENT, step)?,
                        self.value(right, Category::AGENT, step)?,
                    ],
                    None => [term.clone(), self.sides[1].clone()],
                };
                let game = self.game(self.format(format, oracle)?, oracle);
                let (mut reached, mut next) =
                    (OrderedSet::from_iter([self.start(relation, &sides)]), 0);
                while let Some(pair) = reached.get_index(next) {
                    for answers in game.challenges(pair, oracle)? {
                        reached.insert(
                            answers
                                .into_iter()
                                .find(|own| pairs.contains(&game.text(own)))
                                .ok_or_else(|| no_proof("a step has no answer among the pairs"))?,
                        );
                    }
                    next += 1;
                    require(reached.len() <= 2 * pairs.len() + 1, "many pairs are written alike")?;
                }
                (relation, sides, false)
            }
        };
        require(
            !is_reversed || relation != Relation::Simulates,
            "a simulation cannot be reversed",
        )?;
        sides.rotate_left(usize::from(is_reversed));
        Ok((relation, sides))
    }

    /// Whether the side conditions of a law hold of these values, whatever their unknowns are.
    pub fn meets(
        &self,
        conditions: &[calculus::defined::Premise],
        values: &[Tree],
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Limit> {
        let mut holds = true;
        self.setting.in_each_world(&self.facts, oracle, &mut |world| {
            for condition in conditions {
                holds = holds && world.holds(&Fact(condition.clone(), values.to_vec()))?;
            }
            Ok(())
        })?;
        Ok(holds)
    }

    pub fn check(
        &self,
        chain: &[Step],
        format: &mut Option<Format>,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Limit> {
        let (theory, hole, mut term) =
            (&self.setting.theory, self.values.len(), self.sides[0].clone());
        let is_by_laws = matches!(self.need, Need::Laws(_));
        for step in chain {
            let (Need::Is(wanted) | Need::FollowsFrom(wanted) | Need::Laws(wanted)) = self.need
            else {
                return Err(no_proof("this relation has proofs only by structural congruence"));
            };
            let (context, (mut relation, sides)) = (
                self.setting.opened(&self.read(&step.context, Category::AGENT, step)?)?,
                self.sides_of(step, &term, format, oracle)?,
            );
            let [from, to] = sides
                .clone()
                .map(|side| self.setting.build(&context, &[&self.values[..], &[side]].concat()));
            let all = [from?, to?]
                .into_iter()
                .chain(self.premises.iter().flat_map(|own| own.sides.clone()))
                .collect::<Vec<_>>();
            let has_calls = all.iter().any(|own| !own.calls().is_empty());
            require(
                is_by_laws || !has_calls || !theory.definition.keeps_calls,
                "a proof cannot go through a rule for calls",
            )?;
            if context != Pattern::Meta(hole) && !is_by_laws {
                require(
                    theory.global_variables(&all).is_empty(),
                    "a named agent has a declared variable, which no context can hide",
                )?;
                let mut congruence = Congruence::of(self.format(format, oracle)?, oracle)?;
                relation =
                    congruence.around(&context, hole, relation, oracle)?.unwrap_or(Relation::Equal);
            }
            require(
                relation.implies(wanted),
                &format!(
                    "a step gives only `{}`, and `{}` is needed",
                    relation.name(),
                    wanted.name()
                ),
            )?;
            require(
                self.are_same([&term, &all[0]], false, oracle)?,
                "a step does not start from the term before it",
            )?;
            term = all[1].clone();
        }
        require(
            self.are_same([&term, &self.sides[1]], !is_by_laws, oracle)?,
            "the two agents are not the same",
        )
    }
}
