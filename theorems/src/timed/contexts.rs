//! Looks for a context that tells two agents apart, and compares their reactive sequences.
//!
//! One kind of context is made from a sequence that only one agent has. The other is every small
//! agent beside them, which knows nothing of sequences, so Theorem 1 is tested both ways.

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::term::Variable;
use calculus::timed::laws::{hideable, in_context};
use calculus::timed::reactions::Reactions;
use calculus::timed::{self, Agent, Calculus, Law, Part, Rules, Theory};
use constraints::Solver;
use explore::timed::sequences::{Comparison, compare, constraint, observer};
use kernel::Evidence;
use kernel::timed::{Argument, Proof, Sequences};

use super::{Answer, ends, found, pieces, plain_inputs};
use crate::words::counted;
use crate::{Finding, Found};

/// The most processes of one run in a context, and the most instants that a small agent waits.
const PROCESSES: u32 = 2_000;
const INSTANTS: usize = 3;
const LENGTH: u32 = 8;

struct Search<'a> {
    /// It has the procedure that `diverge` calls.
    theory: Theory,
    diverge: Part,
    agents: &'a [Part],
    solver: Solver,
    tried: usize,
}

impl<'a> Search<'a> {
    fn new(theory: &Theory, agents: &'a [Part], budget: &Budget) -> Self {
        let (theory, diverge) = theory.with_divergence(agents);
        Self { theory, diverge, agents, solver: Solver::new(budget), tried: 0 }
    }

    fn try_context(
        &mut self,
        beside: &Part,
        hidden: &[Variable],
        inputs: &[Constraint],
    ) -> Result<Option<Answer>, Limit> {
        let both =
            Vec::from_iter(self.agents.iter().map(|agent| in_context(agent, beside, hidden)));
        let answer = ends::within(
            &self.theory,
            Law::Equivalent,
            &both,
            inputs,
            PROCESSES,
            &mut self.solver,
        )?;
        self.tried += usize::from(answer.is_some());
        let Some(Answer::Fails(inputs, Argument::Processes(processes), Some(how))) = answer else {
            return Ok(None);
        };
        let binders = String::from_iter(hidden.iter().map(|x| format!("exists {x}: {}. ", x.sort)));
        let diverges = self.theory.contents(&[beside]).contains(&&self.diverge);
        let note =
            if diverges { format!(" with `agent {0} = {0}`", self.diverge) } else { String::new() };
        let how = format!("in the context `{binders}[·] || ({beside})`{note}, {how}");
        let hidden = hidden.iter().map(ToString::to_string).collect();
        Ok(Some(Answer::Fails(
            inputs,
            Argument::Context { beside: beside.to_string(), hidden, processes },
            Some(how),
        )))
    }

