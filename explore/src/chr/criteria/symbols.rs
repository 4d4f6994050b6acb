//! What is known of the variables of a critical pair, and what the constraint solver makes of it.
//!
//! A variable of sort `int` stands for an integer. Any other stands for any term, which may be
//! unbound or be `1+1`. A test is decided only if it comes out the same on all that they stand for.

use calculus::chr::{Assumptions, Builtin};
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::term::{Relation, Sort, Term, Variable};
use constraints::{Solver, Valuation};

use super::linear::{builtin, compare, comparison, divisors, expression, valued};

/// One case of a pair.
#[derive(Clone, Default)]
pub struct Case {
    pub(super) facts: Vec<Constraint>,
    /// Comparisons of terms that have a value, which need not be an integer.
    real_facts: Vec<Constraint>,
    /// Tests that are not about integers, and whether each holds.
    tests: Vec<(Term, bool)>,
    pub(super) integers: Vec<Term>,
}

pub struct Symbols<'a> {
    pub case: Case,
    pub solver: &'a mut Solver,
    /// The first test that the case did not decide, and on which it can be split in two.
    pub undecided: Option<Term>,
}

/// An arithmetic comparison between variables and numbers, as one between reals.
fn real_comparison(test: &Term) -> Option<Constraint> {
    let (Builtin::Compare(relation), [left, right]) = (builtin(test)?, test.children()) else {
        return None;
    };
    let value = |side: &Term| (!matches!(side, Term::Apply(..))).then(|| valued(side, Sort::Real));
    Some(Constraint::compare(relation, value(left)?, value(right)?))
}

/// Whether a test that does not hold now can hold of no instance either.
fn never_holds(test: &Term) -> bool {
    let is_open = |term: &Term| matches!(term, Term::Variable(own) if own.sort == Sort::Term);
    match (builtin(test), test.children()) {
        (Some(Builtin::Atom | Builtin::Atomic | Builtin::Integer | Builtin::Compound), [only]) => {
            !is_open(only)
        }
        (Some(Builtin::Differ), [left, right]) => left == right,
        _ => false,
    }
}

impl Case {
    /// Adds that a test has been run, with this result.
    pub(super) fn assume(&mut self, test: &Term, holds: bool) {
        let signed = |fact: Constraint| if holds { fact } else { fact.negated() };
        match comparison(test, &mut self.facts) {
            Some(fact) => {
                let divisors_differ = self.definedness(test);
                self.facts.extend([signed(fact), divisors_differ]);
            }
            None => {
                self.real_facts.extend(real_comparison(test).map(signed));
                self.tests.push((test.clone(), holds));
            }
        }
    }

    /// That a term over integers does not divide by zero.
    fn definedness(&mut self, term: &Term) -> Constraint {
        let values = divisors(term).into_iter().filter_map(|own| expression(own, &mut self.facts));
        Constraint::all(values.map(|value| compare(&value, Relation::NotEqual, &Term::integer(0))))
    }

    pub(super) fn is_possible(&self, solver: &mut Solver) -> Result<bool, Limit> {
        Ok(solver.satisfiable(&Constraint::all(self.facts.clone()))?
            && solver.satisfiable(&Constraint::all(self.real_facts.clone()))?)
    }

    pub(super) fn model(&self, solver: &mut Solver) -> Result<Option<Valuation>, Limit> {
        solver.model(&Constraint::all(self.facts.clone()))
    }
}

fn settled(
    facts: &[Constraint],
    test: &Constraint,
    solver: &mut Solver,
) -> Result<Option<bool>, Limit> {
    let facts = Constraint::all(facts.to_vec());
    if solver.follows(&facts, test)? {
        return Ok(Some(true));
    }
    Ok(solver.follows(&facts, &test.negated())?.then_some(false))
}

impl Symbols<'_> {
    fn entails(&mut self, fact: &Constraint) -> Result<bool, Limit> {
        self.solver.follows(&Constraint::all(self.case.facts.clone()), fact)
    }

    fn has_value(&mut self, term: &Term) -> Result<bool, Limit> {
        let definedness = self.case.definedness(term);
        self.entails(&definedness)
    }

    /// The number or the first known integer that the term surely equals.
    pub fn known(&mut self, term: &Term) -> Result<Option<Term>, Limit> {
        let guess = self.case.model(self.solver)?.map(|model| model.value(term));
        for other in guess.into_iter().chain(self.case.integers.clone()) {
            if other == *term || self.entails(&compare(term, Relation::Equal, &other))? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// A comparison of other terms than integers may also wait, so a case is never split on it.
    fn decide_by_values(&mut self, test: &Term) -> Result<Option<bool>, Limit> {
        let with_values = Constraint::all(self.case.real_facts.clone()).variables();
        match real_comparison(test).filter(|fact| fact.variables().is_subset(&with_values)) {
            Some(fact) => settled(&self.case.real_facts, &fact, self.solver),
            None => Ok(None),
        }
    }
}

impl Assumptions for Symbols<'_> {
    fn decide(&mut self, test: &Term) -> Result<Option<bool>, Limit> {
        let assumed = self.case.tests.iter().find(|(own, _)| own == test).map(|(_, holds)| *holds);
        let truth = match comparison(test, &mut self.case.facts) {
            Some(_) if !self.has_value(test)? => return Ok(None),
            Some(fact) => settled(&self.case.facts, &fact, self.solver)?,
            None if never_holds(test) => Some(false),
            None if assumed.is_none() && matches!(builtin(test), Some(Builtin::Compare(_))) => {
                return self.decide_by_values(test);
            }
            None => assumed,
        };
        if truth.is_none() {
            self.undecided.get_or_insert_with(|| test.clone());
        }
        Ok(truth)
    }

    /// An integer that is computed gets the name of a known one if they are surely equal.
    fn value(&mut self, term: &Term) -> Result<Option<Term>, Limit> {
        let Some(value) = expression(term, &mut self.case.facts) else { return Ok(None) };
        if !self.has_value(term)? {
            return Ok(None);
        }
        if let known @ Some(_) = self.known(&value)? {
            return Ok(known);
        }
        let name = format!("N{}", self.case.integers.len());
        let name = Term::from(Variable::named(&name, Sort::Int));
        self.case.facts.push(compare(&name, Relation::Equal, &value));
        self.case.integers.push(name.clone());
        Ok(Some(name))
    }
}
