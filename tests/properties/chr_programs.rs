//! Random CHR programs with guards, arithmetic, variables, propagation and loops, and goals for them.

use dice::Dice;

/// The terms of a goal. Some are no integers, and some are named like the pieces of a state's key.
pub const TERMS: [&str; 12] =
    ["A", "A", "B", "0", "1", "2", "-1", "1+1", "f(A)", "f(0)", "''(4, 1)", "answers(A)"];

#[derive(Clone)]
pub struct Rule {
    heads: Vec<String>,
    kept: usize,
    guard: String,
    body: Vec<String>,
}

#[derive(Clone)]
pub struct Program {
    declaration: String,
    pub rules: Vec<Rule>,
    /// Whether its tests may tell when a variable is bound.
    can_tell_time: bool,
}

pub fn constraint(dice: &mut Dice, terms: &[&str]) -> String {
    let [this, that] = [(); 2].map(|()| dice.pick(terms));
    match dice.u32(..7) {
        0..3 => format!("a({this})"),
        3 | 4 => format!("b({this})"),
        5 => format!("c({this}, {that})"),
        _ => "d".into(),
    }
}

fn test(dice: &mut Dice, terms: &[&str], can_tell_time: bool) -> String {
    let [this, that] = [(); 2].map(|()| dice.pick(terms));
    let relation = dice.pick(&["<", "=<", ">", ">=", "=:=", "=\\="]);
    match dice.u32(..if can_tell_time { 18 } else { 14 }) {
        0..5 => format!("{this} {relation} {that}"),
        5 => format!("\\+ {this} {relation} {that}"),
        6 => format!("({this} {relation} 0 ; {that} > 1)"),
        7 => format!("{this} {} {that} {relation} 1", dice.pick(&["+", "*", "mod", "//"])),
        8 => format!("{this} {} {that}", dice.pick(&["==", "\\=", "="])),
        9 => format!("{}({this})", dice.pick(&["integer", "nonvar", "ground", "compound"])),
        10..14 => "true".into(),
        14 => format!("var({this})"),
        15 => format!("\\+ {this} = {that}"),
        _ => format!("{this} \\== {that}"),
    }
}

impl Rule {
    pub fn is_propagation(&self) -> bool {
        self.kept == self.heads.len()
    }

    fn terms(&self) -> Vec<&'static str> {
        let variables = ["X", "Y"].into_iter().filter(|name| self.heads.concat().contains(name));
        variables.flat_map(|name| [name; 3]).chain(["0", "1"]).collect()
    }

    fn goal(&self, dice: &mut Dice, can_tell_time: bool) -> String {
        let terms = self.terms();
        let [this, that] = [(); 2].map(|()| dice.pick(&terms));
        match dice.u32(..16) {
            0 | 1 => format!("{this} = {that}"),
            2 | 3 => {
                let (operator, result) =
                    (dice.pick(&["-", "-", "+", "//"]), format!("Z{}", dice.u8(..)));
                format!(
                    "{result} is {this} {operator} {that}, {}",
                    constraint(dice, &[&result, this])
                )
            }
            4 => test(dice, &terms, can_tell_time),
            5 => {
                let [then, otherwise] = [(); 2].map(|()| constraint(dice, &terms));
                format!("({this} > {that} -> {then} ; {otherwise})")
            }
            6 => constraint(dice, &["W", "1+1", &format!("f({this})"), &format!("{this}-1")]),
            7 => dice.pick(&["fail", "W = 1", "X = f(W)"]).into(),
            8..12 => dice.pick(&["true", "d"]).into(),
            _ => constraint(dice, &terms),
        }
    }

    fn random(dice: &mut Dice, can_tell_time: bool) -> Self {
        let count = 1 + usize::from(dice.u32(..3) == 0);
        let heads = Vec::from_iter(
            (0..count).map(|_| constraint(dice, &["X", "X", "X", "Y", "0", "f(X)"])),
        );
        let kept = dice.usize(..=count).min(dice.usize(..=count));
        let mut rule = Self { heads, kept, guard: String::new(), body: Vec::new() };
        rule.guard = test(dice, &rule.terms(), can_tell_time);
        rule.body = (0..dice.u32(1..3)).map(|_| rule.goal(dice, can_tell_time)).collect();
        rule
    }

    /// A rule that overlaps this one, and often does the same.
    fn varied(&self, dice: &mut Dice, can_tell_time: bool) -> Self {
        let mut rule = self.clone();
        match dice.u32(..5) {
            0 => rule.body.reverse(),
            1 => rule.body[0] = self.goal(dice, can_tell_time),
            2 => rule.body[0] = self.body[0].replace('X', dice.pick(&self.terms())),
            _ => {}
        }
        if dice.u32(..4) > 0 {
            rule.guard = test(dice, &self.terms(), can_tell_time);
        }
        rule
    }

    fn text(&self) -> String {
        let (kept, removed) =
            (self.heads[..self.kept].join(", "), self.heads[self.kept..].join(", "));
        let heads = match (kept.is_empty(), removed.is_empty()) {
            (true, _) => format!("{removed} <=>"),
            (_, true) => format!("{kept} ==>"),
            _ => format!("{kept} \\ {removed} <=>"),
        };
        format!("{heads} {} | {}.\n", self.guard, self.body.join(", "))
    }
}

impl Program {
    pub fn random(dice: &mut Dice) -> Self {
        let [a, b, c, d] =
            [(); 4].map(|()| dice.pick(&["?", "?", "?", "+int", "+int", "+natural", "+", "?int"]));
        let declaration = format!(":- chr_constraint a({a}), b({b}), c({c}, {d}), d/0.\n");
        let can_tell_time = dice.u32(..4) == 0;
        let mut program =
            Self { declaration, rules: vec![Rule::random(dice, can_tell_time)], can_tell_time };
        for _ in 0..dice.u32(..3) {
            program.rules.push(program.another_rule(dice));
        }
        program
    }

    fn another_rule(&self, dice: &mut Dice) -> Rule {
        match dice.bool() {
            true => self.rules[dice.usize(..self.rules.len())].varied(dice, self.can_tell_time),
            false => Rule::random(dice, self.can_tell_time),
        }
    }

    /// A program that is often equivalent to this one.
    pub fn varied(&self, dice: &mut Dice) -> Self {
        let (mut program, position) = (self.clone(), dice.usize(..self.rules.len()));
        match dice.u32(..4) {
            0 => program.rules.reverse(),
            1 => program.rules.push(self.another_rule(dice)),
            _ => program.rules[position] = self.rules[position].varied(dice, self.can_tell_time),
        }
        program
    }

    /// A goal with these terms, in which the heads of some rules are likely to match.
    pub fn goal(&self, dice: &mut Dice, terms: &[&str]) -> String {
        let mut goals = Vec::new();
        for _ in 0..dice.u32(1..3) {
            let [this, that] = [(); 2].map(|()| dice.pick(terms));
            let heads = self.rules[dice.usize(..self.rules.len())].heads.iter();
            goals.extend(heads.map(|head| head.replace('X', this).replace('Y', that)));
        }
        goals.extend(dice.bool().then(|| constraint(dice, terms)));
        let builtins = ["A = B", "A = 0", "A = 1+1", "B = f(1)", "A is B + 1, d", "A > 0, d"];
        goals.extend(
            (terms.contains(&"A") && dice.u32(..3) == 0).then(|| dice.pick(&builtins).into()),
        );
        goals.join(", ")
    }

    pub fn text(&self) -> String {
        format!(
            "{{ {}{} }}",
            self.declaration,
            String::from_iter(self.rules.iter().map(Rule::text))
        )
    }
}
