//! Merges states that differ only by silent steps, so that weak moves become few.
//!
//! Two kinds of merge keep branching bisimilarity: that of a silent cycle, and that of a state into
//! a silent successor that has all its other steps.

use calculus::aut::{SILENT, Step, Steps};
use kernel::aut::Reduction;

const NONE: u32 = u32::MAX;
const PASSES: usize = 4;

/// The states, each after those that the `followed` steps lead to from it, but for cycles.
fn postorder(steps: &Steps, is_followed: impl Fn(&Step) -> bool) -> Vec<u32> {
    let (mut order, mut is_seen, mut path) =
        (Vec::new(), vec![false; steps.states().len()], Vec::new());
    for start in steps.states() {
        path.extend(
            (!std::mem::replace(&mut is_seen[start as usize], true))
                .then(|| (start, steps.of(start).iter())),
        );
        while let Some((state, rest)) = path.last_mut() {
            match rest.find(|&&(label, to)| is_followed(&(label, to)) && !is_seen[to as usize]) {
                Some(&(_, next)) => {
                    is_seen[next as usize] = true;
                    path.push((next, steps.of(next).iter()));
                }
                None => {
                    order.push(*state);
                    path.pop();
                }
            }
        }
    }
    order
}

fn root(parents: &mut [u32], mut state: u32) -> u32 {
    while parents[state as usize] != state {
        parents[state as usize] = parents[parents[state as usize] as usize];
        state = parents[state as usize];
    }
    state
}

pub fn reduction(steps: &Steps) -> Reduction {
    let count = steps.states().len();
    let (mut parents, mut is_cycle) = (vec![NONE; count], vec![false; count]);
    let (backwards, mut waiting) = (steps.reversed(|_, (label, _)| label == SILENT), Vec::new());
    for leader in postorder(steps, |&(label, _)| label == SILENT).into_iter().rev() {
        waiting.push(leader);
        while let Some(state) = waiting.pop() {
            if parents[state as usize] == NONE {
                parents[state as usize] = leader;
                is_cycle[leader as usize] |= state != leader;
                waiting.extend(backwards.targets(state, SILENT));
            }
        }
    }
    let order = postorder(steps, |_| true);
    for _ in 0..PASSES {
        let mut merged = 0;
        for &state in &order {
            if parents[state as usize] == state && !is_cycle[state as usize] {
                merged += usize::from(merge(steps, &mut parents, state));
            }
        }
        if merged <= count / 100 {
            break;
        }
    }
    let roots: Vec<_> = steps.states().filter(|&state| parents[state as usize] == state).collect();
    let mut numbers = vec![NONE; count];
    roots.iter().zip(0..).for_each(|(&root, number)| numbers[root as usize] = number);
    let blocks = steps.states().map(|state| numbers[root(&mut parents, state) as usize]).collect();
    Reduction { blocks, roots }
}

fn merge(steps: &Steps, parents: &mut [u32], state: u32) -> bool {
    const WIDEST: usize = 64;
    let own = steps.of(state);
    for successor in steps.targets(state, SILENT).filter(|_| own.len() <= WIDEST) {
        let target = root(parents, successor);
        let is_shared = |&(label, to): &Step| {
            let to = root(parents, to);
            label == SILENT && (to == target || to == state)
                || steps
                    .of(target)
                    .iter()
                    .take(WIDEST)
                    .any(|&(own, next)| own == label && root(parents, next) == to)
        };
        if target != state && own.iter().all(is_shared) {
            parents[state as usize] = target;
            return true;
        }
    }
    false
}
