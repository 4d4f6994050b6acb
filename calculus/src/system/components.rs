//! The reduction "components": the steps of agents in parallel, worked out for each agent by itself.
//!
//! It applies if the only rule for `A || B` lets one operand move alone, and if the rules only add to the
//! store and ask what it entails. Then the steps of a chain are those of its operands. An operand has the
//! same steps in any two stores that answer its questions alike, and adds the same to both. So it is run
//! in the store `true`, and again with each refused question added that the real store grants. The
//! results are kept for all other stores that give the same answers.

use std::rc::Rc;

use super::facts::{Fact, Facts};
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::defined::{
    Definition, Derivation, Goal, Interpreter, Pattern, Premise, Question, Rule, STEP, StoreUse,
    Tree,
};
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::term::Variable;

/// A position in a table of agents that are no chains.
pub type Component = u32;

/// One step of a component.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Move {
    told: Vec<Fact>,
    /// What is left of it.
    pub components: Vec<Component>,
    /// The hidden variables that the step makes have the numbers in this range.
    made: std::ops::Range<u32>,
    pub delay: Delay,
}

/// Whether a step is by a rule that is marked `delay`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Delay {
    No,
    /// All that the step leaves is what such a rule leaves.
    Whole,
    /// Such a rule moves a part of the component.
    Part,
}

impl Delay {
    fn of(step: &Derivation, left: &Tree, definition: &Definition) -> Self {
        if definition.judgements[step.goal.judgement].rules[step.rule].is_delay {
            return if step.outputs.first() == Some(left) { Self::Whole } else { Self::Part };
        }
        let premises =
            step.premises.iter().map(|own| crate::deep(|| Self::of(own, left, definition)));
        premises.max().unwrap_or(Self::No)
    }
}

/// What a component does in a store.
struct Behaviour {
    store: Constraint,
    /// Each question that the store refuses, and once it is known the behaviour with that one granted.
    refused: Vec<(Fact, Option<usize>)>,
    moves: Rc<[Move]>,
}

/// The store of agents in parallel.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Store {
    pub facts: Vec<Fact>,
    /// No hidden variable of the store or of the agents has a greater number.
    pub newest: u32,
}

pub struct Components {
    pub parallel: usize,
    /// Whether a stronger store keeps every step.
    pub is_monotone: bool,
    pub facts: Facts,
    trees: OrderedSet<Tree>,
    /// The behaviour of each component in the store `true`, once it is known.
    first: Vec<Option<usize>>,
    behaviours: Vec<Behaviour>,
}

/// Whether this is `(A || B, S) --> (A' || B, S') if (A, S) --> (A', S')`.
fn interleaves(rule: &Rule, parallel: usize) -> bool {
    let (
        [Pattern::Phrase(own, before), store],
        [Premise::Judgement { judgement: STEP, inputs, outputs }],
    ) = (&rule.inputs[..], &rule.premises[..])
    else {
        return false;
    };
    let ([mover, rest], [result, new_store]) = (&before[..], &outputs[..]) else { return false };
    let all = [mover, rest, store, result, new_store];
    let metas =
        all.iter().filter_map(|own| if let Pattern::Meta(meta) = own { Some(meta) } else { None });
    let after = Pattern::Phrase(parallel, vec![result.clone(), rest.clone()]);
    *own == parallel
        && OrderedSet::from_iter(metas).len() == all.len()
        && inputs.iter().eq([mover, store])
        && rule.outputs.iter().eq([&after, new_store])
}

/// The parallel operator and its one rule, if the reduction applies.
fn interleaving(definition: &Definition) -> Option<(usize, &Rule)> {
    let (grammar, rules) = (&definition.grammar, &definition.judgements[STEP].rules);
    let parallel = grammar
        .parallel()
        .filter(|_| definition.has_constraint_store() && definition.label.is_none())?;
    let unit = grammar.productions[parallel].unit?;
    let mut own = rules
        .iter()
        .filter(|rule| rule.may_match(grammar, parallel) || rule.may_match(grammar, unit));
    let rule = own.next().filter(|rule| interleaves(rule, parallel) && !rule.is_delay)?;
    let operator = &grammar.productions[parallel];
    let is_plain =
        !operator.has_empty_rest && operator.once.is_none() && !definition.chooses_names();
    (is_plain && own.next().is_none()).then_some((parallel, rule))
}

impl Components {
    pub fn of(interpreter: &mut Interpreter) -> Option<Self> {
        let (parallel, rule) = interleaving(interpreter.definition)?;
        let is_monotone = match StoreUse::of(interpreter.definition) {
            StoreUse::Monotone => true,
            StoreUse::Asks => false,
            StoreUse::Other(_) => return None,
        };
        interpreter.used.insert(&rule.name);
        let (facts, trees, first, behaviours) = Default::default();
        Some(Self { parallel, is_monotone, facts, trees, first, behaviours })
    }

    pub fn tree(&self, component: Component) -> &Tree {
        &self.trees[component as usize]
    }

    pub fn number(&mut self, tree: Tree) -> Component {
        let (component, _) = self.trees.insert_full(tree);
        self.first.resize(self.trees.len(), None);
        component as Component
    }

