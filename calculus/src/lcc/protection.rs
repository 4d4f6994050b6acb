//! Code protection (Proposition 3.11): whether an outsider tells or asks a token of a hidden module.
//!
//! A module is hidden if the first agent uses it, and its name holds a name that the first agent
//! made with `exists`. To use a module is to have it anywhere in one's text: around an agent, or on
//! a token that is told or asked for, now or later.
//!
//! Both agents are made to leave marks, which are banged tokens that no guard can see, so that the
//! runs stay the same. The first agent leaves `made` on its names and `used` on its modules, as soon
//! as their variables are bound. The outsider leaves `touched` on the module of each token that it
//! tells or takes. An intrusion is a configuration in which the three marks meet.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::matching::{Match, Store};
use super::{Agent, Ask, Constraint, Rules, Survey, Theory, Token, top_module};
use super::{Call, Definition, Program};
use crate::OrderedSet;
use crate::limit::Limit;
use crate::substitution::{Fresh, Syntax};
use crate::term::{Binder, Name, Sort, Term, Variable};

/// The two agents with their marks, and the marks to look for with [`super::Observation::Intrudes`].
pub struct Intrusion {
    pub theory: Theory,
    pub agent: Agent,
    /// `exists Module, Name. !Module:used * !Module:touched * !Name:made`
    pub marks: Constraint,
}

impl Intrusion {
    pub fn new(theory: &Theory, module: &Agent, outsider: &Agent) -> Result<Self, Limit> {
        let (survey, program) = (Survey::of(theory, &[module, outsider]), &*theory.program);
        let called = program.used_by(&[module, outsider]);
        let names = survey.tokens().map(|token| &token.predicate).chain(&called);
        let primes = names.map(|name| name.len() - name.trim_end_matches('\'').len()).max();
        let primes = "'".repeat(primes.unwrap_or(0) + 1);

        let mut definitions = BTreeMap::new();
        let mut marked = |role, agent| {
            let (agent, mut marker) = Marker::run(program, &primes, role, agent)?;
            definitions.append(&mut marker.definitions);
            Ok::<_, Limit>((agent, marker.seen))
        };
        let (mut inside, seen) = marked(Role::Inside { marks_every_name: false }, module)?;
        if seen.has_given_module {
            // Any name may come back to the first agent, and be used as a module then.
            (inside, _) = marked(Role::Inside { marks_every_name: true }, module)?;
        }
        if !(seen.has_made_module || seen.has_given_module && seen.makes_names) {
            let message =
                "the first agent has no hidden module; expected one such as `exists X. X{A}`";
            return Err(Limit::Unsupported(message.into()));
        }
        let (outside, _) = marked(Role::Outside, outsider)?;
        let agent = Agent::all([inside, outside]);

        let variables = ["Module", "Name"].map(|name| Variable::named(name, Sort::Term));
        let [shared, name] = variables.clone().map(|variable| Some(Term::from(variable)));
        let marks = [(USED, &shared), (TOUCHED, &shared), (MADE, &name)];
        let marks = marks.map(|(word, module)| mark(word, &primes, module.clone()));
        Ok(Self {
            theory: Theory { program: Arc::new(Program { definitions }), ..theory.clone() },
            agent,
            marks: Constraint::all(marks).exists(variables.iter()),
        })
    }
}

impl Rules<'_> {
    /// The matches of [`Intrusion::marks`] in which the module is the name, or holds it.
    pub(super) fn intrusions(
        &mut self,
        store: &Store,
        marks: &Constraint,
    ) -> Result<Vec<Match>, Limit> {
        let (mut binders, mut tokens) = (Vec::new(), marks);
        while let Constraint::Exists(binder, body) = tokens {
            binders.push(binder.clone());
            tokens = body;
        }
        let same = tokens.open(&[Term::Bound(0), Term::Bound(0)]);
        let mut found = self.matches(&store.guard(&top_module(), &binders[..1], &same), None)?;
        for apart in self.matches(&store.guard(&top_module(), &binders, tokens), None)? {
            let (module, name) = (&apart.values[0], &apart.values[1]);
            if module.children().iter().any(|part| part.any(&mut |inner| inner == name)) {
                found.push(apart);
            } else if found.is_empty() && module.children().iter().any(|part| store.has_open(part))
            {
                let message =
                    "whether a module is hidden hangs on a variable that an ask left open";
                return Err(Limit::Unsupported(message.into()));
            }
        }
        Ok(found)
    }
}

