//! Turns the floating-point solution of a linear program into whole numbers.
//!
//! The result is a guess, which its user must check.

/// The greatest factor that is tried.
const FACTOR: f64 = 1e12;

/// The least denominator of a fraction that is close to the value, by continued fractions.
fn denominator(value: f64) -> f64 {
    let (mut rest, mut earlier, mut last) = (value.abs().fract(), 0.0, 1.0);
    while (value * last - (value * last).round()).abs() > 1e-6 && last < FACTOR {
        rest = 1.0 / rest;
        (earlier, last) = (last, rest.floor() * last + earlier);
        rest = rest.fract();
    }
    last
}

/// The values, times a small factor that makes them all whole.
pub fn whole_multiple(values: &[f64]) -> Option<Vec<i64>> {
    let factor = values.iter().try_fold(1.0, |factor, value| {
        Some(factor * denominator(value * factor)).filter(|factor| *factor < FACTOR)
    })?;
    values
        .iter()
        .map(|value| {
            Some(value * factor)
                .filter(|scaled| scaled.abs() < FACTOR)
                .map(|scaled| scaled.round() as i64)
        })
        .collect()
}
