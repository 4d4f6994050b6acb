//! The grammar from which each metavariable draws its values.
//!
//! Values use the declared variables, the variables that the claim binds around the metavariable,
//! and the predicates of the claim. Whatever a grammar gives is well sorted.

use std::collections::BTreeSet;

use calculus::OrderedSet;
use calculus::claim::About;
use calculus::ill::{Atom, Node, Predicate};
use calculus::lcc::{self, Survey};
use calculus::limit::Limit;
use calculus::term::Term;
use syntax::Context;
use syntax::law::{General, HOLE, MetaKind};
use syntax::text::tokens;

use super::grammar::{Grammar, escaped};

/// The most variables in a grammar unless the claim binds more, and the most predicates that it takes from the claim.
const VARIABLES: usize = 3;
const PREDICATES: usize = 5;

#[derive(Default)]
pub struct Productions(Vec<(String, String)>);

impl Productions {
    pub fn add<T: ToString>(&mut self, symbol: &str, texts: impl IntoIterator<Item = T>) {
        for text in texts {
            let production = (symbol.to_owned(), text.to_string());
            self.0.extend((!self.0.contains(&production)).then_some(production));
        }
    }

    /// Lists of one to `most` atoms. The symbol of a tail has a 0 more.
    fn add_lists(&mut self, symbol: &str, atoms: &[String], most: usize) {
        self.add(symbol, atoms);
        if most > 1 {
            self.add(symbol, atoms.iter().map(|atom| format!("{atom}, #{symbol}0")));
            self.add_lists(&format!("{symbol}0"), atoms, most - 1);
        }
    }

    /// A context is an agent with a hole in place of one agent.
    fn add_contexts(&mut self) {
        let agents = Vec::from_iter(
            self.0.iter().filter(|(symbol, _)| symbol == "agent").map(|(_, text)| text.clone()),
        );
        self.add("context", [HOLE]);
        for text in agents {
            let slots = text.match_indices("agent").map(|(start, _)| start);
            self.add(
                "context",
                slots.map(|at| {
                    format!("{}context{}", &text[..at], text[at + 5..].trim_start_matches('1'))
                }),
            );
        }
    }
}

/// The variables for the values of a metavariable, with their sorts: all that the claim binds, and
/// then declared ones while there is room.
fn variables(general: &General, position: usize) -> Vec<(String, String)> {
    let scope = general.scopes[position].iter().take(VARIABLES.max(general.bound));
    scope.map(|(name, sort)| (name.to_string(), sort.to_string())).collect()
}

/// The greatest numbers above 1 in the claim and its declarations, each with its neighbours.
fn numbers(general: &General) -> Vec<String> {
    let declarations = general.context.declarations(&general.uses);
    let words =
        Vec::from_iter(general.draft.words().chain(tokens(&declarations).map(|token| token.text)));
    let written = words.windows(2).filter(|pair| !["/", ".."].contains(&pair[0]));
    let found = BTreeSet::from_iter(written.filter_map(|pair| pair[1].parse::<i32>().ok()));
    let near = found
        .into_iter()
        .rev()
        .filter(|&number| number > 1)
        .take(2)
        .flat_map(|number| (-1..=2).map(move |step| i64::from(number) + step));
    BTreeSet::from_iter(near).iter().map(ToString::to_string).collect()
}

fn atoms(name: &str, sort: &str) -> Vec<String> {
    let comparisons = match (sort, sort.split_once("..")) {
        ("bool", _) => return vec![name.into(), format!("~not {name}")],
        ("term", _) => vec!["= a".into(), "= f(a)".into(), "!= a".into()],
        (_, Some((low, high))) => {
            vec![format!("= {low}"), format!("< {high}"), format!("> {low}"), format!("= {high}")]
        }
        _ => vec!["> 0".into(), "= 0".into(), "> 1".into(), "< 1".into()],
    };
    comparisons.iter().map(|comparison| format!("{name} {comparison}")).collect()
}

fn constraints(productions: &mut Productions, variables: &[(String, String)]) {
    productions.add(
        "constraint",
        ["true".into()]
            .into_iter()
            .chain(variables.iter().flat_map(|(name, sort)| atoms(name, sort))),
    );
    for (index, (this, sort)) in variables.iter().enumerate() {
        for (that, _) in
            variables[..index].iter().filter(|(_, own)| *own == *sort && sort != "bool")
        {
            productions.add(
                "constraint",
                ["=", "<"]
                    .iter()
                    .take(if sort == "term" { 1 } else { 2 })
                    .map(|relation| format!("{this} {relation} {that}")),
            );
        }
    }
    productions.add(
        "constraint",
        ["false", "~$constraint and $constraint", "~$constraint or $constraint"],
    );
}

/// Temporal formulas.
fn formulas(productions: &mut Productions, variables: &[(String, String)]) {
    productions.add(
        "formula",
        variables.iter().flat_map(|(name, sort)| atoms(name, sort).into_iter().take(1)),
    );
    productions.add(
        "formula",
        ["true", "not $formula", "next $formula", "always $formula", "eventually $formula"],
    );
    productions.add(
        "formula",
        ["and", "or", "until"].map(|operator| format!("~$formula {operator} $formula")),
    );
}

