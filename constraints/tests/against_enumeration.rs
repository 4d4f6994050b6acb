//! Both ways of solving, against a naive evaluation of the definitions.

use std::collections::BTreeMap;

use std::sync::Arc;

use asktell_constraints::{Interner, Solver, smtlib};
use calculus::claim::About;
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::Theory;
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::term::{Sort, Term, Variable};
use dice::{Dice, for_all};
use kernel::Reader;
use syntax::Context;
use syntax::Texts;
use syntax::claim::read_text;
use syntax::text::Source;

const SMALL: &str = "X, Y: -1..2, B: bool";

fn read(variables: &str, text: &str) -> (Arc<Theory>, Constraint) {
    let file = format!("calculus cc var {variables} claim c: entails({text}, true)");
    let about = read_text(&Source::new("test", &file)).unwrap().remove(0).claim.about;
    let About::General(law) = about else { panic!("{about:?}") };
    let general = syntax::law::General::of(&law);
    match (&general.context, &general.instance(&[]).unwrap().only_claim().unwrap().about) {
        (Context::Defined(theory), About::Entails(constraint, _)) => {
            (theory.clone(), constraint.clone())
        }
        _ => panic!("{file}"),
    }
}

fn random_term(dice: &mut Dice, names: &[String], depth: u32) -> String {
    match dice.u32(..if depth == 0 { 3 } else { 7 }) {
        0 => dice.i32(0..4).to_string(),
        1 | 2 => names[dice.usize(..names.len())].clone(),
        3 => format!("({} * {})", dice.i32(2..4), random_term(dice, names, depth - 1)),
        4 => format!("({} mod {})", random_term(dice, names, depth - 1), dice.i32(2..4)),
        pick => {
            let [left, right] = [(); 2].map(|()| random_term(dice, names, depth - 1));
            format!("({left} {} {right})", if pick == 5 { "+" } else { "-" })
        }
    }
}

fn random(dice: &mut Dice, names: &[String], depth: u32) -> String {
    let part = |dice: &mut Dice| random(dice, names, depth - 1);
    match dice.u32(..if depth == 0 { 4 } else { 10 }) {
        0 => "B".into(),
        1..4 => {
            let relation = ["=", "!=", "<", "<=", ">", ">="][dice.usize(..6)];
            format!("{} {relation} {}", random_term(dice, names, 1), random_term(dice, names, 1))
        }
        4 => format!("not ({})", part(dice)),
        pick @ 5..8 => {
            let connective = ["and", "or", "implies"][pick as usize - 5];
            format!("({}) {connective} ({})", part(dice), part(dice))
        }
        pick => {
            let name = format!("Q{depth}");
            let body = random(dice, &[names, &[name.clone(), name.clone()]].concat(), depth - 1);
            format!("{} {name}: 0..4. {body}", if pick == 8 { "exists" } else { "forall" })
        }
    }
}

fn values(sort: Sort) -> Vec<Term> {
    match sort {
        Sort::Range(low, high) => (low..=high).map(Term::integer).collect(),
        _ => vec![Term::boolean(false), Term::boolean(true)],
    }
}

fn is_true(ground: &Constraint) -> bool {
    match ground {
        Constraint::Truth(truth) => *truth,
        Constraint::Holds(term) => panic!("{term} is not ground"),
        Constraint::Compare(relation, sides) => relation.decide(&sides[0], &sides[1]).unwrap(),
        Constraint::Not(inner) => !is_true(inner),
        Constraint::And(parts) => parts.iter().all(is_true),
        Constraint::Or(parts) => parts.iter().any(is_true),
        Constraint::Implies(premise, conclusion) => !is_true(premise) || is_true(conclusion),
        Constraint::Exists(x, body) => {
            values(x.sort).into_iter().any(|v| is_true(&body.open(&[v])))
        }
        Constraint::Forall(x, body) => {
            values(x.sort).into_iter().all(|v| is_true(&body.open(&[v])))
        }
    }
}

fn table(constraint: &Constraint) -> Vec<bool> {
    let mut valuations = vec![BTreeMap::new()];
    for (name, sort) in [("X", Sort::Range(-1, 2)), ("Y", Sort::Range(-1, 2)), ("B", Sort::Bool)] {
        let extend = |old: &BTreeMap<_, _>, value| {
            old.clone().into_iter().chain([(Variable::named(name, sort), value)]).collect()
        };
        let pairs =
            valuations.iter().flat_map(|old| values(sort).into_iter().map(move |v| (old, v)));
        valuations = pairs.map(|(old, value)| extend(old, value)).collect();
    }
    valuations.iter().map(|values| is_true(&constraint.substitute(values))).collect()
}

