//! Transition systems: the engine against the definitions, and altered certificates against both.

use asktell::{Claim, Method, Verdict};
use dice::{Dice, for_all};
use serde_json::Value;

use crate::mutation::alter;
use crate::{cases, checker};

/// Source, label and target. Label 0 is silent, and state 0 is initial.
type System = Vec<(usize, u32, usize)>;

const STATES: usize = 7;

fn random_pair(dice: &mut Dice) -> [System; 2] {
    let labels = dice.pick(&[[0, 1, 2], [0, 0, 1]]);
    let step =
        |dice: &mut Dice| (dice.usize(..STATES - 1), dice.pick(&labels), dice.usize(..STATES - 1));
    let left: System = (0..dice.usize(2..12)).map(|_| step(dice)).collect();
    let (mut right, index) = (left.clone(), dice.usize(..left.len()));
    match dice.u32(..5) {
        0 => right.push(step(dice)),
        1 => right[index] = step(dice),
        2 => {
            let (_, _, to) = left[index];
            right.push((STATES - 1, 0, to));
            let (_, _, target) = &mut right[index];
            *target = STATES - 1;
        }
        3 => {
            let (from, label, middle) = left[index];
            let silent = left.iter().find(|&&(source, own, _)| (source, own) == (middle, 0));
            right.extend(silent.map(|&(_, _, to)| (from, label, to)));
        }
        _ => {
            let moved = |state| if state == 0 { STATES - 1 } else { state };
            right = left
                .iter()
                .map(|&(from, label, to)| (moved(from), label, moved(to)))
                .chain([(0, 0, STATES - 1)])
                .collect();
        }
    }
    [left, right]
}

fn statement(relation: &str, systems: &[System; 2]) -> String {
    let file = |system: &System| {
        let lines = system.iter().map(|(from, label, to)| {
            format!("({from},{},{to})\n", ["i", "a", "b"][*label as usize])
        });
        format!("des (0,{},{STATES})\n{}", system.len(), String::from_iter(lines))
    };
    format!("systems {relation}\n{}{}", file(&systems[0]), file(&systems[1]))
}

/// One step with the label, among silent ones if the move is weak.
fn after(system: &System, state: usize, label: u32, is_weak: bool) -> Vec<usize> {
    let step = |states: &[usize], label| {
        Vec::from_iter(
            system
                .iter()
                .filter(|&&(from, own, _)| own == label && states.contains(&from))
                .map(|&(_, _, to)| to),
        )
    };
    let close = |states: Vec<usize>| {
        (0..if is_weak { STATES } else { 0 }).fold(states, |all, _| [step(&all, 0), all].concat())
    };
    close(step(&close(vec![state]), label))
}

fn are_related(relation: &str, [left, right]: &[System; 2]) -> bool {
    let is_weak = relation != "equal";
    let answers = |(mover, other): (&System, &System),
                   (s, t),
                   may_stay: bool,
                   holds: &dyn Fn(usize, usize) -> bool| {
        mover.iter().filter(|&&(from, _, _)| from == s).all(|&(_, label, to)| {
            may_stay && label == 0 && holds(to, t)
                || after(other, t, label, is_weak).into_iter().any(|answer| holds(to, answer))
        })
    };
    let matches = |related: &[(usize, usize)], (s, t), may_stay| {
        answers((left, right), (s, t), may_stay, &|a, b| related.contains(&(a, b)))
            && answers((right, left), (t, s), may_stay, &|a, b| related.contains(&(b, a)))
    };
    let mut related: Vec<_> = (0..STATES).flat_map(|s| (0..STATES).map(move |t| (s, t))).collect();
    while let Some(index) = related.iter().position(|&pair| !matches(&related, pair, is_weak)) {
        related.remove(index);
    }
    matches(&related, (0, 0), relation == "equivalent")
}

#[test]
fn verdicts_follow_the_definitions_and_cannot_be_forged() {
    let (mut checker, mut related, mut reduced) = (checker(Method::default(), 120.0), 0, 0);
    for_all(cases(400), |_, dice| {
        let systems = random_pair(dice);
        let truths = ["equal", "congruent", "equivalent"]
            .map(|relation| (statement(relation, &systems), are_related(relation, &systems)));
        for (text, truth) in &truths {
            let report = checker
                .check(&Claim::parse(text).unwrap()[0])
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(
                report.verdict(),
                if *truth { Verdict::Holds } else { Verdict::Fails },
                "{text}"
            );
            if !truth {
                let steps = &mut |&(side, state): &(usize, usize), label: &str| {
                    let label =
                        ["tau", "\"a\"", "\"b\""].iter().position(|own| *own == label).unwrap();
                    after(&systems[side], state, label as u32, false)
                        .into_iter()
                        .map(|to| (side, to))
                        .collect()
                };
                crate::modal::assert_tells_apart(&report.explanation(), [(0, 0), (1, 0)], steps);
            }
            let certificate: Value = serde_json::from_str(&report.certificate().unwrap()).unwrap();
            assert!(checker.verify(&certificate.to_string()).is_ok());
            related += u64::from(*truth);
            reduced += u64::from(certificate["evidence"]["systems"]["reductions"][0].is_object());
            for _ in 0..10 {
                let (mut forged, (text, truth)) = (certificate.clone(), dice.pick(&truths));
                (forged["statement"], forged["verdict"]) =
                    (text.into(), if truth { "fails" } else { "holds" }.into());
                if !truth && dice.bool() {
                    let states = forged["evidence"]["systems"]["reductions"][0]["roots"]
                        .as_array()
                        .map_or(2 * STATES, Vec::len);
                    let blocks = Value::from_iter((0..states).map(|_| dice.u32(..8) / 6));
                    forged["evidence"]["systems"]["argument"] =
                        serde_json::json!({"bisimulation": blocks});
                }
                (0..dice.u32(..3)).for_each(|_| alter(&mut forged["evidence"], dice));
                let error = checker.verify(&forged.to_string()).expect_err(&forged.to_string());
                assert!(!error.to_string().contains("internal error"), "{forged}");
            }
        }
    });
    assert!(
        related > cases(300) && related < cases(1000) && reduced > cases(100),
        "{related} {reduced}"
    );
}
