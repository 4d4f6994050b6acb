//! An agent beside its translation into another calculus, as one system.
//!
//! Labels are the same if they are written alike. A configuration at rest has one more step, which
//! shows its store and whether its agent is final. So one side weakly simulates the other exactly if
//! it matches each of its steps, and has each of its outputs.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Atom, Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::{Classes, Constraint, Oracle};
use crate::defined::{Derivation, Goal, Grammar, Node, Pattern, Theory, Translation, Tree};
use crate::limit::Limit;
use crate::system::Machine;

const SOURCE: usize = 0;
const TARGET: usize = 1;
/// Where an output leads.
const SHOWN: State = 0;

/// One oracle for both calculi.
#[derive(Clone)]
struct Common<'a>(Rc<RefCell<&'a mut dyn Oracle>>);

impl Oracle for Common<'_> {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        self.0.borrow_mut().satisfiable(constraint)
    }
}

pub struct Correspondence<'a> {
    machines: [Machine<'a>; 2],
    translation: &'a Translation,
    /// The side of the first agent, which is the one that has to simulate.
    first: usize,
    labels: OrderedSet<String>,
    stores: Classes,
}

fn joint(side: usize, own: State) -> State {
    1 + 2 * own + side as State
}

fn split(state: State) -> Option<(usize, State)> {
    state.checked_sub(1).map(|number| (number as usize % 2, number / 2))
}

/// The same tree in the target's own grammar.
fn moved(tree: &Tree, grammar: &Grammar, first: usize) -> Option<Tree> {
    let parts = tree.parts().iter().map(|part| crate::deep(|| moved(part, grammar, first)));
    let mut parts = parts.collect::<Option<Vec<_>>>()?;
    Some(match tree.node() {
        Node::Phrase { production, .. } => {
            Tree::phrase(grammar, production.checked_sub(first)?, parts)
        }
        Node::Scope(_) => Node::Scope(parts.pop()?).into(),
        Node::Call(..) | Node::Soft(_) => return None,
        Node::Term(_) | Node::Constraint(_) | Node::Binder(_) => tree.clone(),
    })
}

impl<'a> Correspondence<'a> {
    pub fn new(
        source: impl FnOnce(Box<dyn Oracle + 'a>) -> Result<Machine<'a>, Limit>,
        (translation, target): (&'a Translation, &'a Theory),
        is_soundness: bool,
        oracle: &'a mut dyn Oracle,
    ) -> Result<Self, Limit> {
        const NONE: &[Pattern] = &[];
        let oracle = Common(Rc::new(RefCell::new(oracle)));
        let source = source(Box::new(oracle.clone()))?;
        let mut target = Machine::of(target, [NONE; 3], Box::new(oracle))?;
        target.names = source.names.clone();
        let (first, labels) =
            (if is_soundness { TARGET } else { SOURCE }, OrderedSet::from_iter([String::new()]));
        Ok(Self {
            machines: [source, target],
            translation,
            first,
            labels,
            stores: Classes::default(),
        })
    }

    fn output(&mut self, side: usize, own: State) -> Result<String, Limit> {
        let machine = &mut self.machines[side];
        let end = if machine.holds(Atom::Final, own, None)? { "success" } else { "suspension" };
        let shown = machine.shown_store(own)?;
        let Some(store) = shown.constraint() else {
            return Ok(format!("{end}({})", machine.interpreter.theory.show(&shown)));
        };
        if machine.interpreter.definition.store.is_none() {
            return Ok(end.into());
        }
        let class = self.stores.number(store, &mut *machine.interpreter.oracle)?;
        Ok(format!("{end}({})", self.stores.first[class]))
    }

    fn label(&mut self, text: String) -> Label {
        let (label, _) = self.labels.insert_full(text);
        label as Label
    }
}

impl System for Correspondence<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let [source, target] = &mut self.machines;
        let start = source.start(0, input)?;
        if (self.first + agent) % 2 == SOURCE {
            return Ok(joint(SOURCE, start));
        }
        let agent = source.agents[0].clone();
        source.interpreter.begin([&agent]);
        let image = source.interpreter.apply(Goal::new(self.translation.function, [agent]))?;
        let image = moved(
            &image,
            &target.interpreter.definition.grammar,
            self.translation.first_production,
        );
        let image = image.ok_or_else(|| {
            Limit::Unsupported("the translation gives what is no agent of its target".into())
        })?;
        let mut own = target.start_as(image, None)?;
        match (source.constraint(start), target.constraint(own), input) {
            (Some(store), Some(_), _) => own = target.with_store(own, store.clone())?,
            (.., Some(_)) => {
                return Err(Limit::Unsupported(
                    "only a constraint can be the first store of both calculi".into(),
                ));
            }
            _ => {}
        }
        Ok(joint(TARGET, own))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let Some((side, own)) = split(state) else { return Ok(Vec::new()) };
        let mut steps = Vec::new();
        for Step { label, to } in self.machines[side].steps(own)? {
            let label = if label == SILENT {
                SILENT
            } else {
                self.label(self.machines[side].label_text(label))
            };
            steps.push(Step { label, to: joint(side, to) });
        }
        if steps.is_empty() {
            let output = self.output(side, own)?;
            steps.push(Step { label: self.label(output), to: SHOWN });
        }
        Ok(steps)
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let Some((side, own)) = split(state) else { return table.entry("shown", &[]) };
        let own = self.machines[side].describe(own, table)?;
        table.entry(["source", "target"][side], &[own])
    }

    fn text(&self, state: State) -> String {
        split(state).map_or("shown".into(), |(side, own)| self.machines[side].text(own))
    }

    fn label_text(&self, label: Label) -> String {
        self.labels[label as usize].clone()
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(self)
    }
}

impl Derives for Correspondence<'_> {
    fn derivation(&mut self, _: State, _: Step) -> Option<Rc<Derivation>> {
        None
    }

    fn used_rules(&mut self) -> Vec<String> {
        self.machines[SOURCE].used_rules()
    }
}
