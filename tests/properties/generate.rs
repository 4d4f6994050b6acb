//! Random claims, as text.

use dice::Dice;

fn extended(names: &[String], name: &str) -> Vec<String> {
    [names, &[name.to_owned(), name.to_owned()]].concat()
}

fn constraint(dice: &mut Dice, names: &[String], depth: u32) -> String {
    match dice.u32(..if depth == 0 { 3 } else { 5 }) {
        0..3 => {
            let right = if dice.bool() { dice.pick(names) } else { dice.u32(..3).to_string() };
            format!("{} {} {right}", dice.pick(names), dice.pick(&["=", "!=", "<", "<=", ">"]))
        }
        _ => {
            let [left, right] = [(); 2].map(|()| constraint(dice, names, depth - 1));
            format!("({left} {} {right})", dice.pick(&["and", "or", "implies"]))
        }
    }
}

pub fn cc_agent(dice: &mut Dice, sort: &str, names: &[String], size: u32) -> String {
    if size == 0 {
        return dice.pick(&["stop", "stop", "nil"]).into();
    }
    let part = |dice: &mut Dice, size| cc_agent(dice, sort, names, size);
    match dice.u32(..11) {
        0..3 => format!("tell({}) -> {}", constraint(dice, names, 1), part(dice, size - 1)),
        3..5 => format!("ask({}) -> {}", constraint(dice, names, 1), part(dice, size - 1)),
        5 => format!("tau -> {}", part(dice, size - 1)),
        6..9 => {
            let (left, operator) = (dice.u32(..size), dice.pick(&["+", "+", "||"]));
            format!("({} {operator} {})", part(dice, left), part(dice, size - 1 - left))
        }
        _ => {
            let name = format!("H{size}");
            format!(
                "(exists {name}: {sort}. {})",
                cc_agent(dice, sort, &extended(names, &name), size - 1)
            )
        }
    }
}

/// Two agents that are often related and often only just not.
pub fn cc_pair(dice: &mut Dice, sort: &str) -> String {
    let names = ["X".into(), "Y".into()];
    let [a, b, c] = [6, 3, 2].map(|most| {
        let size = dice.u32(..=most);
        cc_agent(dice, sort, &names, size)
    });
    let (guard, inner) = (constraint(dice, &names, 0), extended(&names, "Z"));
    let [open, other] = [4, 2].map(|size| cc_agent(dice, sort, &inner, size));
    match dice.u32(..10) {
        0 => format!("{a} || {b}, {b} || {a}"),
        1 => format!("{a} + tau -> {a}, tau -> {a}"),
        2 => format!(
            "ask({guard}) -> ({b} + tau -> {c}), ask({guard}) -> ({b} + tau -> {c}) + ask({guard}) -> {c}"
        ),
        3 => format!("(exists Z: {sort}. {open} || {c}), (exists Z: {sort}. {open}) || {c}"),
        4 => format!(
            "(exists Z: {sort}. {open} || {other}), (exists Z: {sort}. {open}) || (exists Z: {sort}. {other})"
        ),
        5 => format!(
            "tell({guard}) -> ask({guard}) -> {a}, tell({guard}) -> {}{a}",
            dice.pick(&["", "tau -> "])
        ),
        6 => format!(
            "{a}, {}",
            a.replacen(dice.pick(&["tau -> ", "not there"]), "", 1).replacen(
                "stop",
                dice.pick(&["nil", "tau -> stop"]),
                1
            )
        ),
        7 => format!(
            "{a}, {}",
            a.replacen(" <= ", " < ", 1).replacen("ask", dice.pick(&["ask", "tell"]), 1)
        ),
        8 => {
            format!("({b} + {c}) || tell({guard}), ({b} || tell({guard})) + ({c} || tell({guard}))")
        }
        _ => format!("{b}, {c}"),
    }
}

pub fn cc_file(sort: &str, claim: &str) -> String {
    format!("calculus cc var X, Y: {sort} claim c: {claim}")
}

pub fn lcc_constraint(dice: &mut Dice, names: &[String]) -> String {
    let terms = [names, &["c".into(), "1".into()]].concat();
    let tokens = (0..dice.u32(1..3)).map(|_| {
        let bang = if dice.u32(..8) == 0 { "!" } else { "" };
        let module = if dice.u32(..6) == 0 { "m:" } else { "" };
        let atom = if dice.bool() {
            format!("n({})", dice.pick(&terms))
        } else {
            dice.pick(&["p", "q"]).into()
        };
        format!("{bang}{module}{atom}")
    });
    Vec::from_iter(tokens).join(" * ")
}

