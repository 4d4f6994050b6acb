//! The twin takes one step at a time and follows them all: it takes none at once, selects none and
//! builds no net.

use std::collections::{BTreeSet, HashSet};

use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::lcc::{Agent, Configuration, Eagerness, Property, Rules, Theory};
use calculus::limit::Budget;
use calculus::shared::{Shared, arrange};
use calculus::term::{Sort, Term, Variable};
use constraints::Solver;
use dice::{Dice, for_all};
use explore::lcc::{Markings, ground};

use crate::generate::{lcc_agent, lcc_constraint};
use crate::{cases, checker, read};

/// All the configurations, unless there are too many or a rule is not supported.
pub fn configurations(rules: &mut Rules, agent: &Agent) -> Option<HashSet<Configuration>> {
    let mut waiting = Vec::from_iter(rules.start(agent, Eagerness::Nothing).ok()?);
    let mut seen = HashSet::new();
    while let Some(at) = waiting.pop() {
        (seen.len() < 1_000 && at.parts.len() < 40).then_some(())?;
        if seen.insert(at.clone()) {
            for step in rules.moves(&at).ok()? {
                waiting.extend(rules.after(&at, &step, Eagerness::Nothing).ok()?);
            }
        }
    }
    Some(seen)
}

pub fn with_rules<T>(theory: &Theory, work: impl FnOnce(&mut Rules) -> T) -> T {
    work(&mut Rules { theory, oracle: &mut Solver::new(&Budget::seconds(600)) })
}

pub fn naive(text: &str) -> Option<bool> {
    let About::Lcc(theory, Property::Observes(how, agent, wanted)) = read(text).about else {
        unreachable!()
    };
    with_rules(&theory, |rules| {
        let all = configurations(rules, &agent)?;
        all.iter().try_fold(false, |any, at| Some(rules.shows(at, how, &wanted).ok()? || any))
    })
}

/// The truth of an observation of an agent that always ends.
pub fn truth(text: &str) -> bool {
    naive(text).unwrap()
}

pub fn observation_claim(dice: &mut Dice) -> String {
    let (agent, wanted) = (lcc_agent(dice, &[], 3).replace("=>", "->"), lcc_constraint(dice, &[]));
    format!("calculus lcc claim c: {}({agent}, {wanted})", dice.pick(&["reaches", "succeeds"]))
}

#[test]
fn observations_are_those_of_all_runs() {
    let (mut checker, mut found) = (checker(Method::default(), 120.0), 0);
    for_all(cases(500), |_, dice| {
        let text = observation_claim(dice);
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
    });
    assert!(found > 20);
}

#[test]
fn random_agents_are_sound() {
    let mut checker = checker(Method::default(), 120.0);
    for_all(cases(300), |_, dice| {
        // With both tokens banged, a persistent ask could fire for ever.
        let agent = lcc_agent(dice, &[], 6).replace("!q", "q").replace("!m:q", "m:q");
        let text = format!("calculus lcc claim c: sound({agent})");
        let report = checker.check(&Claim::parse(&text).unwrap()[0]);
        let report = report.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(report.verdict(), Verdict::Holds, "{text}\n{}", report.explanation());
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            Verdict::Holds
        );
    });
}

/// Calls, clauses that tell built-ins, and asks with conditions or with open variables.
fn logic_program(dice: &mut Dice) -> String {
    let parts = [
        "tell(p(X))",
        "tell(p(Y) * q(X))",
        "tell(q(1))",
        "tell(X = 1) + tell(X = Y)",
        "tell(X > 0)",
        "exists Z. tell(q(Z) * (Z < 2))",
        "forall V. ask(p(V)) => tell(V = 1)",
        "forall V. ask(p(V)) => tell(q(V) * (V = 2))",
        "forall V. ask(q(V)) => tell(V != 2)",
        "forall V. ask(q(V)) => tell(r)",
        "forall V. ask(q(V) * (V > 0)) -> tell(r)",
        "ask(X = 1) -> tell(r)",
        "forall V. ask(1) -> tell(q(V))",
        "tell(X = a) + tell(Y = f(X + 1))",
        "ask((X + 1) = X + 1) -> tell(r)",
        "ask(exists V. V = X + 1) -> tell(r)",
    ];
    let agent = Vec::from_iter((0..dice.u32(2..7)).map(|_| format!("({})", dice.pick(&parts))));
    let wanted = dice.pick(&["1", "r", "X = 1", "X = 2", "r * (X > 0)", "q(2)", "X = Y"]);
    let how = dice.pick(&["reaches", "succeeds", "succeeds", "d_succeeds"]);
    format!("calculus lcc var X, Y claim c: {how}({}, {wanted})", agent.join(" || "))
}

#[test]
fn selection_and_eager_steps_lose_no_outcome() {
    let (mut checker, mut counts) = (checker(Method::default(), 120.0), [0; 2]);
    for_all(cases(600), |_, dice| {
        let text = logic_program(dice);
        let Some(truth) = naive(&text) else { return };
        let verdict = checker.check(&Claim::parse(&text).unwrap()[0]).unwrap().verdict();
        assert_ne!(verdict, if truth { Verdict::Fails } else { Verdict::Holds }, "{text}");
        counts[usize::from(truth)] += u32::from(verdict != Verdict::Unknown);
    });
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn the_net_of_an_agent_has_its_successes() {
    let (budget, mut compared) = (Budget::seconds(600), 0);
    for_all(cases(500), |_, dice| {
        let text = lcc_agent(dice, &[], 7);
        let claim = read(&format!("calculus lcc claim c: sound({text})"));
        let About::Lcc(theory, Property::Sound(agent, _)) = claim.about else { unreachable!() };
        let found = with_rules(&theory, |rules| {
            let all = configurations(rules, &agent)?;
            Some((all, ground(rules, &agent, &budget).filter(|grounding| grounding.is_exact)?))
        });
        let Some((all, net)) = found else { return };
        let mut space = Markings::of(&net, &budget);
        space.expand_all().unwrap();
        let marked = space.states().map(|packed| net.configuration(&packed.marking()).projected());
        let successes = |all: Vec<Configuration>| {
            BTreeSet::from_iter(
                all.into_iter()
                    .filter(|configuration| configuration.is_pseudo_success())
                    .map(|configuration| configuration.parts),
            )
        };
        assert_eq!(successes(marked.collect()), successes(Vec::from_iter(all)), "{text}");
        compared += 1;
    });
    assert!(compared > 100, "{compared}");
}

#[test]
fn states_that_differ_in_hidden_names_count_as_one() {
    for_all(cases(500), |_, dice| {
        let edges =
            Vec::from_iter((0..dice.u32(1..10)).map(|_| [dice.usize(..7), dice.usize(..7)]));
        let [first, second] = [(); 2].map(|()| {
            let mut names = Vec::from_iter(1..=7);
            dice.shuffle(&mut names);
            let end = |vertex: usize| Term::from(Variable::fresh(names[vertex], Sort::Term));
            let edge = |ends: &[usize; 2]| Term::Apply("edge".into(), ends.map(end).into());
            let mut parts = Vec::from_iter(edges.iter().map(edge).map(Shared::new));
            dice.shuffle(&mut parts);
            arrange(&mut parts);
            parts
        });
        assert_eq!(first, second, "{edges:?}");
    });
}
