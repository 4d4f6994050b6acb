//! Ways to look at one agent: its states, its normal form and its translation.
//!
//! The agent is the subject of a claim that only carries it. No view is a verdict, and none is
//! certified.

use std::fmt::Write;

use calculus::OrderedSet;
use calculus::aut::Steps;
use calculus::cc::Equivalence;
use calculus::claim::Subject;
use calculus::constraint::Constraint;
use calculus::defined::{self, Goal, Interpreter};
use calculus::lcc::{Eagerness, Rules};
use calculus::limit::{Budget, Limit};
use calculus::system::Machine;
use calculus::timed::{self, Copies, Observer};
use constraints::Solver;
use explore::cc::Trees;
use explore::lcc::Runs;
use explore::system::States;
use explore::timed::Processes;
use explore::timed::buchi::Moments;
use explore::{Space, System};
use kernel::lcc::{Entailment, Target};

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
        Subject::Cc(theory, agent) => {
            let solver = &mut Solver::new(budget);
            let (space, _) = &mut Trees::of(&[agent], &theory.program, solver)?;
            Graph::of(space, most, |space, label, _| space.system.label(label).to_string())
        }
        Subject::Lcc(theory, agent) => {
            let space = &mut Runs::of(theory, agent, Eagerness::Nothing, budget)?;
            let graph = Graph::of(space, most, |_, rule, _| rule.to_string())?;
            let stores =
                space.states().take(most.min(STORES)).map(|state| state.store_text()).collect();
            Ok(Graph { stores, ..graph })
        }
        Subject::Timed(theory, agent) => {
            let solver = &mut Solver::new(budget);
            let rules = &mut timed::Rules::new(theory, solver);
            if *theory.declarations != timed::Calculus::Ntcc {
                let space = &mut Processes::of(rules, agent, &Constraint::TRUE, budget)?;
                return Graph::of(space, most, |space, (), to| {
                    space.state(to).store.visible().to_string()
                });
            }
            let observer = Observer::Free(vec![Constraint::TRUE.into()]);
            let copies = Copies { most: 1, blurs: true, is_quiescent: false };
            let space = &mut Moments::of(rules, agent, &observer, copies, budget);
            Graph::of(space, most, |space, label, to| {
                let due = if space.state(to).is_accepting() { "" } else { " (something is due)" };
                let (_, store) = &space.system.letters[label as usize];
                format!("{}{due}", store.visible())
            })
        }
        Subject::Defined(instance, agent, input) => {
            let machine = &mut machine(instance, agent, input, budget)?;
            let space = &mut States::from_start(machine, input.as_ref().map(|_| 0), budget)?;
            let graph = Graph::of(space, most, |space, label, _| space.system.0.label_text(label))?;
            let stores = space
                .states()
                .take(most.min(STORES))
                .map(|&state| space.system.0.text(state))
                .collect();
            Ok(Graph { stores, names_states: true, ..graph })
        }
        _ => Err(no_such("states")),
    }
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
    let Subject::Cc(theory, agent) = subject else {
        return Err(no_such("normal form"));
    };
    let solver = &mut Solver::new(budget);
    Ok(last_agent(&equivalence::axioms::normal_form(relation, agent, &theory.program, solver)?))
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
        .ok_or_else(|| no_such("such translation"))?;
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
