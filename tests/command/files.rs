//! Files as people save them, standard input, and the limits on size.

use crate::{Folder, PROJECT};

/// An extension, a text with `#` where a comment may have an accent, and a command that succeeds.
const SAMPLES: [(&str, &str, &str); 8] = [
    ("ask", "calculus ill % #\nclaim c: provable(a, a -o b |- b)\n", "check FILE"),
    ("p", "% #\nfof(a, axiom, A).\nfof(c, conjecture, A).\n", "check FILE"),
    (
        "spec",
        "vars a b\nrules a >= 1 -> a' = a - 1, b' = b + 1;\ninit a = 1, b = 0\ntarget b >= 2\n",
        "check FILE",
    ),
    (
        "pnml",
        "<pnml><!-- # -->\n<net id='n' type='ptnet'><place id='p'/></net></pnml>\n",
        "check FILE --target 'p >= 1'",
    ),
    ("aut", "des (0, 2, 2)\n(0, \"a\", 1)\n(1, i, 0)\n", "equiv FILE clean.aut"),
    ("pl", "% #\n:- chr_constraint a/0, b/0.\na <=> b.\n", "run FILE --goal a"),
    ("mclp", "% #\np(X) :- X = 1.\n", "run FILE --goal 'p(X)'"),
    ("jsonl", "{\"file\": \"f\", \"claim\": \"c\", \"verdict\": \"holds\"}\n", "report FILE"),
];

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let (accented, marked) = (text.replace('#', "é"), format!("\u{feff}{text}"));
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        accented.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        accented.chars().map(|letter| letter as u8).collect(),
        accented.replace('\n', "\r\n").into(),
        text.replace(' ', "\t").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_format_reads_the_same_however_it_was_saved() {
    for (extension, text, command) in SAMPLES {
        let folder = Folder::with(&[(&format!("clean.{extension}"), text)]);
        // The verdict, or the outcomes: what is left without names and times.
        let result = |file: &str| {
            let run = folder.shell(&format!("asktell {}", command.replace("FILE", file)));
            let out = &run.exits(0).out;
            if out.starts_with("holds") { "holds".to_owned() } else { out.clone() }
        };
        let (clean, upper) =
            (result(&format!("clean.{extension}")), format!("F.{}", extension.to_uppercase()));
        let spaced =
            (!["pnml", "jsonl"].contains(&extension)).then(|| text.replace(' ', "\u{a0}").into());
        for bytes in ways_to_save(text).into_iter().chain(spaced) {
            folder.write(&upper, &bytes);
            assert_eq!(result(&upper), clean, "{bytes:?}");
            assert_eq!(result(&format!("- < {upper}")), clean, "{bytes:?}");
        }
        for empty in ["", "\n \n"] {
            folder.write(&upper, empty);
            folder.shell(&format!("asktell {}", command.replace("FILE", &upper))).complains(&upper);
        }
    }
}

#[test]
fn sequents_and_certificates_come_from_standard_input_too() {
    let folder = Folder::with(&[]);
    folder.shell("echo 'café |- café' | asktell prove - --certs c").exits(0).says("café |- café");
    folder.shell("cat c/* | asktell verify -").exits(0).says("accepted -");
    folder
        .shell("echo 'calculus ill use \"-\"' | asktell check -")
        .complains("cannot read the file");
    folder.shell("asktell check - --watch").complains("cannot be watched");
}

#[cfg(target_os = "linux")]
#[test]
fn input_past_a_limit_is_refused_under_a_cap_on_memory() {
    let folder = Folder::with(&[
        ("deep.ask", &format!("calculus cc agent a = {}", "(".repeat(3_000_000))),
        ("deep.p", &format!("fof(c, conjecture, {}", "(".repeat(3_000_000))),
        ("deep.pl", &format!("a({}", "f(".repeat(3_000_000))),
        ("deep.pnml", &"<a>".repeat(1_000_000)),
        (
            "deep.json",
            &format!(
                "{{\"version\": 1, \"evidence\": {}",
                "{\"counterexample\": {\"parts\": [".repeat(100_000)
            ),
        ),
        ("wide.aut", "des (0, 0, 4000000000)"),
    ]);
    std::fs::File::create(folder.path().join("huge.ask")).unwrap().set_len(1 << 40).unwrap();
    for (command, complaint) in [
        ("check huge.ask", "larger than 256 MiB"),
        ("check - < /dev/zero", "larger than 256 MiB"),
        ("check deep.ask", "nest"),
        ("check deep.p", "nest"),
        ("run deep.pl --goal a", "nest"),
        ("check deep.pnml --target 'p >= 1'", "deep.pnml"),
        ("verify deep.json", "recursion limit"),
        ("equiv wide.aut wide.aut", "states"),
    ] {
        folder
            .shell(&format!("ulimit -v 4000000; asktell {command} --jobs 1"))
            .complains(complaint);
    }
}

#[test]
fn what_fuzzing_found_is_read_or_refused_with_its_cause() {
    let found = |command: &str| {
        Folder::with(&[]).shell(&format!("cd '{PROJECT}/tests/found'; asktell {command}"))
    };
    found("check long_fraction.p").complains("long_fraction.p:2:");
    let folder = Folder::with(&[]);
    folder
        .run(&["check", &format!("{PROJECT}/tests/found/many_places.p"), "--certs", "c"])
        .exits(0);
    folder.run(&["verify", "c"]).exits(0).says("p(0.1234567890123456789012345)");
    found("run control_character.mclp --goal true").complains("cannot hold a control character");
}

#[test]
fn examples_are_the_papers_and_never_replace_a_users_work() {
    let folder = Folder::with(&[]);
    folder.run(&["examples", "p"]).exits(0);
    folder.shell(&format!("diff -r -x calculi p '{PROJECT}/papers'")).exits(0);
    folder.shell(&format!("diff -x '*.rs' -x '*.toml' p/calculi '{PROJECT}/calculi'")).exits(0);
    folder.run(&["examples", "p"]).exits(0);
    folder.write("p/cc/laws.ask", "mine");
    folder.run(&["examples", "p"]).complains("nothing was written");
    assert_eq!(folder.read("p/cc/laws.ask"), "mine");
}
