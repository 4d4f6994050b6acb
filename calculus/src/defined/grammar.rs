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
    pub const BUILT_IN: [(&str, Self); 7] = [
        ("name", Self::Name),
        ("variable", Self::Variable),
        ("call", Self::Call),
        ("int", Self::Int),
        ("real", Self::Real),
        ("term", Self::Term),
        ("constraint", Self::Constraint),
    ];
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

    /// Whether it ends in the scope of a binder, and so reaches as far right as it can.
    pub fn ends_in_scope(&self) -> bool {
        matches!(self.symbols.last(), Some(Symbol::Part(_)))
            && self.binders.last().is_some_and(|binders| !binders.is_empty())
    }

    /// How loosely it binds. One with a terminal at each end binds tightest, wherever it is declared.
    pub fn looseness(&self) -> usize {
        let ends_open =
            self.symbols.last() == Some(&Symbol::Part(self.category)) && !self.ends_in_scope();
        if self.is_infix_or_postfix() || ends_open { self.level } else { 0 }
    }

    pub fn is_infix_or_postfix(&self) -> bool {
        self.symbols.first() == Some(&Symbol::Part(self.category))
    }

    /// Its symbols with `_` for each part, such as `_ || _`.
    pub fn outline(&self) -> String {
        let words = self.symbols.iter().map(|symbol| match symbol {
            Symbol::Terminal(text) => text,
            Symbol::Part(_) => "_",
        });
        Vec::from_iter(words).join(" ")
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
    /// Every sort, with its name.
    pub fn categories(&self) -> impl Iterator<Item = (&str, Category)> {
        let own =
            self.sorts.iter().enumerate().map(|(index, name)| (&**name, Category::Phrase(index)));
        own.chain(Category::BUILT_IN)
    }

    pub fn category(&self, name: &str) -> Option<Category> {
        self.categories().find(|(own, _)| *own == name).map(|(_, category)| category)
    }

    pub fn name(&self, category: Category) -> &str {
        self.categories().find(|(_, own)| *own == category).map_or("", |(name, _)| name)
    }

    /// The production by which a name alone is a phrase of this sort.
    pub fn naming(&self, category: Category) -> Option<usize> {
        self.productions.iter().position(|own| {
            own.category == category && own.symbols == [Symbol::Part(Category::Name)]
        })
    }

    /// The production of agents that has this [`Production::outline`].
    pub fn outlined(&self, outline: &str) -> Option<usize> {
        let mut productions = self.productions.iter();
        productions.position(|own| own.category == Category::AGENT && own.outline() == outline)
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

    /// Whether some production has a part of this sort.
    pub fn uses(&self, category: Category) -> bool {
        self.productions.iter().flat_map(Production::parts).any(|part| part == category)
    }
}
