//! The grammar of values in a defined calculus, which follows from its own grammar.
//!
//! Every compound phrase stands in parentheses where it is a part, so no value is ambiguous.

use calculus::OrderedSet;
use calculus::defined::soft::Semiring;
use calculus::defined::{Category, Pattern, Refusal, Symbol, Test, Theory, spaced};
use syntax::law::{General, HOLE, Range};

use super::grammar::escaped;
use super::languages::Productions;

/// The names of a grammar, unless the law has more.
const NAMES: usize = 2;
/// What stands for a binder in the text of a production until it is written out. No terminal has a tab.
const BINDER: &str = "\t: ";

/// The links of values, where variables are links.
const LINKS: [&str; 2] = ["Link1", "Link2"];

/// Some values of the semiring, the plainest first.
fn soft_values(semiring: &Semiring) -> Vec<String> {
    let usual = match semiring {
        Semiring::Fuzzy | Semiring::Probabilistic => ["1", "0.5", "0.2", "0"],
        Semiring::Weighted => ["0", "1", "2", "inf"],
        Semiring::Finite(finite) => return finite.values.iter().map(ToString::to_string).collect(),
    };
    usual.map(String::from).into()
}

fn symbol(category: Category) -> String {
    match category {
        Category::Phrase(number) => format!("sort{number}s"),
        Category::Name => "name".into(),
        Category::Variable | Category::Call => "variable".into(),
        Category::Int | Category::Real => "number".into(),
        Category::Term => "term".into(),
        Category::Constraint => "constraint".into(),
    }
}

/// The symbol for the phrases that a refusal allows as this part of a production, if one speaks of it.
fn restricted(theory: &Theory, outer: usize, place: usize) -> Option<(String, &Refusal)> {
    let is_chain = theory.definition.grammar.productions[outer].is_associative();
    let is_about_this_part = |refusal: &&Refusal| matches!(refusal.test, Test::Operand { production, position } if production == outer && (is_chain || position == place));
    Some((
        format!("operand{outer}of{}", if is_chain { 0 } else { place }),
        theory.notation.refusals.iter().rfind(is_about_this_part)?,
    ))
}

/// The texts of a production, with a context for the part at the position `hole`. A binder of a variable
/// is written out in each way, so that it takes up no size.
fn texts(theory: &Theory, number: usize, hole: Option<usize>, binders: &[String]) -> Vec<String> {
    let production = &theory.definition.grammar.productions[number];
    let (mut positions, symbols) = (0.., &production.symbols);
    let words = symbols.iter().enumerate().map(|(place, own)| match own {
        Symbol::Terminal(text) => escaped(text),
        Symbol::Part(category) => {
            let position = positions.next().unwrap_or(0);
            let is = |place: Option<usize>, marks: &str| {
                matches!(place.and_then(|place| symbols.get(place)), Some(Symbol::Terminal(text)) if marks.contains(&**text))
            };
            let is_enclosed = is(place.checked_sub(1), "([{,") && is(Some(place + 1), ")]},");
            let mark = if is_enclosed || production.ends_in_scope() && place + 1 == symbols.len() { '#' } else { '$' };
            let own = restricted(theory, number, position).map_or(symbol(*category), |(own, _)| own);
            match category {
                _ if hole == Some(position) => format!("{mark}context{own}"),
                Category::Variable if production.binds(position) => BINDER.into(),
                _ => format!("{mark}{own}"),
            }
        }
    });
    let is_word = |own: &Symbol| matches!(own, Symbol::Terminal(_) | Symbol::Part(Category::Name));
    let is_closed = matches!(symbols[..], [Symbol::Terminal(_), .., Symbol::Terminal(_)]);
    let text = format!(
        "{}{}",
        if is_closed || symbols.iter().all(is_word) { "" } else { "~" },
        spaced(symbols, words)
    );
    (0..text.matches(BINDER).count()).fold(vec![text], |all, _| {
        all.iter()
            .flat_map(|text| binders.iter().map(|binder| text.replacen(BINDER, binder, 1)))
            .collect()
    })
}

/// Whether the production is marked `derived`, or is an abbreviation that is no shorter than what it
/// stands for.
fn is_left_out(theory: &Theory, production: usize) -> bool {
    let meaning = theory.notation.abbreviations.get(&production);
    theory.notation.derived.contains(&production)
        || meaning.is_some_and(|meaning| meaning.parts().iter().all(Pattern::is_variable))
}

