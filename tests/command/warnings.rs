//! Warnings, and the note for `.p` files that could be TPTP.

use serde_json::{Value, json};

use crate::{Folder, Run};

impl crate::Run {
    #[track_caller]
    pub fn warns(&self, text: &str) -> &Self {
        let is_it = |line: &str| line.starts_with("warning: ") && line.contains(text);
        assert!(self.err.lines().any(is_it), "{}", self.err);
        self
    }
}

const CLASSICAL: &str = "% Weather.\nfof(a, axiom, rain).\nfof(c, conjecture, rain & rain).";

fn problem(text: &str) -> Run {
    Folder::with(&[("f.p", text)]).run(&["check", "f.p", "--json"])
}

#[test]
fn a_warning_is_shown_with_its_line_and_leaves_the_status_alone() {
    let folder = Folder::with(&[("f.p", CLASSICAL)]);
    for command in ["check", "show"] {
        let run = folder.run(&[command, "f.p"]);
        run.exits(0).warns("f.p:2:1: ");
        assert!(run.err.contains("2 | fof(a, axiom, rain).") && !run.out.contains("warning"));
    }
}

#[test]
fn warnings_reach_the_json_and_the_report() {
    let run = problem(CLASSICAL);
    let warning = run.err.lines().next().unwrap().strip_prefix("warning: ").unwrap();
    assert_eq!(run.field("warnings"), [json!([warning])]);
    Folder::with(&[("r.jsonl", &run.out)]).run(&["report", "r.jsonl"]).exits(0).says(warning);
}

#[test]
fn a_problem_that_could_be_classical_gets_a_note() {
    problem("fof(a, axiom, p). fof(b, axiom, q). fof(c, conjecture, p & q). % p * q")
        .exits(1)
        .warns("read as linear logic");
    problem("fof(1, axiom, 'a * b'). fof(2, conjecture, 'a * b').").exits(0).warns("linear logic");
    for formula in ["p => p", "p | ~p", "![X]: p(X)", "$true"] {
        problem(&format!("fof(c, conjecture, {formula}).")).complains("read as linear logic");
    }
    problem("cnf(c, axiom, p).").complains("read as linear logic");
}

#[test]
fn a_problem_with_a_linear_connective_gets_none() {
    for formula in ["p * p", "p + p", "p -o p", "!p", "p ⊗ p"] {
        let run = problem(&format!("fof(a, axiom, {formula}). fof(c, conjecture, {formula})."));
        assert_eq!((run.exits(0).field("warnings"), &*run.err), (vec![Value::Null], ""));
    }
}
