//! Membership of the success set of a cc agent.
//!
//! An answer is the label of a `stop` at the end of a branch of the c-tree that assumes no ask.

use std::collections::BTreeSet;

use calculus::cc::{Agent, Label};
use calculus::constraint::{Constraint, Oracle};
use calculus::program::Theory;

use super::{Graph, LabelEntry};
use crate::rejection::require;
use crate::{Reader, Rejection};

/// A run: the listed steps lead to the answer.
pub(crate) fn gives_answer(
    graph: &Graph,
    theory: &Theory<Agent>,
    agent: &Agent,
    answer: &Constraint,
    reader: &dyn Reader,
    oracle: &mut dyn Oracle,
) -> Result<(), Rejection> {
    let (is_found, _) = follow(graph, theory, agent, answer, reader, oracle)?;
    require(is_found, "no listed run ends with the answer")
}

/// An invariant: the listed states are closed under steps, and none gives the answer.
pub(crate) fn lacks_answer(
    graph: &Graph,
    theory: &Theory<Agent>,
    agent: &Agent,
    answer: &Constraint,
    reader: &dyn Reader,
    oracle: &mut dyn Oracle,
) -> Result<(), Rejection> {
    let (is_found, is_closed) = follow(graph, theory, agent, answer, reader, oracle)?;
    require(!is_found, "a listed run ends with the answer")?;
    require(is_closed, "the steps of a reachable state are not listed")
}

/// Whether the listed steps lead to the answer, and whether all that they lead to is listed.
fn follow(
    graph: &Graph,
    theory: &Theory<Agent>,
    agent: &Agent,
    answer: &Constraint,
    reader: &dyn Reader,
    oracle: &mut dyn Oracle,
) -> Result<(bool, bool), Rejection> {
    let system = graph.checked(theory, &[agent], reader, oracle)?;
    let wanted = Label::Stop(answer.clone());
    let (mut is_found, mut is_closed) = (false, true);
    let (mut waiting, mut reached) = (vec![system.start(0)], BTreeSet::new());
    while let Some(state) = waiting.pop() {
        let steps = system.steps(state);
        is_closed &= steps.is_ok();
        for &(label, target) in steps.unwrap_or_default() {
            match label {
                LabelEntry::Ask(_) => {}
                LabelEntry::Stop(_) => is_found |= system.label(label)?.same(&wanted, oracle)?,
                _ => waiting.extend(reached.insert(target).then_some(target)),
            }
        }
    }
    Ok((is_found, is_closed))
}
