//! Derivations are written in postfix: each rule takes its premises from the steps before it.

use calculus::claim::About;
use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::term::Term;
use serde_json::{Value, json};
use syntax::claim::read_sequent;
use syntax::text::Source;

use crate::{ACCEPTED, Made, expect, rejection};

const LACKS: &str = "a premise lacks the hypothesis";
const CONNECTIVE: &str = "another connective";
const GOAL: &str = "a premise has another goal";
const UNEQUAL: &str = "different linear hypotheses";
const UNUSED: &str = "leaves a linear hypothesis unused";
const EXTRA: &str = "a hypothesis that the sequent lacks";

#[derive(Default)]
struct Tables {
    terms: Vec<Value>,
    formulas: Vec<Value>,
}

fn add(table: &mut Vec<Value>, entry: Value) -> usize {
    table.push(entry);
    table.len() - 1
}

impl Tables {
    /// The constants `y` and `z` stand for eigenvariables.
    fn term(&mut self, term: &Term) -> usize {
        let entry = match term {
            Term::Bound(index) => json!({"bound": index}),
            Term::Number(number) => json!({"number": number.to_string()}),
            _ => match &*term.to_string() {
                "y" => json!({"fresh": 1}),
                "z" => json!({"fresh": 2}),
                name => json!({"apply": [name, []]}),
            },
        };
        add(&mut self.terms, entry)
    }

    fn read(&mut self, text: &str) -> usize {
        let claim = read_sequent(&Source::new("test", &format!("|- {text}"))).unwrap();
        let About::Ill(sequent) = claim.claim.about else { unreachable!() };
        self.formula(&sequent.formulas, sequent.goal)
    }

    /// The predicate `less` stands for the built-in.
    fn formula(&mut self, formulas: &Formulas, formula: Formula) -> usize {
        let node = formulas.node(formula);
        let parts: Vec<_> = node.parts().map(|part| self.formula(formulas, part)).collect();
        let name = format!("{node:?}").split('(').next().unwrap().to_lowercase();
        let entry = match (node, &parts[..]) {
            (Node::Atom(atom), _) => {
                let atom = formulas.atom(atom);
                let terms: Vec<_> = atom.arguments.iter().map(|term| self.term(term)).collect();
                match &atom.predicate {
                    Predicate::Named(name) if &**name != "less" => json!({"atom": [**name, terms]}),
                    _ => json!({"builtin": ["<", terms[0], terms[1]]}),
                }
            }
            (_, []) => json!(name),
            (_, [body]) => json!({name: body}),
            _ => json!({name: parts}),
        };
        add(&mut self.formulas, entry)
    }
}

/// `script` is `rule arguments; rule arguments; ...`, with ` @ ` between arguments.
#[track_caller]
fn check(sequent: &str, script: &str, expected: &str) {
    let (mut tables, mut steps, mut stack) = (Tables::default(), Vec::new(), Vec::new());
    for line in script.split("; ") {
        let (rule, rest) = line.split_once(' ').unwrap_or((line, ""));
        let arguments: Vec<_> = rest.split(" @ ").filter(|argument| !argument.is_empty()).collect();
        let mut fields = json!({});
        match (rule, &arguments[..]) {
            ("top_right", context) => {
                fields["context"] = context.iter().map(|a| tables.read(a)).collect()
            }
            ("zero_left", [goal, context @ ..]) => {
                fields["goal"] = tables.read(goal).into();
                fields["context"] = context.iter().map(|a| tables.read(a)).collect();
            }
            ("with_left", [_, side]) => fields["side"] = (*side).into(),
            (_, [_, term]) => fields["term"] = tables.term(&Term::constant(term)).into(),
            _ => {}
        }
        if let (Some(formula), false) =
            (arguments.first(), matches!(rule, "top_right" | "zero_left"))
        {
            fields["formula"] = tables.read(formula).into();
        }
        let premises: &[&str] = match rule {
            "axiom" | "fact" | "one_right" | "top_right" | "zero_left" => &[],
            "cut" | "lemma" | "tensor_right" | "implies_left" | "with_right" | "plus_left" => {
                &["right", "left"]
            }
            _ => &["premise"],
        };
        premises.iter().for_each(|&name| fields[name] = json!(stack.pop().unwrap()));
        stack.push(add(
            &mut steps,
            if rule == "one_right" { json!(rule) } else { json!({rule: fields}) },
        ));
    }
    let evidence =
        json!({"derivation": {"terms": tables.terms, "formulas": tables.formulas, "steps": steps}});
    expect(
        rejection(&format!("calculus ill claim c: provable({sequent})"), "holds", evidence),
        expected,
    );
}

#[test]
fn axiom() {
    check("a -o b |- a -o b", "axiom a -o b", ACCEPTED);
    check("a |- b", "axiom a", "concludes another goal");
    check("a, a |- a", "axiom a", UNUSED);
    check("|- a", "axiom a", EXTRA);
    check("p(c) |- p(d)", "axiom p(d)", UNUSED);
}

