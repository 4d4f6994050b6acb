//! Proof trees in text, and pictures as far as they can be checked without other programs.

use crate::support::AWKWARD;
use crate::{Folder, PROJECT};

/// Each text of a picture, and whether it is marked.
fn texts(svg: &str) -> Vec<(String, bool)> {
    let document = roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("{error}\n{svg}"));
    let known = ["svg", "rect", "g", "text", "line", "path", "polygon"];
    assert!(
        document
            .descendants()
            .filter(|node| node.is_element())
            .all(|node| known.contains(&node.tag_name().name()))
    );
    assert!(!svg.contains("NaN"));
    let all = document.descendants().filter(|node| node.has_tag_name("text"));
    all.map(|node| {
        (node.text().unwrap_or_default().into(), node.attribute("fill") == Some("#c2261b"))
    })
    .collect()
}

#[test]
fn a_proof_is_a_tree_that_fits_the_screen() {
    let folder = Folder::with(&[]);
    folder.run(&["prove", "A, B |- A * B"]).says(
        "A |- A         B |- B\n        ───────────────────── * right\n            A, B |- A * B",
    );
    let atoms = Vec::from_iter((0..300).map(|number| format!("a{number}")));
    let run = folder.run(&["prove", &format!("{} |- {}", atoms.join(", "), atoms.join(" * "))]);
    run.exits(0).says("[...]").says("`--certs` keeps them all");
    assert!(
        run.out.lines().count() < 50 && run.out.lines().all(|line| line.chars().count() <= 108),
        "{}",
        run.out
    );
}

#[test]
fn the_difference_of_two_agents_is_marked() {
    let folder = Folder::with(&[("f.ask", "calculus cc var P, Q: bool")]);
    let run = folder.run(&[
        "show",
        "f.ask",
        "tell(P) -> (tell(Q) + stop)",
        "tell(P) -> tell(Q)",
        "--format",
        "svg",
    ]);
    let marked = texts(&run.exits(1).out)
        .into_iter()
        .filter(|&(_, is_marked)| is_marked)
        .map(|(text, _)| text);
    assert_eq!(Vec::from_iter(marked), ["tell(P)", "stop(P)", "tell(P)"]);
    assert!(run.err.starts_with("fails"));
    let run = folder.run(&[
        "equiv",
        "f.ask",
        "tell(P) || tell(Q)",
        "tell(Q) || tell(P)",
        "--format",
        "svg",
    ]);
    let all = texts(&run.exits(0).out);
    assert!(all.len() > 10 && all.iter().all(|(_, is_marked)| !is_marked));
}

#[test]
fn an_endless_graph_is_drawn_in_part() {
    let folder = Folder::with(&[("f.ask", "calculus lcc")]);
    let run = folder.run(&["show", "f.ask", "ask(1) => tell(p)", "--as", "tree", "-o", "g.svg"]);
    assert!(
        run.exits(3).err.contains("states in a picture")
            && folder.read("g.svg").contains("dasharray")
    );
    folder
        .run(&["show", "f.ask", "ask(1) => tell(p)", "--as", "tree", "--timeout", "6"])
        .exits(3)
        .says("state 5");
}

#[test]
fn random_graphs_are_laid_out() {
    let rng = &mut fastrand::Rng::with_seed(0);
    for _ in 0..30 {
        let count = rng.usize(1..12);
        let agent = |own| {
            let steps = (0..rng.usize(..5)).map(|_| format!(" + tau -> s{}", rng.usize(..count)));
            format!(" agent s{own} = nil{}", String::from_iter(steps))
        };
        let folder = Folder::with(&[(
            "f.ask",
            &format!("calculus cc{}", String::from_iter((0..count).map(agent))),
        )]);
        let steps = folder.run(&["show", "f.ask", "s0"]).out.matches("->").count();
        let drawn = texts(&folder.run(&["show", "f.ask", "s0", "--format", "svg"]).exits(0).out);
        assert_eq!(drawn.iter().filter(|(text, _)| text == "tau").count(), steps);
    }
}

#[test]
fn names_stay_text() {
    let text = format!("calculus ill claim {AWKWARD}: provable({AWKWARD} |- {AWKWARD})");
    let folder = Folder::with(&[("<b>.ask", &text)]);
    let drawn = |format| {
        folder
            .run(&["prove", &format!("{AWKWARD} |- {AWKWARD}"), "--format", format])
            .exits(0)
            .out
            .clone()
    };
    assert!(texts(&drawn("svg")).contains(&(format!("{AWKWARD} |- {AWKWARD}"), false)));
    assert!(!drawn("latex").contains("\\input"));
    assert!(drawn("dot").contains(r#"&amp;lt; \"]; \\N"#));
    let page = folder.shell("asktell check '<b>.ask' --json --certs c | asktell report -");
    assert!(
        !page.exits(0).out.contains("<script")
            && !page.out.contains("<b>")
            && page.out.contains("&lt;script&gt;")
    );
}

#[test]
fn every_claim_of_a_paper_has_a_picture_or_its_words() {
    let (folder, file) = (Folder::with(&[]), format!("{PROJECT}/papers/lcc/sequents.ask"));
    for name in folder.run(&["check", &file, "--json"]).field("claim") {
        let run =
            folder.run(&["show", &file, "--claim", name.as_str().unwrap(), "--format", "svg"]);
        assert!(!texts(&run.exits(0).out).is_empty());
    }
    folder.run(&["show", &file, "--claim", "none"]).complains("there is no claim `none`");
}

#[test]
fn a_format_that_does_not_fit_is_refused() {
    let folder = Folder::with(&[]);
    folder.run(&["prove", "a |- a", "-o", "p.png"]).complains("`.svg`");
    folder.run(&["prove", "a |- a", "--format", "svg", "--json"]).complains("needs `--output`");
    assert!(
        folder.run(&["prove", "a |- b", "-o", "p.v"]).exits(1).err.contains("nothing was written")
    );
    assert!(!folder.path().join("p.v").exists());
}
