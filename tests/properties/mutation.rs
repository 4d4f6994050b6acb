//! Alters accepted certificates. Whatever the kernel still accepts must be true, as the naive twins
//! judge it.

use std::collections::BTreeSet;

use asktell::{Claim, Method, Verdict};
use dice::{Dice, for_all};
use serde_json::Value;

use crate::generate::{Fragment, cc_file, cc_pair, ill_file, sequent, theorem};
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

fn edited(text: &str, (old, new): (&str, &str), dice: &mut Dice) -> String {
    let places: Vec<_> = text.match_indices(old).map(|(at, _)| at).collect();
    dice.choice(places)
        .map_or(text.into(), |at| format!("{}{new}{}", &text[..at], &text[at + old.len()..]))
}

/// Makes the edit in the evidence too, so that the two tend to still fit.
fn edit_texts(value: &mut Value, edit: (&str, &str), dice: &mut Dice) {
    match value {
        Value::String(text) => *text = edited(text, edit, dice),
        Value::Array(items) => items.iter_mut().for_each(|item| edit_texts(item, edit, dice)),
        Value::Object(fields) => fields.values_mut().for_each(|item| edit_texts(item, edit, dice)),
        _ => {}
    }
}

pub fn alter(value: &mut Value, dice: &mut Dice) {
    match value {
        Value::Number(_) => *value = dice.u32(..6).into(),
        Value::String(text) => *text = edited(text, dice.pick(&EDITS), dice),
        Value::Array(items) if !items.is_empty() => {
            let (this, that) = (dice.usize(..items.len()), dice.usize(..items.len()));
            match dice.u32(..10) {
                0 => drop(items.remove(this)),
                1 => items.push(items[this].clone()),
                2 => items.swap(this, that),
                _ => alter(&mut items[this], dice),
            }
        }
        Value::Object(fields) if !fields.is_empty() => {
            let key = dice.choice(fields.keys()).unwrap().clone();
            let mut field = fields.remove(&key).unwrap();
            alter(&mut field, dice);
            let renamed = dice.pick(&[
                ("with", "plus"),
                ("tensor", "with"),
                ("ask", "tell"),
                ("invariant", "run"),
            ]);
            fields
                .insert(if dice.u32(..4) == 0 { edited(&key, renamed, dice) } else { key }, field);
        }
        _ => {}
    }
}

fn random_claim(dice: &mut Dice) -> (String, fn(&str) -> bool) {
    let fragment = Fragment { bangs: false, quantifiers: dice.bool() };
    let relation = dice.pick(&["equal", "equal", "congruent", "equivalent"]);
    match dice.u32(..8) {
        7 => (lo::finite_claim(dice), lo::truth),
        6 => (nets::net(dice), nets::is_safe),
        0 | 1 => (cc_file("0..2", &format!("{relation}({})", cc_pair(dice, "0..2"))), cc::truth),
        2 => (cc::answers_claim(dice), cc::truth),
        3 => (lcc::observation_claim(dice), lcc::truth),
        4 => (ill_file(&sequent(dice, fragment)), |text| ill::naive(text, 0)),
        _ => {
            let (context, goal) = theorem(dice, Fragment { quantifiers: false, ..fragment }, 3);
            (ill_file(&format!("{} |- {goal}", context.join(", "))), |text| ill::naive(text, 0))
        }
    }
}

#[test]
fn no_altered_certificate_proves_a_falsehood() {
    let mut checkers = [Method::Axioms, Method::Bisimulation].map(|method| checker(method, 120.0));
    let (mut kinds, mut falsehoods, mut accepted) = (BTreeSet::new(), 0, 0);
    for_all(cases(400), |seed, dice| {
        let ((text, truth), checker) = (random_claim(dice), &mut checkers[seed as usize % 2]);
        let report = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap();
        let Some(original) = report.certificate() else { return };
        let original: Value = serde_json::from_str(&original).unwrap();
        kinds.extend(original["evidence"].as_object().unwrap().keys().cloned());
        for _ in 0..40 {
            let mut altered = original.clone();
            let applicable = EDITS.into_iter().filter(|&(old, _)| text.contains(old));
            match dice.choice(Vec::from_iter(applicable)) {
                Some(edit) if dice.bool() => edit_texts(&mut altered, edit, dice),
                Some(edit) if dice.bool() => edit_texts(&mut altered["statement"], edit, dice),
                _ => altered["verdict"] = dice.pick(&["holds", "fails"]).into(),
            }
            (0..dice.u32(..3)).for_each(|_| alter(&mut altered["evidence"], dice));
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
    });
    assert!(
        kinds.len() >= 8 && falsehoods > 1000 && accepted > 500,
        "{kinds:?} {falsehoods} {accepted}"
    );
}
