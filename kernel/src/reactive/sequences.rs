//! Evidence that two agents have the same reactive sequences, or do not.
//!
//! A constraint is a number with one bit for each valuation of the agents' variables, in their order.

use calculus::constraint::Oracle;
use calculus::reactive::Claim;
use calculus::reactive::sequences::{Reactions, Set, Stage};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sequences {
    /// The inputs and outputs of a sequence that just one agent has.
    Apart(Vec<[Set; 2]>),
    /// How to come to each stage after the first. No pair of an input and an output leads to another.
    Same(Vec<Arrival>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arrival {
    /// An earlier stage.
    pub from: Index,
    pub input: Set,
    pub output: Set,
}

fn check_input(stage: &Stage, input: Set) -> Result<(), Rejection> {
    require(stage.inputs().any(|own| own == input), "an input does not entail the output before it")
}

fn after(
    reactions: &mut Reactions,
    stage: &Stage,
    [input, output]: [Set; 2],
) -> Result<Stage, Rejection> {
    check_input(stage, input)?;
    let found = reactions.outputs(stage, input)?.into_iter().find(|(own, _)| *own == output);
    found.map(|(_, next)| next).ok_or_else(|| Rejection::new("neither agent gives this output"))
}

impl Sequences {
    /// Whether the sequences of the claim's agents are the same. One that differs has at most `length` pairs.
    pub(super) fn are_same(
        &self,
        claim: &Claim,
        is_abstract: bool,
        length: u32,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let reactions = &mut Reactions::of(claim.machine(oracle)?, is_abstract)?;
        let start = reactions.start()?;
        match self {
            Self::Apart(pairs) => {
                require(
                    pairs.len() <= length.max(1) as usize,
                    "the sequence is longer than the claim allows",
                )?;
                let Some((&[store, output], earlier)) = pairs.split_last() else {
                    return Err(Rejection::new("the sequence is empty"));
                };
                let stage = earlier
                    .iter()
                    .try_fold(start, |stage, &pair| after(reactions, &stage, pair))?;
                check_input(&stage, store)?;
                let [first, second] = reactions.rests(&stage, store)?;
                require(
                    store == output && first != second,
                    "both agents have the sequence, or neither",
                )
                .map(|()| false)
            }
            Self::Same(arrivals) => {
                let mut stages = vec![start];
                for &Arrival { from, input, output } in arrivals {
                    stages.push(after(reactions, entry(&stages, from, "stage")?, [input, output])?);
                }
                let listed = FxHashSet::from_iter(&stages);
                for (stage, input) in
                    stages.iter().flat_map(|stage| stage.inputs().map(move |input| (stage, input)))
                {
                    let [first, second] = reactions.rests(stage, input)?;
                    require(first == second, "only one agent rests on an input")?;
                    let is_closed = reactions
                        .outputs(stage, input)?
                        .iter()
                        .all(|(_, next)| listed.contains(next));
                    require(is_closed, "an output leads out of the listed stages")?;
                }
                Ok(true)
            }
        }
    }
}
