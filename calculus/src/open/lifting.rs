//! Why two agents that are bisimilar from one store stay so in a context, which adds to the store and hides
//! variables.
//!
//! Let `(P, S)` and `(Q, T)` be bisimilar, with one visible store. In a context their stores are `S and E`
//! and `T and E`, in which some of their variables are hidden. Call those configurations *local* and these
//! *global*. Each step is that of one leaf, so it is enough to check leaves:
//!
//! - If the leaf is in `P`, it has a local step too, which passes the same rules. Whatever leaf of `Q`
//!   answers that, it has a global step with the label of the first. The new stores are the local ones beside
//!   one new `E`, and the local ones look alike again.
//! - If the leaf is in the context, it changes only `E`, or else all that stands around it is dropped.
//! - For the weak relations, a step that is silent locally is so globally, and changes neither `E` nor the
//!   visible store.

use super::unknowns::{terms_of, unnamed};
use super::{Format, Setting, World, need};
use crate::constraint::{Constraint, Oracle};
use crate::defined::Tree;
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Sort, Variable};

/// The variables that only the agent in the hole has.
fn private() -> Variable {
    Variable::fresh(3, Sort::Term)
}

/// The variables that it shares with the context, as they are locally, and globally.
fn shared() -> [Variable; 2] {
    [Variable::named("_shared", Sort::Term), Variable::fresh(2, Sort::Term)]
}

fn hidden<T: Syntax>(local: &T) -> T {
    let [public, hidden] = shared();
    local.substitute(&[(public, hidden.into())].into())
}

fn store(configuration: &[Tree]) -> &Constraint {
    configuration[1].constraint().unwrap_or(const { &Constraint::FALSE })
}

/// A local configuration in the context with this store.
fn global(local: &[Tree], context: &Constraint) -> Vec<Tree> {
    vec![hidden(&local[0]), hidden(store(local)).and(context).into()]
}

fn visible(configuration: &[Tree]) -> [Tree; 1] {
    [store(configuration).visible().into()]
}

impl Format {
    /// Makes the run for any local configuration with each leaf, and any store of a context.
    fn for_each_leaf(
        &self,
        oracle: &mut dyn Oracle,
        fault: &str,
        run: impl Fn(&mut World, Vec<Tree>, Constraint) -> Result<bool, Limit>,
    ) -> Result<(), Limit> {
        let setting = Setting { public: Vec::new(), ..self.setting.clone() };
        for &leaf in self.leaves.iter().filter(|_| setting.theory.definition.store.is_some()) {
            setting.in_each_world(&[], oracle, &mut |world| {
                let ([_, shared], local) = (shared(), Self::any_local(world, leaf)?);
                let context =
                    Constraint::Holds(world.unknowns().applied(&terms_of([shared, unnamed()])));
                let is_unreached =
                    self.keeps_consistency && world.is_inconsistent(&global(&local, &context))?;
                need(is_unreached || run(world, local, context)?, || {
                    format!("the rules for {} {fault}", self.leaf_name(leaf))
                })
            })?;
        }
        Ok(())
    }

    fn any_local(world: &mut World, leaf: Option<usize>) -> Result<Vec<Tree>, Limit> {
        let [shared, _] = shared();
        let scope = terms_of([shared, private()]);
        Self::any_leaf(world, leaf, &scope).map(|agent| world.in_any_store(agent, &scope))
    }

    /// Whether each rule that passes on a step treats these labels alike.
    fn pass_alike(&self, labels: [&Option<Tree>; 2]) -> bool {
        let silent = self
            .setting
            .theory
            .definition
            .label
            .iter()
            .flat_map(|(_, silent)| silent)
            .find_map(|own| own.production());
        let [this, that] = labels.map(|own| own.as_ref().map_or(silent, Tree::production));
        self.passing
            .iter()
            .flat_map(|rule| &rule.filtered)
            .all(|&own| (Some(own) == this) == (Some(own) == that))
    }

    pub(super) fn check_lifting(&self, oracle: &mut dyn Oracle) -> Result<(), Limit> {
        self.for_each_leaf(
            oracle,
            "do in a context what their labels do not foretell",
            |world, first, context| self.lifts(world, &first, &context),
        )?;
        self.for_each_leaf(oracle, "change what another agent has told", |world, local, context| {
            // Here the leaf is in the context, and the private variables are those of another agent.
            let mut start = global(&local, &context);
            start[0] = start[0].substitute(&[(private(), unnamed().into())].into());
            world.steps(&start)?.into_iter().try_fold(true, |all, (label, to)| {
                let shape = label.as_ref().and_then(Tree::production);
                let is_last = shape.is_some_and(|shape| {
                    self.passing.iter().all(|rule| rule.discards || rule.filtered.contains(&shape))
                });
                let mut is_closed = true;
                to[0].walk(&mut |part| is_closed &= self.setting.symbol(part).is_none());
                let framed = global(&local, &store(&to).exists([&private()]));
                Ok(all && (is_last && is_closed || world.are_same(&to[1..], &framed[1..])?))
            })
        })
    }

    fn lifts(
        &self,
        world: &mut World,
        first: &[Tree],
        context: &Constraint,
    ) -> Result<bool, Limit> {
        let (steps, locals) = (world.steps(&global(first, context))?, world.steps(first)?);
        let leaf = self.leaves[world.unknowns().cases.choose(self.leaves.len())];
        let second = Self::any_local(world, leaf)?;
        if steps.is_empty() || !world.interpreter.same(&visible(first)[0], &visible(&second)[0])? {
            return Ok(true);
        }
        for (label, to) in steps {
            let added = store(&to).exists([&private()]);
            let own = Vec::from_iter(locals.iter().filter(|(own, local)| {
                hidden(&local[0]) == to[0] && self.pass_alike([own, &label])
            }));
            let mut lifts = !own.is_empty();
            for (local_label, local) in own {
                lifts = lifts && world.are_same(&to, &global(local, &added))?;
                for (other_label, other) in world.steps(&second)? {
                    let is_answer = local_label
                        .as_ref()
                        .zip(other_label.as_ref())
                        .map_or(Ok(*local_label == other_label), |(this, that)| {
                            world.interpreter.same(this, that)
                        })?;
                    if !is_answer {
                        continue;
                    }
                    let wanted = [label.as_slice(), &global(&other, &added)].concat();
                    let mut answers = world.steps(&global(&second, context))?.into_iter();
                    let is_answered = answers.try_fold(false, |any, (own, to)| {
                        Ok::<_, Limit>(
                            any || world.are_same(&[own.as_slice(), &to].concat(), &wanted)?,
                        )
                    })?;
                    lifts = lifts
                        && is_answered
                        && world.are_same(&visible(local), &visible(&other))?;
                }
            }
            if !lifts {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn check_silent_lifting(&self, oracle: &mut dyn Oracle) -> Result<(), Limit> {
        self.for_each_leaf(
            oracle,
            "give a silent step that a context can see or block",
            |world, start, context| {
                let (steps, mut lifts) = (world.steps(&global(&start, &context))?, true);
                for (_, local) in
                    world.steps(&start)?.into_iter().filter(|(label, _)| label.is_none())
                {
                    let wanted = global(&local, &context);
                    let own = Vec::from_iter(steps.iter().filter(|(_, to)| to[0] == wanted[0]));
                    lifts = lifts
                        && !own.is_empty()
                        && world.are_same(&visible(&local), &visible(&start))?;
                    for (label, to) in own {
                        lifts = lifts && label.is_none() && world.are_same(to, &wanted)?;
                    }
                }
                Ok(lifts)
            },
        )
    }
}
