//! Splits a conjunction into groups that share no variable.
//!
//! The whole is satisfiable exactly when each group is, and most groups have been seen before.

use std::hash::BuildHasher;

use calculus::constraint::{Constraint, Oracle};
use calculus::limit::Limit;
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Term, Variable};
use rustc_hash::FxBuildHasher;

use crate::Solver;

/// One bit of 256 for a variable. Variables that share a bit only make groups larger.
type Mask = [u128; 2];

fn mask(constraint: &Constraint) -> Mask {
    let mut mask = [0; 2];
    constraint.visit_terms(&mut |term| {
        term.any(&mut |part| {
            if let Term::Variable(variable) = part {
                let bit = (fingerprint(variable) >> 56) as usize;
                mask[bit / 128] |= 1 << (bit % 128);
            }
            false
        });
    });
    mask
}

fn fingerprint(variable: &Variable) -> u64 {
    FxBuildHasher.hash_one(variable).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub fn groups(constraint: &Constraint) -> Vec<Constraint> {
    let Constraint::And(parts) = constraint else { return vec![constraint.clone()] };
    let mut groups: Vec<(Mask, Constraint)> = Vec::with_capacity(parts.len());
    for part in parts.iter() {
        let own = mask(part);
        let linked =
            groups.extract_if(.., |(other, _)| own[0] & other[0] != 0 || own[1] & other[1] != 0);
        let join = |(a, all): (Mask, Constraint), (b, group): (Mask, _)| {
            ([a[0] | b[0], a[1] | b[1]], all.and(&group))
        };
        let joined = linked.fold((own, part.clone()), join);
        groups.push(joined);
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

/// A group of up to this many conjuncts is not worth simplifying.
const SMALL_GROUP: usize = 4;

impl Solver {
    /// Drops conjuncts that follow from the others, so that a store does not grow with its history.
    pub(crate) fn without_redundancy(
        &mut self,
        constraint: &Constraint,
    ) -> Result<Constraint, Limit> {
        if constraint.conjuncts().len() <= SMALL_GROUP {
            return Ok(constraint.clone());
        }
        let mut kept = Vec::new();
        for group in groups(constraint) {
            let mut parts = group.conjuncts().to_vec();
            for index in (0..parts.len()).rev().filter(|_| group.conjuncts().len() > SMALL_GROUP) {
                let part = parts.remove(index);
                if !self.entails(&Constraint::all(parts.clone()), &part)? {
                    parts.insert(index, part);
                }
            }
            kept.extend(parts);
        }
        Ok(Constraint::all(kept))
    }

    /// A hash of the set of variables on which the truth of a satisfiable constraint depends.
    /// Equivalent constraints have the same.
    pub(crate) fn essential_variables(&mut self, constraint: &Constraint) -> Result<u64, Limit> {
        groups(constraint).into_iter().try_fold(0u64, |all, group| {
            if let Some(&known) = self.essential.get(&group) {
                return Ok(all.wrapping_add(known));
            }
            let (variables, mut fresh, mut own) = (group.variables(), Fresh::default(), 0u64);
            fresh.avoid(&variables);
            for variable in &variables {
                let other = group
                    .substitute(&[(variable.clone(), fresh.variable(variable.sort).into())].into());
                own = own.wrapping_add(if self.entails(&group, &other)? {
                    0
                } else {
                    fingerprint(variable)
                });
            }
            self.essential.insert(group, own);
            Ok(all.wrapping_add(own))
        })
    }
}
