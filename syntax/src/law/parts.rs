//! The premises and the conclusion of a law, as trees with metavariables.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::claim::About;
use calculus::constraint::Constraint;
use calculus::defined::Premise;
use calculus::placeholder::occurrence_of;
use calculus::program::Theory;
use calculus::system::Shared;
use calculus::term::Name;
use calculus::{cc, ill, lcc, lo, timed};

use super::agents::Filler;
use super::conditions::{Condition, Test};
use super::draft::Draft;
use super::shared::{self, SharedPart};
use super::values::{Value, misfit};
use super::written::Written;
use super::{General, defined, sequents};
use crate::context::{Context, Uses, about_rules, sequent_of_claim};
use crate::language::Language;
use crate::lo::schematic::{filled_property, filled_rule};
use crate::text::{Kind, MetaKind, Parsed, Parser, Schema, Source};

#[derive(Clone, Debug)]
pub struct Part {
    tree: Tree,
    pub schema: Schema,
}

#[derive(Clone, Debug)]
enum Tree {
    Cc(cc::Property),
    Lcc(lcc::Property),
    Timed(timed::Property),
    Ill(ill::Sequent),
    Lo(lo::Program, lo::Property),
    Chr(crate::chr::Written),
    Condition(Condition),
    /// `entails(c, d)` or a comparison, where the calculus has no such claim of its own.
    Fact(cc::Property),
    Shared(SharedPart),
    Derived(Premise),
    Law(Arc<General>),
}

/// A part with values put in.
pub enum Filled {
    Claim(About),
    Shared(Shared),
    Condition(Condition),
}

impl Filled {
    /// Notes what this part uses of the declarations.
    pub fn note_uses(self, context: &Context, uses: &mut Uses) {
        match self {
            Self::Claim(About::General(inner)) => {
                let Uses { claims, agents } = General::of(&inner).uses.clone();
                uses.claims.extend(claims);
                uses.agents.extend(agents);
            }
            Self::Claim(about) => uses.claims.push(about),
            Self::Shared(shared) => shared::note_uses(shared, uses),
            Self::Condition(condition) => uses.agents.extend(condition.agent(context)),
        }
    }
}

/// `entails(c, d)`, or a comparison that holds for all values of its variables.
fn fact(parser: &mut Parser) -> Parsed<cc::Property> {
    match parser.token.is("entails") {
        true => cc::Agent::read_property(parser, &()),
        false => Ok(cc::Property::Entails(Constraint::TRUE, parser.comparison()?)),
    }
}

fn property<A: Language>(
    theory: &Theory<A, A::Declarations>,
    parser: &mut Parser,
) -> Parsed<A::Property> {
    A::read_property(parser, &theory.declarations)
}

impl Part {
    pub fn read(
        written: &Written,
        draft: &Draft,
        context: &Context,
        numbers: &BTreeMap<Name, i64>,
    ) -> Parsed<Self> {
        let parser = &mut context.parser(&written.source);
        parser.schema = Some(Schema::new(draft.metavariables.clone(), numbers.clone()));
        let is_comparison = !parser.peek().is("(") || parser.token.kind != Kind::Word;
        let tree = match (Test::named(parser.token.text), context) {
            (_, Context::Defined(theory)) => {
                let metas = defined::metas(theory, draft, &written.source)?;
                let mut reader = defined::Reader::new(theory, &metas, &written.source);
                let tree =
                    match !is_comparison && shared::is_shared(&parser.token, context.calculus()) {
                        true => Tree::Shared(SharedPart::read(parser, &mut |parser, wanted| {
                            reader.read(parser, wanted)
                        })?),
                        false => Tree::Derived(reader.judgement(parser)?),
                    };
                parser.schema = Some(reader.schema(draft, &written.source)?);
                tree
            }
            _ if is_comparison => Tree::Fact(fact(parser)?),
            (_, Context::Timed(_)) if parser.token.is("entails") => Tree::Fact(fact(parser)?),
            _ if shared::is_shared(&parser.token, context.calculus()) => {
                Tree::Shared(SharedPart::read(parser, &mut |parser, wanted| {
                    shared::native(parser, wanted, context)
                })?)
            }
            (Some(test), _) => Tree::Condition(Condition::read(test, parser, context)?),
            (None, Context::Cc(theory)) => Tree::Cc(property(theory, parser)?),
            (None, Context::Lcc(theory)) => Tree::Lcc(property(theory, parser)?),
            (None, Context::Timed(theory)) => Tree::Timed(property(theory, parser)?),
            (None, Context::Ill) => Tree::Ill(sequent_of_claim(parser)?),
            (None, Context::Lo(reader, _)) => {
                let (own, property) = reader.schematic().property(parser)?;
                Tree::Lo(own, property)
            }
            (None, Context::Chr(programs)) => {
                Tree::Chr(crate::chr::Written::read(parser, programs)?)
            }
        };
        context.finish(parser)?;
        Ok(Self { tree, schema: parser.schema.take().unwrap_or_default() })
    }

