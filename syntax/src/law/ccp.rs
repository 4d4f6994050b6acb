//! Takes agents of `ccp` as agents of the definition of that name, whose steps are not merged.

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::defined::{self, Instance, Pattern, Template};
use calculus::substitution::Syntax;
use calculus::system::Agents;
use calculus::term::{Term, Variable};
use calculus::timed;

use crate::text::Parsed;

pub fn as_defined(
    theory: &timed::Theory,
    agents: &[timed::Part],
    stores: &[Constraint],
) -> Parsed<Agents> {
    let mut defined = crate::defined::built_in("ccp")?;
    let mut converter =
        Converter { grammar: defined.definition.grammar.clone(), parameters: Vec::new(), bound: 0 };
    let agents = Vec::from_iter(agents.iter().map(|agent| converter.agent(agent)));
    let mut named = BTreeMap::new();
    for (name, definition) in &theory.program.definitions {
        converter.parameters =
            definition.parameters.iter().map(|binder| converter.variable(binder)).collect();
        let body = converter.agent(
            &definition
                .body
                .open(&Vec::from_iter(converter.parameters.iter().cloned().map(Term::from))),
        );
        let parameters = definition.parameters.len();
        named.insert(
            name.clone(),
            defined::Agent { parameters, free_names: Vec::new(), body, text: String::new() },
        );
    }
    (defined.agents, defined.variables) = (named, (*theory.variables).clone());
    let stores = stores.iter().map(|store| Pattern::Constraint(store.clone().into())).collect();
    Ok(Agents::Defined(Instance { theory: Arc::new(defined), values: Vec::new() }, agents, stores))
}

struct Converter {
    grammar: defined::Grammar,
    /// Those of the definition that is being converted.
    parameters: Vec<Variable>,
    bound: usize,
}

impl Converter {
    fn variable(&mut self, binder: &calculus::term::Binder) -> Variable {
        self.bound += 1;
        Variable::apart(&binder.name, self.bound, binder.sort)
    }

    fn template<T: Syntax>(&self, text: T) -> Template<T> {
        let own = text.variables();
        let variables =
            self.parameters.iter().cloned().zip(0..).filter(|(variable, _)| own.contains(variable));
        Template { variables: variables.collect(), ..text.into() }
    }

    fn phrase(&self, outline: &str, parts: Vec<Pattern>) -> Pattern {
        let production = self.grammar.productions.iter().position(|own| own.outline() == outline);
        Pattern::Phrase(production.unwrap_or_default(), parts)
    }

    fn agent(&mut self, agent: &timed::Part) -> Pattern {
        let fact =
            |this: &Self, fact: &timed::Fact| Pattern::Constraint(this.template((**fact).clone()));
        match &**agent {
            timed::Agent::Tell(told) => self.phrase("tell ( _ )", vec![fact(self, told)]),
            timed::Agent::Sum(branches) => {
                let branch = |(guard, body): &(timed::Fact, timed::Part)| {
                    let parts = vec![fact(self, guard), self.agent(body)];
                    self.phrase("ask ( _ ) -> _", parts)
                };
                let parts = branches.iter().map(branch).collect();
                self.phrase("_ + _", parts)
            }
            timed::Agent::Parallel(parts) => {
                let parts = parts.iter().map(|part| self.agent(part)).collect();
                self.phrase("_ || _", parts)
            }
            timed::Agent::Exists(binder, body) => {
                let variable = Term::from(self.variable(binder));
                let body = self.agent(&body.open(std::slice::from_ref(&variable)));
                self.phrase("exists _ . _", vec![Pattern::Term(variable.into()), body])
            }
            timed::Agent::Call(call) => {
                let arguments =
                    call.arguments.iter().map(|term| Pattern::Term(self.template(term.clone())));
                Pattern::Call(call.name.clone(), arguments.collect())
            }
            _ => self.phrase("stop", Vec::new()),
        }
    }
}
