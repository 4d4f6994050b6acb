//! Evidence about ccp, tccp and ntcc. Only states are listed, and the steps are derived again.
//!
//! A lasso is a run of an automaton that has no more runs than the agent, and a ranking is of one
//! that has no fewer.

mod inclusion;
mod sequences;

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::timed::laws::{self, Ends, Judgment, Runs};
use calculus::timed::{
    Automaton, Copies, Fact, Law, Moment, Observer, Part, Process, Property, Rules, Store, Tableau,
    Theory,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

pub use inclusion::{Inclusion, Summary};
pub use sequences::{Arrival, Sequences};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// The inputs that refute a claim about all inputs.
    pub inputs: Option<Vec<String>>,
    pub argument: Argument,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Argument {
    /// Processes, and the runs among them. Runs that never leave them are all the runs.
    Processes(States),
    /// The same for two agents, each beside a third and under `exists` for these variables.
    Context {
        beside: String,
        hidden: Vec<String>,
        processes: States,
    },
    Lasso(Lasso),
    Ranking(Ranking),
    /// Inputs and outputs that repeat from a position, which one agent has and the other lacks.
    Word {
        letters: Vec<[String; 2]>,
        repeats_from: Index,
        is_reversed: bool,
        has: Lasso,
        lacks: Ranking,
    },
    /// One for each direction that is claimed, or none if the two agents are one.
    Inclusions(Vec<Inclusion>),
    Sequences(Sequences),
    /// How the abstract sequences compare, and a context that tells the agents apart.
    Abstraction {
        sequences: Sequences,
        context: Box<Proof>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct States {
    pub agents: Vec<String>,
    pub facts: Vec<String>,
    pub states: Vec<State>,
}

/// A process has a store. A state of an automaton has goals, or a position in a word.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct State {
    pub agents: Vec<Index>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub store: Vec<Index>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub goals: Vec<(Index, bool)>,
    pub position: Index,
}

/// The last state leads back to the one at `repeats_from`, which accepts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lasso {
    pub copies: Index,
    pub moments: States,
    pub repeats_from: Index,
}

/// No step raises the rank, and each from an accepting state lowers it. So no run accepts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    pub copies: Index,
    pub moments: States,
    pub ranks: Vec<Index>,
}

fn picked<T: Clone>(table: &[T], indexes: &[Index]) -> Result<Vec<T>, Rejection> {
    indexes.iter().map(|&index| entry(table, index, "entry").cloned()).collect()
}

impl States {
    pub fn processes(
        &self,
        theory: &Theory,
        reader: &dyn Reader,
    ) -> Result<Vec<Process>, Rejection> {
        let agents = read_table(&self.agents, "agent", |text, _| reader.timed_agent(theory, text))?;
        let facts = read_table(&self.facts, "fact", |text, _| {
            Ok(Fact::from(reader.timed_constraint(theory, text)?))
        })?;
        read_table(&self.states, "state", |state, _| {
            Ok(Process {
                agents: picked(&agents, &state.agents)?,
                store: Store(picked(&facts, &state.store)?),
            })
        })
    }

    pub fn moments(&self, theory: &Theory, reader: &dyn Reader) -> Result<Vec<Moment>, Rejection> {
        let agents = read_table(&self.agents, "agent", |text, _| reader.timed_agent(theory, text))?;
        read_table(&self.states, "state", |state, _| {
            let mut agents = picked(&agents, &state.agents)?;
            agents.sort_unstable_by(Part::quick_order);
            Ok(Moment { agents, goals: state.goals.clone(), position: state.position })
        })
    }
}

struct Listed<'a> {
    rules: Rules<'a>,
    processes: FxHashSet<Process>,
}

impl Runs for Listed<'_> {
    fn ends(&mut self, agent: &Part, input: &Constraint) -> Result<Ends, Limit> {
        let (mut waiting, mut seen) = (vec![self.rules.start(agent, input)?], FxHashSet::default());
        let mut ends = Ends { list: Vec::new(), is_complete: true };
        while let Some(process) = waiting.pop() {
            ends.is_complete &= self.processes.contains(&process);
            if self.processes.contains(&process) && seen.insert(process.clone()) {
                let steps = self.rules.steps(&process)?;
                ends.list
                    .extend(steps.is_empty().then(|| (process.status(), process.store.visible())));
                waiting.extend(steps);
            }
        }
        Ok(ends)
    }

    fn oracle(&mut self) -> &mut dyn Oracle {
        self.rules.oracle
    }
}

