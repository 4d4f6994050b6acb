//! A defined calculus whose parallel operator is compiled, if its rules are like those of CCS: one
//! operand moves alone, or two move together.
//!
//! A state is then a sorted list of numbers for operands. The interpreter is asked once for each
//! operand and once for each pair, and never for a whole state.

use std::cell::RefCell;
use std::rc::Rc;

use calculus::OrderedSet;
use calculus::defined::{Definition, Pattern, Premise, Rule, STEP, Tree};
use calculus::limit::Limit;
use calculus::system::{Atom, Derives, Label, Machine, State, Step, System, Table};
use rustc_hash::FxHashMap;

/// The limit at which the plain interpreter has to take over.
pub const NOT_PLAIN: Limit = Limit::Size("states without hidden names");

/// The table of pairs without moves has at most this many rows and columns.
const TABULATED: usize = 2_048;

/// Each step, with the operands that it leaves.
type Moves = Rc<[(Label, Vec<u32>)]>;

pub struct Operands<'a> {
    machine: RefCell<Machine<'a>>,
    operator: usize,
    operands: OrderedSet<Tree>,
    states: OrderedSet<Box<[u32]>>,
    /// The moves of one operand, and those of two that neither makes alone.
    moves: FxHashMap<(u32, Option<u32>), Moves>,
    /// For each of the first operands, those with which it is known to have no such move.
    strangers: Vec<Vec<bool>>,
}

/// The label of a premise by which the operand moves to the result.
fn label_of<'a>(premise: &'a Premise, operand: &Pattern, result: &Pattern) -> Option<&'a Pattern> {
    let Premise::Judgement { judgement: STEP, inputs, outputs } = premise else { return None };
    (inputs[0] == *operand && outputs[1] == *result && !outputs[0].is_computed())
        .then_some(&outputs[0])
}

/// For a rule by which one operand moves alone, nothing. For one by which two move, the productions
/// of its own label and of the label of the rest.
fn shape(rule: &Rule, operator: usize) -> Option<Option<[usize; 2]>> {
    let ([Pattern::Phrase(_, before)], [label, Pattern::Phrase(own, after)]) =
        (&rule.inputs[..], &rule.outputs[..])
    else {
        return None;
    };
    let metas = before
        .iter()
        .chain(after)
        .map(|part| if let Pattern::Meta(meta) = part { Some(*meta) } else { None });
    let metas = metas
        .collect::<Option<OrderedSet<_>>>()
        .filter(|_| *own == operator && [before.len(), after.len()] == [2, 2])?;
    let is_apart = |label: &Pattern| !label.any_meta(&mut |meta| metas.contains(&meta));
    match (&rule.premises[..], label) {
        ([only], Pattern::Meta(_))
            if metas.len() == 3 && before[1] == after[1] && is_apart(label) =>
        {
            (label_of(only, &before[0], &after[0])? == label).then_some(None)
        }
        ([first, second], Pattern::Phrase(joint, _)) if metas.len() == 4 => {
            let labels =
                [label_of(first, &before[0], &after[0])?, label_of(second, &before[1], &after[1])?];
            let Pattern::Phrase(answer, _) = labels[1] else { return None };
            (is_apart(label) && labels.into_iter().all(is_apart)).then_some(Some([*joint, *answer]))
        }
        _ => None,
    }
}

/// Whether every step of a chain of this operator is a step of one or two of its operands, and the
/// other way round.
fn is_local(definition: &Definition, operator: usize) -> Option<()> {
    let productions = &definition.grammar.productions;
    let is_fit = productions[operator].is_multiset()
        && productions[operator].once.is_none()
        && definition.joint.is_empty();
    (is_fit && definition.store.is_none() && definition.label.is_some()).then_some(())?;
    let mut shapes = Vec::new();
    for rule in &definition.judgements[STEP].rules {
        match &rule.inputs[0] {
            Pattern::Phrase(own, _) if *own == operator => shapes.push(shape(rule, operator)?),
            Pattern::Phrase(own, _)
                if !productions[*own].has_empty_rest
                    && Some(*own) != productions[operator].unit => {}
            _ => return None,
        }
    }
    let joint = Vec::from_iter(shapes.iter().flatten().map(|[joint, _]| *joint));
    let is_rigid =
        |label: &usize| productions[*label].unit.is_none() && !productions[*label].is_associative();
    let is_binary =
        shapes.iter().flatten().all(|[_, answer]| !joint.contains(answer) && is_rigid(answer));
    (is_binary && joint.iter().all(is_rigid) && shapes.contains(&None)).then_some(())
}

impl<'a> Operands<'a> {
    /// The compiled system, if the first agent is a chain of such an operator.
    pub fn of(mut machine: Machine<'a>) -> Option<Self> {
        let start = machine.start(0, None).ok()?;
        let operator = machine.agent(start).production()?;
        is_local(machine.interpreter.definition, operator)?;
        let (operands, states, moves, strangers) = Default::default();
        Some(Self { machine: machine.into(), operator, operands, states, moves, strangers })
    }

