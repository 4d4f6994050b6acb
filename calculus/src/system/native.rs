//! The calculi that have step rules of their own, behind the interface of all systems.

use super::{Atom, Label, SILENT, State, Step, System};
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::program::Theory;
use crate::substitution::Syntax;
use crate::{OrderedSet, cc, lcc, timed};

fn joined(parts: impl Iterator<Item = impl ToString>, separator: &str, none: &str) -> String {
    Some(Vec::from_iter(parts.map(|part| part.to_string())).join(separator))
        .filter(|text| !text.is_empty())
        .unwrap_or(none.into())
}

pub struct Cc<'a> {
    theory: &'a Theory<cc::Agent>,
    agents: &'a [cc::Agent],
    oracle: &'a mut dyn Oracle,
    states: OrderedSet<cc::Process>,
    /// One of each class of labels that are the same.
    labels: Vec<cc::Label>,
}

impl<'a> Cc<'a> {
    pub fn new(
        theory: &'a Theory<cc::Agent>,
        agents: &'a [cc::Agent],
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        Self {
            theory,
            agents,
            oracle,
            states: OrderedSet::default(),
            labels: vec![cc::Label::Silent],
        }
    }

    fn label(&mut self, label: cc::Label) -> Result<Label, Limit> {
        for (number, known) in self.labels.iter().enumerate() {
            if known.same(&label, self.oracle)? {
                return Ok(number as Label);
            }
        }
        self.labels.push(label);
        Ok(self.labels.len() as Label - 1)
    }
}

impl System for Cc<'_> {
    fn start(&mut self, agent: usize, _: Option<usize>) -> Result<State, Limit> {
        let start = cc::Process::start(&self.agents[agent], &self.theory.program)?;
        let (state, _) = self.states.insert_full(start);
        Ok(state as State)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let steps =
            self.states[state as usize].steps(&self.theory.program, self.oracle)?.into_iter();
        steps
            .map(|(label, next)| {
                let label = self.label(label)?;
                let (to, _) = self.states.insert_full(next);
                Ok(Step { label, to: to as State })
            })
            .collect()
    }

    fn text(&self, state: State) -> String {
        let cc::Process { agents, store } = &self.states[state as usize];
        format!(
            "({}, {store})",
            joined(agents.iter().map(|agent| format!("({})", **agent)), " || ", "stop")
        )
    }

    fn label_text(&self, label: Label) -> String {
        self.labels[label as usize].to_string()
    }
}

/// Each step is one instant.
pub struct Tccp<'a> {
    rules: timed::Rules<'a>,
    agents: &'a [timed::Part],
    stores: &'a [Constraint],
    states: OrderedSet<timed::Process>,
}

impl<'a> Tccp<'a> {
    pub fn new(
        theory: &'a timed::Theory,
        agents: &'a [timed::Part],
        stores: &'a [Constraint],
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        Self {
            rules: timed::Rules::new(theory, oracle),
            agents,
            stores,
            states: OrderedSet::default(),
        }
    }
}

impl System for Tccp<'_> {
    fn start(&mut self, agent: usize, input: Option<usize>) -> Result<State, Limit> {
        let input = input.map_or(&Constraint::TRUE, |input| &self.stores[input]);
        let (state, _) = self.states.insert_full(self.rules.start(&self.agents[agent], input)?);
        Ok(state as State)
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        let steps = self.rules.steps(&self.states[state as usize])?.into_iter();
        Ok(steps
            .map(|next| {
                let (to, _) = self.states.insert_full(next);
                Step { label: SILENT, to: to as State }
            })
            .collect())
    }

    fn holds(&mut self, atom: Atom, state: State, _: Option<Label>) -> Result<bool, Limit> {
        let timed::Process { agents, store } = &self.states[state as usize];
        match atom {
            Atom::Entails(wanted) => {
                self.rules.oracle.entails(&store.visible(), &self.stores[wanted])
            }
            Atom::Is(wanted) => {
                self.rules.oracle.equivalent(&store.visible(), &self.stores[wanted])
            }
            Atom::Final => Ok(agents.is_empty()),
            Atom::Does(_) => Ok(false),
        }
    }

    fn are_alike(&mut self, this: State, that: State) -> Result<bool, Limit> {
        let [this, that] = [this, that].map(|state| &self.states[state as usize]);
        if this.agents.len() != that.agents.len()
            || !self.rules.oracle.equivalent(&this.store.visible(), &that.store.visible())?
        {
            return Ok(false);
        }
        match this.agents == that.agents && this.agents.hidden_variables().is_empty() {
            true => Ok(true),
            false => Err(Limit::Unsupported(
                "two ends of runs differ at most in the agents that wait".into(),
            )),
        }
    }

    fn text(&self, state: State) -> String {
        let timed::Process { agents, store } = &self.states[state as usize];
        let agents = joined(agents.iter().map(|agent| format!("({agent})")), " || ", "stop");
        format!(
            "({agents}, {})",
            joined(store.0.iter().map(|fact| format!("({})", **fact)), " and ", "true")
        )
    }
}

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
        let parts =
            |at: &lcc::Configuration| joined(at.parts.iter().map(|part| &**part), ", ", "1");
        self.states[state as usize].as_ref().map_or("failure".into(), parts)
    }
}
