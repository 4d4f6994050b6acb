//! Finds every way in which a store entails a guard.
//!
//! The list is exact or it is an error. A token is taken from the linear store if it is there and
//! from its banged copy if not, because `!p` alone entails `!p * p` and so is the stronger remainder.

use std::collections::BTreeSet;

use super::open::{Narrowing, Opens};
use super::store::comparisons;
use super::{Agent, Configuration, Constraint, Part, Parts, Token};
use crate::comparison::{Comparison, entails, may_lack_a_value};
use crate::constraint::Oracle;
use crate::limit::{Limit, Unfolding};
use crate::shared::Shared;
use crate::substitution::{Fresh, Syntax, Values};
use crate::term::{Binder, Term, Variable};
use crate::unify::{Freedom, Unifier};

/// What all guards need to know of one configuration.
pub struct Store<'a> {
    at: &'a Configuration,
    /// Whether there is any number of each token.
    is_plentiful: bool,
    builtins: Vec<Comparison>,
    opens: Opens,
    pub fresh: Fresh,
}

pub struct Guard<'a> {
    store: &'a Store<'a>,
    /// The variables to be found: those of the ask, and then those that the guard binds.
    unknowns: Vec<Variable>,
    universals: usize,
    pub tokens: Vec<Token>,
    builtins: Vec<Comparison>,
    pub fresh: Fresh,
}

#[derive(Clone, Default)]
struct Attempt {
    unifier: Unifier,
    /// The position of the token that serves for each of the guard's.
    positions: Vec<usize>,
}

pub struct Match {
    pub tokens: Parts,
    /// The tokens and built-ins as the guard sees them, if only the store's built-ins make it hold.
    pub asked: Option<Parts>,
    /// The terms for the ask's variables.
    pub values: Vec<Term>,
    pub narrowing: Option<Narrowing>,
}

impl<'a> Store<'a> {
    pub fn new(at: &'a Configuration, is_plentiful: bool) -> Self {
        Self {
            at,
            is_plentiful,
            builtins: comparisons(at.builtins()),
            opens: Opens::of(at),
            fresh: at.fresh(),
        }
    }

    /// The module in which runs start, with any value that a built-in has given it.
    pub fn top_module(&self) -> Term {
        super::top_module().substitute(&self.at.bindings())
    }

    /// Whether the term has a variable that an ask left open.
    pub fn has_open(&self, term: &Term) -> bool {
        self.opens.scopes.keys().any(|open| term.mentions(open))
    }

    /// The guard of an ask in `module`, which may mention the ask's variables too.
    pub fn guard(&'a self, module: &Term, variables: &[Binder], c: &Constraint) -> Guard<'a> {
        let mut fresh = self.fresh.clone();
        let unknowns: Vec<_> = variables.iter().map(|x| fresh.variable(x.sort)).collect();
        let values: Vec<Term> = unknowns.iter().cloned().map(Term::from).collect();
        let (universals, tokens, builtins) = (unknowns.len(), Vec::new(), Vec::new());
        let mut guard = Guard { store: self, unknowns, universals, tokens, builtins, fresh };
        match universals {
            0 => guard.add(module, c),
            _ => guard.add(&module.open(&values), &c.open(&values)),
        }
        guard
    }

    /// The tokens that could serve for `wanted`, one of each: a linear one before its banged twin.
    fn candidates(&self, wanted: &Token, taken: &[usize]) -> Vec<(usize, &'a Token)> {
        let parts = &self.at.parts;
        let is_before = |part: &Shared<Part>| matches!(&**part, Part::Token(token) if token.predicate < wanted.predicate);
        let mut found: Vec<(usize, &Token)> = Vec::new();
        for (position, part) in parts.iter().enumerate().skip(parts.partition_point(is_before)) {
            let token = match &**part {
                Part::Token(token) if token.predicate == wanted.predicate => token,
                _ => break,
            };
            let is_there = self.is_plentiful || !taken.contains(&position);
            let is_repeat = |(_, other): &(usize, &Token)| other.terms().eq(token.terms());
            if token.arguments.len() == wanted.arguments.len()
                && (token.banged || !wanted.banged && is_there)
                && !wanted.terms().zip(token.terms()).any(|(this, that)| plainly_differ(this, that))
                && (self.is_plentiful || !found.last().is_some_and(is_repeat))
            {
                found.push((position, token));
            }
        }
        found
    }
}

fn plainly_differ(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Apply(f, _), Term::Apply(g, _)) => f != g,
        (Term::Number(_) | Term::Apply(..), Term::Number(_) | Term::Apply(..)) => left != right,
        _ => false,
    }
}

