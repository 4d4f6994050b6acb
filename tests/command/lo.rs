//! LO programs and timed nets.

use crate::{Folder, PROJECT, check};

#[test]
fn show_prints_the_fixpoint_round_by_round() {
    let file = format!("{PROJECT}/papers/lo/examples.ask");
    let run = Folder::with(&[]).run(&["show", &file]);
    run.exits(0)
        .says("round 2\n")
        .says("  p(a) | p(a) | t(f(X), f(Y))\n")
        .says("round 3 adds nothing");
    let endless = Folder::with(&[("f.ask", "calculus lo rule p(X + 1) o- p(X) rule p(0) o- top")]);
    endless.run(&["show", "f.ask", "--timeout", "2"]).exits(3).says("round 3\n  p(2)\n");
}

#[test]
fn a_short_delay_breaks_fischers_protocol_in_a_timed_run() {
    let text = format!(
        "calculus lo use \"{PROJECT}/papers/lo/fischer.ask\" claim c: not provable(start | free | delay(0.9))"
    );
    check(&text, &["--timeout", "200"]).exits(1).says("    wait 0.9").says("by collision");
}

#[test]
fn an_endless_iteration_is_closed_by_widening() {
    for (rules, goal) in [
        ("rule p(X) o- p(X + 1) rule p(10) o- top", "p(11)"),
        ("var N: int rule p(N) o- p(N - 2) rule p(0) o- top", "p(7)"),
        ("rule p(f(X)) o- p(X) rule p(a) o- top", "p(f(f(b)))"),
    ] {
        let text = format!("calculus lo {rules} claim c: not provable({goal})");
        check(&text, &["--timeout", "200"]).exits(0).says("with widening");
    }
}

#[test]
fn bad_rules_are_refused() {
    for (line, cause) in [
        ("rule p & q o- top", "expected `|` or `o-`"),
        ("rule top o- p", "expected an atom"),
        ("rule p o- bot", "`bot` is not a goal"),
        ("rule p @ 1 o- p", "both with an age and without"),
        ("rule p @ -1 o- top", "an age is a real"),
        ("rule p @ [1, inf] o- top", "expected `)`"),
        ("rule p(X * Y) o- top", "arithmetic is linear"),
        ("rule p(X) o- top where X < a", "expected two numbers"),
    ] {
        check(&format!("calculus lo\n{line}"), &[]).complains("f.ask:2:").complains(cause);
    }
}
