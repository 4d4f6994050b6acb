//! Code protection (Proposition 3.11), as a question of reachability.
//!
//! Each hidden module gets a mark, and the outsider leaves another in every module whose tokens it
//! tells or asks. No guard can see the marks, so the runs stay the same.

use std::sync::Arc;

use super::{Agent, Ask, Constraint, Eagerness, Part, Rules, Survey, Theory, Token};
use crate::OrderedSet;
use crate::limit::Limit;
use crate::program::{Call, Definition};
use crate::shared::Shared;
use crate::substitution::Syntax;
use crate::term::{Name, Sort, Term, Variable};

/// A theory, an agent and a store that the agent reaches exactly if the outsider can intrude.
pub fn intrusion(
    rules: &Rules,
    module: &Agent,
    outsider: &Agent,
) -> Result<(Theory, Agent, Constraint), Limit> {
    let theory = rules.theory;
    let survey = Survey::of(theory, &[module, outsider]);
    let called = theory.program.used_by(&[module, outsider]);
    let names = survey.tokens().map(|token| &token.predicate).chain(&called);
    let primes = names.map(|name| name.len() - name.trim_end_matches('\'').len()).max();
    let marker = Marker("'".repeat(primes.unwrap_or(0) + 1));

    let parts = rules.settle(&rules.beginning(module)?, Eagerness::Names, &mut |_| ())?;
    let home = |part: &Shared<Part>| match &**part {
        Part::Agent(module, _) | Part::Token(Token { module: Some(module), .. }) => {
            (!module.hidden_variables().is_empty()).then(|| module.clone())
        }
        _ => None,
    };
    let hidden = OrderedSet::from_iter(parts.iter().filter_map(home));
    let mut inside = Inside { marker: &marker, hides: Vec::new(), has_marked: !hidden.is_empty() };
    let mark = |name| Agent::Tell(marker.mark("protected", Some(name)));
    let mut agents = Vec::from_iter(hidden.into_iter().map(mark));
    for part in &parts {
        agents.push(match &**part {
            Part::Agent(module, agent) => {
                Agent::Module(module.clone(), inside.agent(agent)?.into())
            }
            other => Agent::Tell(other.constraint().unwrap_or(Constraint::One)),
        });
    }
    let variables = OrderedSet::from_iter(parts.iter().flat_map(Shared::hidden));
    let later = parts
        .iter()
        .filter_map(|it| if let Part::Agent(_, agent) = &**it { Some(agent) } else { None });

    let mut program = (*theory.program).clone();
    for name in theory.program.used_by(&[outsider]) {
        let Definition { parameters, body } = &theory.program.definitions[&name];
        let marked = Definition { parameters: parameters.clone(), body: marker.agent(body) };
        program.definitions.insert(marker.name(&name), marked);
    }
    for name in theory.program.used_by(&Vec::from_iter(later)) {
        let Definition { parameters, body } = &theory.program.definitions[&name];
        inside.hides = vec![false; parameters.len()];
        let marked = Definition { parameters: parameters.clone(), body: inside.agent(body)? };
        program.definitions.insert(inside.name(&name), marked);
    }
    if !inside.has_marked {
        let message = "the first agent has no hidden module; expected one such as `exists X. X{A}`";
        return Err(Limit::Unsupported(message.into()));
    }
    let name = Variable::named("X", Sort::Term);
    let both = ["protected", "touched"].map(|mark| marker.mark(mark, Some(name.clone().into())));
    Ok((
        Theory { program: Arc::new(program), ..theory.clone() },
        Agent::all([Agent::all(agents).exists(variables.into_iter()), marker.agent(outsider)]),
        Constraint::all(both).exists([&name].into_iter()),
    ))
}

/// Marks the hidden modules that the first agent enters after its start.
struct Inside<'a> {
    marker: &'a Marker,
    /// For each binder above, whether it makes a new name.
    hides: Vec<bool>,
    has_marked: bool,
}

