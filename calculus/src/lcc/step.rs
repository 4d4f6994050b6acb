//! The transition relation of MLCC (Table 2) and its observables.
//!
//! Tell and Ask may weaken the store; only the strongest result is kept, since it can do and show
//! all that a weaker one can. Parallel composition, Modularize and calls take no step, and the use
//! of an axiom takes one. A tell that makes the built-ins inconsistent fails: it leads nowhere.

use std::sync::Arc;

use super::configuration::substitute;
use super::matching::{Guard, Match, Store};
use super::open::Narrowing;
use super::{
    Agent, Ask, Configuration, Constraint, Observation, Part, Parts, Theory, store, top_module,
};
use crate::constraint::Oracle;
use crate::limit::{Limit, Unfolding};
use crate::shared::Shared;
use crate::substitution::{Fresh, Syntax};
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    Tell,
    Ask,
    PersistentAsk,
    Hiding,
    Choice,
    Axiom,
}

/// The steps that are taken at once, as part of the step before them.
///
/// Such a step has one result, is never disabled, and disables nothing, unless it tells a built-in.
/// That one may make other tells fail, but every pseudo-success has taken it. It disables no ask,
/// because a guard that a store entails is entailed by every stronger one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Eagerness {
    #[default]
    Nothing,
    /// Tells of tokens alone.
    Tokens,
    /// Also what makes a new name.
    Names,
    /// Every tell and hiding.
    Builtins,
}

/// One use of a rule, apart from the rest of the configuration.
#[derive(Clone, Debug)]
pub struct Move {
    pub rule: Rule,
    /// The agent that moves, unless an axiom does, and then the tokens that its guard matched.
    pub used: Parts,
    pub given: Parts,
    /// The same as `used`, but with the tokens and built-ins as the guard sees them, if that differs.
    pub asked: Option<Parts>,
    pub narrowing: Option<Narrowing>,
    /// Variables that neither the move nor its configuration has.
    fresh: Fresh,
}

pub struct Rules<'a> {
    pub theory: &'a Theory,
    pub oracle: &'a mut dyn Oracle,
}

impl Part {
    /// The least eagerness that takes this agent's step at once, if any does.
    pub fn eagerness(&self) -> Option<Eagerness> {
        let mut least = Eagerness::Tokens;
        match self {
            Self::Agent(_, Agent::Exists(..)) => least = Eagerness::Names,
            Self::Agent(_, Agent::Tell(told)) => told.walk(&mut |part| match part {
                Constraint::Exists(..) => least = least.max(Eagerness::Names),
                Constraint::Builtin(builtin) if builtin.truth() != Some(true) => {
                    least = Eagerness::Builtins
                }
                _ => {}
            }),
            _ => return None,
        }
        Some(least)
    }
}

