//! Theorem 4.4 for one agent: `κ† ⊢ κ'†` for every step `κ → κ'`.
//!
//! A configuration is `∃ȳ` of the tensor of its parts, so a step has a proof if the parts that it
//! uses entail those that it leaves, and the persistent ones are [`Reusable`]. Otherwise the whole
//! configuration must entail the next. The built-ins that a guard needs stand on both sides: that
//! the store entails them, and that solving keeps a store the same, are axioms of the constraints.
//! Those hold only of a translation that makes `!G` of a built-in `G`.

use calculus::ill::{Formula, Formulas};
use calculus::lcc::{Agent, Configuration, Eagerness, Move, Rules, Survey};
use calculus::shared::Shared;
use calculus::substitution::{Fresh, Syntax, Values};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Entailment, NetInvariant, Reusable, States, Target, Translating};
use crate::countermodel::Countermodel;
use crate::derivation::{Conclusion, Derivation};
use crate::rejection::require;
use crate::{Index, Reader, Rejection};

const UNPROVED: &str = "a step is not proved";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Soundness {
    pub space: Space,
    pub derivation: Derivation,
    /// The steps of the derivation that prove transitions.
    pub transitions: Vec<Index>,
}

/// All that the agent can come to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    States(States),
    /// The markings of a net that does just what the agent does. Every move of the net is proved.
    Net(NetInvariant),
}

/// A run whose last step has no proof. With one state, that step splits the agent into its parts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unsoundness {
    pub run: States,
    pub countermodel: Countermodel,
}

impl Entailment {
    /// The parts that a move uses entail those that it leaves.
    pub fn local(step: &Move) -> Self {
        let source = step.asked.as_ref().unwrap_or(&step.used).clone();
        let kept = source.iter().filter(|part| part.is_persistent());
        Self { target: Target::Parts(kept.chain(&step.given).cloned().collect(), false), source }
    }

    /// The configuration before a move entails the one after it.
    pub fn global(at: &Configuration, step: &Move) -> Self {
        let mut rest = step.rest(at);
        for part in step.asked.iter().flatten().filter(|part| part.is_persistent()) {
            rest.parts.extend((!rest.parts.contains(part)).then(|| part.clone()));
        }
        let Self { source, .. } = Self::local(step);
        let taken = source.into_iter().filter(|part| !part.is_persistent());
        let after = Configuration::sorted([&rest.parts[..], &step.given].concat());
        Self {
            source: rest.parts.into_iter().chain(taken).collect(),
            target: Target::Parts(after.parts, true),
        }
    }

    /// The same with its hidden variables numbered in the order in which they occur.
    pub fn renamed(mut self) -> Self {
        let Target::Parts(target, _) = &mut self.target else { return self };
        let (mut fresh, mut names) = (Fresh::default(), Values::new());
        for variable in self.source.iter().chain(&*target).flat_map(Shared::hidden) {
            names.entry(variable.clone()).or_insert_with(|| fresh.variable(variable.sort).into());
        }
        for part in self.source.iter_mut().chain(target).filter(|part| !part.hidden().is_empty()) {
            *part = Shared::new(part.substitute(&names));
        }
        self
    }

    /// The agent entails its first configuration, which has each persistent part once.
    pub fn beginning(step: &Move) -> Self {
        let mut seen = FxHashSet::default();
        let parts = step.given.iter().filter(|part| !part.is_persistent() || seen.insert(*part));
        Self { source: step.used.clone(), target: Target::Parts(parts.cloned().collect(), false) }
    }

    /// The agent entails its parts.
    pub fn splitting(step: &Move) -> Self {
        Self { source: step.used.clone(), target: Target::Parts(step.given.clone(), false) }
    }
}

/// The sequents that a derivation concludes.
struct Proved<'a> {
    translating: Translating<'a>,
    formulas: Formulas,
    by_goal: FxHashMap<Formula, Vec<Conclusion>>,
    seen: FxHashSet<Entailment>,
    reusable: Reusable<'a>,
    /// The local entailments that are proved, with those of the moves that follow at once.
    settled: FxHashSet<Entailment>,
}

