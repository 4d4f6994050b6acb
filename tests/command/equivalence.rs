//! Recursive agents, `.aut` files, `run` and `show`.

use serde_json::json;

use crate::{Folder, PROJECT, check};

const COUNTERS: &str = "calculus cc var X: int
    agent up(N: int) = tell(X > N) -> up(N + 1)
    agent twin(N: int) = tell(X >= N + 1) -> twin(N + 1)
    agent tired(N: int) = tell(X > N and N < 100) -> tired(N + 1)";

#[test]
fn infinite_agents_fail_or_are_tested() {
    for relation in ["equal", "congruent", "equivalent"] {
        check(&format!("{COUNTERS} claim c: {relation}(up(0), tired(0))"), &["--timeout", "200"])
            .exits(1);
        let alike = format!(
            "{COUNTERS} claim c: {relation}(up(0), twin(0)) claim d: not {relation}(up(0), twin(0))"
        );
        let run = check(&alike, &["--timeout", "2", "--json"]);
        assert_eq!(run.says("no formula of depth").field("verdict"), ["tested", "unknown"]);
    }
}

#[test]
fn recursion_through_hiding_and_parallel_can_be_finite() {
    let agents = "calculus cc var X: int agent idle = tau -> idle
        agent fresh = exists Z: int. tell(Z > X) -> (fresh || nil)
        agent relay(Y: int) = exists Z: int. tell(Z = Y + 1) -> relay(Z)";
    check(
        &format!(
            "{agents} claim a: equal(fresh, idle) claim b: equal(exists Y: int. relay(Y), idle)"
        ),
        &["--timeout", "200"],
    )
    .exits(0)
    .says("2 hold");
}

#[test]
fn the_axioms_prove_congruence_and_show_normal_forms_that_differ() {
    let claim = |text: &str| {
        check(&format!("calculus cc var B: bool claim c: {text}"), &["--method", "axioms"])
    };
    claim("congruent(tell(B) -> (stop + tau -> nil), tell(B) -> (stop + ask(B) -> nil) + tell(B) -> tau -> nil)").exits(0).says("A6").says("A7");
    claim("congruent(tau -> stop, stop)")
        .exits(1)
        .says("the normal forms differ: tau -> stop  against  stop");
    claim("equivalent(tau -> stop, stop)").exits(0).says("(axioms");
}

#[test]
fn aut_files_are_read_as_other_tools_write_them() {
    let mcrl2 =
        "des (0,3,3)                \n(0,\"send(1, 2)\",1)\n(1,\"tau\",2)\n(2,\"say(\"hi\")\",0)\n";
    let cadp = "des (1, 2, 2)\r\n(0, \"say(\"hi\")\", 1)\r\n\r\n(1, send(1, 2), 0)";
    let folder = Folder::with(&[
        ("a.aut", mcrl2),
        ("b.aut", cadp),
        ("c.aut", &mcrl2.replace("\"tau\"", "i")),
    ]);
    folder.run(&["equiv", "a.aut", "c.aut"]).exits(0);
    folder
        .run(&["equiv", "a.aut", "b.aut", "--certs", "c"])
        .exits(1)
        .says("can do \"send(1, 2)\" so that");
    folder.run(&["equiv", "b.aut", "a.aut", "--certs", "c", "--relation", "congruent"]).exits(0);
    folder.run(&["verify", "c"]).exits(0).says("equal fails").says("congruent holds");
}

