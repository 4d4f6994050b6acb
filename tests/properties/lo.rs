//! Bottom-up against top-down, and both against the ground operator T_P on a finite domain.

use std::collections::BTreeSet;

use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::limit::Budget;
use calculus::lo::{Atom, Goal, Property, Rule, without};
use calculus::term::Term;
use constraints::Valuation;
use dice::{Dice, for_all};
use ll_sequent::lo::{BottomUp, TopDown};

use crate::{cases, checker, read};

/// The atoms of rules, the atoms of goals, and constraints.
type Vocabulary = [&'static [&'static str]; 3];

const PROPOSITIONAL: Vocabulary = [&["p", "q", "r", "s"], &["p", "q", "r", "s"], &["true"]];
const FINITE: Vocabulary = [
    &["p(X)", "p(Y)", "p(0)", "q(X)", "q(1)", "r"],
    &["p(0)", "p(1)", "q(0)", "q(1)", "r", "p(X)"],
    &["true", "true", "X != Y", "X < Y", "X = 1 - Y"],
];
const HERBRAND: Vocabulary = [
    &["p(A)", "p(f(B))", "p(a)", "q(A, B)", "q(f(A), a)", "r"],
    &["p(a)", "p(f(a))", "p(f(f(b)))", "q(f(a), a)", "q(A, A)", "r"],
    &["true", "true", "A != B", "A = f(B)", "A != a"],
];
const ARITHMETIC: Vocabulary = [
    &["p(A)", "p(B)", "p(A + 1)", "q(A)", "q(2)", "r"],
    &["p(0)", "p(1.5)", "q(1)", "q(3)", "p(A)", "r"],
    &["true", "A < B", "A >= 2", "2 * A <= B + 1", "A = B - 1"],
];
const TIMED: Vocabulary = [
    &["p @ [0, 1]", "p @ 0", "p @ (1, 2)", "q @ A", "q @ [2, inf)", "r"],
    &["p @ 0", "p @ 1.5", "q @ 0", "q @ 3", "r"],
    &["true", "true", "A < 1"],
];

fn atoms(dice: &mut Dice, among: &[&str], most: u32) -> String {
    Vec::from_iter((0..dice.u32(1..=most)).map(|_| dice.pick(among))).join(" | ")
}

fn goal(dice: &mut Dice, among: &[&str], depth: u32) -> String {
    match dice.u32(..if depth == 0 { 1 } else { 4 }) {
        0 | 1 => atoms(dice, among, depth.max(1)),
        _ => {
            let [left, right] = [(); 2].map(|()| goal(dice, among, depth - 1));
            format!("(({left}) {} ({right}))", dice.pick(&["&", "&", "|"]))
        }
    }
}

fn claim(dice: &mut Dice, [own, asked, constraints]: Vocabulary) -> String {
    let rules = String::from_iter((0..dice.u32(2..6)).map(|index| {
        let body = if index == 0 { "top".into() } else { goal(dice, own, 1 + index % 2) };
        format!("rule {} o- {body} where {}\n", atoms(dice, own, 2), dice.pick(constraints))
    }));
    format!("calculus lo var X, Y: 0..1\n{rules}claim c: provable({})", atoms(dice, asked, 4))
}

pub fn finite_claim(dice: &mut Dice) -> String {
    let vocabulary = dice.pick(&[PROPOSITIONAL, FINITE]);
    claim(dice, vocabulary)
}

fn instances(rule: &Rule) -> Vec<Rule> {
    let values = |code: i64| {
        Vec::from_iter((0..rule.variables.len()).map(|bit| Term::integer(code >> bit & 1)))
    };
    let all = (0..1 << rule.variables.len()).map(|code| rule.instance(&values(code)));
    all.filter(|instance| Valuation::default().satisfies(&instance.constraint).unwrap()).collect()
}

fn minus(atoms: &[Atom], taken: &[Atom]) -> Vec<Atom> {
    taken.iter().fold(atoms.to_vec(), |rest, atom| {
        without(&rest, std::slice::from_ref(atom)).unwrap_or(rest)
    })
}

