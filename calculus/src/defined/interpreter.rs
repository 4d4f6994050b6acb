//! The meaning of every defined calculus: all that its rules derive of a goal, with derivations.
//!
//! A rule applies if its conclusion matches the goal's inputs and its premises hold, from left to
//! right. The list of results is complete or it is an error: a goal that needs itself, or one that
//! takes too much work, ends at a [`Limit`] that names the rule.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::matching::{Bindings, Continuation, Slot};
use super::{Definition, Instance, Pattern, Premise, Rule, STEP, Theory, Tree};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::limit::{Limit, NESTING};
use crate::term::{Name, Term};

/// The most matches that the derivations of one goal of a claim may take.
const WORK: usize = 3_000_000;
/// The results that are remembered from one goal of a claim to the next are dropped at this number.
const REMEMBERED: usize = 20_000;

/// This many results are quicker to compare one by one than to hash.
const FEW: usize = 32;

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
    /// Whether it uses a rule that is marked `delay`.
    pub is_delay: bool,
    pub weight: Option<Tree>,
}

/// A premise `entails(store, asked)`.
#[derive(PartialEq, Eq, Hash)]
pub struct Question {
    pub store: Constraint,
    pub asked: Constraint,
}

type Premises = SmallVec<[Rc<Derivation>; 2]>;
type Results = Rc<[Rc<Derivation>]>;
type Hypotheses<'a> = Box<dyn FnMut(&Goal) -> Result<Vec<Trees>, Limit> + 'a>;

/// The derivations of one goal so far.
#[derive(Default)]
struct Found {
    all: Vec<Rc<Derivation>>,
    /// The outputs of those after the first [`FEW`].
    later: FxHashSet<Trees>,
}

impl Found {
    fn is_new(&mut self, outputs: &Trees) -> bool {
        let mut first = self.all.iter().take(FEW);
        !first
            .any(|result| !result.is_delay && result.outputs.iter().rev().eq(outputs.iter().rev()))
            && (self.all.len() < FEW || self.later.insert(outputs.clone()))
    }
}