/// Each predicate with each of the terms for all its arguments, and with them in turn.
fn applied(predicates: &[(String, usize)], terms: &[&str]) -> Vec<String> {
    let each = predicates.iter().flat_map(|(name, arity)| {
        let lists =
            (0..2 * terms.len()).map(move |first| {
                Vec::from_iter((0..*arity).map(|position| {
                    terms[(first + position * (first / terms.len())) % terms.len()]
                }))
            });
        lists.map(move |list| {
            if list.is_empty() { name.clone() } else { format!("{name}({})", list.join(", ")) }
        })
    });
    OrderedSet::from_iter(each).into_iter().collect()
}

/// The predicates of the claim's own agents or programs, or else the usual ones.
fn predicates(general: &General, usual: &[(&str, usize)]) -> Vec<(String, usize)> {
    let mut found = OrderedSet::default();
    let tokens = |theory, agents: &[&lcc::Agent]| {
        let survey = Survey::of(theory, agents);
        Vec::from_iter(
            survey.tokens().map(|token| (token.predicate.to_string(), token.arguments.len())),
        )
    };
    for about in &general.uses.claims {
        match about {
            About::Lcc(theory, property) => {
                let agents = match property {
                    lcc::Property::Observes(_, agent, _)
                    | lcc::Property::Sound(agent, _)
                    | lcc::Property::Complete { agent, .. } => vec![agent],
                    lcc::Property::Protects(module, outsider) => vec![module, outsider],
                };
                found.extend(tokens(theory, &agents));
            }
            About::Chr(program, _) => found
                .extend(program.constraints.iter().map(|(name, arity)| (name.to_string(), *arity))),
            _ => {}
        }
    }
    if let Context::Lcc(theory) = &general.context {
        found.extend(tokens(theory, &Vec::from_iter(&general.uses.agents)));
    }
    if let Context::Lo(reader, _) = &general.context {
        let atoms = reader
            .program
            .rules
            .iter()
            .flat_map(|rule| rule.atoms())
            .filter(|atom| atom.age.is_none());
        found.extend(atoms.map(|atom| (atom.predicate.to_string(), atom.arguments.len())));
    }
    found.retain(|(name, _)| {
        name.starts_with(char::is_lowercase)
            && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    });
    found.truncate(PREDICATES);
    if found.len() < 2 && (general.context.calculus() != "chr" || found.is_empty()) {
        found.extend(usual.iter().map(|&(name, arity)| (name.to_owned(), arity)));
    }
    found.into_iter().collect()
}

/// The atoms of the claim's own sequents, and others over the variables that it binds and one constant.
fn linear_atoms(general: &General, variables: &[(String, String)]) -> Vec<String> {
    let mut names = Vec::from_iter(variables.iter().map(|(name, _)| &**name));
    let (mut atoms, mut predicates) = (
        Vec::new(),
        Vec::from_iter(
            (!names.is_empty())
                .then(|| [("p".into(), names.len()), ("q".into(), 1)])
                .into_iter()
                .flatten(),
        ),
    );
    for about in &general.uses.claims {
        let About::Ill(sequent) = about else { continue };
        for (formula, node) in sequent.formulas.iter() {
            let Node::Atom(atom) = node else { continue };
            let Atom { predicate: Predicate::Named(name), arguments } = sequent.formulas.atom(atom)
            else {
                continue;
            };
            if !general.draft.words().any(|word| word == &**name)
                || !name.starts_with(char::is_lowercase)
            {
                continue;
            }
            match arguments.iter().any(|own| own.any(&mut |part| matches!(part, Term::Bound(_)))) {
                true => predicates.push((name.to_string(), arguments.len())),
                false => atoms.push(escaped(&sequent.formulas.show(formula).to_string())),
            }
        }
    }
    atoms.truncate(PREDICATES);
    predicates.truncate(PREDICATES);
    names.push("c");
    [atoms, applied(&predicates, &names)].concat()
}

/// Symbols that end in 1 are under a binder for `Y`. As in Definition 3.1, a guard names no module.
fn linear(productions: &mut Productions, general: &General, variables: &[(String, String)]) {
    let predicates = predicates(general, &[("p", 0), ("q", 0), ("n", 1)]);
    for scope in ["", "1"] {
        let names = Vec::from_iter(
            variables.iter().map(|(name, _)| &**name).chain((scope == "1").then_some("Y")),
        );
        let (constraint, agent) = (format!("constraint{scope}"), format!("agent{scope}"));
        let tokens = applied(&predicates, &[&names[..], &["c"]].concat());
        let guard = format!("guard{scope}");
        for symbol in [&constraint, &guard] {
            productions.add(symbol, ["1".to_owned()].iter().chain(&tokens));
            productions.add(symbol, [format!("!{}", tokens[0]), format!("~${symbol} * ${symbol}")]);
        }
        productions.add(
            &constraint,
            names.iter().chain(&["m"]).map(|name| format!("{name}:{}", tokens[0])),
        );
        productions.add(&agent, [format!("tell(#{constraint})")]);
        productions
            .add(&agent, ["->", "=>"].map(|arrow| format!("ask(#{guard}) {arrow} ${agent}")));
        productions
            .add(&agent, ["||", "+"].map(|operator| format!("~${agent} {operator} ${agent}")));
        productions.add(&agent, [format!("{}{{#{agent}}}", names.last().unwrap_or(&"m"))]);
    }
    productions.add(
        "agent",
        [
            "~exists Y. #agent1",
            "~forall Y. ask(#guard1) -> $agent1",
            "~forall Y. ask(#guard1) => $agent1",
        ],
    );
}

