//! The transition relation of MLCC (Table 2) and its observables.
//!
//! Tell and Ask may weaken the store; only the strongest result is kept, since it can do and show
//! all that a weaker one can. Parallel composition, Modularize and calls take no step. A banged
//! token or a persistent ask is held once, however often it was added.

use super::matching::{Guard, open_builtin};
use super::{Agent, Constraint, Observation, Token, top_module};
use crate::limit::{Limit, Unfolding};
use crate::program::Program;
use crate::shared::{Shared, arrange};
use crate::substitution::{Fresh, Rewrite, Syntax};
use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// A token of the store. It names its module.
    Token(Token),
    /// An agent in a module.
    Agent(Term, Agent),
}

impl Part {
    fn is_persistent(&self) -> bool {
        match self {
            Self::Token(token) => token.banged,
            Self::Agent(_, agent) => matches!(agent, Agent::Ask(ask) if ask.persistent),
        }
    }
}

impl Syntax for Part {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        match self {
            Self::Token(token) => Self::Token(token.map_terms(depth, rewrite)),
            Self::Agent(module, agent) => {
                Self::Agent(rewrite(module, depth), agent.map_terms(depth, rewrite))
            }
        }
    }
}

/// The store and the agents of Definition 3.6, sorted. Its hidden variables are the generated ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub parts: Vec<Shared<Part>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Tell,
    Ask,
    PersistentAsk,
    Hiding,
    Choice,
}

/// A configuration that is being put together.
struct Next<'a> {
    program: &'a Program<Agent>,
    parts: Vec<Shared<Part>>,
    fresh: Fresh,
    unfolding: Unfolding,
}

impl Configuration {
    pub fn start(agent: &Agent, program: &Program<Agent>) -> Result<Self, Limit> {
        Self { parts: Vec::new() }.without(&[], program).with_agent(&top_module(), agent)
    }

    /// A supply of variables that are not in this configuration.
    pub fn fresh(&self) -> Fresh {
        let mut fresh = Fresh::default();
        fresh.avoid(self.parts.iter().flat_map(Shared::hidden));
        fresh
    }

    pub fn steps(&self, program: &Program<Agent>) -> Result<Vec<(Rule, Self)>, Limit> {
        let mut steps = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let Part::Agent(module, agent) = &**part else { continue };
            if index > 0 && self.parts[index - 1] == *part {
                continue;
            }
            let rest = || self.without(&[index], program);
            match agent {
                Agent::Tell(told) => {
                    let mut next = rest();
                    next.tell(module, told)?;
                    steps.push((Rule::Tell, next.finish()));
                }
                Agent::Exists(binder, body) => {
                    let mut next = rest();
                    let body = body.open(&[next.fresh.variable(binder.sort).into()]);
                    steps.push((Rule::Hiding, next.with_agent(module, &body)?));
                }
                Agent::Choice(sides) => {
                    for side in sides.iter() {
                        steps.push((Rule::Choice, rest().with_agent(module, side)?));
                    }
                }
                Agent::Ask(ask) => {
                    let rule = if ask.persistent { Rule::PersistentAsk } else { Rule::Ask };
                    for mut found in
                        Guard::new(self, module, &ask.variables, &ask.guard).matches()?
                    {
                        found.consumed.extend((!ask.persistent).then_some(index));
                        let next = self.without(&found.consumed, program);
                        steps
                            .push((rule, next.with_agent(module, &found.instantiate(&ask.body)?)?));
                    }
                }
                Agent::Module(..) | Agent::Parallel(_) | Agent::Call(_) => {
                    let message = format!("the agent `{agent}` is not split into its components");
                    return Err(Limit::Unsupported(message));
                }
            }
        }
        Ok(steps)
    }

    pub fn shows(&self, observation: Observation, wanted: &Constraint) -> Result<bool, Limit> {
        let matches = || Guard::new(self, &top_module(), &[], wanted).matches();
        if observation == Observation::Reaches {
            return Ok(!matches()?.is_empty());
        }
        // Only what is persistent can be weakened away, so the match must consume all the rest.
        let linear: Vec<_> = self.parts.iter().filter(|part| !part.is_persistent()).collect();
        Ok(linear.iter().all(|part| matches!(***part, Part::Token(_)))
            && matches()?.iter().any(|found| found.consumed.len() == linear.len()))
    }

    fn without<'a>(&self, removed: &[usize], program: &'a Program<Agent>) -> Next<'a> {
        let kept = self.parts.iter().enumerate().filter(|(index, _)| !removed.contains(index));
        let parts = kept.map(|(_, part)| part.clone()).collect();
        Next { program, parts, fresh: self.fresh(), unfolding: Unfolding::default() }
    }
}

impl Next<'_> {
    fn with_agent(mut self, module: &Term, agent: &Agent) -> Result<Configuration, Limit> {
        self.spread(module, agent)?;
        Ok(self.finish())
    }

    fn spread(&mut self, module: &Term, agent: &Agent) -> Result<(), Limit> {
        self.unfolding.count()?;
        crate::deep(|| match agent {
            Agent::Parallel(agents) => agents.iter().try_for_each(|a| self.spread(module, a)),
            Agent::Module(inner, body) => self.spread(inner, body),
            Agent::Call(call) => self.spread(module, &self.program.unfold(call)?),
            _ => {
                self.parts.push(Shared::new(Part::Agent(module.clone(), agent.clone())));
                Ok(())
            }
        })
    }

    fn tell(&mut self, module: &Term, told: &Constraint) -> Result<(), Limit> {
        match told {
            Constraint::One => {}
            Constraint::Token(token) => {
                let token = token.within(module);
                token.terms().try_for_each(Term::check_size)?;
                self.parts.push(Shared::new(Part::Token(token)));
            }
            Constraint::Builtin(relation, sides) => {
                if relation.decide(&sides[0], &sides[1]) != Some(true) {
                    return Err(open_builtin("telling", told));
                }
            }
            Constraint::Tensor(parts) => parts.iter().try_for_each(|c| self.tell(module, c))?,
            Constraint::Exists(binder, body) => {
                let hidden = self.fresh.variable(binder.sort);
                self.tell(module, &body.open(&[hidden.into()]))?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Configuration {
        arrange(&mut self.parts);
        self.parts.dedup_by(|later, earlier| later == earlier && later.is_persistent());
        Configuration { parts: self.parts }
    }
}
