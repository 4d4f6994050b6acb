//! Weights, semirings, defaults, real time, links and objects, in the calculi that are built in and in a user's own.

use serde_json::json;

use crate::meanings::all_hold;
use crate::{Folder, check};

const WALK: &str = "calculus pccp var Won: bool
    agent walk(N: int) = ask(N = 0) -> tell(Won) + ask(N > 0) -> 1: walk(N - 1) + ask(N > 0) -> 2: walk(N + 1)";

#[test]
fn a_probability_is_the_least_solution() {
    all_hold(
        "calculus pccp var P: bool agent spin = ask(true) -> spin
        agent risk = ask(true) -> 1: tell(P) + ask(true) -> 1: risk + ask(true) -> 2: spin
        agent bet(N: int) = ask(true) -> N: tell(P) + ask(true) -> 1: stop",
        &[
            "probability(spin, true, true) = 0",
            "probability(risk, true, P) = 1/3",
            "probability(bet(3), true, P) = 3/4",
            "probability(tell(P) || tell(P) || (ask(P) -> stop + ask(true) -> tell(false)), true, false) = 2/3",
        ],
    );
}

#[test]
fn bounds_settle_what_they_can_of_infinitely_many_states() {
    all_hold(
        WALK,
        &["probability(walk(1), true, Won) > 0.49", "not probability(walk(1), true, Won) <= 1/3"],
    );
    let exact = check(
        &format!("{WALK} claim c: probability(walk(1), true, Won) = 1/2"),
        &["--timeout", "3"],
    );
    exact.exits(3).says("at most 1");
}

#[test]
fn a_condition_leaves_out_the_inconsistent_runs() {
    let head = "calculus pccp var P, Q: bool
        agent pick = ask(true) -> 1: tell(P) + ask(true) -> 1: tell(Q) + ask(true) -> 2: tell(false)";
    all_hold(
        head,
        &["probability(pick, true, P) = 1/4", "conditional_probability(pick, true, P) = 1/2"],
    );
    check(&format!("{head} claim c: conditional_probability(tell(false), true, P) = 0"), &[])
        .exits(3)
        .says("no such probability");
}

#[test]
fn probabilistic_bisimilarity_adds_up_the_steps_into_a_class() {
    all_hold(
        "calculus pccp var P, Q: bool",
        &[
            "probabilistically_bisimilar(ask(true) -> tell(P) + ask(true) -> tell(P and P) + ask(true) -> tell(Q),
              ask(true) -> 2: tell(P) + ask(true) -> 1: tell(Q))",
            "not probabilistically_bisimilar(1/2: tell(P) || 1/2: tell(Q), 1/3: tell(P) || 2/3: tell(Q))",
            "not probabilistically_bisimilar(tell(P), tell(Q))",
        ],
    );
}

#[test]
fn a_calculus_of_a_user_can_have_weights() {
    all_hold(
        r#"define dice meta C, S: constraint syntax agent A ::= "stop" | "roll" "(" C ")" store S final stop
        rule hit [weight 1]:  (roll(C), S) --> (stop, S and C)
        rule miss [weight 5]: (roll(C), S) --> (stop, S)
        var P: bool"#,
        &["probability(roll(P), true, P) = 1/6"],
    );
}

#[test]
fn run_and_show_give_the_chances() {
    let folder = Folder::with(&[(
        "f.ask",
        "calculus pccp var P: bool agent a = ask(true) -> 1: tell(P) + ask(true) -> 2: stop",
    )]);
    let outcomes =
        folder.run(&["run", "f.ask", "--goal", "a", "--json"]).exits(0).field("outcomes");
    let with_p = outcomes[0].as_array().unwrap().iter().find(|own| own["store"] == json!(["P"]));
    assert_eq!(with_p.unwrap()["probability"], "1/3");
    folder.run(&["show", "f.ask", "a"]).exits(0).says("2/3 -> state");
    folder.run(&["show", "f.ask", "a", "-o", "a.svg"]).exits(0);
    assert!(folder.read("a.svg").contains("2/3"));
}

#[test]
fn bad_input_is_an_error_at_its_place() {
    let listed =
        |sum, product| format!("calculus scc semiring own = [0, 1, 2] sum {sum} product {product}");
    let greater = "if A < B then B else A";
    for (text, place, message) in [
        (
            "calculus pccp claim c: terminates(0: stop || stop)",
            "1:35",
            "a weight must be a number above 0",
        ),
        (
            "calculus lmntal claim c: terminates((a(X), b(X), c(X)))",
            "1:52",
            "a third end of the link `X`",
        ),
        ("define own extends lmntal rule r: a(X), R --> b, R", "1:37", "needs two ends"),
        (
            "calculus hcc var X: real claim c: entails_at(tell(X' = X), true, [])",
            "1:51",
            "must be constant",
        ),
        ("calculus scc claim c: terminates(tell(2))", "1:39", "no value of the semiring"),
        ("calculus scc var X: int claim c: terminates(tell(X))", "1:50", "`bool` or with a range"),
        (&listed(greater, "A + B"), "1:", "the product of 1 and 2 is 3"),
        (
            &listed(greater, "if A = 2 then B else 0"),
            "1:23",
            "fails for A = 1, B = 2: its sides are 0 and 1",
        ),
    ] {
        check(text, &[]).complains(&format!("f.ask:{place}")).complains(message);
    }
    let zero = "calculus pccp agent a(N: int) = ask(true) -> N: stop + ask(true) -> stop
        claim c: probability(a(0), true, true) = 1";
    check(zero, &[]).exits(3).says("no number above 0");
}

