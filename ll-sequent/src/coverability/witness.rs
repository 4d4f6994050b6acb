//! Turns a way to a target into a firing sequence, with just enough tokens at the start.

use calculus::limit::Limit;
use calculus::net::{Marking, merge, sum, tokens};
use kernel::net::{Firings, Loop, OMEGA};

use super::live::Live;

pub fn too_many() -> Limit {
    Limit::Size("the number of tokens")
}

/// The least marking from which the loop can fire and then cover `after`.
pub fn before(live: &Live, repeated: &Loop, after: &Marking) -> Result<Marking, Limit> {
    let (mut needs, mut effect) = (Vec::new(), Vec::new());
    for &index in repeated.transitions.iter().rev() {
        needs = live.transition(index).before(&needs);
        effect = sum(&effect, 1, &live.effects[index as usize]);
        if needs.iter().chain(&effect).any(|(_, count)| count.abs() > OMEGA / 2) {
            return Err(too_many());
        }
    }
    let less = |count: i64, change: i64, times: u64| {
        (i128::from(count) - i128::from(change) * i128::from(times)).clamp(0, OMEGA.into()) as i64
    };
    let first =
        merge(&needs, &effect, |need, change| less(need, change.min(0), repeated.times - 1));
    let last = merge(after, &effect, |wanted, change| less(wanted, change, repeated.times));
    Some(merge(&first, &last, i64::max))
        .filter(|needs| needs.iter().all(|&(_, count)| count < OMEGA))
        .ok_or_else(too_many)
}

/// `loops` lead from the start to cover a target.
pub fn firings(live: &Live, mut loops: Vec<Loop>) -> Result<Firings, Limit> {
    loops.retain(|repeated| !repeated.transitions.is_empty());
    loops.dedup_by(|later, earlier| {
        let are_single = later.times == 1 && earlier.times == 1;
        earlier.transitions.extend(later.transitions.iter().filter(|_| are_single));
        are_single
    });
    let mut result = Err(too_many());
    for target in &live.net.targets {
        let needs = loops
            .iter()
            .rev()
            .try_fold(target.clone(), |after, repeated| before(live, repeated, &after));
        if let Some(needs) = needs.ok().filter(|needs| calculus::net::covers(&live.start, needs)) {
            let extra =
                needs.iter().map(|&(place, count)| (place, count - tokens(&live.net.start, place)));
            result = Ok(extra
                .filter(|&(_, count)| count > 0)
                .map(|(place, count)| (place, count as u64))
                .collect());
            break;
        }
    }
    Ok(Firings { extra: result?, loops })
}
