//! Satisfiability with uninterpreted atoms such as `p(X)`, by two formulas that have none.
//!
//! In the first, each predicate is a table over the arguments that stand outside all quantifiers,
//! and has one value everywhere else. A model of it is a model of the constraint. In the second,
//! each universal quantifier over atoms gives way to its instances at those arguments. The constraint
//! entails it, and without such quantifiers a table loses nothing. If neither settles the question,
//! it stays open.

use calculus::OrderedSet;
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Binder, Name, Relation, Sort, Term, Variable};
use rustc_hash::FxHashMap;

use crate::Solver;
use crate::terms::Kind;

/// The most instances of universal quantifiers.
const INSTANCES: usize = 500;

#[derive(Default)]
struct Encoder {
    fresh: Fresh,
    /// The atoms outside all quantifiers.
    ground: OrderedSet<Term>,
    /// The truth of each of those, and that of each predicate elsewhere.
    rows: FxHashMap<Term, Variable>,
    elsewhere: FxHashMap<(Name, usize), Variable>,
    /// The terms at which universal quantifiers are taken, unless they are to stay.
    points: Option<Vec<Term>>,
    instances: usize,
}

fn equal(this: &Term, that: &Term) -> Constraint {
    let kinds = [this, that].map(Kind::of);
    match Relation::Equal.decide(this, that) {
        Some(truth) => Constraint::Truth(truth),
        None if kinds[0] != kinds[1] && !kinds.contains(&Kind::Tree) => Constraint::FALSE,
        None => Constraint::compare(Relation::Equal, this.clone(), that.clone()),
    }
}

impl Encoder {
    /// The constraint or its negation, with a new variable for each existential quantifier over
    /// atoms that is not under a universal one that stays.
    fn opened(&mut self, constraint: &Constraint, is_positive: bool) -> Constraint {
        let signed = |own: &Constraint| if is_positive { own.clone() } else { own.negated() };
        let joined = |parts: Vec<Constraint>, is_and: bool| {
            if is_and == is_positive { Constraint::all(parts) } else { Constraint::any(parts) }
        };
        match constraint {
            _ if !constraint.has_atoms() => signed(constraint),
            Constraint::Not(inner) => self.opened(inner, !is_positive),
            Constraint::And(parts) | Constraint::Or(parts) => joined(
                parts.iter().map(|part| self.opened(part, is_positive)).collect(),
                matches!(constraint, Constraint::And(_)),
            ),
            Constraint::Implies(premise, conclusion) => joined(
                vec![self.opened(premise, !is_positive), self.opened(conclusion, is_positive)],
                false,
            ),
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                match (
                    matches!(constraint, Constraint::Exists(..)) == is_positive,
                    self.points.clone(),
                ) {
                    (true, _) => {
                        let (_, instance) = self.at_new_variable(binder, body, is_positive);
                        instance
                    }
                    (false, None) => signed(constraint),
                    (false, Some(points)) => self.instances(binder, body, is_positive, &points),
                }
            }
            Constraint::Holds(atom) => {
                self.ground.insert(atom.clone());
                signed(constraint)
            }
            Constraint::Truth(_) | Constraint::Compare(..) => signed(constraint),
        }
    }

    fn at_new_variable(
        &mut self,
        binder: &Binder,
        body: &Constraint,
        is_positive: bool,
    ) -> (Term, Constraint) {
        let variable = Term::from(self.fresh.variable(binder.sort));
        (variable.clone(), self.opened(&body.open(&[variable]), is_positive))
    }

    /// The body at some value, and at each point that is of the binder's sort.
    fn instances(
        &mut self,
        binder: &Binder,
        body: &Constraint,
        is_positive: bool,
        points: &[Term],
    ) -> Constraint {
        let (_, generic) = self.at_new_variable(binder, body, is_positive);
        let mut all = vec![generic];
        for point in points.iter().take(INSTANCES.saturating_sub(self.instances)) {
            self.instances += 1;
            let (other, (variable, instance)) =
                (self.fresh.variable(binder.sort), self.at_new_variable(binder, body, is_positive));
            let fits = equal(&other.clone().into(), point).exists([&other]);
            all.push(fits.implies(&equal(&variable, point).and(&instance)));
        }
        Constraint::all(all)
    }

    /// The constraint with each atom looked up in its predicate's table.
    fn tabled(&mut self, constraint: &Constraint) -> Constraint {
        match constraint {
            _ if !constraint.has_atoms() => constraint.clone(),
            Constraint::Holds(atom @ Term::Apply(name, arguments)) => {
                let elsewhere = self
                    .elsewhere
                    .entry((name.clone(), arguments.len()))
                    .or_insert_with(|| self.fresh.variable(Sort::Bool));
                let mut value = Constraint::holds(elsewhere.clone().into());
                let is_akin = |row: &&Term| matches!(row, Term::Apply(own, all) if own == name && all.len() == atom.children().len());
                for row in self.ground.iter().rev().filter(is_akin) {
                    let has_these_arguments = Constraint::all(
                        arguments.iter().zip(row.children()).map(|(this, that)| equal(this, that)),
                    );
                    let truth = self
                        .rows
                        .entry(row.clone())
                        .or_insert_with(|| self.fresh.variable(Sort::Bool));
                    value = Constraint::any([
                        has_these_arguments.and(&Constraint::holds(truth.clone().into())),
                        has_these_arguments.negated().and(&value),
                    ]);
                }
                value
            }
            Constraint::Not(inner) => self.tabled(inner).negated(),
            Constraint::And(parts) => Constraint::all(parts.iter().map(|part| self.tabled(part))),
            Constraint::Or(parts) => Constraint::any(parts.iter().map(|part| self.tabled(part))),
            Constraint::Implies(premise, conclusion) => {
                self.tabled(premise).implies(&self.tabled(conclusion))
            }
            Constraint::Exists(binder, body) | Constraint::Forall(binder, body) => {
                let variable = self.fresh.variable(binder.sort);
                let body = self.tabled(&body.open(&[variable.clone().into()]));
                if matches!(constraint, Constraint::Exists(..)) {
                    body.exists([&variable])
                } else {
                    body.forall([&variable])
                }
            }
            Constraint::Truth(_) | Constraint::Holds(_) | Constraint::Compare(..) => {
                constraint.clone()
            }
        }
    }
}

impl Solver {
    pub(crate) fn satisfiable_with_atoms(
        &mut self,
        constraint: &Constraint,
    ) -> Result<bool, Limit> {
        let mut encoder = Encoder::default();
        encoder.fresh.avoid(&constraint.variables());
        let opened = encoder.opened(constraint, true);
        if self.satisfiable(&encoder.tabled(&opened))? {
            return Ok(true);
        }
        encoder.points = Some(Vec::from_iter(OrderedSet::from_iter(
            encoder.ground.iter().flat_map(Term::children).cloned(),
        )));
        let weaker = encoder.opened(&opened, true);
        match weaker != opened && self.satisfiable(&encoder.tabled(&weaker))? {
            true => Err(Limit::Solver(constraint.to_string())),
            false => Ok(false),
        }
    }
}
