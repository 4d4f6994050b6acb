//! General claims: `for all A: agent. PREMISE implies CLAIM`, claims with connectives, and their
//! instances. One without metavariables is its own only instance.
//!
//! A law is read into trees whose leaves may be metavariables. A value is read by itself, as one
//! thing of its metavariable's kind, and is put in on the trees. So no value can change the shape
//! of the law around it. As in a paper, a binder of the law binds the variables of that name in the
//! values under it. Elsewhere such a variable is free, whether or not the file declares it.

mod conditions;
mod connectives;
mod defined;
mod draft;
mod lcc;
mod parts;
mod schema;
mod scopes;
mod sequents;
mod temporal;
mod values;
mod written;

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::claim::{Claim, Law, Logic, Member};
use calculus::defined::{Category, Pattern};
use calculus::term::{Name, Sort};

use crate::context::{Context, Uses};
use crate::text::{Error, Parsed, Source};
use parts::{Filled, Part};
use values::Value;
use written::Written;

pub use crate::text::{HOLE, MetaKind, Metavariable};
pub use defined::Range;
pub use draft::Draft;

#[derive(Clone, Debug)]
pub struct General {
    pub draft: Draft,
    /// The declarations of the file, and the variables that the law binds around a metavariable.
    pub context: Context,
    /// The same without the variables that only the law binds.
    declared: Context,
    /// With 1 for each metavariable of kind `int`.
    parts: Vec<Part>,
    /// For each metavariable, the variables that its values may have. The bound ones come first.
    pub scopes: Vec<Vec<(Name, Sort)>>,
    /// How many variables the law binds around metavariables.
    pub bound: usize,
    /// The claims of one instance and the agents of its side conditions, to show what the law uses.
    pub uses: Uses,
    /// The values of the metavariables of the laws around it.
    fixed: Vec<String>,
}

/// A law for particular values.
pub struct Instance {
    pub parts: Vec<Member>,
    /// The text of each value, with those of the laws around it.
    values: Vec<String>,
    /// That of the law, unless a value is the end of a range in it.
    context: Option<Context>,
}

impl Instance {
    /// The claim, if it is all that the instance says.
    pub fn only_claim(&self) -> Option<&Claim> {
        if let [Member::Claim(only)] = &self.parts[..] {
            Some(&**only).filter(|only| !only.negated)
        } else {
            None
        }
    }

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.parts
            .iter()
            .filter_map(|part| if let Member::Claim(claim) = part { Some(&**claim) } else { None })
    }
}

impl Law for General {
    fn logic(&self) -> &Logic {
        &self.draft.logic
    }

    fn has_metavariables(&self) -> bool {
        !self.own_metavariables().is_empty()
    }

    fn members(&self, values: &[String]) -> Result<Vec<Member>, String> {
        self.instance(values).map(|instance| instance.parts).map_err(|error| error.message)
    }

    fn schema(&self) -> calculus::open::Schema {
        self.open_schema()
    }

    fn phrase(&self, text: &str, category: Category, variables: &str) -> Result<Pattern, String> {
        self.open_phrase(text, category, variables).map_err(|error| error.message)
    }
}

impl General {
    /// The law of a claim, with all that was read of it.
    pub fn of(law: &Arc<dyn Law>) -> &Self {
        (&**law as &dyn Any).downcast_ref().expect("only this reader makes laws")
    }