/// The most modules in which the parameters of the definitions may stand, in all.
const MOST_MODULES: usize = 300;

const MADE: &str = "made";
const USED: &str = "used";
const TOUCHED: &str = "touched";

/// The primes make the predicate differ from all that the agents have.
fn mark(word: &str, primes: &str, module: Option<Term>) -> Constraint {
    let predicate = format!("{word}{primes}").into();
    Constraint::Token(Token { predicate, module, arguments: Arc::default(), banged: true })
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Inside { marks_every_name: bool },
    Outside,
}

/// What the text of the first agent has.
#[derive(Default)]
struct Seen {
    makes_names: bool,
    /// A module with a variable of an `exists`.
    has_made_module: bool,
    /// A module whose variables come from asks and parameters.
    has_given_module: bool,
}

/// Puts the marks of one role into an agent, and into copies of the definitions that it calls.
struct Marker<'a> {
    program: &'a Program,
    primes: &'a str,
    role: Role,
    /// Stand for the variables of binders while their bodies are marked.
    fresh: Fresh,
    /// Those of them that an `exists` binds.
    made: OrderedSet<Variable>,
    /// The modules that wait for the innermost binder of their variables.
    waiting: Vec<Term>,
    definitions: BTreeMap<Name, Definition>,
    /// For each definition, the modules in which its parameters stand.
    modules_of: BTreeMap<Name, BTreeSet<Term>>,
    seen: Seen,
}

fn terms(variables: &[Variable]) -> Vec<Term> {
    variables.iter().cloned().map(Term::from).collect()
}

fn beside(marks: Vec<Constraint>, agent: Agent) -> Agent {
    let told = (!marks.is_empty()).then(|| Agent::Tell(Constraint::all(marks)));
    Agent::all(told.into_iter().chain([agent]))
}

impl<'a> Marker<'a> {
    /// Marks the agent again and again, until recursive calls bring no new modules.
    fn run(
        program: &'a Program,
        primes: &'a str,
        role: Role,
        agent: &Agent,
    ) -> Result<(Agent, Self), Limit> {
        let mut known = BTreeMap::new();
        loop {
            let (fresh, made, waiting, definitions, seen) = Default::default();
            let modules_of = known.clone();
            let mut marker =
                Self { program, primes, role, fresh, made, waiting, definitions, modules_of, seen };
            let marked = marker.agent(agent);
            if marker.modules_of == known {
                return Ok((marked, marker));
            }
            known = marker.modules_of;
            known.values().flatten().try_for_each(Term::check_size)?;
            if known.values().flatten().count() > MOST_MODULES {
                return Err(Limit::Size(
                    "the modules that recursive calls make of their arguments",
                ));
            }
        }
    }

    fn variables(&mut self, binders: &[Binder]) -> Vec<Variable> {
        binders.iter().map(|binder| self.fresh.variable(binder.sort)).collect()
    }

    fn new_name(&mut self, binder: &Binder) -> Variable {
        let name = self.fresh.variable(binder.sort);
        self.made.insert(name.clone());
        self.seen.makes_names = true;
        name
    }

    fn uses(&mut self, module: &Term) {
        let may_be_hidden = self.role != Role::Outside && !module.hidden_variables().is_empty();
        self.waiting.extend(may_be_hidden.then(|| module.clone()));
    }

    /// The marks that are due just under the binder of these variables.
    fn marks_under(&mut self, variables: &[Variable]) -> Vec<Constraint> {
        let is_due = |module: &mut Term| variables.iter().any(|variable| module.mentions(variable));
        let mut marks = OrderedSet::default();
        for module in self.waiting.extract_if(.., is_due) {
            let is_made = module.variables().iter().any(|variable| self.made.contains(variable));
            self.seen.has_made_module |= is_made;
            self.seen.has_given_module |= !is_made;
            marks.extend(is_made.then(|| mark(MADE, self.primes, Some(module.clone()))));
            marks.insert(mark(USED, self.primes, Some(module)));
        }
        if self.role == (Role::Inside { marks_every_name: true }) {
            let names = variables.iter().filter(|variable| self.made.contains(*variable));
            marks.extend(names.map(|name| mark(MADE, self.primes, Some(name.clone().into()))));
        }
        marks.into_iter().collect()
    }

    /// The mark that the outsider leaves on a token's module. For the first agent it is a use.
    fn meets(&mut self, token: &Token) -> Option<Constraint> {
        token.module.iter().for_each(|module| self.uses(module));
        (self.role == Role::Outside).then(|| mark(TOUCHED, self.primes, token.module.clone()))
    }

