//! Rewrites a constrained multiset: to a plainer one that denotes the same, or to a coarser one.

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::lo::{Multiset, Program, Rule, solve};
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Number, Relation, Sort, Term};
use calculus::unify::{Freedom, Unifier};
use constraints::Solver;

use super::linear::{Inequality, eliminate, magnitude};

/// Replaces each term for which `rewrite` has another, from the outside in. It is told the depth.
fn rewritten(
    term: &Term,
    depth: usize,
    rewrite: &mut impl FnMut(&Term, usize) -> Option<Term>,
) -> Term {
    rewrite(term, depth).unwrap_or_else(|| match term {
        Term::Apply(name, parts) => Term::Apply(
            name.clone(),
            parts.iter().map(|part| rewritten(part, depth + 1, rewrite)).collect(),
        ),
        _ => term.clone(),
    })
}

/// The multiset with no arithmetic in its atoms, no variable that only its constraint has where
/// that can be helped, and no conjunct that the others entail.
pub fn simplify(multiset: Multiset, solver: &mut Solver) -> Result<Multiset, Limit> {
    let Multiset { mut atoms, constraint } = multiset;
    let (mut fresh, mut parts) = (Fresh::default(), constraint.conjuncts().to_vec());
    fresh.avoid(atoms.variables().iter().chain(&constraint.variables()));
    let mut name = |term: &Term, _| {
        matches!(term, Term::Arithmetic(..)).then(|| {
            let is_real = term.variables().iter().any(|variable| variable.sort == Sort::Real);
            let name = Term::from(fresh.variable(if is_real { Sort::Real } else { Sort::Int }));
            parts.push(Constraint::compare(Relation::Equal, name.clone(), term.clone()));
            name
        })
    };
    atoms = atoms.map_terms(0, &mut |term, _| rewritten(term, 0, &mut name));
    let visible = atoms.variables();
    for variable in parts.variables_that(|variable| !visible.contains(variable)) {
        let inside =
            Vec::from_iter(parts.extract_if(.., |part| part.variables().contains(&variable)));
        let projected = match eliminate(&variable, &inside) {
            Some(projected) => Constraint::all(projected),
            None => match solver.eliminate(&Constraint::all(inside.clone()).exists([&variable])) {
                Err(Limit::Solver(_)) => Constraint::all(inside),
                other => other?,
            },
        };
        parts.extend_from_slice(projected.conjuncts());
    }
    let mut constraint = Constraint::all(parts);
    if let Some((values, rest)) = solve(Unifier::default(), &constraint, &|_| Freedom::Plain)? {
        (atoms, constraint) = (atoms.substitute(&values), rest);
    }
    atoms.sort();
    let (multiset, mut fresh) = (Multiset { atoms, constraint }, Fresh::default());
    let numbered =
        multiset.variables().into_iter().map(|x| (x.clone(), fresh.variable(x.sort).into()));
    let Multiset { atoms, constraint } = multiset.substitute(&numbered.collect());

    let plain = |part: &Constraint| {
        Inequality::of(part).map_or(part.clone(), |inequality| inequality.constraint())
    };
    let mut parts = Constraint::all(constraint.conjuncts().iter().map(plain)).conjuncts().to_vec();
    for index in (0..parts.len()).rev().filter(|_| constraint != Constraint::TRUE) {
        let part = parts.remove(index);
        if !solver.follows(&Constraint::all(parts.clone()), &part)? {
            parts.insert(index, part);
        }
    }
    Ok(Multiset { atoms, constraint: Constraint::all(parts) })
}

/// Bounds on what an element may say. Few enough elements keep to them that an iteration often ends.
pub struct Widening {
    /// The depth of terms, and the copies of a predicate.
    size: usize,
    number: Number,
    /// The sort of a variable that stands for a whole number past that.
    sort: Sort,
}

impl Widening {
    pub fn new(program: &Program, goal: &Rule, size: usize) -> Self {
        let mut number = Number::ZERO;
        for rule in program.rules.iter().map(|rule| &**rule).chain([goal]) {
            rule.visit_terms(&mut |term| {
                term.any(&mut |part| {
                    if let Term::Number(own) = part {
                        number = magnitude(own).max(number.clone());
                    }
                    false
                });
            });
        }
        let has = |sort| {
            program
                .rules
                .iter()
                .flat_map(|rule| &rule.variables)
                .any(|variable| variable.sort == sort)
        };
        let sort = if has(Sort::Int) && !has(Sort::Real) { Sort::Int } else { Sort::Real };
        Self { size, number: Number::from(number.ceil()) + Number::from(size), sort }
    }

    /// A multiset that denotes all that this one does.
    pub(super) fn apply(&self, multiset: &Multiset) -> Multiset {
        let (mut fresh, mut parts) = (Fresh::default(), Vec::new());
        fresh.avoid(&multiset.variables());
        for part in multiset.constraint.conjuncts() {
            match Inequality::of(part) {
                Some(bound) if magnitude(&bound.constant) <= self.number => {
                    parts.push(part.clone())
                }
                Some(mut bound)
                    if bound.constant > Number::ZERO || bound.relation == Relation::Equal =>
                {
                    let is_above = bound.constant < Number::ZERO;
                    bound.relation = Relation::AtMost;
                    bound.constant =
                        if is_above { -self.number.clone() } else { self.number.clone() };
                    parts.push(if is_above {
                        bound.constraint().negated()
                    } else {
                        bound.constraint()
                    });
                }
                Some(_) => {}
                None => parts.push(part.clone()),
            }
        }
        let mut blur = |term: &Term, depth| match term {
            Term::Apply(_, parts) if depth >= self.size && !parts.is_empty() => {
                Some(fresh.variable(Sort::Term).into())
            }
            Term::Number(number) if magnitude(number) > self.number => {
                let name = Term::from(fresh.variable(if number.is_int() {
                    self.sort
                } else {
                    Sort::Real
                }));
                parts.push(match *number > Number::ZERO {
                    true => Constraint::compare(
                        Relation::Greater,
                        name.clone(),
                        Term::Number(self.number.clone()),
                    ),
                    false => Constraint::compare(
                        Relation::Less,
                        name.clone(),
                        Term::Number(-self.number.clone()),
                    ),
                });
                Some(name)
            }
            _ => None,
        };
        let runs = multiset.atoms.chunk_by(|a, b| a.symbol() == b.symbol());
        let atoms = Vec::from_iter(runs.flat_map(|run| run.iter().take(self.size + 1)).cloned());
        let atoms = atoms.map_terms(0, &mut |term, _| rewritten(term, 0, &mut blur));
        Multiset { atoms, constraint: Constraint::all(parts) }
    }
}
