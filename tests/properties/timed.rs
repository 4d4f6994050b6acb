use asktell::{Checker, Claim, Method, Report, Verdict};
use calculus::claim::About;
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Budget;
use calculus::substitution::Syntax;
use calculus::term::{Sort, Term, Variable};
use constraints::Solver;
use dice::{Dice, for_all};

use crate::naive_timed::{Agent, State, Store, literal};
use crate::{about, cases, checker};

/// The constraint that allows these valuations of `P` and `Q`.
fn text(rows: u8) -> String {
    let all = ["not P and not Q", "P and not Q", "not P and Q", "P and Q"];
    let own = (0..4).filter(|row| rows >> row & 1 == 1).map(|row| all[row]);
    Vec::from_iter(own.chain(["false"])).join(" or ")
}

fn input(dice: &mut Dice) -> (&'static str, Store) {
    dice.pick(&[("true", !0), ("true", !0), ("P", literal(0, true)), ("Q", literal(1, true))])
}

/// The valuations of `P` and `Q` that a constraint allows.
pub fn rows(constraint: &Constraint) -> u8 {
    let solver = &mut Solver::new(&Budget::seconds(60));
    let mut allows = |row: u8| {
        let value = |(bit, name): (u8, &str)| {
            (Variable::named(name, Sort::Bool), Term::boolean(row >> bit & 1 == 1))
        };
        solver.satisfiable(&constraint.substitute(&[(0, "P"), (1, "Q")].map(value).into())).unwrap()
    };
    (0..4).map(|row| u8::from(allows(row)) << row).sum()
}

/// The outputs of the first three time units of the run that an explanation shows.
fn shown_outputs(explanation: &str) -> Vec<u8> {
    let output = |line: &str| {
        let (_, text) = line.split_once(", output ")?;
        let claim = about(&format!("calculus ccp var P, Q: bool claim c: entails(true, {text})"));
        let About::Entails(_, output) = claim else { unreachable!() };
        Some(rows(&output))
    };
    let outputs = Vec::from_iter(explanation.lines().filter_map(output));
    let (_, unit) = explanation.split_once("and so on from time unit ").expect(explanation);
    let repeated = &outputs[unit.trim().parse::<usize>().unwrap() - 1..];
    outputs.iter().chain(repeated.iter().cycle()).copied().take(3).collect()
}

/// The report, once its certificate has been verified.
fn report(checker: &mut Checker, calculus: &str, claim: &str) -> Report {
    let text = format!("calculus {calculus} var P, Q: bool claim c: {claim}");
    let claim = Claim::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
    let report = checker.check(&claim).unwrap_or_else(|error| panic!("{error}\n{text}"));
    if let Some(certificate) = report.certificate() {
        let verified = checker.verify(&certificate);
        assert!(verified.unwrap_or_else(|error| panic!("{error}\n{text}")).is_for(&claim));
    }
    report
}

#[track_caller]
fn expect(checker: &mut Checker, calculus: &str, claim: &str, truth: bool) {
    let expected = if truth { Verdict::Holds } else { Verdict::Fails };
    assert_eq!(report(checker, calculus, claim).verdict(), expected, "{calculus}: {claim}");
}

#[test]
fn ccp_and_tccp_have_the_outputs_of_the_twin() {
    let (checker, mut several) = (&mut checker(Method::default(), 60.0), 0);
    for_all(cases(400), |seed, dice| {
        let calculus = ["ccp", "tccp"][seed as usize % 2];
        let (agent, (first, store)) = (Agent::random(dice, calculus, 2, 7), input(dice));
        let start = State::new(&agent, store);
        let Some(outputs) =
            (if calculus == "ccp" { start.ccp_outputs() } else { start.tccp_outputs() })
        else {
            return;
        };
        several += usize::from(outputs.len() > 1);
        for rows in 0..16 {
            expect(
                checker,
                calculus,
                &format!("outputs({agent}, {first}, {})", text(rows)),
                outputs.contains(&rows),
            );
        }
    });
    assert!(several > 5, "{several}");
}

