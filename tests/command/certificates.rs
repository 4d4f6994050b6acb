use serde_json::{Value, json};

use crate::{Folder, PROJECT};

const FILE: &str = "calculus cc var X: int agent a = tell(X > 0) claim c: equal(a, tell(X >= 1))";

fn certified() -> Folder {
    let folder = Folder::with(&[("laws.ask", FILE)]);
    let run = folder.run(&["check", "laws.ask", "--certs", "certs", "--json"]);
    assert_eq!(run.exits(0).field("certificate"), ["certs/laws.c.json"]);
    folder
}

#[test]
fn verify_prints_the_statement_and_writes_the_facts() {
    let folder = certified();
    let run = folder.run(&["verify", "certs/laws.c.json", "--smtlib", "facts.smt2"]);
    run.exits(0).says("c holds (bisimulation, ").says("agent a = tell(X > 0)");
    let questions = folder.read("facts.smt2").matches("(check-sat)").count();
    assert!(questions > 1);
    run.says(&format!("{questions} constraint facts"));
}

#[test]
fn against_follows_the_claim_as_it_now_stands() {
    let folder = certified();
    let verify = |text: &str| {
        folder.write("laws.ask", text);
        folder.run(&["verify", "certs", "--against", "laws.ask"])
    };
    verify(&format!("% A comment.\n{FILE}\nvar Y: real agent unrelated = nil")).exits(0);
    verify(&FILE.replace("X > 0", "X > 1")).exits(1).says("another statement");
    verify(&FILE.replace("int", "real")).exits(1).says("another statement");
    verify(&FILE.replace("equal", "not equal")).exits(1).says("another statement");
    verify(&FILE.replace("claim c", "claim d")).exits(1).says("there is no claim `c`");
    verify("calculus").exits(2);
}

#[test]
fn a_damaged_certificate_does_not_stop_the_others() {
    let folder = certified();
    let text = folder.read("certs/laws.c.json");
    folder.write("wrong.json", text.replace("holds", "fails"));
    folder.write("cut.json", &text[..text.len() / 2]);
    folder.write("newer.json", r#"{"version": 99, "evidence": "of a new kind"}"#);
    folder
        .run(&["verify", "wrong.json", "certs"])
        .exits(1)
        .says("rejected wrong.json")
        .says("accepted");
    folder.run(&["verify", "cut.json", "certs"]).complains("cut.json:1:").says("accepted");
    folder.run(&["verify", "newer.json"]).complains("version 99");
}

#[test]
fn every_claim_gets_a_file_of_its_own_inside_the_folder() {
    let text = "calculus ill claim c: provable(|- 1) claim C: provable(|- 1) claim '../../c': provable(|- 1)";
    let folder = Folder::with(&[("a/f.ask", text), ("b/f.ask", text)]);
    folder.run(&["check", "a", "b", "--certs", "certs"]).exits(0);
    assert_eq!(std::fs::read_dir(folder.path().join("certs")).unwrap().count(), 6);
    folder.run(&["check", "a", "--certs", "a/f.ask"]).complains("cannot make the folder");
}

/// The files of a released version under `stored/` are never edited: they stand for what users have kept.
#[test]
fn stored_claims_and_certificates_still_open() {
    let (folder, stored) = (Folder::with(&[]), format!("{PROJECT}/tests/stored"));
    folder.run(&["check", &stored, "--timeout", "100"]).exits(0);
    let run = folder.run(&["verify", &stored, "--json"]);
    let kinds = std::collections::HashSet::<_>::from_iter(run.exits(0).field("evidence"));
    assert_eq!(kinds.len(), 33, "{kinds:?}");
    // Only the certificates about `.aut` files are for no claim of a claim file.
    let tied = folder.run(&["verify", &stored, "--against", &stored]).out;
    assert!(
        tied.lines()
            .filter(|line| line.starts_with("rejected"))
            .all(|line| line.contains("/systems/")),
        "{tied}"
    );
}

/// The papers of version 1, and each certificate of up to 4 KiB that it wrote for them.
#[test]
fn the_certificates_of_the_first_release_verify_against_its_claims() {
    let [claims, certificates] =
        ["claims", "certificates"].map(|part| format!("{PROJECT}/tests/released/{part}"));
    let run = Folder::with(&[]).run(&[
        "verify",
        &certificates,
        "--against",
        &claims,
        "--json",
        "--timeout",
        "100",
    ]);
    assert_eq!(run.exits(0).field("result"), vec![json!("accepted"); 197]);
}

#[test]
fn old_evidence_is_renewed_only_for_a_verdict_that_is_right() {
    for name in [
        "cc.bisimulation",
        "cc.formula",
        "cc.run",
        "instants.context",
        "later.word",
        "later.counterexample",
    ] {
        let text =
            std::fs::read_to_string(format!("{PROJECT}/tests/stored/v1/{name}.json")).unwrap();
        let folder = Folder::with(&[
            ("right.json", &text),
            ("wrong.json", &text.replace("\"holds\"", "\"fails\"")),
        ]);
        folder.run(&["verify", "right.json"]).exits(0).says("renewed");
        folder.run(&["verify", "wrong.json"]).exits(1);
    }
}

#[test]
fn a_certificate_that_is_cyclic_or_huge_when_unfolded_is_rejected() {
    let verify = |terms: Vec<Value>, formulas: Vec<Value>, steps: Vec<Value>| {
        let evidence =
            json!({"derivation": {"terms": terms, "formulas": formulas, "steps": steps}});
        let certificate = json!({"version": 1, "statement": "calculus ill claim c: provable(a |- a)", "verdict": "holds", "evidence": evidence});
        Folder::with(&[("c.json", &certificate.to_string())]).run(&["verify", "c.json"])
    };
    let (atom, axiom) = (json!({"atom": ["a", []]}), json!({"axiom": {"formula": 0}}));
    let doubling = |first: &Value, next: &dyn Fn(u32) -> Value| {
        [first.clone()].into_iter().chain((0..200).map(next)).collect()
    };
    verify(vec![], vec![atom.clone()], vec![axiom.clone()]).exits(0);
    verify(vec![], vec![json!({"bang": 0})], vec![axiom.clone()])
        .exits(1)
        .says("formula 0 is not defined");
    verify(vec![], vec![], vec![json!({"promotion": {"premise": 0}})])
        .exits(1)
        .says("step 0 is not defined");
    let terms =
        doubling(&json!({"apply": ["c", []]}), &|term| json!({"apply": ["f", [term, term]]}));
    verify(terms, vec![atom.clone()], vec![axiom.clone()]).exits(3).says("the size of a term");
    let formulas = doubling(&atom, &|formula| json!({"tensor": [formula, formula]}));
    verify(vec![], formulas, vec![json!({"axiom": {"formula": 200}})])
        .exits(1)
        .says("another goal");
    let steps = doubling(&axiom, &|step| json!({"tensor_right": {"left": step, "right": step}}));
    verify(vec![], vec![atom], steps).exits(1).says("too many hypotheses");
}
