//! Built-ins for the fast interpreter.
//!
//! A test only proposes bindings. They are made when all of it has held, so nothing is undone.
//!
//! The machine does not use [`calculus::unify`]. Its variables are cells that are bound in place,
//! whereas that unifier rebuilds terms. The tests also compare the machine with the plain rules,
//! which do use it.

use std::rc::Rc;

use calculus::chr::arithmetic::apply;
use calculus::chr::{Builtin, Goal, Kind, Truth};
use calculus::deep;
use calculus::limit::Limit;
use calculus::term::{CONS, EMPTY_LIST, Relation};

use super::compile::{Checked, Pattern, Test};
use super::value::{Functor, Names, Value, Variable};

/// The slots of one rule, while its guard or its body is run.
pub struct Context<'a> {
    pub slots: &'a mut [Value],
    pub names: &'a Names,
    pub serials: &'a mut u64,
    pub proposed: &'a mut Vec<(Rc<Variable>, Value)>,
}

/// The first five [`super::compile::FUNCTIONS`] on small integers, where the result is small.
#[inline]
fn quickly(functor: Functor, a: i64, b: i64) -> Option<i64> {
    match functor {
        0 => a.checked_add(b),
        1 => a.checked_sub(b),
        2 => a.checked_mul(b),
        3 if b > 0 => Some(a.rem_euclid(b)),
        4 => a.checked_div(b),
        _ => None,
    }
}

/// The value of arithmetic on small integers, if nothing in it is unusual.
#[inline(always)]
fn small(pattern: &Pattern, slots: &[Value]) -> Option<i64> {
    match pattern {
        Pattern::Slot(slot) => {
            if let Value::Small(number) = slots[*slot].resolved() {
                Some(*number)
            } else {
                None
            }
        }
        Pattern::Constant(Value::Small(number)) => Some(*number),
        Pattern::Compound(functor, parts) => small_compound(*functor, parts, slots),
        _ => None,
    }
}

fn small_compound(functor: Functor, parts: &[Pattern], slots: &[Value]) -> Option<i64> {
    let [left, right] = parts else { return None };
    quickly(functor, small(left, slots)?, small(right, slots)?)
}

/// The truth of a test, if it compares small integers.
#[inline(always)]
pub fn compared(test: &Test, slots: &[Value]) -> Option<bool> {
    let Test::Builtin(Builtin::Compare(relation), sides) = test else { return None };
    Some(relation.accepts(small(&sides[0], slots)?.cmp(&small(&sides[1], slots)?)))
}

