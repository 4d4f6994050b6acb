//! What unknown agents take for granted. Each thing is shown of every operator, given that it is true of the
//! operands.
//!
//! - A label has no hidden variable, and a bound name never leaves its scope.
//! - Only the rules for all agents give steps with their labels.
//! - A leaf cannot tell whether a hidden variable that it lacks is under `exists`. So a store may be tidied.
//! - Read as rules for two operands, the rules respect `assoc`, `unit`, `once` and `local`. Then a chain has
//!   the steps that any grouping of it has, and an unknown operand may be a chain or a unit itself.
//! - Under `comm`, a rule gains nothing by a chain as its first operand, which the interpreter never gives it.

use std::sync::Arc;

use super::unknowns::{terms_of, unnamed};
use super::{Format, Setting, World, need};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Category, Node, STEP, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Sort, Term, Variable};

/// What is built of the world's unknowns: two agents that the definition takes for one.
pub(super) type Identity<'a> = &'a dyn Fn(&mut World) -> Result<[Tree; 2], Limit>;

/// What puts the outputs of a step into normal form.
type Normal<'a> = &'a dyn Fn(&mut World, &[Tree]) -> Result<Vec<Tree>, Limit>;

impl Setting {
    /// What any agent may have, beside the public variables.
    pub(super) fn any_scope(&self) -> Vec<Term> {
        terms_of(self.has_constraints().then(unnamed))
    }

    pub(super) fn outline(&self, operator: usize) -> String {
        self.production(operator).outline()
    }

    /// The tree as this grammar has it.
    fn merged(&self, tree: &Tree) -> Tree {
        match tree.node() {
            Node::Phrase { production, parts, .. } => {
                self.phrase(*production, parts.iter().map(|part| self.merged(part)).collect())
            }
            Node::Scope(inner) => Node::Scope(self.merged(inner)).into(),
            _ => tree.clone(),
        }
    }

    /// Calls `check` on each law that `assoc`, `unit` and `once` declare of an operator, with its attribute.
    pub(super) fn structural_laws(
        &self,
        scope: &[Term],
        check: &mut dyn FnMut(usize, &str, Identity) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let any = |world: &mut World| world.unknowns().value(Category::AGENT, scope, &[], 0);
        for operator in self.productions_of(Category::AGENT) {
            let own = self.production(operator);
            let join = |world: &World, left: &Tree, right: &Tree| {
                world.setting.phrase(operator, vec![left.clone(), right.clone()])
            };
            let constant = |production| self.phrase(production, Vec::new());
            if own.is_associative() {
                check(operator, "assoc", &|world| {
                    let [first, second, third] = [any(world)?, any(world)?, any(world)?];
                    Ok([
                        join(world, &join(world, &first, &second), &third),
                        join(world, &first, &join(world, &second, &third)),
                    ])
                })?;
            }
            for (unit, is_first) in own
                .unit
                .into_iter()
                .flat_map(|unit| [(constant(unit), true), (constant(unit), false)])
            {
                check(operator, "unit", &|world| {
                    any(world).map(|agent| {
                        [
                            if is_first {
                                join(world, &unit, &agent)
                            } else {
                                join(world, &agent, &unit)
                            },
                            agent,
                        ]
                    })
                })?;
            }
            if let Some(once) = own.once.map(constant) {
                check(operator, "once", &|world| Ok([join(world, &once, &once), once.clone()]))?;
            }
        }
        Ok(())
    }
}

impl Format {
    pub(super) fn check_by_induction(&mut self, oracle: &mut dyn Oracle) -> Result<(), Limit> {
        let setting = &Setting { public: Vec::new(), ..self.setting.clone() };
        for operator in setting.productions_of(Category::AGENT) {
            let own = setting.production(operator);
            let binders = (0..own.binders.len()).filter(|&position| own.binds(position)).count();
            need(binders <= 1, || format!("`{}` has several binders", own.outline()))?;
            setting.in_each_world(&[], oracle, &mut |world| self.check_labels(world, operator))?;
            if own.is_local {
                self.check_local(setting, operator, oracle)?;
            }
        }
        for leaf in
            self.leaves.clone().into_iter().filter(|_| setting.theory.definition.store.is_some())
        {
            setting.in_each_world(&[], oracle, &mut |world| self.check_stores(world, leaf))?;
        }
        let free = setting.without_merging();
        for operator in setting
            .productions_of(Category::AGENT)
            .into_iter()
            .filter(|&own| setting.production(own).is_multiset())
        {
            self.check_first_operand(setting, operator, oracle)?;
        }
        setting.structural_laws(&setting.any_scope(), &mut |operator, attribute, sides| {
            self.check_identity(
                &free,
                (operator, attribute),
                sides,
                &|_, tree| Ok(tree.iter().map(|own| setting.merged(own)).collect()),
                oracle,
            )
        })
    }

