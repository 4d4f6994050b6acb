//! Turns constraints into Z3 terms.
//!
//! Z3 sees only names that are made here, so nothing that a user wrote can be taken for SMT-LIB.
//! A constraint that is not well sorted has no encoding.

use std::collections::BTreeMap;

use calculus::constraint::Constraint;
use calculus::term::{Identity, Operator, Relation, Sort, Term, Variable};
use z3::ast::{Ast, Bool, Dynamic, Int, Real, exists_const, forall_const};

#[derive(Default)]
pub struct Encoder {
    free: BTreeMap<Variable, Dynamic>,
    bound: Vec<(Sort, Dynamic)>,
    /// Whether an integer may equal a real. Z3's quantifier elimination is not trusted with that.
    mixes: bool,
}

fn constant(name: String, sort: Sort) -> Option<Dynamic> {
    match sort {
        Sort::Bool => Some(Bool::new_const(name).into()),
        Sort::Int | Sort::Range(..) => Some(Int::new_const(name).into()),
        Sort::Real => Some(Real::new_const(name).into()),
        Sort::Term => None,
    }
}

fn in_range(constant: &Dynamic, sort: Sort) -> Vec<Bool> {
    match (sort, constant.as_int()) {
        (Sort::Range(low, high), Some(x)) => {
            vec![x.ge(Int::from_i64(low)), x.le(Int::from_i64(high))]
        }
        _ => Vec::new(),
    }
}

/// Encodes the terms of one numeric sort, and their comparisons.
macro_rules! arithmetic {
    ($compare:ident, $term:ident, $sort:ident, $cast:ident, $number:expr, $modulo:expr) => {
        fn $compare(&mut self, relation: Relation, sides: &[Term; 2]) -> Option<Bool> {
            let (left, right) = (self.$term(&sides[0])?, self.$term(&sides[1])?);
            Some(match relation {
                Relation::Equal => left.eq(&right),
                Relation::NotEqual => left.eq(&right).not(),
                Relation::Less => left.lt(&right),
                Relation::AtMost => left.le(&right),
                Relation::Greater => left.gt(&right),
                Relation::AtLeast => left.ge(&right),
            })
        }

        fn $term(&mut self, term: &Term) -> Option<$sort> {
            match term {
                Term::Number(number) => $number(number),
                Term::Arithmetic(operator, operands) => {
                    let operands = [self.$term(&operands[0])?, self.$term(&operands[1])?];
                    match operator {
                        Operator::Add => Some($sort::add(&operands)),
                        Operator::Subtract => Some($sort::sub(&operands)),
                        Operator::Multiply => Some($sort::mul(&operands)),
                        Operator::Modulo => $modulo(operands),
                    }
                }
                _ => self.variable(term)?.$cast(),
            }
        }
    };
}

impl Encoder {
    /// The free variables that were met, with their constants.
    pub fn constants(&self) -> impl Iterator<Item = (&Variable, &Dynamic)> {
        self.free.iter()
    }