impl Context<'_> {
    pub fn variable(&mut self) -> Value {
        *self.serials += 1;
        Value::Variable(Rc::new(Variable {
            serial: *self.serials,
            value: Default::default(),
            watchers: Default::default(),
        }))
    }

    pub fn build(&mut self, pattern: &Pattern) -> Value {
        match pattern {
            Pattern::Constant(value) => value.clone(),
            Pattern::Compound(functor, parts) => {
                Value::compound(*functor, parts.iter().map(|part| self.build(part)).collect())
            }
            Pattern::First(slot) | Pattern::Slot(slot) => {
                if matches!(self.slots[*slot], Value::Unset) {
                    self.slots[*slot] = self.variable();
                }
                self.slots[*slot].resolved().clone()
            }
        }
    }

    /// The value with the proposed bindings in it.
    fn current(&self, value: &Value) -> Value {
        match value.resolved() {
            _ if self.proposed.is_empty() => value.resolved().clone(),
            Value::Variable(variable) => {
                match self.proposed.iter().find(|(proposed, _)| Rc::ptr_eq(proposed, variable)) {
                    Some((_, bound)) => deep(|| self.current(bound)),
                    None => value.resolved().clone(),
                }
            }
            Value::Compound(compound) if !value.variables(&mut |_| ()) => Value::compound(
                compound.functor,
                compound.arguments.iter().map(|part| deep(|| self.current(part))).collect(),
            ),
            other => other.clone(),
        }
    }

    fn argument(&mut self, pattern: &Pattern) -> Value {
        let value = self.build(pattern);
        if self.proposed.is_empty() { value } else { self.current(&value) }
    }

    fn evaluate(&self, goal: &Goal, value: &Value) -> Result<Option<Value>, Limit> {
        let (functor, parts) = match value.resolved() {
            Value::Atom(functor) => (functor, &[][..]),
            Value::Compound(compound) => (&compound.functor, &compound.arguments[..]),
            Value::Variable(_) | Value::Unset => return Ok(None),
            number => return Ok(Some(number.clone())),
        };
        let operands = parts
            .iter()
            .map(|part| deep(|| Ok(self.evaluate(goal, part)?.and_then(|number| number.large()))));
        let Some(operands) = operands.collect::<Result<Option<Vec<_>>, Limit>>()? else {
            return Ok(None);
        };
        apply(&self.names[*functor as usize], &operands)
            .map(|number| Some(Value::integer(number)))
            .map_err(|why| goal.fault(why))
    }

    fn number(&mut self, goal: &Goal, pattern: &Pattern) -> Result<Option<Value>, Limit> {
        match small(pattern, self.slots) {
            Some(number) => Ok(Some(Value::Small(number))),
            None => {
                let value = self.argument(pattern);
                self.evaluate(goal, &value)
            }
        }
    }

    fn unify(&mut self, goal: &Goal, left: Value, right: Value) -> Result<bool, Limit> {
        let mut waiting = vec![(left, right)];
        while let Some((left, right)) = waiting.pop() {
            let [left, right] = [left, right].map(|side| {
                if matches!(side.resolved(), Value::Variable(_)) {
                    self.current(&side)
                } else {
                    side.resolved().clone()
                }
            });
            let (variable, value) = match (&left, &right) {
                (Value::Compound(a), Value::Compound(b))
                    if a.functor == b.functor && a.arguments.len() == b.arguments.len() =>
                {
                    let pairs = a.arguments.iter().cloned().zip(b.arguments.iter().cloned()).rev();
                    waiting.extend(pairs.filter(|_| !Rc::ptr_eq(a, b)));
                    continue;
                }
                _ if left.is_identical(&right) => continue,
                (Value::Variable(a), Value::Variable(b)) if a.serial < b.serial => (b, &left),
                (Value::Variable(variable), value) | (value, Value::Variable(variable)) => {
                    (variable, value)
                }
                _ => return Ok(false),
            };
            let mut is_cyclic = false;
            self.current(value).variables(&mut |inner| is_cyclic |= Rc::ptr_eq(inner, variable));
            if is_cyclic {
                return Err(goal.fault("unification makes a cyclic term, which is not supported"));
            }
            self.proposed.push((variable.clone(), value.clone()));
        }
        Ok(true)
    }

    /// Runs tests in turn. Only variables past the serial `own` may get a value. `is_sure` says that
    /// nothing else is tried if they fail, so that a slot may be set for good.
    pub fn run(&mut self, tests: &[Checked], own: u64, is_sure: bool) -> Result<Truth, Limit> {
        for (test, goal) in tests {
            let before = self.proposed.len();
            let truth = match test {
                Test::Builtin(builtin, arguments) => match compared(test, self.slots) {
                    Some(holds) => Some(holds).into(),
                    None => {
                        let holds = self.builtin(goal, *builtin, arguments, is_sure)?;
                        let binds_others = self.proposed[before..]
                            .iter()
                            .any(|(variable, _)| variable.serial <= own);
                        holds.filter(|&holds| !(holds && binds_others)).into()
                    }
                },
                Test::Refused => {
                    return Err(goal.fault(if let Kind::Refused(_, why) = &goal.kind {
                        why
                    } else {
                        "a constraint cannot be used as a test"
                    }));
                }
                Test::Not(inner) => {
                    let truth = self.attempt(inner, 0)?;
                    self.proposed.truncate(before);
                    (truth != Truth::Waits).then_some(truth == Truth::Fails).into()
                }
                Test::Or(left, right) => match self.attempt(left, own)? {
                    Truth::Holds => Truth::Holds,
                    Truth::Fails => self.attempt(right, own)?,
                    Truth::Waits => {
                        (self.attempt(right, own)? == Truth::Holds).then_some(true).into()
                    }
                },
                Test::If(test, then, otherwise) => match self.attempt(test, own)? {
                    Truth::Waits => Truth::Waits,
                    truth => self.run(
                        if truth == Truth::Holds { then } else { otherwise },
                        own,
                        is_sure,
                    )?,
                },
            };
            if truth != Truth::Holds {
                return Ok(truth);
            }
        }
        Ok(Truth::Holds)
    }

    /// Runs tests, and withdraws what they proposed unless they hold.
    pub fn attempt(&mut self, tests: &[Checked], own: u64) -> Result<Truth, Limit> {
        let (before, truth) = (self.proposed.len(), self.run(tests, own, false)?);
        self.proposed.truncate(if truth == Truth::Holds { usize::MAX } else { before });
        Ok(truth)
    }

    fn builtin(
        &mut self,
        goal: &Goal,
        builtin: Builtin,
        arguments: &[Pattern],
        is_sure: bool,
    ) -> Result<Option<bool>, Limit> {
        Ok(Some(match (builtin, arguments) {
            (Builtin::Unify | Builtin::Is, [left, right]) => {
                let value = if builtin == Builtin::Is {
                    self.number(goal, right)?
                } else {
                    Some(self.build(right))
                };
                match (left, value) {
                    (_, None) => return Ok(None),
                    (Pattern::Slot(slot), Some(value))
                        if is_sure && matches!(self.slots[*slot], Value::Unset) =>
                    {
                        self.slots[*slot] = value;
                        true
                    }
                    (_, Some(value)) => {
                        let left = self.build(left);
                        self.unify(goal, left, value)?
                    }
                }
            }
            (Builtin::Compare(relation), [left, right]) => {
                match (self.number(goal, left)?, self.number(goal, right)?) {
                    (Some(left), Some(right)) => relation.accepts(left.large().cmp(&right.large())),
                    _ => return Ok(None),
                }
            }
            (_, [left, right]) => match (builtin, self.argument(left), self.argument(right)) {
                (Builtin::Order(Relation::Equal), left, right) => left.is_identical(&right),
                (Builtin::Order(Relation::NotEqual), left, right) => !left.is_identical(&right),
                (Builtin::Order(relation), left, right) => relation.accepts(
                    left.order(&right, self.names)
                        .ok_or_else(|| goal.fault("the order of two variables is not defined"))?,
                ),
                (_, left, right) => {
                    let (before, unifies) = (self.proposed.len(), self.unify(goal, left, right)?);
                    self.proposed.truncate(before);
                    !unifies
                }
            },
            (_, [only]) => {
                let value = self.argument(only);
                self.has_type(builtin, &value)
            }
            _ => builtin == Builtin::True,
        }))
    }

    fn has_type(&self, builtin: Builtin, mut value: &Value) -> bool {
        let is_named = |functor: &Functor, name: &str| *self.names[*functor as usize] == *name;
        while let (Builtin::IsList, Value::Compound(cell)) = (builtin, value)
            && let (true, [_, tail]) = (is_named(&cell.functor, CONS), &*cell.arguments)
        {
            value = tail.resolved();
        }
        match builtin {
            Builtin::Var => matches!(value, Value::Variable(_)),
            Builtin::Nonvar => !matches!(value, Value::Variable(_)),
            Builtin::Ground => value.variables(&mut |_| ()),
            Builtin::Atom => {
                matches!(value, Value::Atom(functor) if !is_named(functor, EMPTY_LIST))
            }
            Builtin::Atomic => !matches!(value, Value::Variable(_) | Value::Compound(_)),
            Builtin::Integer => matches!(value, Value::Small(_) | Value::Large(_)),
            Builtin::Compound => matches!(value, Value::Compound(_)),
            _ => matches!(value, Value::Atom(functor) if is_named(functor, EMPTY_LIST)),
        }
    }
}
