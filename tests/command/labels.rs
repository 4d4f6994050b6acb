//! Which labels of `.aut` files are one action, and which are silent.

use serde_json::json;

use crate::{Folder, Run};

/// A system that takes the steps one after the other.
fn chain(labels: &[&str]) -> String {
    let steps = (1..).zip(labels).map(|(to, label)| format!("({},{label},{to})\n", to - 1));
    format!("des (0,{},{})\n{}", labels.len(), labels.len() + 1, String::from_iter(steps))
}

/// Compares two chains weakly, and verifies the certificate if there is one.
#[track_caller]
fn compare(left: &[&str], right: &[&str], silent: &[&str]) -> Run {
    let folder = Folder::with(&[("l.aut", &chain(left)), ("r.aut", &chain(right))]);
    let mut command = vec!["equiv", "l.aut", "r.aut", "--relation", "equivalent", "--certs", "c"];
    command.extend(silent.iter().flat_map(|label| ["--silent", label]));
    let run = folder.run(&command);
    if let Some(verdict) = ["holds", "fails"].get(run.status as usize) {
        folder.run(&["verify", "c"]).exits(0).says(verdict);
    }
    run
}

#[test]
fn a_multi_action_is_a_multiset() {
    for (left, right, status) in [
        ("lock|send", "send|lock", 0),
        ("c | a|b", "b|c|a", 0),
        ("f(1, 2)|g(x || y)", "g(x || y)|f(1, 2)", 0),
        ("b'|a'(x')", "a'(x')|b'", 0),
        ("tau|a", "a", 0),
        ("a|a|b", "a|b", 1),
        ("a|a|b", "a|b|b", 1),
        ("f(a|b)", "f(b|a)", 1),
        ("f(a|c|d|b)", "f(a|d|c|b)", 1),
        ("[a|c|d|b]", "[a|d|c|b]", 1),
        ("a||b", "b||a", 1),
        (r#"S !"a|c|d|b""#, r#"S !"a|d|c|b""#, 1),
        ("tell(X = ')|c|d|(')", "tell(X = ')|d|c|(')", 1),
    ] {
        compare(&[&format!("\"{left}\"")], &[&format!("\"{right}\"")], &[]).exits(status);
    }
    compare(&["tau|tau", "b | a"], &["\"a|b\""], &[]).exits(0);
}

#[test]
fn blanks_count_only_in_quotes() {
    compare(&["put (1,\t2)"], &["put(1,2)"], &[]).exits(0);
    compare(&["put (1)"], &["\"put(1)\""], &[]).exits(0);
    compare(&["\"put (1)\""], &["\"put(1)\""], &[]).exits(1);
    compare(&["\"put (1)\""], &["put(1)"], &[]).exits(1);
    compare(&["put (1)"], &["\"put (1)\""], &[]).exits(0).warns("mCRL2 would drop its blanks");
    compare(&["put (1)"], &["\"put (1)\"", "\"put(1)\""], &[]).complains("put it in quotes");
}

#[test]
fn silent_labels_can_be_named() {
    compare(&["i", "tau", "o"], &["o"], &[]).exits(0);
    compare(&["i", "o"], &["o"], &["tau"]).exits(1).says("\"i\"");
    compare(&["tau", "o"], &["o"], &["tau"]).exits(0);
    compare(&["tau", "x", "o"], &["o"], &["x"]).exits(1).says("\"tau\"");
    compare(&["x", "\"y(1, 2)\"", "o"], &["o"], &["x", "y(1, 2)"]).exits(0);
    compare(&["y(1, 2)", "o"], &["o"], &["\"y(1, 2)\""]).exits(0);
    compare(&["x|o", "a|b"], &["o"], &["x", "b|a"]).exits(0);
    compare(&["x(1)", "o"], &["o"], &["x"]).exits(1).warns("neither system has the label `x`");
    compare(&["o"], &["o"], &[""]).complains("expected a label");
    Folder::with(&[("f.ask", "calculus cc")])
        .run(&["equiv", "f.ask", "stop", "stop", "--silent", "x"])
        .complains("only `.aut` files");
}

#[test]
fn a_certificate_records_the_silent_labels() {
    let folder = Folder::with(&[("l.aut", &chain(&["x", "i"])), ("r.aut", &chain(&["i"]))]);
    folder.shell("asktell equiv l.aut r.aut --relation equivalent --silent x --certs c").exits(0);
    folder.run(&["verify", "c"]).exits(0).says("silent \"x\"");
    let other = folder.read("c/l.equivalent.json").replace(r#"silent \"x"#, r#"silent \"y"#);
    folder.write("other.json", other);
    folder.run(&["verify", "other.json"]).exits(1);
}

#[test]
fn the_labels_of_a_statement_are_taken_letter_for_letter() {
    for [left, right] in [["\"a|b\"", "\"b|a\""], ["a b", "ab"], ["\"a\"", "\"tau|a\""]] {
        let formula = json!([{"and": []}, {"can": [1, 0]}]);
        let certificate = json!({
            "version": 1, "verdict": "fails",
            "statement": format!("systems equal\n{}{}", chain(&[left]), chain(&[right])),
            "evidence": {"systems": {"reductions": [], "argument": {"formula": formula}}},
        });
        Folder::with(&[("c.json", &certificate.to_string())]).run(&["verify", "c.json"]).exits(0);
    }
}

#[test]
fn probabilities_are_refused_by_name() {
    for text in ["des (0,1,3)\n(0,\"toss\",1 1/2 2)", "des (0 1/3 1,0,2)"] {
        Folder::with(&[("f.aut", text)])
            .run(&["equiv", "f.aut", "f.aut"])
            .complains("probabilities");
    }
}
