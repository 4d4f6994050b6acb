//! Proposes a case of `exists x. body` that covers a given model of the body.
//!
//! A comparison changes its truth only at its root, the value of `x` at which its sides are equal.
//! So it is enough to try `x` at each root, next to each, and beyond them all: for reals after Loos
//! and Weispfenning (1993), and for integers after Cooper (1972), in each residue class that the
//! remainders tell apart. The model picks among these, so only the cases that matter are written.
//!
//! This module is not trusted: the module above checks each case.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use calculus::constraint::Constraint;
use calculus::term::{Number, Relation, Sort, Term, Variable};

use super::linear::{Atom, Linear, common_divisor};
use super::{Region, ResidueClass, Side};
use crate::Valuation;
use crate::numbers::remainder;

pub struct Cases<'a> {
    variable: &'a Variable,
    body: &'a Constraint,
    /// The left side less the right one, for each comparison that has the variable.
    differences: BTreeMap<&'a [Term; 2], Linear>,
    /// The remainders that depend on the variable.
    remainders: BTreeSet<Atom>,
    /// They repeat when the variable grows by this much.
    period: Number,
}

/// Where to try the variable.
enum Point {
    At(Linear),
    /// An integer with this value, which leaves the same remainders as the residue.
    InClass {
        value: Linear,
        residue: Linear,
    },
    Beside(Linear, Side),
    Beyond {
        side: Side,
        residue: Linear,
    },
}

impl Side {
    const BOTH: [Self; 2] = [Self::Above, Self::Below];

    fn sign(self) -> Number {
        if self == Self::Above { Number::ONE } else { Number::NEG_ONE }
    }
}

/// The nearest numbers to one side of the root that are congruent to the residue: first with the
/// root itself allowed, and then without.
fn neighbours(root: &Linear, side: Side, residue: &Linear, period: &Number) -> [Linear; 2] {
    let gap = residue.minus(root).times(&side.sign());
    let strict = Linear::from(period.clone()).minus(&gap.times(&Number::NEG_ONE).modulo(period));
    [gap.modulo(period), strict].map(|distance| root.plus(&distance.times(&side.sign())))
}

impl<'a> Cases<'a> {
    /// `None` unless the variable occurs in linear comparisons only.
    pub fn new(variable: &'a Variable, body: &'a Constraint) -> Option<Self> {
        let (differences, remainders) = Default::default();
        let mut cases = Self { variable, body, differences, remainders, period: Number::ONE };
        cases.survey(body)?;
        Some(cases)
    }

    fn survey(&mut self, constraint: &'a Constraint) -> Option<()> {
        match constraint {
            Constraint::Compare(_, sides) if sides.iter().any(|t| t.mentions(self.variable)) => {
                let difference = Linear::of(&sides[0])?.minus(&Linear::of(&sides[1])?);
                self.note_remainders(&difference);
                self.differences.insert(sides, difference);
                Some(())
            }
            Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => Some(()),
            Constraint::Not(inner) => self.survey(inner),
            Constraint::And(parts) | Constraint::Or(parts) => {
                parts.iter().try_for_each(|part| self.survey(part))
            }
            Constraint::Implies(..) | Constraint::Exists(..) | Constraint::Forall(..) => None,
        }
    }

    fn note_remainders(&mut self, term: &Linear) {
        for atom in term.multiples.keys().filter(|atom| atom.mentions(self.variable)) {
            if let Atom::Remainder(dividend, modulus) = atom {
                let own = modulus / common_divisor(&dividend.factor_of(&self.atom()), modulus);
                self.period = &self.period * &own / common_divisor(&self.period, &own);
                self.remainders.insert(atom.clone());
                self.note_remainders(dividend);
            }
        }
    }

    fn atom(&self) -> Atom {
        Atom::Variable(self.variable.clone())
    }

    /// A condition that the model meets, and where the variable is found under it.
    pub(super) fn covering(&self, model: &Valuation) -> Option<(Constraint, Region)> {
        self.points(model).into_iter().find_map(|point| {
            let condition = self.condition(self.body, true, &point).and(&self.is_whole(&point));
            (model.satisfies(&condition)?).then(|| (condition, self.region(point)))
        })
    }

    /// The points that may serve for the model. Those that tend to cover more come first.
    fn points(&self, model: &Valuation) -> Vec<Point> {
        let value = Linear::from(self.atom()).value(model);
        let solved = self.differences.values().filter_map(|side| side.root_for(&self.atom()));
        let exact =
            solved.filter(|root| !root.mentions(self.variable) && root.value(model) == value);
        let mut points = Vec::from_iter(self.equations().map(Point::At));
        for residue in self.residues(model, &value) {
            let beyond = |side| Point::Beyond { side, residue: residue.clone() };
            points.extend(Side::BOTH.map(beyond));
            let roots = self.roots(&residue);
            // The variable is looked for above the roots that are below it, and the other way round.
            let mut sides = Side::BOTH.map(|side| {
                let distance = |root: &Linear| (&value - root.value(model)) * side.sign();
                let mut passed = Vec::from_iter(roots.iter().map(|root| (distance(root), root)));
                passed.retain(|(distance, _)| *distance >= Number::ZERO);
                passed.sort();
                (side, passed)
            });
            sides.sort_by_key(|(_, passed)| passed.len());
            for (side, passed) in sides {
                for (_, root) in passed {
                    points.extend(match self.variable.sort {
                        Sort::Real => [Point::At(root.clone()), Point::Beside(root.clone(), side)],
                        _ => neighbours(root, side, &residue, &self.period)
                            .map(|value| Point::InClass { value, residue: residue.clone() }),
                    });
                }
            }
        }
        points.extend(exact.map(Point::At));
        points
    }