    fn split(&mut self, state: State) -> Result<Vec<u32>, Limit> {
        let machine = self.machine.get_mut();
        let agent = machine.plain_agent(state).ok_or(NOT_PLAIN)?;
        let unit = machine.interpreter.definition.grammar.productions[self.operator].unit;
        let operands = agent
            .operands(self.operator)
            .iter()
            .filter(|operand| unit.is_none() || operand.production() != unit);
        let mut numbers = Vec::from_iter(operands.map(|operand| {
            let (index, _) = self.operands.insert_full(operand.clone());
            index as u32
        }));
        numbers.sort_unstable();
        Ok(numbers)
    }

    /// The interpreter's state for these operands.
    fn joined(&self, operands: &[u32]) -> Result<State, Limit> {
        let machine = &mut *self.machine.borrow_mut();
        let parts =
            operands.iter().map(|&operand| self.operands[operand as usize].clone()).collect();
        machine.start_as(
            Tree::phrase(&machine.interpreter.definition.grammar, self.operator, parts),
            None,
        )
    }

    fn own(&self, state: State) -> Result<State, Limit> {
        self.joined(&self.states[state as usize])
    }

    fn moves(&mut self, first: u32, second: Option<u32>) -> Result<Moves, Limit> {
        if let Some(known) = self.moves.get(&(first, second)) {
            return Ok(known.clone());
        }
        let (state, mut all) =
            (self.joined(&Vec::from_iter([first].into_iter().chain(second)))?, Vec::new());
        // An operand may have calls that are unfolded only once it stands alone.
        if second.is_none() && self.split(state)? != [first] {
            return Err(NOT_PLAIN);
        }
        for Step { label, to } in self.machine.get_mut().steps(state)? {
            all.push((label, self.split(to)?));
        }
        for [mover, other] in
            second.into_iter().flat_map(|second| [[first, second], [second, first]])
        {
            for (label, left) in self.moves(mover, None)?.iter() {
                let mut alone = [&left[..], &[other]].concat();
                alone.sort_unstable();
                all.retain(|(own, operands)| (own, operands) != (label, &alone));
            }
        }
        if let Some(second) =
            second.filter(|&second| all.is_empty() && (second as usize) < TABULATED)
        {
            // The operands of a state are sorted, so the first is within the table too.
            self.strangers.resize(self.strangers.len().max(first as usize + 1), Vec::new());
            let row = &mut self.strangers[first as usize];
            row.resize(row.len().max(second as usize + 1), false);
            row[second as usize] = true;
        }
        Ok(self.moves.entry((first, second)).or_insert(all.into()).clone())
    }

    fn are_strangers(&self, first: u32, second: u32) -> bool {
        self.strangers.get(first as usize).and_then(|row| row.get(second as usize)) == Some(&true)
    }

    fn number(&mut self, operands: &[u32]) -> State {
        self.states.get_index_of(operands).unwrap_or_else(|| {
            let (index, _) = self.states.insert_full(operands.into());
            index
        }) as State
    }
}

impl System for Operands<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let start = self.machine.get_mut().start(agent, input)?;
        let operands = self.split(start)?;
        Ok(self.number(&operands))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let (all, mut steps, mut next) =
            (self.states[state as usize].clone(), Vec::new(), Vec::new());
        let is_new =
            |position: usize, start: usize| position == start || all[position] != all[position - 1];
        for first in (0..all.len()).filter(|&first| is_new(first, 0)) {
            let others = (first + 1..all.len()).filter(|&second| is_new(second, first + 1));
            for second in [None].into_iter().chain(others.map(Some)) {
                if second.is_some_and(|second| self.are_strangers(all[first], all[second])) {
                    continue;
                }
                for (label, left) in
                    self.moves(all[first], second.map(|second| all[second]))?.iter()
                {
                    let rest = (0..all.len())
                        .filter(|&position| position != first && Some(position) != second);
                    next.clear();
                    next.extend(rest.map(|position| all[position]).chain(left.iter().copied()));
                    next.sort_unstable();
                    steps.push(Step { label: *label, to: self.number(&next) });
                }
            }
        }
        Ok(steps)
    }

    fn holds(&mut self, atom: Atom, state: State, label: Option<Label>) -> Result<bool, Limit> {
        let own = self.own(state)?;
        self.machine.get_mut().holds(atom, own, label)
    }

    fn are_alike(&mut self, this: State, that: State) -> Result<bool, Limit> {
        let (this, that) = (self.own(this)?, self.own(that)?);
        self.machine.get_mut().are_alike(this, that)
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let own = self.own(state).ok()?;
        self.machine.get_mut().describe(own, table)
    }

    fn text(&self, state: State) -> String {
        self.own(state).map(|own| self.machine.borrow().text(own)).unwrap_or_default()
    }

    fn label_text(&self, label: Label) -> String {
        self.machine.borrow().label_text(label)
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(self.machine.get_mut())
    }
}
