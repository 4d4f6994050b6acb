//! Reads the claims that have names. Which of them a calculus has follows from its definition.

use calculus::aut::Equivalence;
use calculus::defined::{Category, Definition, Pattern, Symbol, Theory};
use calculus::reactive::{self, Law, Sequences};
use calculus::system::chain::Probability;
use calculus::system::{Property, Temporal};
use calculus::term::{Name, Relation};

use super::Part;
use crate::defined::{Phrases, keeps_conventions};
use crate::law::temporal;
use crate::law::values::Observation;
use crate::text::{Kind, Parsed, Parser, unknown};

/// The greatest length of a reactive sequence, unless a claim gives another.
const LENGTH: u32 = 8;

/// What comes after an argument, and after an item of a list.
const AFTER_ARGUMENT: [&str; 2] = [",", ")"];
const AFTER_ITEM: [&str; 2] = [",", "]"];

/// A claim by the arguments that it has after its first agent.
#[derive(Clone)]
enum Form {
    /// With this many agents, and perhaps the store in which they start.
    Plain(Property, usize),
    /// With a store that is looked for, and perhaps the one in which the agent starts.
    Seeks(fn(usize) -> Property),
    Outputs,
    /// With whether it is conditional.
    Probability(bool),
    DeadlockFree,
    Translation(fn(usize) -> Property),
    Satisfies,
    /// With this many agents, and perhaps their inputs.
    OnInputs(reactive::Property, usize),
    Sequences(Sequences),
    Responds,
    /// With whether the times that it lists are the only ones.
    Flows(bool),
}

/// Every claim that this definition gives a meaning, by its name.
fn forms(definition: &Definition) -> Vec<(&'static str, Form)> {
    use Equivalence::{Congruent, Equal, Equivalent};
    let mut all = vec![
        ("outputs", Form::Outputs),
        ("reaches", Form::Seeks(Property::Reaches)),
        ("succeeds", Form::Seeks(Property::Succeeds)),
        ("answers", Form::Seeks(Property::Answers)),
        ("deadlock_free", Form::DeadlockFree),
        ("terminates", Form::Plain(Property::Terminates, 1)),
        ("confluent", Form::Plain(Property::Confluent, 1)),
        ("satisfies", Form::Satisfies),
        ("bisimilar", Form::Plain(Property::Bisimilar(Equal), 2)),
        ("weakly_bisimilar", Form::Plain(Property::Bisimilar(Equivalent), 2)),
        ("simulates", Form::Plain(Property::Simulates, 2)),
        ("same_traces", Form::Plain(Property::SameTraces, 2)),
        ("barbed", Form::Plain(Property::Barbed { is_weak: false }, 2)),
        ("weakly_barbed", Form::Plain(Property::Barbed { is_weak: true }, 2)),
        ("sound", Form::Translation(Property::Sound)),
        ("complete", Form::Translation(Property::Complete)),
    ];
    let ends = |law, agents| Form::OnInputs(reactive::Property::Ends(law), agents);
    let included = |is_quiescent, is_mutual| {
        Form::OnInputs(reactive::Property::Included { is_quiescent, is_mutual }, 2)
    };
    if !takes_inputs(definition) {
        all.extend(
            Equivalence::ALL
                .map(|relation| (relation.name(), Form::Plain(Property::Bisimilar(relation), 2))),
        );
    } else if definition.is_continuous {
        all.extend([("entails_at", Form::Flows(false)), ("entails_only_at", Form::Flows(true))]);
    } else if definition.future.is_some() {
        all.extend([
            (
                "reactive",
                Form::OnInputs(reactive::Property::Results(reactive::Count::AtLeastOne), 1),
            ),
            (
                "determinate",
                Form::OnInputs(reactive::Property::Results(reactive::Count::AtMostOne), 1),
            ),
            ("responds", Form::Responds),
            ("included", included(false, false)),
            ("equivalent", included(false, true)),
            ("sp_included", included(true, false)),
            ("sp_equivalent", included(true, true)),
        ]);
    } else {
        all.extend([
            ("equivalent", ends(Law::Equivalent, 2)),
            ("replaces", ends(Law::Replaces, 2)),
            ("extensive", ends(Law::Extensive, 1)),
            ("monotone", ends(Law::Monotone, 1)),
            ("idempotent", ends(Law::Idempotent, 1)),
            ("intersects", ends(Law::Intersects, 2)),
            ("interchangeable", Form::OnInputs(reactive::Property::Interchangeable, 2)),
            ("same_sequences", Form::Sequences(Sequences::Same)),
            ("same_abstraction", Form::Sequences(Sequences::SameAbstraction)),
            ("fully_abstract", Form::Sequences(Sequences::FullyAbstract)),
        ]);
    }
    all.retain(|(name, _)| *name != "satisfies" || !definition.is_continuous);
    if definition.store.is_none() {
        all.push(("becomes", Form::Plain(Property::Becomes, 2)));
    }
    if definition.is_weighted {
        all.push(("probability", Form::Probability(false)));
        all.push((
            "probabilistically_bisimilar",
            Form::Plain(Property::ProbabilisticallyBisimilar, 2),
        ));
        let has_constraints = definition.seen_sort() == Some(Category::Constraint);
        all.extend(has_constraints.then_some(("conditional_probability", Form::Probability(true))));
    }
    if !definition.laws.is_empty() {
        all.push(("derivable", Form::Plain(Property::Derivable(Equal), 2)));
        all.push(("weakly_derivable", Form::Plain(Property::Derivable(Congruent), 2)));
    }
    all
}

