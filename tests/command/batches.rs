//! Filters, shards and the report.

use crate::{Folder, check};

const CLAIMS: &str = "calculus cc
    claim a1: equal(stop, stop) claim a2: equal(stop, nil) claim b1: equal(nil, nil) claim b2: equal(nil, stop)
    claim law: for all A: agent (40 instances). answers(A + A, true) iff answers(A, true)";

fn sharded() -> Folder {
    let folder = Folder::with(&[("f.ask", CLAIMS)]);
    folder.shell(
        "for i in 1 2 3; do asktell check f.ask --json --certs c --shard $i/3 > $i.jsonl; done",
    );
    folder
}

#[test]
fn a_filter_picks_claims_by_name() {
    assert_eq!(
        check(CLAIMS, &["--json", "--filter", "a1", "--filter", "b"]).field("claim"),
        ["a1", "b1", "b2"]
    );
    check(CLAIMS, &["--filter", "z"]).complains("no claim has `z`");
}

#[test]
fn shards_split_the_claims_and_share_the_laws() {
    let folder = sharded();
    let field = |index: usize, name| folder.shell(&format!("cat {index}.jsonl")).field(name);
    assert_eq!(
        [1, 2, 3].map(|line| field(line, "claim")),
        [vec!["a1", "b2", "law"], vec!["a2", "law"], vec!["b1", "law"]]
    );
    assert_eq!(field(2, "search")[1]["exhaustive_size"], 0);
    folder.run(&["verify", "c", "--against", "f.ask"]).exits(0);
    for shard in ["0/3", "4/3", "3", "a/b"] {
        check(CLAIMS, &["--shard", shard]).complains("expected I/N");
    }
}

#[test]
fn each_shard_draws_other_instances() {
    let text = "calculus cc claim c: for all A, B: agent (300 instances). equal(A, B) implies derivable(B, A)";
    let met = |shard| {
        check(text, &["--json", "--shard", shard]).field("search")[0]["met_premises"].clone()
    };
    assert_ne!(met("2/3"), met("3/3"));
}

#[test]
fn the_report_merges_shards_in_input_order() {
    let folder = sharded();
    folder.run(&["report", "3.jsonl", "1.jsonl", "2.jsonl", "2.jsonl", "-o", "r.html"]).exits(0);
    let page = folder.read("r.html");
    let names = page.split("</span> <code>").skip(1).map(|rest| rest.split('<').next().unwrap());
    assert_eq!(Vec::from_iter(names), ["a1", "a2", "b1", "b2", "law"]);
    assert!(
        page.contains("shard 3: 40 instances")
            && page.contains("<svg")
            && !page.contains("not whole")
    );
}

#[test]
fn the_report_notices_what_is_missing() {
    let folder = sharded();
    folder.run(&["report", "1.jsonl", "3.jsonl", "-o", "r.html"]).complains("shard 2/3 is missing");
    assert!(folder.read("r.html").contains("not whole: shard 2/3 is missing"));
    folder
        .shell("head -n 1 1.jsonl | asktell report - 2.jsonl 3.jsonl")
        .complains("shard 1/3 is incomplete: it lacks 2");
    folder
        .shell("head -c 50 1.jsonl | asktell report - 2.jsonl")
        .complains("- is cut short")
        .says("not whole");
    folder.shell("echo '{]' | asktell report -").complains("-:1:2: not a result");
    folder.write("f.ask", CLAIMS.replace("equal(stop, stop)", "equal(stop, tau -> stop)"));
    folder
        .shell("asktell check f.ask --json --shard 1/3 | asktell report - .")
        .complains("2 different batches");
    folder.write("g.ask", "calculus");
    folder
        .shell("asktell check . --json --shard 1/1 | asktell report -")
        .says("a file was not checked: ./g.ask:1:9");
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = sharded();
    let before = folder.read("1.jsonl");
    folder.shell("asktell report -o *.jsonl").complains("1.jsonl: this looks like an input");
    folder.shell("asktell verify --smtlib c/*.json").complains("looks like an input");
    folder
        .run(&["show", "f.ask", "stop", "--format", "svg", "-o", "f.ask"])
        .complains("looks like an input");
    assert_eq!((folder.read("1.jsonl"), &*folder.read("f.ask")), (before, CLAIMS));
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_mode() {
    let script = "touch a.tex; chmod 600 a.tex; ln -s a.tex b.tex; asktell prove 'a |- a' -o a.tex; asktell prove 'b |- b' -o b.tex; ls -l";
    let folder = Folder::with(&[]);
    folder.shell(script).says("-rw-------").says("b.tex -> a.tex");
    assert!(folder.read("a.tex").contains("b \\vdash b"));
    folder.run(&["prove", "a |- a", "--format", "svg", "-o", "-"]).exits(0).says("<svg");
}

#[test]
fn a_counterexample_in_one_shard_settles_a_law() {
    let folder = sharded();
    folder.write("2.jsonl", folder.read("2.jsonl").replace("tested", "fails"));
    folder.run(&["report", "."]).exits(0).says("fails (3)").says("tested (0)");
}