impl Guard<'_> {
    fn add(&mut self, module: &Term, constraint: &Constraint) {
        match constraint {
            Constraint::One => {}
            Constraint::Token(token) => self.tokens.push(token.within(module)),
            Constraint::Builtin(comparison) => self.builtins.push(comparison.clone()),
            Constraint::Tensor(parts) => parts.iter().for_each(|c| self.add(module, c)),
            Constraint::Exists(binder, body) => {
                let unknown = self.fresh.variable(binder.sort);
                self.unknowns.push(unknown.clone());
                self.add(module, &body.open(&[unknown.into()]));
            }
        }
    }

    fn freedom(&self, variable: &Variable) -> Freedom {
        if self.unknowns.contains(variable) || self.store.opens.scopes.contains_key(variable) {
            Freedom::Any
        } else if self
            .store
            .builtins
            .iter()
            .any(|builtin| builtin.sides.iter().any(|side| side.mentions(variable)))
        {
            Freedom::Constrained
        } else {
            Freedom::Rigid
        }
    }

    /// `body` is what the ask's variables are for.
    pub fn matches(
        &self,
        body: Option<&Agent>,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<Match>, Limit> {
        let (mut attempts, mut work) = (vec![Attempt::default()], Unfolding::default());
        let policy = |variable: &Variable| self.freedom(variable);
        for wanted in &self.tokens {
            for attempt in std::mem::take(&mut attempts) {
                let known = (!attempt.unifier.values.is_empty())
                    .then(|| wanted.substitute(&attempt.unifier.values));
                for (position, token) in
                    self.store.candidates(known.as_ref().unwrap_or(wanted), &attempt.positions)
                {
                    let mut next = attempt.clone();
                    let mut pairs = wanted.terms().zip(token.terms());
                    let mut unify = |(this, that)| next.unifier.unify(this, that, &policy);
                    if pairs.try_fold(true, |all, pair| Ok::<_, Limit>(all && unify(pair)?))? {
                        work.count().map_err(|_| Limit::Size("the matches of one guard"))?;
                        next.positions.push(position);
                        attempts.push(next);
                    }
                }
            }
        }
        attempts
            .into_iter()
            .filter_map(|attempt| self.conclude(attempt, body, oracle).transpose())
            .collect()
    }

    /// Settles the built-ins, and the variables that got no value.
    fn conclude(
        &self,
        Attempt { mut unifier, positions }: Attempt,
        body: Option<&Agent>,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<Match>, Limit> {
        let store = self.store;
        unifier.deferred.extend(self.builtins.iter().chain(&store.opens.conditions).cloned());
        if !unifier.simplify_strictly(&|variable| self.freedom(variable))? {
            return Ok(None);
        }
        let Unifier { values: found, deferred, .. } = unifier;
        let flexible = self.unknowns.iter().chain(store.opens.scopes.keys());
        let left: Vec<_> =
            flexible.filter(|variable| !found.contains_key(variable)).cloned().collect();
        if !entails(&store.builtins, &left, &deferred, oracle)? {
            return Ok(None);
        }
        let universals = self.unknowns[..self.universals].iter();
        let values: Vec<_> = universals.map(|x| Term::from(x.clone()).substitute(&found)).collect();
        let tokens: Parts =
            positions.iter().map(|&position| store.at.parts[position].clone()).collect();
        let mut narrowing = None;
        if !left.is_empty() || !store.opens.scopes.is_empty() {
            let mut opens = store.opens.clone();
            let names: BTreeSet<_> = store
                .at
                .hidden()
                .filter(|variable| !opens.scopes.contains_key(variable))
                .cloned()
                .collect();
            for unknown in &left {
                opens.scopes.entry(unknown.clone()).or_insert_with(|| names.clone());
            }
            let old: Values =
                found.clone().into_iter().filter(|(x, _)| !self.unknowns.contains(x)).collect();
            if !opens.narrow(&old) {
                return Ok(None);
            }
            // An earlier guard such as `X = Y` may have been true only if this has a value.
            if let Some(partial) = old.values().find(|value| may_lack_a_value(value)) {
                return Err(Limit::Unsupported(format!(
                    "a variable that an ask left open would stand for `{partial}`, which may have no value"
                )));
            }
            let mut live = BTreeSet::from_iter(
                body.map(|agent| agent.open(&values).variables()).unwrap_or_default(),
            );
            live.extend(
                old.values().flat_map(Syntax::variables).chain(store.opens.scopes.keys().cloned()),
            );
            live.retain(|variable| opens.scopes.contains_key(variable));
            opens.restrict(&deferred, &live)?;
            let had_opens = !store.opens.scopes.is_empty();
            let is_restrictive =
                had_opens && (!old.is_empty() || deferred != store.opens.conditions);
            narrowing = (had_opens || !live.is_empty()).then(|| Narrowing {
                values: old,
                opens: opens.parts(),
                is_restrictive,
            });
        }
        let asked = (!deferred.is_empty() || narrowing.is_some()).then(|| {
            let seen = self.tokens.iter().zip(&tokens).map(|(wanted, token)| {
                Part::Token(Token { banged: token.is_persistent(), ..wanted.substitute(&found) })
            });
            let needed = self
                .builtins
                .substitute(&found)
                .into_iter()
                .filter(|builtin| builtin.truth().is_none());
            seen.chain(needed.map(Part::Builtin)).map(Shared::new).collect()
        });
        Ok(Some(Match { tokens, asked, values, narrowing }))
    }
}
