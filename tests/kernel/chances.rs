use serde_json::json;

use crate::Made;

fn made(claim: &str) -> Made {
    Made::of(&format!(
        "calculus pccp var P: bool agent spin = ask(true) -> spin
        agent toss = ask(true) -> tell(P) + ask(true) -> toss claim c: {claim}"
    ))
}

#[test]
fn chances_must_solve_the_equations() {
    let sure = made("probability(toss, true, P) = 1");
    sure.set("/argument/chances/0/0", json!("1/2")).expect("not the sum");
    sure.set("/argument/chances/0/0", json!("1/0")).expect("no fraction");
    sure.set("/argument/chances/0/0", json!("-1")).expect("no fraction");
    sure.without_last("/argument/chances").expect("each state must have");
    sure.restated("= 1", "= 1/2").expect("the opposite verdict");
}

#[test]
fn a_greater_solution_is_no_probability() {
    let raised = made("probability(spin, true, P) = 0").with("/argument/chances", |rows| {
        rows.as_array_mut().unwrap().iter_mut().for_each(|row| row[0] = json!("1"))
    });
    raised.restated("= 0", "= 1").expect("not the least");
}

#[test]
fn a_state_that_is_not_expanded_may_end_in_any_way() {
    let none = made("probability(spin, true, P) = 0").set("/listing/expanded", json!(1));
    none.expect("not the sum");
    let unknown = json!(["0", "1", "0"]);
    none.set("/argument/chances", json!([unknown, unknown])).expect("do not settle");
}

#[test]
fn probabilistic_bisimilarity_needs_all_the_states() {
    let alike = made("probabilistically_bisimilar(ask(true) -> tell(P), ask(true) -> 2: tell(P))");
    let all_but_one = |count: &mut serde_json::Value| *count = json!(count.as_u64().unwrap() - 1);
    alike.with("/listing/expanded", all_but_one).expect("a step leads out");
}
