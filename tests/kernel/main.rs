//! Each rule of the kernel: a use that it accepts, and near misses that it rejects for the right
//! reason.

mod cc;
mod chances;
mod chr;
mod counterexamples;
mod countermodels;
mod derivations;
mod laws;
mod lcc;
mod lo;
mod nets;
mod systems;
mod timed;

use asktell::{Checker, Claim, Options};
use serde_json::{Value, json};

/// The reason why the evidence does not prove the verdict on the statement.
fn rejection(statement: &str, verdict: &str, evidence: Value) -> Option<String> {
    let certificate = json!({"version": kernel::VERSION, "statement": statement, "verdict": verdict, "evidence": evidence});
    let error = Checker::new(Options::default()).verify(&certificate.to_string()).err()?;
    assert!(error.is_rejection(), "{error}");
    Some(error.to_string())
}

/// Asserts acceptance if `expected` is empty, and else a rejection that holds that text.
#[track_caller]
fn expect(found: Option<String>, expected: &str) {
    match found {
        None => assert!(expected.is_empty(), "accepted, and not rejected with: {expected}"),
        Some(reason) => {
            assert!(!expected.is_empty() && reason.contains(expected), "rejected: {reason}")
        }
    }
}

const ACCEPTED: &str = "";

/// A certificate that an engine made, to be spoiled in one place.
#[derive(Clone)]
struct Made(Value);

impl Made {
    fn of(statement: &str) -> Self {
        let report = Checker::new(Options::default()).check(&Claim::parse(statement).unwrap()[0]);
        let made = Self(serde_json::from_str(&report.unwrap().certificate().unwrap()).unwrap());
        made.expect(ACCEPTED);
        made
    }

    /// `path` starts inside the evidence.
    fn with(&self, path: &str, change: impl FnOnce(&mut Value)) -> Self {
        let mut copy = self.clone();
        let (_, evidence) = copy.0["evidence"].as_object_mut().unwrap().iter_mut().next().unwrap();
        change(evidence.pointer_mut(path).unwrap());
        copy
    }

    fn set(&self, path: &str, value: Value) -> Self {
        self.with(path, |old| *old = value)
    }

    fn without_last(&self, path: &str) -> Self {
        self.with(path, |list| drop(list.as_array_mut().unwrap().pop()))
    }

    fn restated(&self, old: &str, new: &str) -> Self {
        let mut copy = self.clone();
        let statement = self.0["statement"].as_str().unwrap();
        assert!(statement.contains(old), "{statement}");
        copy.0["statement"] = statement.replace(old, new).into();
        copy
    }

    #[track_caller]
    fn expect(&self, expected: &str) {
        let [statement, verdict] =
            ["statement", "verdict"].map(|key| self.0[key].as_str().unwrap());
        expect(rejection(statement, verdict, self.0["evidence"].clone()), expected);
    }
}

#[test]
fn the_envelope_must_fit_the_evidence() {
    let made = Made::of("calculus ill claim c: provable(a |- a)");
    made.restated("provable", "not provable").expect("the opposite verdict");
    made.restated("claim c:", "claim b: provable(|- 1) claim c:").expect("exactly one claim");
    made.restated("calculus ill", "calculus ill use \"other.ask\"")
        .expect("only in a file on disk");
    expect(
        rejection("calculus ill claim c: provable(a |- b)", "holds", json!("fact")),
        "kind of evidence",
    );
}

#[test]
fn a_fact_is_asked_again() {
    let made = Made::of("calculus cc var X: int claim c: entails(X > 0, X >= 1)");
    made.restated("X: int", "X: real").expect("the opposite verdict");
}
