//! Claims of the form `for all A: agent. PREMISE implies CLAIM`, and their instances.
//!
//! A law is read into trees whose leaves may be metavariables. A value is read by itself, as one
//! thing of its metavariable's kind, and is put in on the trees. So no value can change the shape
//! of the law around it. As in a paper, a binder of the law binds the variables of that name in the
//! values under it. Elsewhere such a variable is free, whether or not the file declares it.

mod agents;
mod conditions;
mod draft;
mod parts;
mod scopes;
mod sequents;
mod values;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub use crate::text::{HOLE, MetaKind, Metavariable};
pub use draft::Draft;

use super::context::Context;
use super::{About, Claim};
use crate::term::{Name, Sort};
use crate::text::{Error, Parsed, Source};
use parts::{Filled, Part};
use values::Value;

#[derive(Clone, Debug)]
pub struct General {
    pub draft: Draft,
    /// The declarations of the file, and the variables that the law binds around a metavariable.
    pub context: Context,
    /// The same without the variables that only the law binds.
    declared: Context,
    /// The premises and last the conclusion, with 1 for each metavariable of kind `int`.
    parts: Vec<Part>,
    /// For each metavariable, the variables that its values may have. The bound ones come first.
    pub scopes: Vec<Vec<(Name, Sort)>>,
    /// How many variables the law binds around metavariables.
    pub bound: usize,
    /// The claims of one instance and the agents of its side conditions, to show what the law uses.
    pub samples: Vec<About>,
}

/// A claim about particular values.
pub struct Instance {
    /// Whether the side conditions hold.
    pub is_allowed: bool,
    /// The premises, and last the conclusion.
    pub claims: Vec<Claim>,
    /// That of the law, unless a value is the end of a range in it.
    context: Option<Context>,
}

impl General {
    /// The law in its context, with warnings about it. `origin` is the text that it was read from.
    pub(super) fn new(
        draft: Draft,
        mut context: Context,
        origin: &Source,
    ) -> Parsed<(Self, Vec<Error>)> {
        let ones = draft.metavariables.iter().filter(|known| known.kind == MetaKind::Int);
        let numbers = BTreeMap::from_iter(ones.map(|known| (known.name.clone(), 1)));
        let parts = draft.parts.iter().map(|written| {
            Part::read(written, &draft, &context, &numbers)
                .map_err(|error| written.placed(error, origin))
        });
        let parts = parts.collect::<Parsed<Vec<_>>>()?;
        scopes::add_usual_variables(&mut context, &draft);
        let declared = context.clone();
        let bound = scopes::add_bound_variables(&mut context, &parts);
        let scopes = scopes::of_metavariables(&draft, &context, &parts, &bound);
        let mut warnings = Vec::new();
        for (part, written) in parts.iter().zip(&draft.parts) {
            part.check_condition(&written.source, &context)
                .map_err(|error| written.placed(error, origin))?;
            // The `forall` and `exists` of an LO rule only give sorts.
            let idle = (context.calculus() != "lo")
                .then(|| scopes::idle_binders(part, &written.source, &scopes));
            warnings
                .extend(idle.into_iter().flatten().map(|warning| written.placed(warning, origin)));
        }
        let (bound, samples) = (bound.len(), Vec::new());
        let mut general = Self { draft, context, declared, parts, scopes, bound, samples };
        let plainest = general.filled(&general.plainest());
        let (plainest, _) =
            plainest.map_err(|error| general.draft.parts[0].placed(error, origin))?;
        general.samples =
            plainest.into_iter().filter_map(|part| part.about(&general.context)).collect();
        Ok((general, warnings))
    }

    /// A value of each kind that fits wherever one of that kind can stand.
    fn plainest(&self) -> Vec<String> {
        let value = |kind| match (kind, self.context.calculus()) {
            (MetaKind::Agent, "lcc") => "tell(1)",
            (MetaKind::Agent, _) => "ask(true) -> stop",
            (MetaKind::Constraint, "lcc") | (MetaKind::Formula | MetaKind::Context, "ill") => "p",
            (MetaKind::Context, _) => HOLE,
            (MetaKind::Goal, "lo") => "top",
            (MetaKind::Program, _) => "",
            (MetaKind::Int, _) => "1",
            (MetaKind::Constraint | MetaKind::Formula | MetaKind::Goal, _) => "true",
        };
        self.draft.metavariables.iter().map(|known| value(known.kind).into()).collect()
    }