impl Lasso {
    pub fn automaton<'a>(&self, observer: &'a Observer, is_quiescent: bool) -> Automaton<'a> {
        Automaton {
            observer,
            copies: Copies { most: self.copies as usize, blurs: false, is_quiescent },
            is_approximate: false,
        }
    }

    /// The input and the store of each time unit.
    pub fn run(
        &self,
        rules: &mut Rules,
        agent: &Part,
        mut automaton: Automaton,
        reader: &dyn Reader,
    ) -> Result<Vec<(Fact, Store)>, Rejection> {
        let moments = self.moments.moments(rules.theory, reader)?;
        require(
            moments.first() == Some(&automaton.start(agent)),
            "the first state is not the start",
        )?;
        let repeated = entry(&moments, self.repeats_from, "state")?;
        require(repeated.is_accepting(), "the loop starts in a state that does not accept")?;
        let pairs = Vec::from_iter(moments.iter().zip(moments[1..].iter().chain([repeated])));
        read_table(&pairs, "state", |(from, to), _| {
            let found = automaton
                .transitions(rules, from, &|| Ok(()))?
                .into_iter()
                .find(|transition| transition.target == **to);
            found
                .map(|transition| (transition.input, transition.store))
                .ok_or_else(|| Rejection::new("no time unit leads to the next state"))
        })
    }
}

impl Ranking {
    fn excludes(
        &self,
        rules: &mut Rules,
        agent: &Part,
        observer: &Observer,
        is_quiescent: bool,
        reader: &dyn Reader,
    ) -> Result<(), Rejection> {
        let copies = Copies { most: self.copies as usize, blurs: true, is_quiescent };
        let (mut automaton, moments) = (
            Automaton { observer, copies, is_approximate: false },
            self.moments.moments(rules.theory, reader)?,
        );
        let ranks = FxHashMap::from_iter(moments.iter().zip(&self.ranks));
        require(ranks.len() == moments.len(), "each state needs one rank")?;
        require(ranks.contains_key(&automaton.start(agent)), "the start is not among the states")?;
        read_table(&moments, "state", |moment, _| {
            automaton.transitions(rules, moment, &|| Ok(()))?.iter().try_for_each(|step| {
                let next = ranks
                    .get(&step.target)
                    .ok_or_else(|| Rejection::new("a time unit leads out of the states"))?;
                require(
                    *next < ranks[moment] || *next == ranks[moment] && !moment.is_accepting(),
                    "a rank does not fall",
                )
            })
        })
        .map(drop)
    }
}

/// A constraint over the declared variables alone.
fn visible(theory: &Theory, text: &str, reader: &dyn Reader) -> Result<Constraint, Rejection> {
    let constraint = reader.timed_constraint(theory, text)?;
    require(constraint.hidden_variables().is_empty(), "an input or an output has a hidden variable")
        .map(|()| constraint)
}

impl Proof {
    /// The inputs that the claim gives, or else the evidence, or else all over these variables.
    fn inputs(
        &self,
        theory: &Theory,
        given: &Option<Vec<Constraint>>,
        all: impl FnOnce() -> Option<Vec<Constraint>>,
        reader: &dyn Reader,
    ) -> Result<Vec<Constraint>, Rejection> {
        match (given, &self.inputs) {
            (Some(given), None) => Ok(given.clone()),
            (None, Some(texts)) => texts.iter().map(|text| visible(theory, text, reader)).collect(),
            (None, None) => all().ok_or_else(|| Rejection::new("the inputs are too many to list")),
            _ => Err(Rejection::new("the claim gives the inputs")),
        }
    }

