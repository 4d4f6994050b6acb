//! Chooses the instances that are tried: all the small ones, and then random ones.

use super::grammar::{Dice, Tree, tuples};
use super::{Falsifier, SMALL};
use crate::Failure;

/// The greatest size of a random value, beyond the least of its kind.
const SIZE: usize = 16;
/// The search ends after this many random instances in a row that it has seen before.
const REPEATS: usize = 1_000;
/// With more metavariables than this, none is tried at its trivial value by itself.
const SUBSETS: usize = 6;

impl Falsifier<'_> {
    /// Lists instances by their size. Those in which some metavariables have their least values come early,
    /// since a metavariable that a counterexample does not need would otherwise multiply the instances before
    /// it.
    pub(super) fn enumerate(&mut self, has_room: &dyn Fn(&Self) -> bool) -> Result<(), Failure> {
        let count = self.grammars.len();
        let least = Vec::from_iter(self.grammars.iter_mut().filter_map(|(grammar, symbol)| {
            grammar.all(*symbol, grammar.least(*symbol))?.first().cloned()
        }));
        let subsets =
            if count <= SUBSETS && least.len() == count { 1..(1 << count) - 1 } else { 0..0 };
        // Each way is the metavariables that vary, with the next size for them and the instances that it has had.
        let mut ways = Vec::from_iter([(Vec::from_iter(0..count), 1, 0)]);
        ways.extend(subsets.map(|set: usize| {
            (Vec::from_iter((0..count).filter(|own| set >> own & 1 == 1)), 1, 0)
        }));
        // The way in which all vary gets as many instances as the others together.
        let (others, mut is_whole) = (ways.len().max(2) - 1, true);
        while let Some(next) = (0..ways.len())
            .min_by_key(|&way| ways[way].2 * if ways[way].0.len() == count { 1 } else { others })
        {
            let ((varied, size, tried), grammars) = (&mut ways[next], &mut self.grammars);
            let all = tuples(varied.len(), *size, &mut |index, size| {
                let (grammar, symbol) = &mut grammars[varied[index]];
                grammar.all(*symbol, size)
            });
            let Some(all) = all.filter(|_| *size <= SIZE * varied.len()) else {
                is_whole &= ways.remove(next).0.len() < count;
                continue;
            };
            *tried += all.len();
            for own in all {
                if !has_room(self) {
                    return Ok(());
                }
                let value = |position: usize| {
                    varied
                        .iter()
                        .position(|own| *own == position)
                        .map_or_else(|| least[position].clone(), |index| own[index].clone())
                };
                self.attempt((0..count).map(value).collect(), false)?;
            }
            if varied.len() == count && is_whole {
                self.search.exhaustive_size = *size;
            }
            *size += 1;
        }
        Ok(())
    }

    /// A value is often made from an earlier one that it shares a premise with. Values that have met the
    /// premises are often kept, and only the others drawn again. So is an instance that has made a rule apply
    /// for the first time, with one value changed a little.
    pub(super) fn draw(
        &mut self,
        dice: &mut Dice,
        has_room: &dyn Fn(&Self) -> bool,
    ) -> Result<(), Failure> {
        let (premises, mut repeats) = (Vec::from_iter(self.general.premises()), 0);
        let is_held = |index: usize| premises.iter().any(|own| own.contains(&index));
        let has_both = !premises.is_empty() && !(0..self.grammars.len()).all(is_held);
        while has_room(self) && repeats < REPEATS {
            let later = dice.below(self.promising.len()).max(dice.below(self.promising.len()));
            let kept = self.promising.get(later).filter(|_| has_both && dice.below(2) == 0);
            let held = kept
                .into_iter()
                .flat_map(|trees| trees.iter().zip(&self.grammars))
                .enumerate()
                .filter(|&(index, _)| is_held(index));
            dice.favour(
                held.flat_map(|(_, (tree, (grammar, _)))| grammar.marks(tree))
                    .chain(self.aim.iter().copied()),
            );
            let mut trees = Vec::<Tree>::new();
            for index in 0..self.grammars.len() {
                trees.push(kept.filter(|_| is_held(index)).map_or_else(
                    || self.any_value(&trees, &premises, dice),
                    |kept| kept[index].clone(),
                ));
            }
            if let Some(novel) =
                dice.choose(&self.novel).filter(|_| kept.is_none() && dice.below(16) == 0)
            {
                let index = dice.below(novel.len());
                let (grammar, _) = &self.grammars[index];
                trees.clone_from(novel);
                trees[index] = grammar.near(&novel[index], dice);
            }
            repeats = if self.attempt(trees, kept.is_some())?.is_some() { 0 } else { repeats + 1 };
        }
        Ok(())
    }

    /// A value for the metavariable after those that have one.
    fn any_value(&self, earlier: &[Tree], premises: &[Vec<usize>], dice: &mut Dice) -> Tree {
        let (index, sorts) =
            (earlier.len(), &self.general.draft.sorts[self.general.own_metavariables()]);
        let (grammar, symbol) = &self.grammars[index];
        let alike = (0..index).filter(|&other| {
            sorts[other] == sorts[index] && self.grammars[other].0.is_like(grammar)
        });
        let (tied, loose): (Vec<_>, Vec<_>) = alike.partition(|other| {
            premises.iter().any(|own| own.contains(other) && own.contains(&index))
        });
        // A premise often speaks of one or two parts of other values, as a store does of what an agent tells.
        let near = (0..index).filter(|other| {
            self.grammars[*other].0.is_like(grammar)
                && premises.iter().any(|own| own.contains(other) && own.contains(&index))
        });
        let parts = Vec::from_iter(
            near.filter(|&other| sorts[other] != sorts[index])
                .flat_map(|other| grammar.parts_of(&earlier[other], *symbol)),
        );
        if let Some(&part) = dice.choose(&parts).filter(|_| dice.below(2) == 0) {
            let other = dice.choose(&parts).filter(|_| dice.below(2) == 0);
            return other
                .and_then(|other| grammar.joined(part, other, dice))
                .unwrap_or(part.clone());
        }
        let is_compared = self.compared.is_some_and(|pair| pair.contains(&index));
        match (dice.choose(&tied).copied(), dice.choose(&loose).copied(), dice.below(8)) {
            (Some(source), _, throw) if throw > if is_compared { 0 } else { 5 } => {
                (0..=dice.below(4) / 3)
                    .fold(earlier[source].clone(), |tree, _| grammar.near(&tree, dice))
            }
            (_, Some(source), 0) => grammar.near(&earlier[source], dice),
            // Most counterexamples have one large value at most. Each metavariable is as likely to be that one.
            _ if dice.below(self.grammars.len() + 1) < 2 => {
                grammar.random(*symbol, grammar.least(*symbol) + dice.below(SIZE), dice)
            }
            _ if dice.below(3) == 0 => grammar.trivial(*symbol),
            _ => grammar.random(
                *symbol,
                grammar.least(*symbol) + dice.below(SMALL).min(dice.below(SMALL)),
                dice,
            ),
        }
    }
}
