//! Rewrites a normal form of Table 1 to the least one of Table 2, after Hennessy and Milner (1985).
//!
//! In a reduced tree a silent step is `tau`, no prefix is followed by a lone `tau`, and no summand
//! makes a move that another can make with the help of silent steps.

use calculus::cc::Action::Tell;
use calculus::limit::Limit;
use egg::Id;
use kernel::rewrite::Law;

use super::graph::{Graph, Node, Pass, TRUE};

impl Graph<'_> {
    pub fn reduced(&mut self, normal: Id) -> Result<Id, Limit> {
        let summands = self.summands(normal).into_iter().map(|summand| self.reduce(summand));
        let summands = summands.collect::<Result<_, _>>()?;
        self.least_sum(summands)
    }

    /// Reduces what follows a prefix that carries the whole store.
    fn reduce(&mut self, summand: Id) -> Result<Id, Limit> {
        self.once(Pass::Reduce, summand, |graph, summand| {
            let prefix = graph.inside(summand, Self::reduce)?;
            let prefix =
                graph.propagate(prefix, Law::B3, |action, c| action == Tell && c == TRUE)?;
            let Node::Prefix(action, store, next) = graph.node(prefix) else { return Ok(prefix) };
            let next = graph.least_sum(graph.summands(next))?;
            let prefix = graph.add(Node::Prefix(action, store, next));
            let Node::Prefix(Tell, TRUE, after) = graph.node(next) else { return Ok(prefix) };
            let shorter = graph.add(Node::Prefix(action, store, after));
            Ok(graph.rewrite(prefix, Law::A7, shorter))
        })
    }

    /// The sum of reduced summands, without those that another absorbs.
    fn least_sum(&mut self, summands: Vec<Id>) -> Result<Id, Limit> {
        let whole = self.tidy(summands);
        let all = self.summands(whole);
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for &summand in &all {
            self.solver.budget().check()?;
            let is_absorbed = all.iter().any(|&other| self.absorbs(other, summand));
            if is_absorbed { &mut dropped } else { &mut kept }.push(summand);
        }
        let least = self.sum(kept);
        let mut sum = least;
        for summand in dropped {
            self.solver.budget().check()?;
            self.absorb(sum, summand);
            sum = self.tidy(vec![sum, summand]);
        }
        Ok(least)
    }

    /// The tree after a prefix, and the summands of it that would let the prefix absorb `summand`:
    /// that one itself after `tau`, and a silent step to its end after its own action.
    fn ways(&mut self, prefix: Id, summand: Id) -> Option<(Id, Option<Id>, Option<Id>)> {
        let Node::Prefix(action, c, next) = self.node(prefix) else { return None };
        let after_action = match self.node(summand) {
            Node::Prefix(own, d, end) if (own, d) == (action, c) => {
                Some(self.add(Node::Prefix(Tell, TRUE, end)))
            }
            _ => None,
        };
        Some((next, ((action, c) == (Tell, TRUE)).then_some(summand), after_action))
    }

    fn absorbs(&mut self, prefix: Id, summand: Id) -> bool {
        self.ways(prefix, summand).is_some_and(|(next, first, second)| {
            first.into_iter().chain(second).any(|wanted| self.absorber(next, wanted).is_some())
        })
    }

    fn absorber(&mut self, tree: Id, summand: Id) -> Option<Id> {
        if let Some(&known) = self.absorbers.get(&[tree, summand]) {
            return known;
        }
        let summands = self.summands(tree);
        let found = summands.contains(&summand).then_some(summand).or_else(|| {
            summands.into_iter().find(|&other| calculus::deep(|| self.absorbs(other, summand)))
        });
        self.absorbers.insert([tree, summand], found);
        found
    }

    /// Adds the laws that give `tree + summand = tree`, for a tree that has an absorber.
    fn absorb(&mut self, tree: Id, summand: Id) {
        if !self.absorbed.insert([tree, summand]) {
            return;
        }
        self.tidy(vec![tree, summand]);
        let Some(prefix) = self.absorber(tree, summand).filter(|&absorber| absorber != summand)
        else {
            return;
        };
        let pair = self.add(Node::Sum(vec![prefix, summand]));
        let widened = self
            .summands(tree)
            .into_iter()
            .map(|member| if member == prefix { pair } else { member });
        self.tidy(widened.collect());
        let Some((next, first, second)) = self.ways(prefix, summand) else { return };
        if first.is_some_and(|wanted| self.absorber(next, wanted).is_some()) {
            // tau -> Q + y = Q + tau -> Q + y = Q + tau -> Q = tau -> Q
            calculus::deep(|| self.absorb(next, summand));
            let unfolded = self.add(Node::Sum(vec![next, prefix]));
            self.rewrite(unfolded, Law::A5, prefix);
            let [with_prefix, with_summand] =
                [prefix, summand].map(|added| self.tidy(vec![next, added]));
            self.tidy(vec![with_prefix, summand]);
            self.tidy(vec![with_summand, prefix]);
        } else if let (Some(silent), Node::Prefix(action, c, _)) = (second, self.node(prefix)) {
            // b -> Q = b -> (Q + tau -> P) = b -> Q + b -> P
            calculus::deep(|| self.absorb(next, silent));
            let sum = self.add(Node::Sum(vec![next, silent]));
            let left = self.add(Node::Prefix(action, c, sum));
            let right = self.add(Node::Sum(vec![left, summand]));
            self.rewrite(left, Law::A6, right);
        }
    }
}
