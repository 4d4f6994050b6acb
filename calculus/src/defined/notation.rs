//! How a definition and its named agents are written. No rule depends on it.

use std::collections::BTreeSet;

use super::Category;
use crate::term::{Name, Sort};

/// How a definition is written.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// Its statements, and those of the definitions that it builds on, without comments or layout.
    pub text: String,
    /// What a certificate calls each production.
    pub heads: Vec<String>,
    /// The terminals that are words, and so are no names.
    pub keywords: BTreeSet<Name>,
}

/// A metavariable of a rule or a law, or a parameter of a named agent.
#[derive(Clone, Debug)]
pub struct Meta {
    pub name: Name,
    /// `None` for a context.
    pub category: Option<Category>,
    /// The sort that it has inside a term.
    pub sort: Sort,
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
        Self { name: name.into(), category, sort }
    }

    pub fn is_term(&self) -> bool {
        self.category.is_some_and(is_term)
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