/// The contexts beside which the goals are provable (Definition 1).
fn outputs(goals: &[&Goal], atoms: &[Atom], basis: &BTreeSet<Vec<Atom>>) -> BTreeSet<Vec<Atom>> {
    match goals {
        [] => basis.iter().map(|element| minus(element, atoms)).collect(),
        [Goal::Top, ..] => [Vec::new()].into(),
        [Goal::Atom(atom), rest @ ..] => {
            outputs(rest, &[atoms, std::slice::from_ref(atom)].concat(), basis)
        }
        [Goal::Par(parts), rest @ ..] => {
            outputs(&Vec::from_iter(parts.iter().chain(rest.iter().copied())), atoms, basis)
        }
        [Goal::With(parts), rest @ ..] => parts.iter().fold([Vec::new()].into(), |all, part| {
            let own = outputs(&[&[part], rest].concat(), atoms, basis);
            all.iter().flat_map(|a| own.iter().map(|b| [a.clone(), minus(b, a)].concat())).collect()
        }),
    }
}

/// The truth of a claim whose variables are in `0..1`.
pub fn truth(text: &str) -> bool {
    let About::Lo(program, Property::Provable(goal)) = read(text).about else { unreachable!() };
    let rules = Vec::from_iter(program.rules.iter().flat_map(|rule| instances(rule)));
    let (mut basis, mut has_grown) = (BTreeSet::<Vec<Atom>>::new(), true);
    while std::mem::take(&mut has_grown) {
        for rule in &rules {
            for output in outputs(&[&rule.body], &[], &basis) {
                let new = [rule.head.clone(), output].concat();
                if basis.iter().all(|old| without(&new, old).is_none()) {
                    basis.retain(|old| without(old, &new).is_none());
                    has_grown = basis.insert(new);
                }
            }
        }
    }
    instances(&goal).iter().any(|goal| outputs(&[&goal.body], &[], &basis).contains(&Vec::new()))
}

#[test]
fn verdicts_are_those_of_the_ground_operator() {
    let (mut checker, mut counts) = (checker(Method::default(), 120.0), [0; 2]);
    for_all(cases(400), |_, dice| {
        let text = finite_claim(dice);
        let (truth, report) =
            (truth(&text), checker.check(&Claim::parse(&text).unwrap()[0]).unwrap());
        assert_eq!(report.verdict(), if truth { Verdict::Holds } else { Verdict::Fails }, "{text}");
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            report.verdict()
        );
        counts[usize::from(truth)] += 1;
    });
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
}

#[test]
fn bottom_up_and_top_down_agree() {
    let mut checker = checker(Method::default(), 10.0);
    for vocabulary in [PROPOSITIONAL, FINITE, HERBRAND, ARITHMETIC, TIMED] {
        let (mut counts, mut undecided) = ([0; 2], 0);
        for_all(cases(100), |_, dice| {
            let (text, budget) = (claim(dice, vocabulary), Budget::seconds(600));
            let claim = read(&text);
            let About::Lo(program, Property::Provable(goal)) = &claim.about else { unreachable!() };
            let Some(above) = TopDown::new(program, goal, &budget).turn(150).unwrap() else {
                return;
            };
            let mut iteration = BottomUp::new(program, &budget);
            while !iteration.satisfies(goal).unwrap()
                && !iteration.is_closed()
                && iteration.work < 60
            {
                iteration.round().unwrap();
            }
            let below = iteration.satisfies(goal).unwrap();
            if below || iteration.is_closed() {
                assert_eq!(above, below, "{text}");
                counts[usize::from(below)] += 1;
                let report = checker.check(&Claim::parse(&text).unwrap()[0]).expect(&text);
                // A basis with many disequations on terms can be too much for the solver.
                if report.verdict() == Verdict::Unknown {
                    return undecided += 1;
                }
                let verified = checker.verify(&report.certificate().expect(&text)).expect(&text);
                assert_eq!(verified.verdict() == Verdict::Holds, below, "{text}");
                assert_eq!(verified.claim().to_string(), syntax::claim::statement(&claim));
            }
        });
        assert!(
            counts.iter().all(|&count| count > 10) && undecided <= cases(2),
            "{counts:?} {undecided} {vocabulary:?}"
        );
    }
}
