//! Each chain here ends in one instance of a law, between two agents given as text.

use calculus::OrderedSet;
use calculus::cc::{self, Action, Form};
use calculus::claim::About;
use calculus::defined::{Interpreter, Tree};
use calculus::substitution::Syntax;
use calculus::term::{Sort, Variable};
use serde_json::{Value, json};
use syntax::claim::read_text;
use syntax::law::General;
use syntax::text::Source;

use crate::{ACCEPTED, expect, rejection};

const LEFT: &str = "the left side does not have the form";
const RIGHT: &str = "the right side is not what the law gives";

#[derive(Default)]
struct Tables {
    constraints: OrderedSet<String>,
    agents: OrderedSet<String>,
}

impl Tables {
    /// Every binder is given the same variable.
    fn agent(&mut self, agent: &Tree, interpreter: &mut Interpreter) -> usize {
        let form = cc::form(agent, interpreter).unwrap();
        let mut all = |parts: &[Tree]| {
            Value::from_iter(parts.iter().map(|part| self.agent(part, interpreter)))
        };
        let shape = match form {
            Form::Sum(parts) => json!({"sum": all(&parts)}),
            Form::Parallel(parts) => json!({"parallel": all(&parts)}),
            Form::Prefix(action, constraint, next) => {
                let name = if action == Action::Ask { "ask" } else { "tell" };
                let (constraint, _) = self.constraints.insert_full(constraint.to_string());
                json!({name: [constraint, self.agent(&next, interpreter)]})
            }
            Form::Exists(_, body) => {
                let variable = Variable::fresh(1, Sort::Range(0, 2));
                json!({"exists": [0, self.agent(&body.open(&[variable.into()]), interpreter)]})
            }
            Form::Stop | Form::Call(_) => json!("stop"),
        };
        let (index, _) = self.agents.insert_full(shape.to_string());
        index
    }
}

/// `E.` is short for a binder of `Z`.
fn statement(sides: &str) -> String {
    let claim = sides.replace(" == ", ", ").replace("E. ", "exists Z: 0..2. ");
    format!("calculus cc var X, Y: 0..2 claim c: equal({claim})")
}

/// Each equation is a reason, `left == right`, and the earlier equations that it uses.
fn chain(equations: &[(&str, &str, &[u32])]) -> Value {
    let mut tables = Tables::default();
    let equations = equations.iter().map(|&(by, sides, from)| {
        let claim = read_text(&Source::new("test", &statement(sides))).unwrap().remove(0);
        let About::General(law) = claim.claim.about else { unreachable!() };
        let instance = General::of(&law).instance(&[]).unwrap();
        let About::Shared(claim) = &instance.only_claim().unwrap().about else { unreachable!() };
        let (instance, agents) = cc::comparison(claim).unwrap();
        let written = cc::as_written(instance);
        let interpreter = &mut Interpreter::without_oracle(&written);
        let [left, right] =
            agents.map(|agent| tables.agent(&interpreter.tree(agent).unwrap(), interpreter));
        let by = if by.starts_with(['A', 'B']) { json!({"law": by}) } else { json!(by) };
        json!({"left": left, "right": right, "by": by, "from": from})
    });
    let equations: Vec<_> = equations.collect();
    let agents: Vec<Value> =
        tables.agents.iter().map(|agent| serde_json::from_str(agent).unwrap()).collect();
    let constraints = Vec::from_iter(tables.constraints);
    json!({"rewrite_chain": {"variables": ["_1@0..2"], "constraints": constraints, "agents": agents, "equations": equations}})
}

#[track_caller]
fn check_all(equations: &[(&str, &str, &[u32])], expected: &str) {
    let (_, equation, _) = equations[equations.len() - 1];
    let last = statement(equation);
    expect(rejection(&last, "holds", chain(equations)), expected);
}

#[track_caller]
fn check(law: &str, sides: &str, expected: &str) {
    check_all(&[(law, sides, &[])], expected);
}

#[test]
fn sums() {
    check("A1", "stop + (tell(X = 1) + nil) == stop + tell(X = 1) + nil", ACCEPTED);
    check("A1", "stop + (tell(X = 1) + nil) == stop + nil", RIGHT);
    check("A2", "stop + tell(X = 1) == tell(X = 1) + stop", ACCEPTED);
    check("A2", "stop + tell(X = 1) == tell(X = 2) + stop", RIGHT);
    check("A2", "stop + tell(X = 1) == tell(X = 1) || stop", RIGHT);
    check("A3", "stop + stop == stop", ACCEPTED);
    check("A3", "stop + tell(X = 1) == stop", RIGHT);
    check("A3", "tau -> stop || tau -> stop == tau -> stop", RIGHT);
    check("A4", "tell(X = 1) + nil == tell(X = 1)", ACCEPTED);
    check("A4", "tell(X = 1) + stop == tell(X = 1)", RIGHT);
}

