//! What is assumed of the variables of a critical pair, and what the constraint solver makes of it.
//!
//! An integer that is computed gets the name of a known one if they are surely equal. Arithmetic
//! that is not linear is taken for an unknown integer, so less follows but nothing false does.

use calculus::chr::{Assumptions, Builtin};
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};
use constraints::{Solver, Valuation};

/// One case of a pair.
#[derive(Clone, Default)]
pub struct Case {
    facts: Vec<Constraint>,
    /// Tests that are not about integers, and whether each holds.
    tests: Vec<(Term, bool)>,
    pub integers: Vec<Term>,
}

pub struct Symbols<'a> {
    pub case: Case,
    pub solver: &'a mut Solver,
    /// The first test that the case did not decide.
    pub undecided: Option<Term>,
}

fn linear(term: &Term) -> Option<Term> {
    let Term::Apply(name, parts) = term else {
        return (!matches!(term, Term::Variable(it) if it.sort != Sort::Int)).then(|| term.clone());
    };
    let parts: Vec<_> = parts.iter().map(linear).collect::<Option<_>>()?;
    let is_number = |term: &Term| matches!(term, Term::Number(_));
    let (operator, left, right) = match (&**name, &parts[..]) {
        (_, []) => return None,
        ("-", [a]) => (Operator::Subtract, &Term::integer(0), a),
        ("+", [a, b]) => (Operator::Add, a, b),
        ("-", [a, b]) => (Operator::Subtract, a, b),
        ("*", [a, b]) if is_number(a) || is_number(b) => (Operator::Multiply, a, b),
        ("mod", [a, b @ Term::Number(n)]) if *n > Number::ZERO => (Operator::Modulo, a, b),
        _ => return Some(Variable::named(&format!("<{term}>"), Sort::Int).into()),
    };
    Some(Term::arithmetic(operator, left.clone(), right.clone()))
}

fn comparison(test: &Term) -> Option<Constraint> {
    let (Term::Apply(name, _), [left, right]) = (test, test.children()) else { return None };
    let are_integers = !matches!(left, Term::Apply(..)) && !matches!(right, Term::Apply(..));
    let relation = match Builtin::named(name, 2)? {
        Builtin::Compare(relation) => relation,
        Builtin::Order(relation) if are_integers => relation,
        Builtin::Differ if are_integers => Relation::NotEqual,
        _ => return None,
    };
    Some(Constraint::compare(relation, linear(left)?, linear(right)?))
}

impl Case {
    pub fn assuming(&self, test: &Term, holds: bool) -> Self {
        let mut case = self.clone();
        match comparison(test) {
            Some(fact) => case.facts.push(if holds { fact } else { fact.negated() }),
            None => case.tests.push((test.clone(), holds)),
        }
        case
    }

    pub fn model(&self, solver: &mut Solver) -> Result<Option<Valuation>, Limit> {
        solver.model(&Constraint::all(self.facts.clone()))
    }
}

impl Symbols<'_> {
    fn entails(&mut self, fact: &Constraint) -> Result<bool, Limit> {
        self.solver.follows(&Constraint::all(self.case.facts.clone()), fact)
    }

    /// The number or the first known integer that the term surely equals.
    pub fn known(&mut self, term: &Term) -> Result<Option<Term>, Limit> {
        let guess = self.case.model(self.solver)?.map(|model| model.value(term));
        for other in guess.into_iter().chain(self.case.integers.clone()) {
            if other == *term
                || self.entails(&Constraint::compare(
                    Relation::Equal,
                    term.clone(),
                    other.clone(),
                ))?
            {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }
}

impl Assumptions for Symbols<'_> {
    fn decide(&mut self, test: &Term) -> Result<Option<bool>, Limit> {
        let truth = match comparison(test) {
            Some(fact) if self.entails(&fact)? => Some(true),
            Some(fact) => self.entails(&fact.negated())?.then_some(false),
            None => self.case.tests.iter().find(|it| it.0 == *test).map(|it| it.1),
        };
        if truth.is_none() {
            self.undecided.get_or_insert_with(|| test.clone());
        }
        Ok(truth)
    }

    fn value(&mut self, expression: &Term) -> Result<Option<Term>, Limit> {
        let Some(value) = linear(expression) else { return Ok(None) };
        if let known @ Some(_) = self.known(&value)? {
            return Ok(known);
        }
        let name =
            Term::from(Variable::named(&format!("N{}", self.case.integers.len()), Sort::Int));
        self.case.facts.push(Constraint::compare(Relation::Equal, name.clone(), value));
        self.case.integers.push(name.clone());
        Ok(Some(name))
    }
}
