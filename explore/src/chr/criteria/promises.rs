//! What holds of the arguments of every constraint that a run from an admitted goal adds.
//!
//! The goal keeps the declarations. A rule may break one, and then the promise is weakened, until
//! each rule keeps all promises whenever its heads do.

use std::collections::BTreeMap;

use calculus::chr::{Builtin, Goal, Kind, Program, Promise, Symbol};
use calculus::limit::Limit;
use calculus::term::{Relation, Term};
use constraints::Solver;

use super::flow::{Flow, symbol_of};

/// For each constraint, one promise for each argument.
pub struct Promises(BTreeMap<Symbol, Vec<Promise>>);

impl Promises {
    /// The promises that hold in each of the programs, on goals that all of them admit.
    pub fn kept_by(programs: &[&Program], solver: &mut Solver) -> Result<Self, Limit> {
        let declared = |constraint: &Symbol| {
            let strongest = |position| {
                let each =
                    programs.iter().map(|own| own.declarations.promise(constraint, position));
                each.max().unwrap_or(Promise::Nothing)
            };
            let (_, arity) = constraint;
            (constraint.clone(), (0..*arity).map(strongest).collect())
        };
        let symbols = programs.iter().flat_map(|program| program.declarations.constraints());
        let mut promises = Self(symbols.map(declared).collect());
        while !promises.0.is_empty() && promises.weaken(programs, solver)? {}
        Ok(promises)
    }

    /// Whether some rule may break a promise.
    fn weaken(&mut self, programs: &[&Program], solver: &mut Solver) -> Result<bool, Limit> {
        let mut has_changed = false;
        for rule in programs.iter().flat_map(|program| &program.rules) {
            solver.budget().check()?;
            for call in Flow::of(rule, self).calls() {
                let promises = self.0.get_mut(&symbol_of(&call.constraint)).into_iter().flatten();
                for (promise, argument) in promises.zip(call.constraint.children()) {
                    let kept = call.known.promise(argument, *promise, solver)?;
                    has_changed |= std::mem::replace(promise, kept) != kept;
                }
            }
        }
        Ok(has_changed)
    }

    /// Each argument of a constraint, with its promise.
    pub(super) fn of<'a>(&self, constraint: &'a Term) -> Vec<(&'a Term, Promise)> {
        let promises = self.0.get(&symbol_of(constraint)).into_iter().flatten().copied();
        constraint
            .children()
            .iter()
            .zip(promises.chain(std::iter::repeat(Promise::Nothing)))
            .collect()
    }

    /// The program with `\=` in its guards for each `\==` between ground terms, where the two are
    /// the same test. Only the first stays true when variables get values.
    pub fn applied_to(&self, program: &Program) -> Program {
        let mut program = program.clone();
        for rule in &mut program.rules {
            let arguments =
                Vec::from_iter(rule.heads.iter().flat_map(|head| self.of(&head.pattern)));
            let is_ground = |variable: &Term| {
                arguments.iter().any(|(argument, promise)| {
                    *promise >= Promise::Ground && argument.any(&mut |part| part == variable)
                })
            };
            let replaced = |goal: &Goal| match &goal.kind {
                Kind::Builtin(Builtin::Order(Relation::NotEqual), test)
                    if !test
                        .any(&mut |part| matches!(part, Term::Bound(_)) && !is_ground(part)) =>
                {
                    let test = Term::Apply("\\=".into(), test.children().into());
                    Goal { kind: Kind::Builtin(Builtin::Differ, test), place: goal.place.clone() }
                }
                _ => goal.clone(),
            };
            rule.guard = rule.guard.iter().map(replaced).collect();
        }
        program
    }
}