#[test]
fn table_2() {
    let check = |law, sides, expected| {
        let claim = statement(sides).replace("equal(", "congruent(");
        expect(rejection(&claim, "holds", chain(&[(law, sides, &[])])), expected);
    };
    check("A5", "stop + tau -> stop == tau -> stop", ACCEPTED);
    check("A5", "nil + tau -> stop == tau -> stop", LEFT);
    check("A5", "stop + tell(X = 1) == tell(X = 1)", LEFT);
    check("A5", "stop + tau -> stop == stop", RIGHT);
    let ask = "ask(X = 1) -> (stop + tau -> nil)";
    let instances = ["ask(X = 1) -> nil", "ask(X = 1) -> stop", "tell(X = 1) -> nil"]
        .map(|summand| format!("{ask} == {ask} + {summand}"));
    instances
        .iter()
        .zip([ACCEPTED, RIGHT, RIGHT])
        .for_each(|(sides, expected)| check("A6", sides, expected));
    check("A6", "tau -> (stop + tau -> nil) == stop + tau -> nil", RIGHT);
    check("A6", "tau -> (stop + tell(X = 1)) == tau -> (stop + tell(X = 1)) + tau -> stop", LEFT);
    check("A7", "tell(X = 1) -> tau -> nil == tell(X = 1) -> nil", ACCEPTED);
    check("A7", "tau -> tell(X = 1) == tau -> stop", LEFT);
    check("A7", "tau -> tau -> nil == nil", RIGHT);
}

#[test]
fn table_2_never_proves_an_equality() {
    let (weak, refused) = ("tau -> tau -> stop == tau -> stop", "do not hold of `equal`");
    check("A7", weak, refused);
    check_all(
        &[("A7", weak, &[]), ("congruence", "E. tau -> tau -> stop == E. tau -> stop", &[0])],
        refused,
    );
    check_all(
        &[("A7", weak, &[]), ("B6b", "E. tau -> nil == tau -> E. nil", &[0])],
        "a premise of a law rests on Table 2",
    );
    let as_equivalence = |sides| {
        rejection(
            &statement(sides).replace("equal(", "equivalent("),
            "holds",
            chain(&[("A7", weak, &[])]),
        )
    };
    expect(as_equivalence("tau -> stop == stop"), ACCEPTED);
    expect(as_equivalence("stop == nil"), "about other agents");
}

#[test]
fn expansion() {
    let (left, first) =
        ("tell(X = 1) || ask(Y = 1) -> nil", "tell(X = 1) -> (stop || ask(Y = 1) -> nil)");
    check("A8'", &format!("{left} == {first} + ask(Y = 1) -> (tell(X = 1) || nil)"), ACCEPTED);
    check("A8'", &format!("{left} == {first} + tell(Y = 1) -> (tell(X = 1) || nil)"), RIGHT);
    check("A8'", &format!("{left} == {first} + ask(Y = 1) -> nil"), RIGHT);
    check("A8'", &format!("{left} == {first}"), RIGHT);
    check("A8'", "stop || nil == nil", "a summand is not a prefix");
    check("A8'", "nil + nil == nil", LEFT);
    let both = "(stop + tau -> nil) || stop == tau -> (nil || stop)";
    check("A8'/stop", &format!("{both} + stop"), ACCEPTED);
    check("A8'/stop", both, RIGHT);
    check("A8'/stop", "(stop + tau -> nil) || nil == tau -> (nil || nil) + stop", RIGHT);
}

#[test]
fn b1() {
    check("B1", "stop || tell(X = 1) == tell(X = 1)", ACCEPTED);
    check("B1", "nil || tell(X = 1) == tell(X = 1)", RIGHT);
    check("B1", "stop + tell(X = 1) == tell(X = 1)", LEFT);
}

#[test]
fn b2_and_b3() {
    let left = "tell(X = 1) -> (ask(Y = 1) -> nil + stop) == ";
    for (law, connective, other) in [("B2", "and", "B3"), ("B3", "implies", "B2")] {
        let right = format!("tell(X = 1) -> (ask(X = 1 {connective} Y = 1) -> nil + stop)");
        check(law, &format!("{left}{right}"), ACCEPTED);
        check(other, &format!("{left}{right}"), RIGHT);
        for (old, new) in [
            ("tell(", "ask("),
            ("ask(", "tell("),
            ("nil", "stop"),
            ("+ stop", "+ nil"),
            ("+ stop", ""),
        ] {
            check(law, &format!("{left}{}", right.replace(old, new)), RIGHT);
        }
        check(law, "stop == stop", LEFT);
    }
}

#[test]
fn b4() {
    check("B4", "tell(X > 2) == nil", ACCEPTED);
    check("B4", "tell(X > 1) == nil", "the constraint is satisfiable");
    check("B4", "ask(X < 3) -> nil == tau -> nil", ACCEPTED);
    check("B4", "ask(X < 2) -> nil == tau -> nil", "the constraint is not valid");
    check("B4", "ask(X < 3) -> stop == stop", RIGHT);
    check("B4", "stop == nil", LEFT);
}