#[test]
fn levels_of_a_partial_order_are_not_worse_than_each_other() {
    all_hold(
        "calculus scc semiring rights = [none, read, write, both]
          sum if A = B or B = none then A else if A = none then B else both
          product if A = B or B = both then A else if A = both then B else none
        var X: bool",
        &[
            "succeeds(tell(read) ->[write] stop, read)",
            "not deadlock_free(tell(read) -> tell(write) ->[write] stop)",
            "succeeds(exists Y: bool. tell(if Y then read else write), both)",
        ],
    );
}

#[test]
fn soft_arithmetic_is_exact() {
    all_hold(
        "calculus nmscc semiring probabilistic var X: 0..1",
        &[
            "succeeds(tell(1/3) -> tell(0.3) -> stop, 0.1)",
            "succeeds(tell(0.1) -> retract(0.3) -> stop, 1/3)",
            "not succeeds(tell(0.1) -> retract(0.3) -> stop, 0.3333333333333333333)",
        ],
    );
}

#[test]
fn a_later_time_unit_may_be_the_one_without_a_single_result() {
    let head = "calculus dtcc var P, Q: bool";
    all_hold(head, &["reactive(hence if P then tell(Q)) and determinate(hence if P else tell(Q))"]);
    check(&format!("{head} claim c: reactive(if Q then next if P else tell(P), [true, Q])"), &[])
        .exits(1)
        .says("time unit 2");
    check(
        &format!(
            "{head} claim c: determinate(next (if P else tell(Q) || if Q else tell(P)), true)"
        ),
        &[],
    )
    .exits(1)
    .says("are results");
}