    /// Agents that wait and then tell or test one of the constraints, alone and with a variable hidden.
    fn small(&mut self, inputs: &[Constraint]) -> Result<Option<Answer>, Limit> {
        let pieces =
            Vec::from_iter(pieces(&self.theory, self.agents, &[]).into_iter().take(super::PIECES));
        let tell = |told: &Constraint| Part::from(Agent::Tell(told.clone().into()));
        let mut actions = Vec::from_iter(pieces.iter().map(tell));
        for test in &pieces {
            for result in pieces.iter().filter(|piece| *piece != test).chain([&Constraint::FALSE]) {
                actions.push(Agent::ask(test.clone(), tell(result)));
                let is_timed = *self.theory.declarations == Calculus::Tccp;
                actions.extend(is_timed.then(|| {
                    Agent::Now(test.clone().into(), Agent::Stop.into(), tell(result)).into()
                }));
            }
        }
        let mut all = vec![Part::from(Agent::Stop)];
        for _ in 0..=if *self.theory.declarations == Calculus::Tccp { INSTANTS } else { 0 } {
            all.extend(actions.clone());
            actions =
                actions.into_iter().map(|action| Agent::ask(Constraint::TRUE, action)).collect();
        }
        let hidden = hideable(&self.theory, self.agents).into_iter().map(|variable| vec![variable]);
        for hidden in [Vec::new()].into_iter().chain(hidden) {
            for beside in &all {
                if let found @ Some(_) = self.try_context(beside, &hidden, inputs)? {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// How the sequences compare, in words; and for abstract ones a context made from the difference.
    fn by_sequences(
        &mut self,
        is_abstract: bool,
        length: u32,
    ) -> Result<(Comparison, String, Option<Answer>), Limit> {
        let (theory, budget) = (self.theory.clone(), self.solver.budget().clone());
        let solver = &mut Solver::new(&budget);
        let rules = &mut Rules::new(&theory, solver);
        let reactions = &mut Reactions::of(rules, self.agents, is_abstract)?;
        let comparison =
            compare(reactions, &[self.agents[0].clone(), self.agents[1].clone()], length, &budget)?;
        let (how, mut answer) = match &comparison {
            Comparison::Same(_) => (
                "the agents have the same sequences of every length, over their own variables"
                    .into(),
                None,
            ),
            Comparison::Alike => (
                format!(
                    "the agents have the same sequences of up to {}",
                    counted(length as usize, "pair")
                ),
                None,
            ),
            Comparison::Apart(side, pairs) => {
                let text = String::from_iter(pairs.iter().map(|pair| {
                    format!(
                        "<{}, {}>",
                        constraint(reactions, pair[0]),
                        constraint(reactions, pair[1])
                    )
                }));
                (
                    format!(
                        "only the {} agent has the sequence {text}",
                        ["first", "second"][*side]
                    ),
                    None,
                )
            }
        };
        if let (Comparison::Apart(_, pairs), true) = (&comparison, is_abstract) {
            answer = self.try_context(
                &observer(reactions, pairs, &self.diverge),
                &[],
                &[constraint(reactions, pairs[0][0])],
            )?;
        }
        Ok((comparison, how, answer))
    }
}

pub fn interchangeable(
    theory: &Theory,
    agents: &[Part],
    given: &Option<Vec<Constraint>>,
    budget: &Budget,
) -> Result<Found, Limit> {
    let mut search = Search::new(theory, agents, budget);
    let mut result =
        search.small(&given.clone().unwrap_or_else(|| plain_inputs(theory, agents, &[])));
    if *theory.declarations == Calculus::Tccp && given.is_none() && matches!(result, Ok(None)) {
        result = search.by_sequences(true, LENGTH).map(|(_, _, answer)| answer);
    }
    let answer = match result {
        Ok(Some(answer)) => answer,
        Err(limit) if search.tried == 0 => return Err(limit),
        _ if search.tried == 0 => return Err(Limit::Size("the runs in a context")),
        _ => Answer::Tested(format!(
            "none of {} tells the agents apart",
            counted(search.tried, "context")
        )),
    };
    Ok(found("contexts", answer, given.is_some()))
}

pub fn sequences(
    theory: &Theory,
    kind: timed::Sequences,
    agents: &[Part; 2],
    length: u32,
    budget: &Budget,
) -> Result<Found, Limit> {
    let mut search = Search::new(theory, agents, budget);
    let (comparison, mut how, mut context) =
        search.by_sequences(kind != timed::Sequences::Same, length)?;
    let sequences = match comparison {
        Comparison::Apart(_, pairs) => Some(Sequences::Apart(pairs)),
        Comparison::Same(arrivals) => Some(Sequences::Same(arrivals)),
        Comparison::Alike => None,
    };
    let argument = if kind == timed::Sequences::FullyAbstract {
        if context.is_none() {
            context = search.small(&plain_inputs(theory, agents, &[]))?;
        }
        how += &match &context {
            Some(Answer::Fails(.., Some(why))) => format!("; {why}"),
            _ => format!("; none of {} tells them apart", counted(search.tried, "context")),
        };
        match (sequences, context) {
            (Some(sequences), Some(Answer::Fails(inputs, argument, _))) => {
                let inputs = Some(inputs.iter().map(ToString::to_string).collect());
                Some(Argument::Abstraction {
                    sequences,
                    context: Proof { inputs, argument }.into(),
                })
            }
            (None | Some(Sequences::Same(_)), None) => None,
            _ => return Err(Limit::Unsupported(how)),
        }
    } else {
        sequences.map(Argument::Sequences)
    };
    let evidence =
        |argument| Finding::Evidence(Evidence::Timed(Proof { inputs: None, argument }).into());
    Ok(Found {
        finding: argument.map_or(Finding::Tested, evidence),
        method: "reactive sequences",
        remark: Some(how),
    })
}