fn agrees_with_tables(mut solver: Solver, cases: u64) {
    let mut interner = Interner::default();
    let (mut by_table, mut by_number) = (BTreeMap::new(), BTreeMap::new());
    for_all(cases, |_, dice| {
        let (theory, constraint) = read(SMALL, &random(dice, &["X".into(), "Y".into()], 3));
        let expected = table(&constraint);
        assert_eq!(solver.satisfiable(&constraint), Ok(expected.contains(&true)), "{constraint}");
        let plain = solver.eliminate(&constraint).unwrap();
        assert_eq!(table(&plain), expected, "{constraint} became {plain}");
        assert_eq!(
            table(&Texts.constraint(&theory, &plain.to_string()).unwrap()),
            expected,
            "{plain}"
        );
        let number = match expected.contains(&true) {
            true => interner.intern_satisfiable(&constraint, &mut solver).unwrap(),
            false => u32::MAX,
        };
        assert_eq!(*by_table.entry(expected.clone()).or_insert(number), number, "{constraint}");
        assert_eq!(*by_number.entry(number).or_insert(expected.clone()), expected, "{constraint}");
    });
    assert!(by_table.len() > 20 && by_table.len() < cases as usize);
}

#[test]
fn enumeration_agrees_with_the_definitions() {
    agrees_with_tables(Solver::new(&Budget::seconds(600)), 1500);
}

#[test]
fn z3_agrees_with_the_definitions() {
    agrees_with_tables(Solver::without_enumeration(&Budget::seconds(600)), 600);
}

#[test]
fn quantifiers_over_infinite_sorts_are_eliminated() {
    for (variables, text, expected) in [
        ("X: int", "forall Z: int. Z > X implies Z > 5", "X >= 5"),
        ("X: real", "forall Z: real. Z > X implies Z > 5.5", "X >= 5.5"),
        ("X: int", "exists Z: int. X = 2 * Z", "X mod 2 = 0"),
        ("X, Y: int", "exists Z: int. X < Z and Z < Y", "X + 1 < Y"),
        ("X, Y: real", "exists Z: real. X < Z and Z < Y", "X < Y"),
        ("X: real, B: bool", "exists C: bool. C != B and (C implies X / 3 > 1)", "B or X > 3"),
        (
            "X: int",
            "exists Z: 0..1000000. X = Z + 100000000000000000000",
            "X >= 100000000000000000000 and X <= 100000000000001000000",
        ),
    ] {
        let mut solver = Solver::new(&Budget::seconds(60));
        let (theory, constraint) = read(variables, text);
        let plain = solver.eliminate(&constraint).unwrap();
        let reread = Texts.constraint(&theory, &plain.to_string()).unwrap();
        let (_, expected) = read(variables, expected);
        assert_eq!(solver.equivalent(&reread, &expected), Ok(true), "{text} became {plain}");
    }
}

#[test]
fn arithmetic_does_not_wrap() {
    let (_, constraint) = read("X: 9223372036854775806..9223372036854775807", "X + X < 0");
    assert_eq!(Solver::new(&Budget::seconds(60)).satisfiable(&constraint), Ok(false));
}

#[test]
fn a_spent_budget_gives_no_answer() {
    let (_, constraint) = read("X: int", "X > 0");
    assert_eq!(Solver::new(&Budget::seconds(0)).satisfiable(&constraint), Err(Limit::Time));
}

#[test]
fn z3_reads_the_script_and_gives_the_stated_answers() {
    for (text, expected) in [("exists Z: 0..3. X' = Z + 2", true), ("X' > 4 and B", false)] {
        let (_, constraint) = read("X': 0..4, B: bool", text);
        let script = smtlib([(&constraint, expected)]);
        assert!(script.contains(if expected { ":status sat" } else { ":status unsat" }));
        let solver = z3::Solver::new();
        solver.from_string(script.replace("(pop 1)", ""));
        assert!(!solver.get_assertions().is_empty(), "{script}");
        assert_eq!(solver.check() == z3::SatResult::Sat, expected, "{script}");
    }
}

#[test]
fn the_bounds_of_one_variable_agree_with_z3() {
    fn random_bounds(dice: &mut Dice, numbers: &[&str], depth: u32) -> String {
        let part = |dice: &mut Dice| random_bounds(dice, numbers, depth - 1);
        let (relation, number) =
            (dice.pick(&["=", "!=", "<", "<=", ">", ">="]), dice.pick(numbers));
        match dice.u32(..if depth == 0 { 2 } else { 7 }) {
            0 => format!("X {relation} {number}"),
            1 => format!("{number} {relation} X"),
            2 => format!("not ({})", part(dice)),
            3 => format!("({}) or ({})", part(dice), part(dice)),
            _ => format!("({}) and ({})", part(dice), part(dice)),
        }
    }
    let mut counts = [0; 2];
    for_all(600, |seed, dice| {
        let sorts =
            [("X: int", ["-2", "-1", "0", "1", "3"]), ("X: real", ["-1", "0", "1/3", "1/2", "2"])];
        let (variable, numbers) = sorts[seed as usize % 2];
        let ((_, constraint), budget) =
            (read(variable, &random_bounds(dice, &numbers, 3)), Budget::seconds(60));
        let model = Solver::new(&budget).model(&constraint).unwrap();
        assert_eq!(
            Solver::without_enumeration(&budget).satisfiable(&constraint),
            Ok(model.is_some()),
            "{constraint}"
        );
        assert!(
            model.iter().all(|model| model.satisfies(&constraint) == Some(true)),
            "{constraint}"
        );
        counts[usize::from(model.is_some())] += 1;
    });
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}
