//! The meaning of every defined calculus: all that its rules derive of a goal, with derivations.
//!
//! A rule applies if its conclusion matches the goal's inputs and its premises hold, from left to
//! right. The list of results is complete or it is an error: a goal that needs itself, or one that
//! takes too much work, ends at a [`Limit`] that names the rule.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::matching::{Bindings, Continuation, Slot};
use super::{Agent, Definition, Instance, Pattern, Premise, Rule, STEP, Theory, Tree};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::limit::{Limit, NESTING};
use crate::substitution::Syntax;
use crate::term::{Binder, Name, Sort, Term, Variable};

/// The most matches that the derivations of one goal of a claim may take.
const WORK: usize = 3_000_000;
/// The results that are remembered from one goal of a claim to the next are dropped at this number.
const REMEMBERED: usize = 100_000;

pub type Trees = SmallVec<[Tree; 3]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub judgement: usize,
    pub inputs: Trees,
    /// For a step whose label is known already. Rules for other labels then need not be tried.
    label: Option<Tree>,
}

impl Goal {
    pub fn new(judgement: usize, inputs: impl IntoIterator<Item = Tree>) -> Self {
        Self { judgement, inputs: inputs.into_iter().collect(), label: None }
    }
}

#[derive(Debug)]
pub struct Derivation {
    pub goal: Goal,
    /// The position of the rule among those of the judgement.
    pub rule: usize,
    pub outputs: Trees,
    /// Those of its premises that are judgements.
    pub premises: Premises,
}

/// A premise `entails(store, asked)`.
#[derive(PartialEq, Eq, Hash)]
pub struct Question {
    pub store: Constraint,
    pub asked: Constraint,
}

type Premises = SmallVec<[Rc<Derivation>; 2]>;
type Results = Rc<[Rc<Derivation>]>;

pub struct Interpreter<'a> {
    pub definition: &'a Definition,
    pub(super) agents: &'a BTreeMap<Name, Agent>,
    pub(super) values: &'a [Pattern],
    pub oracle: Box<dyn Oracle + 'a>,
    pub(super) bodies: FxHashMap<Tree, Tree>,
    /// The names that `name(N)` may choose, beside a new one.
    pub(crate) names: Vec<Term>,
    /// The greatest number of a hidden variable so far, and how the binders of the new ones were written.
    newest: u32,
    binders: FxHashMap<u32, Name>,
    /// The results that hold whatever the configuration around their goal is. Those for the operands
    /// of an associative operator are many and seldom come again, so they last for one goal only.
    lasting: FxHashMap<Goal, Results>,
    passing: FxHashMap<Goal, Results>,
    labels: OrderedSet<Tree>,
    /// How often `name(N)` has chosen, which makes a result depend on the configuration.
    choices: usize,
    /// The goals that are being worked on, each with the rule that is being tried.
    active: Vec<(Goal, &'a Rule)>,
    /// The derivations of the premises so far, of all the rules that are being tried.
    trail: Vec<Rc<Derivation>>,
    work: usize,
    /// The questions whose answer was no, while they are being noted.
    pub(crate) refusals: Option<OrderedSet<Question>>,
    /// The names of the rules that have applied.
    pub used: FxHashSet<&'a str>,
}

impl<'a> Interpreter<'a> {
    pub fn of(Instance { theory, values }: &'a Instance, oracle: &'a mut dyn Oracle) -> Self {
        Self::new(theory, values, Box::new(oracle))
    }

    pub(crate) fn new(
        theory: &'a Theory,
        values: &'a [Pattern],
        oracle: Box<dyn Oracle + 'a>,
    ) -> Self {
        Self {
            definition: &theory.definition,
            agents: &theory.agents,
            values,
            oracle,
            bodies: Default::default(),
            names: Vec::new(),
            newest: 0,
            binders: Default::default(),
            lasting: Default::default(),
            passing: Default::default(),
            labels: Default::default(),
            choices: 0,
            active: Vec::new(),
            trail: Vec::new(),
            work: 0,
            refusals: None,
            used: Default::default(),
        }
    }