impl Rules<'_> {
    /// The agent in the top-level module, with no step taken.
    pub fn beginning(&self, agent: &Agent) -> Result<Move, Limit> {
        let agent = Shared::new(Part::Agent(top_module(), agent.clone()));
        let mut step = Move::new(Rule::Tell, vec![agent.clone()], Fresh::default());
        if let Part::Agent(module, agent) = &*agent {
            self.spread(module, agent, &mut step.given, &mut Unfolding::default())?;
        }
        Ok(step)
    }

    /// The first configuration, unless a tell that is taken at once fails.
    pub fn start(
        &mut self,
        agent: &Agent,
        eagerness: Eagerness,
    ) -> Result<Option<Configuration>, Limit> {
        let step = self.beginning(agent)?;
        self.after(&Configuration { parts: Vec::new() }, &step, eagerness)
    }

    pub fn moves(&mut self, at: &Configuration) -> Result<Vec<Move>, Limit> {
        let (store, mut moves) = (Store::new(at, false), Vec::new());
        for copies in at.parts.chunk_by(|left, right| left == right) {
            self.moves_of(&copies[0], &store, &mut moves)?;
        }
        self.axiom_moves(at, &store, &mut moves)?;
        Ok(moves)
    }

    pub(super) fn moves_of(
        &mut self,
        part: &Shared<Part>,
        store: &Store,
        moves: &mut Vec<Move>,
    ) -> Result<(), Limit> {
        let Part::Agent(module, agent) = &**part else { return Ok(()) };
        match agent {
            Agent::Ask(ask) => {
                let rule = if ask.persistent { Rule::PersistentAsk } else { Rule::Ask };
                self.ask(rule, Some(part), (module, ask), store, moves)?;
            }
            Agent::Choice(sides) => {
                for side in sides.iter() {
                    let mut step = Move::new(Rule::Choice, vec![part.clone()], store.fresh.clone());
                    self.spread(module, side, &mut step.given, &mut Unfolding::default())?;
                    moves.push(step);
                }
            }
            _ => {
                moves.push(self.only_move(part, store.fresh.clone(), &mut Unfolding::default())?)
            }
        }
        Ok(())
    }

    pub(super) fn axiom_moves(
        &mut self,
        at: &Configuration,
        store: &Store,
        moves: &mut Vec<Move>,
    ) -> Result<(), Limit> {
        for axiom in self.theory.declarations.axioms.values() {
            let module = Term::Bound(axiom.variables.len() as u32 - 1);
            self.ask(
                Rule::Axiom,
                None,
                (&module, &axiom.substitute(&at.bindings())),
                store,
                moves,
            )?;
        }
        Ok(())
    }

    fn ask(
        &mut self,
        rule: Rule,
        agent: Option<&Shared<Part>>,
        (module, ask): (&Term, &Arc<Ask>),
        store: &Store,
        moves: &mut Vec<Move>,
    ) -> Result<(), Limit> {
        let guard = store.guard(module, &ask.variables, &ask.guard);
        let located =
            (rule == Rule::Axiom).then(|| Agent::Module(module.clone(), ask.body.clone().into()));
        let body = located.as_ref().unwrap_or(&ask.body);
        for Match { tokens, asked, values, narrowing } in self.matches(&guard, Some(body))? {
            values.iter().try_for_each(Term::check_size)?;
            let with_agent =
                |tokens: Parts| Vec::from_iter(agent.cloned().into_iter().chain(tokens));
            let mut step = Move::new(rule, with_agent(tokens), guard.fresh.clone());
            let opened = (!values.is_empty()).then(|| body.open(&values));
            self.spread(
                module,
                opened.as_ref().unwrap_or(body),
                &mut step.given,
                &mut Unfolding::default(),
            )?;
            step.asked = asked.map(with_agent);
            if let Some(Narrowing { values: chosen, .. }) = &narrowing {
                step.asked
                    .iter_mut()
                    .chain([&mut step.given])
                    .for_each(|parts| substitute(parts, chosen));
            }
            moves.push(Move { narrowing, ..step });
        }
        Ok(())
    }

    pub(super) fn matches(
        &mut self,
        guard: &Guard,
        body: Option<&Agent>,
    ) -> Result<Vec<Match>, Limit> {
        // By promotion, `a |- b` gives `!a |- !b`, which no number of steps does.
        for wanted in guard.tokens.iter().filter(|token| token.banged) {
            for (name, axiom) in &self.theory.declarations.axioms {
                if let Agent::Tell(told) = &axiom.body
                    && told.tokens().iter().any(|token| token.predicate == wanted.predicate)
                    && (told.tokens().iter().chain(&axiom.guard.tokens()))
                        .any(|token| !token.banged)
                {
                    let predicate = &wanted.predicate;
                    return Err(Limit::Unsupported(format!(
                        "`!{predicate}` is asked for, and might follow from the axiom `{name}` by promotion"
                    )));
                }
            }
        }
        guard.matches(body, self.oracle)
    }

    /// The move of a tell or of a hiding.
    fn only_move(
        &self,
        part: &Shared<Part>,
        fresh: Fresh,
        unfolding: &mut Unfolding,
    ) -> Result<Move, Limit> {
        let mut step = Move::new(Rule::Tell, vec![part.clone()], fresh);
        match &**part {
            Part::Agent(module, Agent::Tell(told)) => step.tell(module, told)?,
            Part::Agent(module, Agent::Exists(binder, body)) => {
                let body = (**body).open(&[step.fresh.variable(binder.sort).into()]);
                step.rule = Rule::Hiding;
                self.spread(module, &body, &mut step.given, unfolding)?;
            }
            _ => {
                return Err(Limit::Unsupported(format!(
                    "`{}` is not split into its components",
                    **part
                )));
            }
        }
        Ok(step)
    }

    fn spread(
        &self,
        module: &Term,
        agent: &Agent,
        parts: &mut Parts,
        unfolding: &mut Unfolding,
    ) -> Result<(), Limit> {
        unfolding.count()?;
        crate::deep(|| match agent {
            Agent::Parallel(agents) => {
                agents.iter().try_for_each(|a| self.spread(module, a, parts, unfolding))
            }
            Agent::Module(inner, body) => self.spread(inner, body, parts, unfolding),
            Agent::Call(call) => {
                self.spread(module, &self.theory.program.unfold(call)?, parts, unfolding)
            }
            _ => {
                parts.push(Shared::new(Part::Agent(module.clone(), agent.clone())));
                Ok(())
            }
        })
    }

    /// What a move gives once the eager moves after it are made too. Each of those is shown to `see`.
    pub fn settle(
        &self,
        step: &Move,
        eagerness: Eagerness,
        see: &mut dyn FnMut(&Move),
    ) -> Result<Parts, Limit> {
        let (mut waiting, mut fresh) = (step.given.clone(), step.fresh.clone());
        let (mut settled, mut unfolding) = (Vec::new(), Unfolding::default());
        while let Some(part) = waiting.pop() {
            if part.eagerness().is_some_and(|least| least <= eagerness) {
                let next = self.only_move(&part, fresh, &mut unfolding)?;
                see(&next);
                waiting.extend(next.given);
                fresh = next.fresh;
            } else {
                settled.push(part);
            }
        }
        Ok(settled)
    }

    /// The configuration after a move, unless the move fails.
    pub fn after(
        &mut self,
        at: &Configuration,
        step: &Move,
        eagerness: Eagerness,
    ) -> Result<Option<Configuration>, Limit> {
        let mut given = self.settle(step, eagerness, &mut |_| ())?;
        let mut next = step.rest(at);
        if !at.builtins().is_empty() {
            substitute(&mut given, &at.bindings());
        }
        if given.iter().any(|part| matches!(**part, Part::Builtin(_))) {
            given.extend(next.parts);
            let Some(solved) = store::solve(given, self.oracle)? else { return Ok(None) };
            next = Configuration::sorted(solved);
        } else {
            given.into_iter().for_each(|part| next.insert(part));
        }
        Ok(Some(next.projected()))
    }

    pub fn shows(
        &mut self,
        at: &Configuration,
        observation: Observation,
        wanted: &Constraint,
    ) -> Result<bool, Limit> {
        if observation.is_final() && !at.is_pseudo_success() {
            return Ok(false);
        }
        let mut at = std::borrow::Cow::Borrowed(at);
        let linear = at.parts.iter().filter(|part| !part.is_persistent()).count();
        if observation == Observation::DSucceeds {
            at.to_mut().parts.retain(|part| !matches!(**part, Part::Token(_)));
            if linear > 0 || !self.is_stuck(&at)? {
                return Ok(false);
            }
        }
        let bindings = at.bindings();
        let bound = (!bindings.is_empty()).then(|| wanted.substitute(&bindings));
        let found =
            self.sightings(&Store::new(&at, false), observation, bound.as_ref().unwrap_or(wanted))?;
        // Only what is persistent can be weakened away, so a success must use up all the rest.
        let uses_all = |found: &Match| {
            found.tokens.iter().filter(|part| !part.is_persistent()).count() == linear
        };
        Ok(found.iter().any(|found| !observation.is_final() || uses_all(found)))
    }

    /// The ways in which a store has what an observation looks for.
    pub(super) fn sightings(
        &mut self,
        store: &Store,
        observation: Observation,
        wanted: &Constraint,
    ) -> Result<Vec<Match>, Limit> {
        match observation {
            Observation::Intrudes => self.intrusions(store, wanted),
            _ => self.matches(&store.guard(&store.top_module(), &[], wanted), None),
        }
    }

    /// Whether no rule applies, in a configuration where neither axioms nor open variables matter.
    fn is_stuck(&mut self, at: &Configuration) -> Result<bool, Limit> {
        let moves = self.moves(at)?;
        let is_sure = |step: &Move| {
            step.rule != Rule::Axiom
                && !step.needs_only_builtins()
                && step.narrowing.as_ref().is_none_or(|narrowing| !narrowing.is_restrictive)
        };
        if moves.is_empty() || moves.iter().any(is_sure) {
            return Ok(moves.is_empty());
        }
        Err(Limit::Unsupported(
            "whether a run has ended hangs on an axiom, an open variable or the weakening of a built-in".into(),
        ))
    }
}

