//! The one run of an agent in real time, after Gupta, Jagadeesan and Saraswat (1998), with constant rates.
//!
//! Points and open intervals take turns, and each is one time unit. `X'` is the rate of the real variable `X`.
//! A point starts from the limits of the variables. An interval is run at a moment so near to its start that no
//! comparison has changed its sign since. It lasts until a guard that was tried in it, or something that it has
//! told, changes its truth, which can only be where one of their comparisons changes its sign.

mod linear;

use std::collections::BTreeSet;
use std::fmt;

use super::{Copies, Moment, Units};
use crate::constraint::Constraint;
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::system::Machine;
use crate::term::{Number, Operator, Relation, Sort, Term, Variable};
use linear::{Form, fixed, leaves};
pub use linear::{Values, comparisons};

/// The atom that the input of an interval has, for rules to ask about.
const INTERVAL: &str = "interval";
/// No rate may be greater than this, or less than its negative.
const FASTEST: i64 = 1_000_000_000_000;
/// The most phases of a run.
const PHASES: usize = 2_000;

/// That the store entails a constraint at each of these times, and perhaps at no other.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub wanted: Constraint,
    pub times: BTreeSet<Number>,
    pub is_exact: bool,
}

pub struct Phase {
    pub start: Number,
    /// A point ends where it starts. `None` is for an interval without end.
    pub end: Option<Number>,
    /// What the agents have told, as far as it is visible.
    pub told: Constraint,
    /// The variables that have a value at its start, and in an interval their rates.
    pub values: Values,
    pub rates: Values,
}

pub struct Flow<'a> {
    pub units: Units<'a>,
    moment: Moment,
    /// When the next phase starts, if one does.
    time: Option<Number>,
    values: Values,
    /// The length of each phase so far.
    lengths: Vec<Number>,
}

/// What comes of one time unit.
struct Outcome {
    store: Constraint,
    /// The store without the input.
    told: Constraint,
    guards: Vec<Constraint>,
    future: Moment,
}

pub fn rate_of(variable: &Variable) -> Variable {
    Variable::named(&format!("{}'", variable.binder().name), Sort::Real)
}

pub fn is_rate(variable: &Variable) -> bool {
    variable.sort == Sort::Real && variable.binder().name.ends_with('\'')
}

fn equations(values: &Values) -> Constraint {
    Constraint::all(values.iter().map(|(variable, value)| {
        Constraint::compare(Relation::Equal, variable.clone().into(), Term::Number(value.clone()))
    }))
}

fn in_interval() -> Constraint {
    Constraint::holds(Term::constant(INTERVAL))
}

/// The declared variables that the equations of a store fix.
fn values_in(store: &Constraint) -> Values {
    fixed(store)
        .into_iter()
        .filter(|(variable, _)| variable.fresh_index().is_none() && !is_rate(variable))
        .collect()
}

/// These delays in order, with one before, between and after them, all less than any length.
fn around(delays: &BTreeSet<Number>, length: Option<Number>) -> Vec<Number> {
    let (mut all, mut last) = (Vec::new(), Number::ZERO);
    for delay in delays.iter().chain([
        &length.unwrap_or_else(|| delays.last().cloned().unwrap_or_default() + Number::ONE)
    ]) {
        all.extend([
            (std::mem::replace(&mut last, delay.clone()) + delay) / Number::from(2),
            delay.clone(),
        ]);
    }
    all.pop();
    all
}

fn magnitude(number: &Number) -> Number {
    number.clone().max(-number)
}

impl Phase {
    pub fn is_point(&self) -> bool {
        self.end.as_ref() == Some(&self.start)
    }

    /// The values so long after its start.
    pub fn after(&self, delay: &Number) -> Values {
        let later = |(variable, value): (&Variable, &Number)| {
            (
                variable.clone(),
                value + self.rates.get(variable).map_or(Number::ZERO, |rate| rate * delay),
            )
        };
        self.values.iter().map(later).collect()
    }

    fn store_after(&self, delay: &Number) -> Constraint {
        let rates = Values::from_iter(
            self.rates.iter().map(|(variable, rate)| (rate_of(variable), rate.clone())),
        );
        let kind = if self.is_point() { Constraint::TRUE } else { in_interval() };
        Constraint::all([self.told.clone(), equations(&self.after(delay)), equations(&rates), kind])
    }