    /// The values that a conjunct of the body gives the variable.
    fn equations(&self) -> impl Iterator<Item = Linear> {
        let roots = self.body.conjuncts().iter().filter_map(|part| match part {
            Constraint::Compare(Relation::Equal, sides) => {
                self.differences.get(&**sides)?.root_for(&self.atom())
            }
            _ => None,
        });
        roots.filter(|root| !root.mentions(self.variable))
    }

    /// Residues to try, and last that of the model. The others are terms, so that one case can stand
    /// for many classes: in `x mod 1000 > y`, the residue is `y + 1`.
    fn residues(&self, model: &Valuation, value: &Number) -> Vec<Linear> {
        let mut residues = Vec::new();
        for atom in &self.remainders {
            let Atom::Remainder(dividend, modulus) = atom else { continue };
            let (factor, Some(zero)) =
                (dividend.factor_of(&self.atom()), dividend.root_for(&self.atom()))
            else {
                continue;
            };
            if *modulus != self.period || !(&factor * &factor).is_one() {
                continue;
            }
            let mut wanted = vec![Linear::default(), (modulus - Number::ONE).into()];
            for root in self.differences.values().filter_map(|side| side.root_for(atom)) {
                let near = |side| neighbours(&root, side, &Linear::default(), &Number::ONE);
                wanted.extend(Side::BOTH.into_iter().flat_map(near));
            }
            residues.extend(wanted.iter().map(|rest| zero.plus(&rest.times(&factor))));
        }
        residues.retain(|residue| {
            !residue.mentions(self.variable)
                && residue.is_integer()
                && residue.value(model).is_int()
        });
        residues.push(remainder(value, &self.period).into());
        residues
    }

    /// The roots of the comparisons, within one residue class.
    fn roots(&self, residue: &Linear) -> BTreeSet<Linear> {
        let itself = Linear::from(self.atom());
        let root =
            |side: &Linear| side.with(self.variable, &itself, residue).root_for(&self.atom());
        self.differences.values().filter_map(root).collect()
    }

    /// That a part of the body has the `wanted` truth at the point.
    fn condition(&self, part: &Constraint, wanted: bool, point: &Point) -> Constraint {
        let each = |parts: &[Constraint]| {
            Vec::from_iter(parts.iter().map(|part| self.condition(part, wanted, point)))
        };
        match (part, wanted) {
            (Constraint::Not(inner), _) => self.condition(inner, !wanted, point),
            (Constraint::And(parts), true) | (Constraint::Or(parts), false) => {
                Constraint::all(each(parts))
            }
            (Constraint::And(parts) | Constraint::Or(parts), _) => Constraint::any(each(parts)),
            (Constraint::Compare(relation, sides), _)
                if self.differences.contains_key(&**sides) =>
            {
                let accepts = |order| relation.accepts(order) == wanted;
                self.comparison(&self.differences[&**sides], &accepts, point)
            }
            (_, true) => part.clone(),
            (_, false) => part.negated(),
        }
    }

    fn comparison(
        &self,
        difference: &Linear,
        accepts: &dyn Fn(Ordering) -> bool,
        point: &Point,
    ) -> Constraint {
        let at = |value, residue| difference.with(self.variable, value, residue);
        let slope =
            |side: &Side| (difference.factor_of(&self.atom()) * side.sign()).cmp(&Number::ZERO);
        match point {
            Point::At(value) => at(value, value).compared(accepts),
            Point::InClass { value, residue } => at(value, residue).compared(accepts),
            Point::Beside(root, side) => {
                at(root, root).compared(&|order| accepts(order.then(slope(side))))
            }
            Point::Beyond { side, residue } => {
                at(residue, residue).compared(&|order| accepts(slope(side).then(order)))
            }
        }
    }

    /// That the point is an integer, if it has to be.
    fn is_whole(&self, point: &Point) -> Constraint {
        match point {
            Point::At(value) if self.variable.sort != Sort::Real => {
                value.modulo(&Number::ONE).compared(&Ordering::is_eq)
            }
            _ => Constraint::TRUE,
        }
    }

    fn region(&self, point: Point) -> Region {
        let roots = |residue: &Linear| self.roots(residue).iter().map(Linear::term).collect();
        match point {
            Point::At(value) | Point::InClass { value, .. } => {
                let divisor = value.denominator();
                Region::Quotient { dividend: value.times(&divisor).term(), divisor }
            }
            Point::Beside(root, side) => {
                Region::Beside { root: root.term(), side, roots: roots(&root) }
            }
            Point::Beyond { side, residue } => {
                let class = ResidueClass { residue: residue.term(), modulus: self.period.clone() };
                let class = (!self.period.is_one()).then_some(class);
                Region::Beyond { side, roots: roots(&residue), class }
            }
        }
    }
}
