//! Turns the origins of elements into a ground proof, from the goal up.
//!
//! A premise is older than the element that it serves, so the proof is finite.

use calculus::limit::Limit;
use calculus::lo::{Atom, Multiset, Program, Rule, matchings, par, solve, without};
use calculus::substitution::Syntax;
use calculus::term::Term;
use calculus::unify::Freedom;
use constraints::Solver;
use kernel::Index;
use kernel::lo::{Inference, Instance, Proof, Step};
use rustc_hash::FxHashMap;

use super::bottom_up::{BottomUp, Origin};

struct Writer<'a> {
    program: &'a Program,
    origins: &'a [Origin],
    solver: &'a mut Solver,
    steps: Vec<Step>,
    proved: FxHashMap<Vec<Atom>, Index>,
}

pub fn write(from: &mut BottomUp, goal: &Rule, origin: &Origin) -> Result<Proof, Limit> {
    let (program, origins, solver) = (from.program, &from.origins, &mut from.solver);
    let mut writer =
        Writer { program, origins, solver, steps: Vec::new(), proved: FxHashMap::default() };
    let (_, values) = writer.ground(origin, &[])?;
    let goal = writer.instance(goal, origin, &[], &values)?;
    Ok(Proof { steps: writer.steps, goal })
}

impl Writer<'_> {
    /// An instance of the judgment that lies within `atoms`: its multiset and its values.
    fn ground(&mut self, origin: &Origin, atoms: &[Atom]) -> Result<(Vec<Atom>, Vec<Term>), Limit> {
        let Multiset { atoms: own, constraint } = origin.judgment.multiset();
        for matching in matchings(&own, atoms, true, &|_| Freedom::Any)? {
            if let Some((values, rest)) = solve(matching.unifier, &constraint, &|_| Freedom::Any)?
                && let Some(model) = self.solver.model(&rest)?
            {
                let mut value = |term: &Term, _| model.value(&term.substitute(&values));
                let mut own = own.map_terms(0, &mut value);
                own.sort();
                return Ok((own, origin.judgment.values.map_terms(0, &mut value)));
            }
        }
        Err(Limit::Unsupported(format!("no ground instance was found for `{}`", par(atoms))))
    }

    fn instance(
        &mut self,
        rule: &Rule,
        origin: &Origin,
        atoms: &[Atom],
        values: &[Term],
    ) -> Result<Instance, Limit> {
        let (Rule { head, body, .. }, mut premises) = (rule.instance(values), Vec::new());
        let rest = without(atoms, &head).unwrap_or_default();
        for (branch, &premise) in body.branches()?.iter().zip(&origin.premises) {
            premises.push(calculus::deep(|| self.step(premise, &[&rest[..], branch].concat()))?);
        }
        Ok(Instance { values: values.iter().map(Term::to_string).collect(), premises })
    }

    fn step(&mut self, element: u32, within: &[Atom]) -> Result<Index, Limit> {
        self.solver.budget().check()?;
        let origin = &self.origins[element as usize];
        let (atoms, values) = self.ground(origin, within)?;
        if let Some(&step) = self.proved.get(&atoms) {
            return Ok(step);
        }
        let by = match origin.rule {
            Some(rule) => Inference::Rule(
                rule as Index,
                self.instance(&self.program.rules[rule], origin, &atoms, &values)?,
            ),
            None => {
                let older = Vec::from_iter(atoms.iter().map(|atom| atom.older_by(&values[0])));
                let premise = self.step(origin.premises[0], &older)?;
                if older == atoms {
                    return Ok(premise);
                }
                Inference::Time(values[0].to_string(), premise)
            }
        };
        self.steps.push(Step { atoms: par(&atoms), by });
        self.proved.insert(atoms, self.steps.len() as Index - 1);
        Ok(self.steps.len() as Index - 1)
    }
}
