//! Numbers constraints so that two of one family get one number exactly when they are logically
//! equivalent.
//!
//! The known ones of a family are the leaves of a tree whose forks are valuations that tell them apart,
//! so a new constraint costs one question to the solver, however many are known. No valuation
//! tells uninterpreted atoms apart, so from the first of those on each known one is compared.

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use rustc_hash::FxHashMap;

use crate::{Solver, Valuation};

#[derive(Default)]
pub struct Interner {
    /// The first constraint of each class, simplified unless only the numbers are wanted.
    representatives: Vec<Constraint>,
    only_numbers: bool,
    families: Vec<u64>,
    has_atoms: bool,
    seen: FxHashMap<(u64, Constraint), u32>,
    roots: FxHashMap<u64, usize>,
    tree: Vec<Node>,
}

enum Node {
    Leaf(u32),
    /// The nodes for constraints that the valuation makes false, and true.
    Fork(Valuation, [usize; 2]),
}

impl Interner {
    /// One that spends no time on simplifying what [`Self::get`] gives.
    pub fn for_numbers() -> Self {
        Self { only_numbers: true, ..Self::default() }
    }

    pub fn get(&self, number: u32) -> &Constraint {
        &self.representatives[number as usize]
    }

    pub fn intern(
        &mut self,
        family: u64,
        constraint: &Constraint,
        solver: &mut Solver,
    ) -> Result<u32, Limit> {
        let key = (family, constraint.clone());
        if let Some(&number) = self.seen.get(&key) {
            return Ok(number);
        }
        self.has_atoms |= constraint.has_atoms();
        if self.has_atoms {
            return self.compare_each(Some(family), constraint, solver);
        }
        let plain = (family, solver.eliminate(constraint)?);
        let number = match self.seen.get(&plain) {
            Some(&number) => number,
            None => {
                let (_, eliminated) = &plain;
                self.place(family, eliminated, solver)?
            }
        };
        self.seen.extend([(key, number), (plain, number)]);
        Ok(number)
    }

    /// Numbers satisfiable constraints up to equivalence. The family is the variables that matter.
    pub fn intern_satisfiable(
        &mut self,
        constraint: &Constraint,
        solver: &mut Solver,
    ) -> Result<u32, Limit> {
        let key = (0, constraint.clone());
        if let Some(&number) = self.seen.get(&key) {
            return Ok(number);
        }
        self.has_atoms |= constraint.has_atoms();
        if self.has_atoms {
            return self.compare_each(None, constraint, solver);
        }
        let plain = solver.eliminate(constraint)?;
        let number = self.intern(solver.essential_variables(&plain)? | 1, &plain, solver)?;
        self.seen.insert(key, number);
        Ok(number)
    }

    /// Looks for an equivalent constraint in this family, or with `None` in all.
    fn compare_each(
        &mut self,
        family: Option<u64>,
        constraint: &Constraint,
        solver: &mut Solver,
    ) -> Result<u32, Limit> {
        let mut number = 0;
        while let Some(known) = self.representatives.get(number) {
            let is_related = family.is_none_or(|family| family == self.families[number]);
            if is_related && solver.equivalent(known, constraint)? {
                break;
            }
            number += 1;
        }
        if number == self.representatives.len() {
            self.representatives.push(constraint.clone());
            self.families.push(family.unwrap_or(0));
        }
        self.seen.insert((family.unwrap_or(0), constraint.clone()), number as u32);
        Ok(number as u32)
    }

    fn place(
        &mut self,
        family: u64,
        plain: &Constraint,
        solver: &mut Solver,
    ) -> Result<u32, Limit> {
        let truth = |valuation: &Valuation, solver: &mut Solver| match valuation.satisfies(plain) {
            Some(truth) => Ok(truth),
            None => solver.satisfiable(&valuation.applied_to(plain)),
        };
        let number = self.representatives.len() as u32;
        let mut at = *self.roots.entry(family).or_insert(self.tree.len());
        while let Some(Node::Fork(valuation, sides)) = self.tree.get(at) {
            at = sides[usize::from(truth(valuation, solver)?)];
        }
        if let Some(&Node::Leaf(other)) = self.tree.get(at) {
            let known = self.get(other);
            if solver.follows(plain, known)? && solver.follows(known, plain)? {
                return Ok(other);
            }
            let differ =
                Constraint::any([plain.and(&known.negated()), known.and(&plain.negated())]);
            let Some(valuation) = solver.model(&differ)? else { return Ok(other) };
            let (old, new) = (self.tree.len(), self.tree.len() + 1);
            let sides = if truth(&valuation, solver)? { [old, new] } else { [new, old] };
            self.tree[at] = Node::Fork(valuation, sides);
            self.tree.push(Node::Leaf(other));
        }
        self.tree.push(Node::Leaf(number));
        self.representatives.push(if self.only_numbers {
            plain.clone()
        } else {
            solver.without_redundancy(plain)?
        });
        self.families.push(family);
        Ok(number)
    }
}
