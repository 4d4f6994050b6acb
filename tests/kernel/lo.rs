use serde_json::json;

use crate::Made;

fn made(goal: &str) -> Made {
    let rules = "rule p(N) | q o- r(N) & s where N > 1 rule r(2) o- top rule s o- top";
    Made::of(&format!("calculus lo var N: int {rules} claim c: provable({goal})"))
}

fn timed(goal: &str) -> Made {
    Made::of(&format!("calculus lo rule a @ [2, 3] | b @ [0, 1] o- top claim c: provable({goal})"))
}

#[test]
fn backchaining_needs_an_instance_and_every_branch() {
    let (proof, instance) = (made("p(2) | q"), "/steps/2/by/rule/1");
    proof.set(&format!("{instance}/values/0"), json!("1")).expect("do not meet the constraint");
    proof.set(&format!("{instance}/values/0"), json!("2.5")).expect("of sort `int`");
    proof.set(&format!("{instance}/values/0"), json!("_1@int")).expect("ground term");
    proof.set(&format!("{instance}/values/0"), json!("3")).expect("lacks the rule's head");
    proof.without_last(&format!("{instance}/values")).expect("needs one value");
    proof.without_last(&format!("{instance}/premises")).expect("needs one premise");
    proof
        .set(&format!("{instance}/premises"), json!([0, 0]))
        .expect("an atom that its sequent lacks");
    proof.set(&format!("{instance}/premises"), json!([2, 2])).expect("not defined before");
    proof.set("/steps/0/atoms", json!("r(_1)")).expect("not ground");
    proof.restated("provable(p(2) | q", "provable(p(2) & q").expect("the goal: each branch");
}

#[test]
fn time_passes_forwards_and_for_all_tokens() {
    let proof = timed("a @ 1 | b @ 0");
    proof.set("/steps/1/by/time/0", json!("-1")).expect("time runs backwards");
    proof.set("/steps/1/by/time/0", json!("2")).expect("an atom that its sequent lacks");
    proof.set("/steps/1/atoms", json!("a @ 1 | b @ 1")).expect("an atom that its sequent lacks");
}

#[test]
fn a_basis_must_be_closed_and_lack_the_goal() {
    let basis = made("p(3) | q");
    basis.set("/elements/2", json!("p(2) | q | q")).expect("not closed");
    basis.set("/elements/0", json!("r(3)")).expect("not closed");
    basis.without_last("/reasons").expect("a reason is missing");
    basis.set("/reasons/0", json!([])).expect("not closed");
    basis.set("/reasons", json!([null, null, null, null])).expect("not closed");
    basis.set("/elements/0", json!("")).expect("expected an atom");
    let restated = basis.restated("provable(p(3)", "provable(p(2)");
    restated
        .with("/reasons", |reasons| reasons.as_array_mut().unwrap().push(json!(null)))
        .expect("satisfies the goal");
}

#[test]
fn a_basis_must_be_closed_under_time() {
    let element = "a @ _1@real | b @ _2@real where _1@real >= 2 and _1@real <= 3 and _2@real <= 1";
    timed("a @ 0 | b @ 0").set("/elements/0", json!(element)).expect("not closed");
}

#[test]
fn agreement_needs_a_proof_and_the_rounds_that_find_it() {
    let rules = "rule p(N) | q o- r(N) & s where N > 1 rule r(2) o- top rule s o- top";
    let agreement = Made::of(&format!("calculus lo var N: int {rules} claim c: agree(p(2) | q)"));
    agreement.without_last("/elements").expect("do not satisfy the goal");
    agreement.set("/elements", json!(["p(2) | q"])).expect("the earlier elements do not give it");
    agreement.set("/elements/2", json!("p(2)")).expect("the earlier elements do not give it");
    agreement.set("/proof/steps", json!([])).expect("not defined");
    agreement.restated("agree", "not provable").expect("kind of evidence");
}
