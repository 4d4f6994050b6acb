//! Termination by weights, which the solver finds.
//!
//! A constraint weighs a natural number for its symbol, and some multiple of the size of each
//! argument. A state weighs what its store and its waiting goals do. If no rule makes it heavier,
//! then a rule that makes it lighter fires only finitely often.

use std::collections::BTreeMap;

use calculus::OrderedSet;
use calculus::chr::{Builtin, Goal, Kind, Program, Promise, Symbol};
use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::term::{Operator, Relation, Sort, Term, Variable};
use constraints::Solver;

use super::Promises;
use super::flow::{Flows, Known, symbol_of};
use super::linear::compare;

/// How many times each unknown counts.
type Sum = BTreeMap<usize, i64>;

/// The weight that a firing takes away.
#[derive(Default)]
struct Loss {
    /// If the value of each variable is one symbol, which is the least that it can be.
    least: Sum,
    /// What each further symbol in the value of a variable adds.
    by_variable: BTreeMap<Variable, Sum>,
}

struct Scales<'a> {
    promises: &'a Promises,
    /// Whether a binding can make an argument larger while its constraint is in the store.
    terms_can_grow: bool,
    /// The weight of a symbol, or the multiple for one of its arguments.
    unknowns: OrderedSet<(Symbol, Option<usize>)>,
}

fn can_grow_a_term(goal: &Goal) -> bool {
    let is_constant = |side: &Term| !matches!(side, Term::Bound(_)) && side.children().is_empty();
    matches!(&goal.kind, Kind::Builtin(Builtin::Unify, sides) if !sides.children().iter().any(is_constant))
}

fn unknown(index: usize) -> Term {
    Variable::named(&format!("W{index}"), Sort::Int).into()
}

fn is_at_least(sum: &Sum, bound: i64) -> Constraint {
    let products = sum.iter().map(|(&index, &times)| {
        Term::arithmetic(Operator::Multiply, Term::integer(times), unknown(index))
    });
    let total = products.reduce(|total, product| Term::arithmetic(Operator::Add, total, product));
    compare(&total.unwrap_or(Term::integer(0)), Relation::AtLeast, &Term::integer(bound))
}

impl Scales<'_> {
    /// Adds the weight of a constraint to the loss, with this sign.
    fn weigh(&mut self, constraint: &Term, known: &Known, sign: i64, loss: &mut Loss) {
        let (own, _) = self.unknowns.insert_full((symbol_of(constraint), None));
        *loss.least.entry(own).or_default() += sign;
        for (position, (argument, promise)) in self.promises.of(constraint).into_iter().enumerate()
        {
            if self.terms_can_grow && promise == Promise::Nothing {
                continue;
            }
            let (multiple, _) = self.unknowns.insert_full((symbol_of(constraint), Some(position)));
            let mut waiting = vec![argument];
            while let Some(part) = waiting.pop() {
                waiting.extend(part.children());
                *loss.least.entry(multiple).or_default() += sign;
                if let Term::Variable(variable) = part
                    && !known.numbers.contains(variable)
                {
                    let sum = loss.by_variable.entry(variable.clone()).or_default();
                    *sum.entry(multiple).or_default() += sign;
                }
            }
        }
    }
}

/// The rules that make a state lighter, under some weights with which none makes it heavier.
pub fn falling(
    program: &Program,
    flows: &Flows,
    promises: &Promises,
    solver: &mut Solver,
) -> Result<Vec<usize>, Limit> {
    let bodies = flows.keys().flat_map(|&rule| &*program.rules[rule].body);
    let terms_can_grow = bodies.flat_map(Goal::parts).any(can_grow_a_term);
    let mut scales = Scales { promises, terms_can_grow, unknowns: OrderedSet::default() };
    let (mut demands, mut falls) = (Vec::new(), BTreeMap::new());
    for (&rule, flow) in flows {
        let mut on_each_path = Vec::new();
        for path in &flow.paths {
            let loss = &mut Loss::default();
            flow.removed.iter().for_each(|head| scales.weigh(head, &Known::default(), 1, loss));
            path.iter().for_each(|call| scales.weigh(&call.constraint, &call.known, -1, loss));
            demands.extend(
                loss.by_variable.values().chain([&loss.least]).map(|sum| is_at_least(sum, 0)),
            );
            on_each_path.push(is_at_least(&loss.least, 1));
        }
        falls.insert(rule, Constraint::all(on_each_path));
    }
    demands.extend((0..scales.unknowns.len()).map(|index| is_at_least(&[(index, 1)].into(), 0)));
    demands.push(Constraint::any(falls.values().cloned()));
    let demands = Constraint::all(demands);
    let Some(weights) = solver.model(&demands)? else { return Ok(Vec::new()) };
    falls.retain(|_, falls| weights.satisfies(&demands.and(falls)) == Some(true));
    Ok(falls.into_keys().collect())
}
