//! Saturated barbed bisimilarity (Aristizábal, Bonchi, Palamidessi, Pino and Valencia, 2011), as
//! bisimilarity on a system with two more kinds of step: the environment adds a constraint, and the
//! store shows a barb.
//!
//! Both range over a finite Boolean algebra, whose atoms are called cells here. It is enough to add
//! the negations of single cells, because a relation that survives each of those survives their
//! conjunctions. A difference that is found so is always a real one. Agreement is enough if
//!
//! - the rules only ever add to the store and ask what it entails, and
//! - each constraint that they can ask or add is a union of cells, or else each cell fixes the
//!   values of all the visible variables.
//!
//! Any other constraint then acts on the agents, and shows in barbs, as the least union of cells
//! that it entails. Where either condition fails, [`System::gap`] says so.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::defined::{Definition, Machine, Node, Pattern, Premise, Rule, STEP, Template, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::Term;
use crate::timed::laws::valuations;

/// There may be a store for each set of cells, so they have to be few.
const CELLS: usize = 12;
/// The named agents are searched for constraints through this many different calls.
const CALLS: usize = 200;

const TOO_MANY_CASES: &str = "the constraints of the agents tell too many cases apart";

/// A constraint of the algebra, with one bit for each cell that it allows.
type Cells = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Action {
    /// A step of the agent itself, whatever its label.
    Own,
    /// The environment adds that this cell is not the case.
    Excludes(usize),
    /// The store entails this.
    Shows(Cells),
}

pub struct Barbs<'a> {
    machine: Machine<'a>,
    is_weak: bool,
    cells: Vec<Constraint>,
    /// Whether each cell fixes the values of all the visible variables.
    are_valuations: bool,
    actions: OrderedSet<Action>,
    /// The constraints that are known to be unions of cells.
    in_algebra: FxHashSet<Constraint>,
    allowed: FxHashMap<Constraint, Cells>,
    gap: Option<&'static str>,
}

/// Where a barb leads. The other states are those of the machine, counted from 1.
const SHOWN: State = 0;

fn is_closed(constraint: &Constraint) -> bool {
    let mut is_closed = constraint.hidden_variables().is_empty();
    constraint.map_terms(0, &mut |term, depth| {
        is_closed &= !term.any(&mut |part| matches!(part, Term::Bound(index) if *index >= depth));
        term.clone()
    });
    is_closed
}

fn constraints_in(tree: &Tree, found: &mut OrderedSet<Constraint>) {
    tree.walk(&mut |part| found.extend(part.constraint().cloned()));
}

