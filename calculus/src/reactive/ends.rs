//! What the claims about the ends of runs say (Definition 7).
//!
//! A list of ends may be incomplete, so each claim has a third answer.

use super::Law;
use crate::constraint::{Constraint, Oracle};
use crate::defined::Tree;
use crate::limit::Limit;
use crate::system::{Atom, Machine, State, System};

/// How a run comes to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Success,
    Deadlock,
    Inconsistent,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["success", "deadlock", "inconsistent"][self as usize]
    }
}

/// The status and the visible store of a configuration at rest.
pub fn end(machine: &mut Machine, state: State) -> Result<(Status, Constraint), Limit> {
    let store = machine.constraint(state).map_or(Constraint::TRUE, Constraint::visible);
    let status = match machine.holds(Atom::Final, state, None)? {
        _ if store == Constraint::FALSE => Status::Inconsistent,
        true => Status::Success,
        false => Status::Deadlock,
    };
    Ok((status, store))
}

#[derive(Default)]
pub struct Ends {
    pub list: Vec<(Status, Constraint)>,
    pub is_complete: bool,
}

pub trait Runs<'a> {
    fn ends(&mut self, agent: &Tree, input: &Constraint) -> Result<Ends, Limit>;
    fn machine(&mut self) -> &mut Machine<'a>;

    fn oracle<'s>(&'s mut self) -> &'s mut (dyn Oracle + 'a)
    where
        'a: 's,
    {
        &mut *self.machine().interpreter.oracle
    }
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

/// The law for the agents of the machine, on each of the inputs.
pub fn judge(law: Law, inputs: &[Constraint], runs: &mut dyn Runs) -> Result<Judgment, Limit> {
    let (agents, mut is_open) = (runs.machine().agents.clone(), false);
    let mut earlier = Vec::new();
    for input in inputs {
        let mut all =
            agents.iter().map(|agent| runs.ends(agent, input)).collect::<Result<Vec<_>, _>>()?;
        is_open |= all.iter().any(|ends| !ends.is_complete);
        let mut case = Case { input, ends: &all, runs, is_open: &mut is_open };
        let fault = match law {
            Law::DeadlockFree => case.deadlock(),
            Law::Equivalent | Law::Replaces => case.lone_end(law == Law::Replaces)?,
            Law::Extensive => case.loss()?,
            Law::Idempotent => case.further_end(&agents[0])?,
            Law::Intersects => case.lone_resting_point(&agents)?,
            Law::Monotone => {
                let probes =
                    inputs.iter().enumerate().filter(|(position, _)| position.is_power_of_two());
                let entailing = probes
                    .map(|(_, probe)| runs.oracle().entails(probe, input))
                    .collect::<Result<_, _>>()?;
                earlier.push((input, all.swap_remove(0), entailing));
                match inversion(&earlier, runs.oracle())? {
                    Some(fails) => return Ok(fails),
                    None => None,
                }
            }
        };
        if let Some(how) = fault {
            return Ok(Judgment::Fails(
                vec![input.clone()],
                format!("on the input {input}, {how}"),
            ));
        }
    }
    Ok(if is_open { Judgment::Open } else { Judgment::Holds })
}

/// One input, with the ends of each agent's runs from there. Each method looks for one kind of fault.
struct Case<'c, 'a> {
    input: &'c Constraint,
    ends: &'c [Ends],
    runs: &'c mut dyn Runs<'a>,
    is_open: &'c mut bool,
}

type Fault = Result<Option<String>, Limit>;

impl Case<'_, '_> {
    fn deadlock(&self) -> Option<String> {
        let (_, end) = self.ends[0].list.iter().find(|(status, _)| *status == Status::Deadlock)?;
        Some(format!("a run is stuck in {end}"))
    }

    fn lone_end(&mut self, compares_status: bool) -> Fault {
        for (side, word) in ["first", "second"].into_iter().enumerate() {
            for (status, end) in &self.ends[side].list {
                let status = compares_status.then_some(*status);
                if self.ends[1 - side].has(status, end, self.runs.oracle())? == Some(false) {
                    let how =
                        status.map_or(String::new(), |status| format!(" with {}", status.name()));
                    return Ok(Some(format!("only the {word} agent can end{how} in {end}")));
                }
            }
        }
        Ok(None)
    }

    fn loss(&mut self) -> Fault {
        for (_, end) in &self.ends[0].list {
            if !self.runs.oracle().entails(end, self.input)? {
                return Ok(Some(format!("a run ends in {end}")));
            }
        }
        Ok(None)
    }

    fn further_end(&mut self, agent: &Tree) -> Fault {
        for (_, end) in &self.ends[0].list {
            let again = self.runs.ends(agent, end)?;
            *self.is_open |= !again.is_complete;
            for (_, further) in &again.list {
                if !self.runs.oracle().equivalent(end, further)? {
                    return Ok(Some(format!(
                        "a run ends in {end}, and from there one ends in {further}"
                    )));
                }
            }
        }
        Ok(None)
    }

    fn lone_resting_point(&mut self, agents: &[Tree]) -> Fault {
        let grammar = &self.runs.machine().interpreter.definition.grammar;
        let parallel = grammar.parallel().ok_or_else(super::context::no_parallel)?;
        let both = self.runs.ends(&Tree::phrase(grammar, parallel, agents.to_vec()), self.input)?;
        let rests = self
            .ends
            .iter()
            .chain([&both])
            .map(|ends| ends.has(None, self.input, self.runs.oracle()));
        let Some(rests) = rests.collect::<Result<Option<Vec<_>>, _>>()? else {
            *self.is_open = true;
            return Ok(None);
        };
        Ok(match (rests[0] && rests[1], rests[2]) {
            (false, true) => Some("the agents can rest together and not each alone".into()),
            (true, false) => Some("the agents can rest each alone and not together".into()),
            _ => None,
        })
    }
}

/// Two inputs, of which one is the last, where the stronger has an end that does not entail one of the
/// weaker. Each input comes with which of a few others entail it. What entails the stronger one entails the
/// weaker, which rules out most pairs.
fn inversion(
    all: &[(&Constraint, Ends, Vec<bool>)],
    oracle: &mut dyn Oracle,
) -> Result<Option<Judgment>, Limit> {
    let last = &all[all.len() - 1];
    for [(more, its_ends, these), (less, lower_ends, those)] in
        all.iter().flat_map(|other| [[last, other], [other, last]])
    {
        if these.iter().zip(those).any(|(this, that)| this > that) {
            continue;
        }
        for ((_, its), (_, lower)) in its_ends
            .list
            .iter()
            .flat_map(|its| lower_ends.list.iter().map(move |lower| (its, lower)))
        {
            if !oracle.entails(its, lower)? && oracle.entails(more, less)? {
                let how =
                    format!("the input {less} can end in {lower}, and the input {more} in {its}");
                return Ok(Some(Judgment::Fails(vec![(*less).clone(), (*more).clone()], how)));
            }
        }
    }
    Ok(None)
}
