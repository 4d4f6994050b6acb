//! Finds every way in which a store of tokens entails a guard.
//!
//! The list is exact or it is an error: a match that hangs on arithmetic with unknowns is never
//! guessed. A token is taken from the linear store if it is there and from its banged copy if not,
//! because `!p` alone entails `!p * p` and so is the stronger remainder.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Agent, Configuration, Constraint, Part, Token};
use crate::limit::{Limit, Unfolding};
use crate::substitution::{Fresh, Syntax};
use crate::term::{Binder, Relation, Sort, Term, Variable};
use crate::text::Typing;

pub struct Guard<'a> {
    parts: &'a [crate::shared::Shared<Part>],
    /// The variables to be found: those of the ask, and then those that the guard binds.
    unknowns: Vec<Variable>,
    universals: usize,
    tokens: Vec<Token>,
    builtins: Vec<Comparison>,
}

type Comparison = (Relation, Term, Term);

#[derive(Clone, Default)]
struct Attempt {
    values: BTreeMap<Variable, Term>,
    consumed: Vec<usize>,
    /// Comparisons that wait until all tokens are matched.
    waiting: Vec<Comparison>,
}

pub struct Match {
    /// The positions of the linear tokens that are used up.
    pub consumed: Vec<usize>,
    values: Vec<Term>,
    /// The ask's variables that the guard does not determine.
    open: Vec<Variable>,
}

impl Match {
    pub fn instantiate(&self, body: &Agent) -> Result<Agent, Limit> {
        self.values.iter().try_for_each(Term::check_size)?;
        let body = body.open(&self.values);
        if !self.open.is_empty() && body.variables().iter().any(|x| self.open.contains(x)) {
            let message = "an ask whose guard leaves one of its variables open is not supported";
            return Err(Limit::Unsupported(message.into()));
        }
        Ok(body)
    }
}

pub fn open_builtin(doing: &str, builtin: &Constraint) -> Limit {
    Limit::Unsupported(format!(
        "{doing} `{builtin}` needs a store of built-ins, which is not supported"
    ))
}

impl<'a> Guard<'a> {
    pub fn new(at: &'a Configuration, module: &Term, variables: &[Binder], c: &Constraint) -> Self {
        let mut fresh = at.fresh();
        let unknowns: Vec<_> = variables.iter().map(|x| fresh.variable(x.sort)).collect();
        let values: Vec<Term> = unknowns.iter().cloned().map(Term::from).collect();
        let universals = unknowns.len();
        let mut guard =
            Self { parts: &at.parts, unknowns, universals, tokens: vec![], builtins: vec![] };
        match universals {
            0 => guard.add(module, c, &mut fresh),
            _ => guard.add(module, &c.open(&values), &mut fresh),
        }
        guard
    }

    fn add(&mut self, module: &Term, constraint: &Constraint, fresh: &mut Fresh) {
        match constraint {
            Constraint::One => {}
            Constraint::Token(token) => self.tokens.push(token.within(module)),
            Constraint::Builtin(relation, sides) => {
                self.builtins.push((*relation, sides[0].clone(), sides[1].clone()));
            }
            Constraint::Tensor(parts) => parts.iter().for_each(|c| self.add(module, c, fresh)),
            Constraint::Exists(binder, body) => {
                let unknown = fresh.variable(binder.sort);
                self.unknowns.push(unknown.clone());
                self.add(module, &body.open(&[unknown.into()]), fresh);
            }
        }
    }

    pub fn matches(&self) -> Result<Vec<Match>, Limit> {
        let mut attempts = vec![Attempt { waiting: self.builtins.clone(), ..Attempt::default() }];
        let mut work = Unfolding::default();
        for wanted in &self.tokens {
            let mut extended = Vec::new();
            for attempt in &attempts {
                for (position, token) in self.candidates(wanted, &attempt.consumed) {
                    let mut next = attempt.clone();
                    let mut pairs = wanted.terms().zip(token.terms());
                    if pairs.all(|(pattern, term)| self.bind(pattern, term, &mut next)) {
                        work.count().map_err(|_| Limit::Size("the matches of one guard"))?;
                        next.consumed.extend((!token.banged).then_some(position));
                        extended.push(next);
                    }
                }
            }
            attempts = extended;
        }
        attempts.into_iter().filter_map(|attempt| self.conclude(attempt).transpose()).collect()
    }

