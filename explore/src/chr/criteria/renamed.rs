//! A rule with variables that nothing else has, so that it can be unified with another.

use calculus::chr::{Builtin, Goal, Kind, Rule};
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term};
use calculus::unify::{Unifier, only_terms};

pub struct Renamed {
    pub heads: Vec<Term>,
    pub guard: Vec<Goal>,
    pub body: Vec<Goal>,
}

impl Renamed {
    pub fn of(rule: &Rule, fresh: &mut Fresh) -> Self {
        let variables = rule.variables.iter().map(|_| Term::from(fresh.variable(Sort::Term)));
        let terms = Vec::from_iter(variables.rev());
        Self {
            heads: rule.heads.iter().map(|head| head.pattern.open(&terms)).collect(),
            guard: rule.guard.to_vec().open(&terms),
            body: rule.body.to_vec().open(&terms),
        }
    }
}

/// Extends the values so that the terms are equal. False if no values of their variables do that.
pub fn unifies(left: &Term, right: &Term, values: &mut Values) -> bool {
    let mut unifier = Unifier::from(std::mem::take(values));
    // After a limit the values are too general, which can only add pairs and matches to consider.
    let may_unify = unifier.unify(left, right, &only_terms).unwrap_or(true);
    *values = unifier.values;
    // A deferred equation has an integer variable on one side, and no integer equals a compound.
    let mut sides = unifier.deferred.iter().flat_map(|equation| &*equation.sides);
    may_unify && !sides.any(|side| matches!(side, Term::Apply(..)))
}

/// Extends the values so that the equations of a guard hold. False if they cannot.
pub fn solves_equations(guard: &[Goal], values: &mut Values) -> bool {
    guard.iter().all(|goal| match &goal.kind {
        Kind::Builtin(Builtin::Unify | Builtin::Order(Relation::Equal), equation) => {
            unifies(&equation.children()[0], &equation.children()[1], values)
        }
        _ => true,
    })
}
