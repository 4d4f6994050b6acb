//! Runs a goal once under ω_r, as a CHR system would: the newest partners first, and woken
//! constraints from the oldest.
//!
//! The execution stack is on the heap. An active constraint is stored only when something else
//! could look for it.

mod builtins;
mod compile;
mod store;
mod value;

use std::rc::Rc;
use std::time::{Duration, Instant};

use calculus::chr::{Answer, Program, Query, Truth};
use calculus::limit::{Budget, Limit};
use calculus::term::Term;

use builtins::{Context, compared};
use compile::{Code, Instruction, Lookup, Occurrence, Pattern};
use store::{List, Store, Suspension, key};
use value::{Value, Variable};

/// The most symbols in a final store that is shown.
const SHOWN: usize = 20_000_000;

pub struct Once {
    pub answer: Answer,
    pub firings: u64,
    /// The time of the run alone.
    pub time: Duration,
}

/// An active constraint, or the body of a rule whose active constraint is gone.
struct Frame {
    active: Option<Rc<Suspension>>,
    occurrence: usize,
    /// Where its slots and its cursors start.
    slots: usize,
    cursors: usize,
    /// The rule whose body is being run, and the next instruction of it.
    body: Option<(usize, usize)>,
}

/// A search in one list. The entry at `position` is the partner that was found last.
struct Cursor {
    list: List,
    position: usize,
}

struct Machine<'a> {
    code: &'a Code,
    store: Store,
    frames: Vec<Frame>,
    slots: Vec<Value>,
    cursors: Vec<Cursor>,
    proposed: Vec<(Rc<Variable>, Value)>,
    serials: u64,
    ids: Vec<u64>,
    firings: u64,
    work: u64,
    budget: &'a Budget,
}

pub fn run_once(program: &Program, query: &Query, budget: &Budget) -> Result<Once, Limit> {
    let (code, store) = Code::of(program, query);
    let (frames, slots, cursors, proposed, serials, ids, firings, work) = Default::default();
    let mut machine = Machine {
        code: &code,
        store,
        frames,
        slots,
        cursors,
        proposed,
        serials,
        ids,
        firings,
        work,
        budget,
    };
    let variables = Vec::from_iter(query.variables.iter().map(|_| machine.context(0).variable()));
    machine.slots.clone_from(&variables);
    machine.frames.push(Frame {
        active: None,
        occurrence: 0,
        slots: 0,
        cursors: 0,
        body: Some((program.rules.len(), 0)),
    });
    let (start, succeeds) = (Instant::now(), machine.run()?);
    let (time, mut room) = (start.elapsed(), SHOWN);
    let mut term =
        |value: &Value| value.term(&code.names, &mut room).ok_or(Limit::Size("the final store"));
    let mut answer = Answer { has_failed: true, ..Answer::default() };
    if succeeds {
        let mut store = Vec::new();
        for suspension in machine.store.all() {
            let (name, _) = &code.symbols[suspension.symbol];
            store.push(Term::Apply(
                name.clone(),
                suspension.arguments.iter().map(&mut term).collect::<Result<_, _>>()?,
            ));
        }
        let shown =
            query.variables.iter().zip(&variables).filter(|(name, _)| !name.starts_with('_'));
        let answers = shown.map(|(_, value)| term(value)).collect::<Result<Vec<_>, _>>()?;
        answer = program.answer(&store, &answers, query);
        dismantle([store, answers].concat());
    }
    Ok(Once { answer, firings: machine.firings, time })
}

/// Drops terms of any depth.
fn dismantle(mut terms: Vec<Term>) {
    while let Some(term) = terms.pop() {
        terms.extend_from_slice(term.children());
    }
}

#[inline]
fn matches(patterns: &[Pattern], values: &[Value], slots: &mut [Value]) -> bool {
    patterns.iter().zip(values).all(|(pattern, value)| match pattern {
        Pattern::First(slot) => {
            slots[*slot] = value.clone();
            true
        }
        Pattern::Slot(slot) => slots[*slot].is_identical(value),
        Pattern::Constant(constant) => constant.is_identical(value),
        Pattern::Compound(functor, parts) => matches_compound(*functor, parts, value, slots),
    })
}

fn matches_compound(functor: u32, parts: &[Pattern], value: &Value, slots: &mut [Value]) -> bool {
    matches!(value.resolved(), Value::Compound(compound)
        if compound.functor == functor
            && compound.arguments.len() == parts.len()
            && matches(parts, &compound.arguments, slots))
}

impl Cursor {
    fn partner(&self) -> Rc<Suspension> {
        self.list.borrow()[self.position].clone()
    }
}

