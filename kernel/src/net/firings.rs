//! Firing sequences, with loops that are repeated.
//!
//! Tokens change linearly from one round of a loop to the next, so if the first round and the last
//! can fire, all can.

use calculus::net::{Net, Transition};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Rejection};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Firings {
    /// The tokens that places with `>=` start with, beyond their least.
    pub extra: Vec<(Index, u64)>,
    pub loops: Vec<Loop>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Loop {
    pub transitions: Vec<Index>,
    pub times: u64,
}

fn add(tokens: &mut [i128], arcs: &[(Index, i64)], factor: i128) -> Result<(), Rejection> {
    for &(place, count) in arcs {
        let own = &mut tokens[place as usize];
        let total = factor.checked_mul(count.into()).and_then(|change| own.checked_add(change));
        *own = total.ok_or_else(|| Rejection::new("a number of tokens is too large"))?;
    }
    Ok(())
}

fn has(tokens: &[i128], wanted: &[(Index, i64)]) -> bool {
    wanted.iter().all(|&(place, count)| tokens[place as usize] >= count.into())
}

fn fire(tokens: &mut [i128], round: &[&Transition]) -> Result<(), Rejection> {
    round.iter().try_for_each(|transition| {
        require(has(tokens, &transition.takes), "a transition lacks the tokens that it takes")?;
        add(tokens, &transition.takes, -1)?;
        add(tokens, &transition.gives, 1)
    })
}

impl Firings {
    /// Fires the sequence, and returns the position of a target that it covers.
    pub fn end(&self, net: &Net) -> Result<usize, Rejection> {
        let mut tokens = vec![0; net.places.len()];
        add(&mut tokens, &net.start, 1)?;
        for &(place, count) in &self.extra {
            let is_free = net.unbounded.binary_search(&place).is_ok();
            require(is_free, "a place starts with more tokens than the net allows")?;
            add(&mut tokens, &[(place, 1)], count.into())?;
        }
        read_table(&self.loops, "loop", |Loop { transitions, times }, _| {
            let round =
                transitions.iter().map(|&index| entry(&net.transitions, index, "transition"));
            let round = round.collect::<Result<Vec<_>, _>>()?;
            require(*times > 0, "it has no round")?;
            fire(&mut tokens, &round)?;
            if let Some(middle) = times.checked_sub(2) {
                round.iter().try_for_each(|transition| {
                    add(&mut tokens, &transition.effect(), middle.into())
                })?;
                fire(&mut tokens, &round)?;
            }
            Ok(())
        })?;
        let covered = net.targets.iter().position(|target| has(&tokens, target));
        covered.ok_or_else(|| Rejection::new("the last marking covers no target"))
    }
}