impl<'a> Barbs<'a> {
    pub fn new(mut machine: Machine<'a>, is_weak: bool) -> Result<Self, Limit> {
        let starts = [machine.start(0, None)?, machine.start(1, None)?];
        if machine.constraint(starts[0]).is_none() {
            return Err(Limit::Unsupported("barbs need a store of constraints".into()));
        }
        let (mut trees, mut next) =
            (OrderedSet::from_iter(starts.map(|start| machine.agent(start).clone())), 0);
        let (mut written, mut variables) = (OrderedSet::default(), OrderedSet::default());
        while let Some(tree) = trees.get_index(next).filter(|_| next < CALLS).cloned() {
            constraints_in(&tree, &mut written);
            variables.extend(tree.variables());
            let mut calls = Vec::new();
            tree.walk(&mut |part| {
                calls.extend(matches!(part.node(), Node::Call(..)).then(|| part.clone()))
            });
            for call in calls {
                // An argument may be bound further out, so the body is only looked at and never run.
                trees.insert(machine.interpreter.body(&call)?);
            }
            next += 1;
        }
        let definition = machine.interpreter.definition;
        let templates = Vec::from_iter(definition.rules().flat_map(templates));
        let (constant, schematic): (Vec<_>, Vec<_>) = templates.iter().partition(|template| {
            template.variables.is_empty() && template.propositions.is_empty()
        });
        written.extend(constant.iter().map(|template| template.text.clone()));
        written.extend(machine.constraint(starts[0]).cloned());
        let computes = |pattern: &Pattern| {
            pattern.any(&mut |part| matches!(part, Pattern::Visible(_) | Pattern::Substitute(_)))
        };
        let is_plain = written.iter().all(is_closed)
            && next == trees.len()
            && schematic.iter().all(|template| is_propositional(&template.text))
            && !definition.rules().flat_map(Rule::patterns).any(computes);
        let has_atoms = written.iter().any(Constraint::has_atoms)
            || schematic.iter().any(|template| has_own_atoms(template));
        let all = valuations(&variables).filter(|_| !is_plain && !has_atoms && next == trees.len());
        let (actions, (in_algebra, allowed)) =
            (OrderedSet::from_iter([Action::Own]), Default::default());
        let (are_valuations, cells) = (all.is_some(), all.unwrap_or(vec![Constraint::TRUE]));
        let mut barbs = Self {
            machine,
            is_weak,
            cells,
            are_valuations,
            actions,
            in_algebra,
            allowed,
            gap: None,
        };
        for constraint in written.iter().filter(|own| !are_valuations && is_closed(own)) {
            barbs.split_by(constraint)?;
        }
        if !definition.judgements[STEP]
            .rules
            .iter()
            .all(|rule| only_adds_and_asks(definition, rule))
        {
            barbs.gap =
                Some("a rule does more with the store than add to it and ask what it entails");
        } else if !is_plain && !are_valuations {
            barbs.gap = Some(
                "the constraints have hidden or computed parts, and the variables more than 8 valuations",
            );
        }
        Ok(barbs)
    }

    /// Splits each cell of which the constraint is true only in part, unless that makes too many.
    fn split_by(&mut self, constraint: &Constraint) -> Result<(), Limit> {
        let (oracle, mut cells) = (&mut *self.machine.interpreter.oracle, Vec::new());
        for cell in &self.cells {
            let halves = [cell.and(constraint), cell.and(&constraint.negated())];
            match oracle.satisfiable(&halves[0])? && oracle.satisfiable(&halves[1])? {
                true => cells.extend(halves),
                false => cells.push(cell.clone()),
            }
        }
        match cells.len() <= CELLS {
            true => self.cells = cells,
            false => self.gap = Some(TOO_MANY_CASES),
        }
        Ok(())
    }

    /// Notes a gap if a constraint of the state is no union of cells.
    fn check_algebra(&mut self, state: State) -> Result<(), Limit> {
        let mut found = OrderedSet::from_iter(self.machine.constraint(state).cloned());
        constraints_in(self.machine.agent(state), &mut found);
        for constraint in found.into_iter().filter(|own| self.in_algebra.insert(own.clone())) {
            let (oracle, mut is_union) =
                (&mut *self.machine.interpreter.oracle, is_closed(&constraint));
            for cell in &self.cells {
                is_union = is_union
                    && (oracle.entails(cell, &constraint)?
                        || !oracle.satisfiable(&cell.and(&constraint))?);
            }
            if !is_union {
                self.gap.get_or_insert(TOO_MANY_CASES);
            }
        }
        Ok(())
    }

    /// The cells that the store of a state is consistent with.
    fn allowed(&mut self, state: State) -> Result<Cells, Limit> {
        let store = self.machine.constraint(state).cloned().unwrap_or(Constraint::TRUE);
        if !self.allowed.contains_key(&store) {
            let mut allowed = 0;
            for (bit, cell) in self.cells.iter().enumerate() {
                allowed |=
                    Cells::from(self.machine.interpreter.oracle.satisfiable(&store.and(cell))?)
                        << bit;
            }
            self.allowed.insert(store.clone(), allowed);
        }
        Ok(self.allowed[&store])
    }

    fn all_cells(&self) -> Cells {
        (1 << self.cells.len()) - 1
    }

