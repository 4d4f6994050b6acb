//! What `holds` of all CHR goals rests on, and how the text of a program is read.

use serde_json::json;

use crate::{Folder, Run, check};

const MAX: &str = "m(X, Y, Z) <=> X =< Y | Z = Y. m(X, Y, Z) <=> X >= Y | Z = X.";

fn program(declared: &str, rules: &str) -> String {
    format!("{{ :- chr_constraint {declared}. {rules} }}")
}

fn claim(text: &str) -> Run {
    check(&format!("calculus chr claim c: {text}"), &["--json", "--timeout", "200"])
}

#[track_caller]
fn expect(text: &str, verdict: &str) -> Run {
    let run = claim(text);
    assert_eq!(run.field("verdict"), [verdict], "{text}\n{}{}", run.out, run.err);
    run
}

#[track_caller]
fn confluent(declared: &str, rules: &str, verdict: &str) -> Run {
    expect(&format!("confluent({})", program(declared, rules)), verdict)
}

#[test]
fn termination_is_shown_by_order_weights_sizes_and_integers() {
    for (declared, rules) in [
        ("a/0, b/0, c/0", "a ==> b. b <=> c, c."),
        ("a/0, b/0", "a, a <=> b. b, b <=> a."),
        ("l/1", "l([_|T]) <=> l(T)."),
        ("j(+, ?, ?)", "j([], L, R) <=> R = L. j([H|T], L, R) <=> R = [H|S], j(T, L, S)."),
        ("c/1", "c(N) <=> N > 0 | M is N - 1, c(M). c(0) <=> true."),
        ("c(+natural)", "c(N) <=> N =\\= 0 | M is N - 1, c(M)."),
        ("c(+int)", "c(N) <=> (N > 0 -> M is N // 2, c(M) ; true)."),
        ("c/2", "c(I, N) <=> I < N | J is I + 1, c(J, N)."),
        ("c/1", "c(N) ==> N > 0 | M is N - 1, c(M)."),
        ("e/1, o/1", "e(N) <=> N > 0 | M is N - 1, o(M). o(N) <=> e(N)."),
        ("g(+natural)", "g(0) <=> true. g(A) \\ g(B) <=> 0 < A, A =< B | C is B - A, g(C)."),
    ] {
        confluent(declared, rules, "holds").says("every run ends");
    }
}

#[test]
fn termination_that_is_not_shown_is_named() {
    for (declared, rules) in [
        ("a/0", "a ==> a."),
        ("a/0, b/0", "a <=> b. b <=> a."),
        ("c(+int)", "c(N) <=> N =\\= 0 | M is N - 1, c(M)."),
        ("c(+int)", "c(N) <=> N > 0 | M is N + 1, c(M)."),
        ("c(+int)", "c(N) <=> N >= 0 | M is N // 2, c(M)."),
        ("c(+int), k(+int)", "k(M) \\ c(N) <=> 0 < N, N < M | L is M - 1, c(L)."),
        ("l/1", "l([_|T]) <=> T = [_|_], l(T)."),
        ("j/3", "j([H|T], L, R) <=> R = [H|S], j(T, L, S)."),
    ] {
        let run = claim(&format!("confluent({})", program(declared, rules)));
        assert_ne!(run.field("verdict"), ["holds"], "{rules}");
        assert!(run.field("verdict") == ["fails"] || run.out.contains("termination"), "{rules}");
    }
    confluent("a/0, b/0, c/0, d/0", "a <=> b. b <=> a. a <=> c. b <=> d.", "fails");
    expect(&format!("equivalent({}, {})", program("a/0", "a <=> a."), program("a/0", "")), "fails");
}

