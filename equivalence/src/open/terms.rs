//! Open terms in the first-order form that an e-graph needs. A binder holds its variable by name, as in a
//! law, and a chain or a junction has two operands.

use std::sync::Arc;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::defined::{Category, Meta, Node, Pattern, Template, Tree};
use calculus::limit::Limit;
use calculus::open::{Setting, no_proof};
use calculus::placeholder::occurrence_of;
use calculus::substitution::Syntax;
use calculus::term::{Binder, Term, Variable};

use super::writing::{HOLE, word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Phrase(usize),
    /// A tree that is not taken apart, by its number.
    Leaf(usize),
    /// A metavariable of a law of the definition.
    Meta(usize),
    Not,
    And,
    Or,
    Implies,
    Exists,
    Forall,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expression(pub Head, pub Vec<Expression>);

pub struct Terms<'a> {
    pub setting: &'a Setting,
    leaves: OrderedSet<Tree>,
}

fn named(binder: &Binder) -> Term {
    Variable::named(&binder.name, binder.sort).into()
}

fn joined(head: Head, operands: Vec<Expression>) -> Option<Expression> {
    operands.into_iter().rev().reduce(|right, left| Expression(head, vec![left, right]))
}

impl<'a> Terms<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        Self { setting, leaves: OrderedSet::default() }
    }

    fn leaf(&mut self, tree: impl Into<Tree>) -> Expression {
        let (number, _) = self.leaves.insert_full(tree.into());
        Expression(Head::Leaf(number), Vec::new())
    }

    pub fn hole(&mut self) -> Expression {
        self.leaf(word(HOLE))
    }

    fn phrase(&self, production: usize, parts: Vec<Expression>) -> Expression {
        let chain = self
            .setting
            .production(production)
            .is_associative()
            .then(|| joined(Head::Phrase(production), parts.clone()))
            .flatten();
        chain.unwrap_or(Expression(Head::Phrase(production), parts))
    }

    pub fn is_constraint(&self, head: Head) -> bool {
        match head {
            Head::Leaf(number) => self.leaves[number].constraint().is_some(),
            _ => !matches!(head, Head::Phrase(_) | Head::Meta(_)),
        }
    }

    pub fn expression(&mut self, tree: &Tree) -> Expression {
        match tree.node() {
            Node::Phrase { production, parts, .. } if *production != self.setting.unknown => {
                let value = |position: usize| {
                    if let Node::Binder(binder) = parts[position].node() {
                        Some(named(binder))
                    } else {
                        None
                    }
                };
                let part = |(position, part): (usize, &Tree)| {
                    let binders = self
                        .setting
                        .production(*production)
                        .binders
                        .get(position)
                        .map_or(&[][..], |own| own);
                    let body = binders
                        .iter()
                        .fold(part, |scope, _| &scope.parts()[0])
                        .open(&Vec::from_iter(binders.iter().filter_map(|&own| value(own))));
                    value(position).map_or(body, Tree::from)
                };
                let parts = Vec::from_iter(parts.iter().enumerate().map(part));
                let parts = parts.iter().map(|part| self.expression(part)).collect();
                self.phrase(*production, parts)
            }
            Node::Constraint(constraint) => self.formula(constraint, None),
            _ => self.leaf(tree.clone()),
        }
    }

    /// In a law of the definition, the template and the metavariables say what its leaves and its quantifiers
    /// stand for.
    fn formula(
        &mut self,
        constraint: &Constraint,
        law: Option<(&Template<Constraint>, &[Meta])>,
    ) -> Expression {
        let meta = |position| Expression(Head::Meta(position), Vec::new());
        let mut each =
            |parts: &[Constraint]| Vec::from_iter(parts.iter().map(|part| self.formula(part, law)));
        let own = match (constraint, law) {
            (Constraint::Holds(Term::Apply(name, _)), Some((template, _))) => {
                occurrence_of(name).map(|leaf| meta(template.propositions[leaf]))
            }
            (Constraint::Not(inner), _) => {
                Some(Expression(Head::Not, each(std::slice::from_ref(inner))))
            }
            (Constraint::And(parts), _) => joined(Head::And, each(parts)),
            (Constraint::Or(parts), _) => joined(Head::Or, each(parts)),
            (Constraint::Implies(premise, conclusion), _) => {
                joined(Head::Implies, each(&[(**premise).clone(), (**conclusion).clone()]))
            }
            (Constraint::Exists(binder, body) | Constraint::Forall(binder, body), _) => {
                let own =
                    law.and_then(|(_, metas)| metas.iter().position(|own| own.name == binder.name));
                let parts = vec![
                    own.map_or_else(|| self.leaf(named(binder)), meta),
                    self.formula(&body.open(&[named(binder)]), law),
                ];
                Some(Expression(
                    if matches!(constraint, Constraint::Exists(..)) {
                        Head::Exists
                    } else {
                        Head::Forall
                    },
                    parts,
                ))
            }
            _ => None,
        };
        own.unwrap_or_else(|| self.leaf(constraint.clone()))
    }

    /// A side of a law of the definition.
    pub fn pattern(&mut self, pattern: &Pattern, metavariables: &[Meta]) -> Option<Expression> {
        Some(match pattern {
            Pattern::Meta(meta) => Expression(Head::Meta(*meta), Vec::new()),
            Pattern::Phrase(production, parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.pattern(part, metavariables))
                    .collect::<Option<_>>()?;
                self.phrase(*production, parts)
            }
            Pattern::Constraint(template) => {
                self.formula(&template.text, Some((template, metavariables)))
            }
            Pattern::Term(template) => match (&template.variables[..], &template.text) {
                ([], term) => self.leaf(term.clone()),
                ([(_, meta)], Term::Variable(_)) => Expression(Head::Meta(*meta), Vec::new()),
                _ => return None,
            },
            _ => return None,
        })
    }

    pub fn tree(&self, Expression(head, parts): &Expression) -> Result<Tree, Limit> {
        let parts = parts.iter().map(|part| self.tree(part)).collect::<Result<Vec<_>, _>>()?;
        let constraints = Vec::from_iter(parts.iter().filter_map(Tree::constraint).cloned());
        Ok(match (head, &constraints[..], parts.first().and_then(Tree::term)) {
            (Head::Leaf(number), ..) => self.leaves[*number].clone(),
            (Head::Phrase(production), ..) => self.setting.build(
                &Pattern::Phrase(*production, (0..parts.len()).map(Pattern::Meta).collect()),
                &parts,
            )?,
            (Head::Not, [inner], _) => inner.negated().into(),
            (Head::And, ..) => Constraint::all(constraints).into(),
            (Head::Or, ..) => Constraint::any(constraints).into(),
            (Head::Implies, [premise, conclusion], _) => {
                Constraint::Implies(Arc::new(premise.clone()), Arc::new(conclusion.clone())).into()
            }
            (Head::Exists, [body], Some(Term::Variable(own))) => body.exists([own]).into(),
            (Head::Forall, [body], Some(Term::Variable(own))) => body.forall([own]).into(),
            _ => return Err(no_proof("a law has made what is no term")),
        })
    }

    /// The variables of binders that the law does not declare, as `var` would.
    pub fn undeclared(&self) -> String {
        let variables = self.leaves.iter().filter_map(|own| {
            if let Some(Term::Variable(own)) = own.term() { Some(own.binder()) } else { None }
        });
        let new = variables.filter(|own| {
            own.name.starts_with(char::is_uppercase)
                && !self.setting.theory.variables.contains_key(&own.name)
        });
        Vec::from_iter(new.map(|own| format!("{}: {}", own.name, own.sort))).join(", ")
    }

    fn operands(head: Head, expression: &Expression) -> Vec<Expression> {
        if expression.0 == head {
            expression.1.iter().flat_map(|part| Self::operands(head, part)).collect()
        } else {
            vec![expression.clone()]
        }
    }

    /// Each context that both sides have, from the outermost on, with what stands in its hole.
    pub fn common_contexts(
        &mut self,
        [left, right]: [&Expression; 2],
    ) -> Vec<(Expression, [Expression; 2])> {
        let (Expression(head @ Head::Phrase(production), these), Expression(other, those)) =
            (left, right)
        else {
            return Vec::new();
        };
        let own = self.setting.production(*production);
        let (mut parts, position, inner) = if own.is_multiset() {
            let (mut these, mut those) =
                (Self::operands(*head, left), Self::operands(*head, right));
            let shared = Vec::from_iter(these.extract_if(.., |this| {
                those
                    .iter()
                    .position(|that| that == this)
                    .map(|found| those.remove(found))
                    .is_some()
            }));
            let Some(((this, that), rest)) =
                joined(*head, these).zip(joined(*head, those)).zip(joined(*head, shared))
            else {
                return Vec::new();
            };
            (vec![rest.clone(), rest], 0, [this, that])
        } else {
            let different = Vec::from_iter(
                (0..these.len()).filter(|&position| those.get(position) != Some(&these[position])),
            );
            match different[..] {
                [position]
                    if head == other && own.parts().nth(position) == Some(Category::AGENT) =>
                {
                    (these.clone(), position, [these[position].clone(), those[position].clone()])
                }
                _ => return Vec::new(),
            }
        };
        let all = [(self.hole(), inner.clone())]
            .into_iter()
            .chain(self.common_contexts(inner.each_ref()));
        let around = |(context, sides)| {
            parts[position] = context;
            (Expression(*head, parts.clone()), sides)
        };
        all.map(around).collect()
    }
}
