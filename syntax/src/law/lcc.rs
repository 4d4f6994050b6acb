//! Puts values for the metavariables in the agents and constraints of lcc.
//!
//! The leaf for an agent is a call, that for a constraint is a token, and `K[A]` is the leaf for `K` in
//! parallel with `A`.

use std::sync::Arc;

use calculus::lcc;
use calculus::placeholder::occurrence_of;
use calculus::substitution::Syntax;
use calculus::term::{Binder, Identity, Scope, Term, Variable};

use super::values::{Value, misfit};
use crate::text::{Occurrence, Parsed};

#[derive(Clone, Copy)]
pub struct Filler<'a> {
    occurrences: &'a [Occurrence],
    values: &'a [Value],
    declared: &'a Scope,
    /// While a context is filled, what its hole takes.
    hole: Option<&'a Value>,
}

/// The de Bruijn index of the innermost binder that passes the test.
fn index_of(binders: &[Binder], test: impl Fn(&Binder) -> bool) -> Option<u32> {
    binders.iter().rev().position(test).map(|index| index as u32)
}

fn each<T, All: FromIterator<T>>(parts: &[T], fill: impl FnMut(&T) -> Parsed<T>) -> Parsed<All> {
    parts.iter().map(fill).collect()
}

impl Value {
    fn map_leaves(&self, mut new: impl FnMut(&Term, u32) -> Option<Term>) -> Self {
        let rewrite = &mut |term: &Term, depth| term.replace(&mut |leaf| new(leaf, depth));
        match self {
            Self::Lcc(agent) => Self::Lcc(agent.map_terms(0, rewrite)),
            Self::Linear(constraint) => Self::Linear(constraint.map_terms(0, rewrite)),
            other => other.clone(),
        }
    }

    /// This value under the binders of a law, which bind its variables by name.
    fn under(&self, binders: &[Binder], declared: &Scope) -> Self {
        self.map_leaves(|leaf, depth| {
            let Term::Variable(Variable { identity: Identity::Named(name), .. }) = leaf else {
                return None;
            };
            Some(match index_of(binders, |binder| binder.name == *name) {
                Some(index) => Term::Bound(depth + index),
                None => Variable::named(name, *declared.get(name)?).into(),
            })
        })
    }

    /// This agent, which stood under the `outer` binders, in a hole under the `inner` ones too. Those
    /// bind each variable that has their name and sort.
    fn moved_under(&self, outer: &[Binder], inner: &[Binder]) -> Self {
        self.map_leaves(|leaf, depth| {
            let (own, kept) = match leaf {
                Term::Bound(index) if *index >= depth => {
                    let binder = outer[outer.len() - 1 - (index - depth) as usize].clone();
                    (binder, Some(Term::Bound(index + inner.len() as u32)))
                }
                Term::Variable(variable) => (variable.binder(), None),
                _ => return None,
            };
            let captor =
                index_of(inner, |binder| binder.name == own.name && binder.sort == own.sort);
            captor.map(|index| Term::Bound(depth + index)).or(kept)
        })
    }
}

impl<'a> Filler<'a> {
    pub fn new(occurrences: &'a [Occurrence], values: &'a [Value], declared: &'a Scope) -> Self {
        Self { occurrences, values, declared, hole: None }
    }

    /// What takes the place of a leaf with this name, if it is a metavariable.
    fn leaf(&self, name: &str) -> Option<Value> {
        let index = occurrence_of(name)?;
        self.hole.cloned().or_else(|| {
            let Occurrence { metavariable, binders, .. } = &self.occurrences[index];
            Some(self.values[*metavariable].under(binders, self.declared))
        })
    }

    /// `K[A]`, if a leaf with this name stands for a context.
    fn in_context(&self, name: &str, agent: impl FnOnce() -> Value) -> Parsed<Option<Value>> {
        let occurrence = occurrence_of(name).filter(|_| self.hole.is_none());
        let Some(Occurrence { metavariable, binders, .. }) =
            occurrence.map(|index| &self.occurrences[index])
        else {
            return Ok(None);
        };
        let Value::Context(context, above_hole) = &self.values[*metavariable] else {
            return Ok(None);
        };
        let agent = self.value(&agent())?.moved_under(binders, above_hole);
        Filler { hole: Some(&agent), ..*self }
            .value(&context.under(binders, self.declared))
            .map(Some)
    }

    /// An agent or a constraint.
    pub fn value(&self, tree: &Value) -> Parsed<Value> {
        match tree {
            Value::Lcc(agent) => self.lcc(agent).map(Value::Lcc),
            Value::Linear(constraint) => self.linear(constraint).map(Value::Linear),
            _ => Err(misfit()),
        }
    }

    fn linear(&self, constraint: &lcc::Constraint) -> Parsed<lcc::Constraint> {
        use lcc::Constraint::{Builtin, Exists, One, Tensor, Token};
        Ok(match constraint {
            Token(token) => match self.leaf(&token.predicate) {
                None => constraint.clone(),
                Some(Value::Linear(value)) if token.banged => value.banged().ok_or_else(misfit)?,
                Some(Value::Linear(value)) => value,
                Some(_) => return Err(misfit()),
            },
            One | Builtin(_) => constraint.clone(),
            Tensor(parts) => Tensor(each(parts, |part| self.linear(part))?),
            Exists(binder, body) => Exists(binder.clone(), self.linear(body)?.into()),
        })
    }

    pub fn lcc(&self, agent: &lcc::Agent) -> Parsed<lcc::Agent> {
        use lcc::Agent::{Ask, Call, Choice, Exists, Module, Parallel, Tell};
        let value = match agent {
            Call(call) => self.leaf(&call.name),
            Parallel(parts) => match &parts[..] {
                [Call(context), inner] => {
                    self.in_context(&context.name, || Value::Lcc(inner.clone()))?
                }
                _ => None,
            },
            _ => None,
        };
        Ok(match (value, agent) {
            (Some(Value::Lcc(value)), _) => value,
            (Some(_), _) => return Err(misfit()),
            (None, Call(_)) => agent.clone(),
            (None, Tell(told)) => Tell(self.linear(told)?),
            (None, Ask(ask)) => {
                let (guard, body) = (self.linear(&ask.guard)?, self.lcc(&ask.body)?);
                Ask(Arc::new(lcc::Ask { guard, body, ..(**ask).clone() }))
            }
            (None, Exists(binder, body)) => Exists(binder.clone(), self.lcc(body)?.into()),
            (None, Module(name, body)) => Module(name.clone(), self.lcc(body)?.into()),
            (None, Parallel(parts)) => Parallel(each(parts, |part| self.lcc(part))?),
            (None, Choice(parts)) => Choice(each(parts, |part| self.lcc(part))?),
        })
    }

    pub fn lcc_property(&self, property: &lcc::Property) -> Parsed<lcc::Property> {
        use lcc::Property::{Complete, Observes, Protects, Sound};
        Ok(match property {
            Observes(how, agent, store) => Observes(*how, self.lcc(agent)?, self.linear(store)?),
            Sound(agent, translation) => Sound(self.lcc(agent)?, translation.clone()),
            Complete { agent, translation, banged } => Complete {
                agent: self.lcc(agent)?,
                translation: translation.clone(),
                banged: *banged,
            },
            Protects(module, outsider) => Protects(self.lcc(module)?, self.lcc(outsider)?),
        })
    }
}
