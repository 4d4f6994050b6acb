use std::collections::BTreeSet;

use fastrand::Rng;

use crate::support::{AWKWARD, Folder};

fn formula(rng: &mut Rng, size: u32, variables: u32) -> String {
    let left = rng.u32(..size.max(1));
    match (size, rng.u32(..8)) {
        (0, 0) => ["1", "0", "top"][rng.usize(..3)].into(),
        (0, 1..5) if variables > 0 => format!("p(X{})", rng.u32(..variables)),
        (0, _) => ["a", "b", "p(f(c))"][rng.usize(..3)].into(),
        (_, 0 | 1) => format!("!{}", formula(rng, size - 1, variables)),
        (_, 2) => format!(
            "({} X{variables}. {})",
            ["forall", "exists"][rng.usize(..2)],
            formula(rng, size - 1, variables + 1)
        ),
        _ => format!(
            "({} {} {})",
            formula(rng, left, variables),
            ["*", "&", "+", "-o"][rng.usize(..4)],
            formula(rng, size - 1 - left, variables)
        ),
    }
}

#[test]
fn coq_accepts_derivations_that_use_every_rule() {
    let (folder, rng) = (Folder::with(&[]), &mut Rng::with_seed(0));
    let pigeons = (0..3).map(|p| format!("!in{p}0 + !in{p}1"));
    let holes = [(0, 1), (0, 2), (1, 2)]
        .map(|(p, q)| format!("!(!in{p}0 -o !in{q}0 -o 0), !(!in{p}1 -o !in{q}1 -o 0)"));
    let given = [
        format!("forall X. {AWKWARD}(X, 3) |- exists Y. {AWKWARD}(Y, 3)"),
        "exists X. forall Y. r(X, Y), 1 |- forall Y. exists X. r(X, Y) * 1".into(),
        "!(a -o b * b), !(b -o a), a |- a * a * a * a * a * a * a * a * b".into(),
        "a & b, c & d |- (b * c) + e".into(),
        format!("{} |- 0", Vec::from_iter(pigeons.chain(holes)).join(", ")),
    ];
    let random = std::iter::repeat_with(|| {
        format!("{}, {} |- {}", formula(rng, 4, 0), formula(rng, 3, 0), formula(rng, 4, 0))
    });
    let is_proved = |sequent: &String| {
        folder.run(&["prove", sequent, "-o", "p.v", "--certs", "c", "--timeout", "1"]).status == 0
    };
    let mut rules = BTreeSet::new();
    for sequent in given
        .into_iter()
        .inspect(|sequent| assert!(is_proved(sequent), "{sequent}"))
        .chain(random.filter(is_proved).take(25))
    {
        let run = folder.shell("coqc p.v");
        assert_eq!(run.out, "Closed under the global context\n", "{sequent}\n{}", run.err);
        let certificate: serde_json::Value =
            serde_json::from_str(&folder.read("c/sequent.sequent.json")).unwrap();
        let steps = certificate["evidence"]["derivation"]["steps"].as_array().unwrap();
        rules.extend(
            steps.iter().map(|step| step.to_string().split('"').nth(1).unwrap().to_owned()),
        );
    }
    // All but `fact`, which is for built-ins.
    assert_eq!(rules.len(), 22, "{rules:?}");
}

#[test]
fn coq_refuses_the_proof_of_another_sequent() {
    let folder = Folder::with(&[]);
    folder.run(&["prove", "a, a -o b |- b", "-o", "p.v"]).exits(0);
    let text = folder.read("p.v");
    let (lemmas, theorem) = text.split_once("Theorem").unwrap();
    for wrong in [theorem.replacen("\"a\"", "\"c\"", 1), theorem.replacen('[', "[One; ", 1)] {
        folder.write("p.v", format!("{lemmas}Theorem{wrong}"));
        assert!(folder.shell("coqc p.v").exits(1).err.contains("expected to have type"));
    }
}