fn rules(productions: &mut Productions, general: &General) {
    if general.context.calculus() == "lo" {
        productions.add(
            "atom",
            applied(&predicates(general, &[("p", 0), ("q", 0), ("n", 1)]), &["X", "a", "f(X)"]),
        );
        productions.add("head", ["#atom", "#atom | #head"]);
        productions.add("goal", ["top", "#atom", "~$goal | $goal", "~$goal & $goal"]);
        productions.add("rule", ["rule #head o- #goal", "rule #head o- #goal where X != a"]);
        return productions.add("program", ["#rule", "#rule #program"]);
    }
    let has_program =
        general.draft.metavariables.iter().any(|known| known.kind == MetaKind::Program);
    let predicates = predicates(general, &[("a", 0), ("b", 0), ("c", 1), ("d", 0)]);
    let declared =
        Vec::from_iter(predicates.iter().map(|(name, arity)| format!("{name}/{arity}"))).join(", ");
    let (usual, numbers) =
        (["0", "1", "2", "X"].into_iter().take(if has_program { 2 } else { 4 }), numbers(general));
    let terms = Vec::from_iter(usual.chain(numbers.iter().map(String::as_str)));
    productions.add_lists("goal", &applied(&predicates, &terms), 5);
    productions.add_lists("heads", &applied(&predicates, &["X", "0"]), 3);
    productions.add("body", ["true", "fail", "#goal"]);
    let shapes = ["#heads <=> #body.", "#heads ==> #body.", "#heads \\\\ #heads <=> #body."];
    productions.add("rule", shapes);
    // A program ends if its bodies have only predicates after those of their heads.
    for cut in 1..predicates.len() {
        let (heads, goal, body) =
            (format!("heads{cut}"), format!("goal{cut}"), format!("body{cut}"));
        productions.add_lists(&heads, &applied(&predicates[..cut], &["X"]), 2);
        productions.add_lists(&goal, &applied(&predicates[cut..], &["0", "1"]), 3);
        productions.add(&body, ["true".into(), format!("#{goal}")]);
        productions
            .add("rule", shapes.map(|shape| shape.replace("heads", &heads).replace("body", &body)));
    }
    productions.add("rules", ["#rule", "#rule #rules"]);
    productions.add("program", [format!(":- chr_constraint {declared}. #rules")]);
}

/// The grammar of the metavariable at this position, and the symbol of its values.
pub fn grammar(general: &General, position: usize) -> Result<(Grammar, usize), Limit> {
    let (kind, calculus, mut productions) = (
        general.draft.metavariables[position].kind,
        general.context.calculus(),
        Productions::default(),
    );
    let (variables, mut symbol) = (variables(general, position), kind.word().to_owned());
    match calculus {
        "ill" => {
            productions.add("formula", ["a", "b", "c", "1", "top", "0", "!$formula"]);
            productions.add(
                "formula",
                ["*", "-o", "&", "+"].map(|operator| format!("~$formula {operator} $formula")),
            );
            productions.add("formula", linear_atoms(general, &variables));
            productions.add("context", ["$formula", "$formula, #context", ""]);
        }
        "lo" | "chr" => rules(&mut productions, general),
        "lcc" => linear(&mut productions, general, &variables),
        _ => {
            constraints(&mut productions, &variables);
            formulas(&mut productions, &variables);
            if let Context::Defined(theory) = &general.context {
                symbol =
                    super::defined::add(&mut productions, general, theory, position, &variables);
            }
            for (name, _) in variables.iter().filter(|(_, sort)| ["int", "real"].contains(&&**sort))
            {
                productions.add(
                    "constraint",
                    numbers(general).iter().flat_map(|number| {
                        ["=", ">"].map(|relation| format!("{name} {relation} {number}"))
                    }),
                );
            }
        }
    }
    if kind == MetaKind::Context && calculus == "lcc" {
        productions.add_contexts();
    }
    productions.add("int", ["0", "1", "2", "3", "-1", "4", "5", "-2", "7", "10"]);
    productions.add("int", numbers(general));
    let mut grammar = Grammar::new(&productions.0);
    grammar.plain =
        matches!(general.context, Context::Defined(_)).then(|| grammar.symbol("constraint"));
    if !grammar.has_trees(&symbol) {
        return Err(Limit::Unsupported(format!(
            "the sort `{}` has no values",
            general.draft.sorts[position]
        )));
    }
    let symbol = grammar.symbol(&symbol);
    Ok((grammar, symbol))
}
