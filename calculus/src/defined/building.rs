//! Builds the tree of a pattern whose metavariables have values.

use std::sync::Arc;

use super::Primitive::{Assuming, Body, Soft, Visible};
use super::interpreter::Trees;
use super::matching::{Bindings, Slot};
use super::{Binding, Category, Goal, Interpreter, Node, Pattern, Template, Tree};
use crate::constraint::Constraint;
use crate::limit::Limit;
use crate::placeholder::occurrence_of;
use crate::substitution::{Syntax, Values};
use crate::term::{Sort, Term, Variable};

/// The operands of a chain but those at these positions.
fn rest<'t>(whole: &'t Tree, taken: &'t [usize]) -> impl Iterator<Item = Tree> + 't {
    whole
        .parts()
        .iter()
        .enumerate()
        .filter(|(position, _)| !taken.contains(position))
        .map(|(_, part)| part.clone())
}

/// In a law, a binder of integers also binds a variable of its name that has another range.
fn captured<T: Syntax>(body: T, binder: &Variable) -> T {
    let is_integer = |variable: &Variable| matches!(variable.sort, Sort::Int | Sort::Range(..));
    if binder.fresh_index().is_some() || !is_integer(binder) {
        return body;
    }
    let namesakes = body.variables_that(|other| {
        other.identity == binder.identity && other.sort != binder.sort && is_integer(other)
    });
    namesakes
        .into_iter()
        .fold(body, |body, other| body.substitute(&[(other, binder.clone().into())].into()))
}

