//! How the sorts and productions of a grammar are written. No rule depends on it.

use super::{Category, Grammar, Production, Symbol};

impl Category {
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

impl Production {
    /// One that binds tightest and has no attribute but its binders.
    pub fn plain(category: Category, symbols: Vec<Symbol>, binders: Vec<Vec<usize>>) -> Self {
        let (level, grouping, is_commutative, unit, once, is_local, has_empty_rest) =
            Default::default();
        Self {
            category,
            symbols,
            level,
            grouping,
            is_commutative,
            unit,
            once,
            is_local,
            has_empty_rest,
            binders,
        }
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

    /// The production of agents that has this [`Production::outline`].
    pub fn outlined(&self, outline: &str) -> Option<usize> {
        let mut productions = self.productions.iter();
        productions.position(|own| own.category == Category::AGENT && own.outline() == outline)
    }

    /// Whether some production has a part of this sort.
    pub fn uses(&self, category: Category) -> bool {
        self.productions.iter().flat_map(Production::parts).any(|part| part == category)
    }
}

impl super::Definition {
    /// The sort of a store as claims see it.
    pub fn seen_sort(&self) -> Option<Category> {
        match self.visible.and_then(|function| self.judgements[function].symbols.last()) {
            Some(Symbol::Part(result)) => Some(*result),
            _ => self.store.as_ref().map(|(category, _)| *category),
        }
    }

    /// The sort of soft constraints, if there is a semiring.
    pub fn soft_sort(&self) -> Option<Category> {
        self.semiring.as_ref().map(|soft| self.grammar.productions[soft.leaf].category)
    }
}
