//! The grammar of a defined calculus: its sorts, and the productions that make their trees.
//!
//! A production keeps its number when a definition is extended.

use crate::term::Name;

/// The sort of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Category {
    Name,
    Variable,
    /// A sort of the grammar, by its number.
    Phrase(usize),
    /// The agents that are calls of named agents.
    Call,
    Int,
    Real,
    Term,
    Constraint,
}

impl Category {
    pub const AGENT: Self = Self::Phrase(0);
}

#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    Terminal(Name),
    Part(Category),
}

/// How a chain of one infix operator is read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Grouping {
    /// It needs parentheses.
    #[default]
    None,
    Left,
    Right,
    /// The grouping makes no difference, and the tree holds the operands in one list.
    Associative,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub category: Category,
    pub symbols: Vec<Symbol>,
    /// 0 binds tightest.
    pub level: usize,
    pub grouping: Grouping,
    pub is_commutative: bool,
    /// The production, without parts, that this operator leaves out.
    pub unit: Option<usize>,
    /// The production, without parts, of which this operator keeps one copy at most.
    pub once: Option<usize>,
    /// Whether its binder is opened as soon as it is the whole agent, or one of those in parallel.
    pub is_local: bool,
    /// Whether the rest of a pattern may be the unit, if the pattern has a phrase beside it.
    pub has_empty_rest: bool,
    /// For each part, the positions of the parts that bind in it, outermost first.
    pub binders: Vec<Vec<usize>>,
}

impl Production {
    /// The sorts of its parts.
    pub fn parts(&self) -> impl Iterator<Item = Category> {
        self.symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Part(category) => Some(*category),
            Symbol::Terminal(_) => None,
        })
    }

    pub fn is_associative(&self) -> bool {
        self.grouping == Grouping::Associative
    }

    /// Whether neither the grouping nor the order of its operands makes a difference.
    pub fn is_multiset(&self) -> bool {
        self.is_associative() && self.is_commutative
    }

    /// Whether the part at this position is a binder.
    pub fn binds(&self, position: usize) -> bool {
        self.binders.iter().any(|binders| binders.contains(&position))
    }
}

#[derive(Clone, Debug)]
pub struct Grammar {
    /// The names of its own sorts. The first is `agent`.
    pub sorts: Vec<Name>,
    pub productions: Vec<Production>,
}

impl Default for Grammar {
    fn default() -> Self {
        Self { sorts: vec!["agent".into()], productions: Vec::new() }
    }
}

impl Grammar {
    /// The production by which a name alone is a phrase of this sort.
    pub fn naming(&self, category: Category) -> Option<usize> {
        self.productions.iter().position(|own| {
            own.category == category && own.symbols == [Symbol::Part(Category::Name)]
        })
    }

    /// The operator that puts agents in parallel: `||` or `|`, with `assoc`, `comm` and a unit.
    pub fn parallel(&self) -> Option<usize> {
        self.productions.iter().position(|own| {
            matches!(&own.symbols[..], [_, Symbol::Terminal(sign), _] if ["||", "|"].contains(&&**sign))
                && own.category == Category::AGENT
                && own.is_multiset()
                && own.unit.is_some()
        })
    }
}
