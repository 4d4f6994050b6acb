//! Prints programs and claims with no operators of their own, and states with those of the program.

use std::fmt;

use super::{Declarations, Goal, Program, Property, Query, Rule, State, symbol};
use crate::OrderedSet;
use crate::prolog::{ARGUMENT, Edition, Notation, Operators};
use crate::term::{Name, Term};

/// The greatest priority of the operand of `=`, and of that of `chr_type`.
const VALUE: u32 = 699;
const DEFINITION: u32 = 1149;

/// The operators that every program starts with.
fn operators() -> Operators {
    Notation::of_chr(Edition::Current).operators
}

/// The text of a final state.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    pub has_failed: bool,
    /// Sorted.
    pub store: Vec<String>,
    pub bindings: Vec<(Name, String)>,
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings = self.bindings.iter().map(|(name, value)| format!("{name} = {value}"));
        match Vec::from_iter(self.store.iter().cloned().chain(bindings)) {
            _ if self.has_failed => out.write_str("fail"),
            items if items.is_empty() => out.write_str("true"),
            items => out.write_str(&items.join(", ")),
        }
    }
}

fn written(term: &Term, variables: &[Name], operators: &Operators) -> String {
    let name = |leaf: &Term| {
        if let Term::Bound(index) = leaf {
            variables[*index as usize].to_string()
        } else {
            leaf.to_string()
        }
    };
    operators.write_operand(term, ARGUMENT, &name)
}

/// A term as a goal of a certificate has it.
pub fn text(term: &Term) -> String {
    operators().write_operand(term, ARGUMENT, &|variable| variable.to_string().replace('_', "X"))
}

fn goals(goals: &[Goal], variables: &[Name], operators: &Operators) -> String {
    let each = Vec::from_iter(goals.iter().map(|goal| written(&goal.term(), variables, operators)));
    if each.is_empty() { "true".into() } else { each.join(", ") }
}

impl Query {
    /// A term in which the variables are those of this goal.
    pub(super) fn write(&self, term: &Term) -> String {
        written(term, &self.variables, &operators())
    }
}

impl fmt::Display for Query {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&goals(&self.goals, &self.variables, &operators()))
    }
}

impl Rule {
    fn text(&self, operators: &Operators) -> String {
        let [kept, removed] = [false, true].map(|is_removed| {
            let heads = self.heads.iter().filter(|head| head.is_removed == is_removed);
            let each = heads.map(|head| match written(&head.pattern, &self.variables, operators) {
                text if head.is_passive => format!("({text}) # passive"),
                text => text,
            });
            Vec::from_iter(each).join(", ")
        });
        let left = match (kept.is_empty(), removed.is_empty()) {
            (true, _) => format!("{removed} <=>"),
            (_, true) => format!("{kept} ==>"),
            _ => format!("{kept} \\ {removed} <=>"),
        };
        let name = self
            .name
            .as_ref()
            .map(|name| operators.write(&Term::constant(name), 0, &Term::to_string) + " @ ");
        // A body that is one term `A | B` would be taken for a guard and a body.
        let is_barred =
            matches!(&*self.body, [only] if symbol(&only.term()) == Some(("|".into(), 2)));
        let guard = (!self.guard.is_empty() || is_barred)
            .then(|| goals(&self.guard, &self.variables, operators) + " | ");
        let body = goals(&self.body, &self.variables, operators);
        let stop = if body.ends_with(|last: char| last == ')' || last.is_alphanumeric()) {
            "."
        } else {
            " ."
        };
        format!("{}{left} {}{body}{stop}", name.unwrap_or_default(), guard.unwrap_or_default())
    }
}

impl Program {
    /// The program between braces, with its modes and types if they `are_wanted`.
    fn text(&self, are_wanted: bool) -> String {
        let (operators, none) = (operators(), Declarations::default());
        let declarations = if are_wanted { &self.declarations } else { &none };
        let parameter = |leaf: &Term| match leaf {
            Term::Bound(index) => format!("T{index}"),
            _ => leaf.to_string(),
        };
        let mut lines = Vec::new();
        for definition in declarations.types.iter().filter(|_| !declarations.modes.is_empty()) {
            let definition = operators.write_operand(definition, DEFINITION, &parameter);
            lines.push(format!(":- chr_type {definition} ."));
        }
        let declared = Vec::from_iter(self.constraints.iter().map(|constraint @ (name, arity)| {
            let indicator = [Term::constant(name), Term::Number((*arity).into())];
            let term = match declarations.modes.get(constraint) {
                Some(modes) => Term::Apply(name.clone(), modes[..].into()),
                None => Term::Apply("/".into(), indicator.into()),
            };
            operators.write(&term, ARGUMENT, &parameter)
        }));
        if !declared.is_empty() {
            lines.push(format!(":- chr_constraint {}.", declared.join(", ")));
        }
        lines.extend(self.rules.iter().map(|rule| rule.text(&operators)));
        format!("{{\n{}}}", String::from_iter(lines.iter().map(|line| format!("  {line}\n"))))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text(true))
    }
}

