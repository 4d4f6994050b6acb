//! A store on which the runs of an agent and the proofs from its translation disagree, against
//! Proposition 4.8, Theorem 4.9 or Theorem 4.12.

use calculus::lcc::{Constraint, Observation, Part, Survey, Theory, top_module};
use calculus::shared::Shared;
use calculus::substitution::Syntax;
use serde::{Deserialize, Serialize};

use super::{Entailment, Question, Target, Translating};
use crate::countermodel::Countermodel;
use crate::derivation::Derivation;
use crate::rejection::require;
use crate::{Reader, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Incompleteness<Runs> {
    #[serde(with = "ObservationName")]
    pub observation: Observation,
    pub store: String,
    /// A run that shows the store, or an invariant that none does.
    pub runs: Box<Runs>,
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

/// Whether the theorems say that a run shows the store if the translation proves it. They know
/// of neither sorts nor tells that fail.
pub fn is_promised(survey: &Survey, (how, _, wanted): Question, banged: bool) -> bool {
    let tokens = wanted.tokens();
    !(survey.has_sorts || wanted.has_sorts() || survey.tells_builtins())
        && (banged || tokens.iter().all(|token| !token.banged))
        && (how != Observation::DSucceeds || survey.is_d_over() && tokens.is_empty())
}

impl<Runs> Incompleteness<Runs> {
    pub(crate) fn store(
        &self,
        theory: &Theory,
        reader: &dyn Reader,
    ) -> Result<Constraint, Rejection> {
        let store = reader.lcc_store(theory, &self.store)?;
        require(store.hidden_variables().is_empty(), "the store has a free generated variable")
            .map(|()| store)
    }

    /// `is_shown` is what the evidence about the runs has proved of the question.
    pub(crate) fn refutes(
        &self,
        question @ (_, agent, _): Question,
        is_shown: bool,
        banged: bool,
        translating: Translating,
    ) -> Result<(), Rejection> {
        let entailment = Entailment::observing(question);
        match (is_shown, &self.logic) {
            (true, Gap::Countermodel(model)) => model.refutes(&translating.refutable(&entailment)?),
            (false, Gap::Derivation(proof)) => {
                let is_promised =
                    is_promised(&Survey::of(translating.theory, &[agent]), question, banged);
                require(is_promised, "the claim says nothing of this store")?;
                proof.proves(&translating.sequent(&entailment)?)
            }
            _ => Err(Rejection::new("the runs and the logic agree")),
        }
    }
}
