//! CHR programs as their users write them.

use serde_json::{Value, json};

use crate::{Folder, PROJECT, Run, check};

fn run(rules: &str, goal: &str, flags: &[&str]) -> Run {
    let text = format!(":- chr_constraint a/1, b/1, c/2, d/0.\n{rules}");
    Folder::with(&[("p.pl", &text)]).run(&[&["run", "p.pl", "--goal", goal], flags].concat())
}

const WAYS: [&[&str]; 5] = [
    &[],
    &["--semantics", "refined"],
    &["--semantics", "linear"],
    &["--semantics", "ordered"],
    &["--one"],
];

/// Asserts that there is this one outcome, under each semantics and in the fast interpreter.
#[track_caller]
fn always(rules: &str, goal: &str, outcome: &str) {
    for flags in WAYS {
        assert_eq!(
            run(rules, goal, &[flags, &["--timeout", "200"]].concat()).exits(0).out.trim(),
            outcome,
            "{flags:?}"
        );
    }
}

#[test]
fn faults_of_other_systems_are_absent() {
    always("c(_, K), c(_, K) <=> d.", "c(X, Y)", "success   c(X,Y)");
    always("c(K, K) <=> d. a(1) <=> d.", "c(X, Y), a(Z)", "success   a(Z), c(X,Y)");
    always("a(0) \\ b(0) <=> b(1).", "a(3), a(0), b(0)", "success   a(0), a(3), b(1)");
    let four = "a(X), a(Y), b(Z), b(W) ==> d.";
    always(four, "a(1), a(2), b(1), b(1)", "success   a(1), a(2), b(1), b(1), d, d, d, d");
}

#[test]
fn variables_wake_constraints_and_guards_bind_none() {
    always("a(X) <=> X = f(Y) | b(Y).", "a(A), a(B), A = f(1)", "success   a(B), b(1), A = f(1)");
    always("a(X) <=> X > 0 | d.", "a(A), A = 1", "success   d, A = 1");
    always("c(X, X) <=> d.", "c(A, B), A = B", "success   d, B = A");
    always("a(X) <=> X = 1.", "a(2)", "failure");
    always(
        "a(X) <=> (X < 0 ; X > 9) | (X mod 2 =:= 0 -> b(X) ; \\+ X = 0, d).",
        "a(-3), a(10), a(5)",
        "success   a(5), b(10), d",
    );
}

#[test]
fn integers_are_unbounded_and_round_as_in_prolog() {
    let goal = "A is 2 ** 64 * 4611686018427387904, B is -7 // 2, C is -7 mod 2, D is 7 mod -2, E is -7 div 2";
    always(
        "",
        goal,
        "success   A = 85070591730234615865843651857942052864, B = -3, C = 1, D = -1, E = -4",
    );
    always(
        "",
        "A is 9223372036854775807 + 1 - 1, A == 9223372036854775807",
        "success   A = 9223372036854775807",
    );
}

#[test]
fn a_call_that_cannot_be_run_is_an_error_once_it_is_reached() {
    for (body, cause) in [
        ("helper(X)", "cannot run `helper/1`"),
        ("writeln(X)", "cannot run `writeln/1`"),
        ("(b(1) ; b(2))", "`;/2`"),
        ("Y is X + 0.5", "floats"),
        ("Y is X / 2", "no integer"),
        ("Y is X mod 0", "divides by zero"),
        ("Y is X + Z", "unbound"),
        ("Y = f(Y)", "cyclic"),
    ] {
        let rules = format!("helper(_) :- !.\na(X) <=> d,\n  {body}.");
        for flags in [WAYS[0], WAYS[1], WAYS[4]] {
            run(&rules, "a(1)", flags).complains("p.pl:4: ").complains(cause);
        }
        run(&rules, "b(1)", &[]).exits(0);
    }
    run("e(X) <=> d.", "d", &[]).complains("p.pl:2:1: `e/1` is not declared");
}

#[test]
fn programs_are_read_as_users_write_them() {
    let text = r#"/* A solver. */
        :- module(m, [op(700, xfx, '~>'), (~>)/2]).
        :- use_module(library(chr)), use_module(library(clpfd)).
        :- chr_option(debug, off).
        :- chr_type colour ---> red ; green.
        :- chr_constraint ~>(+int, ?any), all(+list(colour)), 'odd one'/0.
        :- constraints seen/1.
        'the rule' @ (X ~> [H|T]) # Id, all(L) <=> X >= 0'a | seen(H-T-L), 'odd one' pragma passive(Id).
        main :- #X #= 1 + 2, catch(a ; b, _, true), format("~w~n", [X]). % plain Prolog
    "#;
    let folder = Folder::with(&[
        ("m.chr", text),
        ("c.ask", "calculus chr use \"m.chr\" claim c: confluent(m, {100 ~> [a], all([])})"),
    ]);
    let once = |goal| folder.run(&["run", "m.chr", "--one", "--goal", goal]);
    once("100 ~> [a, 'B'], all([red]).").exits(0).says("'odd one', seen(a-['B']-[red])");
    once("all([]), 100 ~> [a]").exits(0).says("100~>[a], all([])");
    folder.run(&["check", "c.ask", "--certs", "c"]).exits(0);
    folder.run(&["verify", "c", "--against", "c.ask"]).exits(0);
}

