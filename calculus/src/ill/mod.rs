//! First-order intuitionistic linear logic, as in the appendix of Haemmerlé, Fages and Soliman
//! (2006).
//!
//! Formulas are hash-consed in a [`Formulas`] table: two are the same up to the names of bound
//! variables exactly when their handles are equal, and a formula's parts come before it.

mod axioms;
mod coarse;
mod printer;

use rustc_hash::FxHashMap;

pub use printer::Shown;

use crate::OrderedSet;
use crate::term::{Name, Relation, Term, Variable};

/// A handle on a formula of a [`Formulas`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

impl Formula {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// `bot` is one of these, since it has no rules that an atom lacks.
    Named(Name),
    /// A comparison of two terms. It occurs only in translations of agents.
    Builtin(Relation),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub predicate: Predicate,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AtomIndex(u32);

impl AtomIndex {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Atom(AtomIndex),
    One,
    Zero,
    Top,
    Bang(Formula),
    Tensor(Formula, Formula),
    With(Formula, Formula),
    Plus(Formula, Formula),
    Implies(Formula, Formula),
    Forall(Formula),
    Exists(Formula),
}

impl Node {
    pub fn parts(self) -> impl DoubleEndedIterator<Item = Formula> {
        let (first, second) = match self {
            Self::Atom(_) | Self::One | Self::Zero | Self::Top => (None, None),
            Self::Bang(a) | Self::Forall(a) | Self::Exists(a) => (Some(a), None),
            Self::Tensor(a, b) | Self::With(a, b) | Self::Plus(a, b) | Self::Implies(a, b) => {
                (Some(a), Some(b))
            }
        };
        first.into_iter().chain(second)
    }

    /// The same connective on other parts.
    pub fn map(self, mut change: impl FnMut(Formula) -> Formula) -> Self {
        match self {
            Self::Atom(_) | Self::One | Self::Zero | Self::Top => self,
            Self::Bang(a) => Self::Bang(change(a)),
            Self::Tensor(a, b) => Self::Tensor(change(a), change(b)),
            Self::With(a, b) => Self::With(change(a), change(b)),
            Self::Plus(a, b) => Self::Plus(change(a), change(b)),
            Self::Implies(a, b) => Self::Implies(change(a), change(b)),
            Self::Forall(a) => Self::Forall(change(a)),
            Self::Exists(a) => Self::Exists(change(a)),
        }
    }

    pub fn is_quantifier(self) -> bool {
        matches!(self, Self::Forall(_) | Self::Exists(_))
    }
}

/// Which variables occur in a formula.
#[derive(Clone, Copy, Debug, Default)]
struct Occurrences {
    /// How many binders it needs above it.
    dangling: u32,
    free: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Formulas {
    nodes: OrderedSet<Node>,
    atoms: OrderedSet<Atom>,
    occurrences: Vec<Occurrences>,
}

/// `hypotheses |- goal`, with the table that its formulas are in.
#[derive(Clone, Debug)]
pub struct Sequent {
    pub formulas: Formulas,
    pub hypotheses: Vec<Formula>,
    pub goal: Formula,
}

impl Formulas {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Every formula, each after its parts.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Formula, Node)> {
        self.since(0)
    }

    /// The formulas that were added after the first `count`.
    pub fn since(&self, count: usize) -> impl DoubleEndedIterator<Item = (Formula, Node)> {
        (count..self.count()).map(|index| (Formula(index as u32), self.nodes[index]))
    }

    #[inline]
    pub fn node(&self, formula: Formula) -> Node {
        self.nodes[formula.index()]
    }

    pub fn atom(&self, index: AtomIndex) -> &Atom {
        &self.atoms[index.0 as usize]
    }

    pub fn find(&self, node: Node) -> Option<Formula> {
        self.nodes.get_index_of(&node).map(|index| Formula(index as u32))
    }

