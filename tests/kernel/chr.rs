use serde_json::json;

use crate::Made;

fn made(claim: &str) -> Made {
    let program = ":- chr_constraint a/0, b/0, c/0, d/0. a <=> b. a <=> c. b <=> d.";
    Made::of(&format!("calculus chr program p {{ {program} }} claim c: {claim}"))
}

#[test]
fn a_run_must_end_in_the_store() {
    let run = made("ends(p, {a}, {d})");
    run.without_last("/trees/0").expect("a step leads out");
    run.set("/trees/0/0/1", json!(2)).expect("step 2 is not defined");
    run.set("/trees/0/1/0", json!(2)).expect("not in the order of their parents");
    run.restated("{d}", "{b}").expect("a step leads out");
    run.restated("b <=> d", "b <=> X > 0").expect("ends in an error");
    run.without_last("/trees").expect("needs one tree");
}

#[test]
fn an_outcome_is_absent_only_from_a_closed_tree() {
    let all = made("ends(p, {a}, {b})");
    all.without_last("/trees/0").expect("a step leads out");
    all.restated("{b}", "{c}").expect("the opposite verdict");
    let apart = made("refines(p, {a}, abstract, refined)");
    apart.without_last("/trees/1").expect("a step leads out");
    apart.set("/goal", json!("b")).expect("must give the goal");
}

#[test]
fn one_goal_refutes_confluence_and_never_proves_it() {
    let pair = made("confluent(p)");
    pair.without_last("/trees/0").expect("a step leads out");
    pair.set("/goal", json!("c")).set("/trees/0", json!([])).expect("does not stand for all");
}

#[test]
fn each_final_state_needs_its_derivation() {
    let proofs = made("translates(p, {a, b}, linear)");
    proofs.without_last("/derivations").expect("has no derivation");
    proofs.without_last("/derivations/0/steps").expect("hypothesis");
    proofs.restated("linear", "linear, as_printed").expect("the opposite verdict");
}
