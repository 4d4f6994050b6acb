//! `--memory` and `ulimit -v` hold while reading and in the kernel, and a batch goes on.

use std::fs::File;
use std::io::{BufWriter, Write};

use serde_json::json;
use wait4::Wait4;

use crate::{Folder, Run};

const MEBIBYTES: u64 = 80;
const SMALL: &str = "calculus ill claim yes: provable(a |- a) claim no: provable(a |- b)";
const SPARSE: &str = "des (0,1,49999999)\n(0,a,1)\n";

/// Writes a file of many numbered parts, in which `#` stands for the number.
fn write_many(folder: &Folder, name: &str, [start, part, end]: [&str; 3]) {
    const PARTS: usize = 1_500_000;
    let mut file = BufWriter::new(File::create(folder.path().join(name)).unwrap());
    let (before, after) = part.split_once('#').unwrap();
    write!(file, "{start}").unwrap();
    (0..PARTS).for_each(|number| write!(file, "{before}{number}{after}").unwrap());
    write!(file, "{end}").unwrap();
}

/// Runs a command under the limit, and asserts that its peak is within half of that.
#[track_caller]
fn limited(folder: &Folder, command: &str) -> Run {
    let script = format!("asktell {command} --memory {MEBIBYTES} --timeout 200 > out 2> err");
    let ended = folder.command("sh").args(["-c", &script]).spawn().unwrap().wait4().unwrap();
    let peak = ended.rusage.maxrss >> 20;
    assert!(2 * peak <= 3 * MEBIBYTES, "{command}: {peak} MiB");
    Run { status: ended.status.code().unwrap(), out: folder.read("out"), err: folder.read("err") }
}

/// A true certificate of a few bytes, whose systems have 100 million states.
fn wide_certificate() -> String {
    let formula = json!([{"and": []}, {"can": [1, 0]}]);
    let certificate = json!({
        "version": 1, "verdict": "fails",
        "statement": format!("systems congruent\n{SPARSE}{}", SPARSE.replace('a', "b")),
        "evidence": {"systems": {"reductions": [], "argument": {"formula": formula}}},
    });
    certificate.to_string()
}

#[test]
fn states_that_are_never_mentioned_take_no_memory() {
    let far = "des (49999998,1,49999999)\n(49999998,a,7)";
    let folder = Folder::with(&[("a.aut", SPARSE), ("b.aut", far), ("c.aut", "des (5,0,9000000)")]);
    limited(&folder, "equiv a.aut b.aut --relation congruent --certs c").exits(0);
    limited(&folder, "equiv a.aut c.aut --certs c").exits(1);
    limited(&folder, "verify c").exits(0);
}

#[test]
fn every_reader_stops_at_the_limit() {
    for (name, parts, command) in [
        ("f.aut", ["des (0,1500000,1)\n", "(0,a#,0)\n", ""], "equiv f.aut f.aut"),
        ("f.spec", ["vars", " p#", " rules init target p1 >= 1"], "check f.spec"),
        ("f.pnml", ["<pnml><net>", "<place id='p#'/>", "</net></pnml>"], "check . --target true"),
        ("f.p", ["fof(c, conjecture, ", "p# * ", "1)."], "check f.p"),
        ("f.ask", ["calculus cc", " agent a# = stop", ""], "show f.ask a1"),
        ("f.pl", [":- chr_constraint a/1.\n", "a(#) <=> true.\n", ""], "run f.pl --goal 'a(1)'"),
        (
            "f.jsonl",
            ["", "{\"file\":\"\",\"claim\":\"#\",\"verdict\":\"holds\"}\n", ""],
            "report .",
        ),
    ] {
        let folder = Folder::with(&[]);
        write_many(&folder, name, parts);
        limited(&folder, command).complains("the memory limit");
        folder.shell(&format!("ulimit -v 400000; asktell {command}")).complains("the memory limit");
    }
}

#[test]
fn a_batch_goes_on_after_a_file_that_is_too_large() {
    let folder = Folder::with(&[("a.ask", SMALL), ("c.ask", SMALL)]);
    write_many(&folder, "b.p", ["fof(c, conjecture, ", "p# * ", "1)."]);
    for jobs in [1, 3] {
        let run = limited(&folder, &format!("check a.ask b.p c.ask b.p --json --jobs {jobs}"));
        assert_eq!(run.exits(2).field("file"), ["a.ask", "a.ask", "c.ask", "c.ask"]);
        assert_eq!(run.err.matches("b.p: the memory limit was reached while reading").count(), 2);
    }
    limited(&folder, "check .").says("4 claims: 2 hold, 2 fail");
    limited(&folder, "check - < b.p").complains("the command stops here");
}

#[test]
fn a_comparison_that_outgrows_the_limit_is_unknown() {
    const STATES: usize = 500_000;
    let steps = (0..STATES).map(|state| format!("({state},a,{})\n", (state + 1) % STATES));
    let ring = format!("des (0,{STATES},{STATES})\n{}", String::from_iter(steps));
    let folder = Folder::with(&[("f.aut", &ring)]);
    let run = limited(&folder, "equiv f.aut f.aut --relation congruent --json");
    assert_eq!(run.exits(3).field("reason"), ["the memory limit was reached"]);
}

#[test]
fn verify_goes_on_after_a_certificate_that_is_too_large() {
    let folder = Folder::with(&[("a.ask", SMALL), ("c/a.wide.json", &wide_certificate())]);
    folder.run(&["check", "a.ask", "--certs", "c"]).exits(1);
    let results = ["accepted", "unknown", "accepted"];
    assert_eq!(limited(&folder, "verify c --json").exits(3).field("result"), results);
    let capped = folder.shell("ulimit -v 800000; asktell verify c --json --timeout 200");
    assert_eq!(capped.exits(3).field("result"), results);
    // What was found before the restart still counts.
    folder.write("c/a.no.json", folder.read("c/a.no.json").replace("fails", "holds"));
    limited(&folder, "verify c").exits(1).says("rejected");
}

#[test]
fn a_small_address_space_is_enough_or_is_refused() {
    let solved = "calculus cc var X: int claim c: equal(tell(X > 0), tell(X >= 1))";
    let folder = Folder::with(&[("f.ask", solved)]);
    folder.shell("ulimit -v 400000; asktell check - --certs c --jobs 8 < f.ask").exits(0);
    folder.shell("ulimit -v 150000; asktell check f.ask").complains("at least 240 MiB");
}