/// Whether the claim is about all goals. Only such a one depends on modes and types.
fn is_general(property: &Property) -> bool {
    matches!(property, Property::Confluent(None) | Property::Equivalent(_, None))
}

/// A claim file with one claim, whose text starts with `head`.
pub fn statement(program: &Program, head: &str, property: &Property) -> String {
    let program = program.text(is_general(property));
    format!("calculus chr\nprogram p {program}\n{head}{}", claim_about("p", property))
}

/// A claim without its name, with its program written out.
pub fn claim(program: &Program, property: &Property) -> String {
    claim_about(&program.text(is_general(property)), property)
}

fn claim_about(program: &str, property: &Property) -> String {
    let optional =
        |goal: &Option<Query>| goal.as_ref().map_or(String::new(), |goal| format!(", {{{goal}}}"));
    let (name, rest) = match property {
        Property::Ends(how, goal, store) => {
            ("ends", format!(", {{{goal}}}, {{{store}}}, {}", how.name()))
        }
        Property::Confluent(goal) => ("confluent", optional(goal)),
        Property::Equivalent(other, goal) => {
            ("equivalent", format!(", {}{}", other.text(is_general(property)), optional(goal)))
        }
        Property::Refines([this, that], goal) => {
            ("refines", format!(", {{{goal}}}, {}, {}", this.name(), that.name()))
        }
        Property::Translates(how, goal, is_printed) => (
            "translates",
            format!(
                ", {{{goal}}}, {}{}",
                how.name(),
                if *is_printed { ", as_printed" } else { "" }
            ),
        ),
        Property::Derives(goal, store) => ("derives", format!(", {{{goal}}}, {{{store}}}")),
    };
    format!("{name}({program}{rest})")
}

impl Program {
    /// A term of a state, in which the variables of the query have their names.
    pub fn write(&self, term: &Term, query: &Query) -> String {
        self.notation.operators.write(term, ARGUMENT, &|leaf| {
            let Term::Variable(variable) = leaf else { return leaf.to_string() };
            let own =
                variable.fresh_index().and_then(|index| query.variables.get(index as usize - 1));
            own.filter(|name| ***name != *"_")
                .map_or(format!("_G{}", variable.fresh_index().unwrap_or(0)), ToString::to_string)
        })
    }

    /// The store and the bindings. A variable is named after the first one of the query that it is.
    pub fn answer(&self, store: &[Term], answers: &[Term], query: &Query) -> Answer {
        let names = Vec::from_iter(query.variables.iter().filter(|name| !name.starts_with('_')));
        let mut others = OrderedSet::default();
        for term in answers.iter().chain(store) {
            let mut waiting = vec![term];
            while let Some(term) = waiting.pop() {
                waiting.extend(term.children().iter().rev());
                others.extend(
                    (matches!(term, Term::Variable(_)) && !answers.contains(term)).then_some(term),
                );
            }
        }
        let name = |leaf: &Term| match answers.iter().position(|answer| answer == leaf) {
            Some(index) => names[index].to_string(),
            None => format!("_G{}", others.get_index_of(leaf).map_or(0, |index| index + 1)),
        };
        let mut store = Vec::from_iter(
            store.iter().map(|term| self.notation.operators.write(term, ARGUMENT, &name)),
        );
        store.sort();
        let values = names
            .iter()
            .zip(answers)
            .map(|(&own, value)| (own.clone(), self.notation.operators.write(value, VALUE, &name)));
        Answer {
            has_failed: false,
            store,
            bindings: values.filter(|(own, value)| **own != **value).collect(),
        }
    }
}

impl State {
    pub fn answer(&self, program: &Program, query: &Query) -> Answer {
        let store = Vec::from_iter(self.store.iter().map(|stored| stored.term.clone()));
        Answer { has_failed: self.has_failed, ..program.answer(&store, &self.answers, query) }
    }
}
