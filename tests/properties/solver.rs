//! The constraint solver, against the evaluation of quantifiers at test points.

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Budget;
use calculus::substitution::{Syntax, Values};
use calculus::term::{Number, Relation, Sort, Term};
use constraints::Solver;
use dice::for_all;

use crate::cases;
use crate::random_constraints::{Generator, REACH};

/// The values to try. The reals outside are multiples of `1 / parts`, so one real between each two
/// of those stands for all the others there.
fn test_points(sort: Sort, parts: i64) -> Vec<Term> {
    let fraction = |count| Term::Number(Number::from(count) / Number::from(2 * parts));
    match sort {
        Sort::Bool => [false, true].map(Term::boolean).into(),
        Sort::Range(low, high) => (low..=high).map(Term::integer).collect(),
        Sort::Int => (-REACH..=REACH).map(Term::integer).collect(),
        _ => (-2 * parts * REACH..=2 * parts * REACH).map(fraction).collect(),
    }
}

fn is_true(closed: &Constraint, parts: i64) -> bool {
    match closed {
        Constraint::Truth(truth) => *truth,
        Constraint::Holds(term) => panic!("{term} is not closed"),
        Constraint::Compare(relation, sides) => relation.decide(&sides[0], &sides[1]).unwrap(),
        Constraint::Not(inner) => !is_true(inner, parts),
        Constraint::And(all) => all.iter().all(|part| is_true(part, parts)),
        Constraint::Or(any) => any.iter().any(|part| is_true(part, parts)),
        Constraint::Implies(premise, conclusion) => {
            !is_true(premise, parts) || is_true(conclusion, parts)
        }
        Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
            let finer = if binder.sort == Sort::Real { 2 * parts } else { parts };
            let mut truths = test_points(binder.sort, parts)
                .into_iter()
                .map(|value| is_true(&body.open(&[value]), finer));
            match closed {
                Constraint::Exists(..) => truths.any(|truth| truth),
                _ => truths.all(|truth| truth),
            }
        }
    }
}

#[test]
fn quantifiers_agree_with_test_points() {
    let (mut compared, mut undecided) = ([0; 2], 0);
    for_all(cases(300), |_, dice| {
        let mut generator = Generator::new(dice, true);
        let (constraint, scope) = (generator.quantified(2), generator.scope);
        let mut solver = Solver::without_enumeration(&Budget::seconds(2));
        let plain = solver.eliminate(&constraint).ok();
        for _ in 0..4 {
            let mut value = |sort| dice.choice(test_points(sort, 1)).unwrap();
            let values: Values =
                scope.iter().map(|free| (free.clone(), value(free.sort))).collect();
            let expected = is_true(&constraint.substitute(&values), 2);
            let equations = values.iter().map(|(free, value)| {
                Constraint::compare(Relation::Equal, free.clone().into(), value.clone())
            });
            match solver.satisfiable(&Constraint::all(equations).and(&constraint)) {
                Ok(found) => assert_eq!(found, expected, "{constraint} at {values:?}"),
                Err(_) => undecided += 1,
            }
            if let Some(plain) = &plain {
                let found = is_true(&plain.substitute(&values), 2);
                assert_eq!(found, expected, "{constraint} became {plain}");
            }
            compared[usize::from(expected)] += 1;
        }
    });
    println!("{compared:?} false and true, {undecided} undecided");
    assert!(compared.iter().all(|&count| count > 10 * undecided), "{compared:?}, {undecided}");
}
