use serde_json::{Value, json};

use crate::{ACCEPTED, expect, rejection};

const TRUE: &str = "the sequent is true in the model";

#[track_caller]
fn check(sequent: &str, model: &Value, expected: &str) {
    let statement = format!("calculus ill claim c: provable({sequent})");
    expect(rejection(&statement, "fails", json!({"countermodel": model})), expected);
}

#[test]
fn kripke() {
    let worlds = |worlds: Value| json!({"kripke": {"worlds": worlds}});
    let later = worlds(json!([{"atoms": ["a"], "above": []}, {"atoms": [], "above": [0]}]));
    check("|- !a + (!a -o 0)", &later, ACCEPTED);
    check("|- (!a + (!a -o 0) -o 0) -o 0", &later, TRUE);
    check("a |- a * a", &later, TRUE);
    check("|- a", &worlds(json!([])), TRUE);
    check("|- a", &worlds(json!([{"atoms": [], "above": [0]}])), "world 0 is not defined before");
    // An atom cannot be made false again further up.
    let earlier = worlds(json!([{"atoms": [], "above": []}, {"atoms": ["a"], "above": [0]}]));
    check("a |- 1 -o a", &earlier, TRUE);
}

#[test]
fn instances_of_a_quantified_atom_share_a_value() {
    let model = json!({"kripke": {"worlds": [{"atoms": ["p(c)"], "above": []}]}});
    check("p(c) |- p(d)", &model, ACCEPTED);
    check("p(c) |- exists X. p(X)", &model, TRUE);
}

#[test]
fn weights() {
    let a = |weight: Value| json!({"weights": {"a": weight}});
    let (one, minus_one) = (a(json!({"finite": 1})), a(json!({"finite": -1})));
    check("a, a |- a", &one, ACCEPTED);
    check("a, a |- a", &minus_one, TRUE);
    check("a |- a * a", &minus_one, ACCEPTED);
    check("!a |- a * a", &minus_one, TRUE);
    check("a, a |- a * top", &one, TRUE);
    check("a, 0 |- 1", &a(json!("infinity")), TRUE);
    check("|- a -o a", &a(json!("infinity")), TRUE);
    check("|- a -o a", &a(json!("minus_infinity")), TRUE);
    check("a & 1 |- 1", &one, TRUE);
    check("a |- a + 1", &one, TRUE);
    check("a, a |- a * a", &a(json!({"finite": i64::MAX})), "does not fit in 64 bits");
}

#[test]
fn phase() {
    let model = json!({"product": [[0, 1], [1, 1]], "base": [[0], [1]], "reusable": [0], "atoms": {"a": [1]}});
    let with = |changes: Value| {
        let mut model = model.clone();
        changes.as_object().unwrap().iter().for_each(|(key, value)| model[key] = value.clone());
        json!({"phase": model})
    };
    check("a |- !a", &with(json!({})), ACCEPTED);
    check("a |- a * a", &with(json!({})), TRUE);
    for (changes, reason) in [
        (json!({"product": []}), "1 to 64 elements"),
        (json!({"product": [[0, 1], [1]]}), "not square"),
        (json!({"product": [[0, 1], [1, 2]]}), "element 2 is not defined"),
        (json!({"product": [[1, 1], [1, 1]]}), "not the unit"),
        (json!({"product": [[0, 1], [0, 1]]}), "not commutative"),
        (json!({"product": [[0, 1, 2], [1, 2, 1], [2, 1, 1]]}), "not associative"),
        (json!({"reusable": [1]}), "no submonoid"),
        (json!({"reusable": [0, 1]}), "cannot be discarded"),
        (json!({"atoms": {"a": [2]}}), "element 2 is not defined"),
        (
            json!({"product": [[0, 1, 2], [1, 2, 2], [2, 2, 2]], "base": [[2]], "reusable": [0, 1, 2]}),
            "cannot be copied",
        ),
    ] {
        check("a |- !a", &with(changes), reason);
    }
}

#[test]
fn a_structure_expands_the_quantifiers_and_evaluates_the_terms() {
    let structure = |size: u32, values: Value, atoms: &[&str]| {
        let model = json!({"kripke": {"worlds": [{"atoms": atoms, "above": []}]}});
        json!({"structure": {"size": size, "values": values, "model": model}})
    };
    let diagonal = |size| structure(size, json!({}), &["p(0, 0)", "p(1, 1)"]);
    let swap = "forall Y. exists X. p(X, Y) |- exists X. forall Y. p(X, Y)";
    check(swap, &diagonal(2), ACCEPTED);
    check(swap, &diagonal(1), TRUE);
    check(swap, &diagonal(3), TRUE);
    check(swap, &diagonal(0), "the domain is empty");
    check("exists X. forall Y. p(X, Y) |- forall Y. exists X. p(X, Y)", &diagonal(2), TRUE);
    let shifted = "forall X. p(X, X) |- p(a, f(a))";
    check(shifted, &diagonal(2), TRUE);
    check(shifted, &structure(2, json!({"f(0)": 1}), &["p(0, 0)", "p(1, 1)"]), ACCEPTED);
    check(
        "forall X. p(X, X) |- p(a, a)",
        &structure(1, json!({"a": 1}), &["p(0, 0)"]),
        "outside the domain",
    );
}
