//! The claims that all calculi share.
//!
//! Each comes down to one of a few [`Question`]s about the graph of some [`System`]. Barbed bisimilarity,
//! traces and temporal formulas do so through a system that is derived from the calculus's own, each in a
//! module with the argument for it.

use super::chain::Probability;
use super::{
    Atom, Eager, Game, Machine, State, System, Temporal, Violations, correspondence, lcc, traces,
    weak,
};
use crate::aut::Equivalence;
use crate::constraint::Oracle;
use crate::defined::{Instance, Pattern, Theory, Translation};
use crate::limit::Limit;

/// The agents of a claim, and after them the stores and labels that it observes.
#[derive(Clone, Debug)]
pub enum Agents {
    Defined(Instance, Vec<Pattern>, Vec<Pattern>),
    Lcc(crate::lcc::Theory, Vec<crate::lcc::Agent>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// Some run comes to rest in this store.
    Outputs(usize),
    /// Some run comes to a store that entails this one.
    Reaches(usize),
    /// Some run ends in a final agent and this store.
    Succeeds(usize),
    /// Some run comes to a final agent and this store, whether it can go on from there or not.
    Answers(usize),
    /// Some run comes to the second agent.
    Becomes,
    DeadlockFree,
    Terminates,
    Confluent,
    /// Every run satisfies the formula. A run that comes to rest stays there for ever.
    Satisfies(Temporal),
    Bisimilar(Equivalence),
    /// The laws of cc prove that the agents are so related.
    Derivable(Equivalence),
    /// The first agent strongly simulates the second.
    Simulates,
    SameTraces,
    Probability(Probability),
    /// After Larsen and Skou (1991), where an observer sees the store of each state.
    ProbabilisticallyBisimilar,
    Barbed {
        is_weak: bool,
    },
    /// The translation at this position keeps each step.
    Sound(usize),
    /// It shows nothing that the agent does not.
    Complete(usize),
}

/// A claim that any calculus can have.
#[derive(Clone, Debug)]
pub struct Shared {
    pub agents: Agents,
    pub property: Property,
    /// The store that runs start in, among those that the claim observes.
    pub input: Option<usize>,
}

/// What a claim asks of the graph of its system, from the start of each of its agents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    /// Whether there is a state of which [`Shared::is_target`] is true. If so, the claim has this truth.
    Reaches(bool),
    /// The claim is that all states without steps are alike.
    OneEnd,
    /// The claim is that no cycle has an accepting state.
    NoCycle,
    Bisimilar(Equivalence),
    Simulates,
    /// The claim is that the defender always has a move, whatever moves the attacker makes.
    Game,
    /// The claim is about the sequents that a translation makes of the steps.
    Linear,
    /// The claim is about the probabilities of the steps.
    Chances,
}

impl Shared {
    /// The translation that the claim is about, if it is into another calculus, and that calculus.
    fn encoding(&self) -> Option<(&Translation, &Theory)> {
        let (
            Agents::Defined(instance, ..),
            Property::Sound(position) | Property::Complete(position),
        ) = (&self.agents, &self.property)
        else {
            return None;
        };
        let translation = &instance.theory.definition.translations[*position];
        Some((translation, translation.target.as_deref()?))
    }

    /// The theory of the claim, if its calculus is defined by rules.
    pub fn theory(&self) -> Option<&Theory> {
        if let Agents::Defined(instance, ..) = &self.agents { Some(&instance.theory) } else { None }
    }

    /// The state in which each of its agents starts.
    pub fn starts(&self, system: &mut dyn System) -> Result<Vec<State>, Limit> {
        let is_comparison = matches!(self.question(), Question::Bisimilar(_) | Question::Simulates);
        let count =
            1 + usize::from(is_comparison || self.property == Property::ProbabilisticallyBisimilar);
        (0..count).map(|agent| system.start(agent, self.input)).collect()
    }