    /// The delays after which a comparison in one of these constraints changes its sign. Nothing else in them
    /// may change with time.
    fn turns<'c>(
        &self,
        constraints: impl Iterator<Item = &'c Constraint>,
    ) -> Result<BTreeSet<Number>, String> {
        let mut all = BTreeSet::new();
        for leaf in constraints
            .flat_map(leaves)
            .filter(|own| own.variables().iter().any(|own| self.values.contains_key(own)))
        {
            let form =
                if let Constraint::Compare(_, sides) = leaf { Form::between(sides) } else { None };
            let line = form.and_then(|form| {
                Some((form.sum_at(&self.values)? + &form.constant, form.sum_at(&self.rates)?))
            });
            let (gap, speed) = line.ok_or_else(|| {
                format!("has `{leaf}`, which is no comparison of variables that all have values")
            })?;
            all.extend(
                (!speed.is_zero()).then(|| -gap / speed).filter(|delay| *delay > Number::ZERO),
            );
        }
        Ok(all)
    }

    fn contains(&self, time: &Number) -> bool {
        if self.is_point() {
            *time == self.start
        } else {
            *time > self.start && self.end.as_ref().is_none_or(|end| time < end)
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.end {
            _ if self.is_point() => write!(out, "at {}", self.start),
            Some(end) => write!(out, "from {} to {end}", self.start),
            None => write!(out, "from {} on", self.start),
        }
    }
}

impl<'a> Flow<'a> {
    pub fn new(machine: Machine<'a>) -> Result<Self, Limit> {
        let mut units =
            Units::new(machine, Copies { most: usize::MAX, blurs: false, is_quiescent: false })?;
        let (moment, (values, lengths)) = (units.start(0)?, Default::default());
        Ok(Self { units, moment, time: Some(Number::ZERO), values, lengths })
    }

    fn fault(&self, what: &str) -> Limit {
        let kind = if self.lengths.len().is_multiple_of(2) { "point at" } else { "interval from" };
        Limit::Unsupported(format!(
            "the {kind} time {} {what}",
            self.time.clone().unwrap_or_default()
        ))
    }

    fn entails(&mut self, store: &Constraint, asked: &Constraint) -> Result<bool, Limit> {
        self.units.machine.interpreter.oracle.entails(store, asked)
    }

    /// The one result of the next time unit, and the guards that were tried on the way to any.
    fn run(&mut self, input: &Constraint) -> Result<(Option<Outcome>, Vec<Constraint>), Limit> {
        self.units.components.facts.asked = Some(Default::default());
        let responses = self.units.respond(&self.moment, input, &mut |_| None)?;
        let facts = &mut self.units.components.facts;
        let asked = facts.asked.take().into_iter().flatten();
        let guards = Vec::from_iter(asked.map(|fact| facts.get(fact).clone()));
        let outcomes = Vec::from_iter(responses.into_iter().map(|response| {
            let store = facts.conjunction(&response.store);
            let told = Constraint::all(
                store.conjuncts().iter().filter(|own| !input.conjuncts().contains(own)).cloned(),
            );
            Outcome { store, told, guards: guards.clone(), future: response.future }
        }));
        let mut outcomes = outcomes.into_iter();
        let Some(first) = outcomes.next() else { return Ok((None, guards)) };
        for other in outcomes {
            if other.future != first.future
                || !self.units.machine.interpreter.oracle.equivalent(&other.store, &first.store)?
            {
                return Ok((None, guards));
            }
        }
        Ok((Some(first).filter(|only| only.store != Constraint::FALSE), guards))
    }

    /// The result of the next interval. A variable that gets no rate in it loses its value.
    fn near_the_start(&mut self) -> Result<(Outcome, Values), Limit> {
        let (fastest, mut delay) = (Number::from(FASTEST), Number::ONE / Number::from(FASTEST));
        loop {
            let moving = self.values.iter().flat_map(|(variable, value)| {
                let rate = Term::from(rate_of(variable));
                let gain =
                    Term::arithmetic(Operator::Multiply, Term::Number(delay.clone()), rate.clone());
                let later = Term::arithmetic(Operator::Add, Term::Number(value.clone()), gain);
                [
                    (Relation::Equal, variable.clone().into(), later),
                    (Relation::AtMost, rate.clone(), Term::integer(FASTEST)),
                    (Relation::AtLeast, rate, Term::integer(-FASTEST)),
                ]
            });
            let input = Constraint::all(
                moving.map(|(relation, left, right)| Constraint::compare(relation, left, right)),
            )
            .and(&in_interval());
            let (outcome, guards) = self.run(&input)?;
            let mut nearer = delay.clone();
            for sides in
                guards.iter().chain(outcome.as_ref().map(|own| &own.told)).flat_map(comparisons)
            {
                let Some((gap, form)) = Form::between(sides)
                    .and_then(|form| Some((form.sum_at(&self.values)? + &form.constant, form)))
                else {
                    continue;
                };
                let speed =
                    form.factors.values().fold(Number::ONE, |sum, factor| sum + magnitude(factor))
                        * &fastest;
                nearer = if gap.is_zero() { nearer } else { nearer.min(magnitude(&gap) / speed) };
            }
            if std::mem::replace(&mut delay, nearer) > delay {
                continue;
            }
            let outcome =
                outcome.ok_or_else(|| self.fault("has not just one consistent result"))?;
            let (known, count) = (fixed(&outcome.store), self.values.len());
            let mut asked = guards.iter().flat_map(Syntax::variables);
            if let Some(lost) = asked
                .find(|own| self.values.contains_key(own) && !known.contains_key(&rate_of(own)))
            {
                return Err(self.fault(&format!("asks about `{lost}`, and gives it no rate")));
            }
            self.values.retain(|variable, _| known.contains_key(&rate_of(variable)));
            if self.values.len() == count {
                return Ok((
                    outcome,
                    self.values
                        .keys()
                        .map(|variable| (variable.clone(), known[&rate_of(variable)].clone()))
                        .collect(),
                ));
            }
        }
    }

