//! Goal-directed proof search by the rules of Figure 1, breadth first and with tables.
//!
//! A problem is a list of sequents that share variables, with a satisfiable constraint. It is
//! solved if some values make all of them provable, so problems that share nothing are solved apart.

use std::collections::VecDeque;

use calculus::OrderedSet;
use calculus::comparison::Comparison;
use calculus::constraint::{Constraint, Oracle};
use calculus::limit::{Budget, Limit, Unfolding};
use calculus::lo::{Atom, Goal, Program, Rule};
use calculus::substitution::{Fresh, Syntax, Values};
use calculus::term::{Relation, Sort, Term};
use calculus::unify::{Freedom, Unifier};
use constraints::Solver;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Problem {
    sequents: Vec<Vec<Atom>>,
    conditions: Vec<Constraint>,
}

#[derive(Default)]
struct Status {
    is_solved: bool,
    /// The inferences that have it as a premise.
    uses: Vec<usize>,
}

pub struct TopDown<'a> {
    program: &'a Program,
    goal: &'a Rule,
    solver: Solver,
    /// The first has one empty sequent, on which the goal is used as a rule.
    problems: OrderedSet<Problem>,
    statuses: Vec<Status>,
    /// The conclusion of each inference, and how many of its premises are not solved.
    inferences: Vec<(usize, usize)>,
    next: usize,
}

/// The sequents of atoms that the rules for `⊤`, `⅋` and `&` lead to.
fn decompose(goal: &Goal, context: Vec<Atom>) -> Result<Vec<Vec<Atom>>, Limit> {
    let (mut waiting, mut sequents) = (vec![(vec![goal], context)], Vec::new());
    let mut unfolding = Unfolding::default();
    while let Some((mut goals, mut atoms)) = waiting.pop() {
        unfolding.count()?;
        match goals.pop() {
            None => sequents.push(atoms),
            Some(Goal::Top) => {}
            Some(Goal::Atom(atom)) => {
                atoms.push(atom.clone());
                waiting.push((goals, atoms));
            }
            Some(Goal::Par(parts)) => {
                waiting.push((goals.into_iter().chain(&**parts).collect(), atoms))
            }
            Some(Goal::With(parts)) => {
                waiting.extend(
                    parts.iter().map(|part| ([&goals[..], &[part]].concat(), atoms.clone())),
                );
            }
        }
    }
    Ok(sequents)
}

/// Each way to take the head out of the atoms, with the atoms that are left.
fn take(head: &[Atom], atoms: &[Atom]) -> Result<Vec<(Unifier, Vec<Atom>)>, Limit> {
    let (mut ways, mut unfolding) =
        (vec![(Unifier::default(), atoms.to_vec())], Unfolding::default());
    for wanted in head {
        for (unifier, atoms) in std::mem::take(&mut ways) {
            for (index, atom) in atoms.iter().enumerate() {
                let (mut unifier, is_repeat) =
                    (unifier.clone(), index > 0 && atoms[index - 1] == *atom);
                let mut fits = !is_repeat && atom.symbol() == wanted.symbol();
                for (left, right) in wanted.terms().zip(atom.terms()) {
                    fits = fits && unifier.unify(left, right, &|_| Freedom::Any)?;
                }
                if fits {
                    unfolding.count()?;
                    ways.push((unifier, [&atoms[..index], &atoms[index + 1..]].concat()));
                }
            }
        }
    }
    Ok(ways)
}

impl Problem {
    /// The parts that share no variable and have a sequent, each with its variables numbered.
    fn split(self) -> Vec<Self> {
        let (mut waiting, mut conditions, mut parts) =
            (VecDeque::from(self.sequents), self.conditions, Vec::new());
        while let Some(first) = waiting.pop_front() {
            let (mut variables, mut next) = (first.variables(), 0);
            let mut part = Self { sequents: vec![first], conditions: Vec::new() };
            while let Some(variable) = variables.get_index(next).cloned() {
                let (linked, rest) = waiting
                    .into_iter()
                    .partition(|condition| condition.variables().contains(&variable));
                let bearing = Vec::from_iter(
                    conditions
                        .extract_if(.., |condition| condition.variables().contains(&variable)),
                );
                let linked: VecDeque<Vec<Atom>> = linked;
                variables
                    .extend(linked.iter().flat_map(Syntax::variables).chain(bearing.variables()));
                part.sequents.extend(linked);
                part.conditions.extend(bearing);
                (waiting, next) = (rest, next + 1);
            }
            let mut fresh = Fresh::default();
            let names: Values =
                variables.into_iter().map(|x| (x.clone(), fresh.variable(x.sort).into())).collect();
            part = Self {
                sequents: part.sequents.substitute(&names),
                conditions: part.conditions.substitute(&names),
            };
            part.sequents.iter_mut().for_each(|atoms| atoms.sort());
            part.conditions.sort();
            part.conditions.dedup();
            parts.push(part);
        }
        parts
    }
}