#[test]
fn fact() {
    let script = |fact: &str| format!("fact {fact}; top_right {fact}; cut");
    check("|- top", &script("less(1, 2)"), ACCEPTED);
    check("|- top", &script("less(2, 2)"), "not a true built-in");
    check("|- top", &script("less(y, 2)"), "not a true built-in");
    check("|- a", "fact a", "not a true built-in");
    check("|- 0", "fact 0", CONNECTIVE);
}

#[test]
fn cut() {
    check("a |- a + b", "axiom a; axiom a; plus_right a + b; cut", ACCEPTED);
    check("a |- b", "axiom a; axiom b; cut", LACKS);
    check("a |- a * a", "axiom a; axiom a; axiom a; tensor_right; cut", EXTRA);
    check("a |- !a", "axiom a; axiom a; dereliction a; promotion; cut", LACKS);
}

#[test]
fn lemma() {
    let twice = "axiom a; dereliction a; axiom a; dereliction a; tensor_right";
    check(
        "!(a & b) |- a * a",
        &format!("axiom a; with_left a & b @ first; dereliction a & b; {twice}; lemma"),
        ACCEPTED,
    );
    check("a |- a * a", &format!("axiom a; {twice}; lemma"), "rests on a linear hypothesis");
    check("!b |- a * a", &format!("axiom b; dereliction b; {twice}; lemma"), EXTRA);
    check("|- a * a", &format!("axiom a; dereliction a; {twice}; lemma"), EXTRA);
}

#[test]
fn dereliction() {
    check("!a, !b |- a", "axiom a; dereliction a", ACCEPTED);
    check("!b |- a", "axiom a; dereliction b", LACKS);
    check("a |- a", "axiom a; dereliction a", UNUSED);
    check("!a |- a", "axiom a", EXTRA);
}

#[test]
fn bang_left() {
    check("|- !a -o a", "axiom a; dereliction a; bang_left !a; implies_right !a -o a", ACCEPTED);
    check("a, b |- a", "axiom a; bang_left b", CONNECTIVE);
    check("!b |- a", "axiom a; dereliction a; bang_left !b", EXTRA);
}

#[test]
fn promotion() {
    check("!a |- !a", "axiom a; dereliction a; promotion", ACCEPTED);
    check("a |- !a", "axiom a; promotion", "has a linear hypothesis");
    check("a |- !top", "top_right a; promotion", "has a linear hypothesis");
}

#[test]
fn one() {
    check("1, a |- a", "axiom a; one_left", ACCEPTED);
    check("top, a |- a", "axiom a; one_left", UNUSED);
    check("|- 1", "one_right", ACCEPTED);
    check("a |- 1", "one_right", UNUSED);
}

#[test]
fn zero_left() {
    check("0, a, a |- b", "zero_left b @ a @ a", ACCEPTED);
    check("a |- b", "zero_left b @ a", EXTRA);
    check("0, a, a |- b", "zero_left b @ a", UNUSED);
}

#[test]
fn top_right() {
    check("a, b |- top", "top_right a @ b", ACCEPTED);
    check("a |- 1", "top_right a", "concludes another goal");
    check("a |- top", "top_right a @ b", EXTRA);
}

#[test]
fn tensor_left() {
    check("a * b |- b * a", "axiom b; axiom a; tensor_right; tensor_left a * b", ACCEPTED);
    check("a & b |- b * a", "axiom b; axiom a; tensor_right; tensor_left a & b", CONNECTIVE);
    check("a * b |- a", "axiom a; tensor_left a * b", LACKS);
    check("a * a |- a", "axiom a; tensor_left a * a", LACKS);
}

#[test]
fn tensor_right() {
    check("a, a |- a * a", "axiom a; axiom a; tensor_right", ACCEPTED);
    check("a |- a * a", "axiom a; axiom a; tensor_right", EXTRA);
    check("a, b |- a & b", "axiom a; axiom b; tensor_right", "concludes another goal");
}

#[test]
fn implies_left() {
    check("a, a -o b |- b", "axiom a; axiom b; implies_left a -o b", ACCEPTED);
    check("c, a -o b |- b", "axiom c; axiom b; implies_left a -o b", GOAL);
    check("a, a -o b |- c", "axiom a; axiom c; implies_left a -o b", LACKS);
    check("a, a * b |- b", "axiom a; axiom b; implies_left a * b", CONNECTIVE);
    check("a -o b |- b", "axiom a; axiom b; implies_left a -o b", EXTRA);
}

#[test]
fn implies_right() {
    check("|- a -o a", "axiom a; implies_right a -o a", ACCEPTED);
    check("|- a -o b", "axiom a; implies_right a -o b", GOAL);
    check("a |- b -o a", "axiom a; implies_right b -o a", LACKS);
    check("|- a * a", "axiom a; implies_right a * a", CONNECTIVE);
}

#[test]
fn with_left() {
    check("a & b |- b", "axiom b; with_left a & b @ second", ACCEPTED);
    check("a & b |- b", "axiom b; with_left a & b @ first", LACKS);
    check("a + b |- b", "axiom b; with_left a + b @ second", CONNECTIVE);
}

