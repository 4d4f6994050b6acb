//! The grammar of values in a defined calculus, which follows from its own grammar.
//!
//! Every compound phrase stands in parentheses where it is a part, so no value is ambiguous.

use calculus::OrderedSet;
use calculus::defined::{Category, Production, Symbol, Theory, spaced};
use syntax::law::{General, HOLE, category};

use super::grammar::escaped;
use super::languages::Productions;

/// The names of a grammar, unless the law has more.
const NAMES: usize = 2;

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

/// The text of a production, with a context for the part at the position `hole`.
fn text(production: &Production, hole: Option<usize>) -> String {
    let (mut positions, symbols) = (0.., &production.symbols);
    let words = symbols.iter().enumerate().map(|(place, own)| match own {
        Symbol::Terminal(text) => escaped(text),
        Symbol::Part(category) => {
            let position = positions.next().unwrap_or(0);
            let is = |place: Option<usize>, marks: &str| {
                matches!(place.and_then(|place| symbols.get(place)), Some(Symbol::Terminal(text)) if marks.contains(&**text))
            };
            let mark = if is(place.checked_sub(1), "([{,") && is(Some(place + 1), ")]},") { '#' } else { '$' };
            match category {
                _ if hole == Some(position) => format!("{mark}context{}", symbol(*category)),
                Category::Variable if production.binds(position) => "#binder".into(),
                _ => format!("{mark}{}", symbol(*category)),
            }
        }
    });
    let is_word = |own: &Symbol| matches!(own, Symbol::Terminal(_) | Symbol::Part(Category::Name));
    let is_closed = matches!(symbols[..], [Symbol::Terminal(_), .., Symbol::Terminal(_)]);
    format!(
        "{}{}",
        if is_closed || symbols.iter().all(is_word) { "" } else { "~" },
        spaced(symbols, words)
    )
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
    let usual = ('a'..='z').map(String::from).filter(|name| theory.is_name(name));
    let missing = NAMES.saturating_sub(names.len()).max(1);
    let more = Vec::from_iter(usual.filter(|name| !names.contains(name)).take(missing));
    names.extend(more);
    productions.add("name", &names);
    productions.add("number", ["0", "1", "2"]);
    productions.add("variable", variables.iter().map(|(name, _)| name));
    productions
        .add("binder", variables.iter().take(2).map(|(name, sort)| format!("{name}: {sort}")));
    productions.add("binder", variables.is_empty().then_some("X: int"));
    productions.add("term", variables.iter().map(|(name, _)| &**name).chain(["0", "1"]));
    productions.add(&format!("context{}", symbol(Category::AGENT)), [HOLE]);
    let own = theory
        .definition
        .translations
        .first()
        .map_or(grammar.productions.len(), |first| first.first_production);
    for production in &grammar.productions[..own] {
        productions.add(&symbol(production.category), [text(production, None)]);
        let holes =
            production.parts().enumerate().filter(|(_, part)| matches!(part, Category::Phrase(_)));
        let holes = holes.take(if production.is_commutative { 1 } else { usize::MAX });
        productions.add(
            &format!("context{}", symbol(production.category)),
            holes.map(|(hole, _)| text(production, Some(hole))),
        );
    }
    match category(theory, &general.draft.sorts[position]).ok().flatten() {
        Some(Category::Int | Category::Real) => "int".into(),
        Some(category) => symbol(category),
        None => format!("context{}", symbol(Category::AGENT)),
    }
}
