//! Translations that users write, the observables of `run`, and mCLP.

use serde_json::{Value, json};

use crate::{Folder, PROJECT, Run, check};

fn with_clause(clause: &str, claim: &str) -> Run {
    let text =
        format!("calculus lcc translation t extends definition_4_1 case {clause} claim c: {claim}");
    check(&text, &["--timeout", "200"])
}

#[test]
fn wrong_translations_are_caught() {
    let no_bang = "persistent_ask(X, C, A) = forall X. C -o A";
    with_clause(no_bang, "sound(tell(a * a) || ask(a) => tell(b), t)")
        .exits(1)
        .says("the transition, by persistent ask")
        .says("its sequent: ");
    with_clause("parallel(A, B) = A & B", "sound(tell(a) || ask(a) -> tell(b), t)").exits(1);
    let apart = "m{tell(a)} || ask(a) -> tell(b), t";
    with_clause("token(P, T) = P(T)", &format!("sound({apart})")).exits(0);
    with_clause("token(P, T) = P(T)", &format!("complete({apart})")).exits(1).says("the sequent: ");
    with_clause("choice(A, B) = A + B", "sound(tell(a) + tell(b), t)").exits(1);
}

#[test]
fn another_right_translation_passes() {
    let agent = "tell(a) || ask(a) -> tell(b) || ask(b) => tell(c), t";
    with_clause("parallel(A, B) = 1 * B * A", &format!("sound({agent})")).exits(0).says("holds");
    with_clause("parallel(A, B) = 1 * B * A", &format!("complete({agent})"))
        .exits(0)
        .says("tested");
}

#[test]
fn a_translation_needs_every_constructor() {
    let whole = std::fs::read_to_string(format!("{PROJECT}/syntax/src/lcc/definition_4_1.ask"));
    let whole = whole.unwrap().replace("definition_4_1", "mine");
    check(&format!("calculus lcc {whole} claim c: sound(tell(a), mine)"), &[]).exits(0);
    let lines = Vec::from_iter(whole.lines().filter(|line| !line.contains("hiding")));
    check(&format!("calculus lcc {}", lines.join("\n")), &[]).complains("`hiding`");
    with_clause("hiding(X, A) = A", "sound(tell(a), t)").complains("under a quantifier");
    with_clause("one = 1", "sound(tell(a), u)").complains("unknown translation `u`");
}

fn stores(run: &Run) -> Vec<Value> {
    let outcomes = run.exits(0).field("outcomes").remove(0);
    let mut stores =
        Vec::from_iter(outcomes.as_array().unwrap().iter().map(|outcome| outcome["store"].clone()));
    stores.sort_by_key(Value::to_string);
    stores
}

#[test]
fn run_lists_each_observable() {
    let folder = Folder::with(&[("f.ask", "calculus lcc var X")]);
    let agent = "tell(a) || ask(a) => (tell(b) + tell(X = 1))";
    let run = |flags: &[&str]| folder.run(&[&["run", "f.ask", "--goal", agent], flags].concat());
    let observed = |kind| json!(stores(&run(&["--json", "--observe", kind])));
    assert_eq!(observed("stores"), json!([["X = 1"], ["a"], ["b"], []]));
    assert_eq!(observed("pseudo-successes"), json!([["X = 1"], ["a"], ["b"]]));
    assert_eq!(observed("successes"), json!([["X = 1"], ["b"]]));
    assert_eq!(observed("d-successes"), json!([["X = 1"]]));
    run(&["--trace"]).exits(0).says("1. persistent ask").says("2. choice: the store b");
}

#[test]
fn mclp_programs_run() {
    let program = format!("{PROJECT}/papers/lcc/mclp/quicksort.mclp");
    let flags = ["run", &program, "--json", "--timeout", "200", "--goal"];
    let run = |goal| stores(&Folder::with(&[]).run(&[&flags[..], &[goal]].concat()));
    assert_eq!(run("sort:sort([2, 3, 1], L)"), [json!(["L = [1, 2, 3]"])]);
    assert!(run("sort:quicksort([], L)").is_empty());
}

#[test]
fn what_mclp_cannot_translate_is_refused_by_name() {
    for (body, name) in
        [("!", "`!/0`"), ("(p -> p ; p)", "`->/2`"), ("clause(p)", "`clause/1`"), ("q", "`q/0`")]
    {
        Folder::with(&[("f.mclp", &format!("p.\np :- {body}."))])
            .run(&["run", "f.mclp", "--goal", "p"])
            .complains("f.mclp:2:")
            .complains(name);
    }
}

#[test]
fn a_module_that_is_made_later_must_be_protected_too() {
    let module =
        "(exists X. X{tell(a)}) || ask(1) -> exists Y. tell(name(Y)) || Y{ask(p) => tell(q)}";
    let claim =
        |outsider| check(&format!("calculus lcc claim c: protects({module}, {outsider})"), &[]);
    claim("forall Z. ask(name(Z)) -> tell(Z:p)").exits(1);
    claim("forall Z. ask(name(Z)) -> tell(p(Z))").exits(0);
}

#[test]
fn arithmetic_is_on_numbers_only() {
    let agent = "tell(p(a) * p(3)) || forall Z. ask(p(Z) * (Z / 2 + 1 > 2)) -> tell(q(Z))";
    check(
        &format!(
            "calculus lcc claim c: reaches({agent}, q(3)) claim d: not reaches({agent}, q(a))"
        ),
        &[],
    )
    .exits(0);
    Folder::with(&[("f.mclp", "p(X) :- X is max(1, 2).")])
        .run(&["run", "f.mclp", "--goal", "p(X)"])
        .complains("no `max`");
}
