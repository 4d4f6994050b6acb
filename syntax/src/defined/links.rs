//! Variables as links, as in LMNtal. A link needs no declaration, and has at most two ends. One whose ends
//! are both in an agent is hidden there.

use std::ops::Range;

use calculus::defined::{Category, Definition, Meta, Pattern, Premise, Rule};
use calculus::term::{Binder, Sort, Term, Variable};

use super::elaboration::Phrases;
use super::reading::{Mode, Reading};
use crate::text::{Kind, Parsed, Source, tokens};

/// Each word with a capital in this part of the text, with its places, in the order of the first ones.
fn ends(source: &Source, span: Range<usize>) -> Vec<(&str, Vec<Range<usize>>)> {
    let mut all = Vec::<(&str, Vec<_>)>::new();
    for token in tokens(&source.text[span.clone()])
        .filter(|token| token.kind == Kind::Word && token.text.starts_with(char::is_uppercase))
    {
        let place = span.start + token.start..span.start + token.end;
        match all.iter_mut().find(|(name, _)| *name == token.text) {
            Some((_, places)) => places.push(place),
            None => all.push((token.text, vec![place])),
        }
    }
    all
}

/// The links that a rule makes. Each link that no premise speaks of has to have two ends in the conclusion,
/// so that both its sides have the same free links.
pub fn new_in_rule(
    source: &Source,
    conclusion: Range<usize>,
    metas: &[Meta],
    (inputs, premises): (&[Pattern], &[Premise]),
) -> Parsed<Vec<usize>> {
    let mut new = Vec::new();
    for (name, places) in ends(source, conclusion) {
        let Some(link) = metas
            .iter()
            .position(|meta| *meta.name == *name && meta.category == Some(Category::Variable))
        else {
            continue;
        };
        let has_link = |pattern: &Pattern| pattern.any_meta(&mut |meta| meta == link);
        if premises.iter().any(|premise| {
            *premise == Premise::Fresh(link) || premise.patterns().into_iter().any(has_link)
        }) {
            continue;
        }
        if places.len() != 2 {
            let message = format!(
                "the link `{name}` needs two ends in a rule: both on one side, or one on each"
            );
            return Err(source.error(places[places.len() - 1].clone(), message));
        }
        new.extend((!inputs.iter().any(has_link)).then_some(link));
    }
    Ok(new)
}

/// Lets a rule that names no rest of the process apply beside any.
pub fn add_rest(definition: &Definition, rule: &mut Rule) {
    let mut productions = definition.grammar.productions.iter();
    let Some(beside) = productions
        .position(|own| own.category == Category::AGENT && own.is_multiset() && own.has_empty_rest)
    else {
        return;
    };
    let operands = |own: &Pattern| {
        if own.production() == Some(beside) { own.parts().to_vec() } else { vec![own.clone()] }
    };
    if operands(&rule.inputs[0])
        .iter()
        .any(|own| own.is_variable() || matches!(own, Pattern::AnyCall(_)))
    {
        return;
    }
    for side in [&mut rule.inputs[0], &mut rule.outputs[usize::from(definition.label.is_some())]] {
        *side = Pattern::Phrase(
            beside,
            [operands(side), vec![Pattern::Meta(rule.metavariables)]].concat(),
        );
    }
    rule.metavariables += 1;
}

impl Phrases<'_> {
    /// The pattern of a whole phrase.
    pub(super) fn with_links(&mut self, reading: &Reading, category: Category) -> Parsed<Pattern> {
        let (source, words) = (self.chart.source, self.chart.words);
        let Some(binder) =
            words.notation.links.filter(|_| category == Category::AGENT && self.mode != Mode::Rule)
        else {
            return self.pattern(reading);
        };
        let (outer, mut hidden) = (self.bound.len(), Vec::new());
        for (name, places) in ends(source, reading.span.clone()) {
            if words.metas.iter().any(|meta| *meta.name == *name) {
                continue;
            }
            if let Some(third) = places.get(2) {
                return Err(source
                    .error(third.clone(), format!("this is a third end of the link `{name}`")));
            }
            let mut link = self.bound_by(Binder { name: name.into(), sort: Sort::Term }, reading);
            link.variable = match places.len() {
                // It differs from every link in the value of a metavariable.
                2 => Variable::apart(name, self.sites.len(), Sort::Term),
                _ => Variable::named(name, Sort::Term),
            };
            hidden.extend((places.len() == 2).then(|| Term::from(link.variable.clone())));
            self.bound.push(link);
        }
        let (first, agent) = (self.occurrences.len(), self.pattern(reading));
        self.bound.truncate(outer);
        for occurrence in &mut self.occurrences[first..] {
            (occurrence.binders, occurrence.sites) = Default::default();
        }
        Ok(hidden.into_iter().fold(agent?, |agent, link| {
            Pattern::Phrase(binder, vec![Pattern::Term(link.into()), agent])
        }))
    }
}
