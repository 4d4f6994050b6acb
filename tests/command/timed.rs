use serde_json::json;

use crate::{Folder, check};

fn file(calculus: &str) -> Folder {
    Folder::with(&[("f.ask", &format!("calculus {calculus} var P, Q: bool"))])
}

#[test]
fn run_tells_success_deadlock_and_inconsistency_apart() {
    let goal = "ask(true) -> tell(Q) + ask(true) -> ask(Q) -> stop + ask(true) -> tell(not P)";
    let run = file("ccp").run(&["run", "f.ask", "--goal", goal, "--input", "P", "--trace"]);
    run.exits(0)
        .says("success   P, Q")
        .says("deadlock  P")
        .says("inconsistent false")
        .says("--> (stop, false)   [R1]");
}

#[test]
fn tccp_agents_see_the_store_as_the_instant_began() {
    let run = file("tccp").run(&[
        "run",
        "f.ask",
        "--json",
        "--goal",
        "tell(P) || now P then stop else tell(Q)",
    ]);
    assert_eq!(
        run.exits(0).field("outcomes"),
        [json!([{"status": "success", "store": ["P", "Q"]}])]
    );
}

#[test]
fn ntcc_runs_as_a_table_of_time_units() {
    let arguments = [
        "run",
        "f.ask",
        "--goal",
        "always unless P next tell(Q)",
        "--inputs",
        "P, true",
        "--units",
        "3",
    ];
    let table =
        "  unit  input  output\n     1  P      P\n     2  true   true\n     3  P      P and Q\n";
    assert_eq!(file("ntcc").run(&arguments).exits(0).out, table);
    let run = file("ntcc").run(&[&arguments[..], &["--json"]].concat());
    assert_eq!(run.field("units")[0][2], json!({"input": "P", "output": "P and Q"}));
    assert_eq!(run.field("complete"), [true]);
    let run = file("ntcc").run(&[
        "run",
        "f.ask",
        "--goal",
        "always tell(P)",
        "--units",
        "9999999999",
        "--timeout",
        "0.1",
        "--json",
    ]);
    assert_eq!(run.exits(3).field("complete"), [false]);
}

#[test]
fn show_gives_the_states() {
    file("ccp")
        .run(&["show", "f.ask", "tell(P) || ask(P) -> tell(Q)"])
        .exits(0)
        .says("P and Q -> state");
    file("ntcc").run(&["show", "f.ask", "eventually tell(P)"]).exits(0).says("something is due");
}

#[test]
fn a_construct_of_another_calculus_is_named() {
    for (calculus, agent, complaint) in [
        ("ccp", "next stop", "`next`"),
        ("tccp", "always stop", "`always`"),
        ("ntcc", "now P then stop else stop", "`now`"),
        ("ccp", "tell(P) + tell(P)", "guard"),
    ] {
        check(&format!("calculus {calculus} var P: bool agent a = {agent}"), &[])
            .complains(complaint);
    }
}

#[test]
fn an_answer_that_rests_on_a_bound_is_tested() {
    check("calculus ccp var X: int claim c: extensive(tell(X > 0))", &[])
        .exits(0)
        .says("tested")
        .says("list the inputs");
}

#[test]
fn a_false_formula_gets_a_lasso() {
    check(
        "calculus ntcc var P: bool claim c: satisfies(eventually tell(P), always eventually P)",
        &[],
    )
    .exits(1)
    .says("and so on from time unit");
}
