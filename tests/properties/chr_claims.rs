//! Claims of CHR against each other, and its reductions against the unreduced rules.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use asktell::{Checker, Claim, Method, Verdict};
use calculus::chr::{Nothing, Program, Property, Query, Rules, Semantics, State};
use calculus::claim::About;
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::term::Term;
use dice::{Dice, for_all};
use explore::chr::{Outcomes, run_once};

use crate::chr_programs::{self, TERMS};
use crate::{cases, checker, read};

const STATES: usize = 400;
/// The most constraints and goals in a state of the unreduced rules.
const SIZE: usize = 12;
const INTEGERS: [&str; 4] = ["0", "1", "2", "-1"];

fn parsed(program: &str, goal: &str) -> (Arc<Program>, Query) {
    match read(&format!("calculus chr claim c: confluent({program}, {{ {goal} }})")).about {
        About::Chr(program, Property::Confluent(Some(goal))) => (program, goal),
        _ => unreachable!(),
    }
}

/// The verdict on a claim, whose certificate must verify. A goal that cannot be run has none.
fn verdict(checker: &mut Checker, claim: &str) -> Option<Verdict> {
    let parsed = Claim::parse(&format!("calculus chr claim c: {claim}")).expect(claim).remove(0);
    let report = checker.check(&parsed);
    let report = report
        .inspect_err(|error| assert!(!error.to_string().contains("internal"), "{claim}"))
        .ok()?;
    if let Some(certificate) = report.certificate() {
        assert!(checker.verify(&certificate).expect(claim).is_for(&parsed), "{claim}");
    }
    Some(report.verdict())
}

/// The text of a store and its bindings, with the variables numbered in the least of all ways.
fn plain(state: &State) -> String {
    fn least(done: Vec<Term>, rest: &[Term]) -> String {
        let text = |terms: Vec<Term>| {
            let numbers = terms.variables().into_iter().zip((0..).map(Term::Bound)).collect();
            format!("{:?}", terms.substitute(&numbers))
        };
        let longer = |index: usize| [&done[..], &rest[index..=index]].concat();
        let first = (0..rest.len()).map(|index| text(longer(index))).min();
        let ties = (0..rest.len()).filter(|&index| {
            Some(text(longer(index))) == first && !rest[..index].contains(&rest[index])
        });
        let each =
            ties.map(|index| least(longer(index), &[&rest[..index], &rest[index + 1..]].concat()));
        each.min().unwrap_or_else(|| text(done))
    }
    let store = Vec::from_iter(state.store.iter().map(|stored| stored.term.clone()));
    if state.has_failed { "fail".into() } else { least(state.answers.clone(), &store) }
}

/// The outcomes that the explorer finds, and why it stopped if it did not find all.
fn explored(
    program: &Program,
    semantics: Semantics,
    goal: &Query,
) -> (BTreeSet<String>, Option<Limit>) {
    let budget = Budget::seconds(600).with_work(20_000);
    let mut all = match Outcomes::of(program, semantics, goal, &budget) {
        Ok(all) => all,
        Err(limit) => return (BTreeSet::new(), Some(limit)),
    };
    let limit = std::iter::repeat_with(|| all.advance()).find(|more| *more != Ok(true));
    let outcomes = BTreeSet::from_iter(all.finals.iter().map(|&end| plain(all.state(end))));
    assert_eq!(outcomes.len(), all.keys.len(), "{program}\n{goal}");
    (outcomes, limit.and_then(Result::err))
}

/// Every state of the unreduced rules, none merged with another, and whether each is final. There
/// are none if a run comes to an error or to a limit.
fn unreduced(program: &Program, semantics: Semantics, goal: &Query) -> Option<Vec<(State, bool)>> {
    let mut rules = Rules { program, semantics, assumptions: &mut Nothing };
    let (mut waiting, mut seen) = (vec![rules.unreduced_start(goal).state], HashSet::new());
    let mut all = Vec::new();
    while let Some(state) = waiting.pop() {
        if seen.insert(format!("{state:?}")) {
            let is_small = |term: &Term| term.to_string().len() < 100;
            (seen.len() < STATES && state.size() < SIZE).then_some(())?;
            state.store.iter().all(|stored| is_small(&stored.term)).then_some(())?;
            let steps = rules.unreduced_steps(&state).ok()?;
            (!steps.is_empty() || state.blocked().is_none()).then_some(())?;
            all.push((state, steps.is_empty()));
            waiting.extend(steps.into_iter().map(|step| step.state));
        }
    }
    Some(all)
}

#[test]
fn eager_goals_and_merged_states_change_no_outcome() {
    let (mut compared, mut several) = (0, 0);
    for_all(cases(400), |_, dice| {
        let random = chr_programs::Program::random(dice);
        let (program, goal) = parsed(&random.text(), &random.goal(dice, &TERMS));
        for semantics in Semantics::ALL {
            let Some(states) = unreduced(&program, semantics, &goal) else { continue };
            let finals = states.iter().filter(|(_, is_final)| *is_final);
            let wanted = BTreeSet::from_iter(finals.map(|(state, _)| plain(state)));
            let context = format!("{program}\n{goal}\n{semantics:?}");
            assert_eq!(explored(&program, semantics, &goal), (wanted.clone(), None), "{context}");
            if semantics == Semantics::Refined {
                let once = run_once(&program, &goal, &Budget::seconds(600)).expect(&context).answer;
                let claim =
                    format!("calculus chr claim c: ends({program}, {{{goal}}}, {{{once}}})");
                let About::Chr(_, Property::Ends(_, goal, store)) = read(&claim).about else {
                    unreachable!()
                };
                assert!(
                    wanted.contains(&plain(&store.as_outcome(&goal, &program).unwrap())),
                    "{claim}"
                );
            }
            (compared, several) = (compared + 1, several + u32::from(wanted.len() > 1));
        }
    });
    assert!(compared > 1_000 && several > 40, "{compared} {several}");
}

