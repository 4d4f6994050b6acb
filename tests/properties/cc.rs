use asktell::{Claim, Method, Verdict};
use calculus::cc::{Label, Process, Property};
use calculus::claim::About;
use calculus::limit::Budget;
use calculus::program::Program;
use constraints::Solver;
use fastrand::Rng;

use crate::generate::{cc_agent, cc_file, cc_pair, pick};
use crate::{cases, checker, naive_cc, read};

fn gives(process: &Process, answer: &Label, solver: &mut Solver) -> bool {
    process.steps(&Program::default(), solver).unwrap().iter().any(|(label, next)| match label {
        Label::Ask(_) => false,
        Label::Stop(_) => label.same(answer, solver).unwrap(),
        _ => gives(next, answer, solver),
    })
}

/// The truth of a claim about finitary agents without calls, leaving aside any `not`.
pub fn truth(text: &str) -> bool {
    match read(text).about {
        About::Cc(_, Property::Related(relation, left, right)) => {
            naive_cc::are_related(relation, &left, &right)
        }
        About::Cc(_, Property::Answers(agent, answer)) => {
            let start = Process::start(&agent, &Program::default()).unwrap();
            gives(&start, &Label::Stop(answer), &mut Solver::new(&Budget::seconds(600)))
        }
        _ => unreachable!(),
    }
}

fn methods_agree(sort: &str, count: u64) {
    let mut checkers = [Method::Axioms, Method::Bisimulation].map(|method| checker(method, 120.0));
    let mut tally = [0; 2];
    for seed in 0..count {
        let pair = cc_pair(&mut Rng::with_seed(seed), sort);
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
                assert!(!report.explanation().is_empty());
            }
        }
    }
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
    for seed in 0..cases(40) {
        let rng = &mut Rng::with_seed(seed);
        let left = [2, 1, 1, 0].map(|size| cc_agent(rng, "0..2", &["X".into()], size));
        let mut right = left.each_ref().map(|a| match rng.u32(..6) {
            0 => format!("tau -> {a}"),
            1 | 2 => format!("({a} + {a})"),
            _ => a.clone(),
        });
        rng.shuffle(&mut right);
        let relation = pick(rng, &["equal", "congruent", "equivalent"]);
        let claim = format!("{relation}({}, {})", left.join(" || "), right.join(" || "));
        let text = cc_file("0..2", &claim);
        let report = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap();
        assert_eq!(report.verdict() == Verdict::Holds, truth(&text), "{text}");
        composed += u32::from(report.explanation().contains("components"));
    }
    assert!(composed > 10);
}

pub fn answers_claim(rng: &mut Rng) -> String {
    let agent = cc_agent(rng, "0..1", &["X".into()], 4);
    cc_file("0..1", &format!("answers({agent}, {})", pick(rng, &["true", "X = 0", "X = 1"])))
}

#[test]
fn answers_are_those_of_the_tree() {
    let (mut checker, mut found) = (checker(Method::Bisimulation, 120.0), 0);
    for seed in 0..cases(300) {
        let text = answers_claim(&mut Rng::with_seed(seed));
        let verdict = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap().verdict();
        assert_eq!(verdict, if truth(&text) { Verdict::Holds } else { Verdict::Fails }, "{text}");
        found += u32::from(verdict == Verdict::Holds);
    }
    assert!(found > 20);
}
