//! The fast interpreter and SWI-Prolog against the rules, and the four semantics against each other.

use std::collections::BTreeSet;

use asktell::{Claim, Method, Verdict};
use calculus::chr::{Key, Program, Property, Query, Semantics};
use calculus::claim::About;
use calculus::limit::Budget;
use dice::{Dice, for_all};
use explore::chr::{Outcomes, run_once};

use crate::{cases, checker, read, swipl};

const DECLARATION: &str = ":- chr_constraint a/1, b/1, c/2, d/1.";

/// A constraint from this level up. A body has only later ones than its heads, so every run ends.
fn constraint(dice: &mut Dice, level: usize, terms: &[&str]) -> String {
    let [this, that] = [(); 2].map(|()| dice.pick(terms));
    [format!("a({this})"), format!("b({this})"), format!("c({this}, {that})"), format!("d({this})")]
        [level]
        .clone()
}

fn rule(dice: &mut Dice, is_logical: bool) -> String {
    let levels = Vec::from_iter((0..dice.u32(1..4).min(dice.u32(1..4))).map(|_| dice.usize(..3)));
    let heads = Vec::from_iter(
        levels.iter().map(|&level| constraint(dice, level, &["X", "X", "Y", "Y", "0", "f(X)"])),
    );
    let mut terms = vec!["0", "1"];
    terms.extend(["X", "Y", "X", "Y"].iter().filter(|name| heads.concat().contains(**name)));
    let [this, that] = [(); 2].map(|()| dice.pick(&terms));
    let guards = [
        "true".to_owned(),
        "true".to_owned(),
        format!("{this} == {that}"),
        format!("nonvar({this})"),
        format!("integer({this}), integer({that}), {this} =< {that}"),
        format!("{this} \\== {that}"),
        format!("var({this})"),
    ];
    terms.push("Z");
    let later = 1 + levels.iter().max().unwrap();
    let body = (0..dice.u32(1..3)).map(|_| match dice.u32(..6) {
        0 => format!("{} = {}", dice.pick(&terms), dice.pick(&["0", "1", "W"])),
        1 if !is_logical => format!("({} == 0 -> d(1) ; true)", dice.pick(&terms)),
        _ => {
            let level = dice.usize(later..4);
            constraint(dice, level, &terms)
        }
    });
    let body = Vec::from_iter(body).join(", ");
    let right = format!("{} | {body}.", dice.pick(&guards[..if is_logical { 5 } else { 7 }]));
    match dice.usize(..=heads.len()) {
        0 => format!("{} <=> {right}", heads.join(", ")),
        kept if kept == heads.len() => format!("{} ==> {right}", heads.join(", ")),
        kept => format!("{} \\ {} <=> {right}", heads[..kept].join(", "), heads[kept..].join(", ")),
    }
}

fn rules(dice: &mut Dice, is_logical: bool) -> String {
    format!(
        "{DECLARATION}\n{}",
        Vec::from_iter((0..dice.u32(1..5)).map(|_| rule(dice, is_logical))).join("\n")
    )
}

fn goal(dice: &mut Dice) -> String {
    let each = (0..dice.u32(2..6)).map(|index| match dice.usize(..4) {
        3 if index > 1 => dice.pick(&["A = B", "A = 0", "B = 1"]).into(),
        level => constraint(dice, level % 3, &["A", "B", "0", "1", "f(A)"]),
    });
    Vec::from_iter(each).join(", ")
}

/// Whether some run ends in a store, in the text of a claim.
fn ends(program: &str, goal: &str, store: &str) -> (std::sync::Arc<Program>, Query, Key) {
    let text = format!("calculus chr claim c: ends({{ {program} }}, {{ {goal} }}, {{ {store} }})");
    let About::Chr(program, Property::Ends(_, goal, store)) = read(&text).about else {
        unreachable!()
    };
    let key = store.as_outcome(&goal, &program).unwrap().outcome().unwrap();
    (program, goal, key)
}

fn outcomes(program: &Program, semantics: Semantics, goal: &Query) -> Option<BTreeSet<Key>> {
    let mut all = Outcomes::of(program, semantics, goal, &Budget::seconds(600)).ok()?;
    while all.advance().ok()? {
        (all.states() < 1_500).then_some(())?;
    }
    Some(all.keys.into_iter().collect())
}

