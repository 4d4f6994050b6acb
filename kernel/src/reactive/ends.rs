//! Judges a claim about the ends of runs on the configurations that are listed.

use calculus::constraint::{Constraint, Oracle};
use calculus::defined::Tree;
use calculus::limit::Limit;
use calculus::reactive::ends::{self, Ends, Judgment, Runs};
use calculus::reactive::{Claim, Law};
use calculus::system::{Eager, Machine, System};
use rustc_hash::FxHashSet;

use crate::system::{Listing, Names};
use crate::{Index, Rejection};

struct Listed<'a> {
    system: Eager<'a>,
    names: Names<'a>,
    listed: FxHashSet<Index>,
}

impl<'a> Runs<'a> for Listed<'a> {
    fn ends(&mut self, agent: &Tree, input: &Constraint) -> Result<Ends, Limit> {
        let start = self.system.machine.start_in(agent.clone(), input.clone())?;
        let (mut waiting, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let mut ends = Ends { list: Vec::new(), is_complete: true };
        while let Some(state) = waiting.pop() {
            if !self
                .system
                .describe(state, &mut self.names)
                .is_some_and(|tree| self.listed.contains(&tree))
            {
                ends.is_complete = false;
                continue;
            }
            let steps = self.system.steps(state)?;
            if steps.is_empty() {
                ends.list.push(ends::end(&mut self.system.machine, state)?);
            }
            waiting.extend(steps.iter().map(|step| step.to).filter(|&to| seen.insert(to)));
        }
        Ok(ends)
    }

    fn machine(&mut self) -> &mut Machine<'a> {
        &mut self.system.machine
    }
}

pub fn truth(
    claim: &Claim,
    law: Law,
    listing: &Listing,
    oracle: &mut dyn Oracle,
) -> Result<bool, Rejection> {
    let machine = claim.machine(oracle)?;
    let inputs = claim
        .all_inputs(&machine)
        .ok_or_else(|| Rejection::new("the inputs are too many to list"))?;
    let listed = listing.states.iter().copied().collect();
    match ends::judge(
        law,
        &inputs,
        &mut Listed { system: Eager::new(machine), names: listing.names(), listed },
    )? {
        Judgment::Holds => Ok(true),
        Judgment::Fails(..) => Ok(false),
        Judgment::Open => Err(Rejection::new("a step leads out of the listed processes")),
    }
}
