//! Bisimulation on open terms, after de Simone (1985) and Aceto, Cimini and Ingólfsdóttir (2012).
//!
//! A step of an instance rests on some steps of the values, one at most for each occurrence. So there is a
//! world with just those steps, and an answer that needs no others is one in the instance too. A set of pairs
//! is a bisimulation for all values if each [challenge](Game::challenges) of each has an answer in it.

use std::collections::BTreeMap;

use super::unknowns::{MADE, terms_of, unnamed};
use super::world::Move;
use super::{Congruence, Fact, Format, Relation, World, need, no_proof};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::{Category, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Name, Term, Variable};

/// The most configurations that are tried in answer to one step.
const ANSWERS: usize = 40;
/// The most steps for which the two sides of a premise are followed.
const FOLLOWED: usize = 3;

/// Two configurations, each an agent and any store, that are to be related for all values of their unknowns.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pair {
    pub relation: Relation,
    pub sides: [Vec<Tree>; 2],
}

pub struct Game<'a> {
    format: &'a Format,
    facts: &'a [Fact],
    /// Pairs that are known to be related, and stay so in any stronger store.
    premises: Vec<Pair>,
    /// Whether a context that both sides have may be dropped from a pair (Sangiorgi 1998).
    drops_contexts: bool,
}

/// The symbols and the names in these trees that stand for results of hypotheses, by their numbers.
fn made(trees: &Vec<Tree>) -> BTreeMap<usize, Term> {
    let mut all = BTreeMap::new();
    trees.visit_terms(&mut |term| {
        _ = term.any(&mut |part| {
            all.extend(made_number(part).map(|number| (number, part.clone())));
            false
        })
    });
    all
}

fn made_number(term: &Term) -> Option<usize> {
    let (Term::Apply(name, _)
    | Term::Variable(Variable { identity: crate::term::Identity::Named(name), .. })) = term
    else {
        return None;
    };
    name.strip_prefix(MADE)?.parse().ok()
}

/// The term with each of those numbered by its position in the list.
fn renumbered(term: &Term, numbers: &[usize]) -> Term {
    let new = made_number(term)
        .and_then(|own| numbers.binary_search(&own).ok())
        .map(|position| Name::from(format!("{MADE}{}", position + 1)));
    match (term, new) {
        (Term::Apply(old, parts), new) => Term::Apply(
            new.unwrap_or(old.clone()),
            parts.iter().map(|part| renumbered(part, numbers)).collect(),
        ),
        (Term::Variable(old), Some(new)) => Variable::named(&new, old.sort).into(),
        _ => term.clone(),
    }
}

impl<'a> Game<'a> {
    pub fn new(
        format: &'a Format,
        facts: &'a [Fact],
        mut premises: Vec<Pair>,
        oracle: &mut dyn Oracle,
    ) -> Self {
        let has_store = format.setting.theory.definition.store.is_some();
        let mut congruence = (!has_store || !premises.is_empty())
            .then(|| Congruence::of(format, oracle).ok())
            .flatten();
        premises.retain(|own| {
            !has_store
                || congruence
                    .as_mut()
                    .is_some_and(|congruence| congruence.lifts(own.relation, oracle))
        });
        Self {
            format,
            facts,
            premises,
            drops_contexts: !has_store && !format.looks_ahead && congruence.is_some(),
        }
    }

    fn steps(&self, world: &mut World, from: &[Tree]) -> Result<Vec<Move>, Limit> {
        let (theory, mut rule) = (&world.setting.theory, None);
        let bodies = theory
            .bodies(from)
            .into_iter()
            .flat_map(|body| body.contents())
            .filter_map(|own| own.production());
        bodies.for_each(|own| rule = rule.or(self.format.unfit.get(&own)));
        from[0].walk(&mut |part| {
            rule = rule.or(part.production().and_then(|own| self.format.unfit.get(&own)))
        });
        match rule {
            Some(rule) => Err(no_proof(format!(
                "the rule `{rule}` denies a step, looks ahead, or asks for two steps of one operand"
            ))),
            None => world.steps(from),
        }
    }

