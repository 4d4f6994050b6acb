use asktell::{Checker, Claim, Method, Verdict};
use fastrand::Rng;

use crate::generate::pick;
use crate::naive_timed::{Agent, State, Store, literal};
use crate::{cases, checker};

/// The constraint that allows these valuations of `P` and `Q`.
fn text(rows: u8) -> String {
    let all = ["not P and not Q", "P and not Q", "not P and Q", "P and Q"];
    let own = (0..4).filter(|row| rows >> row & 1 == 1).map(|row| all[row]);
    Vec::from_iter(own.chain(["false"])).join(" or ")
}

fn input(rng: &mut Rng) -> (&'static str, Store) {
    pick(rng, &[("true", !0), ("true", !0), ("P", literal(0, true)), ("Q", literal(1, true))])
}

/// The verdict, once its certificate has been verified.
fn verdict(checker: &mut Checker, calculus: &str, claim: &str) -> Verdict {
    let text = format!("calculus {calculus} var P, Q: bool claim c: {claim}");
    let claim = Claim::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
    let report = checker.check(&claim).unwrap_or_else(|error| panic!("{error}\n{text}"));
    if let Some(certificate) = report.certificate() {
        assert!(
            checker
                .verify(&certificate)
                .unwrap_or_else(|error| panic!("{error}\n{text}"))
                .is_for(&claim)
        );
        assert!(!report.explanation().is_empty());
    }
    report.verdict()
}

#[track_caller]
fn expect(checker: &mut Checker, calculus: &str, claim: &str, truth: bool) {
    let expected = if truth { Verdict::Holds } else { Verdict::Fails };
    assert_eq!(verdict(checker, calculus, claim), expected, "{calculus}: {claim}");
}

#[test]
fn ccp_and_tccp_have_the_outputs_of_the_twin() {
    let (checker, mut several) = (&mut checker(Method::default(), 60.0), 0);
    for seed in 0..cases(400) {
        let (rng, calculus) = (&mut Rng::with_seed(seed), ["ccp", "tccp"][seed as usize % 2]);
        let (agent, (first, store)) = (Agent::random(rng, calculus, 2, 7), input(rng));
        let start = State::new(&agent, store);
        let Some(outputs) =
            (if calculus == "ccp" { start.ccp_outputs() } else { start.tccp_outputs() })
        else {
            continue;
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
    }
    assert!(several > 5, "{several}");
}

#[test]
fn ntcc_responds_as_the_twin_does() {
    let (checker, mut tally) = (&mut checker(Method::default(), 60.0), [0; 2]);
    for seed in 0..cases(200) {
        let rng = &mut Rng::with_seed(seed);
        let (agent, inputs) = (Agent::random(rng, "ntcc", 2, 5), [(); 3].map(|()| input(rng)));
        let Some(outputs) = State::new(&agent, !0).ntcc_outputs(&inputs.map(|(_, models)| models))
        else {
            continue;
        };
        let runs = Vec::from_iter(&outputs);
        for _ in 0..6 {
            let mut word = Vec::from_iter((0..3).map(|unit| pick(rng, &runs)[unit]));
            word[rng.usize(..3)] = pick(rng, &runs)[rng.usize(..3)];
            let (given, shown) = (
                inputs.map(|(written, _)| written),
                Vec::from_iter(word.iter().copied().map(text)),
            );
            tally[usize::from(outputs.contains(&word))] += 1;
            let claim =
                format!("responds({agent}, [{}], [{}])", given.join(", "), shown.join(", "));
            expect(checker, "ntcc", &claim, outputs.contains(&word));
        }
    }
    assert!(tally.iter().all(|&count| count > 100), "{tally:?}");
}

#[test]
fn inclusion_never_holds_against_a_prefix_of_the_twin() {
    let (checker, mut tally) = (&mut checker(Method::default(), 2.0), [0; 2]);
    for seed in 0..cases(150) {
        let rng = &mut Rng::with_seed(seed);
        let [a, b] = [(); 2].map(|()| Agent::random(rng, "ntcc", 2, 2));
        let [Some(these), Some(those)] =
            [&a, &b].map(|agent| State::new(agent, !0).ntcc_outputs(&[!0; 3]))
        else {
            continue;
        };
        let found = verdict(checker, "ntcc", &format!("included({a}, {b}, [true])"));
        assert!(these.is_subset(&those) || found != Verdict::Holds, "{a} {b}");
        tally[0] += usize::from(found == Verdict::Fails);
        let within = format!("included({a}, ask(true) -> {a} + ask(true) -> {b}, [true, P])");
        let found = verdict(checker, "ntcc", &within);
        assert_ne!(found, Verdict::Fails, "{within}");
        tally[1] += usize::from(found == Verdict::Holds);
    }
    assert!(tally.iter().all(|&count| count > 50), "{tally:?}");
}

/// A formula, and its truth at each position of a word whose last two letters repeat.
fn formula(rng: &mut Rng, word: &[[bool; 2]; 6], size: u32) -> (String, [bool; 6]) {
    if size == 0 {
        let variable = rng.usize(..2);
        return (["P", "Q"][variable].into(), word.map(|letter| letter[variable]));
    }
    let left = rng.u32(..size);
    let [(f, this), (g, that)] = [left, size - 1 - left].map(|size| formula(rng, word, size));
    let onward = |from: usize| {
        std::iter::successors(Some(from), |&unit| Some(if unit == 5 { 4 } else { unit + 1 }))
            .take(7)
    };
    let operator =
        pick(rng, &["not", "next", "always", "eventually", "and", "or", "implies", "until"]);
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
    for seed in 0..cases(500) {
        let (rng, mut agent) =
            (&mut Rng::with_seed(seed), "always unless P next tell(P)".to_owned());
        let told: [bool; 5] = std::array::from_fn(|_| rng.bool());
        for unit in (0..5).filter(|&unit| told[unit]) {
            agent += &format!(
                " || {}{}tell(Q)",
                "next ".repeat(unit),
                if unit == 4 { "always " } else { "" }
            );
        }
        let (text, truth) =
            formula(rng, &std::array::from_fn(|unit| [unit % 2 == 1, told[unit.min(4)]]), 7);
        expect(checker, "ntcc", &format!("satisfies({agent}, {text}, [true])"), truth[0]);
    }
}
