use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::limit::Budget;
use constraints::Solver;
use dice::{Dice, for_all};

use crate::generate::{cc_agent, cc_file, cc_pair};
use crate::naive_cc::{self, Label, Tree};
use crate::{about, cases, checker, modal, shared};

/// The truth of a claim about finitary agents, leaving aside any `not`.
pub fn truth(text: &str) -> bool {
    match about(text) {
        About::Shared(claim) => naive_cc::truth(&claim),
        other => panic!("{other:?}"),
    }
}

fn assert_tells_apart(explanation: &str, text: &str, sort: &str) {
    let solver = &mut Solver::new(&Budget::seconds(600));
    let label = |written: &str| {
        let Some((kind, store)) = written.split_once('(') else { return naive_cc::SILENT };
        let kind = ["ask", "tell", "stop"].into_iter().find(|own| *own == kind).unwrap();
        let claim = about(&cc_file(sort, &format!("entails(true, {store}")));
        let About::Entails(_, store) = claim else { unreachable!() };
        Label(kind, store)
    };
    let trees = naive_cc::trees(&shared(text), solver);
    let steps = &mut |&tree: &_, written: &str| Tree::after(tree, &label(written), solver);
    modal::assert_tells_apart(explanation, [&trees[0], &trees[1]], steps);
}

fn methods_agree(sort: &str, count: u64) {
    let mut checkers = [Method::Axioms, Method::Bisimulation].map(|method| checker(method, 120.0));
    let mut tally = [0; 2];
    for_all(count, |_, dice| {
        let pair = cc_pair(dice, sort);
        for relation in ["equal", "congruent", "equivalent"] {
            let text = cc_file(sort, &format!("{relation}({pair})"));
            let (claim, expected) = (Claim::parse(&text).unwrap().remove(0), truth(&text));
            tally[usize::from(expected)] += 1;
            for checker in &mut checkers {
                let report =
                    checker.check(&claim).unwrap_or_else(|error| panic!("{error}\n{text}"));
                assert_eq!(
                    report.verdict(),
                    if expected { Verdict::Holds } else { Verdict::Fails },
                    "{text}"
                );
                let verified = checker.verify(&report.certificate().unwrap());
                assert!(
                    verified.unwrap_or_else(|error| panic!("{error}\n{text}")).is_for(&claim),
                    "{text}"
                );
                if !expected {
                    assert_tells_apart(&report.explanation(), &text, sort);
                }
            }
        }
    });
    assert!(tally.iter().all(|&some| some > count / 2), "{tally:?}");
}

#[test]
fn methods_agree_on_ranges() {
    methods_agree("0..2", cases(300));
}

#[test]
fn methods_agree_on_integers() {
    methods_agree("int", cases(60));
}

#[test]
fn methods_agree_on_reals() {
    methods_agree("real", cases(60));
}

#[test]
fn related_components_make_related_agents() {
    let (mut checker, mut composed) = (checker(Method::Bisimulation, 120.0), 0);
    for_all(cases(40), |_, dice| {
        let left = [1, 1, 0, 0].map(|size| {
            format!(
                "{}(X != {}) -> {}",
                dice.pick(&["ask", "tell"]),
                dice.u32(..3),
                cc_agent(dice, "0..2", &["X".into()], size)
            )
        });
        let mut right = left.each_ref().map(|a| match dice.u32(..6) {
            0 => format!("tau -> {a}"),
            1 | 2 => format!("({a} + {a})"),
            _ => a.clone(),
        });
        dice.shuffle(&mut right);
        let relation = dice.pick(&["equal", "congruent", "equivalent"]);
        let claim = format!("{relation}({}, {})", left.join(" || "), right.join(" || "));
        let text = cc_file("0..2", &claim);
        let report = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap();
        assert_eq!(report.verdict() == Verdict::Holds, truth(&text), "{text}");
        composed += u32::from(report.explanation().contains("components"));
    });
    assert!(composed > 10);
}

pub fn answers_claim(dice: &mut Dice) -> String {
    let agent = cc_agent(dice, "0..1", &["X".into()], 4);
    cc_file("0..1", &format!("answers({agent}, {})", dice.pick(&["true", "X = 0", "X = 1"])))
}

#[test]
fn answers_are_those_of_the_tree() {
    let (mut checker, mut found) = (checker(Method::Bisimulation, 120.0), 0);
    for_all(cases(300), |_, dice| {
        let text = answers_claim(dice);
        let verdict = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap().verdict();
        assert_eq!(verdict, if truth(&text) { Verdict::Holds } else { Verdict::Fails }, "{text}");
        found += u32::from(verdict == Verdict::Holds);
    });
    assert!(found > 20);
}
