//! The source has the layout, and the trusted code the size, that the manual states.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::PROJECT;

const CRATES: [&str; 9] = [
    "calculus",
    "kernel",
    "constraints",
    "syntax",
    "ll-sequent",
    "explore",
    "equivalence",
    "theorems",
    ".",
];

/// The lines of Rust in a file or under a folder, without blank lines and comments.
fn code(path: &Path) -> Vec<String> {
    let files = walkdir::WalkDir::new(path).into_iter().map(Result::unwrap);
    let sources =
        files.filter(|file| file.path().extension().is_some_and(|extension| extension == "rs"));
    let text = String::from_iter(sources.map(|file| std::fs::read_to_string(file.path()).unwrap()));
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    lines.map(String::from).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// For each module at the top of a crate, the others that it names after `crate::`.
fn imports(folder: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut modules = BTreeMap::from_iter(paths.map(|path| {
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path).join(" "))
    }));
    let root = modules.remove("lib").unwrap();
    // An item that the root passes on belongs to the module that it comes from.
    let mut owners = BTreeMap::from_iter(modules.keys().map(|module| (&**module, &**module)));
    for statement in root.split("pub use ").skip(1) {
        let names = Vec::from_iter(words(statement.split(';').next().unwrap()));
        owners.extend(names[1..].iter().map(|&item| (item, names[0])));
    }
    let named = |module: &str, text: &str| {
        let first_names =
            text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
                Some(list) => Vec::from_iter(words(list.split('}').next().unwrap())),
                None => Vec::from_iter(words(rest).next()),
            });
        let others =
            first_names.filter_map(|name| owners.get(name)).filter(|owner| **owner != module);
        others.map(ToString::to_string).collect()
    };
    modules.iter().map(|(module, text)| (module.clone(), named(module, text))).collect()
}

#[test]
fn no_crate_has_a_circle_among_its_modules() {
    let mut found = 0;
    for name in CRATES {
        let mut left = imports(&Path::new(PROJECT).join(name).join("src"));
        found += left.values().flatten().count();
        while let Some((leaf, _)) =
            left.iter().find(|(_, others)| !others.iter().any(|other| left.contains_key(other)))
        {
            left.remove(&leaf.clone());
        }
        assert!(left.is_empty(), "{name}: {left:?}");
    }
    assert!(found > 200, "{found}");
}

/// The most lines of meanings and kernel that one claim of a defined calculus may rest on.
const MOST_TRUSTED: usize = 5_000;
/// The same for a proof for all agents, which also rests on the form of the rules.
const MOST_TRUSTED_BY_A_PROOF: usize = 6_500;

/// The rows of the table with this first heading: the first cell, the lines that the row states, and the
/// cell after those.
fn rows(heading: &str) -> Vec<(String, usize, String)> {
    let page = std::fs::read_to_string(format!("{PROJECT}/docs/certificates.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with(&format!("| {heading} | Lines")));
    let row = |row: &str| {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        (cells[1].into(), cells[2].replace(',', "").parse().unwrap(), cells[3].into())
    };
    let rows = Vec::from_iter(table.skip(2).take_while(|row| !row.is_empty()).map(row));
    assert!(rows.len() >= 5, "{heading}");
    rows
}

/// The lines of the files that are named in backquotes.
fn lines(cell: &str) -> usize {
    cell.split('`').skip(1).step_by(2).map(|path| code(&Path::new(PROJECT).join(path)).len()).sum()
}

#[test]
fn the_size_of_the_trusted_code_is_as_stated() {
    let is_near = |found: usize, stated: usize| 10 * found.abs_diff(stated) <= found;
    for (files, stated, _) in ["Code", "Files"].into_iter().flat_map(rows) {
        assert!(is_near(lines(&files), stated), "{files}: {}", lines(&files));
    }
    let parts = rows("Files");
    for (claim, stated, needed) in rows("Claim") {
        let own = parts.iter().filter(|(_, _, part)| needed.split(", ").any(|name| name == part));
        let found = own.map(|(files, ..)| lines(files)).sum();
        let most = if needed.contains("unknowns") { MOST_TRUSTED_BY_A_PROOF } else { MOST_TRUSTED };
        assert!(is_near(found, stated) && found <= most, "{claim}: {found}");
    }
}