    fn check_labels(&self, world: &mut World, operator: usize) -> Result<(), Limit> {
        let (setting, scope) = (world.setting, world.setting.any_scope());
        world.unknowns().usual_steps = self.most_steps;
        let (agent, _) = world.unknowns().operator(operator, &scope)?;
        let (start, rules) =
            (world.in_any_store(agent, &scope), &setting.theory.definition.judgements[STEP].rules);
        for step in world.solve(STEP, &start)? {
            let (rule, label) =
                (&rules[step.rule], &step.outputs[..step.outputs.len() - start.len()]);
            let watched = if setting.has_constraints() { label } else { &step.outputs };
            need(watched.iter().all(|own| own.newest() == 0), || {
                format!("the rule `{}` lets what is bound out of its scope", rule.name)
            })?;
            let is_universal = label
                .iter()
                .filter_map(Tree::production)
                .any(|own| setting.universal_labels.contains(&own));
            need(!is_universal || rule.inputs[0].is_variable(), || {
                format!("the rule `{}` gives a label that a rule for all agents has too", rule.name)
            })?;
        }
        Ok(())
    }

    /// Any agent that takes steps by a leaf of this operator, or by a rule for all agents, and by no other rule.
    pub(super) fn any_leaf(
        world: &mut World,
        leaf: Option<usize>,
        scope: &[Term],
    ) -> Result<Tree, Limit> {
        let unknowns = &mut world.unknowns();
        unknowns.usual_steps = 0;
        leaf.map(|own| unknowns.operator(own, scope).map(|(agent, _)| agent))
            .unwrap_or_else(|| unknowns.value(Category::AGENT, scope, &[], 0))
    }

    pub(super) fn leaf_name(&self, leaf: Option<usize>) -> String {
        leaf.map_or("all agents".into(), |own| format!("`{}`", self.setting.outline(own)))
    }

    fn check_stores(&mut self, world: &mut World, leaf: Option<usize>) -> Result<(), Limit> {
        let (agent, lacked) =
            (Self::any_leaf(world, leaf, &[unnamed().into()])?, Variable::fresh(2, Sort::Term));
        let store =
            Constraint::Holds(world.unknowns().applied(&terms_of([unnamed(), lacked.clone()])));
        let [plain, tidied] =
            [store.clone(), store.exists([&lacked])].map(|store| vec![agent.clone(), store.into()]);
        let (is_inconsistent, mut steps) =
            (world.is_inconsistent(&plain)?, [Vec::new(), Vec::new()]);
        for (start, all) in [plain, tidied].iter().zip(&mut steps) {
            for (label, to) in world.steps(start)? {
                self.keeps_consistency &= is_inconsistent || !world.is_inconsistent(&to)?;
                all.push(Vec::from_iter(
                    label
                        .into_iter()
                        .chain([to[0].clone()])
                        .chain(to[1].constraint().map(|own| own.exists([&lacked]).into())),
                ));
            }
        }
        let mut pairs = steps[0].iter().zip(&steps[1]);
        let is_alike = pairs.try_fold(steps[0].len() == steps[1].len(), |all, (this, that)| {
            Ok::<_, Limit>(all && world.are_same(this, that)?)
        })?;
        need(is_alike, || {
            format!(
                "the rules for {} can tell which hidden variables are under `exists`",
                self.leaf_name(leaf)
            )
        })
    }

