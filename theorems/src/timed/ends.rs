//! The claims of `ccp` and `tccp` about where runs come to rest.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::timed::laws::{Judgment, judge};
use calculus::timed::{Law, Part, Rules, Theory};
use constraints::Solver;
use explore::timed::{Processes, Recorder, export_processes};
use kernel::Index;
use kernel::timed::Argument;

use super::{Answer, found};
use crate::Found;
use crate::words::{counted, listed};

pub fn outputs(
    theory: &Theory,
    agent: &Part,
    [input, output]: [&Constraint; 2],
    budget: &Budget,
) -> Result<Found, Limit> {
    let solver = &mut Solver::new(budget);
    let rules = &mut Rules::new(theory, solver);
    let (mut space, mut others) =
        (Processes::of(rules, agent, input, budget)?, OrderedSet::default());
    while let Some(end) = space.next_end(Index::MAX)? {
        let store = space.state(end).store.visible();
        if space.system.rules.oracle.equivalent(&store, output)? {
            let how = format!("a run of {} ends there", counted(space.path(end).len(), "step"));
            return Ok(found(
                "exploration",
                Answer::Holds(Argument::Processes(export_processes(space.run(end))), how),
                true,
            ));
        }
        others.insert(store);
    }
    let how = match others.len() {
        0 => "no run comes to rest".into(),
        _ => format!("runs end only in {}", listed(&Vec::from_iter(others), "; ")),
    };
    Ok(found(
        "exploration",
        Answer::Fails(Vec::new(), Argument::Processes(export_processes(space.states())), Some(how)),
        true,
    ))
}

/// The law among the nearest `most` processes of each run, and the processes that it rests on.
pub fn within(
    theory: &Theory,
    law: Law,
    agents: &[Part],
    inputs: &[Constraint],
    most: Index,
    solver: &mut Solver,
) -> Result<Option<Answer>, Limit> {
    let budget = solver.budget().clone();
    let recorder = &mut Recorder {
        rules: Rules::new(theory, solver),
        budget,
        most,
        kept: OrderedSet::default(),
    };
    let answer = match judge(law, agents, inputs, recorder)? {
        Judgment::Open => return Ok(None),
        Judgment::Holds => {
            let how =
                format!("none of {} is a counterexample", counted(recorder.kept.len(), "state"));
            Answer::Holds(Argument::Processes(export_processes(&recorder.kept)), how)
        }
        Judgment::Fails(inputs, how) => {
            recorder.kept.clear();
            judge(law, agents, &inputs, recorder)?;
            Answer::Fails(inputs, Argument::Processes(export_processes(&recorder.kept)), Some(how))
        }
    };
    Ok(Some(answer))
}

pub fn law(
    theory: &Theory,
    law: Law,
    agents: &[Part],
    inputs: &[Constraint],
    budget: &Budget,
) -> Result<Answer, Limit> {
    const FIRST: Index = 32;
    let (solver, mut most) = (&mut Solver::new(budget), FIRST);
    loop {
        match within(theory, law, agents, inputs, most, solver) {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => most = most.saturating_mul(4),
            Err(limit) if most > FIRST => {
                return Ok(Answer::Tested(format!(
                    "no counterexample among the nearest {} states of each start, until {limit}",
                    most / 4
                )));
            }
            Err(limit) => return Err(limit),
        }
    }
}
