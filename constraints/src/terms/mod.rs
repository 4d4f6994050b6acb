//! Constraints on Herbrand terms, after Maher (1988). What unification leaves of arithmetic goes on
//! to the other solvers.
//!
//! Quantifiers over terms cannot all be removed. Those that stay are in patterns, `exists Z. X = t
//! and ... and c`, where each `Z` occurs in a `t` and `c` is arithmetic. There are infinitely many
//! constants, so a pattern that asks anything of an otherwise free variable can be made false.

mod cube;

use std::collections::{BTreeMap, BTreeSet};

use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::term::{Relation, Sort, Term, Variable};

use crate::{Solver, Valuation};
use cube::Cube;

/// What a term without bound variables can stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Boolean,
    Number,
    Tree,
}

impl Kind {
    pub fn of(term: &Term) -> Self {
        match term {
            Term::Variable(Variable { sort: Sort::Bool, .. }) => Self::Boolean,
            Term::Apply(..) if term.as_boolean().is_some() => Self::Boolean,
            Term::Variable(Variable { sort: Sort::Term, .. }) | Term::Apply(..) => Self::Tree,
            _ => Self::Number,
        }
    }

    pub fn clashes_with(self, other: Self) -> bool {
        matches!((self, other), (Self::Boolean, Self::Number) | (Self::Number, Self::Boolean))
    }
}

pub fn has_terms(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Truth(_) | Constraint::Holds(_) => false,
        Constraint::Compare(_, sides) => sides.iter().any(|side| Kind::of(side) == Kind::Tree),
        Constraint::And(parts) | Constraint::Or(parts) => parts.iter().any(has_terms),
        Constraint::Not(inner) => has_terms(inner),
        Constraint::Implies(premise, conclusion) => has_terms(premise) || has_terms(conclusion),
        Constraint::Exists(x, body) | Constraint::Forall(x, body) => {
            x.sort == Sort::Term || has_terms(body)
        }
    }
}

fn equations<'a>(values: impl Iterator<Item = (&'a Variable, &'a Term)>) -> Constraint {
    Constraint::all(
        values.map(|(x, value)| {
            Constraint::compare(Relation::Equal, x.clone().into(), value.clone())
        }),
    )
}

fn pattern(demands: &Constraint, own: &Cube) -> Constraint {
    demands.and(&Constraint::all(own.arithmetic.clone())).exists(&own.locals)
}

/// The negation of a pattern, as two cases: the terms have another shape, or they have this one
/// and the arithmetic fails. Numbers from outside then occur in no negated pattern.
fn by_shape(demands: &Constraint, mut own: Cube) -> Constraint {
    let shape = demands.map_terms(0, &mut |term, _| {
        term.replace(&mut |leaf| match leaf {
            Term::Variable(x) if x.sort != Sort::Term && !own.locals.contains(x) => {
                let name = own.local(x.sort);
                own.arithmetic.push(Constraint::compare(
                    Relation::Equal,
                    name.clone(),
                    leaf.clone(),
                ));
                Some(name)
            }
            _ => None,
        })
    });
    let (determined, others): (Vec<_>, Vec<_>) =
        own.locals.iter().partition(|x| shape.variables().contains(*x));
    let fails = Constraint::all(own.arithmetic).exists(others).negated();
    Constraint::any([
        shape.exists(determined.clone()).negated(),
        shape.and(&fails).exists(determined),
    ])
}

impl Solver {
    /// Eliminates a run of like quantifiers.
    pub(crate) fn eliminate_among_terms(
        &mut self,
        quantified: &Constraint,
    ) -> Result<Constraint, Limit> {
        let (mut cube, mut body, mut values) = (Cube::default(), quantified, Vec::new());
        cube.fresh.avoid(&quantified.variables());
        while let (Constraint::Exists(binder, inside), Constraint::Exists(..))
        | (Constraint::Forall(binder, inside), Constraint::Forall(..)) = (body, quantified)
        {
            values.push(cube.local(binder.sort));
            body = inside;
        }
        let is_exists = matches!(quantified, Constraint::Exists(..));
        let signed =
            |constraint: Constraint| if is_exists { constraint } else { constraint.negated() };
        let body = signed(calculus::deep(|| self.without_quantifiers(&body.open(&values)))?);
        self.project_terms(cube, &body).map(signed)
    }

    /// `exists locals. body`, for a body whose only quantifiers are those of patterns.
    fn project_terms(&mut self, cube: Cube, body: &Constraint) -> Result<Constraint, Limit> {
        let is_inside =
            |part: &Constraint| part.variables().iter().any(|x| cube.locals.contains(x));
        let (inside, outside): (Vec<_>, Vec<_>) =
            body.conjuncts().iter().cloned().partition(is_inside);
        let projected = self.project_cubes(cube, vec![(Constraint::all(inside), true)])?;
        Ok(Constraint::all(outside).and(&projected))
    }

