//! Laws that get proved, and false ones that differ from them a little.

use serde_json::Value;

use crate::{Folder, PROJECT, check};

#[test]
fn true_laws_are_proved_and_their_proofs_do_not_fit_the_false_ones() {
    let (folder, suite) = (Folder::with(&[]), format!("{PROJECT}/tests/laws"));
    let mut swapped = 0;
    for file in std::fs::read_dir(&suite).unwrap().map(|entry| entry.unwrap().path()) {
        let flags = ["--json", "--timeout", "200", "--certs", "c"];
        let name = file.file_name().unwrap().to_str().unwrap().to_owned();
        // The search for a counterexample to an `open_` law would take all its time.
        let text = std::fs::read_to_string(&file).unwrap().replace("\nclaim open_", "\n% open_");
        folder.write(&name, &text);
        let run = folder.run(&[&["check", &name], &flags[..]].concat());
        let names = Vec::from_iter(
            run.exits(1).field("claim").iter().map(|name| name.as_str().unwrap().to_owned()),
        );
        assert_eq!(names.len(), text.matches("\nclaim ").count());
        let certificates = Vec::from_iter(run.field("certificate").iter().map(|path| {
            serde_json::from_str::<Value>(
                &folder.read(path.as_str().unwrap_or_else(|| panic!("{}", run.out))),
            )
            .unwrap()
        }));
        for (name, certificate) in names.iter().zip(&certificates) {
            assert_eq!(
                certificate["verdict"],
                if name.starts_with("true_") { "holds" } else { "fails" },
                "{file:?}: {name}"
            );
            let twin = names.iter().position(|other| {
                name.strip_prefix("true_")
                    .is_some_and(|own| other.strip_prefix("false_") == Some(own))
            });
            let Some(twin) = twin else { continue };
            let mut forged = certificate.clone();
            forged["statement"] = certificates[twin]["statement"].clone();
            folder.write("forged.json", forged.to_string());
            folder.run(&["verify", "forged.json", "--timeout", "200"]).exits(1).says("rejected");
            swapped += 1;
        }
    }
    assert!(swapped >= 45, "{swapped}");
    folder.run(&["verify", "c", "--against", &suite, "--timeout", "200"]).exits(0);
}

/// With `--instances`, a law that is proved is tested too, and a counterexample to it is an error.
#[test]
fn no_law_that_is_proved_has_a_counterexample() {
    let folders = ["tests/laws", "papers/cc", "papers/lcc"].map(|own| format!("{PROJECT}/{own}"));
    let flags = ["--json", "--timeout", "200", "--instances", "250"];
    let run = Folder::with(&[])
        .run(&[&["check", &folders[0], &folders[1], &folders[2]], &flags[..]].concat());
    assert!(!run.err.contains("internal"), "{}", run.err);
    for (name, verdict) in run.field("claim").iter().zip(run.field("verdict")) {
        let is_false =
            ["false_", "open_"].iter().any(|start| name.as_str().unwrap().starts_with(start));
        assert!(!is_false || verdict != "holds", "{name}");
    }
    let results = run.field("method").into_iter().zip(run.field("search"));
    let tested = results.filter(|(method, search)| {
        method == "open terms" && search["met_premises"].as_u64() > Some(0)
    });
    assert!(tested.count() >= 70, "{}", run.out);
}

#[test]
fn the_laws_that_cc_states_are_proved() {
    let text = std::fs::read_to_string(format!("{PROJECT}/calculi/cc.ask")).unwrap();
    let laws = text.lines().filter_map(|line| line.strip_prefix("law ")?.split_once(':'));
    let claims = Vec::from_iter(laws.map(|(name, law)| {
        let law = law.replace("exists X.", "exists X: int.").replace("forall X.", "forall X: int.");
        let law = law
            .split_once(" if ")
            .map_or(law.clone(), |(law, condition)| format!("{condition} implies {law}"));
        format!("claim {}: for all A, B: agent, C, D: constraint. {law}", name.to_lowercase())
    }));
    let run = check(
        &format!("calculus cc var X: int\n{}", claims.join("\n")),
        &["--json", "--timeout", "200"],
    );
    assert_eq!(run.exits(0).field("verdict"), ["holds"; 12]);
}

#[test]
fn a_law_without_a_proof_names_the_rule_in_the_way() {
    for (file, claim, obstacle) in [
        ("inspecting", "bisimilar(A + A, A)", "the rule `peek` looks into an agent"),
        ("priority", "bisimilar(try A else (A), A)", "the rule `second` denies a step"),
        (
            "copying",
            "weakly_bisimilar(A, B) implies weakly_bisimilar(again A, again B)",
            "the rule `again`",
        ),
        ("attributes", "bisimilar(A + A, A)", "its attribute `unit`"),
        ("translations", "sound(A, wrong)", "the rule `R2_sum`"),
    ] {
        let text = format!(
            "calculus \"{PROJECT}/tests/laws/{file}.ask\" claim c: for all A, B: agent (60 instances). {claim}"
        );
        let run = check(&text, &["--timeout", "200"]);
        assert!(!run.says("no proof").says(obstacle).out.starts_with("holds"), "{}", run.out);
    }
}

#[test]
fn soundness_holds_of_an_agent_with_endlessly_many_states() {
    let text = "calculus lcc claim c: sound(tell(n(z)) || forall X. ask(n(X)) => tell(n(s(X))))";
    check(text, &["--timeout", "200"]).exits(0).says("holds").says("proved by 18 derivations");
}

#[test]
fn a_proof_is_explained_in_the_words_of_the_law() {
    let text = "calculus ccs
        claim scope: for all A, B: agent. not free(a, B) implies bisimilar(new a in A || B, (new a in A) || B)
        claim guard: for all A, B, C: agent. weakly_bisimilar(A, B) implies weakly_bisimilar(a!.A + C, a!.B + C)";
    check(text, &["--explain", "--timeout", "200"])
        .exits(0)
        .says("new a in A(a) || B")
        .says("U1(a)")
        .says("a!.[.]`, by part 1 of the claim");
}

#[test]
fn a_fault_in_a_stated_law_has_its_place() {
    for (law, fault) in [
        ("equivalent(A, A)", "unknown relation"),
        ("equal(A, A) if free(N, A)", "a condition of a law"),
        ("equal(A + _, A)", "f.ask:2:"),
    ] {
        check(&format!("define own extends ccs\nlaw first: {law}"), &[]).complains(fault);
    }
}
