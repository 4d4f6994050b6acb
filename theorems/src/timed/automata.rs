//! The claims of `ntcc`, as questions about Büchi automata.

use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::timed::{Copies, Fact, Observer, Part, Rules, Tableau, Temporal, Theory};
use constraints::Solver;
use explore::timed::buchi::{COPIES, Emptiness, emptiness};
use explore::timed::inclusion::{Alphabet, Buchi, Comparison};
use kernel::Index;
use kernel::timed::Argument;

use super::{Answer, found};
use crate::Found;
use crate::words::counted;

fn bounded(copies: usize) -> Answer {
    Answer::Tested(format!(
        "no counterexample in which at most {copies} copies of an agent choose apart"
    ))
}

fn decide(
    theory: &Theory,
    agent: &Part,
    observer: &Observer,
    is_quiescent: bool,
    budget: &Budget,
) -> Result<Emptiness, Limit> {
    emptiness(
        &mut Rules::new(theory, &mut Solver::new(budget)),
        agent,
        observer,
        is_quiescent,
        budget,
    )
}

pub fn responds(
    theory: &Theory,
    agent: &Part,
    letters: &[[Constraint; 2]],
    budget: &Budget,
) -> Result<Found, Limit> {
    let answer =
        match decide(theory, agent, &Observer::Word(letters.to_vec(), None), false, budget)? {
            Emptiness::Lasso(lasso) => {
                Answer::Holds(Argument::Lasso(lasso), "a run gives these outputs".into())
            }
            Emptiness::Ranking(ranking) => {
                let unit =
                    ranking.moments.states.iter().map(|state| state.position).max().unwrap_or(0)
                        as usize;
                let how = format!(
                    "no run that gives the outputs before it gives {} in time unit {}",
                    letters[unit][1],
                    unit + 1
                );
                Answer::Fails(Vec::new(), Argument::Ranking(ranking), Some(how))
            }
            Emptiness::Open(_) => return Err(Limit::Size("the copies of an agent")),
        };
    Ok(found("automata", answer, true))
}

pub fn satisfies(
    theory: &Theory,
    agent: &Part,
    formula: &Temporal,
    inputs: &[Constraint],
    budget: &Budget,
) -> Result<Answer, Limit> {
    let observer =
        Observer::Formula(inputs.iter().cloned().map(Into::into).collect(), Tableau::of(formula));
    Ok(match decide(theory, agent, &observer, false, budget)? {
        Emptiness::Lasso(lasso) => Answer::Fails(inputs.to_vec(), Argument::Lasso(lasso), None),
        Emptiness::Ranking(ranking) => {
            let how = format!(
                "no fair run through {} breaks the formula",
                counted(ranking.ranks.len(), "state")
            );
            Answer::Holds(Argument::Ranking(ranking), how)
        }
        Emptiness::Open(copies) => bounded(copies),
    })
}

pub fn included(
    theory: &Theory,
    agents: &[Part],
    inputs: &[Constraint],
    (is_quiescent, is_mutual): (bool, bool),
    budget: &Budget,
) -> Result<Answer, Limit> {
    if agents[0] == agents[1] {
        return Ok(Answer::Holds(
            Argument::Inclusions(Vec::new()),
            "the agents are the same".into(),
        ));
    }
    let inputs = Vec::from_iter(inputs.iter().cloned().map(Fact::from));
    for (round, most) in COPIES.into_iter().enumerate() {
        match compare(
            theory,
            agents,
            &inputs,
            Copies { most, blurs: true, is_quiescent },
            is_mutual,
            budget,
        ) {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => {}
            Err(_) if round > 0 => return Ok(bounded(COPIES[round - 1])),
            Err(limit) => return Err(limit),
        }
    }
    Ok(bounded(COPIES[COPIES.len() - 1]))
}

/// Each agent has an automaton with no fewer runs than it and one with no more. Mostly they are one.
fn compare(
    theory: &Theory,
    agents: &[Part],
    inputs: &[Fact],
    copies: Copies,
    is_mutual: bool,
    budget: &Budget,
) -> Result<Option<Answer>, Limit> {
    let (mut alphabet, mut automata) = (Alphabet::default(), Vec::new());
    for agent in agents {
        let upper = Buchi::of(theory, agent, inputs, copies, &mut alphabet, budget)?;
        let lower = (!upper.is_exact).then(|| {
            Buchi::of(
                theory,
                agent,
                inputs,
                Copies { blurs: false, ..copies },
                &mut alphabet,
                budget,
            )
        });
        automata.push((upper, lower.transpose()?));
    }
    let upper = |side: usize| {
        let (upper, _) = &automata[side];
        upper
    };
    let (mut inclusions, mut is_open) = (Vec::new(), false);
    let lower = |side: usize| {
        let (upper, lower) = &automata[side];
        lower.as_ref().unwrap_or(upper)
    };
    for side in 0..1 + usize::from(is_mutual) {
        if let Comparison::Within(inclusion) =
            upper(side).compare(lower(1 - side), copies.most, &alphabet, budget)?
        {
            inclusions.push(inclusion);
            continue;
        }
        is_open = true;
        let Comparison::Beyond((letters, start)) =
            lower(side).compare(upper(1 - side), copies.most, &alphabet, budget)?
        else {
            continue;
        };
        let texts =
            letters.iter().map(|letter| letter.each_ref().map(ToString::to_string)).collect();
        let word = Observer::Word(letters, Some(start));
        let [has, lacks] = [side, 1 - side]
            .map(|side| decide(theory, &agents[side], &word, copies.is_quiescent, budget));
        if let (Emptiness::Lasso(has), Emptiness::Ranking(lacks)) = (has?, lacks?) {
            let word = Argument::Word {
                letters: texts,
                repeats_from: start as Index,
                is_reversed: side == 1,
                has,
                lacks,
            };
            return Ok(Some(Answer::Fails(Vec::new(), word, None)));
        }
    }
    Ok((!is_open).then(|| {
        Answer::Holds(
            Argument::Inclusions(inclusions),
            "no word tells the two automata apart".into(),
        )
    }))
}
