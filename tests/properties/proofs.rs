//! Proofs of random laws over random definitions, against the falsifier.
//!
//! A law is a true equation in a random context, and mostly changed in one place. Each law that gets a proof
//! is tested on instances, which shares no search with the proof.

use std::time::Duration;

use asktell::{Checker, Claim, Options, Verdict};
use calculus::claim::About;
use calculus::limit::Budget;
use dice::{Dice, for_all};

use crate::{cases, read};

const INSTANCES: u64 = 200;

struct Language {
    leaves: &'static [&'static str],
    /// With `#` for a part.
    operators: &'static [&'static str],
    /// Equations that are true, or nearly so, with `@1` and `@2` for any two agents.
    equations: &'static [[&'static str; 2]],
    relations: &'static [&'static str],
    conditions: &'static [&'static str],
    metavariables: &'static str,
}

const ACTIONS: Language = Language {
    leaves: &["A", "A", "B", "nil", "x.nil"],
    operators: &[
        "tau.#", "x.#", "y.#", "L.#", "(# + #)", "(# & #)", "f(#)", "f(#)", "g(#, #)", "g(#, #)",
    ],
    equations: &[
        ["(@1 + @1)", "@1"],
        ["tau.@1", "@1"],
        ["(@1 + tau.@1)", "tau.@1"],
        ["f((@1 + @2))", "(f(@1) + f(@2))"],
        ["g((@1 + @2), A)", "(g(@1, A) + g(@2, A))"],
        ["g(@1, @2)", "g(@2, @1)"],
        ["g(@1, nil)", "@1"],
        ["f(f(@1))", "f(@1)"],
        ["f(x.@1)", "x.f(@1)"],
        ["f(@1)", "nil"],
        ["(@1 & nil)", "@1"],
    ],
    relations: &[
        "bisimilar",
        "bisimilar",
        "weakly_bisimilar",
        "weakly_bisimilar",
        "congruent",
        "simulates",
        "same_traces",
    ],
    conditions: &["L != tau", "L = x"],
    metavariables: "A, B: agent, L: action, K: context",
};

const NAMES: Language = Language {
    leaves: &["A", "A", "B", "nil", "a?.nil"],
    operators: &[
        "tau.#",
        "a!.#",
        "b?.#",
        "L.#",
        "(# + #)",
        "(# || #)",
        "(new a in #)",
        "(new a in #)",
        "(new b in #)",
    ],
    equations: &[
        ["(@1 + @1)", "@1"],
        ["tau.@1", "@1"],
        ["(new a in @1)", "@1"],
        ["(new a in @1 || @2)", "((new a in @1) || @2)"],
        ["(new a in @1 + @2)", "((new a in @1) + (new a in @2))"],
        ["(new a in L.@1)", "L.(new a in @1)"],
        ["(new a in a!.@1 || a?.@2)", "tau.(new a in @1 || @2)"],
        ["L.(@1 + tau.@2)", "(L.(@1 + tau.@2) + L.@2)"],
    ],
    conditions: &["not free(a, A)", "not free(a, B)", "not free(a, L)", "not free(b, A)"],
    ..ACTIONS
};

const STORES: Language = Language {
    leaves: &["A", "A", "B", "nil", "stop"],
    operators: &[
        "tau -> #",
        "tell(C) -> #",
        "ask(C) -> #",
        "ask(D) -> #",
        "tell(C and D) -> #",
        "(# + #)",
        "(# || #)",
        "(exists X: bool. #)",
        "own(C) -> #",
        "f(#)",
    ],
    equations: &[
        ["(@1 + @1)", "@1"],
        ["tau -> @1", "@1"],
        ["(exists X: bool. @1)", "@1"],
        ["(exists X: bool. @1 || @2)", "((exists X: bool. @1) || @2)"],
        ["(exists X: bool. ask(C) -> @1)", "ask(forall X: bool. C) -> (exists X: bool. @1)"],
        ["(exists X: bool. tell(C) -> @1)", "tell(exists X: bool. C) -> (exists X: bool. @1)"],
        ["tell(C) -> ask(D) -> @1", "tell(C) -> tau -> @1"],
        ["tell(C) -> tell(D) -> @1", "tell(C) -> tell(C and D) -> @1"],
        ["own(C) -> @1", "ask(C) -> @1"],
        ["f((@1 + @2))", "(f(@1) + f(@2))"],
        ["f(@1)", "@1"],
    ],
    relations: &["bisimilar", "weakly_bisimilar", "congruent", "simulates"],
    conditions: &[
        "not free(X, A)",
        "not free(X, B)",
        "not free(X, C)",
        "entails(C, D)",
        "entails(D, C)",
        "not entails(C, false)",
    ],
    metavariables: "A, B: agent, C, D: constraint, K: context",
};

