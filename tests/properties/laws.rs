//! The instances of laws, against the same claims as the test writes them out.
//!
//! The test puts each value between parentheses of its own, and gives each hypothesis of a context
//! its own `!`.

use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::defined::Tree;
use calculus::limit::Budget;
use constraints::Solver;
use dice::{Dice, for_all};
use syntax::claim::statement;
use syntax::law::General;

use crate::generate::{Fragment, cc_agent, formula, lcc_agent, lcc_constraint};
use crate::{about, cases, checker, read};

struct Language {
    head: &'static str,
    metavariables: &'static str,
    /// The claim, with `#` for each of two schematic parts.
    claims: &'static [&'static str],
    leaves: &'static [&'static str],
    /// With `#` for a part.
    operators: &'static [&'static str],
    /// A value for each metavariable.
    values: fn(&mut Dice) -> Vec<String>,
}

fn names() -> [String; 2] {
    ["X".into(), "Z".into()]
}

fn relation(dice: &mut Dice) -> String {
    dice.pick(&["X < Z or Z = 1", "Z = 0 implies X = 1", "exists Z: 0..2. Z < X", "true"]).into()
}

const LANGUAGES: [Language; 5] = [
    Language {
        head: "calculus cc var X, Z: 0..2",
        metavariables: "A, B: agent, C: constraint, K: context, N: int",
        claims: &["equal(#, #)", "equivalent(#, #)"],
        leaves: &["A", "B", "stop", "tell(C)", "tell(not C and Z < N)"],
        operators: &["# + #", "# || #", "(exists Z: 0..2. #)", "ask(C) -> #", "K[#]", "(#)"],
        values: |dice| {
            let [a, b] = [(); 2].map(|()| cc_agent(dice, "0..2", &names(), 2));
            let contexts = [
                "[.]",
                "[.] + tell(Z = 1)",
                "exists Z: 0..2. tell(Z = X) || [.]",
                "exists X: 0..2. [.]",
            ];
            vec![a, b, relation(dice), dice.pick(&contexts).into(), dice.i32(-1..3).to_string()]
        },
    },
    Language {
        head: "calculus tccp var X, Z: 0..2",
        metavariables: "A, B: agent, C: constraint, K: context, N: int",
        claims: &["equivalent(#, #, C)"],
        leaves: &["A", "B", "stop", "tell(C)", "(A + B)", "(A timeout(N) B)"],
        operators: &[
            "# || #",
            "(exists Z: 0..2. #)",
            "ask(C) -> #",
            "K[#]",
            "(now C then # else (#))",
        ],
        values: |dice| {
            let [a, b] = [(); 2].map(|()| {
                let guard = relation(dice);
                format!("ask({guard}) -> stop + ask(X = 1) -> tell({})", relation(dice))
            });
            let contexts = ["[.]", "exists Z: 0..2. tell(Z = X) || [.]", "do [.] watching Z = 1"];
            vec![a, b, relation(dice), dice.pick(&contexts).into(), dice.i32(0..3).to_string()]
        },
    },
    Language {
        head: "calculus lcc var X, Z",
        metavariables: "A, B: agent, C: constraint, K: context",
        claims: &["reaches(# || #, C)", "succeeds(# || #, C * C)"],
        leaves: &["A", "B", "tell(C)", "tell(exists Z. C * n(Z))"],
        operators: &["# + #", "(exists Z. #)", "(forall Z. ask(n(Z) * C) -> (#))", "K[#]", "Z{#}"],
        values: |dice| {
            let [a, b] = [(); 2].map(|()| lcc_agent(dice, &names(), 1));
            let contexts = ["[.]", "exists Z. Z{[.]}", "forall X. ask(n(X)) -> [.]"];
            vec![a, b, lcc_constraint(dice, &names()), dice.pick(&contexts).into()]
        },
    },
    Language {
        head: "calculus ill",
        metavariables: "A, B: formula, G: context",
        claims: &["provable(G, # |- #)", "provable(!G, # |- #)"],
        leaves: &["A", "B", "p(Z, c)"],
        operators: &["# * #", "# -o #", "# & #", "!#", "(forall Z. #)", "(exists X. #)"],
        values: |dice| {
            let mut one =
                || formula(dice, Fragment { bangs: true, quantifiers: true }, &names(), 1);
            vec![one(), one(), format!("{}, {}", one(), one())]
        },
    },
    Language {
        head: "calculus lo rule p(a) | q o- top",
        metavariables: "A, B: goal",
        claims: &["provable(# | #)", "provable({ rule r o- # }, r & #)"],
        leaves: &["A", "B", "q", "p(X)"],
        operators: &["# | #", "# & #", "(#)"],
        values: |dice| {
            let goals = ["p(X)", "p(Z) & q", "q | p(f(X))", "n(Z + 1) | top", "n(Z)"];
            vec![dice.pick(&goals).into(), dice.pick(&goals).into()]
        },
    },
];

fn schematic(dice: &mut Dice, language: &Language, shape: &str, depth: u32) -> String {
    let mut pieces = shape.split('#');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let shapes =
            if depth == 0 || dice.u32(..4) == 0 { language.leaves } else { language.operators };
        let shape = dice.pick(shapes);
        format!("{text}{}{piece}", schematic(dice, language, shape, depth.saturating_sub(1)))
    })
}

