use serde_json::{Value, json};

use crate::{ACCEPTED, expect, rejection};

/// Each system is a list of transitions such as `0 a 1`, on three states.
#[track_caller]
fn check(relation: &str, systems: [&str; 2], reductions: Value, argument: Value, expected: &str) {
    let file = |system: &str| {
        let lines: Vec<_> = system
            .split_terminator(", ")
            .map(|step| format!("({})\n", step.replace(' ', ",")))
            .collect();
        format!("des (0,{},3)\n{}", lines.len(), lines.concat())
    };
    let statement = format!("systems {relation}\n{}", systems.map(file).concat());
    let verdict = if argument["formula"].is_null() { "holds" } else { "fails" };
    expect(
        rejection(
            &statement,
            verdict,
            json!({"systems": {"reductions": reductions, "argument": argument}}),
        ),
        expected,
    );
}

const DELAYED: [&str; 2] = ["0 i 1, 1 a 2", "0 a 1"];

#[test]
fn a_bisimulation_answers_every_step() {
    let with = |relation, systems, blocks: &[u32], expected| {
        check(relation, systems, json!([]), json!({"bisimulation": blocks}), expected)
    };
    with("equivalent", DELAYED, &[0, 0, 1, 0, 1, 1], ACCEPTED);
    with("equal", DELAYED, &[0, 0, 1, 0, 1, 1], "cannot answer");
    with("congruent", DELAYED, &[0, 0, 1, 0, 1, 1, 1, 2, 2], "cannot answer");
    with("equivalent", DELAYED, &[0, 0, 1, 2, 1, 1], "start in different blocks");
    with("equivalent", DELAYED, &[0, 0, 1, 0, 1], "one block");
    with("equivalent", DELAYED, &[0, 0, 9, 0, 9, 9], "more blocks than states");
    // Doing nothing answers the first step, but the second must be answered too.
    with("equivalent", [DELAYED[0], ""], &[0, 0, 1, 0, 1, 1], "state 3 cannot answer");
}

#[test]
fn a_reduction_keeps_the_branching() {
    let with = |relation, systems, blocks: [u32; 6], roots: &[u32], expected| {
        let reductions = json!([{"blocks": blocks, "roots": roots}]);
        check(relation, systems, reductions, json!({"bisimulation": [0, 1, 0, 1, 1]}), expected);
    };
    let (blocks, roots) = ([0, 0, 1, 2, 3, 4], [1, 2, 3, 4, 5]);
    with("equivalent", DELAYED, blocks, &roots, ACCEPTED);
    with("equal", DELAYED, blocks, &roots, "may not skip silent steps");
    with("equivalent", DELAYED, blocks, &[0, 2, 3, 4, 5], "cannot reach its root");
    with("equivalent", DELAYED, blocks, &[2, 2, 3, 4, 5], "outside its block");
    with("equivalent", DELAYED, blocks, &roots[..4], "has no root");
    with("equivalent", ["0 i 1, 0 a 2", "0 a 1"], blocks, &roots, "a root cannot answer");
    with("equivalent", ["0 a 1, 1 a 2", "0 a 1"], blocks, &roots, "cannot reach its root");
}

#[test]
fn a_formula_is_read_with_the_moves_of_the_relation() {
    let with = |relation, formula: Value, expected| {
        check(relation, DELAYED, json!([]), json!({"formula": formula}), expected)
    };
    let can_a = json!([{"and": []}, {"can": [1, 0]}]);
    with("equal", can_a.clone(), ACCEPTED);
    with("equivalent", can_a, "agree on the formula");
    let leaves_the_start = json!([{"and": []}, {"can": [2, 0]}, {"not": 1}, {"can": [0, 2]}]);
    with("congruent", leaves_the_start.clone(), ACCEPTED);
    with("equivalent", leaves_the_start, "agree on the formula");
    with("equal", json!([{"not": 0}]), "not defined before");
    with("equal", json!([]), "no formula");
}