impl Inside<'_> {
    /// It has more primes than any name of the theory, or of the outsider.
    fn name(&self, name: &str) -> Name {
        self.marker.name(&self.marker.name(name))
    }

    fn under(&mut self, hides: &[bool], body: &Agent) -> Result<Agent, Limit> {
        self.hides.extend(hides);
        let marked = self.agent(body);
        self.hides.truncate(self.hides.len() - hides.len());
        marked
    }

    fn agent(&mut self, agent: &Agent) -> Result<Agent, Limit> {
        let mut each =
            |parts: &[Agent]| parts.iter().map(|it| self.agent(it)).collect::<Result<_, _>>();
        Ok(match agent {
            Agent::Tell(_) => agent.clone(),
            Agent::Parallel(parts) => Agent::Parallel(each(parts)?),
            Agent::Choice(parts) => Agent::Choice(each(parts)?),
            Agent::Call(call) => Agent::Call(Call { name: self.name(&call.name), ..call.clone() }),
            Agent::Exists(x, body) => Agent::Exists(x.clone(), self.under(&[true], body)?.into()),
            Agent::Ask(ask) => {
                let body = self.under(&vec![false; ask.variables.len()], &ask.body)?;
                Agent::Ask(Arc::new(Ask { body, ..(**ask).clone() }))
            }
            Agent::Module(name, body) => {
                let has = |hides: bool| {
                    let is_bound =
                        |index: u32| self.hides[self.hides.len() - 1 - index as usize] == hides;
                    name.any(&mut |part| matches!(part, Term::Bound(index) if is_bound(*index)))
                };
                let is_hidden = has(true) || !name.hidden_variables().is_empty();
                if !is_hidden && has(false) {
                    let message = "the first agent enters a module whose name it is given, and which may be hidden";
                    return Err(Limit::Unsupported(message.into()));
                }
                self.has_marked |= is_hidden;
                let mark = is_hidden.then(|| Agent::Tell(self.marker.mark("protected", None)));
                Agent::Module(
                    name.clone(),
                    Agent::all(mark.into_iter().chain([self.agent(body)?])).into(),
                )
            }
        })
    }
}

/// The primes that make a name new.
struct Marker(String);

impl Marker {
    fn name(&self, name: &str) -> Name {
        format!("{name}{}", self.0).into()
    }

    fn mark(&self, mark: &str, module: Option<Term>) -> Constraint {
        Constraint::Token(Token {
            predicate: self.name(mark),
            module,
            arguments: Arc::default(),
            banged: true,
        })
    }

    fn touch(&self, token: &Token) -> Constraint {
        self.mark("touched", token.module.clone())
    }

    fn told(&self, told: &Constraint) -> Constraint {
        match told {
            Constraint::Token(token) => Constraint::all([told.clone(), self.touch(token)]),
            Constraint::Tensor(parts) => Constraint::all(parts.iter().map(|part| self.told(part))),
            Constraint::Exists(x, body) => Constraint::Exists(x.clone(), self.told(body).into()),
            Constraint::One | Constraint::Builtin(_) => told.clone(),
        }
    }

    fn agent(&self, agent: &Agent) -> Agent {
        match agent {
            Agent::Tell(told) => Agent::Tell(self.told(told)),
            Agent::Ask(ask) => {
                // The body must be able to name each module that the guard finds.
                let ask = ask.without_exists();
                let marks =
                    Constraint::all(ask.guard.tokens().into_iter().map(|it| self.touch(it)));
                Agent::Ask(Arc::new(Ask {
                    body: Agent::all([Agent::Tell(marks), self.agent(&ask.body)]),
                    ..ask
                }))
            }
            Agent::Exists(x, body) => Agent::Exists(x.clone(), self.agent(body).into()),
            Agent::Module(name, body) => Agent::Module(name.clone(), self.agent(body).into()),
            Agent::Parallel(parts) => {
                Agent::Parallel(parts.iter().map(|it| self.agent(it)).collect())
            }
            Agent::Choice(parts) => Agent::Choice(parts.iter().map(|it| self.agent(it)).collect()),
            Agent::Call(call) => Agent::Call(Call { name: self.name(&call.name), ..call.clone() }),
        }
    }
}

impl Ask {
    /// The same ask, with each `exists` of the guard as one more variable of the `forall`.
    fn without_exists(&self) -> Self {
        let mut binders = Vec::new();
        self.guard.walk(&mut |part| {
            binders.extend(if let Constraint::Exists(x, _) = part { Some(x.clone()) } else { None })
        });
        let (added, mut seen) = (binders.len() as u32, 0);
        let guard = lift(&self.guard, &mut Vec::new(), &mut seen, added);
        let body = self.body.map_terms(0, &mut |term, depth| {
            term.replace(&mut |leaf| match *leaf {
                Term::Bound(index) if index >= depth => Some(Term::Bound(index + added)),
                _ => None,
            })
        });
        Self {
            persistent: self.persistent,
            variables: [&self.variables[..], &binders].concat(),
            guard,
            body,
        }
    }
}

/// The constraint without its `exists`, which come to stand before it. `inner` has the new indices
/// of those above this part.
fn lift(constraint: &Constraint, inner: &mut Vec<u32>, seen: &mut u32, added: u32) -> Constraint {
    match constraint {
        Constraint::Exists(_, body) => {
            *seen += 1;
            inner.push(added - *seen);
            let body = lift(body, inner, seen, added);
            inner.pop();
            body
        }
        Constraint::Tensor(parts) => {
            Constraint::all(parts.iter().map(|part| lift(part, inner, seen, added)))
        }
        _ => constraint.map_terms(0, &mut |term, _| {
            term.replace(&mut |leaf| {
                let Term::Bound(index) = *leaf else { return None };
                let outer = || index - inner.len() as u32 + added;
                Some(Term::Bound(
                    inner.iter().rev().nth(index as usize).copied().unwrap_or_else(outer),
                ))
            })
        }),
    }
}