    fn interval(&mut self, start: Number) -> Result<Phase, Limit> {
        let (outcome, rates) = self.near_the_start()?;
        let mut phase = Phase {
            start,
            end: None,
            told: outcome.told.visible(),
            values: self.values.clone(),
            rates,
        };
        let known = fixed(&outcome.store);
        let is_loose = |own: &Variable| {
            own.sort == Sort::Real
                && (!known.contains_key(own)
                    || is_rate(own) && !self.values.keys().any(|base| rate_of(base) == *own))
        };
        if let Some(own) = phase.told.variables().into_iter().find(is_loose) {
            return Err(self.fault(&format!(
                "speaks of `{own}`, and no equations give both a value and a rate"
            )));
        }
        let mut guards = outcome.guards;
        let turns =
            phase.turns(guards.iter().chain([&outcome.told])).map_err(|why| self.fault(&why))?;
        guards.push(Constraint::FALSE);
        let mut truths = |delay: &Number| {
            guards
                .iter()
                .map(|guard| self.entails(&phase.store_after(delay).and(&outcome.told), guard))
                .collect::<Result<Vec<_>, _>>()
        };
        let delays = around(&turns, None);
        let (first, mut length) = (truths(&delays[0])?, None);
        for pair in delays[1..].chunks(2) {
            if truths(&pair[0])? != first || truths(&pair[1])? != first {
                length = Some(&pair[0]);
                break;
            }
        }
        if let Some(length) = length {
            // What has been told at the very end may be false there, as `X < 2` is, so only its equations count.
            (phase.end, self.values) =
                (Some(&phase.start + length), values_in(&phase.store_after(length)));
        }
        self.moment = outcome.future;
        Ok(phase)
    }

    fn point(&mut self, start: Number) -> Result<Phase, Limit> {
        let (outcome, _) = self.run(&equations(&self.values))?;
        let outcome = outcome.ok_or_else(|| self.fault("has not just one consistent result"))?;
        (self.values, self.moment) = (values_in(&outcome.store), outcome.future);
        let (told, values) = (outcome.told.visible(), self.values.clone());
        Ok(Phase { end: Some(start.clone()), start, told, values, rates: Values::new() })
    }

    /// The next phase, unless the last one has no end.
    pub fn phase(&mut self) -> Result<Option<Phase>, Limit> {
        let Some(start) = self.time.clone() else { return Ok(None) };
        if let Some(horizon) = super::zeno::horizon(&self.lengths, &start) {
            return Err(Limit::Unsupported(format!(
                "the phases shrink by a fixed factor, and at that rate there are endlessly many before time {horizon}"
            )));
        }
        if self.lengths.len() == PHASES {
            return Err(Limit::Size("the number of phases"));
        }
        let phase = if self.lengths.len().is_multiple_of(2) {
            self.point(start)?
        } else {
            self.interval(start)?
        };
        self.lengths.push(phase.end.as_ref().map_or(Number::ZERO, |end| end - &phase.start));
        self.time.clone_from(&phase.end);
        Ok(Some(phase))
    }
}

impl Claim {
    /// The first time at which the store is not as the claim says, with whether it entails the constraint then.
    pub fn first_fault(&self, machine: Machine) -> Result<Option<(Number, bool)>, Limit> {
        let flow = &mut Flow::new(machine)?;
        while self.is_exact
            || flow.time.as_ref().is_some_and(|now| {
                self.times.last().is_some_and(|last| {
                    now <= last && (now < last || flow.lengths.len().is_multiple_of(2))
                })
            })
        {
            let Some(phase) = flow.phase()? else { break };
            let mut delays = BTreeSet::from_iter(
                self.times
                    .iter()
                    .filter(|time| phase.contains(time))
                    .map(|time| time - &phase.start),
            );
            match &phase.end {
                _ if !self.is_exact => {}
                _ if phase.is_point() => _ = delays.insert(Number::ZERO),
                end => {
                    let length = end.as_ref().map(|end| end - &phase.start);
                    delays.extend(
                        phase
                            .turns([&self.wanted, &phase.told].into_iter())
                            .map_err(Limit::Unsupported)?,
                    );
                    delays.retain(|delay| length.as_ref().is_none_or(|length| delay < length));
                    delays = around(&delays, length).into_iter().collect();
                }
            }
            for delay in delays {
                let (time, is_entailed) = (
                    &phase.start + &delay,
                    flow.entails(&phase.store_after(&delay), &self.wanted)?,
                );
                if is_entailed != self.times.contains(&time) {
                    return Ok(Some((time, is_entailed)));
                }
            }
        }
        Ok(None)
    }
}