const FORMULAS: Language = Language {
    leaves: &["A", "A", "B", "1", "G"],
    operators: &[
        "(# * #)",
        "(# & #)",
        "(# + #)",
        "(# -o #)",
        "!#",
        "(forall X. #)",
        "(exists X. #)",
    ],
    equations: &[
        ["(@1 * @2)", "(@2 * @1)"],
        ["!@1", "(@1 * !@1)"],
        ["(@1 & @2)", "@1"],
        ["(forall X. @1)", "@1"],
        ["(exists X. @1 * @2)", "(@1 * (exists X. @2))"],
        ["(forall X. @1 -o @2)", "(@1 -o (forall X. @2))"],
        ["!(@1 & @2)", "(!@1 * !@2)"],
    ],
    relations: &["provable"],
    conditions: &["not free(X, A)", "not free(X, B)", "not free(X, G)"],
    metavariables: "A, B: formula, G: context",
};

fn phrase(dice: &mut Dice, language: &Language, depth: u32) -> String {
    let shapes =
        if depth == 0 || dice.u32(..4) == 0 { language.leaves } else { language.operators };
    let mut pieces = dice.pick(shapes).split('#');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| format!("{text}{}{piece}", phrase(dice, language, depth - 1)))
}

/// With `@` for its hole.
fn context(dice: &mut Dice, language: &Language) -> String {
    (0..dice.u32(..3)).fold("@".into(), |inner, _| {
        let (operator, other) = (dice.pick(language.operators), phrase(dice, language, 1));
        let [first, second] = if operator.matches('#').count() == 2 && dice.bool() {
            [&other, &inner]
        } else {
            [&inner, &other]
        };
        operator.replacen('#', first, 1).replacen('#', second, 1)
    })
}

fn law(dice: &mut Dice, language: &Language) -> String {
    let is_logic = language.relations == FORMULAS.relations;
    let related = |dice: &mut Dice, [left, right]: &[String; 2]| {
        let [left, right] = if dice.bool() { [left, right] } else { [right, left] };
        format!(
            "{}({left}{} {right})",
            dice.pick(language.relations),
            if is_logic { " |-" } else { "," }
        )
    };
    let mut premises =
        Vec::from_iter((0..dice.u32(..3)).map(|_| dice.pick(language.conditions).to_owned()));
    let mut sides = if dice.u32(..3) == 0 {
        let inner = if dice.u32(..3) == 0 { context(dice, language) } else { "@".into() };
        premises.push(related(dice, &["A", "B"].map(|own| inner.replace('@', own))));
        ["A", "B"].map(|own| if dice.u32(..4) == 0 { own.into() } else { inner.replace('@', own) })
    } else {
        let [first, second] = [1, 0].map(|depth| phrase(dice, language, depth));
        dice.pick(language.equations).map(|side| side.replace("@1", &first).replace("@2", &second))
    };
    if dice.u32(..4) == 0 {
        let (old, new) = dice.pick(&[
            ("A", "B"),
            ("B", "A"),
            ("tau.", "L."),
            ("(C)", "(D)"),
            (" + ", " & "),
            ("!(", "("),
        ]);
        sides[1] = sides[1].replacen(
            old,
            if language.operators.concat().contains(new) || new.len() == 1 { new } else { old },
            1,
        );
    }
    let around =
        if !is_logic && dice.u32(..6) == 0 { "K[@]".into() } else { context(dice, language) };
    let conclusion = related(dice, &sides.map(|side| around.replace('@', &side)));
    let premises = if premises.is_empty() {
        String::new()
    } else {
        format!("{} implies ", premises.join(" and "))
    };
    format!("claim c: for all {}. {premises}{conclusion}", language.metavariables)
}

