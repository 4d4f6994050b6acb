//! Runs the interpreter on open terms, once for each way to answer what it asks about their unknowns.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use super::cases::Cases;
use super::unknowns::{Unknowns, terms_of, unnamed};
use super::{Schema, Setting, no_proof};
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Category, Derivation, Goal, Interpreter, Pattern, Premise, STEP, Slot, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::Term;

/// The most worlds for one question.
const WORLDS: usize = 20_000;
/// The most ways to give values to the metavariables for names and labels.
const INSTANCES: usize = 200;

/// The label of a step unless that is silent, and the configuration that it leads to.
pub(super) type Move = (Option<Tree>, Vec<Tree>);

pub struct World<'a, 'o> {
    pub interpreter: Interpreter<'a>,
    pub setting: &'a Setting,
    unknowns: &'a RefCell<Unknowns<'o>>,
}

/// A premise, and the values of its metavariables.
#[derive(Clone)]
pub struct Fact(pub Premise, pub Vec<Tree>);

impl Oracle for &RefCell<Unknowns<'_>> {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        Ok(!self.entails(constraint, &Constraint::FALSE)?)
    }

    fn entails(&mut self, premise: &Constraint, conclusion: &Constraint) -> Result<bool, Limit> {
        self.borrow_mut().cases.entails(premise, conclusion)
    }
}

impl Setting {
    /// Makes the run in each world in which the facts hold.
    pub fn in_each_world(
        &self,
        facts: &[Fact],
        oracle: &mut dyn Oracle,
        run: &mut dyn FnMut(&mut World) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let mut cases = Cases::new(oracle);
        for _ in 0..WORLDS {
            let unknowns = RefCell::new(Unknowns::new(self, cases));
            let mut world = World {
                interpreter: Interpreter::new(&self.theory, &[], Box::new(&unknowns)),
                setting: self,
                unknowns: &unknowns,
            };
            world.interpreter.hypotheses =
                Some(Box::new(|goal| unknowns.borrow_mut().results(goal)));
            if facts.iter().try_fold(true, |all, fact| Ok::<_, Limit>(all && world.holds(fact)?))? {
                run(&mut world)?;
            }
            drop(world);
            cases = unknowns.into_inner().cases;
            if !cases.advance()? {
                return Ok(());
            }
        }
        Err(Limit::Size("the cases of a proof"))
    }

    /// Lists of values for the metavariables, of which each instance of the law is an instance. A value lacks
    /// what one of the premises says is not free in it. Each list comes with the setting that knows its
    /// names.
    pub fn instances(
        &self,
        schema: &Schema,
        premises: &[Premise],
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<(Self, Vec<Tree>)>, Limit> {
        let mut all = Vec::new();
        self.in_each_world(&[], oracle, &mut |world| {
            let (mut setting, mut values) =
                (self.clone(), vec![Tree::from(Constraint::TRUE); schema.metavariables.len()]);
            let mut order = Vec::from_iter(schema.metavariables.iter().enumerate());
            order.sort_by_key(|(_, meta)| {
                (
                    meta.category != Some(Category::Name),
                    matches!(meta.category, None | Some(Category::AGENT)),
                )
            });
            for (position, meta) in order {
                let mut scope = setting.public.clone();
                for premise in premises {
                    let Premise::Not(denied) = premise else { continue };
                    let Premise::Free(name, Pattern::Meta(own)) = &**denied else { continue };
                    // All names have their values by then.
                    if *own == position && meta.category != Some(Category::Name) {
                        let absent = world.build(name, &values)?;
                        scope.retain(|own| Some(own) != absent.term());
                    }
                }
                let unknowns = &mut world.unknowns();
                unknowns.prefix = "_\t\t";
                values[position] = match meta.category {
                    Some(category) => unknowns.value(category, &scope, &[], 0)?,
                    None => unknowns.applied(&scope).into(),
                };
                setting.public.extend(unknowns.names.drain(..));
            }
            all.push((setting, values));
            (all.len() <= INSTANCES).then_some(()).ok_or(Limit::Size("the cases of a proof"))
        })?;
        Ok(all)
    }

    /// The tree of a pattern of the law, with these values.
    pub fn build(&self, pattern: &Pattern, values: &[Tree]) -> Result<Tree, Limit> {
        let instance =
            crate::defined::Instance { theory: self.theory.clone().into(), values: Vec::new() };
        let mut interpreter = Interpreter::without_oracle(&instance);
        interpreter.begin(values);
        interpreter.build(
            &self.opened(pattern)?,
            &mut Vec::from_iter(values.iter().cloned().map(Slot::Bound)),
        )
    }

    /// The pattern with an unknown context for each metavariable that stands for one. It has no value that is
    /// worked out.
    pub fn opened(&self, pattern: &Pattern) -> Result<Pattern, Limit> {
        let parts = pattern.parts().iter().map(|part| crate::deep(|| self.opened(part)));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        let has_agents = |name| {
            self.theory.signatures[name]
                .parameters
                .iter()
                .any(|own| matches!(own.category, Some(Category::Phrase(_))))
        };
        Ok(match pattern {
            Pattern::Meta(_) | Pattern::Term(_) | Pattern::Constraint(_) => pattern.clone(),
            Pattern::Whole(_) => parts.remove(0),
            Pattern::Phrase(production, _) => Pattern::Phrase(*production, parts),
            Pattern::Plug(context, _) => {
                Pattern::Phrase(self.unknown + 1, vec![Pattern::Meta(*context), parts.remove(0)])
            }
            Pattern::Call(name, _)
                if !self.theory.called([name.clone()]).iter().any(has_agents) =>
            {
                Pattern::Call(name.clone(), parts)
            }
            _ => {
                return Err(no_proof(
                    "a proof cannot go through `_`, a function, or a named agent that takes a phrase",
                ));
            }
        })
    }
}

impl<'o> World<'_, 'o> {
    pub(super) fn unknowns(&self) -> RefMut<'_, Unknowns<'o>> {
        self.unknowns.borrow_mut()
    }

