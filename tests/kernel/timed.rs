use serde_json::json;

use crate::Made;

fn made(calculus: &str, claim: &str) -> Made {
    Made::of(&format!("calculus {calculus} var P, Q: bool claim c: {claim}"))
}

#[test]
fn only_a_closed_set_of_processes_proves_a_law() {
    let all = made("ccp", "equivalent(ask(true) -> tell(P), tell(P), true)");
    all.without_last("/ends/states").expect("a step leads out");
    all.restated("equivalent(ask(true) -> tell(P)", "equivalent(ask(true) -> tell(not P)")
        .expect("a step leads out");
}

#[test]
fn some_inputs_refute_a_law_and_never_prove_it() {
    let apart = made("ccp", "equivalent(ask(P) -> tell(Q), stop)");
    apart.set("/on_inputs/0", json!(["_1@bool"])).expect("has a hidden variable");
    let on_true = |mut made: Made| {
        made.0["evidence"]["reactive"] =
            json!({"on_inputs": [["true"], made.0["evidence"]["reactive"]]});
        made
    };
    on_true(made("ccp", "extensive(tell(P))")).expect("do not stand for all");
    on_true(made("ccp", "extensive(tell(P), true)")).expect("not about all inputs");
}

#[test]
fn a_context_must_tell_the_agents_apart() {
    let apart = made("tccp", "interchangeable(tell(P), ask(true) -> tell(P))");
    apart.set("/on_inputs/1/in_context/beside", json!("stop")).expect("a step leads out");
    apart.set("/on_inputs/1/in_context/beside", json!("tell(_1@bool)")).expect("found `@`");
    apart.restated("interchangeable", "equivalent").expect("kind of evidence");
}

#[test]
fn a_lasso_is_a_fair_run() {
    let run = made("ntcc", "satisfies(eventually tell(P), always not P, [true])");
    run.set("/runs/proof/argument/lasso", json!([0])).expect("no step leads");
    run.set("/runs/proof/argument/lasso", json!([0, 1])).expect("no step leads");
    run.set("/runs/proof/argument/lasso", json!([50])).expect("no step leads");
    run.restated("always not P", "eventually P").expect("a start is not listed");
    // To wait for ever is a cycle, and no run.
    let mut unfair = made("ntcc", "satisfies(eventually tell(P), eventually P, [true])");
    unfair.0["verdict"] = json!("fails");
    unfair.set("/runs/proof/argument", json!({"lasso": [1]})).expect("no accepting state");
}

#[test]
fn a_ranking_falls_after_each_accepting_state() {
    let (ranking, ranks) = (
        made("ntcc", "satisfies(eventually tell(P), eventually P, [true])"),
        "/runs/proof/argument/ranks",
    );
    ranking.set(ranks, json!([0, 1])).expect("does not lower the rank");
    ranking.without_last(ranks).expect("must have one rank");
    ranking.set("/runs/proof/listing/expanded", json!(1)).expect("a step leads out");
}

#[test]
fn a_word_is_of_the_right_agent_and_has_the_claims_inputs() {
    let word = made("ntcc", "included(eventually tell(P), next tell(P), [true])");
    word.set("/word/is_reversed", json!(true)).expect("the wrong agent");
    word.set("/word/letters/0/0", json!("not P")).expect("not among those of the claim");
    word.set("/word/repeats_from", json!(50)).expect("50 is not defined");
}

#[test]
fn summaries_must_stand_for_every_word_and_accept_it() {
    let within = made("ntcc", "included(next always tell(P), always eventually tell(P), [true])");
    let first = |path: &str| format!("/inclusions/0{path}");
    within.set(&first("/prefixes"), json!([])).expect("no summary stands for a word");
    within.set(&first("/loops"), json!({})).expect("no summary stands for a word");
    within.set(&first("/upper/expanded"), json!(1)).expect("leads out of the states");
    within.without_last(&first("/ranks")).expect("needs one rank");
    within
        .with(&first("/ranks"), |ranks| ranks.as_array_mut().unwrap().reverse())
        .expect("raises the rank");
    let forget_ways = |summaries: &mut serde_json::Value| {
        summaries.as_array_mut().unwrap().iter_mut().for_each(|summary| summary["ways"] = json!([]))
    };
    within.with(&first("/prefixes"), forget_ways).expect("may reject a word");
    within
        .with(&first("/loops"), |loops| {
            loops.as_object_mut().unwrap().values_mut().for_each(forget_ways)
        })
        .expect("may reject a word");
    within.set("/inclusions", json!([])).expect("each direction");
    within.restated("included", "equivalent").expect("each direction");
    within.restated("always tell(P),", "always tell(not P),").expect("a start is not listed");
}

#[test]
fn a_sequence_is_replayed_and_a_set_of_stages_is_closed() {
    let apart = made("tccp", "same_abstraction(tell(P), ask(true) -> tell(P))");
    apart.set("/sequences/apart", json!([])).expect("the sequence is empty");
    apart
        .set("/sequences/apart", json!([[3, 3]]))
        .expect("both agents have the sequence, or neither");
    apart.set("/sequences/apart", json!([[9, 9]])).expect("does not entail the output");
    apart.set("/sequences/apart", json!([[1, 3], [3, 3]])).expect("neither agent gives");
    apart.restated("-> tell(P))", "-> tell(P), 1)").expect("longer than the claim allows");
    apart.restated("same_abstraction", "fully_abstract").expect("kind of evidence");
    let same = made("tccp", "same_abstraction(tell(P), tell(P) || ask(true) -> stop)");
    same.without_last("/sequences/same").expect("leads out of the listed stages");
    made("tccp", "same_sequences(stop, stop)")
        .restated("stop, stop", "stop, ask(true) -> stop")
        .expect("only one agent rests");
    let both = made("tccp", "fully_abstract(tell(P), ask(true) -> tell(P))");
    both.set("/abstraction/context/on_inputs/1/in_context/beside", json!("stop"))
        .expect("a step leads out");
}