/// Asserts what `holds` says of programs: each admitted goal has one outcome, the same in all.
/// Returns how many goals ran to their end.
fn try_goals(programs: &[&chr_programs::Program], dice: &mut Dice, checker: &mut Checker) -> u32 {
    let (texts, mut ended) = (Vec::from_iter(programs.iter().map(|program| program.text())), 0);
    for round in 0..16 {
        let terms = if round % 2 == 0 { &TERMS[..] } else { &INTEGERS };
        let choice = if round == 0 { ", (var(A) -> d ; true)" } else { "" };
        let asked = programs[round / 2 % programs.len()].goal(dice, terms) + choice;
        let all = Vec::from_iter(texts.iter().map(|text| parsed(text, &asked)));
        let context = format!("{}, {{ {asked} }}", texts.join(", "));
        let is_admitted = all.iter().all(|(program, goal)| program.objection_to(goal).is_none());
        if !is_admitted && round > 2 {
            continue;
        }
        let results =
            all.iter().map(|(program, goal)| explored(program, Semantics::Abstract, goal));
        let (outcomes, limits): (Vec<_>, Vec<_>) = results.unzip();
        let is_closed = limits.iter().all(Option::is_none);
        if is_admitted {
            assert!(BTreeSet::from_iter(outcomes.iter().flatten()).len() <= 1, "{context}");
            assert!(!is_closed || outcomes.iter().all(|own| own.len() == 1), "{context}");
            ended += u32::from(is_closed);
        } else if is_closed {
            let name = if programs.len() == 1 { "confluent" } else { "equivalent" };
            assert_ne!(
                verdict(checker, &format!("{name}({context})")),
                Some(Verdict::Fails),
                "{context}"
            );
        }
        for (program, goal) in all.iter().filter(|_| is_admitted) {
            let once = run_once(program, goal, &Budget::seconds(600).with_work(1_000));
            assert!(!matches!(once, Err(Limit::Time)), "no end: {context}");
        }
    }
    ended
}

/// Counts the verdicts on claims about all goals of one program or two, and tries each `holds`.
fn try_claims(name: &str, count: usize) {
    let (mut checker, mut holds, mut fails, mut ended) = (checker(Method::default(), 3.0), 0, 0, 0);
    for_all(cases(120), |_, dice| {
        let first = chr_programs::Program::random(dice);
        let second = first.varied(dice);
        let programs = &[&first, &second][..count];
        let texts = Vec::from_iter(programs.iter().map(|program| program.text()));
        let claim = format!("{name}({})", texts.join(", "));
        match verdict(&mut checker, &claim).expect(&claim) {
            Verdict::Holds => {
                (holds, ended) = (holds + 1, ended + try_goals(programs, dice, &mut checker))
            }
            Verdict::Fails => fails += 1,
            _ => {}
        }
    });
    eprintln!("{name}: {holds} hold and were run on {ended} goals; {fails} fail");
    assert!(holds > 15 && fails > 8 && ended > 100, "{holds} {fails} {ended}");
}

#[test]
fn no_goal_refutes_a_confluent_program() {
    try_claims("confluent", 1);
}

#[test]
fn no_goal_tells_equivalent_programs_apart() {
    try_claims("equivalent", 2);
}

/// Without propagation or failure, linear logic proves just the stores that a run passes through.
#[test]
fn linear_logic_derives_the_stores_of_runs_with_their_bindings() {
    let (mut checker, mut holds, mut fails) = (checker(Method::default(), 1.0), 0, 0);
    for_all(cases(120), |_, dice| {
        let random = chr_programs::Program::random(dice);
        let (text, value) = (random.text(), dice.pick(&INTEGERS));
        let asked = format!("V = {value}, {}", random.goal(dice, &["V", "0", "1"]));
        let (program, goal) = parsed(&text, &asked);
        let Some(states) = unreduced(&program, Semantics::Abstract, &goal) else { return };
        let at_rest = Vec::from_iter(states.iter().filter(|(state, _)| state.blocked().is_none()));
        let stores = BTreeSet::from_iter(
            at_rest.iter().map(|(state, _)| state.answer(&program, &goal).to_string()),
        );
        let is_exact =
            !stores.contains("fail") && !random.rules.iter().any(|rule| rule.is_propagation());
        let (state, is_final) = at_rest[dice.usize(..at_rest.len())];
        let store = state.answer(&program, &goal).to_string();
        let mut ask = |name, store: &str| {
            verdict(&mut checker, &format!("{name}({text}, {{{asked}}}, {{{store}}})"))
        };
        let context = format!("{text}\n{asked}\n{store}");
        let derived = ask("derives", &store);
        assert_ne!(derived, Some(Verdict::Fails), "{context}");
        assert!(!is_final || ask("ends", &store) != Some(Verdict::Fails), "{context}");
        holds += u32::from(derived == Some(Verdict::Holds));
        let rebound = store.replace(&format!("V = {value}"), "V = 7");
        for other in
            [rebound, format!("a(7), {store}")].iter().filter(|_| is_exact && !store.contains("_G"))
        {
            let verdicts = [ask("derives", other), ask("ends", other)];
            assert!(!verdicts.contains(&Some(Verdict::Holds)), "{context}\n{other}");
            fails += u32::from(verdicts[0] == Some(Verdict::Fails));
        }
    });
    assert!(holds > 30 && fails > 30, "{holds} {fails}");
}