    /// The components of an agent, whose local binders are opened for that.
    pub fn split(
        &mut self,
        agent: &Tree,
        interpreter: &mut Interpreter,
    ) -> Result<Vec<Component>, Limit> {
        interpreter.avoid(agent);
        let (agent, unit) = (
            interpreter.spread(agent)?,
            interpreter.definition.grammar.productions[self.parallel].unit,
        );
        let operands =
            agent.operands(self.parallel).iter().filter(|operand| operand.production() != unit);
        Ok(operands.map(|operand| self.number(operand.clone())).collect())
    }

    /// The move by which the component becomes this agent, and tells these facts.
    pub fn move_to(
        &mut self,
        component: Component,
        (agent, told): (&Tree, Vec<Fact>),
        interpreter: &mut Interpreter,
    ) -> Result<Move, Limit> {
        let components = self.split(agent, interpreter)?;
        let hidden = self.facts.conjunction(&told).hidden_variables();
        let newest = components.iter().map(|&own| self.tree(own).newest());
        let newest =
            newest.chain(hidden.iter().filter_map(Variable::fresh_index)).max().unwrap_or(0);
        Ok(Move {
            told,
            components,
            made: self.tree(component).newest() + 1..newest + 1,
            delay: Delay::No,
        })
    }

    /// Runs the component in this store.
    fn derive(
        &mut self,
        component: Component,
        store: Constraint,
        interpreter: &mut Interpreter,
    ) -> Result<usize, Limit> {
        let goal = Goal::new(STEP, [self.tree(component).clone(), store.clone().into()]);
        interpreter.begin(&goal.inputs);
        interpreter.note_refusals();
        let (results, questions) =
            (interpreter.solve(&goal), interpreter.refusals.take().unwrap_or_default());
        let beyond_store = |stronger: &Constraint| {
            Constraint::all(
                stronger
                    .conjuncts()
                    .iter()
                    .filter(|part| !store.conjuncts().contains(part))
                    .cloned(),
            )
        };
        let mut moves = Vec::new();
        for result in results?.iter() {
            let told = self.facts.of(&beyond_store(interpreter.as_constraint(&result.outputs[1])?));
            let own = self.move_to(component, (&result.outputs[0], told), interpreter)?;
            moves.push(Move {
                delay: Delay::of(result, &result.outputs[0], interpreter.definition),
                ..own
            });
        }
        // What a rule has added before it asks, and the variables that it has made, belong to the question.
        let wanted = |Question { store: stronger, asked }: &Question| {
            let wanted = beyond_store(stronger).implies(asked);
            wanted.forall(
                &wanted.variables_that(|own| own.fresh_index() > Some(goal.inputs[0].newest())),
            )
        };
        let wanted = questions.iter().map(wanted).filter(|wanted| {
            store != Constraint::FALSE && beyond_store(wanted) != Constraint::TRUE
        });
        let refused = wanted.map(|wanted| (self.facts.number(&wanted), None)).collect();
        self.behaviours.push(Behaviour { store, refused, moves: moves.into() });
        Ok(self.behaviours.len() - 1)
    }

    /// The moves of a component in the store, and whether it has just those in every stronger one.
    pub fn moves(
        &mut self,
        component: Component,
        store: &Store,
        interpreter: &mut Interpreter,
    ) -> Result<(Rc<[Move]>, bool), Limit> {
        let mut at = match self.first[component as usize] {
            Some(known) => known,
            None => self.derive(component, Constraint::TRUE, interpreter)?,
        };
        self.first[component as usize] = Some(at);
        let mut next = 0;
        while let Some(&(fact, stronger)) = self.behaviours[at].refused.get(next) {
            if !self.facts.entails(&store.facts, fact, &mut *interpreter.oracle)? {
                next += 1;
                continue;
            }
            let stronger = match stronger {
                Some(known) => known,
                None => self.derive(
                    component,
                    self.behaviours[at].store.and(self.facts.get(fact)),
                    interpreter,
                )?,
            };
            self.behaviours[at].refused[next] = (fact, Some(stronger));
            (at, next) = (stronger, 0);
        }
        let Behaviour { refused, moves, .. } = &self.behaviours[at];
        Ok((moves.clone(), self.is_monotone && refused.is_empty()))
    }

    /// Makes the move in the store, and passes on each component that it leaves.
    pub fn apply(
        &mut self,
        Move { told, components, made, .. }: &Move,
        store: &mut Store,
        interpreter: &mut Interpreter,
        mut left: impl FnMut(Component),
    ) -> Result<(), Limit> {
        let shift = (store.newest + 1).saturating_sub(made.start);
        store.newest += made.len() as u32;
        for &component in components {
            left(if made.is_empty() {
                component
            } else {
                self.number(shifted(self.tree(component), made.start, shift))
            });
        }
        for &fact in told {
            let fact = if made.is_empty() {
                fact
            } else {
                self.facts.number(&shifted(self.facts.get(fact), made.start, shift))
            };
            self.facts.tell(&mut store.facts, fact, &mut *interpreter.oracle)?;
        }
        Ok(())
    }
}

/// The same with `shift` added to the number of each hidden variable from `first` on.
pub fn shifted<T: Syntax>(syntax: &T, first: u32, shift: u32) -> T {
    let moved = |variable: Variable| {
        let number = variable.fresh_index().filter(|&number| number >= first)?;
        Some((variable.clone(), Variable::fresh(number + shift, variable.sort).into()))
    };
    syntax.substitute(&Values::from_iter(syntax.hidden_variables().into_iter().filter_map(moved)))
}
