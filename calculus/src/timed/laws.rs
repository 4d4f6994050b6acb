//! What the claims of ccp and tccp say, in terms of the ends of runs (Definition 7).
//!
//! A list of ends may be incomplete, so each claim has a third answer.

use super::{Agent, Law, Part, Status, Theory};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::program::{Call, Definition};
use crate::substitution::Syntax;
use crate::term::{Relation, Sort, Term, Variable};

/// All constraints are listed for variables that have up to this many valuations.
const VALUATIONS: usize = 8;

#[derive(Default)]
pub struct Ends {
    pub list: Vec<(Status, Constraint)>,
    pub is_complete: bool,
}

pub trait Runs {
    fn ends(&mut self, agent: &Part, input: &Constraint) -> Result<Ends, Limit>;
    fn oracle(&mut self) -> &mut dyn Oracle;
}

pub enum Judgment {
    Holds,
    /// The inputs on which it fails, and how.
    Fails(Vec<Constraint>, String),
    Open,
}

impl Ends {
    /// Whether some run ends in this store, and if a status is given with that one.
    pub fn has(
        &self,
        status: Option<Status>,
        store: &Constraint,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<bool>, Limit> {
        for (own, end) in &self.list {
            if status.is_none_or(|wanted| wanted == *own) && oracle.equivalent(end, store)? {
                return Ok(Some(true));
            }
        }
        Ok(self.is_complete.then_some(false))
    }
}

/// The law, on each of the inputs.
pub fn judge(
    law: Law,
    agents: &[Part],
    inputs: &[Constraint],
    runs: &mut dyn Runs,
) -> Result<Judgment, Limit> {
    let (mut is_open, mut earlier) = (false, Vec::<(&Constraint, Ends)>::new());
    for input in inputs {
        let fails = |how: String| {
            Ok(Judgment::Fails(vec![input.clone()], format!("on the input {input}, {how}")))
        };
        let all =
            agents.iter().map(|agent| runs.ends(agent, input)).collect::<Result<Vec<_>, _>>()?;
        is_open |= all.iter().any(|ends| !ends.is_complete);
        for (side, (status, end)) in all
            .iter()
            .enumerate()
            .flat_map(|(side, ends)| ends.list.iter().map(move |end| (side, end)))
        {
            match law {
                Law::DeadlockFree if *status == Status::Deadlock => {
                    return fails(format!("a run is stuck in {end}"));
                }
                Law::Extensive if !runs.oracle().entails(end, input)? => {
                    return fails(format!("a run ends in {end}"));
                }
                Law::Equivalent | Law::Replaces | Law::Interchangeable => {
                    let status = Some(*status).filter(|_| law == Law::Replaces);
                    if all[1 - side].has(status, end, runs.oracle())? == Some(false) {
                        let how = status
                            .map_or(String::new(), |status| format!(" with {}", status.name()));
                        return fails(format!(
                            "only the {} agent can end{how} in {end}",
                            ["first", "second"][side]
                        ));
                    }
                }
                Law::Idempotent => {
                    let again = runs.ends(&agents[0], end)?;
                    is_open |= !again.is_complete;
                    for (_, further) in &again.list {
                        if !runs.oracle().entails(end, further)? {
                            return fails(format!(
                                "a run ends in {end}, and from there one ends in {further}"
                            ));
                        }
                    }
                }
                Law::Monotone => {
                    let others = earlier
                        .iter()
                        .map(|(other, ends)| (*other, ends))
                        .chain([(input, &all[0])]);
                    for (other, (_, theirs)) in others
                        .flat_map(|(other, ends)| ends.list.iter().map(move |end| (other, end)))
                    {
                        for [more, its, less, lower] in
                            [[input, end, other, theirs], [other, theirs, input, end]]
                        {
                            if runs.oracle().entails(more, less)?
                                && !runs.oracle().entails(its, lower)?
                            {
                                let how = format!(
                                    "the input {less} can end in {lower}, and the input {more} in {its}"
                                );
                                return Ok(Judgment::Fails(vec![less.clone(), more.clone()], how));
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        if law == Law::Intersects {
            let both = runs.ends(&Agent::all(agents.to_vec()), input)?;
            let rests = all
                .iter()
                .chain([&both])
                .map(|ends| ends.has(None, input, runs.oracle()))
                .collect::<Result<Option<Vec<_>>, _>>()?;
            match rests.as_deref() {
                Some(&[this, that, both]) if both != (this && that) => {
                    return fails(format!(
                        "the agents can rest {}",
                        if both {
                            "together and not each alone"
                        } else {
                            "each alone and not together"
                        }
                    ));
                }
                _ => is_open |= rests.is_none(),
            }
        }
        earlier.extend(all.into_iter().next().map(|ends| (input, ends)));
    }
    Ok(if is_open { Judgment::Open } else { Judgment::Holds })
}

/// Each valuation of the variables of these agents and constraints, if they are few and there is no
/// uninterpreted atom.
pub fn valuations<'a>(
    theory: &'a Theory,
    agents: &'a [Part],
    others: impl Iterator<Item = &'a Constraint>,
) -> Option<Vec<Constraint>> {
    let (contents, others) = (theory.contents(&Vec::from_iter(agents)), Vec::from_iter(others));
    let mut facts = contents
        .iter()
        .flat_map(|agent| agent.facts())
        .map(|fact| &**fact)
        .chain(others.iter().copied());
    (!facts.any(Constraint::has_atoms)).then_some(())?;
    let called = theory.program.used_by(&Vec::from_iter(agents));
    let bodies = called.iter().map(|name| &theory.program.definitions[name].body).chain(agents);
    let mut variables = OrderedSet::from_iter(
        bodies.flat_map(Syntax::variables).chain(others.into_iter().flat_map(Syntax::variables)),
    );
    variables.sort();
    variables.iter().try_fold(vec![Constraint::TRUE], |all, variable| {
        let term = Term::from(variable.clone());
        let values = match variable.sort {
            Sort::Bool => vec![Constraint::holds(term.clone()), Constraint::holds(term).negated()],
            Sort::Range(low, high) => (low..=high)
                .take(VALUATIONS + 1)
                .map(|value| {
                    Constraint::compare(Relation::Equal, term.clone(), Term::integer(value))
                })
                .collect(),
            _ => return None,
        };
        Some(Vec::from_iter(all.iter().flat_map(|old| values.iter().map(|value| old.and(value)))))
            .filter(|valuations| valuations.len() <= VALUATIONS)
    })
}

/// Every constraint that these agents and constraints can tell apart, if they have few valuations.
pub fn every_input<'a>(
    theory: &'a Theory,
    agents: &'a [Part],
    others: impl Iterator<Item = &'a Constraint>,
) -> Option<Vec<Constraint>> {
    valuations(theory, agents, others).map(|all| every_constraint(&all))
}

/// Every union of these valuations. Number n is true of the valuations whose bits n has.
pub fn every_constraint(all: &[Constraint]) -> Vec<Constraint> {
    let of = |set: usize| match set + 1 == 1 << all.len() {
        true => Constraint::TRUE,
        false => Constraint::any(
            all.iter()
                .enumerate()
                .filter(|&(index, _)| set >> index & 1 == 1)
                .map(|(_, valuation)| valuation.clone()),
        ),
    };
    (0..1 << all.len()).map(of).collect()
}

impl Theory {
    /// This theory with one more procedure, which calls itself for ever, and a call of that.
    pub fn with_divergence(&self, agents: &[Part]) -> (Self, Part) {
        let (mut program, mut name) = ((*self.program).clone(), "diverge".to_owned());
        let used = program.used_by(&Vec::from_iter(agents));
        while used.contains(&*name) {
            name.push('\'');
        }
        let call = Part::from(Agent::Call(Call {
            name: name.as_str().into(),
            arguments: Default::default(),
        }));
        program
            .definitions
            .insert(name.into(), Definition { parameters: Vec::new(), body: call.clone() });
        (Self { program: program.into(), ..self.clone() }, call)
    }
}

/// The variables that a context may hide: those of the agents that no definition has free.
pub fn hideable(theory: &Theory, agents: &[Part]) -> Vec<Variable> {
    let called = theory.program.used_by(&Vec::from_iter(agents));
    let global = OrderedSet::from_iter(
        called.iter().flat_map(|name| theory.program.definitions[name].body.variables()),
    );
    agents.to_vec().variables().into_iter().filter(|variable| !global.contains(variable)).collect()
}

/// The context `exists hidden. (beside || [·])` around an agent.
pub fn in_context(agent: &Part, beside: &Part, hidden: &[Variable]) -> Part {
    Agent::exists(Agent::all([beside.clone(), agent.clone()]), hidden.iter())
}
