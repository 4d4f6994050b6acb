//! Proofs of laws, for all values of their metavariables.
//!
//! The connectives of a law split it into tasks, each one part that has to follow from some others. A premise
//! that a proof cannot use is dropped.

mod chain;

use calculus::claim::{Law, Logic};
use calculus::constraint::Oracle;
use calculus::defined::{Category, Pattern, Premise, Tree};
use calculus::ill::Sequent;
use calculus::limit::Limit;
use calculus::open::{Fact, Format, Part, Schema, Setting, no_proof};
use calculus::term::{Name, Term};
use serde::{Deserialize, Serialize};

use crate::Rejection;
use crate::derivation::Derivation;
use crate::rejection::{read_table, require};
pub use chain::{Equation, Known, Reason, Step};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// A chain for each way to give values to the metavariables for names and labels.
    Chains(Vec<Vec<Step>>),
    /// One for each of the task's sequents.
    Derivations(Vec<Derivation>),
    /// The task is an entailment or a side condition, and the kernel goes through its cases.
    Cases,
}

/// The position of a part, and a truth that it has without its own `not`.
type Literal = (usize, bool);

/// Values that stand for some of the instances, after their setting and before the facts about them.
type Instances = (Setting, Vec<Tree>, Vec<Fact>);

pub struct Task<'a> {
    pub schema: &'a Schema,
    premises: Vec<Literal>,
    goal: Literal,
}

/// The operands of a connective, each with a truth, of which all or else some make it true.
fn operands(logic: &Logic) -> Option<(Vec<(&Logic, bool)>, bool)> {
    match logic {
        Logic::Not(inner) => Some((vec![(inner, false)], true)),
        Logic::And(all) | Logic::Or(all) => {
            Some((all.iter().map(|own| (own, true)).collect(), matches!(logic, Logic::And(_))))
        }
        Logic::Implies(all) => Some((
            all.iter().zip(1..).map(|(own, count)| (own, count == all.len())).collect(),
            false,
        )),
        Logic::Part(_) | Logic::Iff(_) => None,
    }
}

impl<'a> Task<'a> {
    /// Adds the literals that surely follow if the formula has this truth.
    fn assume(schema: &Schema, (logic, truth): (&Logic, bool), premises: &mut Vec<Literal>) {
        if let Logic::Part(position) = *logic {
            let (_, is_negated) = schema.parts[position];
            premises.push((position, truth != is_negated));
        }
        for (all, _) in operands(logic)
            .into_iter()
            .filter(|(all, needs_all)| *needs_all == truth || all.len() == 1)
        {
            all.into_iter()
                .for_each(|(own, wanted)| Self::assume(schema, (own, wanted == truth), premises));
        }
    }