    /// The law in its context, with warnings about it. `origin` is the text that it was read from.
    pub(crate) fn new(
        draft: Draft,
        mut context: Context,
        origin: &Source,
    ) -> Parsed<(Self, Vec<Error>)> {
        if let Context::Defined(theory) = &context {
            for (sort, place) in draft.sorts.iter().zip(&draft.sort_places) {
                Range::named(theory, sort)
                    .map_err(|message| origin.error(place.clone(), message))?;
            }
        }
        let ones = draft.metavariables.iter().filter(|known| known.kind == MetaKind::Int);
        let numbers = BTreeMap::from_iter(ones.map(|known| (known.name.clone(), 1)));
        let read = |written: &Written| {
            let part =
                written.law.is_none().then(|| Part::read(written, &draft, &context, &numbers));
            part.transpose().map_err(|error| written.placed(error, origin))
        };
        let plain = draft.parts.iter().map(read).collect::<Parsed<Vec<_>>>()?;
        scopes::add_usual_variables(&mut context, &draft);
        let declared = context.clone();
        let bound = scopes::add_bound_variables(
            &mut context,
            &Vec::from_iter(plain.iter().flatten().cloned()),
        );
        let (mut parts, mut warnings) = (Vec::new(), Vec::new());
        for (part, written) in plain.into_iter().zip(&draft.parts) {
            parts.extend(part);
            if let Some(law) = &written.law {
                let (inner, own) = Self::new((**law).clone(), context.clone(), origin)?;
                parts.push(Part::nested(inner, &draft));
                warnings.extend(own);
            }
        }
        let scopes = scopes::of_metavariables(&draft, &context, &parts, &bound);
        for (part, written) in parts.iter().zip(&draft.parts) {
            part.check_condition(&written.source, &context)
                .map_err(|error| written.placed(error, origin))?;
            // The `forall` and `exists` of an LO rule only give sorts.
            let idle = (context.calculus() != "lo" && !draft.metavariables.is_empty())
                .then(|| scopes::idle_binders(part, &written.source, &scopes));
            warnings
                .extend(idle.into_iter().flatten().map(|warning| written.placed(warning, origin)));
        }
        let (bound, uses, fixed) = (bound.len(), Uses::default(), Vec::new());
        let mut general = Self { draft, context, declared, parts, scopes, bound, uses, fixed };
        general.uses.patterns = general.parts.iter().flat_map(Part::patterns).collect();
        // What a law of a defined calculus uses does not depend on its values.
        if !matches!(general.context, Context::Defined(_)) || general.draft.metavariables.is_empty()
        {
            let plainest = general.filled(&general.plainest());
            let (parts, _) =
                plainest.map_err(|error| general.draft.parts[0].placed(error, origin))?;
            parts.into_iter().for_each(|part| part.note_uses(&mut general.uses));
        }
        Ok((general, warnings))
    }

    /// The positions of the metavariables that an instance gives values to.
    pub fn own_metavariables(&self) -> std::ops::Range<usize> {
        self.draft.outer..self.draft.metavariables.len()
    }