pub fn lcc_agent(dice: &mut Dice, names: &[String], size: u32) -> String {
    if size == 0 {
        return format!("tell({})", lcc_constraint(dice, names));
    }
    let (name, left) = (format!("V{size}"), dice.u32(..size));
    let inner = extended(names, &name);
    match dice.u32(..12) {
        0..2 => {
            format!("ask({}) -> {}", lcc_constraint(dice, names), lcc_agent(dice, names, size - 1))
        }
        2 => format!("ask(p * q) => tell({})", dice.pick(&["p", "n(c)", "!n(1)"])),
        3 => format!("(forall {name}. ask(n({name})) -> {})", lcc_agent(dice, &inner, size - 1)),
        4 => format!("(exists {name}. {})", lcc_agent(dice, &inner, size - 1)),
        5 => format!(
            "{}{{{}}}",
            dice.pick(&[names, &["m".into()]].concat()),
            lcc_agent(dice, names, size - 1)
        ),
        6 => format!(
            "({} + {})",
            lcc_agent(dice, names, left),
            lcc_agent(dice, names, size - 1 - left)
        ),
        _ => format!(
            "({} || {})",
            lcc_agent(dice, names, left),
            lcc_agent(dice, names, size - 1 - left)
        ),
    }
}

/// Which connectives a random formula may have, beyond the multiplicatives, additives and units.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub bangs: bool,
    pub quantifiers: bool,
}

pub fn formula(dice: &mut Dice, fragment: Fragment, names: &[String], size: u32) -> String {
    if size == 0 {
        return match dice.u32(..14) {
            0 => dice.pick(&["1", "0", "top", "top"]).into(),
            _ if fragment.quantifiers && dice.u32(..4) > 0 => {
                let terms = [names, &["c".into()]].concat();
                format!("p({}, {})", dice.pick(&terms), dice.pick(&terms))
            }
            _ => dice.pick(&["a", "a", "b"]).into(),
        };
    }
    match dice.u32(..8) {
        0 | 1 if fragment.bangs => format!("!{}", formula(dice, fragment, names, size - 1)),
        2..5 if fragment.quantifiers => {
            let name = format!("X{size}");
            let body = formula(dice, fragment, &extended(names, &name), size - 1);
            format!("({} {name}. {body})", dice.pick(&["forall", "exists"]))
        }
        _ => {
            let left = dice.u32(..size);
            let [a, b] = [left, size - 1 - left].map(|size| formula(dice, fragment, names, size));
            format!("({a} {} {b})", dice.pick(&["*", "*", "-o", "-o", "&", "+"]))
        }
    }
}

pub fn sequent(dice: &mut Dice, fragment: Fragment) -> String {
    let mut formulas: Vec<_> = (0..dice.u32(1..5))
        .map(|_| {
            let size = dice.u32(..4);
            formula(dice, fragment, &[], size)
        })
        .collect();
    let goal = formulas.remove(0);
    format!("{} |- {goal}", formulas.join(", "))
}

pub fn ill_file(sequent: &str) -> String {
    format!("calculus ill claim c: provable({sequent})")
}

