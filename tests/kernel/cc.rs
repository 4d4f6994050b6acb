use serde_json::json;

use crate::{ACCEPTED, Made};

fn made(claim: &str) -> Made {
    Made::of(&format!("calculus cc var X: 0..2 claim c: {claim}"))
}

const ARGUMENT: &str = "/argument/comparison/argument";

#[test]
fn an_alias_has_the_agent_and_an_equivalent_store() {
    let made = made("equal(tell(X = 1) + ask(X = 2) -> nil, ask(X > 1) -> nil + tell(X = 1))");
    made.set("/listing/aliases/0/1", json!(2)).expect("an alias is not the same");
    made.set("/listing/aliases/0/1", json!(99)).expect("state 99 is not defined");
    made.set("/listing/aliases", json!([])).expect("cannot answer");
    made.restated("X > 1", "X > 0").expect("a start is not listed");
}

#[test]
fn a_bisimulation_has_the_transfer_property() {
    let (made, blocks) = (
        made("equal(tau -> stop, tau -> stop + tau -> stop)"),
        &format!("{ARGUMENT}/bisimulation"),
    );
    made.set(blocks, json!([0, 0, 0, 0, 0])).expect("cannot answer");
    made.set(blocks, json!([0, 1, 2, 3, 4])).expect("start in different blocks");
    made.without_last(blocks).expect("one block");
    made.set("/listing/expanded", json!(1)).expect("no step of an earlier state");
}

#[test]
fn a_weak_bisimulation_proves_no_finer_relation() {
    let weak = made("equivalent(tau -> stop, stop)").set(
        "/argument/comparison",
        json!({"reductions": [], "argument": {"bisimulation": [0, 0, 1, 1]}}),
    );
    weak.expect(ACCEPTED);
    weak.restated("equivalent", "equal").expect("cannot answer");
    let rooted = weak.restated("equivalent", "congruent");
    rooted
        .set(&format!("{ARGUMENT}/bisimulation"), json!([0, 0, 1, 1, 1, 2, 2]))
        .expect("cannot answer");
}

#[test]
fn a_formula_refutes_no_coarser_relation() {
    let agree = "agree on the formula";
    made("equal(tau -> tau -> stop, tau -> stop)").restated("equal", "congruent").expect(agree);
    let rooted =
        made("congruent(tau -> stop, stop)").set("/argument/comparison/reductions", json!([]));
    rooted.expect(ACCEPTED);
    rooted.restated("congruent", "equivalent").expect(agree);
}

#[test]
fn a_formula_must_tell_the_agents_apart() {
    let (made, formula) = (made("equal(tell(X = 1), tell(X = 2))"), &format!("{ARGUMENT}/formula"));
    made.set(formula, json!([{"and": []}])).expect("agree on the formula");
    made.set(formula, json!([])).expect("no formula");
    made.set(formula, json!([{"not": 0}])).expect("not defined before");
    made.set("/listing/labels/0", json!("tell(X = 0)")).expect("agree on the formula");
    made.set("/listing/states", json!([])).expect("more states are expanded than listed");
}

#[test]
fn a_run_must_end_in_the_answer_and_assume_nothing() {
    let run = made("answers(tell(X > 1), X = 2)");
    run.restated("X = 2", "X = 1").expect("does not end as the claim needs");
    // This lists the states that the agent has beside an environment.
    let mut assuming = made("equal(ask(X = 2) -> stop, ask(X = 2) -> stop + nil)")
        .with("/listing", |listing| {
            listing["states"] = json!([listing["states"][0], listing["states"][2]]);
            listing["expanded"] = json!(1);
        })
        .set("/argument", json!("run"));
    assuming.0["statement"] =
        json!("calculus cc var X: 0..2 claim c: answers(ask(X = 2) -> stop, X = 2)");
    assuming.expect("no step of an earlier state leads to state 1");
}

#[test]
fn an_invariant_must_be_closed_and_lack_the_answer() {
    let made = made("answers(tell(X > 1), X = 1)");
    made.restated("X = 1", "X = 2").expect("one that the claim looks for");
    made.set("/listing/expanded", json!(1)).expect("a step leads out");
}

#[test]
fn a_composition_pairs_off_all_components() {
    let rest = "tell(X > 0) || tell(X < 2) || ask(X = 1) -> stop";
    let made = made(&format!("equal({rest} || tell(X = 2), tell(X > 1) || {rest})"));
    made.without_last("").expect("one partner");
    let partner = |component: usize| made.0["evidence"]["composition"][component][0].clone();
    let twice = made.set("/0/0", partner(1));
    twice.expect("one partner");
    twice.set("/1/0", partner(0)).expect("component 0: a start is not");
    made.restated("tell(X > 1)", "nil || tell(X > 1)").expect("one partner");
    made.restated("X > 1", "X > 0").expect("a start is not listed");
}
