//! An agent as a Petri net, whose places are the parts that its configurations can hold.
//!
//! The net can follow every run of the agent. All the names that agents of one shape make become
//! one name, which only lets more guards match. If no name is made after the start, and no token
//! occurs both banged and linear, the net does just what the agent does.

use super::matching::Store;
use super::{
    Agent, Configuration, Constraint, Eagerness, Move, Observation, Part, Parts, Rule, Rules, Token,
};
use crate::OrderedSet;
use crate::limit::Limit;
use crate::net::{Marking, Net, Place, Transition, covers, tidy};
use crate::shared::Shared;
use crate::substitution::Values;
use crate::term::Variable;

/// A merged name is numbered from here, by its maker's shape and its rank among that one's names.
const FIRST_NAME: u32 = 1_000_000;
const NAMES: u32 = 16;
const TRANSITIONS: usize = 100_000;

/// A move of the agent, with the tells of tokens that follow it.
pub struct Firing {
    pub step: Move,
    pub given: Parts,
}

pub struct Grounding {
    pub places: OrderedSet<Shared<Part>>,
    /// It has no targets yet. Persistent parts of the start are always there, and have no arcs.
    pub net: Net,
    pub rules: Vec<Rule>,
    pub is_exact: bool,
    /// Every move that the parts allow.
    pub moves: Vec<Move>,
    constant: Parts,
    /// The transitions under a place that each takes from, or else last.
    takers: Vec<Vec<usize>>,
    effects: Vec<Marking>,
    is_persistent: Vec<bool>,
}

fn not_a_net(why: &str) -> Limit {
    Limit::Unsupported(format!("the agent is no Petri net: {why}"))
}

impl Grounding {
    /// The parts of the start.
    pub fn start(rules: &Rules, agent: &Agent) -> Result<Parts, Limit> {
        rules.settle(&rules.beginning(agent)?, Eagerness::Names, &mut |_| ())
    }

    /// The firings of the axioms and of the `chosen` places, with any number of tokens on all places.
    pub fn firings(
        rules: &mut Rules,
        places: &OrderedSet<Shared<Part>>,
        chosen: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Firing>, Limit> {
        let all = Configuration::sorted(places.iter().cloned().collect());
        if !all.builtins().is_empty()
            || places.iter().any(|place| place.eagerness() == Some(Eagerness::Builtins))
        {
            return Err(not_a_net("it tells a built-in"));
        }
        let (store, mut moves) = (Store::new(&all, true), Vec::new());
        let shapes = OrderedSet::from_iter(places.iter().map(Shared::shape));
        for (_, place) in places.iter().enumerate().filter(|(index, _)| chosen(*index)) {
            rules.moves_of(place, &store, &mut moves)?;
            if moves.len() > TRANSITIONS {
                return Err(Limit::Size("the transitions of an agent's net"));
            }
        }
        rules.axiom_moves(&all, &store, &mut moves)?;
        let firings = moves.into_iter().map(|step| {
            if step.narrowing.is_some() {
                return Err(not_a_net("an ask leaves a variable open"));
            }
            let mut given = rules.settle(&step, Eagerness::Tokens, &mut |_| ())?;
            let mut names = Values::new();
            if let (Rule::Tell | Rule::Hiding, [maker]) = (step.rule, &step.used[..]) {
                let first =
                    FIRST_NAME + NAMES * shapes.get_index_of(maker.shape()).unwrap_or(0) as u32;
                let new = given
                    .iter()
                    .flat_map(Shared::hidden)
                    .filter(|variable| !maker.hidden().contains(variable));
                let merged = std::collections::BTreeSet::from_iter(new).into_iter().zip(first..);
                names = merged
                    .map(|(x, index)| (x.clone(), Variable::fresh(index, x.sort).into()))
                    .collect();
            }
            super::configuration::substitute(&mut given, &names);
            Ok(Firing { step, given })
        });
        firings.collect()
    }

    /// The net on these places, unless the agent can come to a part that is not among them.
    pub fn over(
        rules: &mut Rules,
        agent: &Agent,
        places: OrderedSet<Shared<Part>>,
    ) -> Result<Option<Self>, Limit> {
        let (start, firings) =
            (Self::start(rules, agent)?, Self::firings(rules, &places, &|_| true)?);
        if !start
            .iter()
            .chain(firings.iter().flat_map(|firing| &firing.given))
            .all(|part| places.contains(part))
        {
            return Ok(None);
        }
        let has_twin = |part: &Shared<Part>| match &**part {
            Part::Token(token) if token.banged => {
                places.contains(&Shared::new(Part::Token(Token { banged: false, ..token.clone() })))
            }
            _ => false,
        };
        let makes_names = |firing: &Firing| matches!(firing.step.rule, Rule::Tell | Rule::Hiding);
        let is_exact = !firings.iter().any(makes_names) && !places.iter().any(has_twin);
        let mut grounding = Self {
            net: Net {
                places: places.iter().map(|part| part.to_string()).collect(),
                ..Net::default()
            },
            rules: Vec::new(),
            is_exact,
            moves: firings.iter().map(|firing| firing.step.clone()).collect(),
            constant: Configuration::sorted(
                start.iter().filter(|part| part.is_persistent()).cloned().collect(),
            )
            .parts,
            takers: vec![Vec::new(); places.len() + 1],
            effects: Vec::new(),
            is_persistent: places.iter().map(|part| part.is_persistent()).collect(),
            places,
        };
        grounding.net.start = grounding.marking(start.iter());
        let arcs = firings.iter().map(|Firing { step: Move { rule, used, .. }, given }| {
            let kept = used.iter().filter(|part| part.is_persistent());
            (grounding.marking(used.iter()), grounding.marking(given.iter().chain(kept)), *rule)
        });
        // Sorted, so that a certificate does not hang on the order in which moves are found.
        for (takes, gives, rule) in std::collections::BTreeSet::from_iter(arcs) {
            let linear = takes
                .iter()
                .rev()
                .min_by_key(|&&(place, _)| grounding.is_persistent[place as usize]);
            let key = linear.map_or(grounding.places.len(), |&(place, _)| place as usize);
            let transition = Transition { name: None, takes, gives };
            grounding.takers[key].push(grounding.rules.len());
            grounding.effects.push(transition.effect());
            grounding.net.transitions.push(transition);
            grounding.rules.push(rule);
        }
        Ok(Some(grounding))
    }

    fn marking<'a>(&self, parts: impl Iterator<Item = &'a Shared<Part>>) -> Marking {
        let varying = parts.filter(|part| self.constant.binary_search(part).is_err());
        let places = varying.filter_map(|part| self.places.get_index_of(part));
        self.saturated(tidy(places.map(|place| (place as Place, 1)).collect()))
    }

