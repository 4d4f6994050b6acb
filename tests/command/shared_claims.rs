//! The claims that all calculi share, and the connectives between claims.

use crate::check;
use crate::meanings::all_hold;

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
    check(&format!("{head} {alike}"), &["--timeout", "0.5"]).exits(3);
}

#[test]
fn barbed_agreement_on_too_few_constraints_is_only_tested() {
    let hidden = "(exists Z: int. tell(Z > X) || ask(Z > 0) -> tell(P)), ask(X >= 0) -> tell(P)";
    let run = check(
        &format!("calculus ccp var X: int, P: bool claim c: weakly_barbed({hidden})"),
        &["--timeout", "100"],
    );
    run.exits(0).says("tested").says("this assumes");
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
fn a_law_inside_a_claim_refutes_but_never_proves() {
    let (true_law, false_law) = ["A + A", "tau.A"]
        .map(|other| format!("(for all A: agent (20 instances). bisimilar(A, {other}))"))
        .into();
    let verdict = |claim: String| {
        check(&format!("calculus ccs claim c: {claim}"), &["--json", "--timeout", "100"])
            .field("verdict")
            .remove(0)
    };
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
