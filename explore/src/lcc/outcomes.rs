//! Lists the observables of an agent (Definition 3.10), each once and with a shortest run to it.
//!
//! A store is listed in its strongest form: the weaker ones that it entails are observed too.

use calculus::OrderedSet;
use calculus::lcc::{Agent, Configuration, Constraint, Eagerness, Part, Rule, Rules, Theory};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use kernel::Index;

use super::{Markings, Runs, ground};
use crate::{Space, System};

/// A success is looked for among the subsets of at most this many banged tokens.
const DROPPABLE: usize = 10;
/// After this many configurations, an agent that is a net is run as one.
const FIRST_STATES: Index = 1_000;
/// The part of the time for turning the agent into a net, with the rest kept for the search.
const GROUNDING_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Configurations in which no rule applies.
    Ends,
    Stores,
    PseudoSuccesses,
    Successes,
    DSuccesses,
}

pub struct Outcome {
    pub status: &'static str,
    pub store: Vec<String>,
    /// Each step with the configuration after it, if a trace was asked for. The start has no rule.
    pub trace: Vec<(Option<Rule>, Configuration)>,
}

struct List<'a> {
    theory: &'a Theory,
    solver: Solver,
    kind: Kind,
    with_traces: bool,
    seen: OrderedSet<(&'static str, Configuration)>,
    outcomes: Vec<Outcome>,
    /// Why an outcome may have been missed, though the search went on.
    doubt: Option<Limit>,
}

/// The outcomes, and the limit that cut the list short if one did.
pub fn outcomes(
    theory: &Theory,
    agent: &Agent,
    kind: Kind,
    with_traces: bool,
    budget: &Budget,
) -> (Vec<Outcome>, Option<Limit>) {
    let (solver, seen, outcomes) = (Solver::new(budget), OrderedSet::default(), Vec::new());
    let mut list = List { theory, solver, kind, with_traces, seen, outcomes, doubt: None };
    let limit = list.fill(agent, budget).err().or(list.doubt);
    (list.outcomes, limit)
}

