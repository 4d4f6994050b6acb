use serde_json::{Value, json};

use crate::{ACCEPTED, Made};

fn made(claim: &str) -> Made {
    Made::of(&format!("calculus cc var X: 0..2 claim c: {claim}"))
}

#[test]
fn listed_steps_must_be_exactly_the_steps() {
    let made = made("equal(tell(X = 1) + ask(X = 2) -> nil, ask(X > 1) -> nil + tell(X = 1))");
    made.without_last("/graph/states/0/steps").expect("a step is missing");
    made.set("/graph/states/0/steps/0/1", json!(0)).expect("does not follow from the rules");
    made.set("/graph/states/0/steps/0/0", json!("silent")).expect("does not follow from the rules");
    made.set("/graph/states/0/steps/0/1", json!(99)).expect("state 99 is not defined");
    made.set("/graph/constraints/0", json!("X = 0")).expect("rules");
    made.set("/graph/states/0/store", json!(0)).expect("not its agent in the empty store");
    made.set("/graph/starts", json!([0, 0])).expect("not its agent in the empty store");
    made.set("/graph/starts", json!([0])).expect("one start");
    made.set("/graph/states/1/steps", Value::Null).expect("are not listed");
    made.restated("X > 1", "X > 0").expect("not its agent");
}

#[test]
fn a_bisimulation_has_the_transfer_property() {
    let made = made("equal(tau -> stop, tau -> stop + tau -> stop)");
    made.set("/blocks", json!([0, 0, 0, 0])).expect("moves differently");
    made.set("/blocks", json!([0, 1, 2, 3])).expect("start in different blocks");
    made.without_last("/blocks").expect("one block");
}

#[test]
fn a_weak_bisimulation_proves_no_finer_relation() {
    let weak = made("equivalent(tau -> stop, stop)");
    weak.restated("equivalent", "congruent").expect("a first silent step is not answered");
    weak.restated("equivalent", "equal").expect("moves differently");
    made("congruent(tau -> tau -> stop, tau -> stop)")
        .restated("congruent", "equal")
        .expect("moves differently");
}

#[test]
fn a_formula_refutes_no_coarser_relation() {
    let ignored = "a modality that the relation ignores";
    made("equal(tau -> tau -> stop, tau -> stop)").restated("equal", "congruent").expect(ignored);
    let rooted = made("congruent(tau -> stop, stop)");
    rooted.restated("congruent", "equivalent").expect(ignored);
    rooted.restated("congruent", "equal").expect(ACCEPTED);
    let can = |moves, then| json!({"can": {"moves": moves, "label": "silent", "then": then}});
    rooted
        .set("/formulas", json!([{"and": []}, can("rooted", 0), can("rooted", 1)]))
        .expect(ignored);
}

#[test]
fn a_formula_must_tell_the_agents_apart() {
    let made = made("equal(tell(X = 1), tell(X = 2))");
    made.set("/formulas", json!([{"and": []}])).expect("agree on the formula");
    made.set("/formulas", json!([])).expect("no formula");
    made.set("/formulas", json!([{"not": 0}])).expect("not defined before");
    made.set("/graph/states/1/steps", Value::Null).expect("are not listed");
}

#[test]
fn a_run_must_end_in_the_answer_and_assume_nothing() {
    made("answers(tell(X > 1), X = 2)").restated("X = 2", "X = 1").expect("no listed run ends");
    let mut blocked = made("answers(ask(X = 2) -> stop, X = 2)");
    blocked = blocked.set("/states/1/steps", json!(null));
    blocked.0["evidence"] = json!({"cc_run": blocked.0["evidence"]["cc_invariant"]});
    blocked.expect("no listed run ends");
}

#[test]
fn an_invariant_must_be_closed_and_lack_the_answer() {
    let made = made("answers(tell(X > 1), X = 1)");
    made.restated("X = 1", "X = 2").expect("a listed run ends with the answer");
    made.set("/states/1/steps", Value::Null).expect("are not listed");
}

#[test]
fn a_composition_pairs_off_all_components() {
    let rest = "tell(X > 0) || tell(X < 2) || ask(X = 1) -> stop";
    let made = made(&format!("equal({rest} || tell(X = 2), tell(X > 1) || {rest})"));
    made.without_last("").expect("one partner");
    made.set("/0/0", json!(0)).expect("one partner");
    made.set("/0/0", json!(2)).set("/1/0", json!(1)).expect("component 0: a start is not");
    made.restated("tell(X > 1)", "nil || tell(X > 1)").expect("one partner");
    made.restated("X > 1", "X > 0").expect("component 3");
}
