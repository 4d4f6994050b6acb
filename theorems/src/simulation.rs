//! One run through the time units of an agent, with its choices made at random.
//!
//! A long run meets the same agents on the same input again and again. So each time unit is remembered
//! as a tree of its choices, and the rules are asked only for a branch that has not been taken yet.

use calculus::constraint::Constraint;
use calculus::defined::{Instance, Pattern};
use calculus::limit::{Budget, Limit};
use calculus::reactive::{Copies, Moment, Units};
use constraints::Solver;
use rustc_hash::FxHashMap;

use crate::explain::plainly;

/// The most copies of an agent that choose apart.
const COPIES: usize = 8;
/// All that is remembered is dropped at this number of nodes, so a long run takes no more memory than
/// a short one.
const REMEMBERED: usize = 10_000;

/// The agents, the position of the input, and the ways that have been taken in the time unit so far.
type Situation = (Moment, usize, Vec<usize>);

enum Next {
    /// A choice among this many ways.
    Choice(usize),
    /// The output, and the agents for the next time unit.
    End(Constraint, Moment),
}

/// Runs the agent on the inputs, which are repeated for so many time units. `show` gets the input and
/// the output of each, and says whether to go on.
pub fn simulate(
    (instance, agent): (&Instance, &Pattern),
    (inputs, count): (&[Constraint], usize),
    seed: u64,
    budget: &Budget,
    show: &mut dyn FnMut(&Constraint, &Constraint) -> bool,
) -> Result<(), Limit> {
    let copies = Copies { most: COPIES, blurs: false, is_quiescent: false };
    let mut units = Units::new(crate::views::machine(instance, agent, &None, budget)?, copies)?;
    let (simplifier, mut dice) = (&mut Solver::new(budget), fastrand::Rng::with_seed(seed));
    let (mut moment, mut known) = (units.start(0)?, FxHashMap::<Situation, Next>::default());
    for input in (0..inputs.len()).cycle().take(count) {
        budget.check()?;
        if known.len() > REMEMBERED {
            known.clear();
        }
        let mut situation = (moment, input, Vec::new());
        while let Some(&Next::Choice(ways)) = known.get(&situation) {
            let (.., taken) = &mut situation;
            taken.push(dice.usize(..ways));
        }
        if !known.contains_key(&situation) {
            let (agents, _, taken) = &mut situation;
            let mut made = 0;
            let response = units.respond(agents, &inputs[input], &mut |ways| {
                if made == taken.len() {
                    known.insert((agents.clone(), input, taken.clone()), Next::Choice(ways));
                    taken.push(dice.usize(..ways));
                }
                made += 1;
                Some(taken[made - 1])
            });
            // The ways that were taken may never come to rest, though others do.
            let mut all = response?;
            if all.is_empty() {
                all = units.respond(agents, &inputs[input], &mut |_| None)?;
            }
            let response = dice
                .choice(all)
                .ok_or_else(|| Limit::Unsupported("this time unit has no result".into()))?;
            known.insert(
                situation.clone(),
                Next::End(plainly(&units.output(&response.store), simplifier), response.future),
            );
        }
        let Next::End(output, future) = &known[&situation] else { break };
        if !show(&inputs[input], output) {
            break;
        }
        moment = future.clone();
    }
    Ok(())
}
