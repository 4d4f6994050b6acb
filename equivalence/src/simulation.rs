//! Strong simulation between two states, on just the pairs that they can come to.
//!
//! A pair falls once some step of its second state has no answer left. Pairs fall in rounds, so the
//! formula for one that fell in round k has depth k, which is the least possible.

use calculus::OrderedSet;
use calculus::aut::Steps;
use calculus::limit::{Budget, Limit};
use kernel::aut::Modal;

/// The pairs of a simulation of the second start by the first, or else a formula that only the second has.
pub fn simulation(
    steps: &Steps,
    starts: [u32; 2],
    budget: &Budget,
) -> Result<Result<Vec<[u32; 2]>, Vec<Modal>>, Limit> {
    let (mut pairs, mut sources, mut next) = (OrderedSet::from_iter([starts]), vec![Vec::new()], 0);
    while let Some(&[first, second]) = pairs.get_index(next) {
        budget.check()?;
        for &(label, to) in steps.of(second).iter().filter(|_| first != second) {
            for answer in steps.targets(first, label) {
                let (position, _) = pairs.insert_full([answer, to]);
                sources.resize(pairs.len(), Vec::new());
                sources[position].push(next);
            }
        }
        next += 1;
    }
    let (mut formulas, mut fallen) = (OrderedSet::default(), vec![None::<u32>; pairs.len()]);
    let mut touched = OrderedSet::from_iter(0..pairs.len());
    while !touched.is_empty() && fallen[0].is_none() {
        let mut falling = Vec::new();
        for position in touched.drain(..).filter(|&position| fallen[position].is_none()) {
            budget.check()?;
            let [first, second] = pairs[position];
            let unanswered =
                steps.of(second).iter().filter(|_| first != second).find_map(|&(label, to)| {
                    let reasons = steps
                        .targets(first, label)
                        .map(|answer| fallen[pairs.get_index_of(&[answer, to])?]);
                    Some((label, reasons.collect::<Option<OrderedSet<_>>>()?))
                });
            falling.extend(
                unanswered.map(|(label, reasons)| (position, label, Vec::from_iter(reasons))),
            );
        }
        for (position, label, reasons) in falling {
            let then = if let [only] = reasons[..] {
                only
            } else {
                let (conjunction, _) = formulas.insert_full(Modal::And(reasons));
                conjunction as u32
            };
            let (formula, _) = formulas.insert_full(Modal::Can(label, then));
            fallen[position] = Some(formula as u32);
            touched.extend(&sources[position]);
        }
    }
    Ok(match fallen[0] {
        Some(last) => Err(formulas.into_iter().take(last as usize + 1).collect()),
        None => Ok(pairs
            .into_iter()
            .zip(fallen)
            .filter(|(_, reason)| reason.is_none())
            .map(|(pair, _)| pair)
            .collect()),
    })
}