/// The claim with the values written in.
fn written_out(claim: &str, language: &Language, values: &[String]) -> String {
    let names = Vec::from_iter(language.metavariables.chars().filter(char::is_ascii_uppercase));
    let (mut text, mut closings, mut letters) = (String::new(), Vec::new(), claim.chars());
    while let Some(letter) = letters.next() {
        let value = names.iter().position(|name| *name == letter).map(|index| &values[index]);
        text += &match (letter, value) {
            (']', _) => closings.pop().unwrap(),
            ('K', Some(context)) => {
                letters.next();
                let (before, after) = context.split_once("[.]").unwrap();
                closings.push(format!("){after})"));
                format!("({before}(")
            }
            ('G', Some(list)) => {
                let bang = if text.ends_with('!') { "!" } else { "" };
                let About::Ill(sequent) =
                    read(&format!("calculus ill claim c: provable({list} |- 1)")).about
                else {
                    unreachable!()
                };
                let shown = sequent
                    .hypotheses
                    .iter()
                    .map(|&member| format!("({})", sequent.formulas.show(member)));
                Vec::from_iter(shown).join(&format!(", {bang}"))
            }
            ('N', Some(number)) => number.clone(),
            (_, Some(value)) => format!("({value})"),
            (other, None) => other.into(),
        };
    }
    text
}

/// Whether two claims of a defined calculus have the same agents and inputs, up to equivalent constraints.
fn have_same_trees(claims: [&About; 2]) -> bool {
    let mut solvers = [(); 2].map(|()| Solver::new(&Budget::seconds(60)));
    let mut solvers = solvers.iter_mut();
    let [(mut machine, these), (_, those)] = claims.map(|about| {
        let (machine, inputs) = match about {
            About::Shared(claim) => (claim.machine(solvers.next().unwrap()).unwrap(), None),
            About::Reactive(claim) => {
                (claim.machine(solvers.next().unwrap()).unwrap(), claim.inputs.clone())
            }
            other => panic!("{other:?}"),
        };
        let inputs = inputs.into_iter().flatten().map(Tree::from);
        let trees = Vec::from_iter(machine.agents.iter().cloned().chain(inputs));
        (machine, trees)
    });
    these.len() == those.len()
        && these
            .iter()
            .zip(&those)
            .all(|(this, that)| machine.interpreter.same(this, that).unwrap())
}

#[test]
fn an_instance_is_the_claim_with_its_values_written_in() {
    for_all(cases(1_000), |seed, dice| {
        let language = &LANGUAGES[seed as usize % LANGUAGES.len()];
        let shape = dice.pick(language.claims);
        let (claim, values) = (schematic(dice, language, shape, 3), (language.values)(dice));
        let law = format!("{} claim c: for all {}. {claim}", language.head, language.metavariables);
        let About::General(stated) = read(&law).about else { unreachable!() };
        let general = General::of(&stated);
        let instance =
            general.instance(&values).unwrap_or_else(|error| panic!("{error}\n{law}\n{values:?}"));
        let written =
            format!("{} claim instance: {}", language.head, written_out(&claim, language, &values));
        let (found, expected) = (instance.claims().next().unwrap(), read(&written));
        match expected.about {
            About::General(_) => {
                assert!(have_same_trees([&found.about, &about(&written)]), "{law}\n{values:?}")
            }
            _ => assert_eq!(statement(found), statement(&expected), "{law}\n{values:?}"),
        }
    });
}

#[test]
fn a_counterexample_fails_when_it_is_written_in() {
    let mut options = asktell::Options::default();
    (options.instances, options.timeout) = (Some(25), std::time::Duration::from_secs(5));
    let (mut falsifier, mut plain) =
        (asktell::Checker::new(options), checker(Method::default(), 5.0));
    let mut refuted = 0;
    for_all(cases(60), |seed, dice| {
        let language = &LANGUAGES[seed as usize % LANGUAGES.len()];
        let shape = dice.pick(language.claims);
        let claim = schematic(dice, language, shape, 2);
        let law = format!("{} claim c: for all {}. {claim}", language.head, language.metavariables);
        let report = falsifier
            .check(&Claim::parse(&law).unwrap()[0])
            .unwrap_or_else(|error| panic!("{error}\n{law}"));
        let Some(certificate) = report.certificate() else { return };
        plain.verify(&certificate).unwrap_or_else(|error| panic!("{error}\n{law}"));
        if report.verdict() == Verdict::Holds {
            return;
        }
        let mut certificate: serde_json::Value = serde_json::from_str(&certificate).unwrap();
        let values: Vec<String> =
            serde_json::from_value(certificate["evidence"]["counterexample"]["values"].take())
                .unwrap();
        let by_test =
            format!("{} claim c: {}", language.head, written_out(&claim, language, &values));
        // An empty context leaves its comma behind.
        let by_test = by_test.replace("(!, ", "(").replace("(, ", "(");
        for text in [&by_test, report.counterexample().unwrap()] {
            let instance =
                Claim::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
            assert_eq!(plain.check(&instance).unwrap().verdict(), Verdict::Fails, "{law}\n{text}");
        }
        refuted += 1;
    });
    assert!(refuted > 30, "{refuted}");
}
