//! Rewrites an agent to its normal form, as in the proof of Theorem 4.5.
//!
//! A tree is a sorted set of summands, each `stop` or a satisfiable prefix before a tree. In a
//! normal form each prefix also carries the whole store, and a silent step tells the store again.
//! Every function returns a term that the laws it has added make equal to its argument.

use calculus::cc::Action::{Ask, Tell};
use calculus::constraint::Constraint;
use calculus::limit::Limit;
use egg::Id;
use kernel::rewrite::Law;

use super::graph::{FALSE, Graph, Node, Pass, TRUE};

impl Graph<'_> {
    pub fn normal_form(&mut self, agent: Id) -> Result<Id, Limit> {
        let tree = self.tree(agent)?;
        let summands = self.summands(tree).into_iter().map(|summand| {
            let summand = self.silence(summand);
            self.settle(summand)
        });
        let summands = summands.collect::<Result<_, _>>()?;
        Ok(self.tidy(summands))
    }

    /// Removes `||` and `exists`.
    pub fn tree(&mut self, agent: Id) -> Result<Id, Limit> {
        self.once(Pass::Tree, agent, |graph, agent| match graph.node(agent) {
            Node::Stop => Ok(agent),
            Node::Prefix(_, FALSE, _) => Ok(graph.prune(agent)),
            Node::Prefix(action, c, next) => {
                let next = graph.tree(next)?;
                Ok(graph.add(Node::Prefix(action, c, next)))
            }
            Node::Sum(summands) => {
                let trees = summands
                    .into_iter()
                    .map(|summand| graph.tree(summand))
                    .collect::<Result<_, _>>()?;
                Ok(graph.tidy(trees))
            }
            Node::Parallel([left, right]) => {
                let (u, v) = (graph.tree(left)?, graph.tree(right)?);
                let expanded = graph.expand(u, v);
                graph.tree(expanded)
            }
            Node::Exists(x, body) => {
                let body = graph.tree(body)?;
                let pushed = graph.push_hiding(x, body)?;
                graph.tree(pushed)
            }
        })
    }

    pub fn has_stop(&self, sum: Id) -> bool {
        self.summands(sum).into_iter().any(|summand| self.node(summand) == Node::Stop)
    }

    /// B1 or A8' on `u || v`, for two trees.
    fn expand(&mut self, u: Id, v: Id) -> Id {
        let parallel = self.add(Node::Parallel([u, v]));
        match (self.node(u), self.node(v)) {
            (Node::Stop, _) => return self.rewrite(parallel, Law::B1, v),
            (_, Node::Stop) => return self.rewrite(parallel, Law::B1, u),
            _ => {}
        }
        let mut summands = Vec::new();
        for (side, mover) in [u, v].into_iter().enumerate() {
            for summand in self.summands(mover) {
                if let Node::Prefix(action, c, next) = self.node(summand) {
                    let mut sides = [u, v];
                    sides[side] = next;
                    let rest = self.add(Node::Parallel(sides));
                    summands.push(self.add(Node::Prefix(action, c, rest)));
                }
            }
        }
        let stops = [u, v].map(|side| self.has_stop(side));
        summands.extend((stops == [true; 2]).then(|| self.add(Node::Stop)));
        let sum = self.sum(summands);
        self.rewrite(parallel, if stops.contains(&true) { Law::A8Stop } else { Law::A8 }, sum)
    }

    /// A4, A1, A2 and A3 on a sum of trees.
    pub fn tidy(&mut self, mut summands: Vec<Id>) -> Id {
        let mut sum = self.sum(summands.clone());
        let mut step = |graph: &mut Self, law, summands: &[Id]| {
            let next = graph.sum(summands.to_vec());
            sum = graph.rewrite(sum, law, next);
        };
        summands.retain(|&summand| !self.summands(summand).is_empty());
        step(self, Law::A4, &summands);
        summands = summands.iter().flat_map(|&summand| self.summands(summand)).collect();
        step(self, Law::A1, &summands);
        summands.sort_unstable();
        step(self, Law::A2, &summands);
        summands.dedup();
        step(self, Law::A3, &summands);
        sum
    }

    /// B4 on a prefix that is unsatisfiable.
    fn prune(&mut self, prefix: Id) -> Id {
        let nil = self.sum(Vec::new());
        self.rewrite(prefix, Law::B4, nil)
    }

    /// B4, if the summand is a valid ask.
    fn silence(&mut self, summand: Id) -> Id {
        let Node::Prefix(Ask, TRUE, next) = self.node(summand) else { return summand };
        let silent = self.add(Node::Prefix(Tell, TRUE, next));
        self.rewrite(summand, Law::B4, silent)
    }

    /// Replaces each summand after a prefix by one that is equal to it.
    pub fn inside(
        &mut self,
        prefix: Id,
        mut change: impl FnMut(&mut Self, Id) -> Result<Id, Limit>,
    ) -> Result<Id, Limit> {
        let Node::Prefix(action, b, next) = self.node(prefix) else { return Ok(prefix) };
        let summands = self.summands(next).into_iter().map(|summand| change(self, summand));
        let summands = summands.collect::<Result<_, _>>()?;
        let sum = self.sum(summands);
        Ok(self.add(Node::Prefix(action, b, sum)))
    }

    /// B2 or B3 after a prefix, on those summands whose action and new constraint are `wanted`.
    pub fn propagate(
        &mut self,
        prefix: Id,
        law: Law,
        wanted: fn(calculus::cc::Action, u32) -> bool,
    ) -> Result<Id, Limit> {
        let Node::Prefix(_, b, _) = self.node(prefix) else { return Ok(prefix) };
        let connective = if law == Law::B2 { Constraint::and } else { Constraint::implies };
        let result = self.inside(prefix, |graph, summand| {
            let Node::Prefix(action, c, next) = graph.node(summand) else { return Ok(summand) };
            let c = graph.combine(b, connective, c)?;
            Ok(if wanted(action, c) { graph.add(Node::Prefix(action, c, next)) } else { summand })
        })?;
        Ok(self.rewrite(prefix, law, result))
    }

    /// The normal form of a summand of a tree whose own prefix already carries the store.
    fn settle(&mut self, summand: Id) -> Result<Id, Limit> {
        self.once(Pass::Settle, summand, |graph, summand| {
            if let Node::Prefix(_, FALSE, _) = graph.node(summand) {
                return Ok(graph.prune(summand));
            }
            let prefix =
                graph.propagate(summand, Law::B3, |action, c| action == Ask && c == TRUE)?;
            let prefix = graph.inside(prefix, |graph, summand| Ok(graph.silence(summand)))?;
            let prefix = graph.propagate(prefix, Law::B2, |_, _| true)?;
            let Node::Prefix(action, store, next) = graph.node(prefix) else { return Ok(prefix) };
            let summands = graph.summands(next).into_iter().map(|summand| graph.settle(summand));
            let summands = summands.collect::<Result<_, _>>()?;
            let next = graph.tidy(summands);
            Ok(graph.add(Node::Prefix(action, store, next)))
        })
    }
}
