//! The configurations of a defined calculus, as a [`System`].
//!
//! After each step, a hidden name that the label shows becomes the next public one, so that two
//! agents that are compared show new names alike. The store drops what it says of hidden variables
//! that nothing else has, and the others are numbered in a standard way.

mod alike;
mod description;
mod observation;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::labels::Labels;
use super::{Atom, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Derivation, Goal, Instance, Interpreter, Node, Pattern, STEP, Theory, Tree};
use crate::limit::Limit;
use crate::shared::{Shared, arrange};
use crate::substitution::{Syntax, Values};
use crate::term::{Term, Variable};
pub use description::Derives;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    agent: Tree,
    store: Option<Tree>,
    /// How many new names have been shown.
    shown: u32,
}

pub struct Machine<'a> {
    pub interpreter: Interpreter<'a>,
    theory: &'a Theory,
    /// The agents of the claim.
    pub agents: Vec<Tree>,
    /// Whether they run alone, and so take no step that needs the environment.
    pub is_alone: bool,
    /// The stores and labels that the claim speaks of.
    observed: &'a [Pattern],
    /// The names of the claim.
    pub(crate) names: Vec<Term>,
    states: OrderedSet<Configuration>,
    labels: Labels,
    descriptions: FxHashMap<Tree, u32>,
}

fn public_name(number: u32, hidden: &Variable) -> Term {
    Variable::named(&format!("_new{number}"), hidden.sort).into()
}

impl<'a> Machine<'a> {
    pub fn new(
        instance: &'a Instance,
        agents: &'a [Pattern],
        observed: &'a [Pattern],
        oracle: Box<dyn Oracle + 'a>,
    ) -> Result<Self, Limit> {
        Self::of(&instance.theory, [&instance.values, agents, observed], oracle)
    }