    fn agent(&mut self, agent: &Agent) -> Agent {
        crate::deep(|| match agent {
            Agent::Tell(told) => Agent::Tell(self.told(told)),
            Agent::Ask(ask) => Agent::Ask(Arc::new(self.ask(ask))),
            Agent::Exists(binder, body) => {
                let name = [self.new_name(binder)];
                let body = self.agent(&body.open(&terms(&name)));
                Agent::Exists(
                    binder.clone(),
                    beside(self.marks_under(&name), body).close_all(&name).into(),
                )
            }
            Agent::Module(module, body) => {
                self.uses(module);
                Agent::Module(module.clone(), self.agent(body).into())
            }
            Agent::Parallel(parts) => {
                Agent::Parallel(parts.iter().map(|part| self.agent(part)).collect())
            }
            Agent::Choice(parts) => {
                Agent::Choice(parts.iter().map(|part| self.agent(part)).collect())
            }
            Agent::Call(call) => Agent::Call(self.call(call)),
        })
    }

    fn told(&mut self, told: &Constraint) -> Constraint {
        match told {
            Constraint::One | Constraint::Builtin(_) => told.clone(),
            Constraint::Token(token) => {
                Constraint::all([told.clone()].into_iter().chain(self.meets(token)))
            }
            Constraint::Tensor(parts) => Constraint::all(parts.iter().map(|part| self.told(part))),
            Constraint::Exists(binder, body) => {
                let name = [self.new_name(binder)];
                let body = self.told(&body.open(&terms(&name)));
                let marked = Constraint::all(self.marks_under(&name).into_iter().chain([body]));
                Constraint::Exists(binder.clone(), marked.close_all(&name).into())
            }
        }
    }

    /// Each `exists` of the guard becomes one more variable of the `forall`, so that the body can
    /// name each module that the guard finds.
    fn ask(&mut self, ask: &Ask) -> Ask {
        let (mut binders, mut variables) = (ask.variables.clone(), self.variables(&ask.variables));
        let (guard, body) = (ask.guard.open(&terms(&variables)), ask.body.open(&terms(&variables)));
        let guard = self.without_exists(&guard, &mut binders, &mut variables);
        let mut marks =
            Vec::from_iter(guard.tokens().into_iter().filter_map(|token| self.meets(token)));
        let body = self.agent(&body);
        marks.extend(self.marks_under(&variables));
        let (guard, body) =
            (guard.close_all(&variables), beside(marks, body).close_all(&variables));
        Ask { persistent: ask.persistent, variables: binders, guard, body }
    }

    fn without_exists(
        &mut self,
        guard: &Constraint,
        binders: &mut Vec<Binder>,
        variables: &mut Vec<Variable>,
    ) -> Constraint {
        match guard {
            Constraint::Exists(binder, body) => {
                let variable = self.fresh.variable(binder.sort);
                binders.push(binder.clone());
                variables.push(variable.clone());
                self.without_exists(&body.open(&[variable.into()]), binders, variables)
            }
            Constraint::Tensor(parts) => Constraint::all(
                parts.iter().map(|part| self.without_exists(part, binders, variables)),
            ),
            _ => guard.clone(),
        }
    }

    /// The call of this role's copy of the definition. The modules in which its arguments will stand
    /// count as used here, as if the body were written in its place.
    fn call(&mut self, call: &Call) -> Call {
        let suffix = if self.role == Role::Outside { "outside" } else { "inside" };
        let name: Name = format!("{}_{suffix}", call.name).into();
        if !self.definitions.contains_key(&name) {
            let definition @ Definition { parameters, body } =
                &self.program.definitions[&call.name];
            self.definitions.insert(name.clone(), definition.clone());
            let (variables, outer) =
                (self.variables(parameters), std::mem::take(&mut self.waiting));
            let body = self.agent(&body.open(&terms(&variables)));
            let modules = self.modules_of.entry(call.name.clone()).or_default();
            modules.extend(self.waiting.close_all(&variables));
            let body = beside(self.marks_under(&variables), body).close_all(&variables);
            self.definitions
                .insert(name.clone(), Definition { parameters: parameters.clone(), body });
            self.waiting = outer;
        }
        for module in self.modules_of.get(&call.name).cloned().unwrap_or_default() {
            self.uses(&module.open(&call.arguments));
        }
        Call { name, ..call.clone() }
    }
}