    /// For each premise, the positions of the metavariables in it.
    pub fn premises(&self) -> impl Iterator<Item = Vec<usize>> {
        self.parts[..self.parts.len() - 1].iter().map(|part| {
            part.schema.occurrences.iter().map(|occurrence| occurrence.metavariable).collect()
        })
    }

    fn value(
        &self,
        Metavariable { name, kind }: &Metavariable,
        text: &str,
        scope: &[(Name, Sort)],
    ) -> Parsed<Value> {
        let source = Source { edition: self.draft.edition, ..Source::new(name, text) };
        Value::read(source, *kind, &self.context, scope).map_err(|error| Error {
            message: format!("each metavariable needs one value of its kind: {}", error.message),
            ..error
        })
    }

    /// The parts with the values put in, and their context if it is not the law's.
    fn filled(&self, texts: &[String]) -> Parsed<(Vec<Filled>, Option<Context>)> {
        let metavariables = &self.draft.metavariables;
        if texts.len() != metavariables.len() {
            return Err(Error::new("instance", "each metavariable needs one value of its kind"));
        }
        let mut numbers = BTreeMap::new();
        for (metavariable, text) in metavariables.iter().zip(texts) {
            if metavariable.kind == MetaKind::Int
                && let Value::Int(number) = self.value(metavariable, text, &[])?
            {
                numbers.insert(metavariable.name.clone(), number);
            }
        }
        let (mut parts, mut scopes) = (Cow::from(&self.parts), Cow::from(&self.scopes));
        let mut own_context = None;
        if self.parts.iter().any(Part::has_numbers) {
            // A number may be the end of a range, and so change the sort of a variable.
            let read = |written| Part::read(written, &self.draft, &self.declared, &numbers);
            parts = self.draft.parts.iter().map(read).collect::<Parsed<_>>()?;
            let context = own_context.insert(self.declared.clone());
            let bound = scopes::add_bound_variables(context, &parts);
            scopes = scopes::of_metavariables(&self.draft, context, &parts, &bound).into();
        }
        let values = metavariables.iter().zip(texts).zip(&*scopes);
        let values =
            values.map(|((metavariable, text), scope)| self.value(metavariable, text, scope));
        let values = values.collect::<Parsed<Vec<_>>>()?;
        let context = own_context.as_ref().unwrap_or(&self.context);
        let filled = parts.iter().zip(&self.draft.parts);
        let filled = filled.map(|(part, written)| part.filled(&written.source, &values, context));
        Ok((filled.collect::<Parsed<_>>()?, own_context))
    }

    /// The instance for these texts of values, unless one is no value of its kind, or does not fit
    /// where it has to stand.
    pub fn instance(&self, texts: &[String]) -> Result<Instance, Error> {
        let (parts, context) = crate::with_stack(|| self.filled(texts))?;
        let mut instance = Instance { is_allowed: true, claims: Vec::new(), context };
        for (part, written) in parts.into_iter().zip(&self.draft.parts) {
            match part {
                Filled::Claim(about) => {
                    instance
                        .claims
                        .push(Claim { negated: written.negated, ..Claim::new("instance", about) });
                }
                Filled::Condition(condition) => {
                    let context = instance.context.as_ref().unwrap_or(&self.context);
                    instance.is_allowed &= condition.holds(context) != written.negated;
                }
            }
        }
        Ok(instance)
    }

    /// A claim file in which the premises hold, and then the claim `counterexample` fails.
    pub fn file(&self, instance: &Instance) -> String {
        let context = instance.context.as_ref().unwrap_or(&self.context);
        let mut text = context.declarations(&self.samples);
        for (index, claim) in instance.claims.iter().enumerate() {
            let name = match index + 1 == instance.claims.len() {
                true => "counterexample".into(),
                false => format!("premise_{}", index + 1),
            };
            let (not, body) = (if claim.negated { "not " } else { "" }, context.text(&claim.about));
            text += &format!("claim {name}: {not}{body}\n");
        }
        text
    }
}
