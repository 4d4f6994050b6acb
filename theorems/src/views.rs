//! Ways to look at one agent: its outcomes, its states, its normal form and its translation.
//!
//! The agent is the subject of a claim that only carries it. No view is a verdict, and none is
//! certified.

use std::fmt::Write;

use calculus::OrderedSet;
use calculus::aut::Steps;
use calculus::cc::{self, Equivalence};
use calculus::claim::About;
use calculus::constraint::Constraint;
use calculus::ill::Formulas;
use calculus::lcc::{self, Configuration, Part};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use explore::cc::Trees;
use explore::lcc::Runs;
use explore::{Space, System};
use kernel::lcc::Translation as _;

use crate::explain::last_agent;
use crate::translation::Translation;

/// How a run ends: `success`, or `suspended` if an agent is left waiting.
#[derive(PartialEq, Eq, Hash)]
pub struct Outcome {
    pub status: &'static str,
    pub store: Vec<String>,
}

/// States and steps. State 0 is the start.
pub struct Graph {
    labels: OrderedSet<String>,
    steps: Steps,
}

fn no_such(view: &str) -> Limit {
    Limit::Unsupported(format!("an agent of this calculus has no {view}"))
}

fn status(is_success: bool) -> &'static str {
    if is_success { "success" } else { "suspended" }
}

/// The outcomes, and the limit that cut the list short if one did.
pub fn outcomes(about: &About, budget: &Budget) -> (Vec<Outcome>, Option<Limit>) {
    match about {
        About::Cc(theory, cc::Property::Answers(agent, _)) => {
            let (ends, limit) = explore::cc::ends(agent, &theory.program, &mut Solver::new(budget));
            let outcome = |(stops, store): (bool, Constraint)| {
                let parts = store.conjuncts().iter().filter(|it| **it != Constraint::TRUE);
                Outcome { status: status(stops), store: parts.map(ToString::to_string).collect() }
            };
            (ends.into_iter().map(outcome).collect(), limit)
        }
        About::Lcc(theory, lcc::Property::Sound(agent)) => {
            let mut found = OrderedSet::default();
            let limit = Runs::of(agent, &theory.program, budget).and_then(|mut space| {
                while let Some(state) = space.expand()? {
                    let is_final = space.steps(state).is_some_and(<[_]>::is_empty);
                    found.extend(is_final.then(|| final_outcome(space.state(state))));
                }
                Ok(())
            });
            (found.into_iter().collect(), limit.err())
        }
        _ => (Vec::new(), Some(no_such("outcomes"))),
    }
}

fn final_outcome(end: &Configuration) -> Outcome {
    let (tokens, agents): (Vec<_>, Vec<_>) =
        end.parts.iter().partition(|it| matches!(***it, Part::Token(_)));
    let is_success = agents
        .iter()
        .all(|it| matches!(&***it, Part::Agent(_, lcc::Agent::Ask(ask)) if ask.persistent));
    Outcome { status: status(is_success), store: tokens.iter().map(|it| it.to_string()).collect() }
}

pub fn graph(about: &About, budget: &Budget) -> Result<Graph, Limit> {
    match about {
        About::Cc(theory, cc::Property::Answers(agent, _)) => {
            let solver = &mut Solver::new(budget);
            Graph::of(Trees::of(&[agent], &theory.program, solver)?.0, |trees, it| {
                trees.label(it).to_string()
            })
        }
        About::Lcc(theory, lcc::Property::Sound(agent)) => {
            Graph::of(Runs::of(agent, &theory.program, budget)?, |_, rule| rule.to_string())
        }
        _ => Err(no_such("states")),
    }
}

impl Graph {
    fn of<S: System>(
        mut space: Space<S>,
        text: impl Fn(&S, S::Label) -> String,
    ) -> Result<Self, Limit> {
        space.expand_all()?;
        let (mut labels, mut steps) = (OrderedSet::default(), Steps::default());
        for state in space.indexes() {
            let own = space.steps(state).unwrap_or_default().iter();
            steps.push(
                own.map(|&(label, to)| {
                    (labels.insert_full(text(&space.system, label)).0 as u32, to)
                }),
            );
        }
        Ok(Self { labels, steps })
    }

    pub fn tree(&self) -> String {
        let mut text = String::new();
        for state in self.steps.states() {
            let _ = writeln!(text, "state {state}");
            for &(label, to) in self.steps.of(state) {
                let _ = writeln!(text, "  {} -> state {to}", self.labels[label as usize]);
            }
        }
        text
    }

    /// Other tools end a label at its first double quote, so one inside it is spelled out.
    pub fn aut(&self) -> String {
        let label =
            |label: u32| self.labels[label as usize].replace('\\', "\\\\").replace('"', "\\u0022");
        let mut text = String::new();
        let _ = self.steps.write(&(self.steps.states(), 0), label, &mut text);
        text
    }
}

pub fn normal_form(about: &About, relation: Equivalence, budget: &Budget) -> Result<String, Limit> {
    let About::Cc(theory, cc::Property::Answers(agent, _)) = about else {
        return Err(no_such("normal form"));
    };
    let solver = &mut Solver::new(budget);
    Ok(last_agent(&equivalence::axioms::normal_form(relation, agent, &theory.program, solver)?))
}

pub fn translation(about: &About) -> Result<String, Limit> {
    let About::Lcc(theory, lcc::Property::Sound(agent)) = about else {
        return Err(no_such("translation"));
    };
    let (start, mut formulas) =
        (Configuration::start(agent, &theory.program)?, Formulas::default());
    let formula = Translation::default().translate(&start, &theory.program, &mut formulas)?;
    Ok(format!("{:#}", formulas.show(formula)))
}
