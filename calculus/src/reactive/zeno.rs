//! Tells when a run in real time seems to take endlessly many phases in finite time. That only ends it at a limit.

use crate::term::Number;

/// A run is given up once its intervals have shrunk by one factor for this many rounds, of at most as many
/// intervals each.
const SHRINKING_ROUNDS: usize = 8;

/// The time that the phases would never pass, if they went on to shrink as the last ones have.
pub fn horizon(all: &[Number], now: &Number) -> Option<Number> {
    let lengths = Vec::from_iter(
        all.iter()
            .rev()
            .filter(|length| !length.is_zero())
            .take(SHRINKING_ROUNDS * (SHRINKING_ROUNDS + 1)),
    );
    (1..=SHRINKING_ROUNDS).find_map(|round| {
        let last = lengths.get(..round * (SHRINKING_ROUNDS + 1))?;
        let factor = last[0] / last[round];
        let shrinks = factor < Number::ONE
            && last
                .iter()
                .zip(&last[round..])
                .all(|(later, earlier)| **later == &factor * *earlier);
        shrinks.then(|| {
            now + last[..round].iter().fold(Number::ZERO, |sum, length| sum + *length) * &factor
                / (Number::ONE - &factor)
        })
    })
}
