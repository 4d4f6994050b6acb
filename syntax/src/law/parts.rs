//! The premises and the conclusion of a law, as trees with metavariables.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::claim::About;
use calculus::constraint::Constraint;
use calculus::defined::Pattern;
use calculus::placeholder::occurrence_of;
use calculus::term::Name;
use calculus::{ill, lcc, lo, open, system};

use super::conditions::{Condition, Test};
use super::draft::Draft;
use super::lcc::Filler;
use super::values::{Value, misfit};
use super::written::Written;
use super::{General, defined, sequents};
use crate::context::{Context, Uses, about_rules, sequent_of_claim};
use crate::lo::schematic::{filled_property, filled_rule};
use crate::text::{Kind, MetaKind, Parsed, Parser, Schema, Source, Token};

#[derive(Clone, Debug)]
pub struct Part {
    tree: Tree,
    pub schema: Schema,
}

#[derive(Clone, Debug)]
enum Tree {
    Lcc(lcc::Property),
    /// One of the claims that all calculi share, about an agent of lcc.
    Shared(system::Property, lcc::Agent),
    Ill(ill::Sequent),
    Lo(lo::Program, lo::Property),
    Chr(crate::chr::Written),
    Condition(Condition),
    /// A comparison that holds for all values of its variables.
    Comparison(Constraint),
    Defined(defined::Part),
    Law(Arc<General>),
}

/// A part with values put in.
pub enum Filled {
    Claim(About),
    /// The truth of a side condition, and the agent of lcc that it looked at.
    Condition(bool, Option<lcc::Agent>),
}

impl Filled {
    /// Notes what this part uses of the declarations.
    pub fn note_uses(self, uses: &mut Uses) {
        match self {
            Self::Claim(About::General(inner)) => {
                let Uses { claims, agents, .. } = General::of(&inner).uses.clone();
                uses.claims.extend(claims);
                uses.agents.extend(agents);
            }
            Self::Claim(About::Shared(shared)) => {
                if let system::Agents::Lcc(_, agents) = &shared.agents {
                    uses.agents.extend_from_slice(agents);
                }
            }
            Self::Claim(about) => uses.claims.push(about),
            Self::Condition(_, agent) => uses.agents.extend(agent),
        }
    }
}

/// The shared claim of this name, if lcc has it.
pub fn shared_by_lcc(name: &Token) -> Option<system::Property> {
    use system::Property::{Confluent, DeadlockFree, Terminates};
    let all =
        [("deadlock_free", DeadlockFree), ("terminates", Terminates), ("confluent", Confluent)];
    all.into_iter().find(|(own, _)| name.is(own)).map(|(_, property)| property)
}

/// Reads the agent of such a claim.
fn lone_agent(parser: &mut Parser) -> Parsed<lcc::Agent> {
    parser.advance();
    parser.parenthesised(|parser| match (crate::lcc::agent(parser)?, parser.token.is(",")) {
        (_, true) => {
            Err(parser.error("in lcc, runs start in the empty store; tell this in the agent"))
        }
        (agent, false) => Ok(agent),
    })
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
                Tree::Defined(defined::Part::read(parser, theory, draft, numbers)?)
            }
            _ if is_comparison => {
                parser.refuse_metavariable().or_else(|error| {
                    if numbers.contains_key(parser.token.text) { Ok(()) } else { Err(error) }
                })?;
                Tree::Comparison(parser.comparison()?)
            }
            (Some(test), _) => Tree::Condition(Condition::read(test, parser, context)?),
            (None, Context::Lcc(theory)) => match shared_by_lcc(&parser.token) {
                Some(property) => Tree::Shared(property, lone_agent(parser)?),
                None => Tree::Lcc(crate::lcc::property(parser, &theory.declarations)?),
            },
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
        let variable = match &self.tree {
            Tree::Condition(condition) if !matches!(context, Context::Ill) => {
                condition.variable.as_ref()
            }
            Tree::Defined(defined::Part::Free(variable, _)) => Some(variable),
            _ => None,
        };
        match variable.filter(|(name, _)| !context.variables().contains_key(name)) {
            Some((name, span)) => Err(source.error(
                span.clone(),
                format!("`{name}` is not declared with `var`, nor bound around a metavariable"),
            )),
            None => Ok(()),
        }
    }

    /// Its phrases, if it is in a defined calculus.
    pub fn patterns(&self) -> Vec<Pattern> {
        match &self.tree {
            Tree::Defined(part) => part.patterns(),
            Tree::Law(inner) => inner.uses.patterns.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether this is `free(name, F)` for an `F` in which the metavariable stands outside the binders of that name.
    pub fn says_is_free(&self, name: &Name, metavariable: usize) -> bool {
        let is_open = |own: &crate::text::Occurrence| {
            own.metavariable == metavariable
                && own.binders.iter().all(|binder| binder.name != *name)
        };
        matches!(&self.tree, Tree::Condition(Condition { variable: Some((own, _)), .. }) if own == name)
            && self.schema.occurrences.iter().any(is_open)
    }

    /// The part as a proof sees it. In linear logic, the `values` are the unknowns.
    pub fn open(&self, context: &Context, values: &[Value]) -> open::Part {
        match (&self.tree, context) {
            (Tree::Defined(part), Context::Defined(theory)) => part.open(theory),
            (Tree::Lcc(lcc::Property::Sound(_, translation)), _) => {
                open::Part::SoundInLcc(translation.clone())
            }
            (Tree::Ill(sequent), _) => open::Part::Provable(sequents::with_unknowns(
                sequent,
                &self.schema.occurrences,
                values,
            )),
            _ => open::Part::Other,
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
        if let (Tree::Defined(part), Context::Defined(theory)) = (&self.tree, context) {
            return part.filled(theory, values);
        }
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
                let agent =
                    if let Value::Lcc(agent) = &subject { Some(agent.clone()) } else { None };
                return Ok(Filled::Condition(
                    Condition { subject, ..condition.clone() }.holds(context),
                    agent,
                ));
            }
            (Tree::Law(inner), _) => {
                About::General(Arc::new(General { fixed: texts.to_vec(), ..(**inner).clone() }))
            }
            (Tree::Comparison(comparison), _) => {
                About::Entails(Constraint::TRUE, comparison.clone())
            }
            (Tree::Shared(property, agent), Context::Lcc(theory)) => {
                let agents = system::Agents::Lcc(theory.clone(), vec![filler.lcc(agent)?]);
                About::Shared(Arc::new(system::Shared {
                    agents,
                    property: property.clone(),
                    input: None,
                }))
            }
            (Tree::Lcc(property), Context::Lcc(theory)) => {
                About::Lcc(theory.clone(), filler.lcc_property(property)?)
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
            (Tree::Lcc(_) | Tree::Shared(..) | Tree::Lo(..) | Tree::Defined(_), _) => {
                return Err(misfit());
            }
        }))
    }
}
