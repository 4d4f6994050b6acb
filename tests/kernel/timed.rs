use serde_json::json;

use crate::Made;

fn made(calculus: &str, claim: &str) -> Made {
    Made::of(&format!("calculus {calculus} var P, Q: bool claim c: {claim}"))
}

#[test]
fn only_a_closed_set_of_processes_excludes_an_output() {
    let all = made("ccp", "outputs(ask(true) -> tell(P) + ask(true) -> tell(Q), true, P and Q)");
    all.without_last("/argument/processes/states").expect("a step leads out");
    all.restated("P and Q", "P").expect("the opposite verdict");
    all.set("/argument/processes/states/0/agents", json!([99])).expect("99 is not defined");
}

#[test]
fn some_inputs_refute_a_law_and_never_prove_it() {
    let apart = made("ccp", "equivalent(ask(P) -> tell(Q), stop)");
    apart.set("/inputs", json!(["_1@bool"])).expect("has a hidden variable");
    made("ccp", "extensive(tell(P))")
        .set("/inputs", json!(["true"]))
        .expect("do not stand for all");
    made("ccp", "extensive(tell(P), true)")
        .set("/inputs", json!(["P"]))
        .expect("the claim gives the inputs");
}

#[test]
fn a_context_must_tell_the_agents_apart() {
    let apart = made("tccp", "interchangeable(tell(P), ask(true) -> tell(P))");
    apart.set("/argument/context/beside", json!("stop")).expect("a step leads out");
    apart.set("/argument/context/beside", json!("tell(_1@bool)")).expect("free hidden variable");
    apart.restated("interchangeable", "equivalent").expect("kind of evidence");
}

#[test]
fn a_lasso_is_a_fair_run() {
    let run = made("ntcc", "satisfies(eventually tell(P), always not P, [true])");
    run.with("/argument/lasso/moments/states", |states| {
        drop(states.as_array_mut().unwrap().remove(0))
    })
    .expect("not the start");
    run.set("/argument/lasso/repeats_from", json!(0)).expect("no time unit leads");
    run.set("/argument/lasso/repeats_from", json!(50)).expect("50 is not defined");
    run.restated("always not P", "eventually P").expect("not the start");
}

#[test]
fn a_ranking_falls_after_each_accepting_state() {
    let ranking = made("ntcc", "satisfies(eventually tell(P), eventually P, [true])");
    ranking
        .with("/argument/ranking/ranks", |ranks| ranks.as_array_mut().unwrap().fill(json!(0)))
        .expect("a rank does not fall");
    ranking.without_last("/argument/ranking/ranks").expect("needs one rank");
    let shorter = ranking
        .without_last("/argument/ranking/ranks")
        .without_last("/argument/ranking/moments/states");
    shorter.expect("leads out of the states");
}

#[test]
fn a_word_is_of_the_right_agent_and_has_the_claims_inputs() {
    let word = made("ntcc", "included(eventually tell(P), next tell(P), [true])");
    word.set("/argument/word/is_reversed", json!(true)).expect("the wrong agent");
    word.set("/argument/word/letters/0/0", json!("not P")).expect("not among those of the claim");
    word.set("/argument/word/repeats_from", json!(50)).expect("50 is not defined");
}

#[test]
fn summaries_must_stand_for_every_word_and_accept_it() {
    let within = made("ntcc", "included(next always tell(P), always eventually tell(P), [true])");
    let first = |path: &str| format!("/argument/inclusions/0{path}");
    within.set(&first("/prefixes"), json!([])).expect("no summary stands for a word");
    within.set(&first("/loops"), json!({})).expect("no summary stands for a word");
    within.without_last(&first("/upper/states")).expect("leads out of the states");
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
    within.set("/argument/inclusions", json!([])).expect("each direction");
    within.restated("included", "equivalent").expect("each direction");
    within.restated("always tell(P),", "always tell(not P),").expect("not the start");
}

#[test]
fn a_sequence_is_replayed_and_a_set_of_stages_is_closed() {
    let apart = made("tccp", "same_abstraction(tell(P), ask(true) -> tell(P))");
    apart.set("/argument/sequences/apart", json!([])).expect("the sequence is empty");
    apart
        .set("/argument/sequences/apart", json!([[3, 3]]))
        .expect("both agents have the sequence, or neither");
    apart.set("/argument/sequences/apart", json!([[9, 9]])).expect("does not entail the output");
    apart.set("/argument/sequences/apart", json!([[1, 3], [3, 3]])).expect("neither agent gives");
    apart.restated(", 8)", ", 1)").expect("longer than the claim allows");
    apart.restated("same_abstraction", "fully_abstract").expect("kind of evidence");
    let same = made("tccp", "same_abstraction(tell(P), tell(P) || ask(true) -> stop)");
    same.without_last("/argument/sequences/same").expect("leads out of the listed stages");
    made("tccp", "same_sequences(stop, stop)")
        .restated("stop, stop", "stop, ask(true) -> stop")
        .expect("only one agent rests");
    let both = made("tccp", "fully_abstract(tell(P), ask(true) -> tell(P))");
    both.set("/argument/abstraction/context/argument/context/beside", json!("stop"))
        .expect("a step leads out");
}
