//! No statement has both verdicts accepted.
//!
//! The evidence for a claim is tried on its neighbours, which differ from it in one place, and with
//! either verdict. Whatever the kernel accepts must agree with all else that it has accepted for that
//! statement, and with the engines.

use std::collections::BTreeMap;

use asktell::{Claim, Method, Verdict};
use dice::{Dice, for_all};
use serde_json::Value;

use crate::generate::{Fragment, cc_file, cc_pair, formula, lcc_agent};
use crate::mutation::alter;
use crate::naive_timed::Agent;
use crate::{cases, checker, chr_programs};

/// Each is made in either direction.
const EDITS: [(&str, &str); 42] = [
    ("same_abstraction", "same_sequences"),
    ("same_abstraction", "fully_abstract"),
    ("P", "Q"),
    ("not P", "P"),
    ("tell(P)", "stop"),
    ("ask(true)", "ask(P)"),
    ("next ", ""),
    ("always", "eventually"),
    ("calculus ccp", "calculus tccp"),
    ("equivalent", "replaces"),
    ("included", "equivalent"),
    ("included", "sp_included"),
    ("monotone", "idempotent"),
    ("extensive", "deadlock_free"),
    (", [true]", ""),
    (" and ", " or "),
    ("a(", "b("),
    ("(0)", "(1)"),
    ("(X)", "(Y)"),
    ("<=>", "==>"),
    ("A", "B"),
    (">", "<"),
    ("abstract", "refined"),
    ("linear", "ordered"),
    ("d}", "true}"),
    ("d.", "fail."),
    ("confluent(p, {", "confluent(p, {d, "),
    ("!p", "p"),
    ("!C", "C"),
    ("!D", "D"),
    ("=>", "->"),
    (" || ", " + "),
    (" * ", " & "),
    ("X:", "m:"),
    ("name(X)", "name(m)"),
    ("(p", "(q"),
    ("|- r", "|- p"),
    ("reaches", "succeeds"),
    ("equal(", "equivalent("),
    ("!G", "G"),
    ("exists", "forall"),
    ("provable(G", "provable(A, G"),
];

fn chr_claim(dice: &mut Dice) -> String {
    let program = chr_programs::Program::random(dice).text();
    let [goal, store] = [2, 1].map(|count| {
        Vec::from_iter((0..count).map(|_| chr_programs::constraint(dice, &["A", "0", "1"])))
            .join(", ")
    });
    let claim = match dice.u32(..6) {
        0 => "confluent(p)".into(),
        1 => format!("confluent(p, {{{goal}}})"),
        2 => format!("ends(p, {{{goal}}}, {{{goal}}}, {})", dice.pick(&["abstract", "refined"])),
        3 => format!("refines(p, {{{goal}}}, abstract, {})", dice.pick(&["linear", "refined"])),
        4 => format!("equivalent(p, {{ :- chr_constraint a/1, b/1, c/2, d/0. }}, {{{goal}}})"),
        _ => format!("derives(p, {{{goal}}}, {{{store}}})").replace('A', "0"),
    };
    format!("calculus chr program p {program} claim c: {claim}")
}

fn timed_claim(dice: &mut Dice) -> String {
    let calculus = dice.pick(&["ccp", "tccp", "ntcc"]);
    let [left, right] = [3, 2].map(|size| Agent::random(dice, calculus, 2, size));
    let claim = match (calculus, dice.u32(..4)) {
        ("ntcc", 0) => format!("responds({left}, [true, P], [true, P and Q])"),
        ("ntcc", 1) => format!("included({left}, {right}, [true])"),
        ("ntcc", 2) => format!(
            "included({right}, ask(true) -> {left} + ask(true) -> eventually {right}, [true])"
        ),
        ("ntcc", _) => format!("satisfies({left}, always eventually P or next Q, [true])"),
        (_, 0) => format!("outputs({left}, true, {})", dice.pick(&["true", "P", "P and Q"])),
        (_, 1) => format!("{}({left})", dice.pick(&["monotone", "extensive", "deadlock_free"])),
        ("tccp", 2) if dice.bool() => {
            format!("same_abstraction({left}, {left} || ask(true) -> {right}, 4)")
        }
        (_, 2) => format!("interchangeable({left}, {right}, [true])"),
        _ => format!("equivalent({left}, {right}, [true])"),
    };
    format!("calculus {calculus} var P, Q: bool claim c: {claim}")
}

fn lcc_claim(dice: &mut Dice) -> String {
    let agent = lcc_agent(dice, &[], 2);
    let claim = match dice.u32(..3) {
        0 => format!("sound(tell(!p) || tell(!p * q) || {agent}, t)"),
        1 => format!("reaches(tell(p) || tell(q) || {agent}, r)"),
        _ => format!(
            "protects(exists X. tell(name({})) || ask(X:p) => {agent}, forall Y. ask(name(Y)) -> tell(Y:p))",
            dice.pick(&["X", "m"])
        ),
    };
    let clause = dice.pick(&["bang(C) = C", "tensor(C, D) = !C * !D", "one = 1"]);
    format!(
        "calculus lcc axiom join: p * q |- r translation t extends definition_4_1 case {clause} claim c: {claim}"
    )
}