    /// The tokens that could serve for `wanted`, one of each: a linear one before its banged twin.
    fn candidates(&self, wanted: &Token, consumed: &[usize]) -> Vec<(usize, &'a Token)> {
        let mut found: Vec<(usize, &Token)> = Vec::new();
        for (position, part) in self.parts.iter().enumerate() {
            if let Part::Token(token) = &**part
                && token.predicate == wanted.predicate
                && token.arguments.len() == wanted.arguments.len()
                && (token.banged || !wanted.banged && !consumed.contains(&position))
                && !found.iter().rev().any(|(_, other)| other.terms().eq(token.terms()))
            {
                found.push((position, token));
            }
        }
        found
    }

    fn is_unknown(&self, term: &Term) -> bool {
        matches!(term, Term::Variable(variable) if self.unknowns.contains(variable))
    }

    /// Matches `pattern` with a term that has no unknowns. False means that they surely differ.
    fn bind(&self, pattern: &Term, term: &Term, attempt: &mut Attempt) -> bool {
        match (pattern, term) {
            (Term::Variable(unknown), _) if self.is_unknown(pattern) => {
                if let Some(value) = attempt.values.get(unknown).cloned() {
                    return self.bind(&value, term, attempt);
                }
                attempt.values.insert(unknown.clone(), term.clone());
                true
            }
            _ if is_opaque(pattern) || is_opaque(term) => {
                attempt.waiting.push((Relation::Equal, pattern.clone(), term.clone()));
                true
            }
            (Term::Apply(name, patterns), Term::Apply(other, terms)) => {
                name == other
                    && patterns.len() == terms.len()
                    && patterns.iter().zip(terms.iter()).all(|(p, t)| self.bind(p, t, attempt))
            }
            _ => pattern == term,
        }
    }

    /// Settles the waiting comparisons and the sorts. An equation may give values to unknowns.
    fn conclude(&self, mut attempt: Attempt) -> Result<Option<Match>, Limit> {
        let mut stuck = None;
        let mut progress = true;
        while std::mem::take(&mut progress) {
            stuck = None;
            let known = attempt.values.len();
            for (relation, left, right) in std::mem::take(&mut attempt.waiting) {
                let [left, right] = [left, right].map(|side| side.substitute(&attempt.values));
                let is_known = |side: &Term| !side.any(&mut |part| self.is_unknown(part));
                let is_plain = |side: &Term| self.is_unknown(side) || !is_opaque(side);
                let solves = |pattern: &Term, term: &Term| {
                    relation == Relation::Equal
                        && is_known(term)
                        && (self.is_unknown(pattern) || is_plain(pattern) && is_plain(term))
                };
                let holds = match relation.decide(&left, &right) {
                    Some(holds) => holds,
                    None if solves(&left, &right) || solves(&right, &left) => {
                        progress = true;
                        let (pattern, term) =
                            if solves(&left, &right) { (left, right) } else { (right, left) };
                        self.bind(&pattern, &term, &mut attempt)
                    }
                    None => {
                        stuck = Some(Constraint::Builtin(
                            relation,
                            Arc::new([left.clone(), right.clone()]),
                        ));
                        attempt.waiting.push((relation, left, right));
                        true
                    }
                };
                if !holds {
                    return Ok(None);
                }
            }
            progress |= attempt.values.len() > known;
        }
        for (unknown, value) in &attempt.values {
            if !has_sort(value, unknown.sort)? {
                return Ok(None);
            }
        }
        if let Some(builtin) = stuck {
            return Err(open_builtin("deciding", &builtin));
        }
        let universals = &self.unknowns[..self.universals];
        let open = universals.iter().filter(|x| !attempt.values.contains_key(x)).cloned().collect();
        let values = universals.iter().map(|x| Term::from(x.clone()).substitute(&attempt.values));
        Ok(Some(Match { values: values.collect(), consumed: attempt.consumed, open }))
    }
}

/// Whether a term may equal one that looks different: arithmetic, or a variable with one value.
fn is_opaque(term: &Term) -> bool {
    match term {
        Term::Arithmetic(..) => true,
        Term::Variable(Variable { sort: Sort::Range(low, high), .. }) => low == high,
        _ => false,
    }
}

fn has_sort(value: &Term, sort: Sort) -> Result<bool, Limit> {
    match value {
        _ if sort == Sort::Term => Ok(true),
        Term::Number(number) => Ok(Typing::Constant(number.clone()).fits(sort)),
        Term::Apply(..) => Ok(sort == Sort::Bool && value.as_boolean().is_some()),
        Term::Variable(variable) if Typing::of(variable.sort).fits(sort) => Ok(true),
        _ => {
            Err(Limit::Unsupported(format!("it is not known whether `{value}` has sort `{sort}`")))
        }
    }
}