#[test]
fn each_semantics_is_within_the_wider_ones() {
    let mut several = 0;
    for_all(cases(400), |_, dice| {
        let (text, asked) = (rules(dice, false), goal(dice));
        let (program, goal, _) = ends(&text, &asked, "true");
        let all = [0, 1, 2, 3].map(|index| outcomes(&program, Semantics::ALL[index], &goal));
        let [Some(all), Some(refined), Some(linear), Some(ordered)] = all else { return };
        let once = run_once(&program, &goal, &Budget::seconds(600)).unwrap().answer.to_string();
        let (_, _, outcome) = ends(&text, &asked, &once);
        assert!(refined.contains(&outcome), "{text}\n{asked}\n{once}");
        assert!(refined.is_subset(&all) && linear.is_subset(&all), "{text}\n{asked}");
        assert!(ordered.len() == 1 && ordered.is_subset(&linear), "{text}\n{asked}");
        several += u32::from(all.len() > refined.len());
    });
    assert!(several > 8, "{several}");
}

#[test]
fn a_confluent_program_has_one_outcome_for_each_goal() {
    let (mut checker, mut counts) = (checker(Method::default(), 120.0), [0; 2]);
    for_all(cases(250), |_, dice| {
        let text = rules(dice, true);
        let claim = Claim::parse(&format!("calculus chr claim c: confluent({{ {text} }})"))
            .unwrap()
            .remove(0);
        let report = checker.check(&claim).expect(&text);
        if let Some(certificate) = report.certificate() {
            assert!(checker.verify(&certificate).expect(&text).is_for(&claim), "{text}");
            counts[0] += 1;
        } else if report.verdict() == Verdict::Holds {
            for asked in (0..10).map(|_| goal(dice)) {
                let (program, goal, _) = ends(&text, &asked, "true");
                assert!(
                    outcomes(&program, Semantics::Abstract, &goal)
                        .is_none_or(|finals| finals.len() == 1),
                    "{text}\n{asked}"
                );
            }
            counts[1] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

/// Prints the final store of a goal, with its bindings, as a goal.
const DRIVER: &str = r#"
outcome(Module, Text) :-
    term_string(Goal, Text, [variable_names(Names)]),
    (   Module:Goal
    ->  stored(Module, [], Store),
        copy_term_nat(Names-Store, Bindings-Constraints),
        numbervars(Bindings-Constraints, 10, _),
        forall(member(Name = Value, Bindings), format("~w = ~p, ", [Name, Value])),
        forall(member(Constraint, Constraints), format("~p, ", [Constraint])),
        writeln(true)
    ;   writeln(fail)
    ).

% A loop of findall/3 would copy the variables apart.
stored(Module, Seen, Store) :-
    length(Seen, Count),
    (   call_nth(Module:'$enumerate_constraints'(Constraint), Position), Position > Count
    ->  stored(Module, [Constraint|Seen], Store)
    ;   Store = Seen
    ).
"#;

#[test]
fn the_store_of_swi_prolog_is_a_refined_outcome() {
    let (folder, mut compared) = (tempfile::tempdir().unwrap(), 0);
    let (mut script, mut all) = (DRIVER.to_owned(), Vec::new());
    for_all(cases(80), |seed, dice| {
        let text = rules(dice, false);
        let head = format!(
            ":- module(m{seed}, []). :- use_module(library(chr)). :- style_check(-singleton)."
        );
        std::fs::write(folder.path().join(format!("m{seed}.pl")), format!("{head}\n{text}\n"))
            .unwrap();
        script += &format!(":- use_module(m{seed}).\n");
        for asked in (0..6).map(|_| goal(dice)) {
            script += &format!(":- \\+ \\+ outcome(m{seed}, \"{asked}\").\n");
            all.push((text.clone(), asked));
        }
    });
    let Some(stores) = swipl::run(folder.path(), &script) else { return };
    assert_eq!(stores.lines().count(), all.len());
    for ((text, asked), store) in all.iter().zip(stores.lines()) {
        let (program, goal, theirs) = ends(text, asked, store);
        if let Some(refined) = outcomes(&program, Semantics::Refined, &goal) {
            assert!(refined.contains(&theirs), "{text}\n{asked}\n{store}");
            compared += 1;
        }
    }
    assert!(compared > all.len() * 9 / 10, "{compared}");
}
