//! Critical pairs (Abdennadher 1997) and minimal states (Abdennadher and Frühwirth 1999).
//!
//! Every state on which the two sides can fire has an instance of the pair in it. A variable is of
//! sort `int` only where a promise or a guard says so, unless a caller asks to assume more.

use calculus::chr::{Builtin, Goal, Head, Kind, Program, Promise, Symbol, symbol};
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term, Variable};

use super::linear::{compare, value_of};
use super::renamed::{Renamed, solves_equations, unifies};
use super::{Case, Promises};

/// A rule, with the identities of the constraints for its heads.
#[derive(Clone, PartialEq)]
pub struct Side {
    pub rule: usize,
    pub ids: Vec<u32>,
}

/// Constraints on which two programs, or one twice, each have a rule to fire.
#[derive(Clone)]
pub struct Pair {
    pub sides: [Side; 2],
    pub(super) constraints: Vec<Term>,
    pub(super) fresh: Fresh,
    guards: Vec<Goal>,
    naturals: Vec<Term>,
    /// The variables that the rules use in arithmetic.
    operands: Vec<Variable>,
}

/// One way for the heads of a second rule to share constraints with those of a first.
#[derive(Clone, Default)]
struct Overlap {
    constraints: Vec<Term>,
    /// The identities for the heads of the second rule.
    ids: Vec<u32>,
    values: Values,
}

/// The variables that these goals use in arithmetic, but for those that a body may bind first.
fn operands(goals: &[Goal], is_guard: bool) -> Vec<Variable> {
    let (mut all, mut earlier) = (Vec::new(), Vec::new());
    for goal in goals {
        let found = match &goal.kind {
            Kind::Builtin(Builtin::Compare(_), term) => Vec::from_iter(term.variables()),
            Kind::Builtin(Builtin::Is, term) => {
                Vec::from_iter(term.children()[usize::from(!is_guard)..].to_vec().variables())
            }
            Kind::Builtin(Builtin::Integer, term) if is_guard => Vec::from_iter(term.variables()),
            Kind::Or(left, right) => [operands(left, false), operands(right, false)].concat(),
            Kind::Not(test) | Kind::If(test, ..) => operands(test, false),
            _ => Vec::new(),
        };
        all.extend(found.into_iter().filter(|variable| is_guard || !earlier.contains(variable)));
        earlier.extend(goal.term().variables());
    }
    all
}

/// The term of which a guard says `integer`. `number` is not enough, since a float would pass it.
fn tested_integer(goal: &Goal) -> Option<&Term> {
    let Kind::Builtin(Builtin::Integer, Term::Apply(name, arguments)) = &goal.kind else {
        return None;
    };
    arguments.first().filter(|_| &**name == "integer")
}

impl Pair {
    /// The pair, unless its equations or the promises show that no state has it.
    fn new(
        sides: [Side; 2],
        Overlap { constraints, mut values, .. }: Overlap,
        rules: &[&Renamed],
        fresh: Fresh,
        promises: &Promises,
    ) -> Option<Self> {
        let guards = Vec::from_iter(rules.iter().flat_map(|rule| rule.guard.clone()));
        solves_equations(&guards, &mut values).then_some(())?;
        let (constraints, guards) = (constraints.substitute(&values), guards.substitute(&values));
        let promised = |least: Promise| {
            let arguments = constraints.iter().flat_map(|constraint| promises.of(constraint));
            Vec::from_iter(arguments.filter(|(_, own)| *own >= least).map(|(term, _)| term.clone()))
        };
        let (mut integers, naturals) = (promised(Promise::Integer), promised(Promise::Natural));
        integers.extend(guards.iter().filter_map(tested_integer).cloned());
        if integers.iter().any(|term| matches!(term, Term::Apply(..))) {
            return None;
        }
        let in_bodies =
            rules.iter().flat_map(|rule| operands(&rule.body.substitute(&values), false));
        let operands = operands(&guards, true).into_iter().chain(in_bodies).collect();
        let pair = Self { sides, constraints, fresh, guards, naturals, operands };
        Some(pair.with_integers(integers.variables()))
    }