/// A rule for an operator with these operands, which may deny a step, look ahead or copy.
fn rule(dice: &mut Dice, source: &str, operands: &[&str]) -> String {
    let (mut premises, mut agents, mut labels) =
        (Vec::new(), Vec::from_iter(operands.iter().map(|own| own.to_string())), vec!["tau", "x"]);
    for operand in operands {
        let label = dice.pick(&["L", "L", "L", "tau", "x", "y"]);
        match dice.u32(..12) {
            0 => premises.push(format!("not {operand} --{}--> _", dice.pick(&["_", "x", "tau"]))),
            1..=3 => {}
            kind => {
                premises.push(format!("{operand} --{label}--> {operand}'"));
                premises.extend((kind == 4).then(|| format!("{operand}' --x--> {operand}1")));
                premises.extend((kind == 5 && label == "L").then(|| "L != tau".into()));
                agents.retain(|own| own != operand || dice.u32(..8) == 0);
                agents.push(format!("{operand}{}", if kind == 4 { "1" } else { "'" }));
                labels.extend([label; 6]);
            }
        }
    }
    let [first, second] = if dice.u32(..4) > 0 {
        [agents[0].clone(), agents[agents.len() - 1].clone()]
    } else {
        [(); 2].map(|()| dice.pick(&agents))
    };
    let mut moved = source.to_owned();
    for operand in operands.iter().filter(|own| agents.contains(&format!("{own}'"))) {
        moved = moved.replace(operand, &format!("{operand}'"));
    }
    let target = dice.pick(&[
        moved.clone(),
        moved.clone(),
        moved,
        second.clone(),
        format!("f({first})"),
        format!("x.{first}"),
        format!("g({first}, {second})"),
        format!("{first} + {second}"),
    ]);
    let premises =
        if premises.is_empty() { String::new() } else { format!("if {}", premises.join(", ")) };
    format!("{source} --{}--> {target} {premises}", dice.pick(&labels))
}

fn with_actions(dice: &mut Dice) -> String {
    let attributes = dice.pick(&[
        "left",
        "comm",
        "assoc, comm",
        "assoc, comm, unit nil",
        "assoc, comm, unit nil",
    ]);
    let mut rules = vec![
        "L.A --L--> A".to_owned(),
        "A + B --L--> A' if A --L--> A'".into(),
        "A & B --L--> A' & B if A --L--> A'".into(),
    ];
    rules.extend((dice.u32(..3) == 0).then(|| rule(dice, "A & B", &["A", "B"])));
    rules.extend(dice.bool().then(|| "f(A) --tau--> f(A') if A --tau--> A'".into()));
    rules.extend(dice.bool().then(|| "g(A, B) --tau--> g(A', B) if A --tau--> A'".into()));
    rules.extend(Vec::from_iter((0..dice.u32(1..3)).map(|_| rule(dice, "f(A)", &["A"]))));
    rules.extend(Vec::from_iter((0..dice.u32(1..3)).map(|_| rule(dice, "g(A, B)", &["A", "B"]))));
    let rules = Vec::from_iter(
        rules.iter().zip(1..).map(|(rule, number)| format!("rule r{number}: {rule}")),
    );
    format!(
        r#"define random
        syntax action L ::= "tau" | "x" | "y"
        syntax agent A, B ::= "nil" | L "." A | "f" "(" A ")" | "g" "(" A "," B ")" > A "+" B [assoc, comm, unit nil] > A "&" B [{attributes}]
        label L, silent tau
        {}"#,
        rules.join("\n")
    )
}

