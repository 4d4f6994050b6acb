//! Reads `refuse`, and finds the phrases and the recursion that a definition does not allow.
//!
//! A refusal only turns a text into an error. It gives no phrase a meaning, and no rule depends on it.

use std::collections::BTreeMap;

use calculus::defined::{Category, Meta, Node, Pattern, Refusal, Test, Theory, Tree};
use calculus::recursion::cycle;
use calculus::term::{Name, Term};

use super::agents::Place;
use super::definition::Builder;
use super::elaboration::Phrases;
use super::reading::{Mode, Reading, Words};
use crate::text::{Kind, Parsed, Parser};

/// As much of a part as a refusal looks at.
enum Part<'a> {
    Phrase(usize),
    Call,
    Term(&'a Term),
    /// A metavariable, whose value is looked at once it is known.
    Open,
}

impl Builder {
    /// `A + _ unless A is ask(_) -> _ saying "..."`, the same with `unless N >= 0`, or `recursion` with or
    /// without `unless ask(_) -> _`.
    pub(super) fn refusal(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (test, guarded) = match parser.eat("recursion") {
            true => (Test::Recursion, parser.eat("unless").then_some(Category::AGENT)),
            false => self.test(parser)?,
        };
        let shapes = |parser: &mut Parser, category| {
            parser.separated("or", |parser| self.shape(parser, category))
        };
        let allowed =
            guarded.map(|category| shapes(parser, category)).transpose()?.unwrap_or_default();
        parser.expect("saying")?;
        if parser.token.kind != Kind::Text {
            return Err(parser.expected("the text of the error, in double quotes"));
        }
        let (first_later, message) =
            (self.definition.grammar.productions.len(), parser.advance().text.into());
        self.notation.refusals.push(Refusal { test, allowed, first_later, message });
        Ok(())
    }

    /// The test of one part of a production, and the sort of that part if shapes for it follow.
    fn test(&self, parser: &mut Parser) -> Parsed<(Test, Option<Category>)> {
        let (start, metas) =
            (parser.token.start, self.metas_from(parser.source, parser.token.start));
        let phrase =
            self.phrases(parser.source, &metas).phrase(parser, Category::AGENT, &["unless"])?;
        let Some(production) =
            phrase.production().filter(|_| phrase.parts().iter().all(Pattern::is_variable))
        else {
            return Err(parser.source.error(
                parser.since(start),
                "expected one production, with a metavariable or `_` for each part",
            ));
        };
        parser.expect("unless")?;
        let meta = metas.iter().position(|meta| parser.token.is(&meta.name));
        let position = meta
            .and_then(|meta| phrase.parts().iter().position(|part| *part == Pattern::Meta(meta)));
        let (meta, position) = meta
            .zip(position)
            .ok_or_else(|| parser.expected("one of the parts before `unless`"))?;
        parser.advance();
        if parser.eat("is") {
            return Ok((Test::Operand { production, position }, metas[meta].category));
        }
        let relation = parser
            .relation()
            .ok_or_else(|| parser.expected("`is`, or a comparison such as `>= 0`"))?;
        parser.advance();
        match parser.typed_term()? {
            (Term::Number(bound), ..) => {
                Ok((Test::Number { production, position, relation, bound }, None))
            }
            (.., span) => Err(parser.source.error(span, "expected a number")),
        }
    }

    /// A production with `_` for each part.
    fn shape(&self, parser: &mut Parser, category: Category) -> Parsed<usize> {
        let start = parser.token.start;
        let shape = self.phrases(parser.source, &[]).phrase(parser, category, &["or", "saying"])?;
        let production =
            shape.production().filter(|_| shape.parts().iter().all(Pattern::is_variable));
        production.ok_or_else(|| {
            parser
                .source
                .error(parser.since(start), "expected one production, with `_` for each part")
        })
    }
}

