//! The Büchi automaton of an agent whose time comes in units (Section 4.4). Each step is one time unit.
//!
//! A state accepts if nothing in it is due, and all that is put off in the unit after it becomes due. So
//! a run accepts again and again exactly if no agent is put off for ever.

use super::unit::{Moment, Units, Wait};
use super::{Claim, Copies, Property, Word};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::system::facts::Fact;
use crate::system::{Atom, Derives, Label, SILENT, State, Step, System, Table, Violations};

pub struct Automaton<'a> {
    pub units: Units<'a>,
    /// The inputs that each time unit may have, or else those of the word.
    pub(super) inputs: Vec<Constraint>,
    /// The only inputs and outputs that a run may have, if there are such.
    word: Option<&'a Word>,
    is_quiescent: bool,
    observed: Vec<Fact>,
    /// Each with its position in the word.
    pub(super) states: OrderedSet<(Moment, u32)>,
    /// The position of the input, and the store, for each label from 1 on.
    letters: OrderedSet<(usize, Vec<Fact>)>,
}

impl Claim {
    /// The automaton of its agents. With `blurs` that has no fewer runs than they have, and without it
    /// no more. It tells apart `most` copies of an agent.
    pub fn automaton<'a>(
        &'a self,
        most: u32,
        blurs: bool,
        oracle: &'a mut dyn Oracle,
    ) -> Result<Automaton<'a>, Limit> {
        let machine = self.machine(oracle)?;
        let (word, is_quiescent) = match &self.property {
            Property::Responds(word) => (Some(word), word.is_quiescent),
            Property::Included { is_quiescent, .. } => (None, *is_quiescent),
            _ => (None, false),
        };
        let inputs = match word {
            Some(word) => word.letters.iter().map(|[input, _]| input.clone()).collect(),
            None => {
                self.all_inputs(&machine).ok_or(Limit::Size("the inputs that can be listed"))?
            }
        };
        let mut units = Units::new(machine, Copies { most: most as usize, blurs, is_quiescent })?;
        let observed =
            self.observed().iter().map(|own| units.components.facts.number(own)).collect();
        let (states, letters) = Default::default();
        Ok(Automaton { units, inputs, word, is_quiescent, observed, states, letters })
    }

    /// Works on the system that has an accepting cycle exactly if the formula is broken, or the word is
    /// one of the agent's.
    pub fn with_system<T>(
        &self,
        automaton: &mut Automaton,
        work: impl FnOnce(&mut dyn System) -> T,
    ) -> T {
        match &self.property {
            Property::Satisfies(formula, _) => {
                work(&mut Violations::new(automaton, formula, false))
            }
            Property::Results(count) => work(&mut super::results::Results::new(automaton, *count)),
            _ => work(automaton),
        }
    }
}

impl Automaton<'_> {
    /// The position of the input of a label, that input, and its output.
    pub fn letter(&self, label: Label) -> Option<(usize, &Constraint, Constraint)> {
        let (input, store) = &self.letters[label.checked_sub(1)? as usize];
        Some((*input, &self.inputs[*input], self.units.output(store)))
    }

    pub fn oracle(&mut self) -> &mut dyn Oracle {
        &mut *self.units.machine.interpreter.oracle
    }

    fn number(&mut self, moment: Moment, position: usize) -> State {
        let (state, _) = self.states.insert_full((moment, position as u32));
        state as State
    }
}

impl System for Automaton<'_> {
    fn start(&mut self, agent: usize, _: Option<usize>) -> Result<State, Limit> {
        let moment = self.units.start(agent)?;
        Ok(self.number(moment, 0))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let (moment, position) = self.states[state as usize].clone();
        let (mut inputs, mut output, mut later, position) =
            (0..self.inputs.len(), None, 0, position as usize);
        if let Some(Word { letters, repeats_from, .. }) = self.word {
            let Some([_, wanted]) = letters.get(position) else {
                return Ok(vec![Step { label: SILENT, to: self.number(Moment::new(), position) }]);
            };
            (inputs, output) = (position..position + 1, Some(wanted));
            later = repeats_from.filter(|_| position + 1 == letters.len()).unwrap_or(position + 1);
        }
        let mut steps = Vec::new();
        for number in inputs {
            let input = self.inputs[number].clone();
            for mut response in self.units.respond(&moment, &input, &mut |_| None)? {
                let mut fits = true;
                for wanted in output.into_iter().chain(self.is_quiescent.then_some(&input)) {
                    let own = self.units.output(&response.store);
                    fits = fits && self.oracle().equivalent(&own, wanted)?;
                }
                if fits {
                    response.store.sort_unstable();
                    let (letter, _) = self.letters.insert_full((number, response.store));
                    steps.push(Step {
                        label: letter as Label + 1,
                        to: self.number(response.future, later),
                    });
                }
            }
        }
        steps.sort_unstable();
        steps.dedup();
        Ok(steps)
    }

    fn holds(&mut self, atom: Atom, _: State, label: Option<Label>) -> Result<bool, Limit> {
        let (Atom::Entails(observed), Some(letter)) =
            (atom, label.and_then(|label| label.checked_sub(1)))
        else {
            return Err(Limit::Unsupported("a time unit shows nothing but its output".into()));
        };
        let (_, store) = &self.letters[letter as usize];
        self.units.components.facts.entails(
            store,
            self.observed[observed],
            &mut *self.units.machine.interpreter.oracle,
        )
    }

    fn is_accepting(&self, state: State) -> bool {
        let (moment, _) = &self.states[state as usize];
        moment.iter().all(|agent| agent.wait == Wait::No)
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        self.describe_moment(state, table)
    }

    fn text(&self, state: State) -> String {
        self.moment_text(state)
    }

    fn label_text(&self, label: Label) -> String {
        self.letter(label).map(|(.., output)| output.to_string()).unwrap_or_default()
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        Some(&mut self.units.machine)
    }
}
