use crate::{Folder, check};

#[test]
fn an_error_has_its_place_its_line_and_its_cause() {
    for (line, column, cause) in [
        ("agent a = ask(X > 0) stop", 22, "expected `->`"),
        ("claim c: equal(stop, nil", 25, "expected `)`"),
        (
            "agent echo = stop claim c: equal(ehco, nil)",
            34,
            "unknown agent `ehco`; did you mean `echo`?",
        ),
        ("claim c: entails(Cuont > 0, true)", 18, "did you mean `Count`?"),
        ("claim c: equl(nil, nil)", 10, "did you mean `equal`?"),
        ("var Y: integer", 8, "unknown sort `integer`"),
        ("claim c: entails(B > 0, true)", 18, "expected two numbers"),
        ("claim c: entails(X * X > 0, true)", 18, "arithmetic is linear"),
        ("agent a(N: int) = stop claim c: equal(a(B), nil)", 41, "`bool`"),
        ("agent a(N: int) = stop claim c: equal(a(1, 2), nil)", 39, "argument"),
        ("claim c: equal(nil, nil) claim c: equal(nil, nil)", 32, "duplicate claim `c`"),
        ("agent a = stop + b agent b = a", 7, "unguarded recursion"),
        ("var Z: 3..1", 8, "empty"),
        ("use \"missing.ask\"", 5, "cannot read"),
    ] {
        let run = check(&format!("calculus cc var X, Count: int, B: bool\n{line}\n"), &[]);
        run.complains(cause).complains(line);
        if !cause.contains("`)`") {
            run.complains(&format!("f.ask:2:{column}: "));
        }
        assert_eq!(run.out, "");
    }
}

#[test]
fn a_cycle_of_use_is_named() {
    let folder = Folder::with(&[
        ("a.ask", "calculus cc use \"b.ask\""),
        ("b.ask", "calculus cc\nuse \"a.ask\""),
    ]);
    folder
        .run(&["check", "a.ask"])
        .complains("b.ask:2:5: a cycle of `use`: a.ask -> b.ask -> a.ask");
}

#[test]
fn classical_connectives_are_refused_by_name() {
    for (sequent, name) in
        [("a | b |- a", "par"), ("?a |- a", "why not"), ("a^ |- a", "linear negation")]
    {
        Folder::with(&[]).run(&["prove", sequent]).complains(name);
    }
}

#[test]
fn nothing_to_check_is_no_success() {
    let folder = Folder::with(&[
        ("empty/readme.txt", ""),
        ("agents.ask", "calculus cc agent a = stop"),
        ("blank.p", ""),
    ]);
    folder.run(&["check", "empty"]).complains("this folder has no `.ask`");
    folder.run(&["check", "agents.ask"]).complains("no claim");
    folder.run(&["check", "blank.p"]).complains("conjecture");
    folder.run(&["check", "missing.ask"]).complains("missing.ask: cannot read");
    folder.run(&["check", "agents.ask", "--timeout", "0"]).complains("positive number");
    folder.run(&["check"]).exits(2);
}

#[test]
fn deep_nesting_is_refused_and_shown_in_part() {
    let run = check(
        &format!(
            "calculus cc claim c: equal({}stop{}, nil)",
            "(".repeat(100_000),
            ")".repeat(100_000)
        ),
        &[],
    );
    assert!(run.complains("nest").err.len() < 1000);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::with(&[
        ("a\x1b[2J.ask", "calculus ill claim c: provable(|- 1)"),
        ("b.ask", "calculus \x1b[2J"),
    ]);
    let run = folder.run(&["check", "."]);
    assert!(!run.exits(2).says("holds").out.contains('\x1b') && !run.err.contains('\x1b'));
}

#[test]
fn what_could_be_misread_is_refused() {
    for (claim, cause) in [
        ("reaches(tell(a), a * top)", "`top` is not a constraint"),
        ("reaches(tell(false), 1)", "`false` is not a constraint"),
        ("reaches(forall X. ask(p(X)) -> tell(q) || tell(r(X)), q)", "`X` is outside its `forall`"),
    ] {
        check(&format!("calculus lcc var X claim c: {claim}"), &[]).complains(cause);
    }
    let folder = Folder::with(&[("f.p", "fof(c, conjecture, a-oa).")]);
    folder.run(&["check", "f.p"]).complains("expected a blank after `-o`");
    folder.run(&["prove", "forall 'X'. p('X') |- p(a)"]).complains("without quotes");
}