impl Machine<'_> {
    fn context(&mut self, slots: usize) -> Context<'_> {
        Context {
            slots: &mut self.slots[slots..],
            names: &self.code.names,
            serials: &mut self.serials,
            proposed: &mut self.proposed,
        }
    }

    #[inline]
    fn count(&mut self, work: usize) -> Result<(), Limit> {
        self.work += work as u64;
        if self.work > 4_000 {
            self.work = 0;
            self.budget.check()?;
        }
        Ok(())
    }

    fn activate(&mut self, active: Rc<Suspension>) {
        self.frames.push(Frame {
            active: Some(active),
            occurrence: 0,
            slots: self.slots.len(),
            cursors: self.cursors.len(),
            body: None,
        });
    }

    fn pop(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.slots.truncate(frame.slots);
            self.cursors.truncate(frame.cursors);
        }
    }

    /// False if the run fails.
    fn run(&mut self) -> Result<bool, Limit> {
        while let Some(top) = self.frames.len().checked_sub(1) {
            self.count(8)?;
            let frame = &mut self.frames[top];
            let Some((rule, position)) = frame.body else {
                match frame.active.clone().filter(|active| active.is_alive.get()) {
                    Some(active) => self.search(top, &active)?,
                    None => self.pop(),
                }
                continue;
            };
            let (instructions, slots) = (&self.code.bodies[rule].instructions, frame.slots);
            let Some(instruction) = instructions.get(position) else {
                frame.body = None;
                continue;
            };
            frame.body = Some((rule, position + 1));
            match instruction {
                Instruction::Jump(to) => frame.body = Some((rule, *to)),
                Instruction::Call(symbol, arguments) => {
                    let is_last = frame.active.is_none() && position + 1 == instructions.len();
                    let arguments = arguments
                        .iter()
                        .map(|argument| self.context(slots).build(argument))
                        .collect();
                    if is_last {
                        self.pop();
                    }
                    self.serials += 1;
                    self.activate(Suspension::new(self.serials, *symbol, arguments));
                }
                Instruction::Solve(test) => {
                    match self.context(slots).run(std::slice::from_ref(test), 0, true)? {
                        Truth::Holds => self.commit(),
                        Truth::Fails => return Ok(false),
                        Truth::Waits => {
                            let (_, goal) = test;
                            return Err(goal.unbound());
                        }
                    }
                }
                Instruction::Unless(tests, otherwise) => {
                    match self.context(slots).attempt(tests, 0)? {
                        Truth::Holds => self.commit(),
                        Truth::Fails => self.frames[top].body = Some((rule, *otherwise)),
                        Truth::Waits => {
                            let (_, goal) = &tests[0];
                            return Err(goal.unbound());
                        }
                    }
                }
            }
        }
        Ok(true)
    }

    /// Makes the proposed bindings, and activates the constraints that they wake.
    fn commit(&mut self) {
        if self.proposed.is_empty() {
            return;
        }
        let living = |variable: &Variable| {
            Vec::from_iter(
                variable
                    .watchers
                    .borrow()
                    .iter()
                    .filter_map(|watcher| watcher.upgrade())
                    .filter(|watcher| watcher.is_alive.get()),
            )
        };
        let (mut moved, mut woken) = (Vec::new(), Vec::new());
        for (variable, value) in self.proposed.drain(..) {
            let own = living(&variable);
            match value.resolved() {
                _ if own.is_empty() => {}
                Value::Variable(other) => {
                    let others = living(other);
                    woken.extend(own.iter().filter(|_| !others.is_empty()).chain(&others).cloned());
                }
                _ => woken.extend(own.iter().cloned()),
            }
            own.iter().for_each(|watcher| watcher.watch(&value));
            variable.watchers.take();
            variable.value.get_or_init(|| value);
            moved.extend(own);
        }
        moved.iter().for_each(|suspension| self.store.update(suspension));
        woken.sort_by_key(|suspension| std::cmp::Reverse(suspension.id));
        woken.dedup_by_key(|suspension| suspension.id);
        woken.into_iter().for_each(|suspension| self.activate(suspension));
    }

    /// Goes on through the occurrences of the active constraint, until a rule fires or none is left.
    fn search(&mut self, top: usize, active: &Rc<Suspension>) -> Result<(), Limit> {
        let (code, &Frame { slots, cursors, .. }) = (self.code, &self.frames[top]);
        while let Some(occurrence) =
            code.occurrences[active.symbol].get(self.frames[top].occurrence)
        {
            let body = &code.bodies[occurrence.rule];
            let dead = self.cursors[cursors..]
                .iter()
                .position(|cursor| !cursor.list.borrow()[cursor.position].is_alive.get());
            self.cursors.truncate(dead.map_or(usize::MAX, |level| cursors + level + 1));
            let mut is_found = self.cursors.len() > cursors;
            if !is_found {
                self.slots.resize(self.slots.len().max(slots + body.slots), Value::Unset);
                is_found = matches(
                    &occurrence.heads[0].arguments,
                    &active.arguments,
                    &mut self.slots[slots..],
                );
                is_found =
                    is_found && occurrence.heads.get(1).is_none_or(|next| self.open(next, slots));
            }
            is_found = is_found
                && match occurrence.heads.len() {
                    1 => self.admits(occurrence, active, slots, cursors)?,
                    _ => self.join(occurrence, active, slots, cursors)?,
                };
            self.frames[top].occurrence += usize::from(!is_found || occurrence.heads.len() == 1);
            if is_found {
                self.fire(top, occurrence, active);
                return Ok(());
            }
        }
        self.store.insert(active);
        self.pop();
        Ok(())
    }

    /// Starts a search for a partner, if the index has a list for it.
    fn open(&mut self, lookup: &Lookup, slots: usize) -> bool {
        let index = &self.store.indexes[lookup.symbol][lookup.index];
        let hashes = index.positions.iter().map(|&position| match &lookup.arguments[position] {
            Pattern::Slot(slot) => {
                let (hash, _) = self.slots[slots + slot].hash();
                hash
            }
            Pattern::Constant(value) => {
                let (hash, _) = value.hash();
                hash
            }
            _ => 0,
        });
        let list = index.list(key(hashes));
        self.cursors
            .extend(list.map(|list| Cursor { list: list.clone(), position: list.borrow().len() }));
        list.is_some()
    }

    /// Moves the cursors on to the next partners for which the rule fires.
    fn join(
        &mut self,
        occurrence: &Occurrence,
        active: &Rc<Suspension>,
        slots: usize,
        cursors: usize,
    ) -> Result<bool, Limit> {
        'levels: while self.cursors.len() > cursors {
            let at = self.cursors.len() - 1;
            let (list, level) = (self.cursors[at].list.clone(), at - cursors + 1);
            let (lookup, next) = (&occurrence.heads[level], occurrence.heads.get(level + 1));
            let first_test =
                self.code.bodies[occurrence.rule].first_test().filter(|_| next.is_none());
            let (list, start) = (list.borrow(), self.cursors[at].position);
            for (position, partner) in list[..start].iter().enumerate().rev() {
                let is_taken = || {
                    self.cursors[cursors..at]
                        .iter()
                        .any(|cursor| cursor.list.borrow()[cursor.position].id == partner.id)
                };
                if !partner.is_alive.get() || partner.id == active.id || is_taken() {
                    continue;
                }
                let own = &mut self.slots[slots..];
                if matches(&lookup.arguments, &partner.arguments, own)
                    && first_test.is_none_or(|test| compared(test, own) != Some(false))
                {
                    self.cursors[at].position = position;
                    let goes_on = match next {
                        Some(next) => self.open(next, slots),
                        None => self.admits(occurrence, active, slots, cursors)?,
                    };
                    if goes_on {
                        self.count(start - position)?;
                        if next.is_none() {
                            return Ok(true);
                        }
                        continue 'levels;
                    }
                }
            }
            self.count(1 + start)?;
            self.cursors.pop();
        }
        Ok(false)
    }

    /// Whether the guard holds and the history allows the rule. If so, the history notes it.
    #[inline]
    fn admits(
        &mut self,
        occurrence: &Occurrence,
        active: &Rc<Suspension>,
        slots: usize,
        cursors: usize,
    ) -> Result<bool, Limit> {
        let (body, own) = (&self.code.bodies[occurrence.rule], self.serials);
        self.slots[slots + body.matched..slots + body.slots]
            .iter_mut()
            .for_each(|slot| *slot = Value::Unset);
        let holds = self.context(slots).run(&body.guard, own, true)? == Truth::Holds;
        if holds && (!body.is_propagation || self.is_new(occurrence, active, cursors)) {
            self.commit();
            return Ok(true);
        }
        self.proposed.clear();
        Ok(false)
    }

    fn is_new(&mut self, occurrence: &Occurrence, active: &Rc<Suspension>, cursors: usize) -> bool {
        let mut youngest = active.clone();
        self.ids.clear();
        self.ids.resize(occurrence.heads.len() + 1, occurrence.rule as u64);
        self.ids[occurrence.heads[0].head] = active.id;
        for (lookup, cursor) in occurrence.heads[1..].iter().zip(&self.cursors[cursors..]) {
            let partner = cursor.partner();
            self.ids[lookup.head] = partner.id;
            if partner.id > youngest.id {
                youngest = partner;
            }
        }
        let mut history = youngest.history.borrow_mut();
        !history.contains(&self.ids[..]) && history.insert(self.ids[..].into())
    }

    fn fire(&mut self, top: usize, occurrence: &Occurrence, active: &Rc<Suspension>) {
        let frame = &mut self.frames[top];
        for (lookup, cursor) in occurrence.heads[1..].iter().zip(&self.cursors[frame.cursors..]) {
            if lookup.is_removed {
                self.store.remove(&cursor.partner());
            }
        }
        if occurrence.heads[0].is_removed {
            self.store.remove(active);
            self.cursors.truncate(frame.cursors);
            frame.active = None;
        } else {
            self.store.insert(active);
        }
        frame.body = Some((occurrence.rule, 0));
        self.firings += 1;
    }
}
