//! The sequents that make a translation into linear logic sound for every agent of a defined calculus.
//!
//! The translation has to be compositional, so that an unknown agent can be an atom. Then, by induction on
//! derivations, one sequent for each silent step of each operator is enough, with the sequents for the silent
//! steps of its operands as axioms. A chain stands for any grouping of its operands, so the two sides of each
//! structural law have to entail each other too.

use std::sync::Arc;

use super::format::Reading;
use super::{Format, Setting, World, need, no_proof};
use crate::constraint::Oracle;
use crate::defined::{Category, Derivation, Goal, Pattern, Rule, STEP};
use crate::ill::Sequent;
use crate::limit::Limit;
use crate::system::Linearizer;
use crate::term::{Sort, Term, Variable};

/// The position of the production `N(T)` among those of linear logic.
const ATOM: usize = 5;

/// Whether the operands stand in the formula only as their own translations, and its quantifiers bind nothing else.
fn is_compositional(reading: &mut Reading, function: usize, formula: &Pattern) -> bool {
    match formula {
        Pattern::Apply(own, operand) if *own == function => {
            matches!(operand[..], [Pattern::Meta(meta)] if reading.agents.contains(&meta))
        }
        Pattern::Phrase(number, parts) => {
            parts.iter().enumerate().all(|(position, part)| match part {
                Pattern::Meta(meta) if reading.setting.production(*number).binds(position) => {
                    reading.binders.contains(meta)
                }
                _ if reading.setting.production(*number).binds(position) => false,
                Pattern::Term(_) => true,
                _ => is_compositional(reading, function, part),
            })
        }
        _ => reading.data(formula).is_ok() && reading.used.is_empty() && !reading.sees_hiding,
    }
}

impl Format {
    /// Each sequent comes with the case that it is for.
    pub fn soundness(
        &self,
        translation: usize,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<(String, Sequent)>, Limit> {
        // One public variable stands for all, so no rule may treat the hidden ones otherwise.
        if let Some(rule) = &self.sees_hiding {
            return Err(no_proof(format!("the rule `{rule}` tells hidden variables from others")));
        }
        let all = Term::from(Variable::named("_all", Sort::Term));
        let mut setting = Setting {
            public: Vec::from_iter(self.setting.has_constraints().then_some(all)),
            ..self.setting.without_merging()
        };
        let own = setting.theory.definition.translations[translation].clone();
        for case in &setting.theory.definition.judgements[own.function].rules {
            let mut reading = Reading::new(&setting);
            let is_plain = reading.source(&case.inputs[0]).is_ok()
                && case.premises.is_empty()
                && is_compositional(&mut reading, own.function, &case.outputs[0]);
            need(is_plain, || format!("{} is not compositional", case.name))?;
        }
        let name = Pattern::Term(Term::from(Variable::named("_agent", Sort::Term)).into());
        let inputs = vec![Pattern::Phrase(setting.unknown, vec![Pattern::Meta(0)])];
        let outputs =
            vec![Pattern::Phrase(own.first_production + ATOM, vec![name, Pattern::Meta(0)])];
        let (premises, texts) = Default::default();
        let case = Rule {
            name: "unknown".into(),
            is_delay: false,
            weight: None,
            metavariables: 1,
            inputs,
            outputs,
            premises,
            texts,
        };
        Arc::make_mut(&mut setting.theory.definition).judgements[own.function]
            .rules
            .insert(0, case);

        let mut cases = Vec::new();
        for operator in setting.productions_of(Category::AGENT) {
            setting.in_each_world(&[], oracle, &mut |world| {
                world.unknowns().usual_steps = self.most_steps;
                let (agent, _) = world.unknowns().operator(operator, &setting.public)?;
                let start = world.in_any_store(agent, &setting.public);
                for step in world.solve(STEP, &start)? {
                    let name = &setting.theory.definition.judgements[STEP].rules[step.rule].name;
                    let Some(mut sequent) = sequent(world, translation, &step)? else { continue };
                    for premise in step.premises.iter().filter(|own| own.goal.judgement == STEP) {
                        let axiom = self::sequent(world, translation, premise)?;
                        axiom.into_iter().for_each(|axiom| {
                            sequent.assume(&axiom, &|name| {
                                name.starts_with('_')
                                    && name[1..].starts_with(|first: char| first.is_ascii_digit())
                            })
                        });
                    }
                    cases.push((format!("the rule `{name}`"), sequent));
                }
                Ok(())
            })?;
        }
        self.setting.structural_laws(&setting.public, &mut |operator, attribute, sides| {
            setting.in_each_world(&[], oracle, &mut |world| {
                let sides = sides(world)?;
                for [from, to] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
                    let step = Derivation::assumed(
                        Goal::new(STEP, [from.clone()]),
                        [to.clone()].into_iter().collect(),
                    );
                    let sequent = linearizer(world, translation)?.sequent(&step)?;
                    cases.push((
                        format!("the attribute `{attribute}` of `{}`", setting.outline(operator)),
                        sequent,
                    ));
                }
                Ok(())
            })
        })?;
        Ok(cases)
    }
}

fn linearizer<'w>(world: &'w mut World, translation: usize) -> Result<Linearizer<'w>, Limit> {
    let theory = &world.setting.theory;
    let own = theory
        .definition
        .translations
        .get(translation)
        .filter(|own| own.target.is_none())
        .ok_or_else(|| no_proof("the translation is not into linear logic"))?;
    Linearizer::of(theory, own, world.oracle())
}

/// The sequent of a step, if that is silent.
fn sequent(
    world: &mut World,
    translation: usize,
    step: &Derivation,
) -> Result<Option<Sequent>, Limit> {
    let (label, _) = world.split(step)?;
    label.is_none().then(|| linearizer(world, translation)?.sequent(step)).transpose()
}