impl Proved<'_> {
    /// Whether a move and those that follow it at once are proved apart from any configuration.
    fn has_locally(
        &mut self,
        rules: &Rules,
        step: &Move,
        local: Entailment,
        eagerness: Eagerness,
    ) -> Result<bool, Rejection> {
        if self.settled.contains(&local) {
            return Ok(true);
        }
        let mut all = vec![local.clone()];
        rules.settle(step, eagerness, &mut |next| all.push(Entailment::local(next)))?;
        for entailment in all {
            if !(self.reusable.suffices(&entailment)? && self.has(entailment)?) {
                return Ok(false);
            }
        }
        self.settled.insert(local);
        Ok(true)
    }

    fn has(&mut self, entailment: Entailment) -> Result<bool, Rejection> {
        let entailment = entailment.renamed();
        if self.seen.contains(&entailment) {
            return Ok(true);
        }
        if self.translating.lacks_axioms_for(&entailment) {
            return Ok(false);
        }
        let (hypotheses, goal) = self.translating.apply(&entailment, &mut self.formulas)?;
        let mut candidates = self.by_goal.get(&goal).into_iter().flatten();
        let is_proved = candidates
            .any(|conclusion| conclusion.clone().is(&self.formulas, &hypotheses, goal).is_ok());
        self.seen.extend(is_proved.then_some(entailment));
        Ok(is_proved)
    }
}

impl Soundness {
    pub(crate) fn cover(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        translating: Translating,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        // A move of a state that is passed over is also one of the state that is kept, unless a
        // linear token comes to hide its banged twin.
        let eagerness = if let Space::States(states) = &self.space {
            states.eagerness
        } else {
            Eagerness::Names
        };
        let is_eager = eagerness > Eagerness::Nothing;
        let hides_moves = eagerness > Eagerness::Names
            || is_eager && Survey::of(rules.theory, &[agent]).has_twins();
        require(!hides_moves, "steps that are taken at once may hide a step")?;

        let (mut formulas, mut by_goal) = (Formulas::default(), FxHashMap::<_, Vec<_>>::default());
        for conclusion in self.derivation.conclusions(&mut formulas, &self.transitions)? {
            by_goal.entry(conclusion.goal).or_default().push(conclusion);
        }
        let (reusable, (seen, settled)) = (Reusable::new(translating), Default::default());
        let mut proved = Proved { translating, formulas, by_goal, seen, reusable, settled };
        let first = rules.beginning(agent)?;
        let is_split =
            proved.has_locally(rules, &first, Entailment::splitting(&first), eagerness)?
                || !is_eager && proved.has(Entailment::beginning(&first))?;
        require(is_split, UNPROVED)?;
        let states = match &self.space {
            Space::States(states) => states,
            Space::Net(invariant) => {
                let grounding = invariant.grounding(rules, agent, reader)?;
                require(grounding.is_exact, "the net does more than the agent")?;
                invariant.markings(&grounding)?;
                return grounding.moves.iter().try_for_each(|step| {
                    require(
                        proved.has_locally(rules, step, Entailment::local(step), eagerness)?,
                        UNPROVED,
                    )
                });
            }
        };
        states.close(rules, agent, None, reader, |rules, at, steps| {
            steps.iter().try_for_each(|(step, next)| {
                let is_proved =
                    proved.has_locally(rules, step, Entailment::local(step), eagerness)?
                        || !is_eager && proved.has(Entailment::global(at, step))?;
                // With eager steps every proof is local, so every persistent part is reusable.
                require(
                    is_proved && (is_eager || proved.reusable.survives_solving(at, step, next)?),
                    UNPROVED,
                )
            })
        })
    }
}

impl Unsoundness {
    /// The step that the countermodel refutes, with its entailment.
    pub fn step(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        translating: Translating,
        reader: &dyn Reader,
    ) -> Result<(Move, Entailment), Rejection> {
        require(self.run.eagerness == Eagerness::Nothing, "the run must list every step")?;
        let states = self.run.run(rules, agent, reader)?;
        let mut candidates = Vec::new();
        match states.last_chunk::<2>() {
            Some(pair) => {
                for step in self.run.moves_between(rules, pair)? {
                    candidates.push(step.map(|step| (Entailment::global(&pair[0], &step), step))?);
                }
            }
            None => candidates
                .push(rules.beginning(agent).map(|start| (Entailment::beginning(&start), start))?),
        }
        for (entailment, step) in candidates {
            if self.countermodel.refutes(&translating.refutable(&entailment)?).is_ok() {
                return Ok((step, entailment));
            }
        }
        Err(Rejection::new("the model does not refute the last step"))
    }

    pub(crate) fn refutes(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        translating: Translating,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        self.step(rules, agent, translating, reader).map(drop)
    }
}
