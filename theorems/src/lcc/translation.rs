//! Applies a translation of lcc into linear logic, clause by clause.
//!
//! A configuration is `∃ȳ` of the tensor of its parts, whatever the clauses are. A call is its
//! body, unless it is recursive: then it is an atom, which a reusable hypothesis unfolds. Each
//! axiom is such a hypothesis too. Sorts are dropped.

use std::collections::{BTreeMap, BTreeSet};

use calculus::OrderedSet;
use calculus::comparison::Comparison;
use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::lcc::Call;
use calculus::lcc::translation::{Constructor, HERE, Template, Translation};
use calculus::lcc::{Agent, Ask, Constraint, Part, Theory, Token, top_module};
use calculus::limit::{Limit, Unfolding};
use calculus::shared::Shared;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Name, Sort, Term, Variable};
use kernel::lcc::{Entailment, Target};

pub fn translate(
    theory: &Theory,
    translation: &Translation,
    Entailment { source, target }: &Entailment,
    formulas: &mut Formulas,
) -> Result<(Vec<Formula>, Formula), Limit> {
    let (fresh, unfolding, recursive, unfolded) = Default::default();
    let mut translator =
        Translator { theory, translation, formulas, fresh, unfolding, recursive, unfolded };
    translator.fresh.avoid(source.iter().flat_map(Shared::hidden));
    let goal = match target {
        Target::Parts(parts, hides_all) => {
            let mut hidden = OrderedSet::from_iter(parts.iter().flat_map(Shared::hidden));
            translator.fresh.avoid(hidden.iter().copied());
            hidden.retain(|x| *hides_all || !source.iter().any(|part| part.hidden().contains(x)));
            let parts = translator.parts(parts)?;
            let body = translator.formulas.tensor(&parts);
            translator.quantify(
                Node::Exists,
                &Vec::from_iter(hidden.into_iter().map(unsorted)),
                body,
            )
        }
        Target::Store(store, has_top) => {
            translator.fresh.avoid(&store.variables());
            let mut parts = vec![translator.subject(&top_module(), Subject::Constraint(store))?];
            parts.extend(has_top.then(|| translator.formulas.add(Node::Top)));
            translator.formulas.tensor(&parts)
        }
    };
    let mut hypotheses = translator.parts(source)?;
    for axiom in theory.declarations.axioms.values() {
        hypotheses.push(translator.axiom(axiom)?);
    }
    let mut defined = BTreeSet::new();
    while let Some(name) = translator.unfolded.difference(&defined).next().cloned() {
        hypotheses.push(translator.definition(&name)?);
        defined.insert(name);
    }
    Ok((hypotheses, goal))
}

