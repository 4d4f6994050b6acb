//! What asktell writes, given to the programs that it is for: Coq, cvc5, pdflatex, Graphviz,
//! Chromium, GNU parallel and a terminal. `cargo test --test tools` needs them all.

mod browser;
mod coq;
mod solver;
#[path = "../command/support.rs"]
mod support;

use support::{AWKWARD, Folder, PROJECT, check};

#[test]
fn cvc5_agrees_with_the_facts_of_the_papers() {
    let text = format!("calculus cc var X: term claim c: entails(X = f({AWKWARD}), X != f(b))");
    let folder = Folder::with(&[("f.ask", &text)]);
    let files = format!(
        "f.ask '{PROJECT}'/papers/cc/laws.ask '{PROJECT}'/papers/cc/theorems.ask '{PROJECT}'/papers/cc/reverse.ask"
    );
    folder.shell(&format!("asktell check {files} --certs c --timeout 100 && asktell verify c --smtlib f.smt2 --timeout 100")).exits(0);
    let script = folder.read("f.smt2");
    let expected = Vec::from_iter(
        script
            .lines()
            .filter_map(|line| line.strip_prefix("(set-info :status ")?.strip_suffix(')')),
    );
    let run = folder.shell("cvc5 --incremental f.smt2");
    assert_eq!(Vec::from_iter(run.exits(0).out.lines()), expected);
    assert!(expected.len() > 100 && expected.contains(&"sat") && expected.contains(&"unsat"));
}

#[test]
fn pdflatex_and_graphviz_take_each_kind_of_picture() {
    let wide = Vec::from_iter((0..150).map(|number| format!("atom_number_{number}")));
    let folder = Folder::with(&[
        (
            "cc.ask",
            &format!(
                "calculus cc var X: term, N: int agent a = tell(X = {AWKWARD}) || ask(N mod 2 = 0) -> tell(N >= 1) agent b = tau -> b + a"
            ),
        ),
        (
            "lcc.ask",
            &format!(
                "calculus lcc agent a = tell({AWKWARD}) || forall X. ask(n(X)) => m{{tell(n([X|a]) * !é)}}"
            ),
        ),
    ]);
    let (awkward, large) = (
        format!("{AWKWARD}(f(1)), !(a & 1) |- exists X. {AWKWARD}(X) * (top + 0)"),
        format!("{} |- {}", wide.join(", "), wide.join(" * ")),
    );
    let examples = format!("{PROJECT}/papers/lo/examples.ask");
    for arguments in [
        &["prove", &awkward][..],
        &["prove", &large],
        &["prove", &format!("|- (!a -o {AWKWARD}) + (!{AWKWARD} -o a)")],
        &["prove", "a, a |- a"],
        &["show", "cc.ask", "a", "b"],
        &["show", "cc.ask", "b"],
        &["show", "cc.ask", "a", "--as", "normal-form"],
        &["equiv", "cc.ask", "a || stop", "a + a", "--method", "axioms"],
        &["show", "lcc.ask", "a"],
        &["show", "lcc.ask", "a", "--as", "tree"],
        &["show", &examples],
    ] {
        for file in ["f.tex", "f.dot"] {
            let run = folder.run(&[arguments, &["-o", file]].concat());
            assert!(run.status <= 1, "{}", run.err);
        }
        folder.shell("pdflatex -no-shell-escape -halt-on-error f.tex < /dev/null | iconv -c -f utf-8 -t utf-8").says("Output written on f.pdf (1 page");
        assert_eq!(folder.shell("dot -Tsvg f.dot -o f.svg && rm f.tex f.dot").exits(0).err, "");
    }
    folder.run(&["prove", &format!("{AWKWARD} |- {AWKWARD}"), "-o", "f.dot"]);
    let svg = folder.shell("dot -Tsvg f.dot").out;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&svg, options).unwrap();
    assert!(
        document.descendants().any(|node| node.text() == Some(&format!("{AWKWARD} |- {AWKWARD}"))),
        "{svg}"
    );
}

#[test]
fn the_manuals_commands_for_gnu_parallel_work() {
    let page = std::fs::read_to_string(format!("{PROJECT}/docs/batches.md")).unwrap();
    let script = page.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::with(&[]);
    folder.run(&["examples", "papers"]);
    folder
        .shell(&format!(
            "set -e; rm -r papers/lcc papers/timed; export PARALLEL_HOME=\"$PWD\"; {script}"
        ))
        .exits(0);
    assert!(folder.read("report.html").contains("shard 4: "));
    folder.shell("rm results/3.jsonl; asktell report results").complains("shard 3/4 is missing");
}

#[test]
fn only_a_terminal_gets_colour_and_a_progress_bar() {
    let text = "calculus cc claim quick: equal(nil, nil) claim slow: for all A, B: agent (99999999 instances). answers(A + B, true) iff answers(B + A, true)";
    let folder = Folder::with(&[("f.ask", text)]);
    let on_terminal = |setting| {
        folder.shell(&format!("env -u NO_COLOR TERM=xterm {setting} script -qec 'stty cols 100 rows 30; asktell check f.ask --timeout 2' /dev/null < /dev/null"))
    };
    on_terminal("").exits(0).says("\x1b[32mholds").says("] 1/2, ").says(" instances  ");
    let plain = on_terminal("NO_COLOR=1");
    assert!(!plain.says("] 1/2, ").out.contains("[32m") && !plain.out.contains("[0m"));
    let piped = check(text, &["--timeout", "2", "--json"]);
    assert!(piped.field("claim").len() == 2 && piped.err.is_empty());
}
