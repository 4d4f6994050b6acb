//! Nets in `.spec` and PNML files.

use asktell::{Checker, Claim, Options, Verdict};

use crate::{Folder, Run};

fn spec(rules: &str, init: &str, target: &str) -> Run {
    let text = format!("# A net.\nvars a b\nrules {rules}\ninit {init}\ntarget {target}\n");
    Folder::with(&[("n.spec", &text)]).run(&["check", "n.spec", "--explain", "--timeout", "200"])
}

const MOVE: &str = "a >= 1 -> a' = a - 1, b' = b + 1;";

#[test]
fn verdicts_are_shown_in_the_names_of_the_file() {
    spec(MOVE, "a = 2, b = 0", "b >= 2").exits(1).says("fire rule 1: a -> b");
    spec(MOVE, "a = 2, b = 0", "b >= 3").exits(0);
    spec(MOVE, "a >= 2, b = 0", "b >= 3").exits(1).says("start with 3 a");
    spec(MOVE, "a = 2, b = 0", "b >= 3\na >= 1, b >= 1").exits(1).says("the target a + b");
    spec("", "a = 1, b = 0", "a >= 1").exits(1);
    spec("", "a = 1, b = 0", "b >= 1").exits(0);
}

#[test]
fn a_place_that_init_leaves_out_may_start_with_any_number() {
    for (init, names) in [("b = 0", "`a`, so"), ("", "`a`, `b`, so"), ("true", "`a`, `b`, so")] {
        spec(MOVE, init, "b >= 7")
            .exits(1)
            .warns(&format!("n.spec:4:1: `init` leaves out {names}"));
    }
    spec(MOVE, "a = 0", "a >= 1").exits(0).warns("`b`");
    assert_eq!(spec(MOVE, "a >= 0, b = 0", "b >= 7").exits(1).err, "");
}

const OPEN: &str = "vars a b rules init a = 1 target b >= 1";

#[test]
fn a_net_from_standard_input_or_the_library_is_read_as_a_file() {
    Folder::with(&[("n", OPEN)]).shell("asktell check - < n").exits(1).warns("`b`");
    let claim = Claim::parse(OPEN).unwrap().remove(0);
    assert_eq!(Checker::new(Options::default()).check(&claim).unwrap().verdict(), Verdict::Fails);
    assert!(claim.warnings()[0].contains("leaves out `b`"));
}

#[test]
fn a_place_that_a_statement_leaves_out_starts_empty() {
    let folder = Folder::with(&[
        ("open.spec", OPEN),
        ("closed.spec", &OPEN.replace("a = 1", "a = 1, b = 0")),
    ]);
    folder.run(&["check", ".", "--certs", "c"]).exits(1);
    let written = folder.read("c/closed.safe.json");
    assert!(written.contains("a = 1, b = 0"), "{written}");
    folder.write("short.json", written.replace(", b = 0", ""));
    folder.run(&["verify", "short.json", "--against", "closed.spec"]).exits(0).says("b = 0");
    folder.run(&["verify", "short.json", "--against", "open.spec"]).exits(1).says("another");
    folder.run(&["verify", "c/open.safe.json", "--against", "open.spec"]).exits(0).says("fails");
    folder.write("forged.json", folder.read("c/open.safe.json").replace(", b >= 0", ""));
    folder.run(&["verify", "forged.json"]).exits(1).says("more tokens than the net allows");
}

#[test]
fn invariants_in_a_file_are_not_trusted() {
    spec(MOVE, "a = 2, b = 0", "b >= 2\ninvariants b = 1").exits(1);
}

#[test]
fn large_counts_are_exact_or_refused() {
    let pump = "a >= 1 -> b' = b + 7;";
    spec(pump, "a = 1, b = 0", "b >= 1000000000000000").exits(1).says("repeat");
    spec(pump, "a = 1, b = 0", "b >= 18446744073709551617").complains("n.spec:5:");
}

#[test]
fn other_kinds_of_arc_are_refused_by_name() {
    for (rule, name) in [
        ("a = 0 -> b' = b + 1;", "zero test"),
        ("a >= 1 -> a' = 0;", "reset"),
        ("a >= 1 -> b' = b + a, a' = 0;", "transfer"),
    ] {
        spec(rule, "a = 1, b = 0", "b >= 1").complains("n.spec:3:").complains(name);
    }
}

const PNML: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="p"><initialMarking><text>3</text></initialMarking></place><place id="q"/>
<transition id="t"/><arc id="x" source="t" target="q"/>
<arc id="y" source="p" target="t"><inscription><text>2</text></inscription></arc>
</page></net></pnml>"#;

#[test]
fn pnml_takes_its_target_from_the_command_line() {
    let folder = Folder::with(&[
        ("n.pnml", PNML),
        ("weight.pnml", &PNML.replace(r#"id="x""#, r#"id="x" weight="2""#)),
        ("arcs.pnml", &PNML.replace(r#"<arc id="x""#, r#"<outputArc id="x""#)),
        ("coloured.pnml", &PNML.replace("inscription", "hlinscription")),
        (
            "inhibitor.pnml",
            &PNML.replace("<inscription>", r#"<type value="inhibitor"/><inscription>"#),
        ),
    ]);
    let run = |file, target| folder.run(&["check", file, "--target", target, "--certs", "c"]);
    run("n.pnml", "q >= 1").exits(1).says("fire t: 2 p -> q");
    run("n.pnml", "q >= 2").exits(0);
    folder.run(&["verify", "c", "--against", "n.pnml", "--target", "q >= 2"]).exits(0);
    run("weight.pnml", "q >= 2").exits(1);
    run("arcs.pnml", "q >= 1").complains("`outputArc` is not supported");
    run("n.pnml", "r >= 1").complains("`r`");
    run("coloured.pnml", "q >= 1").complains("coloured net");
    run("inhibitor.pnml", "q >= 1").complains("inhibitor");
    folder.run(&["check", "n.pnml"]).complains("needs a target");
}