const LAW: &str = "calculus ill claim c: for all G: context, A, B: formula (20 instances).";
/// No engine proves a law, so the evidence against false ones is also tried on these true ones.
const TRUE_LAWS: [&str; 2] =
    ["provable(!G |- A) implies provable(!G |- !A)", "provable(G, exists X. A |- G * exists X. A)"];

fn law(dice: &mut Dice) -> String {
    let side = formula(dice, Fragment { bangs: true, quantifiers: false }, &["X".into()], 2);
    let side = side.replace('a', "A").replace('b', "B");
    let claim = match dice.u32(..3) {
        0 => "provable(G |- A) implies provable(G |- !A)".into(),
        1 => format!("provable(G, exists X. A |- {side})"),
        _ => format!("provable(!G |- {side}) implies provable(!G |- A * B)"),
    };
    format!("{LAW} {claim}")
}

fn neighbour(statement: &str, dice: &mut Dice) -> Option<String> {
    let edits = EDITS.into_iter().flat_map(|(this, that)| [(this, that), (that, this)]);
    let fitting = edits.filter(|(old, _)| !old.is_empty() && statement.contains(old));
    let (old, new) = dice.choice(Vec::from_iter(fitting))?;
    let start =
        dice.choice(Vec::from_iter(statement.match_indices(old).map(|(start, _)| start)))?;
    let text = format!("{}{new}{}", &statement[..start], &statement[start + old.len()..]);
    Claim::parse(&text).is_ok().then_some(text)
}

#[test]
fn no_statement_has_both_verdicts_accepted() {
    let families: [fn(&mut Dice) -> String; 5] = [chr_claim, timed_claim, lcc_claim, law, |dice| {
        cc_file("0..2", &format!("equal({})", cc_pair(dice, "0..2")))
    }];
    let mut checker = checker(Method::default(), 0.5);
    let (mut accepted, mut opposed) = ([0; 5], [0; 5]);
    for_all(cases(100), |seed, dice| {
        let family = seed as usize % families.len();
        let first = families[family](dice);
        let mut statements = vec![first.clone()];
        statements.extend((0..5).filter_map(|_| neighbour(&first, dice)));
        let true_laws = TRUE_LAWS.iter().filter(|_| first.starts_with(LAW));
        let true_laws = Vec::from_iter(true_laws.map(|law| format!("{LAW} {law}")));
        statements.extend(true_laws.clone());
        let mut verdicts = BTreeMap::from_iter(true_laws.iter().map(|law| (law, Verdict::Holds)));
        let mut certificates = Vec::<Value>::new();
        for statement in &statements {
            let claim =
                Claim::parse(statement).unwrap_or_else(|error| panic!("{error}\n{statement}"));
            let report = checker.check(&claim[0]).inspect_err(|error| {
                assert!(!error.to_string().contains("internal error"), "{error}\n{statement}");
            });
            let Ok(report) = report else { continue };
            if matches!(report.verdict(), Verdict::Holds | Verdict::Fails) {
                let known = verdicts.insert(statement, report.verdict());
                assert!(known.is_none_or(|known| known == report.verdict()), "{statement}");
            }
            certificates
                .extend(report.certificate().map(|text| serde_json::from_str(&text).unwrap()));
        }
        for (original, statement) in
            certificates.iter().flat_map(|one| statements.iter().map(move |other| (one, other)))
        {
            for (verdict, is_altered) in
                [("holds", false), ("fails", false), ("holds", true), ("fails", true)]
            {
                let mut certificate = original.clone();
                (certificate["statement"], certificate["verdict"]) =
                    (statement.clone().into(), verdict.into());
                if is_altered {
                    alter(&mut certificate["evidence"], dice);
                }
                let is_opposed =
                    verdicts.get(statement).is_some_and(|known| known.to_string() != verdict);
                opposed[family] += u32::from(is_opposed && original["verdict"] == verdict);
                match checker.verify(&certificate.to_string()) {
                    Ok(verified) => {
                        assert!(!is_opposed, "seed {seed}: {certificate}");
                        verdicts.insert(statement, verified.verdict());
                        accepted[family] += 1;
                    }
                    Err(error) => {
                        assert!(!error.to_string().contains("internal error"), "{certificate}")
                    }
                }
            }
        }
    });
    println!("accepted {accepted:?}, tried against the opposite verdict {opposed:?}");
    assert!(accepted.iter().chain(&opposed).all(|&count| count > 5), "{accepted:?} {opposed:?}");
}
