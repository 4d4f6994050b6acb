//! Random quantified constraints over every sort, with integers and reals mixed.
//!
//! They are built as trees, because the sorted calculi cannot write a mixture.

use calculus::constraint::Constraint;
use calculus::term::{Number, Operator, Relation, Sort, Term, Variable};
use dice::Dice;

/// The sorts that the variables of one constraint are drawn from.
pub const MIXTURES: [&[Sort]; 6] = [
    &[Sort::Real],
    &[Sort::Int],
    &[Sort::Real, Sort::Bool],
    &[Sort::Int, Sort::Range(-1, 5), Sort::Bool],
    &[Sort::Int, Sort::Real],
    &[Sort::Int, Sort::Real, Sort::Range(-1, 5), Sort::Bool],
];

/// In a constraint for test points, each number that is bound lies within this distance of zero.
pub const REACH: i64 = 2;

pub struct Generator<'a> {
    dice: &'a mut Dice,
    sorts: &'static [Sort],
    /// Whether a few test points settle each quantifier: it is bounded, and a real is only ever
    /// compared with one other variable, at a whole distance.
    is_for_test_points: bool,
    pub scope: Vec<Variable>,
}

impl<'a> Generator<'a> {
    pub fn new(dice: &'a mut Dice, is_for_test_points: bool) -> Self {
        let sorts = dice.pick(&MIXTURES);
        let scope = ["A", "B"].map(|name| Variable::named(name, sorts[dice.usize(..sorts.len())]));
        Self { dice, sorts, is_for_test_points, scope: scope.into() }
    }

    /// A constraint with up to this many quantifiers above one another.
    pub fn quantified(&mut self, quantifiers: u32) -> Constraint {
        let sort = self.sorts[self.dice.usize(..self.sorts.len())];
        let variable = Variable::named(&format!("V{quantifiers}"), sort);
        self.scope.push(variable.clone());
        let mut body = self.connected(2);
        if quantifiers > 1 && self.dice.bool() {
            let inner = self.quantified(quantifiers - 1);
            body = self.joined(body, inner);
        }
        self.scope.pop();
        let bounds =
            [(Relation::AtLeast, -REACH), (Relation::AtMost, REACH)].map(|(relation, end)| {
                Constraint::compare(relation, variable.clone().into(), Term::integer(end))
            });
        let is_bounded = self.is_for_test_points && matches!(sort, Sort::Int | Sort::Real);
        let guard = if is_bounded { Constraint::all(bounds) } else { Constraint::TRUE };
        match self.dice.bool() {
            true => guard.and(&body).exists([&variable]),
            false => guard.implies(&body).forall([&variable]),
        }
    }

    fn connected(&mut self, depth: u32) -> Constraint {
        if depth == 0 || self.dice.u32(..5) == 0 {
            return self.atom();
        }
        let (left, right) = (self.connected(depth - 1), self.connected(depth - 1));
        self.joined(left, right)
    }

    fn joined(&mut self, left: Constraint, right: Constraint) -> Constraint {
        let equivalence = left.implies(&right).and(&right.implies(&left));
        match self.dice.u32(..7) {
            0 | 1 => left.and(&right),
            2 => Constraint::any([left, right]),
            3 => Constraint::Implies(left.into(), right.into()),
            4 => equivalence,
            5 => Constraint::any([left.and(&right.negated()), right.and(&left.negated())]),
            _ => left.and(&right).negated(),
        }
    }

    fn atom(&mut self) -> Constraint {
        // The variable that was bound last is the likeliest.
        let [first, second] = [(); 2].map(|()| self.dice.usize(..self.scope.len()));
        let this = self.scope[first.max(second)].clone();
        let that = self.scope[self.dice.usize(..self.scope.len())].clone();
        if this.sort == Sort::Bool {
            return Constraint::holds(this.into());
        }
        let relations = [Relation::Equal, Relation::NotEqual].into_iter().chain(Relation::ALL);
        let relation = self.dice.choice(Vec::from_iter(relations)).unwrap();
        let has_real = this.sort == Sort::Real || that.sort == Sort::Real;
        let is_plain = self.is_for_test_points && has_real || self.dice.bool();
        let mut right = Term::integer(if self.dice.bool() { 0 } else { self.dice.i64(-2..=2) });
        if that.sort != Sort::Bool && that != this && self.dice.u32(..4) > 0 {
            right = Term::arithmetic(Operator::Add, self.summand(that, is_plain), right);
        }
        Constraint::compare(relation, self.summand(this, is_plain), right)
    }

    fn summand(&mut self, variable: Variable, is_plain: bool) -> Term {
        let is_integer = variable.sort != Sort::Real;
        let (term, small) = (Term::from(variable), Term::integer(self.dice.i64(2..5)));
        match self.dice.u32(..5) {
            _ if is_plain => term,
            0 if is_integer => Term::arithmetic(Operator::Modulo, term, small),
            1 if is_integer => {
                let other = self.scope.iter().find(|other| other.sort == Sort::Int);
                let offset = other.cloned().map_or(Term::integer(1), Term::from);
                Term::arithmetic(
                    Operator::Modulo,
                    Term::arithmetic(Operator::Add, term, offset),
                    small,
                )
            }
            2 if self.sorts.contains(&Sort::Real) => {
                let half = Number::ONE / Number::from(2);
                Term::arithmetic(Operator::Multiply, Term::Number(half), term)
            }
            3 => Term::arithmetic(Operator::Subtract, small, term),
            _ => Term::arithmetic(Operator::Multiply, small, term),
        }
    }
}
