//! Evidence about what agents make of their inputs. Only states are listed, and the steps are derived
//! again.
//!
//! A claim about all inputs, all contexts or all words is refuted by naming some, which leaves a claim
//! about just those.

mod ends;
mod inclusion;
mod sequences;

use calculus::constraint::{Constraint, Oracle};
use calculus::reactive::{self, Claim, Property, Word};
use calculus::substitution::Syntax;
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::system::{self, Graph, Listing};
use crate::{Index, Reader, Rejection};
pub use inclusion::{Alphabet, Buchi, Inclusion, Summary};
pub use sequences::{Arrival, Sequences};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Proof {
    /// Configurations, and the runs among them. Runs that never leave them are all the runs.
    Ends(Listing),
    /// The claim is about all inputs, and is false on these.
    OnInputs(Vec<String>, Box<Proof>),
    /// The agents have different outputs beside a third, and under `exists` for these variables.
    InContext {
        beside: String,
        hidden: Vec<String>,
        proof: Box<Proof>,
    },
    Runs(Runs),
    /// Inputs and outputs that repeat from a position, which one agent has and the other lacks.
    Word {
        letters: Vec<[String; 2]>,
        repeats_from: Index,
        is_reversed: bool,
        has: Box<Runs>,
        lacks: Box<Runs>,
    },
    /// One for each direction that is claimed, or none if the two agents are one.
    Inclusions(Vec<Inclusion>),
    Sequences(Sequences),
    /// There is one run in real time, and the kernel follows it.
    Phases,
    /// How the abstract sequences compare, and a context that tells the agents apart.
    Abstraction {
        sequences: Sequences,
        context: Box<Proof>,
    },
}

/// A lasso of an automaton that has no more runs than the agent, or ranks for one that has no fewer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runs {
    /// How many copies of an agent the automaton tells apart.
    pub copies: Index,
    pub proof: system::Proof,
}

impl Runs {
    pub fn is_lasso(&self) -> bool {
        matches!(self.proof.argument, system::Argument::Lasso(_))
    }

    /// The listed part of the system that the claim is about.
    pub fn graph(&self, system: &mut dyn calculus::system::System) -> Result<Graph, Rejection> {
        self.proof.listing.graph(&[system.start(0, None)?], system)
    }

    /// Whether some fair run breaks the claim's formula, or has its word.
    fn has_run(&self, claim: &Claim, oracle: &mut dyn Oracle) -> Result<bool, Rejection> {
        let automaton = &mut claim.automaton(self.copies, !self.is_lasso(), oracle)?;
        claim.with_system(automaton, |system| self.proof.has_cycle(&self.graph(system)?, system))
    }
}

/// A constraint over the declared variables alone.
pub fn visible(claim: &Claim, text: &str, reader: &dyn Reader) -> Result<Constraint, Rejection> {
    let constraint = reader.constraint(&claim.instance.theory, text)?;
    require(constraint.hidden_variables().is_empty(), "an input or an output has a hidden variable")
        .map(|()| constraint)
}

/// The claim that the agents have the same outputs in the context with these texts.
pub fn in_context(
    claim: &Claim,
    (beside, hidden): (&str, &[String]),
    reader: &dyn Reader,
    oracle: &mut dyn Oracle,
) -> Result<Claim, Rejection> {
    let machine = &claim.machine(oracle)?;
    let ((claim, _), mut variables) = (claim.with_divergence(machine), Claim::hideable(machine));
    variables.retain(|variable| hidden.contains(&variable.to_string()));
    Ok(claim.in_context(&reader.agent(&claim.instance.theory, beside)?, &variables)?)
}

impl Proof {
    /// Whether the claim is true.
    pub(crate) fn decides(
        &self,
        claim: &Claim,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let mut refutes = |proof: &Self, claim: &Claim, otherwise| {
            let truth = calculus::deep(|| proof.decides(claim, reader, oracle))?;
            require(!truth, otherwise).map(|()| false)
        };
        match (&claim.property, self) {
            (_, Self::OnInputs(texts, proof)) => {
                let is_about_all =
                    claim.inputs.is_none() && !matches!(claim.property, Property::Sequences(..));
                require(is_about_all, "the claim is not about all inputs")?;
                let inputs = read_table(texts, "input", |text, _| visible(claim, text, reader))?;
                refutes(proof, &claim.on(inputs), "some inputs do not stand for all")
            }
            (Property::Interchangeable, Self::InContext { beside, hidden, proof }) => {
                let truth = proof.decides(
                    &in_context(claim, (beside, hidden), reader, oracle)?,
                    reader,
                    oracle,
                )?;
                require(!truth, "one context does not stand for all").map(|()| false)
            }
            (Property::Ends(law), Self::Ends(listing)) => ends::truth(claim, *law, listing, oracle),
            (Property::Responds(_), Self::Runs(runs)) => runs.has_run(claim, oracle),
            (Property::Satisfies(..) | Property::Results(_), Self::Runs(runs)) => {
                Ok(!runs.has_run(claim, oracle)?)
            }
            (Property::Flows(own), Self::Phases) => {
                Ok(own.first_fault(claim.machine(oracle)?)?.is_none())
            }
            (
                &Property::Included { is_quiescent, is_mutual },
                Self::Word { letters, repeats_from, is_reversed, has, lacks },
            ) => {
                require(is_mutual || !is_reversed, "the word is of the wrong agent")?;
                entry(letters, *repeats_from, "letter")?;
                let letters = read_table(letters, "letter", |[input, output], _| {
                    let input = visible(claim, input, reader)?;
                    let is_given = claim
                        .inputs
                        .iter()
                        .flatten()
                        .try_fold(claim.inputs.is_none(), |any, given| {
                            Ok::<_, Rejection>(any || oracle.equivalent(given, &input)?)
                        })?;
                    require(is_given, "an input is not among those of the claim")?;
                    Ok([input, visible(claim, output, reader)?])
                })?;
                let (word, side) = (
                    Word { letters, repeats_from: Some(*repeats_from as usize), is_quiescent },
                    usize::from(*is_reversed),
                );
                let is_lone = has.has_run(&claim.responding(side, word.clone()), oracle)?
                    && !lacks.has_run(&claim.responding(1 - side, word), oracle)?;
                require(is_lone, "the word is not of one agent only").map(|()| false)
            }
            (&Property::Included { is_mutual, .. }, Self::Inclusions(inclusions)) => {
                inclusion::hold(inclusions, claim, is_mutual, oracle).map(|()| true)
            }
            (
                &Property::Sequences(reactive::Sequences::FullyAbstract, length),
                Self::Abstraction { sequences, context },
            ) => {
                let in_contexts = Claim { property: Property::Interchangeable, ..claim.clone() };
                refutes(context, &in_contexts, "the context does not tell the agents apart")?;
                // Where a context tells the agents apart, Theorem 1 says that the sequences differ.
                Ok(!sequences.are_same(claim, true, length, oracle)?)
            }
            (&Property::Sequences(kind, length), Self::Sequences(sequences))
                if kind != reactive::Sequences::FullyAbstract =>
            {
                sequences.are_same(
                    claim,
                    kind == reactive::Sequences::SameAbstraction,
                    length,
                    oracle,
                )
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }
}