impl List<'_> {
    fn fill(&mut self, agent: &Agent, budget: &Budget) -> Result<(), Limit> {
        let mut space = match self.kind {
            Kind::Stores => Runs::of(self.theory, agent, Eagerness::Nothing, budget)?,
            Kind::PseudoSuccesses => Runs::of(self.theory, agent, Eagerness::Builtins, budget)?,
            _ => Runs::selective(self.theory, agent, &Constraint::One, budget)?,
        };
        while let Some(state) = space.next() {
            if state == FIRST_STATES && self.kind != Kind::Stores {
                let rules = &mut Rules { theory: self.theory, oracle: &mut self.solver };
                if let Some(grounding) = ground(rules, agent, &budget.part(GROUNDING_SHARE))
                    .filter(|grounding| grounding.is_exact)
                {
                    drop(space);
                    return self.fill_from(Markings::of(&grounding, budget));
                }
            }
            self.examine(&space, state, Configuration::clone)?;
            space.expand()?;
        }
        Ok(())
    }

    fn fill_from(&mut self, mut space: Space<Markings>) -> Result<(), Limit> {
        let grounding = space.system.grounding;
        let is_banged = |part: &calculus::shared::Shared<Part>| {
            matches!(&**part, Part::Token(token)
                if token.banged)
        };
        let must_be_dead = self.theory.declarations.axioms.is_empty()
            && (self.kind == Kind::Ends
                || self.kind != Kind::PseudoSuccesses && !grounding.places.iter().any(is_banged));
        while let Some(state) = space.next() {
            if !must_be_dead || grounding.enabled(&space.state(state).marking()).next().is_none() {
                self.examine(&space, state, |packed| grounding.configuration(&packed.marking()))?;
            }
            space.expand()?;
        }
        Ok(())
    }

    fn examine<S: System<Label = Rule>>(
        &mut self,
        space: &Space<S>,
        state: Index,
        configuration: impl Fn(&S::State) -> Configuration,
    ) -> Result<(), Limit> {
        for (status, at) in self.observed(configuration(space.state(state)))? {
            let parts = at.parts.into_iter().filter(|part| !matches!(**part, Part::Agent(..)));
            let store = Configuration::sorted(parts.collect()).projected();
            if !self.seen.insert((status, store.clone())) {
                continue;
            }
            let mut trace = Vec::new();
            if self.with_traces {
                let rules = [None]
                    .into_iter()
                    .chain(space.path(state).into_iter().map(|(_, rule)| Some(rule)));
                trace = rules.zip(space.run(state).map(&configuration)).collect();
            }
            self.outcomes.push(Outcome { status, store: store.store_items(), trace });
        }
        Ok(())
    }

    fn observed(&mut self, at: Configuration) -> Result<Vec<(&'static str, Configuration)>, Limit> {
        let has_tokens = |at: &Configuration, banged| {
            at.parts
                .iter()
                .any(|part| matches!(&**part, Part::Token(token) if token.banged == banged))
        };
        Ok(match (self.kind, at.is_pseudo_success()) {
            (Kind::Stores, _) => vec![("store", at)],
            (Kind::Ends, is_success) if self.is_stuck(&at)? => {
                vec![(if is_success { "success" } else { "suspended" }, at)]
            }
            (Kind::PseudoSuccesses, true) => vec![("pseudo-success", at)],
            (Kind::Successes, true) => {
                self.successes(&at)?.into_iter().map(|success| ("success", success)).collect()
            }
            (Kind::DSuccesses, true) if !has_tokens(&at, false) => {
                let parts = at.parts.into_iter().filter(|part| !matches!(**part, Part::Token(_)));
                let bare = Configuration { parts: parts.collect() };
                Vec::from_iter(self.is_stuck(&bare)?.then_some(("success", bare)))
            }
            _ => Vec::new(),
        })
    }

    /// The strongest stores that are stuck once some banged tokens are dropped.
    fn successes(&mut self, at: &Configuration) -> Result<Vec<Configuration>, Limit> {
        if self.is_stuck(at)? {
            return Ok(vec![at.clone()]);
        }
        let banged = Vec::from_iter(
            at.parts.iter().filter(|part| matches!(&***part, Part::Token(token) if token.banged)),
        );
        if banged.len() > DROPPABLE {
            self.doubt = Some(Limit::Size("the banged tokens that a success may drop"));
            return Ok(Vec::new());
        }
        let mut found: Vec<(u32, Configuration)> = Vec::new();
        for dropped in 1..1u32 << banged.len() {
            if found.iter().all(|(fewer, _)| fewer & !dropped != 0) {
                let is_kept = |part: &&_| {
                    banged
                        .iter()
                        .position(|own| own == part)
                        .is_none_or(|position| dropped >> position & 1 == 0)
                };
                let weaker =
                    Configuration { parts: at.parts.iter().filter(is_kept).cloned().collect() };
                found.extend(self.is_stuck(&weaker)?.then_some((dropped, weaker)));
            }
        }
        Ok(found.into_iter().map(|(_, weaker)| weaker).collect())
    }

    /// Whether no agent can move, whatever the axioms make of the store.
    fn is_stuck(&mut self, at: &Configuration) -> Result<bool, Limit> {
        let budget = self.solver.budget().clone();
        let rules = &mut Rules { theory: self.theory, oracle: &mut self.solver };
        let (mut stores, mut next) = (OrderedSet::from_iter([at.clone()]), 0);
        while let Some(at) = stores.get_index(next).cloned() {
            budget.check()?;
            let (axioms, others): (Vec<_>, Vec<_>) =
                rules.moves(&at)?.into_iter().partition(|step| step.rule == Rule::Axiom);
            if !others.is_empty() {
                if others.iter().all(|step| {
                    step.narrowing.as_ref().is_some_and(|narrowing| narrowing.is_restrictive)
                }) {
                    self.doubt = Some(Limit::Unsupported(
                        "whether a run ends hangs on an open variable".into(),
                    ));
                }
                if self.kind != Kind::Ends
                    && others.iter().all(calculus::lcc::Move::needs_only_builtins)
                {
                    let why = "whether a run ends hangs on the weakening of a built-in";
                    self.doubt = Some(Limit::Unsupported(why.into()));
                }
                return Ok(false);
            }
            for step in axioms {
                stores.extend(rules.after(&at, &step, Eagerness::Builtins)?);
            }
            next += 1;
        }
        Ok(true)
    }
}
