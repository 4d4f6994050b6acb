//! The claims that all calculi share, and the connectives between claims.

use crate::meanings::all_hold;
use crate::{Folder, check};

#[test]
fn the_native_calculi_have_them_too() {
    all_hold(
        "calculus ccp var X: int, P: bool agent spin = spin",
        &[
            "barbed(ask(X > 5) -> tell(P) + ask(X > 7) -> tell(P), ask(X > 5) -> tell(P))",
            "not weakly_barbed(ask(X > 5) -> tell(P), ask(X > 7) -> tell(P))",
            "not terminates(spin) and succeeds(ask(P) -> tell(X = 1), P and X = 1, P)",
        ],
    );
    all_hold(
        "calculus tccp var P, Q: bool",
        &[
            "satisfies(tell(P) || ask(P) -> tell(Q), not P and next (P and next next Q))",
            "not satisfies(tell(P) || now P then tell(Q) else stop, eventually Q)",
            "satisfies(now P then tell(Q) else stop, eventually (Q and final), P)",
        ],
    );
    all_hold(
        "calculus lcc",
        &[
            "deadlock_free(tell(p) || ask(p) => tell(q))",
            "not deadlock_free(tell(p) || ask(p) -> tell(q) || ask(p) -> tell(q))",
            "not terminates(tell(p) || ask(p) => tell(p))",
            "not confluent(tell(p) || ask(p) => tell(q) || ask(p) => tell(r))",
        ],
    );
    all_hold(
        "calculus cc var P: bool",
        &[
            "simulates(tell(P) + tau -> nil, tell(P)) and not bisimilar(tell(P), tau -> tell(P))",
            "same_traces(tell(P), tau -> tell(P))",
        ],
    );
}

#[test]
fn agents_without_end_are_told_apart_or_come_to_the_same_states() {
    let head =
        "calculus ccs agent up = a!.(up || b!.nil) agent more = a!.(more || b!.nil || c!.nil)";
    all_hold(
        head,
        &[
            "not bisimilar(up, more) and not weakly_bisimilar(up, tau.more)",
            "not simulates(up, more) and not same_traces(up, more)",
            "weakly_bisimilar(up, tau.up) and simulates(c!.up + b!.nil, c!.up)",
        ],
    );
    let alike = "agent twin = a!.(twin || (b!.nil + b!.nil)) claim c: bisimilar(up, twin)";
    check(&format!("{head} {alike}"), &["--timeout", "2"])
        .says("tested")
        .says("no formula of depth");
}

#[test]
fn barbed_bisimilarity_is_exact_for_many_constraints_and_for_hidden_variables() {
    let branch = |bound| format!("ask(X > {bound} and Y < {bound} * 2) -> tell(X > {bound} + 1)");
    let branches = Vec::from_iter((1..=6).map(branch)).join(" + ");
    let hidden = "(exists Z: int. tell(Z > X) || ask(Z > 0) -> tell(P))";
    all_hold(
        &format!("calculus ccp var X, Y: int, P, Q, R: bool agent many = {branches}"),
        &[
            &format!("barbed({branches}, {branches} + ask(X > 3 and Y < 5) -> tell(X >= 5))"),
            &format!("not barbed({branches}, {branches} + ask(X > 3 and Y < 7) -> tell(X >= 5))"),
            "weakly_barbed(many, ask(true) -> many)",
            &format!("weakly_barbed({hidden}, ask(X >= 0) -> tell(P))"),
            &format!("not weakly_barbed({hidden}, ask(X > 0) -> tell(P))"),
            "not weakly_barbed(tell(P) || ask(Q) -> tell(R), ask(Q) -> tell(R) || tell(P or R))",
            "barbed(ask(p(X)) -> stop + ask(p(Y) and X = Y) -> stop, ask(p(X)) -> stop)",
        ],
    );
}

#[test]
fn a_barbed_difference_is_told_move_by_move() {
    let claim = "barbed(ask(X > 5) -> tell(P), ask(X > 7) -> tell(P))";
    check(&format!("calculus ccp var X: int, P: bool claim c: {claim}"), &[])
        .exits(1)
        .says("the environment adds `X > 5`")
        .says("the left agent takes a step --> (tell(P), X > 5)   [R2]")
        .says("the right agent can take no step");
    let hidden = "(exists W: int. tell(W > X) || ask(W > 5) -> tell(P)), ask(X > 5) -> tell(P)";
    check(&format!("calculus ccp var X: int, P: bool claim c: weakly_barbed({hidden})"), &[])
        .exits(1)
        .says("the left agent can come to a store that entails `P`, and the right agent can come to no");
}

#[test]
fn barbed_agreement_is_only_tested_if_a_rule_takes_from_the_store() {
    let head = r#"define d extends ccp syntax agent += "reset" | "clear"
        rule reset: (reset, S) --> (stop, true) rule clear: (clear, S) --> (stop, true) var P: bool"#;
    check(&format!("{head} claim c: barbed(reset, clear)"), &[])
        .exits(0)
        .says("tested")
        .says("this assumes")
        .says("the rule `");
    all_hold(head, &["not barbed(ask(P) -> reset, ask(P) -> tell(P))"]);
}