#[test]
fn a_header_must_agree_with_its_body() {
    for (text, cause) in [
        ("des (0,2,2)\n(0,a,1)", "1:8: the header has 2 transitions, but the file has 1"),
        ("des (0,0,2)\n(0,a,1)", "1:8: the header has 0 transitions, but the file has 1"),
        (
            "des (0,1,2)\n(0,a,2)",
            "2:6: the header has 2 states, numbered from 0, so there is no state 2",
        ),
        ("des (2,0,2)", "1:6: the header has 2 states"),
        ("des (0,0,4000000000)", "1:10: the number of states must be below"),
        ("des (0,1,2)\n(0,\"a,1)", "2:4: this quote is not closed"),
        ("des (0,1,2)\n(0,1)", "2:1: expected a transition"),
        ("des (0,1,2)\n(x,a,1)", "2:2: expected the number of a state"),
        ("des (0,1,3)\n(0,\"a\",1) (1,\"b\",2)", "expected one transition on each line"),
        ("des (0,1,3)\n(0,a,1) (1,b,2)", "expected one transition on each line"),
        ("", "1:1: expected a header"),
    ] {
        Folder::with(&[("f.aut", text)]).run(&["equiv", "f.aut", "f.aut"]).complains(cause);
    }
}

#[test]
fn long_silent_chains_are_merged() {
    let n = 100_000;
    let chain = (0..n).map(|state| format!("({state},i,{})\n({state},a,{n})\n", state + 1));
    let long = format!("des (0,{},{})\n{}({n},a,{n})", 2 * n + 1, n + 1, String::from_iter(chain));
    let folder = Folder::with(&[("long.aut", &long), ("short.aut", "des (0,1,1)\n(0,a,0)")]);
    folder
        .run(&["equiv", "long.aut", "short.aut", "--relation", "equivalent", "--timeout", "100"])
        .exits(0);
}

#[test]
fn show_writes_trees_that_equiv_reads() {
    let folder = Folder::with(&[(
        "f.ask",
        "calculus cc var X: 0..2 agent a = tell(X = 1) -> ask(X > 0) -> stop",
    )]);
    folder.run(&["show", "f.ask", "a"]).exits(0).says("tell(X = 1) -> state 1");
    for (name, agent) in [("a.aut", "a"), ("b.aut", "tell(X = 1)")] {
        folder.write(name, &folder.run(&["show", "f.ask", agent, "--as", "aut"]).exits(0).out);
    }
    folder.run(&["equiv", "a.aut", "b.aut"]).exits(1);
    folder.run(&["equiv", "a.aut", "b.aut", "--relation", "congruent"]).exits(0);
    let normal = |relation| {
        folder.run(&["show", "f.ask", "a", "--as", "normal-form", "--relation", relation]).out
    };
    assert_eq!(
        [normal("equal"), normal("congruent")],
        ["tell(X = 1) -> tell(X = 1) -> stop\n", "tell(X = 1) -> stop\n"]
    );
    folder.run(&["show", "f.ask", "a", "--as", "translation"]).complains("has no translation");
}

#[test]
fn run_lists_outcomes() {
    let (folder, file) = (
        Folder::with(&[("l.ask", "calculus lcc"), ("c.ask", COUNTERS)]),
        format!("{PROJECT}/papers/cc/reverse.ask"),
    );
    let run = |file: &str, goal, seconds| {
        folder.run(&["run", file, "--goal", goal, "--json", "--timeout", seconds])
    };
    let reversed = run(&file, "nrev([1, P, c], B)", "100");
    assert_eq!(
        reversed.exits(0).field("outcomes"),
        [json!([{"status": "success", "store": ["B = [c, P, 1]"]}])]
    );
    assert_eq!(reversed.field("complete"), [true]);
    assert_eq!(
        run(&file, "nrev([1|A], B)", "100").field("outcomes"),
        [json!([{"status": "suspended", "store": []}])]
    );
    assert_eq!(run("c.ask", "up(0)", "0.5").exits(3).field("complete"), [false]);
    let linear = run("l.ask", "tell(p) || ask(p) -> tell(q)", "100");
    assert_eq!(linear.field("outcomes"), [json!([{"status": "success", "store": ["q"]}])]);
    folder.run(&["show", "l.ask", "ask(p) => tell(q)"]).exits(0).says("!(p(_top) -o q(_top))");
}
