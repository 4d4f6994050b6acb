//! Claims about reals, mixed sorts, lcc and laws, whose meaning a shortcut could change.

use serde_json::json;

use crate::{Folder, PROJECT, check};

/// Every claim is true, and its certificate is accepted.
#[track_caller]
pub fn all_hold(head: &str, claims: &[&str]) {
    let each = claims.iter().enumerate().map(|(index, claim)| format!("claim c{index}: {claim}\n"));
    let folder = Folder::with(&[("f.ask", &format!("{head}\n{}", String::from_iter(each)))]);
    let run = folder.run(&["check", "f.ask", "--json", "--certs", "c", "--timeout", "100"]);
    assert_eq!(run.exits(0).field("certified"), vec![json!(true); claims.len()], "{}", run.out);
    folder.run(&["verify", "c", "--against", "f.ask", "--timeout", "100"]).exits(0);
}

#[test]
fn quantifiers_over_reals_neither_gain_nor_lose_models() {
    all_hold(
        "calculus cc var A: real",
        &[
            "not entails(forall V: real. (V != 0.0 and A != V) or V = 0.0, false)",
            "not entails(A = 0.0, exists V: real. (A = V and V != 0.0) or (A != V and V = 0.0))",
            "entails(A != 0.0, exists V: real. (A = V and V != 0.0) or (A != V and V = 0.0))",
            "not equal(exists V: real. tell((A = V or V = 0.0) and (A != V or V != 0.0)), tell(true))",
            "equal(exists V: real. tell((A = V or V = 0.0) and (A != V or V != 0.0)), tell(A != 0.0))",
            "not entails(forall V: real. (A = V implies V = 0.0) and (V = 0.0 implies A = V), false)",
        ],
    );
}

#[test]
fn integers_and_reals_mix() {
    all_hold(
        "calculus lcc var X: int, Y: real, Z: int",
        &[
            "reaches(tell(ok * (X + Y = 0.5)), ok)",
            "reaches(tell(ok * (Y + X = 0.5)), ok)",
            "not reaches(tell(ok * (X + Z = 0.5)), ok)",
            "not reaches(ask(X + Y != 0.5) -> tell(bad), bad)",
            "reaches(tell(ok * (X * 0.5 + Z * 0.5 = 0.5)), ok)",
            "reaches(tell(ok * ((X * 0.5) < 1) * (X > 0)), X = 1)",
            "not reaches(tell(ok * (X < Y) * (Y < X + 1) * (Y <= Z) * (Z <= Y)), ok)",
            "reaches(ask(exists N: int. (N <= Y) * (Y < N + 1)) -> tell(ok), ok)",
            "not reaches(ask(exists N: int. (N <= Y) * (Y <= N)) -> tell(bad), bad)",
            "reaches(exists U, V. tell(ok * (U mod 2 = 1) * (U + V = 1.5)), ok)",
            "reaches(exists U. tell(ok * ((2 * U) mod 2 = 1)), ok)",
            "not reaches(tell(ok * (Y mod 2 = 1) * (Y > 1) * (Y < 3)), ok)",
        ],
    );
}

#[test]
fn a_result_is_the_same_after_other_claims() {
    let claims = ["X + Y > 7", "X < Y + 3 or Y > 2", "2 * X > Y", "X + 2 * Y < 5 and X > 0"]
        .map(|premise| format!("entails({premise}, exists V: real. X < V and V < Y and V != 1.0)"));
    let reasons = |claims: &[String]| {
        let each =
            claims.iter().enumerate().map(|(index, claim)| format!("claim c{index}: {claim}\n"));
        let text = format!("calculus cc var X, Y: real {}", String::from_iter(each));
        check(&text, &["--json", "--jobs", "1"]).exits(1).field("reason")
    };
    let alone = Vec::from_iter(claims.chunks(1).flat_map(reasons));
    assert_eq!(reasons(&claims), alone);
}

#[test]
fn a_guard_that_is_true_stays_true() {
    all_hold(
        "calculus lcc var X, Y, N: int var S, T",
        &[
            "reaches(ask((N + 1) = N + 1) -> tell(ok), ok)",
            "not succeeds(tell(S = a) || ask((S + 1) = S + 1) -> tell(ok), ok)",
            "not succeeds(tell(S = a) || ask(exists V. V = S + 1) -> tell(ok), ok)",
            "not succeeds(tell(S = 0.5) || ask((S mod 2) = S mod 2) -> tell(ok), ok)",
            "not reaches(tell(go * ((S + 1) = S + 1)) || ask(go) -> tell(ok * (S = a)), ok)",
            "not reaches(tell(go * (T = f(S + 1))) || ask(go) -> tell(ok * (S = a)), ok)",
            "reaches(tell(go * (S = T + 1)) || ask(go * (exists V. V = S + 1)) -> tell(ok), ok)",
            "not reaches(ask((S + 1) = S + 1) -> tell(ok), ok)",
            "reaches(exists V. tell(V > 0) || ask((V + 1) = V + 1) -> tell(ok), ok)",
            "not reaches(tell(n(T + 1)) || forall U. ask(n(U) * (U = U)) -> tell(ok), ok)",
            "not reaches(tell(n(T + 1)) || forall U, V. ask(n(U) * (V = U)) -> tell(ok), ok)",
            "reaches(tell(n(N + 1)) || forall U, V. ask(n(U) * (V = U)) -> tell(ok), ok)",
        ],
    );
}

