//! Calculi that a file defines: what is read, what is refused, and what can be shown of them.

use serde_json::json;

use crate::meanings::all_hold;
use crate::{Folder, PROJECT, check};

const SEQUENCES: &str = r#"define sequences
meta N: name
syntax agent A, B ::= "done" | "do" N > A ";" B
label N
rule act: do N --N--> done
"#;

const TRANSLATED: &str = "define translated extends ccp
translation exact
  case exact(stop) = 1
  case exact(tell(C)) = [C]
  case exact(ask(C) -> A) = [C] -o exact(A)
  case exact(exists X. A) = exists X. exact(A)
  case exact(A + B) = exact(A) & exact(B)
  case exact(A || B) = exact(A) * exact(B)
translation mute
  case mute(A) = 1
translation unguarded
  case unguarded(tell(C)) = [C]
  case unguarded(ask(C) -> A) = unguarded(A)
translation copy into ccp
  case copy(tell(C)) = ask(true) -> tell(C)
  case copy(ask(C) -> A) = ask(C) -> copy(A)
  case copy(A + B) = copy(A) + copy(B)
  case copy(A || B) = copy(A) || copy(B)
translation eager into ccp
  case eager(tell(C)) = tell(C)
  case eager(ask(C) -> A) = eager(A)
var X: int, P: bool";

#[test]
fn the_claims_of_the_built_in_calculi_hold_and_verify() {
    let (folder, calculi) = (Folder::with(&[]), format!("{PROJECT}/calculi"));
    let run = folder.run(&["check", &calculi, "--json", "--certs", "c", "--timeout", "100"]);
    let verdicts = run.exits(0).field("verdict").into_iter().zip(run.field("certified"));
    assert!(verdicts.filter(|pair| *pair == (json!("holds"), json!(true))).count() >= 25);
    assert_eq!(run.err, "");
    folder.run(&["verify", "c", "--against", &calculi, "--timeout", "100"]).exits(0);
}

#[test]
fn a_mistake_in_a_definition_is_an_error_at_its_place() {
    for (addition, place, complaint) in [
        ("claim c: terminates(done ; done ; done)", "6:21", "`(done ; done) ; done`"),
        ("rule r: A ; B --a--> A' ; B", "6:22", "nothing gives `A'` a value"),
        ("rule r: do A --a--> done", "6:12", "`A`, which stands for an agent"),
        ("rule r: A --a--> A if A --a--> A", "6:23", "needs the conclusion"),
        ("rule r: A --a--> A if not A --_--> _", "6:23", "the negation of the conclusion"),
        ("rule r: Z --a--> done", "6:11", "not declared as a metavariable"),
        ("rule act: done --a--> done", "6:6", "duplicate rule"),
        ("syntax agent += \"new\" N A [bind A in N]", "6:33", "only a name or a variable"),
        ("claim c: bisimilr(done, done)", "6:10", "did you mean `bisimilar`"),
        ("claim c: outputs(done, true, true)", "6:24", "has no store"),
        ("claim c: for all A: agnt. terminates(A)", "6:21", "did you mean `agent`"),
    ] {
        check(&format!("{SEQUENCES}{addition}"), &[])
            .complains(complaint)
            .complains(&format!("f.ask:{place}"));
    }
}

#[test]
fn a_rule_that_loops_is_named_and_one_that_cannot_apply_gets_a_warning() {
    let grows =
        "rule grow: A ; B --N--> A' if (A ; B) ; B --N--> A' claim c: terminates(done ; done)";
    check(&format!("{SEQUENCES}{grows}"), &["--timeout", "100"]).exits(3).says("the rule `grow`");
    let idle = "rule idle: A ; B --N--> B if done --N--> _ claim c: terminates(done)";
    check(&format!("{SEQUENCES}{idle}"), &[]).exits(0).warns("`idle` can never apply");
}

#[test]
fn a_definition_comes_from_another_file_and_a_certificate_stands_alone() {
    let folder = Folder::with(&[
        ("base.ask", SEQUENCES),
        ("more.ask", "define more extends \"base.ask\" rule act: do N --N--> do N"),
        ("f.ask", "calculus \"more.ask\" claim c: not terminates(do a)"),
    ]);
    folder.run(&["check", "f.ask", "--certs", "c"]).exits(0);
    folder.write("more.ask", "define more extends \"base.ask\"");
    folder.run(&["verify", "c"]).exits(0).says("lasso");
    folder.run(&["verify", "c", "--against", "f.ask"]).exits(1);
    folder.write("base.ask", "define base extends \"more.ask\"");
    folder.run(&["check", "f.ask"]).complains("cycle");
}

#[test]
fn terms_are_equal_up_to_bound_names_and_the_declared_laws() {
    all_hold(
        "calculus ccs agent clock = tick!.clock",
        &[
            "(new a in a!.nil || nil) + b!.nil = b!.nil + (new c in c!.nil)",
            "(new a in a!.nil) != (new a in b!.nil)",
            "clock --tick!--> tick!.tick!.clock",
            "not (new tick in clock) --_--> _",
            "a!.nil || a?.nil || b!.nil --tau--> b!.nil || nil",
            "a!.nil || b!.nil || c!.nil --a!--> _ || b!.nil",
            "tau.tau.a!.nil -->* a!.nil and not a!.nil -->* nil",
        ],
    );
}

