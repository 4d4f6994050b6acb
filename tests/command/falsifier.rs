use serde_json::Value;

use crate::{Folder, PROJECT, check};

/// Each word, operator or number is counted, which is no fewer than the nodes.
fn nodes(value: &str) -> usize {
    let agent = value.split_once("d/0.").map_or(value, |(_, body)| body);
    let words = agent.split(|letter| " (),.:".contains(letter));
    words.filter(|word| !["", "->", "0", "2", "=", "<", ">", "then", "else"].contains(word)).count()
}

#[test]
fn every_false_statement_is_refuted_on_ten_seeds_by_a_small_example() {
    let suite = format!("{PROJECT}/tests/false");
    for seed in 0..10 {
        let (folder, seed) = (Folder::with(&[]), seed.to_string());
        // Work grows with the timeout, and a search ends when it succeeds.
        let run = folder.run(&[
            "check",
            &suite,
            "--json",
            "--seed",
            &seed,
            "--certs",
            "c",
            "--instances",
            "12000",
            "--timeout",
            "200",
        ]);
        let verdicts = run.exits(1).field("verdict");
        assert!(
            verdicts.len() >= 30 && verdicts.iter().all(|verdict| verdict == "fails"),
            "{}",
            run.out
        );
        for search in run.field("search") {
            let values = search["values"].as_object().unwrap().values();
            assert!(
                values.map(|value| nodes(value.as_str().unwrap())).max() <= Some(16),
                "{search}"
            );
        }
        let verified = folder.run(&["verify", "c", "--against", &suite, "--json"]);
        assert_eq!(verified.exits(0).field("result").len(), verdicts.len());
        for (number, file) in run.field("counterexample").iter().enumerate() {
            folder.write(&format!("files/{number}.ask"), file.as_str().unwrap());
        }
        let again = folder.run(&["check", "files", "--json", "--timeout", "100"]);
        for (name, verdict) in again.exits(1).field("claim").iter().zip(again.field("verdict")) {
            assert_eq!(
                verdict,
                if name == "counterexample" { "fails" } else { "holds" },
                "{}",
                again.out
            );
        }
    }
}

#[test]
fn a_seed_gives_the_same_search_on_any_number_of_threads() {
    let text = "calculus cc
        claim a: for all A, B: agent. equal(A || B, B || A)
        claim b: for all A, B: agent. equivalent(exists P: bool. A || B, (exists P: bool. A) || exists P: bool. B)
        claim c: for all A, B, C: agent. equal(A, B) implies derivable(A || C, B || C)";
    let searches = |seed, jobs| -> Vec<Value> {
        check(
            text,
            &["--json", "--instances", "900", "--timeout", "200", "--seed", seed, "--jobs", jobs],
        )
        .field("reason")
    };
    assert_eq!(searches("1", "1"), searches("1", "3"));
    let met =
        |reasons: Vec<Value>| reasons[2].as_str().unwrap().split(';').next().unwrap().to_owned();
    assert_ne!(met(searches("1", "1")), met(searches("2", "1")));
}

#[test]
fn the_report_says_what_was_covered() {
    let run = check(
        "calculus cc claim c: for all A: agent (50 instances). answers(A + A, true) iff answers(A, true)",
        &["--seed", "7"],
    );
    run.exits(0)
        .says("tested")
        .says("50 instances tried, 50 met the premises, 0 undecided; exhaustive up to size")
        .says("seed 7");
}

#[test]
fn premises_that_are_never_met_leave_a_claim_unknown() {
    let text = "calculus cc claim c: for all A: agent (100 instances). equal(tell(true) -> stop, nil) implies equal(A, nil)";
    check(text, &[]).exits(3).says("no instance met the premises");
}

#[test]
fn a_search_that_finds_nothing_does_not_refute_its_negation() {
    check("calculus cc claim c: not for all A: agent (20 instances). answers(A + A, true) iff answers(A, true)", &[]).exits(3);
}

#[test]
fn a_fault_in_a_general_claim_has_its_place() {
    check("calculus cc\nclaim c: for all A: agent. equal(A, ask(A) -> stop)", &[])
        .complains("f.ask:2:41");
    check("calculus cc claim c: for all A: program. equal(A, A)", &[]).complains("agent");
    check("calculus cc claim c: for all A: agent. equal(A, A) and", &[]).complains("a claim");
}

#[test]
fn a_constraint_in_a_temporal_formula_is_an_atom() {
    let text = "calculus ntcc claim c: for all C, D: constraint (60 instances).
        satisfies(always tell(C and D), always (C and entails(C and D)), [true])";
    check(text, &[]).exits(0).says("tested");
}

#[test]
fn the_numbers_of_a_claim_are_tried() {
    let program =
        "{ :- chr_constraint m/2, o/1. m(X, _) <=> X > 20 | o(X). m(_, Y) <=> Y > 20 | o(Y). }";
    check(
        &format!("calculus chr claim c: for all G: goal. confluent({program}, {{o(0), G}})"),
        &[],
    )
    .exits(1)
    .says("m(21, 22)");
    let claim = "for all N: int. outputs(tell(X = N) || ask(X = 66) -> tell(false), true, X = N)";
    check(&format!("calculus ccp var X: int claim c: {claim}"), &[]).exits(1).says("N = `66`");
}

#[test]
fn quantifiers_may_be_nested_and_premises_enclosed() {
    let claim = "for all A: constraint. for all B: constraint. (entails(A, B) and entails(B, A)) implies entails(A, false)";
    check(&format!("calculus cc claim c: {claim}"), &[]).exits(1).says("premise_2");
}