/// The message of a refusal that this part of a phrase falls under.
fn complaint<'a>(
    Words { definition, notation, .. }: Words<'a>,
    (outer, place): (usize, usize),
    part: &Part,
) -> Option<&'a str> {
    let operator = &definition.grammar.productions[outer];
    let is_about = |production: usize, position: usize| {
        production == outer
            && (position == place || operator.is_commutative || operator.is_associative())
    };
    let refuses = |refusal: &&Refusal| match (&refusal.test, part) {
        (&Test::Operand { production, position }, Part::Phrase(own)) => {
            is_about(production, position)
                && !refusal.allows(*own)
                && !(*own == outer && operator.is_associative())
        }
        (&Test::Operand { production, position }, Part::Call) => is_about(production, position),
        (Test::Number { production, position, relation, bound }, _) => {
            is_about(*production, *position)
                && !matches!(part, Part::Term(Term::Number(own)) if relation.accepts(own.cmp(bound)))
        }
        _ => false,
    };
    notation.refusals.iter().find(refuses).map(|refusal| &*refusal.message)
}

impl Phrases<'_> {
    /// An error if the definition refuses this pattern at this position of a production.
    pub(super) fn check_part(
        &self,
        place: (usize, usize),
        pattern: &Pattern,
        reading: &Reading,
    ) -> Parsed<()> {
        let part = match pattern {
            _ if self.mode == Mode::Rule => return Ok(()),
            Pattern::Any => return Ok(()),
            Pattern::Phrase(production, _) => Part::Phrase(*production),
            Pattern::Call(..) => Part::Call,
            // The number that a parameter makes is known only in a run, where the rules have to see to it.
            Pattern::Term(template)
                if self.mode == Mode::Agent && !template.variables.is_empty() =>
            {
                return Ok(());
            }
            Pattern::Meta(meta) if self.chart.words.metas.get(*meta).is_some_and(Meta::is_term) => {
                return Ok(());
            }
            Pattern::Term(template) => Part::Term(&template.text),
            _ => Part::Open,
        };
        complaint(self.chart.words, place, &part)
            .map_or(Ok(()), |message| Err(self.error(reading, message)))
    }
}

/// The message of a refusal that some phrase of the tree falls under.
pub fn complaint_about<'a>(theory: &'a Theory, tree: &Tree) -> Option<&'a str> {
    let words = Words {
        definition: &theory.definition,
        notation: &theory.notation,
        agents: &theory.signatures,
        metas: &[],
    };
    let mut found = None;
    tree.walk(&mut |phrase| {
        for (position, part) in phrase.parts().iter().enumerate() {
            let part = match part.node() {
                Node::Phrase { production, .. } => Part::Phrase(*production),
                Node::Call(..) => Part::Call,
                Node::Term(term) => Part::Term(term),
                _ => Part::Open,
            };
            found = found.or_else(|| complaint(words, (phrase.production()?, position), &part));
        }
    });
    found
}

fn unguarded_calls(pattern: &Pattern, refusal: &Refusal) -> Vec<Name> {
    match pattern {
        Pattern::Call(name, _) => vec![name.clone()],
        Pattern::Phrase(production, parts) if !refusal.allows(*production) => parts
            .iter()
            .flat_map(|part| calculus::deep(|| unguarded_calls(part, refusal)))
            .collect(),
        _ => Vec::new(),
    }
}

/// An error at the first agent of a cycle of calls that the definition refuses.
pub(super) fn check_recursion(theory: &Theory, places: &BTreeMap<Name, Place>) -> Parsed<()> {
    let Some(refusal) =
        theory.notation.refusals.iter().rfind(|own| matches!(own.test, Test::Recursion))
    else {
        return Ok(());
    };
    let callees = |name: &Name| unguarded_calls(&theory.agents[name].body, refusal);
    let Some(names) = cycle(places.keys().cloned(), &callees) else { return Ok(()) };
    let Place { source, name, .. } = &places[&names[0]];
    Err(source.error(
        name.clone(),
        format!("unguarded recursion: {} -> {}; {}", names.join(" -> "), names[0], refusal.message),
    ))
}
