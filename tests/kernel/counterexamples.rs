use serde_json::json;

use crate::Made;

#[test]
fn the_premises_must_hold_and_the_conclusion_fail() {
    let made = Made::of(
        "calculus cc var X: int claim c: for all A, B: constraint. entails(A, B) implies entails(B, A)",
    );
    made.set("/values", json!(["X > 1", "X > 0"])).expect("");
    made.set("/values", json!(["X > 0", "X > 1"])).expect("a premise");
    made.set("/values", json!(["X > 0", "X >= 1"])).expect("the conclusion");
    made.without_last("/parts").expect("needs its evidence");
    made.without_last("/values").expect("one value of its kind");
}

#[test]
fn a_value_cannot_rewrite_the_claim() {
    let made = Made::of("calculus cc var X: int claim c: for all A: constraint. entails(A, X > 0)");
    for value in ["true) or (true", "true, true", "true /*"] {
        made.set("/values/0", json!(value)).expect("one value of its kind");
    }
}

#[test]
fn the_side_conditions_must_hold() {
    let made = Made::of(
        "calculus cc var X, Y: int claim c: for all A: constraint. not free(X, A) implies entails(A, false)",
    );
    made.set("/values/0", json!("Y > 0")).expect("");
    made.set("/values/0", json!("X > 0")).expect("side condition");
}

#[test]
fn a_hole_stands_for_an_agent() {
    let made = Made::of("calculus cc claim c: for all K: context. equal(K[nil], K[stop])");
    made.set("/values/0", json!("[.]")).expect("");
    for value in ["tell([.] = nil)", "[.] || [.]", "stop", "tell('[.]' = a)"] {
        made.set("/values/0", json!(value)).expect("one value of its kind");
    }
}