    /// A local binder may be opened, alone and beside another agent.
    fn check_local(
        &self,
        setting: &Setting,
        binder: usize,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Limit> {
        let (scope, opened) = (setting.any_scope(), Term::from(Variable::fresh(2, Sort::Term)));
        let tidied = |world: &mut World, outputs: &[Tree]| {
            let mut all = outputs.to_vec();
            all.iter().for_each(|own| world.interpreter.avoid(own));
            for own in all.iter_mut().filter(|own| {
                own.production()
                    .is_some_and(|own| setting.production(own).category == Category::AGENT)
            }) {
                *own = world.interpreter.spread(own)?;
            }
            let named =
                Vec::from_iter(all.hidden_variables().into_iter().filter(|own| *own != unnamed()));
            Ok(if let [only] = &named[..] {
                all.substitute(&[(only.clone(), opened.clone())].into())
            } else {
                all
            })
        };
        for parallel in OrderedSet::from_iter([None, setting.theory.definition.grammar.parallel()])
        {
            let sides = |world: &mut World| {
                let (closed, _) = world.unknowns().operator(binder, &scope)?;
                let others = parallel
                    .iter()
                    .map(|_| world.unknowns().value(Category::AGENT, &scope, &[], 0))
                    .collect::<Result<Vec<_>, _>>()?;
                let open = closed.parts()[1].parts()[0].open(std::slice::from_ref(&opened));
                Ok([closed, open].map(|own| {
                    parallel.map_or(own.clone(), |parallel| {
                        setting.phrase(parallel, [vec![own], others.clone()].concat())
                    })
                }))
            };
            need(parallel.is_none_or(|own| !self.unfit.contains_key(&own)), || {
                "the rules for `||` deny a step or look ahead".into()
            })?;
            self.check_identity(setting, (binder, "local"), &sides, &tidied, oracle)?;
        }
        Ok(())
    }

    /// What the rules derive with `A || B` as the first operand and `C` as the second, they derive with `A`
    /// or `B` as the first.
    fn check_first_operand(
        &self,
        setting: &Setting,
        operator: usize,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Limit> {
        let (mut ordered, scope) = (setting.without_merging(), setting.any_scope());
        Arc::make_mut(&mut ordered.theory.definition).grammar.productions[operator]
            .is_commutative = false;
        let merged = |_: &mut World, trees: &[Tree]| {
            Ok(trees.iter().map(|own| setting.merged(own)).collect())
        };
        ordered.in_each_world(&[], oracle, &mut |world| {
            let all = (0..3)
                .map(|_| world.unknowns().value(Category::AGENT, &scope, &[], 0))
                .collect::<Result<Vec<_>, _>>()?;
            let join = |left: &Tree, right: &Tree| {
                ordered.phrase(operator, vec![left.clone(), right.clone()])
            };
            let start = world.in_any_store(join(&join(&all[0], &all[1]), &all[2]), &scope);
            let mut missing = self.results(world, &start[0], &start, &merged)?;
            for [first, second, third] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0]] {
                let found = self.results(
                    world,
                    &join(&all[first], &join(&all[second], &all[third])),
                    &start,
                    &merged,
                )?;
                missing.retain(|own| !found.contains(own));
            }
            need(missing.is_empty(), || {
                format!(
                    "a rule for `{}` needs several operands where it gets one",
                    setting.outline(operator)
                )
            })
        })
    }

    /// The steps of an agent in the store of `start`, and its predicates, each with its judgement.
    fn results(
        &self,
        world: &mut World,
        agent: &Tree,
        start: &[Tree],
        normal: Normal,
    ) -> Result<OrderedSet<(usize, Vec<Tree>)>, Limit> {
        let (start, mut all) =
            ([std::slice::from_ref(agent), &start[1..]].concat(), OrderedSet::default());
        for &judgement in [STEP].iter().chain(&self.predicates) {
            for result in
                world.solve(judgement, if judgement == STEP { &start } else { &start[..1] })?
            {
                all.insert((judgement, normal(world, &result.outputs)?));
            }
        }
        Ok(all)
    }

    /// Both sides have the same predicates, and the same steps once their results are in normal form.
    fn check_identity(
        &self,
        setting: &Setting,
        (operator, attribute): (usize, &str),
        sides: Identity,
        normal: Normal,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Limit> {
        let fault = || {
            format!(
                "the rules for `{}` are not seen to respect its attribute `{attribute}`",
                setting.outline(operator)
            )
        };
        need(!self.unfit.contains_key(&operator), fault)?;
        setting.in_each_world(&[], oracle, &mut |world| {
            let sides = sides(world)?;
            let start = world.in_any_store(sides[0].clone(), &setting.any_scope());
            need(
                self.results(world, &sides[0], &start, normal)?
                    == self.results(world, &sides[1], &start, normal)?,
                fault,
            )
        })
    }
}