#[test]
fn atoms_keep_a_claim_about_all_inputs_from_holding() {
    for claim in [
        "ccp claim c: deadlock_free(tell(p(1)))",
        "ntcc claim c: satisfies(tell(p(1)), entails(p(1)))",
    ] {
        check(&format!("calculus {claim}"), &[]).exits(0).says("tested");
    }
    check("calculus ccp claim c: equivalent(ask(p(1)) -> tell(p(2)), stop)", &[]).exits(1);
}

#[test]
fn equiv_and_inputs_apply_to_a_defined_calculus() {
    let folder = Folder::with(&[
        ("labels.ask", "calculus ccs"),
        ("native.ask", "calculus ccp"),
        ("stores.ask", "define d extends ccp var P, Q: bool"),
    ]);
    let equiv = |file, left, right, relation| {
        folder.run(&["equiv", file, left, right, "--relation", relation])
    };
    equiv("labels.ask", "tau.a!.nil", "a!.nil", "equivalent").exits(0).says("weakly_bisimilar");
    equiv("labels.ask", "tau.a!.nil", "a!.nil", "equal").exits(1);
    equiv("labels.ask", "tau.nil", "nil", "congruent").exits(1);
    equiv("stores.ask", "stop", "stop", "congruent").exits(2).complains("`equal` and `equivalent`");
    equiv("labels.ask", "nil, nil) or bisimilar(nil", "a!.nil", "equal").exits(2);
    equiv("stores.ask", "ask(P) -> stop, ask(true) -> stop", "P", "equal").exits(2);
    equiv("native.ask", "tell(true)", "ask(true) -> stop", "equal").exits(0).says("barbed");
    equiv("stores.ask", "tell(P)", "tell(Q)", "equal").exits(1).says("barbed");
    folder
        .run(&["run", "stores.ask", "--goal", "ask(P) -> tell(Q)", "--inputs", "P"])
        .exits(0)
        .says("success   P, Q");
    folder
        .run(&["run", "labels.ask", "--goal", "nil", "--inputs", "P"])
        .exits(2)
        .complains("no store");
}

#[test]
fn connectives_have_their_precedence_in_every_calculus() {
    for (head, yes, no) in [
        ("calculus ill", "provable(a |- a)", "provable(a |- b)"),
        ("calculus lcc", "reaches(tell(p), p)", "2 < 1"),
        ("calculus ntcc var P: bool", "entails(P, P)", "satisfies(stop, P)"),
        ("calculus ccs", "a!.nil --a!--> nil", "(a!.nil) --tau--> (nil)"),
    ] {
        let claims = [
            format!("not {no} and {yes}"),
            format!("not ({yes} and {no})"),
            format!("{yes} or {no} and {no}"),
            format!("{no} implies {no} implies {no}"),
            format!("not (({no} implies {no}) implies {no})"),
            format!("{no} iff {yes} implies {no}"),
        ];
        all_hold(head, &claims.each_ref().map(String::as_str));
    }
}

#[test]
fn a_law_inside_a_claim_counts_only_if_it_is_proved_or_refuted() {
    let [proved_law, true_law, false_law] =
        ["bisimilar(A, A + A)", "terminates(A)", "bisimilar(A, tau.A)"]
            .map(|law| format!("(for all A: agent (20 instances). {law})"));
    let verdict = |claim: String| {
        check(&format!("calculus ccs claim c: {claim}"), &["--json", "--timeout", "100"])
            .field("verdict")
            .remove(0)
    };
    assert_eq!(verdict(format!("{proved_law} and terminates(nil)")), "holds");
    assert_eq!(verdict(format!("{true_law} and terminates(nil)")), "tested");
    assert_eq!(verdict(format!("{true_law} implies not terminates(nil)")), "unknown");
    assert_eq!(verdict(format!("{true_law} and {false_law}")), "fails");
    all_hold(
        "calculus ccs",
        &[
            &format!("{true_law} or not {false_law}"),
            "not for all A, B: agent. weakly_bisimilar(A, B) implies for all C: agent. weakly_bisimilar(A + C, B + C)",
        ],
    );
}

#[test]
fn a_binder_of_ccp_takes_no_step() {
    for head in ["calculus ccp", "define d extends ccp"] {
        all_hold(
            &format!("{head} var P: bool"),
            &[
                "barbed(exists Z: int. tell(P), tell(P))",
                "not barbed(exists Z: int. tell(P), ask(true) -> tell(P))",
                "satisfies(exists Z: int. tell(P), next P)",
                "not succeeds((exists X: bool. ask(X) -> stop) || (exists Y: bool. stop) || (exists Z: int. stop), true)",
                "succeeds(tell(P) || (exists Y: int. stop) || exists Z: int. exists W: int. stop, P)",
            ],
        );
    }
}

#[test]
fn atoms_stand_wherever_a_constraint_can() {
    all_hold(
        "calculus cc var X: int",
        &["entails(p(X) and X = 1, p(1) or p(2))", "not entails(p(X), p(1))"],
    );
    all_hold("calculus tccp", &["reaches(tell(p(1)), p(1)) and not reaches(tell(p(1)), p(2))"]);
}
