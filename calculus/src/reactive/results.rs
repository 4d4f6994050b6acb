//! The system that has an accepting cycle exactly if some time unit has no result, or two.
//!
//! It follows two runs on the same inputs, for as long as they give the same outputs. Where they can give
//! different ones, or the first can give none, it steps to a state that accepts and stays.

use super::Automaton;
use crate::OrderedSet;
use crate::limit::Limit;
use crate::system::{Derives, SILENT, State, Step, System, Table};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    AtLeastOne,
    AtMostOne,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    Runs([State; 2]),
    /// With what went wrong.
    Broken(String),
}

pub struct Results<'a, 'b> {
    automaton: &'a mut Automaton<'b>,
    count: Count,
    places: OrderedSet<Place>,
}

impl<'a, 'b> Results<'a, 'b> {
    pub fn new(automaton: &'a mut Automaton<'b>, count: Count) -> Self {
        Self { automaton, count, places: OrderedSet::default() }
    }

    fn number(&mut self, place: Place) -> State {
        let (state, _) = self.places.insert_full(place);
        state as State
    }
}

impl System for Results<'_, '_> {
    fn start(&mut self, agent: usize, _: Option<usize>) -> Result<State, Limit> {
        let start = self.automaton.start(agent, None)?;
        Ok(self.number(Place::Runs([start; 2])))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let Place::Runs([first, second]) = self.places[state as usize] else {
            return Ok(vec![Step { label: SILENT, to: state }]);
        };
        let mut units = |own: State| {
            let steps = self.automaton.steps(own)?.into_iter();
            let unit = |step: Step| {
                self.automaton.letter(step.label).map(|(input, _, output)| (step, input, output))
            };
            Ok::<_, Limit>(Vec::from_iter(steps.filter_map(unit)))
        };
        let (these, mut places) = (units(first)?, Vec::new());
        let those = if self.count == Count::AtMostOne { units(second)? } else { Vec::new() };
        // With fewer or more copies of an agent, a time unit that has a result may lose it.
        if self.count == Count::AtLeastOne && self.automaton.units.is_approximate {
            return Err(Limit::Size("the copies of an agent"));
        }
        for (position, input) in self.automaton.inputs.clone().iter().enumerate() {
            let own = Vec::from_iter(these.iter().filter(|&&(_, given, _)| given == position));
            if self.count == Count::AtLeastOne {
                places.extend(own.iter().map(|(step, ..)| (step.label, Place::Runs([step.to; 2]))));
                places.extend(own.is_empty().then(|| {
                    (SILENT, Place::Broken(format!("on the input {input} there is no result")))
                }));
            }
            for (other, _, second) in those.iter().filter(|&&(_, given, _)| given == position) {
                for (step, _, first) in &own {
                    places.push(match self.automaton.oracle().equivalent(first, second)? {
                        true => (step.label, Place::Runs([step.to, other.to])),
                        false => (
                            SILENT,
                            Place::Broken(format!(
                                "on the input {input} both {first} and {second} are results"
                            )),
                        ),
                    });
                }
            }
        }
        Ok(places
            .into_iter()
            .map(|(label, place)| Step { label, to: self.number(place) })
            .collect())
    }

    fn is_accepting(&self, state: State) -> bool {
        matches!(self.places[state as usize], Place::Broken(_))
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let Place::Runs(runs) = self.places[state as usize] else {
            return table.entry(&self.text(state), &[]);
        };
        let [first, second] = runs.map(|own| self.automaton.describe(own, table));
        table.entry("runs", &[first?, second?])
    }

    fn text(&self, state: State) -> String {
        match &self.places[state as usize] {
            Place::Runs([first, _]) => self.automaton.text(*first),
            Place::Broken(why) => why.clone(),
        }
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.automaton.machine()
    }
}
