//! lcc, which has step rules of its own, behind the interface of all systems.

use super::{Atom, Label, SILENT, State, Step, System};
use crate::constraint::Oracle;
use crate::limit::Limit;
use crate::{OrderedSet, lcc};

/// Tells of tokens and hidings are taken at once, which changes neither the ends of runs nor whether
/// they end. `None` is a run that has failed by telling what cannot hold.
pub struct Lcc<'a> {
    rules: lcc::Rules<'a>,
    agents: &'a [lcc::Agent],
    states: OrderedSet<Option<lcc::Configuration>>,
}

impl<'a> Lcc<'a> {
    pub fn new(
        theory: &'a lcc::Theory,
        agents: &'a [lcc::Agent],
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        Self { rules: lcc::Rules { theory, oracle }, agents, states: OrderedSet::default() }
    }
}

impl System for Lcc<'_> {
    fn start(&mut self, agent: usize, _: Option<usize>) -> Result<State, Limit> {
        let start = self.rules.start(&self.agents[agent], lcc::Eagerness::Names)?;
        let (state, _) = self.states.insert_full(start);
        Ok(state as State)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let Some(at) = self.states[state as usize].clone() else { return Ok(Vec::new()) };
        let mut steps = Vec::new();
        for step in self.rules.moves(&at)? {
            if step.narrowing.is_some() || step.rule == lcc::Rule::Axiom {
                let message = "whether a run has ended hangs on an axiom or on a variable that an ask left open";
                return Err(Limit::Unsupported(message.into()));
            }
            let next = self.rules.after(&at, &step, lcc::Eagerness::Names)?;
            let (to, _) = self.states.insert_full(next);
            steps.push(Step { label: SILENT, to: to as State });
        }
        Ok(steps)
    }

    fn holds(&mut self, _: Atom, state: State, _: Option<Label>) -> Result<bool, Limit> {
        Ok(self.states[state as usize].as_ref().is_none_or(lcc::Configuration::is_pseudo_success))
    }

    fn are_alike(&mut self, this: State, that: State) -> Result<bool, Limit> {
        let [Some(this), Some(that)] = [this, that].map(|state| &self.states[state as usize])
        else {
            return Ok(false);
        };
        match this.builtins().is_empty() && that.builtins().is_empty() {
            true => Ok(false),
            false => Err(Limit::Unsupported(
                "two ends of runs have built-ins, which may make them the same".into(),
            )),
        }
    }

    fn text(&self, state: State) -> String {
        let parts = |at: &lcc::Configuration| match &at.parts[..] {
            [] => "1".into(),
            parts => Vec::from_iter(parts.iter().map(|part| part.to_string())).join(", "),
        };
        self.states[state as usize].as_ref().map_or("failure".into(), parts)
    }
}