#[test]
fn a_hidden_module_counts_wherever_it_is_named() {
    let bodies = [
        "ask(X:p) => tell(leak)",
        "ask(never) -> tell(X:p)",
        "ask(never) -> enter(X)",
        "tell(own(X)) || forall V. ask(own(V)) -> tell(V:q)",
    ];
    let claims = bodies.iter().flat_map(|body| {
        [("not ", "X"), ("", "m")].map(|(not, told)| {
            format!("{not}protects((exists Z. Z{{tell(k)}}) || exists X. tell(name({told})) || {body}, outsider)")
        })
    });
    let mut claims = Vec::from_iter(claims);
    claims.extend([
        "not protects(tell(exists X. X:k * name(X)), outsider)".into(),
        "not protects(exists X. tell(own(f(X)) * name(f(X))) || forall V. ask(own(V)) -> V{tell(k)}, outsider)".into(),
        "protects((exists Z. Z{tell(k)}) || exists D. tell(name(D)), outsider)".into(),
    ]);
    all_hold(
        "calculus lcc agent enter(M) = M{tell(k)} agent outsider = forall Y. ask(name(Y)) -> tell(Y:p)",
        &Vec::from_iter(claims.iter().map(String::as_str)),
    );
}

#[test]
fn modules_are_followed_through_recursive_calls() {
    let head = "calculus lcc agent outsider = forall Y. ask(name(Y)) -> tell(Y:p)
        agent d(V) = V{tell(k)} || ask(go) -> e(V)
        agent e(V) = ask(go) -> d(V)
        agent swap(U, V) = U{tell(k)} || ask(go) -> swap(V, U)
        agent grow(V) = V{tell(k)} || ask(go) -> grow(f(V))";
    all_hold(
        head,
        &[
            "not protects((exists A. d(A)) || (exists B. tell(name(B)) || e(B)), outsider)",
            "not protects((exists B. tell(name(B)) || e(B)) || (exists A. d(A)), outsider)",
            "not protects(exists A, B. tell(name(B)) || swap(A, B), outsider)",
            "protects(exists A, B, C. tell(name(C)) || swap(A, B), outsider)",
        ],
    );
    let endless = "protects(exists A. tell(name(f(f(f(A))))) || grow(A), outsider)";
    check(&format!("{head} claim c: {endless}"), &[]).says("unknown");
}

#[test]
fn the_axioms_of_the_constraints_prove_nothing_of_other_formulas() {
    for (builtin, agent) in [
        ("1", "tell(X = a) || tell(p(X)) || ask(p(a)) -> tell(q)"),
        ("!other", "ask(I + 1 > I) -> tell(q)"),
    ] {
        let head = "calculus lcc var X var I: int translation t extends definition_4_1";
        let text = format!("{head} case builtin(G) = {builtin} claim c: sound({agent}, t)");
        check(&text, &[]).says("unknown").says("case builtin(G) = !G");
        all_hold(&format!("{head} case builtin(G) = !G"), &[&format!("sound({agent}, t)")]);
    }
}

#[test]
fn a_range_follows_the_value_of_its_metavariable() {
    let law = |claim| {
        format!("calculus cc claim c: for all N: int, C: constraint (300 instances). {claim}")
    };
    for claim in ["entails(C, exists V: 0..N. C)", "entails(forall V: 0..N. C, C)"] {
        check(&law(claim), &["--timeout", "100"]).exits(0).says("tested");
    }
    check(&law("entails(exists V: 0..N. C, C)"), &["--timeout", "100"]).exits(1);
}

#[test]
fn soundness_covers_axioms_and_merged_parts() {
    let translations = "translation odd extends definition_4_1 case tensor(C, D) = !C * !D
        translation plain extends definition_4_1 case bang(C) = C
        translation lasting extends definition_4_1 case persistent_ask(X, C, A) = forall X. C -o A";
    all_hold(
        &format!("calculus lcc axiom join: a * b |- c {translations}"),
        &["not sound(tell(a) || tell(b), odd)", "sound(tell(a) || tell(b))"],
    );
    all_hold(
        &format!("calculus lcc {translations}"),
        &[
            "not sound(tell(!p) || tell(!p), plain)",
            "sound(tell(!p) || tell(!q), plain)",
            "not sound(ask(a) => tell(b) || ask(a) => tell(b), lasting)",
            "sound(ask(a) => tell(b) || ask(a) => tell(b) || tell(!p) || tell(!p))",
        ],
    );
}