fn with_stores(dice: &mut Dice) -> String {
    let leaf = dice.pick(&[
        "--tau--> (A, S) if entails(S, C)",
        "--tau--> (A, S) if not entails(S, C)",
        "--tau--> (A, S) if not entails(S and C, false)",
        "--tau--> (A, S and C) if not entails(S and C, false)",
        "--tell(visible(S'))--> (A, S') if S' = S and C",
        "--ask(visible(C))--> (A, S)",
        "--tell(visible(S))--> (A, true)",
        "--tau--> (tell(C) -> A, S)",
    ]);
    let passing = dice.pick(&[
        "(f(A'), S') if (A, S) --L--> (A', S'), L != stop(_)",
        "(A', S') if (A, S) --L--> (A', S')",
        "(A', S') if (A, S) --L--> (A', S'), L != stop(_)",
        "(f(A'), S') if (A, S) --L--> (A', S'), L != stop(_), L != ask(_)",
        "(A' || A', S') if (A, S) --L--> (A', S'), L != stop(_)",
        "(f(A'), S) if (A, S) --L--> (A', S'), L != stop(_)",
    ]);
    let stops = dice.pick(&["", "rule f_stops: f(A) stops if A stops"]);
    format!(
        r#"define random extends cc
        syntax agent += "own" "(" C ")" "->" A | "f" "(" A ")"
        rule own: (own(C) -> A, S) {leaf}
        rule f: (f(A), S) --L--> {passing}
        {stops}
        var X, Y: bool"#
    )
}

/// A translation of ccp into linear logic in which one case may be wrong.
fn translated(dice: &mut Dice) -> String {
    let cases: [(&str, &[&str]); 6] = [
        ("stop", &["1", "top", "0", "!1"]),
        ("tell(C)", &["[C]", "![C]", "1", "[C] * top", "[C] & 1"]),
        (
            "ask(C) -> A",
            &["[C] -o t(A)", "t(A)", "!([C] -o t(A))", "[C] * t(A)", "([C] -o t(A)) & 1"],
        ),
        ("A + B", &["t(A) & t(B)", "t(A) + t(B)", "t(A) * t(B)", "!(t(A) & t(B))"]),
        ("A || B", &["t(A) * t(B)", "t(A) & t(B)", "!t(A) * !t(B)", "t(A) * t(B) * top"]),
        ("exists X. A", &["exists X. t(A)", "forall X. t(A)", "exists X. !t(A)"]),
    ];
    let cases = cases.map(|(source, images)| {
        format!(
            "case t({source}) = {}",
            if dice.u32(..4) > 0 { images[0] } else { dice.pick(images) }
        )
    });
    format!(
        "define random extends ccp translation t\n{}\nclaim c: for all A: agent. sound(A)",
        cases.join("\n")
    )
}

/// Checks so many laws, of which at least one in `rarity` has to be proved.
fn proofs_have_no_counterexample(count: u64, rarity: u64, file: fn(&mut Dice) -> String) {
    let mut options = Options::default();
    (options.instances, options.timeout) = (Some(INSTANCES), Duration::from_secs(200));
    let (checker, mut proved) = (&mut Checker::new(options), 0);
    for_all(cases(count), |_, dice| {
        let text = file(dice);
        let About::General(law) = read(&text).about else { panic!("{text}") };
        if calculus::with_stack(|| {
            theorems::laws::has_proof(&*law, &Budget::seconds(80).with_work(100_000))
        }) {
            let report = checker
                .check(&Claim::parse(&text).unwrap()[0])
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(report.verdict(), Verdict::Holds, "{text}");
            proved += 1;
        }
    });
    println!("{proved} of {} laws are proved", cases(count));
    assert!(proved * rarity >= count, "{proved}");
}

#[test]
fn laws_over_random_rules() {
    proofs_have_no_counterexample(90, 8, |dice| {
        format!("{}\n{}", with_actions(dice), law(dice, &ACTIONS))
    });
}

#[test]
fn laws_about_names() {
    proofs_have_no_counterexample(30, 8, |dice| format!("calculus ccs\n{}", law(dice, &NAMES)));
}

#[test]
fn laws_over_random_rules_with_a_store() {
    proofs_have_no_counterexample(40, 14, |dice| {
        format!("{}\n{}", with_stores(dice), law(dice, &STORES))
    });
}

#[test]
fn laws_of_linear_logic() {
    proofs_have_no_counterexample(30, 8, |dice| format!("calculus ill\n{}", law(dice, &FORMULAS)));
}

#[test]
fn random_translations() {
    proofs_have_no_counterexample(10, 10, translated);
}