impl Move {
    fn new(rule: Rule, used: Parts, fresh: Fresh) -> Self {
        Self { rule, used, given: Vec::new(), asked: None, narrowing: None, fresh }
    }

    /// Whether it is an ask for built-ins alone, which a weaker store might not allow.
    pub fn needs_only_builtins(&self) -> bool {
        let [agent] = &self.used[..] else { return false };
        let Part::Agent(_, Agent::Ask(ask)) = &**agent else { return false };
        let mut found = false;
        ask.guard.walk(&mut |part| found |= matches!(part, Constraint::Builtin(_)));
        found && ask.persistent
    }

    /// What is left of the configuration beside what the move gives.
    pub fn rest(&self, at: &Configuration) -> Configuration {
        let mut rest = at.without(&self.used);
        if let Some(Narrowing { values, opens, .. }) = &self.narrowing {
            rest.parts.retain(|part| !matches!(**part, Part::Open(..) | Part::Condition(_)));
            substitute(&mut rest.parts, values);
            rest = Configuration::sorted([&rest.parts[..], opens].concat());
        }
        rest
    }

    fn tell(&mut self, module: &Term, told: &Constraint) -> Result<(), Limit> {
        match told {
            Constraint::One => {}
            Constraint::Token(token) => {
                let token = token.within(module);
                token.terms().try_for_each(Term::check_size)?;
                self.given.push(Shared::new(Part::Token(token)));
            }
            Constraint::Builtin(builtin) if builtin.truth() == Some(true) => {}
            Constraint::Builtin(builtin) => {
                self.given.push(Shared::new(Part::Builtin(builtin.clone())))
            }
            Constraint::Tensor(parts) => parts.iter().try_for_each(|c| self.tell(module, c))?,
            Constraint::Exists(binder, body) => {
                let hidden = self.fresh.variable(binder.sort);
                self.tell(module, &(**body).open(&[hidden.into()]))?;
            }
        }
        Ok(())
    }
}
