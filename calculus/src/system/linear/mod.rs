//! The sequents by which a translation into linear logic is judged.
//!
//! A configuration is its agent's formula beside `[S]` for its store. `[C]` is the tensor of a banged
//! atom for each conjunct of `C`, and entailment between constraints is an axiom. A sequent to be
//! proved has some of those axioms as hypotheses. One to be refuted has each `[C]` replaced by `1` or
//! `0`, as some one store entails `C` or not, which makes all the axioms true.

mod refutation;
mod stores;

use std::rc::Rc;

use super::{Agents, Machine, Property, SILENT, Shared, State};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Derivation, Goal, Node, Theory, Translation, Tree};
use crate::ill::{self, Formula, Formulas, Predicate, Sequent};
use crate::limit::Limit;
use crate::substitution::{Fresh, Syntax, Values};
use crate::term::{Term, Variable};

pub struct Linearizer<'a> {
    pub machine: Machine<'a>,
    translation: &'a Translation,
}

/// The formulas of one sequent, while they are built.
#[derive(Default)]
struct Builder {
    formulas: Formulas,
    fresh: Fresh,
    /// The variables of the quantifiers that are open, outermost first.
    bound: Vec<Variable>,
    /// The conjuncts that have no variable of a quantifier, and whether some other one has.
    closed: OrderedSet<Constraint>,
    has_bound_constraint: bool,
    /// Whether the name of each atom is an argument, as it has to be if some such name is bound.
    has_names_as_terms: bool,
    /// The conjuncts that become `1`, if all become `1` or `0`.
    entailed: Option<Vec<Constraint>>,
}

impl Builder {
    fn atom(&mut self, name: &str, arguments: Vec<Term>) -> Formula {
        // A free variable is a constant of its own, which has a prime.
        let constant =
            |variable: Variable| (variable.clone(), Term::constant(&format!("{variable}'")));
        let arguments = arguments.close_all(&self.bound);
        let arguments =
            arguments.substitute(&arguments.variables().into_iter().map(constant).collect());
        self.formulas.add_atom(Predicate::Named(name.into()), arguments)
    }

    fn joined(
        &mut self,
        connective: fn(Formula, Formula) -> ill::Node,
        parts: Vec<Formula>,
    ) -> Formula {
        let whole = parts
            .into_iter()
            .rev()
            .reduce(|right, left| self.formulas.add(connective(left, right)));
        whole.unwrap_or_else(|| self.formulas.add(ill::Node::One))
    }

    fn tensor(&mut self, parts: Vec<Formula>) -> Formula {
        self.joined(ill::Node::Tensor, parts)
    }

    /// The atom of a conjunct is its text with numbers for the variables, which are its arguments.
    fn constraint(&mut self, constraint: &Constraint) -> Formula {
        let mut parts = Vec::new();
        for conjunct in
            constraint.conjuncts().iter().filter(|conjunct| **conjunct != Constraint::TRUE)
        {
            let variables = conjunct.variables();
            let is_bound = variables.iter().any(|variable| self.bound.contains(variable));
            self.has_bound_constraint |= is_bound;
            self.closed.extend((!is_bound).then(|| conjunct.clone()));
            let node = match &self.entailed {
                Some(entailed) if entailed.contains(conjunct) => ill::Node::One,
                None if *conjunct != Constraint::FALSE => {
                    let numbered = variables.iter().zip(1..).map(|(own, number)| {
                        (own.clone(), Variable::named(&format!("X{number}"), own.sort).into())
                    });
                    let name = format!("[{}]", conjunct.substitute(&Values::from_iter(numbered)));
                    ill::Node::Bang(
                        self.atom(&name, variables.into_iter().map(Term::from).collect()),
                    )
                }
                _ => ill::Node::Zero,
            };
            parts.push(self.formulas.add(node));
        }
        self.tensor(parts)
    }

    /// The productions are those of the text that [`syntax::defined`] has for linear logic, in order.
    fn formula(&mut self, tree: &Tree, first: usize) -> Result<Formula, Limit> {
        let misfit = || Limit::Unsupported("the translation gives what is no formula".into());
        let (parts, name) =
            (tree.parts(), || tree.parts()[0].term().map(Term::to_string).ok_or_else(misfit));
        let part = |this: &mut Self, position: usize| {
            crate::deep(|| this.formula(&parts[position], first))
        };
        let node =
            match tree.production().and_then(|own| own.checked_sub(first)).ok_or_else(misfit)? {
                0 => ill::Node::One,
                1 => ill::Node::Zero,
                2 => ill::Node::Top,
                3 => return Ok(self.constraint(parts[0].constraint().ok_or_else(misfit)?)),
                4 | 5 => {
                    let terms = Vec::from_iter(parts.iter().filter_map(Tree::term).cloned());
                    return Ok(match self.has_names_as_terms {
                        true => self.atom("atom", terms),
                        false => self.atom(&name()?, terms[1..].to_vec()),
                    });
                }
                6 => ill::Node::Bang(part(self, 0)?),
                number @ 7..=10 => {
                    let Node::Binder(binder) = parts[0].node() else { return Err(misfit()) };
                    let variable = self.fresh.variable(binder.sort);
                    self.bound.push(variable.clone());
                    let body = crate::deep(|| {
                        self.formula(&parts[1].parts()[0].open(&[variable.into()]), first)
                    })?;
                    self.bound.pop();
                    if number % 2 == 1 { ill::Node::Forall(body) } else { ill::Node::Exists(body) }
                }
                number @ 11..=13 => {
                    let operands = (0..parts.len())
                        .map(|position| part(self, position))
                        .collect::<Result<_, _>>()?;
                    return Ok(self.joined(
                        [ill::Node::Tensor, ill::Node::With, ill::Node::Plus][number - 11],
                        operands,
                    ));
                }
                _ => ill::Node::Implies(part(self, 0)?, part(self, 1)?),
            };
        Ok(self.formulas.add(node))
    }
}