    /// What a lasso or a ranking is about.
    pub fn observer(
        &self,
        theory: &Theory,
        property: &Property,
        reader: &dyn Reader,
    ) -> Result<Observer, Rejection> {
        match (property, &self.argument) {
            (Property::Responds(_, letters), _) => Ok(Observer::Word(letters.clone(), None)),
            (Property::Satisfies(agent, formula, given), _) => {
                let tableau = Tableau::of(formula);
                let (agents, atoms) =
                    (std::slice::from_ref(agent), tableau.facts().map(|fact| &**fact));
                let inputs = self.inputs(
                    theory,
                    given,
                    || laws::every_input(theory, agents, atoms),
                    reader,
                )?;
                Ok(Observer::Formula(inputs.into_iter().map(Into::into).collect(), tableau))
            }
            (_, Argument::Word { letters, repeats_from, .. }) => {
                entry(letters, *repeats_from, "letter")?;
                let letters = read_table(letters, "letter", |[input, output], _| {
                    Ok([visible(theory, input, reader)?, visible(theory, output, reader)?])
                })?;
                Ok(Observer::Word(letters, Some(*repeats_from as usize)))
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    pub(crate) fn decides(
        &self,
        theory: &Theory,
        property: &Property,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let truth = match (property, &self.argument) {
            (_, Argument::Processes(_) | Argument::Context { .. }) => {
                self.by_processes(theory, property, reader, oracle)?
            }
            (Property::Sequences(kind, agents, length), _) => {
                self.by_sequences(theory, (*kind, agents, *length), reader, oracle)?
            }
            (_, Argument::Inclusions(inclusions)) => self
                .by_inclusions(inclusions, &mut Rules::new(theory, oracle), property, reader)
                .map(|()| true)?,
            _ => self.by_automata(&mut Rules::new(theory, oracle), property, reader)?,
        };
        require(!truth || self.inputs.is_none(), "some inputs do not stand for all").map(|()| truth)
    }

    fn by_automata(
        &self,
        rules: &mut Rules,
        property: &Property,
        reader: &dyn Reader,
    ) -> Result<bool, Rejection> {
        let (observer, is_existential) = (
            self.observer(rules.theory, property, reader)?,
            matches!(property, Property::Responds(..)),
        );
        match (property, &self.argument, &observer) {
            (
                Property::Responds(agent, _) | Property::Satisfies(agent, ..),
                Argument::Lasso(lasso),
                _,
            ) => lasso
                .run(rules, agent, lasso.automaton(&observer, false), reader)
                .map(|_| is_existential),
            (
                Property::Responds(agent, _) | Property::Satisfies(agent, ..),
                Argument::Ranking(ranking),
                _,
            ) => ranking.excludes(rules, agent, &observer, false, reader).map(|()| !is_existential),
            (
                &Property::Law(Law::Included { is_quiescent, is_mutual }, ref agents, ref given),
                Argument::Word { is_reversed, has, lacks, .. },
                Observer::Word(letters, _),
            ) => {
                require(is_mutual || !is_reversed, "the word is of the wrong agent")?;
                let is_given = |[input, _]: &[Constraint; 2]| {
                    given.as_ref().is_none_or(|given| given.contains(input))
                };
                require(letters.iter().all(is_given), "an input is not among those of the claim")?;
                let side = usize::from(*is_reversed);
                has.run(rules, &agents[side], has.automaton(&observer, is_quiescent), reader)?;
                lacks
                    .excludes(rules, &agents[1 - side], &observer, is_quiescent, reader)
                    .map(|()| false)
            }
            _ => Err(Rejection::wrong_kind()),
        }
    }

    fn by_processes(
        &self,
        theory: &Theory,
        property: &Property,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Rejection> {
        let (theory, agents, states) = match (property, &self.argument) {
            (
                Property::Law(Law::Interchangeable, agents, _),
                Argument::Context { beside, hidden, processes },
            ) => {
                let (theory, _) = theory.with_divergence(agents);
                let (beside, all) =
                    (reader.timed_agent(&theory, beside)?, laws::hideable(&theory, agents));
                require(
                    beside.hidden_variables().is_empty(),
                    "the context has a free hidden variable",
                )?;
                let hidden = Vec::from_iter(
                    all.into_iter().filter(|variable| hidden.contains(&variable.to_string())),
                );
                (
                    theory,
                    agents.iter().map(|agent| laws::in_context(agent, &beside, &hidden)).collect(),
                    processes,
                )
            }
            (Property::Law(Law::Included { .. } | Law::Interchangeable, ..), _) => {
                return Err(Rejection::wrong_kind());
            }
            (Property::Law(_, agents, _), Argument::Processes(states)) => {
                (theory.clone(), agents.clone(), states)
            }
            (Property::Outputs(agent, ..), Argument::Processes(states)) => {
                (theory.clone(), vec![agent.clone()], states)
            }
            _ => return Err(Rejection::wrong_kind()),
        };
        let listed = states
            .processes(&theory, reader)?
            .into_iter()
            .flat_map(|process| [process.clone().canonical(), process]);
        let runs = &mut Listed { processes: listed.collect(), rules: Rules::new(&theory, oracle) };
        let truth = match property {
            Property::Outputs(agent, input, output) => {
                runs.ends(agent, input)?.has(None, output, runs.oracle())?
            }
            Property::Law(law, _, given) => {
                let all = || laws::every_input(&theory, &agents, std::iter::empty());
                match laws::judge(*law, &agents, &self.inputs(&theory, given, all, reader)?, runs)?
                {
                    Judgment::Holds => {
                        require(*law != Law::Interchangeable, "one context does not stand for all")
                            .map(|()| Some(true))?
                    }
                    Judgment::Fails(..) => Some(false),
                    Judgment::Open => None,
                }
            }
            _ => None,
        };
        truth.ok_or_else(|| Rejection::new("a step leads out of the listed processes"))
    }
}
