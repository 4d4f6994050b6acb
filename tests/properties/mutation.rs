//! Alters accepted certificates. Whatever the kernel still accepts must be true, as the naive twins
//! judge it.

use std::collections::BTreeSet;

use asktell::{Claim, Method, Verdict};
use fastrand::Rng;
use serde_json::Value;

use crate::generate::{Fragment, cc_file, cc_pair, ill_file, pick, sequent, theorem};
use crate::{cases, cc, checker, ill, lcc, lo, nets};

/// Edits that keep most texts well formed and often change their truth.
const EDITS: [(&str, &str); 25] = [
    (" | ", " & "),
    (">= 2", ">= 1"),
    ("= 1", "= 3"),
    ("<=", "<"),
    (" = ", " != "),
    (" < ", " > "),
    ("tell(", "ask("),
    ("stop", "nil"),
    ("tau -> ", ""),
    (" || ", " + "),
    ("X", "Y"),
    ("equivalent", "congruent"),
    ("congruent", "equal"),
    ("equal(", "equivalent("),
    (" & ", " + "),
    (" * ", " & "),
    (" -o ", " * "),
    ("top", "1"),
    ("(a", "(b"),
    (" b", " a"),
    ("forall", "exists"),
    ("reaches", "succeeds"),
    ("(p", "(q"),
    ("with", "plus"),
    ("first", "second"),
];

fn edited(text: &str, (old, new): (&str, &str), rng: &mut Rng) -> String {
    let places: Vec<_> = text.match_indices(old).map(|(at, _)| at).collect();
    rng.choice(places)
        .map_or(text.into(), |at| format!("{}{new}{}", &text[..at], &text[at + old.len()..]))
}

/// Makes the edit in the evidence too, so that the two tend to still fit.
fn edit_texts(value: &mut Value, edit: (&str, &str), rng: &mut Rng) {
    match value {
        Value::String(text) => *text = edited(text, edit, rng),
        Value::Array(items) => items.iter_mut().for_each(|item| edit_texts(item, edit, rng)),
        Value::Object(fields) => fields.values_mut().for_each(|item| edit_texts(item, edit, rng)),
        _ => {}
    }
}

pub fn alter(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Number(_) => *value = rng.u32(..6).into(),
        Value::String(text) => *text = edited(text, pick(rng, &EDITS), rng),
        Value::Array(items) if !items.is_empty() => {
            let (this, that) = (rng.usize(..items.len()), rng.usize(..items.len()));
            match rng.u32(..10) {
                0 => drop(items.remove(this)),
                1 => items.push(items[this].clone()),
                2 => items.swap(this, that),
                _ => alter(&mut items[this], rng),
            }
        }
        Value::Object(fields) if !fields.is_empty() => {
            let key = rng.choice(fields.keys()).unwrap().clone();
            let mut field = fields.remove(&key).unwrap();
            alter(&mut field, rng);
            let renamed = pick(
                rng,
                &[("with", "plus"), ("tensor", "with"), ("ask", "tell"), ("invariant", "run")],
            );
            fields.insert(if rng.u32(..4) == 0 { edited(&key, renamed, rng) } else { key }, field);
        }
        _ => {}
    }
}

fn random_claim(rng: &mut Rng) -> (String, fn(&str) -> bool) {
    let fragment = Fragment { bangs: false, quantifiers: rng.bool() };
    let relation = pick(rng, &["equal", "equal", "congruent", "equivalent"]);
    match rng.u32(..8) {
        7 => (lo::finite_claim(rng), lo::truth),
        6 => (nets::net(rng), nets::is_safe),
        0 | 1 => (cc_file("0..2", &format!("{relation}({})", cc_pair(rng, "0..2"))), cc::truth),
        2 => (cc::answers_claim(rng), cc::truth),
        3 => (lcc::observation_claim(rng), lcc::truth),
        4 => (ill_file(&sequent(rng, fragment)), |text| ill::naive(text, 0)),
        _ => {
            let (context, goal) = theorem(rng, Fragment { quantifiers: false, ..fragment }, 3);
            (ill_file(&format!("{} |- {goal}", context.join(", "))), |text| ill::naive(text, 0))
        }
    }
}

#[test]
fn no_altered_certificate_proves_a_falsehood() {
    let mut checkers = [Method::Axioms, Method::Bisimulation].map(|method| checker(method, 120.0));
    let (mut kinds, mut falsehoods, mut accepted) = (BTreeSet::new(), 0, 0);
    for seed in 0..cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let ((text, truth), checker) = (random_claim(rng), &mut checkers[seed as usize % 2]);
        let report = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap();
        let Some(original) = report.certificate() else { continue };
        let original: Value = serde_json::from_str(&original).unwrap();
        kinds.extend(original["evidence"].as_object().unwrap().keys().cloned());
        for _ in 0..40 {
            let mut altered = original.clone();
            let applicable = EDITS.into_iter().filter(|&(old, _)| text.contains(old));
            match rng.choice(Vec::from_iter(applicable)) {
                Some(edit) if rng.bool() => edit_texts(&mut altered, edit, rng),
                Some(edit) if rng.bool() => edit_texts(&mut altered["statement"], edit, rng),
                _ => altered["verdict"] = pick(rng, &["holds", "fails"]).into(),
            }
            (0..rng.u32(..3)).for_each(|_| alter(&mut altered["evidence"], rng));
            let statement = altered["statement"].as_str().unwrap();
            if altered == original || Claim::parse(statement).is_err() {
                continue;
            }
            let is_true = truth(statement) == (altered["verdict"] == "holds");
            falsehoods += u32::from(!is_true);
            match checker.verify(&altered.to_string()) {
                Ok(verified) => {
                    assert!(is_true, "{altered}");
                    assert_eq!(verified.verdict() == Verdict::Holds, altered["verdict"] == "holds");
                    accepted += 1;
                }
                Err(error) => assert!(!error.to_string().contains("internal error"), "{altered}"),
            }
        }
    }
    assert!(
        kinds.len() >= 9 && falsehoods > 1000 && accepted > 500,
        "{kinds:?} {falsehoods} {accepted}"
    );
}
