//! Turns the trees of Prolog into the terms, goals and rules of CHR.
//!
//! A value that cannot be run, such as a float, is kept as its text under [`OPAQUE`].

use std::collections::BTreeSet;
use std::sync::Arc;

use calculus::chr::{Builtin, Goal, Goals, Head, Kind, Query, Rule, Symbol, has_opaque, symbol};
use calculus::prolog::OPAQUE;
use calculus::term::{Name, Term};

use crate::prolog::{Node, Tree};
use crate::text::{Error, Source};

/// Builds one rule or query at a time.
pub(super) struct Builder<'a> {
    source: &'a Source,
    constraints: &'a BTreeSet<Symbol>,
    variables: Vec<Name>,
    /// How many of the variables belong to the heads, while a guard is read.
    matched: usize,
    /// A byte of the source, and its line.
    position: (usize, usize),
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source, constraints: &'a BTreeSet<Symbol>, variables: &[Name]) -> Self {
        Self { source, constraints, variables: variables.to_vec(), matched: 0, position: (0, 1) }
    }

    pub fn query(mut self, tree: &Tree) -> Query {
        let goals = self.goals(tree, false);
        Query { variables: self.variables, goals }
    }

    pub fn rule(&mut self, mut tree: &Tree) -> Result<Rule, Error> {
        let (mut name, mut pragmas, source) = (None, Vec::new(), self.source);
        if let Some(("@", [label, rest])) = tree.parts() {
            (name, tree) = (
                Some(
                    label
                        .parts()
                        .filter(|(_, arguments)| arguments.is_empty())
                        .map_or(&source.text[label.span.clone()], |(name, _)| name)
                        .into(),
                ),
                rest,
            );
        }
        if let Some(("pragma", [rest, all])) = tree.parts() {
            (pragmas, tree) = (all.chain(","), rest);
        }
        let (kept, removed, right) = match tree.parts() {
            Some(("==>", [kept, right])) => (kept.chain(","), Vec::new(), right),
            Some(("<=>", [left, right])) => match left.parts() {
                Some(("\\", [kept, removed])) => (kept.chain(","), removed.chain(","), right),
                _ => (Vec::new(), left.chain(","), right),
            },
            _ => return Err(source.error(tree.span.clone(), "expected a rule with `<=>` or `==>`")),
        };
        let text = |tree: &Tree| &source.text[tree.span.clone()];
        let mut passive = vec!["passive"];
        for pragma in pragmas {
            match pragma.parts() {
                Some(("passive", [id])) => passive.push(text(id)),
                Some((
                    "line_number" | "source_location" | "already_in_heads" | "already_in_head",
                    _,
                )) => {}
                _ => {
                    return Err(source.error(
                        pragma.span.clone(),
                        format!("the pragma `{}` is not supported", text(pragma)),
                    ));
                }
            }
        }
        let mut heads = Vec::new();
        for (position, head) in kept.iter().chain(&removed).enumerate() {
            let parts = head.chain("#");
            let pattern = self.term(parts[0]);
            if !symbol(&pattern).is_some_and(|symbol| self.constraints.contains(&symbol)) {
                let found = symbol(&pattern)
                    .map_or(text(head).into(), |(name, arity)| format!("{name}/{arity}"));
                return Err(source.error(
                    head.span.clone(),
                    format!("`{found}` is not declared with `:- chr_constraint`"),
                ));
            }
            let is_passive = parts[1..].iter().any(|id| passive.contains(&text(id)));
            heads.push(Head { pattern, is_removed: position >= kept.len(), is_passive });
        }
        self.matched = self.variables.len();
        let (guard, body) = match right.parts() {
            Some(("|", [guard, body])) => (self.goals(guard, true), body),
            _ => (Goals::default(), right),
        };
        self.matched = 0;
        let body = self.goals(body, false);
        Ok(Rule { name, variables: std::mem::take(&mut self.variables), heads, guard, body })
    }

    pub fn term(&mut self, tree: &Tree) -> Term {
        let opaque = |text: &str| Term::Apply(OPAQUE.into(), [Term::constant(text)].into());
        match &tree.node {
            Node::Variable(name) => {
                let known = self.variables.iter().position(|known| known == name && **name != *"_");
                self.variables.extend(known.is_none().then(|| name.clone()));
                Term::Bound(known.unwrap_or(self.variables.len() - 1) as u32)
            }
            Node::Number(number) if number.is_int() => Term::Number(number.clone()),
            Node::String(content) => opaque(&calculus::prolog::string(content)),
            Node::Number(_) | Node::Float(_) | Node::Foreign(_) | Node::Block(..) => {
                opaque(&self.source.text[tree.span.clone()])
            }
            Node::Compound(name, parts) => Term::Apply(
                name.clone(),
                parts.iter().map(|part| calculus::deep(|| self.term(part))).collect(),
            ),
        }
    }

    fn goals(&mut self, tree: &Tree, is_test: bool) -> Goals {
        let parts =
            tree.chain(",").into_iter().filter(|part| !matches!(part.parts(), Some(("true", []))));
        parts.map(|part| calculus::deep(|| self.goal(part, is_test))).collect()
    }

    fn place(&mut self, offset: usize) -> Arc<str> {
        let (from, line) =
            Some(self.position).filter(|&(known, _)| known <= offset).unwrap_or((0, 1));
        let line = line + self.source.text[from..offset].matches('\n').count();
        self.position = (offset, line);
        format!("{}:{line}", self.source.name).into()
    }

    fn goal(&mut self, tree: &Tree, is_test: bool) -> Goal {
        let (place, known) = (self.place(tree.span.start), self.variables.len());
        let kind = match tree.parts() {
            Some(("\\+" | "not", [inner])) => Kind::Not(self.goals(inner, true)),
            Some(("->", [test, then])) => {
                let fail = Goal {
                    kind: Kind::Builtin(Builtin::Fail, Term::constant("fail")),
                    place: place.clone(),
                };
                Kind::If(self.goals(test, true), self.goals(then, is_test), [fail].into())
            }
            Some((";", [left, right])) => match left.parts() {
                Some(("->", [test, then])) => Kind::If(
                    self.goals(test, true),
                    self.goals(then, is_test),
                    self.goals(right, is_test),
                ),
                _ => {
                    let (own, other) = (self.goals(left, is_test), self.goals(right, is_test));
                    if own.iter().chain(&*other).all(|goal| self.is_pure(goal)) {
                        Kind::Or(own, other)
                    } else {
                        self.variables.truncate(known);
                        Kind::Refused(
                            self.term(tree),
                            "cannot run `;/2` here, where it would need backtracking".into(),
                        )
                    }
                }
            },
            _ => self.call(tree, is_test),
        };
        Goal { kind, place }
    }

    /// Whether it is a test that can bind nothing.
    fn is_pure(&self, goal: &Goal) -> bool {
        match &goal.kind {
            Kind::Builtin(Builtin::Unify | Builtin::Is, term) => self.matched > 0
                && !term.any(
                    &mut |part| matches!(part, Term::Bound(index) if *index as usize >= self.matched),
                ),
            Kind::Builtin(..) | Kind::Not(_) | Kind::Or(..) => true,
            Kind::If(test, then, otherwise) => {
                test.iter().chain(&**then).chain(&**otherwise).all(|goal| self.is_pure(goal))
            }
            Kind::Constraint(_) | Kind::Refused(..) => false,
        }
    }

    fn call(&mut self, tree: &Tree, is_test: bool) -> Kind {
        let term = self.term(tree);
        let Some((name, arity)) = symbol(&term).filter(|(name, _)| **name != *OPAQUE) else {
            return Kind::Refused(
                term,
                format!("cannot run `{}` as a goal", &self.source.text[tree.span.clone()]).into(),
            );
        };
        let why =
            match (Builtin::named(&name, arity), self.constraints.contains(&(name.clone(), arity)))
            {
                (None, false) => "it is neither a declared constraint nor a supported built-in",
                _ if has_opaque(&term) => {
                    "floats and strings are not supported, nor are rationals and `f()`"
                }
                (Some(builtin), _) => return Kind::Builtin(builtin, term),
                _ if is_test => "a constraint cannot be used as a test",
                _ => return Kind::Constraint(term),
            };
        Kind::Refused(term, format!("cannot run `{name}/{arity}`: {why}").into())
    }
}