    fn split(
        schema: &'a Schema,
        (logic, truth): (&Logic, bool),
        mut premises: Vec<Literal>,
    ) -> Option<Vec<Self>> {
        let cases = match logic {
            &Logic::Part(position) => {
                let (_, is_negated) = schema.parts[position];
                return Some(vec![Self {
                    schema,
                    premises,
                    goal: (position, truth != is_negated),
                }]);
            }
            Logic::Iff(sides) => Vec::from_iter([0, 1].map(|side| {
                let mut premises = premises.clone();
                Self::assume(schema, (&sides[side], true), &mut premises);
                Self::split(schema, (&sides[1 - side], true), premises).filter(|_| truth)
            })),
            _ => {
                let (mut all, needs_all) = operands(logic)?;
                // Where one operand is enough, the last one is shown if the others fail.
                for (own, wanted) in all.drain(..if needs_all == truth { 0 } else { all.len() - 1 })
                {
                    Self::assume(schema, (own, wanted != truth), &mut premises);
                }
                all.into_iter()
                    .map(|(own, wanted)| {
                        Self::split(schema, (own, wanted == truth), premises.clone())
                    })
                    .collect()
            }
        };
        Some(cases.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    pub fn all(schema: &'a Schema, logic: &Logic) -> Result<Vec<Self>, Limit> {
        Self::split(schema, (logic, true), Vec::new())
            .ok_or_else(|| no_proof("a proof cannot deny an `iff`"))
    }

    /// The part that is to be shown. It is `Other` if it is to be shown false, unless it is a premise of a rule.
    pub fn goal(&self) -> &'a Part {
        let ((position, truth), schema) = (self.goal, self.schema);
        let (part, _) = &schema.parts[position];
        if truth || matches!(part, Part::Premise(_)) { part } else { &Part::Other }
    }

    fn true_premises(&self) -> impl Iterator<Item = (usize, &'a Part)> {
        let schema = self.schema;
        self.premises
            .iter()
            .filter(|(_, truth)| *truth)
            .map(move |&(position, _)| (position, &schema.parts[position].0))
    }

    /// A literal as a premise of a rule, if it is one.
    fn condition(&self, (position, truth): Literal) -> Option<Premise> {
        let (Part::Premise(premise), _) = &self.schema.parts[position] else { return None };
        let is_true = truth != matches!(premise, Premise::Not(_));
        Some(if is_true {
            premise.affirmed().clone()
        } else {
            Premise::Not(premise.affirmed().clone().into())
        })
    }

    /// Whether the condition has the same truth on unknowns as on their values.
    fn is_exact(&self, setting: &Setting, condition: &Premise) -> bool {
        let is_plain = |own: &Pattern| {
            let has_unknown = own.any_meta(&mut |meta| {
                !matches!(
                    self.schema.metavariables[meta].category,
                    Some(Category::Name | Category::Phrase(1..))
                )
            });
            !has_unknown && !setting.theory.definition.grammar.uses(Category::Constraint)
        };
        condition.patterns().into_iter().all(|own| {
            setting.opened(own).is_ok() && !own.any(&mut |part| matches!(part, Pattern::Plug(..)))
        }) && match condition.affirmed() {
            Premise::Entails(..) => true,
            Premise::Equal(left, right) | Premise::Free(left, right) => {
                is_plain(left) && is_plain(right)
            }
            _ => false,
        }
    }

    fn setting(&self) -> Result<Setting, Limit> {
        let theory = self
            .schema
            .theory
            .as_ref()
            .ok_or_else(|| no_proof("this calculus is not defined by rules"))?;
        Ok(Setting::new(theory, &self.schema.public))
    }

    fn instances(&self, oracle: &mut dyn Oracle) -> Result<Vec<Instances>, Limit> {
        let (setting, conditions) = (
            self.setting()?,
            Vec::from_iter(self.premises.iter().filter_map(|&own| self.condition(own))),
        );
        let with_facts = |(own, values): (Setting, Vec<_>)| {
            let facts = conditions
                .iter()
                .filter(|own| self.is_exact(&setting, own))
                .map(|own| Fact(own.clone(), values.clone()));
            (own, values.clone(), facts.collect())
        };
        Ok(setting
            .instances(self.schema, &conditions, oracle)?
            .into_iter()
            .map(with_facts)
            .collect())
    }

    pub fn by_cases(&self, oracle: &mut dyn Oracle) -> Result<(), Limit> {
        let goal = self
            .condition(self.goal)
            .filter(|goal| self.setting().is_ok_and(|setting| self.is_exact(&setting, goal)));
        let goal = goal.ok_or_else(|| no_proof("there are no proofs for this kind of claim"))?;
        self.instances(oracle)?.into_iter().try_for_each(|(setting, values, facts)| {
            setting.in_each_world(&facts, oracle, &mut |world| {
                world
                    .holds(&Fact(goal.clone(), values.clone()))?
                    .then_some(())
                    .ok_or_else(|| no_proof("it is not seen to follow from the premises"))
            })
        })
    }

    /// The sequents that the task comes to, each with the case that it is for.
    pub fn sequents(&self, oracle: &mut dyn Oracle) -> Result<Vec<(String, Sequent)>, Limit> {
        match self.goal() {
            Part::SoundInLcc(translation) => translation.soundness(),
            Part::Sound(translation, agent) => {
                let setting = self.setting()?;
                agent
                    .calls()
                    .is_empty()
                    .then_some(())
                    .ok_or_else(|| no_proof("a call may have no translation"))?;
                Format::of(&setting, oracle)?.soundness(*translation, oracle)
            }
            Part::Provable(goal) => {
                // A constant may stand for any term in a sequent that is provable.
                let is_general = |name: &Name| self.schema.public.contains(&Term::constant(name));
                let premises = self.true_premises().filter_map(|(_, own)| {
                    if let Part::Provable(sequent) = own { Some(sequent) } else { None }
                });
                let mut sequent = goal.clone();
                premises
                    .chain(&self.schema.axioms)
                    .for_each(|axiom| sequent.assume(axiom, &is_general));
                Ok(vec![("the conclusion".into(), sequent)])
            }
            _ => Err(no_proof("this claim is not about linear logic")),
        }
    }
}

pub(crate) fn derivations_prove(
    derivations: &[Derivation],
    sequents: &[(String, Sequent)],
) -> Result<(), Rejection> {
    require(derivations.len() == sequents.len(), "each case needs its derivation")?;
    derivations.iter().zip(sequents).try_for_each(|(derivation, (case, sequent))| {
        derivation.proves(sequent).map_err(|fault| fault.at(case))
    })
}

/// What cannot be shown of a law is a fault of the proof.
pub(crate) fn rejection(limit: Limit) -> Rejection {
    if let Limit::Unsupported(why) = limit { Rejection::Invalid(why) } else { limit.into() }
}

pub(crate) fn prove(
    proofs: &[Proof],
    law: &dyn Law,
    oracle: &mut dyn Oracle,
) -> Result<(), Rejection> {
    let schema = law.schema();
    let tasks = Task::all(&schema, law.logic()).map_err(rejection)?;
    require(tasks.len() == proofs.len(), "each conclusion of the law needs its proof")?;
    read_table(proofs, "conclusion", |proof, earlier| match (proof, &tasks[earlier.len()]) {
        (Proof::Cases, task) => task.by_cases(oracle).map_err(rejection),
        (Proof::Derivations(all), task) => {
            derivations_prove(all, &task.sequents(oracle).map_err(rejection)?)
        }
        (Proof::Chains(chains), task) => {
            let (equations, mut format) = (task.equations(law, oracle).map_err(rejection)?, None);
            require(
                equations.len() == chains.len(),
                "each case of the names and labels needs its chain",
            )?;
            equations.iter().zip(chains).try_for_each(|(equation, chain)| {
                equation.check(chain, &mut format, oracle).map_err(rejection)
            })
        }
    })
    .map(drop)
}
