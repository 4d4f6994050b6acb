use serde_json::json;

use crate::Made;

fn made(claim: &str) -> Made {
    let agent = "tell(p) || ask(p) -> tell(s) || ask(s) -> tell(q * r)";
    Made::of(&format!("calculus lcc agent a = {agent} claim c: {claim}"))
}

#[test]
fn a_run_is_replayed() {
    let run = made("reaches(a, q)");
    run.with("/states", |states| drop(states.as_array_mut().unwrap().remove(1)))
        .expect("no step leads");
    run.with("/states", |states| drop(states.as_array_mut().unwrap().remove(0)))
        .expect("not the agent's start");
    run.set("/states", json!([])).expect("not the agent's start");
    run.without_last("/states").expect("does not show the constraint");
    run.restated("a, q", "a, q * q").expect("does not show the constraint");
    run.restated("a, q", "a, !q").expect("does not show the constraint");
    run.restated("a, q", "a, m:q").expect("does not show the constraint");
    run.restated("reaches", "succeeds").expect("does not show the constraint");
}

#[test]
fn an_invariant_must_be_closed_and_show_nothing() {
    let states = made("succeeds(a, q)");
    states.without_last("/states").expect("a step leads out");
    states.set("/states", json!([])).expect("start is not among the states");
    states.restated("succeeds", "reaches").expect("may hide a store");
    states.restated("a, q", "a, r * q").expect("it shows the constraint");
    made("reaches(a, z)").restated("a, z", "a, s").expect("it shows the constraint");
}

#[test]
fn the_invariant_of_a_net_needs_every_place() {
    let agent = "tell(p) || ask(p) => tell(q * n) || ask(q) => tell(p)";
    let net = Made::of(&format!("calculus lcc claim c: reaches({agent}, p * q)"));
    net.without_last("/places").expect("has no place");
    net.restated("p * q", "n * q").expect("target");
    net.restated("tell(p) ||", "tell(p * p) ||").expect("target 0");
}

#[test]
fn soundness_needs_a_proof_of_every_step() {
    let proofs = made("sound(a)");
    proofs.without_last("/transitions").expect("is not proved");
    proofs.without_last("/space/states/states").expect("a step leads out");
    proofs.set("/space/states/eagerness", json!("builtins")).expect("may hide a step");
    proofs.set("/transitions/1", json!(0)).expect("is not proved");
    proofs.restated("sound", "complete").expect("kind of evidence");
}

#[test]
fn unsoundness_needs_a_step_that_the_model_refutes() {
    let clause = "case persistent_ask(X, C, A) = forall X. C -o A";
    let wrong = Made::of(&format!(
        "calculus lcc translation t extends definition_4_1 {clause}
         claim c: sound(tell(a * a) || ask(a) => tell(b), t)"
    ));
    wrong.without_last("/run/states").expect("does not refute the last step");
    wrong.set("/run/eagerness", json!("tokens")).expect("must list every step");
    wrong.restated(", t)", ")").expect("does not refute the last step");
}

#[test]
fn incompleteness_needs_a_store_that_the_theorems_speak_of() {
    let gap = Made::of("calculus lcc claim c: complete(ask(1) => tell(d), banged)");
    gap.set("/store", json!("p(_5)")).expect("a free generated variable");
    gap.restated(", banged", "").expect("says nothing of this store");
    gap.set("/store", json!("d")).expect("target");
}

#[test]
fn selection_follows_all_the_moves_of_one_part_and_only_for_ends() {
    let clauses =
        "(forall X. ask(loop(X)) => tell(loop(f(X)))) || (forall X. ask(p(X)) => tell(X = 1))";
    let selected = Made::of(&format!(
        "calculus lcc var Y claim c: not d_succeeds({clauses} || tell(loop(Y) * p(2)), 1)"
    ));
    assert!(selected.0["evidence"]["lcc_selection"].is_object(), "{}", selected.0);
    selected
        .restated("d_succeeds", "reaches")
        .set("/eagerness", json!("nothing"))
        .expect("only the ends of runs");
    selected.restated("X = 1", "X = 2").expect("start is not among the states");
    let mut unreduced = selected.clone();
    unreduced.0["evidence"] = json!({"lcc_invariant": selected.0["evidence"]["lcc_selection"]});
    unreduced.expect("a step leads out");
    let choice = Made::of("calculus lcc claim c: not succeeds(tell(p) + tell(q), r)");
    let mut halved = choice.without_last("/states");
    halved.0["evidence"] = json!({"lcc_selection": halved.0["evidence"]["lcc_invariant"]});
    halved.expect("a step leads out");
}
