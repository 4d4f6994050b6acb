//! Random claims, as text.

use fastrand::Rng;

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn extended(names: &[String], name: &str) -> Vec<String> {
    [names, &[name.to_owned(), name.to_owned()]].concat()
}

fn constraint(rng: &mut Rng, names: &[String], depth: u32) -> String {
    match rng.u32(..if depth == 0 { 3 } else { 5 }) {
        0..3 => {
            let right = if rng.bool() { pick(rng, names) } else { rng.u32(..3).to_string() };
            format!("{} {} {right}", pick(rng, names), pick(rng, &["=", "!=", "<", "<=", ">"]))
        }
        _ => {
            let [left, right] = [(); 2].map(|()| constraint(rng, names, depth - 1));
            format!("({left} {} {right})", pick(rng, &["and", "or", "implies"]))
        }
    }
}

pub fn cc_agent(rng: &mut Rng, sort: &str, names: &[String], size: u32) -> String {
    if size == 0 {
        return pick(rng, &["stop", "stop", "nil"]).into();
    }
    let part = |rng: &mut Rng, size| cc_agent(rng, sort, names, size);
    match rng.u32(..11) {
        0..3 => format!("tell({}) -> {}", constraint(rng, names, 1), part(rng, size - 1)),
        3..5 => format!("ask({}) -> {}", constraint(rng, names, 1), part(rng, size - 1)),
        5 => format!("tau -> {}", part(rng, size - 1)),
        6..9 => {
            let (left, operator) = (rng.u32(..size), pick(rng, &["+", "+", "||"]));
            format!("({} {operator} {})", part(rng, left), part(rng, size - 1 - left))
        }
        _ => {
            let name = format!("H{size}");
            format!(
                "(exists {name}: {sort}. {})",
                cc_agent(rng, sort, &extended(names, &name), size - 1)
            )
        }
    }
}