const SPIRAL: &str = "calculus hcc var X, Y: real
    agent spiral = tell(X = 1 and Y = 0) || hence (
      (if X > 0 then tell(Y' = 1)) || (if X < 0 then tell(Y' = -1)) || (if Y < 0 then tell(X' = 1))
      || (if Y > 0 and X > 0 then tell(X' = -2)) || (if Y > 0 then if X > 0 else tell(X' = -1)))";

#[test]
fn endlessly_many_phases_in_finite_time_end_at_a_limit() {
    all_hold(
        SPIRAL,
        &["entails_at(spiral, X = 0, [1/2, 3/2])", "not entails_only_at(spiral, X = 0, [1/2])"],
    );
    let beyond =
        check(&format!("{SPIRAL} claim c: entails_at(spiral, true, [5])"), &["--timeout", "100"]);
    beyond.exits(3).says("endlessly many before time 4");
}

#[test]
fn phases_have_exact_times() {
    let folder = Folder::with(&[("f.ask", "calculus hcc var X: real")]);
    let run = |goal| folder.run(&["run", "f.ask", "--goal", goal, "--json"]);
    let phases = &run("tell(X = 0) || hence (tell(X' = 3) || if X = 1 then tell(ring))")
        .exits(0)
        .field("phases")[0];
    assert_eq!(
        Vec::from_iter(phases.as_array().unwrap().iter().map(|phase| &phase["end"])),
        [&json!("0"), &json!("1/3"), &json!("1/3"), &json!(null)]
    );
    run("tell(X = 0) || hence if X >= 0 then tell(X' = 1)").exits(3).says("gives it no rate");
    run("hence if p else tell(p)").exits(3).says("not just one consistent result");
}

#[test]
fn a_restricted_name_leaves_its_scope_by_fusion() {
    all_hold(
        "calculus ccpi var V, W: int, Z: term",
        &[
            "succeeds((exists N: term. c!N -> N!1 -> stop) || c?Z -> Z?W -> stop, W = 1)",
            "not deadlock_free((exists N: term. N!1 -> stop) || Z?W -> stop)",
            "succeeds(tell(V = 1) -> retract(V = 1) -> tell(V = 2) -> stop, V = 2)",
        ],
    );
}

#[test]
fn a_process_is_the_same_up_to_its_local_links() {
    all_hold(
        "define rings extends lmntal rule cut: a(X, Y), R --> X = Y, R",
        &[
            "becomes((b(X, Y), b(Y, Z), b(Z, X)), (b(U, W), b(V, U), b(W, V)))",
            "not becomes((b(X, Y), b(Y, X), b(Z, W), b(W, Z)), (b(X, Y), b(Y, Z), b(Z, W), b(W, X)))",
            "not becomes(b(Free, Other), b(Other, Free))",
            "becomes((a(X, Y), a(Y, X)), nil) and confluent((b(X, Y), a(Y, Z), a(Z, X)))",
        ],
    );
}

#[test]
fn only_a_replicated_object_takes_two_messages() {
    all_hold(
        "calculus pico agent log = object Self: int where Self > 0 { put(N: int) => (tell(seen(N))) & drop(N: int) => (stop) }",
        &[
            "not reaches(1 <| put(1) || 1 <| put(2) || log, seen(1) and seen(2))",
            "reaches(1 <| put(1) || 1 <| put(2) || *log, seen(1) and seen(2))",
            "not reaches(0 <| put(1) || 1 <| drop(1) || log, seen(1))",
        ],
    );
}

#[test]
fn the_words_of_definitions_stay_free_in_the_first_calculi() {
    all_hold("calculus cc agent semiring = stop", &["equal(semiring, stop)"]);
}

#[test]
fn a_run_in_real_time_does_not_depend_on_what_is_claimed_of_it() {
    let head =
        "calculus hcc var X, Y: real, P: bool agent clock = tell(X = 0) || hence tell(X' = 1)
        agent fresh = clock || hence exists Z: bool. (tell(Z) || hence if Z else tell(P))";
    all_hold(
        head,
        &[
            "not entails_at(fresh, X < 1 or P, [2]) and not entails_at(fresh, P, [2])",
            "entails_at(clock || hence if X = 2 else tell(Y = 5), Y = 5, [1, 2])",
            "entails_only_at(clock, X = 1 or X = 3, [1, 3]) and not entails_only_at(clock, X >= 1, [1])",
            "entails_at(clock || hence tell(X < 5), X = 4, [4])",
        ],
    );
    for agent in [
        "clock || hence tell(p(X))",
        "clock || hence tell(X < 5)",
        "clock || hence (tell(Y = 5) || tell(Y' = 1))",
        "tell(X = 0) || hence (tell(P) || tell(P implies X' = 1))",
        "tell(X >= 0) || tell(X <= 0) || hence tell(X' = 1)",
    ] {
        check(&format!("{head} claim c: entails_at({agent}, X = 7, [7])"), &[]).exits(3);
    }
    check(&format!("{head} claim c: entails_at(clock, true, [-1])"), &[]).complains("from 0 up");
}

#[test]
fn links_are_joined_wherever_their_ends_are_written() {
    let head =
        "define own extends lmntal rule meet: b(X), c(X) --> d rule copy: {twice, P} --> {P}, {P}
        agent both = b(A), c(A) agent half = b(A)";
    all_hold(
        head,
        &[
            "becomes((both, both, {both}), (d, d, {d})) and becomes({b(Z), c(Z)}, {both})",
            "becomes((half, e(A)), (b(B), e(B)))",
            "confluent((A = F, A = G)) and becomes((b(A), {{A = B}}, c(B)), (d, {{}}))",
            "becomes({twice, a}, ({a}, {a}))",
        ],
    );
    check(&format!("{head} claim c: terminates(({{twice, e(A), e(A)}}))"), &[])
        .exits(3)
        .says("more than two ends");
}

#[test]
fn derivations_of_another_judgement_add_up_too() {
    let head = r#"define own meta C, S: constraint, W: real
        syntax agent A, B ::= "stop" | "tell" "(" C ")" | "go" W A > A "+" B [assoc, comm] store S
        judgement A "offers" W "," B [out W, B]
        rule here: go W A offers W, A
        rule sum:  A + B offers W, A' if A offers W, A'
        rule pick [weight W]: (A, S) --> (B, S) if A offers W, B
        rule tell: (tell(C), S) --> (stop, S and C)"#;
    all_hold(
        &format!("{head} var P, Q: bool"),
        &["probability(go 1 tell(P) + go 1 tell(P) + go 1 tell(Q), true, P) = 2/3"],
    );
    let closure = format!(
        r#"{head} syntax agent += "big" A rule big: (big A, S) --> (B, S') if (A, S) -->* (B, S')"#
    );
    check(&closure, &[]).complains("has no probability");
}

#[test]
fn a_message_of_the_wrong_sort_proves_nothing() {
    let head = "calculus pico var X, Y: int agent own = object Self: int where true { get(N: 0..3) => (tell(Y = N)) }";
    for message in ["X <| get(true)", "X <| get(7)", "1/2 <| get(1)"] {
        check(&format!("{head} claim c: reaches({message} || own, Y > 0)"), &[])
            .exits(3)
            .says("for a variable of sort");
    }
}
