use serde_json::json;

use crate::Made;

fn made(claim: &str) -> Made {
    Made::of(&format!("calculus lcc agent a = tell(p) || ask(p) -> tell(q * r) claim c: {claim}"))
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
    states.restated("succeeds", "reaches").expect("it shows the constraint");
    states.restated("a, q", "a, r * q").expect("it shows the constraint");
}

#[test]
fn soundness_needs_a_proof_of_every_step() {
    let proofs = made("sound(a)");
    proofs.without_last("/transitions").expect("is not proved");
    proofs.without_last("/states/states").expect("a step leads out");
    proofs.set("/transitions/1", json!(0)).expect("is not proved");
    proofs.restated("sound", "complete").expect("kind of evidence");
}