    /// Whether the sides are related in this world with no more ado: they are alike, or a premise says so.
    fn is_settled(
        &self,
        world: &mut World,
        Pair { relation, sides }: &Pair,
    ) -> Result<bool, Limit> {
        if world.are_alike(&sides[0], &sides[1])? {
            return Ok(true);
        }
        for premise in self.premises.iter().filter(|own| own.relation.implies(*relation)) {
            let mut known = premise.sides.clone();
            for _ in 0..FOLLOWED {
                let [this, that] = known.each_ref().map(|own| &own[0]);
                let is_about = [&sides[0][0], &sides[1][0]] == [this, that]
                    || premise.relation != Relation::Simulates
                        && [&sides[1][0], &sides[0][0]] == [this, that];
                let stores = sides[0]
                    .last()
                    .and_then(Tree::constraint)
                    .zip(known[0].last().and_then(Tree::constraint));
                if is_about
                    && world.are_same(&sides[0][1..], &sides[1][1..])?
                    && world.are_same(&known[0][1..], &known[1][1..])?
                    && stores.map_or(Ok(true), |(own, known)| {
                        world.surely(|rules| rules.oracle.entails(own, known))
                    })?
                {
                    return Ok(true);
                }
                // If each side has just one step, whatever the unknowns do, then those steps answer each other.
                let mut is_open = premise.relation != Relation::Equal;
                let mut next = Vec::new();
                for side in known.iter().filter(|_| premise.relation == Relation::Equal) {
                    world.interpreter.forget();
                    let asked = world.unknowns().questions;
                    next.push(self.steps(world, side)?);
                    is_open |= world.unknowns().questions > asked;
                }
                match &next[..] {
                    [these, those] if !is_open && these.len() == 1 && those.len() == 1 => {
                        known = [these, those].map(|own| own[0].1.clone())
                    }
                    _ => break,
                }
                if known.iter().flatten().any(|own| own.newest() > 0) {
                    break;
                }
            }
        }
        Ok(false)
    }

    /// A pair of which this one is an instance, with its unknowns and hidden variables numbered in a standard way.
    fn general(&self, world: &mut World, Pair { relation, sides }: &Pair) -> Result<Pair, Limit> {
        let (left, right) = (world.tidied(&sides[0])?, world.tidied(&sides[1])?);
        let (mut all, size) = ([&left[..], &right].concat(), left.len());
        if size == 2
            && !made(&vec![left[1].clone()]).is_empty()
            && world.are_same(&sides[0][1..], &sides[1][1..])?
        {
            // An unknown agent has made the store, so nothing is known of it.
            let own = sides[0][1]
                .variables()
                .into_iter()
                .filter(|own| own.fresh_index().is_none() || all.hidden_variables().contains(own));
            let scope = OrderedSet::from_iter(
                terms_of(own).into_iter().chain(world.setting.public.clone()),
            );
            let store =
                Tree::from(Constraint::Holds(world.unknowns().applied(&Vec::from_iter(scope))));
            all = [
                world.tidied(&[sides[0][0].clone(), store.clone()])?,
                world.tidied(&[sides[1][0].clone(), store])?,
            ]
            .concat();
        }
        let hidden = all.hidden_variables().into_iter().filter(|own| *own != unnamed()).zip(2..);
        let all = all.substitute(
            &hidden
                .map(|(own, number)| (own.clone(), Variable::fresh(number, own.sort).into()))
                .collect(),
        );
        let numbers = Vec::from_iter(made(&all).into_keys());
        let mut left = all.map_terms(0, &mut |term, _| renumbered(term, &numbers));
        let right = left.split_off(size);
        Ok(Pair { relation: *relation, sides: [left, right] })
    }

    /// The two agents without an operator that both have, and without the operands that they share under it.
    fn inner(&self, [left, right]: [&Tree; 2]) -> Option<[Tree; 2]> {
        let setting = &self.format.setting;
        let operator = [left, right]
            .into_iter()
            .filter_map(Tree::production)
            .find(|&own| setting.production(own).is_multiset());
        if let Some(operator) = operator {
            let [mut these, mut those] = [left, right].map(|own| own.operands(operator).to_vec());
            these.retain(|this| {
                those
                    .iter()
                    .position(|that| that == this)
                    .map(|found| those.remove(found))
                    .is_none()
            });
            let is_whole = setting.production(operator).unit.is_some()
                || !these.is_empty() && !those.is_empty();
            return (is_whole && these.len() < left.operands(operator).len())
                .then(|| [these, those].map(|own| setting.phrase(operator, own)));
        }
        let own =
            setting.production(left.production().filter(|&own| Some(own) == right.production())?);
        let mut different = left
            .parts()
            .iter()
            .zip(right.parts())
            .zip(own.parts())
            .filter(|((this, that), _)| this != that);
        let is_plain = !own.is_associative() && own.binders.iter().all(Vec::is_empty);
        match (different.next()?, different.next()) {
            (((this, that), Category::AGENT), None) if is_plain => {
                Some([this.clone(), that.clone()])
            }
            _ => None,
        }
    }