    /// Starts on a new goal of the claim, whose trees are these.
    pub fn begin<'t>(&mut self, trees: impl IntoIterator<Item = &'t Tree>) {
        self.newest = trees.into_iter().map(Tree::newest).max().unwrap_or(0);
        self.work = 0;
        self.active.clear();
        self.trail.clear();
        self.passing.clear();
        if self.lasting.len() + self.bodies.len() + self.labels.len() > REMEMBERED {
            self.lasting.clear();
            self.bodies.clear();
            self.labels.clear();
        }
    }

    /// Starts to note the refusals. A result that is remembered would ask nothing, so all are dropped.
    pub(crate) fn note_refusals(&mut self) {
        self.lasting.clear();
        self.refusals = Some(OrderedSet::default());
    }

    /// A derivation of a claim for each way in which it holds.
    pub fn derivations(&mut self, claim: &Premise) -> Result<Vec<Vec<Rc<Derivation>>>, Limit> {
        self.begin([]);
        let (bindings, mut found) = (&mut self.claim_bindings()?, Vec::new());
        self.names = self.names_of(claim.patterns())?;
        self.premises(std::slice::from_ref(claim), bindings, &mut |this, _| {
            found.push(this.trail.clone());
            Ok(())
        })?;
        Ok(found)
    }

    /// The names that are free in these patterns of the claim, or written in a rule.
    pub(crate) fn names_of(&mut self, mut waiting: Vec<&Pattern>) -> Result<Vec<Term>, Limit> {
        let (mut variables, mut next) = (OrderedSet::default(), 0);
        while let Some(&pattern) = waiting.get(next) {
            match pattern.is_known(|_| true) {
                true => variables.extend(self.tree(pattern)?.variables()),
                false => waiting.extend(pattern.parts()),
            }
            next += 1;
        }
        for pattern in
            self.definition.rules().chain(&self.definition.finals).flat_map(Rule::patterns)
        {
            pattern.any(&mut |part| {
                if let Pattern::Term(template) = part {
                    variables.extend(
                        template
                            .text
                            .variables()
                            .into_iter()
                            .filter(|_| template.variables.is_empty()),
                    );
                }
                false
            });
        }
        let is_name = |variable: &Variable| {
            variable.fresh_index().is_none()
                && *variable.binder().name == variable.to_string()
                && !variable.binder().name.starts_with(char::is_uppercase)
        };
        Ok(variables.into_iter().filter(is_name).map(Term::from).collect())
    }

    /// Whether the agent is one in which a run ends well.
    pub fn is_final(&mut self, agent: &Tree) -> Result<bool, Limit> {
        let mut found = false;
        for rule in &self.definition.finals {
            let bindings = &mut vec![Slot::Unbound; rule.metavariables];
            self.match_one(&rule.inputs[0], agent, bindings, &mut |this, bindings| {
                this.premises(&rule.premises, bindings, &mut |_, _| {
                    found = true;
                    Ok(())
                })
            })?;
        }
        Ok(found)
    }

    /// Whether a label, such as that of a step, matches a pattern of the claim.
    pub fn fits(&mut self, pattern: &Pattern, tree: &Tree) -> Result<bool, Limit> {
        let (bindings, mut found) = (&mut self.claim_bindings()?, false);
        self.match_one(pattern, tree, bindings, &mut |_, _| {
            found = true;
            Ok(())
        })?;
        Ok(found)
    }

    /// One derivation for each different list of outputs.
    pub fn solve(&mut self, goal: &Goal) -> Result<Results, Limit> {
        let grammar = &self.definition.grammar;
        let is_chain = |tree: &Tree| {
            tree.production().is_some_and(|own| grammar.productions[own].is_associative())
        };
        let is_passing = goal.inputs.iter().any(is_chain);
        if let Some(known) = if is_passing { &self.passing } else { &self.lasting }.get(goal) {
            return Ok(known.clone());
        }
        if self.active.iter().any(|(other, _)| other == goal) {
            return Err(self.misuse("has a premise that needs itself or its own negation"));
        }
        if self.active.len() > NESTING {
            return Err(self.misuse(&format!(
                "is in a chain of more than {NESTING} premises, which may have no end"
            )));
        }
        let (newest, choices) = (self.newest, self.choices);
        let results: Results = crate::deep(|| self.by_each_rule(goal))?.into();
        let has_new_name =
            |result: &Rc<Derivation>| result.outputs.iter().any(|output| output.newest() > newest);
        if choices == self.choices && !results.iter().any(has_new_name) && !self.active.is_empty() {
            if is_passing { &mut self.passing } else { &mut self.lasting }
                .insert(goal.clone(), results.clone());
        }
        Ok(results)
    }

    fn by_each_rule(&mut self, goal: &Goal) -> Result<Vec<Rc<Derivation>>, Limit> {
        let (judgement, mut results) =
            (&self.definition.judgements[goal.judgement], Vec::<Rc<Derivation>>::new());
        let inputs =
            goal.inputs.iter().map(|input| self.exposed(input)).collect::<Result<Trees, _>>()?;
        let (mut bindings, first) = (Vec::new(), self.trail.len());
        for (position, rule) in judgement.rules.iter().enumerate() {
            bindings.resize(bindings.len().max(rule.metavariables), Slot::Unbound);
            self.active.push((goal.clone(), rule));
            let before = results.len();
            let mut conclude = |this: &mut Self, bindings: &mut Bindings| {
                let mut outputs: Trees = this.build_all(&rule.outputs, bindings)?;
                if goal.judgement == STEP && this.active.len() > 1 {
                    // A call is unfolded once here, and not again in each configuration around it.
                    let agent = usize::from(this.definition.label.is_some());
                    outputs[agent] = this.exposed(&outputs[agent])?;
                }
                let has_label =
                    goal.label.as_ref().map_or(Ok(true), |label| this.same(label, &outputs[0]))?;
                if has_label
                    && !results
                        .iter()
                        .any(|result| result.outputs.iter().rev().eq(outputs.iter().rev()))
                {
                    let premises = this.trail[first..].iter().cloned().collect();
                    results.push(Rc::new(Derivation {
                        goal: goal.clone(),
                        rule: position,
                        outputs,
                        premises,
                    }));
                }
                this.count()
            };
            let mut premises = |this: &mut Self, bindings: &mut Bindings| {
                this.premises(&rule.premises, bindings, &mut conclude)
            };
            let mut matched = |this: &mut Self, bindings: &mut Bindings| {
                this.match_all(&rule.inputs, &inputs, bindings, &mut premises)
            };
            match &goal.label {
                Some(label) if self.can_guide(&rule.outputs[0]) => {
                    self.match_one(&rule.outputs[0], label, &mut bindings, &mut matched)?
                }
                _ => matched(self, &mut bindings)?,
            }
            self.active.pop();
            if results.len() > before {
                self.used.insert(&rule.name);
                if judgement.function.is_some() {
                    break;
                }
            }
        }
        Ok(results)
    }

    /// Whether matching a label against this pattern finds all the values that build it. It does not
    /// if something is computed, bound, or merged by `assoc`, `comm` or `unit`.
    fn can_guide(&self, label: &Pattern) -> bool {
        !label.any(&mut |part| match part {
            Pattern::Phrase(production, _) => {
                let rule = &self.definition.grammar.productions[*production];
                rule.is_associative()
                    || rule.unit.is_some()
                    || rule.binders.iter().any(|own| !own.is_empty())
            }
            _ => part.is_computed() || matches!(part, Pattern::Term(_)),
        })
    }

    /// The value of a function.
    pub fn apply(&mut self, goal: Goal) -> Result<Tree, Limit> {
        let name =
            self.definition.judgements[goal.judgement].function.as_deref().unwrap_or_default();
        let results = self.solve(&goal)?;
        let Some((first, others)) = results.split_first() else {
            return Err(self.misuse(&format!("applies `{name}` where it has no case")));
        };
        for other in others {
            if !self.same(&first.outputs[0], &other.outputs[0])? {
                return Err(
                    self.misuse(&format!("applies `{name}` where one case gives two values"))
                );
            }
        }
        Ok(first.outputs[0].clone())
    }

    fn premises(
        &mut self,
        premises: &[Premise],
        bindings: &mut Bindings,
        done: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        let Some((premise, later)) = premises.split_first() else { return done(self, bindings) };
        let next =
            &mut |this: &mut Self, bindings: &mut Bindings| this.premises(later, bindings, done);
        let holds = match premise {
            Premise::Judgement { judgement, inputs, outputs } => {
                let mut goal = Goal { judgement: *judgement, inputs: Trees::new(), label: None };
                for input in inputs {
                    goal.inputs.push(self.build(input, bindings)?);
                }
                let has_label = *judgement == STEP && self.definition.label.is_some();
                if has_label && outputs[0].is_known(|meta| !matches!(bindings[meta], Slot::Unbound))
                {
                    goal.label = Some(self.label(&outputs[0], bindings)?);
                }
                // A label that is known has been compared already.
                let skipped = usize::from(goal.label.is_some());
                for derivation in self.solve(&goal)?.iter() {
                    self.trail.push(derivation.clone());
                    self.match_all(
                        &outputs[skipped..],
                        &derivation.outputs[skipped..],
                        bindings,
                        next,
                    )?;
                    self.trail.pop();
                }
                return Ok(());
            }
            Premise::Steps { inputs, outputs } => {
                let start = self.build_all(inputs, bindings)?;
                let ends = self.silent_closure(start)?;
                return ends
                    .iter()
                    .try_for_each(|end| self.match_all(outputs, end, bindings, next));
            }
            Premise::Equal(known, other) => {
                let known = self.build(known, bindings)?;
                return self.match_one(other, &known, bindings, next);
            }
            Premise::Fresh(meta) => {
                let new = self.new_name();
                return self.bind(*meta, Slot::Bound(new.into()), bindings, next);
            }
            Premise::AnyName(meta) if matches!(bindings[*meta], Slot::Unbound) => {
                self.choices += 1;
                let names = [self.names.clone(), vec![self.new_name()]].concat();
                return names.into_iter().try_for_each(|name| {
                    self.bind(*meta, Slot::Bound(name.into()), bindings, next)
                });
            }
            Premise::AnyName(_) => true,
            Premise::Entails(store, asked) => {
                let (store, asked) = (self.build(store, bindings)?, self.build(asked, bindings)?);
                let (store, asked) = (self.as_constraint(&store)?, self.as_constraint(&asked)?);
                let is_entailed = self.oracle.entails(store, asked)?;
                if let Some(refusals) = self.refusals.as_mut().filter(|_| !is_entailed) {
                    refusals.insert(Question { store: store.clone(), asked: asked.clone() });
                }
                is_entailed
            }
            Premise::Free(name, tree) => {
                let (name, tree) = (self.build(name, bindings)?, self.build(tree, bindings)?);
                self.is_free(&self.variable(&name)?, &tree)?
            }
            Premise::Not(inner) => {
                let mut found = false;
                self.premises(std::slice::from_ref(inner), bindings, &mut |_, _| {
                    found = true;
                    Ok(())
                })?;
                !found
            }
        };
        if holds { next(self, bindings) } else { Ok(()) }
    }

    /// The label of a premise. Equal ones are one tree, since goals with labels are often compared.
    fn label(&mut self, pattern: &Pattern, bindings: &mut Bindings) -> Result<Tree, Limit> {
        let label = self.build(pattern, bindings)?;
        if pattern.is_variable() || label.is_opaque() {
            return Ok(label);
        }
        let (position, _) = self.labels.insert_full(label);
        Ok(self.labels[position].clone())
    }

    /// A call has its free names as arguments, but a declared variable may be in any body it leads to.
    fn is_free(&mut self, variable: &Variable, tree: &Tree) -> Result<bool, Limit> {
        let (mut found, mut calls) = (tree.variables().contains(variable), OrderedSet::default());
        if found || variable.fresh_index().is_some() {
            return Ok(found);
        }
        tree.walk(&mut |part| {
            calls.extend(if let super::Node::Call(name, _) = part.node() {
                Some(name.clone())
            } else {
                None
            })
        });
        let mut next = 0;
        while let Some(name) = calls.get_index(next) {
            self.agents[name].body.any(&mut |part| {
                match part {
                    Pattern::Call(name, _) => _ = calls.insert(name.clone()),
                    Pattern::Term(template) => found |= template.text.mentions(variable),
                    Pattern::Constraint(template) => {
                        found |= template.text.variables().contains(variable)
                    }
                    _ => {}
                }
                false
            });
            next += 1;
        }
        Ok(found)
    }

    /// All that any number of silent steps lead to.
    fn silent_closure(&mut self, start: Trees) -> Result<OrderedSet<Trees>, Limit> {
        let label = match &self.definition.label {
            Some((_, Some(silent))) => Some(self.build(silent, &mut [])?),
            Some((_, None)) => return Ok([start].into_iter().collect()),
            None => None,
        };
        let (mut reached, mut next) = (OrderedSet::from_iter([start]), 0);
        while let Some(inputs) = reached.get_index(next).cloned() {
            let results = self.solve(&Goal { judgement: STEP, inputs, label: label.clone() })?;
            reached.extend(
                results.iter().map(|result| result.outputs[usize::from(label.is_some())..].into()),
            );
            next += 1;
            self.work += reached.len().isqrt();
        }
        Ok(reached)
    }

    pub(super) fn fresh_variable(&mut self, binder: &Binder) -> Variable {
        self.newest += 1;
        self.binders.insert(self.newest, binder.name.clone());
        Variable::fresh(self.newest, binder.sort)
    }

    fn new_name(&mut self) -> Term {
        self.fresh_variable(&Binder { name: "n".into(), sort: Sort::Term }).into()
    }

    /// The binder for a variable, under the name that it was written with.
    pub(super) fn binder(&self, variable: &Variable) -> Binder {
        let written = variable.fresh_index().and_then(|index| self.binders.get(&index));
        written.map_or_else(
            || variable.binder(),
            |name| Binder { name: name.clone(), sort: variable.sort },
        )
    }

    pub(super) fn count(&mut self) -> Result<(), Limit> {
        self.work += 1;
        if self.work > WORK {
            Err(self.misuse("takes too much work, and may have no end"))
        } else {
            Ok(())
        }
    }

    /// The limit for what the rule that is being tried does.
    #[cold]
    pub(super) fn misuse(&self, what: &str) -> Limit {
        Limit::Unsupported(match self.active.last() {
            Some((_, rule)) => format!("the rule `{}` {what}", rule.name),
            None => format!("the claim {what}"),
        })
    }
}