pub struct Interpreter<'a> {
    pub theory: &'a Theory,
    pub definition: &'a Definition,
    pub(super) values: &'a [Pattern],
    pub oracle: Box<dyn Oracle + 'a>,
    pub(super) bodies: FxHashMap<Tree, Tree>,
    /// The names that `name(N)` may choose, beside a new one.
    pub(crate) names: Vec<Term>,
    /// The greatest number of a hidden variable so far, and how the binders of the new ones were written.
    pub(super) newest: u32,
    pub(super) binders: FxHashMap<u32, Name>,
    /// The results that hold whatever the configuration around their goal is. Those for the operands
    /// of an associative operator, or for a store that is a conjunction, are many and seldom come again.
    /// So they last for one goal only, as do the answers to `entails` and the conjunctions that are built.
    lasting: FxHashMap<Goal, Results>,
    passing: FxHashMap<Goal, Results>,
    answers: FxHashMap<[Tree; 2], bool>,
    pub(super) conjunctions: FxHashMap<[Tree; 2], Tree>,
    /// The goals that have results with new names. Those cannot be used twice, but a negative premise
    /// needs only to know that there are some.
    derivable: FxHashSet<Goal>,
    /// One tree for equal labels and constraints, which are often compared.
    built: FxHashSet<Tree>,
    /// How often `name(N)` has chosen, which makes a result depend on the configuration.
    choices: usize,
    /// The goals that are being worked on, each with the name of the rule that is being tried.
    active: Vec<(Goal, &'a str)>,
    /// The derivations of the premises so far, of all the rules that are being tried.
    pub(super) trail: Vec<Rc<Derivation>>,
    work: usize,
    /// The questions whose answer was no, while they are being noted.
    pub(crate) refusals: Option<OrderedSet<Question>>,
    /// In a proof on open terms, the outputs that a goal has without any rule.
    pub(crate) hypotheses: Option<Hypotheses<'a>>,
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
            theory,
            definition: &theory.definition,
            values,
            oracle,
            bodies: Default::default(),
            names: Vec::new(),
            newest: 0,
            binders: Default::default(),
            lasting: Default::default(),
            passing: Default::default(),
            answers: Default::default(),
            conjunctions: Default::default(),
            derivable: Default::default(),
            built: Default::default(),
            choices: 0,
            active: Vec::new(),
            trail: Vec::new(),
            work: 0,
            refusals: None,
            hypotheses: None,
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
        self.answers.clear();
        self.conjunctions.clear();
        self.derivable.clear();
        if self.lasting.len() + self.bodies.len() + self.built.len() > REMEMBERED {
            self.lasting.clear();
            self.bodies.clear();
            self.built.clear();
        }
    }

    /// Drops the results that are remembered.
    pub(crate) fn forget(&mut self) {
        self.lasting.clear();
    }

    /// Starts to note the refusals. A result that is remembered would ask nothing.
    pub(crate) fn note_refusals(&mut self) {
        self.forget();
        self.refusals = Some(OrderedSet::default());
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
        let has_values = pattern.any_meta(&mut |_| true);
        let (mut bindings, mut found) =
            (if has_values { self.claim_bindings()? } else { Vec::new() }, false);
        self.match_one(pattern, tree, &mut bindings, &mut |_, _| {
            found = true;
            Ok(())
        })?;
        Ok(found)
    }

    /// One derivation for each different list of outputs, and all that have a delay or a weight.
    pub fn solve(&mut self, goal: &Goal) -> Result<Results, Limit> {
        let grammar = &self.definition.grammar;
        let is_chain = |tree: &Tree| {
            tree.production().is_some_and(|own| grammar.productions[own].is_associative())
                || matches!(tree.constraint(), Some(Constraint::And(_)))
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
        if choices == self.choices && !self.active.is_empty() {
            if results.iter().any(has_new_name) {
                self.derivable.insert(goal.clone());
            } else {
                let known = if is_passing { &mut self.passing } else { &mut self.lasting };
                known.insert(goal.clone(), results.clone());
            }
        }
        Ok(results)
    }

    fn by_each_rule(&mut self, goal: &Goal) -> Result<Vec<Rc<Derivation>>, Limit> {
        let (judgement, mut results) =
            (&self.definition.judgements[goal.judgement], Found::default());
        let inputs =
            goal.inputs.iter().map(|input| self.exposed(input)).collect::<Result<Trees, _>>()?;
        let (mut bindings, first) = (Vec::new(), self.trail.len());
        for outputs in self.hypotheses.as_mut().map_or(Ok(Vec::new()), |own| own(goal))? {
            if goal.label.as_ref().map_or(Ok(true), |label| self.same(label, &outputs[0]))? {
                results.all.push(Derivation::assumed(goal.clone(), outputs).into());
            }
        }
        self.active.push((goal.clone(), ""));
        for (position, rule) in judgement.rules.iter().enumerate() {
            if self.is_for_others(rule, &inputs) {
                continue;
            }
            bindings.resize(bindings.len().max(rule.metavariables), Slot::Unbound);
            self.active.last_mut().into_iter().for_each(|(_, name)| *name = &rule.name);
            let before = results.all.len();
            let mut conclude = |this: &mut Self, bindings: &mut Bindings| {
                let mut outputs: Trees = this.build_all(&rule.outputs, bindings)?;
                if goal.judgement == STEP && this.active.len() > 1 {
                    // A call is unfolded once here, and not again in each configuration around it.
                    let agent = usize::from(this.definition.label.is_some());
                    outputs[agent] = this.exposed(&outputs[agent])?;
                }
                let has_label =
                    goal.label.as_ref().map_or(Ok(true), |label| this.same(label, &outputs[0]))?;
                let weight =
                    rule.weight.as_ref().map(|own| this.build(own, bindings)).transpose()?;
                let premises = &this.trail[first..];
                let is_delay = rule.is_delay || premises.iter().any(|premise| premise.is_delay);
                // A step with a delay and the same step without are two, since only one is unfair.
                let counts = is_delay || this.definition.is_weighted && judgement.is_counted();
                if has_label && (counts || results.is_new(&outputs)) {
                    let premises = premises.iter().cloned().collect();
                    let (goal, rule) = (goal.clone(), position);
                    results.all.push(
                        Derivation { goal, rule, outputs, premises, is_delay, weight }.into(),
                    );
                }
                this.count()
            };
            let mut premises = |this: &mut Self, bindings: &mut Bindings| {
                this.premises(&rule.premises, bindings, &mut conclude)
            };
            let split = self.definition.split(goal.judgement, position);
            let mut matched = |this: &mut Self, bindings: &mut Bindings| {
                this.match_inputs((&rule.inputs, split), &inputs, bindings, &mut premises)
            };
            match &goal.label {
                Some(label) if self.can_guide(&rule.outputs[0]) => {
                    self.match_one(&rule.outputs[0], label, &mut bindings, &mut matched)?
                }
                _ => matched(self, &mut bindings)?,
            }
            if results.all.len() > before {
                self.used.insert(&rule.name);
                if judgement.function.is_some() {
                    break;
                }
            }
        }
        self.active.pop();
        Ok(results.all)
    }

    /// Whether the rule is plainly for phrases of another production.
    fn is_for_others(&self, rule: &Rule, inputs: &[Tree]) -> bool {
        let production = inputs.first().and_then(Tree::production);
        production.is_some_and(|own| !rule.may_match(&self.definition.grammar, own))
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
            let argument = self.theory.show(&goal.inputs[0]);
            return Err(
                self.misuse(&format!("applies `{name}` where it has no case: `{argument}`"))
            );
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

    pub(crate) fn premises(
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
                // This is `build_all` without its move of the list, which shows in profiles.
                for input in inputs {
                    goal.inputs.push(self.build(input, bindings)?);
                }
                let has_label = *judgement == STEP && self.definition.label.is_some();
                if has_label && outputs[0].is_known(|meta| !matches!(bindings[meta], Slot::Unbound))
                {
                    let label = self.build(&outputs[0], bindings)?;
                    goal.label =
                        Some(if outputs[0].is_variable() { label } else { self.shared(label) });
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
                let pair = [self.build(store, bindings)?, self.build(asked, bindings)?];
                let (store, asked) = (self.as_constraint(&pair[0])?, self.as_constraint(&pair[1])?);
                let is_entailed = match self.answers.entry(pair.clone()) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(self.oracle.entails(store, asked)?),
                };
                if let Some(refusals) = self.refusals.as_mut().filter(|_| !is_entailed) {
                    refusals.insert(Question { store: store.clone(), asked: asked.clone() });
                }
                is_entailed
            }
            Premise::Free(name, tree) => {
                let (name, tree) = (self.build(name, bindings)?, self.build(tree, bindings)?);
                self.is_free(&self.variable(&name)?, &tree)
            }
            Premise::Not(inner) if self.is_known_to_hold(inner, bindings)? => false,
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

    /// Whether the premise takes any result of a goal that is known to have one.
    fn is_known_to_hold(
        &mut self,
        premise: &Premise,
        bindings: &mut Bindings,
    ) -> Result<bool, Limit> {
        let Premise::Judgement { judgement, inputs, outputs } = premise else { return Ok(false) };
        if self.derivable.is_empty() || outputs.iter().any(|output| *output != Pattern::Any) {
            return Ok(false);
        }
        let goal = Goal::new(*judgement, self.build_all(inputs, bindings)?);
        Ok(self.derivable.contains(&goal))
    }

    /// The tree that stands for all those that are equal to this one.
    pub(super) fn shared(&mut self, tree: Tree) -> Tree {
        if let Some(known) = self.built.get(&tree) {
            return known.clone();
        }
        self.built.insert(tree.clone());
        tree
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
            Some((_, rule)) => format!("the rule `{rule}` {what}"),
            None => format!("the claim {what}"),
        })
    }
}