    pub fn add(&mut self, node: Node) -> Formula {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            let mut found = Occurrences::default();
            if let Node::Atom(atom) = node {
                for argument in &self.atom(atom).arguments {
                    argument.any(&mut |part| {
                        found.free |= matches!(part, Term::Variable(_));
                        if let Term::Bound(index) = part {
                            found.dangling = found.dangling.max(index.saturating_add(1));
                        }
                        false
                    });
                }
            }
            for part in node.parts().map(|part| self.occurrences[part.index()]) {
                found.free |= part.free;
                found.dangling = found.dangling.max(part.dangling);
            }
            found.dangling = found.dangling.saturating_sub(node.is_quantifier().into());
            self.occurrences.push(found);
        }
        Formula(index as u32)
    }

    pub fn add_atom(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Formula {
        let (index, _) = self.atoms.insert_full(Atom { predicate, arguments });
        self.add(Node::Atom(AtomIndex(index as u32)))
    }

    /// The tensor of `parts`, nested to the right; `1` if there are none.
    pub fn tensor(&mut self, parts: &[Formula]) -> Formula {
        let joined = parts.iter().copied().rev().reduce(|rest, a| self.add(Node::Tensor(a, rest)));
        joined.unwrap_or_else(|| self.add(Node::One))
    }

    /// Whether every index in the formula has its quantifier.
    pub fn is_closed(&self, formula: Formula) -> bool {
        self.occurrences[formula.index()].dangling == 0
    }

    pub fn has_variables(&self, formula: Formula) -> bool {
        self.occurrences[formula.index()].free
    }

    /// The body of a quantifier, with `value` for its variable.
    pub fn open(&mut self, body: Formula, value: &Term) -> Formula {
        let mut rewrite = |term: &Term, depth| term.open_at(depth, std::slice::from_ref(value));
        self.rewrite(
            body,
            0,
            |found, depth| found.dangling > depth,
            &mut rewrite,
            &mut Done::default(),
        )
    }

    /// The body of a quantifier that binds `variable` in `formula`.
    pub fn close(&mut self, formula: Formula, variable: &Variable) -> Formula {
        self.map_free(formula, &mut |term, depth| term.close_at(depth, variable))
    }

    /// Rewrites the arguments of the atoms that have free variables.
    pub fn map_free(
        &mut self,
        formula: Formula,
        rewrite: &mut dyn FnMut(&Term, u32) -> Term,
    ) -> Formula {
        self.rewrite(formula, 0, |found, _| found.free, rewrite, &mut Done::default())
    }

    fn rewrite(
        &mut self,
        formula: Formula,
        depth: u32,
        affected: fn(Occurrences, u32) -> bool,
        rewrite: &mut dyn FnMut(&Term, u32) -> Term,
        done: &mut Done,
    ) -> Formula {
        if !affected(self.occurrences[formula.index()], depth) {
            return formula;
        }
        if let Some(&result) = done.get(&(formula, depth)) {
            return result;
        }
        let result = match self.node(formula) {
            Node::Atom(index) => {
                let atom = self.atom(index);
                let arguments = atom.arguments.iter().map(|term| rewrite(term, depth)).collect();
                self.add_atom(atom.predicate.clone(), arguments)
            }
            node => {
                let inner = depth + u32::from(node.is_quantifier());
                let node =
                    crate::deep(|| node.map(|a| self.rewrite(a, inner, affected, rewrite, done)));
                self.add(node)
            }
        };
        done.insert((formula, depth), result);
        result
    }

    /// Whether `variable` is free in any of `formulas`.
    pub fn mentions(&self, formulas: impl Iterator<Item = Formula>, variable: &Variable) -> bool {
        let mut is_the_variable =
            |term: &Term| matches!(term, Term::Variable(found) if found == variable);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut waiting: Vec<_> = formulas.collect();
        while let Some(formula) = waiting.pop() {
            if self.has_variables(formula) && seen.insert(formula) {
                match self.node(formula) {
                    Node::Atom(a)
                        if self.atom(a).arguments.iter().any(|t| t.any(&mut is_the_variable)) =>
                    {
                        return true;
                    }
                    node => waiting.extend(node.parts()),
                }
            }
        }
        false
    }
}

type Done = FxHashMap<(Formula, u32), Formula>;