    fn constraint(&self, allowed: Cells) -> Constraint {
        let excluded = self.cells.iter().enumerate().filter(|(bit, _)| allowed >> bit & 1 == 0);
        Constraint::all(excluded.map(|(_, cell)| cell.negated()))
    }

    /// The state with its store in one form for all that are equivalent, if it is a union of cells.
    fn standard(&mut self, state: State) -> Result<State, Limit> {
        let (allowed, store) = (
            self.allowed(state)?,
            self.machine.constraint(state).cloned().unwrap_or(Constraint::TRUE),
        );
        let standard = self.constraint(allowed);
        let is_union = store != standard
            && is_closed(&store)
            && self.machine.interpreter.oracle.entails(&standard, &store)?;
        Ok(1 + if is_union { self.machine.with_store(state, standard)? } else { state })
    }

    fn step(&mut self, action: Action, to: State) -> Step {
        Step { label: self.actions.insert_full(action).0 as Label, to }
    }
}

impl System for Barbs<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let start = self.machine.start(agent, input)?;
        self.standard(start)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let Some(own) = state.checked_sub(1) else { return Ok(Vec::new()) };
        if !self.are_valuations || self.machine.constraint(own).is_some_and(Constraint::has_atoms) {
            self.check_algebra(own)?;
        }
        let mut steps = Vec::new();
        for step in self.machine.steps(own)?.into_iter().filter(|step| step.label == SILENT) {
            steps.push(Step { label: SILENT, to: self.standard(step.to)? });
        }
        let (allowed, store) =
            (self.allowed(own)?, self.machine.constraint(own).cloned().unwrap_or(Constraint::TRUE));
        for cell in 0..self.cells.len() {
            let mut to = state;
            if allowed >> cell & 1 == 1 {
                let stronger =
                    self.machine.with_store(own, store.and(&self.cells[cell].negated()))?;
                to = self.standard(stronger)?;
            }
            steps.push(self.step(Action::Excludes(cell), to));
        }
        // One store entails a conjunction if it entails each part, but to come to each part in some
        // run is less than to come to all in one.
        let single = (0..self.cells.len()).map(|cell| self.all_cells() & !(1 << cell));
        let barbs: BTreeSet<Cells> =
            if self.is_weak { (0..self.all_cells()).collect() } else { single.collect() };
        for barb in barbs.into_iter().filter(|barb| allowed & !barb == 0) {
            steps.push(self.step(Action::Shows(barb), SHOWN));
        }
        Ok(steps)
    }

    fn is_answered_at_once(&self, label: Label) -> bool {
        matches!(self.actions[label as usize], Action::Excludes(_))
    }

    fn gap(&self) -> Option<&str> {
        self.gap
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        match state.checked_sub(1) {
            Some(own) => self.machine.describe(own, table),
            None => table.entry("shown", &[]),
        }
    }

    fn text(&self, state: State) -> String {
        state.checked_sub(1).map_or("shown".into(), |own| self.machine.text(own))
    }

    fn label_text(&self, label: Label) -> String {
        match self.actions[label as usize] {
            Action::Own => "a step".into(),
            Action::Excludes(cell) => format!("add({})", self.cells[cell].negated()),
            Action::Shows(0) => "barb(false)".into(),
            Action::Shows(allowed) if allowed.is_power_of_two() => {
                format!("barb({})", self.cells[allowed.ilog2() as usize])
            }
            Action::Shows(allowed) => format!("barb({})", self.constraint(allowed)),
        }
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(&mut self.machine)
    }
}

/// The constraints that are written in a rule.
fn templates(rule: &Rule) -> Vec<Template<Constraint>> {
    let mut found = Vec::new();
    for pattern in rule.patterns() {
        pattern.any(&mut |part| {
            found.extend(if let Pattern::Constraint(template) = part {
                Some(template.clone())
            } else {
                None
            });
            false
        });
    }
    found
}