#[test]
fn b5() {
    check("B5", "E. tell(Z = X) + tell(Z = Y) == (E. tell(Z = X)) + (E. tell(Z = Y))", ACCEPTED);
    check("B5", "E. tell(Z = X) + tell(Z = Y) == E. tell(Z = X)", RIGHT);
    check(
        "B5",
        "E. tell(Z = X) || tell(Z = Y) == (E. tell(Z = X)) || (E. tell(Z = Y))",
        "not a prefix",
    );
    check("B5", "E. tell(Z = X) + stop == (E. tell(Z = X)) + (E. stop)", "not a prefix");
    check("B5/stop", "E. tell(Z = X) + stop == (E. tell(Z = X)) + (E. stop)", ACCEPTED);
    check("B5/stop", "E. tell(Z = X) + stop == (E. tell(Z = X)) + (E. nil)", RIGHT);
    check("B5", "nil == nil", LEFT);
}

#[test]
fn b6a() {
    check("B6a", "E. tell(Z < X) == tell(X > 0) -> E. stop", ACCEPTED);
    check("B6a", "E. tell(Z < X) == tell(false) -> E. stop", RIGHT);
    check("B6a", "E. tell(Z < X) -> tell(Z = 2) == tell(X > 0) -> E. tell(Z = 2)", LEFT);
    check("B6a", "E. ask(Z < X) -> stop == tell(X > 0) -> E. stop", LEFT);
}

#[test]
fn b6b() {
    let instance = |next: &str| format!("E. tell(Z < X) -> {next} == tell(X > 0) -> E. {next}");
    check("B6b", &instance("tell(Z < X and Z = 1)"), ACCEPTED);
    check("B6b", &instance("tell(Z = 1)"), "a following tell does not entail");
    check("B6b", &instance("ask(Z < 1) -> stop"), "not entailed by `not c`");
    check("B6b", &instance("(stop + tell(Z < X))"), "not a prefix");
    check("B6b/stop", &instance("(stop + tell(Z < X))"), ACCEPTED);
    check("B6b/stop", &instance("(stop + tell(Z = 1))"), "a following tell does not entail");
    check("B6b", "E. tell(Z < X) -> nil == tau -> E. nil", RIGHT);

    let lookahead = instance("ask(Z < X implies Z < 1) -> stop");
    let premise = "E. tell(Z < X and X < 2) == tell(X = 1) -> E. stop";
    check_all(&[("B6a", premise, &[]), ("B6b", &lookahead, &[0])], ACCEPTED);
    check("B6b", &lookahead, "has no premise");
    let other = "E. tell(Z < X) == tell(X > 0) -> E. stop";
    check_all(&[("B6a", other, &[]), ("B6b", &lookahead, &[0])], "is another equation");
    let trivial = "E. tell(Z < X and X < 2) == E. tell(Z < X and X < 2)";
    check_all(&[("transitivity", trivial, &[]), ("B6b", &lookahead, &[0])], "in a premise");
}

#[test]
fn b7_and_b8() {
    check("B7", "E. stop == stop", ACCEPTED);
    check("B7", "E. nil == stop", LEFT);
    check("B7", "E. stop == nil", RIGHT);
    check("B8", "E. ask(Z <= X) -> nil == ask(X = 2) -> E. nil", ACCEPTED);
    check("B8", "E. ask(Z <= X) -> nil == ask(true) -> E. nil", RIGHT);
    check("B8", "E. tell(Z <= X) -> nil == tell(X = 2) -> E. nil", LEFT);
}

#[test]
fn congruence_and_transitivity() {
    let (first, second) =
        (("A3", "stop + stop == stop", &[][..]), ("B7", "E. stop == stop", &[][..]));
    let then = |by, sides, from, expected| check_all(&[first, second, (by, sides, from)], expected);
    then("congruence", "tau -> stop == tau -> (stop + stop)", &[0], ACCEPTED);
    then("congruence", "tau -> nil == tau -> (stop + stop)", &[0], "not shown to be equal");
    then("congruence", "tell(X = 1) == tau -> (stop + stop)", &[0], "different constructors");
    then("congruence", "stop + stop == stop || stop", &[], "different constructors");
    then("congruence", "stop + stop == stop + stop + tau -> nil", &[], "different constructors");
    then("transitivity", "stop + stop == E. stop", &[0, 1], ACCEPTED);
    then("transitivity", "stop + stop == nil", &[0, 1], "do not lead");
    then("transitivity", "stop == nil", &[2], "equation 2 is not defined before");
}

#[test]
fn the_chain_must_be_about_the_claim() {
    let about = |claimed: &str, proved: &str, expected| {
        let evidence = chain(&[("transitivity", &format!("{proved} == {proved}"), &[])]);
        expect(
            rejection(&statement(&format!("{claimed} == {proved}")), "holds", evidence),
            expected,
        );
    };
    about("tell(X > 1)", "tell(X = 2)", ACCEPTED);
    about("tell(X > 0)", "tell(X = 2)", "about other agents");
    about("exists Z: 0..3. tell(Z > 2)", "E. tell(Z > 2)", "about other agents");
    // One name for two binders would capture the outer variable.
    about("exists W: 0..2. E. tell(W < Z)", "E. E. tell(Z < Z)", "about other agents");
}
