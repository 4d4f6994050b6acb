//! What the definitions of `cc`, `ccp`, `ntcc` and `tccp` use, in calculi of a user's own.

use crate::check;
use crate::meanings::all_hold;

#[test]
fn each_of_the_four_can_be_extended_and_keeps_its_claims() {
    all_hold(
        r#"define eventual extends cc syntax agent += "post" "(" C ")"
        rule post: (post(C), S) --tell(visible(S and C))--> (stop, S and C)
        var P: bool"#,
        &[
            "answers(post(P) || post(not P), false) and not answers(tell(P) || tell(not P), false)",
            "equal(post(P), tell(P)) and not equivalent(post(true), tell(true))",
        ],
    );
    all_hold(
        r#"define both extends ccp syntax agent += "try" "(" C ")" A
        rule try: (try(C) A, S) --> (A, S') if S' = S and C
        var P, Q: bool"#,
        &[
            "equivalent(try(P) tell(Q), tell(P and Q))",
            "not replaces(try(P) ask(Q) -> stop, tell(P))",
        ],
    );
    all_hold(
        r#"define bounded extends ntcc meta N: int syntax agent += "within" N "do" A [choice]
        rule now:   (within N do A, S) --> (A, S)
        rule later: (within N do A, S) --> (next within N - 1 do A, S) if N > 0
        var P: bool"#,
        &[
            "satisfies(within 1 do tell(P), P or next P) and not satisfies(within 2 do tell(P), P or next P)",
            "included(within 2 do tell(P), eventually tell(P), [true])",
            "not included(eventually tell(P), within 2 do tell(P), [true])",
        ],
    );
    all_hold(
        r#"define paused extends tccp syntax agent += "pause" A
        rule pause: (pause A, S) --> (A, S)
        var P: bool"#,
        &[
            "same_sequences(pause tell(P), ask(true) -> tell(P))",
            "not interchangeable(pause tell(P), tell(P))",
        ],
    );
}

#[test]
fn the_laws_of_cc_derive_equations_of_an_extension_and_prove_none() {
    let mute = "define mute extends cc rule R3_choice: (A + B, S) --L--> (A', S') if (A, S) --L--> (A', S'), L = tau";
    let sum = "(tell(P) + tell(P), tell(P))";
    check(&format!("{mute} var P: bool claim c: equal{sum}"), &["--method", "axioms"]).exits(1);
    check(&format!("{mute} var P: bool claim c: derivable{sum}"), &[]).exits(0).says("by A3");
}

#[test]
fn only_a_rule_that_is_marked_delay_has_to_stop_putting_off() {
    let head = |mark| {
        format!(
            r#"define mine extends ntcc syntax agent += "sometime" A
            rule now: (sometime A, S) --> (A, S)
            rule later {mark}: (sometime A, S) --> (next sometime A, S)
            var P: bool"#
        )
    };
    all_hold(&head("[delay]"), &["satisfies(sometime tell(P), eventually P)"]);
    all_hold(&head(""), &["not satisfies(sometime tell(P), eventually P)"]);
}

#[test]
fn fairness_is_unknown_where_the_agent_that_is_put_off_cannot_be_followed() {
    for left in ["ask(true) -> next soon A", "next ask(true) -> soon A", "next next soon A"] {
        let text = format!(
            r#"define mine extends ntcc syntax agent += "soon" A
            rule now: (soon A, S) --> (A, S)
            rule later [delay]: (soon A, S) --> ({left}, S)
            var P: bool claim c: satisfies(soon tell(P), eventually P) claim d: included(stop, soon tell(P), [true])"#
        );
        assert_eq!(
            check(&text, &["--json"]).says("fairness needs").field("verdict"),
            ["unknown"; 2]
        );
    }
    let boxed = r#"define mine extends ntcc syntax agent += "box" A
        rule inside: (box A, S) --> (box A', S') if (A, S) --> (A', S')
        case residue(box A) = box residue(A)
        var P: bool"#;
    let claim = "claim c: satisfies(box (eventually tell(P) || always stop), eventually P)";
    check(&format!("{boxed} {claim}"), &[]).exits(3).says("fairness needs");
    all_hold(boxed, &["satisfies(box exists Q: bool. next tell(P), next P, [true])"]);
}

#[test]
fn a_delay_that_is_idle_or_leaves_no_fair_run_gets_a_warning() {
    let text = |base, left| {
        format!(
            r#"define mine extends {base} syntax agent += "never" rule later [delay]: (never, S) --> ({left}, S) claim c: terminates(stop)"#
        )
    };
    check(&text("ccp", "stop"), &[]).warns("marked `future`");
    check(&text("ntcc", "next never"), &[]).warns("no fair run");
}

#[test]
fn a_claim_about_less_than_it_seems_says_so() {
    check("calculus ntcc claim c: barbed(next stop, next next stop)", &[])
        .says("first time unit only");
    check("define mine extends ccp claim c: deadlock_free(stop)", &[]).says("empty store only");
    let folder = crate::Folder::with(&[("f.ask", "define mine extends ntcc var P: bool")]);
    let equiv = |relation| {
        folder.run(&["equiv", "f.ask", "next tell(P)", "next stop", "--relation", relation])
    };
    equiv("equivalent").exits(1);
    equiv("equal").complains("only `equivalent`");
    check("calculus ccp claim c: for all A: agent. equivalent(A, stop)", &[])
        .exits(1)
        .says("can end in");
}

#[test]
fn a_step_that_needs_no_delay_is_fair_though_one_rule_for_it_is_marked() {
    let head = "define mine extends ntcc rule lazy: (eventually A, S) --> (next eventually A, S) var P: bool";
    all_hold(head, &["not satisfies(eventually tell(P), eventually P)"]);
}

#[test]
fn equivalent_stores_stay_apart_if_a_rule_asks_what_is_free() {
    all_hold(
        r#"define mine extends ccp syntax agent += "has" "(" X ")" | "then" "(" C "," A ")"
        rule then: (then(C, A), S) --> (A, S and C)
        rule has: (has(X), S) --> (stop, S and done) if free(X, S)
        var P, Q: bool agent plain = ask(true) -> then(Q, has(P)) agent more = ask(true) -> then(Q and (P or Q), has(P))"#,
        &[
            "reaches(ask(true) -> then(Q, has(P)) + ask(true) -> then(Q and (P or Q), has(P)), done)",
            "reaches(ask(true) -> then(Q, has(P)) + ask(true) -> ask(true) -> then(Q and (P or Q), has(P)), done)",
            "reaches(more, done) and not reaches(plain, done)",
        ],
    );
}

#[test]
fn copies_stay_apart_if_an_empty_rest_can_make_one_that_chooses() {
    all_hold(
        r#"define mine meta C, S: constraint
        syntax agent A, B ::= "stop" | "coin" | "toss" | "next" A
          > A "+" B [assoc, comm, unit toss, empty_rest] > A "||" B [assoc, comm, unit stop]
        store S
        rule beside: (A || B, S) --> (A' || B, S') if (A, S) --> (A', S')
        rule heads: (toss, S) --> (stop, S and p)
        rule tails: (toss, S) --> (stop, S and q)
        function left(A): agent [future]
          case left(A || B) = left(A) || left(B)
          case left(next A) = A
          case left(coin + A) = A
          case left(A) = stop"#,
        &["responds(next coin || next coin, [true, true, true], [true, true, p and q])"],
    );
}

#[test]
fn a_question_that_is_not_about_the_store_is_asked_once_of_an_inconsistent_one() {
    all_hold(
        r#"define mine extends ccp meta D: constraint syntax agent += "if" C "covers" D "then" A
        rule yes: (if C covers D then A, S) --> (A, S) if entails(C, D)
        rule dead: (if C covers D then A, S) --> (stop, S) if entails(S, false)
        var P, Q: bool"#,
        &["outputs(if P covers Q then stop, false, false)"],
    );
}

#[test]
fn time_units_under_rules_that_take_from_the_store_are_unknown() {
    let text = r#"define mine extends ntcc syntax agent += "clear"
        rule clear: (clear, S) --> (stop, true)
        var P: bool claim c: responds(clear, [P], [true])"#;
    check(text, &[]).exits(3).says("only add to the store");
    let text = text
        .replace("ntcc", "tccp")
        .replace("responds(clear, [P], [true])", "same_sequences(clear, tell(P))");
    check(&text, &[]).exits(3).says("unlike `clear`");
}

#[test]
fn joint_steps_once_local_and_abbreviations_mean_what_the_manual_says() {
    all_hold(
        r#"define small meta N: name
        syntax action L ::= "tau" | N "?" | N "!"
        syntax agent A, B ::= "end" | "stuck" | L "." A | "new" N "in" A [bind N in A, local]
          | "wait" A [means tau.tau.A]
          > A "||" B [assoc, comm, unit end, once stuck]
        label L, silent tau, joint _?
        final end
        rule act: L.A --L--> A
        rule beside: A || B --L--> A' || B if A --L--> A'"#,
        &[
            "wait end = tau.tau.end and stuck || stuck = stuck and a!.end || a!.end != a!.end",
            "deadlock_free(a!.end) and not deadlock_free(a?.end) and not bisimilar(a?.end, stuck)",
            "deadlock_free(tau.end || new a in tau.end) and bisimilar(new a in tau.end, tau.end)",
        ],
    );
}

#[test]
fn a_refusal_is_an_error_with_its_message_and_spares_later_productions() {
    for (head, agent, message) in [
        ("calculus ccp", "tell(P) + ask(P) -> stop", "an unguarded choice"),
        ("calculus tccp", "ask(P) -> stop timeout(-1) stop", "from 0 up"),
        ("calculus ntcc agent again = next again", "stop", "use `always`"),
        ("define mine extends cc agent again = again + stop", "stop", "unguarded recursion"),
    ] {
        check(&format!("{head} var P: bool claim c: terminates({agent})"), &[]).complains(message);
    }
    let later = r#"define mine extends ccp syntax agent += "skip" rule skip: (skip, S) --> (stop, S) var P: bool"#;
    all_hold(later, &["succeeds(skip + ask(P) -> stop, true)"]);
}

#[test]
fn the_falsifier_leaves_out_what_is_derived_and_knows_what_is_a_choice() {
    let text = |attribute, premise| {
        format!(
            r#"define mine extends ccp syntax agent += "spin" {attribute} rule spin: (spin, S) --> (spin, S)
            claim c: for all A: agent (50 instances). {premise} terminates(A)"#
        )
    };
    check(&text("", ""), &[]).exits(1).says("A = `spin`");
    check(&text("[derived]", ""), &[]).exits(0).says("tested");
    check(&text("[choice]", "deterministic(A) implies"), &[]).exits(0).says("tested");
}
