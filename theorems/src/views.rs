//! Ways to look at one agent: its states, its normal form and its translation.
//!
//! No view is a verdict, and none is certified.

use std::fmt::Write;

use calculus::OrderedSet;
use calculus::aut::Equivalence;
use calculus::aut::Steps;
use calculus::claim::Subject;
use calculus::constraint::Constraint;
use calculus::defined::{self, Goal, Interpreter};
use calculus::lcc::{Eagerness, Rules};
use calculus::limit::{Budget, Limit};
use calculus::reactive;
use calculus::system::{Machine, System as _};
use constraints::Solver;
use explore::lcc::Runs;
use explore::system::States;
use explore::{Space, System};
use kernel::lcc::{Entailment, Target};
use syntax::defined::keeps_conventions;

use crate::explain::last_agent;
use crate::figure::{Diagram, Edge, Inference, Node, Notation, Proof};

/// The most states that a diagram shows with their stores.
const STORES: usize = 200;

/// States and steps. State 0 is the start.
pub struct Graph {
    labels: OrderedSet<String>,
    steps: Steps,
    /// The number of states whose steps are listed. They come first.
    expanded: usize,
    /// Why those are not all.
    pub limit: Option<Limit>,
    /// The stores of the first states, where the steps do not show them.
    stores: Vec<String>,
    /// Whether those are whole configurations.
    names_states: bool,
}

pub(crate) fn no_such(view: &str) -> Limit {
    Limit::Unsupported(format!("an agent of this calculus has no {view}"))
}

/// The system of one agent of a defined calculus.
pub(crate) fn machine<'a>(
    instance: &'a defined::Instance,
    agent: &'a defined::Pattern,
    input: &'a Option<defined::Pattern>,
    budget: &Budget,
) -> Result<Machine<'a>, Limit> {
    Machine::new(
        instance,
        std::slice::from_ref(agent),
        input.as_slice(),
        Box::new(Solver::new(budget)),
    )
}

/// The nearest `most` states with their steps.
pub fn graph(subject: &Subject, most: usize, budget: &Budget) -> Result<Graph, Limit> {
    match subject {
        Subject::Lcc(theory, agent) => {
            let space = &mut Runs::of(theory, agent, Eagerness::Nothing, budget)?;
            let graph = Graph::of(space, most, |_, rule, _| rule.to_string())?;
            let stores =
                space.states().take(most.min(STORES)).map(|state| state.store_text()).collect();
            Ok(Graph { stores, ..graph })
        }
        Subject::Defined(instance, ..) if instance.theory.definition.is_continuous => {
            Err(no_such("graph; `run` lists its phases"))
        }
        Subject::Defined(instance, agent, _) if instance.theory.definition.future.is_some() => {
            units(instance, agent, most, budget)
        }
        Subject::Defined(instance, agent, input) => {
            let (definition, machine) =
                (&instance.theory.definition, machine(instance, agent, input, budget)?);
            let mut system: Box<dyn calculus::system::System> = match definition.is_weighted {
                true => Box::new(calculus::system::chain::Chain::new(machine)),
                false => Box::new(machine),
            };
            let start = system.start(0, input.as_ref().map(|_| 0))?;
            let (space, _) = &mut States::of(&mut *system, &[start], budget);
            let names_states = !keeps_conventions(definition);
            let graph = Graph::of(space, most, |space, label, to| {
                match space.system.rules.agent_and_store(*space.state(to)) {
                    Some((_, store)) if !names_states && definition.label.is_none() => {
                        store.visible().to_string()
                    }
                    _ => space.system.rules.label_text(label),
                }
            })?;
            let named = space.states().take(if names_states { most.min(STORES) } else { 0 });
            Ok(Graph {
                stores: named.map(|&state| space.system.rules.text(state)).collect(),
                names_states,
                ..graph
            })
        }
        _ => Err(no_such("states")),
    }
}

/// The time units of an agent that gets no input, with their outputs.
fn units(
    instance: &defined::Instance,
    agent: &defined::Pattern,
    most: usize,
    budget: &Budget,
) -> Result<Graph, Limit> {
    let property = reactive::Property::Included { is_quiescent: false, is_mutual: false };
    let claim = reactive::Claim {
        instance: instance.clone(),
        agents: vec![agent.clone()],
        inputs: Some(vec![Constraint::TRUE]),
        property,
    };
    let solver = &mut Solver::new(budget);
    let automaton = &mut claim.automaton(1, true, solver)?;
    let start = automaton.start(0, None)?;
    Graph::of(&mut States::apart(automaton, start, budget), most, |space, label, to| {
        let due = if space.system.rules.is_accepting(*space.state(to)) {
            ""
        } else {
            " (something is due)"
        };
        format!("{}{due}", space.system.rules.label_text(label))
    })
}

/// Lists the steps of the nearest `most` states, and says why any are left.
fn expand<S: System>(space: &mut Space<S>, most: usize) -> Option<Limit> {
    while (space.next()? as usize) < most {
        if let Err(limit) = space.expand() {
            return Some(limit);
        }
    }
    Some(Limit::Size("the states in a picture"))
}