impl Interpreter<'_> {
    /// The tree of a pattern of the claim.
    pub fn tree(&mut self, pattern: &Pattern) -> Result<Tree, Limit> {
        let bindings = &mut self.claim_bindings()?;
        self.build(pattern, bindings)
    }

    /// The values of the law's metavariables. A context gets its own where it is used.
    pub(super) fn claim_bindings(&mut self) -> Result<Vec<Slot>, Limit> {
        let mut bindings = Vec::new();
        for value in self.values {
            let is_context = value.any_meta(&mut |_| true);
            bindings.push(if is_context {
                Slot::Unbound
            } else {
                Slot::Bound(self.build(value, &mut [])?)
            });
        }
        Ok(bindings)
    }

    pub(super) fn value(&mut self, meta: usize, bindings: &mut Bindings) -> Result<Tree, Limit> {
        let tree = match &bindings[meta] {
            Slot::Bound(tree) => return Ok(tree.clone()),
            Slot::Rest(whole, taken) => {
                let mut parts = Vec::with_capacity(whole.parts().len());
                parts.extend(rest(whole, taken));
                Tree::phrase(&self.definition.grammar, whole.production().unwrap_or(0), parts)
            }
            Slot::Unbound => return Err(self.misuse("uses a metavariable that has no value")),
        };
        bindings[meta] = Slot::Bound(tree.clone());
        Ok(tree)
    }

    pub(super) fn build_all(
        &mut self,
        patterns: &[Pattern],
        bindings: &mut Bindings,
    ) -> Result<Trees, Limit> {
        let mut trees = Trees::new();
        for pattern in patterns {
            trees.push(self.build(pattern, bindings)?);
        }
        Ok(trees)
    }

    #[inline]
    pub(crate) fn build(
        &mut self,
        pattern: &Pattern,
        bindings: &mut Bindings,
    ) -> Result<Tree, Limit> {
        match pattern {
            Pattern::Meta(meta) | Pattern::AnyCall(meta) => match &bindings[*meta] {
                Slot::Bound(tree) => Ok(tree.clone()),
                _ => self.value(*meta, bindings),
            },
            _ => crate::deep(|| self.build_compound(pattern, bindings)),
        }
    }

    fn build_compound(
        &mut self,
        pattern: &Pattern,
        bindings: &mut Bindings,
    ) -> Result<Tree, Limit> {
        let room = |part: &Pattern| match part {
            Pattern::Meta(meta) => bindings[*meta].operands(),
            _ => 1,
        };
        let mut parts = Vec::with_capacity(pattern.parts().iter().map(room).sum());
        for part in pattern.parts() {
            match (
                pattern,
                if let Pattern::Meta(meta) = part { &bindings[*meta] } else { &Slot::Unbound },
            ) {
                // The rest of a chain goes into a chain of the same operator as it is.
                (Pattern::Phrase(production, _), Slot::Rest(whole, taken))
                    if whole.production() == Some(*production) =>
                {
                    parts.extend(rest(whole, taken));
                }
                _ => parts.push(self.build(part, bindings)?),
            }
        }
        Ok(match pattern {
            Pattern::Meta(_) | Pattern::AnyCall(_) | Pattern::Any => {
                return Err(self.misuse("builds a tree from `_`"));
            }
            Pattern::Phrase(production, _) => {
                self.close_binders(*production, &mut parts)?;
                Tree::phrase(&self.definition.grammar, *production, parts)
            }
            Pattern::Call(name, _) => Node::Call(name.clone(), parts).into(),
            Pattern::Term(template) => {
                let term = template.text.substitute(&self.terms(template, bindings)?);
                term.check_size()?;
                term.into()
            }
            Pattern::Constraint(template) if template.is_conjunction_of_two() => {
                let [left, right] =
                    [0, 1].map(|side| self.value(template.propositions[side], bindings));
                self.conjunction([left?, right?])?
            }
            Pattern::Constraint(template) => {
                let terms = self.terms(template, bindings)?;
                self.constraint(&template.text, template, &terms, bindings)?.into()
            }
            Pattern::Apply(function, _) => self.apply(Goal::new(*function, parts))?,
            Pattern::Substitute(_) => match (self.variable(&parts[1])?, parts[2].term()) {
                (variable, Some(value)) => parts[0].substitute(&self.sorted(variable, value)?),
                (name, None) => self.with_phrase(&parts[0], &name, &parts[2])?,
            },
            Pattern::Whole(_) => parts.remove(0),
            Pattern::Primitive(Body, _) => self.body(&parts[0])?,
            Pattern::Primitive(Visible, _) if parts[0].newest() == 0 => parts.remove(0),
            Pattern::Primitive(Visible, _) => self.as_constraint(&parts[0])?.visible().into(),
            Pattern::Primitive(Assuming, _) => {
                self.as_constraint(&parts[0])?.assuming(self.as_constraint(&parts[1])?).into()
            }
            Pattern::Primitive(Soft(operation), _) => self.soft(*operation, parts)?,
            Pattern::Plug(context, _) => {
                self.build(&self.values[*context], &mut [Slot::Bound(parts.remove(0))])?
            }
        })
    }

    fn conjunction(&mut self, both: [Tree; 2]) -> Result<Tree, Limit> {
        if !self.conjunctions.contains_key(&both) {
            let whole = self.as_constraint(&both[0])?.and(self.as_constraint(&both[1])?);
            let whole = self.shared(whole.into());
            self.conjunctions.insert(both.clone(), whole);
        }
        Ok(self.conjunctions[&both].clone())
    }

    /// The tree with a phrase in place of a name, wherever the name alone is a phrase of that sort.
    /// Bound things have no names, so nothing is captured.
    fn with_phrase(&self, tree: &Tree, name: &Variable, value: &Tree) -> Result<Tree, Limit> {
        let grammar = &self.definition.grammar;
        let category =
            value.production().map_or(Category::AGENT, |own| grammar.productions[own].category);
        let part = |part| crate::deep(|| self.with_phrase(part, name, value));
        match tree.node() {
            _ if !tree.variables().contains(name) => Ok(tree.clone()),
            Node::Phrase { production, .. } if grammar.naming(category) == Some(*production) => {
                Ok(value.clone())
            }
            Node::Phrase { production, parts, .. } => Ok(Tree::phrase(
                grammar,
                *production,
                parts.iter().map(part).collect::<Result<_, _>>()?,
            )),
            Node::Scope(inner) => Ok(Node::Scope(part(inner)?).into()),
            _ => Err(self.misuse(
                "puts a phrase for a name that stands where only a name can, or in a call",
            )),
        }
    }

    /// Each part that is a binder holds its name or variable so far, and now binds it.
    fn close_binders(&self, production: usize, parts: &mut [Tree]) -> Result<(), Limit> {
        let rule = &self.definition.grammar.productions[production];
        for (position, binders) in
            rule.binders.iter().enumerate().filter(|(_, own)| !own.is_empty())
        {
            let variables = binders
                .iter()
                .map(|&binder| self.variable(&parts[binder]))
                .collect::<Result<Vec<_>, _>>()?;
            let body = variables.iter().fold(parts[position].clone(), captured);
            let body = body.close_all(&variables);
            parts[position] = binders.iter().fold(body, |body, _| Node::Scope(body).into());
        }
        for position in (0..rule.binders.len()).filter(|&position| rule.binds(position)) {
            parts[position] = Node::Binder(self.binder(&self.variable(&parts[position])?)).into();
        }
        Ok(())
    }

    /// What a call stands for.
    pub fn body(&mut self, call: &Tree) -> Result<Tree, Limit> {
        let Node::Call(name, arguments) = call.node() else { return Ok(call.clone()) };
        if let Some(body) = self.bodies.get(call) {
            return Ok(body.clone());
        }
        let bindings = &mut Vec::from_iter(arguments.iter().cloned().map(Slot::Bound));
        let body = self.build(&self.theory.agents[name].body, bindings)?;
        self.bodies.insert(call.clone(), body.clone());
        Ok(body)
    }

    pub(super) fn variable(&self, tree: &Tree) -> Result<Variable, Limit> {
        match tree.term() {
            Some(Term::Variable(variable)) => Ok(variable.clone()),
            _ => Err(self.misuse("binds or replaces what is neither a name nor a variable")),
        }
    }

    pub(crate) fn as_constraint<'t>(&self, tree: &'t Tree) -> Result<&'t Constraint, Limit> {
        tree.constraint().ok_or_else(|| self.misuse("takes for a constraint what is none"))
    }

    fn terms<T>(
        &mut self,
        template: &Template<T>,
        bindings: &mut Bindings,
    ) -> Result<Values, Limit> {
        let mut terms = Values::new();
        for (variable, meta) in &template.variables {
            let value = self.value(*meta, bindings)?;
            terms.insert(
                variable.clone(),
                value.term().ok_or_else(|| self.misuse("takes for a term what is none"))?.clone(),
            );
        }
        Ok(terms)
    }

    fn constraint(
        &mut self,
        part: &Constraint,
        template: &Template<Constraint>,
        terms: &Values,
        bindings: &mut Bindings,
    ) -> Result<Constraint, Limit> {
        let mut inner = |this: &mut Self, part: &Constraint| {
            crate::deep(|| this.constraint(part, template, terms, bindings))
        };
        Ok(match part {
            _ if template.variables.is_empty() && template.propositions.is_empty() => part.clone(),
            Constraint::Holds(Term::Apply(name, _)) if occurrence_of(name).is_some() => {
                let value =
                    self.value(template.propositions[occurrence_of(name).unwrap_or(0)], bindings)?;
                self.as_constraint(&value)?.clone()
            }
            Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => {
                part.substitute(terms)
            }
            Constraint::Not(part) => inner(self, part)?.negated(),
            Constraint::And(parts) => Constraint::all(
                parts.iter().map(|part| inner(self, part)).collect::<Result<Vec<_>, _>>()?,
            ),
            Constraint::Or(parts) => Constraint::any(
                parts.iter().map(|part| inner(self, part)).collect::<Result<Vec<_>, _>>()?,
            ),
            Constraint::Implies(premise, conclusion) => Constraint::Implies(
                Arc::new(inner(self, premise)?),
                Arc::new(inner(self, conclusion)?),
            ),
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let is_meta =
                    |(variable, _): &(&Variable, _)| *variable.binder().name == *binder.name;
                let bound = match (template.binding, terms.iter().find(is_meta)) {
                    (Binding::Metavariable, Some((_, value))) => {
                        Some(self.variable(&value.clone().into())?)
                    }
                    (Binding::ByName, _) => Some(Variable::named(&binder.name, binder.sort)),
                    _ => None,
                };
                // Until the values are in, the variable is one that no metavariable can be taken for.
                let own = self.fresh_variable(binder);
                let body =
                    self.constraint(&body.open(&[own.clone().into()]), template, terms, bindings)?;
                let bound = bound.unwrap_or_else(|| own.clone());
                let body = captured(body.substitute(&[(own, bound.clone().into())].into()), &bound);
                if matches!(part, Constraint::Exists(..)) {
                    body.exists([&bound])
                } else {
                    body.forall([&bound])
                }
            }
        })
    }
}
