//! Moves `exists` one step down a tree, by the laws B5 to B8.
//!
//! A tell gives up what it knows of the hidden variable only after B2 and B3 have passed that
//! knowledge on, which is what the premises of B6b check.

use calculus::cc::Action::{Ask, Tell};
use calculus::constraint::Constraint;
use calculus::limit::Limit;
use egg::Id;
use kernel::rewrite::Law;

use super::graph::{Graph, Instance, Node, Pass};

impl Graph<'_> {
    /// A term that is equal to `exists x. tree` and hides `x` only in smaller trees.
    pub fn push_hiding(&mut self, x: u32, tree: Id) -> Result<Id, Limit> {
        let hidden = self.add(Node::Exists(x, tree));
        match self.node(tree) {
            Node::Stop => Ok(self.rewrite(hidden, Law::B7, tree)),
            Node::Prefix(Ask, c, next) => {
                let weakest = self.for_all(x, c)?;
                let rest = self.add(Node::Exists(x, next));
                let ask = self.add(Node::Prefix(Ask, weakest, rest));
                Ok(self.rewrite(hidden, Law::B8, ask))
            }
            Node::Prefix(Tell, c, next) if self.node(next) == Node::Stop => {
                let [left, right] = self.hidden_tell(x, c, next)?;
                Ok(self.rewrite(left, Law::B6a, right))
            }
            Node::Prefix(Tell, ..) => self.b6b(x, tree),
            _ => {
                let law = if self.has_stop(tree) { Law::B5Stop } else { Law::B5 };
                let summands = self.summands(tree).into_iter();
                let summands = summands.map(|summand| self.add(Node::Exists(x, summand))).collect();
                let sum = self.sum(summands);
                Ok(self.rewrite(hidden, law, sum))
            }
        }
    }

    fn for_all(&mut self, x: u32, c: u32) -> Result<u32, Limit> {
        self.intern(&self.constraints.get(c).forall([&self.variables[x as usize]]))
    }

    /// `exists x. tell(c) -> next` and `tell(exists x. c) -> exists x. next`.
    fn hidden_tell(&mut self, x: u32, c: u32, next: Id) -> Result<[Id; 2], Limit> {
        let visible =
            self.intern(&self.constraints.get(c).exists([&self.variables[x as usize]]))?;
        let (tell, rest) = (self.add(Node::Prefix(Tell, c, next)), self.add(Node::Exists(x, next)));
        Ok([self.add(Node::Exists(x, tell)), self.add(Node::Prefix(Tell, visible, rest))])
    }

    fn b6b(&mut self, x: u32, tell: Id) -> Result<Id, Limit> {
        let prepared = self.prepare(tell)?;
        let Node::Prefix(_, c, sum) = self.node(prepared) else { return Ok(prepared) };
        let mut premises = Vec::new();
        for summand in self.summands(sum) {
            if let Node::Prefix(Ask, guard, next) = self.node(summand) {
                let assumed = self.for_all(x, guard)?;
                let store = self.combine(c, Constraint::and, assumed)?;
                let premise = self.hidden_tell(x, store, next)?;
                premise.iter().try_for_each(|&side| self.normal_form(side).map(drop))?;
                premises.push(premise);
            }
        }
        let law = if self.has_stop(sum) { Law::B6bStop } else { Law::B6b };
        let [left, right] = self.hidden_tell(x, c, sum)?;
        Ok(self.rewrite_if(left, Instance { law, premises }, right))
    }

    /// Makes each tell after a prefix `b` entail `b`, and each ask follow from `not b`. An ask
    /// then no longer carries `b`, so first the same is done after it.
    fn prepare(&mut self, prefix: Id) -> Result<Id, Limit> {
        self.once(Pass::Prepare, prefix, |graph, prefix| {
            let prefix = graph.propagate(prefix, Law::B2, |_, _| true)?;
            let prefix = graph.inside(prefix, |graph, summand| match graph.node(summand) {
                Node::Prefix(Ask, ..) => graph.prepare(summand),
                _ => Ok(summand),
            })?;
            graph.propagate(prefix, Law::B3, |action, _| action == Ask)
        })
    }
}