    pub(crate) fn of(
        theory: &'a Theory,
        [values, agents, observed]: [&'a [Pattern]; 3],
        oracle: Box<dyn Oracle + 'a>,
    ) -> Result<Self, Limit> {
        let mut interpreter = Interpreter::new(theory, values, oracle);
        let needs_names =
            theory.definition.chooses_names() || !theory.definition.translations.is_empty();
        let names = if needs_names {
            interpreter.names_of(agents.iter().chain(observed).collect())?
        } else {
            Vec::new()
        };
        let agents =
            agents.iter().map(|agent| interpreter.tree(agent)).collect::<Result<_, _>>()?;
        let (labels, (states, descriptions)) = (Labels::new(&mut interpreter)?, Default::default());
        Ok(Self {
            interpreter,
            theory,
            agents,
            is_alone: false,
            observed,
            names,
            states,
            labels,
            descriptions,
        })
    }

    pub fn agent(&self, state: State) -> &Tree {
        &self.states[state as usize].agent
    }

    /// The store with its hidden variables, if it is a constraint.
    pub fn constraint(&self, state: State) -> Option<&Constraint> {
        self.states[state as usize].store.as_ref()?.constraint()
    }

    /// This agent, in one of the stores that the claim observes or else in the empty one.
    pub fn start_as(&mut self, agent: Tree, input: Option<usize>) -> Result<State, Limit> {
        let empty = self.theory.definition.store.as_ref().map(|(_, empty)| empty);
        let store = input.map(|input| &self.observed[input]).or(empty);
        let store = store.map(|store| self.interpreter.tree(store)).transpose()?;
        self.interpreter.begin([]);
        self.number(Configuration { agent, store, shown: 0 })
    }

    /// This agent, in this store of constraints.
    pub fn start_in(&mut self, agent: Tree, store: Constraint) -> Result<State, Limit> {
        self.interpreter.begin([]);
        self.number(Configuration { agent, store: Some(store.into()), shown: 0 })
    }

    /// The same agent in another store.
    pub fn with_store(&mut self, state: State, store: Constraint) -> Result<State, Limit> {
        self.number(Configuration {
            store: Some(store.into()),
            ..self.states[state as usize].clone()
        })
    }

    /// Each step, with its derivation.
    pub fn derived_steps(&mut self, state: State) -> Result<Vec<(Step, Rc<Derivation>)>, Limit> {
        let Configuration { agent, store, shown } = self.states[state as usize].clone();
        let goal = Goal::new(STEP, [agent].into_iter().chain(store));
        self.interpreter.begin(&goal.inputs);
        let new_names = (1..=shown)
            .map(|number| public_name(number, &Variable::fresh(0, crate::term::Sort::Term)));
        self.interpreter.names.clear();
        self.interpreter.names.extend(self.names.iter().cloned().chain(new_names));
        let results = self.interpreter.solve(&goal)?;
        let mut steps = Vec::with_capacity(results.len());
        for derivation in results.iter() {
            let (mut outputs, mut shown) = (derivation.outputs.clone(), shown);
            let mut label = SILENT;
            if self.theory.definition.label.is_some() {
                if self.is_alone && self.is_joint(&outputs[0])? {
                    continue;
                }
                if outputs[0].newest() > 0 {
                    let hidden = outputs[0].hidden_variables().into_iter().zip(shown + 1..);
                    let public =
                        Values::from_iter(hidden.map(|(hidden, number)| {
                            (hidden.clone(), public_name(number, &hidden))
                        }));
                    shown += public.len() as u32;
                    outputs.iter_mut().for_each(|output| *output = output.substitute(&public));
                }
                label = self.labels.number(outputs.remove(0), &mut self.interpreter)?;
            }
            let mut outputs = outputs.into_iter();
            let agent = outputs.next().unwrap_or_else(|| self.agent(state).clone());
            let to = self.number(Configuration { agent, store: outputs.next(), shown })?;
            steps.push((Step { label, to }, derivation.clone()));
        }
        Ok(steps)
    }

    fn is_joint(&mut self, label: &Tree) -> Result<bool, Limit> {
        let mut patterns = self.theory.definition.joint.iter();
        patterns.try_fold(false, |any, pattern| Ok(any || self.interpreter.fits(pattern, label)?))
    }

    fn number(&mut self, mut configuration: Configuration) -> Result<State, Limit> {
        configuration
            .store
            .iter()
            .chain([&configuration.agent])
            .for_each(|tree| self.interpreter.avoid(tree));
        configuration.agent = self.interpreter.spread(&configuration.agent)?;
        let tidied = configuration.store.map(|store| self.tidied(store, &configuration.agent));
        configuration.store = tidied.transpose()?;
        if configuration.agent.newest() > 0
            || configuration.store.iter().any(|store| store.newest() > 0)
        {
            let conjuncts = configuration.store.iter().flat_map(|store| match store.constraint() {
                Some(store) => store.conjuncts().iter().cloned().map(Tree::from).collect(),
                None => vec![store.clone()],
            });
            let components = match configuration.agent.node() {
                Node::Phrase { is_commutative: true, parts, .. } => parts.clone(),
                _ => vec![configuration.agent.clone()],
            };
            let (renaming, _) = arrange(&mut Vec::from_iter(
                components.into_iter().chain(conjuncts).map(Shared::new),
            ));
            configuration.agent = configuration.agent.substitute(&renaming);
            configuration.store =
                configuration.store.map(|store| match store.substitute(&renaming) {
                    store if store.constraint().is_none() => store,
                    store => Constraint::all(
                        store.constraint().into_iter().flat_map(Constraint::conjuncts).cloned(),
                    )
                    .into(),
                });
        }
        let (state, _) = self.states.insert_full(configuration);
        Ok(state as State)
    }

    /// An equivalent store in which the hidden variables that the agent lacks are under `exists`.
    fn tidied(&mut self, tree: Tree, agent: &Tree) -> Result<Tree, Limit> {
        let Some(store) = tree.constraint() else { return Ok(tree) };
        if !self.interpreter.oracle.satisfiable(store)? {
            return Ok(Constraint::FALSE.into());
        }
        if tree.newest() == 0 {
            return Ok(tree);
        }
        let (mut parts, hidden) = (store.conjuncts().to_vec(), store.hidden_variables());
        let live = agent.hidden_variables();
        for variable in hidden.difference(&live) {
            let about = parts.extract_if(.., |part| part.variables().contains(variable));
            let projected = Constraint::all(about).exists([variable]);
            // A part of a satisfiable store that speaks of nothing else is true.
            parts.extend((!projected.is_about_nothing()).then_some(projected));
        }
        Ok(Constraint::all(parts).into())
    }
}

impl System for Machine<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        self.start_as(self.agents[agent].clone(), input)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        Ok(self.derived_steps(state)?.into_iter().map(|(step, _)| step).collect())
    }

    fn holds(&mut self, atom: Atom, state: State, label: Option<Label>) -> Result<bool, Limit> {
        self.observe(atom, state, label)
    }

    fn are_alike(&mut self, this: State, that: State) -> Result<bool, Limit> {
        self.have_one_configuration(this, that)
    }

    fn agent_and_store(&self, state: State) -> Option<(&Tree, &Constraint)> {
        Some((self.agent(state), self.constraint(state)?))
            .filter(|_| self.states[state as usize].shown == 0)
    }

    fn is_same(&mut self, this: State, that: State) -> Result<bool, Limit> {
        let Some(((agent, store), (other, its_store))) =
            self.agent_and_store(this).zip(self.agent_and_store(that))
        else {
            return Ok(false);
        };
        let (is_one_agent, store, its_store) = (agent == other, store.clone(), its_store.clone());
        Ok(is_one_agent
            && !self.theory.definition.asks_what_is_free()
            && self.interpreter.oracle.equivalent(&store, &its_store)?)
    }

    fn is_same_label(&mut self, this: Label, that: Label) -> Result<bool, Limit> {
        match self.labels.get(this).zip(self.labels.get(that)) {
            Some((this, that)) => self.interpreter.same(this, that),
            None => Ok(this == that),
        }
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        self.describe_configuration(state, table)
    }

    fn text(&self, state: State) -> String {
        self.configuration_text(state)
    }

    fn shown_store(&mut self, state: State) -> Result<Tree, Limit> {
        self.visible_store(state)
    }

    fn label_text(&self, label: Label) -> String {
        self.labels.get(label).map_or("a step".into(), |label| self.theory.show(label))
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(self)
    }
}