    fn with_integers(&self, variables: impl IntoIterator<Item = Variable>) -> Self {
        let integer = |variable: Variable| (variable.clone(), value_of(&variable, Sort::Int));
        let values = &variables.into_iter().map(integer).collect();
        Self {
            constraints: self.constraints.substitute(values),
            guards: self.guards.substitute(values),
            naturals: self.naturals.substitute(values),
            ..self.clone()
        }
    }

    /// The instance in which all that the rules use in arithmetic is an integer.
    pub fn assuming_integers(&self) -> Self {
        self.with_integers(self.operands.clone())
    }

    /// The arguments, counted from 0, of which that assumes anything.
    pub fn assumed_arguments(&self) -> Vec<(Symbol, usize)> {
        let mut found = Vec::new();
        for constraint in &self.constraints {
            for (position, argument) in constraint.children().iter().enumerate() {
                let is_assumed = self.operands.iter().any(|operand| argument.mentions(operand));
                found.extend(symbol(constraint).filter(|_| is_assumed).map(|own| (own, position)));
            }
        }
        found
    }

    /// What is known of every state on which both sides can fire.
    pub fn first_case(&self) -> Case {
        let (mut case, variables) = (Case::default(), self.constraints.variables());
        let integers = variables.iter().filter(|variable| variable.sort == Sort::Int);
        case.integers = integers.cloned().map(Term::from).collect();
        let is_natural = |term| compare(term, Relation::AtLeast, &Term::integer(0));
        case.facts = self.naturals.iter().map(is_natural).collect();
        for goal in self.guards.iter().filter(|goal| goal.variables().is_subset(&variables)) {
            match &goal.kind {
                Kind::Builtin(Builtin::Compare(_) | Builtin::Differ, test) => {
                    case.assume(test, true)
                }
                Kind::Not(inner) => {
                    if let [Goal { kind: Kind::Builtin(Builtin::Compare(_), test), .. }] = &**inner
                    {
                        case.assume(test, false);
                    }
                }
                _ => {}
            }
        }
        case
    }

    /// The least state on which a rule fires.
    pub fn minimal(program: &Program, rule: usize, promises: &Promises) -> Option<Self> {
        let mut fresh = Fresh::default();
        let renamed = Renamed::of(&program.rules[rule], &mut fresh);
        let side = Side { rule, ids: (1..=renamed.heads.len() as u32).collect() };
        let overlap = Overlap { constraints: renamed.heads.clone(), ..Overlap::default() };
        Self::new([side.clone(), side], overlap, &[&renamed], fresh, promises)
    }

    /// The overlaps of two rules in which one removes a constraint that the other needs.
    pub fn critical(program: &Program, this: usize, that: usize, promises: &Promises) -> Vec<Self> {
        let mut fresh = Fresh::default();
        let [own, other] = [this, that].map(|rule| Renamed::of(&program.rules[rule], &mut fresh));
        let first = Side { rule: this, ids: (1..=own.heads.len() as u32).collect() };
        let is_contested = |(id, head): (&u32, &Head)| {
            let shared = program.rules[this].heads.get(*id as usize - 1);
            shared.is_some_and(|shared| shared.is_removed || head.is_removed)
        };
        let pair = |overlap: Overlap| {
            let second = Side { rule: that, ids: overlap.ids.clone() };
            let conflicts = second.ids.iter().zip(&program.rules[that].heads).any(is_contested);
            (conflicts && first != second).then_some(())?;
            Self::new([first.clone(), second], overlap, &[&own, &other], fresh.clone(), promises)
        };
        overlaps(&own.heads, &other.heads).into_iter().filter_map(pair).collect()
    }
}

fn overlaps(own: &[Term], other: &[Term]) -> Vec<Overlap> {
    let mut all = vec![Overlap { constraints: own.to_vec(), ..Overlap::default() }];
    for head in other {
        for mut overlap in std::mem::take(&mut all) {
            for (id, term) in (1..).zip(own).filter(|(id, _)| !overlap.ids.contains(id)) {
                let mut sharing = overlap.clone();
                sharing.ids.push(id);
                all.extend(unifies(head, term, &mut sharing.values).then_some(sharing));
            }
            overlap.constraints.push(head.clone());
            overlap.ids.push(overlap.constraints.len() as u32);
            all.push(overlap);
        }
    }
    all
}
