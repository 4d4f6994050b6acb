//! Claims of lcc against each other, and against the sequents and the values that they speak of.

use asktell::{Checker, Claim, Method, Verdict};
use calculus::claim::About;
use calculus::lcc::{Eagerness, Part, Property, top_module};
use calculus::limit::Budget;
use calculus::shared::Shared;
use dice::{Dice, for_all};
use kernel::lcc::{Entailment, Target};
use ll_sequent::{Answer, try_to_decide};

use crate::generate::lcc_agent;
use crate::lcc::{configurations, naive, with_rules};
use crate::{cases, checker, read};

fn verdict(checker: &mut Checker, text: &str) -> Verdict {
    let claim = Claim::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
    let report = checker.check(&claim).unwrap_or_else(|error| panic!("{error}\n{text}"));
    if let Some(certificate) = report.certificate() {
        checker.verify(&certificate).unwrap_or_else(|error| panic!("{error}\n{text}"));
    }
    report.verdict()
}

fn decided(verdict: Verdict) -> Option<bool> {
    matches!(verdict, Verdict::Holds | Verdict::Fails).then_some(verdict == Verdict::Holds)
}

/// Ways to use the module `M`, to let its name out or not, and to get at it. An outsider leaves a
/// `probe` in each module that it touches.
const USES: [&str; 9] = [
    "M{tell(p)}",
    "tell(M:p)",
    "ask(M:p) => tell(leak)",
    "ask(go) -> tell(M:p)",
    "ask(never) -> ask(M:q) -> tell(leak)",
    "tell(a) + M{ask(q) -> tell(leak)}",
    "ask(never) -> enter(M)",
    "tell(own(M)) || forall V. ask(own(V)) -> tell(V:p)",
    "exists Z. Z{tell(k)} || ask(go) -> enter(M)",
];
const LEAKS: [&str; 8] = [
    "tell(1)",
    "tell(name(M))",
    "tell(name(t))",
    "ask(go) -> tell(name(M))",
    "ask(never) -> tell(name(M))",
    "M{tell(name(M))}",
    "exists D. tell(name(D))",
    "forall R. ask(request(R)) -> tell(R:p)",
];
const OUTSIDERS: [&str; 8] = [
    "tell(go)",
    "forall Y. ask(name(Y)) -> tell(Y:probe)",
    "forall Y. ask(name(Y)) -> Y{tell(probe)}",
    "forall Y. ask(name(Y) * Y:p) -> tell(Y:probe)",
    "forall Y. ask(Y:name(Y)) -> tell(Y:probe)",
    "ask(never) -> forall Y. ask(name(Y)) -> tell(Y:probe)",
    "exists R. tell(request(R)) || ask(R:p) -> tell(R:probe)",
    "forall Y. ask(1) -> tell(Y:probe)",
];

