use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::lcc::{Configuration, Constraint, Observation, Property};
use calculus::program::Program;
use fastrand::Rng;

use crate::generate::{lcc_agent, lcc_constraint, pick};
use crate::{cases, checker, read};

fn can_show(at: &Configuration, how: Observation, wanted: &Constraint) -> bool {
    let steps = at.steps(&Program::default()).unwrap();
    at.shows(how, wanted).unwrap() || steps.iter().any(|(_, next)| can_show(next, how, wanted))
}

/// The truth of an observation of an agent that always ends, by following every run.
pub fn truth(text: &str) -> bool {
    let About::Lcc(_, Property::Observes(how, agent, wanted)) = read(text).about else {
        unreachable!()
    };
    can_show(&Configuration::start(&agent, &Program::default()).unwrap(), how, &wanted)
}

pub fn observation_claim(rng: &mut Rng) -> String {
    let (agent, wanted) = (lcc_agent(rng, &[], 3).replace("=>", "->"), lcc_constraint(rng, &[]));
    format!("calculus lcc claim c: {}({agent}, {wanted})", pick(rng, &["reaches", "succeeds"]))
}

#[test]
fn observations_are_those_of_all_runs() {
    let (mut checker, mut found) = (checker(Method::default(), 120.0), 0);
    for seed in 0..cases(500) {
        let text = observation_claim(&mut Rng::with_seed(seed));
        let report = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap();
        assert_eq!(
            report.verdict(),
            if truth(&text) { Verdict::Holds } else { Verdict::Fails },
            "{text}"
        );
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            report.verdict()
        );
        found += u32::from(report.verdict() == Verdict::Holds);
    }
    assert!(found > 20);
}

#[test]
fn random_agents_are_sound() {
    let mut checker = checker(Method::default(), 120.0);
    for seed in 0..cases(300) {
        // With both tokens banged, a persistent ask could fire for ever.
        let agent =
            lcc_agent(&mut Rng::with_seed(seed), &[], 6).replace("!q", "q").replace("!m:q", "m:q");
        let text = format!("calculus lcc claim c: sound({agent})");
        let report = checker.check(&Claim::parse(&text).unwrap()[0]);
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(report.verdict(), Verdict::Holds, "{text}\n{}", report.explanation());
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            Verdict::Holds
        );
    }
}