/// Adds a production to a symbol, and to the symbol for the contexts of that.
fn add_production(
    productions: &mut Productions,
    theory: &Theory,
    (name, number): (&str, usize),
    binders: &[String],
) {
    let production = &theory.definition.grammar.productions[number];
    productions.add(name, texts(theory, number, None, binders));
    // An operand that may be no chain itself would leave every chain with two.
    if production.is_associative()
        && restricted(theory, number, 0).is_some_and(|(_, refusal)| !refusal.allows(number))
    {
        let longer = |text: String| text.split_once(' ').map(|(_, rest)| format!("{text} {rest}"));
        productions.add(name, texts(theory, number, None, binders).into_iter().filter_map(longer));
    }
    let holes =
        production.parts().enumerate().filter(|(_, part)| matches!(part, Category::Phrase(_)));
    // One hole is enough under a commutative operator. An agent in parallel is the context that tells most
    // agents apart, so there both are kept, and it is drawn twice as often.
    let is_parallel = theory.definition.grammar.parallel() == Some(number);
    let holes = holes.take(if production.is_commutative && !is_parallel { 1 } else { usize::MAX });
    productions.add(
        &format!("context{name}"),
        holes.flat_map(|(hole, _)| texts(theory, number, Some(hole), binders)),
    );
}

/// Adds the productions of the calculus, and gives the symbol for the metavariable at this position.
/// Those of constraints and numbers are the ones that the calculi with a store have.
pub fn add(
    productions: &mut Productions,
    general: &General,
    theory: &Theory,
    position: usize,
    variables: &[(String, String)],
) -> String {
    let grammar = &theory.definition.grammar;
    let mut names = OrderedSet::from_iter(general.names().map(str::to_owned));
    let silent = theory.definition.label.iter().flat_map(|(_, silent)| silent);
    let unspelled = silent
        .chain(theory.notation.abbreviations.values())
        .chain(theory.definition.rules().flat_map(|rule| rule.patterns()));
    let special = OrderedSet::from_iter(
        unspelled
            .flat_map(Pattern::written_variables)
            .map(|own| own.to_string())
            .filter(|name| theory.is_name(name)),
    );
    names.extend(special.into_iter().take(NAMES));
    let usual = ('a'..='z').map(String::from).filter(|name| theory.is_name(name));
    let missing = NAMES.saturating_sub(names.len()).max(1);
    let more = Vec::from_iter(usual.filter(|name| !names.contains(name)).take(missing));
    names.extend(more);
    productions.add("name", &names);
    productions.add("number", ["0", "1", "2"]);
    if theory.notation.links.is_some() {
        productions.add("variable", LINKS);
        productions
            .add("term", ["a", "b", "b(#variable)", "c(#variable)", "c(#variable, #variable)"]);
    } else {
        productions.add("variable", variables.iter().map(|(name, _)| name));
        productions.add("term", variables.iter().map(|(name, _)| &**name).chain(["0", "1"]));
    }
    productions.add(&format!("context{}", symbol(Category::AGENT)), [HOLE]);
    let mut binders =
        Vec::from_iter(variables.iter().take(2).map(|(name, sort)| format!("{name}: {sort}")));
    binders.extend(variables.is_empty().then(|| "X: int".into()));

    let own = theory
        .definition
        .translations
        .first()
        .map_or(grammar.productions.len(), |first| first.first_production);
    let mut own = Vec::from_iter((0..own).filter(|&number| !is_left_out(theory, number)));
    if let Some(soft) = &theory.definition.semiring {
        own.retain(|&number| number != soft.leaf);
        productions
            .add(&symbol(grammar.productions[soft.leaf].category), soft_values(&soft.semiring));
    }
    for &number in &own {
        let production = &grammar.productions[number];
        add_production(productions, theory, (&symbol(production.category), number), &binders);
        for (place, category) in production.parts().enumerate() {
            let Some((name, refusal)) = restricted(theory, number, place) else { continue };
            let is_allowed = |&&inner: &&usize| {
                grammar.productions[inner].category == category && refusal.allows(inner)
            };
            own.iter()
                .filter(is_allowed)
                .for_each(|&inner| add_production(productions, theory, (&name, inner), &binders));
        }
    }
    match Range::named(theory, &general.draft.sorts[position]) {
        Ok(Range::Phrases(Category::Int | Category::Real)) => "int".into(),
        Ok(Range::Phrases(category)) => symbol(category),
        Ok(Range::Formulas) => "formula".into(),
        Ok(Range::Contexts) | Err(_) => format!("context{}", symbol(Category::AGENT)),
    }
}