#[test]
fn long_runs_overflow_no_stack_and_endless_ones_are_incomplete() {
    let rules = "c(0, L) <=> L = []. c(N, L) <=> M is N - 1, L = [s|T], c(M, T), true = true.";
    let long = run(rules, "c(1000000, _L)", &["--one", "--json", "--timeout", "200"]);
    assert_eq!(long.exits(0).field("firings"), [1_000_001]);
    for flags in WAYS {
        let endless = run(
            "a(N) <=> M is N + 1, a(M).",
            "a(0)",
            &[flags, &["--json", "--timeout", "0.3"]].concat(),
        );
        assert_eq!(endless.exits(3).field("complete"), [false]);
    }
}

#[test]
fn every_outcome_is_listed_with_its_trace() {
    let all =
        run("one @ a(X) <=> X = 1. a(X) <=> b(X). a(_) <=> fail.", "a(A)", &["--json", "--trace"]);
    let outcomes: Value = all.exits(0).field("outcomes").remove(0);
    let trace = ["introduce a(A)#1", "apply one to a(A)#1", "solve A=1"];
    assert_eq!(
        outcomes[0],
        json!({"status": "success", "store": [], "bindings": {"A": "1"}, "trace": trace})
    );
    assert_eq!(
        (&outcomes[1]["store"], &outcomes[2]["status"]),
        (&json!(["b(A)"]), &json!("failure"))
    );
}

#[test]
fn the_proof_of_example_6_is_the_papers() {
    let text = ":- chr_constraint a/0, c/0, d/0, e/0, f/0, g/0. d ==> e. a \\ e <=> g. a <=> f, c.";
    Folder::with(&[("p.pl", text)])
        .run(&["run", "p.pl", "--goal", "d, a", "--semantics", "linear", "--proof"])
        .says("Γ ▶ d#1, a#2 ◀ ⊢ c#6, f#5, g#4, d#1    (⊗L)")
        .says("Γ ! r2, r3 ▷ a#2 ◁ d#1, e#3 ⊢ c#6, f#5, g#4, d#1    (\\⇔)")
        .says("the kernel accepts a derivation");
}

#[test]
fn guards_of_critical_pairs_go_to_the_solver() {
    let max = |first, second| {
        format!(
            "{{ :- chr_constraint m(+int, +int, ?). m(X, Y, Z) <=> {first} | Z = Y. m(X, Y, Z) <=> {second} | Z = X. }}"
        )
    };
    let claim = |claim: String| {
        check(&format!("calculus chr claim c: {claim}"), &["--explain", "--timeout", "200"])
    };
    let (usual, strict) = (max("X =< Y", "X >= Y"), max("X < Y", "X >= Y"));
    claim(format!("confluent({usual})")).exits(0).says("every run ends");
    claim(format!("confluent({})", max("X =< Y + 1", "X >= Y")))
        .exits(1)
        .says("the goal m(")
        .says("apply r2");
    claim(format!("equivalent({usual}, {strict})")).exits(0).says("holds").says("every run ends");
    claim(format!("equivalent({usual}, {})", max("X < Y", "X > Y")))
        .exits(1)
        .says("in the second program");
    claim(format!("equivalent({usual}, {}, {{m(1, 2, Z)}})", max("X < Y", "X > Y"))).exits(0);
    claim("confluent({ :- chr_constraint a/0, b/0. a ==> b. a <=> true. })".into()).exits(1);
    claim("confluent({ :- chr_constraint a/1, b/0. a(X) <=> var(X) | b. })".into())
        .exits(1)
        .says("the goal a(X1), X1=");
    claim("confluent({ :- chr_constraint a/0. a <=> b. }, {a})".into())
        .complains("cannot run `b/0`");
    Folder::with(&[])
        .run(&["check", &format!("{PROJECT}/papers/chr/order.pl")])
        .complains("has no claims");
}

#[test]
fn a_guard_that_waits_or_cannot_be_run_discharges_no_pair() {
    for rules in [
        "p(X) <=> (X = a ; X = b) | q. p(_) <=> r.",
        "p(X) <=> \\+ X = a | q. p(_) <=> r.",
        "s(X, Y) <=> (X > 0 -> Z is Y + 1 ; Z is Y - 1) | p(Z). s(_, _) <=> r.",
        "s(X, Y) <=> (X > 0 ; Y is X + 1) | q. s(X, Y) <=> X =< 0 | r.",
        "p(X) <=> X < sqrt(16) | q. p(_) <=> r.",
        "p(X) <=> X / 2 > 0 | q. p(1) <=> r.",
        "p(X) <=> X = 0, X >= 0, q. p(X) <=> s(X, X). s(X, _) <=> X =:= 0 | q. s(X, _) <=> X =\\= 0 | fail.",
    ] {
        let text = format!(
            "calculus chr claim c: confluent({{ :- chr_constraint p/1, q/0, r/0, s/2. {rules} }})"
        );
        assert_ne!(check(&text, &["--json"]).field("verdict")[0], "holds", "{rules}");
    }
}

#[test]
fn clauses_that_change_the_rules_are_not_passed_over() {
    always("d <=> a(1). end_of_file. a(_) <=> true.", "d", "success   a(1)");
    run("user:term_expansion(x, (d <=> true)) :- true.", "d", &[]).complains("`term_expansion`");
}