#[test]
fn evidence_of_version_1_is_renewed_only_for_a_right_verdict() {
    let folder = Folder::with(&[]);
    let stored = format!("{PROJECT}/tests/stored/v1");
    for name in ["guarded", "leaky", "by_an_axiom", "law"] {
        folder
            .run(&["verify", &format!("{stored}/corrected.{name}.json")])
            .exits(0)
            .says("renewed");
    }
    let old = std::fs::read_to_string(format!("{stored}/corrected.guarded.json")).unwrap();
    folder.write("leaks.json", old.replace("name(t)", "name(X)"));
    folder.write("later.json", old.replace("\"version\":1", "\"version\":2"));
    for name in ["leaks.json", "later.json"] {
        folder.run(&["verify", name]).exits(1);
    }
}

#[test]
fn a_bang_on_a_context_is_on_each_hypothesis() {
    let law = |claim| {
        format!("calculus ill claim c: for all G: context, A: formula (600 instances). {claim}")
    };
    for claim in [
        "provable(!G |- A) implies provable(!G |- !A)",
        "provable(G |- A) implies provable(!G |- A)",
        "provable(!G, !G |- A) implies provable(!G |- A)",
        "provable(G |- A) implies provable(|- G -o A)",
    ] {
        check(&law(claim), &["--timeout", "100", "--instances", "600"]).exits(0).says("holds");
    }
    check(&law("provable(!G |- A) implies provable(G |- A)"), &[]).exits(1);
}

#[test]
fn a_variable_that_a_law_binds_occurs_free_too() {
    for calculus in ["cc", "ccp", "ntcc"] {
        all_hold(
            &format!("calculus {calculus}"),
            &[
                "not for all A: agent. equivalent(exists X: 0..1. A, A)",
                "not for all C: constraint. equivalent(tell(forall X: bool. C), tell(C))",
            ],
        );
    }
    all_hold(
        "calculus cc var X: 0..3",
        &[
            "not for all A, B: agent. equal(exists Z: int. (A || B), (exists Z: int. A) || B)",
            "not for all A: agent. equal(exists X: int. A, A)",
        ],
    );
    all_hold("calculus lcc", &["not for all C: store. reaches(exists X. tell(C), C)"]);
    let generalised = "for all A: formula (30 instances). provable(A |- forall X. A)";
    check(&format!("calculus ill claim c: {generalised}"), &[]).exits(1).says("(X)`");
    for law in [
        "calculus cc claim c: for all A: agent (200 instances). not free(X, A) implies equal(exists X: 0..1. A, A)",
        "calculus ill claim c: for all A: formula (200 instances). not free(X, A) implies provable(A |- forall X. A)",
    ] {
        assert_eq!(
            check(law, &["--timeout", "100", "--instances", "200"]).exits(0).says("holds").err,
            ""
        );
    }
}

#[test]
fn a_binder_that_can_bind_nothing_gets_a_warning() {
    let warnings = |law: &str| {
        let text = format!(
            "calculus cc var B: bool agent a = tell(B)\nclaim c: for all A: agent (5 instances). {law}"
        );
        check(&text, &[]).err
    };
    for law in [
        "equal(A || exists X: int. a, A || a)",
        "equal(exists X: int. exists X: int. A, exists X: int. A)",
        "equal(exists B: int. A, A)",
    ] {
        assert!(warnings(law).contains("can bind nothing"), "{law}");
    }
    assert!(warnings("equal(exists X: int. a, A)").contains("f.ask:2:55"));
    assert_eq!(warnings("equal(A || exists X: int. tell(X > 0), exists Y: int. A)"), "");
}

#[test]
fn a_metavariable_stands_only_where_its_kind_can() {
    for (calculus, law) in [
        ("lcc", "A: agent. reaches(tell(A), 1)"),
        ("ill", "A: formula. provable(p(A) |- A)"),
        ("chr", "G: goal. confluent(G)"),
    ] {
        check(&format!("calculus {calculus} claim c: for all {law}"), &[])
            .complains("cannot stand here");
    }
    for law in [
        "A: agent. equal(tell(A), A)",
        "C: constraint. equal(C, stop)",
        "A: agent. equal(exists A: int. stop, stop)",
    ] {
        check(&format!("calculus cc claim c: for all {law}"), &[]).complains("which stands for");
    }
}

#[test]
fn an_agent_of_a_side_condition_is_in_the_certificate() {
    all_hold(
        "calculus cc var P: bool agent d = tell(P)",
        &["not for all A: agent. deterministic(d) and free(P, d) implies equal(A, stop)"],
    );
}
