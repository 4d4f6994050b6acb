//! The translation of lcc into linear logic: Definition 4.1 of Haemmerlé, Fages and Soliman (2006).
//!
//! The persistent ask has a `!`. A token's module is its first argument, a built-in is banged, a
//! choice is `&`, a call is its body, and sorts are dropped.

use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::lcc::{Agent, Configuration, Constraint, Part, Token};
use calculus::limit::{Limit, Unfolding};
use calculus::program::Program;
use calculus::shared::Shared;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Sort, Term, Variable};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Translation {
    parts: FxHashMap<Shared<Part>, Formula>,
}

impl kernel::lcc::Translation for Translation {
    /// `⟨ȳ; c; Γ⟩† = ∃ȳ. (c† ⊗ Γ†)`
    fn translate(
        &mut self,
        configuration: &Configuration,
        program: &Program<Agent>,
        formulas: &mut Formulas,
    ) -> Result<Formula, Limit> {
        let mut parts = Vec::new();
        for part in &configuration.parts {
            if !self.parts.contains_key(part) {
                self.parts.insert(part.clone(), translate_part(part, program, formulas)?);
            }
            parts.push(self.parts[part]);
        }
        let hidden = configuration.parts.iter().flat_map(Shared::hidden).map(unsorted);
        let hidden: Vec<_> = calculus::OrderedSet::from_iter(hidden).into_iter().collect();
        let body = formulas.tensor(&parts);
        Ok(quantify(formulas, Node::Exists, &hidden, body))
    }
}

fn translate_part(
    part: &Shared<Part>,
    program: &Program<Agent>,
    formulas: &mut Formulas,
) -> Result<Formula, Limit> {
    let mut fresh = Fresh::default();
    fresh.avoid(part.hidden());
    let mut translator = Translator { program, formulas, fresh, unfolding: Unfolding::default() };
    match &**part {
        Part::Token(token) => Ok(translator.token(token)),
        Part::Agent(module, agent) => match program.cycle(&[agent], true) {
            None => translator.agent(module, agent),
            Some(cycle) => Err(Limit::Unsupported(format!(
                "the recursive agent `{}` has no translation; write it as a persistent ask",
                cycle[0]
            ))),
        },
    }
}

fn unsorted(variable: &Variable) -> Variable {
    Variable { sort: Sort::Term, ..variable.clone() }
}

fn quantify(
    formulas: &mut Formulas,
    quantifier: fn(Formula) -> Node,
    variables: &[Variable],
    body: Formula,
) -> Formula {
    variables.iter().rev().fold(body, |body, variable| {
        let closed = formulas.close(body, variable);
        formulas.add(quantifier(closed))
    })
}

struct Translator<'a> {
    program: &'a Program<Agent>,
    formulas: &'a mut Formulas,
    fresh: Fresh,
    unfolding: Unfolding,
}

impl Translator<'_> {
    fn agent(&mut self, module: &Term, agent: &Agent) -> Result<Formula, Limit> {
        self.unfolding.count()?;
        let each = |this: &mut Self, agents: &[Agent]| -> Result<Vec<_>, Limit> {
            agents.iter().map(|agent| this.agent(module, agent)).collect()
        };
        calculus::deep(|| match agent {
            Agent::Tell(told) => Ok(self.constraint(module, told)),
            Agent::Module(inner, body) => self.agent(inner, body),
            Agent::Call(call) => self.agent(module, &self.program.unfold(call)?),
            Agent::Parallel(agents) => each(self, agents).map(|parts| self.formulas.tensor(&parts)),
            Agent::Choice(agents) => {
                let sides = each(self, agents)?.into_iter().rev();
                let joined = sides.reduce(|rest, side| self.formulas.add(Node::With(side, rest)));
                Ok(joined.unwrap_or_else(|| self.formulas.add(Node::Top)))
            }
            Agent::Exists(_, body) => {
                let x = self.fresh.variable(Sort::Term);
                let body = self.agent(module, &(**body).open(&[x.clone().into()]))?;
                Ok(quantify(self.formulas, Node::Exists, &[x], body))
            }
            Agent::Ask(ask) => {
                let xs: Vec<_> =
                    ask.variables.iter().map(|_| self.fresh.variable(Sort::Term)).collect();
                let values: Vec<_> = xs.iter().cloned().map(Term::from).collect();
                let guard = self.constraint(module, &ask.guard.open(&values));
                let body = self.agent(module, &ask.body.open(&values))?;
                let implication = self.formulas.add(Node::Implies(guard, body));
                let once = quantify(self.formulas, Node::Forall, &xs, implication);
                Ok(if ask.persistent { self.formulas.add(Node::Bang(once)) } else { once })
            }
        })
    }

    fn constraint(&mut self, module: &Term, constraint: &Constraint) -> Formula {
        match constraint {
            Constraint::One => self.formulas.add(Node::One),
            Constraint::Token(token) => self.token(&token.within(module)),
            Constraint::Builtin(relation, sides) => {
                self.atom(Predicate::Builtin(*relation), sides.iter(), true)
            }
            Constraint::Tensor(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.constraint(module, part)).collect();
                self.formulas.tensor(&parts)
            }
            Constraint::Exists(_, body) => {
                let x = self.fresh.variable(Sort::Term);
                let body = self.constraint(module, &(**body).open(&[x.clone().into()]));
                quantify(self.formulas, Node::Exists, &[x], body)
            }
        }
    }

    fn token(&mut self, token: &Token) -> Formula {
        self.atom(Predicate::Named(token.predicate.clone()), token.terms(), token.banged)
    }

    fn atom<'t>(
        &mut self,
        predicate: Predicate,
        terms: impl Iterator<Item = &'t Term>,
        banged: bool,
    ) -> Formula {
        let mut without_sort = |leaf: &Term| match leaf {
            Term::Variable(variable) => Some(unsorted(variable).into()),
            _ => None,
        };
        let arguments = terms.map(|term| term.replace(&mut without_sort)).collect();
        let atom = self.formulas.add_atom(predicate, arguments);
        if banged { self.formulas.add(Node::Bang(atom)) } else { atom }
    }
}
