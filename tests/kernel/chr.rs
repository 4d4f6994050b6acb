use serde_json::json;

use crate::{ACCEPTED, Made, expect, rejection};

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

#[test]
fn a_goal_that_is_itself_a_choice_refutes_nothing() {
    let program = "calculus chr program p { :- chr_constraint a/0, b/0, p/1. p(X) <=> X = 1. }";
    for claim in ["confluent(p)", "equivalent(p, p)"] {
        for choice in ["(var(X) -> a ; b)", "var(X)", "\\+ X = 2", "X == 1", "(X = 2 -> a ; b)"] {
            let trees = json!([[[0, 0], [1, 0], [1, 1]]]);
            let runs =
                json!({"goal": format!("p(X), {choice}"), "trees": trees, "derivations": []});
            let statement = format!("{program} claim c: {claim}");
            expect(rejection(&statement, "fails", json!({"chr_runs": runs})), "itself a choice");
        }
    }
}

#[test]
fn a_goal_that_breaks_a_declaration_refutes_nothing() {
    let rules = ":- chr_constraint a(?any), b/0, c/0. a(_) <=> b. a(_) <=> c.";
    let pair = Made::of(&format!("calculus chr claim c: confluent({{ {rules} }})"));
    let declared = |mode: &str, goal: &str| {
        let types = ":- chr_type list(T) ---> [] ; [T|list(T)]. :- chr_constraint";
        let typed =
            pair.restated("a/1", &format!("a({mode})")).restated(":- chr_constraint", types);
        typed.set("/goal", json!(goal))
    };
    for (mode, kept, broken) in [
        ("+int", "a(1)", "a(1+1)"),
        ("+natural", "a(0)", "a(-1)"),
        ("+", "a(f(1))", "a(f(X))"),
        ("-", "a(X)", "a(1)"),
        ("?int", "a(X)", "X = k, a(X)"),
        ("?list(int)", "a([1|T])", "a([k])"),
    ] {
        declared(mode, kept).expect(ACCEPTED);
        declared(mode, broken).expect("may break its declaration");
    }
}