#[test]
fn integers_follow_from_declarations_and_guards_or_are_named() {
    confluent("m(+int, +int, ?)", MAX, "holds");
    confluent("m(+n, +n, ?). :- chr_type n == int", MAX, "holds");
    confluent("m/3", &MAX.replace("X =< Y", "integer(X), integer(Y), X =< Y"), "holds");
    confluent("m/3", &MAX.replace("=<", "<"), "holds");
    confluent(
        "m(+int, +int, ?), go(+int, ?)",
        &format!("go(N, Z) <=> M is N * N, m(M, 2, Z). {MAX}"),
        "holds",
    );
    confluent("p(+, +), q/0, r/0", "p(X, Y) <=> X \\== Y | q. p(X, X) <=> r.", "holds");
    for declared in ["m/3", "m(?int, ?int, ?)", "m(+, +, ?)", "m(+number, +number, ?)"] {
        confluent(declared, MAX, "tested").says("integers in argument 1 of `m/3`, argument 2");
    }
    confluent("p/1, q/0, r/0", "p(X) <=> X > 0 | q. p(X) <=> X < 1 | r.", "tested");
    confluent("p(+int), q/0", "p(X) <=> _ is 1 // X, q. p(_) <=> q.", "tested");
    for declared in ["m/3, go/1", "m(+int, +int, ?), go/1"] {
        confluent(declared, &format!("go(Z) <=> m(1 + 1, 2, Z). {MAX}"), "fails");
    }
    for declared in ["p/0, q/1, r/0", "p/0, q(+int), r/0"] {
        confluent(
            declared,
            "p <=> q(_). p <=> r. q(X) <=> X > 0 | r. q(X) <=> \\+ X > 0 | r.",
            "fails",
        );
    }
}

#[test]
fn what_cannot_be_run_is_named() {
    for (rules, named) in [
        ("d(X) <=> look(X). look(X) :- var(X), !.", "call of `look/1` in r1"),
        ("d(X) <=> (X > 0 -> random_between(1, 6, _) ; true).", "`random_between/3`"),
        ("d(X) <=> coin | X = 1.", "`coin/0`"),
        ("d(X) <=> X is random(6).", "arithmetic with `random/1`"),
        ("d(X) <=> r(random(6), X). r(E, X) <=> X is E.", "`random/1`"),
        ("d(X) <=> Y is X / 2, r(X, Y).", "`//2`"),
        ("d(1.0) <=> true. d(1.00) <=> fail.", "a float or a string"),
    ] {
        confluent("d/1, r/2", rules, "tested").says(named);
    }
}

#[test]
fn a_goal_that_is_not_admitted_refutes_no_confluent_program() {
    let (typed, binding) =
        (program("m(+int, +int, ?)", MAX), program("p/1, a/0, b/0", "p(X) <=> X = 1."));
    expect(&format!("confluent({typed}, {{m(1 + 1, 2, Z)}})"), "unknown").says("its declaration");
    expect(&format!("confluent({}, {{m(1 + 1, 2, Z)}})", program("m/3", MAX)), "fails");
    expect(&format!("confluent({binding}, {{p(X), (var(X) -> a ; b)}})"), "unknown")
        .says("a choice");
    let colours = "p(+colour, ?colour), q/0, r/0. :- chr_type colour ---> red ; green";
    confluent(colours, "p(_, _) <=> q. p(_, _) <=> r.", "fails").says("the goal p(red,");
}

#[test]
fn the_bindings_of_a_store_must_follow_from_the_goal() {
    let own = program("a/1, b/1", "a(X) <=> b(X).");
    for (goal, store, verdict) in [
        ("X = 1", "X = 2", "fails"),
        ("X = 1, a(X)", "X = 2, b(1)", "fails"),
        ("X = Y", "X = 1", "fails"),
        ("X = f(_), Y = f(_)", "X = Y", "fails"),
        ("X = 1, a(X)", "X = 1, b(X)", "holds"),
        ("X = 1, a(X)", "b(X)", "holds"),
        ("X = Y, Y = Z", "Z = X", "holds"),
        ("X = f(1), a(1)", "X = f(Y), b(Y)", "holds"),
        ("X = 1, X = 2", "X = 3", "holds"),
    ] {
        expect(&format!("derives({own}, {{{goal}}}, {{{store}}})"), verdict);
    }
}

#[test]
fn no_name_of_a_program_is_taken_for_an_internal_one() {
    for name in ["''", "answers", "stored", "'\\0\\'", "'[]'", "'[]\\0\\'"] {
        let own = program(&format!("{name}/2, a/1"), &format!("a(X) <=> X = 1, {name}(4, 2)."));
        expect(&format!("ends({own}, {{a(X)}}, {{X = 2, {name}(4, 1)}})"), "fails");
        expect(&format!("ends({own}, {{a(X)}}, {{X = 1, {name}(4, 2)}})"), "holds");
    }
    let files = [("p.mclp", "p('module{}'(a, b)).")];
    Folder::with(&files).run(&["run", "p.mclp", "--goal", "p(X)"]).exits(0).says("module{}");
}

