//! Unification of terms with sorts and arithmetic.
//!
//! The equations that were given are equivalent to the values and the deferred equations together.
//! Whatever the terms alone do not settle is deferred, never guessed.

use crate::comparison::Comparison;
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::term::Operator;
use crate::term::{Relation, Sort, Term, Variable};
use crate::typing::Typing;

/// What unification may do with a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    /// It may be given any term of its sort.
    Any,
    /// It may be given any term, whatever its sort.
    Unsorted,
    /// It may be given any term of its sort but arithmetic.
    Plain,
    /// It equals no other term.
    Rigid,
    /// It gets no value, but facts elsewhere may make it equal to another term.
    Constrained,
}

pub type Policy<'a> = &'a dyn Fn(&Variable) -> Freedom;

/// The policy that gives values only to variables of sort `term`. Equations on the other variables
/// are deferred, so that the caller can pass them on to arithmetic.
pub fn only_terms(variable: &Variable) -> Freedom {
    if variable.sort == Sort::Term { Freedom::Any } else { Freedom::Constrained }
}

#[derive(Clone, Default)]
pub struct Unifier {
    /// No value mentions a variable that has one.
    pub values: Values,
    pub deferred: Vec<Comparison>,
    /// Whether an equation failed because only a cyclic term would solve it.
    pub met_cycle: bool,
}

impl From<Values> for Unifier {
    fn from(values: Values) -> Self {
        Self { values, ..Self::default() }
    }
}

impl Unifier {
    /// Adds an equation. False means that it cannot hold.
    pub fn unify(&mut self, left: &Term, right: &Term, policy: Policy) -> Result<bool, Limit> {
        let [left, right] = [left, right].map(|side| match side {
            Term::Apply(..) | Term::Number(_) => side.clone(),
            _ => side.substitute(&self.values),
        });
        if let (Term::Apply(f, these), Term::Apply(g, those)) = (&left, &right) {
            let is_alike = f == g && these.len() == those.len();
            let mut pairs = these.iter().zip(those.iter());
            return pairs.try_fold(is_alike, |all, (a, b)| Ok(all && self.unify(a, b, policy)?));
        }
        if left == right {
            return Ok(true);
        }
        // Of two variables the younger gets the value.
        let orders = if left > right {
            [[&left, &right], [&right, &left]]
        } else {
            [[&right, &left], [&left, &right]]
        };
        for [this, that] in orders {
            if let Some((unknown, value)) = this.isolate(that) {
                return self.unify(unknown, &value, policy);
            }
            if let Term::Variable(variable) = this
                && let Some(is_bound) = self.bind(variable, that, policy)?
            {
                return Ok(is_bound);
            }
        }
        let may_vary = |term: &Term| match term {
            Term::Variable(Variable { sort: Sort::Range(low, high), .. }) if low == high => true,
            Term::Variable(variable) => policy(variable) != Freedom::Rigid,
            _ => matches!(term, Term::Arithmetic(..)),
        };
        let clash = matches!(
            (&left, &right),
            (Term::Apply(..), Term::Arithmetic(..)) | (Term::Arithmetic(..), Term::Apply(..))
        );
        let is_open = !clash && (may_vary(&left) || may_vary(&right));
        self.deferred.extend(is_open.then(|| Comparison::new(Relation::Equal, left, right)));
        Ok(is_open)
    }

    /// Gives the variable the value. `Some(false)` means that they cannot be equal, and `None` that
    /// the variable cannot take the value although they may be equal.
    fn bind(
        &mut self,
        variable: &Variable,
        value: &Term,
        policy: Policy,
    ) -> Result<Option<bool>, Limit> {
        let freedom = policy(variable);
        match (freedom, value) {
            (Freedom::Rigid | Freedom::Constrained, _) | (Freedom::Plain, Term::Arithmetic(..)) => {
                return Ok(None);
            }
            _ => {}
        }
        let value =
            if self.values.is_empty() { value.clone() } else { value.substitute(&self.values) };
        if value.mentions(variable) {
            // Only arithmetic can equal a part of itself.
            let is_cycle = matches!(value, Term::Apply(..));
            self.met_cycle |= is_cycle;
            return Ok(is_cycle.then_some(false));
        }
        let is_sorted = variable.sort != Sort::Term && freedom != Freedom::Unsorted;
        if is_sorted && !Typing::of_term(&value).fits(variable.sort) {
            return Ok(matches!(value, Term::Apply(..) | Term::Number(_)).then_some(false));
        }
        value.check_size()?;
        let new = Values::from([(variable.clone(), value)]);
        for old in self.values.values_mut().filter(|old| old.mentions(variable)) {
            *old = old.substitute(&new);
            old.check_size()?;
        }
        self.values.extend(new);
        Ok(Some(true))
    }

    /// As [`Self::simplify`], for calculi in which a variable in arithmetic may later get a value
    /// that is not a number, which makes the comparison false. So solving `X = Y + 1` leaves the
    /// deferred condition that `Y` is a number.
    pub fn simplify_strictly(&mut self, policy: Policy) -> Result<bool, Limit> {
        let given = self.deferred.clone();
        if !self.simplify(policy)? {
            return Ok(false);
        }
        // The values may bring arithmetic into a comparison that had none.
        for comparison in given.iter().map(|given| given.substitute(&self.values)) {
            if !comparison.is_partial() {
                continue;
            }
            if comparison.truth() == Some(false) {
                return Ok(false);
            }
            for demand in comparison.demands() {
                let is_kept = self.deferred.iter().any(|kept| kept.demands().contains(&demand));
                self.deferred.extend((!is_kept).then_some(demand));
            }
        }
        Ok(true)
    }

    /// Solves and evaluates the deferred comparisons as far as the values allow. False means that
    /// one cannot hold.
    pub fn simplify(&mut self, policy: Policy) -> Result<bool, Limit> {
        loop {
            let known = self.values.len();
            for comparison in std::mem::take(&mut self.deferred) {
                let comparison = comparison.substitute(&self.values);
                let [left, right] = &*comparison.sides;
                let holds = match comparison.truth() {
                    Some(holds) => holds,
                    None if comparison.relation == Relation::Equal => {
                        self.unify(left, right, policy)?
                    }
                    None => {
                        self.deferred.push(comparison);
                        true
                    }
                };
                if !holds {
                    return Ok(false);
                }
            }
            if self.values.len() == known {
                return Ok(true);
            }
        }
    }
}

impl Term {
    /// For `t + n = m` and its like with numbers `n` and `m`: the term `t`, and its value.
    fn isolate(&self, value: &Self) -> Option<(&Self, Self)> {
        let (Self::Arithmetic(operator, operands), Self::Number(m)) = (self, value) else {
            return None;
        };
        let (unknown, value) = match (operator, &**operands) {
            (Operator::Add, [t, Self::Number(n)] | [Self::Number(n), t]) => (t, m - n),
            (Operator::Subtract, [t, Self::Number(n)]) => (t, m + n),
            (Operator::Subtract, [Self::Number(n), t]) => (t, n - m),
            (Operator::Multiply, [t, Self::Number(n)] | [Self::Number(n), t]) if !n.is_zero() => {
                (t, m / n)
            }
            _ => return None,
        };
        Some((unknown, Self::Number(value)))
    }
}
