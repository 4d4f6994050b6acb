//! What is printed reads back as the same thing, on one line or on many.

use calculus::claim::About;
use calculus::defined::Tree;
use calculus::limit::Budget;
use calculus::system::Machine;
use constraints::Solver;
use dice::for_all;
use syntax::claim::statement;

use crate::generate::{Fragment, cc_file, cc_pair, formula, ill_file, lcc_agent, lcc_constraint};
use crate::{about, cases, read};

/// The trees of a claim of a defined calculus, with what its calls stand for.
fn contents(about: About) -> Vec<Tree> {
    match about {
        About::Entails(premise, conclusion) => vec![premise.into(), conclusion.into()],
        About::Shared(claim) => {
            let solver = &mut Solver::new(&Budget::seconds(60));
            let Machine { agents, mut interpreter, .. } = claim.machine(solver).unwrap();
            agents.iter().map(|agent| interpreter.exposed(agent).unwrap()).collect()
        }
        other => panic!("{other:?}"),
    }
}

fn assert_round_trip(text: &str) {
    let claim = read(text);
    for printed in [statement(&claim).replace("\n ", " "), statement(&claim)] {
        let again = read(&printed);
        assert_eq!((&again.name, again.negated), (&claim.name, claim.negated));
        match (&claim.about, &again.about) {
            (About::General(_), About::General(_)) => {
                assert_eq!(contents(about(text)), contents(about(&printed)), "{printed}");
            }
            (About::Lcc(old, this), About::Lcc(new, that)) => {
                assert_eq!((&old.program, this), (&new.program, that), "{printed}");
            }
            // A table is built in reading order, so equal sequents have equal tables.
            (About::Ill(this), About::Ill(that)) => {
                assert_eq!(format!("{this:?}"), format!("{that:?}"))
            }
            _ => panic!("{printed}"),
        }
    }
}

#[test]
fn random_claims() {
    for_all(cases(500), |_, dice| {
        assert_round_trip(&cc_file("int", &format!("not congruent({})", cc_pair(dice, "int"))));
        let (agent, wanted) = (lcc_agent(dice, &[], 9), lcc_constraint(dice, &[]));
        assert_round_trip(&format!("calculus lcc claim c: succeeds({agent}, {wanted})"));
        let [a, b] =
            [(); 2].map(|()| formula(dice, Fragment { bangs: true, quantifiers: true }, &[], 14));
        assert_round_trip(&ill_file(&format!("{a}, {b} |- {b}")));
    });
}

#[test]
fn awkward_claims() {
    for text in [
        "calculus cc var X: int claim c: entails(X - (1 - X) * -2 > -X mod 3, (X + 1) mod 2 = 0 - X)",
        "calculus cc var R: real, B: bool claim c: entails(R / 3 >= -0.25, not (B = true) implies (B implies B))",
        "calculus cc var X: int claim c: entails((exists X: int. X > 0) and X > 0, not (forall Y: -1..1. Y < X))",
        "calculus cc var X: int agent a(X: int) = tell(X > 0) -> exists X: int. a(X + 1) claim c: equal(a(X), nil)",
        "calculus cc claim 'a claim': equal((stop + nil) + (stop || nil || (nil || nil)), (exists Z: bool. nil) + nil)",
        "calculus cc var X: int claim c: equal(∃ Z: int. ask(Z ≥ X ∧ ¬ Z ≠ 0) → stop ∥ nil, nil)",
        "calculus lcc claim c: reaches(forall X, Y: int. ask(n(X) * (X * 2 < Y) * f(X):q([X, 1|Y])) => tell(1), 1)",
        "calculus lcc claim c: sound('odd name'{tell('it''s'('X', [], -1, 1/2) * (exists X. !X:p))})",
        "calculus cc agent 'τ' = stop claim c: equal('τ', stop)",
        "calculus lcc claim c: reaches(tell('true' * 'top' * true), m:false)",
        "calculus ill claim c: provable(X, (forall X. p(X, Y)) -o 'top' ⊢ ∃ Y. p(X, Y) ⊗ ⊤ ⊸ bot ⊕ 'a b')",
    ] {
        assert_round_trip(text);
    }
}
