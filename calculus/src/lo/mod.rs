//! LO with constraints, and timed Petri nets, after Bozzano, Delzanno and Martelli (2001).
//!
//! A rule stands for all its ground instances. A goal is held as a rule without a head.

mod operator;
mod printer;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use operator::{Judgment, Matching, Multiset, matchings, solve};
pub use printer::par;
pub use printer::{claim, statement};

use crate::constraint::Constraint;
use crate::limit::{Limit, UNFOLDING};
use crate::substitution::{Rewrite, Syntax, Values};
use crate::term::{Name, Operator, Term, Variable};

/// `p(t)`, or the token `p(t) @ age` of a timed net.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub predicate: Name,
    pub arguments: Arc<[Term]>,
    pub age: Option<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    Top,
    Atom(Atom),
    Par(Arc<[Goal]>),
    With(Arc<[Goal]>),
}

/// `head o- body where constraint`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub name: Option<Name>,
    /// All its free variables.
    pub variables: Vec<Variable>,
    pub head: Vec<Atom>,
    pub body: Goal,
    pub constraint: Constraint,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub rules: Vec<Arc<Rule>>,
}

/// What can be claimed in `lo`.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// Some instance of the goal is provable.
    Provable(Rule),
    /// Theorem 2 for one goal.
    Agree(Rule),
    /// Theorem 2 for small ground multisets of up to this many atoms.
    AgreeUpTo(usize),
}

impl Atom {
    /// The arguments, and then any age.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.arguments.iter().chain(&self.age)
    }

    /// What two atoms must share to be unifiable.
    pub fn symbol(&self) -> (&Name, usize, bool) {
        (&self.predicate, self.arguments.len(), self.age.is_some())
    }

    pub fn is_ground(&self) -> bool {
        !self.terms().any(|term| term.any(&mut |part| matches!(part, Term::Variable(_))))
    }

    pub fn older_by(&self, delay: &Term) -> Self {
        let older = |age| Term::arithmetic(Operator::Add, age, delay.clone());
        Self { age: self.age.clone().map(older), ..self.clone() }
    }
}

/// The multiset difference, if `atoms` has all of `taken`.
pub fn without(atoms: &[Atom], taken: &[Atom]) -> Option<Vec<Atom>> {
    taken.iter().try_fold(atoms.to_vec(), |mut rest, atom| {
        rest.remove(rest.iter().position(|own| own == atom)?);
        Some(rest)
    })
}

impl Goal {
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Top => Vec::new(),
            Self::Atom(atom) => vec![atom],
            Self::Par(parts) | Self::With(parts) => parts.iter().flat_map(Self::atoms).collect(),
        }
    }

    /// The multisets that the rules for `⅋`, `&` and `⊤` leave to be proved (Figure 1).
    pub fn branches(&self) -> Result<Vec<Vec<Atom>>, Limit> {
        let (mut all, mut size) = (Vec::new(), 0);
        let mut count = |branch: Vec<Atom>| {
            size += branch.len();
            (size <= UNFOLDING).then_some(branch).ok_or(Limit::Size("the branches of a goal"))
        };
        match self {
            Self::Top => {}
            Self::Atom(atom) => all.push(vec![atom.clone()]),
            Self::With(parts) => {
                for part in parts.iter() {
                    for branch in part.branches()? {
                        all.push(count(branch)?);
                    }
                }
            }
            Self::Par(parts) if parts.len() == 1 => all = parts[0].branches()?,
            Self::Par(parts) => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let others = Self::Par(right.into()).branches()?;
                for branch in Self::Par(left.into()).branches()? {
                    for other in &others {
                        all.push(count([&branch[..], other].concat())?);
                    }
                }
            }
        }
        Ok(all)
    }
}

impl Rule {
    /// The goal that these atoms are provable.
    pub fn goal(atoms: &[Atom]) -> Self {
        let body = Goal::Par(atoms.iter().cloned().map(Goal::Atom).collect());
        let variables = atoms.to_vec().variables().into_iter().collect();
        Self { name: None, variables, head: Vec::new(), body, constraint: Constraint::TRUE }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.head.iter().chain(self.body.atoms())
    }

    /// The rule with these terms for its variables.
    pub fn instance(&self, values: &[Term]) -> Self {
        let values: Values = self.variables.iter().cloned().zip(values.iter().cloned()).collect();
        Self { variables: Vec::new(), ..self.substitute(&values) }
    }
}

impl Program {
    /// The rules that a proof of the goal can use: those whose head has only predicates that the
    /// goal, or the body of another such rule, has.
    pub fn bearing_on(&self, goal: &Rule) -> Self {
        let mut present = BTreeSet::from_iter(goal.atoms().map(Atom::symbol));
        let mut is_used = vec![false; self.rules.len()];
        loop {
            let known = present.len();
            for (rule, is_used) in self.rules.iter().zip(&mut is_used) {
                if !*is_used && rule.head.iter().all(|atom| present.contains(&atom.symbol())) {
                    *is_used = true;
                    present.extend(rule.atoms().map(Atom::symbol));
                }
            }
            if present.len() == known {
                let used = self.rules.iter().zip(is_used).filter(|&(_, is_used)| is_used);
                return Self { rules: used.map(|(rule, _)| rule.clone()).collect() };
            }
        }
    }
}

impl Syntax for Atom {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        if self.terms().next().is_none() {
            return self.clone();
        }
        Self {
            predicate: self.predicate.clone(),
            arguments: self.arguments.map_terms(depth, rewrite),
            age: self.age.as_ref().map(|age| rewrite(age, depth)),
        }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.terms().for_each(visit);
    }
}

impl Syntax for Goal {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Top => Self::Top,
            Self::Atom(atom) => Self::Atom(atom.map_terms(depth, rewrite)),
            Self::Par(parts) => Self::Par(parts.map_terms(depth, rewrite)),
            Self::With(parts) => Self::With(parts.map_terms(depth, rewrite)),
        }
    }
}

impl Syntax for Rule {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        Self {
            name: self.name.clone(),
            variables: self.variables.clone(),
            head: self.head.map_terms(depth, rewrite),
            body: self.body.map_terms(depth, rewrite),
            constraint: self.constraint.map_terms(depth, rewrite),
        }
    }
}
