//! Defined calculi and the shared claims, against naive twins.

use asktell::{Checker, Claim, Method, Verdict};
use calculus::limit::Budget;
use calculus::system::{Agents, Machine};
use constraints::Solver;
use dice::{Dice, for_all};
use explore::operands::Operands;
use serde_json::{Value, json};

use crate::mutation::alter;
use crate::naive_ccs::{AGENTS, Agent, Graph, Process};
use crate::reductions::{Names, all_steps};
use crate::{cases, checker, shared};

/// The truth of the claim, if it is decided, and its certificate, which has to verify.
fn decide(checker: &mut Checker, text: &str) -> Option<(bool, Value)> {
    let claims = Claim::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let report = checker.check(&claims[0]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let certificate = report.certificate()?;
    checker.verify(&certificate).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Some((report.verdict() == Verdict::Holds, serde_json::from_str(&certificate).unwrap()))
}

#[track_caller]
fn truth(checker: &mut Checker, text: &str) -> bool {
    let (truth, ..) = decide(checker, text).unwrap_or_else(|| panic!("not decided: {text}"));
    truth
}

/// Two processes that are often related, and often only just not.
fn pair(dice: &mut Dice) -> [Process; 2] {
    let [first, second] = [4, 2].map(|size| Process::random(dice, size));
    let silent = Process::Prefix("tau", first.clone().into());
    let other = match dice.u32(..6) {
        0 => silent,
        1 => Process::Sum([first.clone(), silent].into()),
        2 => Process::Sum([first.clone(), second].into()),
        3 => Process::Parallel([Process::New("a", second.into()), first.clone()].into()),
        4 => Process::New("b", first.clone().into()),
        _ => second,
    };
    if dice.bool() { [first, other] } else { [other, first] }
}

#[test]
fn ccs_has_the_verdicts_of_the_definitions_and_no_evidence_proves_another() {
    let (checker, mut counts) = (&mut checker(Method::default(), 100.0), [[0; 2]; 6]);
    for_all(cases(60), |_, dice| {
        let [left, right] = pair(dice);
        let graph = Graph::of_processes(&[left.clone(), right.clone()]);
        let claims = [
            (format!("bisimilar({left}, {right})"), graph.bisimilar(false)),
            (format!("weakly_bisimilar({left}, {right})"), graph.bisimilar(true)),
            (format!("simulates({left}, {right})"), graph.simulates()),
            (format!("same_traces({left}, {right})"), graph.same_traces()),
            (format!("terminates({left})"), !graph.can_avoid("none", false)),
            (format!("satisfies({left}, eventually does(a!))"), !graph.can_avoid("a!", true)),
        ];
        let files =
            claims.map(|(claim, truth)| (format!("calculus ccs {AGENTS} claim c: {claim}"), truth));
        for ((text, expected), count) in files.iter().zip(&mut counts) {
            let (found, mut certificate) =
                decide(checker, text).unwrap_or_else(|| panic!("{text}"));
            assert_eq!(found, *expected, "{text}");
            count[usize::from(found)] += 1;
            for (other, truth) in [dice.pick(&files), (text.clone(), found)] {
                certificate["statement"] = other.into();
                certificate["verdict"] = if truth { "fails" } else { "holds" }.into();
                let error = checker.verify(&certificate.to_string()).expect_err(text).to_string();
                assert!(!error.contains("internal error"), "{error}\n{certificate}");
                alter(&mut certificate["evidence"], dice);
            }
        }
    });
    assert!(counts.iter().flatten().all(|&count| count >= 3), "{counts:?}");
}

#[test]
fn compiled_operands_have_the_steps_of_the_interpreter() {
    let (names, mut count) = (&mut Names::default(), 0);
    for_all(cases(60), |_, dice| {
        let [first, second] = [3, 2].map(|size| Process::random(dice, size));
        let claim = shared(&format!(
            "calculus ccs {AGENTS} claim c: terminates({first} || {second} || {second})"
        ));
        let Agents::Defined(instance, agents, _) = &claim.agents else { panic!() };
        let machine = || {
            Machine::new(instance, agents, &[], Box::new(Solver::new(&Budget::seconds(100))))
                .unwrap()
        };
        if let Some(mut compiled) = Operands::of(machine()) {
            assert_eq!(
                all_steps(&mut compiled, names),
                all_steps(&mut machine(), names),
                "{first}, {second}"
            );
            count += 1;
        }
    });
    assert!(count >= 40, "{count}");
}

#[test]
fn barbed_bisimilarity_is_that_of_all_stores() {
    let with_nask = r#"define with_nask extends ccp syntax agent += "nask" "(" C ")" "->" A
        rule nask: (nask(C) -> A, S) --> (A, S) if not entails(S, C)"#;
    let (checker, mut counts) = (&mut checker(Method::default(), 100.0), [[0; 2]; 2]);
    for_all(cases(160), |seed, dice| {
        let (is_weak, hides, depth) = (seed % 2 == 0, seed % 3 == 0, 1 + u32::from(seed % 5 == 0));
        let left = Agent::random(dice, depth);
        let right = match (dice.u32(..5), &left[..]) {
            (0, _) => vec![Agent::Sum(vec![(0, left.clone())])],
            (1, _) => [left.clone(), Agent::random(dice, 0)].concat(),
            (2, _) => [left.clone(), vec![Agent::Nask(0, left.clone())]].concat(),
            (3, [Agent::Sum(branches), others @ ..]) => {
                let (guard, (_, body)) = (dice.usize(..6), dice.pick(branches));
                let copy = (guard, body);
                [&[Agent::Sum([&branches[..], &[copy]].concat())], others].concat()
            }
            _ => Agent::random(dice, 1),
        };
        let has_nask = left.iter().chain(&right).any(Agent::has_nask);
        let head = if has_nask { with_nask } else { "define plain extends ccp" };
        let (name, binder) = (
            if is_weak { "weakly_barbed" } else { "barbed" },
            if hides { "exists Q: bool. " } else { "" },
        );
        let [this, that] = [&left, &right].map(|agents| Agent::text(agents));
        let text = format!("{head} var P, Q: bool claim c: {name}({binder}{this}, {binder}{that})");
        let expected = Agent::barbed([left, right], is_weak, hides);
        let (found, mut certificate) = decide(checker, &text).expect(&text);
        assert_eq!(found, expected, "{text}");
        counts[usize::from(has_nask)][usize::from(expected)] += 1;
        // The same positions are no strategy for the other player.
        let proof = &mut certificate["evidence"]["states"];
        let ranks = Vec::from_iter((0..proof["listing"]["states"].as_array().unwrap().len()).rev());
        proof["argument"] = if found { json!({"ranks": ranks}) } else { json!("closed") };
        certificate["verdict"] = if found { "fails" } else { "holds" }.into();
        assert!(
            checker.verify(&certificate.to_string()).expect_err(&text).is_rejection(),
            "{text}"
        );
    });
    assert!(counts.iter().flatten().all(|&count| count >= 5), "{counts:?}");
}

fn pi_agent(dice: &mut Dice, size: u32) -> String {
    let Some(rest) = size.checked_sub(1) else { return "nil".into() };
    let ([this, that], left) = ([(); 2].map(|()| dice.pick(&["a", "b", "x"])), dice.u32(..size));
    match dice.u32(..7) {
        0 => format!("({this}!{that}.{})", pi_agent(dice, rest)),
        1 => format!("({this}?{that}.{})", pi_agent(dice, rest)),
        2 => format!("([{this} = {that}] {})", pi_agent(dice, rest)),
        3 => format!("(new {this} in {})", pi_agent(dice, rest)),
        4 => format!("({} + {})", pi_agent(dice, left), pi_agent(dice, rest - left)),
        _ => format!("({} || {})", pi_agent(dice, left), pi_agent(dice, rest - left)),
    }
}

#[test]
fn what_a_silent_step_leads_to_is_printed_so_that_it_reads_back() {
    let (checker, mut count) = (&mut checker(Method::default(), 100.0), 0);
    for_all(cases(100), |_, dice| {
        let agent = format!(
            "a!{}.{} || (a?x.{})",
            dice.pick(&["b", "x"]),
            pi_agent(dice, 4),
            pi_agent(dice, 6)
        );
        let claim = shared(&format!("calculus pi claim c: terminates({agent})"));
        let solver = &mut Solver::new(&Budget::seconds(100));
        let mut system = claim.system(solver).unwrap();
        let start = system.start(0, None).unwrap();
        for step in system.steps(start).unwrap().into_iter().filter(|step| step.label == 0) {
            let text = format!(
                "calculus pi claim c: {} --tau--> {}",
                system.text(start),
                system.text(step.to)
            );
            assert!(truth(checker, &text), "{text}");
            count += 1;
        }
    });
    assert!(count >= 100, "{count}");
}

/// A constraint with atoms, and the same with each atom looked up in the variables `B0` and `B1`.
fn with_atoms(dice: &mut Dice, terms: &[&str], depth: u32) -> [String; 2] {
    let [this, that] = [(); 2].map(|()| dice.pick(terms));
    match dice.u32(..if depth == 0 { 3 } else { 8 }) {
        0 | 1 => [format!("p({this})"), format!("({this} = 0 and B0 or {this} = 1 and B1)")],
        2 => [(); 2].map(|()| format!("{this} = {that}")),
        3 => with_atoms(dice, terms, depth - 1).map(|inner| format!("not ({inner})")),
        4 | 5 => {
            let (name, quantifier) = (format!("Z{depth}"), dice.pick(&["exists", "forall"]));
            with_atoms(dice, &[terms, &[&name, &name]].concat(), depth - 1)
                .map(|body| format!("({quantifier} {name}: 0..1. {body})"))
        }
        _ => {
            let ([left, right], word) = (
                [(); 2].map(|()| with_atoms(dice, terms, depth - 1)),
                dice.pick(&["and", "or", "implies"]),
            );
            [0, 1].map(|form| format!("({} {word} {})", left[form], right[form]))
        }
    }
}

#[test]
fn atoms_entail_what_all_their_interpretations_do() {
    let (checker, mut counts) = (&mut checker(Method::default(), 100.0), [0; 3]);
    for_all(cases(200), |_, dice| {
        let [premise, conclusion] = [3, 2].map(|depth| with_atoms(dice, &["X", "Y", "0"], depth));
        let [own, tabled] =
            [("define mine extends ccp", 0), ("calculus cc", 1)].map(|(head, form)| {
                format!(
                    "{head} var X, Y: 0..1, B0, B1: bool claim c: entails({}, {})",
                    premise[form], conclusion[form]
                )
            });
        let found = decide(checker, &own).map(|(truth, _)| truth);
        assert!(found.is_none_or(|found| found == truth(checker, &tabled)), "{own}");
        counts[found.map_or(2, usize::from)] += 1;
    });
    assert!(counts[0].min(counts[1]) > 4 * counts[2].max(5), "{counts:?}");
}

/// A table in two variables that nothing hides is one interpretation of the atoms, and any.
#[test]
fn agents_treat_atoms_as_they_do_a_table_of_variables() {
    let (checker, mut counts) = (&mut checker(Method::default(), 100.0), [0; 2]);
    for_all(cases(40), |_, dice| {
        let [first, second, guard, told] = [(); 4].map(|()| with_atoms(dice, &["X", "Y", "0"], 0));
        let local = with_atoms(dice, &["Z", "Z", "X"], 0);
        let claims = [0, 1].map(|form| {
            let [first, second, guard, told, local] =
                [&first, &second, &guard, &told, &local].map(|forms| &forms[form]);
            let known = format!("{first} and not {second}");
            let agent = format!(
                "(exists Z: 0..1. tell({local})) || tell({first}) || tell(not {second}) || ask(not {guard}) -> tell({told})"
            );
            let output = format!("{known} and (exists Z: 0..1. {local})");
            [
                ("ccp", format!("outputs({agent}, true, {output})")),
                ("tccp", format!("outputs({agent}, true, {output})")),
                ("ntcc", format!("responds({agent}, [true], [{output}])")),
                ("ntcc", format!("equivalent(tell({known}), tell({known} and not {guard}), [true])")),
                ("cc", format!("equivalent(tell({known}) -> ask(not {guard}) -> stop, tell({known}))")),
            ]
            .map(|(calculus, claim)| {
                format!("calculus {calculus} var X, Y: 0..1, B0, B1: bool claim c: {claim}")
            })
        });
        for (own, tabled) in claims[0].iter().zip(&claims[1]) {
            let [found, expected] = [own, tabled].map(|text| {
                checker.check(&Claim::parse(text).expect(text)[0]).expect(text).verdict()
            });
            if found != Verdict::Unknown {
                assert_eq!(found, expected, "{own}");
                counts[usize::from(found == Verdict::Holds)] += 1;
            }
        }
    });
    assert!(counts.iter().all(|&count| count >= 25), "{counts:?}");
}
