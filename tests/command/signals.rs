//! Ctrl-C, closed pipes and `--watch`.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Stdio};

use crate::Folder;

fn start(folder: &Folder, arguments: &[&str]) -> (Child, BufReader<ChildStdout>) {
    let mut child = folder
        .command("asktell")
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let out = BufReader::new(child.stdout.take().unwrap());
    (child, out)
}

/// What is printed from a little before Ctrl-C on, and all that was before.
fn interrupted(folder: &Folder, arguments: &[&str]) -> String {
    let ((mut child, mut out), mut bytes) = (start(folder, arguments), vec![0; 5_000]);
    out.read_exact(&mut bytes).unwrap();
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    out.read_to_end(&mut bytes).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    String::from_utf8(bytes).unwrap()
}

fn many_claims() -> Folder {
    let claims = (0..20_000).map(|number| format!(" claim c{number}: provable(a, b |- b * a)"));
    Folder::with(&[("f.ask", &format!("calculus ill{}", String::from_iter(claims)))])
}

#[test]
fn ctrl_c_leaves_whole_lines_and_whole_certificates() {
    let folder = many_claims();
    let out = interrupted(&folder, &["check", "f.ask", "--json", "--certs", "c"]);
    assert!(
        out.ends_with('\n')
            && out.lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok())
    );
    let verified = folder.run(&["verify", "c", "--json"]).exits(0).out.lines().count();
    assert_eq!(std::fs::read_dir(folder.path().join("c")).unwrap().count(), verified);
}

#[test]
fn ctrl_c_closes_the_json_of_a_simulation() {
    let folder = Folder::with(&[("f.ask", "calculus ntcc")]);
    let out = interrupted(
        &folder,
        &["run", "f.ask", "--goal", "stop", "--json", "--units", "9999999999", "--timeout", "500"],
    );
    assert_eq!(serde_json::from_str::<serde_json::Value>(&out).unwrap()["complete"], false);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let run = many_claims().shell("asktell check f.ask | head -n 1");
    assert_eq!((run.out.lines().count(), &*run.err), (1, ""));
}

#[test]
fn watch_checks_again_when_a_used_file_changes() {
    let folder = Folder::with(&[
        ("f.ask", "calculus cc use \"lib/a.ask\" claim c: equal(a, stop)"),
        ("lib/a.ask", "calculus cc agent a = stop"),
    ]);
    let (mut child, out) = start(&folder, &["check", "f.ask", "--watch", "--json"]);
    let mut lines = out.lines().map(Result::unwrap);
    let first = lines.next().unwrap();
    folder.write("lib/a.ask", "calculus cc agent a = nil");
    let second = lines.next().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(first.contains(r#""verdict":"holds""#) && second.contains(r#""verdict":"fails""#));
}