impl Graph {
    fn of<S: System>(
        space: &mut Space<S>,
        most: usize,
        text: impl Fn(&Space<S>, S::Label, u32) -> String,
    ) -> Result<Self, Limit> {
        let limit = expand(space, most);
        let expanded = space.next().unwrap_or(space.indexes().end) as usize;
        limit.clone().filter(|_| expanded == 0).map_or(Ok(()), Err)?;
        let (mut labels, mut steps) = (OrderedSet::default(), Steps::default());
        for state in space.indexes() {
            let own = space.steps(state).unwrap_or_default().iter();
            steps.push(own.map(|&(label, to)| {
                let (number, _) = labels.insert_full(text(space, label, to));
                (number as u32, to)
            }));
        }
        Ok(Self { labels, steps, expanded, limit, stores: Vec::new(), names_states: false })
    }

    pub fn diagram(&self, title: String, notation: Notation) -> Diagram {
        let mut diagram = Diagram { title, notation, ..Diagram::default() };
        for from in 0..self.expanded {
            let (inside, beyond): (Vec<(u32, u32)>, Vec<_>) = self
                .steps
                .of(from as u32)
                .iter()
                .partition(|&&(_, to)| (to as usize) < self.expanded);
            diagram.nodes.push(Node {
                label: self
                    .stores
                    .get(from)
                    .map_or(from.to_string(), |store| format!("{from}: {store}")),
                is_open: !beyond.is_empty(),
            });
            let edge = |(label, to): (u32, u32)| Edge {
                from,
                to: to as usize,
                label: self.labels[label as usize].clone(),
                is_marked: false,
            };
            diagram.edges.extend(inside.into_iter().map(edge));
        }
        diagram
    }

    pub fn tree(&self) -> String {
        let mut text = String::new();
        for state in 0..self.expanded as u32 {
            let name = self.stores.get(state as usize).filter(|_| self.names_states);
            let _ = writeln!(
                text,
                "state {state}{}",
                name.map(|name| format!(": {name}")).unwrap_or_default()
            );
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

pub fn normal_form(
    subject: &Subject,
    relation: Equivalence,
    budget: &Budget,
) -> Result<String, Limit> {
    match subject {
        Subject::Defined(instance, agent, _) if calculus::cc::is_cc(instance) => Ok(last_agent(
            &equivalence::axioms::normal_form(relation, agent, instance, &mut Solver::new(budget))?,
        )),
        _ => Err(no_such("normal form")),
    }
}

/// The rules of a defined calculus, as they were written.
pub fn rules(theory: &defined::Theory) -> Vec<Proof> {
    let figure = |rule: &defined::Rule| {
        let line = |(position, text): (usize, &String)| Inference {
            depth: position.min(1),
            sequent: text.clone(),
            rule: Some(if position == 0 { rule.name.to_string() } else { String::new() }),
        };
        Proof(rule.texts.iter().enumerate().map(line).collect())
    };
    theory.definition.rules().map(figure).collect()
}

/// The image of an agent of a defined calculus under one of its translations.
fn image(
    instance: &defined::Instance,
    agent: &defined::Pattern,
    name: Option<&str>,
    budget: &Budget,
) -> Result<String, Limit> {
    let mut all = instance.theory.definition.translations.iter();
    let translation = all
        .find(|own| name.is_none_or(|name| *own.name == *name))
        .ok_or_else(|| no_such(if name.is_some() { "such translation" } else { "translation" }))?;
    let solver = &mut Solver::new(budget);
    let mut interpreter = Interpreter::of(instance, solver);
    let agent = interpreter.tree(agent)?;
    Ok(instance.theory.show(&interpreter.apply(Goal::new(translation.function, [agent]))?))
}

/// The agent's formula, after any hypotheses for axioms and recursive agents.
pub fn translation(
    subject: &Subject,
    name: Option<&str>,
    budget: &Budget,
) -> Result<String, Limit> {
    if let Subject::Defined(instance, agent, _) = subject {
        return image(instance, agent, name, budget);
    }
    let Subject::Lcc(theory, agent) = subject else {
        return Err(no_such("translation"));
    };
    let default = &syntax::definition_4_1();
    let named = name.filter(|name| **name != *default.name).map(|name| {
        let found = theory.declarations.translations.get(name);
        found.ok_or_else(|| Limit::Unsupported(format!("the file has no translation `{name}`")))
    });
    let source = Rules { theory, oracle: &mut Solver::new(budget) }.beginning(agent)?.used;
    let entailment = Entailment { source, target: Target::Parts(Vec::new(), false) };
    let sequent = crate::lcc::translating(theory, named.transpose()?.unwrap_or(default))
        .sequent(&entailment)?;
    let lines = sequent
        .hypotheses
        .iter()
        .rev()
        .map(|&hypothesis| format!("{:#}", sequent.formulas.show(hypothesis)));
    Ok(Vec::from_iter(lines).join("\n"))
}

/// The fixpoint of an LO program round by round, and the limit that cut it short if one did.
pub fn fixpoint(subject: &Subject, budget: &Budget) -> (String, Option<Limit>) {
    match subject {
        Subject::Lo(program) => crate::lo::rounds(program, budget),
        _ => (String::new(), Some(no_such("fixpoint"))),
    }
}
