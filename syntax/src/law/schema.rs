//! A law with its metavariables left in, as a proof sees it, and the texts of such a proof.

use calculus::claim::Logic;
use calculus::defined::{Category, Meta, Pattern, Premise, Theory};
use calculus::open::{Part, Schema};
use calculus::term::{Name, Scope, Sort, Term, Variable};

use super::{General, defined, sequents};
use crate::context::Context;
use crate::defined::Phrases;
use crate::text::{Dialect, HOLE, MetaKind, Occurrence, Parsed, Parser, Source};

/// Whether each variable that is bound around a metavariable has one sort there and everywhere else.
fn has_one_sort(occurrences: &[Occurrence], scope: &Scope) -> bool {
    occurrences
        .iter()
        .flat_map(|own| &own.binders)
        .all(|binder| scope.get(&binder.name).is_none_or(|sort| *sort == binder.sort))
}

/// The positions of the parts that a conjunction is made of.
fn conjuncts(logic: &Logic) -> Vec<usize> {
    match logic {
        Logic::Part(position) => vec![*position],
        Logic::And(all) => all.iter().flat_map(conjuncts).collect(),
        _ => Vec::new(),
    }
}

impl General {
    fn metas(&self, theory: &Theory) -> Vec<Meta> {
        let meta = |(known, sort): (&super::Metavariable, &Name)| match defined::Range::named(
            theory, sort,
        ) {
            Ok(defined::Range::Phrases(category)) => Meta::new(&known.name, Some(category)),
            Ok(defined::Range::Contexts) => Meta::new(&known.name, None),
            _ => Meta::new("\t", None),
        };
        self.draft.metavariables.iter().zip(&self.draft.sorts).map(meta).collect()
    }

    pub(super) fn open_schema(&self) -> Schema {
        let (mut schema, mut values) = (Schema::default(), Vec::new());
        // A part with an integer of the law was read for just one value of that.
        let mut is_open = self.draft.metavariables.iter().all(|known| known.kind != MetaKind::Int);
        match &self.context {
            Context::Defined(theory) => {
                is_open &= self
                    .parts
                    .iter()
                    .all(|part| has_one_sort(&part.schema.occurrences, &theory.variables));
                let called = theory.called(self.uses.patterns.iter().flat_map(Pattern::calls));
                let global = Vec::from_iter(
                    called.iter().flat_map(|name| theory.agents[name].body.written_variables()),
                );
                let variables = theory
                    .variables
                    .iter()
                    .map(|(name, sort)| (name, Variable::named(name, *sort)));
                let variables = variables.filter(|(name, own)| {
                    global.contains(own) || self.draft.words().any(|word| word == &***name)
                });
                let names = calculus::OrderedSet::from_iter(self.names())
                    .into_iter()
                    .map(|name| Variable::named(name, Sort::Term));
                // An abbreviation and a stated law may speak of names that the claim does not spell.
                let stated = theory.definition.laws.iter().flat_map(|own| {
                    own.sides.iter().chain(own.conditions.iter().flat_map(Premise::patterns))
                });
                let unspelled = stated
                    .chain(theory.notation.abbreviations.values())
                    .flat_map(Pattern::written_variables);
                let public = calculus::OrderedSet::from_iter(
                    variables.map(|(_, own)| own).chain(names).chain(unspelled),
                );
                schema.public = public.into_iter().map(Term::from).collect();
                (schema.theory, schema.metavariables) = (Some(theory.clone()), self.metas(theory));
            }
            Context::Ill => values = self.unknown_formulas(&mut schema),
            _ => {}
        }
        let part = |(part, written): (&super::Part, &super::Written)| match part
            .open(&self.context, &values)
        {
            own @ Part::SoundInLcc(_) => (own, written.negated),
            own => (if is_open { own } else { Part::Other }, written.negated),
        };
        schema.parts = self.parts.iter().zip(&self.draft.parts).map(part).collect();
        schema
    }

    /// An atom for each metavariable, over the constants that the law binds and that no premise keeps out of it.
    fn unknown_formulas(&self, schema: &mut Schema) -> Vec<super::Value> {
        let binders = self
            .parts
            .iter()
            .flat_map(|part| &part.schema.occurrences)
            .flat_map(|own| &own.binders);
        let names = calculus::OrderedSet::from_iter(binders.map(|binder| &binder.name));
        schema.public = names.iter().map(|name| Term::constant(name)).collect();
        let (premises, _) = self.draft.logic.as_rule();
        let denied = Vec::from_iter(
            premises.iter().flat_map(conjuncts).filter(|&own| self.draft.parts[own].negated),
        );
        let value = |(position, known): (usize, &super::Metavariable)| {
            let kept = names.iter().filter(|name| {
                !denied.iter().any(|&own| self.parts[own].says_is_free(name, position))
            });
            let (value, axiom) =
                sequents::unknown(known, kept.map(|name| Term::constant(name)).collect());
            schema.axioms.extend(axiom);
            value
        };
        self.draft.metavariables.iter().enumerate().map(value).collect()
    }

    pub(super) fn open_phrase(
        &self,
        text: &str,
        category: Category,
        variables: &str,
    ) -> Parsed<Pattern> {
        let (source, declarations) = (Source::new("step", text), Source::new("step", variables));
        let (parser, declaring) = (
            &mut Parser::new(&source, Dialect::Sorted),
            &mut Parser::new(&declarations, Dialect::Sorted),
        );
        let Context::Defined(theory) = &self.context else {
            return Err(parser.error("this calculus is not defined by rules"));
        };
        let mut scope = theory.variables.clone();
        while declaring.expect_end().is_err() {
            let name = declaring.name("a variable")?;
            declaring.expect(":")?;
            if scope.insert(name, declaring.sort()?).is_some() {
                return Err(declaring.error("a variable is declared twice"));
            }
            declaring.eat(",");
        }
        let metas = [self.metas(theory), vec![Meta::new(HOLE, Some(Category::AGENT))]].concat();
        let mut phrases = Phrases::of_claim(theory, &source, &metas).with_variables(&scope);
        let pattern = phrases.whole(parser, category, &[""])?;
        match has_one_sort(&phrases.occurrences, &scope) {
            true => parser.expect_end().map(|()| pattern),
            false => Err(parser.error("a variable is bound at another sort than it has")),
        }
    }
}