#[test]
fn a_module_is_protected_just_if_no_outsider_gets_in() {
    let (checker, mut counts) = (&mut checker(Method::default(), 20.0), [0; 2]);
    for_all(cases(200), |_, dice| {
        let body = format!("tell(!secret(M)) || ({}) || ({})", dice.pick(&USES), dice.pick(&LEAKS));
        let body = body.replace('M', dice.pick(&["X", "X", "f(X)"]));
        let module = match dice.u32(..3) {
            0 => format!("ask(1) -> exists X. {body}"),
            _ => format!("exists X. {body}"),
        };
        let outsider = Vec::from_iter((0..2).map(|_| format!("({})", dice.pick(&OUTSIDERS))));
        let head = format!(
            "calculus lcc agent enter(V) = V{{tell(p)}} agent m = {module} agent c = {} claim c:",
            outsider.join(" || ")
        );
        let gets_in = naive(&format!("{head} reaches(m || c, exists Y. !secret(Y) * Y:probe)"));
        if let Some((gets_in, is_protected)) =
            gets_in.zip(decided(verdict(checker, &format!("{head} protects(m, c)"))))
        {
            assert_eq!(is_protected, !gets_in, "{head}");
            counts[usize::from(gets_in)] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

const CLAUSES: [&str; 10] = [
    "bang(C) = C",
    "bang(C) = C * C",
    "bang(C) = C & 1",
    "bang(C) = !C * 1",
    "tensor(C, D) = !C * !D",
    "tensor(C, D) = C & D",
    "tell(C) = !C",
    "persistent_ask(X, C, A) = forall X. C -o A",
    "persistent_ask(X, C, A) = 1 & (forall X. C -o A)",
    "parallel(A, B) = A * B * 1",
];
const AXIOMS: [&str; 4] = ["", "", "axiom join: p * q |- r", "axiom drop: !p * q |- 1"];
const PARTS: [&str; 6] =
    ["tell(!p)", "tell(!p)", "tell(p)", "tell(q)", "ask(p * p) -> tell(r)", "ask(q) => tell(!p)"];

/// Whether every configuration entails each next one, as the prover finds on the whole of both.
fn is_sound_in_full(text: &str) -> Option<bool> {
    let About::Lcc(theory, Property::Sound(agent, translation)) = read(text).about else {
        unreachable!()
    };
    let mut steps = Vec::new();
    with_rules(&theory, |rules| {
        let whole = vec![Shared::new(Part::Agent(top_module(), agent.clone()))];
        steps.push((whole, rules.start(&agent, Eagerness::Nothing).ok()??));
        for at in configurations(rules, &agent).filter(|all| all.len() < 60)? {
            for step in rules.moves(&at).ok()? {
                let next = rules.after(&at, &step, Eagerness::Nothing).ok()?;
                steps.extend(next.map(|next| (at.parts.clone(), next)));
            }
        }
        Some(())
    })?;
    let (translating, mut truth) = (theorems::translating(&theory, &translation), Some(true));
    for (source, next) in steps {
        let entailment = Entailment { source, target: Target::Parts(next.parts, true) };
        let sequent = translating.sequent(&entailment).ok()?;
        match try_to_decide(&sequent, 20_000, &Budget::seconds(20), 0).ok()? {
            Some(Answer::Proved(_)) => {}
            Some(_) => return Some(false),
            None => truth = None,
        }
    }
    truth
}

#[test]
fn soundness_is_that_of_the_full_sequent_of_each_step() {
    let (checker, mut counts) = (&mut checker(Method::default(), 2.0), [0; 2]);
    for_all(cases(150), |_, dice| {
        let mut parts = Vec::from_iter((0..dice.u32(1..4)).map(|_| dice.pick(&PARTS).to_owned()));
        parts.extend(dice.bool().then(|| lcc_agent(dice, &[], 2)));
        let text = format!(
            "calculus lcc {} translation t extends definition_4_1 case {} claim c: sound({}, t)",
            dice.pick(&AXIOMS),
            dice.pick(&CLAUSES),
            parts.join(" || ")
        );
        let Some(truth) = is_sound_in_full(&text) else { return };
        if let Some(found) = decided(verdict(checker, &text)) {
            assert_eq!(found, truth, "{text}");
            counts[usize::from(truth)] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 15), "{counts:?}");
}

fn built_in(dice: &mut Dice) -> String {
    let terms = [
        "X",
        "Y",
        "1",
        "X + 1",
        "X + 1",
        "X + Y",
        "2 * X",
        "X mod 2",
        "(X + Y) mod 2",
        "(2 * X) mod 2",
        "f(X + 1)",
        "f(Y)",
    ];
    let left = dice.pick(&terms);
    let right = if dice.u32(..3) == 0 { left } else { dice.pick(&terms) };
    format!("(({left}) {} {right})", dice.pick(&["=", "=", "=", "!=", "<="]))
}

/// A guard may also find a value of its own.
#[test]
fn values_that_come_later_change_no_built_in() {
    let (checker, mut counts) = (&mut checker(Method::default(), 20.0), [0; 3]);
    let mut reaches = |agent: String| {
        decided(verdict(checker, &format!("calculus lcc var X, Y claim c: reaches({agent}, ok)")))
    };
    for_all(cases(300), |_, dice| {
        let [x, y] = [(); 2].map(|()| dice.pick(&["0", "1", "2", "0.5", "a"]));
        let (told, values) = (built_in(dice), format!("(X = {x}) * (Y = {y})"));
        let in_order = |first: &str, second: &str, last: &str| {
            format!(
                "tell({first} * one) || ask(one) -> (tell({second} * two) || ask(two * {last}) -> tell(ok))"
            )
        };
        let orders =
            [in_order(&told, &values, "1"), in_order(&values, &told, "1")].map(&mut reaches);
        if let [Some(early), Some(late)] = orders {
            assert_eq!(early, late, "{told} at {values}");
            counts[usize::from(early)] += 1;
        }
        let guard = match dice.u32(..3) {
            0 => format!("(exists Z. {})", built_in(dice).replace('Y', "Z")),
            _ => built_in(dice),
        };
        if orders[0] == Some(true) && reaches(in_order(&told, "1", &guard)) == Some(true) {
            assert_ne!(
                reaches(in_order(&told, &values, &guard)),
                Some(false),
                "{told}, {guard} at {values}"
            );
            counts[2] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}