#[test]
fn operators_quotes_and_flags_are_those_of_swi_prolog() {
    let flag = |name, value| format!(":- set_prolog_flag({name}, {value}).");
    for (directive, this, that, overlap) in [
        (String::new(), "_:_+1", "_:_", true),
        (String::new(), "_:_+1", "_+_", false),
        (String::new(), "?a+b", "?(_)", true),
        (String::new(), "`y`", "[_]", true),
        (String::new(), "[]", "'[]'", false),
        (String::new(), "1 000", "16'3e8", true),
        (flag("double_quotes", "codes"), "\"y\"", "[_]", true),
        (flag("double_quotes", "chars"), "\"y\"", "[y]", true),
        (":- user:set_prolog_flag(double_quotes, atom).".into(), "\"y\"", "y", true),
        (":- user:op(100, xfy, :).".into(), "_:_+1", "_+_", true),
    ] {
        let rules = format!("{directive} k({this}) <=> a. k({that}) <=> b.");
        confluent("k/1, a/0, b/0", &rules, if overlap { "fails" } else { "holds" });
    }
    confluent(
        "op(+e, ?, ?). :- chr_type e ---> op(e, e, e) ; nil",
        "op(_, _, _) <=> true.",
        "holds",
    );
    let modules = [(
        "p.mclp",
        ":- op(700, xfx, likes), set_prolog_flag(double_quotes, atom).\na likes \"b\".",
    )];
    Folder::with(&modules).run(&["run", "p.mclp", "--goal", "a likes X"]).exits(0).says("X = b");
    for (directive, named) in [
        (flag("var_prefix", "true"), "var_prefix"),
        (flag("character_escapes", "false"), "character_escapes"),
        (flag("back_quotes", "symbol_char"), "symbol_char"),
        (":- catch(op(100, xfy, :), _, true).".into(), "`op/3` inside another goal"),
        (":- expects_dialect(sicstus).".into(), "expects_dialect"),
        ("k(X) <=> k(X.key).".into(), "dicts"),
    ] {
        claim(&format!("confluent({})", program("k/1", &directive))).complains(named);
    }
}

#[test]
fn a_statement_is_read_by_the_rules_of_its_version() {
    let verify = |version: u32, term: &str, shape: &str| {
        let statement =
            format!("calculus chr claim c: ends({{}}, {{X = ({term}), X = {shape}}}, {{fail}})");
        let evidence = json!({"chr_runs": {"goal": null, "trees": [[]], "derivations": []}});
        let certificate = json!({"version": version, "statement": statement, "verdict": "holds", "evidence": evidence});
        Folder::with(&[("c.json", &certificate.to_string())]).run(&["verify", "c.json"]).status
    };
    assert_eq!([verify(1, "a:b+1", ":(_, _)"), verify(2, "a:b+1", ":(_, _)")], [0, 1]);
    assert_eq!([verify(1, "a:b+1", "+(_, _)"), verify(2, "a:b+1", "+(_, _)")], [1, 0]);
    assert_eq!([verify(1, "'[]'", "[]"), verify(2, "'[]'", "[]")], [1, 0]);
}

#[test]
fn a_law_of_version_1_is_not_for_the_same_text_under_other_operators() {
    let own = program("k/1, a/0, b/0", "k(_:_+1) <=> a. k(_+_) <=> b.");
    let text = format!("calculus chr claim c: for all G: goal. confluent({own}, {{k(a:b+1), G}})");
    let runs = json!({"chr_runs": {"goal": null, "trees": [[[0, 0], [0, 1]]], "derivations": []}});
    let evidence = json!({"counterexample": {"values": ["a"], "parts": [runs]}});
    let certificate =
        json!({"version": 1, "statement": text, "verdict": "fails", "evidence": evidence});
    let folder = Folder::with(&[("c.json", &certificate.to_string()), ("f.ask", &text)]);
    folder.run(&["verify", "c.json"]).exits(0);
    folder.run(&["verify", "c.json", "--against", "f.ask"]).exits(1).says("another statement");
}