    /// The constraint, and that its free variables are within their ranges.
    pub fn with_ranges(&mut self, constraint: &Constraint) -> Option<Bool> {
        self.mixes = true;
        let mut parts = vec![self.constraint(constraint)?];
        parts.extend(self.constants().flat_map(|(x, constant)| in_range(constant, x.sort)));
        Some(if parts.len() == 1 { parts.remove(0) } else { Bool::and(&parts) })
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> Option<Bool> {
        let mut each = |parts: &[Constraint]| -> Option<Vec<_>> {
            parts.iter().map(|part| self.constraint(part)).collect()
        };
        Some(match constraint {
            Constraint::Truth(truth) => Bool::from_bool(*truth),
            Constraint::And(parts) => Bool::and(&each(parts)?),
            Constraint::Or(parts) => Bool::or(&each(parts)?),
            Constraint::Holds(term) => self.boolean(term)?,
            Constraint::Compare(relation, sides) => self.comparison(*relation, sides)?,
            Constraint::Not(inner) => self.constraint(inner)?.not(),
            Constraint::Implies(premise, conclusion) => {
                self.constraint(premise)?.implies(self.constraint(conclusion)?)
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let bound = constant(format!("b{}", self.bound.len()), binder.sort)?;
                self.bound.push((binder.sort, bound.clone()));
                let body = self.constraint(body)?;
                self.bound.pop();
                let mut range = in_range(&bound, binder.sort);
                let variables: [&dyn Ast; 1] = [&bound];
                match constraint {
                    Constraint::Exists(..) if range.is_empty() => {
                        exists_const(&variables, &[], &body)
                    }
                    Constraint::Exists(..) => {
                        range.push(body);
                        exists_const(&variables, &[], &Bool::and(&range))
                    }
                    _ if range.is_empty() => forall_const(&variables, &[], &body),
                    _ => forall_const(&variables, &[], &Bool::and(&range).implies(body)),
                }
            }
        })
    }

    fn comparison(&mut self, relation: Relation, sides: &[Term; 2]) -> Option<Bool> {
        if let Some(truth) = relation.decide(&sides[0], &sides[1]) {
            return Some(Bool::from_bool(truth));
        }
        if self.mixes
            && relation == Relation::Equal
            && let Some(same) =
                self.mixed(&sides[0], &sides[1]).or_else(|| self.mixed(&sides[1], &sides[0]))
        {
            return Some(same);
        }
        let is_fraction = |side: &Term| matches!(side, Term::Number(value) if !value.is_int());
        let mut sort = None;
        sides.iter().any(|side| {
            side.any(&mut |part| {
                sort = self.sort(part);
                sort.is_some()
            })
        });
        match (sort?, relation) {
            (Sort::Int | Sort::Range(..), Relation::Equal | Relation::NotEqual)
                if sides.iter().any(is_fraction) =>
            {
                Some(Bool::from_bool(relation == Relation::NotEqual))
            }
            (Sort::Int | Sort::Range(..), _) => self.integers(relation, sides),
            (Sort::Real, _) => self.reals(relation, sides),
            (Sort::Bool, Relation::Equal | Relation::NotEqual) => {
                let same = self.boolean(&sides[0])?.eq(self.boolean(&sides[1])?);
                Some(if relation == Relation::Equal { same } else { same.not() })
            }
            _ => None,
        }
    }

    fn mixed(&mut self, whole: &Term, real: &Term) -> Option<Bool> {
        real.any(&mut |part| self.sort(part) == Some(Sort::Real)).then_some(())?;
        Some(Real::from_int(&self.integer(whole)?).eq(self.real(real)?))
    }

    fn binder(&self, index: u32) -> Option<&(Sort, Dynamic)> {
        self.bound.iter().rev().nth(index as usize)
    }

    fn sort(&self, term: &Term) -> Option<Sort> {
        match term {
            Term::Variable(variable) => Some(variable.sort),
            Term::Bound(index) => Some(self.binder(*index)?.0),
            _ => None,
        }
    }

    fn variable(&mut self, term: &Term) -> Option<Dynamic> {
        let variable = match term {
            Term::Variable(variable) => variable,
            Term::Bound(index) => return Some(self.binder(*index)?.1.clone()),
            _ => return None,
        };
        if !self.free.contains_key(variable) {
            let hint: String = match &variable.identity {
                Identity::Named(name) => name.chars().filter(char::is_ascii_alphanumeric).collect(),
                Identity::Fresh(_) => "hidden".into(),
            };
            let name = format!("v{}_{hint}", self.free.len());
            self.free.insert(variable.clone(), constant(name, variable.sort)?);
        }
        self.free.get(variable).cloned()
    }

    fn boolean(&mut self, term: &Term) -> Option<Bool> {
        term.as_boolean().map(Bool::from_bool).or_else(|| self.variable(term)?.as_bool())
    }

    arithmetic!(
        integers,
        integer,
        Int,
        as_int,
        |n: &calculus::term::Number| n.is_int().then(|| n.numerator().to_string().parse().ok())?,
        |[left, right]: [Int; 2]| Some(left.modulo(right))
    );

    arithmetic!(
        reals,
        real,
        Real,
        as_real,
        |n: &calculus::term::Number| {
            Real::from_rational_str(&n.numerator().to_string(), &n.denominator().to_string())
        },
        |_| None
    );
}