    pub fn question(&self) -> Question {
        match self.property {
            Property::Outputs(_)
            | Property::Reaches(_)
            | Property::Succeeds(_)
            | Property::Becomes
            | Property::Answers(_) => Question::Reaches(true),
            Property::DeadlockFree => Question::Reaches(false),
            Property::Terminates | Property::Satisfies(_) => Question::NoCycle,
            Property::Confluent => Question::OneEnd,
            Property::Bisimilar(relation) | Property::Derivable(relation) => {
                Question::Bisimilar(relation)
            }
            Property::SameTraces => Question::Bisimilar(Equivalence::Equal),
            Property::Barbed { .. } => Question::Game,
            Property::Simulates => Question::Simulates,
            Property::Probability(_) | Property::ProbabilisticallyBisimilar => Question::Chances,
            Property::Sound(_) | Property::Complete(_) if self.encoding().is_some() => {
                Question::Simulates
            }
            Property::Sound(_) | Property::Complete(_) => Question::Linear,
        }
    }

    pub fn is_target(
        &self,
        system: &mut dyn System,
        state: State,
        is_at_rest: bool,
    ) -> Result<bool, Limit> {
        if self.property == Property::Becomes {
            let wanted = system.start(1, None)?;
            return Ok(state == wanted || system.are_alike(state, wanted)?);
        }
        let mut holds = |atom| system.holds(atom, state, None);
        Ok(match self.property {
            Property::Outputs(store) => is_at_rest && holds(Atom::Is(store))?,
            Property::Reaches(store) => holds(Atom::Entails(store))?,
            Property::Succeeds(store) => {
                is_at_rest && holds(Atom::Final)? && holds(Atom::Is(store))?
            }
            Property::Answers(store) => holds(Atom::Final)? && holds(Atom::Is(store))?,
            Property::DeadlockFree => is_at_rest && !holds(Atom::Final)?,
            _ => false,
        })
    }

    /// The configurations of the claim's calculus, if that is defined by rules.
    pub fn machine<'a>(&'a self, oracle: &'a mut dyn Oracle) -> Result<Machine<'a>, Limit> {
        self.machine_with(Box::new(oracle))
    }

    fn machine_with<'a>(&'a self, oracle: Box<dyn Oracle + 'a>) -> Result<Machine<'a>, Limit> {
        let Agents::Defined(instance, agents, observed) = &self.agents else {
            return Err(Limit::Unsupported("this calculus is not defined by rules".into()));
        };
        let mut machine = Machine::new(instance, agents, observed, oracle)?;
        machine.is_alone =
            matches!(self.question(), Question::Reaches(_) | Question::OneEnd | Question::NoCycle)
                || matches!(self.property, Property::Probability(_));
        Ok(machine)
    }

    /// The system of a claim of barbed bisimilarity.
    pub fn game<'a>(&'a self, oracle: &'a mut dyn Oracle) -> Result<Game<'a>, Limit> {
        Ok(Game::new(self.machine(oracle)?, self.property == Property::Barbed { is_weak: true }))
    }

    /// The system that the question is about.
    pub fn system<'a>(&'a self, oracle: &'a mut dyn Oracle) -> Result<Box<dyn System + 'a>, Limit> {
        use Property::{
            Barbed, Confluent, DeadlockFree, Outputs, SameTraces, Satisfies, Sound, Succeeds,
        };
        if let Some(encoding) = self.encoding() {
            let (source, is_soundness) =
                (|oracle| self.machine_with(oracle), matches!(self.property, Sound(_)));
            let both = correspondence::Correspondence::new(source, encoding, is_soundness, oracle)?;
            return Ok(Box::new(weak::WeakMoves::new(Box::new(both))));
        }
        let own: Box<dyn System> = match (&self.agents, &self.property) {
            (Agents::Lcc(theory, agents), _) => Box::new(lcc::Lcc::new(theory, agents, oracle)),
            (_, Barbed { .. }) => Box::new(self.game(oracle)?),
            (_, Outputs(_) | Succeeds(_) | DeadlockFree | Confluent) => {
                Box::new(Eager::new(self.machine(oracle)?))
            }
            _ => Box::new(self.machine(oracle)?),
        };
        Ok(match &self.property {
            Satisfies(formula) => Box::new(Violations::new(own, formula, true)),
            SameTraces => Box::new(traces::Traces::new(own)),
            _ => own,
        })
    }
}