/// Two agents that are often related and often only just not.
pub fn cc_pair(rng: &mut Rng, sort: &str) -> String {
    let names = ["X".into(), "Y".into()];
    let [a, b, c] = [6, 3, 2].map(|most| {
        let size = rng.u32(..=most);
        cc_agent(rng, sort, &names, size)
    });
    let (guard, inner) = (constraint(rng, &names, 0), extended(&names, "Z"));
    let [open, other] = [4, 2].map(|size| cc_agent(rng, sort, &inner, size));
    match rng.u32(..10) {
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
            pick(rng, &["", "tau -> "])
        ),
        6 => format!(
            "{a}, {}",
            a.replacen(pick(rng, &["tau -> ", "not there"]), "", 1).replacen(
                "stop",
                pick(rng, &["nil", "tau -> stop"]),
                1
            )
        ),
        7 => format!(
            "{a}, {}",
            a.replacen(" <= ", " < ", 1).replacen("ask", pick(rng, &["ask", "tell"]), 1)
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

pub fn lcc_constraint(rng: &mut Rng, names: &[String]) -> String {
    let terms = [names, &["c".into(), "1".into()]].concat();
    let tokens = (0..rng.u32(1..3)).map(|_| {
        let bang = if rng.u32(..8) == 0 { "!" } else { "" };
        let module = if rng.u32(..6) == 0 { "m:" } else { "" };
        let atom = if rng.bool() {
            format!("n({})", pick(rng, &terms))
        } else {
            pick(rng, &["p", "q"]).into()
        };
        format!("{bang}{module}{atom}")
    });
    Vec::from_iter(tokens).join(" * ")
}

pub fn lcc_agent(rng: &mut Rng, names: &[String], size: u32) -> String {
    if size == 0 {
        return format!("tell({})", lcc_constraint(rng, names));
    }
    let (name, left) = (format!("V{size}"), rng.u32(..size));
    let inner = extended(names, &name);
    match rng.u32(..12) {
        0..2 => {
            format!("ask({}) -> {}", lcc_constraint(rng, names), lcc_agent(rng, names, size - 1))
        }
        2 => format!("ask(p * q) => tell({})", pick(rng, &["p", "n(c)", "!n(1)"])),
        3 => format!("(forall {name}. ask(n({name})) -> {})", lcc_agent(rng, &inner, size - 1)),
        4 => format!("(exists {name}. {})", lcc_agent(rng, &inner, size - 1)),
        5 => format!(
            "{}{{{}}}",
            pick(rng, &[names, &["m".into()]].concat()),
            lcc_agent(rng, names, size - 1)
        ),
        6 => format!(
            "({} + {})",
            lcc_agent(rng, names, left),
            lcc_agent(rng, names, size - 1 - left)
        ),
        _ => format!(
            "({} || {})",
            lcc_agent(rng, names, left),
            lcc_agent(rng, names, size - 1 - left)
        ),
    }
}

/// Which connectives a random formula may have, beyond the multiplicatives, additives and units.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub bangs: bool,
    pub quantifiers: bool,
}

pub fn formula(rng: &mut Rng, fragment: Fragment, names: &[String], size: u32) -> String {
    if size == 0 {
        return match rng.u32(..14) {
            0 => pick(rng, &["1", "0", "top", "top"]).into(),
            _ if fragment.quantifiers && rng.u32(..4) > 0 => {
                let terms = [names, &["c".into()]].concat();
                format!("p({}, {})", pick(rng, &terms), pick(rng, &terms))
            }
            _ => pick(rng, &["a", "a", "b"]).into(),
        };
    }
    match rng.u32(..8) {
        0 | 1 if fragment.bangs => format!("!{}", formula(rng, fragment, names, size - 1)),
        2..5 if fragment.quantifiers => {
            let name = format!("X{size}");
            let body = formula(rng, fragment, &extended(names, &name), size - 1);
            format!("({} {name}. {body})", pick(rng, &["forall", "exists"]))
        }
        _ => {
            let left = rng.u32(..size);
            let [a, b] = [left, size - 1 - left].map(|size| formula(rng, fragment, names, size));
            format!("({a} {} {b})", pick(rng, &["*", "*", "-o", "-o", "&", "+"]))
        }
    }
}

pub fn sequent(rng: &mut Rng, fragment: Fragment) -> String {
    let mut formulas: Vec<_> = (0..rng.u32(1..5))
        .map(|_| {
            let size = rng.u32(..4);
            formula(rng, fragment, &[], size)
        })
        .collect();
    let goal = formulas.remove(0);
    format!("{} |- {goal}", formulas.join(", "))
}

pub fn ill_file(sequent: &str) -> String {
    format!("calculus ill claim c: provable({sequent})")
}

/// The conclusion of a random derivation with about `size` rules.
pub fn theorem(rng: &mut Rng, fragment: Fragment, size: u32) -> (Vec<String>, String) {
    const CONSTANTS: [&str; 3] = ["k1", "k2", "k3"];
    let junk = |rng: &mut Rng| formula(rng, fragment, &[], 1);
    if size == 0 {
        let atom = match fragment.quantifiers {
            true => format!(
                "{}({}, f({}))",
                pick(rng, &["p", "q"]),
                pick(rng, &CONSTANTS),
                pick(rng, &CONSTANTS)
            ),
            false => pick(rng, &["a", "b", "c"]).into(),
        };
        return match rng.u32(..12) {
            0 => (vec![junk(rng)], "top".into()),
            1 => (vec!["0".into(), junk(rng)], atom),
            2 => (vec![], "1".into()),
            _ => (vec![atom.clone()], atom),
        };
    }
    let (rule, share) = (rng.u32(..14), rng.u32(..size));
    let (mut context, goal) = theorem(rng, fragment, if rule < 4 { share } else { size - 1 });
    rng.shuffle(&mut context);
    let (constant, variable) = (pick(rng, &CONSTANTS), format!("Y{size}"));
    let bind = |quantifier: &str, body: &str, count: usize| {
        format!("({quantifier} {variable}. {})", body.replacen(constant, &variable, count))
    };
    let is_free = |formulas: &[String]| formulas.iter().any(|a| a.contains(constant));
    let goal = match (rule, context.pop()) {
        (0..4, last) => {
            let (others, other) = theorem(rng, fragment, size - 1 - share);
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
            let principal = match (rule, rng.bool()) {
                (5, true) => format!("({a} & {})", junk(rng)),
                (5, false) => format!("({a} + ({} & {a}))", junk(rng)),
                (6, _) if fragment.bangs => format!("!{a}"),
                (7 | 8, _) if fragment.quantifiers && is_eigen => bind("exists", &a, usize::MAX),
                (7 | 8, _) if fragment.quantifiers => bind("forall", &a, rng.usize(1..4)),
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
                10..13 if fragment.quantifiers => bind("exists", &goal, rng.usize(1..4)),
                _ if fragment.bangs && context.iter().all(|a| a.starts_with('!')) => {
                    format!("!{goal}")
                }
                _ if rng.bool() => format!("({} + {goal})", junk(rng)),
                _ => format!("({goal} & top)"),
            }
        }
    };
    (context, goal)
}

/// A sequent that is the image of an intuitionistic one, under a mix of Girard's translations.
pub fn intuitionistic(rng: &mut Rng) -> String {
    fn image(rng: &mut Rng, size: u32, is_stable: bool) -> String {
        let (left, connective) =
            (rng.u32(..size.max(1)), pick(rng, &["-o", "-o", "-o", "&", "*", "+"]));
        let text = match size {
            0 => pick(rng, &["a", "a", "b", "b", "c", "0", "0", "1", "top"]).into(),
            _ => {
                let first = image(rng, left, connective != "&");
                format!(
                    "({first} {connective} {})",
                    image(rng, size - 1 - left, matches!(connective, "*" | "+"))
                )
            }
        };
        let is_bare =
            !is_stable || size > 0 && matches!(connective, "*" | "+") || text == "0" || text == "1";
        format!("{}{text}", "!".repeat(rng.usize(..5) / 3 + usize::from(!is_bare)))
    }
    let hypotheses: Vec<_> = (0..rng.u32(..4)).map(|size| image(rng, 2 * size + 1, true)).collect();
    let size = rng.u32(..9);
    format!("{} |- {}", hypotheses.join(", "), image(rng, size, false))
}

/// A Horn sequent whose banged rules give no more tokens than they take.
pub fn horn(rng: &mut Rng) -> String {
    let product = |rng: &mut Rng, tokens: u32| match tokens {
        0 => "1".into(),
        _ => Vec::from_iter((0..tokens).map(|_| pick(rng, &["a", "b", "c", "d"]))).join(" * "),
    };
    let mut hypotheses: Vec<String> = (0..rng.u32(..7))
        .map(|_| {
            let takes = rng.u32(1..4);
            let gives = takes - rng.u32(..4) / 3;
            let rule = format!("{} -o {}", product(rng, takes), product(rng, gives));
            let rule = if rng.u32(..4) == 0 {
                rule.replacen('*', "-o", usize::from(takes > 1))
            } else {
                rule
            };
            format!("{}({rule})", pick(rng, &["!", "!", "!", "!", ""]))
        })
        .collect();
    let [start, target] = [rng.u32(2..6), rng.u32(..5)].map(|tokens| product(rng, tokens));
    let target = target + pick(rng, &["", "", "", " * top", " * top * top"]);
    if rng.bool() {
        return format!("|- {} -o {target}", [hypotheses, vec![start]].concat().join(" * "));
    }
    hypotheses.push(start);
    format!("{} |- {target}", hypotheses.join(", "))
}
