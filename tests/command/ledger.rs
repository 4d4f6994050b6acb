//! The table in each paper's README says what the tool says.

use std::collections::BTreeMap;

use crate::{Folder, PROJECT};

/// The texts between backquotes.
fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

#[test]
fn each_row_has_the_verdict_of_its_claims() {
    for paper in ["cc", "lcc", "chr", "lo", "timed"] {
        let folder = format!("{PROJECT}/papers/{paper}");
        let run = Folder::with(&[]).run(&[
            "check",
            &folder,
            "--json",
            "--timeout",
            "100",
            "--certs",
            "c",
        ]);
        let lines = run
            .exits(0)
            .out
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let results = BTreeMap::from_iter(
            lines.map(|result| (result["claim"].as_str().unwrap().to_owned(), result)),
        );
        assert_eq!(results.len(), run.out.lines().count(), "two claims of {paper} have one name");
        for (name, result) in &results {
            assert!(result["verdict"] != "holds" || result["certified"] == true, "{paper}: {name}");
        }
        let table =
            std::fs::read_to_string(format!("{folder}/README.md")).unwrap().replace("\\|", "\0");
        for row in table.lines().filter(|line| line.starts_with("| ")).skip(1) {
            let cells = Vec::from_iter(row.split('|').map(str::trim));
            let result =
                |name: &str| results.get(name).unwrap_or_else(|| panic!("no claim {name}"));
            let own = Vec::from_iter(quoted(cells[2]).map(result));
            let is_negated = |name: &str| {
                let file = std::fs::read_to_string(result(name)["file"].as_str().unwrap()).unwrap();
                let (_, statement) = file.split_once(&format!("claim {name}:")).unwrap();
                statement.trim_start().starts_with("not ")
            };
            let are_all = |verdict: &str| {
                !own.is_empty() && own.iter().all(|result| result["verdict"] == verdict)
            };
            let is_right = match cells[3] {
                "holds" => {
                    are_all("holds") && own.iter().all(|result| result["method"] != "open terms")
                }
                "proved" => {
                    are_all("holds") && own.iter().all(|result| result["method"] == "open terms")
                }
                "tested" => are_all("tested"),
                "false as printed" => are_all("holds") && quoted(cells[2]).any(is_negated),
                "not stated" => own.is_empty() && !cells[4].is_empty(),
                _ => false,
            };
            assert!(is_right, "{paper}: {row}");
            // A repair names its claims after "Repair", with their verdict.
            for name in
                cells[4].split_once("Repair").into_iter().flat_map(|(_, repair)| quoted(repair))
            {
                let Some(repair) = results.get(name) else { continue };
                let status = if repair["method"] == "open terms" {
                    "proved"
                } else {
                    repair["verdict"].as_str().unwrap()
                };
                assert!(cells[4].contains(&format!("`{name}` ({status})")), "{row}");
            }
        }
        for (name, _) in
            results.iter().filter(|(_, result)| result["file"].as_str().unwrap().contains("ledger"))
        {
            assert!(table.contains(&format!("`{name}`")), "{paper} has no row for {name}");
        }
    }
}
