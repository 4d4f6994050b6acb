//! Prolog's arithmetic on unbounded integers. What has no integer value is an error that says why.

pub use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, Gcd};

/// The most bits in a result.
const BITS: usize = 1 << 24;

/// The value of one function on integers.
pub fn apply(name: &str, operands: &[IBig]) -> Result<IBig, String> {
    let fail = |why: &str| Err(format!("`{name}/{}` {why}", operands.len()));
    let size = |number: &IBig| usize::try_from(number).ok().filter(|&amount| amount <= BITS);
    let rounds_down = |a: &IBig, b: &IBig| !(a % b).is_zero() && a.sign() != b.sign();
    let value = match (name, operands) {
        ("-", [a]) => -a,
        ("+", [a]) => a.clone(),
        ("abs", [a]) => a.abs(),
        ("sign", [a]) => a.signum(),
        ("\\", [a]) => !a,
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/" | "//" | "mod" | "rem" | "div", [_, b]) if b.is_zero() => {
            return fail("divides by zero");
        }
        ("/", [a, b]) if !(a % b).is_zero() => {
            return fail("has a result that is no integer; `//` rounds");
        }
        ("/" | "//", [a, b]) => a / b,
        ("rem", [a, b]) => a % b,
        ("mod", [a, b]) => a % b + if rounds_down(a, b) { b.clone() } else { IBig::ZERO },
        ("div", [a, b]) => a / b - IBig::from(rounds_down(a, b)),
        ("min", [a, b]) => a.min(b).clone(),
        ("max", [a, b]) => a.max(b).clone(),
        ("gcd", [a, b]) if a.is_zero() && b.is_zero() => IBig::ZERO,
        ("gcd", [a, b]) => a.gcd(b).into(),
        ("/\\", [a, b]) => a & b,
        ("\\/", [a, b]) => a | b,
        ("xor", [a, b]) => a ^ b,
        ("**" | "^" | "<<" | ">>", [a, b]) => match (name, size(b)) {
            (">>", Some(shift)) => a >> shift,
            ("<<", Some(shift)) => a << shift,
            (_, Some(power)) if a.bit_len().saturating_mul(power) <= 2 * BITS => a.pow(power),
            _ => return fail("has a second operand that is negative or too large"),
        },
        _ => return fail("is not a function on integers"),
    };
    if value.bit_len() > BITS { fail("has a result that is too large") } else { Ok(value) }
}