/// Something that has a translation.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Agent(&'a Agent),
    Parallel(&'a [Agent]),
    Choice(&'a [Agent]),
    Constraint(&'a Constraint),
    Tensor(&'a [Constraint]),
    /// A token without its `!`.
    Token(&'a Token),
    /// The atom of a built-in.
    Comparison(&'a Comparison),
}

/// One use of a clause.
struct Instance<'a> {
    predicate: Option<&'a Name>,
    parts: &'a [Subject<'a>],
    /// The parameter for the variables that the constructor binds, and their number.
    binders: Option<(&'a Name, usize)>,
    /// What each name in the template stands for. The last entry for a name counts.
    terms: Vec<(&'a str, Vec<Term>)>,
}

struct Translator<'a> {
    theory: &'a Theory,
    translation: &'a Translation,
    formulas: &'a mut Formulas,
    fresh: Fresh,
    unfolding: Unfolding,
    recursive: BTreeMap<Name, bool>,
    /// The recursive agents that have been called.
    unfolded: BTreeSet<Name>,
}

fn unsorted(variable: &Variable) -> Variable {
    Variable { sort: Sort::Term, ..variable.clone() }
}

impl Translator<'_> {
    fn parts(&mut self, parts: &[Shared<Part>]) -> Result<Vec<Formula>, Limit> {
        let mut formulas = Vec::new();
        for part in parts {
            if let Part::Agent(module, agent) = &**part {
                formulas.push(self.subject(module, Subject::Agent(agent))?);
            } else if let Some(constraint) = part.constraint() {
                formulas.push(self.subject(&top_module(), Subject::Constraint(&constraint))?);
            }
        }
        Ok(formulas)
    }

    fn variables(&mut self, count: usize) -> (Vec<Variable>, Vec<Term>) {
        (0..count)
            .map(|_| self.fresh.variable(Sort::Term))
            .map(|x| (x.clone(), Term::from(x)))
            .unzip()
    }

    fn quantify(
        &mut self,
        quantifier: fn(Formula) -> Node,
        variables: &[Variable],
        body: Formula,
    ) -> Formula {
        variables.iter().rev().fold(body, |body, variable| {
            let closed = self.formulas.close(body, variable);
            self.formulas.add(quantifier(closed))
        })
    }

    /// `!∀x̄. premise ⊸ conclusion`
    fn rule(&mut self, variables: &[Variable], premise: Formula, conclusion: Formula) -> Formula {
        let implication = self.formulas.add(Node::Implies(premise, conclusion));
        let once = self.quantify(Node::Forall, variables, implication);
        self.formulas.add(Node::Bang(once))
    }

    fn axiom(&mut self, axiom: &Ask) -> Result<Formula, Limit> {
        let (variables, values) = self.variables(axiom.variables.len());
        let told = if let Agent::Tell(told) = &axiom.body { told } else { &Constraint::One };
        let premise = self.subject(&values[0], Subject::Constraint(&axiom.guard.open(&values)))?;
        let conclusion = self.subject(&values[0], Subject::Constraint(&told.open(&values)))?;
        Ok(self.rule(&variables, premise, conclusion))
    }

    fn definition(&mut self, name: &Name) -> Result<Formula, Limit> {
        let definition = &self.theory.program.definitions[name];
        let (variables, values) = self.variables(1 + definition.parameters.len());
        let call =
            self.call(&values[0], &Call { name: name.clone(), arguments: values[1..].into() })?;
        let body = self.subject(&values[0], Subject::Agent(&definition.body.open(&values[1..])))?;
        Ok(self.rule(&variables, call, body))
    }

    fn call(&mut self, module: &Term, call: &Call) -> Result<Formula, Limit> {
        let program = &self.theory.program;
        let calls_itself =
            || program.used_by(&[&program.definitions[&call.name].body]).contains(&call.name);
        if !*self.recursive.entry(call.name.clone()).or_insert_with(calls_itself) {
            return self.subject(module, Subject::Agent(&program.unfold(call)?));
        }
        self.unfolded.insert(call.name.clone());
        // No name that is read holds a tab, so this is no token's.
        let predicate = Predicate::Named(format!("agent\t{}", call.name).into());
        Ok(self.atom(predicate, [module].into_iter().chain(call.arguments.iter())))
    }

    fn atom<'t>(&mut self, predicate: Predicate, terms: impl Iterator<Item = &'t Term>) -> Formula {
        let mut without_sort = |leaf: &Term| match leaf {
            Term::Variable(variable) => Some(unsorted(variable).into()),
            _ => None,
        };
        self.formulas
            .add_atom(predicate, terms.map(|term| term.replace(&mut without_sort)).collect())
    }

    fn subject(&mut self, here: &Term, subject: Subject) -> Result<Formula, Limit> {
        use {Constructor as By, Subject as Of};
        self.unfolding.count()?;
        let (mut here, mut predicate, mut terms, mut binders) = (here, None, Vec::new(), None);
        let (constructor, parts) = match subject {
            Of::Agent(Agent::Call(call)) => return calculus::deep(|| self.call(here, call)),
            Of::Comparison(comparison) => {
                return Ok(
                    self.atom(Predicate::Builtin(comparison.relation), comparison.sides.iter())
                );
            }
            Of::Agent(Agent::Parallel(parts)) => return self.subject(here, Of::Parallel(parts)),
            Of::Agent(Agent::Choice(parts)) => return self.subject(here, Of::Choice(parts)),
            Of::Constraint(Constraint::Tensor(parts)) => {
                return self.subject(here, Of::Tensor(parts));
            }
            Of::Parallel([only]) | Of::Choice([only]) => {
                return self.subject(here, Of::Agent(only));
            }
            Of::Tensor([only]) => return self.subject(here, Of::Constraint(only)),
            Of::Parallel([first, rest @ ..]) => {
                (By::Parallel, vec![Of::Agent(first), Of::Parallel(rest)])
            }
            Of::Choice([first, rest @ ..]) => {
                (By::Choice, vec![Of::Agent(first), Of::Choice(rest)])
            }
            Of::Tensor([first, rest @ ..]) => {
                (By::Tensor, vec![Of::Constraint(first), Of::Tensor(rest)])
            }
            Of::Constraint(Constraint::One)
            | Of::Parallel([])
            | Of::Choice([])
            | Of::Tensor([]) => (By::One, vec![]),
            Of::Constraint(Constraint::Builtin(comparison)) => {
                (By::Builtin, vec![Of::Comparison(comparison)])
            }
            Of::Constraint(Constraint::Token(token)) | Of::Token(token) => {
                here = token.module.as_ref().unwrap_or(here);
                (predicate, terms) = (Some(&token.predicate), token.arguments.to_vec());
                match token.banged && matches!(subject, Of::Constraint(_)) {
                    true => (By::Bang, vec![Of::Token(token)]),
                    false => (By::Token, vec![]),
                }
            }
            Of::Constraint(Constraint::Exists(_, body)) => {
                binders = Some(1);
                (By::Some, vec![Of::Constraint(body)])
            }
            Of::Agent(Agent::Tell(told)) => (By::Tell, vec![Of::Constraint(told)]),
            Of::Agent(Agent::Exists(_, body)) => {
                binders = Some(1);
                (By::Hiding, vec![Of::Agent(body)])
            }
            Of::Agent(Agent::Module(name, body)) => {
                terms.push(name.clone());
                (By::Module, vec![Of::Agent(body)])
            }
            Of::Agent(Agent::Ask(ask)) => {
                binders = Some(ask.variables.len());
                let constructor = if ask.persistent { By::PersistentAsk } else { By::Ask };
                (constructor, vec![Of::Constraint(&ask.guard), Of::Agent(&ask.body)])
            }
        };
        let clause = self.translation.clause(constructor);
        let mut terms = Vec::from_iter(clause.terms.as_deref().map(|name| (name, terms)));
        terms.push((HERE, vec![here.clone()]));
        let binders = clause.terms.as_ref().zip(binders);
        self.fill(&clause.template, &mut Instance { predicate, parts: &parts, binders, terms })
    }

    fn fill<'t>(
        &mut self,
        template: &'t Template,
        instance: &mut Instance<'t>,
    ) -> Result<Formula, Limit> {
        let node = match template {
            Template::Unit(node) => *node,
            Template::Bang(body) => Node::Bang(self.fill(body, instance)?),
            Template::Binary(connective, sides) => calculus::deep(|| {
                Ok::<_, Limit>(connective(
                    self.fill(&sides[0], instance)?,
                    self.fill(&sides[1], instance)?,
                ))
            })?,
            Template::Atom(name, arguments) => {
                let name = name.as_ref().or(instance.predicate).cloned().unwrap_or_default();
                return Ok(self.atom(Predicate::Named(name), instance.terms(arguments).iter()));
            }
            Template::Quantifier(quantifier, name, body) => {
                let count = instance
                    .binders
                    .filter(|&(binder, _)| binder == name)
                    .map_or(1, |(_, count)| count);
                let (variables, values) = self.variables(count);
                instance.terms.push((name, values));
                let body = self.fill(body, instance)?;
                instance.terms.pop();
                return Ok(self.quantify(*quantifier, &variables, body));
            }
            Template::Part(index, module) => {
                let module = instance.terms(std::slice::from_ref(module)).remove(0);
                let values = instance
                    .binders
                    .and_then(|(binder, _)| instance.value(binder))
                    .unwrap_or_default();
                return calculus::deep(|| match instance.parts[*index] {
                    part if values.is_empty() => self.subject(&module, part),
                    Subject::Agent(agent) => {
                        self.subject(&module, Subject::Agent(&agent.open(values)))
                    }
                    Subject::Constraint(constraint) => {
                        self.subject(&module, Subject::Constraint(&constraint.open(values)))
                    }
                    part => self.subject(&module, part),
                });
            }
        };
        Ok(self.formulas.add(node))
    }
}

impl Instance<'_> {
    fn value(&self, name: &str) -> Option<&[Term]> {
        self.terms.iter().rev().find(|(own, _)| *own == name).map(|(_, terms)| &terms[..])
    }

    /// The terms that these of the template stand for. A list is spliced in.
    fn terms(&self, written: &[Term]) -> Vec<Term> {
        let each = written.iter().flat_map(|term| match term {
            Term::Apply(name, arguments) => match self.value(name).filter(|_| arguments.is_empty())
            {
                Some(values) => values.to_vec(),
                None => vec![Term::Apply(name.clone(), self.terms(arguments).into())],
            },
            _ => vec![term.clone()],
        });
        each.collect()
    }
}
