//! Reads `translation NAME` and `translation NAME into CALCULUS`.
//!
//! The grammar of the target joins this one under sorts of its own, and the translation is a
//! function from agents into it, whose cases follow.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::defined::{Category, Production, Symbol, Translation};

use super::abbreviations;
use super::definition::Builder;
use super::file::Others;
use crate::text::{Parsed, Parser, Source};

/// The formulas of linear logic. `[C]` is the atom for a constraint.
const LINEAR_LOGIC: &str = r#"define ill
    meta C: constraint, N: name, T: term, X: variable
    syntax agent F, G ::= "1" | "0" | "top" | "[" C "]" | N | N "(" T ")" | "!" F
      | "forall" X "." F [bind X in F] | "exists" X "." F [bind X in F]
      | "forall" N "." F [bind N in F] | "exists" N "." F [bind N in F]
      > F "*" G [assoc, comm, unit 1] > F "&" G [assoc, comm] > F "+" G [assoc, comm]
      > F "-o" G [right]"#;

/// The lines of each `define` in the text of a definition, by its name.
fn definitions(text: &str) -> BTreeMap<&str, Vec<&str>> {
    let (mut all, mut name) = (BTreeMap::<_, Vec<_>>::new(), "");
    for line in text.lines() {
        if let Some(head) = line.strip_prefix("define ") {
            name = head.split(' ').next().unwrap_or_default();
            all.remove(name);
        }
        all.entry(name).or_default().push(line);
    }
    all
}

impl Builder {
    /// Gives the statement as it stands in a certificate, where its target is defined before.
    pub(super) fn translation(
        &mut self,
        parser: &mut Parser,
        others: &mut Others,
    ) -> Parsed<String> {
        let (start, name) = (parser.token.start, self.function_name(parser)?);
        let (target, text) = match parser.eat("into") {
            true => {
                let target = others.named(parser)?;
                // A certificate holds both definitions, and finds each by its name.
                if !self.notation.text.contains(&target.notation.text) {
                    let (own, other) =
                        (definitions(&self.notation.text), definitions(&target.notation.text));
                    if other
                        .iter()
                        .any(|(name, text)| own.get(name).is_some_and(|known| known != text))
                    {
                        return Err(parser.source.error(
                            parser.since(start),
                            "two different definitions have one name; rename one",
                        ));
                    }
                    self.notation.text.insert_str(0, &target.notation.text);
                }
                let text = format!("translation {name} into {}", target.definition.name);
                (Some(target), text)
            }
            false => (None, format!("translation {name}")),
        };
        let own = match &target {
            Some(target) => target.clone(),
            None => others.of_text(&Source::new("linear logic", LINEAR_LOGIC), None)?,
        };
        let grammar = &mut self.definition.grammar;
        let (first_sort, first_production) = (grammar.sorts.len(), grammar.productions.len());
        let sort_name = |sort| {
            if target.is_some() {
                format!("{sort} of {}", own.definition.name)
            } else {
                "formula".into()
            }
        };
        grammar
            .sorts
            .extend(own.definition.grammar.sorts.iter().map(|sort| sort_name(sort).into()));
        let moved = |category| {
            if let Category::Phrase(sort) = category {
                Category::Phrase(first_sort + sort)
            } else {
                category
            }
        };
        for production in &own.definition.grammar.productions {
            let symbols = production.symbols.iter().map(|symbol| match symbol {
                Symbol::Part(category) => Symbol::Part(moved(*category)),
                terminal => terminal.clone(),
            });
            let [unit, once] =
                [production.unit, production.once].map(|own| own.map(|own| first_production + own));
            self.add_production(Production {
                category: moved(production.category),
                symbols: symbols.collect(),
                unit,
                once,
                ..production.clone()
            });
        }
        for (production, meaning) in &own.notation.abbreviations {
            self.notation.abbreviations.insert(
                first_production + production,
                abbreviations::moved(meaning, first_production),
            );
        }
        self.notation.keywords.extend(own.notation.keywords.iter().cloned());
        let function = self.add_function(name, vec![Category::AGENT], moved(Category::AGENT));
        let target = target.map(|target| Arc::new(target.theory()));
        self.definition.translations.push(Translation {
            name: name.into(),
            function,
            first_production,
            target,
        });
        Ok(text)
    }
}