/// Whether all that passes between an agent and its environment is a store of constraints.
fn takes_inputs(definition: &Definition) -> bool {
    definition.has_constraint_store() && definition.label.is_none()
}

/// Whether `satisfies` is about time units, and not about steps.
pub fn has_units(definition: &Definition) -> bool {
    takes_inputs(definition) && definition.future.is_some()
}

pub struct Reader<'a> {
    pub theory: &'a Theory,
    pub phrases: Phrases<'a>,
    /// The metavariables that stand for formulas, with their positions.
    pub formulas: Vec<(Name, usize)>,
}

impl Reader<'_> {
    pub fn part(&mut self, parser: &mut Parser) -> Parsed<Part> {
        let (definition, first) = (&self.theory.definition, parser.token);
        // A function or a judgement of the definition keeps its name.
        let is_own = definition.judgements.iter().any(
            |own| matches!(own.symbols.first(), Some(Symbol::Terminal(text)) if first.is(text)),
        );
        let is_named = first.kind == Kind::Word && parser.peek().is("(") && !is_own;
        let all = forms(definition);
        if let Some((_, form)) = all.iter().find(|(name, _)| is_named && first.is(name)) {
            parser.advance();
            let mut part = parser.parenthesised(|parser| self.arguments(parser, form.clone()))?;
            if let (Form::Probability(is_conditional), Part::Shared { property, .. }) =
                (form, &mut part)
            {
                let relation = parser
                    .relation()
                    .ok_or_else(|| parser.expected("a comparison, such as `= 1/2`"))?;
                parser.advance();
                let bound = self.phrases.number(parser)?;
                *property = Property::Probability(Probability {
                    store: 0,
                    is_conditional: *is_conditional,
                    relation,
                    bound,
                });
            }
            return Ok(part);
        }
        if is_named && let Some(condition) = self.condition(parser)? {
            return Ok(condition);
        }
        self.phrases.claim(parser).map(Part::Judgement).map_err(|error| {
            if !is_named
                || !self.theory.is_name(first.text)
                || ["entails", "free"].contains(&first.text)
            {
                return error;
            }
            let names = Vec::from_iter(all.iter().map(|(name, _)| *name));
            let unknown = unknown("claim", first.text, names.iter().copied().chain(["entails"]));
            parser.source.error(
                first.span(),
                format!("{unknown} (a claim is a judgement, or `{}`)", names.join("`, `")),
            )
        })
    }

    /// `deterministic(A)`, or `free(X, A)` for a variable that is written out, if one is next.
    fn condition(&mut self, parser: &mut Parser) -> Parsed<Option<Part>> {
        let mut ahead = parser.clone();
        let (name, _) = (ahead.advance(), ahead.advance());
        let is_free = name.is("free") && ahead.at_variable() && ahead.refuse_metavariable().is_ok();
        if !is_free && (!name.is("deterministic") || self.theory.notation.choices.is_empty()) {
            return Ok(None);
        }
        let variable = (ahead.token.text.into(), ahead.token.span());
        if is_free {
            ahead.advance();
            ahead.expect(",")?;
        }
        let mut phrase = self.phrases.whole(&mut ahead, Category::AGENT, &[")"]);
        for (_, category) in self.theory.definition.grammar.categories() {
            if matches!(category, Category::Phrase(1..) | Category::Constraint | Category::Term) {
                phrase = phrase.or_else(|error| {
                    self.phrases.whole(&mut ahead.clone(), category, &[")"]).map_err(|_| error)
                });
            }
        }
        let phrase = phrase?;
        parser.advance();
        parser.resume_at(parser.peek_past_parentheses().start);
        Ok(Some(if is_free { Part::Free(variable, phrase) } else { Part::Deterministic(phrase) }))
    }

    fn arguments(&mut self, parser: &mut Parser, form: Form) -> Parsed<Part> {
        let definition = &self.theory.definition;
        let is_pair = matches!(form, Form::Plain(_, 2) | Form::OnInputs(_, 2) | Form::Sequences(_));
        let followers = if is_pair { &[","][..] } else { &AFTER_ARGUMENT };
        let mut agents = vec![self.phrases.whole(parser, Category::AGENT, followers)?];
        if is_pair {
            parser.expect(",")?;
            agents.push(self.agent(parser)?);
        }
        if let Form::Seeks(_)
        | Form::Outputs
        | Form::Probability(_)
        | Form::Satisfies
        | Form::Responds
        | Form::Flows(_) = form
        {
            parser.expect(",")?;
        }
        let has_list = parser.token.is(",") && parser.peek().is("[");
        let (property, observed) = match form {
            Form::OnInputs(property, _) => {
                return Ok(Part::Reactive { property, agents, inputs: self.inputs(parser)? });
            }
            Form::DeadlockFree
                if takes_inputs(definition) && (keeps_conventions(definition) || has_list) =>
            {
                let property = reactive::Property::Ends(Law::DeadlockFree);
                return Ok(Part::Reactive { property, agents, inputs: self.inputs(parser)? });
            }
            Form::Sequences(kind) => {
                let length = if parser.eat(",") { length(parser)? } else { LENGTH };
                return Ok(Part::Reactive {
                    property: reactive::Property::Sequences(kind, length),
                    agents,
                    inputs: None,
                });
            }
            Form::Flows(is_exact) => {
                let wanted = self.phrases.whole(parser, Category::Constraint, &AFTER_ARGUMENT)?;
                [",", "["].iter().try_for_each(|sign| parser.expect(sign))?;
                let times = (!parser.token.is("]")).then(|| {
                    parser.separated(",", |parser| {
                        match (parser.token.span(), self.phrases.number(parser)?) {
                            (place, time) if time < calculus::term::Number::ZERO => {
                                Err(parser.source.error(place, "expected a time, from 0 up"))
                            }
                            (_, time) => Ok(time),
                        }
                    })
                });
                let times = times.transpose()?.into_iter().flatten().collect();
                return parser.expect("]").map(|()| Part::Flows {
                    agent: agents.remove(0),
                    wanted,
                    times,
                    is_exact,
                });
            }
            Form::Responds => return Ok(Part::Responds(agents.remove(0), self.letters(parser)?)),
            Form::Satisfies => {
                let formula = self.formula(parser)?;
                let inputs = if has_units(definition) {
                    self.inputs(parser)?
                } else {
                    self.input(parser)?.map(|only| vec![only])
                };
                return Ok(Part::Satisfies { agent: agents.remove(0), formula, inputs });
            }
            Form::Outputs | Form::Probability(_) => {
                let input = self.phrases.whole(parser, self.store(parser)?, &AFTER_ARGUMENT)?;
                parser.expect(",")?;
                let observed = vec![self.sought(parser)?, input];
                return Ok(Part::Shared {
                    property: Property::Outputs(0),
                    agents,
                    observed,
                    input: Some(1),
                });
            }
            Form::Plain(property, _) => (property, Vec::new()),
            Form::DeadlockFree => (Property::DeadlockFree, Vec::new()),
            Form::Seeks(property) => (property(0), vec![self.sought(parser)?]),
            Form::Translation(property) => (property(self.translation(parser)?), Vec::new()),
        };
        let store = if let Property::Derivable(_) = property { None } else { self.input(parser)? };
        let input = store.as_ref().map(|_| observed.len());
        Ok(Part::Shared {
            property,
            agents,
            observed: observed.into_iter().chain(store).collect(),
            input,
        })
    }

    fn agent(&mut self, parser: &mut Parser) -> Parsed<Pattern> {
        self.phrases.whole(parser, Category::AGENT, &AFTER_ARGUMENT)
    }

    /// The sort of stores.
    fn store(&self, parser: &Parser) -> Parsed<Category> {
        let (category, _) = self
            .theory
            .definition
            .store
            .as_ref()
            .ok_or_else(|| parser.error("this calculus has no store"))?;
        Ok(*category)
    }

    fn sought(&mut self, parser: &mut Parser) -> Parsed<Pattern> {
        let seen = self.theory.definition.seen_sort().map_or_else(|| self.store(parser), Ok)?;
        self.phrases.observed(parser, seen, &AFTER_ARGUMENT)
    }

    /// A comma and a store, if a comma is next.
    fn input(&mut self, parser: &mut Parser) -> Parsed<Option<Pattern>> {
        parser
            .eat(",")
            .then(|| self.phrases.whole(parser, self.store(parser)?, &AFTER_ARGUMENT))
            .transpose()
    }

    /// The same, or a comma and a list.
    fn inputs(&mut self, parser: &mut Parser) -> Parsed<Option<Vec<Pattern>>> {
        if !(parser.token.is(",") && parser.peek().is("[")) {
            return Ok(self.input(parser)?.map(|only| vec![only]));
        }
        parser.advance();
        if parser.peek().is("]") {
            return Err(parser.error("expected at least one input"));
        }
        self.list(parser).map(Some)
    }

    fn list(&mut self, parser: &mut Parser) -> Parsed<Vec<Pattern>> {
        parser.expect("[")?;
        let item =
            |parser: &mut Parser| self.phrases.whole(parser, Category::Constraint, &AFTER_ITEM);
        let all = if parser.token.is("]") { Vec::new() } else { parser.separated(",", item)? };
        parser.expect("]").map(|()| all)
    }

    fn letters(&mut self, parser: &mut Parser) -> Parsed<Vec<[Pattern; 2]>> {
        let inputs = self.list(parser)?;
        parser.expect(",")?;
        let outputs = self.list(parser)?;
        match inputs.len() == outputs.len() {
            true => Ok(inputs.into_iter().zip(outputs).map(Into::into).collect()),
            false => {
                Err(parser.error(format!("expected {} outputs, one for each input", inputs.len())))
            }
        }
    }

    pub fn formula(&mut self, parser: &mut Parser) -> Parsed<Temporal<Observation>> {
        temporal::formula(parser, &mut |parser| {
            let is_compared =
                Relation::ALL.iter().any(|relation| parser.peek().is(relation.symbol()));
            if !is_compared && parser.eat("true") {
                return Ok(Temporal::And(Default::default()));
            }
            self.observation(parser, is_compared).map(Temporal::Atom)
        })
    }

    fn observation(&mut self, parser: &mut Parser, is_compared: bool) -> Parsed<Observation> {
        let definition = &self.theory.definition;
        if let Some(&(_, position)) = self.formulas.iter().find(|(name, _)| parser.token.is(name)) {
            parser.advance();
            Ok(Observation::Meta(self.phrases.occurs(position)))
        } else if !is_compared
            && has_units(definition)
            && (parser.token.is("final") || parser.token.is("does"))
        {
            Err(parser.error("a time unit shows nothing but its output"))
        } else if !is_compared && parser.eat("final") {
            Ok(Observation::Final)
        } else if !is_compared && parser.eat("does") {
            let (label, _) = definition
                .label
                .as_ref()
                .ok_or_else(|| parser.error("the steps of this calculus have no labels"))?;
            parser
                .parenthesised(|parser| self.phrases.observed(parser, *label, &AFTER_ARGUMENT))
                .map(Observation::Does)
        } else if parser.eat("entails") {
            parser.parenthesised(|parser| self.sought(parser)).map(Observation::Entails)
        } else if definition.seen_sort() == Some(Category::Constraint) {
            self.phrases.proposition(parser).map(Observation::Entails)
        } else {
            Err(parser.expected("a formula, such as `final`, `does(L)` or `entails(S)`"))
        }
    }

    /// The position of the translation that is named next, or of the only one.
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
}

fn length(parser: &mut Parser) -> Parsed<u32> {
    if let Some(number) = parser.number_metavariable() {
        return number.try_into().map_err(|_| parser.error("a number of instants is from 0 up"));
    }
    let number = parser.token.text.parse().ok().filter(|_| parser.token.kind == Kind::Number);
    let number = number.ok_or_else(|| parser.expected("a number of instants"))?;
    parser.advance();
    Ok(number)
}
