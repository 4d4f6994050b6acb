//! The Markov chain of a calculus whose rules have weights, and the claims about it.
//!
//! The mass of a derivation is the weight of its rule, or 1, times the probability of each step among its
//! premises. Its probability is its share of the mass of all the derivations of steps for the same agent and
//! store. So each choice is made by itself, among the ways that are open.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Atom, Derives, Label, Machine, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::{Classes, Constraint};
use crate::defined::{Derivation, Goal, STEP, Tree};
use crate::limit::Limit;
use crate::term::{Number, Relation, Term};

/// The total masses that are remembered are dropped at this number.
const REMEMBERED: usize = 20_000;

pub struct Chain<'a> {
    pub machine: Machine<'a>,
    /// The machine's label and a probability. A last number keeps apart the steps of one state.
    labels: OrderedSet<(Label, Number, usize)>,
    masses: FxHashMap<Goal, Number>,
    constraints: Classes,
    other_stores: Vec<Tree>,
}

/// The claim that compares with a bound the chance that a run comes to rest in some store.
#[derive(Clone, Debug, PartialEq)]
pub struct Probability {
    /// The position of that store among those that the claim observes.
    pub store: usize,
    /// Whether it is the chance among the runs that come to rest in a consistent store.
    pub is_conditional: bool,
    pub relation: Relation,
    pub bound: Number,
}

/// The ways in which a run may end that such a claim needs the chances of: at rest in its store, in a
/// state whose steps are not known, and at rest in any store that counts.
pub const EVENTS: usize = 3;
pub const UNKNOWN_STATE: [bool; EVENTS] = [false, true, false];

impl<'a> Chain<'a> {
    pub fn new(machine: Machine<'a>) -> Self {
        let (masses, constraints, other_stores) = Default::default();
        let labels = OrderedSet::from_iter([(SILENT, Number::ONE, 0)]);
        Self { machine, labels, masses, constraints, other_stores }
    }

    /// The machine's own label of a step, and the probability of that step.
    pub fn label(&self, label: Label) -> (Label, &Number) {
        let (own, probability, _) = &self.labels[label as usize];
        (*own, probability)
    }

    fn mass(&mut self, derivation: &Derivation) -> Result<Number, Limit> {
        let mut mass = match derivation.weight.as_ref().map(Tree::term) {
            None => Number::ONE,
            Some(Some(Term::Number(weight))) if *weight > Number::ZERO => weight.clone(),
            Some(_) => {
                let rule =
                    &self.machine.interpreter.definition.judgements[STEP].rules[derivation.rule];
                return Err(Limit::Unsupported(format!(
                    "a weight is no number above 0, in the rule `{}`",
                    rule.name
                )));
            }
        };
        for premise in &derivation.premises {
            mass *= crate::deep(|| {
                if premise.goal.judgement != STEP {
                    return self.mass(premise);
                }
                Ok::<_, Limit>(self.mass(premise)? / self.total_mass(&premise.goal.inputs)?)
            })?;
        }
        Ok(mass)
    }

    fn total_mass(&mut self, inputs: &[Tree]) -> Result<Number, Limit> {
        let goal = Goal::new(STEP, inputs.iter().cloned());
        if let Some(known) = self.masses.get(&goal) {
            return Ok(known.clone());
        }
        self.machine.interpreter.begin(inputs);
        let all = self.machine.interpreter.solve(&goal)?;
        let total =
            all.iter().try_fold(Number::ZERO, |sum, own| Ok::<_, Limit>(sum + self.mass(own)?))?;
        Ok(self.masses.entry(goal).or_insert(total).clone())
    }

    /// Which of the [`EVENTS`] it is to come to rest in this state.
    pub fn events(&mut self, claim: &Probability, state: State) -> Result<[bool; EVENTS], Limit> {
        let shown = self.machine.shown_store(state)?;
        let counts = match shown.constraint().filter(|_| claim.is_conditional) {
            Some(store) => self.machine.interpreter.oracle.satisfiable(store)?,
            None => true,
        };
        Ok([counts && self.machine.holds(Atom::Is(claim.store), state, None)?, false, counts])
    }

    /// What an observer sees of a state: whether its agent is final, and the class of its store.
    pub fn observation(&mut self, state: State) -> Result<(bool, usize), Limit> {
        let (is_final, store) =
            (self.machine.holds(Atom::Final, state, None)?, self.machine.shown_store(state)?);
        let interpreter = &mut self.machine.interpreter;
        if let Some(store) = store.constraint().cloned() {
            return Ok((is_final, self.constraints.number(&store, &mut *interpreter.oracle)?));
        }
        for (class, known) in self.other_stores.iter().enumerate() {
            if interpreter.same(known, &store)? {
                return Ok((is_final, class));
            }
        }
        self.other_stores.push(store);
        Ok((is_final, self.other_stores.len() - 1))
    }
}

impl Probability {
    /// The least and the greatest value that the probability may have, given the chance of each event.
    /// A conditional one has none unless its condition has some chance.
    pub fn bounds(&self, [wanted, unknown, counted]: &[Number; EVENTS]) -> Option<[Number; 2]> {
        let all = if self.is_conditional { counted + unknown } else { Number::ONE };
        (!self.is_conditional || !counted.is_zero())
            .then(|| [wanted / &all, (wanted + unknown) / &all])
    }

    /// The truth of the claim, if it is the same for all values within the bounds.
    pub fn truth(&self, [least, most]: &[Number; 2]) -> Option<bool> {
        let possible = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        let orders = least.cmp(&self.bound)..=most.cmp(&self.bound);
        let truths = Vec::from_iter(
            possible
                .filter(|order| orders.contains(order))
                .map(|order| self.relation.accepts(order)),
        );
        truths.first().copied().filter(|first| !truths.contains(&!first))
    }
}

impl System for Chain<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        self.machine.start(agent, input)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        if self.masses.len() > REMEMBERED {
            self.masses.clear();
        }
        let (mut masses, mut total) = (BTreeMap::<Step, Number>::new(), Number::ZERO);
        for (step, derivation) in self.machine.derived_steps(state)? {
            let mass = self.mass(&derivation)?;
            total += &mass;
            *masses.entry(step).or_default() += mass;
        }
        let step = |(position, (Step { label, to }, mass)): (usize, (Step, Number))| {
            let (label, _) = self.labels.insert_full((label, mass / &total, position));
            Step { label: label as Label, to }
        };
        Ok(masses.into_iter().enumerate().map(step).collect())
    }

    fn holds(&mut self, atom: Atom, state: State, _: Option<Label>) -> Result<bool, Limit> {
        self.machine.holds(atom, state, None)
    }

    fn agent_and_store(&self, state: State) -> Option<(&Tree, &Constraint)> {
        self.machine.agent_and_store(state)
    }

    fn shown_store(&mut self, state: State) -> Result<Tree, Limit> {
        self.machine.shown_store(state)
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
        match self.label(label) {
            (SILENT, probability) => probability.to_string(),
            (own, probability) => format!("{}, {probability}", self.machine.label_text(own)),
        }
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(&mut self.machine)
    }
}