    /// A law inside another, which may use the outer metavariables too.
    pub fn nested(inner: General, outer: &Draft) -> Self {
        let mut schema = Schema::new(outer.metavariables.clone(), BTreeMap::new());
        for (position, known) in outer.metavariables.iter().enumerate() {
            if inner.draft.words().any(|word| word == &*known.name) {
                schema.note(position, &[]);
            }
        }
        schema.names = inner.names().map(Name::from).collect();
        Self { tree: Tree::Law(Arc::new(inner)), schema }
    }

    pub fn is_nested(&self) -> bool {
        matches!(self.tree, Tree::Law(_))
    }

    pub fn has_numbers(&self) -> bool {
        let Schema { occurrences, metavariables, .. } = &self.schema;
        occurrences
            .iter()
            .any(|occurrence| metavariables[occurrence.metavariable].kind == MetaKind::Int)
    }

    /// An error if this is a side condition on a variable that the law does not know.
    pub fn check_condition(&self, source: &Source, context: &Context) -> Parsed<()> {
        match &self.tree {
            Tree::Condition(condition) => condition.check_variable(source, context),
            _ => Ok(()),
        }
    }

    /// `texts` are those that the values were read from.
    pub fn filled(
        &self,
        source: &Source,
        values: &[Value],
        texts: &[String],
        context: &Context,
    ) -> Parsed<Filled> {
        let (occurrences, declared) = (&self.schema.occurrences[..], &context.variables());
        let filler = Filler::new(occurrences, values, declared);
        let value = |name: &str| Some(&values[occurrences[occurrence_of(name)?].metavariable]);
        Ok(Filled::Claim(match (&self.tree, context) {
            (Tree::Condition(condition), _) => {
                let subject = match &condition.subject {
                    Value::Formulas(list) => {
                        Value::Formulas(sequents::filled_list(list, occurrences, values))
                    }
                    other => filler.value(other)?,
                };
                return Ok(Filled::Condition(Condition { subject, ..condition.clone() }));
            }
            (Tree::Law(inner), _) => {
                About::General(Arc::new(General { fixed: texts.to_vec(), ..(**inner).clone() }))
            }
            (Tree::Fact(property), _) => {
                let (variables, program, declarations) =
                    (Arc::new(declared.clone()), Arc::default(), Arc::default());
                About::Cc(
                    Theory { variables, program, declarations },
                    filler.cc_property(property)?,
                )
            }
            (Tree::Shared(part), _) => {
                return part.filled(&filler, values, context).map(Filled::Shared);
            }
            (Tree::Derived(premise), Context::Defined(theory)) => {
                About::Derived(defined::instance(theory, values), premise.clone())
            }
            (Tree::Cc(property), Context::Cc(theory)) => {
                About::Cc(theory.clone(), filler.cc_property(property)?)
            }
            (Tree::Lcc(property), Context::Lcc(theory)) => {
                About::Lcc(theory.clone(), filler.lcc_property(property)?)
            }
            (Tree::Timed(property), Context::Timed(theory)) => {
                About::Timed(theory.clone(), filler.timed_property(property)?)
            }
            (Tree::Ill(sequent), _) => {
                About::Ill(Arc::new(sequents::filled(sequent, occurrences, values)))
            }
            (Tree::Lo(own, property), Context::Lo(reader, _)) => {
                let rules =
                    own.rules.iter().flat_map(|rule| match rule.name.as_deref().and_then(value) {
                        Some(Value::LoProgram(program)) => &program.rules[..],
                        _ => std::slice::from_ref(rule),
                    });
                let goal = |name: &str| match value(name)? {
                    Value::LoGoal(goal) => Some(goal),
                    _ => None,
                };
                let rules =
                    rules.map(|rule| filled_rule(rule, &goal).map(Arc::new)).collect::<Option<_>>();
                let (rules, property) =
                    rules.zip(filled_property(property, &goal)).ok_or_else(misfit)?;
                about_rules(reader, lo::Program { rules }, property)
            }
            (Tree::Chr(written), _) => {
                let program = |name: &str| match value(name)? {
                    Value::ChrProgram(program) => Some(program.clone()),
                    _ => None,
                };
                let goal = |name: &str| match value(name)? {
                    Value::ChrGoal(source, goal) => Some((source, goal)),
                    _ => None,
                };
                let built = written.build(source, &program, &goal);
                let (program, property) = built.ok_or_else(misfit)?;
                About::Chr(program, property)
            }
            (Tree::Cc(_) | Tree::Lcc(_) | Tree::Timed(_) | Tree::Lo(..) | Tree::Derived(_), _) => {
                return Err(misfit());
            }
        }))
    }
}