/// The conclusion of a random derivation with about `size` rules.
pub fn theorem(dice: &mut Dice, fragment: Fragment, size: u32) -> (Vec<String>, String) {
    const CONSTANTS: [&str; 3] = ["k1", "k2", "k3"];
    let junk = |dice: &mut Dice| formula(dice, fragment, &[], 1);
    if size == 0 {
        let atom = match fragment.quantifiers {
            true => format!(
                "{}({}, f({}))",
                dice.pick(&["p", "q"]),
                dice.pick(&CONSTANTS),
                dice.pick(&CONSTANTS)
            ),
            false => dice.pick(&["a", "b", "c"]).into(),
        };
        return match dice.u32(..12) {
            0 => (vec![junk(dice)], "top".into()),
            1 => (vec!["0".into(), junk(dice)], atom),
            2 => (vec![], "1".into()),
            _ => (vec![atom.clone()], atom),
        };
    }
    let (rule, share) = (dice.u32(..14), dice.u32(..size));
    let (mut context, goal) = theorem(dice, fragment, if rule < 4 { share } else { size - 1 });
    dice.shuffle(&mut context);
    let (constant, variable) = (dice.pick(&CONSTANTS), format!("Y{size}"));
    let bind = |quantifier: &str, body: &str, count: usize| {
        format!("({quantifier} {variable}. {})", body.replacen(constant, &variable, count))
    };
    let is_free = |formulas: &[String]| formulas.iter().any(|a| a.contains(constant));
    let goal = match (rule, context.pop()) {
        (0..4, last) => {
            let (others, other) = theorem(dice, fragment, size - 1 - share);
            context.extend(others);
            match last {
                Some(b) if rule < 2 => {
                    return ([context, vec![format!("({other} -o {b})")]].concat(), goal);
                }
                last => context.extend(last),
            }
            format!("({goal} * {other})")
        }
        (4, Some(a)) => format!("({a} -o {goal})"),
        (5..10, Some(a)) => {
            let is_eigen = !is_free(&context) && !goal.contains(constant);
            let principal = match (rule, dice.bool()) {
                (5, true) => format!("({a} & {})", junk(dice)),
                (5, false) => format!("({a} + ({} & {a}))", junk(dice)),
                (6, _) if fragment.bangs => format!("!{a}"),
                (7 | 8, _) if fragment.quantifiers && is_eigen => bind("exists", &a, usize::MAX),
                (7 | 8, _) if fragment.quantifiers => bind("forall", &a, dice.usize(1..4)),
                _ => format!("({a} * {})", context.pop().unwrap_or("1".into())),
            };
            context.push(principal);
            goal
        }
        (_, last) => {
            context.extend(last);
            match rule {
                10..13 if fragment.quantifiers && !is_free(&context) => {
                    bind("forall", &goal, usize::MAX)
                }
                10..13 if fragment.quantifiers => bind("exists", &goal, dice.usize(1..4)),
                _ if fragment.bangs && context.iter().all(|a| a.starts_with('!')) => {
                    format!("!{goal}")
                }
                _ if dice.bool() => format!("({} + {goal})", junk(dice)),
                _ => format!("({goal} & top)"),
            }
        }
    };
    (context, goal)
}

/// A sequent that is the image of an intuitionistic one, under a mix of Girard's translations.
pub fn intuitionistic(dice: &mut Dice) -> String {
    fn image(dice: &mut Dice, size: u32, is_stable: bool) -> String {
        let (left, connective) =
            (dice.u32(..size.max(1)), dice.pick(&["-o", "-o", "-o", "&", "*", "+"]));
        let text = match size {
            0 => dice.pick(&["a", "a", "b", "b", "c", "0", "0", "1", "top"]).into(),
            _ => {
                let first = image(dice, left, connective != "&");
                format!(
                    "({first} {connective} {})",
                    image(dice, size - 1 - left, matches!(connective, "*" | "+"))
                )
            }
        };
        let is_bare =
            !is_stable || size > 0 && matches!(connective, "*" | "+") || text == "0" || text == "1";
        format!("{}{text}", "!".repeat(dice.usize(..5) / 3 + usize::from(!is_bare)))
    }
    let hypotheses: Vec<_> =
        (0..dice.u32(..4)).map(|size| image(dice, 2 * size + 1, true)).collect();
    let size = dice.u32(..9);
    format!("{} |- {}", hypotheses.join(", "), image(dice, size, false))
}

/// A Horn sequent whose banged rules give no more tokens than they take.
pub fn horn(dice: &mut Dice) -> String {
    let product = |dice: &mut Dice, tokens: u32| match tokens {
        0 => "1".into(),
        _ => Vec::from_iter((0..tokens).map(|_| dice.pick(&["a", "b", "c", "d"]))).join(" * "),
    };
    let mut hypotheses: Vec<String> = (0..dice.u32(..7))
        .map(|_| {
            let takes = dice.u32(1..4);
            let gives = takes - dice.u32(..4) / 3;
            let rule = format!("{} -o {}", product(dice, takes), product(dice, gives));
            let rule = if dice.u32(..4) == 0 {
                rule.replacen('*', "-o", usize::from(takes > 1))
            } else {
                rule
            };
            format!("{}({rule})", dice.pick(&["!", "!", "!", "!", ""]))
        })
        .collect();
    let [start, target] = [dice.u32(2..6), dice.u32(..5)].map(|tokens| product(dice, tokens));
    let target = target + dice.pick(&["", "", "", " * top", " * top * top"]);
    if dice.bool() {
        return format!("|- {} -o {target}", [hypotheses, vec![start]].concat().join(" * "));
    }
    hypotheses.push(start);
    format!("{} |- {target}", hypotheses.join(", "))
}