impl<'a> Linearizer<'a> {
    pub fn new(claim: &'a Shared, oracle: &'a mut dyn Oracle) -> Result<Self, Limit> {
        let (
            Agents::Defined(instance, agents, observed),
            Property::Sound(position) | Property::Complete(position),
        ) = (&claim.agents, &claim.property)
        else {
            return Err(Limit::Unsupported("this claim has no translation".into()));
        };
        let definition = &instance.theory.definition;
        if definition.store.is_some() && !definition.has_constraint_store() {
            return Err(Limit::Unsupported(
                "linear logic has no formula for a store that is no constraint".into(),
            ));
        }
        let machine = Machine::new(instance, agents, observed, Box::new(oracle))?;
        Ok(Self { machine, translation: &definition.translations[*position] })
    }

    /// One that only makes sequents of the steps that it is given.
    pub(crate) fn of(
        theory: &'a Theory,
        translation: &'a Translation,
        oracle: Box<dyn Oracle + 'a>,
    ) -> Result<Self, Limit> {
        Ok(Self { machine: Machine::of(theory, [&[]; 3], oracle)?, translation })
    }

    /// The silent steps of a state.
    pub fn steps(&mut self, state: State) -> Result<Vec<Rc<Derivation>>, Limit> {
        let all = self.machine.derived_steps(state)?.into_iter();
        Ok(all.filter(|(step, _)| step.label == SILENT).map(|(_, derivation)| derivation).collect())
    }

    /// The tree of an agent's formula. All those of a sequent are made before any formula is built.
    fn image(&mut self, agent: &Tree, builder: &mut Builder) -> Result<Tree, Limit> {
        self.machine.interpreter.begin([agent]);
        let tree = self
            .machine
            .interpreter
            .apply(Goal::new(self.translation.function, [agent.clone()]))?;
        builder.fresh.avoid(&tree.hidden_variables());
        tree.walk(&mut |part| {
            let is_atom = matches!(part.production().and_then(|own| own.checked_sub(self.translation.first_production)), Some(4 | 5));
            let is_public = |name: &Tree| matches!(name.term(), Some(Term::Variable(own)) if own.fresh_index().is_none());
            builder.has_names_as_terms |= is_atom && !is_public(&part.parts()[0]);
        });
        Ok(tree)
    }

    fn translated(&mut self, agent: &Tree, builder: &mut Builder) -> Result<Formula, Limit> {
        let image = self.image(agent, builder)?;
        builder.formula(&image, self.translation.first_production)
    }

    /// The stores before and after a step.
    fn stores_of(step: &Derivation) -> [Constraint; 2] {
        let has_store = step.goal.inputs.len() > 1;
        [step.goal.inputs.last(), step.outputs.last()].map(|store| {
            let own = store.and_then(Tree::constraint).filter(|_| has_store);
            own.cloned().unwrap_or(Constraint::TRUE)
        })
    }

    /// The configuration before a step, and the one after it with its new variables under `exists`.
    fn sides(
        &mut self,
        step: &Derivation,
        builder: &mut Builder,
    ) -> Result<(Vec<Formula>, Formula), Limit> {
        let (inputs, [before, after]) = (step.goal.inputs.to_vec(), Self::stores_of(step));
        let (old, new) = (inputs.hidden_variables(), step.outputs.to_vec().hidden_variables());
        builder.fresh.avoid(old.iter().chain(&new));
        let next = self.image(&step.outputs[step.outputs.len() - inputs.len()], builder)?;
        let hypotheses = vec![self.translated(&inputs[0], builder)?, builder.constraint(&before)];
        builder.bound = new.difference(&old).cloned().collect();
        let parts = vec![
            builder.formula(&next, self.translation.first_production)?,
            builder.constraint(&after),
        ];
        let (body, bound) = (builder.tensor(parts), std::mem::take(&mut builder.bound));
        let goal = bound.iter().fold(body, |body, _| builder.formulas.add(ill::Node::Exists(body)));
        Ok((hypotheses, goal))
    }

    fn entailed(
        &mut self,
        store: &Constraint,
        among: &OrderedSet<Constraint>,
    ) -> Result<Vec<Constraint>, Limit> {
        let mut entailed = Vec::new();
        for conjunct in among {
            entailed.extend(
                self.machine.interpreter.oracle.entails(store, conjunct)?.then(|| conjunct.clone()),
            );
        }
        Ok(entailed)
    }

    /// A sequent whose proof is one of the step.
    pub fn sequent(&mut self, step: &Derivation) -> Result<Sequent, Limit> {
        let mut builder = Builder::default();
        let (mut hypotheses, goal) = self.sides(step, &mut builder)?;
        let entailed = self.entailed(&Self::stores_of(step)[0], &builder.closed)?;
        hypotheses.extend(entailed.iter().map(|conjunct| builder.constraint(conjunct)));
        Ok(Sequent { formulas: builder.formulas, hypotheses, goal })
    }
}