    /// In a defined calculus, the names that the law has, free or bound.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|part| &part.schema.names).map(|name| &**name)
    }

    /// Whether it has metavariables, or a law inside it does.
    pub fn is_law(&self) -> bool {
        !self.own_metavariables().is_empty() || self.parts.iter().any(Part::is_nested)
    }

    /// A value of each kind that fits wherever one of that kind can stand.
    fn plainest(&self) -> Vec<String> {
        let value = |kind| match (kind, self.context.calculus()) {
            (MetaKind::Agent, _) => "tell(1)",
            (MetaKind::Constraint, _) | (MetaKind::Formula | MetaKind::Context, "ill") => "p",
            (MetaKind::Context, _) => HOLE,
            (MetaKind::Goal, "lo") => "top",
            (MetaKind::Program, _) => "",
            (MetaKind::Int, _) => "1",
            (MetaKind::Formula | MetaKind::Goal, _) => "true",
        };
        self.draft.metavariables.iter().map(|known| value(known.kind).into()).collect()
    }

    /// For each premise, the positions of its metavariables among [`Self::own_metavariables`].
    pub fn premises(&self) -> impl Iterator<Item = Vec<usize>> {
        let (premises, _) = self.draft.logic.as_rule();
        premises.iter().map(|premise| {
            let occurrences =
                premise.parts().into_iter().flat_map(|part| &self.parts[part].schema.occurrences);
            occurrences
                .filter_map(|occurrence| occurrence.metavariable.checked_sub(self.draft.outer))
                .collect()
        })
    }

    fn value(
        &self,
        position: usize,
        text: &str,
        context: &Context,
        scope: &[(Name, Sort)],
    ) -> Parsed<Value> {
        let Metavariable { name, kind } = &self.draft.metavariables[position];
        let source = Source { edition: self.draft.edition, ..Source::new(name, text) };
        let value = match context {
            Context::Defined(theory) if *kind != MetaKind::Int => {
                defined::value(theory, &self.draft.sorts[position], &source, scope)
            }
            _ => Value::read(source, *kind, context, scope),
        };
        value.map_err(|error| Error {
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
        for (position, metavariable) in metavariables.iter().enumerate() {
            if metavariable.kind == MetaKind::Int
                && let Value::Int(number) =
                    self.value(position, &texts[position], &self.context, &[])?
            {
                numbers.insert(metavariable.name.clone(), number);
            }
        }
        let (mut parts, mut scopes) = (Cow::from(&self.parts), Cow::from(&self.scopes));
        let mut own_context = None;
        if self.parts.iter().any(Part::has_numbers) {
            // A number may be the end of a range, and so change the sort of a variable.
            let read = |(part, written): (&Part, &Written)| match part.is_nested() {
                true => Ok(part.clone()),
                false => Part::read(written, &self.draft, &self.declared, &numbers),
            };
            parts = self.parts.iter().zip(&self.draft.parts).map(read).collect::<Parsed<_>>()?;
            let context = own_context.insert(self.declared.clone());
            let bound = scopes::add_bound_variables(context, &parts);
            scopes = scopes::of_metavariables(&self.draft, context, &parts, &bound).into();
        }
        let context = own_context.as_ref().unwrap_or(&self.context);
        let values = (0..texts.len())
            .map(|position| self.value(position, &texts[position], context, &scopes[position]));
        let values = values.collect::<Parsed<Vec<_>>>()?;
        let filled = parts
            .iter()
            .zip(&self.draft.parts)
            .map(|(part, written)| part.filled(&written.source, &values, texts, context));
        Ok((filled.collect::<Parsed<_>>()?, own_context))
    }

    /// The instance for these texts of values, unless one is no value of its kind, or does not fit
    /// where it has to stand.
    pub fn instance(&self, texts: &[String]) -> Result<Instance, Error> {
        let values = [&self.fixed, texts].concat();
        let (parts, context) = calculus::with_stack(|| self.filled(&values))?;
        let member = |(part, written): (Filled, &Written)| {
            let about = match part {
                Filled::Claim(about) => about,
                Filled::Condition(holds, _) => return Member::Condition(holds != written.negated),
            };
            Member::Claim(Claim { name: "instance".into(), negated: written.negated, about }.into())
        };
        let parts = parts.into_iter().zip(&self.draft.parts).map(member).collect();
        Ok(Instance { parts, values, context })
    }

    /// A claim file in which the premises hold, and then the claim `counterexample` fails.
    pub fn file(&self, instance: &Instance) -> String {
        let context = instance.context.as_ref().unwrap_or(&self.context);
        let part = |position: usize| {
            let written = &self.draft.parts[position];
            match &instance.parts[position] {
                Member::Claim(claim) => {
                    let substituted =
                        || written.with_values(&self.draft.metavariables, &instance.values);
                    written.text(&context.text(&claim.about).unwrap_or_else(substituted))
                }
                Member::Condition(truth) => format!("0 {} 0", if *truth { "=" } else { "!=" }),
            }
        };
        let is_condition = |own: &Logic| matches!(own, Logic::Part(position) if matches!(instance.parts[*position], Member::Condition(_)));
        let (mut text, (premises, conclusion)) =
            (context.declarations(&self.uses), self.draft.logic.as_rule());
        for (index, premise) in premises.iter().filter(|premise| !is_condition(premise)).enumerate()
        {
            text +=
                &format!("claim premise_{}: {}\n", index + 1, connectives::text(premise, &part));
        }
        text + &format!("claim counterexample: {}\n", connectives::text(conclusion, &part))
    }
}
