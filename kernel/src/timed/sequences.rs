//! Evidence that two agents of tccp have the same reactive sequences, or do not.
//!
//! A constraint is a number with one bit for each valuation of the agents' variables, in their order.

use calculus::constraint::Oracle;
use calculus::timed::reactions::{Reactions, Set, Stage};
use calculus::timed::{self, Law, Part, Property, Rules, Theory};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Argument, Proof};
use crate::rejection::{entry, require};
use crate::{Index, Reader, Rejection};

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
    /// Whether the sequences from this stage on are the same. One that differs has at most `length` pairs.
    fn are_same(
        &self,
        reactions: &mut Reactions,
        start: Stage,
        length: u32,
    ) -> Result<bool, Rejection> {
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

impl Proof {
    pub(super) fn by_sequences(
        &self,
        theory: &Theory,
        (kind, agents, length): (timed::Sequences, &[Part; 2], u32),
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let (sequences, context) = match (kind, &self.argument) {
            (timed::Sequences::FullyAbstract, Argument::Abstraction { sequences, context }) => {
                (sequences, Some(context))
            }
            (
                timed::Sequences::Same | timed::Sequences::SameAbstraction,
                Argument::Sequences(sequences),
            ) => (sequences, None),
            _ => return Err(Rejection::wrong_kind()),
        };
        if let Some(context) = context {
            let in_contexts = Property::Law(Law::Interchangeable, agents.to_vec(), None);
            let are_interchangeable = context.by_processes(theory, &in_contexts, reader, oracle)?;
            require(!are_interchangeable, "the context does not tell the agents apart")?;
        }
        let rules = &mut Rules::new(theory, oracle);
        let reactions = &mut Reactions::of(rules, agents, kind != timed::Sequences::Same)?;
        let start = reactions.start(agents)?;
        // Where a context tells the agents apart, Theorem 1 says that the sequences differ.
        Ok(sequences.are_same(reactions, start, length)? != context.is_some())
    }
}
