//! Prints programs and claims with no operators of their own, and states with those of the program.

use std::fmt;

use super::reader::operators;
use super::{Goal, Program, Property, Query, Rule, State};
use crate::OrderedSet;
use crate::prolog::Operators;
use crate::term::{Name, Term};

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
    operators.write(term, 999, &name)
}

/// A term as a goal of a certificate has it.
pub fn text(term: &Term) -> String {
    operators().write(term, 999, &|variable| variable.to_string().replace('_', "X"))
}

fn goals(goals: &[Goal], variables: &[Name], operators: &Operators) -> String {
    let each = Vec::from_iter(goals.iter().map(|it| written(&it.term(), variables, operators)));
    if each.is_empty() { "true".into() } else { each.join(", ") }
}

impl fmt::Display for Query {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&goals(&self.goals, &self.variables, &operators()))
    }
}

impl Rule {
    fn text(&self, operators: &Operators) -> String {
        let [kept, removed] = [false, true].map(|is_removed| {
            let heads = self.heads.iter().filter(|it| it.is_removed == is_removed);
            let each = heads.map(|it| match written(&it.pattern, &self.variables, operators) {
                text if it.is_passive => format!("({text}) # passive"),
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
            .map(|it| operators.write(&Term::constant(it), 0, &Term::to_string) + " @ ");
        let guard = (!self.guard.is_empty())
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

/// The program between braces.
impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operators = operators();
        let declared = self.constraints.iter().map(|(name, arity)| {
            operators.write(
                &Term::Apply(
                    "/".into(),
                    [Term::constant(name), Term::Number((*arity).into())].into(),
                ),
                999,
                &Term::to_string,
            )
        });
        out.write_str("{\n")?;
        if !self.constraints.is_empty() {
            writeln!(out, "  :- chr_constraint {}.", Vec::from_iter(declared).join(", "))?;
        }
        self.rules.iter().try_for_each(|rule| writeln!(out, "  {}", rule.text(&operators)))?;
        out.write_str("}")
    }
}

/// A claim file with one claim, whose text starts with `head`.
pub fn statement(program: &Program, head: &str, property: &Property) -> String {
    let optional =
        |goal: &Option<Query>| goal.as_ref().map_or(String::new(), |goal| format!(", {{{goal}}}"));
    let (name, rest) = match property {
        Property::Ends(how, goal, store) => {
            ("ends", format!(", {{{goal}}}, {{{store}}}, {}", how.name()))
        }
        Property::Confluent(goal) => ("confluent", optional(goal)),
        Property::Equivalent(other, goal) => ("equivalent", format!(", {other}{}", optional(goal))),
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
    format!("calculus chr\nprogram p {program}\n{head}{name}(p{rest})")
}

impl Program {
    /// A term of a state, in which the variables of the query have their names.
    pub fn write(&self, term: &Term, query: &Query) -> String {
        self.operators.write(term, 999, &|leaf| {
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
        let name = |leaf: &Term| match answers.iter().position(|it| it == leaf) {
            Some(index) => names[index].to_string(),
            None => format!("_G{}", others.get_index_of(leaf).map_or(0, |index| index + 1)),
        };
        let mut store = Vec::from_iter(store.iter().map(|it| self.operators.write(it, 999, &name)));
        store.sort();
        let values = names
            .iter()
            .zip(answers)
            .map(|(&own, value)| (own.clone(), self.operators.write(value, 699, &name)));
        Answer {
            has_failed: false,
            store,
            bindings: values.filter(|(own, value)| **own != **value).collect(),
        }
    }
}

impl State {
    pub fn answer(&self, program: &Program, query: &Query) -> Answer {
        let store = Vec::from_iter(self.store.iter().map(|it| it.term.clone()));
        Answer { has_failed: self.has_failed, ..program.answer(&store, &self.answers, query) }
    }
}
