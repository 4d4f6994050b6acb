//! Looks for a set of pairs in which each challenge has an answer.
//!
//! Each challenge keeps to its first answer that has not been lost, and a pair is lost once one of its
//! challenges has none.

use calculus::OrderedSet;
use calculus::constraint::Oracle;
use calculus::limit::{Budget, Limit};
use calculus::open::{Game, Pair};
use rustc_hash::FxHashMap;

/// The most pairs whose challenges are worked out.
const PAIRS: usize = 150;

/// The texts of the pairs.
pub fn pairs(
    game: &Game,
    start: Pair,
    oracle: &mut dyn Oracle,
    budget: &Budget,
) -> Result<Vec<String>, Limit> {
    let mut known = FxHashMap::<Pair, Result<Vec<Vec<Pair>>, Limit>>::default();
    'again: loop {
        let (mut reached, mut next) = (OrderedSet::from_iter([start.clone()]), 0);
        while let Some(pair) = reached.get_index(next).cloned() {
            budget.check()?;
            if !known.contains_key(&pair) {
                (known.len() < PAIRS)
                    .then_some(())
                    .ok_or(Limit::Size("the pairs of a bisimulation"))?;
                let mut challenges = game.challenges(&pair, oracle);
                // Small pairs are the likeliest to close the set.
                challenges
                    .iter_mut()
                    .flatten()
                    .for_each(|answers| answers.sort_by_cached_key(|own| game.text(own).len()));
                known.insert(pair.clone(), challenges);
            }
            let answer = |answers: &Vec<Pair>| {
                let fault = |own: &Pair| known.get(own).and_then(|own| own.as_ref().err());
                answers
                    .iter()
                    .find(|own| fault(own).is_none())
                    .cloned()
                    .ok_or_else(|| fault(&answers[0]).cloned().unwrap_or(Limit::Time))
            };
            match known[&pair]
                .as_ref()
                .map_err(Limit::clone)
                .and_then(|all| all.iter().map(answer).collect::<Result<Vec<_>, _>>())
            {
                Ok(answers) => reached.extend(answers),
                Err(fault) if pair == start => return Err(fault),
                Err(fault) => {
                    known.insert(pair, Err(fault));
                    continue 'again;
                }
            }
            next += 1;
        }
        return Ok(reached.iter().map(|pair| game.text(pair)).collect());
    }
}
