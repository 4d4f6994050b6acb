//! Sequents on which provers are known to go wrong, and each engine on one of its own kind.

use serde_json::Value;

use crate::{Folder, check};

/// The line of JSON for a sequent.
fn decide(sequent: &str) -> Value {
    let run = check(
        &format!("calculus ill claim c: provable({sequent})"),
        &["--json", "--jobs", "1", "--timeout", "200"],
    );
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err))
}

#[track_caller]
fn assert_certified(sequent: &str, verdict: &str) -> Value {
    let line = decide(sequent);
    assert_eq!((&line["verdict"], &line["certified"]), (&verdict.into(), &true.into()), "{line}");
    line
}

#[test]
fn copies_are_counted_exactly() {
    // With `& p` the sequent is not Horn, and goes to the focused search.
    for atom in ["p", "(p & p)"] {
        for n in [62, 63, 64, 65, 1000] {
            let goal = vec!["p"; n].join(" * ");
            assert_certified(&format!("{} |- {goal}", vec![atom; n].join(", ")), "holds");
            assert_certified(&format!("{} |- {goal}", vec![atom; n + 1].join(", ")), "fails");
        }
    }
}

#[test]
fn known_traps() {
    assert_certified(&format!("{} |- top", ["!top"; 18].join(", ")), "holds");
    assert_certified("p, !(p -o p * p) |- p * p", "holds");
    assert_certified("!(p -o p * p) |- p", "fails");
    assert_certified("!a |- !(!a -o b) -o 0", "fails");
}

#[test]
fn an_unknown_holds_only_older_eigenvariables() {
    assert_certified("forall X. p(X, f(X)) |- forall Y. exists Z. p(Y, Z)", "holds");
    assert_certified("forall X. p(X) * q(X) |- exists Y. p(f(Y)) * q(f(a))", "holds");
    for sequent in [
        "forall X. p(X, X) |- exists Y. p(Y, f(Y))",
        "forall X. p(X, f(X)) |- exists Z. forall Y. p(Y, Z)",
        // `X` is younger than `Y`, but `Z` comes to hold it before it meets `Y`.
        "forall X. p(f(X)) * q(X) |- exists Z. forall Y. p(Z) * q(Y)",
    ] {
        assert_eq!(decide(sequent)["verdict"], "fails", "{sequent}");
    }
}

#[test]
fn wide_contexts_are_kept_exactly() {
    let hypotheses = Vec::from_iter((0..300).map(|n| format!("a{n} & b{n}"))).join(", ");
    let goal = |last| Vec::from_iter((0..last).rev().map(|n| format!("a{n}"))).join(" * ");
    assert_certified(&format!("{hypotheses} |- {}", goal(300)), "holds");
    assert_certified(&format!("{hypotheses} |- ({} * top) & {}", goal(9), goal(300)), "holds");
    assert_eq!(decide(&format!("{hypotheses} |- {}", goal(299)))["verdict"], "fails");
}

#[test]
fn each_kind_of_countermodel_is_found_and_explained() {
    for (sequent, method, words) in [
        ("|- !a + (!a -o 0)", "SAT", "In w0 every hypothesis is true and the goal is false"),
        ("a & b |- a * b", "weights", "Here the hypotheses weigh"),
        (
            "a * a, !(a * a -o b * b * b), !(b -o c * c) |- c * c * c * c * c",
            "state equation",
            "Here the hypotheses weigh",
        ),
        ("x * !(x -o x * x) * !(x -o 1) |- !x", "phase models", "it is not in the goal"),
    ] {
        assert_eq!(assert_certified(sequent, "fails")["method"], method);
        Folder::with(&[])
            .run(&["prove", "--timeout", "200", "--jobs", "1", sequent])
            .exits(1)
            .says(words);
    }
}

#[test]
fn pigeons_need_learned_clauses() {
    let holes = 0..5;
    let pigeons = (0..=holes.end)
        .map(|p| Vec::from_iter(holes.clone().map(|h| format!("!in{p}_{h}"))).join(" + "));
    let pairs = holes.clone().flat_map(|h| {
        (0..=5).flat_map(move |p| (0..p).map(move |q| format!("!in{p}_{h} * !in{q}_{h}")))
    });
    let (pigeons, pairs) = (Vec::from_iter(pigeons), Vec::from_iter(pairs).join(" + "));
    assert_eq!(
        assert_certified(&format!("{} |- {pairs}", pigeons.join(", ")), "holds")["method"],
        "SAT"
    );
    assert_certified(&format!("{} |- {pairs}", pigeons[1..].join(", ")), "fails");
}

#[test]
fn a_long_detour_is_found() {
    // Every token must first be multiplied, which leads away from the target.
    let rules = (0..6).map(|n| format!("!(p{n} -o p{0} * p{0} * p{0}), !(p{0} -o q{n}), ", n + 1));
    let sequent = format!(
        "{}!({} -o done), !(q5 -o p0), p0 |- done",
        String::from_iter(rules),
        vec!["p6"; 729].join(" * ")
    );
    assert_certified(&sequent, "holds");
}

#[test]
fn formulas_nested_100_000_deep() {
    let n = 100_000;
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(n), close.repeat(n))
    };
    for (sequent, verdict) in [
        (format!("{} |- a", nested("(", "a", ")")), "holds"),
        (format!("!a |- {}", nested("!", "a", "")), "holds"),
        (format!("b, {} |- a * b", nested("!", "a", "")), "holds"),
        (format!("a |- {}", nested("(b + ", "a", ")")), "holds"),
        (format!("{} |- a", nested("(", "a", " & b)")), "holds"),
        (format!("a |- {}", nested("(", "a", " * 1)")), "holds"),
        (format!("a |- {}", nested("(top & ", "a", ")")), "holds"),
        (format!("|- {}", nested("(a -o ", "top", ")")), "holds"),
        (format!("a |- {}", nested("(b + ", "c", ")")), "fails"),
    ] {
        assert_certified(&sequent, verdict);
    }
    check(&format!("calculus ill claim c: provable(|- {}a)", "!".repeat(1_000_001)), &[])
        .complains("nested more than");
}

#[test]
fn names_in_problems_may_hold_points_and_hyphens() {
    let problem = "fof(t.1-a, axiom, !((P-idle.0) -o (P-busy.0))).\nfof(m, axiom, P-idle.0).\nfof(c, conjecture, P-busy.0).";
    let folder = Folder::with(&[("net.p", problem)]);
    folder.run(&["check", "net.p", "--certs", "c"]).exits(0);
    folder.run(&["verify", "c", "--against", "net.p"]).exits(0);
}

#[test]
fn one_job_gives_the_same_certificate_each_time() {
    let text = "calculus ill claim c: provable(a -o b, b -o a, a -o a, (a -o b) -o b, a & b, b -o a, !(b -o b) |- a + b)";
    let folder = Folder::with(&[("f.ask", text)]);
    let [first, second] = ["x", "y"].map(|name| {
        folder.run(&["check", "f.ask", "--jobs", "1", "--certs", name]);
        folder.read(&format!("{name}/f.c.json"))
    });
    assert_eq!(first, second);
}