    pub(super) fn oracle(&self) -> Box<dyn Oracle + '_> {
        Box::new(self.unknowns)
    }

    fn begin<'t>(&mut self, trees: impl IntoIterator<Item = &'t Tree>) {
        self.interpreter.begin(trees);
        self.interpreter.avoid(&Term::from(unnamed()).into());
    }

    pub fn build(&mut self, pattern: &Pattern, values: &[Tree]) -> Result<Tree, Limit> {
        self.begin(values);
        self.interpreter
            .build(pattern, &mut Vec::from_iter(values.iter().cloned().map(Slot::Bound)))
    }

    pub fn holds(&mut self, Fact(premise, values): &Fact) -> Result<bool, Limit> {
        let (bindings, mut found) =
            (&mut Vec::from_iter(values.iter().cloned().map(Slot::Bound)), false);
        self.begin(values);
        self.interpreter.premises(std::slice::from_ref(premise), bindings, &mut |_, _| {
            found = true;
            Ok(())
        })?;
        Ok(found)
    }

    pub(super) fn solve(
        &mut self,
        judgement: usize,
        inputs: &[Tree],
    ) -> Result<Vec<Rc<Derivation>>, Limit> {
        self.begin(inputs);
        Ok(self.interpreter.solve(&Goal::new(judgement, inputs.iter().cloned()))?.to_vec())
    }

    /// Each step of an agent and its store.
    pub(super) fn steps(&mut self, from: &[Tree]) -> Result<Vec<Move>, Limit> {
        self.solve(STEP, from)?.iter().map(|step| self.split(step)).collect()
    }

    pub(super) fn split(&mut self, step: &Derivation) -> Result<Move, Limit> {
        let (label, to) = step.outputs.split_at(step.outputs.len() - step.goal.inputs.len());
        let silent =
            self.setting.theory.definition.label.as_ref().and_then(|(_, silent)| silent.as_ref());
        let silent = silent.map(|silent| self.build(silent, &[])).transpose()?;
        Ok((label.first().filter(|own| Some(*own) != silent.as_ref()).cloned(), to.to_vec()))
    }

    /// The answer to a question that more entailments can only make true, if it is true with no further choice.
    pub(super) fn surely(
        &mut self,
        question: impl FnOnce(&mut Interpreter) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        self.unknowns().cases.splits = false;
        let answer = question(&mut self.interpreter);
        self.unknowns().cases.splits = true;
        answer
    }

    /// Whether the trees are the same in pairs, for all the values that agree with this world.
    pub fn are_same(&mut self, these: &[Tree], those: &[Tree]) -> Result<bool, Limit> {
        self.begin(these.iter().chain(those));
        self.surely(|interpreter| {
            these.iter().zip(those).try_fold(these.len() == those.len(), |all, (this, that)| {
                Ok(all && interpreter.same(this, that)?)
            })
        })
    }

    pub(super) fn is_inconsistent(&mut self, configuration: &[Tree]) -> Result<bool, Limit> {
        configuration
            .get(1)
            .and_then(Tree::constraint)
            .map_or(Ok(false), |store| Ok(!self.interpreter.oracle.satisfiable(store)?))
    }

    /// The agent, beside an unknown store over these variables if there are stores.
    pub(super) fn in_any_store(&mut self, agent: Tree, scope: &[Term]) -> Vec<Tree> {
        let store = self
            .setting
            .theory
            .definition
            .store
            .as_ref()
            .map(|_| Constraint::Holds(self.unknowns().applied(scope)));
        [agent].into_iter().chain(store.map(Tree::from)).collect()
    }

    /// The configuration as a run has it: with its local binders open, and the hidden variables that its
    /// agent lacks under `exists`.
    pub fn tidied(&mut self, configuration: &[Tree]) -> Result<Vec<Tree>, Limit> {
        self.begin(configuration);
        let agent = self.interpreter.spread(&configuration[0])?;
        let live = agent.hidden_variables();
        let store = configuration
            .get(1)
            .and_then(Tree::constraint)
            .map(|store| store.exists(store.hidden_variables().difference(&live)));
        Ok([agent].into_iter().chain(store.map(Tree::from)).collect())
    }

    /// Whether two configurations are the same once they are tidied, under some renaming of hidden variables.
    pub fn are_alike(&mut self, this: &[Tree], that: &[Tree]) -> Result<bool, Limit> {
        /// More hidden variables than this are paired in one order only.
        const PERMUTED: usize = 4;
        let (this, that) = (self.tidied(this)?, self.tidied(that)?);
        let [these, those] = [&this, &that].map(|own| {
            Vec::from_iter(own.hidden_variables().into_iter().filter(|own| *own != unnamed()))
        });
        let mut waiting = Vec::from_iter((these.len() == those.len()).then(Vec::new));
        while let Some(partners) = waiting.pop() {
            if let Some(next) = these.get(partners.len()) {
                let free =
                    those.iter().filter(|own| own.sort == next.sort && !partners.contains(*own));
                let free = free.take(if these.len() > PERMUTED { 1 } else { PERMUTED });
                waiting.extend(Vec::from_iter(
                    free.map(|own| [&partners[..], std::slice::from_ref(own)].concat()),
                ));
            } else if self.are_same(
                &this.substitute(&these.iter().cloned().zip(terms_of(partners)).collect()),
                &that,
            )? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