#[test]
fn a_rest_may_be_empty_and_a_comma_of_the_grammar_needs_parentheses() {
    let linda = r#"define linda meta N: name
        syntax tokens S ::= "none" | N > S "," S' [assoc, comm, unit none, empty_rest]
        syntax agent A ::= "stop" | "swap" N N' N''
        store S, empty none final stop
        rule swap: (swap N N' N'', (N, N', S)) --> (stop, (N'', S))"#;
    all_hold(
        linda,
        &[
            "outputs(swap a b c, (b, a), c)",
            "outputs(swap a b c, (a, b, a), (a, c))",
            "not deadlock_free(swap a a c, a)",
            "reaches(swap a b c, (c, _), (a, b))",
        ],
    );
    check(&format!("{linda} claim c: succeeds(stop, a, b)"), &[]).complains("in parentheses");
}

#[test]
fn a_phrase_is_put_for_a_name_without_capture() {
    let lambda = r#"define lambda meta X: name
        syntax agent M, N ::= X > M N [left] > "fun" X "." M [bind X in M]
        rule beta: (fun X. M) N --> M[X := N]
        rule left: M N --> M' N if M --> M'
        agent k = fun x. fun y. x"#;
    all_hold(
        lambda,
        &["k y z -->* y", "k y --> fun z. y", "not k y --> fun y. y", "(fun k. k) a --> a"],
    );
}

#[test]
fn a_word_in_a_claim_means_what_it_does_everywhere() {
    all_hold(
        "calculus ccs var X: int agent c = a!.b!.nil agent d = a!.b!.nil",
        &[
            "free(a, c) and c = d",
            "X + 1 = 1 + X and not X != 0",
            "c[a := b, b := a] = b!.a!.nil",
            "deadlock_free((new a in new b in nil) || (new c in tau.nil))",
        ],
    );
    for (claim, complaint) in
        [("terminates(c[b := a])", "free in `c`"), ("terminates(_new1!.nil)", "_new1")]
    {
        check(&format!("calculus ccs agent c = a!.nil claim x: {claim}"), &[]).complains(complaint);
    }
    check("calculus ccs claim x: a!.b!.nil --a!--> b!._ || nil", &[]).exits(3);
    let named = r#"define d meta N: name syntax bag M ::= "none" | N syntax agent A ::= "nil" store M, empty none"#;
    all_hold(named, &["satisfies(nil, always true)"]);
}

#[test]
fn an_input_takes_each_name_of_the_claim_and_of_the_rules() {
    all_hold(
        r#"define d extends pi syntax agent += "test" N rule test: test z --tau--> nil"#,
        &[
            "satisfies(a?x.x!c.nil, eventually does(_!c))",
            "not satisfies(a?x.x!c.nil, always not does(b!_))",
            "not bisimilar(a?x.test x, a?x.nil)",
        ],
    );
}

#[test]
fn barbs_count_the_constraints_of_rules_and_of_calls() {
    let head = r#"define d extends ccp syntax agent += "wait" A rule wait: (wait A, S) --> (A, S) if entails(S, q)"#;
    all_hold(
        head,
        &["not barbed(wait stop, ask(false) -> stop)", "barbed(wait stop, ask(q) -> stop)"],
    );
    all_hold(
        "calculus ccp var P, Q, R, D, E: bool agent f = ask(D) -> stop agent g = ask(E) -> stop",
        &["not barbed(ask(P) -> ask(Q) -> ask(R) -> f, ask(P) -> ask(Q) -> ask(R) -> g)"],
    );
}

#[test]
fn a_bound_name_may_be_the_predicate_of_a_formula() {
    let head = r#"define d meta N: name syntax agent A ::= "out" N | "all" N "." A [bind N in A]
        rule pick: all N. A --> A[N := a]
        translation t case t(out N) = N case t(all N. A) = forall N. t(A)"#;
    all_hold(head, &["sound(all x. out x)"]);
}

#[test]
fn constraints_may_have_uninterpreted_atoms() {
    all_hold(
        "define mine extends ccp var X, Y: int",
        &[
            "reaches(tell(p(X)) || tell(X = Y) || ask(p(Y)) -> tell(q), q)",
            "not reaches(tell(p(X)) || ask(p(Y)) -> tell(q), q)",
            "outputs(tell(p(1)) || tell(not p(1)), true, false)",
            "not outputs(exists Z: int. tell(p(Z)), true, true)",
            "entails(forall Z: int. p(Z), p(3)) and not entails(p(3), forall Z: int. p(Z))",
            "not entails(forall Z: int. p(Z), p(0.5))",
        ],
    );
    check("calculus ccp claim c: reaches(tell(p), true)", &[]).complains("expected a comparison");
}