    fn saturated(&self, mut marking: Marking) -> Marking {
        marking
            .iter_mut()
            .filter(|&&mut (place, _)| self.is_persistent[place as usize])
            .for_each(|(_, count)| *count = 1);
        marking
    }

    /// Makes a target of each way to match the constraint.
    pub fn aim_at(
        &mut self,
        rules: &mut Rules,
        observation: Observation,
        wanted: &Constraint,
    ) -> Result<(), Limit> {
        let all = Configuration::sorted(self.places.iter().cloned().collect());
        let store = Store::new(&all, true);
        let found = rules.sightings(&store, observation, wanted)?;
        let targets = std::collections::BTreeSet::from_iter(
            found.iter().map(|sighting| self.marking(sighting.tokens.iter())),
        );
        self.net.targets = targets.into_iter().collect();
        Ok(())
    }

    /// Whether a marking covers a target, and unless it need only reach it, has no linear part more.
    pub fn shows(&self, marking: &Marking, observation: Observation) -> bool {
        let is_used = |target: &Marking| {
            marking.iter().all(|entry @ &(place, _)| {
                self.is_persistent[place as usize] || target.contains(entry)
            })
        };
        let mut covered = self.net.targets.iter().filter(|target| covers(marking, target));
        covered.any(|target| !observation.is_final() || is_used(target))
    }

    /// The transitions that a marking enables.
    pub fn enabled(&self, marking: &Marking) -> impl Iterator<Item = usize> {
        let keys = marking.iter().map(|&(place, _)| place as usize).chain([self.places.len()]);
        let candidates = keys.flat_map(|key| &self.takers[key]).copied();
        candidates.filter(|&index| covers(marking, &self.net.transitions[index].takes))
    }

    pub fn fire(&self, marking: &Marking, transition: usize) -> Marking {
        let effect = &self.effects[transition];
        let next = crate::net::merge(marking, effect, i64::saturating_add);
        if effect.iter().any(|&(place, _)| self.is_persistent[place as usize]) {
            self.saturated(next)
        } else {
            next
        }
    }

    pub fn configuration(&self, marking: &Marking) -> Configuration {
        let copies = |&(place, count): &(Place, i64)| {
            std::iter::repeat_n(&self.places[place as usize], count as usize)
        };
        Configuration::sorted(
            marking.iter().flat_map(copies).chain(&self.constant).cloned().collect(),
        )
        .canonical()
    }
}
