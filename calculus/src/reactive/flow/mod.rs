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
use linear::{Form, fixed};
pub use linear::{Values, comparisons};

/// The atom that the input of an interval has, for rules to ask about.
const INTERVAL: &str = "interval";
/// No rate may be greater than this, or less than its negative.
const FASTEST: i64 = 1_000_000_000_000;
/// The most phases of a run.
const PHASES: usize = 2_000;
/// A run is given up once its intervals have shrunk by one factor for this many rounds, of at most as many
/// intervals each.
const SHRINKING_ROUNDS: usize = 8;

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
    /// Whether its store entails the constraint that is being watched.
    pub has_wanted: bool,
}

pub struct Flow<'a> {
    pub units: Units<'a>,
    /// It counts as a guard of each interval, and so has one truth throughout a phase.
    wanted: Constraint,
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
    pub fn new(machine: Machine<'a>, wanted: &Constraint) -> Result<Self, Limit> {
        let mut units =
            Units::new(machine, Copies { most: usize::MAX, blurs: false, is_quiescent: false })?;
        let (moment, (values, lengths)) = (units.start(0)?, Default::default());
        Ok(Self {
            units,
            wanted: wanted.clone(),
            moment,
            time: Some(Number::ZERO),
            values,
            lengths,
        })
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
        let guards =
            Vec::from_iter(asked.map(|fact| facts.get(fact).clone()).chain([self.wanted.clone()]));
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

    /// The forms of those comparisons in these constraints that change as the variables with values do.
    fn forms<'c>(
        &self,
        constraints: impl Iterator<Item = &'c Constraint>,
    ) -> Result<Vec<Form>, Limit> {
        let moves = |sides: &&[Term; 2]| {
            sides.iter().any(|side| self.values.keys().any(|variable| side.mentions(variable)))
        };
        let form = |sides: &[Term; 2]| {
            let form = Form::between(sides).filter(|form| form.sum_at(&self.values).is_some());
            form.ok_or_else(|| {
                self.fault(&format!(
                    "compares `{}` with `{}`, where only some variables have a value",
                    sides[0], sides[1]
                ))
            })
        };
        constraints.flat_map(comparisons).filter(moves).map(form).collect()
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
            let mut asked =
                guards.iter().filter(|guard| **guard != self.wanted).flat_map(Syntax::variables);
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

    /// Whether each guard is entailed, and last whether the store is inconsistent, so long into an interval.
    fn truths(
        &mut self,
        phase: &Phase,
        outcome: &Outcome,
        delay: &Number,
    ) -> Result<Vec<bool>, Limit> {
        let rates = Values::from_iter(
            phase.rates.iter().map(|(variable, rate)| (rate_of(variable), rate.clone())),
        );
        let store = Constraint::all([
            outcome.told.clone(),
            equations(&phase.after(delay)),
            equations(&rates),
            in_interval(),
        ]);
        outcome
            .guards
            .iter()
            .chain([&Constraint::FALSE])
            .map(|guard| self.entails(&store, guard))
            .collect()
    }

    fn interval(&mut self, start: Number) -> Result<Phase, Limit> {
        let (outcome, rates) = self.near_the_start()?;
        let forms = self.forms(outcome.guards.iter().chain([&outcome.told]))?;
        let root = |form: &Form| {
            let (gap, speed) = (form.sum_at(&self.values)? + &form.constant, form.sum_at(&rates)?);
            (!speed.is_zero()).then(|| -gap / speed).filter(|delay| *delay > Number::ZERO)
        };
        let roots = Vec::from_iter(BTreeSet::from_iter(forms.iter().filter_map(root)));
        let has_wanted = self.entails(&outcome.store, &self.wanted.clone())?;
        let mut phase = Phase {
            start,
            end: None,
            told: outcome.told.visible(),
            values: self.values.clone(),
            rates,
            has_wanted,
        };
        let halfway = |this: &Number, that: &Number| (this + that) / Number::from(2);
        let first = self.truths(
            &phase,
            &outcome,
            &halfway(&Number::ZERO, roots.first().unwrap_or(&Number::ONE)),
        )?;
        for (position, root) in roots.iter().enumerate() {
            let beyond =
                roots.get(position + 1).map_or(root + Number::ONE, |next| halfway(root, next));
            if self.truths(&phase, &outcome, root)? != first
                || self.truths(&phase, &outcome, &beyond)? != first
            {
                (phase.end, self.values) = (Some(&phase.start + root), phase.after(root));
                break;
            }
        }
        self.moment = outcome.future;
        Ok(phase)
    }

    fn point(&mut self, start: Number) -> Result<Phase, Limit> {
        let (outcome, _) = self.run(&equations(&self.values))?;
        let outcome = outcome.ok_or_else(|| self.fault("has not just one consistent result"))?;
        self.values = fixed(&outcome.store);
        self.values.retain(|variable, _| variable.fresh_index().is_none() && !is_rate(variable));
        let (has_wanted, values) =
            (self.entails(&outcome.store, &self.wanted.clone())?, self.values.clone());
        self.moment = outcome.future;
        Ok(Phase {
            end: Some(start.clone()),
            start,
            told: outcome.told.visible(),
            values,
            rates: Values::new(),
            has_wanted,
        })
    }

    /// The time that the phases would never pass, if they went on to shrink as the last ones have.
    fn horizon(&self, now: &Number) -> Option<Number> {
        let lengths = Vec::from_iter(
            self.lengths
                .iter()
                .rev()
                .filter(|length| !length.is_zero())
                .take(SHRINKING_ROUNDS * (SHRINKING_ROUNDS + 1)),
        );
        (1..=SHRINKING_ROUNDS).find_map(|round| {
            let last = lengths.get(..round * (SHRINKING_ROUNDS + 1))?;
            let factor = last[0] / last[round];
            let shrinks = factor < Number::ONE
                && last
                    .iter()
                    .zip(&last[round..])
                    .all(|(later, earlier)| **later == &factor * *earlier);
            shrinks.then(|| {
                now + last[..round].iter().fold(Number::ZERO, |sum, length| sum + *length) * &factor
                    / (Number::ONE - &factor)
            })
        })
    }

    /// The next phase, unless the last one has no end.
    pub fn phase(&mut self) -> Result<Option<Phase>, Limit> {
        let Some(start) = self.time.clone() else { return Ok(None) };
        if let Some(horizon) = self.horizon(&start) {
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
    pub fn truth(&self, machine: Machine) -> Result<bool, Limit> {
        let (flow, mut left) = (&mut Flow::new(machine, &self.wanted)?, self.times.clone());
        while self.is_exact || !left.is_empty() {
            let Some(phase) = flow.phase()? else { break };
            let count = left.len();
            left.retain(|time| !phase.contains(time));
            let is_listed = left.len() < count;
            if is_listed && !phase.has_wanted
                || self.is_exact && phase.has_wanted && !(is_listed && phase.is_point())
            {
                return Ok(false);
            }
        }
        Ok(left.is_empty())
    }
}
