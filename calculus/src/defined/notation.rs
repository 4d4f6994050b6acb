//! How a definition and its named agents are written. No rule depends on it.

use std::collections::{BTreeMap, BTreeSet};

use super::{Category, Pattern};
use crate::term::{Name, Number, Relation, Sort};

/// How a definition is written.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// Its statements, and those of the definitions that it builds on, without comments or layout.
    pub text: String,
    /// What a certificate calls each production.
    pub heads: Vec<String>,
    /// The terminals that are words, and so are no names.
    pub keywords: BTreeSet<Name>,
    /// What each production that is an abbreviation stands for. Its parts are the metavariables.
    pub abbreviations: BTreeMap<usize, Pattern>,
    /// The productions that the side condition `deterministic` looks for.
    pub choices: Vec<usize>,
    /// The productions that are no part of the calculus proper, which laws are not tried on.
    pub derived: Vec<usize>,
    /// For some associative operators, the phrase that each operand is put into unless it is such a phrase.
    pub wrappings: BTreeMap<usize, Pattern>,
    /// The binder that hides each variable that an agent has twice, if variables are links.
    pub links: Option<usize>,
    pub refusals: Vec<Refusal>,
}

/// Phrases that the grammar allows, and that may not be written.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub test: Test,
    /// The productions that pass the test. So do all from `first_later` on, which were added later.
    pub allowed: Vec<usize>,
    pub first_later: usize,
    pub message: String,
}

#[derive(Clone, Debug)]
pub enum Test {
    /// The part at this position of the production must be of an allowed one.
    Operand { production: usize, position: usize },
    /// It must be a number that is so related to the bound.
    Number { production: usize, position: usize, relation: Relation, bound: Number },
    /// Each cycle of calls must pass an allowed production.
    Recursion,
}

impl Refusal {
    pub fn allows(&self, production: usize) -> bool {
        production >= self.first_later || self.allowed.contains(&production)
    }
}

/// A metavariable of a rule or a law, or a parameter of a named agent.
#[derive(Clone, Debug)]
pub struct Meta {
    pub name: Name,
    /// `None` for a context.
    pub category: Option<Category>,
    /// The sort that it has inside a term.
    pub sort: Sort,
    /// The value of an integer of a law. Sorts may depend on it, so it is known while reading.
    pub number: Option<i64>,
}

impl Meta {
    pub fn new(name: &str, category: Option<Category>) -> Self {
        let sort = match category {
            Some(Category::Int) => Sort::Int,
            Some(Category::Real) => Sort::Real,
            // A term pattern tells by this sort that only a name or a variable may stand there.
            Some(Category::Name | Category::Variable) => Sort::Bool,
            _ => Sort::Term,
        };
        Self { name: name.into(), category, sort, number: None }
    }

    pub fn is_term(&self) -> bool {
        self.category.is_some_and(is_term) && self.number.is_none()
    }
}

pub fn is_term(category: Category) -> bool {
    matches!(
        category,
        Category::Name | Category::Variable | Category::Int | Category::Real | Category::Term
    )
}

/// What the parser has to know of a named agent.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub parameters: Vec<Meta>,
    pub free_names: Vec<Name>,
}
