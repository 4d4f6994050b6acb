use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use fastrand::Rng;

use crate::generate::{Fragment, horn, ill_file, intuitionistic, sequent, theorem};
use crate::{cases, checker, naive_ill, read};

pub fn naive(text: &str, contractions: u32) -> bool {
    let About::Ill(sequent) = read(text).about else { unreachable!() };
    naive_ill::is_provable(&sequent, contractions)
}

/// Without `!` the twin decides. With it, the twin only finds proofs.
fn agrees_with_the_twin(fragment: Fragment, count: u64) {
    let (mut patient, mut hasty) =
        (checker(Method::default(), 120.0), checker(Method::default(), 0.05));
    let mut proved = 0;
    for seed in 0..count {
        let text = ill_file(&sequent(&mut Rng::with_seed(seed), fragment));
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
        assert!(!report.explanation().is_empty(), "{text}");
        proved += u64::from(is_provable);
    }
    assert!(proved > count / 40, "{proved}");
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
    for seed in 0..cases(2000) {
        let fragment = Fragment { bangs: seed % 4 > 0, quantifiers: seed % 3 > 0 };
        let (context, goal) = theorem(&mut Rng::with_seed(seed), fragment, 4 + seed as u32 % 12);
        let text = format!("{} |- {goal}", context.join(", "));
        let report = checker.check(&Claim::sequent(&text).unwrap());
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(report.verdict(), Verdict::Holds, "{text}");
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            Verdict::Holds
        );
    }
}

/// Both answers of this engine are certified, so the kernel is its twin.
#[test]
fn intuitionistic_sequents_are_all_decided_with_certificates() {
    let (mut checker, mut proved) = (checker(Method::default(), 120.0), 0);
    for seed in 0..cases(3000) {
        let text = intuitionistic(&mut Rng::with_seed(seed));
        let report = checker.check(&Claim::sequent(&text).unwrap());
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(report.certificate().is_some(), "{text}: {report:?}");
        proved += u64::from(report.verdict() == Verdict::Holds && report.method() == "SAT");
    }
    assert!(proved > cases(600) && proved < cases(2400), "{proved}");
}

#[test]
fn horn_sequents_agree_with_all_their_markings() {
    let (mut checker, mut proved) = (checker(Method::default(), 120.0), 0);
    for seed in 0..cases(2000) {
        let text = ill_file(&horn(&mut Rng::with_seed(seed)));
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
    }
    assert!(proved > cases(200), "{proved}");
}
