//! A store on which the runs of an agent and the proofs from its translation disagree, against
//! Proposition 4.8, Theorem 4.9 or Theorem 4.12.

use calculus::lcc::{Agent, Observation, Part, Rules, Survey, top_module};
use calculus::shared::Shared;
use calculus::substitution::Syntax;
use serde::{Deserialize, Serialize};

use super::{Entailment, Question, Target, Translating, is_observed};
use crate::countermodel::Countermodel;
use crate::derivation::Derivation;
use crate::rejection::require;
use crate::{Evidence, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Incompleteness {
    #[serde(with = "ObservationName")]
    pub observation: Observation,
    pub store: String,
    /// A run that shows the store, or an invariant that none does.
    pub runs: Box<Evidence>,
    pub logic: Gap,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Observation", rename_all = "snake_case")]
enum ObservationName {
    Reaches,
    Succeeds,
    DSucceeds,
    #[serde(skip)]
    Intrudes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gap {
    Derivation(Derivation),
    Countermodel(Countermodel),
}

impl Entailment {
    /// `A† ⊢ c`, or for an accessible store `A† ⊢ c ⊗ ⊤`.
    pub fn observing((how, agent, wanted): Question) -> Self {
        let source = vec![Shared::new(Part::Agent(top_module(), agent.clone()))];
        Self { source, target: Target::Store(wanted.clone(), how == Observation::Reaches) }
    }
}

impl Incompleteness {
    /// Whether the theorems say that a run shows the store if the translation proves it. They know
    /// of neither sorts nor tells that fail.
    pub fn is_promised(survey: &Survey, (how, _, wanted): Question, banged: bool) -> bool {
        let tokens = wanted.tokens();
        !(survey.has_sorts || wanted.has_sorts() || survey.tells_builtins())
            && (banged || tokens.iter().all(|token| !token.banged))
            && (how != Observation::DSucceeds || survey.is_d_over() && tokens.is_empty())
    }

    pub(super) fn refutes(
        &self,
        rules: &mut Rules,
        agent: &Agent,
        banged: bool,
        translating: Translating,
    ) -> Result<(), Rejection> {
        let store = rules.theory.store(&self.store)?;
        require(store.hidden_variables().is_empty(), "the store has a free generated variable")?;
        let question = (self.observation, agent, &store);
        let entailment = Entailment::observing(question);
        match (is_observed(rules, question, &self.runs)?, &self.logic) {
            (true, Gap::Countermodel(model)) => model.refutes(&translating.refutable(&entailment)?),
            (false, Gap::Derivation(proof)) => {
                let is_promised =
                    Self::is_promised(&Survey::of(rules.theory, &[agent]), question, banged);
                require(is_promised, "the claim says nothing of this store")?;
                proof.proves(&translating.sequent(&entailment)?)
            }
            _ => Err(Rejection::new("the runs and the logic agree")),
        }
    }
}
