use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use dice::for_all;

use crate::generate::{Fragment, horn, ill_file, intuitionistic, sequent, theorem};
use crate::{cases, checker, naive_ill, read};

pub fn naive(text: &str, contractions: u32) -> bool {
    let About::Ill(sequent) = read(text).about else { unreachable!() };
    naive_ill::is_provable(&sequent, contractions)
}

/// Asserts that the weights of a refutation do refute, and that each sequent of a derivation is provable,
/// where the twin can tell. Gives the number of those that it has checked.
fn lines_that_hold(explanation: &str, fragment: Fragment) -> u64 {
    if let Some((_, weights)) = explanation.split_once("Here the hypotheses weigh ") {
        let (hypotheses, rest) =
            weights.split_once(" together, and the goal only ").expect(explanation);
        let [hypotheses, goal] = [hypotheses, rest.split('.').next().unwrap()]
            .map(|weight| weight.parse::<f64>().expect(explanation));
        assert!(hypotheses > goal, "{explanation}");
        return 1;
    }
    let shown =
        explanation.lines().flat_map(|line| line.split("  ")).filter(|cell| cell.contains("|-"));
    let is_for_twin =
        |text: &String| !fragment.bangs && !fragment.quantifiers && Claim::parse(text).is_ok();
    let checked = shown
        .map(ill_file)
        .filter(is_for_twin)
        .inspect(|text| assert!(naive(text, 0), "{text}\n{explanation}"));
    checked.count() as u64
}

/// Without `!` the twin decides. With it, the twin only finds proofs.
fn agrees_with_the_twin(fragment: Fragment, count: u64) {
    let (mut patient, mut hasty) =
        (checker(Method::default(), 120.0), checker(Method::default(), 0.05));
    let (mut proved, mut checked_lines) = (0, 0);
    for_all(count, |_, dice| {
        let text = ill_file(&sequent(dice, fragment));
        let is_provable = naive(&text, 1);
        let checker = if is_provable || !fragment.bangs { &mut patient } else { &mut hasty };
        let report = checker.check(&Claim::parse(&text).unwrap()[0]);
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        if is_provable || !fragment.bangs {
            assert_eq!(
                report.verdict(),
                if is_provable { Verdict::Holds } else { Verdict::Fails },
                "{text}"
            );
        }
        checked_lines += lines_that_hold(&report.explanation(), fragment);
        proved += u64::from(is_provable);
    });
    assert!(proved > count / 40 && checked_lines > count / 4, "{proved}, {checked_lines}");
}

#[test]
fn agrees_without_exponentials() {
    agrees_with_the_twin(Fragment { bangs: false, quantifiers: false }, cases(4000));
}

#[test]
fn agrees_with_quantifiers() {
    agrees_with_the_twin(Fragment { bangs: false, quantifiers: true }, cases(2000));
}

#[test]
fn agrees_with_exponentials() {
    agrees_with_the_twin(Fragment { bangs: true, quantifiers: false }, cases(1500));
}

#[test]
fn conclusions_of_random_derivations_are_proved() {
    let mut checker = checker(Method::default(), 120.0);
    for_all(cases(2000), |seed, dice| {
        let fragment = Fragment { bangs: seed % 4 > 0, quantifiers: seed % 3 > 0 };
        let (context, goal) = theorem(dice, fragment, 4 + seed as u32 % 12);
        let text = format!("{} |- {goal}", context.join(", "));
        let report = checker.check(&Claim::sequent(&text).unwrap());
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(report.verdict(), Verdict::Holds, "{text}");
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            Verdict::Holds
        );
    });
}

/// Both answers of this engine are certified, so the kernel is its twin.
#[test]
fn intuitionistic_sequents_are_all_decided_with_certificates() {
    let (mut checker, mut proved) = (checker(Method::default(), 120.0), 0);
    for_all(cases(3000), |_, dice| {
        let text = intuitionistic(dice);
        let report = checker.check(&Claim::sequent(&text).unwrap());
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(report.certificate().is_some(), "{text}: {report:?}");
        proved += u64::from(report.verdict() == Verdict::Holds && report.method() == "SAT");
    });
    assert!(proved > cases(600) && proved < cases(2400), "{proved}");
}

#[test]
fn horn_sequents_agree_with_all_their_markings() {
    let (mut checker, mut proved) = (checker(Method::default(), 120.0), 0);
    for_all(cases(2000), |_, dice| {
        let text = ill_file(&horn(dice));
        let About::Ill(sequent) = read(&text).about else { unreachable!() };
        let is_provable = crate::naive_horn::is_provable(&sequent);
        let report = checker.check(&Claim::parse(&text).unwrap()[0]);
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(
            report.verdict(),
            if is_provable { Verdict::Holds } else { Verdict::Fails },
            "{text}"
        );
        proved += u64::from(is_provable);
    });
    assert!(proved > cases(200), "{proved}");
}