#[test]
fn with_right() {
    check("a |- a & a", "axiom a; axiom a; with_right", ACCEPTED);
    check("a |- a & b", "axiom a; axiom b; with_right", UNEQUAL);
    check("a |- a & (a * a)", "axiom a; axiom a; axiom a; tensor_right; with_right", UNEQUAL);
    check("|- 1 & a", "one_right; axiom a; dereliction a; with_right", EXTRA);
}

#[test]
fn plus_left() {
    check(
        "a + b |- b + a",
        "axiom a; plus_right b + a; axiom b; plus_right b + a; plus_left a + b",
        ACCEPTED,
    );
    check("a + b |- a", "axiom a; axiom b; plus_left a + b", GOAL);
    check("a + b |- a", "axiom a; axiom a; plus_left a + b", LACKS);
    check("a + b, c |- top", "top_right a @ c; top_right b; plus_left a + b", UNEQUAL);
    check("a * a |- a", "axiom a; axiom a; plus_left a * a", CONNECTIVE);
}

#[test]
fn plus_right() {
    check("b |- a + b", "axiom b; plus_right a + b", ACCEPTED);
    check("c |- a + b", "axiom c; plus_right a + b", GOAL);
    check("b |- a & b", "axiom b; plus_right a & b", CONNECTIVE);
}

#[test]
fn forall_left() {
    check("forall X. p(X) |- p(c)", "axiom p(c); forall_left forall X. p(X) @ c", ACCEPTED);
    check(
        "forall X. p(X, X) |- p(c, d)",
        "axiom p(c, d); forall_left forall X. p(X, X) @ c",
        LACKS,
    );
    check("exists X. p(X) |- p(c)", "axiom p(c); forall_left exists X. p(X) @ c", CONNECTIVE);
}

#[test]
fn forall_right() {
    let all = "forall X. p(X)";
    check(
        &format!("{all} |- {all}"),
        &format!("axiom p(y); forall_left {all} @ y; forall_right {all} @ y"),
        ACCEPTED,
    );
    let (script, free) = (format!("forall_right {all} @ y"), "the eigenvariable is free");
    check(&format!("exists X. p(X) |- {all}"), &format!("axiom p(y); {script}"), free);
    check(
        &format!("exists X. !p(X) |- {all}"),
        &format!("axiom p(y); dereliction p(y); {script}"),
        free,
    );
    check(
        &format!("p(c) |- {all}"),
        &format!("axiom p(c); forall_right {all} @ c"),
        "not a variable",
    );
    check(&format!("|- {all}"), &format!("axiom p(z); {script}"), GOAL);
    check(
        "|- 1",
        "axiom p(y); implies_right p(y) -o p(y); forall_right forall X. p(y) -o p(X) @ y",
        free,
    );
    check("|- a * a", "axiom a; forall_right a * a @ y", CONNECTIVE);
}

#[test]
fn exists_left() {
    let some = "exists X. p(X)";
    check(&format!("{some} |- top"), &format!("top_right p(y); exists_left {some} @ y"), ACCEPTED);
    check(
        &format!("{some} |- p(c)"),
        &format!("axiom p(y); exists_left {some} @ y"),
        "the eigenvariable is free",
    );
    check(
        &format!("{some} |- top"),
        &format!("top_right p(y) @ q(y); exists_left {some} @ y"),
        "is free",
    );
    check(
        &format!("{some} |- p(c)"),
        &format!("axiom p(c); exists_left {some} @ c"),
        "not a variable",
    );
    check(&format!("{some} |- top"), &format!("top_right p(z); exists_left {some} @ y"), LACKS);
    check("!p(c) |- top", "top_right p(y); exists_left !p(c) @ y", CONNECTIVE);
}

#[test]
fn exists_right() {
    check("p(c) |- exists X. p(X)", "axiom p(c); exists_right exists X. p(X) @ c", ACCEPTED);
    check(
        "p(c, d) |- exists X. p(X, X)",
        "axiom p(c, d); exists_right exists X. p(X, X) @ c",
        GOAL,
    );
    check("p(c) |- forall X. p(X)", "axiom p(c); exists_right forall X. p(X) @ c", CONNECTIVE);
}

#[test]
fn tables_may_not_dangle_or_loop() {
    let made = Made::of("calculus ill claim c: provable(forall X. p(X) |- p(c))");
    made.set("/steps", json!([])).expect("no steps");
    made.set("/steps", json!([{"one_left": {"premise": 0}}]))
        .expect("step 0 is not defined before");
    made.set("/formulas/0", json!({"bang": 0})).expect("formula 0 is not defined before");
    made.set("/terms/0", json!({"apply": ["f", [0]]})).expect("term 0 is not defined before");
    made.set("/terms/0", json!({"number": "1/0"})).expect("not a number");
    made.set("/steps", json!([{"axiom": {"formula": 0}}])).expect("has no quantifier");
}
