//! Names and variables: which are free, and how new ones are made.
//!
//! A new hidden variable has a greater number than any in the trees that are being worked on.

use super::{Interpreter, Node, Pattern, Rule, Tree};
use crate::OrderedSet;
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Binder, Sort, Term, Variable};

impl Interpreter<'_> {
    /// The names that are free in these patterns of the claim, or written in a rule.
    pub(crate) fn names_of(&mut self, mut waiting: Vec<&Pattern>) -> Result<Vec<Term>, Limit> {
        let (mut variables, mut next) = (OrderedSet::default(), 0);
        while let Some(&pattern) = waiting.get(next) {
            match pattern.is_known(|_| true) {
                true => variables.extend(self.tree(pattern)?.variables()),
                false => waiting.extend(pattern.parts()),
            }
            next += 1;
        }
        let rules = self.definition.rules().chain(&self.definition.finals);
        variables.extend(rules.flat_map(Rule::patterns).flat_map(Pattern::written_variables));
        let is_name = |variable: &Variable| {
            variable.fresh_index().is_none()
                && *variable.binder().name == variable.to_string()
                && !variable.binder().name.starts_with(char::is_uppercase)
        };
        Ok(variables.into_iter().filter(is_name).map(Term::from).collect())
    }

    /// A call has its free names as arguments, but a declared variable may be in any body it leads to.
    pub(super) fn is_free(&self, variable: &Variable, tree: &Tree) -> bool {
        tree.variables().contains(variable)
            || variable.fresh_index().is_none()
                && self.theory.global_variables(std::slice::from_ref(tree)).contains(variable)
    }

    /// The agent with its calls unfolded at the top, and its local binders there opened.
    pub fn spread(&mut self, agent: &Tree) -> Result<Tree, Limit> {
        if self.definition.has_links {
            return self.with_open_links(agent);
        }
        let grammar = &self.definition.grammar;
        let is_local =
            |tree: &Tree| tree.production().is_some_and(|own| grammar.productions[own].is_local);
        let agent = self.exposed(agent)?;
        match agent.parts() {
            [binder, scope] if is_local(&agent) => {
                let Node::Binder(binder) = binder.node() else { return Ok(agent) };
                self.count()?;
                let body = scope.parts()[0].open(&[self.fresh_variable(binder).into()]);
                crate::deep(|| self.spread(&body))
            }
            operands if operands.iter().any(is_local) => {
                let Some(parallel) =
                    grammar.parallel().filter(|&own| agent.production() == Some(own))
                else {
                    return Ok(agent);
                };
                let operands = operands.iter().map(|operand| self.spread(operand));
                Ok(Tree::phrase(grammar, parallel, operands.collect::<Result<_, _>>()?))
            }
            _ => Ok(agent),
        }
    }

    /// Makes the variables that are new from now on differ from those of the tree too.
    pub(crate) fn avoid(&mut self, tree: &Tree) {
        self.newest = self.newest.max(tree.newest());
    }

    pub(super) fn fresh_variable(&mut self, binder: &Binder) -> Variable {
        self.newest += 1;
        self.binders.insert(self.newest, binder.name.clone());
        Variable::fresh(self.newest, binder.sort)
    }

    pub(super) fn new_name(&mut self) -> Term {
        self.fresh_variable(&Binder { name: "n".into(), sort: Sort::Term }).into()
    }

    /// The binder for a variable, under the name that it was written with.
    pub(super) fn binder(&self, variable: &Variable) -> Binder {
        let written = variable.fresh_index().and_then(|index| self.binders.get(&index));
        written.map_or_else(
            || variable.binder(),
            |name| Binder { name: name.clone(), sort: variable.sort },
        )
    }
}