/// Whether it has an atom that is no metavariable.
fn has_own_atoms(template: &Template<Constraint>) -> bool {
    let is_meta = |term: &Term| matches!(term, Term::Apply(name, _) if crate::text::occurrence_of(name).is_some());
    template
        .text
        .map_terms(0, &mut |term, _| if is_meta(term) { Term::boolean(true) } else { term.clone() })
        .has_atoms()
}

/// Whether it is made from metavariables and the connectives alone.
fn is_propositional(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Truth(_) => true,
        Constraint::Holds(Term::Apply(name, _)) => crate::text::occurrence_of(name).is_some(),
        Constraint::Not(inner) => is_propositional(inner),
        Constraint::And(parts) | Constraint::Or(parts) => parts.iter().all(is_propositional),
        Constraint::Implies(premise, conclusion) => {
            is_propositional(premise) && is_propositional(conclusion)
        }
        _ => false,
    }
}

/// Whether each store in a rule for steps is the first one with more added, and stores occur only as
/// stores of steps and on the left of `entails`.
fn only_adds_and_asks(definition: &Definition, rule: &Rule) -> bool {
    let Some(Pattern::Meta(first)) = rule.inputs.last() else { return false };
    let mut stores = vec![*first];
    let is_apart =
        |pattern: &Pattern, stores: &[usize]| !pattern.any_meta(&mut |meta| stores.contains(&meta));
    let is_store = |pattern: &Pattern, stores: &[usize]| match pattern {
        Pattern::Meta(meta) => stores.contains(meta),
        Pattern::Constraint(template) => {
            let is_own = |part: &&Constraint| match part {
                Constraint::Holds(Term::Apply(name, _)) => crate::text::occurrence_of(name)
                    .is_some_and(|leaf| stores.contains(&template.propositions[leaf])),
                _ => false,
            };
            let as_conjuncts = template.text.conjuncts().iter().filter(is_own).count();
            as_conjuncts > 0
                && as_conjuncts
                    == template.propositions.iter().filter(|meta| stores.contains(meta)).count()
        }
        _ => false,
    };
    let ends_in_store = |patterns: &[Pattern], stores: &[usize]| {
        patterns.split_last().is_some_and(|(last, rest)| {
            is_store(last, stores) && rest.iter().all(|own| is_apart(own, stores))
        })
    };
    let mut known = Vec::from_iter(&rule.inputs);
    for mut premise in &rule.premises {
        while let Premise::Not(inner) = premise {
            premise = inner;
        }
        let is_fine = match premise {
            Premise::Judgement { judgement: STEP, inputs, outputs }
            | Premise::Steps { inputs, outputs } => {
                let (last, rest) = (&outputs[outputs.len() - 1], &outputs[..outputs.len() - 1]);
                let is_fine =
                    ends_in_store(inputs, &stores) && rest.iter().all(|own| is_apart(own, &stores));
                // The store after the step must be taken as it is, and not compared with another.
                match last {
                    Pattern::Meta(new)
                        if known.iter().copied().chain(rest).all(|own| is_apart(own, &[*new])) =>
                    {
                        stores.push(*new)
                    }
                    Pattern::Any => {}
                    _ => return false,
                }
                is_fine
            }
            Premise::Entails(left, right) => {
                (is_store(left, &stores) || is_apart(left, &stores)) && is_apart(right, &stores)
            }
            other => other.patterns().into_iter().all(|own| is_apart(own, &stores)),
        };
        known.extend(premise.patterns());
        if !is_fine {
            return false;
        }
    }
    // Other judgements could take steps in stores of their own.
    let takes_steps = |rule: &Rule| {
        let is_step = |premise: &Premise| {
            matches!(premise, Premise::Judgement { judgement: STEP, .. } | Premise::Steps { .. })
        };
        rule.premises.iter().any(is_step)
    };
    ends_in_store(&rule.inputs, &stores[..1])
        && ends_in_store(&rule.outputs, &stores)
        && !definition.judgements[STEP + 1..].iter().flat_map(|other| &other.rules).any(takes_steps)
}