    fn project_cubes(
        &mut self,
        cube: Cube,
        waiting: Vec<(Constraint, bool)>,
    ) -> Result<Constraint, Limit> {
        let (budget, mut cases) = (self.budget.clone(), Vec::new());
        cube.split(waiting, &budget, &mut |cube| {
            cases.push(calculus::deep(|| self.project_cube(cube))?);
            Ok(cases.last() == Some(&Constraint::TRUE))
        })?;
        Ok(Constraint::any(cases))
    }

    fn project_cube(&mut self, mut cube: Cube) -> Result<Constraint, Limit> {
        let visible = equations(cube.values.iter().filter(|(x, _)| !cube.locals.contains(x)));
        let in_sight = visible.variables();
        let (determined, unseen): (BTreeSet<_>, BTreeSet<_>) =
            cube.locals.iter().cloned().partition(|x| in_sight.contains(x));
        let (mut parts, demanding) = (Vec::new(), self.exclusions(&mut cube)?);
        for (index, (demands, extra)) in demanding.iter().cloned().enumerate() {
            if demands.variables().iter().any(|x| x.sort == Sort::Term && unseen.contains(x)) {
                continue;
            }
            let body =
                Constraint::all([visible.clone(), demands].into_iter().chain(extra.arithmetic));
            if body.variables().iter().any(|x| unseen.contains(x)) {
                let mut waiting: Vec<_> = demanding
                    .iter()
                    .map(|(demands, extra)| pattern(demands, extra).negated())
                    .collect();
                let (demands, extra) = demanding[index].clone();
                waiting[index] = by_shape(&demands, extra);
                let waiting =
                    waiting.iter().map(|part| Ok((self.without_quantifiers(part)?, true)));
                let waiting = waiting.collect::<Result<_, Limit>>()?;
                return self.project_cubes(cube, waiting);
            }
            let locals = &determined | &extra.locals;
            parts.push(
                self.project_terms(Cube { locals, fresh: extra.fresh, ..Cube::default() }, &body)?
                    .negated(),
            );
        }
        let arithmetic =
            self.without_quantifiers(&Constraint::all(cube.arithmetic).exists(&unseen))?;
        if arithmetic == Constraint::FALSE {
            return Ok(arithmetic);
        }
        Ok(Constraint::all(parts).and(&visible.and(&arithmetic).exists(&determined)))
    }

    /// Solves each excluded pattern within the cube. One that asks nothing more of its terms joins
    /// the arithmetic. Of each other, returns the equations that it asks for, and its own cube.
    fn exclusions(&mut self, cube: &mut Cube) -> Result<Vec<(Constraint, Cube)>, Limit> {
        let mut demanding = Vec::new();
        for pattern in std::mem::take(&mut cube.excluded) {
            let within =
                Cube { values: cube.values.clone(), fresh: cube.fresh.clone(), ..Cube::default() };
            within.split(vec![(pattern, true)], &self.budget, &mut |extra| {
                let is_new =
                    |x: &Variable| !cube.values.contains_key(x) && !extra.locals.contains(x);
                match equations(extra.values.iter().filter(|(x, _)| is_new(x))) {
                    Constraint::Truth(_) => {
                        cube.arithmetic.push(
                            Constraint::all(extra.arithmetic).exists(&extra.locals).negated(),
                        );
                    }
                    demands => demanding.push((demands, extra)),
                }
                Ok(false)
            })?;
        }
        Ok(demanding)
    }

    /// A model of a constraint whose only quantifiers are those of patterns.
    pub(crate) fn model_among_terms(
        &mut self,
        constraint: &Constraint,
    ) -> Result<Option<Valuation>, Limit> {
        let (mut cube, budget, variables) =
            (Cube::default(), self.budget.clone(), constraint.variables());
        cube.fresh.avoid(&variables);
        let mut found = None;
        cube.split(vec![(constraint.clone(), true)], &budget, &mut |mut cube| {
            self.exclusions(&mut cube)?;
            found = self
                .model(&Constraint::all(cube.arithmetic))?
                .map(|numbers| (cube.values, numbers));
            Ok(found.is_some())
        })?;
        let Some((values, numbers)) = found else { return Ok(None) };
        let (mut names, mut constants) = (BTreeSet::new(), BTreeMap::new());
        constraint.visit_terms(&mut |term| {
            term.any(&mut |part| {
                names.extend(if let Term::Apply(name, _) = part {
                    Some(name.clone())
                } else {
                    None
                });
                false
            });
        });
        let mut unused =
            (1..).map(|number| format!("other{number}")).filter(|name| !names.contains(&**name));
        let mut ground = |leaf: &Term| match leaf {
            Term::Variable(x) if x.sort == Sort::Term => constants
                .entry(x.clone())
                .or_insert_with(|| unused.next().map(|name| Term::constant(&name)))
                .clone(),
            _ => Some(numbers.value(leaf)),
        };
        let value =
            |x: Variable| (x.clone(), Term::from(x).substitute(&values).replace(&mut ground));
        Ok(Some(variables.into_iter().map(value).collect()))
    }
}
