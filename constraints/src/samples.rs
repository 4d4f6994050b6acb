//! Evaluates formulas over uninterpreted atoms in many small interpretations at once, one bit for each.
//!
//! A formula that is true in one of them is not worth a question to Z3. Nothing else rests on this.

use std::hash::BuildHasher;

use calculus::constraint::Constraint;
use calculus::substitution::Syntax;
use calculus::term::Term;
use rustc_hash::FxBuildHasher;

const WORDS: usize = 32;
/// A quantifier ranges over these, whatever its sort is.
const DOMAIN: [i64; 2] = [0, 1];
/// More quantifiers inside each other than this are not evaluated.
const DEPTH: usize = 12;

pub type Truths = [u64; WORDS];

/// In each word, a predicate is true of another share of its arguments.
fn of_atom(atom: &Term) -> Option<Truths> {
    let Term::Apply(predicate, _) = atom else { return None };
    let mut random = fastrand::Rng::with_seed(FxBuildHasher.hash_one(atom));
    let mut shares = fastrand::Rng::with_seed(FxBuildHasher.hash_one(predicate));
    Some(std::array::from_fn(|_| {
        let ([first, second, third], [is_rare, is_common]) =
            ([(); 3].map(|()| random.u64(..)), [(); 2].map(|()| shares.u64(..)));
        first & (second | !is_rare) | is_common & third
    }))
}

pub fn all(mut parts: impl Iterator<Item = Option<Truths>>) -> Option<Truths> {
    parts.try_fold([!0; WORDS], |all, own| {
        own.map(|own| std::array::from_fn(|word| all[word] & own[word]))
    })
}

/// `None` if the formula has anything but atoms.
pub fn truths(formula: &Constraint, depth: usize) -> Option<Truths> {
    let not = |own: Option<Truths>| own.map(|own| own.map(|word| !word));
    let instances = |body: &Constraint| {
        DOMAIN.map(|value| {
            (depth < DEPTH)
                .then(|| truths(&body.open(&[Term::integer(value)]), depth + 1))
                .flatten()
        })
    };
    match formula {
        Constraint::Truth(truth) => Some([if *truth { !0 } else { 0 }; WORDS]),
        Constraint::Holds(atom) => of_atom(atom),
        Constraint::Compare(..) => None,
        Constraint::Not(inner) => not(truths(inner, depth)),
        Constraint::And(parts) => all(parts.iter().map(|part| truths(part, depth))),
        Constraint::Or(parts) => not(all(parts.iter().map(|part| not(truths(part, depth))))),
        Constraint::Implies(premise, conclusion) => truths(&premise.implies(conclusion), depth),
        Constraint::Forall(_, body) => all(instances(body).into_iter()),
        Constraint::Exists(_, body) => not(all(instances(body).into_iter().map(not))),
    }
}
