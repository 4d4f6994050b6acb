//! Configurations whose variables are links. A link with two ends is hidden, wherever those are, and one with
//! a single end is free.

use std::collections::BTreeMap;

use super::{Interpreter, Node, Tree};
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::term::{Term, Variable};

impl Interpreter<'_> {
    /// The tree with all its calls unfolded, and all its local binders opened.
    fn flattened(&mut self, tree: &Tree) -> Result<Tree, Limit> {
        let (tree, grammar) = (self.exposed(tree)?, &self.definition.grammar);
        let Some(production) = tree.production() else { return Ok(tree) };
        self.count()?;
        if let [binder, scope] = tree.parts()
            && let Node::Binder(binder) = binder.node()
            && grammar.productions[production].is_local
        {
            let body = scope.parts()[0].open(&[self.fresh_variable(binder).into()]);
            return crate::deep(|| self.flattened(&body));
        }
        let parts = tree.parts().iter().map(|part| crate::deep(|| self.flattened(part)));
        Ok(Tree::phrase(grammar, production, parts.collect::<Result<_, _>>()?))
    }

    pub(super) fn with_open_links(&mut self, agent: &Tree) -> Result<Tree, Limit> {
        let (agent, mut ends, mut hidden) =
            (self.flattened(agent)?, BTreeMap::<Variable, usize>::new(), Values::new());
        agent.visit_terms(&mut |term| {
            _ = term.any(&mut |part| {
                if let Term::Variable(link) = part {
                    *ends.entry(link.clone()).or_default() += 1;
                }
                false
            })
        });
        for (link, count) in ends {
            match (count, link.fresh_index()) {
                (1, None) | (2, Some(_)) => {}
                (2, None) => {
                    _ = hidden.insert(link.clone(), self.fresh_variable(&link.binder()).into())
                }
                _ => {
                    return Err(Limit::Unsupported(format!(
                        "a link has more than two ends, or a local one has lost an end, in `{}`",
                        self.theory.show(&agent)
                    )));
                }
            }
        }
        Ok(agent.substitute(&hidden))
    }
}
