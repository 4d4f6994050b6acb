use crate::{Folder, PROJECT, check};

/// It is unsound only for a choice, which that agent lacks.
const ODD: &str = "translation odd extends definition_4_1 case choice(A, B) = A + B";
const ENDLESS: &str =
    "calculus lcc agent a = tell(p * n(0)) || forall X. ask(n(X)) => tell(n(X + 1))";

#[test]
fn the_papers_hold_under_both_methods_and_their_certificates_verify() {
    let papers = format!("{PROJECT}/papers");
    for method in ["axioms", "bisimulation"] {
        let folder = Folder::with(&[]);
        let run = folder.run(&[
            "check",
            &papers,
            "--certs",
            "c",
            "--json",
            "--timeout",
            "100",
            "--method",
            method,
        ]);
        let verdicts = run.exits(0).field("verdict");
        assert!(
            verdicts.len() >= 40
                && verdicts.iter().all(|verdict| verdict == "holds" || verdict == "tested")
        );
        let kept = run.field("certificate").iter().filter(|path| path.is_string()).count();
        let verified =
            folder.run(&["verify", "c", "--against", &papers, "--json", "--timeout", "100"]);
        assert_eq!(verified.exits(0).field("result"), vec!["accepted"; kept]);
    }
}

#[test]
fn the_exit_status_is_that_of_the_worst_result() {
    let unknown = format!("{ENDLESS} claim u: reaches(a, q) claim h: reaches(a, p)");
    let fails = "calculus ill claim f: provable(a |- b)";
    let folder = Folder::with(&[("u.ask", &unknown), ("f.ask", fails), ("bad.ask", "calculus")]);
    let run = |files: &[&str]| folder.run(&[&["check", "--timeout", "0.5"], files].concat());
    run(&["u.ask"]).exits(3).says("limit").says("2 claims: 1 holds, 1 unknown");
    run(&["u.ask", "f.ask"]).exits(1);
    run(&["bad.ask", "f.ask"]).exits(2).says("fails   f.ask: f");
}

#[test]
fn json_lines_come_in_input_order() {
    let quick: String = (0..30).map(|n| format!(" claim c{n}: reaches(a, p)")).collect();
    let run = check(
        &format!("{ENDLESS} claim slow: reaches(a, q) {quick}"),
        &["--json", "--jobs", "4", "--timeout", "0.5"],
    );
    let names = ["slow".to_owned()].into_iter().chain((0..30).map(|n| format!("c{n}")));
    assert_eq!(run.field("claim"), Vec::from_iter(names));
    assert_eq!(run.field("file")[0], "f.ask");
    assert!(
        run.field("seconds").iter().all(|seconds| seconds.is_number())
            && run.field("method")[0].is_string()
    );
    assert!(run.field("certificate").iter().all(|certificate| certificate.is_null()));
}

#[test]
fn a_limit_is_never_a_verdict() {
    let flags = ["--json", "--timeout", "1"];
    let claims = format!(
        "claim a: reaches(a, q) claim b: not reaches(a, q) {ODD} claim c: not sound(a, odd)"
    );
    assert_eq!(check(&format!("{ENDLESS} {claims}"), &flags).field("verdict"), ["unknown"; 3]);
    let counter = "calculus cc var X: int agent a(N: int) = tell(X > N) -> a(N + 1) claim c: answers(a(0), true)";
    assert_eq!(check(counter, &flags).field("verdict"), ["unknown"]);
    let memory =
        check(&format!("{ENDLESS} claim a: reaches(a, q)"), &["--memory", "1", "--timeout", "100"]);
    memory.exits(3).says("the memory limit");
}

#[test]
fn soundness_of_an_endless_agent_is_only_tested_without_a_proof_for_all() {
    check(&format!("{ENDLESS} {ODD} claim s: sound(a, odd)"), &["--timeout", "3"])
        .exits(0)
        .says("tested ")
        .says("the nearest");
}

#[test]
fn axioms_print_their_chain_of_laws() {
    let file = "calculus cc var X: int claim c: equal(exists Z: int. ask(Z > X implies Z > 5) -> stop, ask(X >= 5) -> stop)";
    check(file, &["--method", "axioms"]).exits(0).says("(axioms, ").says("B8").says("B7");
}

#[test]
fn a_failure_says_why() {
    check("calculus cc var X: 0..1 claim c: equal(tau -> (tell(X = 0) + tell(X = 1)), tau -> tell(X = 0) + tau -> tell(X = 1))", &[])
        .exits(1)
        .says("the right agent can take a silent step so that it then cannot do tell(");
    check("calculus cc var X: int claim c: entails(X > 0, X > 1)", &[]).exits(1).says("X = 1");
    check("calculus cc var X: int claim c: answers(tell(X > 0), X > 1)", &[])
        .exits(1)
        .says("X > 0");
    check("calculus lcc claim c: succeeds(tell(p * q), p)", &[]).exits(1).says("p * q");
}

#[test]
fn prove_shows_the_proof_or_the_countermodel() {
    let folder = Folder::with(&[]);
    folder.run(&["prove", "A, A -o B |- B"]).exits(0).says("-o left");
    folder.run(&["prove", "A |- A * A"]).exits(1).says("weigh");
    assert_eq!(folder.run(&["prove", "⊢ 1", "--json"]).field("verdict"), ["holds"]);
}

#[test]
fn equiv_compares_two_agents_of_a_file() {
    let folder =
        Folder::with(&[("f.ask", "calculus cc agent a = tau -> b agent b = stop + tau -> a")]);
    folder.run(&["equiv", "f.ask", "a", "b"]).exits(1);
    folder.run(&["equiv", "f.ask", "a", "b", "--relation", "congruent"]).exits(0);
    folder.run(&["equiv", "f.ask", "a", "c"]).complains("unknown agent `c`");
}

#[test]
fn a_status_header_has_no_effect() {
    let problem = "% Status : Theorem\nfof(ax, axiom, !a).\nfof(con, conjecture, !(!a -o b) -o 0).";
    Folder::with(&[("d/x.p", problem), ("d/notes.txt", "?")])
        .run(&["check", "d"])
        .exits(1)
        .says("x.p: con");
}

#[test]
fn use_brings_in_agents_and_variables() {
    let (library, user) = (
        "calculus cc var X: int agent a = tell(X > 0)",
        "calculus cc use \"../lib.ask\" claim c: answers(a, X >= 1)",
    );
    Folder::with(&[("lib.ask", library), ("sub/f.ask", user)])
        .run(&["check", "sub/f.ask"])
        .exits(0);
}

#[test]
fn terms_may_grow_deeper_than_users_may_write_them() {
    let grow = "forall N, T. ask(n(N, T)) => tell(n(N + 1, [a, a, a, a, a, a, a, a, a, a|T]))";
    check(
        &format!("calculus lcc claim c: reaches(tell(n(0, [])) || {grow}, exists T. n(201, T))"),
        &["--timeout", "100"],
    )
    .exits(0);
}

#[test]
fn true_is_the_empty_constraint_and_forall_may_be_repeated() {
    let agent = "tell(p(1) * true) || forall X. ask(p(X)) -> tell(q(X)) || forall X. ask(q(X)) -> tell(r(X))";
    check(&format!("calculus lcc claim c: succeeds({agent}, r(1))"), &[]).exits(0);
}
