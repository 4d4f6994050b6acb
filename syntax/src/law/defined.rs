//! The parts and values of a general claim in a defined calculus. A part is read once into patterns,
//! and the interpreter puts the values in.

use std::sync::Arc;

use calculus::defined::{Category, Instance, Meta, Pattern, Premise, Theory};
use calculus::term::Binder;

use super::draft::Draft;
use super::shared::Wanted;
use super::values::Value;
use crate::defined::Phrases;
use crate::text::{HOLE, Kind, MetaKind, Parsed, Parser, Schema, Source, tokens, unknown};

/// The sort of a metavariable, or `None` for a context.
pub fn category(theory: &Theory, sort: &str) -> Result<Option<Category>, String> {
    let definition = &theory.definition;
    match (definition.grammar.category(sort), sort) {
        (Some(Category::Call), _) => Err("a law cannot range over calls".into()),
        (Some(category), _) => Ok(Some(category)),
        (_, "context") => Ok(None),
        (_, "store") if definition.store.is_some() => {
            Ok(definition.store.as_ref().map(|(category, _)| *category))
        }
        _ => Err(unknown(
            "sort",
            sort,
            definition.grammar.categories().map(|(name, _)| name).chain(["context"]),
        )),
    }
}

pub fn metas(theory: &Theory, draft: &Draft, source: &Source) -> Parsed<Vec<Meta>> {
    let meta = |name, sort| category(theory, sort).map(|category| Meta::new(name, category));
    let all =
        draft.metavariables.iter().zip(&draft.sorts).map(|(known, sort)| meta(&known.name, sort));
    all.collect::<Result<_, _>>().map_err(|message| source.error(0..0, message))
}

pub fn patterns(values: &[Value]) -> Vec<Pattern> {
    values
        .iter()
        .filter_map(|value| if let Value::Defined(own) = value { Some(own.clone()) } else { None })
        .collect()
}

pub fn instance(theory: &Arc<Theory>, values: &[Value]) -> Instance {
    Instance { theory: theory.clone(), values: patterns(values) }
}

/// The whole of the text as the value of a metavariable of this sort.
pub fn value(theory: &Theory, sort: &str, parser: &mut Parser) -> Parsed<Value> {
    let category = category(theory, sort).map_err(|message| parser.error(message))?;
    let hole = Vec::from_iter(category.is_none().then(|| Meta::new(HOLE, Some(Category::AGENT))));
    let mut phrases = Phrases::of_claim(theory, parser.source, &hole);
    let (pattern, mut holes) =
        (phrases.whole(parser, category.unwrap_or(Category::AGENT), &[""])?, 0);
    pattern.any_meta(&mut |_| {
        holes += 1;
        false
    });
    match holes == hole.len() {
        true => parser.expect_end().map(|()| Value::Defined(pattern)),
        false => Err(parser.error(format!("expected one hole `{HOLE}` in place of an agent"))),
    }
}

/// Reads one part.
pub struct Reader<'a> {
    theory: &'a Theory,
    phrases: Phrases<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(theory: &'a Theory, metas: &'a [Meta], source: &'a Source) -> Self {
        Self { theory, phrases: Phrases::of_claim(theory, source, metas) }
    }

    pub fn judgement(&mut self, parser: &mut Parser) -> Parsed<Premise> {
        let (first, is_named) =
            (parser.token, parser.token.kind == Kind::Word && parser.peek().is("("));
        self.phrases.claim(parser).map_err(|error| {
            let mut functions =
                self.theory.definition.judgements.iter().filter_map(|own| own.function.as_ref());
            let is_known = !self.theory.is_name(first.text)
                || functions.any(|name| first.is(name))
                || ["entails", "free"].contains(&first.text);
            let names = || super::shared::names(crate::defined::DEFINED);
            match is_named && !is_known {
                true => {
                    let all = Vec::from_iter(names()).join("`, `");
                    let message = format!(
                        "{} (a claim is a judgement, or `{all}`)",
                        unknown("claim", first.text, names())
                    );
                    parser.source.error(first.span(), message)
                }
                false => error,
            }
        })
    }

    pub fn read(&mut self, parser: &mut Parser, wanted: Wanted) -> Parsed<Value> {
        let (definition, followers) = (&self.theory.definition, &[",", ")"]);
        let store = definition.store.as_ref().map(|(category, _)| *category);
        let store = store.ok_or_else(|| parser.error("this calculus has no store"));
        let label = definition.label.as_ref().map(|(category, _)| *category);
        let pattern = match wanted {
            Wanted::Agent => self.phrases.whole(parser, Category::AGENT, followers),
            Wanted::Input => self.phrases.whole(parser, store?, followers),
            Wanted::Store => self.phrases.observed(parser, store?, followers),
            Wanted::Proposition if store.is_ok_and(|own| own == Category::Constraint) => {
                self.phrases.proposition(parser)
            }
            Wanted::Proposition => {
                Err(parser.expected("a formula, such as `final`, `does(L)` or `entails(S)`"))
            }
            Wanted::Label => {
                let label = label
                    .ok_or_else(|| parser.error("the steps of this calculus have no labels"))?;
                self.phrases.observed(parser, label, followers)
            }
            Wanted::Translation => {
                return self.translation(parser).map(|position| Value::Int(position as i64));
            }
        };
        pattern.map(Value::Defined)
    }

    fn translation(&self, parser: &mut Parser) -> Parsed<usize> {
        let all = &self.theory.definition.translations;
        let named = all.iter().position(|own| parser.token.is(",") && parser.peek().is(&own.name));
        match (named, all.len()) {
            (Some(position), _) => {
                parser.resume_at(parser.peek().end);
                Ok(position)
            }
            (None, 1) => Ok(0),
            (None, 0) => Err(parser.error("this definition has no `translation`")),
            (None, _) => Err(parser.expected("`,` and the name of a translation")),
        }
    }

    /// Where the metavariables occur, and which variables are bound around them. With it come the
    /// warnings about the binders of a law.
    pub fn schema(self, draft: &Draft, source: &Source) -> Parsed<Schema> {
        let captors = self.phrases.captors.iter().map(|variable| variable.binder());
        let (binders, names): (Vec<_>, Vec<_>) =
            captors.partition(|binder| binder.name.starts_with(char::is_uppercase));
        for Binder { name, sort } in &binders {
            let others =
                binders.iter().filter(|other| other.name == *name).map(|other| &other.sort);
            if let Some(other) =
                others.chain(self.theory.variables.get(name)).find(|other| *other != sort)
            {
                let place = tokens(&source.text)
                    .find(|token| token.is(name))
                    .map_or(0..0, |token| token.span());
                return Err(source.error(place, format!("`{name}` is bound around a metavariable, and has both the sorts `{sort}` and `{other}`")));
            }
        }
        let mut schema = Schema::new(draft.metavariables.clone(), Default::default());
        for (position, known) in draft.metavariables.iter().enumerate() {
            if known.kind != MetaKind::Int
                && tokens(&source.text).any(|token| token.is(&known.name))
            {
                schema.note(position, &binders);
            }
        }
        schema.names =
            names.into_iter().map(|binder| binder.name).chain(self.phrases.free_names).collect();
        let idle = self.phrases.idle.into_iter().filter(|_| !draft.metavariables.is_empty());
        schema.sites.extend(idle.map(|(name, span)| crate::text::Site {
            name,
            span,
            is_used: false,
        }));
        Ok(schema)
    }
}
