//! The solver for terms, against Z3's own theory of datatypes.

use std::sync::Arc;

use asktell_constraints::{Interner, Solver, smtlib};
use calculus::claim::About;
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::Theory;
use calculus::limit::Budget;
use dice::{Dice, for_all};
use kernel::Reader;
use syntax::Context;
use syntax::Texts;
use syntax::claim::read_text;
use syntax::text::Source;

fn read(text: &str) -> (Arc<Theory>, Constraint) {
    let file = format!(
        "calculus cc var S, T: term, N: int, R: real, B: bool claim c: entails({text}, true)"
    );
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

fn term(dice: &mut Dice, names: &[&str], depth: u32) -> String {
    match dice.u32(..if depth == 0 { 5 } else { 9 }) {
        0 => ["a", "[]", "1", "N", "N + 1", "B", "true"][dice.usize(..7)].into(),
        1..5 => names[dice.usize(..names.len())].into(),
        5 | 6 => format!("f({})", term(dice, names, depth - 1)),
        _ => format!("[{}|{}]", term(dice, names, depth - 1), term(dice, names, depth - 1)),
    }
}

fn random(dice: &mut Dice, names: &[&str], depth: u32) -> String {
    match dice.u32(..if depth == 0 { 5 } else { 12 }) {
        0 => ["N > 0", "B", "N = 1"][dice.usize(..3)].into(),
        1..5 => format!("f({}) = f({})", term(dice, names, 0), term(dice, names, 2)),
        5 | 6 => format!("not ({})", random(dice, names, depth - 1)),
        7..10 => {
            let [left, right] = [(); 2].map(|()| random(dice, names, depth - 1));
            format!("({left}) {} ({right})", ["and", "and", "or", "implies"][dice.usize(..4)])
        }
        _ => {
            let (name, sort) = (
                ["U", "V", "W", "X"][depth as usize - 1],
                ["term", "term", "term", "int"][dice.usize(..4)],
            );
            let body = random(dice, &[names, &[name, name]].concat(), depth - 1);
            format!("{} {name}: {sort}. {body}", if dice.bool() { "exists" } else { "forall" })
        }
    }
}

/// With quantifiers over datatypes, Z3 often has no answer.
fn by_datatypes(constraint: &Constraint) -> Option<bool> {
    let (solver, mut limits) = (z3::Solver::new(), z3::Params::new());
    limits.set_u32("timeout", 100);
    solver.set_params(&limits);
    let script = smtlib([(constraint, true)]);
    let wanted = |line: &&str| {
        !["(pop", "(push", "(set-", "(check"].iter().any(|command| line.starts_with(command))
    };
    solver.from_string(Vec::from_iter(script.lines().filter(wanted)).join("\n"));
    assert!(!solver.get_assertions().is_empty(), "{script}");
    Some(solver.check())
        .filter(|answer| *answer != z3::SatResult::Unknown)
        .map(|answer| answer == z3::SatResult::Sat)
}

#[test]
fn agrees_with_datatypes_and_with_itself() {
    let (mut solver, mut compared) = (Solver::new(&Budget::seconds(600)), [0; 2]);
    for_all(400, |_, dice| {
        let (theory, constraint) = read(&random(dice, &["S", "T"], 4));
        let plain =
            Texts.constraint(&theory, &solver.eliminate(&constraint).unwrap().to_string()).unwrap();
        for (constraint, plain) in
            [(constraint.clone(), plain.clone()), (constraint.negated(), plain.negated())]
        {
            let model = solver.model(&plain).unwrap();
            // With the model put in, the original is closed and is decided along another path.
            let closed = model.as_ref().map(|model| model.applied_to(&constraint));
            for (question, expected) in closed
                .map(|instance| (instance, true))
                .into_iter()
                .chain([(constraint, model.is_some())])
            {
                assert_ne!(solver.satisfiable(&question), Ok(!expected), "{question}");
                if let Some(answer) = by_datatypes(&question) {
                    assert_eq!(answer, expected, "{question}");
                    compared[usize::from(answer)] += 1;
                }
            }
        }
    });
    assert!(compared[0] > 50 && compared[1] > 500, "{compared:?}");
}

#[test]
fn a_term_may_make_an_integer_equal_a_real() {
    for (value, expected) in [("0.5", false), ("2", true)] {
        let (_, constraint) = read(&format!("S = f(N) and S = f(R) and R = {value}"));
        assert_eq!(Solver::new(&Budget::seconds(600)).satisfiable(&constraint), Ok(expected));
    }
}

#[test]
fn known_equivalences_and_differences() {
    let (mut solver, mut interner) = (Solver::new(&Budget::seconds(600)), Interner::default());
    let classes = [
        &[
            "true",
            "exists U: term. U != S and U != T",
            "S != f(S)",
            "exists D: bool. S != f(D)",
            "exists K: int. S != [K, N] and T != K",
            "forall U: term. f(U) = f(S) implies U = S",
        ][..],
        &["false", "S = [a|S]", "forall U: term. U = S", "f(B) = f(N)", "f(N) = f(0.5)"],
        &["S = T", "f(S, a) = f(T, a)", "forall U: term. S = U implies T = U"],
        &["exists U, V: term. S = [U|V]", "exists U: term. exists V: term. [S] = [[V|U]]"],
        &["exists K: int. S = [K]", "exists K: int. S = [K + 1]", "exists K, L: int. S = [K - L]"],
        &["exists U: term. S = [U]"],
        &["S != f(N)", "exists K: int. K = N and S != f(K)"],
        &["exists K: int. S = [2 * K]", "exists K: int. S = [K] and K mod 2 = 0"],
        &["N > 0", "forall U: term. U = [N] implies (exists K: int. U = [K] and K > 0)"],
        &["exists U: term. S = f(U) and U != a", "(exists U: term. S = f(U)) and S != f(a)"],
    ];
    for (number, class) in (0..).zip(classes) {
        for text in class {
            let (_, constraint) = read(text);
            assert_eq!(interner.intern(0, &constraint, &mut solver), Ok(number), "{text}");
        }
    }
}