impl<'a> TopDown<'a> {
    pub fn new(program: &'a Program, goal: &'a Rule, budget: &Budget) -> Self {
        let problems =
            OrderedSet::from_iter([Problem { sequents: vec![Vec::new()], conditions: Vec::new() }]);
        let (solver, statuses) = (Solver::new(budget), vec![Status::default()]);
        Self { program, goal, solver, problems, statuses, inferences: Vec::new(), next: 0 }
    }

    /// Looks at about `effort` more atoms. Says whether the goal is provable, once that is known.
    pub fn turn(&mut self, effort: u64) -> Result<Option<bool>, Limit> {
        let mut work = 0;
        while !self.statuses[0].is_solved {
            let Some(problem) = self.problems.get_index(self.next).cloned() else {
                return Ok(Some(false));
            };
            if work > effort {
                return Ok(None);
            }
            let rules = self.program.rules.iter().map(|rule| &**rule);
            for rule in if self.next == 0 { vec![self.goal] } else { rules.collect() } {
                for next in self.backchain(&problem, rule)? {
                    work += 1
                        + (next.sequents.iter().flatten().count() / 8 + next.conditions.len())
                            as u64;
                    self.infer(next.split());
                }
            }
            self.next += 1;
        }
        Ok(Some(true))
    }

    /// The problems after some time has passed in the first sequent and the rule has been used on it.
    fn backchain(&mut self, problem: &Problem, rule: &Rule) -> Result<Vec<Problem>, Limit> {
        let (mut atoms, mut conditions) = (problem.sequents[0].clone(), problem.conditions.clone());
        if !rule.head.iter().all(|wanted| atoms.iter().any(|atom| atom.symbol() == wanted.symbol()))
        {
            return Ok(Vec::new());
        }
        let mut fresh = Fresh::default();
        fresh.avoid(problem.sequents.variables().iter().chain(&conditions.variables()));
        if atoms.iter().any(|atom| atom.age.is_some()) {
            let delay = Term::from(fresh.variable(Sort::Real));
            atoms = atoms.iter().map(|atom| atom.older_by(&delay)).collect();
            conditions.push(Constraint::compare(Relation::AtLeast, delay, Term::integer(0)));
        }
        let rule = rule.instance(&Vec::from_iter(
            rule.variables.iter().map(|x| fresh.variable(x.sort).into()),
        ));
        conditions.extend_from_slice(rule.constraint.conjuncts());
        let mut results = Vec::new();
        for (mut unifier, rest) in take(&rule.head, &atoms)? {
            self.solver.budget().check()?;
            let mut others = Vec::new();
            for condition in conditions.iter().cloned() {
                match condition {
                    Constraint::Compare(relation, sides) => {
                        unifier.deferred.push(Comparison { relation, sides })
                    }
                    other => others.push(other),
                }
            }
            if !unifier.simplify(&|_| Freedom::Any)? {
                continue;
            }
            others.extend(
                unifier
                    .deferred
                    .into_iter()
                    .map(|comparison| Constraint::Compare(comparison.relation, comparison.sides)),
            );
            let conditions = others.substitute(&unifier.values);
            if self.solver.satisfiable(&Constraint::all(conditions.clone()))? {
                let sequents = [&problem.sequents[1..], &decompose(&rule.body, rest)?].concat();
                let sequents = sequents.substitute(&unifier.values);
                sequents.iter().flatten().flat_map(Atom::terms).try_for_each(Term::check_size)?;
                results.push(Problem { sequents, conditions });
            }
        }
        Ok(results)
    }

    /// Notes that the current problem is solved once all the premises are.
    fn infer(&mut self, premises: Vec<Problem>) {
        let (inference, mut open) = (self.inferences.len(), 0);
        for premise in premises {
            let (index, _) = self.problems.insert_full(premise);
            self.statuses.resize_with(self.problems.len(), Status::default);
            if !self.statuses[index].is_solved {
                self.statuses[index].uses.push(inference);
                open += 1;
            }
        }
        self.inferences.push((self.next, open));
        let mut solved = Vec::from_iter((open == 0).then_some(self.next));
        while let Some(problem) = solved.pop() {
            self.statuses[problem].is_solved = true;
            for inference in std::mem::take(&mut self.statuses[problem].uses) {
                let (conclusion, open) = &mut self.inferences[inference];
                *open -= 1;
                solved.extend((*open == 0).then_some(*conclusion));
            }
        }
    }
}
