//! Numbers constraints so that two get one number exactly when they are logically equivalent.
//!
//! The known constraints are the leaves of a tree whose forks are valuations that tell them apart,
//! so a new constraint costs one question to the solver, however many are known.

use calculus::constraint::Constraint;
use calculus::limit::Limit;
use rustc_hash::FxHashMap;

use crate::{Solver, Valuation};

#[derive(Default)]
pub struct Interner {
    /// The first constraint of each class, without quantifiers.
    representatives: Vec<Constraint>,
    seen: FxHashMap<Constraint, u32>,
    tree: Vec<Node>,
}

enum Node {
    Leaf(u32),
    /// The nodes for constraints that the valuation makes false, and true.
    Fork(Valuation, [usize; 2]),
}

impl Interner {
    pub fn get(&self, number: u32) -> &Constraint {
        &self.representatives[number as usize]
    }

    pub fn intern(&mut self, constraint: &Constraint, solver: &mut Solver) -> Result<u32, Limit> {
        if let Some(&number) = self.seen.get(constraint) {
            return Ok(number);
        }
        let plain = solver.eliminate(constraint)?;
        let number = match self.seen.get(&plain) {
            Some(&number) => number,
            None => self.place(&plain, solver)?,
        };
        self.seen.extend([(constraint.clone(), number), (plain, number)]);
        Ok(number)
    }

    fn place(&mut self, plain: &Constraint, solver: &mut Solver) -> Result<u32, Limit> {
        let truth = |valuation: &Valuation| {
            valuation.satisfies(plain).ok_or_else(|| Limit::Solver(plain.to_string()))
        };
        let number = self.representatives.len() as u32;
        let mut at = 0;
        while let Some(Node::Fork(valuation, sides)) = self.tree.get(at) {
            at = sides[usize::from(truth(valuation)?)];
        }
        if let Some(&Node::Leaf(other)) = self.tree.get(at) {
            let known = self.get(other);
            let differ =
                Constraint::any([plain.and(&known.negated()), known.and(&plain.negated())]);
            let Some(valuation) = solver.model(&differ)? else { return Ok(other) };
            let (old, new) = (self.tree.len(), self.tree.len() + 1);
            let sides = if truth(&valuation)? { [old, new] } else { [new, old] };
            self.tree[at] = Node::Fork(valuation, sides);
            self.tree.push(Node::Leaf(other));
        }
        self.tree.push(Node::Leaf(number));
        self.representatives.push(plain.clone());
        Ok(number)
    }
}