#[test]
fn translations_are_checked_step_by_step() {
    let agent = "tell(X > 2) || ask(X > 0) -> tell(P) + ask(X > 5) -> tell(not P)";
    all_hold(
        TRANSLATED,
        &[
            &format!("sound({agent}, exact)"),
            "sound(exists Z: int. tell(Z > X) || ask(Z > X) -> tell(P), exact)",
            "not sound(tell(P), mute)",
            "not complete(ask(X > 0) -> tell(P), unguarded)",
            &format!("sound({agent}, copy) and complete({agent}, copy)"),
            "not sound(ask(P) -> tell(X = 1), eager) and not complete(ask(P) -> tell(X = 1), eager)",
        ],
    );
    check(&format!("{TRANSLATED} claim c: complete({agent}, exact)"), &[]).exits(0).says("tested");
    check(
        &format!("{TRANSLATED} claim c: sound(stop, unguarded, P) and sound(tell(P), unguarded)"),
        &[],
    )
    .exits(3)
    .says("no case");
}

#[test]
fn the_falsifier_draws_every_sort_from_the_grammar() {
    all_hold(
        "calculus ccs",
        &[
            "not for all L: action, A: agent, N: name. bisimilar(new N in L.A, L.(new N in A))",
            "not for all A, B: agent, K: context. weakly_bisimilar(A, B) implies weakly_bisimilar(K[A], K[B])",
            "not for all A: agent. bisimilar(new k in A, A)",
        ],
    );
    let law = "calculus ccs claim c: for all A: agent (50 instances). bisimilar(tau.nil + tau.nil, tau.nil) or A = nil";
    let search = check(law, &["--json"]).exits(0).field("search").remove(0);
    assert_eq!(search["unused_rules"], json!(["parallel", "meet", "hide"]));
}

#[test]
fn a_counterexample_is_a_file_that_fails() {
    let law = "calculus ccs claim c: for all A, B: agent, K: context. same_traces(A, B) implies bisimilar(K[A], K[B])";
    let file = check(law, &["--json"]).exits(1).field("counterexample").remove(0);
    let run = check(file.as_str().unwrap(), &["--json"]);
    assert_eq!(run.field("verdict"), [json!("holds"), json!("fails")]);
}

#[test]
fn runs_states_rules_and_derivations_can_be_shown() {
    let folder =
        Folder::with(&[("f.ask", "calculus ccs claim c: a!.nil || a?.b!.nil --tau--> b!.nil")]);
    let run = folder.run(&["run", "f.ask", "--goal", "new a in a!.nil || a?.a!.nil", "--trace"]);
    run.exits(0).says("suspended new a in a!.nil").says("[hide, meet, prefix]");
    folder.run(&["show", "f.ask", "a!.b?.nil"]).exits(0).says("state 1: b?.nil");
    folder.run(&["show", "f.ask", "--claim", "c"]).exits(0).says("─ meet");
    for (arguments, rule) in [(["--as", "rules"], "choice"), (["--claim", "c"], "meet")] {
        let drawn =
            |format| folder.run(&[&["show", "f.ask", "--format", format], &arguments[..]].concat());
        roxmltree::Document::parse(&drawn("svg").exits(0).says(rule).out).unwrap();
        drawn("latex").exits(0).says(rule).says("\\longrightarrow");
    }
}

#[test]
fn a_quantifier_captures_only_where_a_rule_or_a_law_says_so() {
    let shadowing = "var Y: int agent f(X: int) = tell(X > 0 and (exists X: int. X < Y))";
    for head in ["calculus ccp", "define d extends ccp"] {
        all_hold(
            &format!("{head} {shadowing}"),
            &[
                "not reaches(f(Y), false)",
                "outputs(f(1), true, true)",
                "barbed(f(Y), ask(true) -> tell(Y > 0))",
            ],
        );
    }
    let head = r#"define d extends ccp meta T: term syntax agent += "op" "(" C ")" | "forget" X
        rule op: (op(C), S) --> (stop, S and (exists Z: bool. Z and C))
        rule forget: (forget X, S) --> (stop, exists X. S) var Z: bool, Y: int"#;
    all_hold(
        head,
        &[
            "outputs(op(not Z), true, not Z)",
            "outputs(forget Y, Y > 0 and Z, Z)",
            "not weakly_barbed(forget Y, stop)",
            "not for all C: constraint. entails(exists Z: bool. C, C)",
        ],
    );
}

#[test]
fn a_forgotten_empty_rest_and_a_misspelt_agent_get_hints() {
    let linda = |attribute: &str| {
        format!(
            r#"define linda meta N: name
            syntax space M ::= "empty" | "<" N ">" > M "&" M' [assoc, comm, unit empty{attribute}]
            syntax agent A ::= "nil" | "in" N "." A store M, empty empty final nil
            rule take: (in N.A, <N> & M) --> (A, M) claim c: deadlock_free(in a.nil, <a>)"#
        )
    };
    let forgotten = check(&linda(""), &[]);
    assert!(
        forgotten.exits(1).err.contains("give `_ & _` the attribute `empty_rest`"),
        "{}",
        forgotten.err
    );
    assert_eq!(check(&linda(", empty_rest"), &[]).exits(0).err, "");
    check("calculus ccs agent vm = coin?.vm claim c: deadlock_free(coin?.mv)", &[])
        .complains("did you mean the agent `vm`?");
}
