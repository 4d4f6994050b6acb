//! Runs what the manual and the help show.
//!
//! In a page, an `ask` block whose first line is `% NAME` is a file, and a `console` block has
//! commands after `$` with their output. There `...` stands for any lines, and times do not count.

use std::path::PathBuf;

use crate::{Folder, PROJECT};

fn pages() -> Vec<PathBuf> {
    let docs =
        std::fs::read_dir(format!("{PROJECT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([format!("{PROJECT}/README.md").into()])
        .collect()
}

fn timeless(line: &str) -> &str {
    line.strip_suffix(" s)").map_or(line, |timed| {
        timed.trim_end_matches(|letter: char| letter == '.' || letter.is_ascii_digit())
    })
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([first, rest @ ..], _) if first.trim() == "..." => {
            (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..]))
        }
        ([this, these @ ..], [that, those @ ..]) => {
            timeless(this) == timeless(that) && fits(these, those)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

#[test]
fn the_commands_of_the_manual_print_what_it_shows() {
    let mut count = 0;
    for page in pages() {
        let (folder, text) = (Folder::with(&[]), std::fs::read_to_string(&page).unwrap());
        folder.run(&["examples", "papers"]).exits(0);
        for (kind, body) in
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            if let ("ask", Some((name, _))) =
                (kind, body.strip_prefix("% ").and_then(|named| named.split_once('\n')))
            {
                folder.write(name, body);
            }
            for session in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
                let lines = Vec::from_iter(session.lines());
                let printed = folder.shell(&format!("({}\n) 2>&1", lines[0])).out;
                assert!(
                    fits(&lines[1..], &Vec::from_iter(printed.lines())),
                    "{}: {}\n{printed}",
                    page.display(),
                    lines[0]
                );
                count += 1;
            }
        }
        if let Ok(picture) = std::fs::read_to_string(folder.path().join("choice.svg")) {
            assert_eq!(
                picture,
                std::fs::read_to_string(format!("{PROJECT}/docs/choice.svg")).unwrap()
            );
        }
    }
    assert!(count >= 15, "{count}");
}

#[test]
fn the_links_of_the_manual_lead_somewhere() {
    for page in pages() {
        for link in std::fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(page.with_file_name("").join(file).exists(), "{}: {file}", page.display());
        }
    }
}

#[test]
fn each_command_has_an_example_that_works() {
    let folder = Folder::with(&[]);
    for command in [
        "",
        "examples",
        "check",
        "prove",
        "equiv",
        "run",
        "show",
        "verify",
        "report",
        "completions",
    ] {
        let help = folder.shell(&format!("asktell {command} --help"));
        let (_, examples) = help.exits(0).out.split_once("Example:\n").unwrap();
        for example in examples.lines().take_while(|line| !line.is_empty()) {
            let run = folder.shell(example);
            assert!(run.status <= 1 && run.err.is_empty(), "{example}: {}", run.err);
        }
    }
    assert!(folder.read("asktell.bash").contains("--shard"));
}
