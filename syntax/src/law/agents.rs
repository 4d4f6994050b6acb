//! Puts values for the metavariables in agents, constraints and temporal formulas.
//!
//! The leaf for an agent is a call, that for a constraint is a proposition or a token, and `K[A]` is
//! the leaf for `K` in parallel with `A`.

use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::placeholder::occurrence_of;
use calculus::substitution::Syntax;
use calculus::term::{Binder, Identity, Scope, Term, Variable};
use calculus::timed::{self, Agent as Timed, Fact, Part, Temporal};
use calculus::{cc, lcc};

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
            Self::Cc(agent) => Self::Cc(agent.map_terms(0, rewrite)),
            Self::Lcc(agent) => Self::Lcc(agent.map_terms(0, rewrite)),
            Self::Timed(agent) => Self::Timed(agent.map_terms(0, rewrite)),
            Self::Constraint(constraint) => Self::Constraint(constraint.map_terms(0, rewrite)),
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

    /// An agent or a constraint of any calculus.
    pub fn value(&self, tree: &Value) -> Parsed<Value> {
        match tree {
            Value::Cc(agent) => self.cc(agent).map(Value::Cc),
            Value::Lcc(agent) => self.lcc(agent).map(Value::Lcc),
            Value::Timed(agent) => self.timed(agent).map(Value::Timed),
            Value::Constraint(constraint) => self.constraint(constraint).map(Value::Constraint),
            Value::Linear(constraint) => self.linear(constraint).map(Value::Linear),
            _ => Err(misfit()),
        }
    }

    fn constraint(&self, constraint: &Constraint) -> Parsed<Constraint> {
        let inner = |part: &Constraint| self.constraint(part).map(Arc::new);
        Ok(match constraint {
            Constraint::Holds(Term::Apply(name, _)) => match self.leaf(name) {
                None => constraint.clone(),
                Some(Value::Constraint(value)) => value,
                Some(_) => return Err(misfit()),
            },
            Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => {
                constraint.clone()
            }
            Constraint::Not(part) => Constraint::Not(inner(part)?),
            Constraint::And(parts) => Constraint::And(each(parts, |part| self.constraint(part))?),
            Constraint::Or(parts) => Constraint::Or(each(parts, |part| self.constraint(part))?),
            Constraint::Implies(premise, conclusion) => {
                Constraint::Implies(inner(premise)?, inner(conclusion)?)
            }
            Constraint::Exists(binder, body) => Constraint::Exists(binder.clone(), inner(body)?),
            Constraint::Forall(binder, body) => Constraint::Forall(binder.clone(), inner(body)?),
        })
    }

    fn cc(&self, agent: &cc::Agent) -> Parsed<cc::Agent> {
        use cc::Agent::{Call, Exists, Nil, Parallel, Prefix, Stop, Sum};
        let value = match agent {
            Call(call) => self.leaf(&call.name),
            Parallel(parts) => match &parts[..] {
                [Call(context), inner] => {
                    self.in_context(&context.name, || Value::Cc(inner.clone()))?
                }
                _ => None,
            },
            _ => None,
        };
        Ok(match (value, agent) {
            (Some(Value::Cc(value)), _) => value,
            (Some(_), _) => return Err(misfit()),
            (None, Nil | Stop | Call(_)) => agent.clone(),
            (None, Prefix(action, basic, next)) => {
                Prefix(*action, self.constraint(basic)?, self.cc(next)?.into())
            }
            (None, Sum(parts)) => Sum(each(parts, |part| self.cc(part))?),
            (None, Parallel(parts)) => Parallel(each(parts, |part| self.cc(part))?),
            (None, Exists(binder, body)) => Exists(binder.clone(), self.cc(body)?.into()),
        })
    }

    pub fn cc_property(&self, property: &cc::Property) -> Parsed<cc::Property> {
        use cc::Property::{Answers, Derivable, Entails, Related};
        Ok(match property {
            Related(relation, left, right) => Related(*relation, self.cc(left)?, self.cc(right)?),
            Derivable(relation, left, right) => {
                Derivable(*relation, self.cc(left)?, self.cc(right)?)
            }
            Answers(agent, answer) => Answers(self.cc(agent)?, self.constraint(answer)?),
            Entails(premise, conclusion) => {
                Entails(self.constraint(premise)?, self.constraint(conclusion)?)
            }
        })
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

    fn lcc(&self, agent: &lcc::Agent) -> Parsed<lcc::Agent> {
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

    fn fact(&self, fact: &Fact) -> Parsed<Fact> {
        self.constraint(fact).map(Fact::from)
    }

    fn timed(&self, agent: &Part) -> Parsed<Part> {
        let value = match &**agent {
            Timed::Named(call) => self.leaf(&call.name),
            Timed::Parallel(parts) => match (&*parts[0], &parts[1..]) {
                (Timed::Named(context), [inner]) => {
                    self.in_context(&context.name, || Value::Timed(inner.clone()))?
                }
                _ => None,
            },
            _ => None,
        };
        match value {
            Some(Value::Timed(value)) => return Ok(value),
            Some(_) => return Err(misfit()),
            None => {}
        }
        Ok(Part::from(match &**agent {
            Timed::Stop | Timed::Call(_) | Timed::Named(_) => return Ok(agent.clone()),
            Timed::Tell(told) => Timed::Tell(self.fact(told)?),
            Timed::Sum(branches) => Timed::Sum(self.branches(branches)?.into()),
            Timed::Parallel(parts) => Timed::Parallel(each(parts, |part| self.timed(part))?),
            Timed::Exists(binder, body) => Timed::Exists(binder.clone(), self.timed(body)?),
            Timed::Next(later) => Timed::Next(self.timed(later)?),
            Timed::Unless(test, later) => Timed::Unless(self.fact(test)?, self.timed(later)?),
            Timed::Eventually(later, is_due) => Timed::Eventually(self.timed(later)?, *is_due),
            Timed::Always(body) => Timed::Always(self.timed(body)?),
            Timed::Many(body) => Timed::Many(self.timed(body)?),
            Timed::Now(test, then, otherwise) => {
                Timed::Now(self.fact(test)?, self.timed(then)?, self.timed(otherwise)?)
            }
            Timed::Timeout(choice, delay, late) => {
                Timed::Timeout(self.timed(choice)?, *delay, self.timed(late)?)
            }
            Timed::Watch(body, test, after) => {
                Timed::Watch(self.timed(body)?, self.fact(test)?, self.timed(after)?)
            }
        }))
    }

    /// A metavariable as a summand brings the branches of its value, which must be a guarded choice.
    fn branches(&self, branches: &[(Fact, Part)]) -> Parsed<Vec<(Fact, Part)>> {
        let mut filled = Vec::new();
        for (guard, body) in branches {
            match (crate::timed::is_summand_mark(guard), self.timed(body)?) {
                (false, body) => filled.push((self.fact(guard)?, body)),
                (true, summand) => {
                    let Timed::Sum(own) = &*summand else { return Err(misfit()) };
                    filled.extend_from_slice(own);
                }
            }
        }
        Ok(filled)
    }

    fn temporal(&self, formula: &Temporal) -> Parsed<Temporal> {
        let inner = |part: &Temporal| self.temporal(part).map(Arc::new);
        let both = |[left, right]: &[Temporal; 2]| {
            Parsed::Ok([self.temporal(left)?, self.temporal(right)?])
        };
        Ok(match formula {
            Temporal::Entails(fact) => match &**fact {
                Constraint::Holds(Term::Apply(name, _)) => match self.leaf(name) {
                    Some(Value::Temporal(value)) => value,
                    _ => Temporal::Entails(self.fact(fact)?),
                },
                _ => Temporal::Entails(self.fact(fact)?),
            },
            Temporal::Not(part) => Temporal::Not(inner(part)?),
            Temporal::And(parts) => Temporal::And(each(parts, |part| self.temporal(part))?),
            Temporal::Or(parts) => Temporal::Or(each(parts, |part| self.temporal(part))?),
            Temporal::Implies(sides) => Temporal::Implies(both(sides)?.into()),
            Temporal::Next(part) => Temporal::Next(inner(part)?),
            Temporal::Always(part) => Temporal::Always(inner(part)?),
            Temporal::Eventually(part) => Temporal::Eventually(inner(part)?),
            Temporal::Until(sides) => Temporal::Until(both(sides)?.into()),
        })
    }

    pub fn timed_property(&self, property: &timed::Property) -> Parsed<timed::Property> {
        use timed::Property::{Law, Outputs, Responds, Satisfies, Sequences};
        let inputs = |given: &Option<Vec<Constraint>>| {
            given.as_deref().map(|all| each(all, |input| self.constraint(input))).transpose()
        };
        Ok(match property {
            Outputs(agent, input, output) => {
                Outputs(self.timed(agent)?, self.constraint(input)?, self.constraint(output)?)
            }
            Responds(agent, units) => {
                let unit = |[input, output]: &[Constraint; 2]| {
                    Ok([self.constraint(input)?, self.constraint(output)?])
                };
                Responds(self.timed(agent)?, each(units, unit)?)
            }
            Law(law, agents, given) => {
                Law(*law, each(agents, |agent| self.timed(agent))?, inputs(given)?)
            }
            Satisfies(agent, formula, given) => {
                Satisfies(self.timed(agent)?, self.temporal(formula)?, inputs(given)?)
            }
            Sequences(kind, [left, right], length) => {
                Sequences(*kind, [self.timed(left)?, self.timed(right)?], *length)
            }
        })
    }
}
