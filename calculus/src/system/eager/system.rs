//! The configurations of a calculus under the reduction "eager steps".

use crate::constraint::Constraint;
use crate::defined::Tree;
use crate::limit::Limit;
use crate::system::components::{Component, Components, Move, Store};
use crate::system::{Atom, Derives, Label, Machine, SILENT, State, Step, System, Table};

use super::Turn;

/// The machine under this reduction, or as it is if its rules do not allow that.
pub struct Eager<'a> {
    pub machine: Machine<'a>,
    components: Option<Components>,
}

impl<'a> Eager<'a> {
    pub fn new(mut machine: Machine<'a>) -> Self {
        machine.is_alone = true;
        let components = Components::of(&mut machine.interpreter).filter(|own| own.is_monotone);
        Self { machine, components }
    }
}

/// The configuration after each of these components has made its move.
fn after(
    (machine, components): (&mut Machine, &mut Components),
    (before, mut store): (&[Component], Store),
    moves: &[(usize, &Move)],
) -> Result<State, Limit> {
    let (mut left, mut moves) = (Vec::new(), moves.iter().peekable());
    for (position, &component) in before.iter().enumerate() {
        match moves.next_if(|(mover, _)| *mover == position) {
            Some((_, own)) => {
                components.apply(own, &mut store, &mut machine.interpreter, |new| left.push(new))?
            }
            None => left.push(component),
        }
    }
    let operands = left.into_iter().map(|component| components.tree(component).clone()).collect();
    let agent =
        Tree::phrase(&machine.interpreter.definition.grammar, components.parallel, operands);
    machine.start_in(agent, components.facts.conjunction(&store.facts))
}

impl System for Eager<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        self.machine.start(agent, input)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let (Some(components), Some((agent, store))) =
            (&mut self.components, self.machine.agent_and_store(state))
        else {
            return self.machine.steps(state);
        };
        // The store of a configuration has no hidden variable that its agent lacks.
        let (agent, store) =
            (agent.clone(), Store { facts: components.facts.of(store), newest: agent.newest() });
        let before = components.split(&agent, &mut self.machine.interpreter)?;
        let offers =
            before.iter().map(|&own| components.moves(own, &store, &mut self.machine.interpreter));
        let offers = offers.collect::<Result<Vec<_>, _>>()?;
        let moves_of = |position: usize| {
            let (moves, _) = &offers[position];
            moves.iter().map(move |own| (position, own))
        };
        let ways: Vec<Vec<_>> = match Turn::of(&offers) {
            Turn::Together(all) => vec![all.into_iter().flat_map(moves_of).collect()],
            Turn::OneOf(all) => all.into_iter().flat_map(moves_of).map(|only| vec![only]).collect(),
        };
        let step = |moves: Vec<_>| {
            let to = after((&mut self.machine, components), (&before, store.clone()), &moves)?;
            Ok(Step { label: SILENT, to })
        };
        ways.into_iter().map(step).collect()
    }

    fn holds(&mut self, atom: Atom, state: State, label: Option<Label>) -> Result<bool, Limit> {
        self.machine.holds(atom, state, label)
    }

    fn are_alike(&mut self, this: State, that: State) -> Result<bool, Limit> {
        self.machine.are_alike(this, that)
    }

    fn agent_and_store(&self, state: State) -> Option<(&Tree, &Constraint)> {
        self.machine.agent_and_store(state)
    }

    fn is_same(&mut self, this: State, that: State) -> Result<bool, Limit> {
        self.machine.is_same(this, that)
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        self.machine.describe(state, table)
    }

    fn text(&self, state: State) -> String {
        self.machine.text(state)
    }

    fn label_text(&self, label: Label) -> String {
        self.machine.label_text(label)
    }

    fn shown_store(&mut self, state: State) -> Result<Tree, Limit> {
        self.machine.shown_store(state)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(&mut self.machine)
    }
}
