//! Compares the timed reactive sequences of two agents, and makes an observer of a sequence.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::reactive::sequences::{Reactions, Set, entails};
use kernel::reactive::Arrival;

pub enum Comparison {
    /// The agent that has this sequence alone. Its last pair is a resting point.
    Apart(usize, Vec<[Set; 2]>),
    /// They have the same sequences of every length. These lead to all the stages after the first.
    Same(Vec<Arrival>),
    /// They have the same sequences up to the length.
    Alike,
}

pub fn compare(
    reactions: &mut Reactions,
    length: u32,
    budget: &Budget,
) -> Result<Comparison, Limit> {
    let (mut stages, mut words) = (OrderedSet::from_iter([reactions.start()?]), vec![Vec::new()]);
    let (mut arrivals, mut next, mut is_closed) = (Vec::new(), 0, true);
    while let Some(stage) = stages.get_index(next).cloned() {
        for input in stage.inputs() {
            budget.check()?;
            let [first_rests, second_rests] = reactions.rests(&stage, input)?;
            if first_rests != second_rests {
                let sequence = [&words[next][..], &[[input; 2]]].concat();
                return Ok(Comparison::Apart(usize::from(second_rests), sequence));
            }
            for (output, after) in reactions.outputs(&stage, input)? {
                if stages.contains(&after) {
                    continue;
                }
                if words[next].len() + 1 < length as usize {
                    stages.insert(after);
                    words.push([&words[next][..], &[[input, output]]].concat());
                    arrivals.push(Arrival { from: next as u32, input, output });
                } else {
                    is_closed = false;
                }
            }
        }
        next += 1;
    }
    Ok(if is_closed { Comparison::Same(arrivals) } else { Comparison::Alike })
}

/// The constraint, as a conjunction of literals if it is one.
pub fn constraint(reactions: &Reactions, set: Set) -> Constraint {
    let members = || {
        reactions
            .valuations
            .iter()
            .enumerate()
            .filter(|&(bit, _)| set >> bit & 1 == 1)
            .map(|(_, valuation)| valuation.conjuncts())
    };
    let common = Vec::from_iter(
        members().flatten().filter(|conjunct| members().all(|own| own.contains(conjunct))).cloned(),
    );
    let wider = reactions
        .valuations
        .iter()
        .filter(|valuation| common.iter().all(|part| valuation.conjuncts().contains(part)));
    if set > 0 && wider.count() == members().count() {
        Constraint::all(common)
    } else {
        reactions.constraints[set].clone()
    }
}

/// The text of an agent that makes the stores of a run follow the sequence, and runs `fail` if they do
/// not. It tells only what the sequence says that the other agent does not.
pub fn observer(reactions: &Reactions, sequence: &[[Set; 2]], fail: &str) -> String {
    let all = reactions.constraints.len() - 1;
    sequence.windows(2).rev().fold("stop".into(), |rest: String, pair| {
        let ([_, shown], [wanted, _]) = (pair[0], pair[1]);
        let stronger = (0..reactions.valuations.len())
            .map(|bit| all & !(1 << bit))
            .filter(|&set| !entails(wanted, set));
        let test = |set, then: &str, otherwise: &str| {
            format!("now ({}) then ({then}) else ({otherwise})", constraint(reactions, set))
        };
        let exact = stronger.fold(rest, |rest, set| test(set, fail, &rest));
        let checked = if wanted == all { exact } else { test(wanted, &exact, fail) };
        match all & !shown | wanted {
            told if told == all => format!("ask(true) -> ({checked})"),
            told => format!("tell({}) || ask(true) -> ({checked})", constraint(reactions, told)),
        }
    })
}