#[test]
fn ntcc_responds_as_the_twin_does() {
    let (checker, mut tally) = (&mut checker(Method::default(), 60.0), [0; 2]);
    for_all(cases(200), |_, dice| {
        let (agent, inputs) = (Agent::random(dice, "ntcc", 2, 5), [(); 3].map(|()| input(dice)));
        let Some(outputs) = State::new(&agent, !0).ntcc_outputs(&inputs.map(|(_, models)| models))
        else {
            return;
        };
        let runs = Vec::from_iter(&outputs);
        for _ in 0..6 {
            let mut word = Vec::from_iter((0..3).map(|unit| dice.pick(&runs)[unit]));
            word[dice.usize(..3)] = dice.pick(&runs)[dice.usize(..3)];
            let (given, shown) = (
                inputs.map(|(written, _)| written),
                Vec::from_iter(word.iter().copied().map(text)),
            );
            tally[usize::from(outputs.contains(&word))] += 1;
            let claim =
                format!("responds({agent}, [{}], [{}])", given.join(", "), shown.join(", "));
            expect(checker, "ntcc", &claim, outputs.contains(&word));
        }
    });
    assert!(tally.iter().all(|&count| count > 100), "{tally:?}");
}

#[test]
fn inclusion_never_holds_against_a_prefix_of_the_twin() {
    let (checker, mut tally) = (&mut checker(Method::default(), 2.0), [0; 2]);
    for_all(cases(150), |_, dice| {
        let [a, b] = [(); 2].map(|()| Agent::random(dice, "ntcc", 2, 2));
        let [Some(these), Some(those)] =
            [&a, &b].map(|agent| State::new(agent, !0).ntcc_outputs(&[!0; 3]))
        else {
            return;
        };
        let compared = report(checker, "ntcc", &format!("included({a}, {b}, [true])"));
        let (found, explanation) = (compared.verdict(), compared.explanation());
        assert!(
            found != Verdict::Fails || these.contains(&shown_outputs(&explanation)),
            "{a}\n{explanation}"
        );
        assert!(these.is_subset(&those) || found != Verdict::Holds, "{a} {b}");
        tally[0] += usize::from(found == Verdict::Fails);
        let within = format!("included({a}, ask(true) -> {a} + ask(true) -> {b}, [true, P])");
        let found = report(checker, "ntcc", &within).verdict();
        assert_ne!(found, Verdict::Fails, "{within}");
        tally[1] += usize::from(found == Verdict::Holds);
    });
    assert!(tally.iter().all(|&count| count > 50), "{tally:?}");
}

/// A formula, and its truth at each position of a word whose last two letters repeat.
fn formula(dice: &mut Dice, word: &[[bool; 2]; 6], size: u32) -> (String, [bool; 6]) {
    if size == 0 {
        let variable = dice.usize(..2);
        return (["P", "Q"][variable].into(), word.map(|letter| letter[variable]));
    }
    let left = dice.u32(..size);
    let [(f, this), (g, that)] = [left, size - 1 - left].map(|size| formula(dice, word, size));
    let onward = |from: usize| {
        std::iter::successors(Some(from), |&unit| Some(if unit == 5 { 4 } else { unit + 1 }))
            .take(7)
    };
    let operator =
        dice.pick(&["not", "next", "always", "eventually", "and", "or", "implies", "until"]);
    let truth = std::array::from_fn(|at| match operator {
        "not" => !this[at],
        "next" => onward(at).nth(1).is_some_and(|unit| this[unit]),
        "always" => onward(at).all(|unit| this[unit]),
        "eventually" => onward(at).any(|unit| this[unit]),
        "and" => this[at] && that[at],
        "or" => this[at] || that[at],
        "implies" => !this[at] || that[at],
        _ => onward(at).find(|&unit| that[unit] || !this[unit]).is_some_and(|unit| that[unit]),
    });
    let is_binary = ["and", "or", "implies", "until"].contains(&operator);
    (if is_binary { format!("({f} {operator} {g})") } else { format!("({operator} {f})") }, truth)
}

#[test]
fn formulas_are_true_of_an_agent_with_one_run_as_of_that_run() {
    let checker = &mut checker(Method::default(), 60.0);
    for_all(cases(500), |_, dice| {
        let mut agent = "always unless P next tell(P)".to_owned();
        let told: [bool; 5] = std::array::from_fn(|_| dice.bool());
        for unit in (0..5).filter(|&unit| told[unit]) {
            agent += &format!(
                " || {}{}tell(Q)",
                "next ".repeat(unit),
                if unit == 4 { "always " } else { "" }
            );
        }
        let (text, truth) =
            formula(dice, &std::array::from_fn(|unit| [unit % 2 == 1, told[unit.min(4)]]), 7);
        expect(checker, "ntcc", &format!("satisfies({agent}, {text}, [true])"), truth[0]);
    });
}