    /// For each step of a side in each world, the pairs that its answers lead to. Steps that have an answer
    /// which settles the matter are left out.
    pub fn challenges(
        &self,
        pair: &Pair,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<Vec<Pair>>, Limit> {
        let (mut all, known) = (OrderedSet::default(), made(&pair.sides.concat()));
        self.format.setting.in_each_world(self.facts, oracle, &mut |world| {
            world.unknowns().made = known.keys().copied().max().unwrap_or(0);
            world
                .unknowns()
                .names
                .extend(known.values().filter(|own| matches!(own, Term::Variable(_))).cloned());
            world.unknowns().usual_steps = 0;
            let is_unreached = self.format.keeps_consistency
                && (world.is_inconsistent(&pair.sides[0])?
                    || world.is_inconsistent(&pair.sides[1])?);
            if is_unreached || self.is_settled(world, pair)? {
                return Ok(());
            }
            let side = if pair.relation == Relation::Simulates {
                1
            } else {
                world.unknowns().cases.choose(2)
            };
            world.interpreter.forget();
            world.unknowns().forget_steps();
            pair.sides[side][0].walk(&mut |part| {
                if let Some(symbol) = world.setting.symbol(part) {
                    *world.unknowns().most_steps.entry(symbol.clone()).or_default() += 1;
                }
            });
            let mut steps = self.steps(world, &pair.sides[side])?;
            world.unknowns().most_steps.clear();
            if !steps.is_empty() {
                let step = steps.swap_remove(world.unknowns().cases.choose(steps.len()));
                all.extend(self.answers(world, pair, side, step)?);
            }
            Ok(())
        })?;
        Ok(all.into_iter().collect())
    }

    fn answers(
        &self,
        world: &mut World,
        pair: &Pair,
        side: usize,
        (label, end): Move,
    ) -> Result<Option<Vec<Pair>>, Limit> {
        let is_weak = matches!(pair.relation, Relation::Congruent | Relation::Equivalent);
        let relation = if is_weak { Relation::Equivalent } else { pair.relation };
        // Each configuration is there with whether the way to it is an answer.
        let mut reached = OrderedSet::from_iter([(
            pair.sides[1 - side].clone(),
            pair.relation == Relation::Equivalent && label.is_none(),
        )]);
        let (mut found, mut next) = (OrderedSet::default(), 0);
        while let Some((at, is_answer)) =
            reached.get_index(next).filter(|_| next < ANSWERS).cloned()
        {
            if is_answer {
                let mut own = Pair { relation, sides: [end.clone(), at.clone()] };
                own.sides.rotate_left(side);
                if self.is_settled(world, &own)? {
                    return Ok(None);
                }
                found.insert(self.general(world, &own)?);
                while let Some(inner) = self
                    .inner([&own.sides[0][0], &own.sides[1][0]])
                    .filter(|_| self.drops_contexts && relation == Relation::Equal)
                {
                    own.sides = inner.map(|own| vec![own]);
                    found.insert(self.general(world, &own)?);
                }
            }
            for (own, to) in if is_weak || next == 0 { self.steps(world, &at)? } else { Vec::new() }
            {
                if (!is_answer || label.is_none())
                    && world.are_same(own.as_slice(), label.as_slice())?
                {
                    reached.insert((to, true));
                } else if is_weak && own.is_none() {
                    reached.insert((to, is_answer));
                }
            }
            next += 1;
        }
        need(!found.is_empty(), || {
            format!(
                "the {} side may have a {} step to which no answer is seen",
                ["left", "right"][side],
                if label.is_none() { "silent" } else { "visible" }
            )
        })?;
        Ok(Some(found.into_iter().collect()))
    }

    /// What a certificate calls the pair. Nothing rests on it.
    pub fn text(&self, pair: &Pair) -> String {
        let side = |own: &Vec<Tree>| {
            Vec::from_iter(own.iter().map(|own| self.format.setting.theory.show(own))).join(", ")
        };
        format!("{} ({}) ({})", pair.relation.name(), side(&pair.sides[0]), side(&pair.sides[1]))
            .replace("\t\t", "law")
            .replace('\t', "")
    }
}
