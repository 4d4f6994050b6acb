//! When two trees are the same: up to the equivalence of their constraints, and with each named
//! agent taken for its body unless the definition has a rule for calls.

use super::{Grammar, Interpreter, Node, Tree};
use crate::limit::{Limit, NESTING};
use crate::substitution::Syntax;

fn merges(grammar: &Grammar, production: usize) -> bool {
    grammar.productions[production].is_associative()
        || grammar.productions[production].unit.is_some()
}

/// Whether the tree is a call, or has one under commutative operators that merge their operands.
fn has_call_on_top(grammar: &Grammar, tree: &Tree) -> bool {
    match tree.node() {
        Node::Call(..) => true,
        Node::Phrase { production, is_commutative: true, parts }
            if tree.is_opaque() && merges(grammar, *production) =>
        {
            parts.iter().any(|part| crate::deep(|| has_call_on_top(grammar, part)))
        }
        _ => false,
    }
}

impl Interpreter<'_> {
    /// The tree with its calls unfolded at the root, and among the operands of an operator there
    /// that `assoc` or `unit` could merge them with.
    #[inline]
    pub fn exposed(&mut self, tree: &Tree) -> Result<Tree, Limit> {
        if self.definition.keeps_calls || !tree.is_opaque() {
            Ok(tree.clone())
        } else {
            self.exposed_within(tree, NESTING)
        }
    }

    fn exposed_within(&mut self, tree: &Tree, depth: usize) -> Result<Tree, Limit> {
        let grammar = &self.definition.grammar;
        let is_call = |part: &Tree| has_call_on_top(grammar, part);
        match tree.node() {
            Node::Call(name, _) => {
                let unguarded = || {
                    Limit::Unsupported(format!(
                        "the agent `{name}` calls itself before it does anything"
                    ))
                };
                let (body, depth) = (self.body(tree)?, depth.checked_sub(1).ok_or_else(unguarded)?);
                self.count()?;
                crate::deep(|| self.exposed_within(&body, depth))
            }
            Node::Phrase { production, parts, .. }
                if merges(grammar, *production) && parts.iter().any(is_call) =>
            {
                let parts = parts.iter().map(|part| {
                    if is_call(part) { self.exposed_within(part, depth) } else { Ok(part.clone()) }
                });
                Ok(Tree::phrase(grammar, *production, parts.collect::<Result<_, _>>()?))
            }
            _ => Ok(tree.clone()),
        }
    }

    #[inline]
    pub fn same(&mut self, left: &Tree, right: &Tree) -> Result<bool, Limit> {
        Ok(left == right
            || (left.is_opaque() || right.is_opaque())
                && self.same_assuming(left, right, &mut Vec::new())?)
    }

    /// Unfolding need not end, so a pair that comes up again inside itself counts as the same.
    fn same_assuming(
        &mut self,
        left: &Tree,
        right: &Tree,
        assumed: &mut Vec<[Tree; 2]>,
    ) -> Result<bool, Limit> {
        let pair = [self.exposed(left)?, self.exposed(right)?];
        if pair[0] == pair[1] || assumed.contains(&pair) {
            return Ok(true);
        }
        if assumed.len() > NESTING {
            return Err(Limit::Size("the unfolding of two agents that are compared"));
        }
        self.count()?;
        assumed.push(pair.clone());
        let result = crate::deep(|| self.same_parts(&pair[0], &pair[1], assumed));
        assumed.pop();
        result
    }

    fn same_parts(
        &mut self,
        left: &Tree,
        right: &Tree,
        assumed: &mut Vec<[Tree; 2]>,
    ) -> Result<bool, Limit> {
        let (mut these, mut those) = (left.parts().to_vec(), right.parts().to_vec());
        let mut is_commutative = false;
        match (left.node(), right.node()) {
            (Node::Constraint(this), Node::Constraint(that)) => {
                return self.oracle.equivalent(this, that);
            }
            (Node::Soft(_), Node::Soft(_)) => return self.have_same_values([left, right]),
            (Node::Call(this, _), Node::Call(that, _)) if this == that => {}
            (Node::Phrase { production, .. }, _)
                if right.production() == Some(*production) && these.len() == those.len() =>
            {
                let rule = &self.definition.grammar.productions[*production];
                is_commutative = rule.is_commutative;
                for (position, binders) in
                    rule.binders.iter().enumerate().filter(|(_, own)| !own.is_empty())
                {
                    let mut values = Vec::new();
                    for &binder in binders {
                        let Node::Binder(binder) = left.parts()[binder].node() else {
                            return Ok(false);
                        };
                        values.push(self.fresh_variable(binder).into());
                    }
                    for parts in [&mut these, &mut those] {
                        parts[position] = binders
                            .iter()
                            .fold(&parts[position], |scope, _| &scope.parts()[0])
                            .open(&values);
                    }
                }
            }
            _ => return Ok(false),
        }
        // Being the same is an equivalence, so any partner that fits will do.
        for this in &these {
            let mut partner = None;
            for (position, that) in
                those.iter().enumerate().take(if is_commutative { usize::MAX } else { 1 })
            {
                if partner.is_none() && self.same_assuming(this, that, assumed)? {
                    partner = Some(position);
                }
            }
            let Some(partner) = partner else { return Ok(false) };
            those.remove(partner);
        }
        Ok(true)
    }
}
